//! Identification under way: each robot in turn makes its moves, while the others are watched.

use std::collections::VecDeque;

use super::STANDING;
use super::robot::{Robot, off_floor};
use crate::lab::file::{Area, Identified, Lab};
use crate::lab::identification::{Move, Recording, miswiring, script};
use crate::lab::kinematics::{Drive, Motion, Pose};
use crate::lab::log::Record;
use crate::lab::stop::{Cause, Stop};

/// Metres that a robot's moves take it, at least and as a rule.
const REACH: [f64; 2] = [0.08, 0.25];
/// Metres by which it may overshoot that before it is stopped, and then needs to stop.
const SLACK: f64 = 0.12;
const STOPPING: f64 = 0.04;
/// Metres and radians by which a robot that stands may seem to move.
const STILL: (f64, f64) = (0.08, 0.3);
/// Seconds for which a flyer settles after its take-off.
const SETTLING: f64 = 2.0;
pub(crate) const FLYING_HEIGHT: f64 = 0.5;

/// The speeds at which a car is tried until it moves: the first, the factor between two, and the last.
const FIRST_CRAWL: f64 = 0.06;
const CRAWL_FACTOR: f64 = 1.25;
const LAST_CRAWL: f64 = 0.5;
/// The metres of each such try.
const NUDGE: f64 = 0.08;

/// Which robots to identify, and in how much room.
#[derive(Debug, Clone)]
pub(crate) struct Trials {
    /// All, if there is no name. Any other may be switched off.
    pub robots: Vec<String>,
    /// How far a move may go, in metres; and in m/s, how fast.
    pub reach: f64,
}

impl Default for Trials {
    fn default() -> Self {
        Self {
            robots: Vec::new(),
            reach: REACH[1],
        }
    }
}

pub(super) struct Trial {
    reach: f64,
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
    /// That of the present move.
    motion: Motion,
    /// When the present move ends, and whether an excursion does.
    until: f64,
    is_judged: bool,
    is_halting: bool,
    /// While a car's least speed is sought: the one that it is tried at, and the moves that follow.
    crawl: Option<(f64, Vec<Move>)>,
}

impl Trial {
    /// Fails with a line for each reason why not every robot can be tried.
    pub fn new(now: f64, lab: &Lab, robots: &[Robot], trials: &Trials) -> Result<Self, String> {
        let is_asked =
            |robot: &Robot| trials.robots.is_empty() || trials.robots.contains(&robot.entry.name);
        let queue: VecDeque<_> = (0..robots.len())
            .filter(|&index| {
                robots[index].entry.drive() != Drive::Inputs && is_asked(&robots[index])
            })
            .collect();
        if queue.is_empty() {
            return Err(
                "Robots with named inputs cannot be identified. Give their models in a scenario."
                    .into(),
            );
        }
        let posts = robots
            .iter()
            .map(|robot| {
                robot
                    .tracker
                    .mean(Identified::SPAN)
                    .filter(|_| robot.ailment(now).is_none())
            })
            .collect();
        let trial = Self {
            reach: trials.reach,
            queue,
            turn: None,
            posts,
            recordings: vec![Recording::default(); robots.len()],
        };
        let ailments = robots
            .iter()
            .filter(|it| is_asked(it))
            .filter_map(|robot| robot.ailment(now));
        let mut problems: Vec<_> = ailments.map(|stop| stop.message).collect();
        if problems.is_empty() {
            problems.extend(
                robots
                    .iter()
                    .filter(|it| it.ailment(now).is_none())
                    .filter_map(unrest),
            );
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

    /// Where a robot's moves begin, and the metres that are free round it there. Fails if those are too few.
    fn room_of(&self, index: usize, area: &Area, robots: &[Robot]) -> Result<(Pose, f64), String> {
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
            off_floor(name, home).map_or(Ok(()), Err)?;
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
        Ok((home, room))
    }

    /// Moves that fit the room round a robot.
    fn turn_of(&self, index: usize, area: &Area, robots: &[Robot]) -> Result<Turn, String> {
        let (entry, (home, room)) = (&robots[index].entry, self.room_of(index, area, robots)?);
        let (reach, scatter) = (
            (room - SLACK - STOPPING).min(REACH[1]).min(self.reach),
            robots[index].tracker.scatter(STANDING).0,
        );
        let mut moves = script(entry, reach, scatter)?;
        // Once short moves have shown that it is wired rightly, the same again on a larger scale.
        let scale = (self.reach / REACH[1])
            .min(room / (REACH[1] + SLACK + STOPPING))
            .max(1.0);
        if scale > 1.0 {
            moves.extend(script(entry, scale * reach, 0.0)?);
        }
        let (moves, crawl) = match entry.drive() {
            Drive::Car { .. } => (nudge(FIRST_CRAWL).into(), Some((FIRST_CRAWL, moves))),
            _ => (moves.into(), None),
        };
        Ok(Turn {
            moves,
            leash: scale * (reach + SLACK),
            crawl,
            home,
            setpoint: home,
            motion: Motion::default(),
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
        let mut seen = robots.iter().zip(&self.posts).filter(|it| it.1.is_some());
        seen.find_map(|it| it.0.ailment(now)).map_or(Ok(()), Err)?;
        self.watch_the_others(index, robots)?;
        let Some(turn) = &mut self.turn else {
            let mut turn = self
                .turn_of(index, area, robots)
                .map_err(|problem| Cause::NotReady.because(problem))?;
            robots[index].trust_model(false);
            robots[index].prepare(now, turn.home);
            turn.until = now;
            self.turn = Some(turn);
            return Ok(());
        };
        let (robot, recording) = (&mut robots[index], &mut self.recordings[index]);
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
            turn.next_move(now, robot, place, recording)?;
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

/// A little way at one speed, and then a pause for the poses to show it.
fn nudge(speed: f64) -> [Move; 2] {
    [(speed, NUDGE / speed.abs()), (0.0, 1.0)].map(|(speed, duration)| Move {
        motion: Motion {
            speed,
            ..Motion::default()
        },
        duration,
        is_last: false,
    })
}

impl Turn {
    /// Begins the next move, or halts after the last. Fails if the moves so far show a fault of wiring.
    fn next_move(
        &mut self,
        now: f64,
        robot: &mut Robot,
        place: Pose,
        recording: &mut Recording,
    ) -> Result<(), Stop> {
        if self.moves.is_empty() {
            self.end_crawl(robot, place, recording);
        }
        if self.is_judged
            && let Some(fault) = miswiring(&robot.entry, recording)
        {
            return Err(Cause::Miswired.because(fault));
        }
        let Some(next) = self.moves.pop_front() else {
            robot.halt(now);
            self.is_halting = true;
            return Ok(());
        };
        // The last move ran on until now. A setpoint that jumped back would pass for a low gain.
        self.setpoint = self.setpoint.moved(self.motion, now - self.until);
        self.motion = robot.entry.drive().steered(next.motion);
        robot.follow(now, self.setpoint, self.motion);
        self.setpoint = self.setpoint.moved(self.motion, next.duration);
        (self.until, self.is_judged) = (now + next.duration, next.is_last);
        Ok(())
    }

    /// Tries a car that is still at its home a little faster. One that has moved comes back, and makes its moves.
    fn end_crawl(&mut self, robot: &mut Robot, place: Pose, recording: &mut Recording) {
        let Some((speed, moves)) = self.crawl.take() else {
            return;
        };
        let (has_moved, faster) = (
            ground_distance(place, self.home) > 0.5 * NUDGE,
            CRAWL_FACTOR * speed,
        );
        if !has_moved && faster <= LAST_CRAWL.min(robot.entry.top_speed()) {
            (self.moves, self.crawl) = (nudge(faster).into(), Some((faster, moves)));
            return;
        }
        // Commands that moved nothing would spoil the fit.
        *recording = Recording::default();
        recording.least_speed = (has_moved && speed > FIRST_CRAWL).then_some(speed);
        robot.pulses.least_speed = recording.least_speed.unwrap_or(0.0);
        let back = nudge(robot.entry.clamp("speed", -speed))
            .into_iter()
            .filter(|_| has_moved);
        self.moves = back.chain(moves).collect();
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
