//! Whether a path meets its robot's waypoints and goal.

use super::{Robot, Target, Zone};
use crate::dynamics::{Path, wrap_angle};

/// A place is met within the robot's radius, but with a tolerance in this range of metres.
const PLACE_TOLERANCE: [f64; 2] = [0.02, 0.15];
/// In radians.
const HEADING_TOLERANCE: f64 = 0.1;
/// Any other state is met within this much of its own unit, or this share of its target if more.
const STATE_TOLERANCE: f64 = 0.05;
const STATE_SHARE: f64 = 0.02;
/// A speed or turn rate is also met within this share of its limit, up to so much.
const SPEED_SHARE: f64 = 0.05;
const MOST_SPEED_TOLERANCE: f64 = 0.15;

/// One thing that a target asks for, and how far off the path is.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Offset {
    /// The index of the waypoint; `None` is the goal.
    pub waypoint: Option<usize>,
    /// The state; `None` is the place.
    pub state: Option<usize>,
    pub size: f64,
    pub tolerance: f64,
    /// Whether it is the metres that are left of its laps.
    pub is_lap: bool,
}

impl Robot {
    pub fn place_tolerance(&self) -> f64 {
        self.radius.clamp(PLACE_TOLERANCE[0], PLACE_TOLERANCE[1])
    }

    /// The waypoint of that index, or else the goal.
    pub fn target(&self, waypoint: Option<usize>) -> Option<&Target> {
        waypoint.map_or(self.goal.as_ref(), |index| self.waypoints.get(index))
    }

    /// How near component `k` must come to a target.
    pub fn tolerance(&self, target: &Target, k: usize) -> f64 {
        match target.tolerances[k] {
            Some(given) => given,
            None if self.system.position.contains(&k) => self.place_tolerance(),
            None if self.system.heading == Some(k) => HEADING_TOLERANCE,
            None if self.system.speeds.contains(&k) => {
                let top = self
                    .lasting_bounds(k, target.step)
                    .into_iter()
                    .map(f64::abs)
                    .filter(|it| it.is_finite());
                let by_limit = SPEED_SHARE * top.fold(0.0, f64::max);
                by_limit
                    .clamp(STATE_TOLERANCE, MOST_SPEED_TOLERANCE)
                    .max(STATE_SHARE * target.state[k].unwrap_or(0.0).abs())
            }
            None => STATE_TOLERANCE.max(STATE_SHARE * target.state[k].unwrap_or(0.0).abs()),
        }
    }

    /// What a path misses, in order of time.
    pub fn misses(&self, path: &Path) -> Vec<Offset> {
        let waypoints = (0..self.waypoints.len()).map(Some).chain([None]);
        let targets = waypoints.filter_map(|waypoint| Some((waypoint, self.target(waypoint)?)));
        let offsets = targets
            .flat_map(|(waypoint, target)| self.offsets(waypoint, target, path.state(target.step)));
        let unlapped = self.laps_left(path).last().map(|&size| Offset {
            waypoint: None,
            state: None,
            size,
            tolerance: 0.0,
            is_lap: true,
        });
        offsets.chain(unlapped).filter(Offset::is_miss).collect()
    }

    /// The metres of its laps that a path has yet to drive at each step; none if it has no laps.
    pub fn laps_left(&self, path: &Path) -> Vec<f64> {
        let Some((whole, midline)) = self.distance_to_lap.zip(self.midline.as_ref()) else {
            return Vec::new();
        };
        let places = midline.frenet(self.system.places(path).map(crate::geometry::ground));
        places
            .iter()
            .map(|it| whole - (it.values[0] - places[0].values[0]))
            .collect()
    }

    /// The step from which a path stays at the goal, if it ends there.
    pub fn arrival(&self, path: &Path) -> Option<usize> {
        self.goal.as_ref()?;
        let left = self.laps_left(path);
        let there = |&t: &usize| {
            t >= self.earliest_arrival
                && self.is_at_goal(path.state(t))
                && left.get(t).is_none_or(|&it| it <= 0.0)
        };
        (0..=path.steps()).rev().take_while(there).last()
    }

    /// True too if it has none.
    pub fn is_at_goal(&self, state: &[f64]) -> bool {
        let mut goal = self.goal.iter();
        goal.all(|goal| !self.offsets(None, goal, state).iter().any(Offset::is_miss))
    }

    /// The place first: the distance in the coordinates that have no tolerance of their own.
    fn offsets(&self, waypoint: Option<usize>, target: &Target, state: &[f64]) -> Vec<Offset> {
        let place = Offset {
            waypoint,
            state: None,
            size: 0.0,
            tolerance: self.place_tolerance(),
            is_lap: false,
        };
        let (mut offsets, mut squares) = (vec![place], 0.0);
        for &k in &target.judged {
            let mut offset = state[k] - target.state[k].unwrap_or(state[k]);
            if self.system.position.contains(&k) && target.tolerances[k].is_none() {
                squares += offset * offset;
                continue;
            }
            if self.system.heading == Some(k) {
                offset = wrap_angle(offset);
            }
            let (size, tolerance) = (offset.abs(), self.tolerance(target, k));
            offsets.push(Offset {
                waypoint,
                state: Some(k),
                size,
                tolerance,
                is_lap: false,
            });
        }
        offsets[0].size = f64::sqrt(squares);
        match &target.zone {
            Some(Zone::Ball { radius, .. }) => offsets[0].tolerance = *radius,
            Some(zone) if zone.depth(state) < 0.0 => {
                (offsets[0].size, offsets[0].tolerance) = (-zone.depth(state), 0.0)
            }
            _ => {}
        }
        offsets
    }
}

impl Offset {
    fn is_miss(&self) -> bool {
        self.size > self.tolerance || self.size.is_nan()
    }
}
