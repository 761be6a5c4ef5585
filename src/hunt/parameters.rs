//! Draws parameter values, favouring the ends of their ranges and the edges of the hypotheses.

use super::source::Source;
use crate::formula::Bindings;
use crate::model::claim::{Assertion, INTEGERS, Subject};
use crate::number::{Enclosure, Field, Precision, Rational};

/// How far an unbounded range is followed.
const FAR: f64 = 1000.0;
const TRIES: usize = 40;

fn draw_integer(range: &Enclosure, source: &mut impl Source) -> Rational {
    let (lower, upper) = (range.lower().to_f64(), range.upper().to_f64().min(range.lower().to_f64() + 24.0));
    let share = if source.chance(0.15) { 1.0 } else { source.unit().powi(2) };
    Rational::near((lower + share * (upper - lower + 1.0)).floor().min(upper), 15)
}

fn draw_real(range: &Enclosure, source: &mut impl Source) -> Rational {
    let lower =
        range.lower().finite().cloned().unwrap_or_else(|| Rational::near(range.upper().to_f64().min(0.0) - FAR, 3));
    let upper =
        range.upper().finite().cloned().unwrap_or_else(|| Rational::near(FAR * (1.0 + lower.to_f64().abs()), 3));
    let (low, high, style, share) = (lower.to_f64(), upper.to_f64(), source.below(8), source.unit());
    let floor = if low > 0.0 { low } else { (high * 1e-4).min(1e-2) };
    let value = match style {
        0 => return lower,
        1 => return upper,
        2 | 3 => low + share * (high - low),
        4 => [0.25, 0.5, 1.0, 2.0][(share * 4.0) as usize],
        _ if low >= 0.0 => floor * (high / floor).powf(share),
        _ => low + share * (high - low),
    };
    Rational::near(value, 4).clamp(lower, upper)
}

fn draw_any(claim: &Assertion, source: &mut impl Source) -> Bindings<Rational> {
    let mut point = Bindings::new();
    for (name, range) in claim.parameters.iter().filter(|(name, _)| !claim.is_infinite(name)) {
        let value = match range.0.exact() {
            Some(value) => value.clone(),
            None if INTEGERS.contains(&name.as_str()) => draw_integer(&range.0, source),
            None => draw_real(&range.0, source),
        };
        point.insert(name.clone(), value);
    }
    if let (Some(m), Some(l), Some(range)) = (point.get("m"), point.get("l"), claim.parameters.get("l"))
        && l < m
    {
        let (name, value) = if range.0.contains(m) { ("l", m.clone()) } else { ("m", l.clone()) };
        point.insert(name.to_owned(), value);
    }
    point
}

/// Whether a point meets the hypotheses, as far as doubles can tell.
pub fn seems_admissible(claim: &Assertion, point: &Bindings<Rational>) -> bool {
    let setting = claim.at::<f64>(point, Precision::DOUBLE);
    let in_ranges =
        point.iter().all(|(name, value)| claim.parameters.get(name).is_none_or(|range| range.0.contains(value)));
    let runs = || claim.about != Subject::Instances || (setting.class().is_ok() && setting.program().is_ok());
    in_ranges && setting.require_all(&claim.assume).is_ok() && runs()
}

/// An admissible point, if one turns up. Now and then it is moved towards one that was not.
pub fn draw(claim: &Assertion, source: &mut impl Source) -> Option<Bindings<Rational>> {
    let mut outside = None;
    for _ in 0..TRIES {
        let mut point = draw_any(claim, source);
        if !seems_admissible(claim, &point) {
            outside = Some(point);
            continue;
        }
        let Some(mut outside) = outside.filter(|_| source.chance(0.5)) else { return Some(point) };
        for _ in 0..1 + source.below(10) {
            let halfway = |(name, value): (&String, &Rational)| {
                let keeps = INTEGERS.contains(&name.as_str()) || *value == outside[name];
                (
                    name.clone(),
                    if keeps { value.clone() } else { Rational::near((value + &outside[name]).half().to_f64(), 7) },
                )
            };
            let middle = point.iter().map(halfway).collect();
            let end = if seems_admissible(claim, &middle) { &mut point } else { &mut outside };
            *end = middle;
        }
        return Some(point);
    }
    None
}
