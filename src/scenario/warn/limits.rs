//! Limits that are lost, or that never apply.

use super::short;
use crate::Warning;
use crate::input::{field, quoted};
use crate::scenario::check::{Robot, STEP_ROUNDING};
use crate::scenario::{Bounds, Named, Scenario, TimedLimits, builtin};

/// `limits` replaces the type's and the model's whole, which is easily taken for adding to them.
pub(super) fn lost(scenario: &Scenario, robot: &Robot) -> Option<Warning> {
    let (owner, written) = robot.source(|agent| &agent.limits);
    // An empty map can only mean "no limits".
    let given = written.limits.as_ref().filter(|it| !it.is_empty())?;
    let mut replaced = builtin::defaults(scenario, robot.agent.model.as_ref()?).limits?;
    let mut whose = "the model's default";
    if let Some((_, kind)) = &robot.inherited
        && let (Some(of_type), Some(_)) = (&kind.limits, &robot.written.limits)
    {
        replaced.extend(of_type.clone());
        whose = "its type's";
    }
    let variables = || robot.model.states.iter().chain(&robot.model.inputs);
    let is_lost = |name: &&String| {
        !given.contains_key(*name) && replaced.get(*name).is_some_and(|it| *it != [None; 2])
    };
    let lost: Vec<&str> = variables().filter(is_lost).map(String::as_str).collect();
    let first = lost.first()?;
    let [low, high] = replaced[*first].map(|end| end.map_or("null".into(), |it| it.to_string()));
    Some(Warning {
        field: field(owner, "limits"),
        message: format!(
            "these replace {whose} limits whole, which leaves no limit on {}. \
             List each, as in \"{first}\": [{low}, {high}], or write null for no bound.",
            lost.join(", ")
        ),
    })
}

/// Timed limits that hold at no step, or that the permanent ones make pointless.
pub(super) fn idle(scenario: &Scenario, robot: &Robot) -> Vec<Warning> {
    let (owner, written) = robot.source(|agent| &agent.timed_limits);
    let mut warnings = Vec::new();
    for (i, timed) in written.timed_limits.iter().flatten().enumerate() {
        let path = format!("{owner}.timed_limits[{i}]");
        if let Some((key, message)) = outside_the_plan(scenario, timed) {
            let field = field(&path, key);
            warnings.push(Warning { field, message });
            continue;
        }
        let at_the_end = first_step(scenario, timed) == scenario.last_step() as f64;
        for (name, bounds) in &timed.limits {
            let message = if at_the_end && robot.model.inputs.contains(name) {
                let last = short((scenario.last_step() as f64 - 1.0) * scenario.dt);
                format!(
                    "this limit never applies: the last input is given at {last} s. \
                     Begin the span earlier, or raise \"steps\"."
                )
            } else if is_implied(bounds, name, robot.agent.limits.as_ref()) {
                "this limit changes nothing: \"limits\" is as tight, and holds at all times. \
                 A timed limit can only narrow it."
                    .to_owned()
            } else {
                continue;
            };
            let field = field(&field(&path, "limits"), name);
            warnings.push(Warning { field, message });
        }
    }
    warnings
}

fn first_step(scenario: &Scenario, timed: &TimedLimits) -> f64 {
    (timed.from.unwrap_or(0.0) / scenario.dt - STEP_ROUNDING).ceil()
}

/// The key at fault, and why, if the span holds no step of the plan.
fn outside_the_plan(scenario: &Scenario, timed: &TimedLimits) -> Option<(&'static str, String)> {
    if first_step(scenario, timed) > scenario.last_step() as f64 {
        let end = short(scenario.last_step() as f64 * scenario.dt);
        let message = format!(
            "these limits never apply: the plan ends at {end} s. \
             Give an earlier time, in seconds, or raise \"steps\"."
        );
        return Some(("from", message));
    }
    let message = "these limits never apply: the plan begins at 0 s. Give a later time.";
    (timed.until? / scenario.dt < -STEP_ROUNDING).then(|| ("until", message.to_owned()))
}

fn is_implied(&[low, high]: &Bounds, name: &str, permanent: Option<&Named<Bounds>>) -> bool {
    let Some(&[least, most]) = permanent.and_then(|limits| limits.get(name)) else {
        return false;
    };
    low.is_none_or(|low| least.is_some_and(|least| low <= least))
        && high.is_none_or(|high| most.is_some_and(|most| high >= most))
}

/// A type with limits that no robot has, beside a robot that may have been meant to.
pub(super) fn of_unused_types(scenario: &Scenario) -> Vec<Warning> {
    let agents = &scenario.agents;
    let forgetful = |model: &Option<String>| {
        agents.iter().position(|agent| {
            let fits = model.is_none() || agent.model == *model;
            fits && agent.kind.is_none() && agent.limits.is_none()
        })
    };
    let limited = scenario.types.iter().filter(|(_, it)| it.limits.is_some());
    let unused = limited.filter(|(name, _)| agents.iter().all(|it| it.kind.as_ref() != Some(name)));
    let warning = |name: &str, robot: usize| Warning {
        field: field(&field("types", name), "limits"),
        message: format!(
            "these limits never apply: no robot is of this type. \
             If agents[{robot}] is, give it \"type\": {}.",
            quoted(name)
        ),
    };
    let warnings = unused.filter_map(|(name, kind)| Some(warning(name, forgetful(&kind.model)?)));
    warnings.collect()
}
