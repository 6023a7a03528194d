//! IPOPT or Fatrop, waiting in `benches/peers.py` to solve one problem again and again.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde::Deserialize;
use serde_json::Value;

#[derive(Clone, Copy, Deserialize)]
pub struct Answer {
    /// `None` if the solver did not converge.
    pub cost: Option<f64>,
    pub seconds: f64,
}

pub fn python() -> Command {
    Command::new(std::env::var_os("LEEWAY_PYTHON").unwrap_or("python3".into()))
}

pub struct Peer {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Peer {
    /// Each answer will give the median time of `runs` solves.
    pub fn start(solver: &str, problem: &Value, tolerance: f64, runs: usize) -> Self {
        let mut process = python()
            .args(["benches/peers.py", solver])
            .args(["--tolerance", &tolerance.to_string()])
            .args(["--timed-runs", &runs.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Python starts");
        let answers = BufReader::new(process.stdout.take().expect("it is piped"));
        let mut peer = Self { process, answers };
        peer.say(&problem.to_string());
        peer
    }

    fn say(&mut self, line: &str) {
        let input = self.process.stdin.as_mut().expect("it is piped");
        writeln!(input, "{line}").expect("it reads");
    }

    /// Waits for the next answer.
    pub fn answer(&mut self) -> Answer {
        let mut line = String::new();
        self.answers.read_line(&mut line).expect("it writes");
        serde_json::from_str(&line).expect("it answers")
    }

    pub fn solve_again(&mut self) -> Answer {
        self.say("");
        self.answer()
    }
}

impl Drop for Peer {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        self.process.wait().expect("it ends");
    }
}
