//! Checking requests, and acting on them.

use leeway::{Error, input};

use super::member::Standing;
use super::{Fleet, STEP};
use crate::lab::orders::{Happening, Place, Request};

const MOST_STOPS: usize = 100;
/// In the whole queue.
const MOST_QUEUED_STOPS: usize = 2000;
const FARTHEST: f64 = 1e6;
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
            } => {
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
                return Ok(Some(self.queue.add(
                    stops,
                    robot,
                    patrol,
                    &mut self.notices,
                )));
            }
            Request::Goal { robot, goal } => {
                let index = self.worker(&robot)?;
                self.check("goal", &goal, Some(index))?;
                if let Standing::Off(reason, _) | Standing::Halted(reason) =
                    &self.members[index].standing
                {
                    return Err(Error::new(
                        "robot",
                        reason.trim_end_matches('.'),
                        "Tell it to join first.",
                    ));
                }
                self.notices.extend(self.queue.relieve(index));
                // An earlier goal may not have been taken up yet.
                self.notices.extend(
                    self.members[index]
                        .goal
                        .and_then(|it| self.queue.cancel(it)),
                );
                let task = self
                    .queue
                    .add(vec![goal], Some(robot), false, &mut self.notices);
                self.queue.hurry(task);
                self.members[index].goal = Some(task);
                return Ok(Some(task));
            }
            Request::Cancel { task } => self
                .notices
                .push(self.queue.cancel(task).ok_or_else(|| unknown(task))?),
            Request::Hurry { task } => self.queue.hurry(task).ok_or_else(|| unknown(task))?,
            Request::Join { robot } => {
                let index = self.worker(&robot)?;
                if self.members[index].driven().is_none() {
                    self.members[index].standing =
                        Standing::Waiting(format!("{robot} has not been seen at rest."));
                }
            }
            Request::Leave { robot, gone } => {
                let (index, message) = (self.member(&robot)?, format!("{robot} has left work."));
                self.members[index].release(self.from, STEP, Standing::Off(message.clone(), gone));
                self.is_regrouped = true;
                self.notices
                    .push(Happening::Left.said(Some(&robot), message));
            }
            Request::Beat {} | Request::Start {} | Request::Stop {} | Request::People { .. } => {}
        }
        Ok(None)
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

    /// Fails unless the robot, or else the smallest, can stand at a place.
    fn check(&self, field: &str, place: &Place, robot: Option<usize>) -> Result<(), Error> {
        let room = robot.map_or(self.least_room, |it| self.members[it].room);
        let (field, message, cure): (String, String, String) =
            if [place.x, place.y, place.heading.unwrap_or(0.0)]
                .iter()
                .any(|it| it.is_nan() || it.abs() > FARTHEST)
            {
                (
                    field.into(),
                    "this is no place".into(),
                    "Give metres and radians in the scene.".into(),
                )
            } else if !(0.0..=LONGEST_WAIT).contains(&place.wait) {
                (
                    format!("{field}.wait"),
                    format!("{} is out of range", place.wait),
                    format!("Give from 0 to {LONGEST_WAIT} seconds."),
                )
            } else if self.chart.clearance(place.point()) < room {
                (
                    field.into(),
                    format!(
                        "{:.2}, {:.2} is in or near a wall, or beyond the floor",
                        place.x, place.y
                    ),
                    format!("Keep {room:.2} m clear all round."),
                )
            } else if self.queue.tasks().map(|it| it.stops.len()).sum::<usize>()
                >= MOST_QUEUED_STOPS
            {
                (
                    String::new(),
                    format!("the queue is full, with {MOST_QUEUED_STOPS} stops"),
                    "Wait until some are done, or cancel some.".into(),
                )
            } else {
                return Ok(());
            };
        Err(Error::new(field, message, cure))
    }
}
