//! Where the running plan first breaks a scene that has been edited since it was proved.

use std::mem::discriminant;

use leeway::Scenario;
use leeway::scenario::{Agent, Obstacle};

use super::itinerary::Itinerary;
use crate::lab::geometry::{gap, ground_gap, is_between};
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
                    let heights = arena.z.filter(|_| course.model.flies());
                    let mut axes = centre
                        .position()
                        .into_iter()
                        .zip([arena.x, arena.y].into_iter().chain(heights));
                    axes.any(|(at, [low, high])| at - reach < low || at + reach > high)
                });
                let what = match obstacles.iter().any(|it| touches(it, course, step, span)) {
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
            && is_same_shape(now, then)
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

fn is_same_shape(a: &Obstacle, b: &Obstacle) -> bool {
    match (a, b) {
        (Obstacle::Hull { points: a, .. }, Obstacle::Hull { points: b, .. }) => a == b,
        _ => {
            discriminant(a) == discriminant(b)
                && a.heights() == b.heights()
                && a.outline() == b.outline()
        }
    }
}

/// Whether a robot may touch an obstacle in a step, which lasts for a `span` of time. After its last step a flyer lands.
fn touches(obstacle: &Obstacle, course: &Course, step: usize, span: [f64; 2]) -> bool {
    let (centre, reach) = course.swept(step);
    let column = |top: f64| {
        is_between(obstacle, [0.0, top])
            && ground_gap(obstacle, (&[[centre.x, centre.y]], reach), span) < 0.0
    };
    match course.model.flies() {
        true => {
            gap(obstacle, centre.position(), span) < reach
                || (step == course.inputs.len() && column(centre.z))
        }
        false => column(course.height.unwrap_or(f64::INFINITY)),
    }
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
