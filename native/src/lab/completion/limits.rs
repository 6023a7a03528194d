//! The user's limits on an identified robot. They are added to the lab's, and never take their place.

use leeway::scenario::{Bounds, Model, Named};
use leeway::{Error, Scenario};
use serde_json::Value;

use crate::lab::file::RobotEntry;
use crate::lab::kinematics::Channel;
use crate::lab::mission::given;

/// Limits on a `model`'s states and inputs, under the lab's names for them.
pub(super) fn renamed(model: &Model, limits: &Named<Bounds>) -> Named<Bounds> {
    let rename = |name: &String| {
        let axis = model
            .position
            .iter()
            .position(|it| it == name)
            .map(|axis| ["x", "y", "z"][axis.min(2)]);
        let heading = (model.heading.as_ref() == Some(name)).then_some("heading");
        let known = axis.or(heading).or(Channel::named(name).map(Channel::name));
        known.unwrap_or(name).to_owned()
    };
    limits
        .iter()
        .map(|(name, bounds)| (rename(name), *bounds))
        .collect()
}

fn narrowed([low, high]: Bounds, other: Bounds) -> Bounds {
    [
        low.into_iter().chain(other[0]).reduce(f64::max),
        high.into_iter().chain(other[1]).reduce(f64::min),
    ]
}

/// The robot, with its motors' ramps within the user's limits on them.
pub(super) fn gentler(entry: &RobotEntry, limits: Option<&Named<Bounds>>) -> RobotEntry {
    let mut entry = entry.clone();
    for (name, range) in [
        ("accel", &mut entry.limits.accel),
        ("steering_rate", &mut entry.limits.steering_rate),
    ] {
        if let Some(&asked) = limits.and_then(|it| it.get(name)) {
            let [low, high] = narrowed(range.map_or([None; 2], |it| it.map(Some)), asked);
            *range = Some([low.unwrap_or(f64::MIN), high.unwrap_or(f64::MAX)]);
        }
    }
    entry
}

/// Gives agent number `index` both its own limits and constraints, and those of the agent that the lab
/// `made`. Fails on a limit that the lab's model has no place for.
pub(super) fn join(
    scenario: &mut Scenario,
    index: usize,
    entry: &RobotEntry,
    made: &Value,
) -> Result<(), Error> {
    let agent = &scenario.agents[index];
    let Some(model) = agent.model.as_ref().and_then(|name| scenario.model(name)) else {
        return Ok(());
    };
    let mut limits: Named<Bounds> =
        serde_json::from_value(made["limits"].clone()).unwrap_or_default();
    let mut constraints: Vec<String> =
        serde_json::from_value(made["constraints"].clone()).unwrap_or_default();
    let mut asked = given(scenario, agent, |it| &it.constraints)
        .cloned()
        .unwrap_or_default();
    for (name, &bounds) in given(scenario, agent, |it| &it.limits)
        .into_iter()
        .flatten()
    {
        let is_ramp =
            Channel::ramped_by(name).is_some_and(|it| entry.drive().channels().contains(&it));
        if model.states.contains(name) || model.inputs.contains(name) {
            let known = limits.entry(name.clone()).or_default();
            *known = narrowed(*known, bounds);
        } else if name == "turn_rate" && !entry.flies() {
            let sides = [">=", "<="].into_iter().zip(bounds);
            asked.extend(
                sides.filter_map(|(side, bound)| Some(format!("turning {side} {}", bound?))),
            );
        } else if !is_ramp && bounds != [None; 2] {
            return Err(Error::new(
                format!("agents[{index}].limits.{name}"),
                format!(
                    "the lab drives {} by {}, and cannot keep a limit on {name}",
                    entry.name,
                    model.inputs.join(", ")
                ),
                "Limit those or its place instead, and remove this limit.",
            ));
        }
    }
    // The user's come first, so that an error names them by their own numbers.
    constraints.retain(|it| !asked.contains(it));
    asked.append(&mut constraints);
    let agent = &mut scenario.agents[index];
    (agent.limits, agent.constraints) = (Some(limits), Some(asked));
    Ok(())
}
