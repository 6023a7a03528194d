//! Runs that go well, and what is learnt from them.

use std::sync::Arc;

use leeway::scenario::examples;

use super::rig::{Rig, mission};
use crate::lab::calibration::calibrate;
use crate::lab::kinematics::{Pose, wrap};
use crate::lab::log::{Event, Record, RunLog};
use crate::lab::mission::Mission;
use crate::lab::station::Cause;

fn example_mission(id: &str) -> Arc<Mission> {
    mission(
        examples()
            .iter()
            .find(|example| example.id == id)
            .unwrap()
            .text,
    )
}

/// Runs to the end, and compares each body's true pose at every step with the plan's own file.
fn assert_inside_the_tubes(mut rig: Rig) -> Rig {
    rig.launch();
    rig.pass(0.001);
    let start = rig
        .records
        .iter()
        .find(|(_, record)| *record == Record::Event(Event::Started))
        .unwrap()
        .0;
    let mission = rig.mission.clone();
    for step in 0..=mission.plan.scenario.steps {
        rig.pass(start + step as f64 * mission.plan.scenario.dt - rig.now - 1e-6);
        for (body, (agent, course)) in rig
            .bodies
            .iter()
            .zip(mission.plan.agents.iter().zip(&mission.courses))
        {
            let Pose { x, y, z, heading } = body.pose;
            let (nominal, tube) = (
                &agent.states[step],
                &agent.tube.as_ref().unwrap().states[step],
            );
            let third = if course.model.flies() {
                z - nominal[2]
            } else {
                wrap(heading - nominal[2])
            };
            for (error, width) in [x - nominal[0], y - nominal[1], third].iter().zip(tube) {
                assert!(
                    error.abs() <= width + 1e-9,
                    "{} at step {step}: {error} of {width}",
                    agent.name
                );
            }
        }
    }
    rig.settle();
    assert_eq!(rig.report().stop.unwrap().cause, Cause::Finished);
    rig
}

#[test]
fn air_and_ground_teams_stay_inside_their_tubes_and_land() {
    let rig = assert_inside_the_tubes(Rig::new(&example_mission("lab"), 0.9, |_| {}));
    assert!(rig.bodies.iter().all(|body| body.pose.z.abs() < 1e-9));
    for robot in rig.report().robots {
        assert_eq!((robot.steps, robot.noisy_steps), (30, 0), "{robot:?}");
        assert!((robot.noise_share - 0.9).abs() < 0.1, "{robot:?}");
    }
}

#[test]
fn unicycles_follow_accelerations_from_speed_commands_across_the_wrap() {
    let rig = assert_inside_the_tubes(Rig::new(&example_mission("corridor"), 0.5, |_| {}));
    assert!(
        rig.report()
            .robots
            .iter()
            .all(|robot| robot.noisy_steps == 0),
        "{}",
        rig.report()
    );
}

#[test]
fn cars_omnidirectional_bases_and_named_inputs_are_driven_by_their_own_models() {
    let mission = mission(
        r#"{"dt": 0.2, "steps": 60, "end_at_rest": true, "models": {"tank": {
            "states": ["east", "north", "yaw"], "inputs": ["left", "right"], "position": ["east", "north"], "heading": "yaw",
            "equations": {"east": "(left + right) / 2 * cos(yaw)", "north": "(left + right) / 2 * sin(yaw)", "yaw": "(right - left) / 0.2"}}},
        "types": {"all": {"noise": 0.002, "start_error": 0.002}}, "agents": [
            {"type": "all", "model": "car", "start": {"x": 0, "y": 0}, "goal": {"x": 2, "y": 0.6}},
            {"type": "all", "model": "omni", "start": {"x": 0, "y": 2}, "goal": {"x": 0.3, "y": 3, "heading": 0}},
            {"type": "all", "model": "tank", "start": {"east": 0, "north": -2}, "goal": {"east": 1, "north": -2.5},
             "limits": {"left": [-0.3, 0.3], "right": [-0.3, 0.3]}}]}"#,
    );
    let rig = assert_inside_the_tubes(Rig::new(&mission, 0.3, |_| {}));
    assert!(
        mission.plan.arrived && rig.report().within_bounds,
        "{}",
        rig.report()
    );
    let sent = rig
        .commands
        .iter()
        .map(|commands| serde_json::json!(commands[commands.len() / 2]));
    for (command, field) in sent.zip(["/steering", "/leftward", "/inputs/right"]) {
        assert!(command.pointer(field).is_some(), "{command}");
    }
}

#[test]
fn only_a_plan_that_ends_in_motion_is_warned_of() {
    let scene = |speed| {
        format!(
            r#"{{"steps": 30, "agents": [{{"model": "unicycle", "start": {{"x": 0}}, "goal": {{"x": 0.6, "speed": {speed}}}}}]}}"#
        )
    };
    assert!(mission(&scene(0.3)).warnings()[0].contains("robot1 ends this plan moving at 0.3"));
    assert!(mission(&scene(0.0)).warnings().is_empty());
}

#[test]
fn the_lead_makes_up_for_a_slow_link() {
    let mission = example_mission("lab");
    let lagging = |lead| {
        let mut rig = Rig::new(&mission, 0.3, |lab| {
            lab.robots.iter_mut().for_each(|robot| robot.lead = lead)
        });
        rig.lag = 0.15;
        rig
    };
    assert_inside_the_tubes(lagging(0.16));
    let mut uncompensated = lagging(0.0);
    uncompensated.launch();
    uncompensated.settle();
    assert!(
        uncompensated
            .report()
            .robots
            .iter()
            .any(|robot| robot.tube_share > 1.0)
    );
}

#[test]
fn a_flyer_with_a_frame_of_its_own_gets_its_commands_in_that_frame() {
    let mission = mission(
        r#"{"agents": [{"model": "integrator", "start_error": 0.01,
        "start": {"x": 1, "y": 2, "z": 0.5}, "goal": {"x": 2, "y": 2}}]}"#,
    );
    let frame = Pose {
        x: 1.0,
        y: 1.0,
        z: 0.0,
        heading: std::f64::consts::FRAC_PI_2,
    };
    let mut rig = Rig::new(&mission, 0.0, |lab| lab.robots[0].frame = frame);
    rig.bodies[0].pose = Pose {
        x: 1.0,
        ..Pose::default()
    };
    rig.pass(0.1);
    rig.launch();
    rig.settle();
    let Pose { x, y, .. } = rig.bodies[0].pose;
    assert!((x - 1.0).abs() < 0.02 && (y + 1.0).abs() < 0.02, "{x}, {y}");
}

#[test]
fn excess_noise_is_reported_and_calibration_recovers_it() {
    let mission = example_mission("lab");
    let mut rig = Rig::new(&mission, 2.0, |lab| lab.safety.position_allowance = 0.5);
    rig.launch();
    rig.settle();
    let report = rig.report();
    assert!(
        report.robots.iter().all(|robot| robot.noisy_steps == 30),
        "{report}"
    );
    assert!(report.to_string().contains("exceeded the bound assumed"));

    let logs = [RunLog {
        plan: Some((*mission.plan).clone()),
        records: rig.records,
    }];
    let mut scenario = mission.plan.scenario.clone();
    let estimates = calibrate(&mut scenario, &logs, 1.0).unwrap();
    assert_eq!(estimates.len(), 6);
    for (estimate, assumed) in estimates.iter().zip([0.04, 0.001, 0.001].iter().cycle()) {
        for found in estimate.noise.values() {
            assert!(
                (0.8..1.6).contains(&(found / (2.0 * assumed))),
                "{estimate:?}"
            );
        }
    }
    let mut quiet = mission.plan.scenario.clone();
    quiet.noise_factor = Some(0.5);
    calibrate(&mut quiet, &logs, 1.0).unwrap();
    assert_eq!(
        quiet.resolved().unwrap().agents[0].noise,
        scenario.agents[0].noise
    );
    scenario.dt = 0.1;
    assert_eq!(
        calibrate(&mut scenario, &logs, 1.0).unwrap_err().field,
        "dt"
    );
}
