//! The values that a parameter of a claim may take.

use crate::error::Result;
use crate::number::{Enclosure, Extended, Rational};
use serde::de::{self, IntoDeserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

/// One value, or a closed range `[lower, upper]` whose ends may be infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Range(pub Enclosure);

impl Range {
    pub(super) fn validate(&self, integer: bool) -> Result<()> {
        let (lower, upper) = (self.0.lower(), self.0.upper());
        require!(lower <= upper && *upper != Extended::NegativeInfinity, Input, "the range is empty");
        let whole = |end: &Extended| end.finite().and_then(Rational::to_count).is_some();
        require!(
            !integer || (whole(lower) && (whole(upper) || *upper == Extended::Infinity)),
            Input,
            "it must be a whole number, 0 or more"
        );
        Ok(())
    }

    /// The whole numbers of a finite range.
    pub fn integers(&self) -> Option<std::ops::RangeInclusive<usize>> {
        Some(self.0.lower().finite()?.to_count()?..=self.0.upper().finite()?.to_count()?)
    }

    pub fn describe(&self, name: &str) -> String {
        match (self.0.lower(), self.0.upper()) {
            (lower, upper) if lower == upper => format!("{name} = {lower}"),
            (lower, Extended::Infinity) => format!("{name} ≥ {lower}"),
            (lower, upper) => format!("{lower} ≤ {name} ≤ {upper}"),
        }
    }
}

impl Serialize for Range {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let (lower, upper) = (self.0.lower(), self.0.upper());
        if lower == upper { lower.serialize(serializer) } else { [lower, upper].serialize(serializer) }
    }
}

struct RangeVisitor;

impl<'de> de::Visitor<'de> for RangeVisitor {
    type Value = Range;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number, or a range [lower, upper]")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Range, E> {
        Extended::deserialize(text.into_deserializer()).map(|value| Range(Enclosure::new(value.clone(), value)))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> std::result::Result<Range, A::Error> {
        let ends = Vec::<Extended>::deserialize(de::value::SeqAccessDeserializer::new(items))?;
        let [lower, upper] =
            <[Extended; 2]>::try_from(ends).map_err(|ends| de::Error::invalid_length(ends.len(), &self))?;
        Ok(Range(Enclosure::new(lower, upper)))
    }
}

impl<'de> Deserialize<'de> for Range {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(RangeVisitor)
    }
}

#[cfg(feature = "full")]
impl schemars::JsonSchema for Range {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Range".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"anyOf": [generator.subschema_for::<Extended>(), generator.subschema_for::<[Extended; 2]>()]})
    }
}
