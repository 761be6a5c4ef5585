//! `worst` and `tune`, against values from CVXPY and PEPit.

use crate::support::*;
use ratiocert::{Algorithm, EvalOptions, Extended, Finding, InstanceClass, Policy, WorstCase, evaluate, tune, worst};

fn class(m: &str, l: &str, slope: &str, delay: usize) -> InstanceClass {
    InstanceClass::lipschitz(number(m), l.parse::<Extended>().unwrap(), vec![number(slope)], delay).unwrap()
}

#[track_caller]
fn assert_brackets(found: &WorstCase, reference: f64, accuracy: f64, width: f64) {
    let (lower, upper) = (found.ratio.lower().to_f64(), found.ratio.upper().to_f64());
    assert!(
        (upper / reference - 1.0).abs() <= accuracy && upper / lower - 1.0 <= width,
        "{} against {reference}",
        found.ratio
    );
}

#[test]
fn all_horizons() {
    let rows = [
        ("1", "1", "1", 0, "1/2", 1.5625),
        ("1", "2", "1", 0, "1/2", 1.666_667),
        ("1", "1", "1", 1, "1/2", 4.0625),
        ("1", "2", "1", 1, "1/2", 5.718_724),
        ("1", "2", "1", 2, "1/2", 12.399_26),
        ("1", "1", "1", 3, "1/2", 13.25),
        ("1", "2", "3/2", 2, "1/4", 36.347_85),
        ("1", "2", "3/2", 4, "1/4", 264.139),
        ("1", "4", "1/2", 3, "1", 13.445_21),
        ("1/4", "1/4", "1/4", 5, "1", 1.443_739),
        ("1", "1", "2", 3, "1/5", 362.0),
        ("1", "10", "1", 8, "1/2", 664.5755),
        ("1", "10000", "1", 0, "0.618034", 1.618),
        ("1", "inf", "1", 0, "0.618034", 1.618_034),
    ];
    for (m, l, slope, delay, lambda, reference) in rows {
        assert_brackets(
            &worst(&class(m, l, slope, delay), &irobd(lambda)).unwrap(),
            reference,
            1e-5,
            if delay <= 4 { 0.01 } else { 0.05 },
        );
    }
}

#[test]
fn one_horizon() {
    let rows = [
        ("1", 1, "1/2", [4.451_06, 5.6627, 5.6971, 5.718]),
        ("1", 2, "1/2", [6.236_07, 8.411_19, 9.9915, 11.466]),
        ("3/2", 2, "1/4", [9.0, 17.0652, 27.879, 33.404]),
    ];
    for (slope, delay, lambda, references) in rows {
        for (horizon, reference) in [2, 3, 4, 6].into_iter().zip(references) {
            assert_brackets(
                &worst(&class("1", "2", slope, delay).with_horizon(horizon).unwrap(), &irobd(lambda)).unwrap(),
                reference,
                2e-4,
                1e-3,
            );
        }
    }
}

#[test]
fn m2m_is_bounded_for_the_identity_only() {
    let m2m = Algorithm::m2m().with([]).unwrap();
    for (delay, reference) in [(1, 12.0), (2, 12.25), (4, 33.0), (8, 129.0)] {
        let identity = InstanceClass::linear(number("1"), number("2"), vec![number("1")], delay).unwrap();
        assert_brackets(&worst(&identity, &m2m).unwrap(), reference, 1e-5, 0.05);
    }
    let any_map = worst(&class("1", "2", "1", 1), &m2m).unwrap();
    assert_eq!((any_map.finding, any_map.ratio.lower()), (Finding::NoFiniteBound, &Extended::Infinity));
}

#[test]
fn no_finite_bound_comes_with_a_large_witness() {
    for (class, lambda) in
        [(class("1", "2", "3", 1), "2"), (class("1", "1", "2", 0), "1"), (class("1", "inf", "1", 1), "1/2")]
    {
        let found = worst(&class, &irobd(lambda)).unwrap();
        assert!(
            found.finding == Finding::NoFiniteBound && found.upper.is_none() && found.ratio.lower().to_f64() >= 1e6,
            "{}",
            found.ratio
        );
    }
}

#[test]
fn tuning() {
    for (slope, delay, lambda, reference) in
        [("1", 1, 0.658, 5.453_38), ("1", 2, 0.198, 11.821), ("3/2", 2, 0.175, 35.6834)]
    {
        let tuned = tune(&class("1", "2", slope, delay), &Algorithm::irobd()).unwrap();
        assert!((tuned.policy.parameter("lambda").unwrap().to_f64() - lambda).abs() < 1e-3);
        assert_brackets(&tuned.worst, reference, 1e-5, 0.01);
    }
    let anchored = Algorithm::anchored_irobd();
    let by_hand = anchored.with([("lambda", number("0.9")), ("lambda2", number("0.45"))]).unwrap();
    assert_brackets(&worst(&class("1", "2", "1", 1), &by_hand).unwrap(), 5.420_635, 1e-5, 0.01);
    assert!(tune(&class("1", "2", "1", 1), &anchored).unwrap().worst.ratio.upper().to_f64() < 5.420_635);
}

#[test]
fn a_quadratic_witness_is_an_instance_that_eval_accepts() {
    let found = worst(&class("1", "1", "2", 3), &irobd("1/5")).unwrap();
    let score = evaluate(found.instance().unwrap(), irobd("1/5"), &EvalOptions::default()).unwrap().score;
    assert!(found.ratio.lower() <= score.ratio.lower() && score.ratio.upper() <= found.ratio.upper());
}

#[test]
fn longer_memory_gets_a_valid_bracket() {
    let class = InstanceClass::lipschitz(number("1"), number("2"), vec![number("1/2"), number("1/2")], 2).unwrap();
    let found = worst(&class, &irobd("1/2")).unwrap();
    assert!(
        found.finding == Finding::Bounded
            && found.instance().unwrap().memory() == 2
            && found.ratio.relative_width() < 0.5
    );
}

#[test]
fn a_users_algorithm_with_two_registers_gets_what_irobd_gets() {
    let rules = "name = 'twin'\naction = 'out'\n[observe]\nx = 'prox(delta(x), lambda)'\nout = 'prox(delta(x), lambda)'\n[forecast]\nx = 'delta(x)'\nout = 'delta(x)'";
    let twin: Policy = Algorithm::from_toml(rules).unwrap().with([("lambda", number("1/2"))]).unwrap();
    assert_brackets(&worst(&class("1", "2", "1", 2).with_horizon(4).unwrap(), &twin).unwrap(), 9.9915, 2e-4, 1e-3);
}

#[test]
fn a_constant_map_is_a_class_too() {
    // With δ = 0 and a delay the algorithm stays at 0, and pays 1 + l times the optimum.
    assert_brackets(&worst(&class("1", "3", "0", 2), &irobd("1")).unwrap(), 4.0, 1e-5, 0.01);
}

#[test]
fn witnesses_stay_sharp_when_the_costs_can_be_very_steep() {
    for l in ["1000", "inf"] {
        let found = worst(&class("1", l, "2", 0).with_horizon(3).unwrap(), &irobd("1/5")).unwrap();
        assert!(found.ratio.relative_width() < 1e-3, "{}", found.ratio);
    }
}
