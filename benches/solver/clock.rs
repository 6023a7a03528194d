//! Measuring time and memory.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use leeway::{Options, Scenario, Solver, Status, Timings};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The argument that makes this program solve the scenario on its standard input.
pub const CHILD: &str = "--child";

pub fn timed<R>(work: impl FnOnce() -> R) -> (f64, R) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// The run whose time is the median.
pub fn median<R>(runs: usize, run: impl FnMut() -> (f64, R)) -> (f64, R) {
    middle(std::iter::repeat_with(run).take(runs), |run| run.0)
}

/// The item whose `figure` is the median.
pub fn middle<T>(items: impl IntoIterator<Item = T>, figure: impl Fn(&T) -> f64) -> T {
    let mut all: Vec<_> = items.into_iter().collect();
    all.sort_by(|a, b| figure(a).total_cmp(&figure(b)));
    all.swap_remove(all.len() / 2)
}

/// Seconds as milliseconds, to three digits.
pub fn ms(seconds: f64) -> String {
    let decimals = (2.0 - (1e3 * seconds).log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{:.decimals$}", 1e3 * seconds)
}

/// Gives a command `input`, and reads its answer as JSON.
pub fn ask<T: DeserializeOwned>(command: &mut Command, input: &impl Serialize) -> T {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("it starts");
    let input = serde_json::to_vec(input).expect("it is JSON");
    child
        .stdin
        .take()
        .expect("it is piped")
        .write_all(&input)
        .expect("it reads");
    serde_json::from_slice(&child.wait_with_output().expect("it ends").stdout).expect("it answers")
}

/// One solve in a process of its own.
#[derive(Serialize, Deserialize)]
pub struct Solve {
    pub timings: Timings,
    /// The process's peak resident memory; 0 where the system does not tell.
    pub megabytes: f64,
    pub rounds: usize,
    pub potential: f64,
    pub nash_gap: f64,
    pub steps: usize,
    pub arrived: bool,
    pub converged: bool,
}

/// The median of fresh processes, on `threads` threads or, with 0, on all cores.
pub fn isolated(scenario: &Scenario, threads: usize, runs: usize) -> (f64, Solve) {
    let mut command = Command::new(std::env::current_exe().expect("the benchmark has a path"));
    command
        .arg(CHILD)
        .env("RAYON_NUM_THREADS", threads.to_string());
    median(runs, || ask(&mut command, scenario))
}

pub fn serve_child() {
    let scenario: Scenario = serde_json::from_reader(std::io::stdin()).expect("a scenario comes");
    let (seconds, (timings, plan)) = timed(|| {
        let mut solver = Solver::new(&scenario, &Options::default()).expect("it is sound");
        while solver.step() {}
        (solver.timings(), solver.finish())
    });
    // A large scene may spend its budget before its Nash gap closes.
    let whole = plan.converged || scenario.agents.len() >= 100;
    assert!(
        plan.status == Status::Certified && whole,
        "only a whole result has a time"
    );
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim_end_matches("kB")
            .trim()
            .parse()
            .ok()
    });
    let solve = Solve {
        timings,
        megabytes: peak.unwrap_or(0.0) * 1024.0 / 1e6,
        rounds: plan.rounds,
        potential: plan.potential,
        nash_gap: plan.nash_gap.unwrap_or(f64::MAX),
        steps: plan.scenario.steps,
        arrived: plan.arrived,
        converged: plan.converged,
    };
    println!("{}", serde_json::json!([seconds, solve]));
}
