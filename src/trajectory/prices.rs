//! The multipliers and stiffnesses that make rows hold: the method of multipliers.

use super::objective::Penalty;
use crate::constraint::{Keyed, Row, Rows};

/// Rows aim for this share of their unit to spare, so that what an iteration leaves unsettled
/// falls on the safe side. A negotiated row keeps more, which leaves best responses room to move.
const BACK_OFF: f64 = 1e-4;
const NEGOTIATED_BACK_OFF: f64 = 5e-4;

/// A hard row starts this many times stiffer than the cost is against it.
const FIRST_STIFFNESS: f64 = 30.0;
const BOOST: f64 = 5.0;
const MOST_BOOST: f64 = 1e6;

/// The terms on which robots share rows while they negotiate.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    /// One multiplier for both robots of a row.
    pub multipliers: &'a Keyed<f64>,
    /// The rows' stiffness, relative to that of the two robots' costs.
    pub stiffness: f64,
    /// How far each robot's position gives way to a unit force.
    pub compliances: &'a [f64],
}

impl Terms<'_> {
    /// The penalty of a shared row of robot `me`.
    pub fn penalty(&self, row: &Row, me: usize, multiplier: Option<f64>) -> Penalty {
        let compliance =
            self.compliances[me] + row.partner.map_or(0.0, |other| self.compliances[other]);
        Penalty {
            room: row.margin - NEGOTIATED_BACK_OFF * row.unit,
            multiplier: multiplier.unwrap_or(0.0),
            stiffness: self.stiffness / (compliance * row.steepness),
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Memory {
    multiplier: f64,
    boost: f64,
    /// How far short the last step's program left the row.
    shortfall: f64,
}

const FRESH: Memory = Memory {
    multiplier: 0.0,
    boost: 1.0,
    shortfall: 0.0,
};

#[derive(Debug, Clone, Default)]
pub(super) struct Prices {
    /// One for each row.
    pub penalties: Vec<Penalty>,
    /// Whether rows with a partner are negotiated rather than hard.
    negotiating: bool,
    memory: Keyed<Memory>,
    spare: Keyed<Memory>,
}

impl Prices {
    /// Prices fresh rows of robot `me`, whose path gives way by `compliance`, value by value.
    pub fn price(&mut self, rows: &Rows, compliance: &[f64], me: usize, terms: Option<Terms>) {
        self.negotiating = terms.is_some();
        let mut remembered = self.memory.reader();
        let mut agreed = terms
            .as_ref()
            .map(|terms| (terms, terms.multipliers.reader()));
        let penalty = |row: &Row| match (&mut agreed, row.partner) {
            (Some((terms, multiplier)), Some(_)) => terms.penalty(row, me, multiplier(row.key)),
            _ => {
                let memory = remembered(row.key).unwrap_or(FRESH);
                let gives = rows
                    .entries(row)
                    .iter()
                    .map(|e| e.slope * e.slope * compliance[e.index]);
                Penalty {
                    room: row.margin - BACK_OFF * row.unit,
                    multiplier: memory.multiplier,
                    stiffness: FIRST_STIFFNESS * memory.boost / gives.sum::<f64>().max(1e-12),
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
            .all(|(row, penalty)| row.margin >= -penalty.room)
    }

    /// What the hard rows' spare room costs, and what their shortfall has gained.
    pub fn slack_and_theft(&self, rows: &Rows) -> (f64, f64) {
        self.hard(rows)
            .fold((0.0, 0.0), |(slack, theft), (row, penalty)| {
                let force = penalty.force(0.0);
                (
                    slack + force * penalty.room.max(0.0),
                    theft + force * (-row.margin).max(0.0),
                )
            })
    }

    /// Moves the multipliers `share` of the way to the forces of a program that changed each
    /// margin so, and stiffens the hard rows that are slow to close.
    pub fn learn(&mut self, rows: &Rows, margin_changes: &[f64], share: f64) {
        let mut remembered = self.memory.reader();
        self.spare.0.clear();
        for ((row, penalty), &change) in rows
            .list
            .iter()
            .zip(&mut self.penalties)
            .zip(margin_changes)
        {
            let force = penalty.force(change);
            if force == 0.0 && penalty.multiplier == 0.0 {
                continue;
            }
            let mut memory = remembered(row.key).unwrap_or(FRESH);
            if self.negotiating && row.partner.is_some() {
                memory.multiplier = force;
            } else {
                let shortfall = -(penalty.room + change);
                let slow = memory.shortfall > 0.0 && shortfall > 0.25 * memory.shortfall;
                if slow && share == 1.0 && shortfall > 0.25 * BACK_OFF * row.unit {
                    memory.boost = (BOOST * memory.boost).min(MOST_BOOST);
                }
                memory.shortfall = shortfall;
                memory.multiplier += share * (force - memory.multiplier);
            }
            self.spare.0.push((row.key, memory));
        }
        drop(remembered);
        std::mem::swap(&mut self.memory, &mut self.spare);
    }

    /// The latest multiplier of each row that has one.
    pub fn multipliers<'a>(&'a self, rows: &'a Rows) -> impl Iterator<Item = (&'a Row, f64)> {
        let mut remembered = self.memory.reader();
        rows.list
            .iter()
            .map(move |row| (row, remembered(row.key).map_or(0.0, |m| m.multiplier)))
    }
}
