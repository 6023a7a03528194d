//! Warm starts after an edit, which move only the robots that it touches.

use leeway::{Options, Plan, Scenario, Solver, Status};
use serde_json::json;

use crate::scenes::floor;
use crate::{assert_survives, scene, solve};

fn amended(scenario: &Scenario, earlier: &Plan) -> Plan {
    let mut solver = Solver::warm(scenario, &Options::default(), earlier).unwrap();
    while solver.step() {}
    let plan = solver.finish();
    assert!(
        plan.status == Status::Certified && plan.arrived,
        "{:?}",
        plan.goal_misses
    );
    assert_survives(&plan);
    plan
}

fn moved(before: &Plan, after: &Plan) -> Vec<usize> {
    (0..before.agents.len())
        .filter(|&k| before.agents[k].states != after.agents[k].states)
        .collect()
}

fn lanes(goal_of_first: [f64; 2], obstacles: serde_json::Value) -> Scenario {
    let robot = |y: f64, [x, to]: [f64; 2]| json!({"model": "unicycle", "start": {"x": 0, "y": y}, "goal": {"x": x, "y": to}});
    scene(
        json!({"obstacles": obstacles, "agents": [robot(0.0, goal_of_first), robot(1.0, [2.0, 1.0]), robot(5.0, [2.0, 5.0])]}),
    )
}

#[test]
fn an_edit_moves_only_the_robots_that_it_touches() {
    let before = solve(&lanes([2.0, 0.0], json!([])));
    let after = amended(&lanes([2.0, -0.5], json!([])), &before);
    assert_eq!((moved(&before, &after), after.converged), (vec![0], true));
    let pillar = json!([{"shape": "circle", "center": [1, 5.05], "radius": 0.2}]);
    let round = amended(&lanes([2.0, 0.0], pillar), &before);
    assert_eq!(moved(&before, &round), [2]);
    let straight = amended(&lanes([2.0, 0.0], json!([])), &round);
    assert!((straight.potential / before.potential - 1.0).abs() < 0.01);
}

#[test]
fn a_robot_that_an_edit_leaves_alone_still_makes_way() {
    let parked = |goal: f64| {
        scene(
            json!({"arena": {"x": [-1, 3], "y": [-0.26, 0.26]}, "agents": [
        {"model": "integrator", "start": {"x": 0}, "goal": {"x": goal}},
        {"model": "integrator", "start": {"x": 1}, "goal": {"x": 1}}]}),
        )
    };
    let before = solve(&parked(0.3));
    assert_eq!(moved(&before, &amended(&parked(2.0), &before)), [0, 1]);
}

#[test]
fn a_dragged_goal_on_a_map_leaves_most_robots_as_they_were() {
    let mut scenario = floor(40);
    let before = solve(&scenario);
    scenario.agents[3].goal.as_mut().unwrap()["x"] += 0.1;
    let after = amended(&scenario, &before);
    let moved = moved(&before, &after);
    assert!(moved.contains(&3) && moved.len() <= 10, "{moved:?}");
    assert_eq!(after.scenario.steps, before.scenario.steps);
}

#[test]
fn a_drawing_takes_over_only_what_is_the_same() {
    // Passing a pillar closely takes a response, where gains would do in the open.
    let pillar = json!([{"shape": "circle", "center": [1, 5.05], "radius": 0.2}]);
    let before = solve(&lanes([2.0, 0.0], pillar.clone()));
    let edited = lanes([2.0, -0.5], pillar);
    let (after, mut tampered) = (amended(&edited, &before), before.clone());
    tampered.agents[2].response.as_mut().unwrap()[9][3][0] += 1.0;
    tampered.agents[1].states[9][0] += 1.0;
    let outlines = leeway::certify(&after).unwrap().outlines;
    for (earlier, kept) in [
        (Some(before.clone()), &[1, 2][..]),
        (Some(tampered), &[2]),
        (None, &[]),
    ] {
        let mut solver = Solver::warm(&edited, &Options::default(), &before).unwrap();
        while solver.step() {}
        let drawing = solver.finish_to_draw(earlier);
        assert_eq!(drawing.plan, after);
        for (index, drawn) in drawing.outlines.iter().enumerate() {
            assert_eq!(
                drawn.as_ref(),
                (!kept.contains(&index)).then_some(&outlines[index])
            );
        }
    }
}
