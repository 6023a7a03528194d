use std::path::{Path, PathBuf};

use super::session::Session;
use crate::error::{CommandError, Result};
use crate::lab::file::{Lab, with_models};
use crate::lab::identification::Finding;
use crate::lab::station::{Operator, STANDING, Trials};
use crate::lab::{jobs, survey};
use crate::{input, output, terminal};

/// Move each robot of a lab a little, check its wiring, and measure its model
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway identify --lab lab.toml -o identified.toml
  leeway identify --lab identified.toml -o identified.toml --robot car --reach 1.5

Each robot moves alone, within 1.6 times its reach of where it stands, for about a minute. Flyers take off.
Ctrl-C stops the robots. At a terminal it asks before anything moves, and Enter stops them too.")]
pub struct Arguments {
    #[command(flatten)]
    session: Session,
    /// Where to write the lab file with the models; it may be the same file
    #[arg(short, long, value_name = "NEW_LAB")]
    output: PathBuf,
    /// Identify only this robot; the others may then be switched off. It can be given more than once
    #[arg(long = "robot", value_name = "NAME")]
    robots: Vec<String>,
    /// How far a move may go. It is tried at up to so many m/s, and plans ask for half as much again
    #[arg(long, value_name = "METRES", default_value_t = Trials::default().reach, value_parser = super::between(0.08, 10.0))]
    reach: f64,
}

pub fn run(
    Arguments {
        session,
        output,
        robots,
        reach,
    }: Arguments,
) -> Result {
    let (lab, original) = input::lab_and_text(&session.lab)?;
    output::check(&output, Path::new(""))?;
    let mut names: Vec<_> = lab.robots.iter().map(|robot| robot.name.clone()).collect();
    if let Some(stranger) = robots.iter().find(|it| !names.contains(it)) {
        return Err(leeway::input::unknown_name("--robot", "robot", stranger, &names).into());
    }
    names.retain(|it| robots.is_empty() || robots.contains(it));
    let trials = Trials { robots, reach };
    for robot in lab.robots.iter().filter(|robot| !robot.inputs.is_empty()) {
        terminal::note(&format!(
            "{} has named inputs, so it is left as it is.",
            robot.name
        ));
    }
    let (lab, findings) = super::block_on(async {
        let discrepancies = survey::discrepancies(&lab).await;
        for line in &discrepancies {
            terminal::note(&format!("warning: {line}"));
        }
        let outcome = session.conduct(lab, move |session, companion| {
            session.wait_for_poses(companion, &names, STANDING)?;
            companion.with(|station, now| station.may_identify(now, &trials)).map_err(CommandError::Other)?;
            let question = &format!("Each robot will move by itself, up to {:.1} m. Press Enter to begin, and again to stop.", 1.6 * reach.max(0.25));
            session.confirm(companion, question, || companion.identify(Operator::Terminal, &trials))?;
            terminal::note("Moving each robot in turn.");
            jobs::learn(companion).map_err(CommandError::Other)
        });
        outcome
            .await
            .and_then(|(_, learnt)| learnt)
            .map_err(|error| match discrepancies.is_empty() {
                true => error,
                false => CommandError::Other(format!("{error}\n{}", discrepancies.join("\n"))),
            })
    })?;
    save(&original, &lab, &findings, Some(&output), session.json)
}

/// Prints the findings, and writes the lab file `original` with them.
pub fn save(
    original: &[u8],
    lab: &Lab,
    findings: &[Finding],
    path: Option<&Path>,
    json: bool,
) -> Result {
    let summary = match json {
        true => serde_json::json!(findings).to_string(),
        false => findings
            .iter()
            .map(Finding::to_string)
            .collect::<Vec<_>>()
            .join("\n"),
    };
    terminal::summarise(&summary, path.is_some_and(output::is_dash))?;
    match path {
        Some(path) => output::save(path, with_models(original, lab)?.as_bytes()),
        None => {
            terminal::note("Give -o FILE to write a lab file with these models.");
            Ok(())
        }
    }
}
