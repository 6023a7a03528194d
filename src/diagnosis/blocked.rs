//! Targets that no plan could meet, for reasons that take no solve to see.

use super::miss::Reason;
use crate::dynamics::{Inequality, Path};
use crate::geometry::separation::separate;
use crate::geometry::{Point, distance, dot, ground, length, shifted};
use crate::number::rounded;
use crate::plan::{Failure, MissCause};
use crate::problem::{Part, Problem, Robot, Target, Zone};
use crate::search::{Gait, has_no_route};

/// Where a robot would stand to meet a target, with the state that it starts in for the rest.
fn state_at(robot: &Robot, target: &Target) -> Vec<f64> {
    let value = |k: usize| {
        target.state[k]
            .filter(|_| target.judged.contains(&k))
            .unwrap_or(robot.start[k])
    };
    (0..robot.system.n).map(value).collect()
}

fn names_its_place(robot: &Robot, target: &Target) -> bool {
    let mut axes = robot.system.ground_axes().iter();
    robot.system.has_body() && axes.all(|k| target.judged.contains(k))
}

/// The convex pieces of a robot at a target. Of a body whose heading is free, only its position.
fn body_at(robot: &Robot, target: &Target) -> Vec<(Vec<Point>, f64)> {
    let state = state_at(robot, target);
    let at = ground(robot.system.place(&state));
    let known = robot
        .pieces
        .iter()
        .filter(|piece| piece.angles.iter().all(|k| target.judged.contains(k)));
    let placed = known.map(|piece| {
        (
            piece
                .arms(piece.angle(&state))
                .map(|arm| shifted(at, 1.0, arm))
                .collect(),
            piece.radius,
        )
    });
    placed.chain([(vec![at], 0.0)]).collect()
}

/// If a target is at odds with ending at rest, with an obstacle or the arena, or with a limit.
pub(super) fn out_of_bounds(problem: &Problem, robot: &Robot, target: &Target) -> Option<Reason> {
    let (system, state) = (&robot.system, state_at(robot, target));
    let is_moving =
        |&&k: &&usize| system.speeds.contains(&k) && state[k].abs() > robot.tolerance(target, k);
    if stays(problem, robot, target)
        && let Some(&k) = target.judged.iter().find(is_moving)
    {
        let why = format!("end_at_rest holds its {} at zero then.", system.names[k]);
        return obstructed(why, "Leave that out of the goal, or turn off end_at_rest.");
    }
    if names_its_place(robot, target) {
        let (body, height) = (body_at(robot, target), system.place(&state)[2]);
        let blocked = |piece| in_obstacle(problem, robot, target, (piece, height));
        if let Some(reason) = body.iter().find_map(blocked) {
            return Some(reason);
        }
    }
    let is_beyond = |&&k: &&usize| {
        let [low, high] = robot.lasting_bounds(k, problem.steps);
        system.heading != Some(k) && !(low..=high).contains(&state[k])
    };
    let name = &system.names[*target.judged.iter().find(is_beyond)?];
    let why = format!("That is outside its {name} limit.");
    obstructed(why, "Ask for a value within the limit, or widen it.")
}

fn obstructed(why: String, cure: &str) -> Option<Reason> {
    Some(Reason::new(MissCause::Obstacle, why, cure))
}

/// Whether a robot must rest at a target for ever.
fn stays(problem: &Problem, robot: &Robot, target: &Target) -> bool {
    robot.rest.is_some() && target.step == problem.steps
}

/// If one piece of the body, at this height, would overlap an obstacle or be outside the arena.
fn in_obstacle(
    problem: &Problem,
    robot: &Robot,
    target: &Target,
    ((corners, radius), height): (&(Vec<Point>, f64), f64),
) -> Option<Reason> {
    let (parts, t) = (problem.parts_for(robot), target.step);
    let touches =
        |others: &[Point], round: f64| separate(&[[corners, others]]).gap < radius + round;
    let overlaps = |part: &&Part| match &part.volume {
        Some(volume) => {
            let seen = part.unturned(part.relative(corners[0], t), height, t);
            volume.away(seen).0 < *radius
        }
        None => {
            let placed: Vec<_> = part.corners.iter().map(|&it| part.placed(it, t)).collect();
            touches(&placed, part.radius)
        }
    };
    if let Some(part) = parts.iter().filter(|it| it.exists(t)).find(overlaps) {
        let why = format!("Its body would overlap obstacles[{}] there.", part.obstacle);
        return obstructed(why, "Move the place clear of it.");
    }
    let comes_by = |part: &&Part| {
        let mut sweeps = part.later.iter().filter(|it| it.reaches_into([height; 2]));
        sweeps.any(|it| touches(&it.corners, it.radius))
    };
    if stays(problem, robot, target)
        && let Some(Part { obstacle, .. }) = parts.iter().find(comes_by)
    {
        let why = format!("obstacles[{obstacle}] passes there after the plan has ended.");
        return obstructed(
            why,
            "Move the place off its path, or plan until it has passed.",
        );
    }
    let is_past = |(normal, level)| corners.iter().any(|&it| dot(normal, it) - radius < level);
    let room = problem.scenario.arena.as_ref().and_then(|it| it.z);
    let is_cramped = |[floor, ceiling]: [f64; 2]| {
        robot.system.flies() && (height - radius < floor || height + radius > ceiling)
    };
    if problem.walls().any(is_past) || room.is_some_and(is_cramped) {
        let why = "Its body would be outside the arena there.".into();
        return obstructed(why, "Move the place inside, or enlarge the arena.");
    }
    None
}

/// If one of the robot's own constraints rules out standing at a target.
pub(super) fn forbidden(problem: &Problem, robot: &Robot, target: &Target) -> Option<Reason> {
    let (system, mut stage) = (&robot.system, state_at(robot, target));
    stage.resize(system.width(), 0.0);
    stage.push(target.step as f64 * problem.dt);
    let broken = |inequality: &&Inequality| {
        let states = || inequality.reads.iter().filter(|&&k| k < system.n);
        let mut runner = inequality.value.runner::<f64>();
        (stage.iter().enumerate()).for_each(|(slot, &value)| *runner.variable(slot) = value);
        runner.run();
        states().count() > 0
            && states().all(|k| target.judged.contains(k))
            && *runner.output(0) > 0.0
    };
    let text = &system.inequalities.iter().find(broken)?.text;
    let why = format!("Standing there would break `{text}`.");
    obstructed(why, "Move the place, or ease that constraint.")
}

/// If a singularity of the model lies between the start and a target.
pub(super) fn beyond_a_pole(robot: &Robot, target: &Target) -> Option<Reason> {
    let system = &robot.system;
    let mut leap = Path::zeros(system.n, system.m, 1);
    leap.stage_mut(0)[..system.n].copy_from_slice(&robot.start);
    leap.stage_mut(1)[..system.n].copy_from_slice(&state_at(robot, target));
    let (_, pole) = system.first_pole_crossed(&leap)?;
    let why = format!("A singularity of {pole} lies on the way.");
    Some(Reason::new(
        MissCause::NoRoute,
        why,
        "Rewrite the expression, or move the goal to this side.",
    ))
}

/// If the search finds no way to the goal.
pub(super) fn walled_off(problem: &Problem, robot: &Robot) -> Option<Reason> {
    let why = "No way there was found that its body fits through.";
    let cure = "Open a wider way, or move the goal to this side.";
    let confined = !problem.parts.is_empty()
        || problem.scenario.arena.is_some()
        || !robot.fence.is_empty()
        || !robot.system.inequalities.is_empty();
    (confined && has_no_route(problem, robot)).then(|| Reason::new(MissCause::NoRoute, why, cure))
}

/// The least seconds that a robot needs to meet a target, straight and at its top speed.
pub(super) fn least_time(problem: &Problem, robot: &Robot, target: &Target) -> f64 {
    let [from, to] =
        [&robot.start, &state_at(robot, target)].map(|state| ground(robot.system.place(state)));
    let to = target.area().map_or(to, |area| area.nearest(to));
    let within = match &target.zone {
        Some(Zone::Ball { radius, .. }) => *radius,
        Some(Zone::Area(area)) => length(area.point),
        None => 0.0,
    };
    Gait::of(problem, robot).map_or(0.0, |gait| {
        (distance(from, to) - within - 2.0 * robot.place_tolerance()) / gait.top_speed
    })
}

pub(super) fn out_of_range(problem: &Problem, robot: &Robot, target: &Target) -> Option<Reason> {
    let (needed, given) = (
        least_time(problem, robot, target),
        target.step as f64 * problem.dt,
    );
    let why = format!(
        "At its top speed that takes at least {} s, and it has {} s.",
        rounded(needed),
        rounded(given)
    );
    let cure = match problem.scenario.horizon {
        Some(_) => "Check the place; if it is right, use a longer dt.",
        None => "Check the place; if it is right, raise steps or dt to allow for that.",
    };
    (needed > given).then(|| Reason::new(MissCause::Time, why, cure))
}

/// The first goal or waypoint that must be reached, and cannot be.
pub(super) fn impossible_goal(problem: &Problem) -> Option<Failure> {
    let impossible = |robot: &Robot, (index, target): (usize, &Target)| {
        let mut axes = robot.system.ground_axes().iter();
        let has_tolerance = target.tolerances.iter().any(Option::is_some)
            && axes.all(|&k| target.tolerances[k].is_some());
        let (what, reason) = match &target.zone {
            Some(Zone::Ball { .. }) => (
                format!("come within reach of waypoint {}", index + 1),
                out_of_range(problem, robot, target).filter(|_| target.is_timed),
            ),
            Some(Zone::Area(_)) => (
                "end in its goal region".into(),
                walled_off(problem, robot).or_else(|| out_of_range(problem, robot, target)),
            ),
            None if has_tolerance => {
                let reason = out_of_bounds(problem, robot, target)
                    .or_else(|| walled_off(problem, robot))
                    .or_else(|| out_of_range(problem, robot, target));
                ("end within goal_tolerance of its goal".into(), reason)
            }
            None => return None,
        };
        let Reason { why, cure, .. } = reason?;
        let message = format!("{} cannot {what}. {why}", robot.name);
        Some(Failure::new(message, &cure?, None))
    };
    problem.robots.iter().find_map(|robot| {
        robot
            .targets()
            .enumerate()
            .find_map(|it| impossible(robot, it))
    })
}
