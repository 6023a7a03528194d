//! The ways to open the game, and the order in which they are tried.

use super::recall;
use crate::Plan;
use crate::dynamics::Path;
use crate::problem::Problem;

/// Tactics are tried until this much work is spent, in robots × steps.
const PATIENCE: usize = 10_000;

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
pub(in crate::game) struct Tactic {
    /// 1 to pass on the right where it is a close call, -1 on the left, 0 to leave it.
    pub side: f64,
    /// How stiff shared rows start, relative to the usual. Stiff rows keep the first passing order.
    pub stiffness: f64,
    /// The room kept from obstacles, relative to the usual.
    pub(super) berth: f64,
    /// The weight on inputs in the first controllers, relative to the scenario's.
    pub(super) thrift: f64,
    /// Whether each robot seeks a weight of its own, at which its tube fits its limits.
    pub retune: bool,
    pub(super) source: Source,
}

impl Tactic {
    const RIGHT: Self = Self {
        side: 1.0,
        stiffness: 1.0,
        berth: 1.0,
        thrift: 1.0,
        retune: false,
        source: Source::Alone,
    };
    const LEFT: Self = Self {
        side: -1.0,
        stiffness: 1.0,
        berth: 3.0,
        thrift: 1.0,
        retune: false,
        source: Source::Alone,
    };

    /// The tactics worth trying on a problem, most promising first.
    pub fn repertoire(problem: &Problem) -> Vec<Self> {
        let count = problem.robots.len();
        let turns = |seed: u64| {
            let mut order: Vec<usize> = (0..count).collect();
            match seed {
                0 => {}
                1 => order.reverse(),
                _ => order.sort_by_key(|&index| scramble(seed << 32 | index as u64)),
            }

            Self {
                side: 0.0,
                stiffness: 1000.0,
                berth: 1.0,
                thrift: 1.0,
                retune: false,
                source: Source::Turns(order),
            }
        };
        let mut tactics = vec![Self::RIGHT, turns(0), Self::LEFT];
        let orders = if count > 2 { 8 } else { count as u64 };
        tactics.extend((1..orders).map(turns));
        tactics.truncate(affordable(problem));
        tactics
    }

    /// Whether a solve without a warm start begins with this.
    pub fn is_first(&self) -> bool {
        *self == Self::RIGHT
    }

    /// Gentler controllers, ones that suit their limits, firmer ones, and the other side.
    pub fn other_controllers(problem: &Problem) -> impl Iterator<Item = Self> {
        [
            Self {
                thrift: 100.0,
                ..Self::RIGHT
            },
            Self {
                retune: true,
                ..Self::RIGHT
            },
            Self {
                thrift: 0.01,
                ..Self::RIGHT
            },
            Self::LEFT,
        ]
        .into_iter()
        .take(affordable(problem))
    }

    pub fn recalling(problem: &Problem, earlier: &Plan) -> Self {
        let source = Source::Earlier(recall::earlier_paths(problem, earlier));
        Self {
            side: 0.0,
            stiffness: 300.0,
            berth: 1.0,
            thrift: 1.0,
            retune: false,
            source,
        }
    }
}

/// How many tactics of a kind are tried.
fn affordable(problem: &Problem) -> usize {
    (PATIENCE / (problem.robots.len() * problem.steps)).max(2)
}

/// The finaliser of SplitMix64: an order that looks random and is the same everywhere.
fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
