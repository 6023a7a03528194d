//! Frozen samples of what a lab at work reads and writes, each compared whole.

use serde_json::{Value, json};

use crate::lab::api::{self, ToProgram};
use crate::lab::drivers;
use crate::lab::file::{
    CommandType, Driver, Identified, Lab, Lapse, Lidar, Limits, People, PoseType, RobotEntry, Ros,
};
use crate::lab::identification::Finding;
use crate::lab::kinematics::Pose;
use crate::lab::log::RunLog;
use crate::lab::orders::{
    Block, Disc, Happening, Notice, Overview, Place, Request, Role, Seen, Task, Worker,
};
use crate::lab::station::{Cause, News, Operator, Sample, Station, Status};

const WORK_LAB: &[u8] = include_bytes!("../../../tests/lab/samples/lab-1-work.toml");
const HEIGHTS_LAB: &[u8] = include_bytes!("../../../tests/lab/samples/lab-1-heights.toml");
const FINDINGS: &str = include_str!("../../../tests/lab/samples/identification-1.json");
const SCAN: &str = include_str!("../../../tests/lab/samples/robot-messages-1-scan.jsonl");
const START: &str = include_str!("../../../tests/lab/samples/api-requests-1-start.jsonl");
const REQUESTS: &str = include_str!("../../../tests/lab/samples/api-requests-1.jsonl");
const ANSWERS: &str = include_str!("../../../tests/lab/samples/api-answers-1.jsonl");
const EVENTS: &str = include_str!("../../../tests/lab/samples/api-events-1.jsonl");
const LOG: &[u8] = include_bytes!("../../../tests/lab/samples/run-1-work.mcap");

/// Whether all that is `frozen` is still `written`. A later release may add fields.
fn keeps(written: &Value, frozen: &Value) -> bool {
    match (written, frozen) {
        (Value::Object(written), Value::Object(frozen)) => frozen
            .iter()
            .all(|(key, old)| written.get(key).is_some_and(|new| keeps(new, old))),
        (Value::Array(written), Value::Array(frozen)) => {
            written.len() == frozen.len() && written.iter().zip(frozen).all(|it| keeps(it.0, it.1))
        }
        _ => written == frozen,
    }
}

#[track_caller]
fn assert_keeps(written: impl serde::Serialize, frozen: impl Into<Value>) {
    let (written, frozen) = (json!(written), frozen.into());
    assert!(keeps(&written, &frozen), "{written}\nwas\n{frozen}");
}

fn lines(text: &str) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap();
    text.lines().map(parse).collect()
}

fn text(words: &str) -> Option<String> {
    Some(words.into())
}

#[test]
fn a_field_may_be_added_but_not_lost_or_changed() {
    let frozen = json!({"a": [1, null]});
    assert!(keeps(&json!({"a": [1, null], "b": 2}), &frozen));
    for written in [json!({}), json!({"a": [1]}), json!({"a": [2, null]})] {
        assert!(!keeps(&written, &frozen), "{written}");
    }
}

#[test]
fn the_lab_file_with_a_map_people_and_a_lidar() {
    let limits = Limits {
        speed: Some([-0.22, 0.22]),
        turn_rate: Some([-2.84, 2.84]),
        ..Limits::default()
    };
    let rover = RobotEntry {
        driver: Driver::Rosbridge,
        url: text("ws://127.0.0.1:9090"),
        command_topic: text("/cmd_vel"),
        command_type: Some(CommandType::Twist),
        pose_topic: text("/odom"),
        pose_type: Some(PoseType::Odometry),
        goal_topic: text("/rover/goal_pose"),
        watchdog: Some(0.5),
        lidar: Some(Lidar {
            topic: text("/scan"),
            mount: Pose {
                x: -0.03,
                ..Pose::default()
            },
            error: 0.02,
            timeout: 1.0,
            zero_is_clear: true,
        }),
        ..RobotEntry::json("rover".into(), 0.11, limits, 0.0)
    };
    let lab = Lab {
        version: 1,
        map: Some("depot.yaml".into()),
        simulated_time: true,
        resume: vec![
            Lapse::LinkLost,
            Lapse::StalePose,
            Lapse::BadPose,
            Lapse::StaleScan,
            Lapse::PoseJump,
        ],
        people: People {
            radius: 0.3,
            max_speed: 2.0,
            max_accel: 1.0,
            position_error: 0.05,
            velocity_error: 0.5,
            delay: 0.1,
            furniture_after: 60.0,
        },
        ros: Some(Ros {
            url: "ws://127.0.0.1:9090".into(),
            goal_topic: text("/goal_pose"),
            person_topics: vec!["/vrpn_mocap/helmet/pose".into()],
            people_topics: vec!["/people".into()],
        }),
        robots: vec![rover],
        ..Lab::default()
    };
    assert_eq!(Lab::read(WORK_LAB).unwrap(), lab);
}

#[test]
fn the_lab_file_with_heights_and_the_finding_that_gave_its_model() {
    let findings: Value = serde_json::from_str(FINDINGS).unwrap();
    let model: Identified = serde_json::from_value(findings[0]["model"].clone()).unwrap();
    assert_eq!(model.least_speed, Some(0.229));
    let finding = Finding {
        version: Finding::VERSION,
        robot: "car".into(),
        lead: 0.06,
        model: model.clone(),
        scatter: [0.002, 0.005],
        chance_per_minute: 0.01,
    };
    assert_keeps([finding], findings);

    let driving = Limits {
        speed: Some([-2.0, 2.0]),
        steering: Some([-0.6, 0.6]),
        ..Limits::default()
    };
    let car = RobotEntry {
        height: Some(0.15),
        wheelbase: Some(0.16),
        lidar: Some(Lidar::default()),
        model: Some(model),
        ..RobotEntry::json("car".into(), 0.2, driving, 0.06)
    };
    let flying = Limits {
        vx: Some([-1.0, 1.0]),
        vy: Some([-1.0, 1.0]),
        vz: Some([-0.5, 0.5]),
        ..Limits::default()
    };
    let fly = RobotEntry {
        downwash: Some(2.5),
        ..RobotEntry::json("fly".into(), 0.1, flying, 0.0)
    };
    let lab = Lab {
        robots: vec![car, fly],
        ..Lab::default()
    };
    assert_eq!(Lab::read(HEIGHTS_LAB).unwrap(), lab);
}

#[test]
fn a_robots_scan() {
    let news = drivers::json::read(SCAN, Some(&Lidar::default()));
    let Ok(News::Scan(Some(12.5), Ok(scan))) = news else {
        panic!("{news:?}");
    };
    // The rays before its first are those of the side that it does not sweep.
    let rays: Vec<_> = scan.rays().skip_while(|it| it.0 < -0.25).collect();
    let ranges = [1.25, 1.5, 3.5, 3.5, 0.0, 0.0, 0.0, 2.5];
    let bearings = (0..8).map(|ray| -0.25 + 0.0625 * f64::from(ray));
    assert_eq!(rays, bearings.zip(ranges).collect::<Vec<_>>());
    assert_eq!(scan.echoes().count(), 3);
}

#[test]
fn a_programs_requests() {
    let read = |line: &str| api::read(axum::extract::ws::Message::text(line));
    let (ids, requests): (Vec<_>, Vec<_>) = START.lines().chain(REQUESTS.lines()).map(read).unzip();
    assert_eq!(json!(ids), json!([0, 1, 2, "three", 4, 5, 6, 7, 8, 9, 10]));
    let rover = || "rover".to_owned();
    let facing = Place {
        heading: Some(3.0),
        wait: 2.0,
        ..Place::at([1.0, 1.0])
    };
    let meant = [
        Request::Start {},
        Request::Beat {},
        Request::Task {
            stops: vec![Place::at([1.0, 0.0]), facing],
            robot: text("seer"),
            patrol: true,
        },
        Request::Task {
            stops: vec![Place::at([0.0, 0.0])],
            robot: None,
            patrol: false,
        },
        Request::Hurry { task: 1 },
        Request::Cancel { task: 1 },
        Request::Goal {
            robot: rover(),
            goal: Place::at([0.0, 0.0]),
        },
        Request::People {
            people: vec![[5.0, 5.0], [6.0, 5.0]],
        },
        Request::Leave {
            robot: rover(),
            gone: true,
        },
        Request::Join { robot: rover() },
        Request::Stop {},
    ];
    assert_eq!(requests, meant.map(Ok));
}

/// A quarter of a second after its robot's first pose, as the program that started it sees it.
fn station_at_work() -> Status {
    let (mut station, program) = (
        Station::new(Lab::read(WORK_LAB).unwrap()),
        Operator::Program(0),
    );
    let pose = Pose {
        x: 1.0,
        y: -2.0,
        ..Pose::default()
    };
    let (stamp, pose) = (Some(1.0), Some(pose));
    station.receive(1.0, 0, News::Linked);
    station.receive(1.0, 0, News::Pose(Sample { stamp, pose }));
    station.begin_shift(1.0, program).unwrap();
    station.status(1.25, program)
}

fn overview() -> Overview {
    let worker = |name: &str, role, reason, fault| Worker {
        name: name.into(),
        role,
        reason,
        fault,
        proof: None,
        gain: 1.0,
        ahead: Vec::new(),
        stop: Vec::new(),
        echoes: Vec::new(),
    };
    let (blind, jumped) = (
        text("c has sent no scan."),
        text("The pose of d has jumped."),
    );
    let facing = Place {
        heading: Some(3.0),
        wait: 2.0,
        ..Place::at([2.0, 1.0])
    };
    Overview {
        robots: vec![
            Worker {
                proof: Some(leeway::mpc::State::Planned),
                gain: 0.9,
                ahead: vec![[1.0, -2.0], [1.1, -2.0]],
                stop: vec![[1.0, -2.0, 0.02]],
                echoes: vec![[2.5, -1.25]],
                ..worker("a", Role::Working, None, None)
            },
            Worker {
                proof: Some(leeway::mpc::State::Fallback),
                ..worker("b", Role::Idle, None, None)
            },
            worker("c", Role::Waiting, blind, Some(Cause::StaleScan)),
            worker("d", Role::Halted, jumped, Some(Cause::PoseJump)),
            worker("e", Role::Off, text("e has left work."), None),
        ],
        tasks: vec![Task {
            id: 7,
            stops: vec![Place::at([1.0, 0.0]), facing],
            patrol: true,
            only_for: text("a"),
            robot: text("a"),
            next: 1,
        }],
        seen: Seen {
            people: vec![Disc::new([5.0, 6.0], 0.35)],
            things: vec![Block {
                x: [2.4, 2.56],
                y: [-1.28, -1.2],
            }],
            parked: vec![Disc::new([0.0, 1.0], 0.17)],
        },
    }
}

#[test]
fn the_states_and_answers_that_a_program_is_sent() {
    let state = |work| ToProgram::State {
        station: station_at_work(),
        work,
    };
    let answer = |id, task| ToProgram::Answer { id, task };
    let messages = [
        state(None),
        state(Some(overview().into())),
        answer(json!(1), None),
        answer(json!("two"), Some(7)),
        ToProgram::Refused {
            id: json!(3),
            field: "task".into(),
            message: "there is no task 9".into(),
            cure: "Give another.".into(),
        },
    ];
    assert_keeps(messages, lines(ANSWERS));
}

#[test]
fn the_events_that_a_program_is_sent() {
    use Happening::*;
    let notices: Vec<Notice> = serde_json::from_value(lines(EVENTS).into()).unwrap();
    let events: Vec<_> = notices.iter().map(|it| it.event).collect();
    let of_tasks = [Queued, Assigned, Reached, Skipped, Done, Failed, Cancelled];
    let others = [Joined, Left, Halted, Uncovered, Gain, Refused, Stopped];
    assert_eq!(events, [of_tasks, others].concat());
    let messages: Vec<_> = notices.into_iter().map(ToProgram::Event).collect();
    assert_keeps(messages, lines(EVENTS));
}

/// The messages of the frozen log on these of its topics, in its order.
fn logged(topics: &[&str]) -> Vec<Value> {
    let messages = mcap::MessageStream::new(LOG).unwrap().map(Result::unwrap);
    messages
        .filter(|it| topics.contains(&it.channel.topic.trim_start_matches("/leeway/")))
        .map(|it| serde_json::from_slice(&it.data).unwrap())
        .collect()
}

#[test]
fn the_log_of_a_shift_and_its_report() {
    assert_eq!(logged(&["run"]), [json!({"version": 1, "lab": "Lab"})]);
    let log = RunLog::read(LOG).unwrap();
    let records: Vec<_> = log.records.iter().map(|it| &it.1).collect();
    assert_keeps(
        records,
        logged(&["event", "pose", "command", "step", "notice"]),
    );

    // Only viewers read these.
    let seen: Vec<Seen> = serde_json::from_value(logged(&["seen"]).into()).unwrap();
    let is_full =
        |it: &Seen| !(it.people.is_empty() || it.things.is_empty() || it.parked.is_empty());
    assert!(seen.iter().any(is_full));
    assert_keeps(seen, logged(&["seen"]));

    let report = json!({
        "log": "shift", "log_failure": null, "within_bounds": false, "hand_overs": 0, "halts": 1, "restless": [],
        "stop": {"cause": "stop_pressed", "message": "A program asked for a stop."},
        "robots": [{"name": "rover", "steps": 5}],
    });
    assert_keeps(log.report("shift".into()), report);
}
