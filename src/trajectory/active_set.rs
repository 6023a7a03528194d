//! Solves one step's quadratic program, whose rows are one-sided penalties: a Riccati sweep for the
//! penalties that are pressed, an exact line search, and again until they stay the same.

use super::objective::Objective;
use super::quadratic::Quadratic;
use super::riccati::{ActiveRows, Factors, Program};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Solved,
    /// It ran out of sweeps, or met an indefinite model, after some progress.
    Unfinished,
    /// It met an indefinite model at once.
    Indefinite,
}

#[derive(Debug, Clone, Default)]
pub(super) struct ActiveSet {
    /// The change of the path found so far.
    pub change: Vec<f64>,
    /// What that does to each row's margin.
    pub margin_changes: Vec<f64>,
    /// How much lower the model is there.
    pub decrease: f64,

    target: Vec<f64>,
    target_margin_changes: Vec<f64>,
    active: ActiveRows,
    switches: Vec<Switch>,
}

/// A row that is pressed or released on the way to the target. Past `share` of the way it adds
/// `curvature`, which is negative for a release.
#[derive(Debug, Clone, Copy)]
struct Switch {
    share: f64,
    curvature: f64,
}

impl ActiveSet {
    pub fn solve(
        &mut self,
        objective: Objective,
        quadratic: &Quadratic,
        factors: &mut Factors,
        most_sweeps: usize,
    ) -> Status {
        let (values, rows) = (quadratic.expansion.slopes.len(), objective.rows.list.len());
        for (vector, length) in [
            (&mut self.change, values),
            (&mut self.target, values),
            (&mut self.margin_changes, rows),
        ] {
            vector.clear();
            vector.resize(length, 0.0);
        }
        self.decrease = 0.0;
        for sweep in 0..most_sweeps {
            let rows = objective
                .penalties
                .iter()
                .zip(&self.margin_changes)
                .enumerate();
            let pressed = rows.filter(|(_, (penalty, change))| penalty.pressure(**change) > 0.0);
            self.active.load(
                objective,
                quadratic,
                pressed.map(|(index, (penalty, _))| (index, penalty.pressure(0.0), penalty.weight)),
            );
            let program = Program {
                objective,
                quadratic,
                active: &self.active,
            };
            let Some(curvature) = factors.solve(program, &self.change, &mut self.target) else {
                return if sweep == 0 {
                    Status::Indefinite
                } else {
                    Status::Unfinished
                };
            };
            self.find_switches(objective);
            let (share, decrease) = line_minimum(curvature, &self.switches);
            for (from, to) in [
                (&mut self.change, &self.target),
                (&mut self.margin_changes, &self.target_margin_changes),
            ] {
                from.iter_mut()
                    .zip(to)
                    .for_each(|(a, b)| *a += share * (b - *a));
            }
            self.decrease += decrease;
            if self.switches.is_empty() || curvature <= 1e-9 * self.decrease {
                return Status::Solved;
            }
        }
        Status::Unfinished
    }

    fn find_switches(&mut self, objective: Objective) {
        let changes = objective
            .rows
            .list
            .iter()
            .map(|row| objective.rows.change(row, &self.target));
        self.target_margin_changes.clear();
        self.target_margin_changes.extend(changes);
        self.switches.clear();
        let changes = self.margin_changes.iter().zip(&self.target_margin_changes);
        for (penalty, (&from, &to)) in objective.penalties.iter().zip(changes) {
            let (before, after) = (penalty.pressure(from), penalty.pressure(to));
            if (before > 0.0) != (after > 0.0) {
                self.switches.push(Switch {
                    share: before / (before - after),
                    curvature: (after - before) * (after - before).abs() / penalty.weight,
                });
            }
        }
        self.switches.sort_by(|a, b| a.share.total_cmp(&b.share));
    }
}

/// The share of the way, at most 1, at which a piecewise quadratic is least, and its decrease
/// there. Without the `switches` it has this `curvature` and is least at 1.
fn line_minimum(mut curvature: f64, switches: &[Switch]) -> (f64, f64) {
    let (mut share, mut slope, mut decrease) = (0.0, -curvature, 0.0);
    for switch in switches.iter().chain(&[Switch {
        share: 1.0,
        curvature: 0.0,
    }]) {
        let mut length = switch.share - share;
        let turns = slope + curvature * length > 0.0;
        if turns {
            length = -slope / curvature;
        }
        decrease -= length * (slope + 0.5 * curvature * length);
        share += length;
        if turns {
            break;
        }
        slope += curvature * length;
        curvature += switch.curvature;
    }
    (share, decrease)
}
