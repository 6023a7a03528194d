//! The companion's delays with 24 robots at 50 Hz, as the robots see them over loopback.

#[path = "../tests/lab/companion.rs"]
#[expect(dead_code, reason = "the tests use more of it")]
mod companion;

use std::sync::mpsc;
use std::time::{Duration, Instant};

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::watch;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::{Message, protocol::Role};

use companion::{Companion, Socket, plan};

const ROBOTS: u32 = 24;
const POSE_PERIOD: Duration = Duration::from_millis(20);
const RUNS: u32 = 30;
/// Seconds of each run before its fault.
const RUN_TIME: f64 = 1.5;

const MEASURES: [&str; 3] = [
    "pose in to command out",
    "step due to command out",
    "fault to stop command",
];

/// Which robot is to send a bad pose, and when it did.
#[derive(Clone, Copy, Default)]
struct Fault {
    robot: Option<u32>,
    sent: Option<Instant>,
}

/// Stands at its start, and sends each delay that it sees as (measure, seconds).
async fn robot(
    index: u32,
    socket: Socket,
    fault: watch::Sender<Fault>,
    delays: mpsc::Sender<(usize, f64)>,
) -> Option<()> {
    let stream = socket.into_inner();
    stream.set_nonblocking(true).ok()?;
    let mut socket = WebSocketStream::from_raw_socket(
        tokio::net::TcpStream::from_std(stream).ok()?,
        Role::Client,
        None,
    )
    .await;
    let began = Instant::now();
    let mut ticks =
        tokio::time::interval_at((began + POSE_PERIOD * index / ROBOTS).into(), POSE_PERIOD);
    let (mut last, mut answered) = (Value::Null, 0.0);
    loop {
        tokio::select! {
            _ = ticks.tick() => {
                let fails = fault.borrow().robot == Some(index);
                if fails {
                    fault.send_replace(Fault { robot: None, sent: Some(Instant::now()) });
                }
                let pose = json!({"type": "pose", "time": began.elapsed().as_secs_f64(), "x": (!fails).then_some(0), "y": index, "heading": 0});
                socket.send(Message::text(pose.to_string())).await.ok()?;
            }
            message = socket.next() => {
                let now = began.elapsed().as_secs_f64();
                let command: Value = serde_json::from_slice(&message?.ok()?.into_data()).ok()?;
                let pose_time = command["pose_time"].as_f64()?;
                if command["type"] == "drive" {
                    if pose_time > answered {
                        delays.send((0, now - pose_time)).ok()?;
                    }
                    // Each step of the controller gives a new speed.
                    if command["speed"] != last["speed"] {
                        delays.send((1, now - command["from"].as_f64()?)).ok()?;
                    }
                } else if last["type"] == "drive" {
                    delays.send((2, fault.borrow().sent?.elapsed().as_secs_f64())).ok()?;
                }
                (last, answered) = (command, pose_time);
            }
        }
    }
}

fn main() {
    let entry = |index| {
        format!(
            "[[robots]]\nname = 'r{index}'\ndriver = 'json'\nradius = 0.1\nlimits = {{ speed = [-1, 1], turn_rate = [-2, 2] }}\n"
        )
    };
    let entries: String = (0..ROBOTS).map(entry).collect();
    let companion = Companion::serve(&format!(
        "[safety]\npose_timeout = 5\npage_timeout = 5\ncommand_lifetime = 5\n{entries}"
    ));
    // The robots only creep, so that standing still keeps them within the allowance.
    let agent = |index| json!({"name": format!("r{index}"), "model": "dubins", "start_error": 0.01, "start": {"x": 0, "y": index}, "goal": {"x": 0.02, "y": index}});
    let mut page = companion.page();
    page.offer(&plan(
        &json!({"agents": (0..ROBOTS).map(agent).collect::<Vec<_>>()}).to_string(),
    ));

    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .enable_all()
        .build()
        .unwrap();
    let (fault, (delays, seen)) = (watch::Sender::default(), mpsc::channel());
    for index in 0..ROBOTS {
        runtime.spawn(robot(
            index,
            companion.robot(&format!("r{index}")),
            fault.clone(),
            delays.clone(),
        ));
    }
    for run in 0..RUNS {
        page.launch();
        page.wait(|status| status["station"]["time"].as_f64() > Some(RUN_TIME));
        fault.send_replace(Fault {
            robot: Some(run % ROBOTS),
            sent: None,
        });
        page.wait_for_phase("stopping");
    }
    page.wait_for_phase("idle");

    let seen: Vec<_> = seen.try_iter().collect();
    println!(
        "{:<26}{:>9}{:>12}{:>12}",
        format!("{ROBOTS} robots"),
        "samples",
        "median ms",
        "99th ms"
    );
    for (measure, name) in MEASURES.iter().enumerate() {
        let mut delays: Vec<_> = seen
            .iter()
            .filter(|(kind, _)| *kind == measure)
            .map(|(_, delay)| 1e3 * delay)
            .collect();
        delays.sort_by(f64::total_cmp);
        let count = delays.len();
        println!(
            "{name:<26}{count:>9}{:>12.2}{:>12.2}",
            delays[count / 2],
            delays[count * 99 / 100]
        );
    }
}
