//! The user's own inequalities g ≤ 0, on one robot or on two: the value, plus the tubes along the
//! gradient, plus an interval bound on the rest. At the last step, the last input is held.

use super::ledger::Account;
use super::{Key, Ledger, Rows, Scene, View};
use crate::Mode;
use crate::dynamics::Inequality;
use crate::expression::{Enclosure, Runner};
use crate::geometry::length;
use crate::plan::ConstraintKind::{self, Own, Pair};
use crate::problem::Problem;

struct Probe<'a> {
    problem: &'a Problem,
    inequality: &'a Inequality,
    /// The robots whose stages are its variables, in turn.
    robots: &'a [View<'a>],
    derivatives: Runner<'a, f64>,
    enclosure: Runner<'a, Enclosure>,
    /// The gradient by each robot's stage, at the last step probed.
    slopes: [Vec<(usize, f64)>; 2],
}

impl<'a> Probe<'a> {
    fn new(problem: &'a Problem, inequality: &'a Inequality, robots: &'a [View<'a>]) -> Self {
        let mut enclosure = inequality.value.runner();
        if let ([only], false) = (robots, problem.mode == Mode::Nominal) {
            only.robot.system.admit_ranges(&mut enclosure);
        }
        Self {
            problem,
            inequality,
            robots,
            derivatives: inequality.derivatives.runner(),
            enclosure,
            slopes: Default::default(),
        }
    }

    /// The robot that a variable belongs to, and its component there.
    fn locate(&self, variable: usize) -> (usize, usize) {
        match variable.checked_sub(self.robots[0].path.width) {
            Some(component) => (1, component),
            None => (0, variable),
        }
    }

    fn reads_inputs(&self) -> bool {
        let places = self
            .inequality
            .reads
            .iter()
            .map(|&variable| self.locate(variable));
        places
            .into_iter()
            .any(|(robot, k)| k >= self.robots[robot].path.n)
    }

    /// The margin at step `t` before the remainder, and a bound on the remainder.
    fn at(&mut self, t: usize) -> (f64, f64) {
        let curved = self.problem.mode == Mode::Certified;
        let stages = self.robots.iter().flat_map(|View { path, tube, .. }| {
            let values = (0..path.width).map(move |k| &path.values[path.held_index(t, k)]);
            values.zip(tube.bounds.stage(t))
        });
        let time = t as f64 * self.problem.dt;
        for (slot, (&value, &bound)) in stages.chain([(&time, &0.0)]).enumerate() {
            *self.derivatives.variable(slot) = value;
            *self.enclosure.variable(slot) =
                Enclosure::variable(value, if curved { bound } else { 0.0 });
        }
        self.derivatives.run();
        self.enclosure.run();
        self.slopes.iter_mut().for_each(Vec::clear);
        for (index, &variable) in self.inequality.reads.iter().enumerate() {
            let (robot, component) = self.locate(variable);
            self.slopes[robot].push((component, *self.derivatives.output(1 + index)));
        }
        let reaches = self
            .robots
            .iter()
            .zip(&self.slopes)
            .map(|(r, c)| r.tube.support(t, c));
        (
            -self.derivatives.output(0) - reaches.sum::<f64>(),
            self.enclosure.output(0).remainder,
        )
    }

    /// A diagonal bound on the Hessian along one of robot `side`'s components.
    fn bend(&self, side: usize, component: usize) -> f64 {
        let first = 1 + self.inequality.reads.len();
        let entries = self.inequality.hessian_entries.iter().enumerate();
        let share = |(index, &(row, column)): (usize, &(usize, usize))| {
            let (places, value) = (
                [self.locate(row), self.locate(column)],
                *self.derivatives.output(first + index),
            );
            let counts = places.contains(&(side, component)) && places[0].0 == places[1].0;
            match (counts, row == column) {
                (false, _) => 0.0,
                (true, true) => value,
                (true, false) => value.abs(),
            }
        };
        entries.map(share).sum::<f64>().max(0.0)
    }

    /// Appends the rows of robot `side`.
    fn rows(mut self, kind: ConstraintKind, subject: usize, side: usize, rows: &mut Rows) {
        let partner = self.robots.get(1 - side).map(|view| view.robot.index);
        let reads_inputs = self.reads_inputs();
        for t in usize::from(!reads_inputs)..=self.problem.steps {
            let (margin, remainder) = self.at(t);
            let slopes = self.slopes.iter().flatten();
            let steepness: f64 = slopes.map(|(_, slope)| slope * slope).sum();
            // The optimiser cannot use a singular point; the certificate will refuse it.
            if !(margin + steepness).is_finite() {
                continue;
            }
            for &(component, slope) in &self.slopes[side] {
                let bend = Some(self.bend(side, component)).filter(|bend| bend.is_finite());
                rows.entry(
                    self.robots[side].path.held_index(t, component),
                    -slope,
                    bend.unwrap_or(0.0),
                );
            }
            let margin = margin
                - if remainder.is_finite() {
                    remainder
                } else {
                    0.0
                };
            let unit = 0.2 * length([steepness.sqrt(), margin]).max(1e-9);
            // A row belongs to the step of its inputs.
            let held = usize::from(reads_inputs && t == self.problem.steps);
            rows.close(
                Key::new(kind, subject, t - held, held),
                margin,
                unit,
                partner,
            );
            if let Some(row) = rows.list.last_mut() {
                row.steepness = steepness.max(unit * unit);
            }
        }
    }

    fn prove(mut self, mut account: Account) {
        for t in 0..=self.problem.steps {
            let (margin, remainder) = self.at(t);
            if !remainder.is_finite() {
                account.blame(self.enclosure.singularity());
            }
            // The remainder holds the rounding of g itself.
            account.record(t, margin - remainder, margin.abs());
        }
    }
}

pub(super) fn own_rows(Scene { problem, me, .. }: Scene, rows: &mut Rows) {
    for (subject, inequality) in me.robot.system.inequalities.iter().enumerate() {
        Probe::new(problem, inequality, &[me]).rows(Own, subject, 0, rows);
    }
}

pub(super) fn pair_rows(scene: Scene, rows: &mut Rows) {
    for (subject, pair) in scene.problem.pair_inequalities.iter().enumerate() {
        if let Some(robots) = scene.pair(pair.robots) {
            let side = usize::from(pair.robots[0] != scene.me.robot.index);
            Probe::new(scene.problem, &pair.inequality, &robots).rows(Pair, subject, side, rows);
        }
    }
}

pub(super) fn prove(scene: Scene, ledger: &mut Ledger) {
    let Scene { problem, me, .. } = scene;
    for (subject, inequality) in me.robot.system.inequalities.iter().enumerate() {
        Probe::new(problem, inequality, &[me]).prove(ledger.open(Own, subject));
    }
    for (subject, pair) in problem.pair_inequalities.iter().enumerate() {
        if let Some(robots) = scene
            .pair(pair.robots)
            .filter(|_| pair.robots[0] == me.robot.index)
        {
            Probe::new(problem, &pair.inequality, &robots).prove(ledger.open(Pair, subject));
        }
    }
}
