//! Three minutes of new goals for ten robots that never stop to wait for a plan.

use leeway::Options;

use crate::clock::{ms, timed};
use crate::{missions, table};

pub fn report() {
    table(
        "3 simulated minutes of random goals for 10 robots, on all cores",
        "Goals reached | Hand-overs | Refused | New plan, ms: median | 90th percentile | Slowest | Least gap, m | Widest tube, m",
    );
    let mut times = Vec::new();
    let tally = missions::run(10, 180.0, 100, |request| {
        let (seconds, successor) = timed(|| request.solve(&Options::default()));
        times.push(seconds);
        successor
    });
    assert!(tally.least_gap > 0.0);
    times.sort_by(f64::total_cmp);
    let [median, most, all] =
        [50, 90, 100].map(|percent| ms(times[(times.len() - 1) * percent / 100]));
    println!(
        "| {} | {} | {} | {median} | {most} | {all} | {:.3} | {:.3} |",
        tally.goals_reached, tally.hand_overs, tally.refusals, tally.least_gap, tally.widest_tube
    );
}
