//! Where the running plan first breaks a scene that has been edited since it was proved.

use leeway::Scenario;
use leeway::scenario::{Agent, Obstacle};

use super::itinerary::Itinerary;
use crate::lab::geometry::{off_segment, outline};
use crate::lab::kinematics::Pose;
use crate::lab::mission::{Course, Mission, given};

/// Seconds that a robot is given to stop before a conflict, if its `stop_time` is less.
const BRAKING: f64 = 1.0;
const ROUNDING: f64 = 1e-9;

pub(super) struct Conflict {
    /// When the robots must brake, unless a plan for the scene has taken over.
    pub deadline: f64,
    pub message: String,
}

/// The earliest with a new obstacle, the arena or a limit of `scene`.
pub(super) fn first(
    now: f64,
    itinerary: &Itinerary,
    scene: &Scenario,
    lead: f64,
) -> Option<Conflict> {
    let mut found = Vec::new();
    for (first_step, mission, steps) in itinerary.ahead(now) {
        let proved = &mission.plan.scenario;
        let obstacles = unproved(scene, mission, first_step as f64 * proved.dt);
        for ((course, agent), was) in mission
            .courses
            .iter()
            .zip(&scene.agents)
            .zip(&proved.agents)
        {
            let conflict = steps.clone().find_map(|step| {
                let (centre, reach) = course.swept(step);
                let span = [0, 1].map(|end| (first_step + step + end) as f64 * proved.dt);
                let arena = scene.arena.as_ref().filter(|_| scene.arena != proved.arena);
                let leaves = arena.is_some_and(|arena| {
                    let mut axes = [(centre.x, arena.x), (centre.y, arena.y)].into_iter();
                    axes.any(|(at, [low, high])| at - reach < low || at + reach > high)
                });
                let what = match obstacles.iter().any(|it| gap(it, centre, span) < reach) {
                    true => "An obstacle is now in the way of".to_owned(),
                    false if leaves => "The arena's edge is now in the way of".to_owned(),
                    false => format!(
                        "The new limit on {} is broken by the plan of",
                        broken_limit(scene, agent, course, step)?
                    ),
                };
                let braking = was.stop_time.unwrap_or(0.0).max(BRAKING) + lead;
                Some(Conflict {
                    deadline: itinerary.time_of(first_step + step)? - braking,
                    message: format!("{what} {}", course.name),
                })
            });
            found.extend(conflict);
        }
    }
    found
        .into_iter()
        .min_by(|a, b| a.deadline.total_cmp(&b.deadline))
}

/// The obstacles of `scene` that a mission, which `begins` so many seconds into the run, was not
/// proved against.
fn unproved<'a>(scene: &'a Scenario, mission: &Mission, begins: f64) -> Vec<&'a Obstacle> {
    let (proved, mut next) = (&mission.plan.scenario.obstacles, 0);
    let is_same = |now: &Obstacle, then: &Obstacle| {
        let times = then.path().iter().map(|key| key.time + begins);
        let mut times = times.chain(now.path().iter().map(|key| key.time));
        let agree = |time: f64| {
            let (a, b) = (
                now.offset(time.max(begins)),
                then.offset((time - begins).max(0.0)),
            );
            let turn = now.turn(time.max(begins)) - then.turn((time - begins).max(0.0));
            (a[0] - b[0]).hypot(a[1] - b[1]).hypot(turn) <= ROUNDING
        };
        let ([from, until], [first, last]) = (now.span(), then.span().map(|time| time + begins));
        first <= from.max(begins) + ROUNDING
            && until <= last + ROUNDING
            && outline(now) == outline(then)
            && times.all(agree)
    };
    // A map has thousands, mostly in their old order.
    let is_new = |obstacle: &&Obstacle| {
        let mut places = (0..proved.len()).map(|k| (next + k) % proved.len());
        let place = places.find(|&k| is_same(obstacle, &proved[k]));
        next = place.map_or(next, |k| k + 1);
        place.is_none()
    };
    scene.obstacles.iter().filter(is_new).collect()
}

/// The least distance from a place to an obstacle during a `span` of time; at most 0 inside it.
fn gap(obstacle: &Obstacle, place: Pose, span: [f64; 2]) -> f64 {
    if obstacle.span()[0] > span[1] || obstacle.span()[1] < span[0] {
        return f64::INFINITY;
    }
    let ((corners, radius), offset) = (outline(obstacle), obstacle.offset(span[0]));
    let turns = obstacle
        .path()
        .iter()
        .map(|key| key.time.clamp(span[0], span[1]));
    let (angle, lever) = (
        obstacle.turn(span[0]),
        corners.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max),
    );
    let moved = |time: f64| {
        let [x, y] = obstacle.offset(time);
        (x - offset[0]).hypot(y - offset[1]) + lever * (obstacle.turn(time) - angle).abs()
    };
    let (travel, (sin, cos)) = (turns.map(moved).fold(0.0, f64::max), angle.sin_cos());
    let seen = |[x, y]: [f64; 2]| {
        [
            cos * x - sin * y + offset[0] - place.x,
            sin * x + cos * y + offset[1] - place.y,
        ]
    };
    let (mut nearest, mut inside) = (f64::INFINITY, false);
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let ([ax, ay], [bx, by]) = (seen(from), seen(to));
        let (dx, dy) = (bx - ax, by - ay);
        nearest = nearest.min(off_segment([0.0; 2], [ax, ay], [bx, by]));
        inside ^= (ay > 0.0) != (by > 0.0) && ax - ay * dx / dy > 0.0;
    }
    (if inside { 0.0 } else { nearest }) - radius - travel
}

/// The name of a state or input whose tube at `step` is beyond its limit in the scene.
fn broken_limit<'a>(
    scene: &'a Scenario,
    agent: &'a Agent,
    course: &Course,
    step: usize,
) -> Option<&'a str> {
    let limits = given(scene, agent, |it| &it.limits)?;
    let is_broken = |name: &String, [low, high]: [Option<f64>; 2]| {
        let model = &course.model;
        let (values, widths, index) = match model.states().iter().position(|it| it == name) {
            Some(index) => (&course.states, &course.tube.states, index),
            None => (
                &course.inputs,
                &course.tube.inputs,
                model.inputs().iter().position(|it| it == name)?,
            ),
        };
        let (value, width) = (
            values.get(step)?[index],
            widths.get(step)?[index] - ROUNDING,
        );
        Some(
            low.is_some_and(|low| value - width < low)
                || high.is_some_and(|high| value + width > high),
        )
    };
    let broken = limits
        .iter()
        .find(|(name, bounds)| is_broken(name, **bounds) == Some(true));
    broken.map(|(name, _)| name.as_str())
}
