//! Plans that no solver made, whose tubes and margins are known.

use leeway::{Dynamics, Plan, certify};
use serde_json::{Value, json};

use crate::scene;

/// One robot that holds an input, with no feedback.
pub fn hand_made(scenario: Value, input: &[f64]) -> Plan {
    let mut scenario = scene(scenario).resolved().unwrap();
    // Without it, this would be an older plan, whose claims may lapse.
    scenario.substeps.get_or_insert(1);
    let (dynamics, steps) = (Dynamics::new(&scenario, 0).unwrap(), scenario.steps);
    let mut states: Vec<Vec<f64>> = vec![
        scenario.agents[0]
            .start
            .as_ref()
            .unwrap()
            .values()
            .copied()
            .collect(),
    ];
    for t in 0..steps {
        states.push(dynamics.step(t, &states[t], input).unwrap());
    }
    let agent = json!({"name": "robot1", "states": states, "inputs": vec![input; steps]});
    let mut plan: Plan = serde_json::from_value(
        json!({"version": 1, "scenario": scenario, "status": "certified", "agents": [agent]}),
    )
    .unwrap();
    plan.agents[0].tube = certify(&plan).unwrap().tubes.pop();
    plan
}
