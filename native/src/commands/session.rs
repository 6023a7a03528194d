//! What the commands that move robots share: connecting, asking, stopping and reporting.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;

use super::serve::{DEFAULT_PORT, listen};
use crate::error::{CommandError, Result};
use crate::lab::companion::Companion;
use crate::lab::file::Lab;
use crate::lab::jobs::{POLL, start_when_ready};
use crate::lab::log::Report;
use crate::lab::mission::Mission;
use crate::lab::service::Service;
use crate::lab::signals;
use crate::lab::station::{Cause, Operator, Phase, Station};
use crate::terminal;

#[derive(Clone, clap::Args)]
pub struct Session {
    /// The lab file
    #[arg(long, value_name = "FILE")]
    pub lab: PathBuf,
    /// The port that robots with the json driver connect to; 0 takes any free one
    #[arg(long, default_value_t = DEFAULT_PORT)]
    port: u16,
    /// How long to wait for the robots to be ready
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    pub wait: u32,
    /// Do not ask before moving
    #[arg(short, long)]
    yes: bool,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

impl Session {
    /// Connects to the robots, does `work` on a thread of its own, and brings them to rest whatever
    /// comes of it. Gives the verdict on what moved, and what `work` gave if it ended well.
    pub async fn conduct<T: Send + 'static>(
        &self,
        lab: Lab,
        work: impl FnOnce(&Self, &Arc<Companion>) -> Result<T> + Send + 'static,
    ) -> Result<(Report, Result<T>)> {
        let signal = signals::watch().map_err(CommandError::cannot("watch for signals"))?;
        let listener = match lab.takes_calls() {
            true => Some(listen(lab.network.address(), Some(self.port)).await?),
            false => None,
        };
        let service = Service::start(lab, None, None)?;
        if let Some(listener) = listener {
            service.listen(listener, Router::new())?;
        }
        let (session, companion) = (self.clone(), service.companion.clone());
        let work = tokio::task::spawn_blocking(move || work(&session, &companion));
        let (cause, outcome) = tokio::select! {
            outcome = work => (Cause::NotReady, outcome.map_err(CommandError::cannot("go on")).flatten()),
            stop = signal => (stop.cause, Err(CommandError::Other(stop.message))),
        };
        let is_live = service
            .companion
            .with(|station, _| station.phase() != Phase::Idle);
        if let Some(error) = outcome
            .as_ref()
            .err()
            .filter(|_| is_live || cause == Cause::Signal)
        {
            service.companion.stop(cause.because(error.to_string()));
        }
        match (service.companion.wind_down().await, outcome) {
            (Some(report), outcome) => Ok((report, outcome)),
            (None, Err(error)) => Err(error.after("nothing has moved.")),
            (None, Ok(_)) => Err(CommandError::Other("nothing has moved.".into())),
        }
    }

    /// Waits until `check` passes. Fails with its problems if it never does.
    pub fn wait(
        &self,
        companion: &Companion,
        check: impl Fn(&Station, f64) -> std::result::Result<(), String>,
    ) -> Result {
        let began = Instant::now();
        loop {
            match companion.with(|station, now| check(station, now)) {
                Err(_) if began.elapsed().as_secs() < self.wait.into() => std::thread::sleep(POLL),
                outcome => return outcome.map_err(CommandError::Other),
            }
        }
    }

    /// Waits until these robots have sent poses for so many `seconds`.
    pub fn wait_for_poses(&self, companion: &Companion, names: &[String], seconds: f64) -> Result {
        terminal::note("Waiting for the robots.");
        let are_fresh = |station: &Station, now| {
            let ailments = station.ailments(now, names);
            ailments
                .is_empty()
                .then_some(())
                .ok_or_else(|| ailments.join("\n"))
        };
        self.wait(companion, are_fresh)?;
        std::thread::sleep(
            companion
                .time_until(companion.with(|_, now| now + seconds))
                .min(Duration::from_secs(self.wait.max(1).into())),
        );
        self.wait(companion, are_fresh)
    }

    /// At a terminal, waits for Enter before `begin`, and lets the next Enter stop the robots.
    pub fn confirm<T>(
        &self,
        companion: &Arc<Companion>,
        question: &str,
        begin: impl FnOnce() -> std::result::Result<T, String>,
    ) -> Result<T> {
        let enter = || std::io::stdin().lines().next()?.ok();
        let asks = !self.yes && std::io::stdin().is_terminal();
        if asks {
            terminal::note(question);
            enter().ok_or_else(|| CommandError::Other("No answer came.".into()))?;
        }
        let begun = begin().map_err(CommandError::Other)?;
        if asks {
            let companion = companion.clone();
            std::thread::spawn(move || {
                enter();
                companion.stop(Cause::StopPressed.because("Enter was pressed."));
            });
        }
        Ok(begun)
    }

    /// Arms, runs and waits for the end. Fails with the checks that did not pass.
    pub fn drive(&self, companion: &Arc<Companion>, mission: Arc<Mission>) -> Result {
        self.wait(companion, |station, now| station.may_arm(now, &mission))?;
        let question = "All checks pass. Press Enter to arm and run, and again to stop.";
        self.confirm(companion, question, || {
            companion.arm(Operator::Terminal, mission)
        })?;
        terminal::note("Armed.");
        if start_when_ready(companion, Operator::Terminal).map_err(CommandError::Other)? {
            terminal::note("Running.");
        }
        while companion.with(|station, _| station.phase() == Phase::Running) {
            std::thread::sleep(POLL);
        }
        Ok(())
    }

    /// Prints the verdict. Fails unless the plan ran to its end, and if `strict`, within its bounds.
    pub fn conclude(&self, report: Report, strict: bool) -> Result {
        terminal::print(&match self.json {
            true => {
                serde_json::to_string(&report).map_err(CommandError::cannot("write the report"))?
            }
            false => report.to_string(),
        })?;
        match (report.stop, report.log_failure) {
            (Some(stop), _) if stop.cause != Cause::Finished => {
                Err(CommandError::Other(stop.message))
            }
            _ if !report.restless.is_empty() => Err(CommandError::Other(format!(
                "{} may still be moving.",
                report.restless.join(" and ")
            ))),
            _ if strict && !report.within_bounds => Err(CommandError::Unsafe(
                "the run went beyond the bounds that its plan assumed.".into(),
            )),
            (_, Some(failure)) => Err(CommandError::cannot("write the log")(failure)),
            _ => Ok(()),
        }
    }
}
