//! A robot's place on its scheduled way. It keeps the schedule's order rather than its times: each robot has
//! its own clock, and waits at a gate until another has passed (Hönig et al., 2019).

use serde::{Deserialize, Serialize};

use crate::dynamics::wrap_angle;
use crate::geometry::{Point, difference, distance, length};
use crate::search::{Pose, Way};
use crate::tuning::mpc::{ASTRAY_RADII, MOST_DOUBLINGS, ON_WAY_RADII, PATIENCE};

/// A robot may go to this `step` of its way once the clock of an `other` reads `until`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Gate {
    pub step: usize,
    pub other: usize,
    pub until: usize,
}

/// The clock of a robot that is at the end of its way.
pub(super) const DONE: usize = usize::MAX;

#[derive(Debug, Clone, Default)]
pub(super) struct Guide {
    /// Empty until it is scheduled.
    pub poses: Vec<Pose>,
    /// The steps of the waypoints that it has yet to pass.
    waypoints: Vec<usize>,
    /// In order of their steps.
    gates: Vec<Gate>,
    pub clock: usize,
    /// What its clock is to read at each step ahead.
    pub forecast: Vec<usize>,
    pub is_astray: bool,
    /// Whether its way is for another task or floor.
    is_outdated: bool,
    /// The steps for which its clock has stood, and the schedules in a row that have not helped.
    idle: usize,
    pub tries: usize,
}

/// The gates of each way, for robots of these `radii`. A way waits for any other that was earlier in the same place.
pub(super) fn gates(
    ways: &[Option<Way>],
    radii: &[f64],
    weight_of_height: impl Fn(usize, usize) -> f64,
) -> Vec<Vec<Gate>> {
    let size = 2.0 * radii.iter().fold(1e-3, |most: f64, it| most.max(*it)) * (1.0 + ON_WAY_RADII);
    let cell = |at: Point| at.map(|it| (it / size).floor() as i64);
    let poses = |robot: usize| {
        ways[robot]
            .iter()
            .flat_map(|it| it.poses.iter().enumerate())
    };
    // One that stands is noted only at the step at which it leaves.
    let mut visits = rustc_hash::FxHashMap::<_, Vec<_>>::default();
    for robot in 0..ways.len() {
        let mut since = 0;
        for ((step, pose), (_, next)) in poses(robot).zip(poses(robot).skip(1)) {
            if pose.place() != next.place() {
                visits
                    .entry(cell(pose.at))
                    .or_default()
                    .push((robot, [since, step], pose.place()));
                since = step + 1;
            }
        }
    }
    let of = |robot: usize| {
        let (mut gates, mut passed) = (Vec::<Gate>::new(), vec![0; ways.len()]);
        for (step, pose) in poses(robot).skip(1) {
            let ([east, north], first) = (cell(pose.at), gates.len());
            let near = (0..9)
                .filter_map(|k| visits.get(&[east + k % 3 - 1, north + k / 3 - 1]))
                .flatten();
            for &(other, [came, left], at) in near.filter(|it| it.0 != robot) {
                let until = (left + 1).min(step - 1);
                let [x, y, z] = difference(at, pose.place());
                if came < step
                    && until > passed[other]
                    && length([x, y, z * weight_of_height(robot, other)])
                        < (radii[robot] + radii[other]) * (1.0 + 0.5 * ON_WAY_RADII)
                {
                    passed[other] = until;
                    match gates[first..].iter_mut().find(|it| it.other == other) {
                        Some(gate) => gate.until = until,
                        None => gates.push(Gate { step, other, until }),
                    }
                }
            }
        }
        gates
    };
    (0..ways.len()).map(of).collect()
}

impl Guide {
    /// Takes up a way, on which the robot may have come as far as step `latest`. It has so many `waypoints` left.
    pub fn follow(
        &mut self,
        (way, gates): (Way, Vec<Gate>),
        here: Pose,
        latest: usize,
        waypoints: usize,
    ) {
        let miss = |step: &usize| {
            distance(way.poses[*step].place(), here.place())
                + 1e-3 * wrap_angle(way.poses[*step].heading - here.heading).abs()
        };
        let ahead = way.waypoints[way.waypoints.len().saturating_sub(waypoints)..].to_vec();
        let latest = latest
            .min(way.poses.len() - 1)
            .min(ahead.first().copied().unwrap_or(DONE));
        self.clock = (0..=latest)
            .min_by(|a, b| miss(a).total_cmp(&miss(b)))
            .unwrap_or(0);
        (self.poses, self.waypoints, self.gates) = (way.poses, ahead, gates);
        self.forecast.clear();
    }

    /// Notes that a new way has been asked for, which has it wait no longer.
    pub fn ask(&mut self) {
        self.tries = if self.is_outdated { 0 } else { self.tries + 1 };
        (self.is_outdated, self.idle) = (false, 0);
        self.poses.clear();
        self.forecast.clear();
    }

    pub fn outdate(&mut self) {
        self.is_outdated = true;
    }

    /// For another team, in which the others have other numbers.
    pub fn without_gates(self) -> Self {
        Self {
            gates: Vec::new(),
            ..self
        }
    }

    pub fn has_way(&self) -> bool {
        !self.poses.is_empty() && !self.is_outdated
    }

    pub fn wants_way(&self, dt: f64) -> bool {
        self.is_outdated
            || self.idle as f64 * dt > PATIENCE * f64::from(1 << self.tries.min(MOST_DOUBLINGS))
    }

    pub fn is_done(&self) -> bool {
        self.has_way() && self.clock + 1 >= self.poses.len()
    }

    /// What the others take its clock to read, so many steps ahead.
    pub fn reading(&self, ahead: usize) -> usize {
        match self
            .forecast
            .get(ahead)
            .or(self.forecast.last())
            .map_or(self.clock, |&it| it.max(self.clock))
        {
            step if self.has_way() && step + 1 >= self.poses.len() => DONE,
            step => step,
        }
    }

    /// The farthest step up to `wanted` that it may go to, while the others' clocks read so.
    pub fn limit(&self, from: usize, wanted: usize, clock: impl Fn(usize) -> usize) -> usize {
        let wanted = wanted.min(self.poses.len().saturating_sub(1));
        let ahead = &self.gates[self.gates.partition_point(|it| it.step <= from)..];
        let closed = ahead
            .iter()
            .take_while(|it| it.step <= wanted)
            .find(|it| clock(it.other) < it.until);
        closed.map_or(wanted, |it| it.step - 1).max(from)
    }

    /// Whether its way is nobody's concern but its own.
    pub fn is_unhindered(&self) -> bool {
        self.gates.last().is_none_or(|it| it.step <= self.clock)
    }

    /// The next waypoint, which its clock must not pass before it has.
    pub fn due(&self) -> usize {
        self.waypoints
            .first()
            .copied()
            .unwrap_or(DONE)
            .max(self.clock)
    }

    /// Moves its clock on, as far as `limit`, to where a robot of this `radius` is. `lever` is the metres
    /// that a radian of heading counts as. True if it has passed a waypoint, which it must come `within` of.
    pub fn keep_up(&mut self, here: Pose, limit: usize, [radius, lever, within]: [f64; 3]) -> bool {
        let poses = &self.poses;
        let apart = |step: usize| distance(poses[step].place(), here.place());
        let miss = |step: usize| {
            apart(step) + lever * wrap_angle(poses[step].heading - here.heading).abs()
        };
        let (before, next) = (self.clock, limit.min(self.clock + 1));
        let nearest = |miss: &dyn Fn(usize) -> f64| {
            (before..=limit)
                .min_by(|&a, &b| miss(a).total_cmp(&miss(b)))
                .unwrap_or(before)
        };
        self.clock = match miss(next) <= ON_WAY_RADII * radius {
            true => next,
            false if self.is_astray => nearest(&|step| apart(step) - 1e-9 * step as f64),
            false => nearest(&miss),
        };
        self.is_astray = miss(self.clock)
            > radius
                * if self.is_astray {
                    ON_WAY_RADII
                } else {
                    ASTRAY_RADII
                };
        let passes = self
            .waypoints
            .first()
            .is_some_and(|&step| step <= self.clock + 1 && apart(step) <= within);
        if passes {
            self.waypoints.remove(0);
        }
        if self.clock > before {
            self.idle = 0;
        }
        passes
    }

    /// Counts a step in which it should have got on, or else forgets those.
    pub fn wait(&mut self, is_stuck: bool, has_arrived: bool) {
        self.idle = if has_arrived {
            0
        } else {
            self.idle + usize::from(is_stuck)
        };
        self.tries *= usize::from(!has_arrived);
    }
}
