//! A solve in words, and in JSON.

use std::path::Path;

use leeway::plan::{GoalMiss, Margin};
use leeway::{Plan, Progress, Status, Termination, Warning};
use serde_json::{Value, json};

use crate::{output, terminal};

const MOST_LISTED_ROBOTS: usize = 5;
/// The core writes a margin below this for a tube that has no bound, or a constraint with no value.
const BOUNDLESS: f64 = -1e8;

pub fn progress(progress: &Progress) -> String {
    let gap = progress.nash_gap.map(|gap| format!(", Nash gap {gap:.1e}"));
    format!(
        "Attempt {}, round {} ({}): cost {}, violation {:.1e}{}",
        progress.attempt + 1,
        progress.round,
        progress.phase,
        rounded(progress.potential, 5),
        progress.violation,
        gap.unwrap_or_default(),
    )
}

pub fn json(plan: &Plan, seconds: f64) -> String {
    let head = json!({
        "name": plan.scenario.name,
        "status": plan.status,
        "covers": coverage(plan),
        "converged": plan.converged,
        "termination": plan.termination,
        "plays": plan.plays,
        "rounds": plan.rounds,
        "nash_gap": plan.nash_gap,
    });
    let mut summary = with_findings(head, plan);
    summary["seconds"] = json!(seconds);
    summary.to_string()
}

/// Appends what is known of any plan, whether it was solved or only proved.
pub fn with_findings(mut summary: Value, plan: &Plan) -> Value {
    summary["potential"] = json!(plan.potential);
    summary["tightest"] = json!(plan.tightest);
    summary["arrived"] = json!(plan.arrived);
    summary["goal_misses"] = json!(plan.goal_misses);
    summary["warnings"] = json!(plan.warnings);
    summary["failure"] = json!(plan.failure);
    summary
}

pub fn text(plan: &Plan, seconds: f64, saved_as: Option<&Path>) -> String {
    let mut rows = vec![("Status", promise(plan.status).to_owned())];
    rows.extend(titled("Proof", coverage(plan)));
    rows.extend([
        ("Cost", rounded(plan.potential, 5)),
        ("Nash gap", convergence(plan)),
    ]);
    rows.extend(plan.tightest.first().map(|it| ("Tightest", margin(it))));
    if plan.status != Status::Unsafe {
        rows.extend(titled("Goals", goals(&plan.goal_misses)));
        rows.extend(arrivals(plan).map(|times| ("Arrivals", times)));
    }
    rows.extend(warnings(&plan.warnings));
    rows.push(("Time", duration(seconds)));
    match saved_as {
        Some(path) if output::is_dash(path) => {}
        Some(path) => rows.push(("Plan", path.display().to_string())),
        None => rows.push(("Plan", "not saved; add -o plan.json".to_owned())),
    }
    table(rows)
}

/// Rows of which only the first has the title.
pub fn titled(title: &str, lines: Vec<String>) -> impl Iterator<Item = (&str, String)> {
    std::iter::once(title)
        .chain(std::iter::repeat(""))
        .zip(lines)
}

pub fn warnings(warnings: &[Warning]) -> Vec<(&'static str, String)> {
    titled(
        "Warnings",
        warnings.iter().map(Warning::to_string).collect(),
    )
    .collect()
}

pub fn table(rows: Vec<(&str, String)>) -> String {
    let rows = rows.into_iter().map(|(title, line)| [title.into(), line]);
    terminal::columns(&rows.collect::<Vec<_>>())
}

pub fn failure(plan: &Plan) -> String {
    let mut text = "no safe plan was found.".to_owned();
    if let Some(failure) = &plan.failure {
        text += &format!("\n{}\n{}", failure.message, failure.cure);
    }
    text
}

pub fn promise(status: Status) -> &'static str {
    match status {
        Status::Certified => "certified: every constraint holds under any noise within the bounds",
        Status::Linearized => "linearized: the tubes leave out the nonlinear terms, so no proof",
        Status::Nominal => "nominal: the constraints hold only without noise",
        _ => "unsafe: this is the best attempt; do not run it",
    }
}

/// What the proof covers, if there is one.
pub fn coverage(plan: &Plan) -> Vec<String> {
    let sentences = plan.scenario.coverage().into_iter().flatten();
    sentences
        .filter(|_| plan.status == Status::Certified)
        .collect()
}

fn convergence(plan: &Plan) -> String {
    let gap = plan.nash_gap.map(|gap| rounded(gap, 2));
    format!(
        "{}, {} after {} round{}",
        gap.as_deref().unwrap_or("not measured"),
        match plan.termination {
            _ if plan.converged => "converged",
            Some(Termination::Stalled) => "not converged: stalled",
            Some(Termination::Budget) => "not converged: out of rounds or work",
            Some(Termination::TimeLimit) => "not converged: out of time",
            _ => "not converged",
        },
        plan.rounds,
        if plan.rounds == 1 { "" } else { "s" },
    )
}

pub fn margin(margin: &Margin) -> String {
    let unit = margin.unit.as_ref().map(|it| format!(" {it}"));
    let size = rounded(margin.margin.abs(), 2) + &unit.unwrap_or_default();
    let room = match margin.margin {
        0.0.. => format!("{size} to spare"),
        ..BOUNDLESS => "broken without bound".to_owned(),
        _ => format!("broken by {size}"),
    };
    let time = rounded(margin.time, 6);
    format!(
        "{}: {room} at {time} s (step {})",
        margin.label, margin.step
    )
}

pub fn goals(misses: &[GoalMiss]) -> Vec<String> {
    let mut misses: Vec<_> = misses.iter().collect();
    misses.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    let missed: Vec<_> = misses.iter().filter(|miss| !miss.reached).collect();
    if missed.is_empty() {
        let worst = misses.first().map(
            |GoalMiss {
                 agent, distance, ..
             }| { format!("all reached; at worst, {agent} ends {distance:.3} m away") },
        );
        return worst.into_iter().collect();
    }
    let mut lines = vec![format!(
        "not reached by {} of {}",
        missed.len(),
        misses.len()
    )];
    for miss in missed.iter().take(MOST_LISTED_ROBOTS) {
        lines.extend(miss.message.iter().chain(&miss.cure).cloned());
    }
    if missed.len() > MOST_LISTED_ROBOTS {
        lines.push(format!("and {} more", missed.len() - MOST_LISTED_ROBOTS));
    }
    lines
}

/// The latest arrivals first.
fn arrivals(plan: &Plan) -> Option<String> {
    let mut times: Vec<_> = (plan.goal_misses.iter())
        .filter_map(|it| Some((it.arrival_time?, &it.agent)))
        .collect();
    times.sort_by(|a, b| b.0.total_cmp(&a.0));
    let listed = times.iter().take(MOST_LISTED_ROBOTS);
    let mut parts: Vec<_> = listed
        .map(|(time, name)| format!("{name} at {} s", rounded(*time, 6)))
        .collect();
    if times.len() > MOST_LISTED_ROBOTS {
        parts.push(format!(
            "{} more no later",
            times.len() - MOST_LISTED_ROBOTS
        ));
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

pub fn duration(seconds: f64) -> String {
    match seconds < 1.0 {
        true => format!("{} ms", rounded(seconds * 1e3, 3)),
        false => format!("{} s", rounded(seconds, 4)),
    }
}

/// `value` to so many significant `digits`, with an exponent only where it would be long.
pub fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        true => value.to_string(),
        false => format!("{value:e}"),
    }
}

/// The name that a variant has in files.
pub fn word(variant: &impl serde::Serialize) -> String {
    json!(variant).as_str().unwrap_or_default().to_owned()
}
