//! Bad input exits with 2, and the message names the file, the place and the cause.

use crate::support::*;
use serde_json::json;

#[test]
fn instances() {
    let plane = json!({"linear": [[[1, 0], [0, 1]]]});
    let formula = |text: &str| json!({"switching": {"formula": [text]}});
    let cases = [
        (
            json!({"switching": plane, "curvature": [[1, 2], [2, 1]], "targets": [[0, 0]]}),
            vec!["curvature", "not positive definite"],
        ),
        (
            json!({"switching": plane, "curvature": [[1, 0], [1, 1]], "targets": [[0, 0]]}),
            vec!["curvature", "not symmetric"],
        ),
        (json!({"targets": [[1], [1, 2]]}), vec!["targets", "row 2"]),
        (json!({"targets": [["1/0"]]}), vec!["targets[0][0]", "divides by zero"]),
        (json!({"targets": []}), vec!["no targets"]),
        (json!({"targets": [1, 2]}), vec!["targets[0]", "[[1], [2]]"]),
        (json!({"history": [[0, 0]]}), vec!["history"]),
        (json!({"curvatur": 1}), vec!["unknown key `curvatur`", "did you mean `curvature`"]),
        (json!({"delay": -1}), vec!["delay", "whole number"]),
        (json!({"delay": "1e12"}), vec!["delay", "limit"]),
        (json!({"action_set": {"polytope": {"a": [[1], [-1]], "b": [0, -1]}}}), vec!["action_set", "empty"]),
        (json!({"action_set": {"box": {"lower": [1], "upper": [0]}}}), vec!["action_set", "empty"]),
        (json!({"targets": [["1e999999999"]]}), vec!["targets[0][0]", "limit"]),
        (formula("y1 + 9^9^9^9"), vec!["column", "limit"]),
        (formula("sin(2^4000^2)"), vec!["limit"]),
        (formula(&format!("{}y1{}", "(".repeat(40_000), ")".repeat(40_000))), vec!["nesting"]),
        (formula(&"(".repeat(200_000)), vec!["length of a formula"]),
        (formula("sum(i, 1, 1e9, y1)"), vec!["limit"]),
        (formula("y1 +* 2"), vec!["column 5", "expected a number"]),
        (formula("sine(y1)"), vec!["column 1", "did you mean `sin`"]),
        (formula("1/y1"), vec!["step 1", "column 2", "division by zero"]),
        (formula("2 + log(y1 - 1)"), vec!["step 1", "column 5", "log"]),
        (formula("1/(y1 - 1)"), vec!["undefined at (1)", "division by zero"]),
    ];
    let desk = Desk::new();
    for (change, words) in cases {
        desk.write("bad.json", with(scalar("y1", "1", 0, "1.2 5 1 3"), &change).to_string())
            .run("eval bad.json --lambda 1/2")
            .refused(&[&words[..], &["bad.json"]].concat());
    }
    desk.write("bad.json", "{\"delay\": 1,\n \"targets\": [1e999999999")
        .run("eval bad.json --lambda 1")
        .refused(&["bad.json", "line 2"]);
    desk.write("bad.json", "[".repeat(100_000)).run("eval bad.json --lambda 1").refused(&["bad.json"]);
    desk.run("eval absent.json --lambda 1").refused(&["absent.json", "cannot read"]);
}

#[test]
fn flags() {
    let desk = Desk::new();
    desk.write("good.json", scalar("y1", "1", 1, "1").to_string());
    for (line, word) in [
        ("eval good.json --lambda 0", "positive"),
        ("eval good.json --lambda -1", "positive"),
        ("eval good.json --lambda 1/0", "divides by zero"),
        ("eval good.json", "--lambda"),
        ("eval good.json --lambda 1 --param lambda=2", "twice"),
        ("eval good.json --algorithm m2m --sweep lambda=1,2", "no lambda"),
        ("hunt corolary-2", "did you mean `corollary-2`"),
        ("eval good.json --lambda 1 --algorithm irobb", "did you mean `irobd`"),
        ("eval good.json --lambda 1 --precision 9", "--precision"),
        ("worst --m 2 --l 1 --lipschitz 1 --delay 1 --lambda 1", "at least m"),
        ("worst --m 0 --l 1 --lipschitz 1 --delay 1 --lambda 1", "positive"),
        ("worst --m 1 --l 1 --lipschitz 1 --delay 99999 --lambda 1", "limit"),
        ("worst --m 1 --l 1 --lipschitz 1 --delay 1 --lambda 1 --horizon 0", "--horizon"),
        ("worst --m 1 --l 1 --lipschitz 1 --delay 1 --lambda 1 --algorithm robd", "delay must be 0"),
        ("hunt corollary-2 --shard 3/2", "shard"),
        ("construct sine gama=1", "did you mean `gamma`"),
    ] {
        desk.run(line).refused(&[word]);
    }
}

#[test]
fn algorithms_that_peek_are_refused_by_name() {
    let desk = Desk::new();
    desk.write("good.json", scalar("y1", "1", 1, "1").to_string());
    for (rule, name) in [("target", "`target`"), ("prox(x, 1)", "`prox`"), ("x + 0*target", "`target`")] {
        desk.write(
            "peek.toml",
            format!("name = 'peek'\naction = 'x'\n[observe]\nx = 'target'\n[forecast]\nx = '{rule}'"),
        );
        desk.run("eval good.json --algorithm peek.toml").refused(&["peek.toml", "forecast.x", name, "has not arrived"]);
    }
}

#[test]
fn claims() {
    let desk = Desk::new();
    let good = "id = 'a'\nholds = 'ratio <= 9'\n[parameters]\nm = 1\nL = 1\nk = 0\nlambda = 1\n";
    for (from, to, words) in [
        ("ratio", "ration", &["column 1", "did you mean `ratio`"][..]),
        ("holds", "hold", &["line 2", "did you mean `holds`"]),
        ("<= 9", "<= y(1)", &["holds", "a number is needed"]),
        ("<= 9", "<= 9^9^9^9", &["limit"]),
        ("m = 1", "m = [2, 1]", &["parameters.m", "empty"]),
        ("k = 0", "k = 0.5", &["parameters.k", "whole number"]),
        ("lambda = 1", "lamda = 1", &["`lambda` is missing", "`lamda`"]),
        ("9'\n", "a'\n[define]\na = 'a + 1'\n", &["depth"]),
    ] {
        desk.write("bad.toml", good.replace(from, to))
            .run("hunt bad.toml --seconds 0")
            .refused(&[words, &["bad.toml"]].concat());
    }
    desk.write("empty.toml", good.replace("[param", "assume = ['m > 2']\n[param"))
        .run("hunt empty.toml --seconds 0")
        .expect(3);
}

#[test]
fn certificates_from_strangers() {
    let desk = Desk::new();
    let valid = std::fs::read_to_string(project("tests/frozen/v1/certificates/upper-bound.json")).unwrap();
    let nested = format!("{}x{}", "(".repeat(40_000), ")".repeat(40_000));
    for (from, to) in
        [("\"1/2\"", "1e999999999"), ("\"delta(x)\"", "\"9^9^9^9*x\""), ("\"delta(x)\"", &format!("\"{nested}\""))]
    {
        assert!(valid.contains(from));
        desk.write("bad.json", valid.replace(from, to)).run("check bad.json").refused(&["bad.json", "limit"]);
    }
    desk.write("empty/notes.txt", "").run("check empty").refused(&["no certificates"]);
    desk.write("other.json", "{}").run("check other.json").refused(&["not a certificate"]);
}
