//! The Jacobian J of the rates over a box, and how fast it lets two flows part.
//!
//! If their rates differ by at most g at one state, they stay within any m that obeys ṁ ≥ M m + g,
//! where M has the top of J's range on its diagonal and J's sizes elsewhere.

use super::{Range, unknown};
use crate::dynamics::System;
use crate::expression::{Ball, Jet, Runner};

/// Passes in which the slope of m must settle, and the share by which each overshoots.
const PASSES: usize = 32;
const OVERSHOOT: f64 = 0.01;
/// A span in which it does not is halved, up to so many times.
const HALVINGS: u32 = 8;

pub(super) struct Slopes {
    pub n: usize,
    /// For each state, the variables that its rate depends on: states, and then the time.
    rows: Vec<Vec<(usize, Ball)>>,
    /// The size of each state's rate.
    speeds: Vec<f64>,
}

/// Runs the rates over a box, while each variable changes at its `slope`.
pub(super) fn run_along(
    rates: &mut Runner<Jet<2>>,
    ranges: &[Range],
    slope: impl Fn(usize) -> Ball,
) {
    for (slot, &range) in ranges.iter().enumerate() {
        *rates.variable(slot) = Jet::line(unknown(range), slope(slot));
    }
    rates.run();
}

impl Slopes {
    /// `None` if a rate or a slope has no bound in the box.
    pub fn over(system: &System, rates: &mut Runner<Jet<2>>, ranges: &[Range]) -> Option<Self> {
        let (n, mut rows) = (system.n, vec![Vec::new(); system.n]);
        for &j in &system.rates_read {
            run_along(rates, ranges, |slot| Ball::new(f64::from(slot == j), 0.0));
            for (k, row) in rows.iter_mut().enumerate() {
                let slope = rates.output(k).terms[1];
                row.extend((slope != Ball::ZERO).then_some((j, slope)));
            }
        }
        if system.rates_read.is_empty() {
            run_along(rates, ranges, |_| Ball::ZERO);
        }
        let speeds: Vec<_> = (0..n).map(|k| rates.output(k).terms[0].size()).collect();
        let sizes = rows.iter().flatten().map(|(_, slope)| slope.size());
        let bounded = sizes.chain(speeds.iter().copied()).all(f64::is_finite);
        bounded.then_some(Self { n, rows, speeds })
    }

    pub fn row(&self, k: usize) -> impl Iterator<Item = (usize, Ball)> {
        self.rows[k].iter().copied()
    }

    /// How fast a state or the time changes.
    pub fn speed(&self, j: usize) -> f64 {
        self.speeds.get(j).copied().unwrap_or(1.0)
    }

    /// How fast the `chosen` variables change the rate of state `k`.
    pub fn drive(&self, k: usize, chosen: impl Fn(usize) -> bool) -> f64 {
        let terms = self.row(k).filter(|&(j, _)| chosen(j));
        terms.map(|(j, slope)| slope.size() * self.speed(j)).sum()
    }

    /// The range of the slope of a state's rate by that state.
    pub fn own(&self, k: usize) -> Range {
        let own = self.row(k).find(|&(j, _)| j == k);
        own.map_or([0.0; 2], |(_, slope)| slope.range())
    }

    /// Row `k` of M times `gaps`, without its diagonal.
    pub fn cross(&self, k: usize, gaps: &[f64]) -> f64 {
        let others = self.row(k).filter(|&(j, _)| j != k && j < self.n);
        others.map(|(j, slope)| slope.size() * gaps[j]).sum()
    }

    /// Takes m, the `gaps`, on by `span` seconds under the `forcing` g. It moves in straight lines,
    /// and `visit` sees the start, the slope and the seconds of each.
    pub fn part(
        &self,
        gaps: &mut [f64],
        forcing: &[f64],
        span: f64,
        mut visit: impl FnMut(&[f64], &[f64], f64),
    ) -> Option<()> {
        let (mut left, mut length) = (1_u32 << HALVINGS, 1_u32 << HALVINGS);
        while left > 0 {
            let seconds = span * f64::from(length) / f64::from(1_u32 << HALVINGS);
            let Some(rises) = self.rises(gaps, forcing, seconds) else {
                length = Some(length / 2).filter(|&it| it > 0)?;
                continue;
            };
            visit(gaps, &rises, seconds);
            for (gap, rise) in gaps.iter_mut().zip(rises) {
                *gap = (*gap + seconds * rise).max(0.0);
            }
            left -= length;
        }
        Some(())
    }

    /// A slope of m that meets the inequality at both ends of a span, and so all through it.
    fn rises(&self, gaps: &[f64], forcing: &[f64], span: f64) -> Option<Vec<f64>> {
        let own: Vec<f64> = (0..self.n).map(|k| self.own(k)[1]).collect();
        if own.iter().any(|rate| rate * span > 0.5) {
            return None;
        }
        let at_start = |k: usize| own[k] * gaps[k] + self.cross(k, gaps) + forcing[k];
        let first: Vec<f64> = (0..self.n).map(at_start).collect();
        let mut rises = first.clone();
        for _ in 0..PASSES {
            let mut settled = true;
            for k in 0..self.n {
                let needed = (first[k] + span * self.cross(k, &rises)) / (1.0 - span * own[k]);
                if needed > rises[k] {
                    (rises[k], settled) = (needed + OVERSHOOT * (needed - first[k]), false);
                }
            }
            if settled {
                return rises.iter().all(|it| it.is_finite()).then_some(rises);
            }
        }
        None
    }
}
