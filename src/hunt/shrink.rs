//! Makes a counterexample small: a short horizon, one dimension and simple numbers.

use super::candidate::{Candidate, Gene};
use super::round::{self, Find, Style};
use super::source::stream;
use super::trial::{Trial, is_suspicious};
use crate::formula::Bindings;
use crate::model::claim::{Assertion, INTEGERS};
use crate::number::Rational;
use crate::prove::claim::refutation;
use rayon::prelude::*;

/// Rounds spent looking afresh for a counterexample of each short horizon.
const FRESH_ROUNDS: u64 = 400;

struct Shrinker<'a> {
    claim: &'a Assertion,
    find: Find,
}

/// Simpler numbers near a value, the simplest first.
fn simpler(value: f64) -> impl Iterator<Item = f64> {
    let rounded = [1.0, 2.0, 4.0, 10.0, 100.0, 1e4].map(|scale: f64| (value * scale).round() / scale + 0.0);
    [0.0, value.signum()].into_iter().chain(rounded).take_while(move |simple| *simple != value)
}

fn simpler_fractions(value: &Rational) -> Vec<Rational> {
    let near = [(1, 2), (1, 5), (1, 20), (1, 200), (1, 5000)]
        .map(|(top, bottom)| value.abs() * Rational::fraction(top, bottom))
        .map(|room| Rational::simplest_between(&(value - &room), &(value + &room)));
    [0.into(), 1.into(), 2.into(), Rational::fraction(1, 2)]
        .into_iter()
        .chain(near)
        .take_while(|simple| simple != value)
        .collect()
}

fn numbers(candidate: &mut Candidate) -> Vec<&mut f64> {
    let genes = candidate
        .maps
        .iter_mut()
        .chain(&mut candidate.curvatures)
        .flat_map(|Gene { shares, twist }| shares.iter_mut().chain([twist]));
    let bend = candidate.bend.iter_mut().flat_map(|bend| [&mut bend.share, &mut bend.knot]);
    genes.chain(bend).chain([&mut candidate.start]).chain(&mut candidate.targets).collect()
}

impl Shrinker<'_> {
    /// Keeps a change if the checker confirms that the claim still fails.
    fn attempt(&mut self, mut point: Bindings<Rational>, mut candidate: Option<Candidate>) -> bool {
        let certificate = match &mut candidate {
            None => refutation(self.claim, &point, None).ok(),
            Some(candidate) => {
                point.extend(
                    [("T", candidate.horizon()), ("d", candidate.dimension())]
                        .map(|(name, size)| (name.to_owned(), Rational::of_count(size))),
                );
                let usable = point.get("p").is_none_or(|memory| memory.to_count() == Some(candidate.maps.len()))
                    && super::parameters::seems_admissible(self.claim, &point);
                let trial = usable.then(|| Trial::new(self.claim, point.clone()).ok()).flatten();
                trial.and_then(|mut trial| {
                    trial
                        .score(candidate)
                        .is_ok_and(|score| is_suspicious(self.claim.holds.relation, score))
                        .then(|| trial.confirm(candidate))?
                })
            }
        };
        certificate.map(|certificate| self.find = Find { point, candidate, certificate }).is_some()
    }

    fn change(&mut self, change: impl FnOnce(&mut Candidate)) -> bool {
        let Some(mut candidate) = self.find.candidate.clone() else { return false };
        change(&mut candidate);
        Some(&candidate) != self.find.candidate.as_ref()
            && !candidate.targets.is_empty()
            && self.attempt(self.find.point.clone(), Some(candidate))
    }

    fn horizon(&self) -> usize {
        self.find.candidate.as_ref().map_or(0, Candidate::horizon)
    }

    fn drop_steps(&mut self) {
        let without = |step: usize| {
            move |candidate: &mut Candidate| {
                let size = candidate.dimension();
                candidate.targets.drain(step * size..(step + 1) * size);
                if candidate.curvatures.len() > 1 {
                    candidate.curvatures.remove(step);
                }
            }
        };
        while self.horizon() > 1 && (self.change(without(self.horizon() - 1)) || self.change(without(0))) {}
    }

    /// Dropping steps cannot leave one kind of counterexample for another, but a new search can.
    fn search_afresh(&mut self, seed: u64) {
        let longest = self.horizon()
            - usize::from(self.find.candidate.as_ref().is_some_and(|candidate| candidate.dimension() == 1));
        for horizon in [1, 2, 3, 5].into_iter().filter(|horizon| *horizon <= longest) {
            let style = Style { horizon: Some(horizon), single: false };
            let found = (0..FRESH_ROUNDS)
                .into_par_iter()
                .find_map_first(|round| round::run(self.claim, style, &mut stream(!seed, round)).ok()?.find);
            if let Some(find) =
                found.filter(|find| find.candidate.as_ref().is_some_and(|candidate| candidate.horizon() <= horizon))
            {
                self.find = find;
                return;
            }
        }
    }

    fn simplify_parameters(&mut self) {
        for name in self.find.point.clone().into_keys().filter(|name| !["T", "d"].contains(&name.as_str())) {
            let value = self.find.point[&name].clone();
            let options = if INTEGERS.contains(&name.as_str()) {
                (0..value.to_count().unwrap_or(0).min(32)).map(Rational::of_count).collect()
            } else {
                simpler_fractions(&value)
            };
            options.into_iter().any(|simple| {
                let (mut point, mut candidate) = (self.find.point.clone(), self.find.candidate.clone());
                candidate
                    .iter_mut()
                    .filter(|_| name == "p")
                    .for_each(|candidate| candidate.maps.truncate(simple.to_count().unwrap_or(1).max(1)));
                // Where l = m the two move together, or neither could rise.
                let twins = ["m", "l"].contains(&name.as_str()) && point.get("l") == point.get("m");
                point.extend(["m", "l"].into_iter().filter(|_| twins).map(|name| (name.to_owned(), simple.clone())));
                point.insert(name.clone(), simple);
                self.attempt(point, candidate)
            });
        }
    }

    fn simplify_candidate(&mut self) {
        self.change(|candidate| candidate.bend = None);
        self.change(|candidate| candidate.confined = false);
        self.change(|candidate| candidate.stiffness = 1.0);
        self.change(|candidate| candidate.curvatures.truncate(1));
        self.change(|candidate| {
            let largest = candidate
                .targets
                .iter()
                .copied()
                .max_by(|a, b| a.abs().total_cmp(&b.abs()))
                .filter(|largest| *largest != 0.0)
                .unwrap_or(1.0);
            candidate.targets.iter_mut().for_each(|target| *target /= largest);
        });
        let values: Vec<f64> = self.find.candidate.clone().iter_mut().flat_map(numbers).map(|value| *value).collect();
        for (index, value) in values.into_iter().enumerate().take(200) {
            simpler(value).any(|simple| self.change(|candidate| *numbers(candidate)[index] = simple));
        }
    }
}

pub fn shrink(claim: &Assertion, find: Find, seed: u64) -> Find {
    let mut shrinker = Shrinker { claim, find };
    shrinker.drop_steps();
    shrinker.search_afresh(seed);
    for _ in 0..2 {
        shrinker.simplify_candidate();
        shrinker.simplify_parameters();
    }
    shrinker.drop_steps();
    shrinker.find
}
