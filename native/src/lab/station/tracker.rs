//! Estimates a robot's state at any recent or near time, from its poses and its commands.

use std::collections::VecDeque;

use crate::lab::kinematics::{Fix, Motion, Pose, State};

/// Seconds over which the measured speed corrects the commanded one. Differencing poses over
/// less would turn their noise into speed noise many times as large.
const SPEED_SMOOTHING: f64 = 1.0;
/// Seconds for which poses and commands are kept.
const MEMORY: f64 = 3.0;

/// A robot stands if, over so many seconds, it moves and turns no faster than this beyond what its
/// sensor's scatter explains.
const STILL_FOR: f64 = 0.6;
const STILL: [f64; 2] = [0.02, 0.05];
const SIGMAS: f64 = 3.0;

#[derive(Debug, Default)]
pub(super) struct Tracker {
    rolls: bool,
    pub newest: Option<Fix>,
    previous: Option<Fix>,
    recent: VecDeque<Fix>,
    /// The measured speed minus the commanded one.
    slip: f64,
    /// Commanded motions and when each begins, in order. Before the first, the robot rests.
    schedule: VecDeque<(f64, Motion)>,
}

impl Tracker {
    pub fn new(rolls: bool) -> Self {
        Self {
            rolls,
            ..Self::default()
        }
    }

    pub fn observe(&mut self, time: f64, pose: Pose) {
        let time = self.newest.map_or(time, |last| time.max(last.time));
        self.previous = self.newest.replace(Fix { time, pose });
        self.recent.push_back(Fix { time, pose });
        while self
            .recent
            .pop_front_if(|old| old.time < time - MEMORY)
            .is_some()
        {}
        let Some(last) = self.previous else { return };
        if time - last.time > SPEED_SMOOTHING {
            self.slip = 0.0;
        } else if self.rolls {
            let surprise = pose.minus(self.carry(last, time));
            let (sin, cos) = pose.heading.sin_cos();
            self.slip += (surprise.x * cos + surprise.y * sin) / SPEED_SMOOTHING;
        }
        while self
            .schedule
            .get(1)
            .is_some_and(|(from, _)| *from <= last.time - MEMORY)
        {
            self.schedule.pop_front();
        }
    }

    /// The poses from `from` to `until`, or else the last one before them.
    pub fn fixes(&self, from: f64, until: f64) -> impl ExactSizeIterator<Item = &Fix> {
        let end = self.recent.partition_point(|fix| fix.time <= until);
        let first = self.recent.partition_point(|fix| fix.time < from);
        self.recent.range(first.min(end.saturating_sub(1))..end)
    }

    /// The mean of the poses of the last `span` seconds.
    pub fn mean(&self, span: f64) -> Option<Pose> {
        let now = self.newest?.time;
        Pose::mean(self.fixes(now - span, now).map(|fix| fix.pose))
    }

    /// The root mean square by which those poses differ from it, in position and in heading.
    pub fn scatter(&self, span: f64) -> (f64, f64) {
        let (Some(newest), Some(mean)) = (self.newest, self.mean(span)) else {
            return (0.0, 0.0);
        };
        let fixes = || self.fixes(newest.time - span, newest.time);
        let size = |of: &dyn Fn(Pose) -> f64| {
            (fixes().map(|fix| of(fix.pose).powi(2)).sum::<f64>() / fixes().len() as f64).sqrt()
        };
        (
            size(&|pose| pose.distance(mean)),
            size(&|pose| pose.minus(mean).heading),
        )
    }

    /// Whether the newest poses, all from `since` on, show it standing.
    pub fn is_still(&self, since: f64) -> bool {
        let Some(newest) = self.newest else {
            return false;
        };
        let earlier = self
            .recent
            .partition_point(|fix| fix.time <= newest.time - STILL_FOR);
        let Some(first) = earlier
            .checked_sub(1)
            .filter(|&it| self.recent[it].time >= since)
        else {
            // Poses that are further apart than it remembers.
            let before = self
                .previous
                .filter(|it| it.time >= since && it.time < newest.time - MEMORY);
            return before.is_some_and(|before| are_still(&[before, newest]));
        };
        are_still(&self.recent.range(first..).copied().collect::<Vec<_>>())
    }

    /// Notes a command, which replaces any that would have begun later.
    pub fn command(&mut self, from: f64, motion: Motion) {
        self.schedule.retain(|(begins, _)| *begins < from);
        self.schedule.push_back((from, motion));
    }

    /// The motion that is commanded at `time`.
    pub fn commanded(&self, time: f64) -> Motion {
        let current = self.schedule.iter().rfind(|(from, _)| *from <= time);
        current.map_or_else(Motion::default, |(from, motion)| motion.after(time - from))
    }

    /// Predicted if `time` is after the newest pose, else interpolated between the last two.
    pub fn state(&self, time: f64) -> Option<State> {
        let newest = self.newest?;
        let pose = match self.previous {
            Some(previous) if (previous.time..newest.time).contains(&time) => {
                let surprise = newest.pose.minus(self.carry(previous, newest.time));
                let share = (time - previous.time) / (newest.time - previous.time);
                self.carry(previous, time).plus(share, surprise)
            }
            _ => self.carry(newest, time),
        };
        // The speed with which it arrives, whatever begins at that very time.
        let Motion {
            speed, steering, ..
        } = self.commanded(time.next_down());
        Some(State {
            pose,
            speed: speed + self.slip,
            steering,
        })
    }

    /// Where the commands take a pose by the time `until`.
    fn carry(&self, Fix { mut time, mut pose }: Fix, until: f64) -> Pose {
        let changes = self.schedule.iter().map(|(from, _)| from.min(until));
        for next in changes.chain([until]) {
            if next > time {
                let mut motion = self.commanded(time);
                motion.speed += self.slip;
                pose = pose.moved(motion, next - time);
                time = next;
            }
        }
        pose
    }
}

/// Compares the two halves of at least two `fixes`. Second differences give the scatter, since
/// steady motion leaves them alone.
fn are_still(fixes: &[Fix]) -> bool {
    let sizes = |change: Pose| [change.distance(Pose::default()), change.heading.abs()];
    let (early, late) = fixes.split_at(fixes.len() / 2);
    let middle = |half: &[Fix]| {
        let time = half.iter().map(|fix| fix.time).sum::<f64>() / half.len() as f64;
        (
            time,
            Pose::mean(half.iter().map(|fix| fix.pose)).unwrap_or_default(),
        )
    };
    let [(began, from), (ended, to)] = [early, late].map(middle);
    let bend = |three: &[Fix]| {
        let [a, b, c] = [0, 1, 2].map(|k| three[k].pose);
        sizes(c.minus(b).plus(-1.0, b.minus(a)))
    };
    (0..2).all(|part| {
        let squares: f64 = fixes
            .windows(3)
            .map(|three| bend(three)[part].powi(2))
            .sum();
        let variance = squares / (6 * fixes.windows(3).len().max(1)) as f64;
        let doubt = SIGMAS * (2.0 * variance / early.len() as f64).sqrt();
        sizes(to.minus(from))[part] <= STILL[part] * (ended - began) + doubt
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64) -> Pose {
        Pose {
            x,
            ..Pose::default()
        }
    }

    #[test]
    fn an_old_pose_is_carried_through_the_commands_since() {
        let mut tracker = Tracker::new(true);
        tracker.observe(1.0, at(2.0));
        tracker.command(
            1.5,
            Motion {
                accel: 2.0,
                ..Motion::default()
            },
        );
        let state = tracker.state(2.0).unwrap();
        assert!((state.pose.x - 2.25).abs() < 1e-12 && (state.speed - 1.0).abs() < 1e-12);
    }

    #[test]
    fn the_speed_settles_on_what_the_poses_show_and_not_on_the_command() {
        let mut tracker = Tracker::new(true);
        tracker.command(
            0.0,
            Motion {
                speed: 0.2,
                ..Motion::default()
            },
        );
        for time in (0..=300).map(|tick| f64::from(tick) * 0.02) {
            tracker.observe(time, at(0.15 * time));
        }
        assert!((tracker.state(6.0).unwrap().speed - 0.15).abs() < 2e-4);
    }

    #[test]
    fn scatter_is_told_from_a_creep_and_from_a_spin() {
        let is_still = |speed: f64, turn_rate: f64| {
            let (mut tracker, mut rng) = (Tracker::new(true), fastrand::Rng::with_seed(1));
            for time in (0..50).map(|tick| f64::from(tick) * 0.02) {
                let (x, heading) = (
                    speed * time + 0.01 * rng.f64(),
                    turn_rate * time + 0.02 * rng.f64(),
                );
                tracker.observe(time, Pose { heading, ..at(x) });
            }
            [0.0, 0.5].map(|since| tracker.is_still(since))
        };
        assert_eq!(is_still(0.0, 0.0), [true, false]);
        assert_eq!(is_still(0.06, 0.0), [false; 2]);
        assert_eq!(is_still(0.0, 0.15), [false; 2]);
    }

    #[test]
    fn a_heading_is_interpolated_across_the_wrap() {
        let mut tracker = Tracker::new(true);
        tracker.observe(
            0.0,
            Pose {
                heading: 3.1,
                ..at(0.0)
            },
        );
        tracker.observe(
            0.1,
            Pose {
                heading: -3.1,
                ..at(0.0)
            },
        );
        assert!(tracker.state(0.05).unwrap().pose.heading.cos() < -0.999_999);
    }
}
