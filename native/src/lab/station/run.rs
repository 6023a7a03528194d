//! A team on its way, under one certified plan after another.

use std::sync::Arc;

use leeway::Scenario;
use leeway::relay::{Relay, Request, Successor};

use super::bystanders::Bystander;
use super::conflict::{self, Conflict};
use super::itinerary::Itinerary;
use super::pilot::Pilot;
use super::robot::Robot;
use super::{Phase, Station, Work, passed};
use crate::lab::file::{Lab, Safety};
use crate::lab::log::{PlanRecord, Record};
use crate::lab::mission::Mission;
use crate::lab::stop::{Cause, Stop};

pub(super) struct Run {
    pub itinerary: Itinerary,
    relay: Relay,
    /// One for each course.
    pub pilots: Vec<Pilot>,
    bystanders: Vec<Bystander>,
    /// The scene as it was last edited, and what the itinerary first breaks of it.
    edited: Option<Arc<Scenario>>,
    conflict: Option<Conflict>,
}

impl Run {
    pub fn new(mission: Arc<Mission>, lab: &Lab, robots: &[Robot]) -> Result<Self, String> {
        let crew = mission.courses.iter().enumerate();
        let pilots = crew.filter_map(|(agent, course)| {
            Some(Pilot::new(agent, lab.robot(&course.name)?, course.pose(0)))
        });
        let pilots: Vec<_> = pilots.collect();
        let others = robots
            .iter()
            .enumerate()
            .filter(|(index, _)| pilots.iter().all(|it| it.robot != *index));
        Ok(Self {
            bystanders: others
                .map(|(index, robot)| Bystander::new(index, robot))
                .collect(),
            pilots,
            edited: None,
            conflict: None,
            relay: mission
                .relay
                .clone()
                .ok_or("This plan can only take over from another.")?,
            itinerary: Itinerary::new(mission),
        })
    }

    pub fn longest_lead(&self, robots: &[Robot]) -> f64 {
        let leads = self.pilots.iter().map(|pilot| robots[pilot.robot].lead);
        leads.fold(0.0, f64::max)
    }

    pub fn next_step(&self, robots: &[Robot]) -> Option<f64> {
        let dues = self
            .pilots
            .iter()
            .filter_map(|pilot| pilot.due(&self.itinerary, &robots[pilot.robot]));
        dues.reduce(f64::min)
    }

    /// Watches and steers every robot, or `only` one. Fails with the reason to stop.
    pub fn carry_on(
        &mut self,
        now: f64,
        only: Option<usize>,
        robots: &mut [Robot],
        safety: &Safety,
    ) -> Result<(), Stop> {
        if let Some(conflict) = self.conflict.as_ref().filter(|it| now >= it.deadline) {
            let message = format!("{}, and no new plan was ready in time.", conflict.message);
            return Err(Cause::Obstructed.because(message));
        }
        for bystander in &mut self.bystanders {
            bystander.watch(now, robots, &self.itinerary)?;
        }
        let crew = self.pilots.iter_mut();
        for pilot in crew.filter(|pilot| only.is_none_or(|index| index == pilot.robot)) {
            let robot = &mut robots[pilot.robot];
            robot.ailment(now).map_or(Ok(()), Err)?;
            pilot.audit(&self.itinerary, robot, 0);
            pilot.steer(now, &self.itinerary, &mut self.relay, robot)?;
            pilot.guard(&self.itinerary, robot, safety)?;
        }
        let audited = self
            .pilots
            .iter()
            .map(Pilot::audited)
            .min()
            .unwrap_or_default();
        self.itinerary.forget(audited.saturating_sub(2));
        match audited > self.itinerary.end() {
            true => Err(Cause::Finished.because("The plan has run to its end.")),
            false => Ok(()),
        }
    }

    /// The steps audited since the last call, with their times.
    pub fn take_findings(&mut self) -> impl Iterator<Item = (f64, Record)> {
        let itinerary = &self.itinerary;
        let findings = self
            .pilots
            .iter_mut()
            .flat_map(|pilot| pilot.findings.drain(..));
        findings.map(|step| {
            (
                itinerary.time_of(step.step).unwrap_or_default(),
                Record::Step(step),
            )
        })
    }
}

/// Why a new plan did not take over.
#[derive(Debug, PartialEq)]
pub(crate) enum Rebuff {
    /// Its step has passed. One from further ahead may do.
    Late,
    Refused(String),
}

/// The run of which a change was asked. Once that has stopped, the change is void.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

impl Station {
    /// That of the present run, or of the last.
    pub fn ticket(&self) -> Ticket {
        Ticket(self.runs)
    }

    pub fn is_running(&self, ticket: Ticket) -> bool {
        ticket == self.ticket() && self.phase() == Phase::Running
    }

    fn running(&mut self, ticket: Ticket) -> Result<&mut Run, String> {
        match (self.is_running(ticket), &mut self.work) {
            (true, Some(Work::Run(run))) => Ok(run),
            _ => Err("That run has ended.".into()),
        }
    }

    /// Takes note that the scene is now this. If the running plan is unsafe in it, the robots brake
    /// in time, unless one that is safe takes over.
    pub fn foresee(
        &mut self,
        now: f64,
        ticket: Ticket,
        scene: Arc<Scenario>,
    ) -> Result<(), String> {
        self.running(ticket)?.edited = Some(scene);
        self.review(now);
        Ok(())
    }

    fn review(&mut self, now: f64) {
        if let Some(Work::Run(run)) = &mut self.work {
            let lead = run.longest_lead(&self.robots);
            run.conflict = (run.edited.as_ref())
                .and_then(|scene| conflict::first(now, &run.itinerary, scene, lead));
        }
        self.supervise(now, None);
    }

    /// No plan was found for `scene`. If that is still the scene and the old plan is unsafe in it, the
    /// robots brake now.
    pub fn give_up(&mut self, now: f64, ticket: Ticket, scene: &Arc<Scenario>, reason: &str) {
        let Ok(run) = self.running(ticket) else {
            return;
        };
        let is_newest = run.edited.as_ref().is_some_and(|it| Arc::ptr_eq(it, scene));
        if let Some(conflict) = run.conflict.as_ref().filter(|_| is_newest) {
            let message = format!("{}, and no new plan was found. {reason}", conflict.message);
            self.stop(now, Cause::Obstructed.because(message));
        }
    }

    /// The problem of taking over with `scenario`, if that can be solved within `seconds`.
    pub fn request(
        &mut self,
        ticket: Ticket,
        scenario: &Scenario,
        seconds: f64,
    ) -> Result<Request, String> {
        let run = self.running(ticket)?;
        if run
            .pilots
            .iter()
            .any(|pilot| pilot.commanded > run.itinerary.end())
        {
            return Err("The plan has ended.".into());
        }
        let ahead = (seconds / run.itinerary.dt).ceil() as usize;
        run.relay
            .request(scenario, ahead)
            .map_err(|error| error.to_string())
    }

    /// Lets `successor`, of which `mission` was made, take over at its step.
    pub fn hand_over(
        &mut self,
        now: f64,
        ticket: Ticket,
        successor: Successor,
        mission: Arc<Mission>,
    ) -> Result<(), Rebuff> {
        let checks = self.standing_checks(now, &mission);
        let (run, step) = (
            self.running(ticket).map_err(Rebuff::Refused)?,
            successor.step(),
        );
        passed(checks).map_err(Rebuff::Refused)?;
        if run.pilots.iter().any(|pilot| pilot.commanded > step) {
            return Err(Rebuff::Late);
        }
        run.relay
            .hand_over(successor)
            .map_err(|error| Rebuff::Refused(error.to_string()))?;
        let plan = mission.plan.clone();
        run.itinerary.push(step, mission);
        self.record(now, Record::Plan(PlanRecord { step, plan }));
        self.review(now);
        Ok(())
    }
}
