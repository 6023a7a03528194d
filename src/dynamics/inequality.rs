//! A user's inequality g ≤ 0, compiled.

use super::System;
use crate::Error;
use crate::expression::{Graph, Id, Scope, Source, Tape};

/// Its variables are the stage of one robot, or those of two in turn, and then the time.
#[derive(Debug)]
pub(crate) struct Inequality {
    pub text: String,
    /// The variables that g depends on.
    pub reads: Vec<usize>,
    /// g alone.
    pub value: Tape,
    /// g, its slope by each of `reads`, then the second derivatives of `hessian_entries`.
    pub derivatives: Tape,
    /// The lower triangle's entries that are not zero.
    pub hessian_entries: Vec<(usize, usize)>,
    /// One with a kink is not, though it may have no second derivatives.
    pub is_affine: bool,
}

impl Inequality {
    pub(super) fn compile(
        graph: &mut Graph,
        value: Id,
        text: &str,
        presets: &[f64],
        width: usize,
    ) -> Self {
        let slopes = graph.jacobian(&[value], width);
        let hessian = graph.hessian(value, width);
        let derivatives = slopes.iter().chain(&hessian).map(|partial| partial.node);
        let outputs: Vec<Id> = [value].into_iter().chain(derivatives).collect();
        let gradient: Vec<Id> = slopes.iter().map(|partial| partial.node).collect();
        let gradient = Tape::compile(graph, presets, &gradient);
        Self {
            is_affine: hessian.is_empty() && !slopes.iter().any(|it| gradient.may_read(it.column)),
            text: text.to_owned(),
            reads: slopes.iter().map(|partial| partial.column).collect(),
            value: Tape::compile(graph, presets, &[value]),
            derivatives: Tape::compile(graph, presets, &outputs),
            hessian_entries: hessian.iter().map(|p| (p.row, p.column)).collect(),
        }
    }

    /// An inequality on two robots, whose names carry the prefixes `a.` and `b.`.
    pub fn on_pair(field: String, text: &str, [a, b]: [&System; 2]) -> Result<Self, Error> {
        let mut graph = Graph::new();
        let names = (a.names.iter().map(|name| format!("a.{name}")))
            .chain(b.names.iter().map(|name| format!("b.{name}")))
            .chain(["t".to_owned()]);
        let scope: Scope = (names.enumerate())
            .map(|(slot, name)| (name, graph.variable(slot)))
            .collect();
        let value = graph.lower(&Source::inequality(field, text)?, &scope)?;
        let width = a.width() + b.width();
        Ok(Self::compile(
            &mut graph,
            value,
            text,
            &vec![0.0; width + 1],
            width,
        ))
    }
}
