//! The family of seeded scenes that this release added to its benchmark.

use std::f64::consts::PI;

use leeway::Scenario;
use serde_json::{Value, json};

type Point = [f64; 2];

struct Dice(fastrand::Rng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// Every ratio in the range is as likely as any other.
    fn magnitude(&mut self, low: f64, high: f64) -> f64 {
        libm::exp(self.between(libm::log(low), libm::log(high)))
    }

    fn count(&mut self, low: u32, high: u32) -> u32 {
        self.0.u32(low..=high)
    }
}

fn scenario(value: Value) -> Scenario {
    serde_json::from_value(value).expect("a generated scene fits the format")
}

fn block([west, east]: Point, [south, north]: Point) -> Value {
    json!({"shape": "polygon", "points": [[west, south], [east, south], [east, north], [west, north]]})
}

/// A car from a toy to a lorry, at rest on open ground, and a pose within eight wheelbases. Half
/// of them are the built-in model; the rest are typed, and steer at once.
pub fn car(seed: u64) -> Scenario {
    let dice = &mut Dice::new(seed);
    let (wheelbase, lock) = (dice.magnitude(0.1, 6.0), dice.between(0.4, 0.7));
    let speed = wheelbase * dice.magnitude(0.5, 2.0);
    let accel = speed * dice.between(0.5, 1.5);
    let [x, y] = [(); 2].map(|()| wheelbase * dice.between(-8.0, 8.0));
    let (noise, length) = (5e-4 * wheelbase, |share: f64| share * wheelbase);
    let mut agent = json!({
        "model": "bicycle", "params": {"wheelbase": wheelbase}, "radius": length(0.6),
        "start": {"heading": dice.between(-PI, PI)},
        "goal": {"x": x, "y": y, "heading": dice.between(-PI, PI)},
        "limits": {"speed": [-speed, speed], "steering": [-lock, lock], "accel": [-accel, accel]},
        "noise": {"x": noise, "y": noise, "heading": 5e-4, "speed": noise},
    });
    if dice.count(0, 1) == 0 {
        agent["model"] = json!("car");
        agent["limits"]["steering_rate"] = json!([-1.5, 1.5]);
        agent["body"] = json!([block([-0.25, 1.25].map(length), [-0.35, 0.35].map(length))]);
        agent.as_object_mut().expect("it is a map").remove("radius");
    }
    if dice.count(0, 1) == 0 {
        agent["cost"] = json!({"time": 1});
    }
    let bicycle = json!({
        "states": ["x", "y", "heading", "speed"], "inputs": ["steering", "accel"], "params": {"wheelbase": 1},
        "equations": {
            "x": "speed * cos(heading)", "y": "speed * sin(heading)",
            "heading": "speed * tan(steering) / wheelbase", "speed": "accel",
        },
        "position": ["x", "y"], "heading": "heading",
    });
    scenario(
        json!({"dt": 0.2, "horizon": "auto", "models": {"bicycle": bicycle}, "agents": [agent]}),
    )
}
