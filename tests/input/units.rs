//! Numbers with units.

use std::f64::consts::PI;

use leeway::{Options, Scenario};
use serde_json::{Value, json};

use crate::{SCENARIO, assert_says, edited, read};

#[test]
fn a_unit_of_the_fields_dimension_reads_as_the_plain_number() {
    for (old, new) in [
        ("\"dt\": 0.25", "\"dt\": \"250 ms\""),
        ("\"dt\": 0.25", "\"dt\": \"0.25s\""),
        ("\"dt\": 0.25", "\"dt\": 2.5e−1"),
        ("[-4, 4]", "[−4, \"4e2 CM\"]"),
        ("[-4, 4]", "[\"–0.004 km\", \"4\u{a0}metres\"]"),
        ("0.125", "\"12.5 cm\""),
        ("[-1, 1]", "[\"−100 cm/s\", \"3.6 km/h\"]"),
        ("[null, 2]", "[null, \"120 rad / min\"]"),
        ("\"noise\": 0.001", "\"noise\": \"1 mm\""),
        ("\"north\": 0.001", "\"NORTH\": \"1000 µm\""),
        ("\"time\": 0.5", "\"time\": \"500 ms\""),
        ("{\"y\": 0.25}", "{\"y\": \"25 cm\"}"),
        ("\"drag\": 0.25", "\"drag\": \"250 g/s\""),
        ("[2.5, 1.25]", "[\"2.5 m\", \"1250 mm\"]"),
        ("\"max_distance\": 2", "\"max_distance\": \"2 m\""),
    ] {
        let clean = serde_json::from_str(SCENARIO).unwrap();
        assert_eq!(read(&edited(SCENARIO, old, new)), Ok(clean), "{new}");
    }
}

#[test]
fn a_unit_of_another_dimension_is_refused_on_its_line() {
    for (old, unit, field, words) in [
        ("0.25", "cm", "dt", "is a length, but this field is a time"),
        ("4,", "s", "steps", "takes no unit"),
        ("0.125", "m/s", "types.rover.radius", "Give it in m."),
        ("0.125", "in", "types.rover.radius", "does not know"),
        ("0.125", "nm", "types.rover.radius", "does not know"),
        ("-1,", "ms", "types.rover.limits.speed[0]", "a speed"),
        ("50", "m", "types.rover.cost.terminal", "takes no unit"),
        (
            "1.5707963267948966",
            "m",
            "agents[0].start.heading",
            "angle",
        ),
        ("0.01}", "s", "agents[1].start_error.facing", "an angle"),
        ("0.0005,", "kg", "agents[1].noise_matrix.north[0]", "length"),
        ("0.004", "deg", "noise_zones[0].peak", "a length"),
    ] {
        let number = old.trim_end_matches([',', '}']);
        let new = old.replace(number, &format!("\"{number} {unit}\""));
        let error = read(&edited(SCENARIO, old, &new)).unwrap_err();
        let line = SCENARIO[..SCENARIO.find(old).unwrap()].lines().count();
        assert_eq!((&*error.field, error.line), (field, Some(line as u32)));
        assert_says(&error, words);
    }
}

fn limited(model: &str, name: &str, high: &str) -> Result<f64, leeway::Error> {
    let cart = json!({
        "states": ["e", "n", "ve", "phi", "rod"],
        "inputs": ["ae", "vn", "omega", "winch"],
        "equations": {"e": "ve", "ve": "ae", "n": "vn * cos(phi)", "phi": "omega", "rod": "winch"},
        "position": ["e", "n"],
        "units": {"rod": "cm"}
    });
    let scenario = Scenario::from_value(json!({
        "models": {"cart": cart},
        "types": {"a.b": {"limits": {name: [null, high]}}},
        "agents": [{"type": "a.b", "model": model, "start": {}}]
    }))?;
    Ok(scenario.types[0].limits.as_ref().unwrap()[0][1].unwrap())
}

#[test]
fn dimensions_come_from_the_model() {
    for (model, name, right, number, wrong) in [
        ("unicycle", "accel", "30 cm/s²", 0.3, "30 cm/s"),
        ("unicycle", "turn_rate", "180 deg", PI, "1 m/s"),
        ("quadrotor", "thrust", "2 kg·m/s^2", 2.0, "2 kg"),
        ("quadrotor", "torque_x", "2 Nm", 2.0, "2 N"),
        ("cart", "ae", "3 m/s/s", 3.0, "3 m"),
        ("cart", "phi", "90°", PI / 2.0, "3 m"),
        ("cart", "omega", "90 deg/s", PI / 2.0, "3 s"),
        ("cart", "rod", "30", 30.0, "30 cm"),
        ("cart", "vn", "5 mm/s", 0.005, "5 mm/"),
    ] {
        assert_eq!(limited(model, name, right), Ok(number), "{right}");
        let error = limited(model, name, wrong).unwrap_err();
        assert_eq!(error.field, format!("types.a.b.limits.{name}[1]"));
    }
}

#[test]
fn other_formats_take_units_only_where_the_dimension_is_known() {
    let options = |value: Value| leeway::input::from_value::<Options>(value);
    let timed = options(json!({"time_limit": "2 min"}));
    assert_eq!(timed.unwrap().time_limit, Some(120.0));
    assert_says(&options(json!({"alpha": "5 cm"})).unwrap_err(), "no unit");
}
