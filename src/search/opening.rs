//! The ways to open the game, and the order in which they are tried.

use std::collections::VecDeque;

use super::recall;
use crate::Plan;
use crate::dynamics::Path;
use crate::problem::Problem;
use crate::sls::Settings;
use crate::tuning::openings::{
    BUDGET, OTHER_INPUT_WEIGHT, RECALLED_PENALTY, SCHEDULED_PENALTY, WIDE_MARGIN,
};
use crate::tuning::sls::HIGH_REMAINDER_CAP;

/// Where the first paths come from.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Source {
    /// Each robot's best path with the floor to itself.
    Alone,
    /// Courses that make way for the robots that come earlier in this order.
    Turns(Vec<usize>),
    /// The paths of an earlier plan, for the robots that had one.
    Earlier(Vec<Option<Path>>),
}

/// One way to open the game.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Opening {
    pub(super) source: Source,
    /// 1 to pass on the right where it is a close call, -1 on the left, 0 to leave it.
    pub side: f64,
    /// The first penalty on shared rows, relative to the usual. A high one keeps the passing order.
    pub penalty: f64,
    /// The room kept from obstacles, relative to the usual.
    pub(super) margin: f64,
    pub settings: Settings,
    /// Whether each robot seeks input weights of its own, at which its tube fits its limits.
    pub retune: bool,
}

impl Opening {
    /// Each robot goes its own best way, and close calls pass on the right.
    pub const DIRECT: Self = Self {
        source: Source::Alone,
        side: 1.0,
        penalty: 1.0,
        margin: 1.0,
        settings: Settings::USUAL,
        retune: false,
    };

    fn on_the_left() -> Self {
        Self {
            side: -1.0,
            margin: WIDE_MARGIN,
            ..Self::DIRECT
        }
    }

    fn in_turns(problem: &Problem, seed: u64) -> Self {
        let mut order: Vec<usize> = (0..problem.robots.len()).collect();
        match seed {
            0 => {}
            1 => order.reverse(),
            _ => order.sort_by_key(|&index| scramble(seed << 32 | index as u64)),
        }
        Self {
            source: Source::Turns(order),
            side: 0.0,
            penalty: SCHEDULED_PENALTY,
            ..Self::DIRECT
        }
    }

    fn is_direct(&self) -> bool {
        let usual_weights = self.settings.input_weight_scale == 1.0 && !self.retune;
        self.source == Source::Alone && self.side > 0.0 && usual_weights
    }
}

/// The openings that are left to try, most promising first.
pub(crate) struct Openings {
    queue: VecDeque<Opening>,
    /// How many of a kind the problem's size allows.
    affordable: usize,
}

impl Iterator for Openings {
    type Item = Opening;

    fn next(&mut self) -> Option<Opening> {
        self.queue.pop_front()
    }
}

impl Openings {
    /// With an `earlier` plan, its paths come first.
    pub fn new(problem: &Problem, earlier: Option<&Plan>) -> Self {
        let count = problem.robots.len();
        let affordable = (BUDGET / (count * problem.steps)).max(2);
        let in_turns = |seed| Opening::in_turns(problem, seed);
        let orders = if count > 2 { 8 } else { count as u64 };
        let fresh = [Opening::DIRECT, in_turns(0), Opening::on_the_left()].into_iter();
        let fresh = fresh.chain((1..orders).map(in_turns)).take(affordable);
        let recalled = earlier.map(|earlier| Opening {
            source: Source::Earlier(recall::earlier_paths(problem, earlier)),
            side: 0.0,
            penalty: RECALLED_PENALTY,
            ..Opening::DIRECT
        });
        Self {
            queue: recalled.into_iter().chain(fresh).collect(),
            affordable,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    /// The rows of `failed` held under its guides, but not in the proof: it is played again, and
    /// from now on guides keep wide remainders. False if they already did.
    pub fn sharpen_guides(&mut self, failed: &Opening) -> bool {
        let capped = failed.settings.remainder_cap < HIGH_REMAINDER_CAP;
        if capped {
            self.queue.push_front(failed.clone());
            for opening in &mut self.queue {
                opening.settings.remainder_cap = HIGH_REMAINDER_CAP;
            }
        }
        capped
    }

    /// A tube of `failed` was too wide. No other passing order helps that, but another controller
    /// may: a gentler one, one that suits its limits, or a firmer one.
    pub fn vary_controllers(&mut self, failed: &Opening) {
        if failed.is_direct() {
            let scaled = |scale| Opening {
                settings: failed.settings.with_input_weight_scale(scale),
                ..failed.clone()
            };
            let others = [
                scaled(OTHER_INPUT_WEIGHT),
                Opening {
                    retune: true,
                    ..failed.clone()
                },
                scaled(1.0 / OTHER_INPUT_WEIGHT),
                Opening {
                    settings: failed.settings,
                    ..Opening::on_the_left()
                },
            ];
            self.queue = others.into_iter().take(self.affordable).collect();
        }
    }
}

/// The finaliser of SplitMix64: an order that looks random and is the same everywhere.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
