//! Every kind of interval holds the true value, and symbolic signs are true.

use super::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const FUNCTIONS: [Function; 7] =
    [Function::Abs, Function::Sqrt, Function::Exp, Function::Log, Function::Sin, Function::Cos, Function::Tanh];

fn operation<S: Scalar>(which: usize, a: &S, b: &S) -> Option<S> {
    match which {
        0 => Some(a.plus(b)),
        1 => Some(a.minus(b)),
        2 => Some(a.times(b)),
        3 => a.over(b).ok(),
        4 => a.real_power(b).ok(),
        5 => Some(a.greater(b)),
        6 => Some(a.lesser(b)),
        7 => Some(a.squared()),
        8 => a.power(-3).ok(),
        9 => Some(a.half()),
        _ => a.apply(FUNCTIONS[which - 10]).ok(),
    }
}

fn number() -> impl Strategy<Value = Rational> {
    let exponent = prop_oneof![6 => Just(0), 2 => -3..3_i64, 1 => -330..330_i64];
    (-60..60_i64, 1..12_u32, exponent).prop_map(|(top, bottom, exponent)| {
        Rational::fraction(top, bottom) * Rational::from(10).power(exponent).unwrap()
    })
}

/// A range that may be unbounded, and a point of it.
fn range() -> impl Strategy<Value = (Enclosure, Rational)> {
    (number(), number(), 0..=4_i64, 0..10).prop_map(|(a, b, share, kind)| {
        let (lower, upper) = if kind < 3 { (a.clone(), a) } else { (a.clone().min(b.clone()), a.max(b)) };
        let point = (&upper - &lower) * Rational::fraction(share, 4) + &lower;
        (
            Enclosure::new(
                if kind == 8 { Extended::NegativeInfinity } else { lower.into() },
                if kind == 9 { Extended::Infinity } else { upper.into() },
            ),
            point,
        )
    })
}

fn holds<S: Numeric>(which: usize, a: &(Enclosure, Rational), b: &(Enclosure, Rational), precision: Precision) -> bool {
    let finer = Precision::new(4 * precision.bits(), 0);
    let Some(coarse) = operation(which, &S::spanning(&a.0, precision), &S::spanning(&b.0, precision)) else {
        return true;
    };
    let (coarse, fine) = (
        coarse.enclosure(),
        operation(which, &Real::lift(&a.1, finer), &Real::lift(&b.1, finer)).map(|fine| fine.enclosure()),
    );
    // The finer enclosure may overhang an end that is exact, but only by its own tiny width.
    fine.is_some_and(|fine| {
        coarse.covers(&fine)
            || (coarse.lower() <= fine.upper() && fine.lower() <= coarse.upper() && fine.relative_width() < 1e-50)
    })
}

proptest! {
    #![proptest_config(Config { cases: 6000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_interval_function_contains_the_value_at_four_times_the_precision(which in 0..17_usize, a in range(), b in range()) {
        prop_assert!(holds::<DoubleInterval>(which, &a, &b, Precision::DOUBLE));
        prop_assert!(holds::<Real>(which, &a, &b, Precision::new(64, 0)));
    }

    #[test]
    fn slopes_over_a_range_hold_every_chord(which in 0..17_usize, start in -30..30_i64, length in 1..20_i64) {
        let [lower, upper] = [start, start + length].map(|end| Real::lift(&Rational::fraction(end, 8), Precision::FINE));
        let image = |x: &Dual<Real>| operation(which, x, &(Dual::int(1) - x.half()));
        if let Some(whole) = image(&Dual::variable(lower.hull(&upper), 0)) {
            let [from, to] = [&lower, &upper].map(|end| image(&Dual::variable(end.clone(), 0)).unwrap().value);
            prop_assert!(!((to - from).over(&(upper - lower))? - whole.slope(0)).sign().is_nonzero());
        }
    }

    #[test]
    fn a_number_reads_back_as_it_was_written(value in number(), digits in 1..20_usize) {
        prop_assert_eq!(&value.to_string().parse::<Rational>()?, &value);
        prop_assert!(value.brief(digits, Rounding::Down).parse::<Rational>()? <= value && value <= value.brief(digits, Rounding::Up).parse()?);
    }

    #[test]
    fn a_symbolic_sign_is_true_wherever_the_hypotheses_are(weights in prop::collection::vec(-2..3_i32, 12), x in 0..9_i32, y in -8..9_i32) {
        fn polynomial<S: Field>(weights: &[i32], x: &S, y: &S) -> S {
            S::sum([S::int(1), x.clone(), y.clone(), x.squared(), x.times(y), y.squared()].into_iter().zip(weights).map(|(term, weight)| term * S::int(*weight)))
        }
        let ring = Ring::new();
        let (first, second) = (ring.variable(Sign::NonNegative), ring.variable(Sign::Unknown));
        ring.assume(&polynomial(&weights[..6], &first, &second), false);
        let [hypothesis, value] = [&weights[..6], &weights[6..]].map(|weights| polynomial(weights, &Rational::from(x).half(), &Rational::from(y).half()).sign());
        let claimed = polynomial(&weights[6..], &first, &second).sign();
        let agrees = claimed == Sign::Unknown || claimed == value || (value == Sign::Zero && !claimed.is_nonzero()) || (!claimed.is_nonzero() && claimed.of_product(value).is_nonnegative());
        prop_assert!(!hypothesis.is_nonnegative() || agrees, "{claimed:?} against {value:?}");
    }
}
