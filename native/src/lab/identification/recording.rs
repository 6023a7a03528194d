//! One robot's commands and poses in one run.

use crate::lab::file::{Identified, RobotEntry};
use crate::lab::kinematics::{Channel, Fix, Motion, Pose, turned};
use crate::lab::log::Record;
use crate::lab::protocol::Command;

/// The share of poses that may be later than the jitter says.
const STRAGGLERS: f64 = 0.02;

#[derive(Debug, Clone, Default)]
pub(crate) struct Recording {
    /// Each new command, and when it was sent.
    pub(super) commands: Vec<(f64, Motion)>,
    fixes: Vec<Fix>,
    lateness: Vec<f64>,
    /// When the robot was last told to move, if only at a speed of zero.
    driven_until: f64,
    /// The height at which a flyer was told to be when it set off.
    first_height: Option<f64>,
    /// If it was seen not to move at lower ones.
    pub least_speed: Option<f64>,
}

impl Recording {
    pub fn of(entry: &RobotEntry, records: &[(f64, Record)]) -> Self {
        let mut recording = Self::default();
        records
            .iter()
            .for_each(|(time, record)| recording.add(entry, *time, record));
        recording
    }

    pub fn add(&mut self, entry: &RobotEntry, time: f64, record: &Record) {
        let is_news =
            !self.commands.is_empty() && self.fixes.last().is_none_or(|last| last.time < time);
        match record {
            Record::Pose(seen)
                if seen.robot == entry.name && is_news && seen.pose.is_plausible() =>
            {
                self.fixes.push(Fix {
                    time,
                    pose: seen.pose,
                });
                self.lateness.push(seen.late);
            }
            Record::Command(sent) if sent.robot == entry.name => {
                let rest = Motion::default();
                let motion = match sent.command {
                    Command::Drive {
                        speed,
                        turn_rate,
                        leftward,
                    } => Motion {
                        speed,
                        turn_rate,
                        leftward,
                        ..rest
                    },
                    Command::Steer { speed, steering } => Motion {
                        speed,
                        steering,
                        ..rest
                    },
                    Command::Fly { velocity, .. } => Motion {
                        velocity: turned(velocity, entry.frame.heading),
                        ..rest
                    },
                    // In a shift, a robot may be halted and then go on.
                    Command::Stop if self.commands.last().is_some_and(|it| it.1 != rest) => {
                        return self.commands.push((time, rest));
                    }
                    _ => return,
                };
                if let Command::Fly { position, .. } = sent.command {
                    self.first_height.get_or_insert(position[2] + entry.frame.z);
                }
                self.driven_until = time;
                if self.commands.last().is_none_or(|(_, last)| *last != motion) {
                    self.commands.push((time, motion));
                }
            }
            _ => {}
        }
    }

    /// The poses from while it was driven.
    pub(super) fn fixes(&self) -> &[Fix] {
        &self.fixes[..self
            .fixes
            .partition_point(|fix| fix.time <= self.driven_until)]
    }

    pub fn duration(&self) -> f64 {
        let fixes = self.fixes();
        fixes
            .first()
            .zip(fixes.last())
            .map_or(0.0, |(first, last)| last.time - first.time)
    }

    /// The indices of its poses, in consecutive spans of `seconds`. A span may be empty.
    pub(super) fn spans(&self, seconds: f64) -> Vec<std::ops::Range<usize>> {
        let fixes = self.fixes();
        let edge = |count: usize| {
            fixes.partition_point(|fix| fix.time < fixes[0].time + count as f64 * seconds)
        };
        (0..(self.duration() / seconds) as usize)
            .map(|count| edge(count)..edge(count + 1))
            .collect()
    }

    /// How far above its setpoint a flyer was, before it had begun to move.
    pub(super) fn hover_offset(&self) -> Option<f64> {
        let first = self.spans(Identified::SPAN).into_iter().next()?;
        Some(Pose::mean(self.fixes[first].iter().map(|fix| fix.pose))?.z - self.first_height?)
    }

    /// Whether at `time` it had been told to stand for so many seconds.
    pub(super) fn has_rested(&self, time: f64, seconds: f64) -> bool {
        let sent = &self.commands[..self.commands.partition_point(|(sent, _)| *sent <= time)];
        sent.last()
            .is_some_and(|(since, motion)| motion.pace() == 0.0 && time - since >= seconds)
    }

    pub(super) fn most(&self, channel: Channel) -> f64 {
        self.commands
            .iter()
            .map(|(_, motion)| motion.get(channel).abs())
            .fold(0.0, f64::max)
    }

    pub(super) fn jitter(recordings: &[Recording]) -> f64 {
        let mut lateness: Vec<_> = recordings
            .iter()
            .flat_map(|it| it.lateness.clone())
            .collect();
        lateness.sort_by(|a, b| b.total_cmp(a));
        let rank = (STRAGGLERS * lateness.len() as f64) as usize;
        lateness
            .get(rank)
            .copied()
            .unwrap_or_default()
            .clamp(0.0, 5.0)
    }
}
