//! Splits the text of a formula into tokens.

use super::syntax::{Place, Relation};
use crate::error::{Locate, Result};
use crate::limits;
use crate::message::quoted;
use crate::number::Rational;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    Name(String),
    /// One of `+ - * / ^ ( ) [ ] ,`.
    Mark(char),
    /// `reversed` is true for `>` and `>=`.
    Compare {
        relation: Relation,
        reversed: bool,
    },
    End,
}

const SPELLINGS: [(&str, Token); 12] = [
    ("<=", Token::Compare { relation: Relation::AtMost, reversed: false }),
    ("≤", Token::Compare { relation: Relation::AtMost, reversed: false }),
    (">=", Token::Compare { relation: Relation::AtMost, reversed: true }),
    ("≥", Token::Compare { relation: Relation::AtMost, reversed: true }),
    ("==", Token::Compare { relation: Relation::Equal, reversed: false }),
    ("=", Token::Compare { relation: Relation::Equal, reversed: false }),
    ("<", Token::Compare { relation: Relation::Below, reversed: false }),
    (">", Token::Compare { relation: Relation::Below, reversed: true }),
    ("**", Token::Mark('^')),
    ("\u{2212}", Token::Mark('-')),
    ("·", Token::Mark('*')),
    ("×", Token::Mark('*')),
];

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let mantissa = run(text, |letter| letter.is_ascii_digit() || letter == '.');
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else { return mantissa };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match run(unsigned, |letter| letter.is_ascii_digit()) {
        0 => mantissa,
        digits => text.len() - unsigned.len() + digits,
    }
}

/// The first token of `rest`, and its length.
fn first_token(rest: &str) -> Result<(Token, usize)> {
    if let Some((spelling, token)) = SPELLINGS.into_iter().find(|(spelling, _)| rest.starts_with(spelling)) {
        return Ok((token, spelling.len()));
    }
    Ok(match rest.chars().next() {
        None => (Token::End, 0),
        Some('0'..='9' | '.') => (Token::Number(rest[..number_length(rest)].parse()?), number_length(rest)),
        Some('a'..='z' | 'A'..='Z' | '_') => {
            let length = run(rest, |letter| letter.is_ascii_alphanumeric() || letter == '_');
            (Token::Name(rest[..length].to_owned()), length)
        }
        Some(mark) if "+-*/^()[],".contains(mark) => (Token::Mark(mark), 1),
        Some(other) => return Err(error!(Input, "{} has no meaning in a formula", quoted(&other.to_string()))),
    })
}

/// The tokens in order, the last of them `End`.
pub fn tokens(text: &str) -> Result<Vec<(Token, Place)>> {
    limits::at_most(text.len(), limits::FORMULA_LENGTH, "the length of a formula")?;
    let shared: Arc<str> = text.into();
    let (mut tokens, mut rest) = (Vec::new(), text);
    while !matches!(tokens.last(), Some((Token::End, _))) {
        rest = rest.trim_start();
        let place = Place { text: shared.clone(), offset: text.len() - rest.len() };
        let (token, length) = first_token(rest).at(&place)?;
        tokens.push((token, place));
        rest = &rest[length..];
    }
    Ok(tokens)
}
