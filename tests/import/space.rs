//! Problems in space: LSC's missions, db-ECBS's, and dynobench's quadrotor.

use leeway::{Dynamics, Scenario};
use serde_json::json;

use crate::voxels::{cells, is_solid, octomap};
use crate::{assert_refused, edited, import, import_with, saved_elsewhere};

pub const MISSION: &str = r#"{
"agents": [
  {"type": "Small", "cid": 1, "start": [-1.9995, 0, 1], "goal": [2, 1, 0.5]},
  {"type": "small", "cid": 2, "start": [-1, 0, 1], "goal": [1, 1, 1.5], "downwash": 3}
],
"obstacles": [],
"quadrotors": {"small": {"max_vel": [1, 0.9, 0.8], "max_acc": [2, 1.9, 1.1], "radius": 0.15, "nominal_velocity": 1, "downwash": 2}},
"world": [{"dimension": [-2, -3, 0.2, 2.5, 3, 2]}]
}"#;

const SWARM: &str = "\
environment:
  min: [-2, -2, 0]
  max: [2, 2, 2]
  obstacles:
  - {center: [], octomap_file: ../maps/wall.bt, octomap_stl: ../meshes/wall.stl, size: [], type: octomap}
robots:
- {type: integrator2_3d_v0, start: [-1, 0, 1, 0, 0, 0], goal: [1, 0.5, 1.5, 0, 0, 0]}
";

pub const QUADROTOR: &str = "\
environment:
  min: [0, 0, 0.5]
  max: [5, 5, 3]
  obstacles:
    - {type: box, center: [4, 3, 2], size: [2, .3, 1]}
    - {type: sphere, center: [1, 4, 2], size: [.5]}
robots:
  - type: quad3d_v0
    start: [1, 1, 2, 0.1, -0.5, 0.7, 0.5, 0.3, 0.2, -0.1, 2, -3, 1]
    goal: [4, 4, 2, 0, 0, 0, -1, 0, 0, 0, 0, 0, 0]
";

fn wall() -> Vec<u8> {
    octomap(0.1, &cells([0, -60, 0], [2, 60, 12], |_| true))
}

fn mission_in(world: &[u8]) -> Scenario {
    import(&[("world.bt", world), ("a.json", MISSION.as_bytes())]).unwrap()
}

#[test]
fn a_mission_bounds_centres_and_has_the_walls_that_bodies_can_reach() {
    let scenario = mission_in(&wall());
    assert_eq!((scenario.warnings(), &*scenario.name), (vec![], "a"));
    let resolved = json!(scenario.resolved().unwrap());
    let limits = json!({
        "x": [-2.0, 2.5], "y": [-3.0, 3.0], "z": [0.2, 2.0], "vx": [-1.0, 1.0], "vy": [-0.9, 0.9], "vz": [-0.8, 0.8],
        "ax": [-2.0, 2.0], "ay": [-1.9, 1.9], "az": [-1.1, 1.1],
    });
    assert_eq!(resolved["agents"][0]["limits"], limits);
    assert_eq!(resolved["agents"][0]["goal_tolerance"]["vz"], 0.1);
    assert_eq!(
        [0, 1].map(|i| resolved["agents"][i]["downwash"].as_f64()),
        [Some(2.0), Some(3.0)]
    );
    assert_eq!(resolved["arena"]["z"], json!([0.0, 2.2]));
    let solid =
        [[0.1, 3.15, 0.05], [0.1, 3.5, 1.0], [0.1, 0.0, 1.21]].map(|it| is_solid(&scenario, it));
    assert_eq!(solid, [true, false, false]);
    for text in saved_elsewhere(MISSION) {
        assert_eq!(
            import(&[("a.json", &text), ("b.bt", &wall())]),
            Ok(scenario.clone())
        );
    }
    assert_eq!(
        import(&[("a.json", MISSION.as_bytes())]).unwrap().obstacles,
        []
    );
}

#[test]
fn no_solid_grows_towards_a_start() {
    let ribbed = cells([-8, -20, 0], [-6, 20, 20], |[x, y, _]| {
        x == -7 || y % 2 == 0
    });
    let scenario = mission_in(&octomap(0.1, &ribbed));
    let between_ribs = [0.15, 1.15].map(|y| is_solid(&scenario, [-0.75, y, 1.0]));
    assert_eq!(between_ribs, [false, true]);
}

#[test]
fn a_swarm_asks_for_its_map_or_takes_the_one_given() {
    let problem = ("a.yaml", SWARM.as_bytes());
    assert_eq!(
        import(&[problem]).unwrap_err().missing.as_deref(),
        Some("../maps/wall.bt")
    );
    let scenario = import(&[problem, ("other.bt", &wall())]).unwrap();
    assert_eq!(scenario.warnings(), []);
    assert!(is_solid(&scenario, [0.1, 2.1, 1.0]));
    let robot = json!(scenario.resolved().unwrap().agents[0]);
    assert_eq!(
        [&robot["radius"], &robot["downwash"], &robot["goal"]["z"]],
        [0.12, 2.5, 1.5]
    );
    assert_eq!(
        import(&[problem, ("wall.bt", &wall()[..150])])
            .unwrap_err()
            .file,
        "wall.bt"
    );
}

#[test]
fn the_quadrotor_moves_by_the_published_equations() {
    let mut scenario = import(&[("a.yaml", QUADROTOR.as_bytes())]).unwrap();
    assert_eq!((scenario.dt, scenario.warnings()), (0.05, vec![]));
    assert_eq!(json!(scenario.obstacles[0])["z"], json!([1.5, 2.5]));
    assert_eq!(
        json!(scenario.obstacles[1]),
        json!({"shape": "sphere", "center": [1.0, 4.0, 2.0], "radius": 0.5})
    );
    scenario.dt = 1e-6;
    let scenario = scenario.resolved().unwrap();
    let start: Vec<f64> = scenario.agents[0]
        .start
        .iter()
        .flatten()
        .map(|it| *it.1)
        .collect();
    let motors = [0.3, 1.2, 0.9, 0.5];
    let next = Dynamics::new(&scenario, 0)
        .unwrap()
        .step(0, &start, &motors)
        .unwrap();

    let cross = |a: [f64; 3], b: [f64; 3]| {
        [0, 1, 2].map(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
    };
    let (vector, scalar, rate, up) = ([0.1, -0.5, 0.7], 0.5, [2.0, -3.0, 1.0], [0.0, 0.0, 1.0]);
    let (mass, arm, inertia) = (
        0.034,
        0.046 / 2.0_f64.sqrt(),
        [16.57171e-6, 16.655602e-6, 29.261652e-6],
    );
    let [f1, f2, f3, f4] = motors.map(|it| it * mass * 9.81 / 4.0);
    let torque = [
        arm * (-f1 - f2 + f3 + f4),
        arm * (-f1 + f2 + f3 - f4),
        0.006 * (-f1 + f2 - f3 + f4),
    ];
    let (once, gyroscopic) = (
        cross(vector, up),
        cross([0, 1, 2].map(|k| inertia[k] * rate[k]), rate),
    );
    let thrust = |k: usize| {
        (f1 + f2 + f3 + f4) / mass * (up[k] + 2.0 * scalar * once[k] + 2.0 * cross(vector, once)[k])
    };
    let rates = [
        &[0.3, 0.2, -0.1][..],
        &[0, 1, 2].map(|k| (scalar * rate[k] + cross(vector, rate)[k]) / 2.0),
        &[-(0..3).map(|k| vector[k] * rate[k]).sum::<f64>() / 2.0],
        &[0, 1, 2].map(|k| thrust(k) - 9.81 * up[k]),
        &[0, 1, 2].map(|k| (gyroscopic[k] + torque[k]) / inertia[k]),
    ];
    for (k, rate) in rates.concat().into_iter().enumerate() {
        assert!(
            ((next[k] - start[k]) / 1e-6 - rate).abs() < 1e-3,
            "state {k}"
        );
    }
}

#[test]
fn a_goal_attitude_is_the_nearer_of_its_two_quaternions_and_is_held_within_the_angle() {
    let mut dice = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let raw = [(); 4].map(|()| dice.f64() - 0.5);
        let goal = raw.map(|it| it / raw.iter().map(|it| it * it).sum::<f64>().sqrt());
        let written = goal.map(|it| it.to_string()).join(", ");
        let scenario = import(&[("a.yaml", &edited(QUADROTOR, "0, 0, 0, -1", &written))]).unwrap();
        let robot = json!(scenario.agents[0]);
        let part = |key: &str| ["qx", "qy", "qz", "qw"].map(|it| robot[key][it].as_f64());
        let dot = |a: [f64; 4], b: [f64; 4]| (0..4).map(|k| a[k] * b[k]).sum::<f64>();
        let (start, chosen) = (
            part("start").map(Option::unwrap),
            part("goal").map(Option::unwrap),
        );
        assert!(dot(start, chosen) >= 0.0 && dot(goal, chosen).abs() > 1.0 - 1e-8);
        let tolerances = part("goal_tolerance").map(Option::unwrap);
        let free = tolerances.iter().position(|&it| it > 0.2).unwrap();
        assert!(tolerances[free] < chosen[free].abs());
        for signs in 0..16 {
            let mut end =
                [0, 1, 2, 3].map(|k| chosen[k] + tolerances[k] * [1.0, -1.0][(signs >> k) & 1]);
            end[free] = 0.0;
            end[free] = (1.0 - dot(end, end)).sqrt().copysign(chosen[free]);
            assert!(2.0 * dot(end, chosen).acos() <= 0.2);
        }
    }
}

#[test]
fn slips_get_their_line() {
    for (text, old, new, words) in [
        (
            MISSION,
            "\"small\", \"cid\": 2",
            "\"smal\", \"cid\": 2",
            "line 4: agents[1].type: ",
        ),
        (
            MISSION,
            "[-1, 0, 1]",
            "[-1, 0]",
            "line 4: agents[1].start: ",
        ),
        (
            MISSION,
            "[],",
            "[{\"type\": \"spin\"}],",
            "line 6: obstacles: ",
        ),
        (MISSION, "1.9,", "0,", "line 7: quadrotors.small.max_acc: "),
        (
            MISSION,
            "2.5, 3, 2]",
            "2.5, 3, 0]",
            "line 8: world[0].dimension: ",
        ),
        (
            QUADROTOR,
            "0, 0, 0, -1",
            "0, 0, 0, 0",
            "line 10: robots[0].goal: the quaternion",
        ),
        (
            QUADROTOR,
            "[2, .3, 1]",
            "[2, .3]",
            "line 5: environment.obstacles[0].size: ",
        ),
        (
            QUADROTOR,
            "quad3d_v0",
            "unicycle1_v0",
            "this type moves in the plane",
        ),
        (SWARM, "center: []", "center: [1, 0, 0]", "cannot be moved"),
    ] {
        assert_refused(import(&[("a", &edited(text, old, new))]), words);
    }
    assert_refused(
        import(&[
            ("a.yaml", crate::db_cbs::PROBLEM.as_bytes()),
            ("b.bt", &wall()),
        ]),
        "takes no OctoMap",
    );
    assert_refused(
        import(&[("a.bt", &wall()), ("b.bt", &wall())]),
        "does not belong",
    );
    assert_refused(
        import_with(&[("a.json", MISSION.as_bytes())], |it| {
            it.simplify = Some(0.1)
        }),
        "kept exact",
    );
}
