//! A claim at one choice of its parameters: the hypotheses, and the class that they describe.

use super::{Assertion, Family, Quantities, Quantity};
use crate::error::{Locate, Result};
use crate::formula::{Bindings, Comparison, Compiler, Plain};
use crate::limits;
use crate::message::quoted;
use crate::model::{Class, Maps, Program};
use crate::number::{Count, Extended, Field, Precision, Rational, Real, Ring, Scalar, Sign, Symbolic};

/// The parameters that are whole numbers.
pub const INTEGERS: [&str; 5] = ["k", "p", "T", "d", "n"];

/// Whether the checker reads this name when it decides which instances the claim covers.
pub(super) fn is_structural(name: &str, claim: &Assertion) -> bool {
    let per_lag = name.strip_prefix('L').is_some_and(|lag| lag.chars().all(|letter| letter.is_ascii_digit()));
    let alpha = name == "alpha" && claim.switching != Family::Lipschitz;
    let lambda = name == "lambda" && claim.about.is_control();
    INTEGERS.contains(&name) || per_lag || alpha || lambda || ["m", "l", "target_size", "target_rate"].contains(&name)
}

/// A claim with a value, numeric or symbolic, for each parameter.
pub struct Setting<'a, S> {
    pub claim: &'a Assertion,
    pub values: Bindings<S>,
    pub precision: Precision,
}

impl Assertion {
    /// The claim at these values, whether or not they meet its hypotheses.
    pub fn at<S: Scalar>(&self, point: &Bindings<Rational>, precision: Precision) -> Setting<'_, S> {
        Setting::new(
            self,
            point.iter().map(|(name, value)| (name.clone(), S::lift(value, precision))).collect(),
            precision,
        )
    }

    /// Whether a parameter is fixed at infinity, as `l` may be, and so takes no value.
    pub fn is_infinite(&self, name: &str) -> bool {
        self.parameters.get(name).is_some_and(|range| *range.0.lower() == Extended::Infinity)
    }

    /// Whether the claim is `ratio >= bound`, so that a greater ratio can only help it.
    pub fn bounds_ratio_from_below(&self) -> bool {
        let Comparison { smaller, relation, larger, .. } = &self.holds;
        larger.as_name() == Some("ratio")
            && *relation != crate::formula::Relation::Equal
            && !self.define.reach(smaller.names()).contains("ratio")
    }

    /// The claim at a point that is shown to lie in its ranges and to meet its assumptions.
    pub fn admit(&self, point: &Bindings<Rational>) -> Result<Setting<'_, Real>> {
        for (name, range) in self.parameters.iter().filter(|(name, _)| !self.is_infinite(name)) {
            let value =
                point.get(name).ok_or_else(|| error!(Rejected, "the parameter {} has no value", quoted(name)))?;
            require!(range.0.contains(value), Rejected, "{name} = {value} is outside the claim's range");
        }
        for (name, value) in point {
            let free = ["T", "d"].contains(&name.as_str());
            require!(
                (free || self.parameters.contains_key(name)) && !self.is_infinite(name),
                Rejected,
                "the claim has no parameter {}",
                quoted(name)
            );
            require!(
                !INTEGERS.contains(&name.as_str()) || value.to_count().is_some(),
                Rejected,
                "{name} = {value} is not a whole number"
            );
        }
        let setting = self.at(point, Precision::FINE);
        setting.require_all(&self.assume)?;
        Ok(setting)
    }

    /// The claim with a variable for each parameter that `fixed` does not give. The ring assumes the
    /// ranges, m > 0, l ≥ m and the claim's assumptions.
    pub fn in_ring(&self, ring: &Ring, fixed: &Bindings<Rational>) -> Result<Setting<'_, Symbolic>> {
        let mut setting = self.at::<Symbolic>(fixed, Precision::FINE);
        let lift = |value| Symbolic::lift(value, Precision::FINE);
        for (name, range) in
            self.parameters.iter().filter(|(name, _)| !fixed.contains_key(*name) && !self.is_infinite(name))
        {
            let (lower, upper) = (range.0.lower().finite(), range.0.upper().finite());
            let value = match range.0.exact() {
                Some(value) => lift(value),
                None if INTEGERS.contains(&name.as_str()) => ring.counter(),
                None if lower.is_some_and(|lower| lower.sign() == Sign::Positive) => ring.variable(Sign::Positive),
                None => ring.variable(Sign::Unknown),
            };
            lower.iter().for_each(|lower| ring.assume(&value.minus(&lift(lower)), false));
            upper.iter().for_each(|upper| ring.assume(&lift(upper).minus(&value), false));
            setting.values.insert(name.clone(), value);
        }
        if let (true, Some(m)) = (self.about == super::Subject::Instances, setting.values.get("m")) {
            ring.assume(m, true);
            if let Some(l) = setting.values.get("l") {
                ring.assume(&l.minus(m), false);
                ring.assume(l, true);
            }
        }
        setting.assume_all(ring, &self.assume)?;
        setting.values = setting.values.into_iter().map(|(name, value)| (name, value.settled())).collect();
        Ok(setting)
    }
}

impl Setting<'_, Symbolic> {
    pub fn assume_all(&self, ring: &Ring, assumptions: &[Comparison]) -> Result<()> {
        assumptions.iter().try_for_each(|assumption| {
            let margin = self.plain_margin(assumption)?;
            ring.assume(&margin, assumption.relation == crate::formula::Relation::Below);
            Ok(())
        })
    }
}

impl<'a, S: Scalar> Setting<'a, S> {
    /// The memory is 1 unless it is given.
    pub fn new(claim: &'a Assertion, mut values: Bindings<S>, precision: Precision) -> Self {
        if !claim.parameters.contains_key("p") {
            values.entry("p".to_owned()).or_insert_with(|| S::int(1));
        }
        Self { claim, values, precision }
    }

    /// For formulas in the parameters and the claim's definitions.
    pub fn compiler(&self) -> Compiler<'_, S, Plain> {
        Compiler::plain(&self.values, self.precision).with(&self.claim.define)
    }

    pub fn plain_margin(&self, comparison: &Comparison) -> Result<S> {
        self.compiler().margin(comparison)?.evaluate(&mut |never| match *never {})
    }

    pub fn require_all(&self, assumptions: &[Comparison]) -> Result<()> {
        assumptions.iter().try_for_each(|assumption| {
            require!(
                assumption.relation.holds(self.plain_margin(assumption)?.sign()),
                Rejected,
                "the hypothesis “{assumption}” is not met"
            );
            Ok(())
        })
    }

    pub fn value(&self, name: &str) -> Result<&S> {
        self.values.get(name).ok_or_else(|| error!(Input, "the parameter `{name}` has no finite value"))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        let count = self.value(name)?.as_integer().and_then(|count| usize::try_from(count).ok());
        count.ok_or_else(|| error!(Undecided, "the parameter `{name}` must be fixed at a whole number here"))
    }

    /// The bound on the sum of the norms of a linear δ, if the claim has one.
    pub fn norm_budget(&self) -> Option<&S> {
        self.values.get("alpha").filter(|_| self.claim.switching == Family::Linear)
    }

    /// A class that holds every instance of which the claim speaks, action sets apart.
    pub fn class(&self) -> Result<Class<S>> {
        let memory = self.count("p")?;
        limits::at_most(memory, limits::MEMORY, "the memory")?;
        let constant = |lag: usize| {
            let common = self.values.get("L").or(self.norm_budget());
            let bound = [self.values.get(&format!("L{lag}")), self.norm_budget()].into_iter().flatten();
            Ok(bound.fold(common.map_or_else(|| self.value("L"), Ok)?.clone(), |least, other| least.lesser(other)))
        };
        let switching = match self.claim.switching {
            Family::Scalar if memory == 1 => Maps::Scalar(vec![self.value("alpha")?.clone()]),
            Family::Scalar => return Err(error!(Input, "switching = \"scalar\" needs p = 1")),
            Family::Lipschitz | Family::Linear => Maps::Lipschitz((1..=memory).map(constant).collect::<Result<_>>()?),
        };
        let class = Class {
            m: self.value("m")?.clone(),
            l: self.values.get("l").cloned(),
            switching,
            delay: Count(self.count("k")?),
        };
        class.validate().map_err(|error| error.with_kind(crate::error::ErrorKind::Undefined))?;
        Ok(class)
    }

    pub fn program(&self) -> Result<Program<S>> {
        let mut compiler = self.compiler();
        self.claim.algorithm.program(|name| compiler.named(name), self.precision)
    }

    pub fn language(&self) -> Result<Quantities> {
        Ok(Quantities { memory: self.count("p")?, delay: self.count("k")? })
    }

    /// The value of a formula about instances.
    pub fn quantity(&self, formula: &crate::formula::Formula) -> Result<Quantity<S>> {
        let language = self.language()?;
        Compiler::new(&language, &self.values, self.precision).with(&self.claim.define).compile(formula)?.into_scalar()
    }

    /// The larger side of a claim about instances, less the smaller.
    pub fn margin(&self) -> Result<Quantity<S>> {
        let language = self.language()?;
        Compiler::new(&language, &self.values, self.precision)
            .with(&self.claim.define)
            .margin(&self.claim.holds)
            .at("holds")
    }
}

impl Setting<'_, Real> {
    /// The class in rationals. Its numbers are parameters, so they are exact.
    pub fn exact_class(&self) -> Result<Class> {
        let class = self.class()?;
        let exact =
            |value: &Real| value.exact().cloned().ok_or_else(|| error!(Input, "a parameter has too many digits"));
        let numbers = class.switching.numbers().iter().map(exact).collect::<Result<_>>()?;
        let switching =
            if matches!(class.switching, Maps::Scalar(_)) { Maps::Scalar(numbers) } else { Maps::Lipschitz(numbers) };
        Ok(Class { m: exact(&class.m)?, l: class.l.as_ref().map(exact).transpose()?, switching, delay: class.delay })
    }

    /// Whether the claim certainly holds (`Some(true)`) or certainly fails, given its quantities.
    pub fn decide(mut self, quantities: impl IntoIterator<Item = (&'static str, Real)>) -> Result<Option<bool>> {
        self.values.extend(quantities.into_iter().map(|(name, value)| (name.to_owned(), value)));
        let (relation, sign) = (self.claim.holds.relation, self.plain_margin(&self.claim.holds)?.sign());
        Ok((relation.holds(sign) || relation.fails(sign)).then_some(relation.holds(sign)))
    }
}
