//! A page's requests for which the companion plans: setting off, and changing goals under way.

use std::sync::Arc;

use leeway::{Options, Scenario};

use crate::lab::companion::Companion;
use crate::lab::errand::{redirect, shortfall, start_when_ready};
use crate::lab::file::Lab;
use crate::lab::kinematics::Pose;
use crate::lab::mission::Mission;
use crate::lab::outfit::Goals;
use crate::lab::station::{Cause, Operator};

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
        let plan = goals
            .scenario(&self.lab, &self.places)
            .and_then(|scenario| leeway::solve(&scenario, &Options::default()));
        let plan = plan.map_err(|error| error.to_string())?;
        let problem = shortfall(&plan);
        let mission =
            Mission::new(plan).map_err(|refusal| problem.clone().unwrap_or(refusal.to_string()))?;
        companion.arm_unless_stopped(operator, Arc::new(mission), stops)?;
        start_when_ready(companion, operator)
            .inspect_err(|problems| companion.stop(Cause::NotReady.because(problems)))?;
        Ok(problem)
    }
}

/// Lets an edited scene take over. Gives why it did not, or what its plan leaves undone.
pub(super) fn take_over(
    companion: &Companion,
    journey: Option<&Journey>,
    scene: &str,
    seconds: &mut f64,
) -> Option<String> {
    let scenario = match journey {
        Some(journey) => journey
            .goals(scene)
            .and_then(|goals| goals.scenario(&journey.lab, &journey.places)),
        None => Scenario::read_draft(scene.as_bytes()),
    };
    match scenario
        .map_err(|error| error.to_string())
        .and_then(|scenario| redirect(companion, &scenario, seconds))
    {
        Ok(mission) => shortfall(&mission.plan),
        Err(reason) => Some(format!("The robots keep to the old plan. {reason}")),
    }
}
