//! The ways to open the game, and the order in which they are tried.

use std::collections::VecDeque;
use std::sync::Arc;

use super::itinerary::{has_untimed_waypoints, races};
use super::timetable::Timetable;
use super::walls::needs_space;
use super::{Gait, WarmStart, brake, braking, schedule};
use crate::Plan;
use crate::problem::{Limit, Problem, Robot, Role};
use crate::tuning::openings::{
    LONG_TOUR, MOST_LEADERS, MOST_SCHEDULES, ORDERED_PENALTY, WIDE_MARGIN,
};

/// Where the first paths come from.
#[derive(Debug, Clone)]
pub(super) enum Source {
    /// Each robot's best path with the floor to itself.
    Alone,
    /// Tracks that are clear of each other. They are sought when their turn comes.
    Schedule {
        attempt: usize,
        timetable: Option<Arc<Timetable>>,
    },
}

/// How a negotiation begins.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Terms {
    /// 1 to pass on the right where it is a close call, -1 on the left, 0 to leave it.
    pub side: f64,
    /// The first penalty on shared rows, relative to the usual. A high one keeps the passing order.
    pub penalty: f64,
    pub aim: Aim,
    /// A robot that pays the others no heed, so that it is they who yield.
    pub leader: Option<usize>,
}

/// When a negotiation is done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Every row holds, and the costs have settled.
    Optimum { most_rounds: usize },
    /// Every row holds.
    Safety,
    /// The same, and only robots that break a row move.
    Repair,
    /// Every row holds, with the controllers as they are.
    Closure,
}

impl Terms {
    const USUAL: Self = Self {
        side: 1.0,
        penalty: 1.0,
        aim: Aim::Optimum {
            most_rounds: usize::MAX,
        },
        leader: None,
    };

    /// For paths that pass each other in a good order already.
    pub const fn ordered(aim: Aim) -> Self {
        Self {
            side: 0.0,
            penalty: ORDERED_PENALTY,
            aim,
            leader: None,
        }
    }
}

/// One way to open the game.
#[derive(Debug, Clone)]
pub(crate) struct Opening {
    pub(super) source: Source,
    pub warm: Arc<WarmStart>,
    pub terms: Terms,
    /// The room kept from obstacles, relative to the usual.
    pub(super) margin: f64,
    /// Whether robots go round the other side of the first obstacle.
    pub(super) detour: bool,
    /// Whether a standing robot may sway to keep its tube clear of others, and not only within its goal's tolerance.
    pub sways_for_room: bool,
    /// Whether it is a schedule that was needed only to choose the horizon.
    pub is_provisional: bool,
}

impl Opening {
    /// Each robot goes its own best way, and close calls pass on the right.
    pub fn direct() -> Self {
        Self::warm(WarmStart::default())
    }

    /// The same, but for what robots take over.
    pub fn warm(warm: WarmStart) -> Self {
        Self {
            source: Source::Alone,
            warm: warm.into(),
            terms: Terms::USUAL,
            margin: 1.0,
            detour: false,
            sways_for_room: false,
            is_provisional: false,
        }
    }

    /// The same, where they are to pass each other as they did.
    fn in_order(warm: WarmStart) -> Self {
        Self {
            terms: Terms::ordered(Terms::USUAL.aim),
            ..Self::warm(warm)
        }
    }

    fn on_the_left() -> Self {
        Self {
            terms: Terms {
                side: -1.0,
                ..Terms::USUAL
            },
            margin: WIDE_MARGIN,
            ..Self::direct()
        }
    }

    fn scheduled(attempt: usize) -> Self {
        Self {
            source: Source::Schedule {
                attempt,
                timetable: None,
            },
            terms: Terms::ordered(Aim::Safety),
            ..Self::direct()
        }
    }

    pub fn is_scheduled(&self) -> bool {
        matches!(self.source, Source::Schedule { .. })
    }

    pub(super) fn timetable(&self) -> Option<&Timetable> {
        match &self.source {
            Source::Schedule { timetable, .. } => timetable.as_deref(),
            Source::Alone => None,
        }
    }
}

/// The openings that are left to try, most promising first.
pub(crate) struct Openings {
    /// Once a schedule has chosen the horizon, it has that.
    problem: Arc<Problem>,
    /// The same before any chose times for its waypoints, if one has.
    untimed: Option<Arc<Problem>>,
    queue: VecDeque<Opening>,
}

impl Iterator for Openings {
    /// With the problem that it opens. There is none either if the solve is halted meanwhile.
    type Item = (Arc<Problem>, Opening);

    fn next(&mut self) -> Option<Self::Item> {
        let mut opening = self.queue.pop_front()?;
        let Source::Schedule { attempt, timetable } = &mut opening.source else {
            return Some((self.problem.clone(), opening));
        };
        let found = schedule::schedule(
            self.untimed.as_ref().unwrap_or(&self.problem),
            *attempt,
            &opening.warm,
        )?;
        // With nobody on it, it is the direct opening once more.
        if found.entries.iter().all(Option::is_none) && *attempt > 0 {
            return self.next();
        }
        let problem = timetable.insert(found.into()).problem.clone();
        let is_untimed = has_untimed_waypoints(&self.problem);
        self.untimed = self
            .untimed
            .take()
            .or(is_untimed.then(|| self.problem.clone()));
        if problem.steps != self.problem.steps || is_untimed {
            self.problem = Arc::new(problem.edited(|_| ()));
        }
        Some((problem, opening))
    }
}

/// Whether each robot's own best way is no place to start from: a manoeuvre or an order of passing
/// has to be chosen.
fn needs_schedule(problem: &Problem) -> bool {
    let demanding = |robot: &Robot| {
        let exact = robot
            .limits
            .iter()
            .any(|limit| matches!(limit.role, Role::Goal { .. }));
        robot.shaped || robot.cost.time.is_some() || exact || needs_space(problem, robot)
    };
    let parked_car = |robot: &Robot| {
        let own_model = robot.system.position.len() == 2 && !problem.scenario.models.is_empty();
        own_model
            && robot.system.speeds.iter().all(|&k| robot.start[k] == 0.0)
            && Gait::of(problem, robot).is_some_and(|gait| gait.is_car())
    };
    let has_itinerary = |robot: &Robot| {
        let is_timed = |it: &Limit| {
            it.role == Role::Bound
                && it.steps.start > 0
                && robot.system.ground_axes().contains(&it.component)
        };
        let has_way_to_find =
            robot.waypoints.len() > 1 && !problem.parts.is_empty() && problem.steps > LONG_TOUR;
        has_way_to_find
            || robot.targets().any(|it| !it.is_timed || it.zone.is_some())
            || robot.limits.iter().any(is_timed)
    };
    // One that is under way on a clear lane, and keeps to a speed, has nothing to choose.
    let has_lane_to_master = |robot: &Robot| {
        let stands = robot.system.speeds.iter().all(|&k| robot.start[k] == 0.0);
        robot.midline.is_some()
            && (!problem.parts.is_empty()
                || robot.distance_to_lap.is_some()
                || races(problem, robot)
                || (stands && robot.shaped))
    };
    problem.robots.iter().any(|robot| {
        has_itinerary(robot)
            || has_lane_to_master(robot)
            || (!robot.finds_own_way() && (demanding(robot) || parked_car(robot)))
    })
}

impl Openings {
    pub fn new(problem: Arc<Problem>) -> Self {
        let [first, second] = [0, 1].map(Opening::scheduled);
        let mut queue = match (needs_schedule(&problem), problem.scenario.horizon) {
            (true, _) => VecDeque::from([first, second, Opening::direct()]),
            (false, Some(_)) => [
                Opening {
                    is_provisional: true,
                    ..first
                },
                Opening::direct(),
                second,
            ]
            .into(),
            (false, None) => [Opening::direct(), first, Opening::on_the_left(), second].into(),
        };
        queue.extend((2..MOST_SCHEDULES).map(Opening::scheduled));
        Self {
            problem,
            untimed: None,
            queue,
        }
    }

    /// For an edit of the scenario of an `earlier` plan: first only the robots that it touches plan
    /// again, then all from their earlier paths, and then all afresh.
    pub fn after_edit(problem: Arc<Problem>, earlier: &Plan) -> Self {
        let mut openings = Self::new(problem.clone());
        let scheduled = openings.queue[0].is_scheduled();
        let mut guesses = WarmStart::default();
        if problem.scenario.horizon.is_none() {
            guesses = WarmStart::guesses(&problem, earlier);
            openings
                .queue
                .push_front(Opening::in_order(guesses.clone()));
        }
        if let Some((problem, warm)) = guesses.keep_untouched(&problem, earlier) {
            openings.problem = problem.into();
            openings.queue.push_front(match scheduled {
                true => Opening {
                    warm: warm.into(),
                    ..Opening::scheduled(0)
                },
                false => Opening::in_order(warm),
            });
        }
        openings
    }

    /// For robots that are `elapsed` steps into an `earlier` plan: first a schedule round the paths that
    /// they keep, with more care if need be.
    pub fn under_way(problem: Arc<Problem>, earlier: &Plan, elapsed: usize) -> Self {
        let warm = Arc::new(WarmStart::under_way(&problem, earlier, elapsed));
        let mut openings = Self::new(problem);
        for attempt in [1, 0] {
            openings.queue.push_front(Opening {
                warm: warm.clone(),
                terms: Terms::ordered(Aim::Repair),
                ..Opening::scheduled(attempt)
            });
        }
        openings
    }

    /// One from the paths of another play, if there are any, then a few fresh ones, and last one from a stop.
    pub fn after_play(problem: Arc<Problem>, paths: Option<WarmStart>) -> Self {
        let mut openings = Self::new(problem);
        // Among tubes this wide, a crowd takes long to fail, and another order of passing seldom helps.
        let is_crowd = paths.is_some() && openings.problem.robots.len() > 2;
        openings.queue.truncate(if is_crowd { 1 } else { 3 });
        if let Some(paths) = paths {
            openings.queue.push_front(Opening::warm(paths));
            // From a stop, robots go as far as their tubes fit, where a route may lead them into a trap.
            let braking = braking(&openings.problem);
            let stops = braking.robots.iter().map(|robot| brake(&braking, robot));
            openings
                .queue
                .push_back(Opening::warm(WarmStart::from_paths(stops)));
        }
        openings
    }

    /// Openings that differ in who goes which way and who yields, for a problem whose horizon is fixed.
    pub fn varied(problem: Arc<Problem>) -> Self {
        let count = problem.robots.len();
        let sides = [Opening::direct(), Opening::on_the_left()];
        let led = |leader: usize| {
            sides.clone().map(|it| Opening {
                terms: Terms {
                    leader: Some(leader),
                    ..it.terms
                },
                ..it
            })
        };
        let detour = Some(Opening {
            detour: true,
            ..Opening::direct()
        })
        .filter(|_| !problem.parts.is_empty());
        let leaders = (0..count.min(MOST_LEADERS))
            .filter(|_| count > 1)
            .flat_map(led);
        let schedules = (0..if count > 1 { MOST_SCHEDULES } else { 1 }).map(Opening::scheduled);
        let all = sides
            .clone()
            .into_iter()
            .chain(detour)
            .chain(leaders)
            .chain(schedules);
        Self {
            untimed: None,
            queue: all.collect(),
            problem,
        }
    }

    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }
}
