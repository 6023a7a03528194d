//! How often scenes that nobody tuned for are solved.

use leeway::{Status, VerifyOptions};

use crate::clock::{ms, timed};
use crate::scenes::FAMILIES;
use crate::{solve, table};

/// The tests, the comparisons of solvers and the solver's tuning all use lower seeds.
const FIRST_SEED: u64 = 700_000;

pub fn report() {
    table(
        "Seeded scenes, with default options",
        "Family | Scenes | Certified | And every robot at its goal | And converged | Refuted by `verify` | Median, ms | Slowest, ms",
    );
    let mut attack = VerifyOptions::default();
    attack.rollouts = 64;
    for (name, family) in FAMILIES {
        let count = match name {
            "roomy" => 500,
            "car" => 300,
            _ => 50,
        };
        let (mut certified, mut arrived, mut converged, mut refuted) = (0, 0, 0, 0);
        let mut times = Vec::new();
        for seed in FIRST_SEED..FIRST_SEED + count {
            let scenario = family(seed);
            let (seconds, plan) = timed(|| solve(&scenario));
            times.push(seconds);
            if plan.status == Status::Certified {
                let at_goals = plan.goal_misses.iter().all(|miss| miss.reached);
                certified += 1;
                arrived += u32::from(at_goals);
                converged += u32::from(at_goals && plan.converged);
                refuted += u32::from(!leeway::verify(&plan, &attack).expect("it is a plan").passed);
            }
        }
        times.sort_by(f64::total_cmp);
        let (median, slowest) = (ms(times[times.len() / 2]), ms(times[times.len() - 1]));
        println!(
            "| {name} | {count} | {certified} | {arrived} | {converged} | {refuted} | {median} | {slowest} |"
        );
    }
}
