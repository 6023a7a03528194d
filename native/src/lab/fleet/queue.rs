//! Tasks: who does which, and when one is done or given up.

use super::chart::{Chart, Distances};
use super::member::{Driven, Member, Standing};
use crate::lab::geometry::apart;
use crate::lab::orders::{Happening, Notice, Place, Point, Task};

/// A robot that has come no nearer by so many metres in so many seconds gives up its stop.
const HEADWAY: f64 = 0.15;
const PATIENCE: f64 = 40.0;
/// The same beside a stop that a thing covers.
const PATIENCE_WITH_THINGS: f64 = 10.0;
/// The queued tasks for any robot that are looked at in one step; and the new maps of distances, which take time.
const LOOKED_AT: usize = 32;
const NEW_DISTANCES: usize = 2;

struct Job {
    task: Task,
    holder: Option<usize>,
    /// To its next stop.
    distances: Option<Distances>,
    /// The least way that its robot has had left, and since when.
    record: (f64, f64),
    arrived: Option<f64>,
}

/// The seconds until a robot is free, and where it is then. `None` if it is not driven, or patrols.
type Availability = Option<(f64, Point)>;

pub(super) struct Queue {
    jobs: Vec<Job>,
    count: u64,
    /// The radius of the thinnest robot.
    radius: f64,
}

impl Job {
    fn stop(&self) -> Place {
        self.task.stops[self.task.next]
    }

    fn end(&self) -> Point {
        self.task.stops[self.task.stops.len() - 1].point()
    }

    fn said(&self, event: Happening, words: &str) -> Notice {
        Notice {
            task: Some(self.task.id),
            ..event.said(
                self.task.robot.as_deref(),
                format!("Task {} {words}.", self.task.id),
            )
        }
    }

    /// The seconds that it takes from a place, at a `speed`. Only the way to its next stop knows of walls.
    fn seconds(&self, chart: &Chart, from: Point, speed: f64) -> f64 {
        let stops = &self.task.stops[self.task.next..];
        let first = self
            .distances
            .as_ref()
            .map_or(apart(from, stops[0].point()), |it| chart.way(from, it));
        let rest: f64 = stops
            .windows(2)
            .map(|it| apart(it[0].point(), it[1].point()))
            .sum();
        (first + rest) / speed + stops.iter().map(|it| it.wait).sum::<f64>()
    }

    /// Works out its distances if it has none, and the step's `allowance` of those is not used up.
    fn find_distances(&mut self, chart: &Chart, radius: f64, allowance: &mut usize) {
        if self.distances.is_none() && *allowance > 0 {
            self.distances = Some(chart.distances(self.stop().point(), radius));
            *allowance -= 1;
        }
    }

    /// The robot that would end it soonest, and in how many seconds.
    fn soonest(
        &self,
        chart: &Chart,
        members: &[Member],
        free: &[Availability],
    ) -> Option<(usize, f64)> {
        let only_for = self.task.only_for.as_ref();
        let ends = members.iter().enumerate().filter_map(|(robot, member)| {
            let may = only_for.is_none_or(|it| *it == member.entry.name);
            let (time, at) = free[robot].filter(|_| may)?;
            Some((robot, time + self.seconds(chart, at, member.speed())))
        });
        ends.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn set_off(&mut self, now: f64) {
        (self.record, self.arrived) = ((f64::INFINITY, now), None);
    }

    fn give_back(&mut self) {
        (self.holder, self.task.robot) = (None, None);
    }

    /// False if that was its last.
    fn next_stop(&mut self, now: f64) -> bool {
        (self.task.next, self.distances) = ((self.task.next + 1) % self.task.stops.len(), None);
        self.set_off(now);
        self.task.patrol || self.task.next > 0
    }

    fn is_late(&self, now: f64) -> bool {
        now - self.record.1 > PATIENCE
    }

    /// Notes any headway with this `way` left, or says why its robot gives up the stop.
    fn obstruction(
        &mut self,
        now: f64,
        way: f64,
        driven: &Driven,
        is_there: bool,
    ) -> Option<&'static str> {
        if way.is_infinite() && driven.unproved == 0 && driven.cramped.is_none() {
            Some("the map has no way there")
        } else if way < self.record.0 - HEADWAY {
            self.record = (way, now);
            None
        } else if driven.is_barred && is_there && now - self.record.1 > PATIENCE_WITH_THINGS {
            Some("something stands there")
        } else if !self.is_late(now) {
            None
        } else if driven.destination != self.stop() {
            Some("the place is taken")
        } else if driven.unproved > 0 {
            Some("it is too near to something for any move to be proved")
        } else {
            Some("it has come no nearer for a long time")
        }
    }

    /// Follows the `member` that holds it. Gives a notice if it is finished with a stop.
    fn advance(
        &mut self,
        now: f64,
        chart: &Chart,
        member: &Member,
        is_there: bool,
    ) -> Option<Notice> {
        let Some(driven) = member.driven() else {
            if self.is_late(now) {
                self.give_back();
            }
            return None;
        };
        let (stop, name, number) = (self.stop(), &member.entry.name, self.task.next + 1);
        if is_there && driven.destination == stop {
            self.arrived.get_or_insert(now);
        }
        if let Some(since) = self.arrived {
            return (now - since >= stop.wait).then(|| match self.next_stop(now) {
                true => self.said(
                    Happening::Reached,
                    &format!("has {name} at its stop {number}"),
                ),
                false => self.said(Happening::Done, &format!("is done by {name}")),
            });
        }
        let here = driven.odometer.pose(now).point();
        let distances = self.distances.as_ref();
        let way = distances.map_or(f64::MAX, |it| chart.way(here, it));
        let why = self.obstruction(now, way, driven, is_there)?;
        let missed = format!("{name} did not get to its stop {number}, since {why}");
        Some(if self.task.patrol && way.is_finite() {
            self.next_stop(now);
            self.said(Happening::Skipped, &format!("goes on, but {missed}"))
        } else {
            self.said(Happening::Failed, &format!("has failed: {missed}"))
        })
    }
}

impl Queue {
    pub fn new(radius: f64) -> Self {
        Self {
            jobs: Vec::new(),
            count: 0,
            radius,
        }
    }

    pub fn tasks(&self) -> impl Iterator<Item = &Task> {
        let held = |is_held: bool| {
            self.jobs
                .iter()
                .filter(move |it| it.holder.is_some() == is_held)
        };
        held(true).chain(held(false)).map(|it| &it.task)
    }

    pub fn add(
        &mut self,
        stops: Vec<Place>,
        only_for: Option<String>,
        patrol: bool,
        notices: &mut Vec<Notice>,
    ) -> u64 {
        self.count += 1;
        let task = Task {
            id: self.count,
            stops,
            patrol,
            only_for,
            robot: None,
            next: 0,
        };
        let job = Job {
            task,
            holder: None,
            distances: None,
            record: (0.0, 0.0),
            arrived: None,
        };
        notices.push(job.said(Happening::Queued, "is queued"));
        self.jobs.push(job);
        self.count
    }

    /// `None` if there is no such task.
    pub fn cancel(&mut self, id: u64) -> Option<Notice> {
        let index = self.jobs.iter().position(|it| it.task.id == id)?;
        Some(
            self.jobs
                .remove(index)
                .said(Happening::Cancelled, "is cancelled"),
        )
    }

    pub fn hurry(&mut self, id: u64) -> Option<()> {
        let index = self.jobs.iter().position(|it| it.task.id == id)?;
        self.jobs[..=index].rotate_right(1);
        Some(())
    }

    /// Frees a robot. A task that is its alone is cancelled.
    pub fn relieve(&mut self, robot: usize) -> Option<Notice> {
        let job = self.jobs.iter_mut().find(|it| it.holder == Some(robot))?;
        let id = job.task.only_for.is_some().then_some(job.task.id);
        job.give_back();
        self.cancel(id?)
    }

    pub fn stop_of(&self, robot: usize) -> Option<Place> {
        self.jobs
            .iter()
            .find(|it| it.holder == Some(robot))
            .map(Job::stop)
    }

    /// Takes back the tasks of robots that are off or halted, and reckons when each robot is free.
    fn review_held(
        &mut self,
        now: f64,
        chart: &Chart,
        members: &[Member],
        allowance: &mut usize,
    ) -> Vec<Availability> {
        let at_once = |it: &Member| Some((0.0, it.driven()?.odometer.pose(now).point()));
        let mut free: Vec<_> = members.iter().map(at_once).collect();
        for job in &mut self.jobs {
            let Some(robot) = job.holder else { continue };
            if let Standing::Off { .. } | Standing::Halted(_) = members[robot].standing {
                job.give_back();
                continue;
            }
            job.find_distances(chart, self.radius, allowance);
            free[robot] = free[robot].filter(|_| !job.task.patrol).map(|(_, at)| {
                match job.seconds(chart, at, members[robot].speed()) {
                    // That task is about to fail, and must not take the later ones with it.
                    f64::INFINITY => (0.0, at),
                    seconds => (seconds, job.end()),
                }
            });
        }
        free
    }

    /// Goes through the queue, and reckons each task to the robot that would end it soonest, after all that it has by then.
    /// Only a robot that is idle now is given its task, so the rest are reckoned anew at each step.
    pub fn assign(
        &mut self,
        now: f64,
        chart: &Chart,
        members: &[Member],
        notices: &mut Vec<Notice>,
    ) {
        let (mut allowance, mut looked_at) = (NEW_DISTANCES, 0);
        let mut free = self.review_held(now, chart, members, &mut allowance);
        let mut is_idle: Vec<_> = (0..members.len())
            .map(|robot| free[robot].is_some() && self.stop_of(robot).is_none())
            .collect();
        self.jobs.retain_mut(|job| {
            if job.holder.is_some() || !is_idle.contains(&true) {
                return true;
            }
            if job.task.only_for.is_none() {
                looked_at += 1;
                if looked_at <= LOOKED_AT {
                    job.find_distances(chart, self.radius, &mut allowance);
                }
                // No later task may overtake one that has to wait for its distances.
                if looked_at > LOOKED_AT || job.distances.is_none() {
                    (job.distances, looked_at) = (None, LOOKED_AT);
                    return true;
                }
            }
            let Some((robot, time)) = job.soonest(chart, members, &free) else {
                return true;
            };
            if time.is_infinite() {
                notices.push(job.said(
                    Happening::Failed,
                    "has failed: the map has no way there for any robot",
                ));
                return false;
            }
            free[robot] = (!job.task.patrol).then_some((time, job.end()));
            if std::mem::take(&mut is_idle[robot]) {
                let name = &members[robot].entry.name;
                (job.holder, job.task.robot) = (Some(robot), Some(name.clone()));
                job.set_off(now);
                notices.push(job.said(Happening::Assigned, &format!("goes to {name}")));
            }
            true
        });
    }

    /// `is_there` tells the robots that stand at their destinations.
    pub fn advance(
        &mut self,
        now: f64,
        chart: &Chart,
        members: &[Member],
        is_there: &[bool],
        notices: &mut Vec<Notice>,
    ) {
        self.jobs.retain_mut(|job| {
            let Some(robot) = job.holder else { return true };
            let Some(notice) = job.advance(now, chart, &members[robot], is_there[robot]) else {
                return true;
            };
            let goes_on = matches!(notice.event, Happening::Reached | Happening::Skipped);
            notices.push(notice);
            goes_on
        });
    }
}

#[cfg(test)]
mod tests {
    use leeway::Scenario;
    use leeway::scenario::{Arena, Obstacle};

    use super::*;
    use crate::lab::file::{Lab, Limits, RobotEntry};
    use crate::lab::kinematics::Pose;
    use crate::lab::station::Bulletin;

    fn joined(name: &str, [x, y]: Point) -> Member {
        let mut member = Member::new(RobotEntry::json(name.into(), 0.1, Limits::default(), 0.0));
        let news = Bulletin {
            fixes: Vec::new(),
            scan: None,
            fault: None,
            ailment: None,
            is_seen: true,
            stand: Some(Pose {
                x,
                y,
                ..Pose::default()
            }),
        };
        assert!(member.update(0.0, &Lab::default(), &news, &mut Vec::new()));
        member
    }

    #[test]
    fn a_stop_behind_a_wall_fails_its_own_task_and_not_the_robots_next() {
        let wall = Obstacle::polygon([[3.0, -1.0], [3.5, -1.0], [3.5, 5.0], [3.0, 5.0]]);
        let mut floor = Scenario::default().with_obstacle(wall);
        floor.arena = Some(Arena::new([0.0, 6.0], [0.0, 4.0]));
        let chart = Chart::new(&floor, 1.0, 0.5);
        let members = [joined("a", [1.0, 1.0]), joined("b", [1.0, 3.0])];
        let mut queue = Queue::new(0.1);
        for stop in [[5.0, 1.0], [2.0, 1.0]] {
            let stops = vec![Place::at(stop)];
            queue.add(stops, Some("a".into()), false, &mut Vec::new());
        }
        let mut notices = Vec::new();
        for now in [0.0, 0.25, 0.5] {
            queue.assign(now, &chart, &members, &mut notices);
            queue.advance(now, &chart, &members, &[false; 2], &mut notices);
        }
        let events: Vec<_> = notices.iter().map(|it| (it.event, it.task)).collect();
        assert_eq!(
            events,
            [
                (Happening::Assigned, Some(1)),
                (Happening::Failed, Some(1)),
                (Happening::Assigned, Some(2))
            ]
        );
    }
}
