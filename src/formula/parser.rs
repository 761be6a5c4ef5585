//! The grammar, by recursive descent:
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("-" | "+") signed | atom ("^" signed)?
//! atom    = number | name ("[" integer "]")? | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use super::Operator;
use super::lexer::{Token, tokens};
use super::syntax::{Comparison, Formula, Node, Place, Syntax};
use crate::error::{Error, Locate, Result};
use crate::limits;
use crate::number::{Field, Rational};
use std::sync::Arc;

struct Parser {
    tokens: Vec<(Token, Place)>,
    next: usize,
    nesting: usize,
}

pub fn formula(text: &str) -> Result<Formula> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, nesting: 0 };
    let formula = parser.side(text)?;
    parser.expect(&Token::End, "an operator or the end")?;
    Ok(formula)
}

pub fn comparison(text: &str) -> Result<Comparison> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, nesting: 0 };
    let left = parser.side(text)?;
    let Token::Compare { relation, reversed } = parser.tokens[parser.next].0 else {
        return Err(parser.expected("an operator, or one of <= < >= > =="));
    };
    parser.next += 1;
    let right = parser.side(text)?;
    parser.expect(&Token::End, "an operator or the end (a chain of comparisons needs one entry for each)")?;
    let (smaller, larger) = if reversed { (right, left) } else { (left, right) };
    Ok(Comparison { text: text.into(), smaller, relation, larger })
}

/// The value of a subtree made of numbers alone. It is worked out here so that a tower such as
/// `9^9^9` is refused at once.
fn constant(node: &Node) -> Result<Option<Rational>> {
    let value = match &node.syntax {
        Syntax::Number(value) => return Ok(Some(value.clone())),
        Syntax::Name(..) | Syntax::Call(..) => None,
        Syntax::Negation(inner) => constant(inner)?.map(|value| -value),
        Syntax::Binary(operator, left, right) => match (operator, constant(left)?, constant(right)?) {
            (Operator::Add, Some(a), Some(b)) => Some(a + b),
            (Operator::Subtract, Some(a), Some(b)) => Some(a - b),
            (Operator::Multiply, Some(a), Some(b)) => Some(a * b),
            (Operator::Divide, Some(a), Some(b)) => Some(a.over(&b).at(&node.place)?),
            (Operator::Power, base, Some(exponent)) => constant_power(base, &exponent).at(&node.place)?,
            _ => None,
        },
    };
    limits::at_most(
        value.as_ref().map_or(0, Rational::bits),
        limits::CONSTANT_BITS,
        "the size of this constant in bits",
    )
    .at(&node.place)?;
    Ok(value)
}

fn constant_power(base: Option<Rational>, exponent: &Rational) -> Result<Option<Rational>> {
    require!(
        exponent.abs() <= Rational::of_count(limits::POWER),
        Input,
        "this exponent is past the limit of ±{}",
        limits::POWER
    );
    let (Some(base), Some(exponent)) = (base, exponent.to_integer()) else { return Ok(None) };
    let size = base.bits().saturating_sub(2) * exponent.unsigned_abs() as usize;
    limits::at_most(size, limits::CONSTANT_BITS, "the size of this power in bits")?;
    base.power(exponent).map(Some)
}

fn node(syntax: Syntax, place: Place) -> Result<Node> {
    let depth = 1 + match &syntax {
        Syntax::Number(_) | Syntax::Name(..) => 0,
        Syntax::Call(_, arguments) => {
            arguments.len() + arguments.iter().map(|argument| argument.depth).max().unwrap_or(0)
        }
        Syntax::Negation(inner) => inner.depth,
        Syntax::Binary(_, left, right) => left.depth.max(right.depth),
    };
    limits::at_most(depth, limits::FORMULA_DEPTH, "the number of chained operations").at(&place)?;
    Ok(Node { syntax, place, depth })
}

impl Parser {
    fn side(&mut self, text: &str) -> Result<Formula> {
        let root = self.sum()?;
        let mut outcome = constant(&root).map(drop);
        root.walk(&mut |node| {
            if let (Syntax::Call(_, arguments), Ok(())) = (&node.syntax, &outcome) {
                outcome = arguments.iter().try_for_each(|argument| constant(argument).map(drop));
            }
        });
        outcome.map(|()| Formula { text: text.into(), root: Arc::new(root) })
    }

    fn place(&self) -> Place {
        self.tokens[self.next].1.clone()
    }

    fn expected(&self, what: &str) -> Error {
        error!(Input, "expected {what}").at(self.place())
    }

    fn accept(&mut self, token: &Token) -> bool {
        let found = self.tokens[self.next].0 == *token;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, token: &Token, what: &str) -> Result<()> {
        if self.accept(token) { Ok(()) } else { Err(self.expected(what)) }
    }

    fn chain(&mut self, operators: [(char, Operator); 2], operand: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        let mut left = operand(self)?;
        loop {
            let place = self.place();
            let Some((_, operator)) = operators.into_iter().find(|(mark, _)| self.accept(&Token::Mark(*mark))) else {
                return Ok(left);
            };
            left = node(Syntax::Binary(operator, Box::new(left), Box::new(operand(self)?)), place)?;
        }
    }

    fn sum(&mut self) -> Result<Node> {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Node> {
        self.chain([('*', Operator::Multiply), ('/', Operator::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Result<Node> {
        let place = self.place();
        self.nesting += 1;
        limits::at_most(self.nesting, limits::FORMULA_NESTING, "the nesting of the formula").at(&place)?;
        let result = if self.accept(&Token::Mark('-')) {
            node(Syntax::Negation(Box::new(self.signed()?)), place)
        } else if self.accept(&Token::Mark('+')) {
            self.signed()
        } else {
            let (base, place) = (self.atom()?, self.place());
            if self.accept(&Token::Mark('^')) {
                node(Syntax::Binary(Operator::Power, Box::new(base), Box::new(self.signed()?)), place)
            } else {
                Ok(base)
            }
        };
        self.nesting -= 1;
        result
    }

    fn atom(&mut self) -> Result<Node> {
        let (token, place) = self.tokens[self.next].clone();
        if !matches!(token, Token::Number(_) | Token::Name(_) | Token::Mark('(')) {
            return Err(self.expected("a number, a name or `(`"));
        }
        self.next += 1;
        match token {
            Token::Number(value) => node(Syntax::Number(value), place),
            Token::Name(name) if self.accept(&Token::Mark('(')) => {
                let mut arguments = vec![self.sum()?];
                while self.accept(&Token::Mark(',')) {
                    arguments.push(self.sum()?);
                }
                self.expect(&Token::Mark(')'), "an operator, `,` or `)`")?;
                node(Syntax::Call(name, arguments), place)
            }
            Token::Name(name) => node(Syntax::Name(name, self.index()?), place),
            _ => {
                let inner = self.sum()?;
                self.expect(&Token::Mark(')'), "an operator or `)`")?;
                Ok(inner)
            }
        }
    }

    fn index(&mut self) -> Result<Option<usize>> {
        if !self.accept(&Token::Mark('[')) {
            return Ok(None);
        }
        let index = if let Token::Number(index) = &self.tokens[self.next].0 { index.to_count() } else { None };
        let index = index.ok_or_else(|| self.expected("a whole number"))?;
        self.next += 1;
        self.expect(&Token::Mark(']'), "`]`")?;
        Ok(Some(index))
    }
}
