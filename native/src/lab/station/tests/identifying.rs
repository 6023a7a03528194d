//! Identification, against robots whose true numbers and faults are known.

use std::f64::consts::{FRAC_PI_2, PI};

use serde_json::json;

use super::floor::{BURGER, CAR, Floor, JITTER, Physics, USUAL, VEER};
use crate::lab::file::{Lab, with_models};
use crate::lab::identification::refine;
use crate::lab::kinematics::Pose;
use crate::lab::log::RunLog;
use crate::lab::station::{Cause, Operator};

const PAIR: [[f64; 3]; 2] = [[-1.0, 0.0, 0.4], [1.0, 0.0, PI]];

#[test]
fn delay_lag_gain_and_sensor_are_told_apart() {
    for (lag, delay, gain) in [
        (0.15, 0.06, 0.95),
        (0.05, 0.2, 1.1),
        (0.4, 0.01, 0.8),
        (0.15, 0.35, 0.95),
    ] {
        let mut floor = Floor::new(
            BURGER,
            &PAIR[..1],
            Physics {
                lag,
                delay,
                gain,
                ..USUAL
            },
        );
        let found = floor.identify().unwrap().remove(0);
        let near = |value: f64, truth: f64, within: f64| {
            assert!(
                (value - truth).abs() <= within,
                "{value} is not {truth}: {found}"
            )
        };
        near(found.lead, delay, 0.015);
        near(found.model.jitter, JITTER, 0.005);
        near(found.model.veer, VEER, 0.02);
        near(found.scatter[0], 0.002, 0.0003);
        near(found.scatter[1], 0.005, 0.0007);
        for motor in found.model.motors.values() {
            near(motor.gain, gain, 0.015);
            near(motor.lag, lag, 0.03);
        }
        // Nothing else is amiss with these robots, so little may be left over as noise.
        assert!(
            found.model.noise["along"].slip < 0.03 && found.model.noise["across"].slip < 0.03,
            "{found}"
        );
        assert!((0.001..0.05).contains(&found.chance_per_minute), "{found}");
        assert!(
            floor.distance(0, [-1.0, 0.0]) < 0.1,
            "it ends {:?}",
            floor.machines[0].pose
        );
    }
}

#[test]
fn each_fault_of_wiring_is_named_before_a_robot_has_gone_far() {
    let distorted = |distortion| Physics {
        distortion,
        ..USUAL
    };
    let faults = [
        (
            Physics {
                wiring: |_| None,
                ..USUAL
            },
            "r0 was told to move, and its poses show that it did not",
        ),
        (
            Physics {
                wiring: |robot| Some(1 - robot),
                ..USUAL
            },
            "r1 moved when r0 was told to",
        ),
        (
            distorted(|pose| Pose {
                y: -pose.y,
                heading: -pose.heading,
                ..pose
            }),
            "r0 turns right when told to turn left",
        ),
        (
            distorted(|pose| Pose {
                heading: pose.heading + FRAC_PI_2,
                ..pose
            }),
            "° to the right of the way that it is told to",
        ),
        (
            distorted(|pose| Pose {
                heading: pose.heading + PI,
                ..pose
            }),
            "The frame of its poses is wrong",
        ),
        (
            distorted(|pose| Pose {
                heading: pose.heading.to_degrees(),
                ..pose
            }),
            "radians",
        ),
        (
            distorted(|pose| Pose { x: 0.0, ..pose }),
            "overlaps or lies beyond r1. Check its frame",
        ),
        (
            distorted(|pose| Pose {
                x: 3.0 * pose.x,
                ..pose
            }),
            "beyond the edge of the area",
        ),
    ];
    for (physics, words) in faults {
        let mut floor = Floor::new(BURGER, &PAIR, physics);
        let message = floor.identify().unwrap_err();
        assert!(message.contains(words), "{message}");
        assert!(
            floor.now < 20.0
                && (0..2).all(|robot| floor.distance(robot, [PAIR[robot][0], 0.0]) < 0.4)
        );
    }
}

#[test]
fn moves_shrink_to_the_room_and_are_refused_without_any() {
    let mut tight = Floor::new(BURGER, &[[0.0, 0.0, 0.0], [0.5, 0.0, PI]], USUAL);
    tight.identify().unwrap();
    assert!(tight.least_gap > 0.1, "{}", tight.least_gap);
    let mut cramped = Floor::new(BURGER, &[[0.0, 0.0, 0.0], [0.35, 0.0, PI]], USUAL);
    assert!(
        cramped
            .identify()
            .unwrap_err()
            .contains("r0 is 0.13 m from r1")
    );
}

#[test]
fn a_robot_that_cannot_reverse_turns_round() {
    let mut floor = Floor::new(
        "limits = { speed = [0, 0.3], turn_rate = [-2, 2] }",
        &PAIR[..1],
        USUAL,
    );
    let found = floor.identify().unwrap().remove(0);
    assert!(
        (found.model.motors["speed"].gain - 0.95).abs() < 0.015,
        "{found}"
    );
}

#[test]
fn a_stop_ends_an_identification_for_good() {
    let mut floor = Floor::new(BURGER, &PAIR, USUAL);
    floor
        .station
        .identify(floor.now, Operator::Terminal, &floor.trials)
        .unwrap();
    floor.pass(2.0);
    floor
        .station
        .stop(floor.now, Cause::StopPressed.because(""));
    assert_eq!(floor.settle().stop.unwrap().cause, Cause::StopPressed);
    let rested = floor.machines[0].pose;
    floor.pass(60.0);
    assert!(
        floor.machines[0].pose.minus(rested).heading.abs() < 1e-3
            && floor.distance(1, [1.0, 0.0]) == 0.0
    );
}

#[test]
fn a_drained_battery_is_reported_and_calibration_follows_it() {
    let mut floor = Floor::new(BURGER, &PAIR[..1], USUAL);
    floor.identify().unwrap();
    floor.physics.gain = 0.88;
    floor.set_off(json!({"r0": {"x": 0.5, "y": -1}}));
    let report = floor.settle();
    assert!(
        !report.within_bounds && report.robots[0].noisy_steps > 0,
        "{report}"
    );

    let mut lab = floor.station.lab.clone();
    let found = refine(
        &mut lab,
        &[RunLog {
            plan: None,
            records: floor.records.clone(),
        }],
    )
    .unwrap()
    .remove(0);
    assert!(
        (found.model.motors["speed"].gain - 0.88).abs() < 0.01,
        "{found}"
    );
    floor.station.learn(lab).unwrap();
    floor.set_off(json!({"r0": {"x": -1, "y": 0}}));
    let report = floor.settle();
    assert!(report.within_bounds, "{report}");
}

#[test]
fn the_lab_file_keeps_its_comments_and_gains_the_models_once() {
    let mut floor = Floor::new(BURGER, &PAIR[..1], USUAL);
    floor.identify().unwrap();
    let fields = "name = 'r0', driver = 'json', radius = 0.11, Lead = 1, limits = { speed = [-1, 1], turn_rate = [-3, 3] }";
    let tables = format!(
        "# Ours\r\n[[robots]]\r\n{} # in m/s\r\n",
        fields.replacen(", ", "\r\n", 4)
    );
    for original in [
        tables,
        format!("# Ours\nrobots = [{{ {fields} }}] # in m/s\n"),
    ] {
        let written = with_models(original.as_bytes(), &floor.station.lab).unwrap();
        assert!(
            written.contains("# Ours") && written.contains("# in m/s"),
            "{written}"
        );
        let (read, known) = (
            Lab::read(written.as_bytes()).unwrap().robots.remove(0),
            &floor.station.lab.robots[0],
        );
        assert_eq!((read.lead, &read.model), (known.lead, &known.model));
        assert_eq!(
            with_models(written.as_bytes(), &floor.station.lab).unwrap(),
            written
        );
    }
}

#[test]
fn one_robot_is_identified_while_another_is_switched_off() {
    let mut floor = Floor::new(BURGER, &PAIR, USUAL);
    floor.machines[0].mute_until = f64::MAX;
    floor.pass(1.0);
    assert!(floor.identify().unwrap_err().contains("r0"));
    floor.trials.robots = vec!["r1".into()];
    floor.identify().unwrap();
    assert_eq!(
        floor
            .station
            .lab
            .robots
            .iter()
            .map(|it| it.model.is_some())
            .collect::<Vec<_>>(),
        [false, true]
    );
}

#[test]
fn a_fast_car_with_a_least_speed_is_identified_in_one_go_and_parks() {
    let physics = Physics {
        least_speed: 0.195,
        accel: 4.0,
        ..USUAL
    };
    let mut floor = Floor::new(&CAR.replace("[-0.3, 0.3]", "[-2, 2]"), &[[0.0; 3]], physics);
    (floor.station.lab.area, floor.trials.reach) = (Default::default(), 1.5);
    let found = floor.identify().unwrap().remove(0);
    let motor = found.model.motors["speed"];
    assert!(
        (0.195..0.25).contains(&found.model.least_speed.unwrap())
            && motor.most == 2.0
            && (motor.gain - 0.95).abs() < 0.02,
        "{found}"
    );
    floor.set_off(json!({"r0": {"x": 5, "y": 1}}));
    let report = floor.settle();
    assert!(
        report.stop.as_ref().unwrap().cause == Cause::Finished
            && floor.distance(0, [5.0, 1.0]) < 0.1,
        "{report}"
    );
}
