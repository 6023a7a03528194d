//! The scenes and labs that the tests share, and small helpers.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::companion::{PATIENCE, Process, plan};

/// A rover and a drone that creep 1 cm in two minutes, so that a robot that ignores its commands
/// stays in its tube.
pub const CREEP: &str = r#"{"dt": 4, "steps": 30, "agents": [
    {"name": "rover", "model": "dubins", "start_error": 0.01, "start": {"x": 0, "y": 0}, "goal": {"x": 0.01, "y": 0}},
    {"name": "drone", "model": "integrator", "start_error": 0.01, "start": {"x": 0, "y": 1, "z": 0.4}, "goal": {"x": 0.01, "y": 1}}]}"#;

pub static CREEP_PLAN: LazyLock<Vec<u8>> = LazyLock::new(|| plan(CREEP));

pub const ROVER: &str =
    "name = 'rover'\nradius = 0.1\nlimits = { speed = [-1, 1], turn_rate = [-2, 2] }";
pub const DRONE: &str =
    "name = 'drone'\nradius = 0.1\nlimits = { vx = [-1, 1], vy = [-1, 1], vz = [-1, 1] }";

/// A lab of these robots, in which only the `hasty` timeout is short.
pub fn lab(hasty: &str, robots: &[String]) -> String {
    let timeouts = ["pose_timeout", "page_timeout", "command_lifetime"]
        .map(|name| format!("{name} = {}\n", if name == hasty { 3 } else { 30 }));
    let robots: String = robots
        .iter()
        .map(|robot| format!("[[robots]]\n{robot}\n"))
        .collect();
    format!(
        "[safety]\nclimb_speed = 2\nhold_time = 0.5\n{}{robots}",
        timeouts.concat()
    )
}

pub fn json_lab(hasty: &str) -> String {
    lab(
        hasty,
        &[ROVER, DRONE].map(|robot| format!("{robot}\ndriver = 'json'")),
    )
}

pub fn checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Python with the tests' packages, running a script of the checkout.
pub fn python(script: &str) -> Command {
    let mut command = Command::new(std::env::var_os("LEEWAY_PYTHON").unwrap_or("python3".into()));
    command.arg(checkout(script));
    command
}

/// The standard output of a command that has to succeed.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success(),
        "{stdout}{}",
        String::from_utf8_lossy(&output.stderr)
    );
    stdout.into()
}

#[track_caller]
pub fn assert_fails(command: &mut Command, code: i32, words: &str) {
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(code) && stderr.contains(words),
        "{}: {stderr}",
        output.status
    );
}

#[track_caller]
pub fn eventually(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub fn signal(process: &Process, name: &str) {
    succeed(Command::new("sh").args(["-c", &format!("kill -{name} {}", process.0.id())]));
}

#[track_caller]
pub fn exit_code(process: &mut Process) -> Option<i32> {
    eventually(|| process.0.try_wait().unwrap().is_some());
    process.0.wait().unwrap().code()
}

/// The one log in a folder's `runs`.
pub fn only_log(folder: &Path) -> PathBuf {
    let mut logs: Vec<_> = std::fs::read_dir(folder.join("runs")).unwrap().collect();
    assert_eq!(logs.len(), 1);
    logs.remove(0).unwrap().path()
}
