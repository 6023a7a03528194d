//! More robots at equal density, and a longer horizon.

use crate::clock::isolated;
use crate::scenes::crowd;
use crate::table;

pub fn report() {
    table(
        "Crowds of unicycles, on all cores",
        "Robots | Steps | Seconds | Peak MB | Rounds | Nash gap",
    );
    for (robots, steps) in [(10, 80), (100, 80), (24, 80), (240, 80), (10, 800)] {
        let (seconds, solve) = isolated(&crowd(robots, steps), 0, 3);
        println!(
            "| {robots} | {steps} | {seconds:.3} | {:.0} | {} | {:.1e} |",
            solve.megabytes, solve.rounds, solve.nash_gap
        );
    }
}
