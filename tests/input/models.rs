//! Built-in models solve on their defaults, and equal the same robots typed as own models.

use leeway::scenario::{Agent, Model, Obstacle, builtin_models};
use leeway::{Options, Plan, Scenario, Status};

fn certified(scenario: &Scenario) -> Plan {
    let plan = leeway::solve(scenario, &Options::default()).unwrap();
    assert_eq!(plan.status, Status::Certified, "{:?}", plan.failure);
    plan
}

#[test]
fn the_smallest_scenario_solves_with_every_model() {
    for model in builtin_models().keys() {
        let robot = Agent::new("r", model).with_goal([("x", 1.0)]);
        let plan = certified(&Scenario::default().with_agent(robot));
        assert!(plan.goal_misses[0].distance < 0.02, "{model}");
    }
}

/// In other algebra than the built-in files, so that the two share no expression tree.
const UNICYCLE: &str = r#"{
  "states": ["x", "y", "heading", "speed"], "inputs": ["turn_rate", "accel"],
  "equations": {"x": "sin(heading + pi/2) * speed", "y": "-sin(-heading) * speed", "heading": "turn_rate", "speed": "accel"},
  "position": ["x", "y"], "heading": "heading"
}"#;
const QUADROTOR: &str = r#"{
  "states": ["x", "y", "z", "roll", "pitch", "yaw", "vx", "vy", "vz", "p", "q", "r"],
  "inputs": ["thrust", "torque_x", "torque_y", "torque_z"],
  "params": {"mass": 1, "ix": 0.5, "iy": 0.1, "iz": 0.3},
  "equations": {
    "x": "vx", "y": "vy", "z": "vz",
    "roll": "p + q*sin(roll)*tan(pitch) + r*cos(roll)*tan(pitch)",
    "pitch": "q*cos(roll) - r*sin(roll)",
    "yaw": "q*sin(roll)/cos(pitch) + r*cos(roll)/cos(pitch)",
    "vx": "(cos(yaw)*sin(pitch)*cos(roll) + sin(yaw)*sin(roll)) * thrust/mass",
    "vy": "(sin(yaw)*sin(pitch)*cos(roll) - cos(yaw)*sin(roll)) * thrust/mass",
    "vz": "-9.81 + cos(pitch)*cos(roll) * thrust/mass",
    "p": "torque_x/ix - (iz - iy)/ix * q*r",
    "q": "torque_y/iy - (ix - iz)/iy * r*p",
    "r": "torque_z/iz - (iy - ix)/iz * p*q"
  },
  "position": ["x", "y", "z"], "heading": "yaw"
}"#;

#[test]
fn a_typed_model_gives_the_built_in_models_plan() {
    for (name, typed) in [("unicycle", UNICYCLE), ("quadrotor", QUADROTOR)] {
        let robot = Agent::new("r", name).with_goal([("x", 1.2), ("y", 0.5)]);
        let scenario = Scenario::new(0.1, 50)
            .with_agent(robot)
            .with_obstacle(Obstacle::circle([0.7, 0.1], 0.15));
        let mut scenario = scenario.resolved().unwrap();
        let built_in = certified(&scenario);
        let typed: Model = serde_json::from_str(typed).unwrap();
        scenario.models.insert("typed".into(), typed);
        scenario.agents[0].model = Some("typed".into());
        let own = certified(&scenario);
        let [a, b] = [built_in, own].map(|plan| {
            let agent = &plan.agents[0];
            [agent.states.concat(), agent.inputs.concat()].concat()
        });
        let apart = a
            .iter()
            .zip(b)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(apart < 1e-6, "{name}: {apart}");
    }
}
