//! The user's own inequalities g ≤ 0, on one robot or on two: the value, plus the tubes along the
//! gradient, plus an interval bound on the rest. At the last step, the last input is held.

use super::margins::Recorder;
use super::{Exact, Margins, Scene, Supports, View};
use crate::Mode;
use crate::dynamics::Inequality;
use crate::expression::{Enclosure, Runner};
use crate::plan::ConstraintKind::{Own, Pair};
use crate::problem::Problem;

/// An inequality, expanded about the robots' paths one step at a time.
pub(crate) struct Expansion<'a, S> {
    pub problem: &'a Problem,
    pub inequality: &'a Inequality,
    /// The robots whose stages are its variables, in turn.
    pub robots: &'a [View<'a, S>],
    pub derivatives: Runner<'a, f64>,
    enclosure: Runner<'a, Enclosure>,
    /// The gradient by each robot's stage, at the last step taken.
    pub slopes: [Vec<(usize, f64)>; 2],
}

impl<'a, S: Supports> Expansion<'a, S> {
    pub fn new(
        problem: &'a Problem,
        inequality: &'a Inequality,
        robots: &'a [View<'a, S>],
    ) -> Self {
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
    pub fn locate(&self, variable: usize) -> (usize, usize) {
        match variable.checked_sub(self.robots[0].path.width) {
            Some(component) => (1, component),
            None => (0, variable),
        }
    }

    /// The margin at step `t` before the remainder, and a bound on the remainder.
    pub fn at(&mut self, t: usize) -> (f64, f64) {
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
        // An affine g has no remainder but its rounding, which only the proof must count.
        let is_known = |view: &View<S>| view.robot.system.uncertain.is_empty();
        let is_flat =
            S::AMPLE.is_some() && self.inequality.is_affine && self.robots.iter().all(is_known);
        if !is_flat {
            self.enclosure.run();
        }
        self.slopes.iter_mut().for_each(Vec::clear);
        for (index, &variable) in self.inequality.reads.iter().enumerate() {
            let (robot, component) = self.locate(variable);
            self.slopes[robot].push((component, *self.derivatives.output(1 + index)));
        }
        let (room, parts) = (-self.derivatives.output(0), || {
            self.robots.iter().zip(&self.slopes)
        });
        let rough = S::AMPLE.and_then(|ample| {
            let rough: f64 = parts().map(|(r, c)| r.tube.rough_support(t, c)).sum();
            (room > ample * rough).then_some(rough)
        });
        let reach = rough.unwrap_or_else(|| parts().map(|(r, c)| r.tube.support(t, c)).sum());
        match is_flat {
            true => (room - reach, 0.0),
            false => (room - reach, self.enclosure.output(0).remainder),
        }
    }

    fn prove(mut self, mut recorder: Recorder) {
        for t in 0..=self.problem.steps {
            let (margin, remainder) = self.at(t);
            if !remainder.is_finite() {
                recorder.blame(self.enclosure.singularity());
            }
            // The remainder holds the rounding of g itself.
            recorder.record(t, margin - remainder, margin.abs());
        }
    }
}

pub(super) fn prove_own(scene: Scene<Exact>, margins: &mut Margins) {
    let Scene { problem, me, .. } = scene;
    for (subject, inequality) in me.robot.system.inequalities.iter().enumerate() {
        Expansion::new(problem, inequality, &[me]).prove(margins.open(Own, subject));
    }
}

pub(super) fn prove_pairs(scene: Scene<Exact>, margins: &mut Margins) {
    let Scene { problem, me, .. } = scene;
    for (subject, pair) in problem.pair_inequalities.iter().enumerate() {
        if let Some(robots) = scene
            .pair(pair.robots)
            .filter(|_| problem.answers_for(me.robot.index, pair.robots[0]))
        {
            Expansion::new(problem, &pair.inequality, &robots).prove(margins.open(Pair, subject));
        }
    }
}
