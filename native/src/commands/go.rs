use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use leeway::{Plan, Status, limits, link};

use super::session::Session;
use crate::error::{CommandError, Result};
use crate::lab::companion::Companion;
use crate::lab::completion::Goals;
use crate::lab::errands::Errands;
use crate::lab::file::Lab;
use crate::lab::jobs::{self, PLANNING_TIME, shortfall};
use crate::lab::mission::Mission;
use crate::lab::station::{STANDING, passed, suitability};
use crate::terminal::StatusLine;
use crate::{input, output, summary, terminal};

/// Plan from where a lab's robots are to their goals, and drive them there
#[derive(clap::Args)]
#[command(after_help = r#"Examples:
  echo '{"east": {"x": 1, "y": 0}}' > goals.json
  leeway go goals.json --lab identified.toml
  leeway go scene.json --lab identified.toml --to-starts

Ctrl-C stops the robots. At a terminal it asks before anything moves, and Enter stops them too."#)]
pub struct Arguments {
    /// Goals by robot's name, or a scenario; the lab supplies whatever that leaves out
    goals: PathBuf,
    #[command(flatten)]
    session: Session,
    /// Plan the whole way first, and save that plan. Otherwise, plain goals are driven to in the real-time loop
    #[arg(short, long, value_name = "PLAN")]
    output: Option<PathBuf>,
    /// Drive to the scenario's starts, in place of its goals
    #[arg(long)]
    to_starts: bool,
    /// Plan for no longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = PLANNING_TIME, allow_negative_numbers = true)]
    time_limit: f64,
}

/// The goals, and their text if errors can point into it.
fn read(path: &Path) -> Result<(Goals, String)> {
    let is_file = output::is_dash(path) || path.exists();
    let bytes = if is_file {
        input::read(path, limits::SCENARIO_BYTES)?
    } else {
        Vec::new()
    };
    let located = |error| input::located(path, &bytes, &error);
    let text = leeway::input::decode_text(&bytes).map(String::from);
    let (document, text) = match text {
        _ if !is_file => (serde_json::json!(input::scenario(path)?.0), String::new()),
        Ok(text) if link::is_link(&text) => {
            (serde_json::json!(link::decode(&text)?.0), String::new())
        }
        text => {
            let text = text.map_err(located)?;
            (leeway::input::parse(&text).map_err(located)?, text)
        }
    };
    Ok((Goals::new(document).map_err(located)?, text))
}

pub fn run(
    Arguments {
        goals: path,
        session,
        output,
        to_starts,
        time_limit,
    }: Arguments,
) -> Result {
    if !(time_limit > 0.0 && time_limit.is_finite()) {
        return Err(CommandError::Input(
            "--time-limit is out of range. Give a number of seconds above 0.".into(),
        ));
    }
    let lab = input::lab(&session.lab)?;
    if let Some(output) = &output {
        [&path, &session.lab]
            .into_iter()
            .try_for_each(|source| output::check(output, source))?;
        if output::is_dash(output) {
            return Err(CommandError::Input(
                "standard output is for the report. Give -o the name of a file.".into(),
            ));
        }
    }
    let (mut goals, text) = read(&path)?;
    let located =
        move |error| input::located(&path, text.as_bytes(), &leeway::input::locate(&text, error));
    if to_starts {
        goals = goals.back_to_starts().map_err(&located)?;
    }
    goals.check(&lab).map_err(&located)?;
    for name in goals.overruled(&lab) {
        terminal::note(&format!(
            "warning: {name} is planned with the scenario's model. Leave that out, to use the one that was identified."
        ));
    }
    if let Some(errands) = output
        .is_none()
        .then(|| Errands::new(&goals, &lab))
        .flatten()
    {
        return in_the_loop(&session, lab, goals.names().len(), errands);
    } else if lab.robots.iter().any(|it| it.lidar.is_some()) {
        terminal::note(
            "warning: these goals get a whole plan, which does not look at scans or people.",
        );
    }
    let (report, plan) =
        super::block_on(session.conduct(lab.clone(), move |session, companion| {
            wait_for_all(session, companion, goals.names().len(), STANDING)?;
            let places = companion.with(|station, now| station.places(now));
            let began = Instant::now();
            terminal::note(&format!("Planning, for at most {time_limit} s."));
            let (mut line, stops) = (
                StatusLine::after(Duration::from_secs(1)),
                companion.with(|station, _| station.stops),
            );
            let show = move |progress: &_| line.update(|| summary::progress(progress));
            let plan = jobs::plan(
                companion,
                (&goals, &lab, &places),
                (time_limit, stops),
                show,
            );
            let (plan, warning) = plan.map_err(|error| located(goals.as_written(error)))?;
            warning.inspect(|it| terminal::note(&format!("warning: {it}")));
            announce(&plan, began.elapsed().as_secs_f64(), output.as_deref())?;
            let mission = Arc::new(Mission::new(plan)?);
            passed(suitability(&mission, &lab)).map_err(CommandError::Input)?;
            session
                .drive(companion, mission.clone())
                .map(|()| mission.plan.clone())
        }))?;
    session.conclude(report, true)?;
    shortfall(&*plan?).map_or(Ok(()), |miss| {
        Err(CommandError::Other(format!(
            "not every goal was reached.\n{miss}"
        )))
    })
}

/// Those without goals are planned round, so their places are needed too.
fn wait_for_all(
    session: &Session,
    companion: &Companion,
    with_goals: usize,
    seconds: f64,
) -> Result {
    let names: Vec<_> = companion.with(|station, _| {
        station
            .lab
            .robots
            .iter()
            .map(|it| it.name.clone())
            .collect()
    });
    session.wait_for_poses(companion, &names, seconds).map_err(|error| match names.len() > with_goals {
        true => error.after("Every robot of the lab file must be seen, with a goal or without. Take one that is switched off out of that file."),
        false => error,
    })
}

fn in_the_loop(session: &Session, lab: Lab, with_goals: usize, errands: Errands) -> Result {
    let (report, misses) = super::block_on(session.conduct(lab, move |session, companion| {
        wait_for_all(session, companion, with_goals, 0.0)?;
        let question = "Press Enter to drive to the goals, and again to stop.";
        let underway = session.confirm(companion, question, || errands.begin(companion))?;
        terminal::note("Running.");
        Ok(underway.finish(companion, session.wait.into(), terminal::note))
    }))?;
    let misses = misses.unwrap_or_default();
    session.conclude(report, misses.is_empty())?;
    match misses.is_empty() {
        true => Ok(()),
        false => Err(CommandError::Other(format!(
            "not every goal was reached.\n{}\nA whole plan, as with -o, needs less room and says more of why.",
            misses.join("\n")
        ))),
    }
}

fn announce(plan: &Plan, seconds: f64, output: Option<&Path>) -> Result {
    terminal::note(&summary::text(plan, seconds, output));
    if let Some(path) = output {
        output::save_with(path, |out| Ok(serde_json::to_writer(out, plan)?))?;
    }
    match plan.status {
        Status::Certified => Ok(()),
        _ => Err(CommandError::Unsafe(summary::failure(plan))),
    }
}
