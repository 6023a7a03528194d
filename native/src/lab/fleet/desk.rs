//! Checking requests, and acting on them.

use leeway::{Error, input};

use super::member::{Standing, not_at_rest};
use super::{Fleet, STEP};
use crate::lab::orders::{Happening, Place, Request, are_plausible};

const MOST_STOPS: usize = 100;
/// In the whole queue.
const MOST_QUEUED_STOPS: usize = 2000;
const LONGEST_WAIT: f64 = 86_400.0;

impl Fleet {
    /// Gives the number of the task that it made, if it made one.
    pub fn order(&mut self, request: Request) -> Result<Option<u64>, Error> {
        let unknown = |task| {
            Error::new(
                "task",
                format!("there is no task {task}"),
                "Give the number of one that is queued or being done.",
            )
        };
        match request {
            Request::Task {
                stops,
                robot,
                patrol,
            } => return self.queue_task(stops, robot, patrol).map(Some),
            Request::Goal { robot, goal } => return self.send_at_once(robot, goal).map(Some),
            Request::Cancel { task } => self
                .notices
                .push(self.queue.cancel(task).ok_or_else(|| unknown(task))?),
            Request::Hurry { task } => self.queue.hurry(task).ok_or_else(|| unknown(task))?,
            Request::Join { robot } => {
                let index = self.worker(&robot)?;
                if self.members[index].driven().is_none() {
                    self.members[index].standing = Standing::Waiting(not_at_rest(&robot));
                }
            }
            Request::Leave { robot, gone } => {
                let (index, reason) = (self.member(&robot)?, format!("{robot} has left work."));
                self.notices
                    .push(Happening::Left.said(Some(&robot), &reason));
                self.members[index].release(self.from, STEP, Standing::Off { reason, gone });
                self.must_regroup = true;
            }
            // The foreman answers these itself.
            Request::Beat {} | Request::Start {} | Request::Stop {} | Request::People { .. } => {}
        }
        Ok(None)
    }

    fn queue_task(
        &mut self,
        stops: Vec<Place>,
        robot: Option<String>,
        patrol: bool,
    ) -> Result<u64, Error> {
        let fewest = 1 + usize::from(patrol);
        if !(fewest..=MOST_STOPS).contains(&stops.len()) {
            return Err(Error::new(
                "stops",
                format!("there are {}", stops.len()),
                format!("Give from {fewest} to {MOST_STOPS}."),
            ));
        }
        let worker = robot.as_deref().map(|it| self.worker(it)).transpose()?;
        for (index, stop) in stops.iter().enumerate() {
            self.check(&format!("stops[{index}]"), stop, worker)?;
        }
        Ok(self.queue.add(stops, robot, patrol, &mut self.notices))
    }

    fn send_at_once(&mut self, robot: String, goal: Place) -> Result<u64, Error> {
        let index = self.worker(&robot)?;
        self.check("goal", &goal, Some(index))?;
        let member = &mut self.members[index];
        if let Standing::Off { reason, .. } | Standing::Halted(reason) = &member.standing {
            let reason = reason.trim_end_matches('.');
            return Err(Error::new("robot", reason, "Tell it to join first."));
        }
        self.notices.extend(self.queue.relieve(index));
        // An earlier goal may not have been taken up yet.
        self.notices
            .extend(member.goal.and_then(|it| self.queue.cancel(it)));
        let task = self
            .queue
            .add(vec![goal], Some(robot), false, &mut self.notices);
        self.queue.hurry(task);
        member.goal = Some(task);
        Ok(task)
    }

    fn member(&self, name: &str) -> Result<usize, Error> {
        self.lab.robot(name).ok_or_else(|| {
            input::unknown_name(
                "robot",
                "robot",
                name,
                self.lab.robots.iter().map(|it| &it.name),
            )
        })
    }

    /// One that the loop can drive.
    fn worker(&self, name: &str) -> Result<usize, Error> {
        let index = self.member(name)?;
        self.unfit[index].clone().map_or(Ok(index), Err)
    }

    /// Fails unless the robot, or else the smallest, can stand at a place, and the queue can take it.
    fn check(&self, field: &str, place: &Place, robot: Option<usize>) -> Result<(), Error> {
        let room = robot.map_or(self.least_room, |it| self.members[it].room);
        let queued: usize = self.queue.tasks().map(|it| it.stops.len()).sum();
        if !are_plausible(&[place.x, place.y, place.heading.unwrap_or(0.0)]) {
            let cure = "Give metres and radians in the scene.";
            Err(Error::new(field, "this is no place", cure))
        } else if !(0.0..=LONGEST_WAIT).contains(&place.wait) {
            Err(Error::new(
                format!("{field}.wait"),
                format!("{} is out of range", place.wait),
                format!("Give from 0 to {LONGEST_WAIT} seconds."),
            ))
        } else if self.chart.clearance(place.point()) < room {
            let [x, y] = place.point();
            Err(Error::new(
                field,
                format!("{x:.2}, {y:.2} is in or near a wall, or beyond the floor"),
                format!("Keep {room:.2} m clear all round."),
            ))
        } else if queued >= MOST_QUEUED_STOPS {
            Err(Error::new(
                "",
                format!("the queue is full, with {MOST_QUEUED_STOPS} stops"),
                "Wait until some are done, or cancel some.",
            ))
        } else {
            Ok(())
        }
    }
}
