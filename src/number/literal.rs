//! How numbers are written and read.

use super::{Field, Rational};
use crate::error::{Error, Result};
use crate::limits;
use crate::message::quoted;
use rug::Integer;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

fn ten_to(exponent: usize) -> Integer {
    10_u128.checked_pow(exponent as u32).map_or_else(|| Integer::u_pow_u(10, exponent as u32).into(), Integer::from)
}

/// Splits off a leading sign, and says whether it is a minus.
fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `None` if the text is not a decimal; an error if it is one past the limits.
fn parse_decimal(text: &str) -> Result<Option<Rational>> {
    let (negative, unsigned) = split_sign(text.trim());
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (shrinks, exponent) = split_sign(exponent);
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none()
        || exponent.is_empty()
        || !digits().chain(exponent.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return Ok(None);
    }
    let limit = limits::NUMBER_EXPONENT;
    let exponent = exponent.parse().ok().filter(|size| *size <= limit);
    let exponent: usize =
        exponent.ok_or_else(|| error!(Input, "the exponent of {} is past the limit of ±{limit}", quoted(text)))?;
    let mut numerator = if whole.len() + fraction.len() <= 19 {
        Integer::from(digits().fold(0_u64, |value, digit| value * 10 + u64::from(digit - b'0')))
    } else {
        [whole, fraction].concat().parse().map_err(|cause| error!(Input, "{cause}"))?
    };
    if negative {
        numerator = -numerator;
    }
    let places = fraction.len() + if shrinks { exponent } else { 0 };
    if !shrinks && exponent > 0 {
        numerator *= ten_to(exponent);
    }
    Ok(Some(Rational((numerator, ten_to(places)).into())))
}

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        limits::at_most(text.len(), limits::NUMBER_LENGTH, "the length of a number")?;
        let part = |part| {
            parse_decimal(part)?
                .ok_or_else(|| error!(Input, "{} is not a number such as 2, 0.25, 1e-3 or 3/2", quoted(text)))
        };
        match text.split_once('/') {
            None => part(text),
            Some((top, bottom)) => {
                part(top)?.over(&part(bottom)?).map_err(|_| error!(Input, "{} divides by zero", quoted(text)))
            }
        }
    }
}

/// Whether a number is a power of five, and if so which.
fn powers_of_five(number: Integer) -> (bool, u32) {
    if let Some(small) = number.to_u128() {
        return (5_u128.pow(small.ilog(5)) == small, small.ilog(5));
    }
    let (rest, fives) = number.remove_factor(&Integer::from(5));
    (rest == 1, fives)
}

/// Small fractions print as fractions, other terminating decimals as decimals.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let denominator = self.0.denom();
        let twos = denominator.find_one(0).unwrap_or(0);
        let (terminates, fives) = powers_of_five(Integer::from(denominator >> twos));
        let small = *denominator <= 64 && self.0.numer().significant_bits() <= 8;
        if !terminates || small || self.0.is_integer() || twos > 2 * fives + 16 {
            return out.pad(&self.0.to_string());
        }
        let places = twos.max(fives) as usize;
        let digits = (ten_to(places) / denominator * self.0.numer()).abs().to_string();
        let sign = if self.0 < 0 { "-" } else { "" };
        let zeros = places.saturating_sub(digits.len());
        out.pad(&if digits.len() > places {
            let (whole, fraction) = digits.split_at(digits.len() - places);
            format!("{sign}{whole}.{fraction}")
        } else if (5..limits::NUMBER_EXPONENT).contains(&zeros) {
            let (first, rest) = digits.split_at(1);
            format!("{sign}{first}{}{rest}e-{}", if rest.is_empty() { "" } else { "." }, zeros + 1)
        } else {
            format!("{sign}0.{}{digits}", "0".repeat(zeros))
        })
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// The direction in which a number is shortened.
#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

impl Rational {
    /// The number with about `digits` significant decimal digits.
    pub(crate) fn rounded(&self, digits: usize, rounding: Rounding) -> Self {
        let size = i64::from(self.0.numer().significant_bits()) - i64::from(self.0.denom().significant_bits());
        let places = digits as i64 - 1 - (size as f64 * std::f64::consts::LOG10_2).floor() as i64;
        let mut scale = rug::Rational::from(ten_to(places.unsigned_abs() as usize));
        if places < 0 {
            scale.recip_mut();
        }
        let scaled = scale.clone() * &self.0;
        let whole = match rounding {
            Rounding::Down => scaled.floor(),
            Rounding::Nearest => scaled.round(),
            Rounding::Up => scaled.ceil(),
        };
        Self(whole / scale)
    }

    /// For people: the number itself if it is short, or else a decimal rounded as asked.
    pub(crate) fn brief(&self, digits: usize, rounding: Rounding) -> String {
        if self.bits() <= 32 {
            return self.to_string();
        }
        let rounded = self.rounded(digits, rounding);
        let text = rounded.to_string();
        if text.len() <= digits + 8 || !rounded.0.is_integer() {
            return text;
        }
        let (head, tail) = text.split_at(if rounded.0 < 0 { 2 } else { 1 });
        format!("{head}.{:0<1}e{}", tail.trim_end_matches('0'), tail.len())
    }
}

/// A whole number in a file. Like any number there, it may be quoted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Count(pub usize);

impl FromStr for Count {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let count = text.parse::<Rational>()?.to_count();
        count.map(Self).ok_or_else(|| error!(Input, "{} is not a whole number from 0 to 2^63", quoted(text)))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

struct NumberVisitor<T>(PhantomData<T>);

impl<T: FromStr<Err = Error>> de::Visitor<'_> for NumberVisitor<T> {
    type Value = T;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<T, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<T, E> {
        self.visit_str(&value.to_string())
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<T, E> {
        self.visit_str(&value.to_string())
    }
}

/// Stores each type as its text, and reads it from text or from an integer.
macro_rules! stored_as_text {
    ($($type:ident: $description:literal),+) => {$(
        impl Serialize for super::$type {
            fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for super::$type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
                deserializer.deserialize_any(NumberVisitor(PhantomData))
            }
        }

        #[cfg(feature = "full")]
        impl schemars::JsonSchema for super::$type {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($type).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!({"type": ["number", "string"], "description": $description})
            }
        }
    )+};
}

stored_as_text!(
    Rational: "An exact number: 2, 0.25, 1e-3 or \"3/2\".",
    Count: "A whole number, 0 or more.",
    Extended: "An exact number, \"inf\" or \"-inf\"."
);
