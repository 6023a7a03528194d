//! The ways to open the game, and the order in which they are tried.

use std::collections::VecDeque;
use std::sync::Arc;

use super::schedule::Kept;
use super::timetable::Timetable;
use super::{Gait, Legacy, legacy, recall, schedule};
use crate::Plan;
use crate::dynamics::Path;
use crate::plan::Policy;
use crate::problem::{Problem, Robot, Role};
use crate::sls::Settings;
use crate::tuning::openings::{
    BUDGET, LONG_WAY, MOST_LEADERS, MOST_PLAIN, MOST_SCHEDULES, OTHER_INPUT_WEIGHT,
    RECALLED_PENALTY, SCHEDULED_PENALTY, WIDE_MARGIN,
};
use crate::tuning::sls::HIGH_REMAINDER_CAP;

/// Where the first paths come from.
#[derive(Debug, Clone)]
pub(super) enum Source {
    /// Each robot's best path with the floor to itself.
    Alone,
    /// Tracks that are clear of each other. They are sought when their turn comes.
    Schedule {
        attempt: usize,
        kept: Kept,
        timetable: Option<Arc<Timetable>>,
    },
    /// The paths of an earlier plan, for the robots that had one.
    Earlier(Vec<Option<Path>>),
    /// These very paths, which obey the dynamics.
    Given(Vec<Path>),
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
    pub const SCHEDULED: Self = Self {
        side: 0.0,
        penalty: SCHEDULED_PENALTY,
        aim: Aim::Safety,
        leader: None,
    };
}

/// One way to open the game.
#[derive(Debug, Clone)]
pub(crate) struct Opening {
    pub(super) source: Source,
    pub terms: Terms,
    /// The room kept from obstacles, relative to the usual.
    pub(super) margin: f64,
    /// Whether robots go round the other side of the first obstacle.
    pub(super) detour: bool,
    pub settings: Settings,
    /// Whether each robot seeks input weights of its own, at which its tube fits its limits.
    pub retune: bool,
    /// After an edit: what each robot keeps, if the edit does not touch it.
    pub(super) legacies: Vec<Option<Legacy>>,
}

impl Opening {
    /// Each robot goes its own best way, and close calls pass on the right.
    pub const DIRECT: Self = Self {
        source: Source::Alone,
        terms: Terms::USUAL,
        margin: 1.0,
        detour: false,
        settings: Settings::USUAL,
        retune: false,
        legacies: Vec::new(),
    };

    fn on_the_left() -> Self {
        Self {
            terms: Terms {
                side: -1.0,
                ..Terms::USUAL
            },
            margin: WIDE_MARGIN,
            ..Self::DIRECT
        }
    }

    fn scheduled(attempt: usize) -> Self {
        Self {
            source: Source::Schedule {
                attempt,
                kept: Kept::default(),
                timetable: None,
            },
            terms: Terms::SCHEDULED,
            retune: true,
            settings: Settings {
                remainder_cap: HIGH_REMAINDER_CAP,
                ..Settings::USUAL
            },
            ..Self::DIRECT
        }
    }

    /// From a safe plan, in which no robot moves until it is woken.
    pub fn asleep(policies: &[Policy]) -> Self {
        let legacy = |policy: &Policy| {
            Some(Legacy {
                policy: policy.clone(),
                finding: None,
            })
        };
        Self {
            legacies: policies.iter().map(legacy).collect(),
            ..Self::DIRECT
        }
        .sharpened()
    }

    /// With guides that keep wide remainders.
    pub fn sharpened(mut self) -> Self {
        self.settings.remainder_cap = HIGH_REMAINDER_CAP;
        self
    }

    /// A schedule round the robots that have `legacies`.
    fn fitted_in(legacies: Vec<Option<Legacy>>) -> Self {
        let paths = legacies
            .iter()
            .map(|it| Some(it.as_ref()?.policy.path.clone()))
            .collect();
        let kept = Kept { paths, whole: true };
        Self {
            source: Source::Schedule {
                attempt: 0,
                kept,
                timetable: None,
            },
            legacies,
            ..Self::scheduled(0)
        }
    }

    /// Whether only some robots plan again.
    pub fn amends(&self) -> bool {
        !self.legacies.is_empty()
    }

    pub fn is_scheduled(&self) -> bool {
        self.timetable().is_some()
    }

    pub(super) fn timetable(&self) -> Option<&Timetable> {
        match &self.source {
            Source::Schedule { timetable, .. } => timetable.as_deref(),
            _ => None,
        }
    }

    fn is_direct(&self) -> bool {
        let usual_weights =
            self.settings.input_weight_scale == 1.0 && !self.retune && !self.amends();
        matches!(self.source, Source::Alone) && self.terms.side > 0.0 && usual_weights
    }
}

/// The openings that are left to try, most promising first.
pub(crate) struct Openings {
    /// Once a schedule has chosen the horizon, it has that.
    problem: Arc<Problem>,
    queue: VecDeque<Opening>,
    /// How many of a kind the problem's size allows.
    affordable: usize,
}

impl Iterator for Openings {
    /// With the problem that it opens. There is none either if the solve is halted meanwhile.
    type Item = (Arc<Problem>, Opening);

    fn next(&mut self) -> Option<Self::Item> {
        let mut opening = self.queue.pop_front()?;
        let Source::Schedule {
            attempt,
            kept,
            timetable,
        } = &mut opening.source
        else {
            return Some((self.problem.clone(), opening));
        };
        if timetable.is_none() {
            *timetable = Some(schedule::schedule(&self.problem, *attempt, kept)?.into());
        }
        let problem = timetable.as_ref()?.problem.clone();
        if problem.steps != self.problem.steps {
            self.problem = Arc::new(problem.edited(|_| ()));
            if problem.robots.len() * problem.steps > BUDGET {
                // On so large a scene, only another schedule stands a chance.
                self.queue
                    .retain(|it| matches!(it.source, Source::Schedule { attempt: ..3, .. }));
            }
        }
        Some((problem, opening))
    }
}

/// Whether each robot's own best way is no place to start from: a manoeuvre or an order of passing
/// has to be chosen, or the horizon.
fn needs_schedule(problem: &Problem) -> bool {
    let demanding = |robot: &Robot| {
        let long_way = !problem.parts.is_empty()
            && robot
                .goal_miss(&robot.start)
                .is_some_and(|way| way > LONG_WAY * robot.radius.max(0.1));
        let exact = robot
            .limits
            .iter()
            .any(|limit| matches!(limit.role, Role::Goal { .. }));
        robot.shaped || robot.cost.time.is_some() || exact || long_way
    };
    let parked_car = |robot: &Robot| {
        let own_model = robot.system.position.len() == 2 && !problem.scenario.models.is_empty();
        own_model
            && robot.system.speeds.iter().all(|&k| robot.start[k] == 0.0)
            && Gait::of(problem, robot).is_some_and(|gait| gait.is_car())
    };
    problem.scenario.horizon.is_some()
        || problem
            .robots
            .iter()
            .any(|robot| !robot.finds_own_way() && (demanding(robot) || parked_car(robot)))
}

impl Openings {
    /// With an `earlier` plan, its paths come first.
    pub fn new(problem: Arc<Problem>, earlier: Option<&Plan>) -> Self {
        let count = problem.robots.len();
        let affordable = (BUDGET / (count * problem.steps)).max(2);
        let scheduled = needs_schedule(&problem);
        let first = match scheduled {
            true => vec![
                Opening::scheduled(0),
                Opening::scheduled(1),
                Opening::DIRECT,
            ],
            false => vec![
                Opening::DIRECT,
                Opening::scheduled(0),
                Opening::on_the_left(),
                Opening::scheduled(1),
            ],
        };
        let kept = affordable.max(if first[0].is_direct() { 2 } else { 3 });
        let more = 2..if count > 1 { MOST_SCHEDULES } else { 4 };
        let fresh = first
            .into_iter()
            .chain(more.map(Opening::scheduled))
            .take(kept);
        let recall = |earlier: &Plan| Opening {
            source: Source::Earlier(recall::earlier_paths(&problem, earlier)),
            terms: Terms {
                side: 0.0,
                penalty: RECALLED_PENALTY,
                ..Terms::USUAL
            },
            ..Opening::DIRECT
        };
        let recalled = earlier
            .filter(|_| problem.scenario.horizon.is_none())
            .map(recall);
        let (problem, amended) =
            match earlier.and_then(|earlier| legacy::legacies(&problem, earlier)) {
                Some((problem, legacies)) => {
                    let opening = match recalled.clone().filter(|_| !scheduled) {
                        Some(recalled) => Opening {
                            legacies,
                            ..recalled
                        },
                        None => Opening::fitted_in(legacies),
                    };
                    (Arc::new(problem), Some(opening))
                }
                None => (problem, None),
            };
        Self {
            queue: amended.into_iter().chain(recalled).chain(fresh).collect(),
            problem,
            affordable,
        }
    }

    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    /// For robots under way: first a schedule round the paths that are `kept`, with more care if need be.
    pub fn onward(problem: Arc<Problem>, kept: &[Option<Path>]) -> Self {
        let mut openings = Self::new(problem, None);
        for attempt in [1, 0] {
            let source = Source::Schedule {
                attempt,
                kept: Kept {
                    paths: kept.to_vec(),
                    whole: false,
                },
                timetable: None,
            };
            openings.queue.push_front(Opening {
                source,
                terms: Terms {
                    aim: Aim::Repair,
                    ..Terms::SCHEDULED
                },
                ..Opening::scheduled(attempt)
            });
        }
        openings
    }

    /// Only each robot's own best way, under other controllers if need be.
    pub fn direct(problem: Arc<Problem>) -> Self {
        let affordable = (BUDGET / (problem.robots.len() * problem.steps)).max(2);
        Self {
            problem,
            queue: [Opening::DIRECT].into(),
            affordable,
        }
    }

    /// Openings that differ in who goes which way and who yields, for a problem whose horizon is fixed.
    pub fn varied(problem: Arc<Problem>) -> Self {
        let count = problem.robots.len();
        let sides = [Opening::DIRECT, Opening::on_the_left()];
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
            ..Opening::DIRECT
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
            queue: all.map(Opening::sharpened).collect(),
            problem,
            affordable: 0,
        }
    }

    /// Under plain controllers: first from `paths` that were safe under less noise, and then afresh.
    pub fn plain(problem: Arc<Problem>, paths: Vec<Path>) -> Self {
        let given = [Opening {
            source: Source::Given(paths),
            ..Opening::DIRECT
        }];
        let fresh = Self::new(problem, None);
        // Among tubes this wide, a crowd's schedule takes seconds to fail.
        let is_cheap = fresh.problem.robots.len() <= 2 || needs_schedule(&fresh.problem);
        let afresh = fresh.queue.into_iter().take(MOST_PLAIN);
        let all = given
            .into_iter()
            .chain(afresh.filter(|it| is_cheap || !matches!(it.source, Source::Schedule { .. })));
        let queue = all
            .map(|it| Opening {
                settings: Settings::PLAIN,
                retune: false,
                ..it
            })
            .collect();
        Self {
            queue,
            affordable: 0,
            ..fresh
        }
    }

    pub fn first(mut self) -> Self {
        self.queue.truncate(1);
        Self {
            affordable: 0,
            ..self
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
        if failed.is_direct() && failed.settings.shaped {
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
