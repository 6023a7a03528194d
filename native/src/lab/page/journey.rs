//! A page's requests for which the companion plans: setting off, and changing goals under way.

use std::sync::Arc;

use leeway::Scenario;

use crate::lab::companion::Companion;
use crate::lab::completion::Goals;
use crate::lab::file::Lab;
use crate::lab::jobs::{self, PLANNING_TIME, shortfall, start_when_ready};
use crate::lab::kinematics::Pose;
use crate::lab::mission::Mission;
use crate::lab::station::{Cause, Operator, Ticket};

/// How a run's scenario was made of the page's scene, so that an edit can be treated alike.
#[derive(Clone)]
pub(super) struct Journey {
    lab: Lab,
    places: Vec<Option<Pose>>,
    to_starts: bool,
}

impl Journey {
    /// From where the robots are now.
    pub fn new(companion: &Companion, to_starts: bool) -> Self {
        companion.with(|station, now| Self {
            lab: station.lab.clone(),
            places: station.places(now),
            to_starts,
        })
    }

    fn goals(&self, scene: &str) -> Result<Goals, leeway::Error> {
        let goals = Goals::of_scene(
            &Scenario::read_draft(scene.as_bytes())?,
            &self.lab,
            &self.places,
        );
        let goals = if self.to_starts {
            goals.back_to_starts()?
        } else {
            goals
        };
        goals.check(&self.lab).map(|()| goals)
    }

    /// Plans, arms and runs, unless there has been a stop since `stops`. Gives what the plan leaves undone.
    pub fn set_off(
        &self,
        companion: &Companion,
        operator: Operator,
        scene: &str,
        stops: u64,
    ) -> Result<Option<String>, String> {
        let goals = self.goals(scene).map_err(|error| error.to_string())?;
        if let Some(ailment) = companion
            .with(|station, now| station.ailments(now, &goals.names()))
            .pop()
        {
            return Err(ailment);
        }
        let plan = jobs::plan(
            companion,
            (&goals, &self.lab, &self.places),
            (PLANNING_TIME, stops),
            |_| (),
        );
        companion.with(|station, _| station.not_stopped_since(stops))?;
        let (plan, warning) = plan.map_err(|error| error.to_string())?;
        let problem = shortfall(&plan);
        let mission =
            Mission::new(plan).map_err(|refusal| problem.clone().unwrap_or(refusal.to_string()))?;
        companion.arm_unless_stopped(operator, Arc::new(mission), stops)?;
        start_when_ready(companion, operator)
            .inspect_err(|problems| companion.stop(Cause::NotReady.because(problems)))?;
        Ok(problem.or(warning))
    }
}

/// The scenario of an edited scene, which the station is told of at once.
pub(super) fn announce(
    companion: &Companion,
    ticket: Ticket,
    journey: Option<&Journey>,
    scene: &str,
) -> Result<Arc<Scenario>, String> {
    let scenario = match journey {
        Some(journey) => journey
            .goals(scene)
            .and_then(|goals| goals.scenario(&journey.lab, &journey.places)),
        None => Scenario::read_draft(scene.as_bytes()),
    };
    // A mistake in one robot must not hide an obstacle.
    let seen = scenario.clone().or_else(|_| {
        let mut surroundings = Scenario::read_draft(scene.as_bytes())?;
        surroundings.agents.fill(Default::default());
        Ok::<_, leeway::Error>(surroundings)
    });
    let seen = Arc::new(seen.map_err(|error| error.to_string())?);
    companion.with(|station, now| station.foresee(now, ticket, seen.clone()))?;
    scenario.map(|_| seen.clone()).map_err(|error| {
        let reason = error.to_string();
        companion.with(|station, now| station.give_up(now, ticket, &seen, &reason));
        reason
    })
}
