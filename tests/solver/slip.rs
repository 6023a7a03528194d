//! Noise that follows the motion.

use leeway::Dynamics;
use serde_json::json;

use crate::hand_made::hand_made;
use crate::{certified, largest, scene};

#[test]
fn slip_lies_along_and_across_the_heading_in_proportion_to_speed() {
    let slip = json!({"along": 0.05, "across": 0.02, "heading": 0.1});
    let (sine, cosine) = 2.0_f64.sin_cos();
    for (model, state, input) in [
        ("unicycle", &[0.0, 0.0, 2.0, -0.5][..], &[0.0, 0.0][..]),
        ("dubins", &[0.0, 0.0, 2.0], &[1.0, 0.5]),
        ("omni", &[0.0, 0.0, 2.0], &[0.3, -0.4, 0.0]),
    ] {
        let scenario =
            scene(json!({"dt": 0.2, "agents": [{"model": model, "start": {}, "slip": slip}]}));
        let resolved = scenario.resolved().unwrap();
        assert_eq!(resolved.resolved().unwrap(), resolved);
        let (noise, n) = (
            Dynamics::new(&scenario, 0)
                .unwrap()
                .noise_under(0, state, input)
                .unwrap(),
            state.len(),
        );
        let stretch =
            |[x, y]: [f64; 2]| (x * noise[0] + y * noise[n]).hypot(x * noise[1] + y * noise[n + 1]);
        let found = [
            stretch([cosine, sine]),
            stretch([-sine, cosine]),
            noise[2 * n + 2],
        ];
        for (found, expected) in found.into_iter().zip([0.005, 0.002, 0.01]) {
            assert!((found - expected).abs() < 1e-12, "{model}: {found}");
        }
    }
}

#[test]
fn a_parked_robot_s_tube_does_not_grow() {
    for noise in [
        json!({"slip": {"along": 0.05, "across": 0.02, "heading": 0.02}}),
        json!({"noise": {"x": "0.005 * speed", "y": "0.005 * speed", "heading": "0.002 * turn_rate"}}),
    ] {
        let mut agent =
            json!({"model": "dubins", "start": {}, "goal": {"x": 1}, "cost": {"time": 1}});
        agent
            .as_object_mut()
            .unwrap()
            .extend(noise.as_object().unwrap().clone());
        let plan = certified(&scene(json!({"steps": 150, "agents": [agent]})));
        let tube = &plan.agents[0].tube.as_ref().unwrap().states;
        let width = |t: usize| tube[t][0].hypot(tube[t][1]);
        assert!(plan.arrived && width(30) > 0.005);
        assert!(
            largest((70..=150).map(width)) < 1.02 * width(70),
            "{} {}",
            width(70),
            width(150)
        );
    }
}

#[test]
fn every_part_of_the_slip_and_the_noise_can_be_met_at_once() {
    let (sine, cosine) = 0.6_f64.sin_cos();
    let slip = json!({"along": 0.05, "across": 0.02, "heading": 0.1, "turn": 0.03});
    let agent = json!({"model": "dubins", "start": {"heading": 0.6}, "slip": slip, "noise": 0.001});
    for set in ["ball", "box"] {
        let scenario = json!({"dt": 0.2, "steps": 1, "noise_set": set, "agents": [agent]});
        let plan = hand_made(scenario, &[-1.0, 0.5]);
        let expected = [
            0.001 + 0.1 * (0.05 * cosine + 0.02 * sine),
            0.001 + 0.1 * (0.05 * sine + 0.02 * cosine),
            0.001 + 0.1 * 0.1 + 0.2 * 0.03,
        ];
        for (found, expected) in plan.agents[0].tube.as_ref().unwrap().states[1]
            .iter()
            .zip(expected)
        {
            assert!((found - expected).abs() < 1e-9, "{found} {expected}");
        }
        assert!(plan.scenario.agents[0].slip.is_some());
    }
}
