//! Equations in ordinary notation.

mod affine;
mod collect;
mod combination;
mod constant;
mod derive;
mod enclosure;
mod functions;
mod graph;
mod jet;
mod lower;
mod parse;
mod quadratic;
mod scalar;
mod spline;
mod syntax;
mod tape;
mod token;

pub(crate) use affine::Affine;
pub(crate) use derive::Partial;
pub(crate) use enclosure::Enclosure;
pub(crate) use graph::{Graph, Id};
pub(crate) use jet::{Ball, Jet};
pub(crate) use lower::{Scope, Source};
pub(crate) use parse::{check_names, is_reserved, parse, parse_inequality};
pub(crate) use quadratic::Quadratic;
pub(crate) use scalar::{BATCH, Batch, Scalar, larger};
pub(crate) use syntax::{Combination, Expr, Function, Operator, Term};
pub(crate) use tape::{Runner, Tape};
pub(crate) use token::is_name;

#[cfg(test)]
mod tests;
