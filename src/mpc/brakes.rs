//! A trial stop from full speed, made once for each kind of robot. It tells how many steps a stop needs, and
//! which feedback weights leave room for it.

use std::sync::Arc;

use super::stopping::{self, Wish};
use crate::Error;
use crate::certificate::Claim;
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::problem::{Problem, Robot};
use crate::search::Gait;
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
        let is_alike = |problem: &Problem, other: &Robot| {
            let [a, b] = [
                &whole.scenario.agents[robot.index],
                &problem.scenario.agents[other.index],
            ];
            Arc::ptr_eq(&robot.system, &other.system)
                && (
                    &a.limits,
                    &a.feedback,
                    &a.measured,
                    &a.measurement_error,
                    a.delay,
                    a.stop_time,
                    a.lane.as_ref().map(|it| it.speed),
                ) == (
                    &b.limits,
                    &b.feedback,
                    &b.measured,
                    &b.measurement_error,
                    b.delay,
                    b.stop_time,
                    b.lane.as_ref().map(|it| it.speed),
                )
        };
        let known = [
            earlier.map(|(problem, it)| (problem, &it.trials[..])),
            Some((whole, &trials[..])),
        ];
        let twin = known.into_iter().flatten().find_map(|(problem, trials)| {
            problem
                .robots
                .iter()
                .zip(trials)
                .find(|it| is_alike(problem, it.0))
        });
        let trial = twin.map_or_else(|| try_out(whole, robot), |it| Ok(it.1.clone()))?;
        trials.push(trial);
    }
    Ok(Brakes {
        steps: trials.iter().map(|it| it.steps).max().unwrap_or(2),
        trials,
    })
}

fn try_out(whole: &Problem, robot: &Robot) -> Result<Trial, Error> {
    let (agent, system, gait) = (
        &whole.scenario.agents[robot.index],
        &robot.system,
        Gait::of(whole, robot),
    );
    let speed = gait
        .as_ref()
        .map_or(1.0, |gait| match gait.top_speed.is_finite() {
            true => gait.forward,
            false => gait
                .forward
                .max(agent.lane.as_ref().and_then(|it| it.speed).unwrap_or(0.0)),
        });
    let alone = |steps: usize| {
        let mut alone = whole.of_one(robot, steps).edited(|scene| {
            (scene.end_at_rest, scene.continuous) = (true, whole.scenario.continuous)
        });
        let trial = &mut alone.robots[0];
        trial
            .limits
            .retain(|it| !system.position.contains(&it.component));
        if let Some(gait) = &gait {
            trial.start = gait.cruising(whole, robot, 0.95 * speed)[..system.n].to_vec();
        }
        trial.start_box = (0..system.n)
            .map(|k| robot.sensor.as_ref().map_or(0.0, |it| it.error_of(k)))
            .collect();
        alone.retuned = true;
        alone
    };
    let long = alone(LONGEST_STOP);
    let (field, trial) = (format!("agents[{}]", robot.index), &long.robots[0]);
    let standing = trial
        .rest
        .as_ref()
        .map(|it| (it, it.standing(trial, 0, &robot.start).stage));
    match standing.and_then(|(rest, stage)| {
        Stop::prove(&long, (trial, rest), 0, &stage, &vec![0.0; stage.len()]).err()
    }) {
        Some(NoStop::NoRest | NoStop::NoBrakes) => {
            return Err(Error::new(
                format!("{field}.limits"),
                format!(
                    "{} cannot come to a standstill within its limits, and a loop always keeps a way to stop",
                    robot.name
                ),
                "Let its limits allow one, or plan offline.",
            ));
        }
        Some(NoStop::Overpowered) => {
            return Err(Error::new(
                format!("{field}.noise"),
                format!(
                    "{} cannot hold still against its noise and uncertain parameters, and a loop always keeps a way to stop",
                    robot.name
                ),
                "Lower them, widen its input limits, or plan offline.",
            ));
        }
        Some(NoStop::TooFast) | None => {}
    }
    let halt = |problem: &Problem| {
        stopping::halt(
            problem,
            &problem.robots[0],
            speed,
            &ApproximateTube::none(problem, &problem.robots[0]),
        )
    };
    let fewest = steps_to_slow(robot, &halt(&long).path) + 2;

    // Its tube takes a share of the brakes, so the stop is lengthened until it is proved.
    let longer = |&steps: &usize| Some((steps + 1).max((STOP_RESERVE * steps as f64) as usize));
    let mut trials = std::iter::successors(Some(fewest.min(LONGEST_STOP)), longer)
        .take_while(|&it| it <= LONGEST_STOP)
        .take(LENGTHENINGS)
        .map(|steps| {
            let mut short = alone(steps);
            let (path, own) = (halt(&short).path, FeedbackWeights::of(robot));
            let mut search = WeightSearch::new(&short, 0, &path, 1.0);
            let first = search.judge(own.clone());
            let weights = if first.fill <= MODEST_FILL {
                own
            } else {
                search.improve(first).weights
            };
            weights.clone().give_to(&mut short.robots[0]);
            let is_proved = |correlated: &bool| {
                can_stop(
                    &Problem {
                        correlated: *correlated,
                        ..short.clone()
                    },
                    speed,
                    gait.as_ref()
                        .map(|it| it.cruising(whole, robot, 0.95 * speed)),
                )
            };
            let correlated = [false, true].into_iter().find(is_proved);
            (
                Trial {
                    steps: longer(&steps).unwrap_or(steps).min(LONGEST_STOP),
                    speed,
                    weights,
                    correlated: correlated == Some(true),
                },
                correlated.is_some(),
            )
        });
    // If none is, the robot will drive more slowly.
    let first = trials.next().expect("the fewest steps are tried");
    Ok(if first.1 {
        first.0
    } else {
        trials.find(|it| it.1).unwrap_or(first).0
    })
}

/// Whether the one robot of a problem is proved to stop after a step at this stage.
fn can_stop(problem: &Problem, speed: f64, cruising: Option<Vec<f64>>) -> bool {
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

/// The step from which no state but the position changes much, and that is slow.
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
