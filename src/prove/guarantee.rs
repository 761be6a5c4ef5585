//! The closed-form bounds on iROBD's ratio, at an instance's certified constants.
//! `docs/explicit-bound.md` derives the explicit one.

use crate::certificate::constants::Constants;
use crate::error::Result;
use crate::number::{Enclosure, Field, Numeric, Precision, Rational, Real, Scalar, Sign};

/// Closed forms to set a ratio beside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formulas {
    /// What the paper puts inside its O(·). It is not a bound.
    pub paper: Option<Enclosure>,
    /// A true bound on iROBD's ratio.
    pub explicit: Enclosure,
}

/// max{1/λ, (m + λ)/(m + (1 − α²)λ)}, where its denominator is positive.
fn undelayed(m: &Real, alpha: &Real, lambda: &Real) -> Result<Real> {
    let margin = (Real::int(1) - alpha.squared()) * lambda + m;
    require!(margin.sign() == Sign::Positive, Undecided, "m + (1 − α²)·λ is not positive");
    Ok(Real::int(1).over(lambda)?.greater(&(m + lambda).over(&margin)?))
}

/// `linear` chooses between the paper's two theorems: α = Σ Lᵢ for a linear δ, and p·max Lᵢ otherwise.
pub fn formulas(
    m: &Real,
    l: &Real,
    slopes: &[Real],
    delay: usize,
    lambda: &Rational,
    linear: bool,
) -> Result<Formulas> {
    require!(delay <= crate::limits::POWER, Undecided, "the delay is too long");
    let (lambda, alpha) = (Real::lift(lambda, Precision::new(128, 1024)), Real::sum(slopes.iter().cloned()));
    let mut response = vec![Real::int(1)];
    while response.len() < delay {
        response.push(Real::sum(slopes.iter().zip(response.iter().rev()).map(|(slope, earlier)| slope * earlier)));
    }
    let tail = |lag: usize| Real::sum(response[delay.saturating_sub(lag)..delay].iter().cloned());
    let switching =
        if delay == 0 { Real::int(1) } else { Real::sum(slopes.iter().zip(1..).map(|(slope, lag)| tail(lag) * slope)) };
    let explicit = (&lambda + &(tail(delay).squared() * l + switching.squared())) * undelayed(m, &alpha, &lambda)?;
    let steepest = slopes.iter().fold(Real::zero(), |most, slope| most.greater(slope));
    let alpha = if linear { alpha } else { Real::int(slopes.len() as i32) * steepest };
    let paper = undelayed(m, &alpha, &lambda)
        .and_then(|factor| Ok((Real::int(2) * alpha.squared() + l).power(delay as i64)? * factor));
    let short = |value: Real| value.enclosure().shortened(15);
    Ok(Formulas { paper: paper.ok().map(short), explicit: short(explicit) })
}

/// The formulas for an instance, or the hypothesis that it does not meet.
pub fn for_instance(constants: &Constants, lambda: &Rational) -> Result<Formulas> {
    let instance = &constants.instance;
    require!(instance.action_set.is_none(), Undecided, "the instance has an action set");
    let slopes: Option<Vec<&Rational>> = constants.lipschitz.iter().map(|constant| constant.upper().finite()).collect();
    let slopes = slopes
        .filter(|_| constants.region.is_none())
        .ok_or_else(|| error!(Undecided, "no global Lipschitz constant of δ was found"))?;
    let real = |value: &Enclosure| Real::spanning(value, Precision::new(128, 1024));
    let slopes: Vec<Real> = slopes.into_iter().map(|slope| real(&Enclosure::point(slope.clone()))).collect();
    formulas(
        &real(&constants.m),
        &real(&constants.l),
        &slopes,
        instance.delay(),
        lambda,
        instance.switching.affine.is_some(),
    )
}
