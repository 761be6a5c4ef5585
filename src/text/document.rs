//! JSON and TOML documents whose numbers never pass through a double.
//!
//! Both parsers would round `0.1`, so every bare number is turned into a string first.

use crate::error::{Error, Result};
use crate::message::{printable, suggestion};
use serde::Serialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use toml::de::{DeTable, DeValue};

/// Quotes the bare numbers of valid JSON. Lines keep their numbers.
fn quote_numbers(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + text.len() / 8);
    let (mut in_string, mut escaped, mut in_number) = (false, false, false);
    for letter in text.chars() {
        if in_string {
            (in_string, escaped) = (escaped || letter != '"', !escaped && letter == '\\');
        } else {
            let numeric = matches!(letter, '0'..='9' | '-') || (in_number && matches!(letter, '.' | 'e' | 'E' | '+'));
            if numeric != in_number {
                quoted.push('"');
            }
            (in_number, in_string) = (numeric, letter == '"');
        }
        quoted.push(letter);
    }
    quoted.extend(in_number.then_some('"'));
    quoted
}

/// Turns a deserialiser's message into ours, with a suggestion for a misspelt name.
fn explain(message: &str, path: &serde_path_to_error::Path, line: Option<usize>) -> Error {
    let message = message
        .replace("unknown field", "unknown key")
        .replace("missing field", "missing key")
        .replace("invalid type: string", "found");
    let mut names = message.split('`').skip(1).step_by(2);
    let hint = match names.next() {
        Some(wrong) if message.starts_with("unknown ") => suggestion(wrong, names),
        _ if message.contains("expected a sequence") => {
            ". A vector is a list even in one dimension, so a matrix or a trajectory looks like [[1], [2]]".to_owned()
        }
        _ => String::new(),
    };
    let mut error = error!(Input, "{}{hint}", printable(&message.chars().take(600).collect::<String>()));
    if path.iter().next().is_some() {
        error = error.at(printable(&path.to_string()));
    }
    line.into_iter().fold(error, |error, line| error.at(format_args!("line {line}")))
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> Result<T> {
    let text = text.trim_start_matches('\u{feff}');
    serde_json::from_str::<IgnoredAny>(text).map_err(|cause| error!(Input, "not valid JSON: {cause}"))?;
    require!(text.trim_start().starts_with('{'), Input, "the file must hold one JSON object, {{…}}");
    let text = quote_numbers(text);
    // Tracking the path is slow, so it waits until there is an error to locate.
    serde_json::from_str(&text).or_else(|_| {
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&text)).map_err(|fault| {
            let (message, line) = (fault.inner().to_string(), fault.inner().line());
            explain(
                message.rsplit_once(" at line ").map_or(&message, |(start, _)| start),
                fault.path(),
                (line > 0).then_some(line),
            )
        })
    })
}

fn quote_floats(value: &mut DeValue<'_>) {
    match value {
        DeValue::Float(number) => *value = DeValue::String(number.as_str().to_owned().into()),
        DeValue::Integer(number) if number.radix() == 10 => *value = DeValue::String(number.as_str().to_owned().into()),
        DeValue::Array(items) => items.iter_mut().for_each(|item| quote_floats(item.get_mut())),
        DeValue::Table(table) => table.iter_mut().for_each(|(_, item)| quote_floats(item.get_mut())),
        _ => {}
    }
}

pub fn from_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    let line = |fault: &toml::de::Error| {
        fault
            .span()
            .filter(|span| span.end > 0)
            .map(|span| 1 + text.bytes().take(span.start).filter(|byte| *byte == b'\n').count())
    };
    let mut table = DeTable::parse(text).map_err(|fault| {
        error!(Input, "line {}: not valid TOML: {}", line(&fault).unwrap_or(1), printable(fault.message()))
    })?;
    table.get_mut().iter_mut().for_each(|(_, value)| quote_floats(value.get_mut()));
    serde_path_to_error::deserialize(toml::de::Deserializer::from(table))
        .map_err(|fault| explain(fault.inner().message(), fault.path(), line(fault.inner())))
}

/// JSON with one key to a line, and each array on the line of its key.
pub fn to_json(value: &impl Serialize) -> String {
    let compact = serde_json::to_string(value).expect("every stored type has string keys");
    let mut text = String::with_capacity(compact.len() + 256);
    let (mut in_string, mut escaped, mut arrays, mut depth) = (false, false, 0_usize, 0_usize);
    let new_line = |text: &mut String, depth| text.extend(["\n", &"  ".repeat(depth)]);
    for letter in compact.chars() {
        let laid_out = !in_string && arrays == 0;
        if laid_out && letter == '}' {
            depth -= 1;
            new_line(&mut text, depth);
        }
        text.push(letter);
        match letter {
            _ if in_string => (in_string, escaped) = (escaped || letter != '"', !escaped && letter == '\\'),
            '"' => in_string = true,
            '[' => arrays += 1,
            ']' => arrays -= 1,
            ':' if laid_out => text.push(' '),
            '{' | ',' if laid_out => {
                depth += usize::from(letter == '{');
                new_line(&mut text, depth);
            }
            _ => {}
        }
    }
    text + "\n"
}
