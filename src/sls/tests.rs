use serde_json::json;

use super::adjoint::{self, Price};
use super::weights::WeightSearch;
use super::*;

/// A path that speeds up through a bend.
fn bend(problem: &Problem) -> Path {
    let robot = &problem.robots[0];
    let mut path = Path::zeros(4, 2, problem.steps);
    path.stage_mut(0)[..4].copy_from_slice(&robot.start);
    (robot.system).roll_out(&mut path, |t, stage| {
        stage[4..].copy_from_slice(&[0.3 + 0.02 * t as f64, 0.2])
    });
    path
}

#[test]
fn the_adjoint_gives_the_slopes_that_finite_differences_do() {
    // Without remainders it is exact. With them, it leaves out slight terms and rounds off kinks.
    for (mode, noise_set, noise, allowed) in [
        (Mode::Linearized, "ball", 0.002, 0.01),
        (Mode::Linearized, "box", 0.002, 0.01),
        (Mode::Certified, "ball", 0.02, 0.05),
    ] {
        let agent =
            json!({"model": "unicycle", "noise": noise, "start": {"speed": 0.3, "heading": 0.2}});
        let problem = Problem {
            mode,
            ..Problem::of(json!({"steps": 20, "noise_set": noise_set, "agents": [agent]}))
        };
        let (robot, path) = (&problem.robots[0], bend(&problem));
        let (mut synthesis, mut tube) = (
            Synthesis::new(&problem, robot),
            ApproximateTube::none(&problem, robot),
        );
        let optimizer = Optimizer::new(robot, path.clone());
        synthesis.redesign(&problem, &optimizer, &tube, 1.0);
        synthesis.trace(&problem, &optimizer, &mut tube);
        let rows = [
            (20, vec![(0, 0.6), (1, -0.8)], 2.0),
            (12, vec![(4, 1.0)], 0.5),
        ];
        let prices = rows.clone().map(|(step, direction, multiplier)| Price {
            step,
            direction,
            multiplier,
        });
        let slopes = adjoint::slopes(
            &problem,
            robot,
            (&path, &synthesis.law, &tube),
            prices.into(),
        );

        // Along the paths that the dynamics allow: one input changes, and the states follow.
        let mut nudged = |index: usize, change: f64| {
            let mut moved = path.clone();
            moved.values[index] += change;
            robot.system.roll_out(&mut moved, |_, _| ());
            synthesis.trace(&problem, &Optimizer::new(robot, moved.clone()), &mut tube);
            let price: f64 = rows
                .iter()
                .map(|(t, c, multiplier)| multiplier * tube.support(*t, c))
                .sum();
            (
                price,
                moved
                    .values
                    .iter()
                    .zip(&slopes)
                    .map(|(a, b)| a * b)
                    .sum::<f64>(),
            )
        };
        let (mut error, mut size) = (0.0, 0.0);
        for index in (0..20).flat_map(|t| [6 * t + 4, 6 * t + 5]) {
            let [high, low] = [1e-4, -1e-4].map(|change| nudged(index, change));
            error += (high.0 - low.0 - (high.1 - low.1)).abs();
            size += (high.0 - low.0).abs();
        }
        assert!(
            error < allowed * size,
            "{mode:?}, {noise_set}: {}",
            error / size
        );
    }
}

#[test]
fn the_tube_model_has_the_slopes_that_it_was_given() {
    let problem = Problem::of(json!({"steps": 1, "agents": [{"model": "unicycle", "start": {}}]}));
    let (path, slopes) = (bend(&problem), [0.0, 0.0, 2.0, -3.0, 0.5]);
    for term in adjoint::model(&problem.robots[0], &path, &slopes) {
        assert!((2.0 * term.weight * term.offset(&path) - slopes[term.index]).abs() < 1e-12);
    }
}

#[test]
fn the_weight_search_finds_a_controller_that_fits_if_there_is_one() {
    // To undo noise w in each step of 0.1 s takes a speed of 10 w.
    let fill = |noise: f64| {
        let problem = Problem::of(json!({"steps": 30, "noise_set": "box", "agents": [{
            "model": "integrator", "start": {}, "noise": noise, "limits": {"x": [-0.3, 0.3], "vx": [-0.4, 0.4]},
            "feedback": {"state": 1, "input": 1e3, "terminal": 1},
        }]}));
        let mut search = WeightSearch::new(&problem, 0, &Path::zeros(3, 3, 30), 0.0);
        let own = search.judge(FeedbackWeights::of(&problem.robots[0]));
        (own.fill, search.improve(own).fill)
    };
    let (own, found) = fill(0.03);
    assert!(own > 2.0 && found < 1.0, "{own} and {found}");
    // Full speed leaves 0.02 m of each step, which adds up to twice the room.
    assert!(fill(0.06).1 > 1.0);
}
