//! Identification under way: each robot in turn makes its moves, while the others are watched.

use std::collections::VecDeque;

use super::STANDING;
use super::robot::{FLOOR_CLEARANCE, Robot};
use crate::lab::file::{Area, Identified, Lab};
use crate::lab::identification::{Move, Recording, miswiring, script};
use crate::lab::kinematics::{Drive, Pose};
use crate::lab::log::Record;
use crate::lab::stop::{Cause, Stop};

/// Metres that a robot's moves take it, at least and at most.
const REACH: [f64; 2] = [0.08, 0.25];
/// Metres by which it may overshoot that before it is stopped, and then needs to stop.
const SLACK: f64 = 0.12;
const STOPPING: f64 = 0.04;
/// Metres and radians by which a robot that stands may seem to move.
const STILL: (f64, f64) = (0.08, 0.3);
/// Seconds for which a flyer settles after its take-off.
const SETTLING: f64 = 2.0;
pub(crate) const FLYING_HEIGHT: f64 = 0.5;

pub(super) struct Trial {
    /// The robots that are still to be tried, the present one first.
    queue: VecDeque<usize>,
    turn: Option<Turn>,
    /// Where each robot of the lab stands.
    posts: Vec<Option<Pose>>,
    /// One for each robot of the lab.
    pub recordings: Vec<Recording>,
}

struct Turn {
    moves: VecDeque<Move>,
    leash: f64,
    /// Where its moves begin, and where they have led so far.
    home: Pose,
    setpoint: Pose,
    /// When the present move ends, and whether an excursion does.
    until: f64,
    is_judged: bool,
    is_halting: bool,
}

impl Trial {
    /// Fails with a line for each reason why not every robot can be tried.
    pub fn new(now: f64, lab: &Lab, robots: &[Robot]) -> Result<Self, String> {
        let queue: VecDeque<_> = (0..robots.len())
            .filter(|&index| robots[index].entry.drive() != Drive::Inputs)
            .collect();
        if queue.is_empty() {
            return Err(
                "Robots with named inputs cannot be identified. Give their models in a scenario."
                    .into(),
            );
        }
        let posts = robots
            .iter()
            .map(|robot| robot.tracker.mean(Identified::SPAN))
            .collect();
        let trial = Self {
            queue,
            turn: None,
            posts,
            recordings: vec![Recording::default(); robots.len()],
        };
        let ailments = robots.iter().filter_map(|robot| robot.ailment(now));
        let mut problems: Vec<_> = ailments.map(|stop| stop.message).collect();
        if problems.is_empty() {
            problems.extend(robots.iter().filter_map(unrest));
        }
        if problems.is_empty() {
            problems.extend(
                trial
                    .queue
                    .iter()
                    .filter_map(|&index| trial.turn_of(index, &lab.area, robots).err()),
            );
        }
        if problems.is_empty() {
            Ok(trial)
        } else {
            Err(problems.join("\n"))
        }
    }

    pub fn present(&self) -> Option<usize> {
        self.queue.front().copied()
    }

    pub fn note(&mut self, robots: &[Robot], time: f64, record: &Record) {
        if let Some(index) = self.present() {
            self.recordings[index].add(&robots[index].entry, time, record);
        }
    }

    /// Moves that fit the room round a robot.
    fn turn_of(&self, index: usize, area: &Area, robots: &[Robot]) -> Result<Turn, String> {
        let (entry, mut home) = (&robots[index].entry, self.posts[index].unwrap_or_default());
        let name = &entry.name;
        let walls = [(area.x, home.x), (area.y, home.y)].into_iter();
        let mut rooms: Vec<_> = walls
            .filter_map(|(range, at)| {
                range.map(|[low, high]| ((at - low).min(high - at), "the edge of the area"))
            })
            .collect();
        for (other, post) in robots
            .iter()
            .zip(&self.posts)
            .filter(|(other, _)| other.entry.name != *name)
        {
            rooms.extend(post.map(|post| {
                (
                    ground_distance(home, post) - other.entry.radius,
                    other.entry.name.as_str(),
                )
            }));
        }
        if entry.flies() {
            if home.z.abs() > FLOOR_CLEARANCE {
                return Err(format!(
                    "{name} is not on the floor, but at z = {:.2}. Land it, or correct its frame.",
                    home.z
                ));
            }
            home.z = FLYING_HEIGHT;
            rooms.extend(
                area.ceiling
                    .map(|ceiling| (ceiling - home.z, "the ceiling")),
            );
        }
        let (room, nearest) = rooms
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((f64::INFINITY, ""));
        let (room, needed) = (room - entry.radius, REACH[0] + SLACK + STOPPING);
        if room < 0.0 {
            return Err(format!(
                "{name} seems to be at {:.2}, {:.2}, which overlaps or lies beyond {nearest}. Check its frame: odometry begins at each robot's own origin.",
                home.x, home.y
            ));
        } else if room < needed {
            return Err(format!(
                "{name} is {room:.2} m from {nearest}, and needs {needed:.2} m all round. Move it."
            ));
        }
        let reach = (room - SLACK - STOPPING).min(REACH[1]);
        let moves = script(entry, reach, robots[index].tracker.scatter(STANDING).0)?.into();
        Ok(Turn {
            moves,
            leash: reach + SLACK,
            home,
            setpoint: home,
            until: 0.0,
            is_judged: false,
            is_halting: false,
        })
    }

    /// Fails with the reason to stop.
    pub fn carry_on(&mut self, now: f64, area: &Area, robots: &mut [Robot]) -> Result<(), Stop> {
        let index = self
            .present()
            .ok_or_else(|| Cause::Finished.because("Every robot has made its moves."))?;
        robots
            .iter()
            .find_map(|robot| robot.ailment(now))
            .map_or(Ok(()), Err)?;
        self.watch_the_others(index, robots)?;
        let Some(turn) = &mut self.turn else {
            let mut turn = self
                .turn_of(index, area, robots)
                .map_err(|problem| Cause::NotReady.because(problem))?;
            robots[index].lead = 0.0;
            robots[index].prepare(now, turn.home);
            turn.until = now;
            self.turn = Some(turn);
            return Ok(());
        };
        let (robot, recording) = (&mut robots[index], &self.recordings[index]);
        let place = robot
            .tracker
            .mean(Identified::SPAN / 2.0)
            .unwrap_or_default();
        let is_level = !(robot.is_taking_off() || turn.is_halting);
        let strayed = if is_level {
            place.distance(turn.home)
        } else {
            ground_distance(place, turn.home)
        };
        if strayed > turn.leash {
            let plain = format!(
                "{} was {strayed:.2} m from where it began, and {:.2} m is allowed. Check its frame and the units of its poses.",
                robot.entry.name, turn.leash
            );
            return Err(
                Cause::Miswired.because(miswiring(&robot.entry, recording).unwrap_or(plain))
            );
        }
        if robot.is_taking_off() {
            turn.until = now + SETTLING;
        } else if now < turn.until && recording.duration() == 0.0 && robot.entry.flies() {
            // It may hover well off its setpoint, and its moves begin where it does.
            turn.home.z = place.z;
        } else if turn.is_halting && robot.is_free() {
            (self.posts[index], self.turn) = (Some(place), None);
            self.queue.pop_front();
        } else if now >= turn.until && !turn.is_halting {
            if let Some(fault) = turn
                .is_judged
                .then(|| miswiring(&robot.entry, recording))
                .flatten()
            {
                return Err(Cause::Miswired.because(fault));
            }
            match turn.moves.pop_front() {
                Some(Move {
                    motion,
                    duration,
                    is_last,
                }) => {
                    let motion = robot.entry.drive().steered(motion);
                    robot.follow(now, turn.setpoint, motion);
                    turn.setpoint = turn.setpoint.moved(motion, duration);
                    (turn.until, turn.is_judged) = (now + duration, is_last);
                }
                None => {
                    robot.halt(now);
                    turn.is_halting = true;
                }
            }
        }
        Ok(())
    }

    fn watch_the_others(&self, tried: usize, robots: &[Robot]) -> Result<(), Stop> {
        let has_moved = |&index: &usize| {
            let both = self.posts[index].zip(robots[index].tracker.mean(Identified::SPAN));
            both.is_some_and(|(post, place)| {
                place.distance(post) > STILL.0 || place.minus(post).heading.abs() > STILL.1
            })
        };
        let Some(other) = (0..robots.len())
            .filter(|index| *index != tried)
            .find(has_moved)
        else {
            return Ok(());
        };
        let (moved, told) = (&robots[other].entry.name, &robots[tried].entry.name);
        Err(Cause::Miswired.because(format!(
            "{moved} moved when {told} was told to. Unless someone moved it, the two are swapped or share a topic: check the names and topics of their poses and commands."
        )))
    }
}

/// Says so if a robot that should stand has poses that no motion could be told from.
fn unrest(robot: &Robot) -> Option<String> {
    let (metres, radians) = robot.tracker.scatter(STANDING);
    (metres > STILL.0 || radians > STILL.1 / 2.0).then(|| {
        format!(
            "The poses of {} scatter by {metres:.2} m and {radians:.2} rad. It must stand still, with poses from one source, in metres and radians.",
            robot.entry.name
        )
    })
}

fn ground_distance(a: Pose, b: Pose) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}
