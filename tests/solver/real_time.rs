//! The real-time loop, on simulated robots.

use leeway::mpc::{Changes, Query, Scheduling, State, Step};
use leeway::rollout::SimulatedTeam;
use leeway::{Mpc, Scenario};
use serde_json::{Value, json};

use crate::{example, missions, scene, scenes};

struct Run {
    mpc: Mpc,
    team: SimulatedTeam,
}

fn changes(value: &Value) -> Changes {
    Changes::read(value.to_string().as_bytes()).unwrap()
}

impl Run {
    fn new(scenario: &Scenario, scheduling: Scheduling) -> Self {
        let mut scenario = scenario.clone();
        (scenario.steps, scenario.horizon) = (25, None);
        Self {
            mpc: Mpc::with_scheduling(&scenario, scheduling).unwrap(),
            team: SimulatedTeam::new(&scenario, 1).unwrap(),
        }
    }

    fn step(&mut self, news: Value) -> Step {
        let step = self
            .mpc
            .step(&self.team.measurements(), changes(&news))
            .unwrap();
        self.team.drive(&step.inputs).unwrap();
        step
    }

    /// Drives until all have arrived, with every step proved, and gives the states on the way.
    fn finish(&mut self, most_steps: usize) -> Vec<Vec<Vec<f64>>> {
        let mut way = Vec::new();
        loop {
            let step = self.step(json!({}));
            assert!(
                step.state != State::Uncovered && way.len() < most_steps,
                "after {} steps: {step:?}",
                way.len()
            );
            way.push(self.team.states());
            if step.arrived.iter().all(|&it| it) {
                return way;
            }
        }
    }
}

fn porter(name: &str, [x, y]: [f64; 2], goal: [f64; 2]) -> Value {
    json!({"name": name, "model": "unicycle", "radius": 0.3, "noise": 0.001, "start": {"x": x, "y": y}, "goal": {"x": goal[0], "y": goal[1]},
        "limits": {"speed": [-0.3, 1.2], "turn_rate": [-2, 2], "accel": [-2, 2]}})
}

fn alone(scheduling: Scheduling) -> Run {
    Run::new(
        &scene(json!({"agents": [porter("a", [0.0; 2], [8.0, 0.0])]})),
        scheduling,
    )
}

fn under_way(scheduling: Scheduling) -> Run {
    let mut run = alone(scheduling);
    for _ in 0..15 {
        assert_eq!(run.step(json!({})).state, State::Planned);
    }
    assert!(run.team.speeds()[0] > 0.8);
    run
}

#[test]
fn teams_get_through_doors_and_aisles_that_fit_one_at_a_time() {
    for scenario in [
        scenes::doorway(1),
        scenes::doorway(2),
        scenes::warehouse(1),
        example("patrol"),
    ] {
        let way = Run::new(&scenario, Scheduling::Inline).finish(1500);
        let resolved = scenario.resolved().unwrap();
        let radius = |k: usize| resolved.agents[k].radius.unwrap();
        for states in &way {
            for (k, a) in states.iter().enumerate() {
                assert!(
                    states[..k]
                        .iter()
                        .enumerate()
                        .all(|(j, b)| (a[0] - b[0]).hypot(a[1] - b[1]) >= radius(k) + radius(j))
                );
            }
        }
    }
}

#[test]
fn robots_with_lag_sensors_and_delay_swap_places() {
    let places = [[-1.0, 0.0], [1.0, 0.05]];
    let way = Run::new(
        &missions::floor(&places, &[places[1], places[0]]),
        Scheduling::Inline,
    )
    .finish(120);
    assert!((way[way.len() - 1][0][0] - 1.0).abs() < 0.12);
}

#[test]
fn a_car_parks_with_its_body_and_cars_race_with_99_percent_of_steps_planned() {
    Run::new(&example("parking"), Scheduling::Inline).finish(600);
    let mut race = example("three-laps");
    race.dt = 0.05;
    let mut run = Run::new(&race, Scheduling::Inline);
    let planned = (0..400).filter(|_| run.step(json!({})).state == State::Planned);
    assert!(planned.count() >= 396);
    assert!(run.team.speeds().iter().all(|&it| it > 1.0));
}

#[test]
fn a_new_wall_is_driven_round_and_a_new_goal_is_reached_while_schedules_come_from_another_thread() {
    let mut run = under_way(Scheduling::Background);
    run.step(json!({"obstacles": [{"shape": "polygon", "points": [[4, -2], [4.2, -2], [4.2, 2], [4, 2]]}]}));
    let way = run.finish(600);
    assert!(
        way.iter()
            .all(|it| (it[0][0] - 4.1).abs() > 0.1 || it[0][1].abs() >= 2.3)
    );
    assert_eq!(
        run.step(json!({"goals": {"a": {"x": 7, "y": 3}}})).arrived,
        [false]
    );
    run.finish(300);
    assert!((run.team.states()[0][1] - 3.0).abs() < 0.3);
}

#[test]
fn a_schedule_that_does_not_come_blocks_no_step_and_one_that_comes_as_json_is_followed() {
    let mut run = under_way(Scheduling::ByHand);
    run.step(json!({"goals": {"a": {"x": 0, "y": 3}}}));
    let query = serde_json::to_string(&run.mpc.query().unwrap()).unwrap();
    assert!((0..20).all(|_| run.step(json!({})).state == State::Planned));
    assert!(run.mpc.query().is_none() && run.team.speeds()[0] < 0.05);
    let schedule = json!(serde_json::from_str::<Query>(&query).unwrap().answer());
    run.mpc.follow(serde_json::from_value(schedule).unwrap());
    run.finish(200);
}

#[test]
fn a_robot_joins_and_another_leaves_under_way() {
    let mut run = under_way(Scheduling::Inline);
    let (a, b) = (
        porter("a", [0.0; 2], [8.0, 0.0]),
        porter("b", [6.0, 0.0], [0.0, 1.0]),
    );
    for (agents, steps) in [(json!([b, a]), 20), (json!([b]), 0)] {
        let scenario = json!({"steps": 25, "agents": agents});
        run.team.change(&scene(scenario.clone())).unwrap();
        assert_eq!(
            run.step(json!({"scenario": scenario})).state,
            State::Planned
        );
        assert!((0..steps).all(|_| run.step(json!({})).state != State::Uncovered));
        assert!(run.team.speeds().iter().all(|&it| it > 0.1));
    }
    run.finish(200);
}

#[test]
fn what_lies_outside_the_proof_is_said_and_braked_for_and_then_it_plans_again() {
    for (surprise, words) in [
        ("nan", "usable number"),
        ("wall", "scene has changed"),
        ("mover", "without warning"),
    ] {
        let mut run = under_way(Scheduling::Inline);
        let (mut measured, x) = (run.team.measurements(), run.team.states()[0][0]);
        let news = match surprise {
            "wall" => {
                json!({"obstacles": [{"shape": "circle", "center": [x + 0.45, 0], "radius": 0.1}]})
            }
            "mover" => json!({"movers": [{"position": [x + 0.7, 0], "max_speed": 1}]}),
            _ => json!({}),
        };
        measured[0][1] = if surprise == "nan" {
            f64::NAN
        } else {
            measured[0][1]
        };
        let step = run.mpc.step(&measured, changes(&news)).unwrap();
        assert!(
            step.state == State::Uncovered && step.reason.as_ref().unwrap().contains(words),
            "{step:?}"
        );
        assert!(
            step.inputs[0][0].abs() <= 2.0 && (-2.0..-1.0).contains(&step.inputs[0][1]),
            "{step:?}"
        );
        run.team.drive(&step.inputs).unwrap();
        assert_eq!(
            run.step(json!({"obstacles": [], "movers": []})).state,
            State::Planned
        );
        run.finish(200);
    }
}

#[test]
fn a_stop_that_was_proved_for_another_robot_is_no_fallback() {
    let after = |field: &str, value: Value| {
        let mut run = under_way(Scheduling::Inline);
        run.mpc.stop_when(|| true);
        let mut robot = porter("a", [0.0; 2], [8.0, 0.0]);
        robot[field] = value;
        let step = run.step(json!({"scenario": {"steps": 25, "agents": [robot]}}));
        step.state
    };
    assert_eq!(after("noise", json!(0.002)), State::Uncovered);
    assert_eq!(after("radius", json!(0.4)), State::Uncovered);
    assert_eq!(after("constraints", json!(["x <= 1.5"])), State::Uncovered);
    assert_eq!(after("radius", json!(0.2)), State::Fallback);
    assert_eq!(after("goal", json!({"x": 5})), State::Fallback);
}

#[test]
fn goals_are_exchanged_in_a_new_scenario_too() {
    let agents = [
        porter("a", [0.0; 2], [2.0, 2.0]),
        porter("b", [0.0, 2.0], [2.0, 0.0]),
    ];
    let scenario = json!({"steps": 25, "assign_goals": true, "agents": agents});
    let mut run = Run::new(&scene(scenario.clone()), Scheduling::Inline);
    run.step(json!({"scenario": scenario}));
    run.finish(100);
    assert!(run.team.states()[0][1].abs() < 0.2);
}

#[test]
fn a_mover_that_is_not_reported_again_stops_the_robot_by_the_time_that_it_could_be_there() {
    let mut run = alone(Scheduling::Inline);
    run.step(json!({"movers": [{"radius": 0.2, "position": [0, 6.5], "max_speed": 2}]}));
    let mut top: f64 = 0.0;
    for t in 1..80 {
        let (state, speed) = (&run.team.states()[0], run.team.speeds()[0]);
        assert!(
            speed <= 0.05 || state[0].hypot(state[1] - 6.5) >= 0.5 + 0.2 * f64::from(t),
            "step {t}"
        );
        top = top.max(speed);
        assert_ne!(run.step(json!({})).state, State::Uncovered);
    }
    assert!(top > 1.0);
}

#[test]
fn a_robot_at_its_goal_gets_out_of_the_way_of_one_who_walks_straight_at_it() {
    let mut run = Run::new(
        &scene(json!({"agents": [porter("a", [0.0; 2], [0.0; 2])]})),
        Scheduling::Inline,
    );
    for t in 0..100 {
        let (at, state) = ([0.05, 6.0 - 0.1 * f64::from(t)], &run.team.states()[0]);
        assert!((state[0] - at[0]).hypot(state[1] - at[1]) > 0.5, "step {t}");
        run.step(json!({"movers": [{"name": "p", "radius": 0.2, "position": at, "velocity": [0, -1], "velocity_error": 0.3, "max_accel": 0.5}]}));
    }
    run.step(json!({"movers": []}));
    run.finish(100);
}

#[test]
fn wrong_arguments_name_their_field_and_take_no_step() {
    let (mut run, mut twin) = (alone(Scheduling::Inline), alone(Scheduling::Inline));
    let state = [0.0; 4];
    for (measured, news, field) in [
        (&[][..], json!({}), "measurements"),
        (&[&state[..3]], json!({}), "measurements[0]"),
        (&[&state[..]], json!({"goals": {"b": {"x": 1}}}), "goals"),
        (
            &[&state[..]],
            json!({"goals": {"a": {"x": 1, "y": 1, "z": 1}}}),
            "goals.a",
        ),
        (
            &[&state[..]],
            json!({"movers": [{"position": [1, 1], "max_speed": -1}]}),
            "movers[0].max_speed",
        ),
        (
            &[&state[..]],
            json!({"movers": [{"position": [1, "nan"], "max_speed": 1}]}),
            "movers[0].position",
        ),
        (
            &[&state[..]],
            json!({"obstacles": [{"shape": "circle", "center": [3, 3], "radius": -1}]}),
            "obstacles[0].radius",
        ),
    ] {
        let error = Changes::read(news.to_string().as_bytes())
            .and_then(|it| run.mpc.step(measured, it))
            .unwrap_err();
        assert!(
            error.field.starts_with(field) && !error.cure.is_empty(),
            "{error:?}"
        );
    }
    assert_eq!(run.step(json!({})), twin.step(json!({})));

    let mut flyer = porter("a", [0.0; 2], [8.0, 0.0]);
    (flyer["limits"]["speed"], flyer["start"]["speed"]) = (json!([0.5, 1]), json!(0.7));
    assert_eq!(
        Mpc::new(&scene(json!({"steps": 30, "agents": [flyer]})))
            .unwrap_err()
            .field,
        "agents[0].limits"
    );
}

#[test]
fn a_robot_keeps_to_the_stops_that_are_allowed_and_says_how_much_of_its_bounds_it_took() {
    let mut run = alone(Scheduling::Inline);
    let is_short = |_, stop: &[[f64; 3]]| stop.iter().all(|[x, _, radius]| x + radius < 2.0);
    for _ in 0..50 {
        let step = run
            .mpc
            .step_within(&run.team.measurements(), Changes::default(), is_short)
            .unwrap();
        assert!(step.state != State::Uncovered && step.tube_shares[0] <= 1.0);
        run.team.drive(&step.inputs).unwrap();
    }
    assert!((1.7..2.03).contains(&run.team.states()[0][0]));
    let mut shoved = run.team.measurements();
    shoved[0][1] += 0.1;
    // One step's noise is 0.001.
    let share = run
        .mpc
        .step(&shoved, Changes::default())
        .unwrap()
        .tube_shares[0];
    assert!((90.0..110.0).contains(&share), "{share}");
}
