//! How fast a negotiation hardens, and when it gives up. Violations are in the rows' own units.
//! The numbers were tuned on the seeded scenes of the tests.

/// Shared rows start at this share of the robots' own stiffness, and end no stiffer than that.
const FIRST_STIFFNESS: f64 = 0.5;
const MOST_STIFFNESS: f64 = 1e5;

/// Above this violation, bodies cannot merely overlap: a tube must be far too wide.
const FAR: f64 = 3.0;
/// Below this violation the passing order is decided, and only the fit is left.
const NEAR: f64 = 0.1;
/// Below this a new controller would unsettle the rows more than it helps them.
const CLOSING: f64 = 0.03;

const BIASED_ROUNDS: f64 = 5.0;
/// From this round on, robots that keep improving, and so keep breaking rows a little, are held back.
const RESTRAINED_FROM: usize = 16;
/// From this round on, back-offs widen and tubes become reluctant to swell.
const IMPATIENT_FROM: usize = 20;
const MOST_ROUNDS: usize = 100;
/// Tubes that overlap many others make rounds dear, and seldom come apart. This many shared rows for
/// each robot and step, summed over the rounds that end `FAR` from a fit, end a negotiation.
const MOST_JAM: f64 = 40.0;

/// What becomes of the tubes in a round.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refresh {
    Keep,
    /// They follow the paths, under the old controllers.
    Trace,
    Redesign,
}

pub(super) struct Pace {
    pub round: usize,
    pub stiffness: f64,
    pub restraint: f64,
    /// How far the worst row is broken.
    pub violation: f64,
    /// Whether the last round hardly lowered the violation.
    stalled: bool,
    /// The last violation that was clearly the least so far, and its round.
    record: (f64, usize),
    /// See [`MOST_JAM`].
    jam: f64,
}

impl Pace {
    /// `stiffness` is relative to the usual.
    pub fn new(stiffness: f64) -> Self {
        Self {
            round: 0,
            stiffness: stiffness * FIRST_STIFFNESS,
            restraint: 0.0,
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

    /// Takes note of how a round left the rows. They are `toothless` if their forces are too weak
    /// for the robots' costs to feel. `crowding` is the mean number of shared rows in a robot's step.
    pub fn observe(&mut self, violation: f64, toothless: bool, crowding: f64) {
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
            ..NEAR => 2.5,
            _ if self.stalled && toothless => 6.0,
            _ => 1.7,
        };
        self.stiffness = (self.stiffness * growth).min(MOST_STIFFNESS);
        if self.round >= RESTRAINED_FROM && violation < NEAR {
            self.restraint = (2.5 * self.restraint).min(0.1 * self.stiffness).max(1.0);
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
