//! One damped Newton step on a path: a quadratic program, then a line search along rollouts under
//! the program's own feedback, so that the path always obeys the dynamics exactly.

use super::active_set::{ActiveSet, Status};
use super::interior;
use super::line::WIDEST;
use super::objective::Objective;
use super::quadratic::{Curvature, Quadratic};
use super::riccati::Factors;
use crate::dynamics::{Jacobians, Path, System};
use crate::geometry::squared_distance;
use crate::simd::{Shape, with_shape};
use crate::tuning::newton::{
    HURRIED_SWEEPS, LEAST_DAMPING, MOST_DAMPING, MOST_HALVINGS, OVERSHOOT, QUICK_SWEEPS,
    RESTART_DAMPING, THOROUGH_SWEEPS,
};

/// How hard to try on a quadratic program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// A few sweeps; any descent will do.
    Quick,
    /// To the end, by an interior-point method if the active set does not settle.
    Thorough,
    /// The same, with rows so stiff that they hold after a step or two.
    Firm,
}

#[derive(Debug, Clone)]
pub(super) struct Newton {
    pub quadratic: Quadratic,
    pub program: ActiveSet,
    pub factors: Factors,
    /// Whether the last step tried would have left the bounds of an input.
    pub clamped: bool,
    damping: f64,
    /// It rises where longer steps have proved useless.
    least_damping: f64,
    trial: Path,
    change: Vec<f64>,
    scratch: Vec<f64>,
}

impl Newton {
    pub fn new(system: &System, steps: usize) -> Self {
        Self {
            quadratic: Quadratic::default(),
            program: ActiveSet::default(),
            factors: Factors::new(system, steps),
            clamped: false,
            damping: LEAST_DAMPING,
            least_damping: LEAST_DAMPING,
            trial: Path::default(),
            change: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// See [`Factors::compliance`]; `None` if the dynamics have no finite Jacobian.
    pub fn compliance(
        &mut self,
        objective: Objective,
        path: &Path,
        jacobians: &Jacobians,
    ) -> Option<Vec<f64>> {
        self.release();
        self.quadratic
            .expand(objective, path, jacobians, &self.factors);
        let damping = 0.1 * RESTART_DAMPING * objective.cost.scale;
        self.quadratic
            .assemble(objective, Curvature::Convex, damping);
        let status = self
            .program
            .solve(objective, &self.quadratic, &mut self.factors, 1);
        (status != Status::Indefinite).then(|| self.factors.compliance(&self.quadratic.dynamics))
    }

    /// Solves the quadratic program about `path`. Returns an estimate of what is left to gain, or
    /// `None` if there is no direction to go in. Less than `tolerance` is of no interest.
    pub fn find_step(
        &mut self,
        objective: Objective,
        path: &Path,
        jacobians: &Jacobians,
        effort: Effort,
        tolerance: f64,
    ) -> Option<f64> {
        self.clamped = false;
        self.quadratic
            .expand(objective, path, jacobians, &self.factors);
        // A price on time presses rows all along the path, which an active set finds one at a time.
        let (sweeps, to_the_end) = match effort {
            _ if objective.cost.time.is_some() => (HURRIED_SWEEPS, true),
            Effort::Quick => (QUICK_SWEEPS, false),
            Effort::Thorough => (THOROUGH_SWEEPS, true),
            Effort::Firm => (QUICK_SWEEPS, true),
        };
        for curvature in [Curvature::Full, Curvature::Convex] {
            self.quadratic
                .assemble(objective, curvature, self.damping * objective.cost.scale);
            let convex =
                match self
                    .program
                    .solve(objective, &self.quadratic, &mut self.factors, sweeps)
                {
                    Status::Indefinite => false,
                    Status::Unfinished if to_the_end => interior::solve(
                        objective,
                        &self.quadratic,
                        &mut self.factors,
                        &mut self.program,
                        tolerance,
                    ),
                    Status::Unfinished | Status::Solved => true,
                };
            if convex {
                // Heavy damping hides gain.
                let excess = self.damping / self.least_damping.max(RESTART_DAMPING);
                return Some(self.program.decrease * (1.0 + 0.1 * excess));
            }
        }
        self.stiffen();
        None
    }

    /// Moves `path` along the last step found, and no position by more than `trust_radius`. Returns the share
    /// of the way that it went.
    pub fn advance(&mut self, objective: Objective, path: &mut Path, trust_radius: f64) -> f64 {
        let farthest = |change: &[f64]| {
            let stages = change.chunks_exact(objective.system.width());
            let square = |stage| squared_distance(objective.system.place(stage), [0.0; 3]);
            stages.map(square).fold(0.0, f64::max).sqrt()
        };
        let longest = if self.turns_back() { 0.5 } else { 1.0_f64 }
            .min(trust_radius / farthest(&self.program.change));
        let cost = objective.own_cost(path, &mut self.scratch);
        let mut share = longest;
        for halvings in 0..=MOST_HALVINGS {
            self.try_share(objective, path, share);
            let rise = objective.own_cost(&self.trial, &mut self.scratch) - cost
                + objective.rest_rise(&self.change);
            let descends = rise <= -0.1 * share * self.program.decrease + 1e-14 * cost;
            // Inputs at their bounds can leave a rollout far from the full step, where no rows were made.
            let trusted = || farthest(&self.change) <= OVERSHOOT * trust_radius;
            if descends && trusted() && self.trial_is_sound(objective.system, path) {
                std::mem::swap(path, &mut self.trial);
                match halvings {
                    0 => self.damping = (0.2 * self.damping).max(self.least_damping),
                    1 => {}
                    _ => self.stiffen(),
                }
                return share;
            }
            share *= 0.5;
        }
        self.stiffen();
        self.stiffen();
        0.0
    }

    /// Whether the new step undoes most of the last. Curvature that the rows leave out can make full
    /// steps swing between two paths, and the solution then lies between them.
    fn turns_back(&self) -> bool {
        let (mut overlap, mut new, mut old) = (0.0, 0.0, 0.0);
        for (step, last) in self.program.change.iter().zip(&self.change) {
            (overlap, new, old) = (overlap + step * last, new + step * step, old + last * last);
        }
        -overlap > 0.6 * new.max(old)
    }

    /// Replaces `path` by the rollout that follows it. False if that is not finite.
    pub fn follow(&mut self, objective: Objective, path: &mut Path) -> bool {
        self.program.change.resize(path.values.len(), 0.0);
        self.try_share(objective, path, 0.0);
        self.change.fill(0.0);
        std::mem::swap(path, &mut self.trial);
        path.values.iter().all(|value| value.is_finite())
    }

    /// Whether the trial is finite, and steps across no singularity unless `path` does too.
    fn trial_is_sound(&self, system: &System, path: &Path) -> bool {
        let crosses = |path| system.first_pole_crossed(path).is_some();
        self.trial.values.iter().all(|value| value.is_finite())
            && (!crosses(&self.trial) || crosses(path))
    }

    /// Sets `trial` to the rollout at `share` of the step, and `change` to how it differs.
    fn try_share(&mut self, objective: Objective, path: &Path, share: f64) {
        with_shape!(objective.system.shape(), |shape| self
            .roll_out(objective, shape, path, share));
    }

    #[inline(always)]
    fn roll_out(&mut self, objective: Objective, (n, m): Shape, path: &Path, share: f64) {
        let Objective {
            system,
            input_bounds,
            ..
        } = objective;
        self.clamped = false;
        let width = n + m;
        self.trial.clone_from(path);
        self.change.resize(path.values.len(), 0.0);
        let mut surprise = [0.0; WIDEST];
        system.roll_out(
            &mut self.trial,
            #[inline(always)]
            |t, stage| {
                let (old, step) = (
                    &path.values[t * width..][..width],
                    &self.program.change[t * width..][..width],
                );
                let stage = &mut stage[..width];
                for k in 0..n {
                    surprise[k] = stage[k] - old[k] - share * step[k];
                }
                for k in n..width {
                    surprise[k] = self.factors.reaction(t, &surprise[..k]);
                    let wanted = old[k] + share * step[k] + surprise[k];
                    let [low, high] = input_bounds[k - n];
                    stage[k] = wanted;
                    if wanted < low || wanted > high {
                        stage[k] = if wanted < low { low } else { high };
                        surprise[k] += stage[k] - wanted;
                        self.clamped = true;
                    }
                }
            },
        );
        let pairs = self.trial.values.iter().zip(&path.values);
        self.change
            .iter_mut()
            .zip(pairs)
            .for_each(|(slot, (new, old))| *slot = new - old);
    }

    /// Frees the memory that the next step does not read.
    pub fn shed(&mut self) {
        (self.quadratic, self.program, self.trial, self.scratch) = Default::default();
    }

    /// Damps this step more, and all further ones no less.
    pub fn restrain(&mut self) {
        self.stiffen();
        self.least_damping = self.damping;
    }

    pub fn release(&mut self) {
        (self.damping, self.least_damping) = (LEAST_DAMPING, LEAST_DAMPING);
    }

    fn stiffen(&mut self) {
        self.damping = (8.0 * self.damping).clamp(RESTART_DAMPING, MOST_DAMPING);
    }
}
