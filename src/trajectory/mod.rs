//! One robot's optimal control problem under fixed tubes: sequential quadratic programming on an
//! augmented Lagrangian, with every program solved by Riccati sweeps.

mod active_set;
mod conic;
mod cost_to_go;
mod line;
mod newton;
mod objective;
mod pair_cost;
mod prices;
mod quadratic;
mod riccati;

pub(crate) use newton::Effort;
pub(crate) use prices::{BACK_OFF, Bargainer, Terms};

use newton::Newton;
use objective::{Objective, Surrogate};
use prices::Prices;

use crate::certificate::Tube;
use crate::constraint::{self, Footprint, Outlook, Row, Rows, Scene, View};
use crate::dynamics::{Jacobians, Path};
use crate::problem::{Cost, Problem, Robot};

/// What a robot's path is optimised for.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub problem: &'a Problem,
    pub robot: &'a Robot,
    pub cost: &'a Cost,
    /// Weights on each stage's noise exposure; empty if it does not count.
    pub exposure: &'a [f64],
    pub tube: &'a Tube,
    /// Every robot by index, or none to plan alone.
    pub robots: &'a [View<'a>],
    /// `None` heeds only the robot's limits.
    pub outlook: Option<Outlook>,
    /// `None` makes shared rows hard, as in a best response.
    pub terms: Option<Terms<'a>>,
    pub effort: Effort,
    /// A price on the square of each step, relative to the cost's own stiffness. With enough of it the path
    /// moves only to mend rows.
    pub restraint: f64,
}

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
    prices: Prices,
    surrogate: Surrogate,
    /// How far each value of the path gives way to a unit force.
    compliance: Vec<f64>,
    newton: Newton,
    /// For each limit, whether steps are long enough to reach it from afar.
    striding: Vec<bool>,
}

/// The objective of the optimiser's current rows. It is a macro so that the other fields stay free.
macro_rules! objective {
    ($optimizer:ident, $task:ident) => {
        Objective {
            system: &$task.robot.system,
            cost: $task.cost,
            exposure: $task.exposure,
            surrogate: &$optimizer.surrogate,
            rows: &$optimizer.rows,
            penalties: &$optimizer.prices.penalties,
        }
    };
}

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
            compliance: vec![1.0; path.values.len()],
            footprint: Footprint::default(),
            rows: Rows::default(),
            prices: Prices::default(),
            surrogate: Surrogate::default(),
            striding: vec![true; robot.limits.len()],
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

    /// The rows as last surveyed.
    pub fn rows(&self) -> &Rows {
        &self.rows
    }

    /// Each row as last surveyed, with its multiplier.
    pub fn multipliers(&self) -> impl Iterator<Item = (&Row, f64)> {
        self.prices.multipliers(&self.rows)
    }

    /// What the path gained by breaking hard rows, as last surveyed.
    pub fn theft(&self) -> f64 {
        self.prices.slack_and_theft(&self.rows).1
    }

    /// How far the robot's position gives way to a unit force.
    pub fn position_compliance(&self, robot: &Robot) -> f64 {
        let [x, y, _] = robot.system.place(&self.compliance);
        0.5 * (x + y)
    }

    /// Forgets the multipliers, and scales the rows' stiffness to the task's cost.
    pub fn calibrate(&mut self, task: Task) {
        self.rows.clear();
        self.prices = Prices::default();
        self.surrogate.reset(self.path.values.len());
        let measured = self
            .newton
            .compliance(objective!(self, task), &self.path, &self.jacobians);
        let Some(mut stage) = measured.filter(|stage| stage.iter().all(|c| c.is_finite())) else {
            return;
        };
        // A robot at rest cannot be pushed sideways, but it may not stay at rest.
        let plane = &task.robot.system.position[..2];
        let either = 0.5 * (stage[plane[0]] + stage[plane[1]]);
        plane.iter().for_each(|&axis| stage[axis] = either);
        let floor = 1e-6 / task.cost.scale;
        self.compliance
            .iter_mut()
            .zip(stage.iter().cycle())
            .for_each(|(slot, c)| *slot = c.max(floor));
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

    /// Linearises the constraints about the path.
    pub fn survey(&mut self, task: Task) {
        self.footprint.update(task.robot, &self.path, task.tube);
        let me = View {
            robot: task.robot,
            path: &self.path,
            tube: task.tube,
            footprint: &self.footprint,
        };
        let scene = Scene {
            problem: task.problem,
            me,
            robots: task.robots,
        };
        self.rows.clear();
        constraint::limit_rows(scene, &self.striding, &mut self.rows);
        if let Some(outlook) = task.outlook {
            constraint::other_rows(scene, outlook, &mut self.rows);
        }
        self.prices
            .price(&self.rows, &self.compliance, task.robot.index, task.terms);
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
        let reach = task.outlook.map_or(f64::INFINITY, |outlook| outlook.reach);
        for _ in 0..most_steps {
            let Some(gain) = self.aim(task) else {
                continue;
            };
            let objective = objective!(self, task);
            report.converged = (!strict || self.prices.hold(&self.rows))
                && gain + self.prices.slack_and_theft(&self.rows).0 <= tolerance;
            let share = match report.converged {
                true => 1.0,
                false => self.newton.advance(objective, &mut self.path, reach),
            };
            self.prices
                .learn(&self.rows, &self.newton.program.margin_changes, share);
            if report.converged {
                break;
            }
            if share > 0.0 {
                report.moved = true;
                task.robot.system.linearize(&self.path, &mut self.jacobians);
            }
        }
        report
    }

    /// Surveys, and solves the step's program; see [`Newton::aim`].
    fn aim(&mut self, task: Task) -> Option<f64> {
        self.survey(task);
        self.model_the_rest(task);
        let gain = self.newton.aim(
            objective!(self, task),
            &self.path,
            &self.jacobians,
            task.effort,
        )?;
        let change = &self.newton.program.change;
        let room = |limit| constraint::far_limit_room(limit, (&self.path, task.tube), change);
        let rooms: Vec<f64> = task.robot.limits.iter().map(room).collect();
        let unseen = |(&room, &striding): (&f64, &bool)| room < 0.0 && !striding;
        let overlooked = rooms.iter().zip(&self.striding).any(unseen);
        // A second try only adds rows, so that the tries come to an end.
        for (striding, room) in self.striding.iter_mut().zip(rooms) {
            *striding = room < 0.5 || (overlooked && *striding);
        }
        if overlooked {
            self.aim(task)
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
            .for_each(|(bend, gives)| *bend = task.restraint / (gives * task.problem.steps as f64));
        pair_cost::expand(task, &self.footprint, &mut self.surrogate);
        for (index, (row, penalty)) in self
            .rows
            .list
            .iter()
            .zip(&self.prices.penalties)
            .enumerate()
        {
            let force = match task.terms.is_some() && row.partner.is_some() {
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
