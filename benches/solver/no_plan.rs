//! How long it takes to say that there is no plan, why, and at what share of the noise there is.

use leeway::Status;

use crate::clock::{median, timed};
use crate::scenes::{crowd, louder};
use crate::{example, solve, table};

pub fn report() {
    table(
        "Scenes with too much noise, on all cores",
        "Scene | Times its noise | Seconds | Times its ordinary solve | Plays | Answer | Share of that noise with a plan",
    );
    for (name, scenario, factor) in [
        ("corridor", example("corridor"), 100.0),
        ("teams", example("teams"), 10.0),
        ("swap-24", example("swap-24"), 20.0),
        ("swap-24", example("swap-24"), 100.0),
        ("100 robots", crowd(100, 80), 20.0),
        ("100 robots", crowd(100, 80), 100.0),
    ] {
        let (ordinary, _) = median(5, || timed(|| solve(&scenario)));
        let scenario = louder(&scenario, factor);
        let (seconds, plan) = median(3, || timed(|| solve(&scenario)));
        let short = plan.goal_misses.iter().filter(|miss| !miss.reached);
        let answer = match plan.status {
            Status::Certified => format!("certified, {} stop short", short.count()),
            _ => "unsafe".into(),
        };
        let share = plan.failure.and_then(|failure| failure.noise_fraction);
        let share = share.map_or(String::new(), |share| share.to_string());
        println!(
            "| {name} | {factor} | {seconds:.2} | {:.0} | {} | {answer} | {share} |",
            seconds / ordinary,
            plan.plays
        );
    }
}
