use std::path::PathBuf;
use std::sync::Arc;

use super::session::Session;
use crate::error::{CommandError, Result};
use crate::lab::mission::Mission;
use crate::lab::station::{passed, suitability};
use crate::{input, terminal};

/// Run a plan on the robots of a lab, with no browser
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway run plan.json --lab lab.toml

Ctrl-C stops the robots. At a terminal it asks before anything moves, and Enter stops them too.")]
pub struct Arguments {
    /// A plan file, or - for standard input
    plan: PathBuf,
    #[command(flatten)]
    session: Session,
    /// Exit with 3 if the run went beyond the bounds that the plan assumed
    #[arg(long)]
    strict: bool,
}

pub fn run(
    Arguments {
        plan,
        session,
        strict,
    }: Arguments,
) -> Result {
    let lab = input::lab(&session.lab)?;
    let mission = Arc::new(Mission::new(input::plan(&plan)?)?);
    passed(suitability(&mission, &lab)).map_err(CommandError::Input)?;
    for warning in mission.warnings() {
        terminal::note(&format!("warning: {warning}"));
    }
    let (report, _) = super::block_on(session.conduct(lab, |session, companion| {
        terminal::note("Waiting for the robots.");
        session.drive(companion, mission)
    }))?;
    session.conclude(report, strict)
}
