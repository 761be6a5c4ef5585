//! What scripts rely on: JSON keys, exit codes and files.

use crate::support::*;
use serde_json::{Value, json};
use std::process::Stdio;

fn assert_quantities(output: &Value, keys: &[&str]) {
    for quantity in keys.iter().map(|key| &output[key]) {
        assert!(
            quantity["lower"].is_string() && quantity["upper"].is_string() && quantity["approx"].is_number(),
            "{output}"
        );
    }
}

#[test]
fn eval_prints_exact_quantities_and_certificates_that_check() {
    let desk = Desk::new();
    let output = desk
        .write("a.json", scalar("y1", "6", 0, "1").to_string())
        .run("eval a.json --lambda 6 --out out --json")
        .expect(0)
        .json();
    assert_eq!(output["ratio"], json!({"lower": "49/24", "upper": "49/24", "approx": 49.0 / 24.0}));
    assert_eq!((&output["paper_expression"]["upper"], &output["explicit_bound"]["upper"]), (&json!("2"), &json!("14")));
    assert_quantities(&output, &["algorithm_cost", "optimal_cost", "m", "l", "alpha"]);
    let path = output["certificates"][0].as_str().unwrap();
    assert!(desk.run("check out").expect(0).stdout.contains("the ratio is 49/24"));
    desk.write(path, desk.read(path).replace("49/24", "48/24")).run("check out --json").expect(1).json();
}

#[test]
fn eval_reads_traces_and_finds_the_first_departure() {
    let desk = Desk::new();
    desk.write("a.json", scalar("y1", "1", 1, "").to_string()).write("v.csv", "t,v\n0,2\n1,2\n2,2\n");
    let line = "eval a.json --targets v.csv --columns v --actions y.csv --json";
    assert_eq!(desk.write("y.csv", "0\n1\n1\n").run(line).expect(0).json()["algorithm_cost"]["upper"], "7/2");
    assert_eq!(desk.run(&format!("{line} --lambda 1")).json()["first_departure"], 3);
    assert_eq!(
        desk.write("y.csv", "y\n0\n1\n1.5\n").run(&format!("{line} --lambda 1")).json()["first_departure"],
        Value::Null
    );
    desk.write("y.csv", "0\n1\n").run(line).refused(&["y.csv", "2 rows where 3"]);
}

#[test]
fn a_theorem_is_applied_only_under_its_hypotheses() {
    let desk = Desk::new();
    desk.write("a.json", scalar("y1 - 0.05*abs(y1)*y1", "1", 1, "1 2").to_string());
    let [global, regional] =
        ["", "--region -5,5"].map(|more| desk.run(&format!("eval a.json --lambda 1 --json {more}")).json());
    assert!(global["alpha"]["upper"] == "inf" && global.get("explicit_bound").is_none());
    assert!(
        (regional["alpha"]["approx"].as_f64().unwrap() - 1.0).abs() < 1e-6 && regional.get("explicit_bound").is_none()
    );
}

#[test]
fn starter_files_work_with_their_commands_and_write_plots_and_tables() {
    let desk = Desk::new();
    for kind in ["instance", "claim", "algorithm", "linear-system", "tracking-system"] {
        desk.run(&format!("new {kind} {kind}")).expect(0);
        desk.run(&format!("new {kind} {kind}")).refused(&["exists"]);
        assert_eq!(desk.run(&format!("schema {kind}")).json()["additionalProperties"], false);
    }
    let class = "--m 1 --l 2 --lipschitz 1 --delay 1";
    let lines = [
        "eval instance --lambda 1/4 --algorithm algorithm".to_owned(),
        "control linear-system --lambda 1/5".to_owned(),
        "control tracking-system --lambda 1/2".to_owned(),
        format!("worst {class} --lambda 1/2"),
        format!("tune {class} --algorithm algorithm"),
    ];
    for (index, line) in lines.iter().enumerate() {
        let output =
            desk.run(&format!("{line} --json --out {index} --svg {index}.svg --csv {index}.csv")).expect(0).json();
        assert_quantities(&output, &["ratio"]);
        assert!(
            desk.read(&format!("{index}.svg")).contains("<polyline")
                && desk.read(&format!("{index}.csv")).lines().count() > 2
        );
        let checked = desk.run(&format!("check {index} --json")).expect(0).json();
        assert_eq!(checked["results"].as_array().unwrap().len(), output["certificates"].as_array().unwrap().len());
        assert_eq!(
            (output["controls"][0][0].is_string(), output["lambda"].is_string()),
            (line.starts_with("control"), line.starts_with("tune"))
        );
    }
    let found = desk.run("hunt claim --out finds --json").expect(1).json();
    assert_quantities(&found, &["ratio"]);
    let replay = format!(
        "eval {} --lambda {} --json",
        found["instances"][0].as_str().unwrap(),
        found["parameters"]["lambda"].as_str().unwrap()
    );
    assert_eq!(desk.run(&replay).json()["ratio"], found["ratio"]);
}

#[test]
fn a_sweep_is_one_command() {
    let desk = Desk::new();
    let rows = desk.run("worst --m 1 --l 1 --alpha 1 --lambda 1/2 --sweep k=0..3 --csv k.csv --json").expect(0).json();
    assert!(
        (rows["sweep"][3]["ratio"]["approx"].as_f64().unwrap() / 13.25 - 1.0).abs() < 0.01
            && desk.read("k.csv").starts_with("k,ratio_lower,ratio_upper\n0,")
    );
    let rows =
        desk.write("a.json", scalar("y1", "6", 0, "1").to_string()).run("eval a.json --sweep lambda=1,6 --json").json();
    assert_eq!([&rows["sweep"][0]["ratio"]["upper"], &rows["sweep"][1]["ratio"]["upper"]], ["1", "49/24"]);
}

#[test]
fn robd_is_the_undelayed_baseline() {
    let output = Desk::new()
        .write("a.json", scalar("y1", "6", 3, "1").to_string())
        .run("eval a.json --algorithm robd --lambda 6 --json")
        .json();
    assert_eq!((&output["ratio"]["upper"], &output["delay"]), (&json!("49/24"), &json!(0)));
}

#[test]
fn habits() {
    let desk = Desk::new();
    for command in
        ["audit", "check", "eval", "worst", "tune", "hunt", "control", "construct", "new", "schema", "completions"]
    {
        assert!(
            desk.run(&format!("{command} --help")).expect(0).stdout.contains(&format!("\n  ratiocert {command}")),
            "{command}"
        );
    }
    assert!(desk.run("completions zsh").stdout.contains("--lipschitz"));
    for line in ["eval absent.json --json", "eval --json --nonsense"] {
        assert!(desk.run(line).expect(2).json()["error"].is_string());
    }
    let quiet = desk.run("hunt corollary-2");
    assert!(quiet.stderr.is_empty() && !quiet.stdout.contains('\x1b'));
    let mut child =
        desk.command("construct exponential k=900").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let closed = child.wait_with_output().unwrap();
    assert!(closed.status.success() && closed.stderr.is_empty());
}
