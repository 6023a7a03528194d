//! One robot's part in a shift: whether it is driven, and wherever it may be while it is not.

use std::collections::VecDeque;
use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use leeway::mpc::{Intention, State};
use leeway::scenario::Mover;

use super::odometer::{Odometer, sensor_errors};
use crate::lab::file::{Lab, Lapse, RobotEntry};
use crate::lab::geometry::apart;
use crate::lab::kinematics::{Channel, Pose, wrap};
use crate::lab::orders::{Disc, Happening, Notice, Place, Point};
use crate::lab::scan::Scan;
use crate::lab::station::{Bulletin, Cause, Stop};

/// The metres that it keeps clear beyond what the proof needs, so that it can move on after a small surprise.
const BERTH: f64 = 0.03;
/// The metres that are kept from one that is not driven, beyond its sensor's error.
const PARKED_BERTH: f64 = 0.05;
/// A larger jump in metres is a fault, and so are so many within so many seconds.
const LARGEST_JUMP: f64 = 0.3;
const MOST_JUMPS: usize = 4;
const JUMP_MEMORY: f64 = 30.0;
/// The share by which a gain may drift before that is seen. The noise bounds hold it.
const DRIFT: f64 = 0.03;
/// The gains, over those identified, that its model follows.
const GAINS: [f64; 2] = [0.5, 1.5];
/// The m/s at which a robot may reverse that cannot see behind it. Feedback needs some.
const BLIND_REVERSE: f64 = 0.03;

pub(super) struct Member {
    /// With its gains as they are now.
    pub entry: RobotEntry,
    pub standing: Standing,
    /// The radius that a place must have free for it to stand there.
    pub room: f64,
    /// What last halted it.
    pub fault: Option<Cause>,
    /// The last task that it was given as a goal.
    pub goal: Option<u64>,
    /// While it is not driven: wherever it may be, unless it is being moved.
    pub parked: Option<Disc>,
    pub moved: Option<Mover>,
    /// Of its speed and its turn rate, over those identified.
    pub gains: [f64; 2],
    /// The share by which they last changed.
    drift: f64,
    /// When it jumped, and a disc that holds it unless the last was a large one.
    jumps: VecDeque<f64>,
    before_jump: Option<Disc>,
}

pub(super) enum Standing {
    /// It has left, or the loop cannot drive it.
    Off {
        reason: String,
        /// Whether it has been taken off the floor.
        gone: bool,
    },
    /// It joins once it is seen at rest.
    Waiting(String),
    /// It stands until it is told to join.
    Halted(String),
    Driven(Box<Driven>),
}

pub(super) struct Driven {
    pub odometer: Odometer,
    /// The goal that the loop has for it.
    pub destination: Place,
    pub has_task: bool,
    /// Whether a thing covers its task's next stop.
    pub is_barred: bool,
    pub steps: usize,
    pub proof: State,
    pub intention: Option<Intention>,
    /// The steps in a row with no proof; and where it gave up its berth, if it has.
    pub unproved: usize,
    pub cramped: Option<Point>,
    sees_behind: bool,
}

fn lapse(cause: Cause) -> Option<Lapse> {
    Some(match cause {
        Cause::LinkLost => Lapse::LinkLost,
        Cause::StalePose => Lapse::StalePose,
        Cause::BadPose => Lapse::BadPose,
        Cause::StaleScan => Lapse::StaleScan,
        Cause::PoseJump => Lapse::PoseJump,
        _ => return None,
    })
}

pub(super) fn not_at_rest(name: &str) -> String {
    format!("{name} has not been seen at rest.")
}

impl Member {
    pub fn new(entry: RobotEntry) -> Self {
        Self {
            room: entry.radius,
            entry,
            standing: Standing::Waiting(String::new()),
            fault: None,
            goal: None,
            parked: None,
            moved: None,
            gains: [1.0; 2],
            drift: 0.0,
            jumps: VecDeque::new(),
            before_jump: None,
        }
    }

    pub fn driven(&self) -> Option<&Driven> {
        match &self.standing {
            Standing::Driven(driven) => Some(driven),
            _ => None,
        }
    }

    pub fn driven_mut(&mut self) -> Option<&mut Driven> {
        match &mut self.standing {
            Standing::Driven(driven) => Some(driven),
            _ => None,
        }
    }

    /// Its entry as the loop plans it.
    pub fn as_planned(&self) -> RobotEntry {
        let mut entry = self.entry.clone();
        entry.axle.get_or_insert(2.0 * entry.radius);
        // A wall that its lidar puts a little nearer than the map does must not bar its way.
        let sight = entry
            .lidar
            .as_ref()
            .map_or(0.0, |it| it.error + SQRT_2 * sensor_errors(&self.entry)[0]);
        entry.body.take_if(|_| entry.lidar.is_some());
        if self.driven().is_none_or(|it| it.cramped.is_none()) {
            entry.radius += BERTH + sight;
        }
        if let Some([low, _]) = entry
            .limits
            .speed
            .as_mut()
            .filter(|_| self.driven().is_some_and(|it| !it.sees_behind))
        {
            *low = low.max(-BLIND_REVERSE);
        }
        for (axis, stray) in entry.model.iter_mut().flat_map(|it| &mut it.noise) {
            match axis.as_str() {
                "along" => stray.slip += DRIFT + 0.5 * self.drift,
                "heading" => stray.spin += DRIFT + 0.5 * self.drift,
                _ => {}
            }
        }
        entry
    }

    fn disc(&self, pose: Pose, more: f64) -> Disc {
        let error = sensor_errors(&self.entry)[0];
        let radius = self.entry.radius + 2.0 * error + PARKED_BERTH + more;
        Disc::new(pose.point(), radius)
    }

    /// A disc that holds it at a time, if that is known.
    pub fn body(&self, time: f64) -> Option<Disc> {
        self.driven()
            .map(|it| self.disc(it.odometer.pose(time), 0.0))
            .or(self.parked)
            .or(self.moved.as_ref().map(Disc::holding))
    }

    /// The m/s by which its tasks are reckoned.
    pub fn speed(&self) -> f64 {
        let model = self.entry.model.as_ref();
        let motor = model.and_then(|it| it.motors.get("speed"));
        motor.map_or(1.0, |it| it.gain * it.most)
    }

    /// Drives it no more. It may go on for so many `seconds` before it brakes.
    pub fn release(&mut self, now: f64, seconds: f64, standing: Standing) {
        if let Some(Driven { odometer, .. }) = self.driven() {
            let motors = self.entry.model.iter().flat_map(|it| it.motors.values());
            let braking = motors
                .map(|it| it.lag + 0.5 * odometer.pace() / it.accel)
                .fold(0.0, f64::max);
            self.parked = Some(self.disc(
                odometer.pose(now),
                odometer.pace() * (seconds + self.entry.lead + braking),
            ));
        }
        self.standing = standing;
    }

    /// Halts it for a fault, to go on by itself if the lab allows that. A late command is no fault of its own.
    pub fn halt(&mut self, now: f64, lab: &Lab, fault: Stop) -> Notice {
        let resumes = fault.cause == Cause::CompanionFault
            || lapse(fault.cause).is_some_and(|it| lab.resume.contains(&it));
        let unheard = match fault.cause {
            Cause::LinkLost | Cause::StalePose => {
                lab.safety.pose_timeout + self.entry.watchdog.unwrap_or(lab.safety.command_lifetime)
            }
            _ => 0.0,
        };
        let reason = fault.message.clone();
        let (standing, sequel) = match resumes {
            true => (
                Standing::Waiting(reason),
                "It goes on once it is seen at rest.",
            ),
            false => (Standing::Halted(reason), "It does not go on by itself."),
        };
        self.release(now, unheard, standing);
        self.fault = Some(fault.cause);
        Happening::Halted.said(
            Some(&self.entry.name),
            format!("{} {sequel}", fault.message),
        )
    }

    /// Takes in the news of one step. True if the loop must plan it anew, or begin or cease to.
    pub fn update(
        &mut self,
        now: f64,
        lab: &Lab,
        news: &Bulletin,
        notices: &mut Vec<Notice>,
    ) -> bool {
        let was_driven = self.driven().is_some();
        if let Some(fault) = news
            .fault
            .clone()
            .filter(|_| matches!(self.standing, Standing::Driven(_) | Standing::Waiting(_)))
        {
            notices.push(self.halt(now, lab, fault));
        }
        let has_drifted = self.follow(now, lab, news, notices);
        if !was_driven {
            self.watch(now, news);
            self.join(now, lab, news, notices);
        }
        has_drifted || was_driven != self.driven().is_some()
    }

    /// Holds a driven robot's poses against its commands. True if its gains have changed.
    fn follow(&mut self, now: f64, lab: &Lab, news: &Bulletin, notices: &mut Vec<Notice>) -> bool {
        let Standing::Driven(driven) = &mut self.standing else {
            return false;
        };
        if let Err(jump) = driven.odometer.take_in(&self.entry, &news.fixes) {
            notices.push(self.stop_for_jump(now, lab, jump));
            return false;
        }
        let Some((channel, drift)) = driven.odometer.take_drift(&self.entry) else {
            return false;
        };
        notices.push(self.change_gain(channel, drift));
        true
    }

    fn stop_for_jump(&mut self, now: f64, lab: &Lab, [metres, radians]: [f64; 2]) -> Notice {
        let message = format!(
            "The pose of {} is {metres:.2} m and {radians:.2} rad from where its commands led.",
            self.entry.name
        );
        self.jumps.retain(|&it| it > now - JUMP_MEMORY);
        self.jumps.push_back(now);
        if self.jumps.len() >= MOST_JUMPS {
            self.jumps.clear();
            let message =
                format!("{message} That keeps happening, so something may be holding it.");
            return self.halt(now, lab, Cause::LeftTube.because(message));
        }
        self.release(now, 0.0, Standing::Waiting(message.clone()));
        if let Some(parked) = &mut self.parked {
            let reach = parked.radius - self.entry.radius + LARGEST_JUMP;
            self.before_jump = Some(Disc::new(parked.centre(), reach));
            parked.radius += metres;
        }
        let message = format!("{message} It stops, for a new start.");
        Happening::Halted.said(Some(&self.entry.name), message)
    }

    /// Scales the gain of a `channel`, and of those like it, by one plus its `drift`.
    fn change_gain(&mut self, channel: Channel, drift: f64) -> Notice {
        let gain = &mut self.gains[usize::from(channel.is_angular())];
        let factor = (*gain * (1.0 + drift)).clamp(GAINS[0], GAINS[1]) / *gain;
        (*gain, self.drift) = (*gain * factor, (factor - 1.0).abs());
        let channels = self.entry.drive().channels().iter();
        if let Some(model) = &mut self.entry.model {
            for alike in channels.filter(|it| it.is_angular() == channel.is_angular()) {
                model.motors[alike.name()].gain *= factor;
            }
        }
        let (name, motor, percent) = (&self.entry.name, channel.name(), 100.0 * *gain);
        let message = format!("The {motor} of {name} is now {percent:.0}% of what was identified.");
        Happening::Gain.said(Some(name), message)
    }

    /// Keeps track of one that is not driven.
    fn watch(&mut self, now: f64, news: &Bulletin) {
        let (was_moved, speed) = (self.moved.take().is_some(), self.entry.top_speed());
        let Some(fix) = news.fixes.last() else { return };
        let holds = |disc: &Disc, pose: Pose, slack: f64| {
            apart(disc.centre(), pose.point()) + slack <= disc.radius
        };
        match news.stand {
            _ if !news.is_seen && matches!(self.standing, Standing::Off { gone: true, .. }) => {
                self.parked = None
            }
            _ if !news.is_seen && was_moved => {
                self.parked = Some(self.disc(fix.pose, speed * (now - fix.time).min(1.0)))
            }
            _ if !news.is_seen => {}
            Some(pose) => {
                // Each change of an obstacle has the loop check every way again.
                let disc = self.disc(pose, 0.0);
                let slack = disc.radius - 0.5 * PARKED_BERTH - sensor_errors(&self.entry)[0];
                let will_do = |it: &Disc| it.radius == disc.radius && holds(it, pose, slack);
                self.parked = self.parked.filter(will_do).or(Some(disc));
            }
            None if self
                .parked
                .is_some_and(|it| holds(&it, fix.pose, self.entry.radius)) => {}
            None => {
                let mut mover = Mover::new(fix.pose.point(), speed);
                (mover.name, mover.radius) = (Some(self.entry.name.clone()), self.entry.radius);
                mover.position_error = self
                    .disc(fix.pose, speed * (now - fix.time + self.entry.lead))
                    .radius
                    - self.entry.radius;
                (self.parked, self.moved) = (None, Some(mover));
            }
        }
    }

    fn join(&mut self, now: f64, lab: &Lab, news: &Bulletin, notices: &mut Vec<Notice>) {
        let (Standing::Waiting(reason), name) = (&mut self.standing, &self.entry.name) else {
            return;
        };
        let Some(pose) = news.stand.filter(|_| news.ailment.is_none()) else {
            let ailment = news.ailment.as_ref();
            *reason = ailment.map_or_else(|| not_at_rest(name), |it| it.message.clone());
            return;
        };
        let is_far = |it: &Disc| apart(it.centre(), pose.point()) > it.radius;
        if self.before_jump.take().is_some_and(|it| is_far(&it))
            && !lab.resume.contains(&Lapse::PoseJump)
        {
            let fault = Cause::PoseJump.because(format!(
                "The pose of {name} has jumped by more than {LARGEST_JUMP} m."
            ));
            return notices.push(self.halt(now, lab, fault));
        }
        let mount = self.entry.lidar.as_ref().map(|it| it.mount.heading);
        let is_blind_behind = |(scan, mount): (&(f64, Arc<Scan>), f64)| {
            scan.1
                .rays()
                .any(|(bearing, range)| range == 0.0 && wrap(bearing + mount).abs() > 0.6 * PI)
        };
        notices.push(Happening::Joined.said(Some(name), format!("{name} is at work.")));
        (self.parked, self.moved, self.fault) = (None, None, None);
        self.standing = Standing::Driven(Box::new(Driven {
            odometer: Odometer::new(now, pose),
            destination: Place::at(pose.point()),
            has_task: false,
            is_barred: false,
            steps: 0,
            proof: State::Planned,
            intention: None,
            unproved: 0,
            cramped: None,
            sees_behind: !news.scan.as_ref().zip(mount).is_some_and(is_blind_behind),
        }));
    }
}
