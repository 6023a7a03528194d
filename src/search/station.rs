//! Keeping station. A wheeled robot at rest cannot correct sideways noise, so its tube widens for as
//! long as it stands. Where there is no room for that, one that turns on the spot sways a little to
//! and fro, and a car arrives late enough. The optimiser cannot see that the shape of a path thins
//! its tube, so sways are pinned.

use std::f64::consts::PI;
use std::ops::Range;

use super::course::planar_noise;
use super::gait::Gait;
use crate::geometry::distance;
use crate::plan::ConstraintKind;
use crate::problem::{Problem, Robot};
use crate::trajectory::{Optimizer, Pin};
use crate::tuning::station::{
    CROWD_RADII, DRIVING, FREE_SWAY, LEAST_STROKE, RATE_SHARE, ROOM_SHARE, STANDING,
    TOLERANCE_SHARE,
};

/// How long one robot may stand, and what it does about that.
#[derive(Debug, Clone)]
pub(crate) struct Station {
    /// `None` for a car.
    sway: Option<Sway>,
    /// A step at its top speed.
    stride: f64,
    /// About the radius of its tube on the move, and what a step of standing adds.
    tube: f64,
    noise: f64,
    /// How wide its tube may grow on the way, and at its goal.
    room: f64,
    tolerance: f64,
}

#[derive(Debug, Clone, Copy)]
struct Sway {
    heading: usize,
    /// In radians.
    amplitude: f64,
    /// Steps from one peak to the next.
    stroke: usize,
}

impl Sway {
    fn new(problem: &Problem, robot: &Robot, gait: &Gait) -> Option<Self> {
        let (heading, goal) = (
            robot.system.heading.filter(|_| gait.spin > 0.0)?,
            robot.goal.as_ref(),
        );
        let tolerance = |k: usize| {
            goal.filter(|goal| goal.judged.contains(&k))
                .map(|goal| TOLERANCE_SHARE * robot.tolerance(goal, k))
        };
        let free = if robot.shaped {
            0.5 * FREE_SWAY * robot.girth / robot.radius
        } else {
            FREE_SWAY
        };
        let amplitude = tolerance(heading).map_or(free, |most| most.min(free));
        // A turn rate that is a state has a tolerance too, and takes time to change.
        let tolerances = robot.system.speeds.iter().filter_map(|&k| tolerance(k));
        let rate = tolerances
            .filter(|_| gait.steering > 0.0)
            .fold(RATE_SHARE * gait.spin, f64::min);
        let frequency =
            (rate / amplitude).min((RATE_SHARE * gait.spin / gait.steering / amplitude).sqrt());
        let stroke = (PI / frequency / problem.dt)
            .ceil()
            .min(crate::limits::STEPS as f64) as usize;
        Some(Self {
            heading,
            amplitude,
            stroke: stroke.max(LEAST_STROKE),
        })
    }

    /// Whole strokes, with time to get to the first and away from the last.
    fn pins(self, stand: &Range<usize>) -> impl Iterator<Item = Pin> {
        let Self {
            heading,
            amplitude,
            stroke,
        } = self;
        let strokes = (stand.start + stroke / 2).div_ceil(stroke)
            ..stand.end.saturating_sub(1 + stroke / 2) / stroke;
        let wave = move |t: usize| amplitude * libm::cos(PI * t as f64 / stroke as f64);
        (strokes.start * stroke..strokes.end * stroke).map(move |step| Pin {
            step,
            component: heading,
            change: wave(step + 1) - wave(step),
        })
    }
}

impl Station {
    /// `None` for a robot that can move sideways.
    pub(super) fn new(problem: &Problem, robot: &Robot, gait: &Gait, margin: f64) -> Option<Self> {
        let tube = 2.0 * margin;
        let tolerances = robot
            .system
            .position
            .iter()
            .filter_map(|&k| robot.goal.as_ref()?.tolerances[k]);
        (gait.sideways == 0.0).then(|| Self {
            sway: Sway::new(problem, robot, gait),
            stride: gait.forward * problem.dt,
            tube,
            noise: planar_noise(problem, robot),
            room: if problem.robots.len() > 1 {
                (CROWD_RADII * robot.girth).max(4.0 * tube)
            } else {
                f64::INFINITY
            },
            tolerance: tolerances.fold(f64::INFINITY, f64::min),
        })
    }

    /// The steps of standing that take its share of some `room`.
    fn patience(&self, room: f64) -> f64 {
        (ROOM_SHARE * room - self.tube).max(self.tube) / self.noise
    }

    /// The most steps that a car may stand at its goal.
    pub(super) fn longest_stay(&self) -> f64 {
        if self.sway.is_some() {
            f64::INFINITY
        } else {
            self.patience(self.tolerance)
        }
    }

    /// Brings the optimiser's pins up to date with its path.
    pub fn keep(&self, problem: &Problem, robot: &Robot, optimizer: &mut Optimizer) {
        let (path, mut pins) = (optimizer.path(), optimizer.pins().to_vec());
        let Some(sway) = self.sway else { return };
        let strides: Vec<f64> = (0..problem.steps)
            .map(|t| {
                distance(
                    robot.system.place(path.state(t)),
                    robot.system.place(path.state(t + 1)),
                )
            })
            .collect();
        let arrival = robot.arrival(path).unwrap_or(usize::MAX);
        pins.retain(|pin| pin.step >= arrival || strides[pin.step] < DRIVING * self.stride);
        let stands = runs((0..=problem.steps).filter(|&t| {
            t >= arrival || strides.get(t).is_none_or(|&it| it < STANDING * self.stride)
        }));
        let mut pinned = vec![false; problem.steps + 1];
        pins.iter().for_each(|pin| pinned[pin.step] = true);
        for stand in stands {
            let mut rows = optimizer
                .rows()
                .list
                .iter()
                .filter(|row| row.key.kind_is(ConstraintKind::Obstacle));
            let room = match rows
                .any(|row| row.margin < -0.5 * self.tube && stand.contains(&row.key.step()))
            {
                true => 0.0,
                false if stand.end > problem.steps => self.room.min(self.tolerance),
                false => self.room,
            };
            let mut runs = pinned[stand.clone()].chunk_by(|a, b| a == b);
            if runs.any(|run| !run[0] && run.len() as f64 > self.patience(room)) {
                pins.extend(sway.pins(&stand).filter(|pin| !pinned[pin.step]));
            }
        }
        pins.sort_by_key(|pin| pin.step);
        optimizer.set_pins(pins);
    }
}

/// Rising steps as ranges.
fn runs(steps: impl Iterator<Item = usize>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for t in steps {
        match runs.last_mut() {
            Some(run) if run.end == t => run.end += 1,
            _ => runs.push(t..t + 1),
        }
    }
    runs
}
