//! The two reductions, and their online controllers.

use crate::support::*;
use proptest::prelude::*;
use ratiocert::{
    ControlProblem, ControlRun, EvalOptions, LinearSystem, Observation, Reduction, Regulator, Tracker, TrackingSystem,
};
use serde_json::{Value, json};

fn linear(file: &Value, reduction: Reduction, lambda: &str) -> ControlRun {
    ControlProblem::linear(LinearSystem::from_json(&file.to_string()).unwrap(), reduction)
        .run(&number(lambda), &EvalOptions::default())
        .unwrap()
}

#[test]
fn the_worked_example_fails_as_printed_and_works_as_repaired() {
    let disturbances: Vec<[i32; 2]> = (0..200).map(|step| [i32::from(step == 0), 0]).collect();
    let file = json!({"A": [[0, 1], [-1, 2]], "B": [[0], [1]], "q": 1, "disturbances": disturbances});
    assert_eq!(linear(&file, Reduction::Printed, "1/5").score.algorithm_cost.exact(), Some(&number("2626900")));
    let repaired = linear(&file, Reduction::Repaired, "1/5").score;
    assert_near(&repaired.optimal_cost, 0.742_64, 1e-5);
    assert_near(&repaired.ratio, 13.881, 1e-4);
}

/// A canonical system with blocks of unequal length and weights that vary.
fn canonical() -> impl Strategy<Value = Value> {
    (prop::collection::vec(1..4_usize, 1..3), 1..7_usize).prop_flat_map(|(blocks, horizon)| {
        let size: usize = blocks.iter().sum();
        let rows = |count| prop::collection::vec(prop::collection::vec(-2..3, size), count);
        (rows(blocks.len()), rows(horizon), prop::collection::vec(1..4, horizon)).prop_map(
            move |(driven, disturbances, weights)| {
                let input =
                    |row: usize| (0..blocks.len()).find(|input| blocks[..=*input].iter().sum::<usize>() == row + 1);
                let unit = |length: usize, at: Option<usize>| {
                    (0..length).map(|index| i32::from(Some(index) == at)).collect::<Vec<_>>()
                };
                let a: Vec<_> = (0..size)
                    .map(|row| input(row).map_or_else(|| unit(size, Some(row + 1)), |input| driven[input].clone()))
                    .collect();
                let b: Vec<_> = (0..size).map(|row| unit(blocks.len(), input(row))).collect();
                json!({"A": a, "B": b, "q": weights, "disturbances": disturbances})
            },
        )
    })
}

/// Whether the checker accepts the run as a counterexample to `cost == reduced_cost`.
fn costs_differ(run: &ControlRun, about: &str) -> bool {
    let sample: Value = serde_json::from_str(
        &std::fs::read_to_string(project("tests/frozen/v1/certificates/control-linear.json")).unwrap(),
    )
    .unwrap();
    let mut file: Value = serde_json::from_str(&run.certificate.to_json()).unwrap();
    file["statement"]["refutes"] = sample["statement"]["refutes"].clone();
    file["statement"]["refutes"]["claim"]["about"] = json!(about);
    ratiocert::Certificate::from_json(&file.to_string()).unwrap().check().is_ok()
}

#[test]
fn the_comparison_of_costs_can_tell_them_apart() {
    let file = json!({"A": [[0, 1], [-1, 2]], "B": [[0], [1]], "q": 1, "disturbances": [[1, 0], [0, 0]]});
    assert!(costs_differ(&linear(&file, Reduction::Printed, "1/5"), "printed-linear-control"));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_repaired_reduction_keeps_the_cost_exactly(file in canonical()) {
        let run = linear(&file, Reduction::Repaired, "1/5");
        prop_assert!(run.score.algorithm_cost.exact().is_some() && run.score.optimal_cost.exact().is_some());
        prop_assert!(!costs_differ(&run, "linear-control"));
    }

    #[test]
    fn no_control_depends_on_an_unseen_disturbance(mut file in canonical(), step: prop::sample::Index, row: prop::sample::Index) {
        let before = linear(&file, Reduction::Repaired, "1/5");
        let step = step.index(before.controls.len());
        file["disturbances"][step][row.index(before.states[0].len())] = json!(9);
        prop_assert_eq!(&linear(&file, Reduction::Repaired, "1/5").controls[..=step], &before.controls[..=step]);
    }

    #[test]
    fn the_regulator_agrees_with_the_certified_run(file in canonical()) {
        let run = linear(&file, Reduction::Repaired, "1/5");
        let (mut regulator, origin) = (Regulator::new(&LinearSystem::from_json(&file.to_string())?, &number("1/5"))?, vec![0.0; run.states[0].len()]);
        for (step, certified) in run.controls.iter().enumerate() {
            let (state, weight) = step.checked_sub(1).map_or((&origin, 1.0), |last| (&run.states[last], file["q"][last].as_f64().unwrap()));
            for (own, certified) in regulator.control(state, weight)?.iter().zip(certified) {
                prop_assert!((own - certified.to_f64()).abs() <= 1e-9 * own.abs().max(1.0));
            }
        }
    }
}

#[test]
fn the_regulator_holds_an_unstable_system_for_a_long_time() {
    let disturbance = |step: usize| [(step * 7 % 11) as f64 / 8.0 - 0.5, (step * 5 % 13) as f64 / 8.0 - 0.75];
    let file = json!({"A": [[0, 1], [-1, 3]], "B": [[0], [1]], "q": 1, "disturbances": (0..1000).map(disturbance).collect::<Vec<_>>()});
    let certified = linear(&file, Reduction::Repaired, "1/20");
    assert!(certified.sharp);
    let (mut regulator, mut state) =
        (Regulator::new(&LinearSystem::from_json(&file.to_string()).unwrap(), &number("1/20")).unwrap(), [0.0, 0.0]);
    for step in 0..100_000 {
        let control = regulator.control(&state, 1.0).unwrap()[0];
        assert!(
            certified.controls.get(step).is_none_or(|exact| (exact[0].to_f64() - control).abs() < 1e-9),
            "step {step}"
        );
        state = [state[1] + disturbance(step)[0], 3.0 * state[1] - state[0] + control + disturbance(step)[1]];
        assert!(state[0].abs() < 20.0, "step {step}");
    }
}

#[test]
fn the_pendulum_is_tracked_within_its_guarantee() {
    let path = project("examples/files/pendulum.json");
    let (problem, file) = (
        ControlProblem::read(&path).unwrap(),
        serde_json::from_slice::<Value>(&std::fs::read(&path).unwrap()).unwrap(),
    );
    let run = problem.run(&number("1/2"), &EvalOptions::default()).unwrap();
    assert!(
        run.sharp && run.score.ratio.upper().finite().unwrap() <= &problem.guarantee(&number("1/2")).unwrap().ratio
    );

    // The dynamics and the cost, written out again with nothing of the reduction.
    let targets: Vec<Vec<f64>> = serde_json::from_value(file["targets"].clone()).unwrap();
    let advance = |[angle, speed]: [f64; 2], control: &[f64]| {
        [angle + 0.1 * speed + control[0], 0.98 * speed - 0.1 * angle.sin() + control[1]]
    };
    let cost = |controls: &[f64]| {
        let paid = |(state, cost): ([f64; 2], f64), (control, target): (&[f64], &Vec<f64>)| {
            let next = advance(state, control);
            (
                next,
                cost + (4.0 * (next[0] - target[0]).powi(2)
                    + (next[1] - target[1]).powi(2)
                    + control[0].powi(2)
                    + control[1].powi(2))
                    / 2.0,
            )
        };
        controls.chunks(2).zip(&targets).fold(([0.5, 0.0], 0.0), paid).1
    };
    let (mut tracker, mut state, mut controls) =
        (Tracker::new(&TrackingSystem::read(&path).unwrap(), &number("1/2")).unwrap(), [0.5, 0.0], Vec::new());
    for step in 0..targets.len() {
        let arrived = step.checked_sub(2).map(|earlier| &targets[earlier][..]);
        let control = tracker.control(&state, Observation::new(&[vec![4.0, 0.0], vec![0.0, 1.0]], arrived)).unwrap();
        state = advance(state, &control);
        controls.extend(control);
    }
    assert_near(&run.score.algorithm_cost, cost(&controls), 1e-12);
    for index in (0..controls.len()).cycle().take(40_000) {
        let shifted = |by: f64| cost(&[&controls[..index], &[controls[index] + by], &controls[index + 1..]].concat());
        let (below, here, above) = (shifted(-1e-4), shifted(0.0), shifted(1e-4));
        controls[index] -= 1e-4 * (above - below) / (2.0 * (above + below - 2.0 * here));
    }
    assert_near(&run.score.optimal_cost, cost(&controls), 1e-6);
}

#[test]
fn other_pairs_are_refused_with_the_reason() {
    let refusal = |b: Value| {
        LinearSystem::from_json(&json!({"A": [[1, 0], [0, 2]], "B": b, "q": 1}).to_string()).unwrap_err().to_string()
    };
    assert!(refusal(json!([[0], [1]])).contains("uncontrollable"));
    assert!(refusal(json!([[1], [1]])).contains("controllable, but not in canonical form"));
}

#[test]
fn a_guarantee_from_a_short_trace_holds_for_a_long_one() {
    let problem = |disturbances: Value| {
        ControlProblem::from_json(
            &json!({"A": [[0, 1], [0, 0]], "B": [[0], [1]], "q": 1, "disturbances": disturbances}).to_string(),
        )
        .unwrap()
    };
    let longer = problem(json!([[0, 1], [0, 0]])).run(&number("1"), &EvalOptions::default()).unwrap();
    assert_eq!(longer.score.ratio.exact(), Some(&number("3")));
    assert!(problem(json!([[0, 0]])).guarantee(&number("1")).unwrap().ratio >= number("3"));
}
