//! Why a robot misses a waypoint or its goal. What can be seen is looked at first, then what it would
//! do under a high weight on its goal, and last what it does alone: without noise, with more time, with noise.

use super::trial::{Finding, Question, Stretch, Trials};
use super::{Setback, blocked, goal_weight};
use crate::game::{Interim, Monitor, Outcome, Phase, Until};
use crate::geometry::{distance, ground};
use crate::number::rounded;
use crate::plan::{GoalMiss, MissCause, judge_arrival};
use crate::problem::{Offset, Problem, Robot};
use crate::tuning::diagnosis::{ALLOWANCES, MOST_STAGES};

pub(super) struct Reason {
    pub cause: MissCause,
    pub why: String,
    pub cure: Option<String>,
    /// The steps that it needs alone, if more of them may help.
    steps: Option<usize>,
}

impl Reason {
    pub fn new(cause: MissCause, why: impl Into<String>, cure: &str) -> Self {
        Self {
            cause,
            why: why.into(),
            cure: Some(cure.to_owned()).filter(|it| !it.is_empty()),
            steps: None,
        }
    }
}

/// A robot that misses something.
struct Case<'a> {
    robot: &'a Robot,
    misses: Vec<Offset>,
    reason: Option<Reason>,
    /// Whether even its top speed would not do.
    far: bool,
}

/// How each robot meets its targets; in a safe plan, with the reason for each miss. The plan may have
/// taken the place of one with a `setback`.
pub(crate) async fn explain_misses(
    problem: &Problem,
    outcome: &mut Outcome,
    setback: Option<&Setback>,
    trials: &mut impl Trials,
    monitor: Monitor<'_>,
) -> Vec<GoalMiss> {
    let robots = problem.robots.iter().filter(|_| outcome.is_safe());
    let mut cases: Vec<Case> = robots
        .filter_map(|robot| Case::open(problem, outcome, robot))
        .collect();

    if let Some(Setback::Flight(flight)) = setback {
        for case in cases.iter_mut().filter(|case| case.reason.is_none()) {
            case.reason = Some(Reason::new(MissCause::Cost, &flight.message, &flight.cure));
        }
    }

    if let Some(Setback::Halted) = setback {
        // Nobody has set off, and an automatic horizon may not have been chosen yet.
        let stands = |it: &Reason| match it.cause {
            MissCause::Time => problem.scenario.horizon.is_none(),
            cause => cause == MissCause::Obstacle,
        };
        for case in &mut cases {
            let why = "The solve was stopped before it found a way there.";
            let halted = Reason::new(MissCause::Unknown, why, "Give the solve more time.");
            case.reason = case.reason.take().filter(stands).or(Some(halted));
        }
    }

    // Only a robot that was free to respond can be said to have chosen to stop short.
    let mut open: Vec<_> = cases
        .iter_mut()
        .filter(|it| it.reason.is_none() && outcome.nash_gap.is_some())
        .collect();
    if !open.is_empty() {
        let indices: Vec<_> = open.iter().map(|case| case.robot.index).collect();
        for (case, arrives) in open
            .iter_mut()
            .zip(goal_weight::would_arrive(problem, outcome, &indices))
        {
            case.reason = arrives.then(|| case.cost());
        }
    }

    let shown = Interim {
        problem,
        outcome,
        phase: Phase::Diagnose,
    };
    let monitor = monitor.showing(&shown);
    try_alone((problem, outcome), &mut cases, trials, monitor).await;
    try_more_time(problem, &mut cases, trials, monitor).await;

    let explained = |robot: &Robot| {
        let mut miss = judge_arrival(robot, &outcome.policies[robot.index].path)?;
        if let Some(reason) = cases
            .iter()
            .find(|case| case.robot.index == robot.index)
            .and_then(|case| case.reason.as_ref())
        {
            miss.message = miss
                .message
                .map(|message| format!("{message} {}", reason.why));
            (miss.cause, miss.cure) = (Some(reason.cause), reason.cure.clone());
        }
        Some(miss)
    };
    problem.robots.iter().filter_map(explained).collect()
}

impl<'a> Case<'a> {
    /// With the reason, if it is plain. `None` if the robot misses nothing.
    fn open(problem: &Problem, outcome: &Outcome, robot: &'a Robot) -> Option<Self> {
        let misses = robot.misses(&outcome.policies[robot.index].path);
        let (first, target) = misses
            .first()
            .and_then(|first| Some((first, robot.target(first.waypoint)?)))?;
        let misplaced = first
            .state
            .is_none_or(|k| robot.system.position.contains(&k));
        let far_off = first.waypoint.is_none() && misplaced && first.size > robot.radius;
        let place = ground(robot.place_of(target, robot.system.place(&robot.start)));
        let holds = |other: &&Robot| {
            let there = other
                .system
                .place(outcome.policies[other.index].path.state(target.step));
            let room = if problem.by_shape(robot, other) {
                robot.radius.min(other.radius)
            } else {
                robot.radius + other.radius
            };
            let rise = there[2] - robot.place_of(target, there)[2];
            let level = rise.abs() * problem.weight_of_height(robot, other) < room;
            other.index != robot.index && level && distance(ground(there), place) < room
        };
        let held = || {
            let holder = problem.robots.iter().find(holds).filter(|_| misplaced)?;
            Some(Reason::new(
                MissCause::Robot,
                format!("{} holds that place.", holder.name),
                "Give the two places that are further apart.",
            ))
        };
        let plain = blocked::out_of_bounds(problem, robot, target)
            .or_else(|| blocked::forbidden(problem, robot, target))
            .or_else(|| blocked::beyond_a_pole(robot, target));
        let far = blocked::out_of_range(problem, robot, target);
        let plain = plain.or_else(|| if far.is_none() { held() } else { None });
        let may_search = far_off && !problem.halt.is_overdue();
        let plain = plain.or_else(|| may_search.then(|| blocked::walled_off(problem, robot))?);
        Some(Self {
            robot,
            misses,
            far: plain.is_none() && far.is_some(),
            reason: plain.or(far),
        })
    }

    fn misses_a_waypoint(&self) -> bool {
        self.misses[0].waypoint.is_some()
    }

    fn cost(&self) -> Reason {
        if self.misses[0].is_lap {
            return Reason::new(
                MissCause::Cost,
                "Under its weights, it drives too slowly.",
                "Raise cost.progress or lane.speed, or let the solver choose the horizon.",
            );
        }
        let system = &self.robot.system;
        let states = self
            .misses
            .iter()
            .flat_map(|miss| miss.state.map_or(system.position.clone(), |k| vec![k]));
        let mut states: Vec<usize> = states.collect();
        states.sort_unstable();
        states.dedup();
        let names: Vec<&str> = states.iter().map(|&k| &*system.names[k]).collect();
        let cure = format!("Raise cost.terminal for {}.", names.join(", "));
        Reason::new(
            MissCause::Cost,
            "Under its weights, that is cheaper than getting there.",
            &cure,
        )
    }

    /// The first trial that may explain it.
    fn first_question(&self, problem: &Problem) -> Option<Question> {
        let target = self.robot.target(self.misses[0].waypoint)?;
        let least = blocked::least_time(problem, self.robot, target) / problem.dt;
        match (self.far, &self.reason) {
            (true, _) => Some(Question::Steps {
                few: problem.steps.max(least as usize),
                enough: None,
            }),
            (false, None) => Some(Question::InTime),
            (false, Some(_)) => None,
        }
    }

    fn stretch(&self, steps: usize) -> Stretch {
        Stretch {
            steps,
            waypoints: self.misses_a_waypoint(),
        }
    }

    fn reason(&self, problem: &Problem, finding: Finding) -> Option<Reason> {
        let with_steps = |steps, reason| {
            Some(Reason {
                steps: Some(steps),
                ..reason
            })
        };
        match finding {
            Finding::Time(steps) => {
                let cure = format!(
                    "Alone and without noise it needs about {}; allow more than that.",
                    horizon(problem, self.stretch(steps))
                );
                with_steps(
                    steps,
                    Reason::new(
                        MissCause::Time,
                        if self.misses[0].is_lap {
                            "At its pace they take longer than the plan lasts."
                        } else {
                            "Its limits do not let it get there in time."
                        },
                        &cure,
                    ),
                )
            }
            Finding::Movers => Some(Reason::new(
                MissCause::Obstacle,
                "Without the movers it would get there, but it may not drive within their reach, which grows with time.",
                "Tighten their bounds, or react to them in a closed loop.",
            )),
            Finding::Noise => with_steps(
                problem.steps,
                Reason::new(
                    MissCause::Noise,
                    "Without noise it would get there, but its tube takes too much room.",
                    "Lower the noise, or leave it more room.",
                ),
            ),
            Finding::Cost => Some(self.cost()),
            Finding::Others if problem.is_linked(self.robot.index) => Some(Reason::new(
                MissCause::Link,
                "Alone it gets there, but it is tied to another robot.",
                "Ease the link or pair constraint, or drop the goal of one of the two.",
            )),
            Finding::Others if problem.robots.len() > 1 => with_steps(
                problem.steps,
                Reason::new(
                    MissCause::Robot,
                    "Alone it gets there, but other robots hold it up.",
                    "",
                ),
            ),
            Finding::Others => None,
        }
    }
}

/// Puts each case's questions to it, those of all cases in one play, for as long as the budget lasts.
async fn try_alone(
    (problem, outcome): (&Problem, &Outcome),
    cases: &mut [Case<'_>],
    trials: &mut impl Trials,
    monitor: Monitor<'_>,
) {
    let first = |(k, case): (usize, &Case)| Some((k, case.first_question(problem)?));
    let most = (MOST_STAGES / problem.steps).max(1);
    let mut open: Vec<_> = cases
        .iter()
        .enumerate()
        .filter(|_| !monitor.is_stopped())
        .filter_map(first)
        .take(most)
        .collect();
    while !open.is_empty() {
        let (mut asked, mut posed) = (Vec::new(), Vec::new());
        for (k, question) in open.drain(..) {
            let (robot, steps) = (
                cases[k].robot,
                question.steps(problem.steps, &problem.scenario),
            );
            let path_cost = goal_weight::path_cost(robot, &outcome.policies[robot.index].path);
            posed.extend(
                steps.map(|it| question.pose(problem, robot, cases[k].stretch(it), path_cost)),
            );
            asked.extend(steps.map(|it| (k, question, it)));
        }
        let outcomes = trials
            .play_each(posed.clone(), Until::Feasible, monitor)
            .await;
        for (((k, question, steps), alone), outcome) in asked.into_iter().zip(&posed).zip(outcomes)
        {
            let Some(outcome) = outcome else { continue };
            let (finding, next) = question.answer(
                steps,
                outcome.arrives(alone),
                !problem.scenario.movers.is_empty(),
            );
            if let Some(reason) = finding.and_then(|it| cases[k].reason(problem, it)) {
                cases[k].reason = Some(reason);
            }
            open.extend(next.map(|it| (k, it)));
        }
    }
}

/// Tries the scene itself with more time, where that is cheap, and names a horizon that works.
async fn try_more_time(
    problem: &Problem,
    cases: &mut [Case<'_>],
    trials: &mut impl Trials,
    monitor: Monitor<'_>,
) {
    let needs = |case: &Case| case.reason.as_ref()?.steps;
    let Some(needed) = cases
        .iter()
        .filter_map(needs)
        .max()
        .filter(|_| problem.scenario.horizon.is_none())
    else {
        return;
    };
    let waypoints = cases
        .iter()
        .any(|case| needs(case).is_some() && case.misses_a_waypoint());
    for allowance in ALLOWANCES {
        let stretch = Stretch {
            steps: (allowance * needed as f64).ceil() as usize,
            waypoints,
        };
        if stretch.steps * problem.robots.len() > MOST_STAGES {
            return;
        }
        let longer = stretch.of(problem);
        let Some(Some(outcome)) = trials
            .play_each(vec![longer.clone()], Until::Equilibrium, monitor)
            .await
            .pop()
        else {
            return;
        };
        let arrives = |index: usize| {
            longer.robots[index]
                .misses(&outcome.policies[index].path)
                .is_empty()
        };
        if outcome.is_safe()
            && cases
                .iter()
                .all(|case| needs(case).is_none() || arrives(case.robot.index))
        {
            let helped = cases.iter_mut().filter_map(|case| case.reason.as_mut());
            for reason in helped.filter(|it| it.steps.is_some()) {
                reason.cure = Some(format!("It arrives with {}.", horizon(problem, stretch)));
            }
            return;
        }
    }
}

fn horizon(problem: &Problem, Stretch { steps, waypoints }: Stretch) -> String {
    match waypoints {
        true => format!(
            "{steps} steps, and all waypoint times {} times as late",
            rounded(steps as f64 / problem.steps as f64)
        ),
        false => format!("{steps} steps"),
    }
}
