//! What one Newton step minimises: the cost, plus an augmented Lagrangian of the rows.

use super::expression_term;
use super::line::WIDEST;
use super::rows::{Entry, Rows, View};
use crate::dynamics::{Path, System};
use crate::problem::{Cost, ExpressionTerm, Term};

/// The price of one row: force² / 2ρ, where the force is max(0, λ − ρ · room).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Penalty {
    /// The margin beyond the back-off that is aimed for.
    pub room: f64,
    /// λ.
    pub multiplier: f64,
    /// The penalty weight ρ.
    pub weight: f64,
}

impl Penalty {
    /// The force, before it is cut off at zero, if the margin changes by `change`.
    #[inline(always)]
    pub fn pressure(&self, change: f64) -> f64 {
        self.multiplier - self.weight * (self.room + change)
    }

    #[inline(always)]
    pub fn force(&self, change: f64) -> f64 {
        self.pressure(change).max(0.0)
    }

    /// How much the price rises if the margin changes by `change`.
    #[inline(always)]
    pub fn rise(&self, change: f64) -> f64 {
        let (before, after) = (self.force(0.0), self.force(change));
        if before == after {
            0.0
        } else {
            0.5 * (after - before) * (after + before) / self.weight
        }
    }
}

/// A quadratic in the change of the path, for the pair costs and the rows' curvature.
#[derive(Debug, Clone, Default)]
pub(crate) struct Surrogate {
    pub slopes: Vec<f64>,
    pub bends: Vec<f64>,
    /// The rows whose twist counts, by index, and the force on each.
    pub twists: Vec<(usize, f64)>,
    /// Entries of the stages' Hessians: the index of a value, a component of its stage, and the entry.
    pub couplings: Vec<(usize, usize, f64)>,
}

impl Surrogate {
    /// Copies the slopes, with room to read a whole line at the last stage.
    pub fn pad_slopes(&self, into: &mut Vec<f64>) {
        into.clear();
        into.extend_from_slice(&self.slopes);
        into.extend_from_slice(&[0.0; WIDEST]);
    }

    pub fn add_terms(&mut self, terms: &[Term], path: &Path) {
        for term @ &Term { index, weight, .. } in terms {
            self.slopes[index] += 2.0 * weight * term.offset(path);
            self.bends[index] += 2.0 * weight;
        }
    }

    pub fn reset(&mut self, length: usize) {
        self.twists.clear();
        for values in [&mut self.slopes, &mut self.bends] {
            values.clear();
            values.resize(length, 0.0);
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Objective<'a> {
    pub system: &'a System,
    /// The bounds that always hold on each input.
    pub input_bounds: &'a [[f64; 2]],
    pub cost: &'a Cost,
    /// Weights on each stage's noise exposure; empty if it does not count.
    pub exposure: &'a [f64],
    /// Every robot by index, or none if expression terms with a partner do not count.
    pub robots: &'a [View<'a>],
    pub surrogate: &'a Surrogate,
    pub rows: &'a Rows,
    pub penalties: &'a [Penalty],
}

impl Objective<'_> {
    /// The robot's own part of the objective. `scratch` only lends its memory.
    pub fn own_cost(&self, path: &Path, scratch: &mut Vec<f64>) -> f64 {
        self.system.along(
            &self.system.exposure,
            path,
            self.exposure.len(),
            &[],
            scratch,
        );
        let exposures = scratch
            .iter()
            .zip(self.exposure)
            .map(|(e, weight)| e * weight);
        let shared = self
            .expressions(path)
            .filter(|(term, _)| term.partner.is_some());
        self.cost.value(path)
            + exposures.sum::<f64>()
            + shared.fold(0.0, |sum, (term, paths)| sum + term.value(&paths))
    }

    /// The expression terms that count, each with the paths that it reads.
    fn expressions<'a>(
        &'a self,
        path: &'a Path,
    ) -> impl Iterator<Item = (&'a ExpressionTerm, [&'a Path; 2])> {
        self.cost
            .expressions
            .iter()
            .filter_map(move |term| match term.partner {
                Some(other) => Some((term, [path, self.robots.get(other)?.path])),
                None => Some((term, [path; 2])),
            })
    }

    /// How much all the rest rises with a change of the path.
    pub fn rest_rise(&self, change: &[f64]) -> f64 {
        let Surrogate {
            slopes,
            bends,
            twists,
            ..
        } = self.surrogate;
        let terms = change.iter().zip(slopes).zip(bends);
        let surrogate: f64 = terms
            .map(|((d, slope), bend)| d * (slope + 0.5 * bend * d))
            .sum();
        let twisted = |&(index, force): &(usize, f64)| {
            let twist = Entry::apply(self.rows.twist(&self.rows.list[index]), change);
            0.5 * force * twist * twist
        };
        let rows = self.rows.list.iter().zip(self.penalties);
        surrogate
            + twists.iter().map(twisted).sum::<f64>()
            + rows
                .map(|(row, penalty)| penalty.rise(self.rows.change(row, change)))
                .sum::<f64>()
    }

    /// The gradient and the Hessian's diagonal part, without the rows, as if all values of the
    /// path were free. Smoothness adds to the gradient only: its Hessian couples two stages.
    pub fn expand(&self, path: &Path, into: &mut Surrogate, scratch: &mut Vec<f64>) {
        into.slopes.clone_from(&self.surrogate.slopes);
        into.bends.clone_from(&self.surrogate.bends);
        into.add_terms(&self.cost.terms, path);
        into.couplings.clear();
        let mut hessians = expression_term::Scratch::default();
        for (term, paths) in self.expressions(path) {
            term.expand(&paths, |expansion| {
                hessians.add(self.system, path, expansion, into)
            });
        }
        if let Some(time) = &self.cost.time {
            time.expand(path, &mut into.slopes, &mut into.bends);
        }
        let width = path.width;
        for (k, weight) in self.cost.smoothed() {
            let mut last_pull = 0.0;
            let mut slopes = into.slopes.chunks_exact_mut(width);
            for (change, slopes) in path.changes(k).chain([0.0]).zip(&mut slopes) {
                let pull = 2.0 * weight * change;
                slopes[k] += last_pull - pull;
                last_pull = pull;
            }
        }
        self.system.along(
            &self.system.exposure_slopes,
            path,
            self.exposure.len(),
            &[],
            scratch,
        );
        for (t, (slopes, weight)) in scratch.chunks_exact(width).zip(self.exposure).enumerate() {
            // A noise like a square root has no slope where it vanishes.
            for (k, slope) in slopes
                .iter()
                .enumerate()
                .filter(|(_, slope)| slope.is_finite())
            {
                into.slopes[t * width + k] += weight * slope;
            }
        }
    }
}
