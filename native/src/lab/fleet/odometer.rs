//! Dead reckoning of a driven robot. Laid on its poses, it gives a measurement for any recent time; and where the
//! two part, it shows a jump or a change of gain.

use std::collections::VecDeque;
use std::f64::consts::SQRT_2;

use crate::lab::file::{Identified, RobotEntry};
use crate::lab::identification::advance;
use crate::lab::kinematics::{Channel, Fix, Motion, Pose};

/// The seconds between two points of the trail, and for which it is kept.
const STRIDE: f64 = 0.025;
const MEMORY: f64 = 4.0;
/// Beyond the sensor's error, a jump is over so many metres or radians, and this share of the way or turn.
const LEAST_JUMP: [f64; 2] = [0.03, 0.15];
const JUMP_SHARE: f64 = 0.25;
/// The steps over which a jump is looked for, since it takes two to pass through a mean; and over which a gain is.
const JUMP_STEPS: usize = 2;
const GAIN_STEPS: usize = 4;
/// A shorter way or turn says little of a gain.
const LEAST_MOTION: [f64; 2] = [0.05, 0.3];
/// Each new stretch leaves the older ones this share of their weight.
const FORGETTING: f64 = 0.95;
/// A gain has changed if it is off by this share, and by this share of the sensor's bound over the way.
const LEAST_DRIFT: f64 = 0.015;
const SURE: f64 = 0.9;
/// And by so many standard errors, from more than so many stretches.
const SIGMAS: f64 = 3.0;
const FEWEST_STRETCHES: f64 = 2.5;

pub(super) struct Odometer {
    /// In a frame of its own.
    trail: VecDeque<Fix>,
    motors: [f64; 3],
    /// At each of the last steps: the time of its newest pose, and the frame that lays the trail on those.
    frames: VecDeque<Fix>,
    steps: usize,
    /// For the way and for the turn.
    drifts: [Drift; 2],
}

/// Weighted least squares for missed = drift × reckoned.
#[derive(Default, Clone, Copy)]
struct Drift {
    reckoned: f64,
    both: f64,
    missed: f64,
    count: f64,
}

impl Drift {
    fn add(&mut self, reckoned: f64, missed: f64) {
        *self = Self {
            reckoned: FORGETTING * self.reckoned + reckoned * reckoned,
            both: FORGETTING * self.both + reckoned * missed,
            missed: FORGETTING * self.missed + missed * missed,
            count: FORGETTING * self.count + 1.0,
        };
    }

    /// If it stands out from the sensor's `error`, and from the scatter that a late motor leaves.
    fn sure(&self, error: f64) -> Option<f64> {
        let drift = self.both / self.reckoned;
        let scatter = ((self.missed - drift * self.both).max(0.0) / (self.count - 1.0)).sqrt();
        let doubt = (SURE * error).max(SIGMAS * scatter) / self.reckoned.sqrt();
        (self.count > FEWEST_STRETCHES && drift.abs() > LEAST_DRIFT.max(doubt)).then_some(drift)
    }
}

/// The most that the mean of some poses is off: in metres along an axis, and in radians.
pub(super) fn sensor_errors(entry: &RobotEntry) -> [f64; 2] {
    let of = |model: &Identified, sensor: &str, axes: &[&str]| {
        let sways = axes
            .iter()
            .filter_map(|&it| Some(model.noise.get(it)?.sway));
        model.sensor_error.get(sensor).unwrap_or(&0.0) + sways.fold(0.0, f64::max)
    };
    entry.model.as_ref().map_or([0.0; 2], |it| {
        [
            of(it, "position", &["along", "across"]),
            of(it, "heading", &["heading"]),
        ]
    })
}

/// The way and the turn.
fn sizes(change: Pose) -> [f64; 2] {
    [change.distance(Pose::default()), change.heading]
}

impl Odometer {
    /// Of a robot that stands at `pose`.
    pub fn new(time: f64, pose: Pose) -> Self {
        Self {
            trail: [Fix {
                time,
                pose: Pose::default(),
            }]
            .into(),
            motors: [0.0; 3],
            frames: [Fix { time, pose }].into(),
            steps: 0,
            drifts: Default::default(),
        }
    }

    /// Holds a command from the end of the last one `until` a time.
    pub fn drive(&mut self, entry: &RobotEntry, until: f64, asked: Motion) {
        let (Some(model), Some(&Fix { time, mut pose })) = (&entry.model, self.trail.back()) else {
            return;
        };
        let (drive, count) = (entry.drive(), ((until - time) / STRIDE).ceil().max(1.0));
        let stride = (until - time) / count;
        for done in 1..=count as u32 {
            let mut motion = Motion::default();
            for (&channel, value) in drive.channels().iter().zip(&mut self.motors) {
                let (next, mean) = advance(
                    &model.motors[channel.name()],
                    *value,
                    asked.get(channel),
                    stride,
                );
                (*value, motion) = (next, motion.with(channel, mean));
            }
            motion = drive.steered(motion);
            motion.turn_rate += model.veer * motion.speed;
            pose = pose.moved(motion, stride);
            self.trail.push_back(Fix {
                time: time + stride * f64::from(done),
                pose,
            });
        }
        while self
            .trail
            .pop_front_if(|it| it.time < until - MEMORY)
            .is_some()
        {}
    }

    fn reckoned(&self, time: f64) -> Pose {
        let next = self.trail.partition_point(|it| it.time < time);
        let [from, to] =
            [next.saturating_sub(1), next.min(self.trail.len() - 1)].map(|k| self.trail[k]);
        from.pose.plus(
            if to.time > from.time {
                (time - from.time) / (to.time - from.time)
            } else {
                0.0
            },
            to.pose.minus(from.pose),
        )
    }

    /// The frame that lays the trail on the last mean's worth of poses up to a time, with the time of the last of them.
    fn alignment(&self, fixes: &[Fix], until: f64) -> Option<Fix> {
        let time = fixes.iter().rfind(|it| it.time <= until)?.time;
        let pairs = || {
            fixes
                .iter()
                .filter(|it| it.time > time - Identified::SPAN && it.time <= time)
                .map(|it| (it.pose, self.reckoned(it.time)))
        };
        let heading = Pose::mean(pairs().map(|(seen, reckoned)| seen.minus(reckoned)))?.heading;
        let turn = Pose {
            heading,
            ..Pose::default()
        };
        let shift =
            Pose::mean(pairs().map(|(seen, reckoned)| seen.minus(turn.to_scene(reckoned))))?;
        Some(Fix {
            time,
            pose: Pose { heading, ..shift },
        })
    }

    /// The mean of the poses round a time, each carried to it. `None` if there are none near it.
    pub fn measure(&self, fixes: &[Fix], time: f64) -> Option<Pose> {
        let frame = self
            .alignment(fixes, time + 0.5 * Identified::SPAN)
            .filter(|it| it.time > time - Identified::SPAN)?;
        Some(frame.pose.to_scene(self.reckoned(time)))
    }

    /// Where the robot is at a time, by the newest poses that were taken in.
    pub fn pose(&self, time: f64) -> Pose {
        self.frames[self.frames.len() - 1]
            .pose
            .to_scene(self.reckoned(time))
    }

    /// The fastest that it has lately been, in m/s.
    pub fn pace(&self) -> f64 {
        let recent = || self.trail.iter().rev().take((1.0 / STRIDE) as usize);
        recent()
            .zip(recent().skip(1))
            .map(|(to, from)| to.pose.distance(from.pose) / (to.time - from.time).max(1e-9))
            .fold(0.0, f64::max)
    }

    /// Takes in this step's poses, unless they have jumped: it then fails with the metres and radians.
    pub fn take_in(&mut self, entry: &RobotEntry, fixes: &[Fix]) -> Result<(), [f64; 2]> {
        let Some(frame) = self.alignment(fixes, f64::INFINITY) else {
            return Ok(());
        };
        let (here, errors) = (self.reckoned(frame.time), sensor_errors(entry));
        let (seen, earlier) = (
            frame.pose.to_scene(here),
            self.frames[self.frames.len().saturating_sub(JUMP_STEPS)],
        );
        let (miss, moved) = (
            sizes(seen.minus(earlier.pose.to_scene(here))),
            sizes(here.minus(self.reckoned(earlier.time - Identified::SPAN))),
        );
        if (0..2).any(|part| {
            miss[part].abs()
                > SQRT_2 * errors[part] + LEAST_JUMP[part] + JUMP_SHARE * moved[part].abs()
        }) {
            return Err(miss.map(f64::abs));
        }
        self.steps += 1;
        if self.steps.is_multiple_of(GAIN_STEPS) {
            self.add_stretch(self.frames[0], frame);
        }
        self.frames.push_back(frame);
        if self.frames.len() > GAIN_STEPS {
            self.frames.pop_front();
        }
        Ok(())
    }

    /// Notes how the true motion between two frames differed from the reckoned one.
    fn add_stretch(&mut self, old: Fix, new: Fix) {
        // A mean is about its middle.
        let [then, now] = [old.time, new.time].map(|it| self.reckoned(it - 0.5 * Identified::SPAN));
        let reckoned = sizes(now.minus(then));
        let truly = sizes(new.pose.to_scene(now).minus(old.pose.to_scene(then)));
        // A larger miss is a small jump.
        let tells = |&part: &usize| {
            (LEAST_MOTION[part]..3.0).contains(&reckoned[part].abs())
                && (truly[part] / reckoned[part] - 1.0).abs() < JUMP_SHARE
        };
        for part in (0..2).filter(tells) {
            self.drifts[part].add(reckoned[part], truly[part] - reckoned[part]);
        }
    }

    /// A motor whose gain has surely changed, and by what share. It is taken to be allowed for from now on.
    pub fn take_drift(&mut self, entry: &RobotEntry) -> Option<(Channel, f64)> {
        let errors = sensor_errors(entry);
        let channels = [Channel::Speed, Channel::TurnRate].into_iter().enumerate();
        channels
            .filter(|it| entry.drive().channels().contains(&it.1))
            .find_map(|(part, channel)| {
                let drift = self.drifts[part].sure(errors[part])?;
                self.drifts[part] = Drift::default();
                Some((channel, drift))
            })
    }
}
