//! Runs stages side by side, each in a process of its own.

use std::env;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;
use std::thread;
use std::time::Instant;

use anyhow::Result;
use xshell::Shell;

/// The task that runs one stage, whose tools and product are there already.
pub const TASK: &str = "stage";

/// The stages of a lane run in turn. Each lane gives way to those before it when the cores are short.
#[derive(Clone, Copy, PartialEq)]
pub enum Lane {
    /// Robots that keep to the clock.
    RealTime,
    Browser,
    Rest,
}

pub struct Stage {
    pub name: &'static str,
    pub lane: Lane,
    /// Whether it needs the built page and `leeway` binary.
    pub needs_product: bool,
    /// Installs its tools.
    pub fetch: fn(&Shell) -> Result<()>,
    pub run: fn(&Shell) -> Result<()>,
}

pub struct Ending {
    pub name: &'static str,
    pub passed: bool,
    pub seconds: u64,
}

/// Runs them all, whichever fail, with these environment `variables`.
/// The output of those that fail comes last, since CI may keep only the end.
pub fn run(stages: &[&Stage], variables: &[(&str, String)]) -> Vec<Ending> {
    let run_lane = |(lane, niceness): (Lane, u8)| -> Vec<Ending> {
        let own = stages.iter().filter(|stage| stage.lane == lane);
        own.map(|stage| run_one(stage, niceness, variables))
            .collect()
    };
    let endings: Vec<Ending> = thread::scope(|scope| {
        let lanes = [(Lane::RealTime, 0), (Lane::Browser, 6), (Lane::Rest, 10)];
        let lanes = lanes.map(|lane| scope.spawn(move || run_lane(lane)));
        lanes
            .into_iter()
            .flat_map(|lane| lane.join().expect("a lane does not panic"))
            .collect()
    });
    for ending in endings.iter().filter(|ending| !ending.passed) {
        print_log(ending.name);
    }
    endings
}

fn log_of(name: &str) -> PathBuf {
    crate::target().join(format!("stages/{name}.log"))
}

fn print_log(name: &str) {
    match fs::read(log_of(name)) {
        Ok(log) => eprintln!("\n== {name} ==\n{}", String::from_utf8_lossy(&log)),
        Err(error) => eprintln!("{name}: its log cannot be read: {error}"),
    }
}

fn run_one(stage: &Stage, niceness: u8, variables: &[(&str, String)]) -> Ending {
    let (start, log) = (Instant::now(), log_of(stage.name));
    eprintln!("Running {}, into {}", stage.name, log.display());
    let run = || -> Result<bool> {
        fs::create_dir_all(crate::target().join("stages"))?;
        let (file, this) = (File::create(&log)?, env::current_exe()?);
        let mut command = Command::new(if cfg!(unix) {
            "nice".into()
        } else {
            this.clone()
        });
        if cfg!(unix) {
            command.arg(format!("-n{niceness}")).arg(this);
        }
        command
            .args([TASK, stage.name])
            .envs(variables.iter().cloned());
        let status = command.stdout(file.try_clone()?).stderr(file).status()?;
        match status.success() {
            true => print_log(stage.name),
            false => eprintln!("{} failed; its output follows at the end", stage.name),
        }
        Ok(status.success())
    };
    Ending {
        name: stage.name,
        passed: run()
            .inspect_err(|error| eprintln!("{}: {error:#}", stage.name))
            .unwrap_or(false),
        seconds: start.elapsed().as_secs(),
    }
}
