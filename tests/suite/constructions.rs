//! The lower bounds on every online algorithm.

use crate::support::*;
use ratiocert::{Constructed, Construction, Rational};

fn build(construction: Construction, values: &[(&str, &str)]) -> Constructed {
    construction.build(values.iter().map(|(name, value)| (*name, number(value)))).unwrap()
}

#[test]
fn the_exponential_bound_is_exact_at_a_delay_of_a_thousand() {
    let expected = (0..1000).fold(Rational::from(0), |sum, _| sum * number("9/4") + number("1"));
    assert_eq!(build(Construction::Exponential, &[("alpha", "3/2"), ("k", "1000")]).ratio.finite(), Some(&expected));
}

#[test]
fn the_strongest_targets_reach_the_largest_singular_value() {
    // For G = [[1, 0], [2, 1]], ‖G‖² = 3 + 2√2.
    let ratio = build(Construction::Strongest, &[("k", "2")]).ratio;
    assert!((ratio.to_f64() - (4.0 + 8_f64.sqrt())).abs() < 1e-14);
    let [strong, printed] = [Construction::Strongest, Construction::Exponential]
        .map(|construction| build(construction, &[("k", "200")]).ratio);
    assert!(strong > printed);
}

#[test]
fn the_sine_example_is_resolved_at_any_width() {
    assert_near(&build(Construction::Sine, &[]).optimal_cost.unwrap(), 0.010_185_935_976_3, 1e-6);
    let narrow = build(Construction::Sine, &[("gamma", "1e-30")]);
    assert_eq!(narrow.forced_cost.exact(), Some(&number("1")));
    assert_near(&narrow.comparator_cost, 1.5e-60, 1e-14);
    // In the limit the steps before the drop cost 5/8 of a half, its own step a half and the last a quarter.
    assert_near(&narrow.optimal_cost.unwrap(), (5.0 / 16.0 + 0.75) * 1e-60, 1e-6);
    assert!(narrow.certificates[1].to_string().contains("[3.1415926535"), "{}", narrow.certificates[1]);
}

#[test]
fn finite_instances_approach_the_matching_bound() {
    let limit = 2.0 + 5_f64.sqrt();
    let gaps = ["1", "3", "9"].map(|steps| limit - build(Construction::Matching, &[("n", steps)]).ratio.to_f64());
    assert!(gaps[0] > gaps[1] && gaps[1] > gaps[2] && (0.0..1e-6).contains(&gaps[2]), "{gaps:?}");
}

#[test]
fn the_drone_is_unbounded_until_its_drag_is_clipped() {
    let drone = build(Construction::Drone, &[]);
    assert!((drone.ratio.to_f64() - (1.0 + 9900.0 * 9900.0 / 20402.0)).abs() < 1e-9);
    assert!(
        drone.certificates[1].to_string().contains("1/C2) in each past action is [0.99999999999, 1]"),
        "{}",
        drone.certificates[1]
    );
}
