//! What sensors, delay, slip, the arcs and the stop add to a solve, and how tight the tubes stay.

use leeway::{Scenario, Status, VerifyOptions};

use crate::clock::{median, middle, ms, timed};
use crate::scenes::realistic;
use crate::{example, solve, table};

pub fn report() {
    table(
        "Scenes as they are, and with everything on, on all cores",
        "Scenario | Plain, ms | Everything on, ms | Ratio | Position tube over the adversary's reach: median | Most | `verify` over the solve",
    );
    for id in [
        "corridor",
        "intersection-mild",
        "swap-8",
        "swap-24",
        "roundabout",
        "warehouse",
        "doorway",
    ] {
        let time = |scenario: &Scenario| median(9, || timed(|| solve(scenario)));
        let ((plain, _), (real, plan)) = (time(&example(id)), time(&realistic(&example(id))));
        assert!(
            plan.status == Status::Certified && plan.converged,
            "{id}: {:?}",
            plan.failure
        );
        let ratios = leeway::probe::tubes_over_reach(&plan);
        let most = ratios.iter().copied().fold(0.0, f64::max);
        let (verifying, _) = timed(|| leeway::verify(&plan, &VerifyOptions::default()).unwrap());
        println!(
            "| {id} | {} | {} | {:.1} | {:.2} | {most:.2} | {:.0} |",
            ms(plain),
            ms(real),
            real / plain,
            middle(ratios, |ratio| *ratio),
            verifying / real
        );
    }
}
