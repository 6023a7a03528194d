//! db-CBS problems.

use leeway::{Dynamics, Scenario};
use serde_json::json;

use crate::{assert_refused, edited, import, import_with, is_covered, saved_elsewhere};

pub const PROBLEM: &str = "\
environment:
  min: [0, -1]
  max: [12, 5]
  obstacles:
    - {type: box, center: [3, 4], size: [2, 0.5]}
robots:
  - type: unicycle_first_order_0
    start: [0, 0, 0.5] # on the bound
    goal: [1, 2, 0]
  - {type: unicycle_first_order_0_sphere, start: [2, 0, 0.5], goal: [3, 2, 0]}
  - {type: unicycle_second_order_0, start: [4, 0, 0.5, 0.3, -0.2], goal: [5, 2, 0, 0, 0]}
  - {type: double_integrator_0, start: [6, 0, 0.1, 0.2], goal: [7, 2, 0, 0]}
  - {type: car_first_order_with_1_trailers_0, start: [12, 0, 3, -3], goal: [9, 2, 1, 1]}
";

fn problem() -> Scenario {
    import(&[("a.yaml", PROBLEM.as_bytes())]).unwrap()
}

#[test]
fn the_bounds_hold_centres_and_the_arena_any_body_there() {
    let scenario = problem();
    assert_eq!(scenario.warnings(), []);
    assert!(is_covered(&scenario, [3.99, 4.24]) && !is_covered(&scenario, [3.99, 4.26]));
    for count in 1..=5 {
        let some = import_with(&[("a.yaml", PROBLEM.as_bytes())], |it| {
            it.robots = Some(count)
        });
        let some = some.unwrap().resolved().unwrap();
        let robot = json!(some.agents[count - 1]);
        assert_eq!(robot["limits"]["y"], json!([-1.0, 5.0]));
        let parts = robot["body"].as_array().into_iter().flatten();
        let corners = parts.flat_map(|part| part["points"].as_array().unwrap());
        let reach = corners.map(|it| it[0].as_f64().unwrap().hypot(it[1].as_f64().unwrap()));
        let reach = reach.reduce(f64::max).or(robot["radius"].as_f64()).unwrap();
        assert!(some.arena.unwrap().x[1] > 12.0 + reach);
        let named = |key: &str| robot[key].as_object().unwrap().keys().collect::<Vec<_>>();
        assert_eq!(named("goal_tolerance"), named("goal"));
    }
    for text in saved_elsewhere(PROBLEM) {
        assert_eq!(import(&[("a.yaml", &text)]), Ok(problem()));
    }
}

#[test]
fn each_type_moves_by_the_published_equations() {
    let mut scenario = problem();
    scenario.dt = 1e-6;
    let scenario = scenario.resolved().unwrap();
    let (sin, cos) = f64::sin_cos(0.5);
    let turn = 0.4 / 0.25 * f64::tan(0.3);
    let trailer_turn = 0.4 / 0.5 * f64::sin(3.0 - -3.0);
    let rates = [
        vec![0.4 * cos, 0.4 * sin, 0.3],
        vec![0.4 * cos, 0.4 * sin, 0.3],
        vec![0.3 * cos, 0.3 * sin, -0.2, 0.4, 0.3],
        vec![0.1, 0.2, 0.4, 0.3],
        vec![
            0.4 * f64::cos(3.0),
            0.4 * f64::sin(3.0),
            turn,
            trailer_turn - turn,
        ],
    ];
    for (index, rates) in rates.iter().enumerate() {
        let robot = Dynamics::new(&scenario, index).unwrap();
        let start: Vec<f64> = scenario.agents[index]
            .start
            .iter()
            .flatten()
            .map(|it| *it.1)
            .collect();
        let drives = |name: &String| ["speed", "accel", "ax"].contains(&&**name);
        let inputs = robot
            .inputs()
            .iter()
            .map(|it| if drives(it) { 0.4 } else { 0.3 });
        let next = robot.step(0, &start, &inputs.collect::<Vec<_>>()).unwrap();
        assert_eq!(next.len(), rates.len());
        for (k, rate) in rates.iter().enumerate() {
            assert!(
                ((next[k] - start[k]) / 1e-6 - rate).abs() < 1e-5,
                "robot {index}, state {k}"
            );
        }
    }
    let hitch = scenario.agents[4].start.as_ref().unwrap()["hitch"];
    assert!((hitch - (std::f64::consts::TAU - 6.0)).abs() < 1e-8);
}

#[test]
fn slips_get_their_line() {
    for (old, new, words) in [
        (
            "[0, -1]",
            "[0, -1, 0]",
            "line 3: environment.max: the list has 2",
        ),
        ("[12, 5]", "[12, -5]", "line 3: environment.max: "),
        (
            "type: box",
            "type: octomap",
            "line 5: environment.obstacles[0].type: ",
        ),
        (
            "[2, 0.5]}",
            "[2, 0.5], angle: 1}",
            "unknown field \"angle\"",
        ),
        ("[2, 0.5]", "[2, 0]", "the box is empty"),
        (
            "first_order_0\n",
            "first_order\n",
            "line 7: robots[0].type: ",
        ),
        (
            "[1, 2, 0]",
            "[1, 2]",
            "line 9: robots[0].goal: the list has 2 entries, not 3. Give x, y, heading",
        ),
    ] {
        assert_refused(import(&[("a.yaml", &edited(PROBLEM, old, new))]), words);
    }
}
