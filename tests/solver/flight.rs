//! Height: solids, floor and ceiling, downwash, and ground robots that pass under things.

use leeway::mpc::{Changes, Scheduling, State};
use leeway::plan::ConstraintKind::{self, Collision, Obstacle};
use leeway::rollout::{SimulatedTeam, Simulator};
use leeway::{Mpc, Plan, Scenario, Status};
use serde_json::{Value, json};

use crate::{assert_survives, case, largest, scene, series, solve};

fn at([x, y, z]: [f64; 3]) -> Value {
    json!({"x": x, "y": y, "z": z})
}

fn flyer(model: &str, start: [f64; 3], goal: [f64; 3]) -> Value {
    json!({"model": model, "radius": 0.1, "downwash": 3, "start": at(start), "goal": at(goal)})
}

fn block([west, east]: [f64; 2], [south, north]: [f64; 2], z: [f64; 2]) -> Value {
    json!({"shape": "polygon", "z": z, "points": [[west, south], [east, south], [east, north], [west, north]]})
}

/// Two rooms, and between them a window from 1.4 to 2.2 m up.
fn rooms(agents: Vec<Value>) -> Value {
    let wall = |y, z| block([-0.1, 0.1], y, z);
    let obstacles = [
        wall([-2.0, -0.4], [0.0, 3.0]),
        wall([0.4, 2.0], [0.0, 3.0]),
        wall([-0.4, 0.4], [0.0, 1.4]),
        wall([-0.4, 0.4], [2.2, 3.0]),
    ];
    json!({"horizon": "auto", "agents": agents, "obstacles": obstacles, "arena": {"x": [-2, 2], "y": [-2, 2], "z": [0, 3]}})
}

fn swapping(model: &str) -> Vec<Value> {
    let pair = [-1.0, 1.0].map(|x| flyer(model, [x, 1.0, 0.5], [-x, 1.2, 0.6]));
    pair.into()
}

fn arrives(scenario: &Scenario) -> Plan {
    let plan = solve(scenario);
    assert_eq!(plan.status, Status::Certified, "{:?}", plan.failure);
    assert!(plan.arrived, "{:?}", plan.goal_misses);
    assert_survives(&plan);
    plan
}

/// By the proof, and by the rollouts' own geometry.
fn margins(plan: &Plan, kind: ConstraintKind) -> [f64; 2] {
    let proved = leeway::certify(plan).unwrap().tightest;
    let flown = Simulator::new(plan).unwrap().survey(0, 8).unwrap();
    [proved, flown.least_margins].map(|all| all.iter().find(|it| it.kind == kind).unwrap().margin)
}

/// A plan without noise that flies east at 1 m, in steps of a metre, and has these surroundings put round it.
fn straight_past(obstacles: Value) -> Plan {
    let agent = json!({"model": "integrator", "radius": 0.1, "noise": 0, "limits": {}, "start": at([-1.5, 0.0, 1.0]),
        "goal": at([1.5, 0.0, 1.0]), "cost": {"smooth": 1}});
    let mut plan = solve(&scene(json!({"dt": 1, "steps": 3, "agents": [agent]})));
    plan.agents[0].states = [-1.5, -0.5, 0.5, 1.5].map(|x| vec![x, 0.0, 1.0]).into();
    plan.agents[0].inputs = vec![vec![1.0, 0.0, 0.0]; 3];
    plan.scenario.obstacles = serde_json::from_value(obstacles).unwrap();
    plan
}

#[test]
fn each_solid_has_its_clearance_between_the_steps() {
    let tent = [
        [-0.2, -1.0, 0.0],
        [0.2, -1.0, 0.0],
        [0.2, 1.0, 0.0],
        [-0.2, 1.0, 0.0],
        [0.0, 0.0, 0.7],
    ];
    let quarter_turn = json!([{"time": 0, "turn": std::f64::consts::FRAC_PI_2}]);
    for (obstacle, distance) in [
        (block([-0.1, 0.1], [-1.0, 1.0], [0.0, 0.75]), 0.25),
        (block([-0.1, 0.1], [0.3, 1.0], [1.4, 2.0]), 0.5),
        (block([-0.1, 0.1], [-1.0, 1.0], [0.0, 0.95]), 0.05),
        (
            json!({"shape": "circle", "center": [0, 0.5], "radius": 0.2, "z": [0, 0.6]}),
            0.5,
        ),
        (
            json!({"shape": "sphere", "center": [0, -0.6, 1.8], "radius": 0.3}),
            0.7,
        ),
        (
            json!({"shape": "sphere", "center": [0, 0, 1.25], "radius": 0.2}),
            0.05,
        ),
        (
            json!({"shape": "sphere", "center": [0.6, 0, 1.8], "radius": 0.3, "path": quarter_turn}),
            0.7,
        ),
        (json!({"shape": "hull", "points": tent}), 0.3),
    ] {
        let plan = straight_past(json!([obstacle]));
        for margin in margins(&plan, Obstacle) {
            assert!(
                (margin - (distance - 0.1)).abs() < 1e-4,
                "{obstacle}: {margin}"
            );
        }
        let status = leeway::certify(&plan).unwrap().status;
        assert_eq!(status == Status::Certified, distance > 0.1, "{obstacle}");
    }
}

#[test]
fn a_solid_counts_only_while_it_is_there() {
    let ball = |from, until| json!([{"shape": "sphere", "center": [0, 0, 1], "radius": 0.2, "from": from, "until": until}]);
    let status = |obstacles| leeway::certify(&straight_past(obstacles)).unwrap().status;
    assert_eq!(status(ball(1.4, 1.6)), Status::Unsafe);
    assert_eq!(status(ball(2.2, 9.0)), Status::Certified);
}

#[test]
fn downwash_and_a_column_have_their_clearances() {
    let hovering = |place, more: Value| {
        let mut agent =
            json!({"model": "integrator", "radius": 0.1, "noise": 0, "start": at(place)});
        agent
            .as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        agent
    };
    let rover = |height| json!({"model": "unicycle", "radius": 0.2, "noise": 0, "height": height, "start": {"x": 0, "y": 0}});
    let above = hovering([0.5, 0.0, 1.4], json!({"downwash": 2}));
    for (below, gap) in [
        (hovering([0.2, 0.0, 0.6], json!({})), 0.3),
        (hovering([0.2, 0.0, -0.2], json!({"downwash": 4})), 0.3),
        (rover(1.0), 0.4),
        (rover(2.0), 0.2),
    ] {
        for agents in [[&above, &below], [&below, &above]] {
            let plan = solve(&scene(json!({"steps": 3, "agents": agents})));
            for margin in margins(&plan, Collision) {
                assert!((margin - gap).abs() < 1e-6, "{below}: {margin}");
            }
        }
    }
}

#[test]
fn flyers_pass_above_each_other_in_a_slot_with_room_for_their_downwash() {
    let agents = [-1.0, 1.0].map(|x| flyer("point_mass", [x, 0.0, 1.0], [-x, 0.0, 1.0]));
    let slot = json!({"x": [-2, 2], "y": [-0.16, 0.16], "z": [0.4, 1.6]});
    let plan = arrives(&scene(
        json!({"horizon": "auto", "arena": slot, "agents": agents}),
    ));
    for (a, b) in plan.agents[0].states.iter().zip(&plan.agents[1].states) {
        let apart = (a[0] - b[0]).hypot(a[1] - b[1]).hypot((a[2] - b[2]) / 3.0);
        assert!(apart > 0.2 && (a[2] - 1.0).abs() < 0.5, "{a:?} {b:?}");
    }
}

#[test]
fn every_kind_of_flyer_finds_the_window() {
    for model in ["integrator", "point_mass", "quadrotor"] {
        let plan = arrives(&scene(rooms(swapping(model))));
        assert!(largest(series(&plan, 0, 2)) > 1.5, "{model}");
    }
}

#[test]
fn a_window_that_is_typed_with_kinks_is_passed_at_the_first_play() {
    assert_eq!(arrives(&case("tasks/typed-window")).plays, 1);
}

#[test]
fn a_loop_flies_through_the_window_with_every_step_proved() {
    let mut scenario = scene(rooms(swapping("point_mass")));
    (scenario.steps, scenario.horizon) = (25, None);
    let mut mpc = Mpc::with_scheduling(&scenario, Scheduling::Inline).unwrap();
    let (mut team, mut has_arrived) = (SimulatedTeam::new(&scenario, 1).unwrap(), false);
    for _ in 0..150 {
        // Someone who is in nobody's way must not take the flyers off theirs.
        let far = br#"{"movers": [{"position": [30, 0], "velocity": [0, 0], "max_speed": 1}]}"#;
        let step = mpc
            .step(&team.measurements(), Changes::read(far).unwrap())
            .unwrap();
        assert_ne!(step.state, State::Uncovered, "{step:?}");
        team.drive(&step.inputs).unwrap();
        for state in team.states().iter().filter(|it| it[0].abs() < 0.1) {
            assert!(
                state[1].abs() < 0.3 && (1.5..2.1).contains(&state[2]),
                "{state:?}"
            );
        }
        has_arrived = step.arrived.iter().all(|&it| it);
    }
    assert!(has_arrived);
}

#[test]
fn a_low_robot_drives_under_a_table_and_a_tall_one_round_it() {
    let detour = |height: Option<f64>, body: Option<Value>| {
        let rover = json!({"model": "unicycle", "height": height, "body": body, "start": {"x": -1.5, "y": 0}, "goal": {"x": 1.5, "y": 0}});
        let obstacles = [
            block([-0.5, 0.5], [-0.6, 0.7], [0.7, 0.75]),
            block([-9.0, 9.0], [-9.0, 9.0], [-1.0, 0.0]),
        ];
        let plan = arrives(&scene(
            json!({"horizon": "auto", "agents": [rover], "obstacles": obstacles}),
        ));
        largest(series(&plan, 0, 1).map(f64::abs))
    };
    let cart = json!([{"shape": "polygon", "points": [[-0.15, -0.1], [0.15, -0.1], [0.15, 0.1], [-0.15, 0.1]]}]);
    assert!(detour(Some(0.6), None) < 0.1 && detour(Some(0.6), Some(cart)) < 0.1);
    assert!(detour(Some(0.8), None) > 0.7 && detour(None, None) > 0.7);
}

#[test]
fn with_no_floor_given_a_flyer_goes_over_a_wall_and_not_under_it() {
    let (agent, wall) = (
        flyer("point_mass", [-1.0, 0.0, 0.2], [1.0, 0.0, 0.2]),
        block([-0.1, 0.1], [-4.0, 4.0], [0.0, 1.2]),
    );
    let plan = arrives(&scene(
        json!({"horizon": "auto", "agents": [agent], "obstacles": [wall]}),
    ));
    assert!(series(&plan, 0, 2).all(|z| z > 0.0));
}

#[test]
fn a_goal_that_cannot_be_had_is_told_by_its_cause() {
    for (goal, words) in [
        ([0.0, 0.0, 1.0], "obstacles[2]"),
        ([1.0, 0.0, 3.2], "outside the arena"),
    ] {
        let plan = solve(&scene(rooms(vec![flyer(
            "point_mass",
            [-1.0, 0.0, 1.0],
            goal,
        )])));
        let message = plan.goal_misses[0].message.clone().unwrap();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn wrong_heights_are_refused_by_their_field() {
    let sheet = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]];
    for (pointer, value, field) in [
        ("/obstacles/0/z", json!([2, 1]), "obstacles[0].z"),
        (
            "/obstacles/0",
            json!({"shape": "hull", "points": sheet}),
            "obstacles[0].points",
        ),
        (
            "/obstacles/0",
            json!({"shape": "sphere", "center": [-1, 1, 0.7], "radius": 0.2}),
            "agents[0].start",
        ),
        ("/arena/z", json!([0.45, 3]), "agents[0].start"),
        ("/agents/0/downwash", json!(0.5), "agents[0].downwash"),
        ("/agents/1/start", at([-1.0, 1.0, 1.0]), "agents[1].start"),
        (
            "/agents/0",
            json!({"model": "unicycle", "downwash": 2, "start": {"x": -1, "y": 0}}),
            "agents[0].downwash",
        ),
        (
            "/agents/0",
            json!({"model": "integrator", "height": 2, "start": at([-1.0, 0.0, 1.0])}),
            "agents[0].height",
        ),
    ] {
        let mut written = rooms(swapping("point_mass"));
        *written.pointer_mut(pointer).unwrap() = value;
        let error = Scenario::from_value(written)
            .and_then(|it| it.resolved())
            .unwrap_err();
        assert_eq!(error.field, field, "{error}");
    }
}

/// Flyers and a rover among solids of every shape, some of which move or turn.
fn cluttered(seed: u64) -> Scenario {
    let dice = &mut fastrand::Rng::with_seed(seed);
    let mut within = |low: f64, high: f64| low + (high - low) * dice.f64();
    let mut obstacles = Vec::new();
    for k in 0..6 {
        let ([x, y, z], size) = (
            [within(-0.8, 0.8), within(-1.5, 1.5), within(0.2, 2.0)],
            within(0.2, 0.5),
        );
        let mut obstacle = match k % 4 {
            0 => block(
                [x - size, x + size],
                [y - 0.2, y + 0.2],
                [z - 0.2, z + size],
            ),
            1 => {
                json!({"shape": "circle", "center": [x, y], "radius": size, "z": [z - size, z + 0.1]})
            }
            2 => json!({"shape": "sphere", "center": [x, y, z], "radius": size}),
            _ => {
                json!({"shape": "hull", "points": ([0; 7].map(|_| [x, y, z].map(|it| it + within(-0.6, 0.6))))})
            }
        };
        if (k + seed).is_multiple_of(5) {
            obstacle["path"] = json!([{"time": 0}, {"time": 4, "offset": [0, within(-1.0, 1.0)], "turn": within(-0.3, 0.3)}]);
        }
        obstacles.push(obstacle);
    }
    let mut agents: Vec<_> = [-2.4, 2.4, -2.9]
        .map(|x| {
            flyer(
                "point_mass",
                [x, within(-1.5, 1.5), within(0.9, 2.0)],
                [-x, within(-1.5, 1.5), within(0.9, 2.0)],
            )
        })
        .into();
    agents.push(json!({"model": "omni", "height": within(0.2, 0.6), "start": {"x": -2, "y": 0}, "goal": {"x": 2, "y": 0}}));
    scene(
        json!({"dt": 0.2, "horizon": "auto", "continuous": seed.is_multiple_of(3), "end_at_rest": seed.is_multiple_of(4),
        "arena": {"x": [-3.5, 3.5], "y": [-2.5, 2.5], "z": [0, 2.5]}, "agents": agents, "obstacles": obstacles}),
    )
}

#[test]
fn seeded_scenes_in_space_arrive_and_survive_the_adversary() {
    (0..12).for_each(|seed| drop(arrives(&cluttered(seed))));
}

/// Four motors that each give at most 1.3 of a hover, and so tip it over if all are asked for more.
fn weak_quadrotor(roll: f64, goal: [f64; 3]) -> Scenario {
    let equations = json!({"x": "vx", "y": "vy", "z": "vz",
        "vx": "2 * f * (i * k + w * j)", "vy": "2 * f * (j * k - w * i)", "vz": "f * (1 - 2 * (i^2 + j^2)) - 9.81",
        "i": "(w * p + j * r - k * q) / 2", "j": "(w * q + k * p - i * r) / 2", "k": "(w * r + i * q - j * p) / 2", "w": "-(i * p + j * q + k * r) / 2",
        "p": "150 * (c + d - a - b)", "q": "150 * (b + c - a - d)", "r": "16 * (b + d - a - c)"});
    let states: Vec<_> = equations.as_object().unwrap().keys().collect();
    let model = json!({"states": states, "inputs": ["a", "b", "c", "d"], "position": ["x", "y", "z"],
        "definitions": {"f": "9.81 * (a + b + c + d) / 4"}, "equations": equations});
    let (motor, speed, spin) = ([0.0, 1.3], [-4, 4], [-8, 8]);
    let agent = json!({"model": "craft", "radius": 0.25, "noise": 0.0005,
        "limits": {"a": motor, "b": motor, "c": motor, "d": motor, "vx": speed, "vy": speed, "vz": speed, "p": spin, "q": spin, "r": spin},
        "start": {"z": 1, "i": (0.5 * roll).sin(), "w": (0.5 * roll).cos()}, "goal": {"x": goal[0], "y": goal[1], "z": goal[2], "w": 1},
        "goal_tolerance": {"x": 0.1, "y": 0.1, "z": 0.1}});
    scene(json!({"dt": 0.05, "horizon": "auto", "models": {"craft": model}, "agents": [agent]}))
}

#[test]
fn a_typed_quadrotor_climbs_and_comes_upright_at_its_first_play() {
    for (roll, goal) in [
        (0.0, [0.6, 0.4, 2.2]),
        (0.0, [-2.0, 1.0, 0.5]),
        (1.6, [0.0, 0.5, 1.0]),
        (2.5, [0.0, 0.5, 1.0]),
    ] {
        assert_eq!(arrives(&weak_quadrotor(roll, goal)).plays, 1, "{goal:?}");
    }
}

#[test]
fn the_frozen_sample_with_heights_opens_whole() {
    let text = include_str!("../samples/scenario-1-height.json");
    let plan = arrives(&Scenario::read(text.as_bytes()).unwrap());
    assert_eq!(
        plan.plays, 1,
        "the flyer's heights must not move the rover's roadmap"
    );
    let written: Value = serde_json::from_str(text).unwrap();
    for pointer in [
        "/arena/z/1",
        "/agents/0/downwash",
        "/agents/1/height",
        "/obstacles/0/z/0",
        "/obstacles/1/z/1",
        "/obstacles/2/center/2",
        "/obstacles/3/points/3/2",
    ] {
        let number = |all: &Value| all.pointer(pointer).unwrap().as_f64();
        assert_eq!(number(&json!(plan.scenario)), number(&written), "{pointer}");
    }
}

#[test]
fn a_window_little_wider_than_the_body_is_found_wherever_it_is() {
    let dice = &mut fastrand::Rng::with_seed(2);
    for thickness in [0.01, 0.1, 0.5].repeat(4) {
        let [y, z] = [dice.f64() - 0.5, 0.5 + dice.f64()].map(|it| [it - 0.125, it + 0.125]);
        let wall = |y, z| block([-thickness, thickness], y, z);
        let obstacles = [
            wall([-1.0, y[0]], [0.0, 2.0]),
            wall([y[1], 1.0], [0.0, 2.0]),
            wall(y, [0.0, z[0]]),
            wall(y, [z[1], 2.0]),
        ];
        let mut agent = flyer("point_mass", [-1.0, 0.5, 0.5], [1.0, -0.5, 1.0]);
        agent["noise"] = json!(0.0003);
        let arena = json!({"x": [-1.3, 1.3], "y": [-1, 1], "z": [0, 2]});
        let plan = solve(&scene(
            json!({"horizon": "auto", "arena": arena, "agents": [agent], "obstacles": obstacles}),
        ));
        assert!(
            plan.status == Status::Certified && plan.arrived,
            "{y:?} {z:?} {thickness}"
        );
    }
}

#[test]
fn a_flyer_with_no_limits_or_far_to_go_has_a_horizon_that_suits() {
    let mut free = rooms(swapping("point_mass"));
    (0..2).for_each(|k| free["agents"][k]["limits"] = json!({}));
    assert!(solve(&scene(free)).scenario.steps < 100);

    let (mut far, wall) = (
        flyer("point_mass", [0.0, 0.0, 2.0], [120.0, 0.0, 2.0]),
        block([50.0, 51.0], [-30.0, 30.0], [0.0, 20.0]),
    );
    far["radius"] = json!(0.3);
    assert!(
        solve(&scene(
            json!({"dt": 1, "horizon": "auto", "agents": [far], "obstacles": [wall]})
        ))
        .arrived
    );
}
