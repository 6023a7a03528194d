//! Where commands take a robot whose motors lag: dead reckoning, and how poses differ from it.

use std::ops::Range;

use super::Recording;
use crate::lab::file::Motor;
use crate::lab::kinematics::{Drive, Fix, Motion, Pose, turned};

/// Seconds over which a robot's velocity counts as steady.
const LONGEST_STRIDE: f64 = 0.04;

/// The motor's value after `duration` under a command, and its mean on the way.
pub(crate) fn advance(motor: &Motor, value: f64, command: f64, duration: f64) -> (f64, f64) {
    let target = motor.gain * command;
    if motor.lag == 0.0 {
        return (target, target);
    }
    let gap = target - value;
    let ramp = (gap.abs() / motor.accel - motor.lag).clamp(0.0, duration);
    let ramped = value + (motor.accel * ramp).copysign(gap);
    let closed = (target - ramped) * -(-(duration - ramp) / motor.lag).exp_m1();
    let way = (value + ramped) / 2.0 * ramp + target * (duration - ramp) - closed * motor.lag;
    (ramped + closed, way / duration)
}

#[derive(Debug, Clone)]
pub(super) struct Response {
    pub drive: Drive,
    pub delay: f64,
    pub veer: f64,
    /// One for each of the drive's channels.
    pub motors: Vec<Motor>,
}

/// The reckoning at the time of one pose.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Moment {
    pub pose: Pose,
    /// Metres driven and radians turned so far.
    pub driven: f64,
    pub turned: f64,
    /// The most that each motor has been behind its command since the last pose.
    pub gaps: [f64; 3],
}

impl Response {
    /// That of a usual robot, for want of better.
    pub fn usual(drive: Drive) -> Self {
        let motor = Motor {
            gain: 1.0,
            lag: 0.15,
            accel: 100.0,
            ..Motor::default()
        };
        Self {
            drive,
            delay: 0.1,
            veer: 0.0,
            motors: vec![motor; drive.channels().len()],
        }
    }

    /// From rest at the origin, one moment for each of the recording's poses.
    pub fn reckon(&self, recording: &Recording) -> Vec<Moment> {
        let mut commands = recording
            .commands
            .iter()
            .map(|(sent, motion)| (sent + self.delay, *motion))
            .peekable();
        let (mut moment, mut values, mut asked) = (Moment::default(), [0.0; 3], Motion::default());
        let mut time = commands.peek().map_or(0.0, |(first, _)| *first);
        let at_fix = |fix: &Fix| {
            moment.gaps = [0.0; 3];
            while time < fix.time {
                while let Some((_, motion)) = commands.next_if(|(from, _)| *from <= time) {
                    asked = motion;
                }
                let next = commands
                    .peek()
                    .map_or(fix.time, |(from, _)| from.min(fix.time));
                // A gap in the poses is no reason to work for long.
                let end = next.min(time + LONGEST_STRIDE.max((next - time) / 8.0));
                let mut motion = Motion::default();
                for (index, (&channel, motor)) in
                    self.drive.channels().iter().zip(&self.motors).enumerate()
                {
                    let command = asked.get(channel);
                    moment.gaps[index] =
                        moment.gaps[index].max((motor.gain * command - values[index]).abs());
                    let (value, mean) = advance(motor, values[index], command, end - time);
                    (values[index], motion) = (value, motion.with(channel, mean));
                }
                motion = self.drive.steered(motion);
                motion.turn_rate += self.veer * motion.speed;
                moment.pose = moment.pose.moved(motion, end - time);
                moment.driven += motion.pace() * (end - time);
                moment.turned += motion.turn_rate.abs() * (end - time);
                time = end;
            }
            moment
        };
        recording.fixes().iter().map(at_fix).collect()
    }
}

/// Poses beside the reckoning at their times.
#[derive(Clone, Copy)]
pub(super) struct Comparison<'a> {
    pub drive: Drive,
    pub fixes: &'a [Fix],
    pub moments: &'a [Moment],
}

impl Comparison<'_> {
    /// The frame that lays the reckoning on the poses of a span.
    pub fn alignment(self, span: Range<usize>) -> Option<Pose> {
        let pairs = || {
            self.fixes[span.clone()]
                .iter()
                .zip(&self.moments[span.clone()])
        };
        let heading = match self.drive {
            Drive::Flyer => 0.0,
            _ => Pose::mean(pairs().map(|(fix, moment)| fix.pose.minus(moment.pose)))?.heading,
        };
        let turn = Pose {
            heading,
            ..Pose::default()
        };
        let shift =
            Pose::mean(pairs().map(|(fix, moment)| fix.pose.minus(turn.to_scene(moment.pose))))?;
        Some(Pose { heading, ..shift })
    }

    /// One pose less the aligned reckoning: along, across and heading, or a flyer's x, y and z.
    pub fn error(self, frame: Pose, index: usize) -> [f64; 3] {
        let expected = frame.to_scene(self.moments[index].pose);
        let error = self.fixes[index].pose.minus(expected);
        let [along, across, _] = turned(error.position(), -expected.heading);
        match self.drive {
            Drive::Flyer => error.position(),
            _ => [along, across, error.heading],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_motor_moves_as_small_euler_steps_do() {
        let motor = Motor {
            gain: 0.9,
            lag: 0.1,
            accel: 2.0,
            ..Motor::default()
        };
        for (start, command, duration) in [(0.0, 1.0, 0.2), (0.5, -1.0, 0.9), (0.1, 0.2, 0.05)] {
            let (mut value, mut way, h) = (start, 0.0, duration / 1e5);
            for _ in 0..100_000 {
                way += h * value;
                value += h * ((0.9 * command - value) / 0.1_f64).clamp(-2.0, 2.0);
            }
            let (end, mean) = advance(&motor, start, command, duration);
            assert!((end - value).abs() < 1e-4 && (mean - way / duration).abs() < 1e-4);
        }
    }
}
