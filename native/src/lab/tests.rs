//! Frozen samples of the formats, and their readers under seeded damage.

mod work;

use fastrand::Rng;
use serde_json::json;

use super::completion::Goals;
use super::drivers::{json, ros_messages};
use super::file::Lab;
use super::kinematics::{Drive, Pose};
use super::log::RunLog;
use super::page::FromPage;
use super::protocol::{Command, Order};
use super::station::{Cause, News, Operator, Station};

const LAB: &str = include_str!("../../tests/lab/samples/lab-1.toml");
const MESSAGES: &str = include_str!("../../tests/lab/samples/robot-messages-1.jsonl");
const IDENTIFIED: &str = include_str!("../../tests/lab/samples/lab-1-identified.toml");
const DRIVES: &str = include_str!("../../tests/lab/samples/robot-messages-1-drives.jsonl");
const LOG: &[u8] = include_bytes!("../../tests/lab/samples/run-1.mcap");
const INDEXED_LOG: &[u8] = include_bytes!("../../tests/lab/samples/run-1-indexed.mcap");
const ODOMETRY: &str = r#"{"op":"publish","msg":{"header":{"stamp":{"sec":5,"nanosec":10}},"pose":{"pose":{
    "position":{"x":1.5,"y":2.5,"z":0.0},"orientation":{"x":0.0,"y":0.0,"z":0.0,"w":1.0}}}}}"#;

fn damaged(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    const SCRAPS: [&str; 12] = [
        "null",
        "e308",
        "e-320",
        "-",
        "\"",
        "[",
        "{",
        "99999999999999999999",
        "\\u0000",
        "\u{202e}",
        ",",
        "\n",
    ];
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..4) {
        let at = rng.usize(..=bytes.len());
        let span = at..bytes.len().min(at + rng.usize(..4));
        match rng.bool() {
            true => drop(bytes.splice(span, SCRAPS[rng.usize(..SCRAPS.len())].bytes())),
            false => bytes[span].fill_with(|| rng.u8(..)),
        }
    }
    bytes
}

#[test]
fn frozen_messages_are_read_and_written_as_ever() {
    let lines: Vec<_> = MESSAGES.lines().collect();
    let poses: Vec<_> = lines[..3]
        .iter()
        .map(|line| match json::read(line, None) {
            Ok(News::Pose(sample)) => (sample.stamp, sample.pose.map(|pose| pose.position())),
            other => panic!("{other:?}"),
        })
        .collect();
    assert_eq!(
        poses,
        [
            (Some(12.5), Some([1.0, -2.0, 0.5])),
            (Some(12.52), Some([1.0, -2.0, 0.0])),
            (Some(12.54), None)
        ]
    );
    assert_eq!(json::read(lines[3], None), Ok(News::Fault("bumper".into())));
    for line in lines[4..].iter().copied().chain(DRIVES.lines()) {
        assert_eq!(
            serde_json::to_string(&serde_json::from_str::<Order>(line).unwrap()).unwrap(),
            line
        );
    }
    assert!(json::read(r#"{"type":"pose","time":1,"x":1,"y":2,"headin":0}"#, None).is_err());
    assert!(json::read(r#"{"type":"pose","time":1,"x":1,"y":2}"#, None).is_err());
}

#[test]
fn the_frozen_logs_are_read_whole_and_as_far_as_they_go_when_cut() {
    for (log, steps) in [(LOG, 10), (INDEXED_LOG, 14)] {
        let whole = RunLog::read(log).unwrap();
        let report = whole.report(String::new());
        assert_eq!(
            (report.stop.unwrap().cause, report.robots[0].steps),
            (Cause::Finished, steps)
        );
        let mut longest = 0;
        for length in (0..log.len()).step_by(211) {
            let records = RunLog::read(&log[..length]).map_or(Vec::new(), |log| log.records);
            assert!(whole.records.starts_with(&records) && records.len() >= longest);
            longest = records.len();
        }
        assert_eq!(longest, whole.records.len());
    }
}

#[test]
fn damaged_messages_never_move_an_idle_robot_or_spoil_its_pose() {
    let mut rng = Rng::with_seed(1);
    let mut station = Station::new(Lab::read(LAB.as_bytes()).unwrap());
    (0..3).for_each(|robot| station.receive(0.0, robot, News::Linked));
    let originals: Vec<_> = MESSAGES
        .lines()
        .take(4)
        .chain([ODOMETRY, r#"{"type":"arm","plan":1}"#])
        .collect();
    let mut accepted = 0;
    for round in 0..30_000 {
        let bytes = damaged(originals[round % originals.len()].as_bytes(), &mut rng);
        let (text, now) = (String::from_utf8_lossy(&bytes), round as f64 * 0.01);
        let _ = serde_json::from_str::<FromPage>(&text);
        for news in json::read(&text, None)
            .into_iter()
            .chain(ros_messages::sample(&text).map(News::Pose))
        {
            station.receive(now, rng.usize(..3), news);
        }
        for robot in station.status(now, Operator::Terminal).robots {
            assert!(
                robot.pose.is_none_or(|pose| pose.is_plausible())
                    && robot.age.is_none_or(f64::is_finite),
                "{text}"
            );
            accepted += usize::from(robot.age == Some(0.0));
        }
        assert!(
            station
                .outbox
                .orders
                .drain(..)
                .all(|(_, order)| !order.command.needs_renewal())
        );
    }
    assert!(accepted > 20, "only {accepted} poses got through");
}

#[test]
fn damaged_files_are_read_or_refused_with_a_cure() {
    let mut rng = Rng::with_seed(2);
    let labs: Vec<_> = (0..3000)
        .filter_map(|_| Lab::read(&damaged(LAB.as_bytes(), &mut rng)).err())
        .collect();
    let logs: Vec<_> = (0..500)
        .filter_map(|round| RunLog::read(&damaged([LOG, INDEXED_LOG][round % 2], &mut rng)).err())
        .collect();
    assert!(labs.len() > 1000 && logs.len() > 10);
    assert!(labs.iter().chain(&logs).all(|error| !error.cure.is_empty()));
}

#[test]
fn the_frozen_identified_lab_has_its_drives_and_its_model() {
    let lab = Lab::read(IDENTIFIED.as_bytes()).unwrap();
    let drives: Vec<_> = lab.robots.iter().map(|robot| robot.drive()).collect();
    assert_eq!(
        drives,
        [
            Drive::Differential,
            Drive::Car { wheelbase: 0.3 },
            Drive::Inputs
        ]
    );
    let model = lab.robots[0].model.as_ref().unwrap();
    assert_eq!(
        (model.motors["turn_rate"].accel, model.noise["heading"].spin),
        (3.2, 0.01)
    );
}

#[test]
fn a_car_is_steered_by_ackermann_or_turned_by_twist() {
    let published = |kind: &str| {
        let lab = Lab::read(IDENTIFIED.replace("AckermannDriveStamped", kind).as_bytes()).unwrap();
        let command = Command::Steer {
            speed: -0.3,
            steering: 0.5,
        };
        ros_messages::publication(&lab.robots[1], &command).unwrap()["msg"].take()
    };
    let drive = json!({"speed": -0.3, "steering_angle": 0.5});
    assert_eq!(published("AckermannDrive"), drive);
    assert_eq!(published("AckermannDriveStamped")["drive"], drive);
    assert!((published("Twist")["angular"]["z"].as_f64().unwrap() + 0.5_f64.tan()).abs() < 1e-12);
}

#[test]
fn damaged_models_and_goals_give_a_scenario_or_a_cure() {
    const SCENE: &str = r#"{"dt": 0.2, "types": {"t": {"radius": 0.2}}, "models": {}, "agents": [
        {"name": "rover", "type": "t", "start": {"x": 0}, "goal": {"x": 1, "y": "30 cm"}},
        {"name": "car", "model": "car", "goal": {"x": 2, "y": 2}}]}"#;
    let (mut rng, mut outcomes) = (Rng::with_seed(3), [0, 0]);
    let places = [0.0, 1.0, 2.0].map(|y| {
        Some(Pose {
            y,
            ..Pose::default()
        })
    });
    for round in 0..3000 {
        let mut texts = [IDENTIFIED, SCENE].map(|text| text.as_bytes().to_vec());
        texts[round % 2] = damaged(&texts[round % 2], &mut rng);
        let scenario = Lab::read(&texts[0]).and_then(|lab| {
            let goals = Goals::new(leeway::input::parse(&String::from_utf8_lossy(&texts[1]))?)?;
            goals.check(&lab)?;
            goals.scenario(&lab, &places)?.resolved()
        });
        outcomes[usize::from(
            scenario
                .inspect_err(|error| assert!(!error.cure.is_empty()))
                .is_ok(),
        )] += 1;
    }
    assert!(outcomes[0] > 1000 && outcomes[1] > 50, "{outcomes:?}");
}

#[test]
fn a_scene_keeps_its_goals_when_the_labs_model_replaces_one_with_other_names() {
    let scene = json!({"dt": 0.1, "types": {"t": {"model": "puck", "goal": {"east": 2, "north": 3}}},
        "models": {"puck": {"states": ["north", "east"], "inputs": ["a", "b"], "position": ["east", "north"], "equations": {"east": "a", "north": "b"}}},
        "agents": [{"name": "rover", "type": "t", "start": {"east": 1}}]});
    let (lab, places) = (
        Lab::read(IDENTIFIED.as_bytes()).unwrap(),
        [Some(Pose::default()), None, None],
    );
    let goals = Goals::of_scene(&leeway::Scenario::from_value(scene).unwrap(), &lab, &places);
    let goal_of = |goals: Goals| {
        json!(
            goals
                .scenario(&lab, &places)
                .unwrap()
                .resolved()
                .unwrap()
                .agents[0]
                .goal
        )
    };
    let (there, back) = (
        goal_of(goals.clone()),
        goal_of(goals.back_to_starts().unwrap()),
    );
    assert_eq!([&there["x"], &there["y"], &back["x"]], [2.0, 3.0, 1.0]);
}
