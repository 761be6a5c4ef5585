//! `hunt`. Every search here is limited by a count of candidates, never by the clock.

use crate::support::*;
use ratiocert::{Claim, HuntOptions, Hunted, Shard, Verdict, hunt};
use std::time::Duration;

fn options(seed: u64, candidates: u64) -> HuntOptions {
    let mut options = HuntOptions::default();
    (options.seed, options.candidates, options.time_limit) = (seed, Some(candidates), Duration::MAX);
    options
}

fn hunt_text(holds: &str, rest: &str) -> Hunted {
    hunt(&Claim::from_toml(&format!("id = 'test'\nholds = '{holds}'\n{rest}")).unwrap(), &options(0, 100_000)).unwrap()
}

#[test]
fn the_false_claims_of_the_paper_fall_to_short_counterexamples() {
    for id in ["corollary-2", "theorem-1-constant-1", "appendix-nonlinear-lemma-2"] {
        for seed in 0..10 {
            let found = hunt(&paper_claim(id), &options(seed, 1_000_000))
                .unwrap()
                .certificate
                .unwrap()
                .counterexample()
                .unwrap();
            assert!(found.instance.unwrap().horizon() <= 3, "{id}, seed {seed}");
        }
    }
}

#[test]
fn a_bound_just_below_the_worst_ratio_is_refuted_and_one_just_above_is_certified() {
    for (l, slope, delay, lambda, worst) in
        [("1", "1", 0, "1/2", 1.5625), ("2", "1", 2, "1/2", 12.399_26), ("1", "2", 3, "1/5", 362.0)]
    {
        let point = format!("[parameters]\nm = 1\nl = '{l}'\nL = '{slope}'\nk = {delay}\nlambda = '{lambda}'");
        assert_eq!(hunt_text(&format!("ratio <= 0.98*{worst}"), &point).verdict, Verdict::Refuted);
        assert_eq!(hunt_text(&format!("ratio <= 1.001*{worst}"), &point).verdict, Verdict::Certified);
    }
}

#[test]
fn a_tight_bound_is_not_refuted_by_rounding() {
    // With δ = 0 the ratio is exactly 1 + m on every instance with l = m.
    let hunted = hunt_text("ratio <= 1 + l", "[parameters]\nm = ['1/3', 7]\nl = ['1/3', 7]\nL = 0\nk = 1\nlambda = 1");
    assert!(hunted.verdict == Verdict::Tested && (hunted.closest.unwrap() - 1.0).abs() < 1e-6);
}

#[test]
fn hitting_and_switching_costs_can_be_claimed_apart() {
    let point = "[parameters]\nm = 1\nl = 2\nL = 1\nk = 0\nlambda = 1";
    assert_eq!(
        hunt_text("hitting_cost + switching_cost <= comparator_hitting_cost + 2.01*comparator_switching_cost", point)
            .verdict,
        Verdict::Certified
    );
    assert_eq!(
        hunt_text("hitting_cost + switching_cost <= comparator_hitting_cost + 1.9*comparator_switching_cost", point)
            .verdict,
        Verdict::Refuted
    );
}

#[test]
fn limits_on_the_targets_are_respected_and_reached() {
    // Nothing is revealed, so the cost is ½·Σ v², at most ½·(1 + 4 + 4 + 4) under these limits.
    let point = "switching = 'scalar'\n[parameters]\nm = 1\nl = 1\nalpha = 0\nk = 4\nT = 4\nd = 1\nlambda = 1\ntarget_size = 2\ntarget_rate = ['1/2', 1]";
    assert_eq!(hunt_text("cost <= 8", point).verdict, Verdict::Tested);
    assert_eq!(hunt_text("cost <= 6.49", point).verdict, Verdict::Refuted);
}

#[test]
fn theorem_1_of_shi_et_al_needs_a_lambda_of_at_most_one() {
    let verdict =
        |name: &str| hunt(&Claim::read(project("examples/files").join(name)).unwrap(), &options(0, 100_000)).unwrap();
    let refuted = verdict("shi-theorem-1.toml").certificate.unwrap().counterexample().unwrap();
    assert!(refuted.parameters["lambda"] > number("1"));
    assert_eq!(verdict("shi-theorem-1-region.toml").verdict, Verdict::Proved);
}

#[test]
fn the_result_does_not_depend_on_the_number_of_threads() {
    let desk = Desk::new();
    for line in [
        "hunt theorem-1-constant-1 --seed 5 --json",
        "hunt theorem-1-paper-form --candidates 50000 --seconds 1e6 --json",
    ] {
        let [one, three] =
            ["1", "3"].map(|threads| finish(desk.command(line).env("RAYON_NUM_THREADS", threads)).json());
        assert!(one == three && one["tried"].as_u64() > Some(0));
    }
}

#[test]
fn shards_try_different_candidates() {
    let closest = |number| {
        let mut options = options(0, 10_000);
        (options.shard, options.programs) = (Shard::new(number, 2).unwrap(), false);
        hunt(&paper_claim("theorem-1-paper-form"), &options).unwrap().closest
    };
    assert!(closest(1) != closest(2) && closest(0) == closest(2));
}

#[test]
fn a_fuzz_artifact_becomes_a_shrunk_certificate() {
    let claim = paper_claim("corollary-2");
    let bytes = (0..4000_u32)
        .map(|seed| {
            (0..40)
                .map(|index| ((40 * seed + index).wrapping_pow(3).wrapping_mul(2_654_435_761) >> 24) as u8)
                .collect::<Vec<_>>()
        })
        .find(|bytes| claim.probe(bytes).unwrap().counterexample.is_some())
        .unwrap();
    let desk = Desk::new();
    let found = desk.write("crash", bytes).run("hunt corollary-2 --artifact crash --out finds --json").expect(1).json();
    assert_eq!(found["parameters"]["T"], "1");
    desk.run("check finds").expect(0);
    desk.write("harmless", "").run("hunt corollary-2 --artifact harmless").expect(3);
}
