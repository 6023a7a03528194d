//! The lab's robots that are not in the plan. It knows nothing of them, so each must be seen, and be
//! clear of its way or inside one of its obstacles.

use std::ops::Range;

use leeway::scenario::Obstacle;

use super::STANDING;
use super::itinerary::Itinerary;
use super::robot::{FLOOR_CLEARANCE, Robot};
use crate::lab::geometry::is_between;
use crate::lab::kinematics::Pose;
use crate::lab::mission::Mission;
use crate::lab::stop::{Cause, Stop};

/// One is judged anew when it has moved so many metres, beyond so many times its sensor's scatter.
const SHIFT: f64 = 0.01;
const SCATTERS: f64 = 4.0;

/// Why the `steps` of a mission cannot be driven past a bystander.
pub(super) fn objection(
    now: f64,
    bystander: &Robot,
    mission: &Mission,
    steps: Range<usize>,
) -> Option<String> {
    let (name, radius) = (&bystander.entry.name, bystander.entry.radius);
    if let Some(ailment) = bystander.ailment(now) {
        return Some(format!(
            "{} It is not in the plan, but could be in the way. Connect it, or take it off the floor and out of the lab file.",
            ailment.message
        ));
    }
    let place = bystander.tracker.newest?.pose;
    let top = bystander.entry.height.unwrap_or(place.z);
    let holds_it = |obstacle: &Obstacle| match obstacle {
        Obstacle::Circle {
            center: [x, y],
            radius: room,
            path,
            ..
        } => {
            let [from, until] = obstacle.span();
            let stands_throughout = path.is_empty() && from <= 0.0 && until == f64::INFINITY;
            stands_throughout
                && is_between(obstacle, [0.0; 2])
                && top <= obstacle.heights()[1]
                && (place.x - x).hypot(place.y - y) + radius <= *room
        }
        _ => false,
    };
    if mission.plan.scenario.obstacles.iter().any(holds_it) {
        return None;
    }
    let downwash = bystander.entry.downwash().unwrap_or(1.0);
    let blocked = mission.courses.iter().find(|course| {
        steps.clone().any(|step| {
            let (centre, reach) = course.swept(step);
            let above = match course.model.flies() {
                // It rises to its start and sinks from its end, and a flyer may come down at any time.
                true if step == 0 || step == course.inputs.len() => 0.0,
                true if place.z > FLOOR_CLEARANCE => (centre.z - top).max(0.0) / downwash,
                true => (centre.z - top).max(0.0),
                false => place.z,
            };
            (centre.x - place.x).hypot(centre.y - place.y).hypot(above) < reach + radius
        })
    })?;
    Some(format!(
        "{name} is not in the plan, and stands in the path of {}. Move it, or add it.",
        blocked.name
    ))
}

/// One that is watched during a run.
pub(super) struct Bystander {
    robot: usize,
    /// Where it was last found clear, and how far it may seem to move from there.
    post: Pose,
    leash: f64,
}

impl Bystander {
    pub fn new(index: usize, robot: &Robot) -> Self {
        Self {
            robot: index,
            post: robot.tracker.mean(STANDING).unwrap_or_default(),
            leash: SHIFT + SCATTERS * robot.tracker.scatter(STANDING).0,
        }
    }

    /// Fails if it can no longer be seen, or has come into the way that lies ahead.
    pub fn watch(&mut self, now: f64, robots: &[Robot], itinerary: &Itinerary) -> Result<(), Stop> {
        let robot = &robots[self.robot];
        let place = robot.tracker.newest.map_or(self.post, |fix| fix.pose);
        if place.distance(self.post) <= self.leash && robot.ailment(now).is_none() {
            return Ok(());
        }
        self.post = place;
        let mut legs = itinerary.ahead(now);
        match legs.find_map(|(_, mission, steps)| objection(now, robot, mission, steps)) {
            Some(reason) => Err(Cause::Obstructed.because(reason)),
            None => Ok(()),
        }
    }
}
