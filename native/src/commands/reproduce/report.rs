//! The results as Markdown.

use leeway::rollout::Survey;

use super::{Outcome, Run};
use crate::summary::{duration, rounded, word};
use crate::terminal;

const NONE: &str = "–";

pub fn tables(outcomes: &[Outcome]) -> String {
    let plans = table(
        [
            "Scenario",
            "Robots",
            "Status",
            "Nash gap",
            "Cost",
            "Linearized",
            "Nominal",
        ],
        outcomes.iter().map(plan_row),
    );
    let failures = table(
        [
            "Scenario",
            "Certified",
            "Adversary",
            "Linearized",
            "Paper",
            "Open loop",
            "Paper",
        ],
        outcomes.iter().map(failure_row),
    );
    let goals = table(
        ["Scenario", "Certified", "Paper", "Open loop", "Paper"],
        outcomes.iter().map(goal_row),
    );
    let times = table(
        ["Scenario", "Certified", "Paper", "Ratio"],
        outcomes.iter().map(time_row),
    );
    format!(
        "## Plans\n\n{plans}\n\n## Rollouts that break a constraint\n\n{failures}\n\n\
         ## Mean distance from the goal under noise\n\n{goals}\n\n\
         ## Time of one solve\n\n{times}"
    )
}

pub fn page(tables: &str, outcomes: &[Outcome]) -> String {
    let mut page = format!("# The paper's experiments\n\n{tables}\n");
    for outcome in outcomes {
        page += &format!("\n## {}\n\n", outcome.scenario.name);
        for run in [&outcome.certified, &outcome.linearized, &outcome.nominal] {
            page += &format!("![The {} plan]({})\n", word(&run.status), run.figure);
        }
    }
    page
}

fn plan_row(outcome: &Outcome) -> [String; 7] {
    let cost = |run: &Run| match run.status {
        leeway::Status::Unsafe => "unsafe".to_owned(),
        _ => rounded(run.potential, 5),
    };
    [
        outcome.published.example.into(),
        outcome.scenario.agents.len().to_string(),
        word(&outcome.certified.status),
        cell(outcome.certified.nash_gap, |gap| rounded(gap, 2)),
        cost(&outcome.certified),
        cost(&outcome.linearized),
        cost(&outcome.nominal),
    ]
}

fn failure_row(outcome: &Outcome) -> [String; 7] {
    let count = |survey: &Survey| format!("{} of {}", survey.failures, survey.rollouts);
    let [robust, open_loop] = outcome.published.failures.map(|it| cell(it, String::from));
    let rate = outcome.nominal.report.random.failure_rate.as_ref();
    [
        outcome.published.example.into(),
        count(&outcome.certified.report.random),
        count(&outcome.certified.report.adversary),
        count(&outcome.linearized.report.random),
        robust,
        cell(rate, |rate| format!("{:.1}%", 100.0 * rate.estimate)),
        open_loop,
    ]
}

fn goal_row(outcome: &Outcome) -> [String; 5] {
    let centimetres = |metres: Option<f64>| cell(metres, |it| format!("{:.2} cm", 100.0 * it));
    let mean = |run: &Run| {
        let misses = &run.report.random.goal_misses;
        let total = misses.iter().map(|miss| miss.mean).reduce(|a, b| a + b);
        centimetres(total.map(|total| total / misses.len() as f64))
    };
    let [robust, open_loop] = outcome.published.goal_miss.map(centimetres);
    let name = outcome.published.example.into();
    [
        name,
        mean(&outcome.certified),
        robust,
        mean(&outcome.nominal),
        open_loop,
    ]
}

fn time_row(outcome: &Outcome) -> [String; 4] {
    let (ours, theirs) = (outcome.certified.seconds, outcome.published.seconds);
    [
        outcome.published.example.into(),
        duration(ours),
        cell(theirs, duration),
        cell(theirs, |theirs| rounded(theirs / ours, 2)),
    ]
}

fn cell<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or(NONE.to_owned(), show)
}

/// A Markdown table that reads well in a terminal too.
fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let top = [header.map(String::from), ["---"; N].map(String::from)];
    let rows = top.into_iter().chain(rows);
    terminal::columns(
        &rows
            .map(|row| row.map(|it| format!("| {it}")))
            .collect::<Vec<_>>(),
    )
}
