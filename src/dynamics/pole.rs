//! Poles of the equations that a step could jump over, since it samples them only four times.

use std::sync::Arc;

use super::{Path, System};
use crate::expression::{Graph, Id, Tape};

#[derive(Debug)]
pub(crate) struct Poles {
    /// Values that change sign across a pole.
    divisors: Tape,
    /// The user's words for each.
    origins: Vec<Arc<str>>,
}

impl Poles {
    pub(super) fn compile(graph: &mut Graph, rates: &[Id], presets: &[f64]) -> Self {
        let (divisors, origins): (Vec<_>, _) = graph.poles(rates).into_iter().unzip();
        Self {
            divisors: Tape::compile(graph, presets, &divisors),
            origins,
        }
    }
}

impl System {
    /// The first step that ends on the other side of a pole than it began, and that expression.
    pub fn first_pole_crossed(&self, path: &Path) -> Option<(usize, Arc<str>)> {
        let Poles { divisors, origins } = &self.poles;
        if origins.is_empty() {
            return None;
        }
        // An input may jump between steps, so both ends are taken under the step's own.
        let mut ends = path.clone();
        for t in 1..=path.steps() {
            ends.stage_mut(t)[self.n..].copy_from_slice(path.input(t - 1));
        }
        let [before, after] = [path, &ends].map(|stages| {
            let mut values = Vec::new();
            self.along(divisors, stages, path.steps() + 1, &[], &mut values);
            values
        });
        let flips = |(a, b): (&f64, &f64)| (*a < 0.0 && *b > 0.0) || (*a > 0.0 && *b < 0.0);
        let index = before.iter().zip(&after[origins.len()..]).position(flips)?;
        Some((
            index / origins.len(),
            origins[index % origins.len()].clone(),
        ))
    }
}
