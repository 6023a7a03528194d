//! The literature's games, and how much noise scenes bear.

use leeway::{Options, Status};

use crate::clock::{median, timed};
use crate::scenes::roomy;
use crate::{example, solve, table};

const GAMES: [&str; 6] = [
    "ramp-merge",
    "left-turn",
    "race",
    "parking",
    "trailer",
    "satellite",
];
const SCENES: usize = 20;

pub fn report() {
    table(
        "The literature's games, on all cores",
        "Example | ms | Status | Nash gap",
    );
    for name in GAMES {
        let scenario = example(name);
        let (seconds, plan) = median(5, || timed(|| solve(&scenario)));
        println!(
            "| {name} | {:.0} | {:?} | {:.1e} |",
            1e3 * seconds,
            plan.status,
            plan.nash_gap.unwrap_or(f64::NAN)
        );
    }

    table(
        "Headroom",
        "Example | Times its noise | The same, with all at their goals | Seconds",
    );
    let (seconds, found) = timed(|| leeway::headroom(&example("corridor"), &Options::default()));
    let found = found.expect("the example is sound");
    let arriving = found
        .levels
        .iter()
        .rfind(|it| it.arrived)
        .map_or(0.0, |it| it.factor);
    println!(
        "| corridor | {} | {arriving} | {seconds:.0} |",
        found.factor.unwrap_or(0.0)
    );

    table(
        "Seeded pairs at ten levels of noise",
        "Scenes | Certified solves | Scenes that fail at some level | And pass above it | Seconds",
    );
    let pairs = (200_000..)
        .map(|seed| (seed, roomy(seed)))
        .filter(|(_, it)| it.agents.len() == 2)
        .take(SCENES);
    let passes = |(seed, scenario): (u64, leeway::Scenario)| -> Vec<bool> {
        let louder = |level| {
            scenario
                .with_noise_times(2.0 * 1.6_f64.powi(level))
                .expect("the scene is sound")
        };
        // A start error may grow until two starts overlap.
        let solved = |level| leeway::solve(&louder(level), &Options::default());
        let row: Vec<bool> = (0..10)
            .map(|level| solved(level).is_ok_and(|it| it.status == Status::Certified))
            .collect();
        if is_erratic(&row) {
            eprintln!("seed {seed} passes at these levels: {row:?}");
        }
        row
    };
    let (seconds, rows) = timed(|| pairs.map(passes).collect::<Vec<_>>());
    let certified = rows.iter().flatten().filter(|&&it| it).count();
    let failing = rows.iter().filter(|row| row.contains(&false)).count();
    let erratic = rows.iter().filter(|row| is_erratic(row)).count();
    println!("| {SCENES} | {certified} | {failing} | {erratic} | {seconds:.0} |");
}

fn is_erratic(passes: &[bool]) -> bool {
    passes.windows(2).any(|it| it == [false, true])
}
