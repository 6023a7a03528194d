//! Types, defaults and starts.

use std::fs;

use leeway::Scenario;
use leeway::scenario::{Agent, Obstacle, Parameter, builtin_models, examples};

use crate::{SCENARIO, assert_says, read};

#[test]
fn the_examples_are_the_files_of_the_folder_and_resolve_once_for_all() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/scenarios");
    assert_eq!(fs::read_dir(folder).unwrap().count(), examples().len());
    for text in examples().iter().map(|it| it.text).chain([SCENARIO]) {
        let resolved = read(text).unwrap().resolved().unwrap();
        assert_eq!(resolved.resolved().as_ref(), Ok(&resolved));
        assert_eq!(
            read(&serde_json::to_string(&resolved).unwrap()),
            Ok(resolved)
        );
    }
}

#[test]
fn every_built_in_model_has_defaults_and_would_pass_as_an_own_model() {
    for (name, model) in builtin_models() {
        let mut scenario = Scenario::default()
            .with_agent(Agent::new("built in", name))
            .with_agent(Agent::new("own", "copy").with_start([("x", 1.0)]));
        scenario.models.insert("copy".into(), model.clone());
        for agent in scenario.resolved().unwrap().agents {
            assert!(agent.start.unwrap().keys().eq(&model.states));
            assert_eq!(agent.params.as_ref(), Some(&model.params));
            assert!(agent.radius.is_some() && agent.limits.is_some() && agent.noise.is_some());
            assert!(
                agent.start_error.is_some() && agent.cost.is_some() && agent.feedback.is_some()
            );
        }
    }
}

#[test]
fn a_field_replaces_its_types_whole_but_parameters_keep_their_defaults() {
    let text = r#"{
        "types": {"drone": {"model": "quadrotor", "radius": 0.2, "limits": {"z": [-1, 1]}}},
        "agents": [
            {"type": "drone", "start": {}, "goal": {}, "limits": {"vx": [-1, 1]}, "params": {"ix": 2}},
            {"name": "robot1", "type": "drone", "start": {"x": 1}, "goal": {"y": 1}}
        ]
    }"#;
    let [first, second] = &read(text).unwrap().resolved().unwrap().agents[..] else {
        panic!("there are two robots");
    };
    assert_eq!((first.radius, &first.goal), (Some(0.2), &None));
    assert_ne!(first.name, second.name);
    assert!(first.limits.as_ref().unwrap().keys().eq(["vx"]));
    assert!(second.limits.as_ref().unwrap().keys().eq(["z"]));
    assert!(second.goal.as_ref().unwrap().keys().eq(["y"]));
    let params = first.params.as_ref().unwrap();
    assert_eq!(
        [&params["mass"], &params["ix"]],
        [&Parameter::Known(1.0), &Parameter::Known(2.0)]
    );
}

#[test]
fn a_flyer_may_start_above_a_rover_but_above_a_flyer_only_in_stacked_flight() {
    let above = |model: &str, height: f64| {
        let flyer = Agent::new("high", "integrator").with_start([("z", height)]);
        Scenario::default()
            .with_agent(Agent::new("low", model))
            .with_agent(flyer)
    };
    assert!(above("unicycle", 0.2).resolved().is_ok());
    assert_says(
        &above("unicycle", 0.15).resolved().unwrap_err(),
        "overlap by 0.050 m",
    );
    let mut flyers = above("integrator", 1.0);
    assert_says(&flyers.resolved().unwrap_err(), "stacked_flight");
    flyers.stacked_flight = true;
    assert!(flyers.resolved().is_ok());
}

#[test]
fn a_moving_obstacle_counts_where_it_is_at_the_start() {
    let moving = |time: f64| {
        Obstacle::circle([2.0, 0.0], 0.5).with_path([(time, [0.0, 0.0]), (time + 2.0, [-4.0, 0.0])])
    };
    let offsets = [-1.0, 0.5, 3.0].map(|time| moving(0.0).offset(time)[0]);
    assert_eq!(offsets, [0.0, -1.0, -4.0]);
    let scene = |time| {
        Scenario::default()
            .with_agent(Agent::new("r", "dubins"))
            .with_obstacle(moving(time))
    };
    assert!(scene(0.0).resolved().is_ok());
    assert_says(&scene(-1.0).resolved().unwrap_err(), "by 0.600 m");
}

#[test]
fn a_scenario_built_in_rust_cannot_hold_a_nan() {
    let robot = || Agent::new("r", "dubins");
    let resolved = |agent| Scenario::default().with_agent(agent).resolved();
    for agent in [
        robot().with_goal([("x", f64::NAN)]),
        robot().with_radius(f64::NAN),
        robot().with_limits([("x", [f64::NAN, 1.0])]),
        robot().with_noise(f64::INFINITY),
        robot().with_start_error(f64::NAN),
    ] {
        assert_says(&resolved(agent).unwrap_err(), "out of range");
    }
    assert!(resolved(robot().with_limits([("x", [f64::NEG_INFINITY, 1.0])])).is_ok());
}
