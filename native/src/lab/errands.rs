//! A shift that ends when each robot has been to one goal.

use std::sync::Arc;

use leeway::mpc::Scheduling;
use tokio::sync::broadcast::Receiver;

use super::companion::Companion;
use super::completion::Goals;
use super::file::Lab;
use super::fleet::Fleet;
use super::foreman::Foreman;
use super::jobs::POLL;
use super::orders::{Happening, Notice, Request, Role};
use super::station::{Cause, Operator};

pub(crate) struct Errands {
    fleet: Fleet,
    /// The robots with goals, and those with none.
    crew: Vec<String>,
    bystanders: Vec<String>,
}

/// Such a shift, once it has begun.
pub(crate) struct Underway {
    foreman: Arc<Foreman>,
    notices: Receiver<Notice>,
    /// The robots that are still on their way.
    open: Vec<String>,
    bystanders: Vec<String>,
}

impl Errands {
    /// `None` if the goals need a whole plan: for more than a pose, or for the last centimetres of room.
    pub fn new(goals: &Goals, lab: &Lab) -> Option<Self> {
        let (errands, lab) = goals.errands(lab)?;
        let crew = goals.names();
        let names = lab.robots.iter().map(|it| it.name.clone());
        let bystanders: Vec<_> = names.filter(|it| !crew.contains(it)).collect();
        let mut fleet = Fleet::new(lab, Scheduling::Background).ok()?;
        for (k, (&(robot, goal), name)) in errands.iter().zip(&crew).enumerate() {
            let is_apart = errands[..k].iter().all(|(other, theirs)| {
                (goal.x - theirs.x).hypot(goal.y - theirs.y)
                    >= fleet.room(robot) + fleet.room(*other)
            });
            if !is_apart {
                return None;
            }
            let robot = name.clone();
            fleet.order(Request::Goal { robot, goal }).ok()?;
        }
        for robot in bystanders.iter().cloned() {
            fleet.order(Request::Leave { robot, gone: false }).ok()?;
        }
        Some(Self {
            fleet,
            crew,
            bystanders,
        })
    }

    pub fn begin(self, companion: &Arc<Companion>) -> Result<Underway, String> {
        let foreman = Foreman::new(companion.clone());
        let notices = foreman.notices.subscribe();
        foreman.employ(
            self.fleet,
            Operator::Terminal,
            companion.with(|station, _| station.stops),
        )?;
        Ok(Underway {
            foreman,
            notices,
            open: self.crew,
            bystanders: self.bystanders,
        })
    }
}

impl Underway {
    /// Waits for their end, and gives a line for each goal that was not reached. Robots that are to go on by
    /// themselves are waited for with so many seconds of `patience`.
    pub fn finish(
        mut self,
        companion: &Companion,
        patience: f64,
        tell: impl Fn(&str),
    ) -> Vec<String> {
        let (mut misses, mut driven) = (Vec::new(), companion.with(|_, now| now));
        while !self.open.is_empty() {
            while let Ok(notice) = self.notices.try_recv() {
                let (event, message) = (notice.event, notice.message);
                if matches!(event, Happening::Done | Happening::Failed) {
                    self.open.retain(|it| Some(it) != notice.robot.as_ref());
                }
                match event {
                    Happening::Stopped => return misses,
                    Happening::Failed => misses.push(message),
                    Happening::Halted | Happening::Uncovered | Happening::Gain => tell(&message),
                    _ => {}
                }
            }
            let (now, unseen) =
                companion.with(|station, now| (now, station.ailments(now, &self.bystanders).pop()));
            if let Some(ailment) = unseen {
                companion.stop(Cause::Obstructed.because(format!(
                    "{ailment} It has no goal, but could be in the way."
                )));
            }
            let overview = self.foreman.overview.borrow().clone().unwrap_or_default();
            let open: Vec<_> = overview
                .robots
                .iter()
                .filter(|it| self.open.contains(&it.name))
                .collect();
            if open.iter().any(|it| it.reason.is_none()) {
                driven = now;
            } else if !open.is_empty()
                && (now - driven > patience || open.iter().all(|it| it.role == Role::Halted))
            {
                misses.extend(open.iter().filter_map(|it| it.reason.clone()));
                companion.stop(
                    open.iter()
                        .find_map(|it| it.fault)
                        .unwrap_or(Cause::NotReady)
                        .because(misses.join("\n")),
                );
                return misses;
            }
            std::thread::sleep(POLL);
        }
        let message = if misses.is_empty() {
            "Every robot is at its goal."
        } else {
            "Every robot has gone as far as it can."
        };
        companion.stop(Cause::Finished.because(message));
        misses
    }
}
