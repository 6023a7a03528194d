//! What moves and when to stop, with no socket, file or clock of its own: events and the time go
//! in, orders and records come out.

mod audit;
mod bystanders;
mod clock;
mod conflict;
mod duty;
mod itinerary;
mod pilot;
mod preflight;
mod pulses;
mod robot;
mod run;
mod shift;
mod status;
mod supervisor;
#[cfg(test)]
pub(crate) mod tests;
mod tracker;
mod trial;

pub(crate) use preflight::{Check, passed, suitability};
pub(crate) use robot::{Health, SPIN_UP, Sample};
pub(crate) use run::{Rebuff, Ticket};
pub(crate) use shift::{Briefing, Bulletin, Decision, GRACE, late_command};
pub(crate) use status::Status;
pub(crate) use supervisor::{Operator, Phase};
pub(crate) use trial::{FLYING_HEIGHT, Trials};

pub(crate) use super::stop::{Cause, Stop};

use std::sync::Arc;

use super::file::Lab;
use super::identification::Recording;
use super::kinematics::Pose;
use super::log::{CommandRecord, Event, PoseRecord, Record};
use super::mission::Mission;
use super::protocol::Order;
use super::scan::Scan;
use robot::Robot;
use run::Run;
use shift::Shift;
use supervisor::Supervisor;
use trial::Trial;

/// The most seconds between two calls of [`Station::tick`].
const TICK: f64 = 0.01;
/// Seconds of poses whose mean says where a robot stands.
pub(crate) const STANDING: f64 = 1.0;

/// What a driver reports.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum News {
    Linked,
    Unlinked(String),
    Pose(Sample),
    Fault(String),
    /// With its stamp; or why it cannot be used.
    Scan(Option<f64>, Result<Scan, String>),
}

#[derive(Debug, Default)]
pub(crate) struct Outbox {
    /// With the index of the robot that each is for.
    pub orders: Vec<(usize, Order)>,
    /// For the log, with the time of each.
    pub records: Vec<(f64, Record)>,
}

/// From arming until every robot is at rest again.
enum Work {
    Run(Run),
    Trial(Trial),
    Shift(Shift),
}

pub(crate) struct Station {
    pub lab: Lab,
    robots: Vec<Robot>,
    supervisor: Supervisor,
    work: Option<Work>,
    /// Counts every stop, so that what was asked for before one is not begun after it.
    pub stops: u64,
    /// Counts the runs, so that what was asked of one is not done to another.
    runs: u64,
    /// Of the last identification, one for each robot.
    pub recordings: Vec<Recording>,
    ticked: f64,
    /// The station's seconds in one of the wall's, by which pages and programs speak.
    pub pace: f64,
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
            work: None,
            stops: 0,
            runs: 0,
            recordings: Vec::new(),
            ticked: 0.0,
            pace: 1.0,
            outbox: Outbox::default(),
        }
    }

    /// That of another lab. Its counts go on, so that nothing asked of this one comes alive again.
    pub fn succeeded_by(&self, lab: Lab) -> Self {
        Self {
            stops: self.stops,
            runs: self.runs,
            ..Self::new(lab)
        }
    }

    pub fn phase(&self) -> Phase {
        self.supervisor.phase()
    }

    /// The mission that is armed, running or being stopped.
    pub fn mission(&self) -> Option<&Arc<Mission>> {
        self.run().map(|run| &run.itinerary.newest().1)
    }

    /// The step of the run at which that mission begins.
    pub fn first_step(&self) -> usize {
        self.run().map_or(0, |run| run.itinerary.newest().0)
    }

    fn run(&self) -> Option<&Run> {
        match &self.work {
            Some(Work::Run(run)) => Some(run),
            _ => None,
        }
    }

    /// Where each robot with a fresh pose stands.
    pub fn places(&self, now: f64) -> Vec<Option<Pose>> {
        let place = |robot: &Robot| {
            robot
                .tracker
                .mean(STANDING)
                .filter(|_| robot.ailment(now).is_none())
        };
        self.robots.iter().map(place).collect()
    }

    /// Why the robots of these names cannot be driven.
    pub fn ailments(&self, now: f64, names: &[String]) -> Vec<String> {
        let named = self
            .robots
            .iter()
            .filter(|robot| names.contains(&robot.entry.name));
        named
            .filter_map(|robot| Some(robot.ailment(now)?.message))
            .collect()
    }

    /// Takes a lab with the same robots, of which more is known.
    pub fn learn(&mut self, lab: Lab) -> Result<(), String> {
        self.may_change()?;
        for (robot, entry) in self.robots.iter_mut().zip(&lab.robots) {
            robot.entry = entry.clone();
        }
        self.lab = lab;
        Ok(())
    }

    pub fn is_controlled_by(&self, operator: Operator) -> bool {
        self.supervisor.is_controlled_by(operator)
    }

    /// Fails unless the station is idle, and will stay in service.
    pub fn may_change(&self) -> Result<(), String> {
        Ok(self.supervisor.may_arm()?)
    }

    /// Fails if there has been a stop since [`Station::stops`] was `count`.
    pub fn not_stopped_since(&self, count: u64) -> Result<(), String> {
        (self.stops == count)
            .then_some(())
            .ok_or_else(|| "A stop came first, or a page closed, so nothing has moved.".into())
    }

    /// Fails if there has been such a stop, or the station is not idle.
    pub fn may_change_since(&self, count: u64) -> Result<(), String> {
        self.not_stopped_since(count)?;
        self.may_change()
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
        let run = Run::new(mission.clone(), &self.lab, &self.robots)?;
        self.supervisor.arm(now, operator)?;
        for (pilot, course) in run.pilots.iter().zip(&mission.courses) {
            let robot = &mut self.robots[pilot.robot];
            robot.trust_model(true);
            robot.prepare(now, course.pose(0));
        }
        self.begin(now, Work::Run(run));
        Ok(())
    }

    pub fn may_identify(&self, now: f64, trials: &Trials) -> Result<(), String> {
        self.may_change()?;
        Trial::new(now, &self.lab, &self.robots, trials).map(drop)
    }

    /// Begins to move each robot a little, in turn.
    pub fn identify(
        &mut self,
        now: f64,
        operator: Operator,
        trials: &Trials,
    ) -> Result<(), String> {
        let trial = Trial::new(now, &self.lab, &self.robots, trials)?;
        self.supervisor.arm(now, operator)?;
        self.supervisor.run(operator)?;
        self.begin(now, Work::Trial(trial));
        Ok(())
    }

    fn begin(&mut self, now: f64, work: Work) {
        (self.work, self.ticked) = (Some(work), now);
        self.runs += 1;
        self.record(now, Record::Event(Event::Armed));
        self.tick(now);
    }

    pub fn start(&mut self, now: f64, operator: Operator) -> Result<(), String> {
        self.tick(now);
        if let Some(mission) = self.mission().filter(|_| self.phase() == Phase::Armed) {
            passed(self.checks(now, mission))?;
        }
        self.supervisor.run(operator)?;
        if let Some(Work::Run(run)) = &mut self.work {
            let start = now + run.longest_lead(&self.robots) + 2.0 * TICK;
            run.itinerary.start = Some(start);
            self.record(start, Record::Event(Event::Started));
        }
        Ok(())
    }

    /// Halts every robot of the lab, in the plan or not, whatever the phase.
    pub fn stop(&mut self, now: f64, stop: Stop) {
        self.stops += 1;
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
        // Whatever it had asked for must not begin without it.
        self.stops += 1;
        if self.supervisor.is_live() && self.supervisor.is_controlled_by(operator) {
            self.stop(
                now,
                Cause::PageClosed
                    .because(format!("The {} in control has closed.", operator.kind())),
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
            News::Scan(stamp, scan) => robot.look(now, stamp, scan),
            News::Fault(reason) => {
                let message = format!("{} reports a fault: {reason}.", robot.entry.name);
                robot.trouble = Some(reason);
                let fault = Cause::RobotFault.because(message);
                match &mut self.work {
                    Some(Work::Shift(shift)) => shift.blame(now, index, robot, fault),
                    _ if self.supervisor.is_live() => self.stop(now, fault),
                    _ => {}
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
                    late: now - fix.time,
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
        if self.robots.iter().all(|robot| robot.is_settled(now)) && self.supervisor.settle() {
            self.record(now, Record::Event(Event::Settled));
            if let Some(Work::Trial(trial)) = self.work.take() {
                self.recordings = trial.recordings;
            }
        }
        self.next_step().unwrap_or(f64::INFINITY).min(now + TICK)
    }

    /// Whether no robot is being sent anything.
    pub fn is_quiet(&self) -> bool {
        self.robots.iter().all(Robot::is_free)
    }

    /// The robots that were to stop, and whose poses have not shown that they did.
    pub fn restless(&self, now: f64) -> Vec<String> {
        let robots = self.robots.iter().filter(|robot| robot.may_be_moving(now));
        robots.map(|robot| robot.entry.name.clone()).collect()
    }

    /// Whether a robot that is not yet at rest can still be told to stop.
    pub fn has_robots_to_stop(&self) -> bool {
        self.robots.iter().any(Robot::is_worth_waiting_for)
    }

    fn next_step(&self) -> Option<f64> {
        match self
            .work
            .as_ref()
            .filter(|_| self.phase() == Phase::Running)?
        {
            Work::Run(run) => run.next_step(&self.robots),
            Work::Shift(shift) => shift.next_step(&self.robots),
            Work::Trial(_) => None,
        }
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
        if let Some(operator) = self
            .supervisor
            .silent_since(now - safety.page_timeout * self.pace.max(1.0))
        {
            return Err(Cause::PageFrozen.because(format!(
                "The {} in control was silent for {} s.",
                operator.kind(),
                safety.page_timeout
            )));
        }
        match &mut self.work {
            Some(Work::Run(run)) => {
                let outcome = run.carry_on(now, only, &mut self.robots, &safety);
                self.outbox.records.extend(run.take_findings());
                outcome
            }
            Some(Work::Trial(trial)) => trial.carry_on(now, &self.lab.area, &mut self.robots),
            Some(Work::Shift(shift)) => shift.carry_on(now, &mut self.robots),
            None => Ok(()),
        }
    }

    fn send(&mut self, now: f64, index: usize, new_pose: bool) {
        if let Some(order) = self.robots[index].order(now, new_pose) {
            self.outbox.orders.push((index, order.clone()));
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
        if let Some(Work::Trial(trial)) = &mut self.work {
            trial.note(&self.robots, time, &record);
        }
        if self.work.is_some() {
            self.outbox.records.push((time, record));
        }
    }
}
