//! Flyers among solids: from the floor to the floor, and out of each other's downwash.

use serde_json::{Value, json};

use super::floor::{FLYER, Floor, RADIUS, USUAL};
use super::rig::{Rig, mission};
use crate::lab::file::RobotEntry;
use crate::lab::kinematics::Pose;
use crate::lab::log::{CommandRecord, Record};
use crate::lab::protocol::Command;
use crate::lab::station::{Cause, News, Phase};

fn slab(x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Value {
    let points = [[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]];
    json!({"shape": "polygon", "points": points, "z": z})
}

#[test]
fn flyers_leave_a_shelf_visit_stacked_goals_over_a_table_and_land_beside_it() {
    let mut floor = Floor::new(FLYER, &[[-1.2, 0.0, 0.0], [-1.2, 1.2, 0.0]], USUAL);
    floor.identify().unwrap();
    let solids = [
        [[-1.5, -0.9], [-0.3, 0.3], [0.6, 0.65]],
        [[0.2, 0.8], [-0.3, 0.3], [0.0, 0.4]],
    ];
    let goals = [[0.5, 0.0, 0.8], [0.5, 0.0, 1.9]];
    let agent = |index: usize| json!({"name": format!("r{index}"), "goal": {"x": goals[index][0], "y": goals[index][1], "z": goals[index][2]}});
    let mission = floor.set_off(
        json!({"obstacles": solids.map(|[x, y, z]| slab(x, y, z)), "agents": [agent(0), agent(1)]}),
    );
    for course in &mission.courses {
        assert!(
            [0, course.inputs.len()]
                .iter()
                .all(|&step| course.pose(step).z < 0.3)
        );
    }
    let mut together = 0.0;
    while floor.station.phase() != Phase::Idle {
        floor.pass(0.02);
        let places = [0, 1].map(|robot| floor.machines[robot].pose.position());
        let length = |parts: [f64; 3]| parts.into_iter().fold(0.0, f64::hypot);
        let washed =
            length([0, 1, 2].map(|k| (places[0][k] - places[1][k]) * [1.0, 1.0, RADIUS / 0.3][k]));
        assert!(washed > 2.0 * RADIUS, "{places:?}");
        let is_there =
            |robot: usize| length([0, 1, 2].map(|k| places[robot][k] - goals[robot][k])) < 0.1;
        together += 0.02 * f64::from(is_there(0) && is_there(1));
        for at in places {
            let off = |solid: &[[f64; 2]; 3]| {
                length([0, 1, 2].map(|k| at[k] - at[k].clamp(solid[k][0], solid[k][1])))
            };
            assert!(solids.iter().all(|it| off(it) > RADIUS), "{at:?}");
        }
    }
    let report = floor.settle();
    assert!(
        report.within_bounds && report.stop.as_ref().unwrap().cause == Cause::Finished,
        "{report}"
    );
    assert!(together >= 1.0, "{together}");
    assert!(floor.machines.iter().all(|it| it.pose.z < 0.05));
}

fn drone(name: &str, [x, y, z]: [f64; 3], goal: [f64; 3]) -> Value {
    json!({"name": name, "model": "integrator", "start_error": 0.02, "start": {"x": x, "y": y, "z": z}, "goal": {"x": goal[0], "y": goal[1], "z": goal[2]}})
}

fn rig(scene: Value) -> Rig {
    Rig::new(&mission(&scene.to_string()), 0.0, |_| ())
}

#[test]
fn nothing_may_be_beneath_a_start_or_an_end() {
    let high = || drone("high", [0.0, 0.0, 1.2], [1.0, 0.0, 1.2]);
    let among = |obstacle: Value| json!({"obstacles": [obstacle], "agents": [high()]});
    let with = |other: Value| json!({"stacked_flight": true, "agents": [high(), other]});
    let rover = json!({"name": "rover", "model": "dubins", "start": {"x": 0.15, "y": 0}});
    for (scene, problem) in [
        (
            among(slab([-0.3, -0.1], [-1.0, 1.0], [0.5, 0.6])),
            Some("high cannot take off: obstacles[0]"),
        ),
        (among(slab([-0.3, -0.15], [-1.0, 1.0], [0.5, 0.6])), None),
        (
            among(json!({"shape": "sphere", "center": [1, 0, 0.4], "radius": 0.2})),
            Some("high cannot land: obstacles[0]"),
        ),
        (among(slab([-2.0, 2.0], [-2.0, 2.0], [1.6, 1.7])), None),
        (among(slab([-2.0, 2.0], [-2.0, 2.0], [-0.1, 0.0])), None),
        (
            with(drone("low", [1.0, 1.0, 0.4], [1.0, 0.1, 0.4])),
            Some("high cannot land: low"),
        ),
        (with(rover), Some("high cannot take off: rover")),
    ] {
        match (rig(scene).arm(), problem) {
            (Ok(()), None) => {}
            (Err(found), Some(problem)) if found.starts_with(problem) => {}
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_ground_robot_that_only_the_tube_ends_above_gets_a_warning() {
    let rover = json!({"name": "rover", "model": "dubins", "start": {"x": 1.201, "y": 0}});
    let scene = json!({"agents": [drone("high", [0.0, 0.0, 1.2], [1.0, 0.0, 1.2]), rover]});
    let mut rig = rig(scene);
    assert!(
        rig.mission
            .warnings()
            .iter()
            .any(|it| it.starts_with("high may land on rover"))
    );
    assert_eq!(rig.arm(), Ok(()));
}

#[test]
fn a_plan_that_crosses_in_the_downwash_of_the_labs_flyers_is_refused() {
    let agents = [
        drone("a", [-0.6, 0.0, 0.5], [0.6, 0.0, 0.5]),
        drone("b", [0.0, -0.6, 0.9], [0.0, 0.6, 0.9]),
    ];
    let crossing = mission(&json!({"stacked_flight": true, "agents": agents}).to_string());
    let armed = |downwash| Rig::new(&crossing, 0.0, |lab| lab.robots[1].downwash = downwash).arm();
    assert_eq!(armed(Some(1.0)), Ok(()));
    assert!(armed(None).unwrap_err().contains("downwash of 3"));
}

#[test]
fn a_robot_that_stands_by_may_be_flown_over_but_not_landed_on() {
    let flight =
        mission(&json!({"agents": [drone("a", [0.0, 0.0, 1.0], [2.0, 0.0, 1.0])]}).to_string());
    for (x, height, is_clear) in [(1.0, 0.3, true), (1.0, 0.95, false), (2.0, 0.3, false)] {
        let mut rig = Rig::new(&flight, 0.0, |lab| {
            let limits =
                serde_json::from_value(json!({"speed": [-1, 1], "turn_rate": [-1, 1]})).unwrap();
            lab.robots.push(RobotEntry {
                height: Some(height),
                ..RobotEntry::json("b".into(), 0.1, limits, 0.0)
            });
        });
        rig.station.receive(rig.now, 1, News::Linked);
        rig.bystander = Some(Pose {
            x,
            ..Pose::default()
        });
        rig.pass(0.1);
        assert_eq!(rig.arm().is_ok(), is_clear, "{x} {height}");
    }
}

#[test]
fn an_edit_stops_a_flight_only_if_it_is_at_its_height() {
    let scene = json!({"agents": [drone("a", [0.0, 0.0, 1.0], [2.0, 0.0, 1.0])]});
    let beam = |z| json!([slab([1.2, 1.3], [-1.0, 1.0], z)]);
    for (key, value, cause) in [
        ("obstacles", beam([0.0, 0.6]), Cause::Finished),
        ("obstacles", beam([0.6, 0.95]), Cause::Obstructed),
        (
            "obstacles",
            json!([{"shape": "sphere", "center": [1.2, 0, 1.6], "radius": 0.3}]),
            Cause::Finished,
        ),
        (
            "obstacles",
            json!([slab([1.9, 2.1], [-1.0, 1.0], [0.0, 0.3])]),
            Cause::Obstructed,
        ),
        (
            "arena",
            json!({"x": [-5, 5], "y": [-5, 5], "z": [0, 1.05]}),
            Cause::Obstructed,
        ),
    ] {
        let (mut rig, mut edited) = (rig(scene.clone()), scene.clone());
        rig.launch();
        edited[key] = value;
        let edited = leeway::Scenario::from_value(edited).unwrap();
        rig.station
            .foresee(rig.now, rig.station.ticket(), edited.into())
            .unwrap();
        rig.settle();
        assert_eq!(rig.report().stop.unwrap().cause, cause);
    }
}

#[test]
fn a_flyers_setpoint_never_jumps_while_it_is_identified() {
    let mut floor = Floor::new(FLYER, &[[0.0; 3]], USUAL);
    floor.identify().unwrap();
    let flown = |(time, record): &(f64, Record)| match record {
        Record::Command(CommandRecord {
            command: Command::Fly {
                position, velocity, ..
            },
            ..
        }) => Some((*time, *position, *velocity)),
        _ => None,
    };
    let commands: Vec<_> = floor.records.iter().filter_map(flown).collect();
    assert!(commands.len() > 100);
    for [(then, from, velocity), (now, to, _)] in commands.windows(2).map(|it| [it[0], it[1]]) {
        assert!(
            (0..3).all(|k| (from[k] + (now - then) * velocity[k] - to[k]).abs() < 1e-9),
            "{now}"
        );
    }
}
