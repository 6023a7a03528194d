//! What the companion turns away.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::Message;

use crate::companion::{Companion, Page, ROBOT_TOKEN, Socket, plan};
use crate::fixtures::{CREEP, CREEP_PLAN, json_lab};
use crate::puppet::Puppet;

/// The status of a WebSocket handshake with these further headers.
fn knock(companion: &Companion, path: &str, headers: &str) -> u16 {
    let mut stream = TcpStream::connect(&companion.address).unwrap();
    let upgrade = "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==";
    write!(
        stream,
        "GET {path} HTTP/1.1\r\n{headers}\r\n{upgrade}\r\n\r\n"
    )
    .unwrap();
    let line = BufReader::new(stream).lines().next().unwrap().unwrap();
    line.split(' ').nth(1).unwrap().parse().unwrap()
}

#[test]
fn pages_and_robots_need_their_own_token_and_a_known_version() {
    let companion = Companion::serve(&json_lab(""));
    let (host, page_token) = (
        format!("Host: {}", companion.address),
        &companion.page_token,
    );
    let _connected = companion.robot("drone");
    for (path, status) in [
        ("/page/v1".into(), 401),
        (format!("/page/v1?token={}", &page_token[1..]), 401),
        (format!("/page/v1?token={ROBOT_TOKEN}"), 401),
        (format!("/page/v2?token={page_token}"), 400),
        (format!("/page/v1?token={page_token}"), 101),
        (format!("/api/v1?token={ROBOT_TOKEN}"), 401),
        (format!("/api/v2?token={page_token}"), 400),
        ("/robot/v1?name=rover".into(), 401),
        (format!("/robot/v1?name=rover&token={page_token}"), 401),
        (format!("/robot/v2?name=rover&token={ROBOT_TOKEN}"), 400),
        (format!("/robot/v1?name=nobody&token={ROBOT_TOKEN}"), 409),
        (format!("/robot/v1?name=drone&token={ROBOT_TOKEN}"), 409),
        (format!("/robot/v1?name=rover&token={ROBOT_TOKEN}"), 101),
    ] {
        assert_eq!(knock(&companion, &path, &host), status, "{path}");
    }
}

#[test]
fn a_foreign_host_or_origin_is_refused_even_with_the_token() {
    let companion = Companion::serve(&json_lab(""));
    let own = &companion.address;
    let page = format!("/page/v1?token={}", companion.page_token);
    for path in [
        &page,
        &format!("/robot/v1?name=rover&token={ROBOT_TOKEN}"),
        "/",
    ] {
        for headers in [
            "Host: elsewhere.test".to_owned(),
            "Host: elsewhere.test\r\nOrigin: http://elsewhere.test".to_owned(),
            format!("Host: {own}\r\nOrigin: http://elsewhere.test"),
            format!("Host: {own}\r\nOrigin: http://127.0.0.1:1"),
            format!("Host: {own}\r\nOrigin: null"),
        ] {
            assert_eq!(knock(&companion, path, &headers), 403, "{path} {headers}");
        }
    }
    assert_eq!(
        knock(
            &companion,
            &page,
            &format!("Host: {own}\r\nOrigin: http://{own}")
        ),
        101
    );
}

#[test]
fn a_robot_is_dropped_for_a_long_bad_or_too_frequent_message() {
    let companion = Companion::serve(&json_lab(""));
    let mut page = companion.page();
    let pose = json!({"type": "pose", "time": 1, "x": 0, "y": 0, "heading": 0}).to_string();
    for (message, words) in [
        (Message::text(format!("{pose:5000}")), "too long"),
        (
            Message::text(r#"{"type": "arm", "plan": 1}"#),
            "bad message",
        ),
        (Message::binary(pose.clone()), "binary"),
        (Message::text(pose), "messages a second"),
    ] {
        let mut robot = companion.robot("rover");
        while robot.send(message.clone()).is_ok() {}
        page.wait(|status| {
            let rover = &status["station"]["robots"][0];
            rover["health"] == "offline"
                && rover["trouble"]
                    .as_str()
                    .is_some_and(|trouble| trouble.contains(words))
        });
    }
}

fn assert_closes(socket: &mut Socket) {
    let began = std::time::Instant::now();
    while socket.read().is_ok_and(|message| !message.is_close()) {
        assert!(
            began.elapsed() < crate::companion::PATIENCE,
            "it stays open"
        );
    }
}

#[test]
fn a_page_is_dropped_for_a_long_bad_or_too_frequent_message() {
    let companion = Companion::serve(&json_lab(""));
    let beat = r#"{"type": "beat"}"#;
    for (text, count) in [
        (beat.to_owned() + &" ".repeat(5 << 20), 1),
        ("{}".into(), 1),
        (beat.into(), 20_000),
    ] {
        let mut socket = companion.page().socket;
        let _ = (0..count).try_for_each(|_| socket.send(Message::text(&text)).map_err(drop));
        assert_closes(&mut socket);
    }
}

#[test]
fn only_so_many_pages_are_let_in() {
    let companion = Companion::serve(&json_lab(""));
    let _pages: Vec<_> = (0..16).map(|_| companion.page()).collect();
    let path = format!("/page/v1?token={}", companion.page_token);
    assert_eq!(
        knock(&companion, &path, &format!("Host: {}", companion.address)),
        503
    );
}

#[track_caller]
fn assert_refuses(page: &mut Page, request: Value, words: &str) {
    page.send(request);
    let refusal = page.wait(|message| message["type"] == "refused");
    assert!(
        refusal["message"].as_str().unwrap().contains(words),
        "{refusal}"
    );
}

#[test]
fn only_a_plan_that_the_companion_certifies_itself_can_be_armed() {
    let companion = Companion::serve(&json_lab(""));
    let puppets = [
        Puppet::new(companion.robot("rover"), 0.0),
        Puppet::new(companion.robot("drone"), 1.0),
    ];
    let mut page = companion.page();
    assert_refuses(
        &mut page,
        json!({"type": "arm", "plan": 0}),
        "not certified",
    );
    let edited = |change: fn(&mut Value)| {
        let mut plan = serde_json::from_slice(&CREEP_PLAN).unwrap();
        change(&mut plan);
        plan.to_string().into_bytes()
    };
    let spoiled = [
        (
            edited(|plan| plan["scenario"]["agents"][0]["radius"] = json!(0.97)),
            "not certified",
        ),
        (
            edited(|plan| plan["agents"][0]["states"][3][0] = json!(0.5)),
            "not certified",
        ),
        (
            edited(|plan| plan["status"] = json!("linearized")),
            "not certified",
        ),
        (
            edited(|plan| plan["scenario"]["between_steps"] = json!(false)),
            "between the steps",
        ),
        (
            plan(
                r#"{"steps": 5, "agents": [{"model": "quadrotor", "start": {"x": 0, "y": 0, "z": 1}}]}"#,
            ),
            "no driver",
        ),
        (CREEP.into(), "plan"),
    ];
    for (index, (plan, words)) in spoiled.iter().enumerate() {
        let status = page.offer(plan);
        assert!(
            status["checks"][0]["problems"][0]
                .as_str()
                .is_some_and(|problem| problem.contains(words)),
            "{status}"
        );
        assert_refuses(&mut page, json!({"type": "arm", "plan": index + 1}), words);
    }
    page.offer(&CREEP_PLAN);
    assert_refuses(
        &mut page,
        json!({"type": "arm", "plan": 1}),
        "not certified that plan",
    );
    assert!(
        puppets
            .iter()
            .all(|puppet| ["", "stop"].contains(&&*puppet.heard()))
    );
    assert!(!companion.folder.path().join("runs").exists());
}

#[test]
fn one_page_controls_at_a_time_and_only_with_a_log() {
    let companion = Companion::serve(&json_lab(""));
    let _puppets = [
        Puppet::new(companion.robot("rover"), 0.0),
        Puppet::new(companion.robot("drone"), 1.0),
    ];
    let (mut first, mut second) = (companion.page(), companion.page());
    first.offer(&CREEP_PLAN);
    second.offer(&CREEP_PLAN);

    let runs = companion.folder.path().join("runs");
    std::fs::write(&runs, "a file where the folder should be").unwrap();
    first.wait(|status| status["checks"][4]["problems"] == json!([]));
    assert_refuses(
        &mut first,
        json!({"type": "arm", "plan": 1}),
        "No log can be written",
    );
    std::fs::remove_file(runs).unwrap();

    first.arm();
    assert_refuses(
        &mut second,
        json!({"type": "arm", "plan": 1}),
        "armed already",
    );
    assert_refuses(
        &mut second,
        json!({"type": "run"}),
        "Another page is in control",
    );
    assert_refuses(
        &mut second,
        json!({"type": "replay", "run": "../lab.toml"}),
        "no such run",
    );
    assert_refuses(
        &mut second,
        json!({"type": "place", "scenario": CREEP}),
        "Only the demo",
    );
    assert_eq!(
        second.wait_for_phase("armed")["station"]["in_control"],
        false
    );
}
