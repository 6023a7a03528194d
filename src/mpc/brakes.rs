//! A trial stop from full speed, made once for each kind of robot. It tells how many steps a stop needs, and
//! which feedback weights leave room for it.

use std::iter::successors;
use std::sync::Arc;

use super::stopping::{self, Wish};
use crate::Error;
use crate::certificate::Claim;
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::problem::{Problem, Robot};
use crate::search::{Gait, lane_speed};
use crate::sls::weights::{FeedbackWeights, WeightSearch};
use crate::trajectory::ApproximateTube;
use crate::tube::{NoStop, Stop};
use crate::tuning::mpc::{LENGTHENINGS, LONGEST_STOP, MODEST_FILL, STOP_RESERVE};

/// A robot has as good as stopped at this share of its speed.
const SLOW: f64 = 0.05;

#[derive(Clone)]
pub(super) struct Brakes {
    /// Enough for any robot to take a step and stop.
    pub steps: usize,
    trials: Vec<Trial>,
}

#[derive(Clone)]
struct Trial {
    steps: usize,
    /// In m/s.
    speed: f64,
    weights: FeedbackWeights,
    /// Whether its tube needs affine arithmetic.
    correlated: bool,
}

impl Brakes {
    pub fn equip(&self, safe: &mut Problem) {
        (safe.in_turns, safe.retuned) = (true, true);
        safe.correlated = self.trials.iter().any(|it| it.correlated);
        safe.robots
            .iter_mut()
            .zip(&self.trials)
            .for_each(|(robot, trial)| trial.weights.clone().give_to(robot));
    }

    pub fn speed(&self, robot: &Robot) -> f64 {
        self.trials[robot.index].speed
    }
}

/// Robots that are like one of an `earlier` team are not tried again.
pub(super) fn of(whole: &Problem, earlier: Option<(&Problem, &Brakes)>) -> Result<Brakes, Error> {
    let mut trials = Vec::<Trial>::new();
    for robot in &whole.robots {
        let known = [
            earlier.map(|(problem, it)| (problem, &it.trials[..])),
            Some((whole, &trials[..])),
        ];
        let twin = known.into_iter().flatten().find_map(|(problem, trials)| {
            problem
                .robots
                .iter()
                .zip(trials)
                .find(|it| brake_alike((whole, robot), (problem, it.0)))
        });
        let trial = twin.map_or_else(|| try_out(whole, robot), |it| Ok(it.1.clone()))?;
        trials.push(trial);
    }
    Ok(Brakes {
        steps: trials.iter().map(|it| it.steps).max().unwrap_or(2),
        trials,
    })
}

fn brake_alike(a: (&Problem, &Robot), b: (&Problem, &Robot)) -> bool {
    let [ours, theirs] = [a, b].map(|(problem, robot)| {
        let it = &problem.scenario.agents[robot.index];
        let sensors = (&it.measured, &it.measurement_error, it.delay);
        let speed = it.lane.as_ref().map(|lane| lane.speed);
        (&it.limits, &it.feedback, sensors, it.stop_time, speed)
    });
    Arc::ptr_eq(&a.1.system, &b.1.system) && ours == theirs
}

fn try_out(whole: &Problem, robot: &Robot) -> Result<Trial, Error> {
    let gait = Gait::of(whole, robot);
    let speed = match &gait {
        Some(gait) if gait.top_speed.is_finite() => gait.forward,
        Some(gait) => gait.forward.max(lane_speed(whole, robot).unwrap_or(0.0)),
        None => 1.0,
    };
    let cruising = gait.map(|it| it.cruising(whole, robot, 0.95 * speed));
    let alone = |steps: usize| alone(whole, robot, cruising.as_deref(), steps);
    let halt = |problem: &Problem| {
        let robot = &problem.robots[0];
        stopping::halt(
            problem,
            robot,
            speed,
            &ApproximateTube::none(problem, robot),
        )
        .path
    };
    let long = alone(LONGEST_STOP);
    check_standstill(&long, robot)?;
    let fewest = steps_to_slow(robot, &halt(&long)) + 2;

    // Its tube takes a share of the brakes, so the stop is lengthened until it is proved.
    let longer = |steps: usize| (steps + 1).max((STOP_RESERVE * steps as f64) as usize);
    let lengths = successors(Some(fewest.min(LONGEST_STOP)), |&it| Some(longer(it)));
    let mut first = None;
    for steps in lengths
        .take_while(|&it| it <= LONGEST_STOP)
        .take(LENGTHENINGS)
    {
        let mut short = alone(steps);
        let weights = weights_for(&short, &halt(&short), FeedbackWeights::of(robot));
        weights.clone().give_to(&mut short.robots[0]);
        let correlated = [false, true].into_iter().find(|&correlated| {
            let problem = Problem {
                correlated,
                ..short.clone()
            };
            can_stop(&problem, speed, cruising.as_deref())
        });
        let trial = Trial {
            steps: longer(steps).min(LONGEST_STOP),
            speed,
            weights,
            correlated: correlated == Some(true),
        };
        if correlated.is_some() {
            return Ok(trial);
        }
        first.get_or_insert(trial);
    }
    // None is proved, so the robot will drive more slowly.
    Ok(first.expect("the fewest steps are tried"))
}

/// The problem in which a robot stops within so many `steps`, on open ground, from a `cruising` stage or else its start.
fn alone(whole: &Problem, robot: &Robot, cruising: Option<&[f64]>, steps: usize) -> Problem {
    let mut alone = whole
        .of_one(robot, steps)
        .edited(|scene| (scene.end_at_rest, scene.continuous) = (true, whole.scenario.continuous));
    let (system, trial) = (&robot.system, &mut alone.robots[0]);
    trial
        .limits
        .retain(|it| !system.position.contains(&it.component));
    if let Some(stage) = cruising {
        trial.start = stage[..system.n].to_vec();
    }
    trial.start_box = (0..system.n)
        .map(|k| robot.sensor.as_ref().map_or(0.0, |it| it.error_of(k)))
        .collect();
    alone.retuned = true;
    alone
}

/// Refuses a robot that cannot stand still in such a problem.
fn check_standstill(alone: &Problem, robot: &Robot) -> Result<(), Error> {
    let trial = &alone.robots[0];
    let no_stop = trial.rest.as_ref().and_then(|rest| {
        let stage = rest.standing(trial, 0, &robot.start).stage;
        Stop::prove(alone, (trial, rest), 0, &stage, &vec![0.0; stage.len()]).err()
    });
    let (field, cannot, cure) = match no_stop {
        Some(NoStop::NoRest | NoStop::NoBrakes) => (
            "limits",
            "come to a standstill within its limits",
            "Let its limits allow one, or plan offline.",
        ),
        Some(NoStop::Overpowered) => (
            "noise",
            "hold still against its noise and uncertain parameters",
            "Lower them, widen its input limits, or plan offline.",
        ),
        Some(NoStop::TooFast) | None => return Ok(()),
    };
    Err(Error::new(
        format!("agents[{}].{field}", robot.index),
        format!(
            "{} cannot {cannot}, and a loop always keeps a way to stop",
            robot.name
        ),
        cure,
    ))
}

/// Its `own`, unless their tube along this `path` takes too much of a limit.
fn weights_for(alone: &Problem, path: &Path, own: FeedbackWeights) -> FeedbackWeights {
    let mut search = WeightSearch::new(alone, 0, path, 1.0);
    let first = search.judge(own.clone());
    if first.fill <= MODEST_FILL {
        own
    } else {
        search.improve(first).weights
    }
}

/// Whether the one robot of a problem is proved to stop after a step at this stage.
fn can_stop(problem: &Problem, speed: f64, cruising: Option<&[f64]>) -> bool {
    let robot = &problem.robots[0];
    let path = cruising.map(|it| Path::from_values(it.repeat(2), robot.system.n, robot.system.m));
    let (wish, mut tube) = (
        path.as_ref().map(|path| Wish {
            path,
            steps: 1,
            earlier: None,
        }),
        ApproximateTube::none(problem, robot),
    );
    (0..3).any(|_| {
        let claim = Claim::of(
            problem,
            robot,
            &stopping::plan((problem, robot), (speed, wish), &tube, Some(&[])),
        );
        if claim.tube.fault.is_none() {
            tube = stopping::likely_tube(problem, robot, &claim.tube.bounds, &claim.tube.arcs);
        }
        claim.prove_alone(problem, robot).is_ok()
    })
}

/// The step from which it moves slowly. Without a position, all its states count.
fn steps_to_slow(robot: &Robot, path: &Path) -> usize {
    let change = |t: usize| match robot.system.has_body() {
        true => distance(
            robot.system.place(path.state(t)),
            robot.system.place(path.state(t + 1)),
        ),
        false => path
            .state(t)
            .iter()
            .zip(path.state(t + 1))
            .map(|(a, b)| (a - b).abs())
            .sum(),
    };
    let most = (0..path.steps()).map(change).fold(0.0, f64::max);
    (0..path.steps())
        .rposition(|t| change(t) > SLOW * most)
        .map_or(0, |t| t + 1)
}
