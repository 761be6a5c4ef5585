//! Formulas as MathML, which browsers typeset without scripts or fonts of ours.

use crate::formula::{Comparison, Formula, Node, Operator, Relation, Syntax};
use maud::{Markup, html};

const SYMBOLS: [(&str, &str); 10] = [
    ("alpha", "α"),
    ("gamma", "γ"),
    ("delta", "δ"),
    ("epsilon", "ε"),
    ("eta", "η"),
    ("kappa", "κ"),
    ("lambda", "λ"),
    ("phi", "φ"),
    ("psi", "ψ"),
    ("pi", "π"),
];

fn name(text: &str) -> Markup {
    let stem = text.trim_end_matches(|letter: char| letter.is_ascii_digit());
    match text {
        "Hstar" | "Mstar" => html! { msup { mi { (&text[..1]) } mo { "*" } } },
        "comparator" => html! { msup { mi { "y" } mo { "*" } } },
        "target" => html! { mi { "v" } },
        _ if stem.len() < text.len() && !stem.is_empty() => {
            html! { msub { (name(stem)) mn { (&text[stem.len()..]) } } }
        }
        _ => {
            html! { mi { (SYMBOLS.iter().find(|(spelling, _)| *spelling == text).map_or(text.replace('_', "\u{a0}"), |(_, symbol)| symbol.to_string())) } }
        }
    }
}

fn fenced(open: &str, inner: &Markup, close: &str) -> Markup {
    html! { mrow { mo { (open) } (inner) mo { (close) } } }
}

/// How tightly a node binds: 0 for a sum, 1 for a product, 2 for a fraction or a power, 3 for an atom.
fn binding(node: &Node) -> u8 {
    match &node.syntax {
        Syntax::Binary(Operator::Add | Operator::Subtract, ..) | Syntax::Negation(_) => 0,
        Syntax::Binary(Operator::Multiply, ..) => 1,
        Syntax::Call(name, _) if name == "sum" || name == "prod" => 1,
        Syntax::Binary(..) => 2,
        _ => 3,
    }
}

fn within(node: &Node, least: u8) -> Markup {
    if binding(node) < least { fenced("(", &typeset(node), ")") } else { typeset(node) }
}

fn call(function: &str, arguments: &[Node]) -> Markup {
    let listed = html! { @for (index, argument) in arguments.iter().enumerate() { @if index > 0 { mo { "," } } (typeset(argument)) } };
    match (function, arguments) {
        ("sqrt", [_]) => html! { msqrt { (listed) } },
        ("abs", [_]) => fenced("|", &listed, "|"),
        ("norm", [_]) => fenced("‖", &listed, "‖"),
        ("sq", [_]) => html! { msup { (fenced("‖", &listed, "‖")) mn { "2" } } },
        ("dot", _) => fenced("⟨", &listed, "⟩"),
        ("max" | "min", _) => html! { mrow { mi { (function) } (fenced("{", &listed, "}")) } },
        ("y" | "H" | "M" | "estimate", [_]) => {
            html! { msup { mi { (if function == "estimate" { "v" } else { function }) } (fenced("(", &listed, ")")) } }
        }
        ("total", [body]) => html! { mrow { munder { mo { "∑" } mi { "t" } } (within(body, 1)) } },
        ("ago", [lag, body]) => {
            html! { msub { (fenced("[", &typeset(body), "]")) mrow { mi { "t" } mo { "−" } (within(lag, 1)) } } }
        }
        ("sum" | "prod", [index, first, last, body]) => html! {
            mrow { munderover { mo { (if function == "sum" { "∑" } else { "∏" }) } mrow { (typeset(index)) mo { "=" } (typeset(first)) } (typeset(last)) } (within(body, 1)) }
        },
        _ => html! { mrow { (name(function)) (fenced("(", &listed, ")")) } },
    }
}

fn typeset(node: &Node) -> Markup {
    match &node.syntax {
        Syntax::Number(value) => html! { mn { (value) } },
        Syntax::Name(text, None) => name(text),
        Syntax::Name(text, Some(index)) => {
            html! { mrow { (name(text)) (fenced("[", &html! { mn { (index) } }, "]")) } }
        }
        Syntax::Call(function, arguments) => call(function, arguments),
        Syntax::Negation(inner) => html! { mrow { mo { "−" } (within(inner, 1)) } },
        Syntax::Binary(Operator::Divide, top, bottom) => html! { mfrac { (typeset(top)) (typeset(bottom)) } },
        Syntax::Binary(Operator::Power, base, exponent) => html! { msup { (within(base, 3)) (typeset(exponent)) } },
        Syntax::Binary(Operator::Multiply, left, right) => html! {
            mrow { (within(left, 1)) @if matches!(right.syntax, Syntax::Number(_)) { mo { "·" } } @else { mspace width="0.17em" {} } (within(right, 1)) }
        },
        Syntax::Binary(operator, left, right) => {
            html! { mrow { (typeset(left)) mo { (if *operator == Operator::Add { "+" } else { "−" }) } (within(right, 1)) } }
        }
    }
}

/// One element for each term of a sum, so that a long line can wrap between them.
fn terms(node: &Node, sign: Option<&str>) -> Markup {
    let piece = |sign: Option<&str>, body: Markup| html! { math displaystyle="true" { @if let Some(sign) = sign { mo form="infix" { (sign) } } (body) } wbr; };
    match &node.syntax {
        Syntax::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => html! {
            (terms(left, sign)) (piece(Some(if *operator == Operator::Add { "+" } else { "−" }), within(right, 1)))
        },
        _ => piece(sign, typeset(node)),
    }
}

pub fn comparison(comparison: &Comparison) -> Markup {
    let signs = match comparison.relation {
        Relation::AtMost => ["≤", "≥"],
        Relation::Below => ["<", ">"],
        Relation::Equal => ["=", "="],
    };
    let mut sides = [&comparison.smaller, &comparison.larger];
    let reversed = comparison.to_string().contains(['>', '≥']);
    sides.rotate_left(reversed.into());
    html! { (terms(sides[0].root(), None)) (terms(sides[1].root(), Some(signs[usize::from(reversed)]))) }
}

pub fn definition(head: &str, body: &Formula) -> Markup {
    html! { @if let Ok(head) = head.parse::<Formula>() { (terms(head.root(), None)) } (terms(body.root(), Some(":="))) }
}

/// Text in which whatever parses between dollar signs is typeset.
pub fn prose(text: &str) -> Markup {
    let part = |(index, part): (usize, &str)| match (index % 2, part.parse::<Comparison>(), part.parse::<Formula>()) {
        (1, Ok(parsed), _) => comparison(&parsed),
        (1, _, Ok(parsed)) => terms(parsed.root(), None),
        _ => html! { (part) },
    };
    html! { span.prose { @for piece in text.split('$').enumerate().map(part) { (maud::PreEscaped(piece.0.replace(" displaystyle=\"true\"", ""))) } } }
}
