//! "Start from where the robots are."

use leeway::scenario::{Agent, Arena, Named, Vector};
use leeway::{Error, Scenario};

use super::file::{Lab, RobotEntry};
use super::kinematics::{Model, Pose, State};

/// Where a flyer that is added to a scene starts, in metres above the floor.
const FLYING_HEIGHT: f64 = 0.5;

/// Moves the scenario's starts to `poses`, which are those of the lab's robots that are fresh, and
/// says what was done; or nothing, if the scenario has none of the lab's robots.
pub(crate) fn adopt(
    scenario: &mut Scenario,
    lab: &Lab,
    poses: &[Option<Pose>],
) -> Result<Option<String>, Error> {
    if scenario.agents.is_empty() {
        return Ok(None);
    }
    let resolved = scenario.resolved()?;
    let in_lab = |agent: &Agent| lab.robot(agent.name.as_deref()?);
    if resolved.agents.iter().all(|agent| in_lab(agent).is_none()) {
        return Ok(None);
    }
    let mut unmoved = Vec::new();
    for (index, agent) in resolved.agents.iter().enumerate() {
        match (
            in_lab(agent).and_then(|robot| poses[robot]),
            Model::of(&resolved, index),
        ) {
            (Some(pose), Ok(model)) => {
                let height = model.state(&model.by_name(agent.start.as_ref())).pose.z;
                scenario.agents[index].start = Some(start(model, pose, height));
                if agent.start_error == Some(Vector::All(0.0)) {
                    scenario.agents[index].start_error = Some(start_error(model));
                }
            }
            _ => unmoved.extend(agent.name.clone()),
        }
    }
    let note = match unmoved.is_empty() {
        true => "The starts are now where the robots are.".into(),
        false => format!(
            "The starts have moved, but not those of {}.",
            unmoved.join(", ")
        ),
    };
    Ok(Some(note))
}

fn start(model: Model, pose: Pose, height: f64) -> Named<f64> {
    let state = model.vector(State {
        pose: Pose { z: height, ..pose },
        speed: 0.0,
    });
    model.named(state.into_iter().map(|value| (value * 1e5).round() / 1e5))
}

/// For a robot that has none: no measured pose is ever exactly the start.
fn start_error(model: Model) -> Vector {
    Vector::All(if model.flies() { 0.04 } else { 0.01 })
}

/// A scene of the robots that have `poses`, each with its goal at its start.
pub(crate) fn new_scene(lab: &Lab, poses: &[Option<Pose>]) -> Scenario {
    let mut scenario = Scenario::default();
    (scenario.name, scenario.dt, scenario.steps) = (lab.name.clone(), 0.25, 60);
    scenario.arena = lab.area.x.zip(lab.area.y).map(|(x, y)| {
        let mut arena = Arena::default();
        (arena.x, arena.y) = (x, y);
        arena
    });
    let present = lab.robots.iter().zip(poses);
    scenario.agents = present
        .filter_map(|(entry, pose)| Some(new_agent(entry, (*pose)?)))
        .collect();
    scenario
}

fn new_agent(entry: &RobotEntry, pose: Pose) -> Agent {
    let (model, name) = match entry.limits.accel {
        _ if entry.flies() => (Model::Integrator, "integrator"),
        Some(_) => (Model::Unicycle, "unicycle"),
        None => (Model::Dubins, "dubins"),
    };
    let start = start(model, pose, FLYING_HEIGHT);
    let mut agent = Agent::default();
    agent.name = Some(entry.name.clone());
    agent.model = Some(name.into());
    agent.radius = Some(entry.radius);
    agent.limits = Some(
        entry
            .limits
            .given()
            .map(|(name, range)| (name.into(), range.map(Some)))
            .collect(),
    );
    agent.start_error = Some(start_error(model));
    agent.goal = Some(start.clone().into_iter().take(2).collect());
    agent.start = Some(start);
    agent
}
