//! Input that is legal, but probably not meant.

use leeway::scenario::examples;
use leeway::{Scenario, Warning};
use serde_json::{Value, json};

use crate::read;

/// A scene of 2 s with one robot: a unicycle at the origin, but for `fields`.
fn scene(fields: &str) -> Scenario {
    let mut robot = json!({"model": "unicycle", "start": {}});
    let fields: Value = serde_json::from_str(&format!("{{{fields}}}")).unwrap();
    for (key, value) in fields.as_object().unwrap() {
        robot[key] = value.clone();
    }
    let bike = json!({
        "states": ["e", "n", "psi"],
        "inputs": ["v", "steer", "spin"],
        "params": {"slope": 0},
        "equations": {"e": "v * cos(slope)", "n": "v * tan(steer)", "psi": "spin"},
        "position": ["e", "n"],
        "heading": "psi"
    });
    read(&json!({"steps": 20, "models": {"bike": bike}, "agents": [robot]}).to_string()).unwrap()
}

fn fields(warnings: &[Warning]) -> Vec<&str> {
    warnings.iter().map(|it| &*it.field).collect()
}

/// Each row: the robot's fields | the field of the one warning | its words.
const SLIPS: &str = r#"
"start": {"heading": 90} | start.heading | 5157°. For degrees, write "90 deg"
"goal": {"Heading": -10} | goal.heading | "-10 deg"
"goal": {"heading": 53.1301} | goal.heading | "53.13 deg"
"waypoints": [{"time": 1, "state": {"x": 45, "heading": 45}}] | waypoints[0].state.heading | "45 deg"
"limits": {"speed": [-1, 30], "accel": null, "turn_rate": [-30, 30]} | limits.turn_rate | "30 deg/s"
"timed_limits": [{"from": 1, "limits": {"heading": [-45, null]}}] | timed_limits[0].limits.heading | "-45 deg"
"constraints": ["speed <= 45", "heading >= -45"] | constraints[1] | write -45 deg.
"noise": {"x": 1, "heading": 1} | noise.heading | 57°
"noise_matrix": {"heading": [0, 2]} | noise_matrix.heading | "2 deg"
"start_error": {"heading": 5} | start_error.heading | "5 deg"
"model": "quadrotor", "goal": {"r": 45} | goal.r | "45 deg/s"
"model": "bike", "start": {"psi": 180} | start.psi | "180 deg"
"model": "bike", "limits": {"v": [0, 30], "steer": [-30, 30]} | limits.steer | "30 deg"
"model": "bike", "limits": {"spin": [-90, 90]} | limits.spin | "90 deg/s"
"model": "bike", "params": {"slope": [5, 15]} | params.slope | "15 deg"
"limits": {"turn_rate": [-1, 1]} | limits | no limit on speed, accel. List each, as in "speed": [-0.5, 0.5]
"model": "integrator", "limits": {"z": [0, 2]} | limits | vx, vy, vz
"radius": null | radius | 0.1 m
"Noise": null | noise | default noise
"limits": null | limits | default limits
"timed_limits": [{"from": 2.01, "limits": {"x": [5, 6]}}] | timed_limits[0].from | ends at 2 s
"timed_limits": [{"from": -2, "until": -1, "limits": {"x": [5, 6]}}] | timed_limits[0].until | begins at 0 s
"timed_limits": [{"from": 2, "limits": {"x": [0, 6], "accel": [0, 1]}}] | timed_limits[0].limits.accel | given at 1.9 s
"timed_limits": [{"from": 1, "limits": {"speed": [null, 2]}}] | timed_limits[0].limits.speed | changes nothing
"#;

#[test]
fn each_slip_gets_one_warning() {
    for row in SLIPS.trim().lines() {
        let [robot, field, words] = row.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("not a row: {row}");
        };
        let warnings = scene(robot).warnings();
        assert_eq!(fields(&warnings), [format!("agents[0].{field}")], "{row}");
        assert!(warnings[0].message.contains(words), "{}", warnings[0]);
    }
}

#[test]
fn what_is_meant_gets_none() {
    for robot in [
        r#""start": {"heading": 6.3}, "goal": {"x": 90, "heading": "450 deg"}"#,
        r#""start": {"heading": 7.1234}, "goal": {"Heading": "90 rad"}"#,
        r#""limits": {"speed": null, "accel": [-1e9, 1e9], "turn_rate": [-1000, 10]}"#,
        r#""model": "bike", "limits": {"spin": [-20, "20 rad/s"]}"#,
        r#""constraints": ["heading <= 800 deg", "heading * speed <= 45"]"#,
        r#""limits": {}, "goal": null, "noise": {"heading": "45 deg"}"#,
        r#""model": "bike", "limits": null"#,
        r#""timed_limits": [{"from": 1.9, "limits": {"accel": [-5, 0.5]}}]"#,
    ] {
        assert_eq!(scene(robot).warnings(), [], "{robot}");
    }
    for example in examples() {
        assert_eq!(read(example.text).unwrap().warnings(), [], "{}", example.id);
    }
}

#[test]
fn a_warning_names_the_place_where_the_field_is_written_once() {
    let text = r#"{
        "types": {
            "small": {"model": "dubins", "radius": null, "limits": {"x": [-9, 9], "speed": [0, 1]}},
            "spare": {"model": "unicycle", "limits": {}},
            "sized": {"model": "dubins", "radius": 0.2}
        },
        "agents": [
            {"type": "small", "start": {"x": 0}},
            {"type": "small", "start": {"x": 1}},
            {"type": "small", "start": {"x": 2}, "limits": {"speed": [0, 2], "turn_rate": null}},
            {"type": "sized", "start": {"x": 3}, "radius": null},
            {"model": "unicycle", "start": {"x": 4}}
        ]
    }"#;
    let warnings = read(text).unwrap().warnings();
    let expected = [
        ("types.spare.limits", "If agents[4] is"),
        ("types.small.limits", "no limit on turn_rate."),
        ("types.small.radius", "default radius"),
        ("agents[2].limits", "no limit on x."),
    ];
    assert_eq!(fields(&warnings), expected.map(|it| it.0));
    for (warning, (_, words)) in warnings.iter().zip(expected) {
        assert!(warning.message.contains(words), "{warning}");
    }
}

#[test]
fn a_null_changes_neither_equality_nor_the_stored_file() {
    let (mut nulled, absent) = (scene(r#""radius": null"#), scene(""));
    assert_eq!(nulled, absent);
    assert_eq!(json!(nulled), json!(absent));
    nulled.agents[0].radius = Some(0.3);
    assert_eq!(nulled.warnings(), []);
}

#[test]
fn following_the_advice_on_degrees_gives_that_angle_and_no_warning() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..100 {
        let degrees = f64::from(random.i32(7..=720) * random.choice([-1, 1]).unwrap());
        let warnings = scene(&format!(r#""goal": {{"heading": {degrees}}}"#)).warnings();
        let advice = warnings[0].message.split('"').nth(1).unwrap();
        let mended = scene(&format!(r#""goal": {{"heading": "{advice}"}}"#));
        let heading = mended.agents[0].goal.as_ref().unwrap()["heading"];
        assert_eq!((heading, mended.warnings()), (degrees.to_radians(), vec![]));
    }
}
