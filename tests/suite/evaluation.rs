//! `evaluate`, against values that were computed with other software or by hand.

use crate::support::*;
use ratiocert::{Algorithm, Certificate, EvalOptions, Extended, Player, evaluate};
use serde_json::json;
use std::time::Duration;

const SINE: &str = "y1 + cos(pi*min(max(10*(y1 - 3), 0), 1))";
const DRONE: &str = "y1 - 0.1 - 0.05*abs(y1)*y1";

#[test]
fn linear_reference_rows_are_exact() {
    let rows = [
        ("y1", "6", 0, "6", "1", "7/8", "3/7"),
        ("y1/2", "1/4", 5, "1", "1", "1/8", "1/10"),
        ("2*y1", "1", 3, "1/4", "1 2 4", "21/2", "2/5"),
        ("10*y1", "1", 1, "1/100", "1 0 0", "1020606060401/208120802", "644/1301"),
    ];
    for (delta, curvature, delay, lambda, targets, cost, optimum) in rows {
        let outcome = run(&scalar(delta, curvature, delay, targets), lambda);
        assert_eq!(outcome.score.algorithm_cost.exact(), Some(&number(cost)));
        assert_eq!(outcome.score.optimal_cost.exact(), Some(&number(optimum)));
        Certificate::from_json(&outcome.certificate.to_json()).unwrap().check().unwrap();
    }
}

#[test]
fn nonlinear_reference_rows_are_enclosed() {
    let sine = run(&scalar(SINE, "1", 0, "1 2 3 2"), "1/2").score;
    assert_eq!(sine.algorithm_cost.exact(), Some(&number("10/9")));
    assert_near(&sine.optimal_cost, 0.010_185_935_976_3, 1e-6);
    let drone = run(&scalar(DRONE, "1", 2, "1 2 3 3 2 0 -2 -3 -1 0"), "1/2").score;
    assert_near(&drone.algorithm_cost, 26.760_610_182_4, 1e-10);
    assert_near(&drone.optimal_cost, 5.269_506_529_78, 1e-6);
}

#[test]
fn a_nonconvex_problem_with_memory_is_solved_by_branching() {
    // The targets are a local optimum that costs 4; the global one is at (1, 1, 3).
    let outcome = run(&scalar("y1 + y2^2", "1", 0, "0 0 4"), "1/2");
    assert!(outcome.sharp && outcome.score.optimal_cost.contains(&number("5/2")));
}

#[test]
fn zero_over_zero_is_one_and_a_cost_over_zero_is_infinite() {
    let free_ride = with(scalar("2*y1", "1", 1, "2 4 8"), &json!({"history": [[1]]}));
    assert_eq!(run(&free_ride, "1").score.ratio.exact(), Some(&number("1")));
    let lagging = evaluate(&instance(&free_ride), Algorithm::m2m().with([]).unwrap(), &EvalOptions::default()).unwrap();
    assert_eq!(*lagging.score.ratio.lower(), Extended::Infinity);
    assert_eq!(run(&scalar("y1", "1", 2, &"0 ".repeat(300)), "1").score.ratio.exact(), Some(&number("1")));
}

#[test]
fn targets_that_explode_keep_the_optimum_sharp() {
    let targets: Vec<String> = std::iter::successors(Some(number("1")), |target| Some(target * &number("3/2")))
        .take(300)
        .map(|target| target.to_string())
        .collect();
    // The cost to go of an error e tends to P·e²/2 with P² − (9/4)·P − 1 = 0.
    let steady = (2.25 + (2.25_f64 * 2.25 + 4.0).sqrt()) / 2.0;
    assert_near(
        &run(&scalar("1.5*y1", "1", 1, &targets.join(" ")), "1/2").score.optimal_cost,
        steady / (1.0 + steady) / 2.0,
        1e-9,
    );
}

#[test]
fn precision_rises_when_intervals_wrap() {
    let targets: Vec<[i32; 2]> = (0..400).map(|step| [step % 7, step % 3]).collect();
    let turning = json!({"delay": 1, "switching": {"linear": [[[0.7, 0.7], [-0.7, 0.7]]]}, "curvature": [[0.01, 0], [0, 0.01]], "targets": targets});
    assert!(run(&turning, "3").score.algorithm_cost.relative_width() < 1e-9);
}

#[test]
fn action_sets_bind_the_algorithm_and_the_optimum() {
    let boxed =
        run(&with(scalar("y1", "1", 0, "4"), &json!({"action_set": {"box": {"lower": ["-inf"], "upper": [1]}}})), "1")
            .score;
    assert_eq!(boxed.algorithm_cost.exact(), Some(&number("5")));
    assert_near(&boxed.optimal_cost, 5.0, 1e-9);
    let line = json!({"polytope": {"a": [[1, 1], [-1, -1]], "b": [0, 0]}});
    let file = json!({"delay": 0, "switching": {"linear": [[[0, 0], [0, 0]]]}, "curvature": [[1, 6], [6, 37]], "action_set": line, "targets": [[0, 1]]});
    // On y = (s, −s) the cost is 14·s² + 31·s + 37/2, and ROBD(1) minimises it.
    let flat = run(&file, "1").score;
    assert_eq!(flat.algorithm_cost.exact(), Some(&number("75/56")));
    assert_near(&flat.optimal_cost, 75.0 / 56.0, 1e-9);
}

#[test]
fn costs_may_be_lopsided_or_huber() {
    let optimum =
        |shape, target| run(&with(scalar("0*y1", "1", 0, target), &json!({"shape": shape})), "1").score.optimal_cost;
    assert_near(&optimum(json!({"below": 2}), "4"), 6.0, 1e-9);
    assert_near(&optimum(json!({"below": 2}), "-4"), 4.0, 1e-9);
    // ½y² + ½(4 − y)² + 2·(3.5 − y) is least at y = 3.
    assert_near(&optimum(json!({"huber_weight": 2, "huber_threshold": 1}), "4"), 6.0, 1e-9);
}

#[test]
fn a_time_limit_leaves_a_wide_but_true_enclosure() {
    let hard = instance(&scalar("sin(9*y1)", "1", 0, "1 -2 0.5 3 -1 2"));
    let mut hurried = EvalOptions::default();
    hurried.time_limit = Duration::ZERO;
    let [wide, sharp] = [hurried, EvalOptions::default()].map(|options| evaluate(&hard, irobd("1"), &options).unwrap());
    assert!(!wide.sharp && sharp.sharp);
    assert!(
        wide.score.optimal_cost.lower() <= sharp.score.optimal_cost.upper()
            && sharp.score.optimal_cost.lower() <= wide.score.optimal_cost.upper()
    );
}

#[test]
fn a_cost_too_large_to_write_stays_short() {
    let outcome = run(&scalar("y1^3", "1", 0, &"3 ".repeat(30)), "1/2");
    assert_eq!(*outcome.score.algorithm_cost.upper(), Extended::Infinity);
    assert!(outcome.score.algorithm_cost.lower().to_string().len() <= 4001);
}

#[test]
fn a_given_trajectory_is_scored_as_it_stands() {
    let actions = Player::Actions(vec![vec![number("1")], vec![number("1")]]);
    let outcome = evaluate(&instance(&scalar("y1", "2", 9, "1 3")), actions, &EvalOptions::default()).unwrap();
    assert_eq!(outcome.score.algorithm_cost.exact(), Some(&number("9/2")));
}

#[test]
fn formulas_follow_the_usual_precedence() {
    // With a steep delay the action is δ(2), and it is scored against a target of 0.
    for (formula, value) in [
        ("-y1^2", "-4"),
        ("y1^3^2", "512"),
        ("y1^-1", "1/2"),
        ("8/y1/2", "2"),
        ("1 - y1 - 3", "-4"),
        ("sqrt(2*y1)", "2"),
    ] {
        let outcome = run(&with(scalar(formula, "2", 1, "0"), &json!({"history": [[2]]})), "1");
        assert_eq!(outcome.actions[0][0], number(value).to_f64(), "{formula}");
    }
}
