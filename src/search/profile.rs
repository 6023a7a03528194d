//! One robot as the search sees it: its gait, its body and its itinerary.

use super::allowance::Allowance;
use super::course::planar_noise;
use super::cover::Cover;
use super::gait::Gait;
use super::handling::Handling;
use super::itinerary::Itinerary;
use super::pace::Pace;
use super::pose::{Pose, Track};
use super::walls::{Storey, heights, needs_space};
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::problem::{Problem, Robot};
use crate::tuning::drive::{CRUISING_RADII, ROUTE_CURVATURE};
use crate::tuning::roadmap::COMFORT;
use crate::tuning::schedule::{Caution, LATTICE_SPEED_SHARE, SPEED_SHARE};
use crate::tuning::sway::ROOM_SHARE;

/// What is known of a robot before it has a roadmap.
#[derive(Clone)]
pub(super) struct Profile<'a> {
    pub robot: &'a Robot,
    pub gait: Gait,
    pub cover: Cover,
    pub pace: Pace,
    pub start: Pose,
    pub storey: Storey,
    pub itinerary: Itinerary,
    /// Given if its speed is part of the search: it follows a lane, cannot stop, or starts or ends fast.
    pub handling: Option<Handling>,
    /// The seconds by which the plan's clock is ahead of the tracks'.
    pub lead: f64,
    /// The most steps that it may stand at its goal.
    pub longest_stay: f64,
    /// About how far its tube reaches.
    pub tube: f64,
    /// The radius of its thinnest disc; a point robot is given one that suits its journey.
    pub girth: f64,
}

impl<'a> Profile<'a> {
    pub fn new(problem: &Problem, robot: &'a Robot, gait: Gait, caution: Caution) -> Self {
        let cover = if gait.leans {
            Cover::core_of(robot)
        } else {
            Cover::of(robot, gait.joint)
        };
        let (start, itinerary) = (gait.start(robot), Itinerary::of(problem, robot, &gait));
        let girth = match cover.girth() {
            ..1e-3 => (0.01
                * itinerary
                    .places()
                    .map(|at| distance(start.at, at))
                    .fold(0.0, f64::max))
            .max(0.01),
            // A thin bar between thick ends must not make the cells tiny.
            girth => girth.max(0.5 * robot.girth),
        };
        let on_roadmap = cover.is_round() && !gait.is_car();
        let allowance = Allowance::of(problem, robot, &gait);
        let share = caution.speed
            * allowance.speed
            * if on_roadmap {
                SPEED_SHARE
            } else {
                LATTICE_SPEED_SHARE
            };
        let mut pace = Pace::new(&gait, share, robot.radius.max(girth), on_roadmap);
        let handling = Handling::of(problem, robot, &gait, caution.speed * allowance.speed)
            .filter(|it| cruises(robot, &gait, it));
        if let Some(handling) = &handling {
            let grip = handling.at(handling.start.midpoint(handling.least));
            pace.curvatures = grip.curvatures.map(|it| ROUTE_CURVATURE * it);
            (pace.backward, pace.window) = (0.0, problem.dt);
        }
        let hovers = on_roadmap && handling.is_none() && gait.rise > 0.0;
        Self {
            storey: match hovers && chooses_height(problem, robot) {
                true => Storey::Space,
                false => Storey::flat(problem, robot),
            },
            pace,
            lead: 0.0,
            longest_stay: match handling {
                Some(_) => f64::INFINITY,
                None => longest_stay(problem, robot, &gait, 2.0 * allowance.tube),
            },
            handling,
            tube: caution.room * allowance.tube,
            robot,
            gait,
            cover,
            start,
            itinerary,
            girth,
        }
    }

    /// Whether its lane is its route, so that it needs no roadmap.
    pub fn follows_lane(&self) -> bool {
        self.handling.is_some() && self.robot.midline.is_some()
    }

    pub fn on_roadmap(&self) -> bool {
        self.cover.is_round() && !self.gait.is_car()
    }

    /// A path as a track, on a schedule's clock, which is `lead` behind the plan's.
    pub fn track_of(&self, path: &Path, dt: f64) -> Track {
        let Profile {
            robot,
            gait,
            start,
            lead,
            ..
        } = self;
        let knots =
            (0..=path.steps()).map(|t| (t as f64 * dt - lead, gait.pose(robot, path.state(t))));
        let end = (dt, gait.pose(robot, path.state(path.steps())));
        let mut later: Vec<_> = knots.filter(|knot| knot.0 > 0.0).collect();
        if later.is_empty() {
            later.push(end);
        }
        Track::new([vec![(0.0, *start)], later].concat())
    }

    /// The radius of its body, or the girth that a point robot is given.
    pub fn radius(&self) -> f64 {
        self.robot.radius.max(self.girth)
    }

    /// How far from its position walls can matter.
    pub fn reach(&self) -> f64 {
        self.robot.radius + self.comfort() + self.tube
    }

    /// The room that it likes to have round its discs.
    pub fn comfort(&self) -> f64 {
        1.5 * self.tube + COMFORT * self.girth + self.cover.excess
    }
}

/// Whether anything that a flyer has to get past can be passed above or below.
fn chooses_height(problem: &Problem, robot: &Robot) -> bool {
    let [low, high] = heights(robot);
    let is_passed = |other: &Robot| {
        other.index != robot.index
            && problem.weight_of_height(robot, other) > 0.0
            && (other.system.flies() || low < high)
    };
    needs_space(problem, robot) || problem.robots.iter().any(is_passed)
}

/// Whether a robot's speed must be part of the search. One that only has a lane's walls to keep between, and a
/// goal to stand at, may as well shunt.
fn cruises(robot: &Robot, gait: &Gait, handling: &Handling) -> bool {
    let is_fast =
        |speed: f64| speed * speed > 2.0 * handling.at(speed).brake * CRUISING_RADII * robot.radius;
    let is_fast = is_fast(handling.start)
        || handling
            .end
            .is_some_and(|[least, _]| is_fast(least.max(0.0)));
    match robot.midline {
        Some(_) => {
            is_fast
                || gait.least > 0.0
                || robot.distance_to_lap.is_some()
                || !robot.cost.expressions.is_empty()
                || robot.goal.is_none()
        }
        None => gait.is_car() && (is_fast || gait.least > 0.0),
    }
}

/// A car at rest cannot correct sideways noise, so its `tube` widens until it fills its goal's tolerance.
fn longest_stay(problem: &Problem, robot: &Robot, gait: &Gait, tube: f64) -> f64 {
    let tolerances =
        (robot.system.position.iter()).filter_map(|&k| robot.goal.as_ref()?.tolerances[k]);
    let tolerance = tolerances
        .filter(|_| gait.is_car())
        .fold(f64::INFINITY, f64::min);
    (ROOM_SHARE * tolerance - tube).max(tube) / planar_noise(problem, robot).max(f64::MIN_POSITIVE)
}
