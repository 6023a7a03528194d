//! One robot: its link, its pose, and the course of its duties.

use std::sync::Arc;

use leeway::scenario::Named;
use schemars::JsonSchema;
use serde::Serialize;

use super::STANDING;
use super::clock::RobotClock;
use super::duty::Duty;
use super::pulses::Pulses;
use super::tracker::Tracker;
use crate::lab::file::{Driver, RobotEntry, Safety};
use crate::lab::kinematics::{Motion, Pose};
use crate::lab::protocol::{Command, Order};
use crate::lab::scan::Scan;
use crate::lab::stop::{Cause, Stop};

/// The least seconds for which a stop is repeated, since any one message can be lost.
const BRAKE_TIME: f64 = 1.0;
/// Metres below which a flyer counts as standing on the floor.
pub(super) const FLOOR_CLEARANCE: f64 = 0.1;
/// The shortest take-off or landing, in seconds.
const BRIEFEST_CLIMB: f64 = 1.0;
/// Seconds allowed, beyond its duration, for a take-off or landing to begin and settle.
const CLIMB_GRACE: f64 = 0.5;

/// Seconds from arming a Crazyflie to its take-off. Its firmware drops one that comes while the motors
/// spin up.
pub(crate) const SPIN_UP: f64 = 0.5;

/// The seconds by which poses may be late while that has not been measured. They come off the life of each command.
const UNKNOWN_DELAY: f64 = 0.5;
/// A scan that seems to be from so many seconds ahead is stamped by another clock.
const LATEST_SCAN: f64 = 1.0;

/// A pose as a driver delivers it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sample {
    /// On the robot's clock, if it has one.
    pub stamp: Option<f64>,
    /// In the robot's frame, if it could be read.
    pub pose: Option<Pose>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Health {
    Offline,
    NoPose,
    BadPose,
    StalePose,
    Good,
}

/// Says so if a flyer that should stand on the floor does not.
pub(super) fn off_floor(name: &str, Pose { z, .. }: Pose) -> Option<String> {
    (z.abs() > FLOOR_CLEARANCE).then(|| {
        format!("{name} is not on the floor, but at z = {z:.2}. Land it, or correct its frame.")
    })
}

pub(super) struct Robot {
    pub entry: RobotEntry,
    safety: Safety,
    pub tracker: Tracker,
    clock: Option<RobotClock>,
    linked: bool,
    bad_pose: bool,
    /// The last thing that went wrong with the link or the robot.
    pub trouble: Option<String>,
    /// Armed, and not yet seen at rest after a stop or a landing.
    engaged: bool,
    /// When it was last told to brake or land.
    halted: f64,
    duty: Duty,
    /// The inputs of the present step.
    pub inputs: Named<f64>,
    /// How far ahead commands are dated: the entry's lead, unless that is being measured.
    pub lead: f64,
    lifetime: f64,
    pub pulses: Pulses,
    /// The newest, with its time; and what was wrong with any since.
    pub scan: Option<(f64, Arc<Scan>)>,
    bad_scan: Option<String>,
    /// When the duty takes effect, until it has been sent once.
    unsent: Option<f64>,
    sent: f64,
    answered: f64,
}

impl Robot {
    pub fn new(entry: RobotEntry, safety: Safety) -> Self {
        Self {
            tracker: Tracker::new(!entry.flies()),
            inputs: Named::new(),
            lead: entry.lead,
            lifetime: safety.command_lifetime,
            pulses: Pulses::default(),
            scan: None,
            bad_scan: None,
            entry,
            safety,
            clock: None,
            linked: false,
            bad_pose: false,
            trouble: None,
            engaged: false,
            halted: f64::NEG_INFINITY,
            duty: Duty::Free,
            unsent: None,
            sent: f64::NEG_INFINITY,
            answered: f64::NEG_INFINITY,
        }
    }

    /// A robot that comes back may still be obeying the last thing it heard.
    pub fn link(&mut self, now: f64) {
        (self.linked, self.bad_pose, self.clock, self.trouble) = (true, false, None, None);
        if self.engaged && self.entry.flies() {
            self.land(now);
        } else {
            self.halt(now);
        }
    }

    pub fn unlink(&mut self, reason: String) {
        (self.linked, self.trouble) = (false, Some(reason));
        // Braking begins again with each link, so one that keeps failing would never let it end.
        if matches!(self.duty, Duty::Brake { .. }) {
            self.duty = Duty::Free;
        }
    }

    /// True if the sample is a new, usable pose.
    pub fn observe(&mut self, now: f64, sample: Sample) -> bool {
        let stamp = sample.stamp.unwrap_or(now);
        let pose = sample
            .pose
            .filter(|pose| pose.is_plausible() && stamp.abs() < 1e11);
        self.bad_pose = pose.is_none();
        let Some(pose) = pose else { return false };
        if self
            .clock
            .as_mut()
            .is_some_and(|clock| !clock.advance(now, stamp))
        {
            return false;
        }
        let offset = self
            .clock
            .get_or_insert(RobotClock::new(now, stamp))
            .offset();
        let mut pose = self.entry.frame.to_scene(pose);
        if !self.entry.flies() {
            pose.z = 0.0;
        }
        self.tracker.observe(stamp + offset, pose);
        true
    }

    pub fn look(&mut self, now: f64, stamp: Option<f64>, scan: Result<Scan, String>) {
        let time = stamp
            .zip(self.clock)
            .map_or(now, |(stamp, clock)| stamp + clock.offset());
        match scan {
            Ok(_) if (time - now).abs() > self.safety.pose_timeout.max(LATEST_SCAN) => {
                self.bad_scan = Some(format!(
                    "its scans are stamped {:.1} s off its poses; stamp both by one clock",
                    (time - now).abs()
                ));
            }
            Ok(scan) => (self.scan, self.bad_scan) = (Some((time.min(now), scan.into())), None),
            Err(reason) => self.bad_scan = Some(reason),
        }
    }

    /// Why the loop cannot drive it, if it cannot.
    pub fn handicap(&self, now: f64) -> Option<Stop> {
        self.ailment(now).or_else(|| {
            let (name, timeout) = (&self.entry.name, self.entry.lidar.as_ref()?.timeout);
            let message = match (&self.scan, &self.bad_scan) {
                (Some((time, _)), _) if now - time <= timeout => return None,
                (_, Some(reason)) => format!("{name} cannot see: {reason}."),
                (Some(_), None) => format!("The scan of {name} is more than {timeout} s old."),
                (None, None) => format!("{name} has sent no scan."),
            };
            Some(Cause::StaleScan.because(message))
        })
    }

    /// Where it is, if its poses show that it has stood since it was last halted.
    pub fn stand(&self, now: f64) -> Option<Pose> {
        let stands = self.health(now) == Health::Good && self.tracker.is_still(self.halted);
        stands.then(|| self.tracker.mean(0.6 * STANDING))?
    }

    /// Has its commands follow what was identified of it, or else assume nothing.
    pub fn trust_model(&mut self, is_trusted: bool) {
        let model = self.entry.model.as_ref().filter(|_| is_trusted);
        self.pulses.least_speed = model.and_then(|it| it.least_speed).unwrap_or(0.0);
        (self.lead, self.lifetime) = match is_trusted {
            true => (self.entry.lead, self.safety.command_lifetime),
            false => (0.0, self.safety.command_lifetime + UNKNOWN_DELAY),
        };
    }

    /// Stands ready for a loop's commands.
    pub fn engage(&mut self, now: f64) {
        self.trust_model(true);
        self.prepare(now, self.pose(now));
    }

    pub fn health(&self, now: f64) -> Health {
        match self.tracker.newest {
            _ if !self.linked => Health::Offline,
            _ if self.bad_pose => Health::BadPose,
            Some(fix) if self.clock.is_some() => match now - fix.time > self.safety.pose_timeout {
                true => Health::StalePose,
                false => Health::Good,
            },
            _ => Health::NoPose,
        }
    }

    /// Why the robot cannot be driven, if it cannot.
    pub fn ailment(&self, now: f64) -> Option<Stop> {
        let (name, timeout) = (&self.entry.name, self.safety.pose_timeout);
        Some(match self.health(now) {
            Health::Good => return None,
            Health::Offline => Cause::LinkLost.because(match &self.trouble {
                Some(trouble) => format!("There is no link to {name}: {trouble}."),
                None => format!("{name} has not connected."),
            }),
            Health::NoPose => Cause::StalePose.because(match self.entry.url {
                Some(_) => format!("{name} has sent no pose. {}", self.entry.pose_advice()),
                None => format!("{name} has sent no pose."),
            }),
            Health::BadPose => Cause::BadPose.because(format!(
                "The pose of {name} is not a finite position and heading."
            )),
            Health::StalePose => Cause::StalePose
                .because(format!("The pose of {name} is more than {timeout} s old.")),
        })
    }

    pub fn is_taking_off(&self) -> bool {
        matches!(self.duty, Duty::TakeOff { .. })
    }

    pub fn is_free(&self) -> bool {
        self.duty == Duty::Free
    }

    /// Whether its stop has had its time, and its poses have not shown it at rest.
    pub fn may_be_moving(&self, now: f64) -> bool {
        self.engaged
            && match self.duty {
                Duty::Brake { until } => now >= until,
                duty => duty == Duty::Free,
            }
    }

    /// Whether waiting for it is of no use: it is sent nothing, or braked where it cannot be seen.
    pub fn is_settled(&self, now: f64) -> bool {
        self.is_free() || (self.may_be_moving(now) && self.health(now) != Health::Good)
    }

    /// Whether a stop can still get to it. The commands of one that calls in expire by themselves.
    pub fn is_worth_waiting_for(&self) -> bool {
        self.engaged && (self.linked || self.entry.url.is_some())
    }

    fn shows_rest(&self, now: f64) -> bool {
        let is_down = self
            .tracker
            .newest
            .is_some_and(|fix| fix.pose.z < FLOOR_CLEARANCE);
        self.health(now) == Health::Good && is_down && self.tracker.is_still(self.halted)
    }

    /// Stands ready at `start`, after taking off if need be.
    pub fn prepare(&mut self, now: f64, start: Pose) {
        (self.engaged, self.trouble) = (true, None);
        let at = Pose {
            heading: self.pose(now).heading,
            ..start
        };
        if !self.entry.flies() {
            return self.wait(now, at);
        }
        let duration = self.climb_time(at.z);
        let spin_up = SPIN_UP * f64::from(self.entry.driver == Driver::Crazyswarm);
        self.assign(
            now,
            Duty::TakeOff {
                until: now + spin_up + duration + CLIMB_GRACE,
                duration,
                to: at,
            },
        );
    }

    pub fn wait(&mut self, from: f64, at: Pose) {
        self.assign(from, Duty::Wait { at });
    }

    pub fn follow(&mut self, from: f64, at: Pose, motion: Motion) {
        self.assign(from, Duty::Follow { from, at, motion });
    }

    /// Brakes, or holds and then lands.
    pub fn halt(&mut self, now: f64) {
        let at = self.pose(now);
        match self.duty {
            _ if !self.entry.flies() => self.assign(
                now,
                Duty::Brake {
                    until: now + BRAKE_TIME,
                },
            ),
            Duty::Free | Duty::Hold { .. } | Duty::Land { .. } => {}
            _ if at.z < FLOOR_CLEARANCE => self.land(now),
            _ => self.assign(
                now,
                Duty::Hold {
                    until: now + self.safety.hold_time,
                    at,
                },
            ),
        }
    }

    /// Moves on from a duty whose time is up.
    pub fn advance(&mut self, now: f64) {
        match self.duty {
            Duty::TakeOff { until, to, .. } if now >= until => self.wait(now, to),
            Duty::Hold { until, .. } if now >= until => self.land(now),
            Duty::Land { until, .. } if now >= until => self.duty = Duty::Free,
            // Zeros go on for as long as it may be moving.
            Duty::Brake { until } if now >= until && (!self.engaged || self.shows_rest(now)) => {
                (self.engaged, self.duty) = (false, Duty::Free);
            }
            Duty::Free if self.engaged && self.shows_rest(now) => self.engaged = false,
            _ => {}
        }
    }

    /// The order to send now, if one is due: a new duty at once, an answer to each pose up to
    /// four times the command rate, and else a repeat at that rate.
    pub fn order(&mut self, now: f64, new_pose: bool) -> Option<Order> {
        let period = 1.0 / self.safety.command_rate;
        let answers = new_pose && now - self.answered >= period / 4.0;
        if !self.linked || !(self.unsent.is_some() || answers || now - self.sent >= period) {
            return None;
        }
        let lead = match self.duty {
            Duty::Follow { .. } | Duty::Wait { .. } => self.lead,
            _ => 0.0,
        };
        let from = self.unsent.take().unwrap_or(now + lead);
        let mut command = self.duty.command(
            &self.entry,
            &self.inputs,
            from,
            (now - self.sent).min(period),
        )?;
        if let Command::Drive { speed, .. } | Command::Steer { speed, .. } = &mut command {
            *speed = self
                .pulses
                .speed(*speed, (now - self.sent).min(2.0 * period), period);
        }
        self.sent = now;
        if answers {
            self.answered = now;
        }
        // Before the first pose only `stop` and `land` are sent, and their times do not matter.
        let (offset, pose_time) = self
            .clock
            .map_or((now, 0.0), |clock| (clock.offset(), clock.newest_stamp));
        let until = now + lead + self.lifetime;
        Some(Order {
            command,
            from: from - offset,
            until: until - offset,
            pose_time,
        })
    }

    fn land(&mut self, now: f64) {
        let duration = self.climb_time(self.pose(now).z);
        self.assign(
            now,
            Duty::Land {
                until: now + duration + CLIMB_GRACE,
                duration,
            },
        );
    }

    fn assign(&mut self, from: f64, duty: Duty) {
        let motion = match duty {
            Duty::Follow { motion, .. } => motion,
            _ => Motion::default(),
        };
        if matches!(duty, Duty::Brake { .. } | Duty::Land { .. }) {
            self.halted = from;
        }
        self.tracker.command(from, motion);
        (self.duty, self.unsent) = (duty, Some(from));
    }

    fn pose(&self, now: f64) -> Pose {
        self.tracker.state(now).unwrap_or_default().pose
    }

    /// Bounded, so that one wild pose cannot stretch a landing without end.
    fn climb_time(&self, height: f64) -> f64 {
        (height / self.safety.climb_speed).clamp(BRIEFEST_CLIMB, 30.0)
    }
}
