//! A `leeway serve --lab` in a folder of its own, and sockets to it. The benchmark uses this too.

use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use leeway::{Options, Scenario};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};

pub const ROBOT_TOKEN: &str = "the-robots-own-token";
pub const PATIENCE: Duration = Duration::from_secs(60);

pub type Socket = WebSocket<TcpStream>;

pub fn plan(scenario: &str) -> Vec<u8> {
    let plan = leeway::solve(
        &Scenario::read(scenario.as_bytes()).unwrap(),
        &Options::default(),
    );
    serde_json::to_vec(&plan.unwrap()).unwrap()
}

/// `leeway` with these words as its arguments.
pub fn leeway(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_leeway"));
    command
        .args(arguments.split(' '))
        .current_dir(folder)
        .env("LEEWAY_ROBOT_TOKEN", ROBOT_TOKEN)
        .stdin(Stdio::null());
    command
}

/// A child that ends with the test.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Companion {
    pub process: Process,
    pub folder: TempDir,
    pub address: String,
    pub page_token: String,
}

impl Companion {
    pub fn serve(lab: &str) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("lab.toml"), lab).unwrap();
        let mut command = leeway(folder.path(), "serve --lab lab.toml --port 0");
        let mut process = Process(
            command
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let link = BufReader::new(process.0.stdout.take().unwrap())
            .lines()
            .next()
            .expect("no link")
            .unwrap();
        let (address, token) = link
            .strip_prefix("http://")
            .and_then(|rest| rest.split_once("/?token="))
            .unwrap();
        assert!(address.starts_with("127.0.0.1:"), "it listens on {address}");
        Self {
            process,
            folder,
            address: address.into(),
            page_token: token.into(),
        }
    }

    fn open(&self, path: &str) -> Socket {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        tungstenite::client(format!("ws://{}{path}", self.address), stream)
            .unwrap()
            .0
    }

    pub fn robot(&self, name: &str) -> Socket {
        self.open(&format!("/robot/v1?name={name}&token={ROBOT_TOKEN}"))
    }

    #[allow(dead_code, reason = "the benchmark has no programs")]
    pub fn program(&self) -> Socket {
        self.open(&format!("/api/v1?token={}", self.page_token))
    }

    pub fn page(&self) -> Page {
        Page {
            socket: self.open(&format!("/page/v1?token={}", self.page_token)),
            plans: 0,
            beaten: Instant::now(),
        }
    }
}

pub struct Page {
    pub socket: Socket,
    plans: u64,
    beaten: Instant,
}

impl Page {
    pub fn send(&mut self, message: Value) {
        self.socket
            .send(Message::text(message.to_string()))
            .unwrap();
    }

    /// The first message that is `wanted`. The page lives only while it waits here.
    #[track_caller]
    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let began = Instant::now();
        loop {
            let message: Value =
                serde_json::from_slice(&self.socket.read().unwrap().into_data()).unwrap();
            if wanted(&message) {
                return message;
            }
            assert!(began.elapsed() < PATIENCE, "still waiting, at {message}");
            if self.beaten.elapsed() > Duration::from_millis(100) {
                self.beaten = Instant::now();
                self.send(json!({"type": "beat"}));
            }
        }
    }

    #[track_caller]
    pub fn wait_for_phase(&mut self, phase: &str) -> Value {
        self.wait(|message| message["station"]["phase"] == phase)
    }

    /// Sends a plan, and returns the first status with its checks.
    pub fn offer(&mut self, plan: &[u8]) -> Value {
        self.socket.send(Message::binary(plan.to_vec())).unwrap();
        self.plans += 1;
        let number = self.plans;
        self.wait(|message| message["plan"] == number)
    }

    /// Arms the last plan when its checks pass, and waits until it may run.
    #[track_caller]
    pub fn arm(&mut self) {
        let ready = |phase| {
            move |status: &Value| {
                let checks = status["checks"]
                    .as_array()
                    .filter(|checks| !checks.is_empty());
                status["station"]["phase"] == phase
                    && checks.is_some_and(|checks| {
                        checks.iter().all(|check| check["problems"] == json!([]))
                    })
            }
        };
        self.wait(ready("idle"));
        self.send(json!({"type": "arm", "plan": self.plans}));
        self.wait(ready("armed"));
    }

    #[track_caller]
    pub fn launch(&mut self) {
        self.arm();
        self.send(json!({"type": "run"}));
        self.wait_for_phase("running");
    }
}
