//! Rows for the user's own inequalities, on one robot or on two.

use super::{Approximate, Key, Rows, Scene};
use crate::constraint::inequality::Expansion;
use crate::geometry::length;
use crate::plan::ConstraintKind::{self, Own, Pair};

impl Expansion<'_, Approximate<'_>> {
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
}

pub(super) fn own_rows(Scene { problem, me, .. }: Scene, rows: &mut Rows) {
    for (subject, inequality) in me.robot.system.inequalities.iter().enumerate() {
        Expansion::new(problem, inequality, &[me]).rows(Own, subject, 0, rows);
    }
}

pub(super) fn pair_rows(scene: Scene, rows: &mut Rows) {
    for (subject, pair) in scene.problem.pair_inequalities.iter().enumerate() {
        if let Some(robots) = scene.pair(pair.robots) {
            let side = usize::from(pair.robots[0] != scene.me.robot.index);
            Expansion::new(scene.problem, &pair.inequality, &robots)
                .rows(Pair, subject, side, rows);
        }
    }
}
