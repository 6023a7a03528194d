//! `leeway run`, `sim` and `calibrate`, and the Python client.

use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::TempDir;
use tokio_tungstenite::tungstenite::{Message, accept};

use crate::companion::{Companion, PATIENCE, Process, ROBOT_TOKEN, leeway, plan};
use crate::fixtures::*;

/// Steps as long as the lead, which lets the processes be late by that much without harm.
const OUTING: &str = r#"{"dt": 0.3, "steps": 30, "noise_set": "box", "agents": [
    {"name": "rover", "model": "dubins", "noise": {"x": 0.002, "y": 0.001, "heading": 0.01}, "start_error": 0.01,
     "start": {"x": 0, "y": 0}, "goal": {"x": 0.6, "y": 0.1}},
    {"name": "drone", "model": "integrator", "noise": {"x": 0.01, "y": 0.02, "z": 0.004}, "start_error": 0.01,
     "start": {"x": 0, "y": 1, "z": 0.4}, "goal": {"x": 0.5, "y": 1}}]}"#;

fn desk(scenario: &str, lab: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, content) in [
        ("scenario.json", scenario.into()),
        ("plan.json", plan(scenario)),
        ("lab.toml", lab.into()),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

/// Starts `leeway run` and a simulator for it, and returns them once the plan is running.
fn start(folder: &TempDir, conditions: &str) -> (Process, Process) {
    start_by(folder, "run plan.json", conditions)
}

fn start_by(folder: &TempDir, command: &str, conditions: &str) -> (Process, Process) {
    let mut command = leeway(
        folder.path(),
        &format!("{command} --lab lab.toml --port 0 --wait 60 --json"),
    );
    let mut run = Process(
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut notes = BufReader::new(run.0.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let url = notes
        .find_map(|note| note.strip_prefix("Robots connect to ").map(String::from))
        .unwrap();
    let sim = leeway(
        folder.path(),
        &format!("sim scenario.json --url {url} {conditions}"),
    )
    .stderr(Stdio::null())
    .spawn();
    let sim = Process(sim.unwrap());
    assert!(notes.any(|note| note == "Running."));
    (run, sim)
}

fn report(run: &mut Process) -> Value {
    serde_json::from_reader(run.0.stdout.take().unwrap()).unwrap()
}

#[test]
fn a_run_says_that_the_noise_was_exceeded_and_calibration_recovers_the_simulators() {
    let lab = json_lab("")
        .replace("driver", "lead = 0.3\ndriver")
        .replace("hold_time", "position_allowance = 0.3\nhold_time");
    let folder = desk(OUTING, &lab);
    let (mut run, _sim) = start(&folder, "--noise 1.5 --seed 3");
    assert_eq!(exit_code(&mut run), Some(0));
    let report = report(&mut run);
    assert_eq!(report["within_bounds"], false);
    for robot in report["robots"].as_array().unwrap() {
        assert!(
            robot["steps"] == 30 && robot["noisy_steps"].as_u64() > Some(20),
            "{report}"
        );
    }

    let log = only_log(folder.path());
    succeed(python("native/tests/lab/check_viewable.py").arg(&log));
    std::fs::write(folder.path().join("empty.mcap"), "").unwrap();
    succeed(
        leeway(
            folder.path(),
            "calibrate empty.mcap --scenario scenario.json --margin 1 -o measured.json",
        )
        .arg(&log),
    );
    let measured: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("measured.json")).unwrap())
            .unwrap();
    let assumed: Value = serde_json::from_str(OUTING).unwrap();
    for agent in 0..2 {
        for (state, bound) in assumed["agents"][agent]["noise"].as_object().unwrap() {
            let ratio = measured["agents"][agent]["noise"][state].as_f64().unwrap()
                / (1.5 * bound.as_f64().unwrap());
            assert!(
                (0.9..1.3).contains(&ratio),
                "{state} of robot {agent}: {ratio} times the truth"
            );
        }
    }
    assert_fails(
        &mut leeway(folder.path(), "calibrate plan.json"),
        2,
        "not a run log",
    );
}

#[test]
fn a_strict_run_beyond_its_bounds_exits_with_3() {
    let lab = json_lab("").replace("hold_time", "position_allowance = 1\nhold_time");
    let folder = desk(&OUTING.replace("\"steps\": 30", "\"steps\": 6"), &lab);
    let (mut run, _sim) = start_by(&folder, "run plan.json --strict", "--noise 3");
    assert_eq!(exit_code(&mut run), Some(3));
    assert_eq!(report(&mut run)["stop"]["cause"], "finished");
}

/// A folder with a rover to simulate, and the frozen identified lab's JSON robots whose entries have this `word`.
fn identified_desk(word: &str) -> TempDir {
    let sample = include_str!("samples/lab-1-identified.toml");
    let robots = sample
        .split("[[robots]]\n")
        .skip(1)
        .filter(|robot| !robot.contains("rosbridge") && robot.contains(word));
    let scenario = r#"{"agents": [{"name": "rover", "model": "dubins", "start": {"x": 1, "y": 1, "heading": 3}}]}"#;
    desk(
        scenario,
        &lab("", &robots.map(String::from).collect::<Vec<_>>()),
    )
}

#[test]
fn go_needs_only_goals_and_its_plan_verifies() {
    let folder = identified_desk("rover");
    std::fs::write(
        folder.path().join("goals.json"),
        r#"{"rover": {"x": "50 cm", "y": 1.2}} // there"#,
    )
    .unwrap();
    let physics = "--noise 0 --motor-lag 0.15 --gain-error 0.05 --pose-noise 0.003";
    let (mut run, _sim) = start_by(&folder, "go goals.json -o went.json", physics);
    let (code, report) = (exit_code(&mut run), report(&mut run));
    assert_eq!(report["stop"]["cause"], "finished");
    assert_eq!(
        code,
        Some(if report["within_bounds"] == true {
            0
        } else {
            3
        })
    );
    succeed(&mut leeway(folder.path(), "verify went.json --rollouts 50"));
    let refined = succeed(
        leeway(folder.path(), "calibrate --lab lab.toml --json").arg(only_log(folder.path())),
    );
    let finding = &serde_json::from_str::<Value>(&refined).unwrap()[0];
    assert_eq!(finding["version"], 1);
    let gain = &finding["model"]["motors"]["speed"]["gain"];
    assert!((gain.as_f64().unwrap() - 0.95).abs() < 0.03, "{refined}");
}

#[test]
fn go_waits_for_a_robot_without_a_goal_too_and_moves_nothing_without_it() {
    let folder = identified_desk("");
    std::fs::write(
        folder.path().join("goals.json"),
        r#"{"rover": {"x": 0.5, "y": 1}}"#,
    )
    .unwrap();
    let go = |more: &str| {
        leeway(
            folder.path(),
            &format!("go goals.json --lab lab.toml --port 0 {more}"),
        )
    };
    assert_fails(&mut go("--wait 0"), 1, "tank has not connected");
    assert_fails(&mut go("--time-limit 0"), 2, "--time-limit");
}

#[test]
fn goals_that_cannot_be_meant_are_refused_before_any_robot_is_waited_for() {
    let folder = identified_desk("");
    for (goals, words) in [
        (
            r#"{"rovr": {"x": 1, "y": 0}}"#,
            "rovr: unknown robot \"rovr\". Did you mean \"rover\"",
        ),
        (r#"{"rover": {"x": 1, "yy": 0}}"#, "rover.yy: unknown state"),
        (r#"{"rover": [1, 0]}"#, "rover: "),
        (r#"{"tank": {"x": 1, "y": 0}}"#, "there is no model of tank"),
        ("{}", "there are no goals"),
        (&String::from_utf8_lossy(&CREEP_PLAN), "this is a plan"),
    ] {
        std::fs::write(folder.path().join("goals.json"), goals).unwrap();
        assert_fails(
            &mut leeway(folder.path(), "go goals.json --lab lab.toml --port 0"),
            2,
            words,
        );
    }
}

/// A limit on the size of files stands in for a full disk.
#[test]
fn nothing_is_armed_when_the_log_cannot_be_written() {
    let folder = desk(CREEP, &json_lab(""));
    let port = TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port();
    let sim = leeway(
        folder.path(),
        &format!("sim scenario.json --url ws://127.0.0.1:{port}"),
    )
    .stderr(Stdio::null())
    .spawn();
    let _sim = Process(sim.unwrap());
    let script = format!(
        "trap '' XFSZ; ulimit -f 0; exec \"$0\" run plan.json --lab lab.toml --port {port} --wait 60 --yes"
    );
    let mut run = std::process::Command::new("sh");
    run.args(["-c", &script, env!("CARGO_BIN_EXE_leeway")])
        .current_dir(folder.path())
        .env("LEEWAY_ROBOT_TOKEN", ROBOT_TOKEN);
    assert_fails(&mut run, 1, "nothing has moved.\nNo log can be written");
    assert_eq!(
        std::fs::read_dir(folder.path().join("runs"))
            .unwrap()
            .count(),
        0
    );
}

#[test]
fn a_run_goes_on_through_lag_and_dropouts_until_it_is_interrupted() {
    let folder = desk(CREEP, &json_lab(""));
    let (mut run, _sim) = start(&folder, "--lag 0.05 --dropouts 0.3 --pose-noise 0.0001");
    signal(&run, "INT");
    assert_eq!(exit_code(&mut run), Some(1));
    assert_eq!(report(&mut run)["stop"]["cause"], "signal");
}

#[test]
fn a_run_that_cannot_begin_says_why() {
    let folder = desk(CREEP, &json_lab(""));
    let run = |lab: &str| {
        std::fs::write(folder.path().join("lab.toml"), lab).unwrap();
        leeway(
            folder.path(),
            "run plan.json --lab lab.toml --port 0 --wait 0",
        )
    };
    assert_fails(&mut run(&json_lab("")), 1, "rover has not connected");
    assert_fails(
        &mut run(&json_lab("").replace("radius = 0.1", "radius = 0.3")),
        2,
        "radius of 0.3",
    );
    assert_fails(
        &mut run(&json_lab("").replace("radius", "raduis")),
        2,
        "line 9: robots[0].raduis",
    );
    let forged =
        String::from_utf8_lossy(&CREEP_PLAN).replace(r#""radius":0.1"#, r#""radius":0.535"#);
    std::fs::write(folder.path().join("plan.json"), forged).unwrap();
    assert_fails(&mut run(&json_lab("")), 3, "not certified");
}

#[test]
fn the_simulator_gives_up_on_a_wrong_token() {
    let companion = Companion::serve(&json_lab(""));
    let arguments = format!("sim lab --url ws://{} --token wrong", companion.address);
    assert_fails(&mut leeway(companion.folder.path(), &arguments), 1, "401");
}

fn client(address: &str) -> Process {
    let mut command = python("labs/robot_client.py");
    command
        .args([&format!("ws://{address}"), "rover"])
        .env("LEEWAY_ROBOT_TOKEN", ROBOT_TOKEN);
    Process(command.stdout(Stdio::piped()).spawn().unwrap())
}

#[test]
fn the_python_client_is_driven_from_where_it_stands_to_a_goal() {
    let robot =
        format!("{ROVER}\ndriver = 'json'\nframe = {{ x = 1, y = 2, heading = '180 deg' }}");
    let companion = Companion::serve(
        &lab("", &[robot]).replace("hold_time", "position_allowance = 0.2\nhold_time"),
    );
    let (_client, mut page) = (client(&companion.address), companion.page());
    page.wait(|status| status["station"]["robots"][0]["health"] == "good");
    let scene = r#"{"steps": 40, "agents": [{"name": "rover", "model": "unicycle", "start": {"x": 0, "y": 0}, "goal": {"x": 0.6, "y": 1.9}}]}"#;
    page.send(json!({"type": "adopt", "scenario": scene}));
    let adopted = page.wait(|message| message["type"] == "scenario");
    page.offer(&plan(adopted["scenario"].as_str().unwrap()));
    page.launch();
    let status = page.wait_for_phase("idle");
    assert_eq!(status["report"]["stop"]["cause"], "finished");
    let pose = &status["station"]["robots"][0]["pose"];
    assert!(
        (pose["x"].as_f64().unwrap() - 0.6).hypot(pose["y"].as_f64().unwrap() - 1.9) < 0.1,
        "{pose}"
    );
}

#[test]
fn the_python_client_stops_and_hangs_up_when_its_command_expires() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut client = client(&listener.local_addr().unwrap().to_string());
    let stream = listener.accept().unwrap().0;
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut socket = accept(stream).unwrap();
    let pose = |message: Message| serde_json::from_str::<Value>(message.to_text().ok()?).ok();
    let time = pose(socket.read().unwrap()).unwrap()["time"]
        .as_f64()
        .unwrap();
    let command = json!({"type": "drive", "speed": 0.1, "turn_rate": 0, "from": time, "until": time + 2.0, "pose_time": time});
    socket.send(Message::text(command.to_string())).unwrap();
    let mut distance = 0.0;
    while let Some(pose) = socket.read().ok().and_then(pose) {
        distance = pose["x"].as_f64().unwrap();
        assert!(pose["time"].as_f64().unwrap() < time + 30.0, "it drives on");
    }
    let mut said = [0; 7];
    client
        .0
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut said)
        .unwrap();
    assert!(distance > 0.0 && &said == b"stopped");
}
