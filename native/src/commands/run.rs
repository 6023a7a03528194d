use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::Router;

use super::serve::{DEFAULT_PORT, listen};
use crate::error::{CommandError, Result};
use crate::lab::file::Lab;
use crate::lab::mission::Mission;
use crate::lab::service::Service;
use crate::lab::signals;
use crate::lab::station::{Cause, Operator, Phase, passed, suitability};
use crate::{input, terminal};

/// How long flyers get to settle at their starts after take-off.
const SETTLING_TIME: Duration = Duration::from_secs(40);
const POLL: Duration = Duration::from_millis(20);

/// Run a plan on the robots of a lab, with no browser
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway run plan.json --lab lab.toml

Ctrl-C stops the robots. At a terminal it asks before anything moves, and Enter stops them too.")]
pub struct Arguments {
    /// A plan file, or - for standard input
    plan: PathBuf,
    /// The lab file
    #[arg(long, value_name = "FILE")]
    lab: PathBuf,
    /// The port that robots with the json driver connect to; 0 takes any free one
    #[arg(long, default_value_t = DEFAULT_PORT)]
    port: u16,
    /// How long to wait for the robots to be ready
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    wait: u32,
    /// Do not ask before moving
    #[arg(short, long)]
    yes: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result {
    let lab = input::lab(&arguments.lab)?;
    let mission = Mission::new(input::plan(&arguments.plan)?)?;
    passed(suitability(&mission, &lab)).map_err(CommandError::Input)?;
    super::block_on(conduct(&arguments, lab, Arc::new(mission)))
}

async fn conduct(arguments: &Arguments, lab: Lab, mission: Arc<Mission>) -> Result {
    let signal = signals::watch().map_err(CommandError::cannot("watch for signals"))?;
    let listener = match lab.takes_calls() {
        true => Some(listen(lab.network.address(), Some(arguments.port)).await?),
        false => None,
    };
    let service = Service::start(lab, None)?;
    if let Some(listener) = listener {
        service.listen(listener, Router::new())?;
    }
    let failure = tokio::select! {
        outcome = operate(arguments, &service, mission) => outcome.err().map(|problems| Cause::NotReady.because(problems)),
        stop = signal => Some(stop),
    };
    if let Some(stop) = &failure {
        service.companion.stop(stop.clone());
    }
    let Some(report) = service.companion.wind_down().await else {
        let reason = failure.map(|stop| stop.message).unwrap_or_default();
        return Err(CommandError::Other(format!("nothing has moved.\n{reason}")));
    };
    terminal::print(&match arguments.json {
        true => serde_json::to_string(&report).map_err(CommandError::cannot("write the report"))?,
        false => report.to_string(),
    })?;
    match report.stop {
        Some(stop) if stop.cause != Cause::Finished => Err(CommandError::Other(stop.message)),
        _ => report.log_failure.map_or(Ok(()), |failure| {
            Err(CommandError::cannot("write the log")(failure))
        }),
    }
}

/// Arms, runs and waits for the end. Fails with the checks that did not pass.
async fn operate(
    arguments: &Arguments,
    service: &Arc<Service>,
    mission: Arc<Mission>,
) -> std::result::Result<(), String> {
    let companion = &service.companion;
    let is_live =
        || companion.with(|station, _| matches!(station.phase(), Phase::Armed | Phase::Running));
    terminal::note("Waiting for the robots.");
    let patience = Duration::from_secs(arguments.wait.into());
    retry(patience, || {
        companion.with(|station, now| station.may_arm(now, &mission))
    })
    .await?;
    let asks = !arguments.yes && std::io::stdin().is_terminal();
    if asks {
        terminal::note("All checks pass. Press Enter to arm and run, and again to stop.");
        enter().await.ok_or("No answer came.")?;
    }
    companion.arm(Operator::Terminal, mission)?;
    terminal::note("Armed.");
    if asks {
        let companion = companion.clone();
        tokio::spawn(async move {
            enter().await;
            companion.stop(Cause::StopPressed.because("Enter was pressed."));
        });
    }
    let start = || match is_live() {
        true => companion
            .with(|station, now| station.start(now, Operator::Terminal))
            .map(|()| terminal::note("Running.")),
        false => Ok(()),
    };
    retry(SETTLING_TIME, start).await?;
    while is_live() {
        tokio::time::sleep(POLL).await;
    }
    Ok(())
}

async fn retry(
    patience: Duration,
    attempt: impl Fn() -> std::result::Result<(), String>,
) -> std::result::Result<(), String> {
    let began = Instant::now();
    loop {
        match attempt() {
            Err(_) if began.elapsed() < patience => tokio::time::sleep(POLL).await,
            outcome => return outcome,
        }
    }
}

/// None at the end of the input.
async fn enter() -> Option<String> {
    tokio::task::spawn_blocking(|| std::io::stdin().lines().next()?.ok())
        .await
        .ok()?
}
