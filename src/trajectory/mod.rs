//! One robot's optimal control problem under fixed tubes: sequential quadratic programming on an
//! augmented Lagrangian, with every program solved by Riccati sweeps.

mod active_set;
mod approximate_tube;
mod cost_to_go;
mod expression_term;
mod filter;
mod interior;
mod lagrangian;
mod line;
mod newton;
mod objective;
mod pair_cost;
mod planar_cache;
mod quadratic;
mod riccati;
mod rows;
mod task;
pub(crate) mod work;

pub(crate) use approximate_tube::ApproximateTube;
pub(crate) use lagrangian::{PenaltyScale, SharedPenalties};
pub(crate) use newton::Effort;
pub(crate) use rows::limit::Pin;
pub(crate) use rows::{Approximate, Entry, Keyed, Lookout, Row, Rows, View};
pub(crate) use task::Task;

use filter::Filter;
use lagrangian::Lagrangian;
use newton::Newton;
use objective::{Objective, Surrogate};
use rows::Scene;

use crate::constraint::Footprint;
use crate::dynamics::{Jacobians, Path};
use crate::problem::Robot;
use crate::tuning::trajectory::TIDY_ABOVE;

/// How an optimisation ended.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Report {
    /// Whether the hard rows hold and less than the tolerance is left to gain.
    pub converged: bool,
    pub moved: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Optimizer {
    path: Path,
    /// Always those of `path`.
    jacobians: Jacobians,
    footprint: Footprint,
    rows: Rows,
    lagrangian: Lagrangian,
    surrogate: Surrogate,
    /// How far each value of the path gives way to a unit force.
    compliance: Vec<f64>,
    newton: Newton,
    input_bounds: Vec<[f64; 2]>,
    /// For each limit, whether steps are long enough to reach it from afar.
    far_rows: Vec<bool>,
    pins: Vec<Pin>,
}

/// The objective of the optimiser's current rows. It is a macro so that the other fields stay free.
macro_rules! objective {
    ($optimizer:ident, $task:ident) => {
        Objective {
            system: &$task.robot.system,
            input_bounds: &$optimizer.input_bounds,
            cost: $task.cost,
            exposure: $task.exposure,
            robots: $task.robots,
            surrogate: &$optimizer.surrogate,
            rows: &$optimizer.rows,
            penalties: &$optimizer.lagrangian.penalties,
        }
    };
}

#[cfg(any(test, feature = "probe"))]
mod conic;
#[cfg(any(test, feature = "probe"))]
mod step_program;
#[cfg(any(test, feature = "probe"))]
pub(crate) use conic::{ConeProgram, Prepared};
#[cfg(any(test, feature = "probe"))]
pub(crate) use step_program::StepProgram;

impl Optimizer {
    /// Starts from `path`, which must obey the dynamics.
    pub fn new(robot: &Robot, path: Path) -> Self {
        let mut jacobians = Jacobians::default();
        robot.system.linearize(&path, &mut jacobians);
        Self {
            newton: Newton::new(&robot.system, path.steps()),
            input_bounds: (path.n..path.width)
                .map(|k| robot.lasting_bounds(k, path.steps()))
                .collect(),
            compliance: vec![1.0; path.values.len()],
            footprint: Footprint::default(),
            rows: Rows::default(),
            lagrangian: Lagrangian::default(),
            surrogate: Surrogate::default(),
            pins: Vec::new(),
            far_rows: vec![true; robot.limits.len()],
            path,
            jacobians,
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn jacobians(&self) -> &Jacobians {
        &self.jacobians
    }

    pub fn pins(&self) -> &[Pin] {
        &self.pins
    }

    /// They must be in order of their steps.
    pub fn set_pins(&mut self, pins: Vec<Pin>) {
        self.pins = pins;
    }

    /// The rows as last surveyed.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// Each row as last surveyed, with its multiplier.
    pub fn multipliers(&self) -> impl Iterator<Item = (&Row, f64)> {
        self.lagrangian.multipliers(&self.rows)
    }

    /// What the path gained by breaking hard rows, as last surveyed.
    pub fn violation_gain(&self) -> f64 {
        self.lagrangian.slack_and_violation_gain(&self.rows).1
    }

    /// How far the robot's position gives way to a unit force; without one, its states on average.
    pub fn position_compliance(&self, robot: &Robot) -> f64 {
        if !robot.system.has_body() {
            return self.compliance[..self.path.n].iter().sum::<f64>() / self.path.n as f64;
        }
        let [x, y, _] = robot.system.place(&self.compliance);
        0.5 * (x + y)
    }

    /// Forgets the multipliers, and scales the rows' stiffness to the task's cost.
    pub fn calibrate(&mut self, task: Task) {
        self.rows.clear();
        self.lagrangian = Lagrangian::default();
        self.surrogate.reset(self.path.values.len());
        let measured = self
            .newton
            .compliance(objective!(self, task), &self.path, &self.jacobians);
        self.tidy(task);
        let Some(mut stage) = measured.filter(|stage| stage.iter().all(|c| c.is_finite())) else {
            return;
        };
        // A robot at rest cannot be pushed sideways, but it may not stay at rest.
        if let [east, north] = *task.robot.system.ground_axes() {
            let either = 0.5 * (stage[east] + stage[north]);
            (stage[east], stage[north]) = (either, either);
        }
        let floor = 1e-6 / task.cost.scale;
        self.compliance
            .iter_mut()
            .zip(stage.iter().cycle())
            .for_each(|(slot, c)| *slot = c.max(floor));
    }

    /// Replaces a path that does not obey the dynamics by the one that follows it under the
    /// feedback of the task's cost. False if that has no finite states.
    pub fn realize(&mut self, task: Task) -> bool {
        self.calibrate(task);
        let finite = self.newton.follow(objective!(self, task), &mut self.path);
        task.robot.system.linearize(&self.path, &mut self.jacobians);
        finite
    }

    /// Moves the horizon on by a step, and the start to the robot's. False if the path is then not finite.
    pub fn shift(&mut self, task: Task) -> bool {
        let (lagrangian, system, steps) = (
            self.lagrangian.shifted(),
            &task.robot.system,
            self.path.steps(),
        );
        let held = self.path.last_stage();
        self.path.values.copy_within(self.path.width.., 0);
        self.path.stage_mut(steps - 1).copy_from_slice(&held);
        self.path.stage_mut(0)[..system.n].copy_from_slice(&task.robot.start);
        system.linearize(&self.path, &mut self.jacobians);
        let finite = self.realize(task);
        self.lagrangian = lagrangian;
        finite
    }

    /// Replaces the path by the rollout of inputs `share` of the way from those of `origin`.
    pub fn retreat(&mut self, robot: &Robot, origin: &Path, share: f64) {
        let n = self.path.n;
        robot.system.roll_out(&mut self.path, |t, stage| {
            stage[n..]
                .iter_mut()
                .zip(origin.input(t))
                .for_each(|(v, old)| *v = old + share * (*v - old));
        });
        robot.system.linearize(&self.path, &mut self.jacobians);
    }

    /// Replaces the path by the one that follows, under the last step's feedback, the states and
    /// inputs `share` of the way from those of `origin`. Unlike [`Self::retreat`], it does not drift.
    pub fn blend(&mut self, task: Task, origin: &Path, share: f64) {
        let pairs = self.path.values.iter_mut().zip(&origin.values);
        pairs.for_each(|(value, old)| *value = old + share * (*value - old));
        if !self.newton.follow(objective!(self, task), &mut self.path) {
            self.path.clone_from(origin);
        }
        task.robot.system.linearize(&self.path, &mut self.jacobians);
    }

    /// Allows long steps again, after a task in which they went round in circles.
    pub fn release(&mut self) {
        self.newton.release();
    }

    /// Linearises the constraints about the path.
    pub fn survey(&mut self, task: Task) {
        self.footprint.update(task.robot, &self.path, task.tube);
        let me = Approximate { tube: task.tube }.view(task.robot, &self.path, &self.footprint);
        let scene = Scene {
            problem: task.problem,
            me,
            robots: task.robots,
            census: task.census,
        };
        self.rows.clear();
        rows::limit::rows(scene, &self.far_rows, &mut self.rows);
        rows::limit::pin_rows(scene, &self.pins, &mut self.rows);
        if let Some(lookout) = task.lookout {
            rows::other_rows(scene, lookout, &mut self.rows);
        }
        self.lagrangian.price(&self.rows, &self.compliance, task);
    }

    /// Takes up to `most_steps` Newton steps, until the hard rows hold and less than `tolerance` is
    /// left to gain.
    pub fn improve(&mut self, task: Task, most_steps: usize, tolerance: f64) -> Report {
        self.descend(task, most_steps, tolerance, true)
    }

    /// Like [`Self::improve`], but content with rows that nearly hold.
    pub fn approach(&mut self, task: Task, most_steps: usize, tolerance: f64) -> Report {
        self.descend(task, most_steps, tolerance, false)
    }

    fn descend(&mut self, task: Task, most_steps: usize, tolerance: f64, strict: bool) -> Report {
        let mut report = Report {
            converged: false,
            moved: false,
        };
        let trust_radius = task
            .lookout
            .map_or(f64::INFINITY, |lookout| lookout.trust_radius);
        let mut filter = Filter::default();
        for _ in (0..most_steps).take_while(|_| !task.problem.halt.is_overdue()) {
            let Some(gain) = self.find_step(task, tolerance) else {
                continue;
            };
            let circling = task.effort == Effort::Thorough
                && !filter.admits(
                    task.path_cost(&self.path) + task.tube_price(&self.path),
                    self.rows.violation(),
                    tolerance,
                );
            let objective = objective!(self, task);
            report.converged = (!strict || self.lagrangian.hold(&self.rows))
                && gain + self.lagrangian.slack_and_violation_gain(&self.rows).0 <= tolerance;
            let share = match report.converged {
                true => 1.0,
                false => self.newton.advance(objective, &mut self.path, trust_radius),
            };
            // A step that the bounds cut short shows how hard they push, however little of it is taken.
            let learnt = if self.newton.clamped { 1.0 } else { share };
            self.lagrangian
                .learn(&self.rows, &self.newton.program.margin_changes, learnt);
            if report.converged {
                break;
            }
            if circling {
                self.newton.restrain();
            }
            if share > 0.0 {
                report.moved = true;
                task.robot.system.linearize(&self.path, &mut self.jacobians);
            }
        }
        self.tidy(task);
        report
    }

    /// In a large scene, scratch memory that waits for a robot's next turn would be most of all there is.
    fn tidy(&mut self, task: Task) {
        if task.problem.robots.len() > 2
            && task.problem.robots.len() * task.problem.steps > TIDY_ABOVE
        {
            self.newton.shed();
        }
    }

    /// Surveys, and solves the step's program; see [`Newton::find_step`].
    fn find_step(&mut self, task: Task, tolerance: f64) -> Option<f64> {
        self.survey(task);
        self.model_the_rest(task);
        let work = work::of_newton_step(task.problem, task.robot, self.rows.list.len());
        task.problem.meter.add(work);
        let gain = self.newton.find_step(
            objective!(self, task),
            &self.path,
            &self.jacobians,
            task.effort,
            tolerance,
        )?;
        let change = &self.newton.program.change;
        let room = |limit| rows::limit::far_room(limit, &self.path, task.tube, change);
        let rooms: Vec<f64> = task.robot.limits.iter().map(room).collect();
        let unseen = |(&room, &far_rows): (&f64, &bool)| room < 0.0 && !far_rows;
        let overlooked = rooms.iter().zip(&self.far_rows).any(unseen);
        // A second try only adds rows, so that the tries come to an end.
        for (far_rows, room) in self.far_rows.iter_mut().zip(rooms) {
            *far_rows = room < 0.5 || (overlooked && *far_rows);
        }
        if overlooked {
            self.find_step(task, tolerance)
        } else {
            Some(gain)
        }
    }

    /// Expands the pair costs and the curvature of the rows that carry a force.
    fn model_the_rest(&mut self, task: Task) {
        self.surrogate.reset(self.path.values.len());
        self.surrogate
            .bends
            .iter_mut()
            .zip(&self.compliance)
            .for_each(|(bend, gives)| {
                *bend = task.proximal_weight / (gives * task.problem.steps as f64)
            });
        self.surrogate.add_terms(task.tube_model, &self.path);
        pair_cost::expand(task, &self.footprint, &mut self.surrogate);
        for (index, (row, penalty)) in self
            .rows
            .list
            .iter()
            .zip(&self.lagrangian.penalties)
            .enumerate()
        {
            let force = match task.shared.is_some() && row.partner.is_some() {
                true => penalty.force(0.0),
                false => penalty.multiplier,
            };
            if force > 0.0 {
                if !self.rows.twist(row).is_empty() {
                    self.surrogate.twists.push((index, force));
                }
                for entry in self.rows.entries(row) {
                    self.surrogate.bends[entry.index] += force * entry.bend;
                }
            }
        }
    }
}
