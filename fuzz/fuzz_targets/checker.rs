//! The checker's soundness: a mutated certificate that passes must still be true.
//!
//! What it then states is compared with what the solvers and the search find on their own.

#![no_main]

use libfuzzer_sys::arbitrary::{self, Arbitrary};
use ratiocert::{
    Algorithm, Certificate, Claim, EvalOptions, Extended, Instance, InstanceClass, Player, Policy, Rational, evaluate,
};
use serde_json::{Value, json};
use std::sync::LazyLock;
use std::time::Duration;

static SAMPLES: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/frozen/v1/certificates");
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).expect("the samples exist").flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths.iter().filter_map(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok()).collect()
});

#[derive(Arbitrary, Debug)]
enum Change {
    Set(i8, u8),
    /// Multiplies a number by 1 + n/2^bits.
    Scale(i8, u8),
    CopyFrom(u16),
    Remove,
    Repeat,
    /// Replaces one character of a formula or a tree.
    Letter(u8, u8),
}

#[derive(Arbitrary, Debug)]
struct Forgery {
    sample: u8,
    changes: Vec<(bool, u16, Change)>,
}

fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| pointers(item, format!("{path}/{index}"), all))
        }
        Value::Object(entries) => entries.iter().for_each(|(key, item)| pointers(item, format!("{path}/{key}"), all)),
        _ => {}
    }
    all.push(path);
}

fn apply(file: &mut Value, part: &str, place: u16, change: &Change) -> Option<()> {
    let mut all = Vec::new();
    pointers(&file[part], format!("/{part}"), &mut all);
    let pick = |index: u16| &all[usize::from(index) % all.len()];
    let copy = if let Change::CopyFrom(other) = change { file.pointer(pick(*other)).cloned() } else { None };
    let value = file.pointer_mut(pick(place))?;
    match change {
        Change::Set(top, bottom) => *value = json!(format!("{top}/{}", bottom % 16 + 1)),
        Change::Scale(step, bits) => {
            let factor: Rational =
                format!("{}/{}", (1_i64 << (bits % 40)) + i64::from(*step), 1_i64 << (bits % 40)).parse().ok()?;
            *value = json!(value.as_str()?.parse::<Rational>().ok()? * factor);
        }
        Change::CopyFrom(_) => *value = copy?,
        Change::Remove => drop(value.as_array_mut()?.pop()),
        Change::Repeat => value.as_array_mut().map(|items| items.extend(items.last().cloned()))?,
        Change::Letter(index, letter) => {
            let mut letters: Vec<char> = value.as_str()?.chars().collect();
            let index = usize::from(*index).checked_rem(letters.len())?;
            letters[index] = char::from(b"0123456789.+-*/^<>mlLk"[usize::from(*letter) % 22]);
            *value = json!(String::from_iter(letters));
        }
    }
    Some(())
}

fn read<T: for<'a> serde::Deserialize<'a>>(value: &Value) -> Option<T> {
    serde_json::from_value(value.clone()).ok()
}

fn evaluation(statement: &Value) -> Option<()> {
    let mut options = EvalOptions::default();
    options.time_limit = Duration::from_millis(100);
    let found = evaluate(&read::<Instance>(&statement["instance"])?, read::<Player>(&statement["player"])?, &options)
        .ok()?
        .score;
    for (name, found) in
        [("algorithm_cost", found.algorithm_cost), ("optimal_cost", found.optimal_cost), ("ratio", found.ratio)]
    {
        let stated: ratiocert::Enclosure = read(&statement["score"][name])?;
        assert!(
            stated.lower() <= found.upper() && found.lower() <= stated.upper(),
            "{name}: {stated} passed, but it is {found}"
        );
    }
    Some(())
}

fn bound(statement: &Value, is_upper: bool) -> Option<()> {
    let (contest, ratio) = (&statement["contest"], read::<Extended>(&statement["ratio"])?);
    let (class, count) = (&contest["class"], |value: &Value| value.as_str()?.parse::<usize>().ok());
    let (m, l, delay) = (
        read(&class["m"])?,
        read(&class["l"]).unwrap_or(Extended::Infinity),
        count(&class["delay"]).filter(|delay| *delay <= 3)?,
    );
    let class = match read(&class["switching"]["lipschitz"]) {
        Some(constants) => InstanceClass::lipschitz(m, l, constants, delay),
        None => InstanceClass::linear(m, l, read(&class["switching"]["scalar"])?, delay),
    };
    let class = count(&contest["horizon"])
        .into_iter()
        .try_fold(class.ok()?, |class, horizon| class.with_horizon(horizon.min(8)).ok())?;
    let found = ratiocert::worst(&class.with_tolerance(0.05), &read::<Policy>(&contest["policy"])?).ok()?.ratio;
    assert!(
        if is_upper { *found.lower() <= ratio } else { ratio <= *found.upper() },
        "{ratio} passed, but the worst ratio is in {found}"
    );
    Some(())
}

/// A claim that is said to hold must survive a short search.
fn holds(statement: &Value) -> Option<()> {
    let claim = &statement["claim"];
    let algorithm: Algorithm = read(&claim["algorithm"])?;
    let built_in =
        [Algorithm::irobd(), Algorithm::robd(), Algorithm::m2m()].into_iter().find(|known| *known == algorithm)?;
    let table = |value: &Value| {
        value
            .as_object()
            .into_iter()
            .flatten()
            .map(|(key, value)| format!("{} = {value}\n", json!(key)))
            .collect::<String>()
    };
    let head: String =
        ["about", "holds", "assume", "switching"].map(|key| format!("{key} = {}\n", claim[key])).concat();
    let parameters = table(statement.get("parameters").unwrap_or(&claim["parameters"]));
    let text = format!(
        "id = 'mutant'\nalgorithm = '{}'\n{head}[parameters]\n{parameters}[define]\n{}",
        built_in.name(),
        table(&claim["define"])
    );
    let claim = Claim::from_toml(&text).ok()?;
    for round in 0..64_u32 {
        let bytes: Vec<u8> =
            (0..64_u32).map(|index| ((round * 64 + index).pow(2).wrapping_mul(2_654_435_761) >> 24) as u8).collect();
        let found = claim.probe(&bytes).ok()?.counterexample;
        assert!(found.is_none(), "a proof passed, but {found:?}");
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|forgery: Forgery| {
    let original = &SAMPLES[usize::from(forgery.sample) % SAMPLES.len()];
    let mut file = original.clone();
    for (in_statement, place, change) in forgery.changes.iter().take(4) {
        apply(&mut file, if *in_statement { "statement" } else { "evidence" }, *place, change);
    }
    let statement = &file["statement"];
    let passes = || {
        Certificate::from_json(&file.to_string())
            .and_then(Certificate::check)
            .is_ok_and(|verified| !verified.to_string().is_empty())
    };
    if file != *original && passes() && *statement != original["statement"] {
        match file["kind"].as_str() {
            Some("evaluation") => evaluation(statement),
            Some(kind @ ("upper-bound" | "lower-bound")) => bound(statement, kind == "upper-bound"),
            Some("inequality" | "identity") => holds(statement),
            _ => None,
        };
    }
});
