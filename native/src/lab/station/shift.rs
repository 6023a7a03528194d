//! A shift: robots at work under a loop that thinks elsewhere. The station briefs that loop, sends its
//! commands on time, and halts a robot that has a fault or no command.

use std::sync::Arc;

use super::robot::Robot;
use super::{Cause, Operator, Station, Stop, Ticket, Work};
use crate::lab::file::Driver;
use crate::lab::kinematics::{Fix, Motion, Pose};
use crate::lab::log::Record;
use crate::lab::orders::{Notice, Point};
use crate::lab::scan::Scan;

/// The seconds by which a step's command may be late.
pub(crate) const GRACE: f64 = 0.15;
/// The seconds of poses in a briefing.
const RECENT: f64 = 1.5;
/// Reports of people that wait for the next briefing.
const MOST_GLIMPSES: usize = 1000;

pub(super) struct Shift {
    /// One for each robot of the lab.
    posts: Vec<Post>,
    people: Vec<(f64, Vec<Point>)>,
}

#[derive(Default, Clone)]
struct Post {
    /// The next command, and when it is to take effect.
    next: Option<(f64, Motion)>,
    /// While it is driven: when its last command ends.
    until: Option<f64>,
    /// What has halted it since the last briefing.
    fault: Option<Stop>,
}

pub(crate) struct Briefing {
    pub now: f64,
    pub robots: Vec<Bulletin>,
    /// Where trackers saw people, and when.
    pub people: Vec<(f64, Vec<Point>)>,
}

/// What is known of one robot.
pub(crate) struct Bulletin {
    pub fixes: Vec<Fix>,
    pub scan: Option<(f64, Arc<Scan>)>,
    pub fault: Option<Stop>,
    /// Why it cannot be driven now.
    pub ailment: Option<Stop>,
    /// Whether its poses are fresh.
    pub is_seen: bool,
    /// Where it is, if they show that it has stood since it was last halted.
    pub stand: Option<Pose>,
}

/// One step's commands. A robot with none is halted.
pub(crate) struct Decision {
    pub span: [f64; 2],
    pub motions: Vec<Option<Motion>>,
    pub records: Vec<Record>,
}

impl Decision {
    pub fn notices(&self) -> Vec<Notice> {
        let notice = |record: &Record| match record {
            Record::Notice(notice) => Some(notice.clone()),
            _ => None,
        };
        self.records.iter().filter_map(notice).collect()
    }
}

pub(crate) fn late_command(robot: &str) -> Stop {
    Cause::CompanionFault.because(format!("The loop had no command for {robot} in time."))
}

impl Post {
    fn halt(&mut self, now: f64, robot: &mut Robot) {
        if self.until.is_some() {
            robot.halt(now);
        }
        (self.next, self.until) = (None, None);
    }
}

impl Shift {
    pub fn next_step(&self, robots: &[Robot]) -> Option<f64> {
        let dues = self
            .posts
            .iter()
            .zip(robots)
            .filter_map(|(post, robot)| Some(post.next?.0 - robot.lead));
        dues.reduce(f64::min)
    }

    pub fn blame(&mut self, now: f64, index: usize, robot: &mut Robot, fault: Stop) {
        self.posts[index].halt(now, robot);
        self.posts[index].fault = Some(fault);
    }

    /// Fails only if a robot may be driving on, unseen.
    pub fn carry_on(&mut self, now: f64, robots: &mut [Robot]) -> Result<(), Stop> {
        for (index, robot) in robots.iter_mut().enumerate() {
            let Some(until) = self.posts[index].until else {
                continue;
            };
            if let Some(fault) = robot.handicap(now) {
                let is_out_of_reach = [Cause::LinkLost, Cause::StalePose].contains(&fault.cause);
                if is_out_of_reach
                    && robot.entry.driver != Driver::Json
                    && robot.entry.watchdog.is_none()
                {
                    return Err(fault.cause.because(format!("{} The lab file gives it no watchdog, so it may be driving on, and every robot stops.", fault.message)));
                }
                self.blame(now, index, robot, fault);
            } else if now > until - robot.lead + GRACE {
                let fault = late_command(&robot.entry.name);
                self.blame(now, index, robot, fault);
            } else if let Some((from, motion)) = self.posts[index]
                .next
                .take_if(|it| it.0 - robot.lead <= now)
            {
                robot.follow(from, Pose::default(), motion);
            }
        }
        Ok(())
    }
}

impl Station {
    pub fn begin_shift(&mut self, now: f64, operator: Operator) -> Result<(), String> {
        self.supervisor.arm(now, operator)?;
        self.supervisor.run(operator)?;
        let posts = vec![Post::default(); self.robots.len()];
        self.begin(
            now,
            Work::Shift(Shift {
                posts,
                people: Vec::new(),
            }),
        );
        Ok(())
    }

    fn shift(&mut self, ticket: Ticket) -> Option<(&mut Shift, &mut [Robot])> {
        match (self.is_running(ticket), &mut self.work) {
            (true, Some(Work::Shift(shift))) => Some((shift, &mut self.robots)),
            _ => None,
        }
    }

    /// Notes where a tracker sees people.
    pub fn glimpse(&mut self, now: f64, people: Vec<Point>) {
        if let Some((shift, _)) = self
            .shift(self.ticket())
            .filter(|it| it.0.people.len() < MOST_GLIMPSES)
        {
            shift.people.push((now, people));
        }
    }

    /// `None` once that shift has stopped.
    pub fn brief(&mut self, now: f64, ticket: Ticket) -> Option<Briefing> {
        let (shift, robots) = self.shift(ticket)?;
        let bulletin = |(post, robot): (&mut Post, &Robot)| Bulletin {
            fixes: robot.tracker.fixes(now - RECENT, now).copied().collect(),
            scan: robot.scan.clone(),
            fault: post.fault.take(),
            ailment: robot.handicap(now),
            is_seen: robot.ailment(now).is_none(),
            stand: post.until.is_none().then(|| robot.stand(now)).flatten(),
        };
        Some(Briefing {
            now,
            robots: shift.posts.iter_mut().zip(&*robots).map(bulletin).collect(),
            people: std::mem::take(&mut shift.people),
        })
    }

    pub fn carry_out(&mut self, now: f64, ticket: Ticket, decision: Decision) {
        // The last step's commands go first.
        self.tick(now);
        let Some((shift, robots)) = self.shift(ticket) else {
            return;
        };
        let [from, until] = decision.span;
        for ((post, robot), motion) in shift.posts.iter_mut().zip(robots).zip(decision.motions) {
            // The loop has not heard of a fault that came while it thought.
            match motion.filter(|_| post.fault.is_none()) {
                Some(motion) => {
                    if post.until.is_none() {
                        robot.engage(now);
                    }
                    (post.next, post.until) = (Some((from, motion)), Some(until));
                }
                None => post.halt(now, robot),
            }
        }
        decision
            .records
            .into_iter()
            .for_each(|it| self.record(now, it));
        self.tick(now);
    }
}
