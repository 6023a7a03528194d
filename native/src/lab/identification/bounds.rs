//! Bounds on the sensor's error and on the remaining noise, and the chance of exceeding them.
//!
//! The sensor's error does not add up from step to step and the noise does, so looking both one step
//! and several steps ahead tells them apart.

use std::f64::consts::SQRT_2;

use leeway::scenario::Named;

use super::fit::Fit;
use super::response::{Comparison, Moment};
use super::{Recording, rounded_up};
use crate::lab::file::{Identified, RobotEntry, Stray};
use crate::lab::kinematics::{Channel, Drive};

/// Standard deviations in the bound of a sensor's error, which is met thousands of times in a run.
const SENSOR_SIGMAS: f64 = 4.5;
/// Standard errors allowed for a gain or a lag, which is met once.
pub(super) const ESTIMATE_SIGMAS: f64 = 3.0;
/// A later run may well be worse than the worst that was seen.
const MARGIN: f64 = 1.5;
/// Steps looked ahead.
const LOOKS: [usize; 3] = [1, 4, 8];
/// What a motor does this far outside its linear range says nothing of plans, which stay inside it.
const OVERDRIVEN: f64 = 1.5;
/// Metres or radians that no sensor is trusted to beat.
const LEAST_SENSOR_ERROR: f64 = 1e-3;
/// A floor changes from place to place, a battery drains, and a computer is late by some milliseconds.
const LEAST: Stray = Stray {
    steady: 1e-3,
    slip: 0.005,
    spin: 0.0,
    change: 0.002,
    sway: 0.0,
};
/// A wheeled robot that stands does not slide.
const LEAST_SIDEWAYS: f64 = 1e-4;
/// A tube holds a sway about this many times over, and about this many steps of noise.
const SWAY_WEIGHT: f64 = 3.0;
const STEPS_TO_CORRECT: f64 = 16.0;
/// The share of its most at which a cause counts as being at work.
const ACTIVE: f64 = 0.25;

pub(super) struct Bounds {
    pub sensor_error: Named<f64>,
    pub noise: Named<Stray>,
    pub chance_per_minute: f64,
}

/// How far the robot strayed along one axis over some steps, and what it did meanwhile.
struct Miss {
    size: f64,
    /// Seconds, metres, radians and summed gaps: what each part of a [`Stray`] is multiplied by.
    causes: [f64; 4],
    /// The error, for each unit of the heading's, that comes of starting in a wrong direction.
    lever: f64,
}

impl Miss {
    fn allowed(&self, stray: &[f64; 4]) -> f64 {
        self.causes
            .iter()
            .zip(stray)
            .map(|(cause, rate)| cause * rate)
            .fold(0.0, f64::hypot)
    }
}

fn misses(
    drive: Drive,
    reckonings: &[(&Recording, Vec<Moment>)],
    fit: &Fit,
    axis: usize,
    look: usize,
) -> Vec<Miss> {
    let motor = drive.motor_of(axis);
    let mut misses = Vec::new();
    for (recording, moments) in reckonings {
        let both = Comparison {
            drive,
            fixes: recording.fixes(),
            moments,
        };
        let spans = recording.spans(Identified::SPAN);
        for steps in spans
            .windows(look + 1)
            .filter(|steps| steps.iter().all(|span| !span.is_empty()))
        {
            let (first, last) = (&steps[0], &steps[look]);
            let mut gaps = moments[first.start..last.end]
                .iter()
                .flat_map(|moment| moment.gaps.iter().zip(&fit.response.motors));
            if gaps.any(|(gap, motor)| *gap > OVERDRIVEN * motor.linear_range()) {
                continue;
            }
            let Some(frame) = both.alignment(first.clone()) else {
                continue;
            };
            let sum: f64 = last
                .clone()
                .map(|index| both.error(frame, index)[axis])
                .sum();
            let middle = |span: &std::ops::Range<usize>| (span.start + span.end) / 2;
            let (from, to) = (moments[middle(first)], moments[middle(last)]);
            let gap = |pair: &[std::ops::Range<usize>]| {
                let within = moments[pair[0].start..middle(&pair[1])].iter();
                within
                    .filter_map(|moment| Some(moment.gaps[motor?]))
                    .fold(0.0, f64::max)
            };
            misses.push(Miss {
                size: sum.abs() / last.len() as f64,
                causes: [
                    look as f64 * Identified::SPAN,
                    to.driven - from.driven,
                    to.turned - from.turned,
                    steps.windows(2).map(gap).sum(),
                ],
                lever: if drive == Drive::Flyer || axis == 2 {
                    0.0
                } else {
                    to.pose.distance(from.pose)
                },
            });
        }
    }
    misses
}

/// What the uncertainty of the fit alone makes of one axis.
fn least_stray(entry: &RobotEntry, fit: &Fit, axis: usize) -> [f64; 4] {
    let drive = entry.drive();
    let Some(motor) = drive.motor_of(axis) else {
        return [LEAST_SIDEWAYS, LEAST.slip, 0.0, 0.0];
    };
    let gain = LEAST.slip + ESTIMATE_SIGMAS * fit.gain_error(motor);
    let veer = LEAST.slip + ESTIMATE_SIGMAS * fit.veer_error();
    match (drive.channels()[motor], drive) {
        (Channel::TurnRate, _) => [2.0 * LEAST.steady, veer, gain, LEAST.change],
        // Steering that is late turns the car wrongly for as far as it drives meanwhile.
        (Channel::Steering, Drive::Car { wheelbase }) => {
            let fastest = entry.range("speed").unwrap_or_default()[1].min(0.5);
            [
                LEAST_SIDEWAYS,
                veer,
                gain,
                LEAST.change * fastest / wheelbase,
            ]
        }
        _ => [LEAST.steady, gain, 0.0, LEAST.change],
    }
}

/// Raises one part of `stray` for each miss that it does not hold: the part whose cause was most at work.
fn cover(stray: &mut [f64; 4], misses: &[Miss], tolerance: impl Fn(&Miss) -> f64) {
    let most = [0, 1, 2, 3].map(|part| {
        misses
            .iter()
            .map(|it| it.causes[part])
            .fold(1e-12, f64::max)
    });
    for miss in misses {
        let needed = MARGIN * (miss.size - tolerance(miss));
        if needed > miss.allowed(stray) {
            let activity = |part: usize| {
                if part == 0 {
                    ACTIVE
                } else {
                    miss.causes[part] / most[part]
                }
            };
            let part = (0..4)
                .max_by(|&a, &b| activity(a).total_cmp(&activity(b)))
                .unwrap_or(0);
            stray[part] = stray[part].max(needed / miss.causes[part]);
        }
    }
}

/// Divides the misses between a sway, which comes and goes, and noise, which adds up: so as to leave
/// the thinnest tube.
fn divide(
    least: [f64; 4],
    looks: &[Vec<Miss>],
    tolerance: impl Fn(&Miss) -> f64,
) -> (f64, [f64; 4]) {
    let all = || looks.iter().flatten();
    let widest = all()
        .map(|miss| MARGIN * (miss.size - tolerance(miss)) / 2.0)
        .fold(0.0, f64::max);
    let division = |tenths: u8| {
        let (sway, mut stray) = (widest * f64::from(tenths) / 10.0, least);
        for misses in looks {
            cover(&mut stray, misses, |miss| {
                tolerance(miss) + 2.0 * sway / MARGIN
            });
        }
        let in_a_step = looks[0]
            .iter()
            .map(|miss| miss.allowed(&stray))
            .fold(0.0, f64::max);
        (
            SWAY_WEIGHT * sway + STEPS_TO_CORRECT * in_a_step,
            (sway, stray),
        )
    };
    (0..=10)
        .map(division)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or((0.0, least), |(_, best)| best)
}

pub(super) fn bounds(entry: &RobotEntry, recordings: &[Recording], fit: &Fit) -> Bounds {
    let drive = entry.drive();
    let spans: Vec<_> = recordings
        .iter()
        .flat_map(|it| it.spans(Identified::SPAN))
        .collect();
    let poses: usize = spans.iter().map(ExactSizeIterator::len).sum();
    let in_a_mean = (poses / spans.len().max(1)).max(1) as f64;
    let sigmas = fit.scatter.map(|scatter| scatter / in_a_mean.sqrt());
    let errors = sigmas.map(|sigma| rounded_up((SENSOR_SIGMAS * sigma).max(LEAST_SENSOR_ERROR)));
    let beyond = |bound: f64, sigma: f64| libm::erfc(bound / (SQRT_2 * sigma.max(1e-12)));
    let reckonings: Vec<_> = recordings
        .iter()
        .map(|it| (it, fit.response.reckon(it)))
        .collect();
    let (mut noise, mut chance_per_step) = (Named::new(), 0.0);
    for (axis, name) in Identified::axes(drive).into_iter().enumerate() {
        let sensor = usize::from(name == "heading");
        chance_per_step += beyond(errors[sensor], sigmas[sensor]);
        let looks = LOOKS.map(|look| misses(drive, &reckonings, fit, axis, look));
        // What the errors of two means may well add up to.
        let tolerance = |miss: &Miss| (SQRT_2 * errors[sensor]).hypot(miss.lever * errors[1]);
        let (sway, stray) = divide(least_stray(entry, fit, axis), &looks, tolerance);
        for misses in &looks {
            let bound = |miss: &Miss| {
                2.0 * (errors[sensor] + sway) + miss.lever * errors[1] + miss.allowed(&stray)
            };
            let squares: f64 = misses
                .iter()
                .map(|miss| (miss.size / bound(miss)).powi(2))
                .sum();
            chance_per_step += beyond(1.0, (squares / misses.len().max(1) as f64).sqrt());
        }
        let [steady, slip, spin, change] = stray.map(rounded_up);
        noise.insert(
            name.to_owned(),
            Stray {
                steady,
                slip,
                spin,
                change,
                sway: rounded_up(sway),
            },
        );
    }
    Bounds {
        sensor_error: Identified::sensors(drive)
            .iter()
            .map(|&name| name.to_owned())
            .zip(errors)
            .collect(),
        noise,
        chance_per_minute: 1.0 - (1.0 - chance_per_step.min(1.0)).powf(60.0 / Identified::SPAN),
    }
}
