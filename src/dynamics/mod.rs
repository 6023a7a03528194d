//! A robot's discrete dynamics, x⁺ = f(x, u) + E(x, u) w, compiled from its model's equations.

mod compile;
mod formula;
mod inequality;
mod jacobian;
mod noise;
mod path;
mod pole;
mod public;
mod substeps;
#[cfg(test)]
mod tests;
mod trim;

pub(crate) use formula::Formula;
pub(crate) use inequality::Inequality;
pub(crate) use jacobian::{Jacobian, Jacobians, Pattern};
pub(crate) use path::Path;
pub use public::Dynamics;
pub(crate) use public::require_numbers;
pub(crate) use substeps::Integrator;
pub(crate) use trim::{Rate, Trim};

use std::f64::consts::TAU;

use crate::expression::{BATCH, Batch, Enclosure, Runner, Tape};
use crate::matrix::Matrix;
use crate::simd::Shape;

/// The angle that equals `angle` and is nearest to zero.
pub(crate) fn wrap_angle(angle: f64) -> f64 {
    angle - TAU * libm::round(angle / TAU)
}

/// A parameter known only to lie within `radius` of `centre`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Uncertain {
    /// Its variable on the tapes.
    pub slot: usize,
    pub centre: f64,
    pub radius: f64,
}

/// The tapes of one kind of robot. Their variables are the states, the inputs, the time, and then
/// the uncertain parameters, which start at their centres.
#[derive(Debug)]
pub(crate) struct System {
    pub n: usize,
    pub m: usize,
    pub dt: f64,
    /// The states, then the inputs.
    pub names: Vec<String>,
    /// The states that are east, north and, for a flyer, up.
    pub position: Vec<usize>,
    pub heading: Option<usize>,
    pub uncertain: Vec<Uncertain>,
    /// The equations as written: each state's rate of change.
    pub rates: Tape,
    /// Whether the equations give the next state itself.
    pub discrete: bool,
    /// Whether the robot follows its equations exactly, so that f only comes near to it.
    pub flows: bool,
    /// The Runge-Kutta steps in f.
    pub substeps: usize,
    /// The rates' own rates of change with the input held; zero unless it flows.
    pub accelerations: Tape,
    /// The states that the rates of one that flows depend on, and the time if they do on that.
    pub rates_read: Vec<usize>,
    /// f.
    pub step: Tape,
    jacobian: Tape,
    pub pattern: Pattern,
    /// Second derivatives of a weighted sum of f's components and the exposure.
    pub hessian: Tape,
    pub hessian_entries: Vec<(usize, usize)>,
    /// The variable of the first of those n + 1 weights.
    pub first_weight: usize,
    /// The entries of E at `noise_entries`, which are sorted by column. Columns from n on are
    /// slip, and each is bounded on its own.
    pub noise: Tape,
    pub noise_entries: Vec<(usize, usize)>,
    /// Whether E depends on the stage.
    pub noise_varies: bool,
    /// The squared Frobenius norm of E.
    pub exposure: Tape,
    pub exposure_slopes: Tape,
    pub inequalities: Vec<Inequality>,
    poles: pole::Poles,
    /// The states that say how fast the robot moves or turns.
    pub speeds: Vec<usize>,
}

impl System {
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.n + self.m
    }

    pub fn shape(&self) -> Shape {
        (self.n, self.m)
    }

    pub fn flies(&self) -> bool {
        self.position.len() == 3
    }

    /// Where a state or stage is; ground robots stand at height zero.
    #[inline(always)]
    pub fn place(&self, state: &[f64]) -> [f64; 3] {
        match self.position[..] {
            [east, north] => [state[east], state[north], 0.0],
            [east, north, up] => [state[east], state[north], state[up]],
            _ => [0.0; 3],
        }
    }

    /// A robot with no position has none, and meets nothing.
    pub fn has_body(&self) -> bool {
        !self.position.is_empty()
    }

    /// The states that are east and north, if it has them.
    pub fn ground_axes(&self) -> &[usize] {
        self.position.get(..2).unwrap_or_default()
    }

    /// Where a path is at each step.
    pub fn places(&self, path: &Path) -> impl Iterator<Item = [f64; 3]> {
        (path.values.chunks_exact(path.width)).map(|stage| self.place(stage))
    }

    /// Runs a tape on the stage at step `t`.
    #[inline(always)]
    pub fn run(&self, runner: &mut Runner<f64>, t: usize, stage: &[f64]) {
        self.run_at(runner, t as f64 * self.dt, stage);
    }

    #[inline(always)]
    fn run_at(&self, runner: &mut Runner<f64>, time: f64, stage: &[f64]) {
        for (slot, &value) in stage.iter().enumerate() {
            *runner.variable(slot) = value;
        }
        *runner.variable(self.width()) = time;
        runner.run();
    }

    /// Runs a tape on the box within `bounds` of a stage, and on the parameters' whole ranges.
    pub fn enclose(&self, runner: &mut Runner<Enclosure>, t: usize, stage: &[f64], bounds: &[f64]) {
        for (slot, (&centre, &radius)) in stage.iter().zip(bounds).enumerate() {
            *runner.variable(slot) = Enclosure::variable(centre, radius);
        }
        *runner.variable(self.width()) = Enclosure::unknown(t as f64 * self.dt, 0.0);
        self.admit_ranges(runner);
        runner.run();
    }

    /// Lets each uncertain parameter take its whole range.
    pub fn admit_ranges(&self, runner: &mut Runner<Enclosure>) {
        for parameter in &self.uncertain {
            *runner.variable(parameter.slot) =
                Enclosure::unknown(parameter.centre, parameter.radius);
        }
    }

    /// Fills the states of `path` from its first, letting `steer` set each stage's input.
    #[inline(always)]
    pub fn roll_out(&self, path: &mut Path, mut steer: impl FnMut(usize, &mut [f64])) {
        let mut runner = self.step.runner();
        for t in 0..path.steps() {
            steer(t, path.stage_mut(t));
            self.run(&mut runner, t, path.stage(t));
            for (k, slot) in path.stage_mut(t + 1)[..self.n].iter_mut().enumerate() {
                *slot = *runner.output(k);
            }
        }
    }

    /// Sets `out` to a tape's outputs at each of the first `count` stages, stage after stage.
    /// `weights` has n + 1 numbers a stage for the Hessian tape, and is empty for the others.
    pub fn along(
        &self,
        tape: &Tape,
        path: &Path,
        count: usize,
        weights: &[f64],
        out: &mut Vec<f64>,
    ) {
        let (outputs, width) = (tape.output_count(), self.width());
        out.resize(count * outputs, 0.0);
        if out.is_empty() {
            return;
        }
        let mut runner = tape.runner::<Batch>();
        for first in (0..count).step_by(BATCH) {
            let used = BATCH.min(count - first);
            // Idle lanes keep what they held.
            let stages = &path.values[first * width..][..used * width];
            for slot in 0..width {
                runner.variable(slot).gather(stages, width, slot);
            }
            for (lane, time) in runner.variable(width).0.iter_mut().enumerate() {
                *time = (first + lane) as f64 * self.dt;
            }
            if let Some(weights) = weights.get(first * (self.n + 1)..(first + used) * (self.n + 1))
            {
                for k in 0..=self.n {
                    runner
                        .variable(self.first_weight + k)
                        .gather(weights, self.n + 1, k);
                }
            }
            runner.run_wide();
            let stages = &mut out[first * outputs..][..used * outputs];
            for k in 0..outputs {
                runner.output(k).scatter(stages, outputs, k);
            }
        }
    }

    /// [A B] at one stage.
    pub fn jacobian_at(&self, t: usize, stage: &[f64]) -> Matrix {
        let (mut runner, mut slopes) =
            (self.jacobian.runner(), Matrix::zeros(self.n, self.width()));
        self.run(&mut runner, t, stage);
        for (index, &place) in self.pattern.entries.iter().enumerate() {
            slopes[place] = *runner.output(index);
        }
        slopes
    }

    pub fn linearize(&self, path: &Path, jacobians: &mut Jacobians) {
        self.along(&self.jacobian, path, path.steps(), &[], &mut jacobians.0);
    }
}
