//! Programs and lidars that are slow, flood or make no sense, while a robot is at work.

use std::time::Instant;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use crate::companion::{Companion, PATIENCE, Socket, leeway};
use crate::fixtures::{assert_fails, eventually, lab};
use crate::puppet::Puppet;

const REQUESTS: &str = include_str!("samples/api-requests-1.jsonl");

/// A `rover` at work, which stands; and a `seer` with a lidar, which is not connected.
fn at_work() -> (Companion, Puppet, Socket) {
    let known = include_str!("samples/lab-1-identified.toml")
        .split("[[robots]]")
        .nth(1)
        .unwrap();
    let seer = "lidar = {}".to_owned() + &known.replace("rover", "seer");
    let companion = Companion::serve(&lab("", &[known.into(), seer]));
    let (rover, mut boss) = (
        Puppet::new(companion.robot("rover"), 0.0),
        companion.program(),
    );
    assert_eq!(
        ask(&mut boss, r#"{"type": "start", "id": 1}"#)["type"],
        "answer"
    );
    eventually(|| rover.heard().ends_with("drive"));
    (companion, rover, boss)
}

#[track_caller]
fn next(socket: &mut Socket, wanted: impl Fn(&Value) -> bool) -> Value {
    let began = Instant::now();
    loop {
        let message = serde_json::from_slice(&socket.read().unwrap().into_data()).unwrap();
        if wanted(&message) {
            return message;
        }
        assert!(began.elapsed() < PATIENCE, "still waiting, at {message}");
    }
}

fn ask(socket: &mut Socket, text: &str) -> Value {
    socket.send(Message::text(text)).unwrap();
    next(socket, |it| {
        it["type"] == "answer" || it["type"] == "refused"
    })
}

fn farewell(mut socket: Socket) -> String {
    loop {
        if let Message::Close(frame) = socket.read().unwrap() {
            return frame.unwrap().reason.to_string();
        }
    }
}

#[test]
fn the_requests_of_version_1_are_answered_and_wrong_ones_are_refused_by_field() {
    let (_companion, _rover, mut boss) = at_work();
    for (text, field, words) in [
        ("{", "", "not JSON"),
        (r#"{"type": "dance"}"#, "type", "dance"),
        (
            r#"{"type": "task", "stops": [{"x": 1, "y": "far"}]}"#,
            "stops[0].y",
            "far",
        ),
        (
            r#"{"type": "goal", "robot": "rovr", "goal": {"x": 1, "y": 0}}"#,
            "robot",
            "rovr",
        ),
        (
            r#"{"type": "people", "people": [[1e300, 0]]}"#,
            "people",
            "places",
        ),
        (r#"{"type": "start"}"#, "", "armed already"),
    ] {
        let refusal = ask(&mut boss, text);
        assert!(
            refusal["field"] == field && refusal["message"].as_str().unwrap().contains(words),
            "{refusal}"
        );
    }
    for text in REQUESTS.lines() {
        let (answer, request): (_, Value) =
            (ask(&mut boss, text), serde_json::from_str(text).unwrap());
        assert!(
            answer["type"] == "answer" && answer["id"] == request["id"],
            "{text}: {answer}"
        );
    }
}

#[test]
fn a_map_that_cannot_be_read_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("lab.toml"),
        include_str!("samples/lab-1-work.toml"),
    )
    .unwrap();
    assert_fails(
        &mut leeway(folder.path(), "serve --lab lab.toml --port 0"),
        2,
        "cannot read depot.yaml",
    );
}

#[test]
fn a_flood_is_cut_off_and_a_client_that_never_reads_can_still_stop_the_robots() {
    let (companion, rover, mut boss) = at_work();
    let (mut flood, mut deaf) = (companion.program(), companion.program());
    let beats = Message::text(r#"{"type": "beat"}"#);
    (0..1000).for_each(|_| flood.write(beats.clone()).unwrap());
    flood.flush().unwrap();
    assert_eq!(farewell(flood), "more than 200 messages a second");
    let status = next(&mut boss, |it| it["type"] == "state");
    assert_eq!(status["station"]["phase"], "running");

    let junk = json!({"type": "cancel", "task": 9, "id": "x".repeat(60_000)}).to_string();
    (0..200).for_each(|_| deaf.send(Message::text(&junk)).unwrap());
    deaf.send(Message::text(r#"{"type": "stop"}"#)).unwrap();
    assert_eq!(
        next(&mut boss, |it| it["event"] == "stopped")["message"],
        "A program asked for a stop."
    );
    eventually(|| rover.heard().ends_with("stop"));
}

#[test]
fn a_bad_scan_or_a_flood_of_them_ends_that_robots_link_alone() {
    let (companion, _rover, mut boss) = at_work();
    let scan = |increment: f64, count: usize| json!({"type": "scan", "time": 1, "angle_min": 0, "angle_increment": increment, "range_min": 0.1, "range_max": 3, "ranges": vec![Value::Null; count]});
    for (message, times, words) in [
        (scan(1.0, 360), 1, "send radians"),
        (scan(0.001, 5000), 1, "has 5000 ranges"),
        (scan(0.1, 8), 200, "a second"),
    ] {
        let mut seer = companion.robot("seer");
        (0..times).for_each(|_| seer.write(Message::text(message.to_string())).unwrap());
        seer.flush().unwrap();
        let reason = farewell(seer);
        assert!(reason.contains(words), "{reason}");
        let state = next(&mut boss, |it| {
            it["station"]["robots"][1]["trouble"] == reason.as_str()
        });
        assert_eq!(state["station"]["phase"], "running");
    }
}
