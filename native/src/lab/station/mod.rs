//! The companion's whole logic, with no socket, file or clock of its own: events and the time go
//! in, orders and records come out.

mod clock;
mod duty;
mod pilot;
mod preflight;
mod robot;
mod status;
mod supervisor;
#[cfg(test)]
mod tests;
mod tracker;

pub(crate) use preflight::{Check, passed, suitability};
pub(crate) use robot::Sample;
pub(crate) use status::Status;
pub(crate) use supervisor::{Operator, Phase};

pub(crate) use super::stop::{Cause, Stop};

use std::sync::Arc;

use super::file::Lab;
use super::log::{CommandRecord, Event, PoseRecord, Record};
use super::mission::Mission;
use super::protocol::Order;
use pilot::Pilot;
use robot::Robot;
use supervisor::Supervisor;

/// The most seconds between two calls of [`Station::tick`].
const TICK: f64 = 0.01;

/// What a driver reports.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum News {
    Linked,
    Unlinked(String),
    Pose(Sample),
    Fault(String),
}

#[derive(Debug, Default)]
pub(crate) struct Outbox {
    /// With the index of the robot that each is for.
    pub orders: Vec<(usize, Order)>,
    /// For the log, with the time of each.
    pub records: Vec<(f64, Record)>,
}

/// From arming until every robot is at rest again.
struct Run {
    mission: Arc<Mission>,
    /// One for each course.
    pilots: Vec<Pilot>,
    /// The time of the plan's step 0, once it is set.
    start: Option<f64>,
}

pub(crate) struct Station {
    pub lab: Lab,
    robots: Vec<Robot>,
    supervisor: Supervisor,
    run: Option<Run>,
    ticked: f64,
    pub outbox: Outbox,
}

impl Station {
    pub fn new(lab: Lab) -> Self {
        let robots = lab
            .robots
            .iter()
            .map(|entry| Robot::new(entry.clone(), lab.safety))
            .collect();
        Self {
            lab,
            robots,
            supervisor: Supervisor::default(),
            run: None,
            ticked: 0.0,
            outbox: Outbox::default(),
        }
    }

    pub fn phase(&self) -> Phase {
        self.supervisor.phase()
    }

    /// The mission that is armed, running or being stopped.
    pub fn mission(&self) -> Option<&Arc<Mission>> {
        self.run.as_ref().map(|run| &run.mission)
    }

    /// Fails unless the station is idle, and will stay in service.
    pub fn may_change(&self) -> Result<(), String> {
        Ok(self.supervisor.may_arm()?)
    }

    pub fn may_arm(&self, now: f64, mission: &Mission) -> Result<(), String> {
        self.may_change()?;
        passed(self.checks(now, mission))
    }

    pub fn arm(
        &mut self,
        now: f64,
        operator: Operator,
        mission: Arc<Mission>,
    ) -> Result<(), String> {
        self.may_arm(now, &mission)?;
        let crew = mission
            .courses
            .iter()
            .filter_map(|course| self.lab.robot(&course.name));
        let pilots = crew
            .enumerate()
            .map(|(agent, robot)| Pilot::new(&mission, agent, robot));
        let pilots: Vec<_> = pilots
            .collect::<Result<_, _>>()
            .map_err(|error| error.to_string())?;
        self.supervisor.arm(now, operator)?;
        for (pilot, course) in pilots.iter().zip(&mission.courses) {
            self.robots[pilot.robot].prepare(now, course.nominal(0).pose);
        }
        self.run = Some(Run {
            mission,
            pilots,
            start: None,
        });
        self.ticked = now;
        self.record(now, Record::Event(Event::Armed));
        self.tick(now);
        Ok(())
    }

    pub fn start(&mut self, now: f64, operator: Operator) -> Result<(), String> {
        self.tick(now);
        if let Some(mission) = self.mission().filter(|_| self.phase() == Phase::Armed) {
            passed(self.checks(now, mission))?;
        }
        self.supervisor.run(operator)?;
        if let Some(run) = &mut self.run {
            let leads = run
                .pilots
                .iter()
                .map(|pilot| self.robots[pilot.robot].entry.lead);
            let start = now + leads.fold(0.0, f64::max) + 2.0 * TICK;
            run.start = Some(start);
            self.record(start, Record::Event(Event::Started));
        }
        Ok(())
    }

    /// Halts every robot of the lab, in the plan or not, whatever the phase.
    pub fn stop(&mut self, now: f64, stop: Stop) {
        if self.supervisor.stop(stop.cause) {
            self.record(now, Record::Event(Event::Stopped(stop)));
        }
        for index in 0..self.robots.len() {
            self.robots[index].halt(now);
            self.send(now, index, false);
        }
    }

    pub fn hear(&mut self, now: f64, operator: Operator) {
        self.supervisor.hear(now, operator);
    }

    pub fn leave(&mut self, now: f64, operator: Operator) {
        if self.supervisor.is_live() && self.supervisor.is_controlled_by(operator) {
            self.stop(
                now,
                Cause::PageClosed.because("The page in control has closed."),
            );
        }
    }

    pub fn receive(&mut self, now: f64, index: usize, news: News) {
        let robot = &mut self.robots[index];
        let mut new_pose = false;
        match news {
            News::Linked => robot.link(now),
            News::Unlinked(reason) => robot.unlink(reason),
            News::Pose(sample) => new_pose = robot.observe(now, sample),
            News::Fault(reason) => {
                let message = format!("{} reports a fault: {reason}.", robot.entry.name);
                robot.trouble = Some(reason);
                if self.supervisor.is_live() {
                    self.stop(now, Cause::RobotFault.because(message));
                }
            }
        }
        if let Some(fix) = self.robots[index].tracker.newest.filter(|_| new_pose) {
            let robot = self.robots[index].entry.name.clone();
            self.record(
                fix.time,
                Record::Pose(PoseRecord {
                    robot,
                    pose: fix.pose,
                }),
            );
        }
        self.supervise(now, Some(index));
        self.send(now, index, new_pose);
    }

    /// Does what time alone has made due, and returns when to call again.
    pub fn tick(&mut self, now: f64) -> f64 {
        self.robots.iter_mut().for_each(|robot| robot.advance(now));
        self.supervise(now, None);
        self.ticked = now;
        for index in 0..self.robots.len() {
            self.send(now, index, false);
        }
        if self.is_quiet() && self.supervisor.settle() {
            self.record(now, Record::Event(Event::Settled));
            self.run = None;
        }
        self.next_step().unwrap_or(f64::INFINITY).min(now + TICK)
    }

    /// Whether no robot is being sent anything.
    pub fn is_quiet(&self) -> bool {
        self.robots.iter().all(Robot::is_free)
    }

    /// The ROS robots that lost their link before they were told to stop, and so may not have.
    pub fn unreached(&self) -> Vec<String> {
        let robots = self
            .robots
            .iter()
            .filter(|robot| robot.engaged && robot.entry.url.is_some());
        robots.map(|robot| robot.entry.name.clone()).collect()
    }

    fn next_step(&self) -> Option<f64> {
        let run = self
            .run
            .as_ref()
            .filter(|_| self.phase() == Phase::Running)?;
        let crew = run.pilots.iter().zip(&run.mission.courses);
        crew.filter_map(|(pilot, course)| pilot.due(run.start?, course, &self.robots[pilot.robot]))
            .reduce(f64::min)
    }

    fn supervise(&mut self, now: f64, only: Option<usize>) {
        if self.supervisor.is_live()
            && let Err(stop) = self.carry_on(now, only)
        {
            self.stop(now, stop);
        }
    }

    /// Watches and steers every robot of the run, or `only` one. Fails with the reason to stop.
    fn carry_on(&mut self, now: f64, only: Option<usize>) -> Result<(), Stop> {
        let safety = self.lab.safety;
        // Robots have halted by themselves during a stall, and must not be sent on again.
        if now - self.ticked > safety.command_lifetime {
            return Err(Cause::CompanionFault.because(format!(
                "The companion stalled for {:.2} s.",
                now - self.ticked
            )));
        }
        if self.supervisor.silence(now) > safety.page_timeout {
            return Err(Cause::PageFrozen.because(format!(
                "The page in control was silent for {} s.",
                safety.page_timeout
            )));
        }
        let Some(Run {
            mission,
            pilots,
            start,
        }) = &mut self.run
        else {
            return Ok(());
        };
        let crew = pilots.iter_mut().zip(&mission.courses);
        for (pilot, course) in
            crew.filter(|(pilot, _)| only.is_none_or(|index| index == pilot.robot))
        {
            let robot = &mut self.robots[pilot.robot];
            robot.ailment(now).map_or(Ok(()), Err)?;
            if let Some(start) = *start {
                while let Some(record) = pilot.audit(start, course, robot) {
                    self.outbox
                        .records
                        .push((start + record.step as f64 * course.dt, Record::Step(record)));
                }
                pilot.steer(now, start, course, robot)?;
            }
            pilot::guard(*start, course, robot, &safety)?;
        }
        match pilots
            .iter()
            .zip(&mission.courses)
            .all(|(pilot, course)| pilot.has_finished(course))
        {
            true => Err(Cause::Finished.because("The plan has run to its end.")),
            false => Ok(()),
        }
    }

    fn send(&mut self, now: f64, index: usize, new_pose: bool) {
        if let Some(order) = self.robots[index].order(now, new_pose) {
            self.outbox.orders.push((index, order));
            let robot = self.robots[index].entry.name.clone();
            self.record(
                now,
                Record::Command(CommandRecord {
                    robot,
                    command: order.command,
                }),
            );
        }
    }

    fn record(&mut self, time: f64, record: Record) {
        if self.run.is_some() {
            self.outbox.records.push((time, record));
        }
    }
}
