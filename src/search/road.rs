//! A route to drive along at speed: how fast each part of it can be taken, and where on it the task's places lie.

use std::sync::Arc;

use super::envelope::farthest_allowed;
use super::handling::Handling;
use super::pose::Track;
use super::profile::Profile;
use crate::geometry::{
    Point, bearing_vector, convex, difference, distance, rightward, shifted, turned,
};
use crate::problem::Problem;
use crate::scenario::Midline;
use crate::tuning::drive::{BEND_SHARE, SIDESTEPS};

const MOST_SAMPLES: f64 = 200_000.0;
/// The least share of its top speed at which it takes a bend, however tight.
const CRAWL: f64 = 0.1;

/// A stretch of the road to be on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Gate {
    /// The least and most progress.
    pub span: [f64; 2],
    pub offset: f64,
    /// The first and last second.
    pub times: [f64; 2],
}

pub(super) struct Road {
    pub midline: Arc<Midline>,
    /// The progress at the start, and from one sample to the next.
    first: f64,
    spacing: f64,
    /// The most speed at each, from which it can still brake for all that comes.
    speeds: Vec<f64>,
    /// Those of its waypoints.
    pub gates: Vec<Gate>,
    /// The plan may end within its times, and anywhere if its span is infinite.
    pub end: Gate,
    /// Metres from one line that it may hold to the next.
    pub sidestep: f64,
}

impl Road {
    /// The middle of a road along a track, without the kinks of its lattice.
    pub fn midline_of(track: &Track, girth: f64) -> Midline {
        let mut places: Vec<_> = track.knots.iter().map(|it| it.1.at).collect();
        places.dedup_by(|a, b| distance(*a, *b) < 0.1 * girth);
        let inner = places
            .windows(3)
            .map(|it| [0, 1].map(|k| 0.25 * (it[0][k] + it[2][k]) + 0.5 * it[1][k]));
        let (first, last) = (track.knots[0].1, track.end());
        let beyond = shifted(last.at, girth, bearing_vector(last.heading));
        let mut points: Vec<_> = [first.at]
            .into_iter()
            .chain(inner)
            .chain([last.at, beyond])
            .collect();
        points.dedup_by(|a, b| distance(*a, *b) < 0.1 * girth);
        Midline::new(points, false)
    }

    pub fn new(problem: &Problem, profile: &Profile, midline: Arc<Midline>) -> Option<Self> {
        let (robot, handling) = (profile.robot, profile.handling.as_ref()?);
        let first = midline.frenet([profile.start.at].into_iter())[0].values[0];
        let times = match problem.scenario.horizon {
            Some(_) => problem.scenario.allowed_steps(),
            None => [problem.steps; 2],
        };
        let times = [times[0], times[1].min(problem.scenario.most_steps())]
            .map(|steps| steps as f64 * problem.dt);
        let laps = robot.distance_to_lap.unwrap_or(0.0);
        let rounds = if midline.closed {
            2.0 + profile.itinerary.stops.len() as f64
        } else {
            1.0
        };
        let length = (2.0 * laps + rounds * midline.length() - first.min(0.0))
            .max(handling.top * times[0])
            .min(handling.top * times[1]);
        let width = problem.scenario.agents[robot.index]
            .lane
            .as_ref()
            .and_then(|it| it.width);
        let aside = width.map_or(f64::INFINITY, |width| {
            0.5 * width - profile.girth - profile.comfort()
        });
        let mut road = Self {
            spacing: profile.girth.max(length / MOST_SAMPLES),
            sidestep: (1.3 * profile.girth)
                .max(aside.min(profile.girth * 9.0) / SIDESTEPS as f64 * f64::from(width.is_some()))
                .min((0.5 * aside).max(0.2 * profile.girth)),
            first,
            midline,
            speeds: Vec::new(),
            gates: Vec::new(),
            end: Gate {
                span: [f64::NEG_INFINITY, f64::INFINITY],
                offset: 0.0,
                times,
            },
        };
        road.speeds = vec![handling.top; (length / road.spacing) as usize + 2];
        road.place_gates(profile);
        road.limit_speeds(handling, 2.0 * profile.radius());
        Some(road)
    }

    /// Those of its stops in order, and then that of its end.
    fn place_gates(&mut self, profile: &Profile) {
        let (robot, itinerary, times) = (profile.robot, &profile.itinerary, self.end.times);
        let mut from = self.first;
        for stop in &itinerary.stops {
            let times = stop.due.map_or([0.0, f64::INFINITY], |due| [due; 2]);
            let gate = self.gate_at(from, stop.destination.at, times);
            from = self.gates.push_mut(gate).span[0];
        }
        if let Some(laps) = robot.distance_to_lap {
            self.end.span[0] = self.first + laps + profile.girth;
            from = from.max(self.first + laps - profile.girth);
        }
        let region = robot.goal.as_ref().and_then(|it| it.area());
        if let Some(area) = region.filter(|_| robot.midline.is_some()) {
            self.end = self.gate_in(from, |at| area.depth_at(at).min(profile.girth), times);
            self.end.span = self.end.span.map(|it| it - area.point[0]);
        } else if itinerary.has_end {
            self.end = self.gate_at(from, itinerary.destination.at, times);
        } else if let Some(last) = self.gates.last() {
            self.end.span[0] = self.end.span[0].max(last.span[0]);
        }
    }

    fn progress(&self, sample: usize) -> f64 {
        self.first + sample as f64 * self.spacing
    }

    /// The samples of at most one lap on from some progress.
    fn samples_from(&self, from: f64) -> std::ops::Range<usize> {
        let first = (((from - self.first) / self.spacing) as usize).min(self.speeds.len() - 1);
        let lap = if self.midline.closed {
            (self.midline.length() / self.spacing) as usize + 1
        } else {
            usize::MAX
        };
        first..first.saturating_add(lap).min(self.speeds.len())
    }

    /// Where the road, on from some progress, first comes about as near to a place as it ever does.
    fn gate_at(&self, from: f64, at: Point, times: [f64; 2]) -> Gate {
        let samples = self.samples_from(from);
        let gap = |k: usize| distance(self.midline.place(self.progress(k), 0.0), at);
        let gaps: Vec<_> = samples.clone().map(gap).collect();
        let progress = self.progress(samples.start + first_approach(&gaps, self.spacing));
        let [middle, left] = [0.0, 1.0].map(|offset| self.midline.place(progress, offset));
        let ahead = rightward(difference(left, middle));
        let [along, offset] = turned(difference(at, middle), [ahead[0], -ahead[1]]);
        Gate {
            span: [progress + along; 2],
            offset,
            times,
        }
    }

    /// The first stretch that is about as deep in a region as any, on the line nearest to the middle that has one.
    fn gate_in(&self, from: f64, depth: impl Fn(Point) -> f64, times: [f64; 2]) -> Gate {
        let lines = (0..=4 * SIDESTEPS)
            .flat_map(|k| [k, -k])
            .map(|k| 0.25 * k as f64 * self.sidestep);
        let along = |offset: f64| {
            (
                offset,
                self.samples_from(from)
                    .map(|k| depth(self.midline.place(self.progress(k), offset)))
                    .collect::<Vec<_>>(),
            )
        };
        let lines: Vec<_> = lines.map(along).collect();
        let deepest = lines
            .iter()
            .flat_map(|it| &it.1)
            .copied()
            .fold(f64::MIN, f64::max);
        let is_deep = |depth: &f64| *depth >= deepest - 0.3 * deepest.abs();
        let found = lines.iter().find_map(|(offset, depths)| {
            let first = depths.iter().position(is_deep)?;
            Some((
                *offset,
                [
                    first,
                    first + depths[first..].iter().take_while(|it| is_deep(it)).count() - 1,
                ],
            ))
        });
        let (offset, span) = found.unwrap_or_default();
        Gate {
            span: span.map(|k| self.progress(self.samples_from(from).start + k)),
            offset,
            times,
        }
    }

    /// Bends are measured over a `baseline` to either side.
    fn limit_speeds(&mut self, handling: &Handling, baseline: f64) {
        let mut next = handling.top;
        for k in (0..self.speeds.len()).rev() {
            let [a, b, c] = [-1.0, 0.0, 1.0].map(|side| {
                self.midline
                    .place(self.progress(k) + side * baseline.max(self.spacing), 0.0)
            });
            let curvature = 2.0 * convex::turn(a, b, c)
                / (distance(a, b) * distance(b, c) * distance(a, c)).max(1e-12);
            let slowest = handling.least.max(CRAWL * handling.top);
            let most = |speed: f64| {
                BEND_SHARE * handling.at(speed).curvatures[usize::from(curvature > 0.0)]
            };
            // Slowing down does not help where the steering itself is at its limit.
            let curve = curvature.abs().min(most(slowest));
            let grip = handling.at(next);
            next = (next * next
                + 2.0
                    * self.spacing
                    * BEND_SHARE
                    * grip.brake
                    * handling.left_by(&grip, next, curvature))
            .sqrt();
            next = farthest_allowed(slowest.min(next), next.min(handling.top), |speed| {
                curve <= most(speed) * (1.0 + 1e-3)
            });
            self.speeds[k] = next;
        }
    }

    pub fn speed_limit(&self, progress: f64) -> f64 {
        self.speeds
            [(((progress - self.first) / self.spacing + 0.5) as usize).min(self.speeds.len() - 1)]
    }

    /// The seconds that it takes to its end, at no more than a speed; 0 if it may end anywhere.
    pub fn least_time(&self, cruise: f64) -> f64 {
        let samples = (0..self.speeds.len()).take_while(|&k| self.progress(k) < self.end.span[0]);
        samples
            .map(|k| self.spacing / self.speeds[k].min(cruise).max(1e-6))
            .sum()
    }
}

/// The first local minimum of some `gaps` that is within `slack` of the least.
pub(super) fn first_approach(gaps: &[f64], slack: f64) -> usize {
    let least = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let near = gaps
        .iter()
        .position(|&gap| gap <= least + slack)
        .unwrap_or(0);
    near + gaps[near..]
        .windows(2)
        .take_while(|pair| pair[1] < pair[0])
        .count()
}
