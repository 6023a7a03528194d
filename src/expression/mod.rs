//! Equations in ordinary notation.

mod syntax;

pub(crate) use syntax::{Expr, Function, Operator, Term};
