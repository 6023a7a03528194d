//! The syntax tree of an expression.

use std::ops::Range;

/// A term, and the characters of the source that it came from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Expr {
    pub term: Term,
    pub span: Range<usize>,
}

impl Expr {
    /// The knots and the values among the `arguments` of a spline.
    pub fn table(arguments: &[Self]) -> [Vec<f64>; 2] {
        let number = |entry: &Self| match entry.term {
            Term::Number(value) => value,
            _ => f64::NAN,
        };
        let (knots, values) = arguments[1..].split_at(arguments.len() / 2);
        [knots, values].map(|list| list.iter().map(number).collect())
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Term {
    Number(f64),
    Name(String),
    Negate(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    Call(Function, Box<Expr>),
    Combine(Combination, Vec<Expr>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Sin,
    Cos,
    Tan,
    Asin,
    Atan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
    /// The root of a sum of squares, which is known to have a value and takes its slope at zero as 0.
    Norm,
    /// These two are only in derivatives: −1, 0 or 1; and 1/x, but 0 at 0.
    Sign,
    Inverse,
}

/// A function of several arguments, or one that is made of other functions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Combination {
    Atan2,
    Norm,
    Min,
    Max,
    /// The last argument of each is the width over which the kink is rounded.
    SmoothAbs,
    SmoothMin,
    SmoothMax,
    Acos,
    Sinh,
    Cosh,
    Asinh,
    Acosh,
    Atanh,
    Sec,
    Csc,
    Cot,
    Log10,
    Log1p,
    Expm1,
    /// After its argument come the knots of a table, and then as many values, all of them numbers.
    Spline,
}
