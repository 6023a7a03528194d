//! The multipliers and stiffnesses that make rows hold: the method of multipliers.

use super::objective::Penalty;
use super::rows::{Key, Keyed, Row, Rows};
use super::{Effort, Task};
use crate::plan::ConstraintKind;
use crate::tuning::lagrangian::{
    BACK_OFF, BOOST, EASING, FIRM_BACK_OFF, FIRM_PENALTY, FIRST_LIMIT_PENALTY, FIRST_PENALTY,
    HARD_OVER_SHARED, HURRIED_PENALTY, MOST_BOOST, SLOW, SWIFT,
};

/// The penalties on the rows that robots share while they negotiate.
#[derive(Clone, Copy)]
pub(crate) struct SharedPenalties<'a> {
    /// One multiplier for both robots of a row.
    pub multipliers: &'a Keyed<f64>,
    /// The rows' stiffness, relative to that of the two robots' costs.
    pub weight: f64,
    /// One for each robot.
    pub scales: &'a [PenaltyScale],
}

/// What shared penalties need to know of one robot.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PenaltyScale {
    /// How far its position gives way to a unit force.
    pub compliance: f64,
    /// The back-off that it can afford.
    pub back_off: f64,
}

impl SharedPenalties<'_> {
    /// The penalty of a shared row of robot `me`.
    pub fn penalty(&self, row: &Row, me: usize, multiplier: Option<f64>) -> Penalty {
        let (a, b) = (self.scales[me], self.scales[row.partner.unwrap_or(me)]);
        Penalty {
            room: row.margin - a.back_off.min(b.back_off) * row.unit,
            multiplier: multiplier.unwrap_or(0.0),
            weight: self.weight / ((a.compliance + b.compliance) * row.steepness),
        }
    }
}

/// How much stiffer than at first all the rows of one hard constraint have become.
#[derive(Debug, Clone, Copy)]
struct Boost {
    factor: f64,
    /// How far from its aim the last step's program left the worst of them, in back-offs.
    shortfall: f64,
}

const UNBOOSTED: Boost = Boost {
    factor: 1.0,
    shortfall: 0.0,
};

#[derive(Debug, Clone, Default)]
pub(super) struct Lagrangian {
    /// One for each row.
    pub penalties: Vec<Penalty>,
    /// Whether rows with a partner are negotiated rather than hard.
    negotiating: bool,
    multipliers: Keyed<f64>,
    boosts: Keyed<Boost>,
}

impl Lagrangian {
    /// Prices fresh rows of a robot whose path gives way by `compliance`, value by value.
    pub fn price(&mut self, rows: &Rows, compliance: &[f64], task: Task) {
        let (me, shared) = (task.robot.index, task.shared);
        // A price on time pushes hard, and has next to no curvature to measure that by.
        let firmness = match task.effort {
            Effort::Firm => FIRM_PENALTY,
            _ if task.cost.time.is_some() => HURRIED_PENALTY,
            _ => 1.0,
        };
        self.negotiating = shared.is_some();
        let back_off = shared.map_or(BACK_OFF, |shared| shared.scales[me].back_off);
        // Hard rows must not give way to shared ones.
        let least = shared.map_or(0.0, |shared| HARD_OVER_SHARED * shared.weight);
        let (mut remembered, mut boost) = (self.multipliers.reader(), self.boosts.reader());
        let mut agreed = shared
            .as_ref()
            .map(|shared| (shared, shared.multipliers.reader()));
        let penalty = |row: &Row| match (&mut agreed, row.partner) {
            (Some((shared, multiplier)), Some(_)) => shared.penalty(row, me, multiplier(row.key)),
            _ => {
                let gives = rows
                    .entries(row)
                    .iter()
                    .map(|e| e.slope * e.slope * compliance[e.index]);
                let first = match row.key.kind_is(ConstraintKind::Limit) {
                    true => FIRST_LIMIT_PENALTY,
                    false => FIRST_PENALTY,
                };
                let is_loose =
                    task.effort == Effort::Firm && !row.key.kind_is(ConstraintKind::Limit);
                let factor = boost(row.key.subject()).unwrap_or(UNBOOSTED).factor;
                Penalty {
                    room: row.margin - if is_loose { FIRM_BACK_OFF } else { back_off } * row.unit,
                    multiplier: remembered(row.key).unwrap_or(0.0),
                    weight: (firmness * first * factor).max(least) / gives.sum::<f64>().max(1e-12),
                }
            }
        };
        self.penalties.clear();
        self.penalties.extend(rows.list.iter().map(penalty));
    }

    fn hard<'a>(&'a self, rows: &'a Rows) -> impl Iterator<Item = (&'a Row, &'a Penalty)> {
        let pairs = rows.list.iter().zip(&self.penalties);
        pairs.filter(|(row, _)| !self.negotiating || row.partner.is_none())
    }

    /// Whether every hard row keeps at least half of its back-off.
    pub fn hold(&self, rows: &Rows) -> bool {
        self.hard(rows)
            .all(|(row, penalty)| !row.required || row.margin >= -penalty.room)
    }

    /// What the hard rows' spare room costs, and what their shortfall has gained.
    pub fn slack_and_violation_gain(&self, rows: &Rows) -> (f64, f64) {
        self.hard(rows)
            .fold((0.0, 0.0), |(slack, gain), (row, penalty)| {
                let force = penalty.force(0.0);
                (
                    slack + force * penalty.room.max(0.0),
                    gain + force * (-row.margin).max(0.0),
                )
            })
    }

    /// Moves the multipliers `share` of the way to the forces of a program that changed each
    /// margin so, and stiffens the hard constraints that are slow to close.
    pub fn learn(&mut self, rows: &Rows, margin_changes: &[f64], share: f64) {
        self.multipliers.0.clear();
        let mut boosts: Vec<(Key, Boost)> = Vec::new();
        for ((row, penalty), &change) in rows.list.iter().zip(&self.penalties).zip(margin_changes) {
            let force = penalty.force(change);
            if force == 0.0 && penalty.multiplier == 0.0 {
                continue;
            }
            if self.negotiating && row.partner.is_some() {
                self.multipliers.0.push((row.key, force));
                continue;
            }
            self.multipliers.0.push((
                row.key,
                penalty.multiplier + share * (force - penalty.multiplier),
            ));
            let miss = if force > 0.0 {
                (penalty.room + change).abs()
            } else {
                0.0
            };
            let shortfall = miss / (row.margin - penalty.room);
            match boosts.last_mut() {
                Some((subject, boost)) if *subject == row.key.subject() => {
                    boost.shortfall = boost.shortfall.max(shortfall)
                }
                _ => boosts.push((
                    row.key.subject(),
                    Boost {
                        shortfall,
                        ..UNBOOSTED
                    },
                )),
            }
        }
        for (subject, boost) in &mut boosts {
            let old = self.boosts.reader()(*subject).unwrap_or(UNBOOSTED);
            let change = match boost.shortfall / old.shortfall.max(1.0) {
                left if left > SLOW && old.shortfall > 0.0 && share == 1.0 => BOOST,
                ..SWIFT if self.negotiating => EASING,
                _ => 1.0,
            };
            boost.factor = (old.factor * change).clamp(1.0, MOST_BOOST);
        }
        self.boosts = Keyed(boosts);
    }

    /// The same multipliers, for a horizon that has moved on by a step.
    pub fn shifted(&self) -> Self {
        let earlier = |&(key, value): &(Key, f64)| Some((key.a_step_earlier()?, value));
        Self {
            multipliers: Keyed(self.multipliers.0.iter().filter_map(earlier).collect()),
            ..Self::default()
        }
    }

    /// Each row with its latest multiplier.
    pub fn multipliers<'a>(&'a self, rows: &'a Rows) -> impl Iterator<Item = (&'a Row, f64)> {
        let mut remembered = self.multipliers.reader();
        rows.list
            .iter()
            .map(move |row| (row, remembered(row.key).unwrap_or(0.0)))
    }
}
