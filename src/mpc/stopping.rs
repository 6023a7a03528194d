//! The way to a stop: the inputs that are nearest to those wished for, and then braking. It is a predictive
//! safety filter (Wabersich and Zeilinger, 2021). Nothing here is trusted; the proof comes after.

use crate::dynamics::Path;
use crate::plan::Policy;
use crate::problem::{Cost, NEAR_REST, Problem, Robot, Term};
use crate::sls::regulator;
use crate::trajectory::{ApproximateTube, Effort, Lookout, Optimizer, Task, View};
use crate::tube::{Arcs, Tube};
use crate::tuning::mpc::{BRAKING, EFFORT, NEAR_ENOUGH, STOPPING_STEPS, TUBE_GROWTH};

/// A path, and the steps of it that a robot wishes to take.
#[derive(Clone, Copy)]
pub(super) struct Wish<'a> {
    pub path: &'a Path,
    pub steps: usize,
    /// An earlier way to a stop, and its step at which it began to brake.
    pub earlier: Option<(&'a Path, usize)>,
}

/// A tube a little wider than one with these `widths` and `arcs`, over the problem's horizon.
pub(super) fn likely_tube(
    problem: &Problem,
    robot: &Robot,
    widths: &Path,
    arcs: &Arcs,
) -> ApproximateTube {
    let last = widths.steps();
    let stage = |t: usize| {
        widths.stage(if t == problem.steps {
            last
        } else {
            t.min(last - 1)
        })
    };
    let mut bounds = Path {
        values: (0..=problem.steps)
            .flat_map(stage)
            .map(|it| TUBE_GROWTH * it)
            .collect(),
        ..*widths
    };
    // Next to a limit, the end must lie just a tube's width from rest.
    for &k in robot.rest.iter().flat_map(|it| &it.motion) {
        let end = &mut bounds.stage_mut(problem.steps)[k];
        *end = end.min(widths.stage(last)[k] + 0.5 * NEAR_REST);
    }
    ApproximateTube::of(Tube::boxed(robot, bounds, arcs.since(0, problem.steps)))
}

/// Braking at once, heedless of all that is not the robot's own. `speed` is about its highest.
pub(super) fn halt(problem: &Problem, robot: &Robot, speed: f64, tube: &ApproximateTube) -> Policy {
    plan((problem, robot), (speed, None), tube, None)
}

/// Without a `wish` it brakes at once, and without `robots` it heeds nothing about it. `tube` stands in for the one that it will have.
pub(super) fn plan(
    (problem, robot): (&Problem, &Robot),
    (speed, wish): (f64, Option<Wish>),
    tube: &ApproximateTube,
    robots: Option<&[View]>,
) -> Policy {
    let (cost, guess) = cost_and_guess(problem, robot, speed, wish);
    let trust_radius = (2.0 * robot.girth).max(0.25 * speed * problem.dt * problem.steps as f64);
    let lookout = |is_inward| {
        Some(Lookout {
            trust_radius: if robot.system.has_body() {
                trust_radius
            } else {
                f64::INFINITY
            },
            keep_right: 0.0,
            is_inward,
        })
    };
    let inward = Task {
        cost: &cost,
        effort: Effort::Firm,
        lookout: lookout(true),
        ..Task::alone(problem, robot.index, &[], tube)
    };
    let mut optimizer = Optimizer::new(robot, guess);
    optimizer.calibrate(inward);
    // What is about it gets rows where it will be once it brakes, and not where it would coast to.
    let is_warm = wish.is_some_and(|it| it.earlier.is_some());
    optimizer.improve(
        inward,
        if is_warm { 1 } else { 3 * STOPPING_STEPS },
        NEAR_ENOUGH,
    );
    if let Some(robots) = robots {
        optimizer.improve(
            Task {
                robots,
                lookout: lookout(false),
                ..inward
            },
            STOPPING_STEPS,
            NEAR_ENOUGH,
        );
    }
    Policy {
        law: regulator(problem, robot, &optimizer),
        path: optimizer.path().clone(),
    }
}

/// The cost, and the path on which the robot takes the wished steps and then brakes as it did before, or else holds the input of rest.
fn cost_and_guess(
    problem: &Problem,
    robot: &Robot,
    speed: f64,
    wish: Option<Wish>,
) -> (Cost, Path) {
    let (system, steps) = (&*robot.system, problem.steps);
    let rest = robot.rest.as_ref().expect("the problem ends at rest");
    let standing = rest.standing(robot, 0, &robot.start).stage;
    let wished = |t: usize| {
        wish.filter(|it| t < it.steps.min(it.path.steps()))
            .map(|it| it.path.stage(t))
    };
    let weight = |k: usize| {
        let size = robot
            .lasting_bounds(k, steps)
            .map(f64::abs)
            .into_iter()
            .filter(|it| it.is_finite())
            .fold(0.0, f64::max);
        if size > 0.0 { size.powi(-2) } else { 1.0 }
    };
    let weights: Vec<_> = (0..system.width()).map(weight).collect();
    let mut terms = Vec::new();
    for t in 0..=steps {
        let inputs = (system.n..system.width()).filter(|_| t < steps);
        for k in rest
            .motion
            .iter()
            .copied()
            .filter(|_| wished(t).is_none())
            .chain(inputs)
        {
            let (share, target) = wished(t).map_or(
                (
                    if k < system.n { 0.1 * BRAKING } else { EFFORT },
                    standing[k],
                ),
                |it| (1.0, it[k]),
            );
            terms.push(Term {
                index: t * system.width() + k,
                weight: share * weights[k],
                target,
                angle: false,
            });
        }
    }
    let braking =
        BRAKING / (speed * problem.dt).powi(2) / wish.map_or(1, |it| it.steps.max(1).pow(2)) as f64;
    let smooth = |k: usize| match k {
        _ if system.position.contains(&k) => braking,
        _ if rest.pose.contains(&k) => 0.1 * braking * robot.radius.powi(2),
        _ => 0.0,
    };
    let cost = Cost {
        scale: 1.0,
        ..Cost::new(terms, (0..system.n).map(smooth).collect(), 0.0)
    };

    let mut guess = Path::zeros(system.n, system.m, steps);
    guess.stage_mut(0)[..system.n].copy_from_slice(&robot.start);
    let braked = |t: usize| {
        let (wish, (path, first)) = wish.and_then(|it| Some((it, it.earlier?)))?;
        Some(t + first - wish.steps.min(t))
            .filter(|&t| t < path.steps())
            .map(|t| path.stage(t))
    };
    system.roll_out(&mut guess, |t, stage| {
        stage[system.n..]
            .copy_from_slice(&wished(t).or_else(|| braked(t)).unwrap_or(&standing)[system.n..])
    });
    (cost, guess)
}
