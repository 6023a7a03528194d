//! Equations in ordinary notation.

mod parse;
mod syntax;
mod token;

pub(crate) use parse::{check_names, is_reserved, parse, parse_inequality};
pub(crate) use syntax::{Expr, Function, Operator, Term};
pub(crate) use token::is_name;
