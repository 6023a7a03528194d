//! What a robot's commitment assumes of the scenario. Obstacles are checked apart.

use crate::Scenario;
use crate::scenario::Agent;

/// The robots of a `new` scenario for which a proof made under the `old` one says nothing.
pub(super) fn altered(old: &Scenario, new: &Scenario) -> Vec<usize> {
    let has_other_rules = rules(old) != rules(new);
    let is_altered = |&index: &usize| {
        let now = &new.agents[index];
        let then = old.agents.iter().find(|it| it.name == now.name);
        then.is_some_and(|then| {
            has_other_rules || motion(old, then) != motion(new, now) || has_grown(then, now)
        })
    };
    (0..new.agents.len()).filter(is_altered).collect()
}

fn rules(scene: &Scenario) -> impl PartialEq {
    (
        (scene.noise_set, &scene.noise_zones),
        (scene.continuous, scene.between_steps, scene.stacked_flight),
        (&scene.follow, &scene.pair_constraints),
    )
}

fn motion<'a>(scene: &'a Scenario, agent: &'a Agent) -> impl PartialEq {
    (
        (agent.model_in(scene), &agent.params, agent.stop_time),
        (&agent.noise, &agent.noise_matrix, &agent.slip),
        (&agent.measurement_error, &agent.limits, &agent.constraints),
    )
}

fn has_grown(then: &Agent, now: &Agent) -> bool {
    let height = |it: &Agent| it.height.unwrap_or(f64::INFINITY);
    now.radius > then.radius
        || height(now) > height(then)
        || (&now.body, now.downwash) != (&then.body, then.downwash)
}
