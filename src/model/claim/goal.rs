//! A claim's inequality in the linear form that proofs work with.

use super::{Atom, Part, Quantities, Quantity, Who};
use crate::error::Result;
use crate::formula::{Combination, Term};
use crate::model::Class;
use crate::number::{Scalar, Sign};

/// A weighted sum of quantities of one step, which is to be shown nonnegative.
#[derive(Clone, Debug)]
pub struct Goal<S> {
    pub terms: Combination<S, Atom<S>>,
    /// Whether only its total over the steps need be nonnegative.
    pub summed: bool,
    /// Whether it is the claim's margin itself, rather than something that implies its sign.
    pub exact: bool,
}

impl<S: Scalar> Goal<S> {
    /// The ratio is at most `ratio`.
    pub fn of_ratio(class: &Class<S>, ratio: &S) -> Self {
        Self::of_costs(Quantities { memory: class.memory(), delay: class.delay.0 }, ratio, &S::int(-1))
    }

    /// Σ (`comparator`·OPT_t + `algorithm`·ALG_t) ≥ 0.
    fn of_costs(language: Quantities, comparator: &S, algorithm: &S) -> Self {
        let weighted = |(who, factor): (Who, &S)| {
            [Part::Hitting, Part::Switching]
                .map(|part| language.cost_of::<S>(who, part))
                .map(|(weight, atom)| (weight * factor, atom))
        };
        Self {
            terms: [(Who::Comparator, comparator), (Who::Algorithm, algorithm)]
                .into_iter()
                .flat_map(weighted)
                .collect(),
            summed: true,
            exact: false,
        }
    }

    /// A goal that implies `margin` ≥ 0.
    pub fn of_margin(margin: &Quantity<S>, language: Quantities) -> Result<Self> {
        let (mut constant, mut by_ratio, mut totals, mut steps) = (S::zero(), None, Vec::new(), Vec::new());
        let mut exact = true;
        for (weight, atom) in margin.linear()? {
            match atom {
                None => constant = constant + weight,
                Some(Atom::Ratio) => by_ratio = Some(by_ratio.unwrap_or_else(S::zero) + weight),
                Some(Atom::Cost(who, part)) => {
                    totals.extend([language.cost_of::<S>(*who, *part)].map(|(factor, atom)| (factor * &weight, atom)))
                }
                Some(Atom::Total(summand)) => {
                    let inner = Self::of_margin(&Term::Scaled(weight, summand.clone()), language)?;
                    exact &= inner.exact;
                    totals.extend(inner.terms);
                }
                Some(atom) => steps.push((weight, atom.clone())),
            }
        }
        let kinds = [by_ratio.is_some(), !totals.is_empty(), !steps.is_empty()];
        require!(
            kinds.into_iter().filter(|used| *used).count() <= 1,
            Undecided,
            "a proof cannot mix the ratio, totals and quantities of one step"
        );
        if let Some(by_ratio) = by_ratio {
            // Multiplying through by OPT is safe at OPT = 0 too: the goal then forces ALG = 0, and
            // it cannot hold on every instance unless the bound on the ratio is at least 1.
            require!(
                by_ratio.sign() == Sign::Negative,
                Undecided,
                "only an upper bound on the ratio can be proved this way"
            );
            return Ok(Self::of_costs(language, &constant, &by_ratio));
        }
        require!(constant.sign().is_nonnegative(), Undecided, "the constant term is not known to be nonnegative");
        Ok(Self { summed: !totals.is_empty(), exact: exact && constant.is_zero(), terms: [totals, steps].concat() })
    }
}
