//! The motion within a step.
//!
//! At the share s of a step, a state is off the chord between the step's ends by
//! −s (1 − s) dt² ẍ / 2, for some mean ẍ of its acceleration.

use super::flow::{Passage, Range};
use std::iter::repeat;

/// For each step and state, the range of −dt² ẍ / 8: how far off the chord it is at mid-step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Arcs {
    n: usize,
    /// Empty unless the scenario is continuous.
    ranges: Vec<Range>,
    /// How far it can go beyond both ends. A lag bends sharply, and yet never does.
    overshoots: Vec<f64>,
}

impl Arcs {
    pub fn reset(&mut self, n: usize, steps: usize) {
        self.n = n;
        self.ranges.clear();
        self.ranges.resize(n * steps, [0.0; 2]);
        self.overshoots.clear();
        self.overshoots.resize(n * steps, f64::INFINITY);
    }

    pub(super) fn set(&mut self, t: usize, dt: f64, passage: &Passage) {
        let scale = -dt * dt / 8.0;
        for (k, [low, high]) in passage.accelerations.iter().enumerate() {
            self.ranges[t * self.n + k] = [scale * high, scale * low];
            self.overshoots[t * self.n + k] = passage.overshoots[k];
        }
    }

    /// Those from step `first` on, and then none, for so many `steps` in all.
    pub fn since(&self, first: usize, steps: usize) -> Self {
        let (skipped, count) = (first.saturating_mul(self.n), steps * self.n);
        Self {
            n: self.n,
            ranges: self
                .ranges
                .iter()
                .copied()
                .skip(skipped)
                .chain(repeat([0.0; 2]))
                .take(count)
                .collect(),
            overshoots: self
                .overshoots
                .iter()
                .copied()
                .skip(skipped)
                .chain(repeat(0.0))
                .take(count)
                .collect(),
        }
    }

    pub fn overshoot(&self, t: usize, state: usize) -> f64 {
        self.overshoots[t * self.n + state]
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The most that the states stray along `c` from their chord in step `t`; never negative.
    #[inline(always)]
    pub fn along(&self, t: usize, c: impl IntoIterator<Item = (usize, f64)>) -> f64 {
        let Some(ranges) = self
            .ranges
            .get(t * self.n..)
            .filter(|rest| !rest.is_empty())
        else {
            return 0.0;
        };
        let term = |(k, factor): (usize, f64)| (factor * ranges[k][0]).max(factor * ranges[k][1]);
        c.into_iter().map(term).sum::<f64>().max(0.0)
    }

    /// The most that these states stray, added up, whichever way each goes.
    #[inline(always)]
    pub fn size(&self, t: usize, states: &[usize]) -> f64 {
        match self.ranges.get(t * self.n..(t + 1) * self.n) {
            Some(ranges) if self.n > 0 => states
                .iter()
                .map(|&k| ranges[k][1].max(-ranges[k][0]))
                .sum(),
            _ => 0.0,
        }
    }
}

/// The least, within a step, of a margin that has these values at its `ends` and whose arc takes
/// `sag` at mid-step.
pub(crate) fn least_on_arc([first, last]: [f64; 2], sag: f64) -> f64 {
    let rise = (last - first).abs();
    match rise >= 4.0 * sag {
        true => first.min(last),
        false => first.midpoint(last) - sag - rise * rise / (16.0 * sag),
    }
}
