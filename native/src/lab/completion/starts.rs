//! Putting an agent of any model where its robot stands.

use leeway::Scenario;
use leeway::scenario::{Agent, Model, Named, Vector};

use crate::lab::file::RobotEntry;
use crate::lab::kinematics::{Channel, Pose};
use crate::lab::station::FLYING_HEIGHT;

/// Sets an agent's start, and takes from the lab file the size, limits and start error that it lacks,
/// and its downwash if flyers `may_stack`. A model that does not exist is left for the scenario's own check.
pub(super) fn place(
    scenario: &mut Scenario,
    index: usize,
    entry: &RobotEntry,
    pose: Pose,
    may_stack: bool,
) {
    let agent = &scenario.agents[index];
    let kind = agent
        .kind
        .as_ref()
        .and_then(|name| scenario.types.get(name))
        .cloned()
        .unwrap_or_default();
    let name = agent.model.as_ref().or(kind.model.as_ref());
    let Some(model) = name.and_then(|name| scenario.model(name)).cloned() else {
        return;
    };
    let agent = &mut scenario.agents[index];
    agent.start = Some(start(&model, agent, pose));
    let lacks = |is_given: fn(&Agent) -> bool| !is_given(agent) && !is_given(&kind);
    let [lacks_size, lacks_limits] = [
        lacks(|it| it.radius.is_some() || it.body.is_some()),
        lacks(|it| it.limits.is_some()),
    ];
    if lacks_size {
        agent.body.clone_from(&entry.body);
        agent.radius = entry.body.is_none().then_some(entry.radius);
    }
    if model.position.len() == 2 && kind.height.is_none() {
        agent.height = agent.height.or(entry.height);
    } else if model.position.len() == 3 && may_stack {
        agent.downwash = [agent.downwash.or(kind.downwash), entry.downwash()]
            .into_iter()
            .flatten()
            .reduce(f64::max);
    }
    if lacks_limits {
        let limit = |name: &String| {
            let range = entry
                .range(name)
                .or_else(|| entry.range(Channel::named(name)?.name()))?;
            Some((name.clone(), range.map(Some)))
        };
        agent.limits = Some(
            model
                .states
                .iter()
                .chain(&model.inputs)
                .filter_map(limit)
                .collect(),
        );
    }
    // No measured pose is ever exactly the start.
    if agent
        .start_error
        .as_ref()
        .or(kind.start_error.as_ref())
        .is_none_or(|it| *it == Vector::All(0.0))
    {
        agent.start_error = Some(Vector::All(if entry.flies() { 0.04 } else { 0.01 }));
    }
}

/// At rest at `pose`. A flyer's height, and states that no pose tells, stay as they were.
fn start(model: &Model, agent: &Agent, pose: Pose) -> Named<f64> {
    let mut start = agent.start.clone().unwrap_or_default();
    start.retain(|name, _| Channel::named(name).is_none());
    let height = model
        .position
        .get(2)
        .and_then(|z| start.get(z).or_else(|| agent.goal.as_ref()?.get(z)));
    let place = [pose.x, pose.y, height.copied().unwrap_or(FLYING_HEIGHT)];
    for (name, value) in model
        .position
        .iter()
        .zip(place)
        .chain(model.heading.iter().zip([pose.heading]))
    {
        start.insert(name.clone(), (value * 1e5).round() / 1e5);
    }
    start
}
