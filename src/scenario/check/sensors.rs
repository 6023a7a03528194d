//! Checks of what a robot measures, how well, and how late.

use super::Robot;
use super::robot::vector;
use super::value::{Checked, Names, at_most};
use crate::input::quoted;
use crate::scenario::Vector;
use crate::{Error, limits};

pub(super) fn sensors(robot: &Robot) -> Checked {
    let (agent, states) = (&robot.agent, Names::new("state", &robot.model.states));
    let measured = agent.measured_of(&robot.model.states);
    let path = robot.path_of("measured", |agent| &agent.measured);
    if measured.is_empty() {
        let cure = "Name a state, or leave the field out to measure all.";
        return Err(Error::new(path, "nothing is measured", cure));
    }
    for (index, name) in measured.iter().enumerate() {
        let path = format!("{path}[{index}]");
        states.has(&path, name)?;
        if measured[..index].contains(name) {
            return Err(Error::new(
                path,
                format!("{} is named twice", quoted(name)),
                "Name it once.",
            ));
        }
    }
    if let Some(errors) = &agent.measurement_error {
        let path = robot.path_of("measurement_error", |agent| &agent.measurement_error);
        vector(&path, errors, &states)?;
        if let Vector::Each(errors) = errors
            && let Some(name) = errors.keys().find(|name| !measured.contains(name))
        {
            return Err(Error::new(
                crate::input::field(&path, name),
                format!("{} is not measured", quoted(name)),
                "Add it to \"measured\", or remove its error.",
            ));
        }
    }
    let path = robot.path_of("delay", |agent| &agent.delay);
    at_most(
        &path,
        agent.delay.unwrap_or(0),
        limits::DELAY,
        "steps of delay",
    )
}
