//! A primal-dual interior-point method for one step's program. It takes a few more Riccati sweeps
//! than an active set that is guessed well, but no more when hundreds of rows change at once, as
//! they do along a quickest path.
//!
//! A row's penalty gives a force y ≥ 0 and a slack s = room + change + (y − λ)/ρ ≥ 0 with y s = 0.
//! Linearising y s = μ makes it a penalty that pulls both ways, with stiffness y / (s + y/ρ).

use super::active_set::ActiveSet;
use super::objective::{Objective, Penalty};
use super::quadratic::Quadratic;
use super::riccati::{ActiveRows, Factors, Program};
use crate::tuning::newton::{
    CENTRING, FIRST_GAP, FIRST_SLACK, INTERIOR_PRECISION, INTERIOR_SWEEPS,
};

/// Share of the way to the boundary that a step may go.
const TO_BOUNDARY: f64 = 0.995;

/// One row on its way to the solution.
#[derive(Debug, Clone, Copy, Default)]
struct Pair {
    row: usize,
    /// 1/ρ, and the slack at no change and no force.
    give: f64,
    idle: f64,
    force: f64,
    slack: f64,
    /// Its penalty: the force at no change, and the stiffness.
    pull: f64,
    stiffness: f64,
    /// What the last sweep made of its margin, force and slack.
    margin: f64,
    next: [f64; 2],
}

impl Pair {
    fn new(row: usize, penalty: &Penalty, slack: f64, centre: f64) -> Self {
        let give = 1.0 / penalty.weight;
        let (idle, force) = (
            penalty.room - give * penalty.multiplier,
            penalty.multiplier.max(centre / slack),
        );
        Self {
            row,
            give,
            idle,
            force,
            slack,
            ..Self::default()
        }
    }

    /// Sets the penalty that aims for y s = `centre`.
    #[inline(always)]
    fn aim(&mut self, centre: f64) -> (usize, f64, f64) {
        let softness = 1.0 / (self.slack + self.force * self.give);
        (self.pull, self.stiffness) = (
            (centre + self.force * (self.slack - self.idle)) * softness,
            self.force * softness,
        );
        (self.row, self.pull, self.stiffness)
    }

    /// Takes note of a sweep. Returns how many times as far as zero that would move force or slack.
    #[inline(always)]
    fn observe(&mut self, margin: f64) -> f64 {
        let force = self.pull - self.stiffness * margin;
        let slack = self.idle + margin + force * self.give;
        (self.margin, self.next) = (margin, [force, slack]);
        if force > 0.01 * self.force && slack > 0.01 * self.slack {
            return 0.0;
        }
        1.0 - (force / self.force).min(slack / self.slack)
    }

    /// The change of margin at which its one-sided penalty has the force that was found. A row is
    /// pressed if its force held up better than its slack.
    fn pressed_margin(&self) -> f64 {
        let [force, slack] = self.next;
        self.margin
            - if force * self.slack > slack * self.force {
                slack
            } else {
                0.0
            }
    }
}

/// Replaces what the active set has `found` by the program's solution, to within a share of its
/// decrease or of `tolerance`. False if the model is not convex.
pub(super) fn solve(
    objective: Objective,
    quadratic: &Quadratic,
    factors: &mut Factors,
    found: &mut ActiveSet,
    tolerance: f64,
) -> bool {
    let (rows, penalties) = (objective.rows, objective.penalties);
    let count = rows.list.len().max(1) as f64;
    let slack = |row: usize| penalties[row].room.max(0.0) + FIRST_SLACK * rows.list[row].unit;
    let work: f64 = penalties
        .iter()
        .enumerate()
        .map(|(row, penalty)| slack(row) * penalty.multiplier)
        .sum();
    let mut centre = work.max(FIRST_GAP * tolerance).max(1e-12) / count;
    let mut order: Vec<usize> = (0..penalties.len()).collect();
    order.sort_by_key(|&row| {
        rows.list[row].key.step() * usize::from(rows.entries(&rows.list[row]).len() > 1)
    });
    let mut pairs: Vec<_> = order
        .into_iter()
        .map(|row| Pair::new(row, &penalties[row], slack(row), centre))
        .collect();

    let (mut active, mut change) = (ActiveRows::default(), vec![0.0; found.change.len()]);
    for sweep in 1..=INTERIOR_SWEEPS {
        active.load(
            objective,
            quadratic,
            pairs.iter_mut().map(|pair| pair.aim(centre)),
        );
        if factors
            .solve(
                Program {
                    objective,
                    quadratic,
                    active: &active,
                },
                &found.change,
                &mut change,
            )
            .is_none()
        {
            return false;
        }
        let (mut overshoot, mut gap) = (0.0, 0.0);
        for pair in &mut pairs {
            let reach = pair.observe(rows.change(&rows.list[pair.row], &change));
            overshoot = if reach > overshoot { reach } else { overshoot };
            gap += (pair.next[0] * pair.next[1]).abs();
        }
        let share = (TO_BOUNDARY / overshoot).min(1.0);
        if share > 0.9 || sweep == INTERIOR_SWEEPS {
            // The model's value follows from H d + g = Aᵀ y.
            let linear: f64 = change
                .iter()
                .zip(&quadratic.expansion.slopes)
                .map(|(d, g)| d * g)
                .sum();
            let by_rows = pairs.iter().map(|pair| {
                0.5 * pair.next[0] * pair.margin + penalties[pair.row].rise(pair.margin)
            });
            let decrease = -0.5 * linear - by_rows.sum::<f64>();
            let precise = gap <= INTERIOR_PRECISION * (0.1 * decrease).max(tolerance)
                && decrease >= -tolerance;
            if precise || sweep == INTERIOR_SWEEPS {
                if decrease > found.decrease {
                    pairs
                        .iter()
                        .for_each(|pair| found.margin_changes[pair.row] = pair.pressed_margin());
                    (found.change, found.decrease) = (change, decrease);
                }
                break;
            }
        }
        let mut product = 0.0;
        for pair in &mut pairs {
            pair.force += share * (pair.next[0] - pair.force);
            pair.slack += share * (pair.next[1] - pair.slack);
            product += pair.force * pair.slack;
        }
        centre = product / count * ((1.0 - share) * (1.0 - share)).clamp(CENTRING[0], CENTRING[1]);
    }
    true
}
