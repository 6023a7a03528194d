use std::path::{Path, PathBuf};

use leeway::audit::{self, Finding, Judgement};
use leeway::rollout::Counterexample;
use leeway::{Dynamics, Plan, export, limits};
use serde_json::json;

use super::solve::write_plan;
use crate::error::{CommandError, Result};
use crate::settings::Threads;
use crate::summary::{self, rounded, titled};
use crate::{input, output, terminal};

/// The steps of a disturbance that the summary lists, at most.
const SHOWN_STEPS: usize = 6;

/// Prove or refute your own path and linear controller
///
/// The archive has `inputs_i`, and `gains_i` or `response_i`, for each robot i from 0, as the NumPy
/// export has. The law is u = v + K (x - z). The exit code is 3 unless it is proved.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  leeway certify my.json --controller lqr.npz -o plan.json
  leeway certify my.json --controller lqr.npz --disturbance worst.csv")]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// A NumPy archive of the inputs and the controller
    #[arg(long, value_name = "FILE.npz")]
    controller: PathBuf,
    /// Write the plan here; it is marked `unsafe` unless it is proved
    #[arg(short, long, value_name = "PLAN")]
    output: Option<PathBuf>,
    /// If it is refuted, write the noise that does so and the states it leads to, as CSV
    #[arg(long, value_name = "FILE.csv")]
    disturbance: Option<PathBuf>,
    /// Print the summary as one line of JSON, with that noise in it
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: Arguments) -> Result {
    let (scenario, _) = input::scenario(&arguments.scenario)?;
    let archive = input::read(&arguments.controller, limits::PLAN_BYTES)?;
    let destinations = || arguments.output.iter().chain(&arguments.disturbance);
    for path in destinations() {
        output::check(path, &arguments.scenario)?;
        output::check(path, &arguments.controller)?;
    }
    arguments.threads.start()?;
    let mut judgement = audit::certify(&scenario, &archive)?;

    if let Some(path) = &arguments.output {
        output::save_with(path, |out| write_plan(&mut judgement.plan, out))?;
    }
    if let Some((path, found)) =
        (arguments.disturbance.as_ref()).zip(judgement.counterexample.as_ref())
    {
        output::save(
            path,
            export::counterexample_csv(&judgement.plan, found)?.as_bytes(),
        )?;
    }
    let summary = match arguments.json {
        true => as_json(&judgement),
        false => as_text(&judgement, arguments.disturbance.as_deref())?,
    };
    terminal::summarise(&summary, destinations().any(|it| output::is_dash(it)))?;
    let Some(failure) = &judgement.plan.failure else {
        return Ok(());
    };
    let cause = match &judgement.counterexample {
        Some(found) => format!(
            "the controller is refuted.\n{}.",
            summary::margin(&found.failure)
        ),
        None => format!("the controller is not proved.\n{}", failure.message),
    };
    Err(CommandError::Unsafe(format!("{cause}\n{}", failure.cure)))
}

fn as_json(judgement: &Judgement) -> String {
    let plan = &judgement.plan;
    let head = json!({
        "name": plan.scenario.name,
        "finding": judgement.finding,
        "status": plan.status,
        "covers": summary::coverage(plan),
    });
    let mut summary = summary::with_findings(head, plan);
    summary["counterexample"] = json!(judgement.counterexample);
    summary.to_string()
}

fn as_text(judgement: &Judgement, saved_as: Option<&Path>) -> Result<String> {
    let plan = &judgement.plan;
    let status = match (judgement.finding, &judgement.counterexample) {
        (Finding::Proved, _) => summary::promise(plan.status),
        (_, Some(found)) if found.needs_noise => {
            "refuted: noise within the bounds breaks a constraint"
        }
        (_, Some(_)) => "refuted: the path breaks a constraint with no noise at all",
        (_, None) => "undecided: the proof fails, but no noise was found that breaks a constraint",
    };
    let mut rows = vec![("Status", status.to_owned())];
    rows.extend(titled("Proof", summary::coverage(plan)));
    rows.push(("Cost", rounded(plan.potential, 5)));
    if let Some(found) = &judgement.counterexample {
        rows.push(("Broken", summary::margin(&found.failure)));
        if found.needs_noise {
            let mut lines = disturbance(plan, found)?;
            lines.push(match saved_as {
                Some(path) => format!("all of it is in {}", path.display()),
                None => "for all of it, add --disturbance worst.csv".into(),
            });
            rows.extend(titled("Disturbance", lines));
        }
    } else {
        rows.extend(
            plan.tightest
                .first()
                .map(|it| ("Tightest", summary::margin(it))),
        );
    }
    rows.extend(titled("Goals", summary::goals(&plan.goal_misses)));
    rows.extend(summary::warnings(&plan.warnings));
    Ok(summary::table(rows))
}

/// What the robots that fail meet, at some steps up to the failure.
fn disturbance(plan: &Plan, found: &Counterexample) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for (index, noise) in found.disturbances.iter().enumerate() {
        let (agent, name) = (&plan.scenario.agents[index], &plan.agents[index].name);
        if !found.failure.agents.contains(name) {
            continue;
        }
        let dynamics = Dynamics::new(&plan.scenario, index)?;
        let mut add = |what: String, names: &[String], values: &[f64]| {
            let parts = names.iter().zip(values).filter(|it| *it.1 != 0.0);
            let parts: Vec<_> = parts
                .map(|(name, &it)| format!("{name} {}", rounded(it, 3)))
                .collect();
            lines.extend(
                (!parts.is_empty()).then(|| format!("{name}, {what}: {}", parts.join(", "))),
            );
        };
        let (params, values): (Vec<_>, Vec<_>) = noise.params.clone().into_iter().unzip();
        add("parameters".into(), &params, &values);
        add("start error".into(), dynamics.states(), &noise.start);
        let steps = found.failure.step.clamp(1, noise.states.len());
        let mut shown: Vec<_> = (0..steps)
            .rev()
            .step_by(steps.div_ceil(SHOWN_STEPS))
            .collect();
        shown.reverse();
        for t in shown {
            add(
                format!("noise in step {t}"),
                dynamics.states(),
                &noise.states[t],
            );
            let measured = agent.measured.as_deref().unwrap_or(dynamics.states());
            let errors = noise.measurements.get(t).map_or(&[][..], |it| it);
            add(format!("sensor error at step {t}"), measured, errors);
        }
    }
    Ok(lines)
}
