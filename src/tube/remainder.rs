//! Bounds on what the linearised error dynamics leave out.

use std::sync::Arc;

use super::flow::{Flow, Noise, Passage};
use super::{ClosedLoop, Tube};
use crate::dynamics::{Jacobian, Path, System};
use crate::expression::{Affine, Enclosure, Quadratic, Runner};
use crate::plan::Law;
use crate::problem::Problem;
use crate::{Mode, limits};

/// Covers the rounding in one step of the response, and of a controller that runs it.
pub(super) const STEP_ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Equations of so many operations also get a Taylor model, whose cost grows with the square of its variables.
const LONG_EQUATIONS: usize = 256;
const MOST_QUADRATIC_VARIABLES: usize = 32;

pub(crate) struct Remainders<'a> {
    system: &'a System,
    step: Runner<'a, Enclosure>,
    noise: Runner<'a, Enclosure>,
    /// For a problem that asks for it.
    affine: Option<Affine<'a>>,
    /// For long equations.
    quadratic: Option<Quadratic<'a>>,
    /// For a robot that follows its equations within the step: those, E, and the last step's bounds.
    flow: Option<(Flow<'a>, Runner<'a, f64>)>,
    passage: Option<Passage>,
    noise_scale: f64,
    /// Whether curvature counts.
    pub certified: bool,
    zeros: Vec<f64>,
    /// r̄ after the last call of [`Self::bound`].
    pub values: Vec<f64>,
}

impl<'a> Remainders<'a> {
    pub fn new(problem: &Problem, system: &'a System) -> Self {
        let variables = system.width() + 1 + system.uncertain.len();
        let is_long = system.rates.instruction_count() >= LONG_EQUATIONS;
        Self {
            system,
            quadratic: (is_long && variables <= MOST_QUADRATIC_VARIABLES)
                .then(|| Quadratic::new(&system.step, variables)),
            step: system.step.runner(),
            noise: system.noise.runner(),
            affine: problem
                .is_correlated()
                .then(|| Affine::new(&system.step, system.width())),
            flow: (problem.flows(system)).then(|| (Flow::new(system), system.noise.runner())),
            passage: None,
            noise_scale: problem.noise_scale,
            certified: problem.mode == Mode::Certified,
            zeros: vec![0.0; system.width()],
            values: vec![0.0; system.n],
        }
    }

    /// Bounds the remainder of step `t` while the error is within `bounds`. With `None`, or in
    /// the linearised mode, only the parameters' ranges count.
    pub fn bound(&mut self, path: &Path, t: usize, bounds: Option<&[f64]>) {
        self.bound_with(path, t, bounds, |_| ());
    }

    /// Bounds the remainder of step `t` while the error is in the `tube`, which is known up to that
    /// step. A robot that flows gets its arc there too.
    pub fn bound_in(
        &mut self,
        ClosedLoop {
            path, jacobians, ..
        }: ClosedLoop,
        t: usize,
        tube: &mut Tube,
    ) {
        let (system, bounds, mut affine) = (self.system, tube.bounds.stage(t), self.affine.take());
        self.bound_with(path, t, Some(bounds), |values| {
            let Some(affine) = &mut affine else { return };
            for (slot, centre, radius) in variables(system, (path, t), bounds) {
                affine.set(slot, centre, radius);
            }
            affine.run(&|direction| tube.support(t, direction));
            for (k, value) in values.iter_mut().enumerate() {
                let mut slopes = [0.0; limits::STATES + limits::INPUTS];
                jacobians
                    .at(&system.pattern, t)
                    .row(k)
                    .for_each(|(column, a)| slopes[column] = a);
                // Each is a bound, or else NaN.
                *value = value.min(affine.remainder(k, path.state(t + 1)[k], &slopes, bounds));
            }
        });
        self.affine = affine;
        if let Some(passage) = &self.passage {
            tube.arcs.set(t, system.dt, passage);
        }
    }

    /// `tighten` may lower the bounds on the remainder of f, before those of E are added.
    fn bound_with(
        &mut self,
        path: &Path,
        t: usize,
        bounds: Option<&[f64]>,
        tighten: impl FnOnce(&mut [f64]),
    ) {
        let system = self.system;
        if !self.certified && system.uncertain.is_empty() {
            return;
        }
        let bounds = bounds.filter(|_| self.certified).unwrap_or(&self.zeros);
        system.enclose(&mut self.step, t, path.stage(t), bounds);
        for (k, next) in path.state(t + 1).iter().enumerate() {
            let output = self.step.output(k);
            self.values[k] = output.remainder + (output.centre - next).abs();
        }
        if let Some(quadratic) = &mut self.quadratic {
            tighten_by_model(quadratic, system, (path, t), bounds, &mut self.values);
        }
        tighten(&mut self.values);
        if let Some((flow, noise)) = &mut self.flow {
            system.run(noise, t, &path.halfway_stage(t));
            let entries = 0..system.noise_entries.len();
            let noise = Noise {
                scale: self.noise_scale,
                planned: &entries.map(|k| *noise.output(k)).collect::<Vec<_>>(),
            };
            let start = flow.ranges(path.stage(t), bounds, [t as f64 * system.dt; 2], true);
            self.passage = flow.bound(start, noise);
            for (k, value) in self.values.iter_mut().enumerate() {
                *value += (self.passage.as_ref()).map_or(f64::INFINITY, |it| it.remainders[k]);
            }
        } else if !system.noise.is_constant() {
            system.enclose(&mut self.noise, t, path.stage(t), bounds);
            for (index, &(row, _)) in system.noise_entries.iter().enumerate() {
                self.values[row] += self.noise_scale * self.noise.output(index).spread();
            }
        }
    }

    /// The expression that made the last bound infinite or NaN, if one did.
    pub fn singularity(&mut self) -> Option<Arc<str>> {
        if let Some((flow, _)) = &mut self.flow {
            return self.step.singularity().or_else(|| flow.singularity());
        }
        let undefined = |k| self.noise.output(k).centre.is_nan();
        match (0..self.system.noise_entries.len()).any(undefined) {
            true => self.noise.singularity(),
            false => self.step.singularity(),
        }
    }

    /// Carries the rounding errors of step `t` to the next. State feedback corrects them as it does
    /// any disturbance. A response is blind to them, so they drift as the open loop does.
    pub(super) fn carry_rounding(
        &mut self,
        jacobian: Jacobian,
        law: &Law,
        drift: &mut Path,
        t: usize,
    ) {
        if !self.certified {
            return;
        }
        for k in 0..self.system.n {
            let carried = jacobian
                .row(k)
                .map(|(column, a)| a.abs() * drift.stage(t)[column]);
            let (carried, output) = (carried.sum::<f64>(), self.step.output(k));
            match law {
                Law::Gains(_) => self.values[k] += carried,
                // An estimator's are carried in `estimator_drift`.
                Law::Output(_) => {}
                _ => {
                    drift.stage_mut(t + 1)[k] =
                        carried + STEP_ROUNDING * (output.centre.abs() + output.linear)
                }
            }
        }
    }
}

/// The slot, centre and radius of each variable at step `t`: its stage, the time, and the parameters.
fn variables(
    system: &System,
    (path, t): (&Path, usize),
    bounds: &[f64],
) -> impl Iterator<Item = (usize, f64, f64)> {
    let stage = path.stage(t).iter().zip(bounds).enumerate();
    let stage = stage.map(|(slot, (&centre, &radius))| (slot, centre, radius));
    let time = (system.width(), t as f64 * system.dt, 0.0);
    let parameters = system.uncertain.iter();
    let parameters = parameters.map(|it| (it.slot, it.centre, it.radius));
    stage.chain([time]).chain(parameters)
}

/// Lowers the bounds in `values` on the remainder of step `t` to those of its Taylor model.
fn tighten_by_model(
    model: &mut Quadratic,
    system: &System,
    (path, t): (&Path, usize),
    bounds: &[f64],
    values: &mut [f64],
) {
    for (slot, centre, radius) in variables(system, (path, t), bounds) {
        model.set(slot, centre, radius);
    }
    model.run();
    let jacobian = system.jacobian_at(t, path.stage(t));
    for (k, value) in values.iter_mut().enumerate() {
        let slopes: Vec<f64> = (0..system.width()).map(|it| jacobian[(k, it)]).collect();
        // Each is a bound, or else NaN.
        *value = value.min(model.remainder(k, path.state(t + 1)[k], &slopes));
    }
}
