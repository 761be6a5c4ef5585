//! Properties that hold on every instance.

use crate::support::*;
use proptest::prelude::*;
use ratiocert::strategies::{self, Sizes};
use ratiocert::{Algorithm, Claim, EvalOptions, Instance, Player, Policy, Stepper, evaluate, first_departure};
use serde_json::json;

fn played(instance: &Instance, policy: &Policy) -> Vec<Vec<f64>> {
    let Player::Actions(actions) = instance.play(&mut Stepper::new(instance, policy).unwrap()).unwrap() else {
        unreachable!()
    };
    actions.iter().map(|action| action.iter().map(|entry| entry.to_f64()).collect()).collect()
}

fn policy() -> impl Strategy<Value = Policy> {
    let choose = |(which, lambda, pull)| match which {
        0 => Algorithm::irobd().with([("lambda", lambda)]),
        1 => Algorithm::anchored_irobd().with([("lambda", lambda), ("lambda2", pull)]),
        _ => Algorithm::m2m().with([]),
    };
    (0..3, strategies::lambda(), strategies::lambda()).prop_map(move |choice| choose(choice).unwrap())
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn an_unrevealed_target_changes_no_action(instance in strategies::instance(Sizes::default()), policy in policy(), changed: prop::sample::Index) {
        let (changed, mut targets) = (changed.index(instance.horizon()), instance.targets().to_vec());
        targets[changed][0] = &targets[changed][0] + &number("7");
        let step = first_departure(&played(&instance, &policy), &played(&instance.with_targets(targets)?, &policy), 0.0);
        prop_assert!(step.is_none_or(|step| step > changed + instance.delay()));
    }

    #[test]
    fn doubles_intervals_and_rationals_agree(instance in strategies::instance(Sizes::default()), policy in policy()) {
        let exact = evaluate(&instance, policy.clone(), &EvalOptions::default())?;
        prop_assert_eq!(first_departure(&played(&instance, &policy), &exact.actions, 1e-9), None);
        // The same certificate, with the checker told to work in intervals and the score widened a little.
        let (cost, mut file) = (exact.score.algorithm_cost.exact().unwrap(), serde_json::from_str::<serde_json::Value>(&exact.certificate.to_json())?);
        let anything = json!({"lower": "0", "upper": "inf"});
        for (bits, slack, holds) in [("53", "1e-7", true), ("100", "1e-20", true), ("53", "-1e-7", false)] {
            let ends = json!({"lower": cost - &(number(slack) * (cost + &number("1"))), "upper": cost + &(number("1e-7") * (cost + &number("1")))});
            file["statement"]["score"] = json!({"algorithm_cost": ends, "optimal_cost": anything, "ratio": anything});
            file["evidence"]["precision"] = json!({"bits": bits, "exact_bits": "0"});
            prop_assert_eq!(ratiocert::Certificate::from_json(&file.to_string())?.check().is_ok(), holds);
        }
    }

    #[test]
    fn no_trajectory_beats_a_certified_lower_bound(
        delta in prop::sample::select(vec!["sin(4*y1)", "y1 - abs(y1)*y1/2", "max(y1, -2*y1) - 1", "y1/2 + tanh(y2)/4", "2*y1"]),
        steps in prop::collection::vec((-8..8, prop::collection::vec(-1.0..1.0_f64, 30)), 1..5),
        constrained: bool,
    ) {
        let targets: Vec<String> = steps.iter().map(|(target, _)| format!("{target}/4")).collect();
        let more = if constrained { json!({"shape": {"above": 2, "huber_weight": 1, "huber_threshold": 0.5}, "action_set": {"box": {"lower": [-1], "upper": [1]}}}) } else { json!({}) };
        let outcome = run(&with(scalar(delta, "1", 1, &targets.join(" ")), &more), "1/2");
        let free = |a: f64, b: f64| [(4.0 * a).sin(), a - a.abs() * a / 2.0, a.max(-2.0 * a) - 1.0, a / 2.0 + b.tanh() / 4.0, 2.0 * a];
        let which = ["sin", "y1 - ", "max", "y1/2", "2*"].iter().position(|start| delta.starts_with(start)).unwrap();
        for sample in 0..30 {
            let (mut cost, mut last, mut before) = (0.0, 0.0, 0.0);
            for ((target, noise), best) in steps.iter().zip(&outcome.optimal_actions) {
                let action = best[0] + noise[sample] * 3.0 * 0.7_f64.powi(sample as i32);
                let action = if constrained { action.clamp(-1.0, 1.0) } else { action };
                let offset = action - f64::from(*target) / 4.0;
                let huber = if offset.abs() < 0.5 { offset * offset / 2.0 } else { offset.abs() / 2.0 - 0.125 };
                cost += (offset * offset + (action - free(last, before)[which]).powi(2)) / 2.0 + if constrained { offset.max(0.0).powi(2) + huber } else { 0.0 };
                (last, before) = (action, last);
            }
            prop_assert!(cost >= outcome.score.optimal_cost.lower().to_f64() * (1.0 - 1e-12));
        }
    }
}

#[test]
fn every_true_claim_of_the_paper_holds_on_generated_instances() {
    let is_true =
        |path: &std::path::PathBuf| !std::fs::read_to_string(path).unwrap().contains("expected = \"refuted\"");
    let files = std::fs::read_dir(project("claims"))
        .unwrap()
        .flat_map(|folder| std::fs::read_dir(folder.unwrap().path()).unwrap())
        .map(|file| file.unwrap().path());
    let claims: Vec<Claim> =
        files.filter(is_true).map(|path| Claim::read(path).unwrap()).filter(|claim| claim.probe(&[]).is_ok()).collect();
    assert!(claims.len() > 50);
    proptest!(seeded(60), |(bytes in prop::collection::vec(any::<u8>(), 120))| {
        for claim in &claims {
            let found = claim.probe(&bytes)?.counterexample;
            prop_assert!(found.is_none(), "{}", found.unwrap());
        }
    });
}
