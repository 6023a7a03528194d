//! Reads an expression into its syntax tree.

use std::ops::Range;

use super::functions::{self, Meaning};
use super::token::{Token, at, error_at, tokens};
use super::{Combination, Expr, Operator, Term};
use crate::input::{quoted, unknown_name};
use crate::{Error, limits};

/// The least distance between two knots of a table.
const KNOT_GAP: f64 = 1e-12;

const ROUND: &str = "Use round brackets.";

// How tightly each operation binds.
const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const SIGN: u8 = 2;
const POWER: u8 = 3;

/// Parses an expression. An error has the span at fault, and no field.
pub(crate) fn parse(text: &str) -> Result<Expr, Error> {
    let mut parser = Parser::new(text)?;
    let tree = parser.expression(SUM)?;
    parser.expect(Token::End)?;
    Ok(tree.expr)
}

/// Parses `left <= right`, `left >= right` or a bare `g`, and returns the g of g ≤ 0.
pub(crate) fn parse_inequality(text: &str) -> Result<Expr, Error> {
    let mut parser = Parser::new(text)?;
    let mut tree = parser.expression(SUM)?;
    if matches!(parser.peek(), Token::AtMost | Token::AtLeast) {
        let (relation, _) = parser.take();
        let right = parser.expression(SUM)?;
        tree = match relation {
            Token::AtMost => Tree::binary(Operator::Subtract, tree, right)?,
            _ => Tree::binary(Operator::Subtract, right, tree)?,
        };
    }
    parser.expect(Token::End)?;
    Ok(tree.expr)
}

/// Whether `name` has a meaning of its own in every expression.
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(name, "t" | "pi" | "π") || functions::reserved(name).is_some()
}

/// Checks that `expr` uses only the names in `scope`, and counts its terms.
pub(crate) fn check_names(expr: &Expr, scope: &[&str]) -> Result<usize, Error> {
    let below = match &expr.term {
        Term::Name(name) if !scope.contains(&name.as_str()) => {
            return Err(at(&expr.span, unknown_name("", "name", name, scope)));
        }
        Term::Number(_) | Term::Name(_) => 0,
        Term::Negate(inner) | Term::Call(_, inner) => check_names(inner, scope)?,
        Term::Binary(_, left, right) => check_names(left, scope)? + check_names(right, scope)?,
        Term::Combine(_, all) => all
            .iter()
            .map(|it| check_names(it, scope))
            .sum::<Result<_, _>>()?,
    };
    Ok(below + 1)
}

fn too_deep(span: &Range<usize>) -> Error {
    let most = limits::EXPRESSION_DEPTH;
    error_at(
        span,
        format!("the expression nests or chains more than {most} operations"),
        "Simplify it; a model can name parts under \"definitions\".",
    )
}

/// An expression that knows its depth, so that no tree past the limit is ever built.
struct Tree {
    expr: Expr,
    depth: usize,
}

impl Tree {
    fn new(term: Term, span: Range<usize>, depth: usize) -> Result<Self, Error> {
        if depth > limits::EXPRESSION_DEPTH {
            return Err(too_deep(&span));
        }
        let expr = Expr { term, span };
        Ok(Self { expr, depth })
    }

    fn binary(operator: Operator, left: Self, right: Self) -> Result<Self, Error> {
        let (a, b) = (&left.expr.span, &right.expr.span);
        let span = a.start.min(b.start)..a.end.max(b.end);
        let term = Term::Binary(operator, Box::new(left.expr), Box::new(right.expr));
        Self::new(term, span, left.depth.max(right.depth) + 1)
    }
}

struct Parser {
    tokens: Vec<(Token, Range<usize>)>,
    next: usize,
    nesting: usize,
}

impl Parser {
    fn new(text: &str) -> Result<Self, Error> {
        Ok(Self {
            tokens: tokens(text)?,
            next: 0,
            nesting: 0,
        })
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    fn take(&mut self) -> (Token, Range<usize>) {
        let taken = self.tokens[self.next].clone();
        self.next += usize::from(taken.0 != Token::End);
        taken
    }

    /// Takes the token that must follow a whole expression, and returns where it ends.
    fn expect(&mut self, wanted: Token) -> Result<usize, Error> {
        let (token, span) = self.take();
        let (message, cure) = match token {
            _ if token == wanted => return Ok(span.end),
            Token::End => ("a bracket is not closed", "Add \")\"."),
            Token::Close => ("this bracket was not opened", "Remove it, or add \"(\"."),
            Token::OpenList | Token::CloseList => ("unexpected square bracket", ROUND),
            Token::Comma => (
                "unexpected comma",
                "Write decimals with a point; a comma parts the arguments of a function that takes several.",
            ),
            Token::AtMost | Token::AtLeast => (
                "a comparison cannot stand here",
                "Only a constraint compares, and only once: write a range as two constraints.",
            ),
            _ => (
                "an operator is missing",
                "Write products with *, as in 2*x.",
            ),
        };
        Err(error_at(&span, message, cure))
    }

    /// Reads operations for as long as they bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: u8) -> Result<Tree, Error> {
        self.nesting += 1;
        if self.nesting > limits::EXPRESSION_DEPTH {
            return Err(too_deep(&self.take().1));
        }
        let mut left = self.operand()?;
        while let &Token::Operator(operator) = self.peek() {
            let (binds, right_binds) = match operator {
                Operator::Add | Operator::Subtract => (SUM, PRODUCT),
                Operator::Multiply | Operator::Divide => (PRODUCT, SIGN),
                Operator::Power => (POWER, POWER),
            };
            if binds < loosest {
                break;
            }
            self.take();
            left = Tree::binary(operator, left, self.expression(right_binds)?)?;
        }
        self.nesting -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Tree, Error> {
        let (token, span) = self.take();
        match token {
            Token::Number(value) => Tree::new(Term::Number(value), span, 1),
            Token::Name(name) => self.name_or_call(name, span),
            Token::Operator(Operator::Add) => self.expression(SIGN),
            Token::Operator(Operator::Subtract) => {
                let Tree { expr, depth } = self.expression(SIGN)?;
                let span = span.start..expr.span.end;
                Tree::new(Term::Negate(Box::new(expr)), span, depth + 1)
            }
            Token::Open => {
                let mut inner = self.expression(SUM)?;
                inner.expr.span = span.start..self.expect(Token::Close)?;
                Ok(inner)
            }
            Token::OpenList => Err(error_at(&span, "unexpected square bracket", ROUND)),
            _ => Err(error_at(
                &span,
                "a value is missing",
                "Put a number, a name or a bracket here.",
            )),
        }
    }

    fn later_call(&mut self, name: &str, span: Range<usize>) -> Result<Tree, Error> {
        let signature = functions::signature(name, &span)?;
        if let Meaning::Combine(Combination::Spline) = signature.meaning {
            return self.spline(span);
        }
        let (mut arguments, mut depth) = (Vec::new(), 0);
        while arguments.is_empty() || *self.peek() == Token::Comma {
            self.take();
            let argument = self.expression(SUM)?;
            depth = depth.max(argument.depth);
            arguments.push(argument.expr);
        }
        let span = span.start..self.expect(Token::Close)?;
        if !signature.counts.contains(&arguments.len()) {
            let message = format!(
                "{} does not take {} arguments",
                quoted(name),
                arguments.len()
            );
            let cure = format!("Write it as {name}({}).", signature.arguments);
            return Err(error_at(&span, message, cure));
        }
        let mut next = || Box::new(arguments.remove(0));
        let term = match signature.meaning {
            Meaning::Combine(combination) => Term::Combine(combination, arguments),
            Meaning::Call(function) => Term::Call(function, next()),
            Meaning::Binary(operator) => Term::Binary(operator, next(), next()),
            Meaning::Power(exponent) => {
                let (term, span) = (Term::Number(exponent), span.clone());
                Term::Binary(Operator::Power, next(), Expr { term, span }.into())
            }
        };
        Tree::new(term, span, depth + 1)
    }

    /// What follows the name `spline`, which stands at `span`.
    fn spline(&mut self, span: Range<usize>) -> Result<Tree, Error> {
        self.take();
        let Tree { expr, depth } = self.expression(SUM)?;
        let (knots, values) = (self.list()?, self.list()?);
        let span = span.start..self.expect(Token::Close)?;
        if knots.len() != values.len() || knots.len() < 2 {
            let message = format!(
                "the table has {} knots and {} values",
                knots.len(),
                values.len()
            );
            let cure = "Give two or more knots, and one value for each.";
            return Err(error_at(&span, message, cure));
        }
        let arguments = [vec![expr], knots, values].concat();
        let [knots, _] = Expr::table(&arguments);
        if let Some(k) = knots.windows(2).position(|it| it[1] - it[0] < KNOT_GAP) {
            return Err(error_at(
                &arguments[k + 2].span,
                "this knot is not above the one before",
                "Sort the table by its first list, and give each knot once.",
            ));
        }
        Tree::new(
            Term::Combine(Combination::Spline, arguments),
            span,
            depth + 1,
        )
    }

    /// A comma, and then numbers in square brackets.
    fn list(&mut self) -> Result<Vec<Expr>, Error> {
        let misfit = |span: &Range<usize>| {
            let cure = "Write it as spline(x, [0, 1, 2], [0, 0.5, 0.7]).";
            error_at(span, "a table is two lists of plain numbers", cure)
        };
        for wanted in [Token::Comma, Token::OpenList] {
            let (token, span) = self.take();
            if token != wanted {
                return Err(misfit(&span));
            }
        }
        let mut entries = Vec::new();
        loop {
            let Expr { term, span } = self.expression(SUM)?.expr;
            let value = match term {
                Term::Number(value) => value,
                Term::Negate(inner) if let Term::Number(value) = inner.term => -value,
                _ => return Err(misfit(&span)),
            };
            if value.abs() > limits::MAGNITUDE {
                let cure = "Give the table in larger units.";
                return Err(error_at(&span, "this number is too large", cure));
            }
            let term = Term::Number(value);
            entries.push(Expr { term, span });
            match self.take() {
                (Token::Comma, _) => {}
                (Token::CloseList, _) => return Ok(entries),
                (_, span) => return Err(misfit(&span)),
            }
        }
    }

    fn name_or_call(&mut self, name: String, span: Range<usize>) -> Result<Tree, Error> {
        match (functions::reserved(&name), *self.peek() == Token::Open) {
            (None, false) => Tree::new(Term::Name(name), span, 1),
            (None, true) => self.later_call(&name, span),
            (Some(_), false) => Err(error_at(
                &span,
                format!("the function {} has no argument", quoted(&name)),
                format!("Write {name}(x)."),
            )),
            (Some(function), true) => {
                self.take();
                let Tree { expr, depth } = self.expression(SUM)?;
                let span = span.start..self.expect(Token::Close)?;
                Tree::new(Term::Call(function, Box::new(expr)), span, depth + 1)
            }
        }
    }
}

#[cfg(test)]
mod tests;
