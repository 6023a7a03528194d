//! Every way to stop, and every reason not to start.

use std::sync::{Arc, LazyLock};

use serde_json::json;

use super::rig::{OTHER_PAGE, PAGE, Rig, faithful, mission};
use crate::lab::file::Lab;
use crate::lab::kinematics::Pose;
use crate::lab::mission::Mission;
use crate::lab::protocol::Command;
use crate::lab::station::{Cause, News, Phase, Sample};

const ROVER: usize = 0;
const DRONE: usize = 1;

static PAIR: LazyLock<Arc<Mission>> = LazyLock::new(|| {
    mission(
        r#"{"dt": 0.2, "steps": 40, "agents": [
        {"name": "rover", "model": "unicycle", "start_error": 0.01, "start": {"x": 0, "y": 0}, "goal": {"x": 1, "y": 0}},
        {"name": "drone", "model": "integrator", "start_error": 0.01, "start": {"x": 0, "y": 1, "z": 0.5}, "goal": {"x": 1, "y": 1}}]}"#,
    )
});

fn rig() -> Rig {
    Rig::new(&PAIR, 0.5, |_| {})
}

fn kinds(commands: &[Command]) -> Vec<String> {
    let kind = |command| {
        serde_json::to_value(command).unwrap()["type"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let mut kinds: Vec<_> = commands.iter().map(kind).collect();
    kinds.dedup();
    kinds
}

/// Breaks a run, mends everything once it has stopped, and expects both robots to come to rest
/// and stay so.
#[track_caller]
fn assert_stops(cause: Cause, within: f64, fault: impl FnOnce(&mut Rig)) {
    let mut rig = rig();
    rig.launch();
    rig.pass(2.0);
    fault(&mut rig);
    let broken = rig.now;
    rig.pass_until(|rig| rig.station.phase() != Phase::Running);
    assert!(rig.now - broken <= within, "it took {} s", rig.now - broken);
    rig.sensors.fill(faithful);
    rig.page_is_alive = true;
    assert!(rig.station.start(rig.now, PAGE).is_err() && rig.arm().is_err());
    rig.settle();
    rig.pass(3.0);
    assert_eq!(rig.report().stop.unwrap().cause, cause);
    assert_eq!(rig.station.phase(), Phase::Idle);
    assert_eq!(kinds(&rig.commands[ROVER]), ["stop", "drive", "stop"]);
    assert_eq!(
        kinds(&rig.commands[DRONE]),
        ["take_off", "hover", "fly", "hover", "land"]
    );
    assert!(
        rig.commands[ROVER]
            .iter()
            .rev()
            .take(20)
            .all(|command| *command == Command::Stop)
    );
    assert!(rig.bodies[DRONE].pose.z.abs() < 1e-9);
}

#[test]
fn stop_stops_at_once() {
    assert_stops(Cause::StopPressed, 0.0, |rig| {
        rig.station.stop(rig.now, Cause::StopPressed.because(""))
    });
}

#[test]
fn the_end_of_the_plan_stops() {
    assert_stops(Cause::Finished, 6.1, |_| {});
}

#[test]
fn a_missing_repeated_or_held_up_pose_stops() {
    assert_stops(Cause::StalePose, 0.31, |rig| {
        rig.sensors[ROVER] = |_, _| None
    });
    assert_stops(Cause::StalePose, 0.31, |rig| {
        rig.sensors[DRONE] = |time, pose| faithful((time / 2.0).floor() * 2.0, pose)
    });
    assert_stops(Cause::StalePose, 0.31, |rig| {
        rig.sensors[ROVER] = |time, pose| faithful(time - 0.4, pose)
    });
}

#[test]
fn a_pose_that_is_not_finite_stops() {
    assert_stops(Cause::BadPose, 0.021, |rig| {
        rig.sensors[ROVER] = |time, pose| {
            faithful(
                time,
                Pose {
                    heading: f64::NAN,
                    ..pose
                },
            )
        }
    });
    assert_stops(Cause::BadPose, 0.021, |rig| {
        rig.sensors[DRONE] = |time, pose| {
            faithful(
                time,
                Pose {
                    z: f64::INFINITY,
                    ..pose
                },
            )
        }
    });
    assert_stops(Cause::BadPose, 0.021, |rig| {
        rig.sensors[DRONE] = |_, _| {
            Some(Sample {
                stamp: None,
                pose: None,
            })
        }
    });
}

#[test]
fn a_lost_link_stops_though_it_comes_straight_back() {
    assert_stops(Cause::LinkLost, 0.0, |rig| {
        rig.station
            .receive(rig.now, ROVER, News::Unlinked("gone".into()));
        rig.station.receive(rig.now, ROVER, News::Linked);
    });
}

#[test]
fn a_robots_own_fault_stops() {
    assert_stops(Cause::RobotFault, 0.0, |rig| {
        rig.station
            .receive(rig.now, ROVER, News::Fault("bumper".into()))
    });
}

#[test]
fn a_closed_or_frozen_page_stops() {
    assert_stops(Cause::PageClosed, 0.0, |rig| {
        rig.station.leave(rig.now, PAGE)
    });
    assert_stops(Cause::PageFrozen, 0.11, |rig| {
        rig.page_is_alive = false;
        rig.pass(0.9);
        rig.station.hear(rig.now, OTHER_PAGE);
    });
}

#[test]
fn leaving_the_tube_stops_only_beyond_the_allowance() {
    assert_stops(Cause::LeftTube, 0.021, |rig| {
        rig.bodies[ROVER].pose.y += 0.08
    });
    assert_stops(Cause::LeftTube, 0.021, |rig| {
        rig.bodies[ROVER].pose.heading += 0.5
    });
    assert_stops(Cause::LeftTube, 0.021, |rig| {
        rig.bodies[DRONE].pose.z -= 0.08
    });
    assert_stops(Cause::Finished, 6.1, |rig| rig.bodies[DRONE].pose.z -= 0.04);
}

#[test]
fn a_companion_that_has_stalled_does_not_go_on() {
    assert_stops(Cause::CompanionFault, 0.006, |rig| rig.now += 0.4);
}

#[test]
fn after_a_signal_nothing_can_be_armed() {
    assert_stops(Cause::Signal, 0.0, |rig| {
        rig.station.stop(rig.now, Cause::Signal.because(""))
    });
    let mut rig = rig();
    rig.station.stop(rig.now, Cause::Signal.because(""));
    assert!(rig.arm().unwrap_err().contains("shutting down"));
}

#[test]
fn a_flyer_that_was_out_of_reach_is_told_to_land_when_it_returns() {
    let mut rig = rig();
    rig.launch();
    rig.station
        .receive(rig.now, DRONE, News::Unlinked("gone".into()));
    rig.settle();
    assert!(
        rig.bodies[DRONE].pose.z < 0.5,
        "its last command expired, so it began to land alone"
    );
    rig.commands[DRONE].clear();
    rig.station.receive(rig.now, DRONE, News::Linked);
    rig.pass(0.1);
    assert_eq!(kinds(&rig.commands[DRONE]), ["land"]);
}

#[test]
fn a_flyer_that_never_left_the_floor_is_not_sent_to_its_start() {
    let mut rig = rig();
    rig.sensors[DRONE] = |time, pose| faithful(time, Pose { z: 0.0, ..pose });
    rig.arm().unwrap();
    rig.settle();
    assert_eq!(kinds(&rig.commands[DRONE]), ["take_off", "land"]);
}

#[test]
fn only_the_page_that_armed_can_run_and_only_once_flyers_are_up() {
    let mut rig = rig();
    assert!(
        rig.station
            .start(rig.now, PAGE)
            .unwrap_err()
            .contains("armed")
    );
    rig.arm().unwrap();
    assert!(
        rig.station
            .start(rig.now, PAGE)
            .unwrap_err()
            .contains("taking off")
    );
    rig.pass(3.0);
    assert!(rig.station.arm(rig.now, OTHER_PAGE, PAIR.clone()).is_err());
    assert!(
        rig.station
            .start(rig.now, OTHER_PAGE)
            .unwrap_err()
            .contains("Another page")
    );
    rig.station.leave(rig.now, OTHER_PAGE);
    rig.bodies[ROVER].pose.y += 0.02;
    rig.pass(0.1);
    assert!(
        rig.station
            .start(rig.now, PAGE)
            .unwrap_err()
            .contains("off its start")
    );
    assert_eq!(rig.station.phase(), Phase::Armed);
}

#[track_caller]
fn assert_refused(words: &str, adjust: impl FnOnce(&mut Lab), upset: impl FnOnce(&mut Rig)) {
    let mut rig = Rig::new(&PAIR, 0.5, adjust);
    upset(&mut rig);
    rig.pass(0.5);
    let refusal = rig.arm().unwrap_err();
    assert!(refusal.contains(words), "{refusal}");
    rig.pass(1.0);
    assert!(
        rig.commands
            .iter()
            .flatten()
            .all(|command| *command == Command::Stop)
    );
}

#[test]
fn robots_that_are_not_ready_are_not_armed() {
    let refused = |words, upset: fn(&mut Rig)| assert_refused(words, |_| {}, upset);
    refused("more than 0.3 s old", |rig| {
        rig.sensors[ROVER] = |_, _| None
    });
    refused("no link to drone", |rig| {
        rig.station
            .receive(rig.now, DRONE, News::Unlinked("gone".into()))
    });
    refused("rover is off its start by 0.0110 m in y", |rig| {
        rig.bodies[ROVER].pose.y += 0.011
    });
    refused("not on the floor", |rig| rig.bodies[DRONE].pose.z = 0.5);
    // Inside the box round the start error, but not inside its ball.
    refused("drone is off its start", |rig| {
        rig.bodies[DRONE].pose = Pose {
            x: 0.008,
            y: 1.008,
            ..Pose::default()
        }
    });
}

#[test]
fn a_plan_that_does_not_fit_the_lab_is_not_armed() {
    let refused = |words, adjust: fn(&mut Lab)| assert_refused(words, adjust, |_| {});
    refused("rover's speed may go", |lab| {
        lab.robots[ROVER].limits.speed = Some([-0.1, 0.1])
    });
    refused("rover's accel may go", |lab| {
        lab.robots[ROVER].limits.accel = Some([-0.001, 0.001])
    });
    refused("drone's vx may go", |lab| {
        lab.robots[DRONE].limits.vx = Some([-0.1, 0.1])
    });
    refused("drone's y may go", |lab| lab.area.y = Some([-1.0, 1.1]));
    refused("drone's z may go", |lab| lab.area.ceiling = Some(0.55));
    refused("radius of 0.2", |lab| lab.robots[ROVER].radius = 0.2);
    refused("no robot named rover", |lab| {
        lab.robots[ROVER].name = "other".into()
    });
    refused("drone is a ground robot", |lab| {
        lab.robots[DRONE].limits = lab.robots[ROVER].limits.clone()
    });
}

/// With a third robot, which the plan knows nothing of, at x = 0.5 and this `y`.
fn with_bystander(y: f64) -> Rig {
    let mut rig = Rig::new(&PAIR, 0.5, |lab| {
        lab.robots.push(lab.robots[ROVER].clone());
        lab.robots[2].name = "parked".into();
    });
    rig.station.receive(rig.now, 2, News::Linked);
    rig.bystander = Some(Pose {
        x: 0.5,
        y,
        ..Pose::default()
    });
    rig.pass(0.1);
    rig
}

#[test]
fn a_robot_outside_the_plan_must_be_out_of_the_way_and_is_stopped_too() {
    let refusal = with_bystander(-0.19).arm().unwrap_err();
    assert!(refusal.contains("parked is not in the plan, and stands in the path of rover"));
    let mut rig = with_bystander(-0.3);
    rig.arm().unwrap();
    rig.station.outbox.orders.clear();
    rig.station.stop(rig.now, Cause::StopPressed.because(""));
    let mut orders = rig.station.outbox.orders.iter();
    assert!(orders.any(|(robot, order)| *robot == 2 && order.command == Command::Stop));
}

#[test]
fn only_an_obstacle_that_stands_on_the_floor_throughout_shields_it() {
    for (field, value, is_shielded) in [
        ("z", json!([0, 1]), true),
        ("from", json!(0), true),
        ("z", json!([-0.1, 0]), false),
        ("from", json!(7), false),
        ("until", json!(1), false),
    ] {
        let mut circle = json!({"shape": "circle", "center": [0.5, -0.19], "radius": 0.3});
        circle[field] = value;
        // It is added after the proof, so that the path still runs past the robot.
        let mut mission = Mission::new((*PAIR.plan).clone()).unwrap();
        let obstacles = &mut Arc::make_mut(&mut mission.plan).scenario.obstacles;
        obstacles.push(serde_json::from_value(circle.clone()).unwrap());
        let mut rig = with_bystander(-0.19);
        rig.mission = mission.into();
        assert_eq!(rig.arm().is_ok(), is_shielded, "{circle}");
    }
}

#[test]
fn one_that_has_never_been_seen_could_be_anywhere() {
    let add = |lab: &mut Lab| {
        lab.robots.push(lab.robots[ROVER].clone());
        lab.robots[2].name = "silent".into();
    };
    assert_refused(
        "silent has not connected. It is not in the plan",
        add,
        |_| {},
    );
}

#[test]
fn one_that_falls_silent_or_is_pushed_into_the_way_ahead_stops_the_run() {
    let at = |x, y| {
        Some(Pose {
            x,
            y,
            ..Pose::default()
        })
    };
    for (place, cause) in [
        (None, Cause::Obstructed),
        (at(0.9, 0.0), Cause::Obstructed),
        (at(0.0, 0.0), Cause::Finished),
        (at(0.9, -0.5), Cause::Finished),
    ] {
        let mut rig = with_bystander(-0.3);
        rig.launch();
        rig.pass_until(|rig| rig.bodies[ROVER].pose.x > 0.4);
        rig.bystander = place;
        rig.settle();
        assert_eq!(rig.report().stop.unwrap().cause, cause);
        assert_eq!(rig.bodies[ROVER].pose.x < 0.6, cause == Cause::Obstructed);
    }
}

#[test]
fn a_ros_robot_is_told_to_stop_until_its_poses_show_it_at_rest() {
    let mut rig = Rig::new(&PAIR, 0.5, |lab| {
        lab.robots[ROVER].url = Some(String::new())
    });
    rig.launch();
    // The link seems to be up, and nothing comes over it.
    rig.sensors[ROVER] = |_, _| None;
    rig.settle();
    let is_braked = |rig: &mut Rig| {
        rig.commands[ROVER].clear();
        rig.pass(2.0);
        let restless = rig.station.restless(rig.now) == ["rover"];
        assert_eq!(rig.station.has_robots_to_stop(), restless);
        restless && kinds(&rig.commands[ROVER]) == ["stop"]
    };
    assert!(is_braked(&mut rig));
    rig.station
        .receive(rig.now, ROVER, News::Unlinked("gone".into()));
    rig.pass(2.0);
    assert_eq!(rig.station.restless(rig.now), ["rover"]);
    rig.station.receive(rig.now, ROVER, News::Linked);
    rig.sensors[ROVER] = |time, pose| {
        faithful(
            time,
            Pose {
                x: 0.1 * time,
                ..pose
            },
        )
    };
    assert!(is_braked(&mut rig));
    assert!(rig.arm().unwrap_err().contains("not been seen at rest"));
    rig.sensors[ROVER] = faithful;
    assert!(!is_braked(&mut rig) && rig.station.is_quiet());
}
