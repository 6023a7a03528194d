//! How fast a negotiation hardens, and when it gives up. Violations are in the rows' own units.

use crate::tuning::negotiation::{
    BIASED_ROUNDS, CLOSING, FAR, FIRST_PENALTY, GROWTH, IMPATIENT_FROM, MOST_JAM, MOST_PENALTY,
    MOST_ROUNDS, NEAR, NEAR_GROWTH, PROXIMAL_FROM, PROXIMAL_GROWTH, PROXIMAL_SHARE, WEAK_GROWTH,
};

/// What becomes of the tubes in a round.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refresh {
    Keep,
    /// They follow the paths, under the old controllers.
    Trace,
    Redesign,
}

pub(super) struct PenaltySchedule {
    pub round: usize,
    pub weight: f64,
    pub proximal_weight: f64,
    /// How far the worst row is broken.
    pub violation: f64,
    /// Whether the last round hardly lowered the violation.
    stalled: bool,
    /// The last violation that was clearly the least so far, and its round.
    record: (f64, usize),
    /// See [`MOST_JAM`].
    jam: f64,
}

impl PenaltySchedule {
    /// `penalty` is relative to the usual.
    pub fn new(penalty: f64) -> Self {
        Self {
            round: 0,
            weight: penalty * FIRST_PENALTY,
            proximal_weight: 0.0,
            violation: f64::INFINITY,
            stalled: false,
            record: (f64::INFINITY, 0),
            jam: 0.0,
        }
    }

    /// How much of the bias towards one side is left.
    pub fn bias(&self) -> f64 {
        (1.0 - self.round as f64 / BIASED_ROUNDS).max(0.0)
    }

    /// 1, and one more for each round that the negotiation is overdue.
    pub fn impatience(&self) -> f64 {
        1.0 + self.round.saturating_sub(IMPATIENT_FROM) as f64
    }

    /// How readily a controller lets its tube swell again, from 1 down to 0.
    pub fn release(&self) -> f64 {
        (1.1 - 0.1 * self.impatience()).clamp(0.0, 1.0)
    }

    /// While rows are far from holding, tubes that are a round old do no harm.
    pub fn refresh(&self) -> Refresh {
        let (closing, odd) = (
            self.violation < CLOSING && self.round > 1,
            self.round % 2 == 1,
        );
        match (closing, odd) {
            (false, false) => Refresh::Keep,
            (false, true) => Refresh::Redesign,
            (true, false) if self.stalled => Refresh::Redesign,
            (true, _) => Refresh::Trace,
        }
    }

    /// Takes note of how a round left the rows. The penalty is `weak` if its forces are too small
    /// for the robots' costs to feel. `crowding` is the mean number of shared rows in a robot's step.
    pub fn observe(&mut self, violation: f64, weak: bool, crowding: f64) {
        if violation > FAR {
            self.jam += crowding;
        }
        self.stalled = violation > 0.9 * self.violation && self.violation > 0.0;
        self.violation = violation;
        if violation < 0.7 * self.record.0 || violation == 0.0 {
            self.record = (violation, self.round);
        }
        let growth = match violation {
            0.0 => 1.0,
            ..NEAR => NEAR_GROWTH,
            _ if self.stalled && weak => WEAK_GROWTH,
            _ => GROWTH,
        };
        self.weight = (self.weight * growth).min(MOST_PENALTY);
        if self.round >= PROXIMAL_FROM && violation < NEAR {
            self.proximal_weight = (PROXIMAL_GROWTH * self.proximal_weight)
                .min(PROXIMAL_SHARE * self.weight)
                .max(1.0);
        }
    }

    /// Whether the rows have stopped closing. The nearer they came, the longer they get.
    pub fn is_hopeless(&self) -> bool {
        let (due, grace) = match self.record.0 {
            ..NEAR => (2 * IMPATIENT_FROM, 8),
            ..FAR => (IMPATIENT_FROM, 8),
            _ => (IMPATIENT_FROM / 2, 4),
        };
        self.jam > MOST_JAM
            || self.round >= MOST_ROUNDS
            || self.round >= due.max(self.record.1 + grace)
    }
}
