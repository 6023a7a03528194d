//! Rounding under output feedback, in the proof's sums and in a controller that runs the law.
//!
//! An error in the estimate decays as the estimator's own does, and one in the state or the input
//! as under A + B K. For each, a Gramian W sums the squares of what all earlier errors can do, so
//! that N of them add up to at most √(N Wₖₖ).

use super::ClosedLoop;
use super::estimation::Observed;
use super::remainder::STEP_ROUNDING;
use crate::dynamics::{Jacobian, Path};
use crate::gramian::Gramian;
use crate::limits;

pub(super) struct EstimatorDrift<'a> {
    observed: Observed<'a>,
    estimate: Gramian,
    state: Gramian,
    /// The largest so far of a sum's terms, and of a row of [A B] and of L.
    largest: [f64; 3],
}

impl<'a> EstimatorDrift<'a> {
    pub fn new(observed: Observed<'a>) -> Self {
        let n = observed.closed_loop.robot.system.n;
        Self {
            observed,
            estimate: Gramian::zeros(n),
            state: Gramian::zeros(n),
            largest: [0.0; 3],
        }
    }

    /// Returns the drift of the input at step `t`, whose sums have terms of at most `size`, and
    /// sets that of the next state.
    pub fn step(&mut self, t: usize, size: f64, drift: &mut Path) -> Vec<f64> {
        let Observed {
            closed_loop: ClosedLoop {
                robot, jacobians, ..
            },
            sensor,
            law,
        } = self.observed;
        let system = &*robot.system;
        let (n, jacobian) = (system.n, |k| jacobians.at(&system.pattern, k));
        let (gains, ones) = (law.gains_at(system, t), vec![1.0; system.width()]);
        let norm = |rows: Vec<f64>| rows.into_iter().fold(0.0, f64::max);
        let observer = law.observer_at(system, sensor, t);
        let now = [
            size,
            norm(through(jacobian(t), &ones)),
            norm(sizes(observer, &ones[..sensor.measured.len()])),
        ];
        self.largest = [0, 1, 2].map(|k| self.largest[k].max(now[k]));
        let [size, dynamics, observer] = self.largest;
        let rounding = STEP_ROUNDING * size * (1.0 + dynamics) * (1.0 + observer);
        let sum =
            |gramian: &Gramian, k: usize| ((n * (t + 1)) as f64 * gramian.diagonal(k).abs()).sqrt();

        if let Some(seen) = t.checked_sub(sensor.delay) {
            self.estimate.transform(|error| {
                seen.checked_sub(1)
                    .into_iter()
                    .for_each(|k| jacobian(k).coast(error));
                sensor.correct(
                    law.observer_at(system, sensor, seen),
                    &[0.0; limits::STATES],
                    error,
                );
            });
            (0..n).for_each(|k| self.estimate.disturb(k, rounding));
        }
        let first = (sensor.delay + 1) as f64 * rounding;
        let mut predicted: Vec<f64> = (0..n).map(|k| sum(&self.estimate, k) + first).collect();
        for k in t.saturating_sub(sensor.delay)..t {
            predicted = through(jacobian(k), &predicted)
                .iter()
                .map(|it| it + rounding)
                .collect();
        }
        let own = sizes(gains, &predicted);

        self.state.transform(|error| {
            let inputs = gains
                .chunks_exact(n)
                .map(|row| row.iter().zip(&*error).map(|(k, x)| k * x).sum());
            let stage: Vec<f64> = error.iter().copied().chain(inputs).collect();
            jacobian(t).apply(&stage, error);
        });
        for (k, carried) in through(jacobian(t), &[&vec![0.0; n], &own[..]].concat())
            .into_iter()
            .enumerate()
        {
            self.state.disturb(k, carried + rounding);
            drift.stage_mut(t + 1)[k] = sum(&self.state, k);
        }
        own.iter()
            .zip(sizes(gains, drift.state(t)))
            .map(|(a, b)| a + b)
            .collect()
    }
}

/// |M| times `bounds`, for a matrix with that many columns.
fn sizes(matrix: &[f64], bounds: &[f64]) -> Vec<f64> {
    let row = |row: &[f64]| {
        row.iter()
            .zip(bounds)
            .map(|(a, bound)| a.abs() * bound)
            .sum()
    };
    matrix.chunks_exact(bounds.len()).map(row).collect()
}

/// |[A B]| times `bounds`, with zero for any inputs that they leave out.
fn through(jacobian: Jacobian, bounds: &[f64]) -> Vec<f64> {
    let term = |(k, a): (usize, f64)| a.abs() * bounds.get(k).unwrap_or(&0.0);
    (0..jacobian.pattern.rows.len())
        .map(|row| jacobian.row(row).map(term).sum())
        .collect()
}
