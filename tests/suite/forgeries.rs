//! Each kind of certificate, forged in each way that matters. Every forgery must be rejected, and
//! for its own reason.

use crate::support::*;
use ratiocert::{Certificate, ErrorKind};
use serde_json::{Value, json};

fn sample(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(project(&format!("tests/frozen/v1/certificates/{name}.json"))).unwrap())
        .unwrap()
}

fn get(name: &str, pointer: &str) -> Value {
    sample(name).pointer(pointer).unwrap().clone()
}

/// Sets each pointer of a valid certificate, and expects a rejection that mentions `reason`.
#[track_caller]
fn forge(name: &str, changes: &[(&str, Value)], reason: &str) {
    let mut file = sample(name);
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        match file.pointer_mut(parent).unwrap_or_else(|| panic!("{name} has no {parent}")) {
            Value::Array(items) => items[key.parse::<usize>().unwrap()] = value.clone(),
            object => object[key] = value.clone(),
        }
    }
    let fault = Certificate::from_json(&file.to_string()).unwrap().check().expect_err("the forgery passed");
    assert!(fault.kind() == ErrorKind::Rejected && fault.to_string().contains(reason), "{name}: {fault}");
}

fn exactly(value: &str) -> Value {
    json!({"lower": value, "upper": value})
}

fn without_last(mut value: Value) -> Value {
    match &mut value {
        Value::String(text) => drop(text.pop()),
        list => drop(list.as_array_mut().unwrap().pop()),
    }
    value
}

#[test]
fn evaluation() {
    for part in ["algorithm_cost", "optimal_cost", "ratio"] {
        forge("evaluation-exact", &[(&format!("/statement/score/{part}"), exactly("3"))], part);
    }
    forge("evaluation-exact", &[("/statement/instance/targets/0/0", json!("1.000001"))], "algorithm_cost");
    forge("evaluation-exact", &[("/statement/player/policy/parameters/lambda", json!("0.51"))], "algorithm_cost");
    forge("evaluation-exact", &[("/evidence/optimum/offsets/0/0", json!("0"))], "optimal_cost");
    forge(
        "evaluation-exact",
        &[("/evidence/optimum/floor/duals/multipliers", json!([["9"], ["9"], ["9"]]))],
        "optimal_cost",
    );
    forge("evaluation-faces", &[("/evidence/optimum/floor/duals/faces/0/0", json!("-1"))], "negative");
    forge("evaluation-faces", &[("/evidence/optimum/offsets/0/0", json!("0"))], "outside the action set");
    forge("evaluation-chain", &[("/evidence/optimum/floor", json!({"duals": {}}))], "affine");
}

#[test]
fn trees_with_a_missing_piece() {
    let tree = "/evidence/optimum/floor/chain/trees/2";
    forge("evaluation-chain", &[(tree, without_last(get("evaluation-chain", tree)))], "missing 1 piece");
    forge("evaluation-chain", &[(tree, json!(".."))], "after its last leaf");
    forge("evaluation-chain", &[(tree, json!("."))], "optimal_cost");
    forge("evaluation-chain", &[("/evidence/optimum/floor/chain/confinement/radius", json!("0.01"))], "optimal_cost");
    forge(
        "evaluation-chain",
        &[("/evidence/optimum/floor/chain/confinement/convexity", json!("2"))],
        "strongly convex",
    );
    let nodes = "/evidence/optimum/floor/branches/nodes";
    forge("evaluation-branches", &[(nodes, without_last(get("evaluation-branches", nodes)))], "missing 1 piece");
    let last = get("evaluation-branches", nodes).as_array().unwrap().last().cloned();
    forge("evaluation-branches", &[(nodes, json!([last]))], "optimal_cost");
}

#[test]
fn constants() {
    forge("constants", &[("/statement/m", exactly("1.01"))], "m is not");
    forge("constants", &[("/statement/m", exactly("0.99"))], "m is not");
    forge("constants", &[("/statement/l", exactly("0.99"))], "l is not");
    forge("constants", &[("/statement/lipschitz/0", json!({"lower": "0", "upper": "30.4"}))], "Lipschitz");
    forge("constants", &[("/statement/lipschitz/0", json!({"lower": "31", "upper": "32"}))], "as steep");
    forge("constants", &[("/statement/range", json!({"lower": "-9", "upper": "9"}))], "range");
}

#[test]
fn upper_bound() {
    let not_psd = "not positive semidefinite";
    forge("upper-bound", &[("/statement/ratio", json!("4.0624"))], not_psd);
    forge("upper-bound", &[("/evidence/stationary/facts/0/weight", json!("-1e-30"))], "multiplier 1 is negative");
    forge("upper-bound", &[("/evidence/stationary/matrix/1/1", json!("-1"))], "the potential is not");
    forge(
        "upper-bound",
        &[("/evidence/stationary/facts/0/fact", json!({"lipschitz": ["y*@1", "v"]}))],
        "no point named",
    );
    for (pointer, value) in [
        ("class/l", json!("1.01")),
        ("class/m", json!("0.99")),
        ("class/delay", json!("2")),
        ("class/switching/lipschitz/0", json!("1.001")),
        ("policy/parameters/lambda", json!("0.6")),
    ] {
        forge("upper-bound", &[(&format!("/statement/contest/{pointer}"), value)], not_psd);
    }
    forge("upper-bound", &[("/statement/contest/policy/algorithm/forecast/x", json!("x"))], not_psd);
    forge("upper-bound-chain", &[("/statement/ratio", json!("5.6626"))], not_psd);
    forge("upper-bound-chain", &[("/statement/contest/horizon", Value::Null)], "that horizon only");
    forge("upper-bound-chain", &[("/statement/contest/horizon", json!("4"))], "that horizon only");
    let ending = json!({"errors": [{"register": "x", "delay": "0", "lag": "0"}], "matrix": [["-1"]], "facts": []});
    forge("upper-bound-chain", &[("/evidence/chain/2", ending)], "the potential is not");
}

#[test]
fn lower_bound() {
    let example = |rest: &str| format!("/evidence/example/instance/{rest}");
    forge("lower-bound-instance", &[("/statement/ratio", json!("4.0626"))], "reaches only");
    forge("lower-bound-instance", &[(&example("instance/curvature/0/0"), json!("1.000000001"))], "smooth");
    forge("lower-bound-instance", &[(&example("instance/curvature/0/0"), json!("0.999999999"))], "strongly convex");
    forge("lower-bound-instance", &[(&example("instance/switching/linear/0/0/0"), json!("1.000000001"))], "Lipschitz");
    forge("lower-bound-instance", &[(&example("lipschitz/0"), json!("2"))], "outside the class");
    forge("lower-bound-instance", &[(&example("instance/delay"), json!("2"))], "delay");
    forge(
        "lower-bound-instance",
        &[(&example("instance/action_set"), json!({"box": {"lower": ["-99"], "upper": ["99"]}}))],
        "action sets",
    );
    forge(
        "lower-bound-table",
        &[("/statement/contest/class/switching/lipschitz/0", json!("0.9999"))],
        "Lipschitz between",
    );
    forge("lower-bound-table", &[("/statement/contest/class/l", json!("1.999"))], "passes through");
    forge("lower-bound-table", &[("/statement/contest/policy/parameters/lambda", json!("0.6"))], "lacks");
    forge("lower-bound-table", &[("/statement/contest/horizon", json!("2"))], "another horizon");
    forge("lower-bound-table", &[("/evidence/example/table/costs/2/points/0/value", json!("-1"))], "passes through");
    // Two steps whose δ differ at one point are not one instance.
    let points = "/evidence/example/table/switching/points";
    forge(
        "lower-bound-table",
        &[(&format!("{points}/1/at"), get("lower-bound-table", &format!("{points}/0/at")))],
        "Lipschitz between",
    );
}

#[test]
fn counterexample() {
    forge("counterexample", &[("/statement/claim/holds", json!("ratio <= 49/24"))], "not shown to fail");
    forge("counterexample", &[("/statement/claim/holds", json!("ratio >= 3"))], "not shown to fail");
    forge("counterexample", &[("/statement/claim/assume", json!(["lambda <= 1"]))], "hypothesis");
    forge("counterexample", &[("/statement/claim/parameters/m", json!(["1", "5"]))], "outside the claim's range");
    forge("counterexample", &[("/statement/parameters/m", json!("7"))], "strongly convex");
    forge("counterexample", &[("/statement/parameters/T", json!("2"))], "`T`");
    forge(
        "counterexample",
        &[
            ("/statement/claim/parameters/target_size", json!("1/2")),
            ("/statement/parameters/target_size", json!("1/2")),
        ],
        "target_size",
    );
    forge("counterexample", &[("/statement/claim/exists", json!("C"))], "does not apply");
    forge("counterexample", &[("/statement/claim/define/ratio", json!("9"))], "already has a meaning");
    forge("counterexample", &[("/evidence/witness", Value::Null)], "does not apply");
    forge("counterexample-numbers", &[("/statement/parameters/eta", json!("1"))], "not shown to fail");
}

#[test]
fn inequality_and_rivalry() {
    forge("inequality", &[("/statement/claim/holds", json!("ratio <= B/4"))], "does not meet");
    forge("inequality", &[("/evidence/ratio", json!("1"))], "not positive semidefinite");
    forge("inequality", &[("/statement/claim/holds", json!("hitting_cost <= 0"))], "more than the ratio");
    forge("inequality", &[("/statement/claim/action_sets", json!(true))], "action sets");
    forge(
        "inequality",
        &[("/statement/claim/holds", json!("H(0) + M(0) <= 9*(Hstar + Mstar)")), ("/evidence/ratio", Value::Null)],
        "cannot use a potential",
    );
    forge("rivalry", &[("/statement/claim/holds", json!("ratio < rival_ratio"))], "do not settle");
    forge("rivalry", &[("/statement/claim/rival/parameters/lambda", json!("5"))], "");
    forge("rivalry", &[("/evidence/rival_ratio", json!("5.4"))], "not positive semidefinite");
}

#[test]
fn identity() {
    let (remainder, fails) = ("/evidence/remainder", "the identity does not hold");
    forge("identity", &[(remainder, json!("1.0000000001*undelayed"))], fails);
    forge(
        "identity",
        &[("/statement/claim/holds", json!("total(H(0) + lambda*M(0)) <= total(Hstar + lambda*Mstar)"))],
        fails,
    );
    forge("identity", &[("/statement/claim/algorithm/observe/x", json!("prox(delta(x), 2*lambda)"))], fails);
    forge("identity", &[("/statement/claim/parameters/k", json!(["0", "inf"]))], "must be fixed");
    // These identities are true, but their signs do not follow.
    forge("identity", &[("/statement/claim/assume", json!(["L > 0", "lambda > 0"]))], "division by zero");
    forge("identity", &[(remainder, json!("undelayed + (1 - m)*Hstar + (m - 1)*Hstar"))], "not justified");
    forge("identity", &[(remainder, json!("undelayed + dot(u, D) + dot(u, -D)"))], "not justified");
    forge("identity", &[("/evidence/signs", json!([["1 - m", "m^2"]]))], "not justified");
    // So is this one, but it is about something else.
    forge("identity", &[(remainder, json!("0")), ("/evidence/potential", json!("0"))], fails);
    forge("identity", &[("/evidence/potential", json!("V0 + sq(comparator)"))], "does not start at zero");
    forge("identity", &[("/statement/claim/action_sets", json!(true))], "does not apply");
}

#[test]
fn vanishing_bound() {
    forge("vanishing-bound", &[("/statement/wherever", json!([]))], "[0, 1)");
    forge("vanishing-bound", &[("/evidence/factor", json!("1/2"))], "does not multiply");
    forge("vanishing-bound", &[("/statement/claim/holds", json!("ratio <= C*E + 1"))], "does not multiply");
    forge("vanishing-bound", &[("/statement/claim/parameters/k", json!(["0", "9"]))], "every delay");
    forge("vanishing-bound", &[("/statement/wherever", json!(["l + 2*L^2 < 1", "k < 3"]))], "neither k");
    forge("vanishing-bound", &[("/statement/parameters/L", json!("1"))], "hypothesis");
}

#[test]
fn adversary() {
    forge("adversary", &[("/statement/ratio", json!("21.001"))], "reaches only");
    forge("adversary", &[("/statement/instance/delay", json!("2"))], "not as stated");
    forge("adversary", &[("/evidence/decoy/0/0", json!("-1"))], "cannot be followed for nothing");
    forge("adversary", &[("/statement/comparator_cost", exactly("1/4"))], "not as stated");
    forge("adversary", &[("/statement/settles/claim/holds", json!("ratio >= 22"))], "does not settle");
    forge(
        "adversary",
        &[("/statement/settles/claim/holds", json!("ratio >= 22")), ("/statement/settles/holds", json!(false))],
        "does not settle",
    );
    forge("adversary", &[("/statement/settles/claim/delta", json!("y1"))], "not the claim's");
}

#[test]
fn adversary_family() {
    let stretch = |key: &str| format!("/evidence/stages/1/stretch/{key}");
    forge("adversary-family", &[("/statement/claim/holds", json!("ratio >= m*alpha^(2*k)"))], "do not settle");
    forge("adversary-family", &[(&stretch("until"), json!("k + 1"))], "may tell the instance from the decoy");
    forge("adversary-family", &[(&stretch("until"), json!("(k + 1)/2"))], "whole step");
    forge("adversary-family", &[(&stretch("forced_cost"), json!("m*t/2"))], "step of the induction");
    forge("adversary-family", &[(&stretch("comparator_cost"), json!("1/4"))], "base case");
    forge("adversary-family", &[("/statement/comparator_cost", json!("1/4"))], "not as stated");
    forge("adversary-family", &[("/statement/claim/parameters/k", json!(["0", "inf"]))], "after its start");
    forge("adversary-family", &[("/statement/claim/delta", json!("y1"))], "step of the induction");
}

#[test]
fn control_and_reduction() {
    forge("control-linear", &[("/statement/score/algorithm_cost", exactly("1"))], "algorithm_cost");
    forge("control-linear", &[("/statement/score/optimal_cost", exactly("0.7"))], "optimal_cost");
    forge(
        "control-linear",
        &[
            ("/statement/system/linear/reduction", json!("repaired")),
            ("/statement/refutes", Value::Null),
            ("/statement/system/linear/system/disturbances/1/1", json!("1")),
        ],
        "algorithm_cost",
    );
    forge("control-linear", &[("/statement/refutes/claim/about", json!("linear-control"))], "does not apply");
    forge("control-linear", &[("/statement/refutes/claim/holds", json!("cost >= reduced_cost"))], "not shown to fail");
    forge("control-linear", &[("/statement/refutes/parameters/lambda", json!("1"))], "not true of the system");
    forge("control-tracking", &[("/statement/system/tracking/delay", json!("0"))], "algorithm_cost");
    forge("control-tracking", &[("/evidence/optimum/floor", json!("zero"))], "optimal_cost");
    forge("reduction", &[("/statement/claim/about", json!("printed-linear-control"))], "do not meet");
    forge("reduction", &[("/statement/claim/holds", json!("cost == 2*reduced_cost"))], "do not meet");
}

#[test]
fn unknown_versions_kinds_and_keys_are_errors() {
    for (key, value, reason) in [
        ("version", json!("2"), "version 2"),
        ("kind", json!("upper-bund"), "did you mean `upper-bound`"),
        ("trusted", json!(true), "unknown key `trusted`"),
    ] {
        let fault = Certificate::from_json(&with(sample("upper-bound"), &json!({key: value})).to_string()).unwrap_err();
        assert!(fault.kind() == ErrorKind::Input && fault.to_string().contains(reason), "{fault}");
    }
}

/// As [`forge`], where the fault may already be found when the file is read.
#[track_caller]
fn refuse(name: &str, from: &str, to: &str, reason: &str) {
    let text = sample(name).to_string();
    assert!(text.contains(from), "{name} has no {from}");
    let fault =
        Certificate::from_json(&text.replace(from, to)).and_then(Certificate::check).expect_err("the forgery passed");
    assert!(fault.to_string().contains(reason), "{name}: {fault}");
}

#[test]
fn a_statement_holds_nothing_that_the_checker_passes_over() {
    let claim = |rest: &str| format!("/statement/settles/claim/{rest}");
    forge(
        "adversary",
        &[("/statement/ratio", json!("-inf")), (&claim("holds"), json!("ratio >= 10^100"))],
        "does not settle",
    );
    for name in ["target_size", "target_rate", "p", "d"] {
        forge("adversary-family", &[(&format!("/statement/claim/parameters/{name}"), json!("0"))], "cannot be used");
    }
    forge("adversary", &[(&claim("define"), json!({"y1": "0"}))], "cannot be used");
    forge("adversary", &[(&claim("action_sets"), json!(true))], "only to a claim about instances");
    forge(
        "control-linear",
        &[("/statement/refutes/claim/algorithm/observe/x", json!("target"))],
        "only to a claim about instances",
    );
    forge(
        "control-linear",
        &[
            ("/statement/refutes/claim/parameters", json!({})),
            ("/statement/refutes/claim/define", json!({"lambda": "7"})),
        ],
        "must be a parameter",
    );
    forge(
        "inequality",
        &[("/statement/claim/switching", json!("linear")), ("/statement/claim/define/alpha", json!("0"))],
        "must be a parameter",
    );
    forge("inequality", &[("/statement/claim/parameters/lambda", json!("inf"))], "only `l` can be infinite");
    forge(
        "reduction",
        &[("/statement/claim/parameters/k", json!("2")), ("/statement/parameters/k", json!("2"))],
        "only parameter",
    );
    forge("reduction", &[("/statement/claim/holds", json!("p == 1"))], "only parameter");
    for name in ["pi", "d", "T", "target", "is at most 1. Also"] {
        refuse(
            "identity",
            r#""name":"irobd""#,
            &format!(r#""name":"mine","parameters":{{"{name}":{{"default":"1"}}}}"#),
            "cannot name",
        );
    }
    refuse("constants", r#""formula":"#, r#""constants":{"pi":"3"},"formula":"#, "already has a meaning");
}

#[test]
fn a_region_is_printed_exactly() {
    let mut file = sample("constants");
    file["statement"]["lipschitz"][0]["lower"] = json!("0");
    file["statement"]["region"] = json!([{"lower": "0", "upper": "1.00000000000000000001"}]);
    file["evidence"]["tree"] = json!(".");
    assert!(
        Certificate::from_json(&file.to_string())
            .unwrap()
            .check()
            .unwrap()
            .to_string()
            .ends_with("on [0, 1.00000000000000000001].")
    );
}

#[test]
fn work_past_the_limits_is_refused() {
    forge("control-linear", &[("/evidence/precision/bits", json!("4294967296"))], "limit");
    forge("identity", &[("/evidence/remainder", json!("((1/sqrt(m))^10000 + 1)*undelayed"))], "");
    forge("identity", &[("/evidence/remainder", json!("sum(i, 1, 9000, (m + L + lambda + 1)^24)*undelayed"))], "");
    forge("reduction", &[("/statement/parameters/T", json!("8"))], "limit");
    forge(
        "evaluation-chain",
        &[
            ("/statement/instance/switching/formula/0", json!("sum(i, 1, 20000, sin(y1))")),
            ("/evidence/precision/bits", json!("65536")),
            ("/evidence/optimum/precision/bits", json!("65536")),
        ],
        "limit",
    );
}
