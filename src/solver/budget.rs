//! How much one solve may do. It counts work and plays, and never reads the clock.

use crate::Options;
use crate::game::{Allotment, Until};
use crate::problem::{Problem, Robot};
use crate::trajectory::work;
use crate::tuning::strategy::{FIRST_PLAYS, IMPROVEMENT, LEAST_WORK, ROUNDS, SEEKING_SHARE};
use crate::work::Meter;

#[derive(Debug)]
pub(super) struct Budget {
    meter: Meter,
    /// Its reading when the solve began.
    start: u64,
    total: u64,
    max_rounds: u64,
}

impl Budget {
    pub fn new(problem: &Problem, options: &Options) -> Self {
        let mut budget = Self {
            meter: problem.meter.clone(),
            start: problem.meter.read(),
            total: 0,
            max_rounds: options.max_rounds as u64,
        };
        budget.allow_for(problem);
        budget
    }

    /// Makes room for a `problem` whose horizon has been chosen.
    pub fn allow_for(&mut self, problem: &Problem) {
        let round = |robot: &Robot| {
            work::of_tube(problem, robot) + work::of_newton_step(problem, robot, problem.steps)
        };
        let total = LEAST_WORK + ROUNDS * problem.robots.iter().map(round).sum::<u64>();
        let usual_rounds = Options::default().max_rounds as u64;
        self.total = self
            .total
            .max(total * self.max_rounds.max(usual_rounds) / usual_rounds);
    }

    /// Makes room for a scene whose rounds are dearer than its size tells.
    pub fn allow_for_first_play(&mut self, work: u64) {
        self.total = self.total.max(FIRST_PLAYS * work);
    }

    /// A round that overran must not take the share of the budget that is kept for what comes after seeking.
    pub fn keep_reserve(&mut self) {
        self.total = self.total.max(self.spent() + self.total - self.limit(true));
    }

    pub fn spent(&self) -> u64 {
        self.meter.read() - self.start
    }

    /// The work that may go into seeking a plan, or else into anything.
    fn limit(&self, seeking: bool) -> u64 {
        if seeking {
            (SEEKING_SHARE * self.total as f64) as u64
        } else {
            self.total
        }
    }

    pub fn has_work_left(&self, seeking: bool) -> bool {
        self.spent() < self.limit(seeking)
    }

    /// The first play is bounded by its rounds, and shows what the scene takes.
    pub fn allot_first(&self, until: Until) -> Allotment {
        Allotment {
            to_seek: u64::MAX,
            to_improve: u64::MAX,
            ..self.allot(until, true)
        }
    }

    pub fn allot(&self, until: Until, seeking: bool) -> Allotment {
        Allotment {
            until,
            to_seek: self.start + self.limit(seeking),
            to_improve: self.start + self.total,
            most_improvement: IMPROVEMENT * self.max_rounds,
        }
    }
}
