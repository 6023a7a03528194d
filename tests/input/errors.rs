//! An error shows the line, the field and the cure.

use leeway::Scenario;

use crate::{SCENARIO, assert_says, edited, read};

/// Each row: text of the sample | what replaces it | the field | words of the error.
/// The error must be on the line of the edit.
const SLIPS: &str = r#"
"version": 1, | "version": 2, "novelty": 1, | version | newer than this Leeway
"dt": 0.25 | "dt": 0 | dt | from 1e-6
"dt": 0.25 | "dt": null | dt | Give a number
"dt": 0.25 | "dt": "0,25" | dt | decimals or thousands
"dt": 0.25 | "dt": 0,25 |  | decimals with a point
"dt": 0.25 | "dt": .25 |  | such as 0.5
"dt": 0.25 | "dt": 1e999 | dt | out of range
"dt": 0.25 | "dt": NaN |  | finite number
"dt": 0.25 | "dt": "nan" | dt | is not a number
"dt": 0.25 | "dt": "3 deg" | dt | is an angle
"dt": 0.25 | 'dt': 0.25 |  | straight double quotes
"dt": 0.25 | dt: 0.25 |  | key in double quotes
"dt": 0.25 | "dt": 0.25, "dt": 1 | dt | given twice
"dt": 0.25 | "dt": 0.25, /* "dt": 1 |  | not closed
"steps": 4 | "steps": 4.5 | steps | whole number
"steps": 4 | "steps": -4 | steps | too small
"steps": 4 | "steps": 1e30 | steps | too large
"steps": 4 | "steps": 0 | steps | at least 1
"box" | "cube" | noise_set | ball, box
false | False |  | true, false or null
[-4, 4] | [4, -4] | arena.x | [low, high]
[-4, 4] | [-4,5, 4] | arena.x | 3 entries, not 2
[-4, 4] | [,] |  | not valid JSON
"puck": { | "dubins": { | models.dubins | built-in
"facing"] | "t"] | models.puck.states[2] | reserved
"spin"] | "east"] | models.puck.inputs[1] | declared twice
"spin"] | "my spin"] | models.puck.inputs[1] | not a name
[0.99, 1.01] | [1.01, 0.99] | models.puck.params.gain | [low, high]
(1 + drag) | (1 + pace) | models.puck.definitions.pace | unknown name "pace"
cos(facing)", "north | cos(facnig)", "north | models.puck.equations.east | mean "facing"
, "facing": "spin"} | } | models.puck.equations | "facing" has no equation
"position": ["east", "north"] | "position": ["east"] | models.puck.position | two or three
"heading": "facing" | "heading": "east" | models.puck.heading | position already
"model": "dubins" | "model": "dubbins" | types.rover.model | mean "dubins"
"model": "dubins" | "model": "dubins", "type": "rover" | types.rover.type | cannot have a type
"radius": 0.125 | "Radius": -1 | types.rover.radius | from 0
"radius": 0.125 | "radius": 1, "RADIUS": 2 | types.rover.RADIUS | given twice
"limits": {"speed": [-1 | "limit": {"speed": [-1 | types.rover.limit | mean "limits"
"speed": [-1, 1] | "sped": [-1, 1] | types.rover.limits.sped | mean "speed"
"speed": [-1, 1] | "speed": [-1, 1], "speed": null | types.rover.limits.speed | given twice
"speed": [-1, 1] | "speed": [-1, 1], "Speed": null | types.rover.limits.Speed | given twice
"speed": [-1, 1] | "speed": 1 | types.rover.limits.speed | list of 2 numbers
"speed": [-1, 1] | "speed": [-1, 1e20] | types.rover.limits.speed | write null
"speed": [-1, 1] | "speed": [-1, Infinity] |  | write null
"noise": 0.001, | "noise": [1, 2, 3], | types.rover.noise | values by name
"noise": 0.001, | "noise": "-0.001", | types.rover.noise | from 0
"noise": 0.001, | "noise": "0.1 * sped", | types.rover.noise | unknown name "sped"
"effort": {"speed" | "effort": {"x" | types.rover.cost.effort.x | unknown input
"type": "rover" | "type": "rovers" | agents[0].type | mean "rover"
"name": "lead" | "name": "a\u001b[2J" | agents[0].name | control characters
"name": "puck" | "name": "lead" | agents[1].name | two robots
"goal": {"x" | "goal": {"z" | agents[0].goal.z | x, y, heading
"time": 0.5 | "time": 1.5 | agents[0].waypoints[0].time | after the last step
"from": 0.25, "until": 0.5 | "from": 0.3, "until": 0.4 | agents[0].timed_limits[0].until | no step
{"drag": 0.25} | {"mass": 0.25} | agents[1].params.mass | drag, gain
[0.0005, | [0, 0, 0.0005, | agents[1].noise_matrix.north | at most 3
"east": 0, "north": 0 | "east": 0.8 | agents[1].start | "lead" and "puck" overlap by 0.025 m
"east": 0, "north": 0 | "east": -1.5 | agents[1].start | obstacles[0] by 0.100 m
"east": 0, "north": 0 | "east": 2.5, "north": 0.95 | agents[1].start | obstacles[1] by 0.050 m
"east": 0, "north": 0 | "north": -2.95 | agents[1].start | 0.050 m over the edge
"start": {"east": 0, | "limits": {"east": [1, 2]}, "start": {"east": 0, | agents[1].start.east | below its limit of 1
"shape": "circle" | "shape": "box" | obstacles[0].shape | circle, polygon
"shape": "circle", |  | obstacles[0].shape | circle, polygon
"center": [-2 | "centre": [-2 | obstacles[0].centre | mean "center"
{"time": 1, | {"time": 0, | obstacles[0].path[1].time | order of time
[2.5, 1.25] | [2.5, 0] | obstacles[1].points | crosses
"sigma": 0.5 | "sigma": 0 | noise_zones[0].sigma | out of range
"leader": "lead" | "leader": "leader" | follow[0].leader | mean "lead"
"leader": "lead" | "leader": "puck" | follow[0].leader | itself
0.7853981633974483 | 45 | follow[0].half_angle | "45 deg"
b.east | b.x | pair_constraints[0].constraint | unknown name "b.x"
"power": 1 | "power": 3 | pair_costs.power | 1 or 2
"#;

#[test]
fn each_slip_is_reported_on_its_line() {
    for row in SLIPS.trim().lines() {
        let [old, new, field, words] = row.split(" | ").collect::<Vec<_>>()[..] else {
            panic!("not a row: {row}");
        };
        let line = SCENARIO[..SCENARIO.find(old).expect(row)]
            .matches('\n')
            .count() as u32
            + 1;
        for end in ["\n", "\r\n"] {
            let error = read(&edited(SCENARIO, old, new).replace('\n', end)).expect_err(row);
            assert_eq!(
                (&*error.field, error.line),
                (field, Some(line)),
                "{row}: {error}"
            );
            assert_says(&error, words);
        }
    }
}

#[test]
fn the_column_of_an_expression_error_is_the_character_at_fault() {
    let text = r#"{"agents": [{"name": "ä", "model": "dubins", "start": {}, "constraints": ["π + ? < 1"]}]}"#;
    let error = read(text).unwrap_err();
    assert_eq!(error.span, Some([4, 5]));
    assert_eq!(
        text.chars().nth(error.column.unwrap() as usize - 1),
        Some('?')
    );
}

#[test]
fn other_files_are_told_apart() {
    for (file, words) in [
        (&b""[..], "empty"),
        (b"// nothing\n", "empty"),
        (&SCENARIO.as_bytes()[..700], "cut off"),
        (b"{} {}", "follows the last bracket"),
        (b"{}", "no robots"),
        (b"[]", "values by name"),
        (b"agents:\n  - model: unicycle", "looks like YAML"),
        (b"# mine\r\n---\r\nagents: []", "looks like YAML"),
        (b"\xef\xbb\xbfname: a = b", "looks like YAML"),
        (b"- model: unicycle", "looks like YAML"),
        (b"name = \"a: b\"", "looks like TOML"),
        (b"\n[[agents]]\nmodel = 'dubins'", "looks like TOML"),
        (b"[types.rover]", "looks like TOML"),
        (b"[null]", "values by name"),
        (b"x,y\n1,2", "must be JSON, and begin with {"),
        (b"PK\x03\x04\0\0", "not text"),
        (
            br#"{"scenario": {}, "status": "certified"}"#,
            "this is a plan",
        ),
        (br#"{"agents": [{"start": {}}]}"#, "no model"),
        (br#"{"agents": [{"model": "dubins"}]}"#, "no start"),
        (
            br#"{"agents": [{"model": "quadrotor", "start": {}, "params": {"mass": 0}}]}"#,
            "params.mass",
        ),
    ] {
        assert_says(&Scenario::read(file).unwrap_err(), words);
    }
}
