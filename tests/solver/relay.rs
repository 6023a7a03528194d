//! Changing plans under way.

use leeway::relay::Relay;
use leeway::scenario::{Obstacle, Vector};
use leeway::{Dynamics, Options, Plan, Scenario};

use crate::missions;

fn solved(text: &str) -> (Scenario, Plan) {
    let scenario = Scenario::read(text.as_bytes()).unwrap();
    let plan = leeway::solve(&scenario, &Options::default()).unwrap();
    (scenario, plan)
}

/// Takes `count` steps without noise.
fn follow(relay: &mut Relay, plan: &Plan, count: usize) {
    for t in 0..count {
        for (index, agent) in plan.agents.iter().enumerate() {
            relay.step(index, &agent.states[t]).unwrap();
        }
    }
}

const ROVER: &str = r#"{"horizon": "auto", "end_at_rest": true, "noise_set": "box", "agents": [
    {"name": "rover", "model": "dubins", "noise": 0.0005, "start": {"x": 0, "y": 0}, "goal": {"x": 2, "y": 0}}]}"#;

#[test]
fn under_the_worst_noise_every_robot_is_in_a_tube_at_every_step_of_a_mission() {
    for seed in [1, 2] {
        let tally = missions::run(4, 150.0, seed, |request| request.solve(&Options::default()));
        assert!(
            tally.least_gap > 0.0 && tally.goals_reached > 20 && tally.hand_overs > 15,
            "{tally:?}"
        );
        assert!(
            tally.refusals < 5 && tally.widest_tube < 0.15,
            "tubes must not widen from plan to plan: {tally:?}"
        );
    }
}

#[test]
fn one_step_after_an_exact_measurement_the_start_error_is_one_step_of_noise() {
    let (scenario, plan) = solved(ROVER);
    let mut relay = Relay::new(&plan).unwrap();
    follow(&mut relay, &plan, 20);
    let successor = relay
        .request(&scenario, 0)
        .unwrap()
        .solve(&Options::default())
        .unwrap();
    let agent = &successor.plan().scenario.agents[0];
    let Some(Vector::Each(sizes)) = &agent.start_error else {
        panic!()
    };
    assert!(
        sizes.values().all(|size| (0.0005..0.00052).contains(size)),
        "{sizes:?}"
    );
    assert!(plan.agents[0].tube.as_ref().unwrap().states[20][1] > 0.004);
    assert!((agent.start.as_ref().unwrap()["x"] - plan.agents[0].states[20][0]).abs() < 1e-12);
}

#[test]
fn a_new_obstacle_is_passed_and_one_that_cannot_be_leaves_the_old_plan() {
    let (scenario, plan) = solved(ROVER);
    let mut relay = Relay::new(&plan).unwrap();
    follow(&mut relay, &plan, 5);
    let with_pillar = |x: f64| {
        scenario
            .clone()
            .with_obstacle(Obstacle::circle([x, 0.01], 0.2))
    };
    let on_top = with_pillar(plan.agents[0].states[7][0]);
    assert!(
        relay
            .request(&on_top, 2)
            .unwrap()
            .solve(&Options::default())
            .is_err()
    );
    assert_eq!(relay.end(), plan.scenario.steps);

    let successor = relay
        .request(&with_pillar(1.2), 2)
        .unwrap()
        .solve(&Options::default())
        .unwrap();
    let states = &successor.plan().agents[0].states;
    assert!(
        successor.plan().arrived
            && states
                .iter()
                .all(|it| (it[0] - 1.2).hypot(it[1] - 0.01) > 0.3)
    );
    let end = 7 + successor.plan().scenario.steps;
    relay.hand_over(successor).unwrap();
    assert_eq!(relay.end(), end);
}

#[test]
fn a_plan_that_is_late_or_answers_an_older_request_or_changes_the_robots_is_refused() {
    let (scenario, plan) = solved(ROVER);
    let options = Options::default();
    let mut relay = Relay::new(&plan).unwrap();
    let [older, newer] = [(); 2].map(|()| {
        relay
            .request(&scenario, 2)
            .unwrap()
            .solve(&options)
            .unwrap()
    });
    assert!(
        relay
            .hand_over(older)
            .unwrap_err()
            .message
            .contains("newest")
    );
    follow(&mut relay, &plan, 3);
    assert_eq!(relay.hand_over(newer).unwrap_err().field, "ahead");

    let mut refused = |edit: fn(&mut Scenario)| {
        let mut edited = scenario.clone();
        edit(&mut edited);
        relay
            .request(&edited, 2)
            .and_then(|request| request.solve(&options))
            .unwrap_err()
            .field
    };
    assert_eq!(refused(|it| it.dt = 0.2), "dt");
    assert_eq!(refused(|it| it.agents.clear()), "agents");
    assert_eq!(
        refused(|it| it.agents[0].name = Some("other".into())),
        "agents[0].name"
    );
    assert_eq!(refused(|it| it.agents[0].delay = Some(1)), "agents[0]");

    let mut spoiled = plan.clone();
    spoiled.agents[0].states[3][1] += 0.1;
    assert!(Relay::new(&spoiled).is_err());
}

#[test]
fn obstacles_waypoints_limits_and_expressions_stay_on_the_first_plans_clock() {
    let (scenario, plan) = solved(
        r#"{"steps": 60, "models": {"puck": {"states": ["x", "y"], "inputs": ["thrust", "vy"], "position": ["x", "y"],
            "equations": {"x": "thrust + 0.01 * t", "y": "vy"}}},
        "obstacles": [{"shape": "circle", "center": [0, 3], "radius": 0.1, "path": [{"time": 0, "offset": [0, 0]}, {"time": 4, "offset": [2, 0]}]}],
        "agents": [{"model": "puck", "start": {"x": 0}, "goal": {"x": 1},
            "waypoints": [{"time": 0.5, "state": {"x": 0.1}}, {"time": 3, "state": {"x": 0.5}}],
            "timed_limits": [{"until": 0.5, "limits": {"y": [-1, 1]}}, {"from": 2, "until": 3, "limits": {"y": [-1, 1]}}]}]}"#,
    );
    let successor = Relay::new(&plan)
        .unwrap()
        .request(&scenario, 10)
        .unwrap()
        .solve(&Options::default())
        .unwrap();
    let later = &successor.plan().scenario;
    assert_eq!(later.obstacles[0].offset(1.0), [1.0, 0.0]);
    let agent = &later.agents[0];
    assert_eq!(
        agent
            .waypoints
            .iter()
            .flatten()
            .map(|it| it.time)
            .collect::<Vec<_>>(),
        [2.0]
    );
    assert_eq!(
        agent
            .timed_limits
            .iter()
            .flatten()
            .map(|it| (it.from, it.until))
            .collect::<Vec<_>>(),
        [(Some(1.0), Some(2.0))]
    );
    let rates = Dynamics::new(later, 0)
        .unwrap()
        .rates(2.0, &[0.0; 2], &[0.0; 2])
        .unwrap();
    assert!((rates[0] - 0.03).abs() < 1e-15);
}

#[test]
fn a_motor_lag_is_scheduled_at_the_speed_that_it_settles_at_and_keeps_a_thin_tube() {
    let plan = leeway::solve(
        &missions::floor(&[[-1.0, 0.0]], &[[1.0, 0.0]]),
        &Options::default(),
    )
    .unwrap();
    assert!(
        plan.arrived && plan.scenario.steps < 60,
        "{} steps",
        plan.scenario.steps
    );
    // Only curvature is compared: a linearised tube leaves out what noise does within a step.
    let mut plan = plan;
    plan.scenario.continuous = false;
    let mut linear = plan.clone();
    linear.status = leeway::Status::Linearized;
    let width =
        |plan: &Plan| leeway::certify(plan).unwrap().tubes[0].states[plan.scenario.steps - 1][1];
    assert!(
        width(&plan) < 1.6 * width(&linear),
        "{} against {}",
        width(&plan),
        width(&linear)
    );
}

#[test]
fn with_ball_noise_the_start_error_does_not_grow_from_one_hand_over_to_the_next() {
    let (scenario, plan) = solved(&ROVER.replace("box", "ball"));
    let mut relay = Relay::new(&plan).unwrap();
    follow(&mut relay, &plan, 5);
    let errors: Vec<f64> = (0..4)
        .map(|_| {
            let successor = relay
                .request(&scenario, 0)
                .unwrap()
                .solve(&Options::default())
                .unwrap();
            let Some(Vector::Each(sizes)) = successor.plan().scenario.agents[0].start_error.clone()
            else {
                panic!()
            };
            relay.hand_over(successor).unwrap();
            sizes["y"]
        })
        .collect();
    // One step of noise, and the ball through the corners of its box.
    assert!(
        errors
            .iter()
            .all(|it| (it / 0.0005 / 3f64.sqrt() - 1.0).abs() < 0.05),
        "{errors:?}"
    );
}

#[test]
fn a_request_that_changes_nothing_is_never_refused() {
    let mut race = crate::example("race");
    race.agents.truncate(1);
    race.interactions.clear();
    let plan = leeway::solve(&race, &Options::default()).unwrap();
    let mut continued = 0;
    for ahead in [2, 20, 43, 44] {
        let mut relay = Relay::new(&plan).unwrap();
        let successor = relay
            .request(&race, ahead)
            .unwrap()
            .solve(&Options::default())
            .unwrap();
        let (step, end) = (
            successor.step(),
            successor.step() + successor.plan().scenario.steps,
        );
        assert_eq!(step, if successor.continues() { 0 } else { ahead });
        continued += usize::from(successor.continues());
        follow(&mut relay, &plan, 1);
        relay.hand_over(successor).unwrap();
        assert_eq!(relay.end(), end);
    }
    assert!(continued > 0, "no request needed the running plan");
}
