//! A slice of the seeded scenes; the benchmark runs them all.

use leeway::Status;

use crate::scenes::{FAMILIES, crowd, doorway, roomy};
use crate::{assert_survives, certified, solve};

#[test]
fn seeded_scenes_are_certified_with_every_robot_at_its_goal() {
    for (name, family) in FAMILIES {
        for seed in 0..if matches!(name, "roomy" | "car") {
            40
        } else {
            3
        } {
            let plan = solve(&family(seed));
            assert_eq!(
                plan.status,
                Status::Certified,
                "{name} {seed}: {:?}",
                plan.failure
            );
            assert!(
                plan.goal_misses.iter().all(|miss| miss.reached),
                "{name} {seed}"
            );
            assert_survives(&plan);
        }
    }
}

#[test]
fn remainders_far_wider_than_the_noise_are_planned_for() {
    assert_arrives(10_023);
}

#[test]
fn a_turn_that_is_slow_to_optimise_still_beats_a_reverse_that_falls_short() {
    assert_arrives(10_827);
    assert_arrives(12_716);
}

#[test]
fn responses_that_swing_or_halt_still_end_in_an_equilibrium() {
    for seed in [16, 10_054] {
        certified(&doorway(seed));
    }
}

fn assert_arrives(seed: u64) {
    let plan = certified(&roomy(seed));
    assert!(plan.goal_misses.iter().all(|miss| miss.reached), "{seed}");
}

#[test]
fn a_crowd_gets_the_same_plan_on_any_number_of_cores() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| solve(&crowd(30, 40)))
    };
    let plan = certified(&crowd(30, 40));
    assert!(on(1) == plan && on(5) == plan);
}
