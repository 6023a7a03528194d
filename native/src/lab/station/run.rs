//! A team on its way, under one certified plan after another.

use std::sync::Arc;

use leeway::Scenario;
use leeway::relay::{Relay, Request, Successor};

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
}

impl Run {
    pub fn new(mission: Arc<Mission>, lab: &Lab) -> Result<Self, String> {
        let crew = mission.courses.iter().enumerate();
        let pilots = crew.filter_map(|(agent, course)| {
            Some(Pilot::new(agent, lab.robot(&course.name)?, course.pose(0)))
        });
        Ok(Self {
            pilots: pilots.collect(),
            relay: mission
                .relay
                .clone()
                .ok_or("This plan can only take over from another.")?,
            itinerary: Itinerary::new(mission),
        })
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

impl Station {
    fn running(&mut self) -> Result<&mut Run, String> {
        match (self.phase(), &mut self.work) {
            (Phase::Running, Some(Work::Run(run))) => Ok(run),
            _ => Err("No plan is running any more.".into()),
        }
    }

    /// The problem of taking over with `scenario`, if that can be solved within `seconds`.
    pub fn request(&mut self, scenario: &Scenario, seconds: f64) -> Result<Request, String> {
        let run = self.running()?;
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
        successor: Successor,
        mission: Arc<Mission>,
    ) -> Result<(), Rebuff> {
        passed(self.standing_checks(&mission)).map_err(Rebuff::Refused)?;
        let (run, step) = (self.running().map_err(Rebuff::Refused)?, successor.step());
        if run.pilots.iter().any(|pilot| pilot.commanded > step) {
            return Err(Rebuff::Late);
        }
        run.relay
            .hand_over(successor)
            .map_err(|error| Rebuff::Refused(error.to_string()))?;
        let plan = mission.plan.clone();
        run.itinerary.push(step, mission);
        self.record(now, Record::Plan(PlanRecord { step, plan }));
        Ok(())
    }
}
