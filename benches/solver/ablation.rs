//! What each layer of the solver is worth, and what each kind of play is spent on.

use std::collections::BTreeMap;

use leeway::probe::{Layer, Play, solve_without};
use leeway::{Scenario, Status};

use crate::{public, suites, table};

const LAYERS: [Layer; 6] = [
    Layer::Reopening,
    Layer::Retuning,
    Layer::NoiseLadder,
    Layer::Swaying,
    Layer::Adjoint,
    Layer::Departure,
];

struct Run {
    /// Whether it is certified, arrives, and has converged.
    merits: [bool; 3],
    cost: f64,
    plays: Vec<Play>,
}

fn run(scenario: &Scenario, without: Option<Layer>) -> Run {
    let (plan, plays) = solve_without(scenario, without).expect("it is sound");
    Run {
        merits: [
            plan.status == Status::Certified,
            plan.arrived,
            plan.converged,
        ],
        cost: plan.potential,
        plays,
    }
}

pub fn report() {
    let suites = suites::ordinary().into_iter().chain([suites::noisy()]);
    let mut scenes: Vec<_> = suites
        .flat_map(|it| it.1)
        .chain(public::small_instances())
        .collect();
    // Some hard cases are there to be refused.
    scenes.retain(|it| leeway::Solver::new(it, &leeway::Options::default()).is_ok());
    let run_all = |without| scenes.iter().map(|it| run(it, without)).collect::<Vec<_>>();
    let whole = run_all(None);
    table(
        &format!("{} scenes, without one layer at a time", scenes.len()),
        "Without | Certified | Arrived | Converged | Dearer by 5% | Cheaper by 5% | Work, over that with all",
    );
    row("Nothing", &whole, &whole);
    for layer in LAYERS {
        row(&format!("{layer:?}"), &run_all(Some(layer)), &whole);
    }

    let most = whole.iter().map(|it| it.plays.len()).max().unwrap_or(0);
    table(
        &format!("Their plays; no solve has more than {most}"),
        "Reason | Plays | Safe | Share of all work",
    );
    let mut by_reason = BTreeMap::<_, Vec<&Play>>::new();
    for play in whole.iter().flat_map(|it| &it.plays) {
        by_reason
            .entry(format!("{:?}", play.reason))
            .or_default()
            .push(play);
    }
    for (reason, plays) in by_reason {
        let share = plays.iter().map(|it| it.work).sum::<u64>() as f64 / work(&whole);
        let safe = plays.iter().filter(|it| it.safe).count();
        println!(
            "| {reason} | {} | {safe} | {:.1}% |",
            plays.len(),
            100.0 * share
        );
    }
}

fn work(runs: &[Run]) -> f64 {
    runs.iter()
        .flat_map(|it| &it.plays)
        .map(|it| it.work)
        .sum::<u64>() as f64
}

fn row(name: &str, runs: &[Run], whole: &[Run]) {
    let [certified, arrived, converged] =
        [0, 1, 2].map(|k| runs.iter().filter(|it| it.merits[k]).count());
    let [dearer, cheaper] = [1.0, -1.0].map(|sign| {
        let both = runs
            .iter()
            .zip(whole)
            .filter(|(a, b)| a.merits[0] && b.merits[0]);
        both.filter(|(a, b)| sign * (a.cost - b.cost) > 0.05 * b.cost.abs())
            .count()
    });
    println!(
        "| {name} | {certified} | {arrived} | {converged} | {dearer} | {cheaper} | {:.2} |",
        work(runs) / work(whole)
    );
}
