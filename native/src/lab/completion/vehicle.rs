//! An identified robot as a planning model, with its limits, noise and sensors.

use std::f64::consts::SQRT_2;

use serde_json::{Map, Value, json};

use crate::lab::file::{Identified, Lab, Motor, RobotEntry, Stray};
use crate::lab::identification::{advance, rounded_up};
use crate::lab::kinematics::{Channel, Drive};

/// The most time constants in one step, beyond which Runge-Kutta misjudges a lag.
const STIFFEST: f64 = 1.5;
/// Metres above the floor that a flyer keeps.
const LOWEST_FLIGHT: f64 = 0.1;
/// Metres by which a flyer's own controller may miss the place where it hovers.
const HOVER_ERROR: f64 = 0.03;
/// Far above the default, so that robots end on their goals and not merely near them.
const TERMINAL_COST: f64 = 2000.0;
/// Feedback weights. A state's falls with its sensor's error, so that the controller does not chase it,
/// and an input's with its range. Firmer feedback leaves less to drive with, and thins the tube no more.
const FINEST: f64 = 0.004;
const POSITION_SCALE: f64 = 0.028;
const HEADING_SCALE: f64 = 0.1;
const LINEAR_INPUT_SCALE: f64 = 3.5;
const ANGULAR_INPUT_SCALE: f64 = 1.3;

/// What a scene settles for all its robots.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub lab: &'a Lab,
    pub dt: f64,
    /// How much larger than a box its bounds must be, for the scene's noise set to hold that box.
    pub stretch: f64,
}

/// A motor as the plan has it: a lag that is slow enough for the step, and a part that acts at once.
struct PlannedMotor {
    lag: f64,
    /// The share that lags, chosen to misjudge the real motor least.
    lagging: f64,
    /// The most that it may be behind its command, for the real motor to stay nearly linear.
    widest_gap: f64,
    /// The most that it misjudges the way made in a step, for each unit of gap.
    mismatch: f64,
}

impl PlannedMotor {
    fn new(motor: &Motor, most_accel: f64, dt: f64) -> Self {
        let lag = motor.lag.max(dt / STIFFEST);
        let widest_gap = motor
            .linear_range()
            .min(motor.widest_gap)
            .min(most_accel * lag)
            .min(2.0 * motor.gain * motor.most);
        // The real motor's shortfall in each step after a change of command, for each unit of it.
        let shortfalls = [1e-3, 1.0].map(|share| {
            let (gap, mut value) = (share * widest_gap, 0.0);
            [(); 40].map(|()| {
                let (next, mean) = advance(motor, value, gap / motor.gain, dt);
                value = next;
                (1.0 - mean / gap) * dt
            })
        });
        let left = (-dt / lag).exp();
        let mismatch = |lagging: f64| {
            let planned = || (0..).map(|step| lagging * lag * (1.0 - left) * left.powi(step));
            let pairs = shortfalls.iter().flat_map(|real| planned().zip(real));
            pairs
                .map(|(planned, real)| (planned - real).abs())
                .fold(0.0, f64::max)
        };
        let shares = (0..=100).map(|percent| f64::from(percent) / 100.0);
        let lagging = shares
            .min_by(|a, b| mismatch(*a).total_cmp(&mismatch(*b)))
            .unwrap_or(1.0);
        Self {
            lag,
            lagging,
            widest_gap,
            mismatch: mismatch(lagging),
        }
    }
}

pub(super) fn model_name(drive: Drive) -> &'static str {
    match drive {
        Drive::Omni => "lab_omni",
        Drive::Car { .. } => "lab_car",
        Drive::Flyer => "lab_flyer",
        _ => "lab_differential",
    }
}

fn pose_names(drive: Drive) -> [&'static str; 3] {
    [
        "x",
        "y",
        if drive == Drive::Flyer {
            "z"
        } else {
            "heading"
        },
    ]
}

/// The equations that all robots with this drive share.
pub(super) fn model(drive: Drive) -> Value {
    let inputs: Vec<_> = drive
        .channels()
        .iter()
        .map(|channel| channel.name())
        .collect();
    let (mut params, mut definitions, mut units) =
        (json!({}), json!({}), json!({"x": "m", "y": "m"}));
    let mut equations = match drive {
        Drive::Flyer => json!({"x": "true_vx", "y": "true_vy", "z": "true_vz"}),
        Drive::Omni => json!({
            "x": "true_speed * cos(heading) - true_leftward * sin(heading)",
            "y": "true_speed * sin(heading) + true_leftward * cos(heading)",
            "heading": "turning"}),
        _ => {
            json!({"x": "true_speed * cos(heading)", "y": "true_speed * sin(heading)", "heading": "turning"})
        }
    };
    let mut states: Vec<_> = pose_names(drive).map(String::from).into();
    for (channel, name) in drive.channels().iter().zip(&inputs) {
        let motor = format!("motor_{name}");
        for (parameter, usual) in [("gain", 1.0), ("lag", 0.2), ("lagging", 1.0)] {
            params[format!("{parameter}_{name}")] = usual.into();
        }
        definitions[format!("gap_{name}")] = format!("gain_{name} * {name} - {motor}").into();
        definitions[format!("true_{name}")] =
            format!("lagging_{name} * {motor} + (1 - lagging_{name}) * gain_{name} * {name}")
                .into();
        equations[&motor] = format!("gap_{name} / lag_{name}").into();
        let unit = match channel {
            Channel::TurnRate => "rad/s",
            Channel::Steering => "rad",
            _ => "m/s",
        };
        (units[name], units[&motor]) = (unit.into(), unit.into());
        states.push(motor);
    }
    let mut model = json!({"description": "A robot whose motors lag, as `leeway identify` describes it.", "states": states, "inputs": inputs});
    if drive == Drive::Flyer {
        model["position"] = json!(["x", "y", "z"]);
    } else {
        (model["position"], model["heading"], params["veer"]) =
            (json!(["x", "y"]), "heading".into(), 0.into());
        definitions["turning"] = "true_turn_rate + veer * true_speed".into();
    }
    if let Drive::Car { wheelbase } = drive {
        params["wheelbase"] = wheelbase.into();
        definitions["turning"] = "true_speed * (tan(true_steering) / wheelbase + veer)".into();
    }
    for (key, value) in [
        ("params", params),
        ("definitions", definitions),
        ("equations", equations),
        ("units", units),
    ] {
        model[key] = value;
    }
    model
}

/// The fields of the robot's agent, but for its name, start and goal.
pub(super) fn agent(entry: &RobotEntry, known: &Identified, setting: Setting) -> Value {
    let (drive, Setting { lab, dt, stretch }) = (entry.drive(), setting);
    let (mut params, mut limits, mut effort) = (json!({}), json!({}), json!({}));
    let (mut constraints, mut motors) = (Vec::new(), Vec::new());
    for &channel in drive.channels() {
        let (name, motor) = (channel.name(), known.motors[channel.name()]);
        let ramp = ["accel", "steering_rate"]
            .into_iter()
            .find(|ramp| Channel::ramped_by(ramp) == Some(channel));
        let most_accel = ramp
            .and_then(|ramp| entry.range(ramp))
            .map_or(f64::INFINITY, |[low, high]| high.min(-low));
        let planned = PlannedMotor::new(&motor, most_accel, dt);
        for (parameter, value) in [
            ("gain", motor.gain),
            ("lag", planned.lag),
            ("lagging", planned.lagging),
        ] {
            params[format!("{parameter}_{name}")] = value.into();
        }
        let [low, high] = entry.range(name).unwrap_or_default();
        limits[name] = json!([low.max(-motor.most), high.min(motor.most)]);
        if drive != Drive::Differential && planned.widest_gap < 2.0 * motor.gain * motor.most {
            let gap = (planned.widest_gap * 1e4).floor() / 1e4;
            constraints.extend([
                format!("gap_{name} <= {gap}"),
                format!("gap_{name} >= -{gap}"),
            ]);
        }
        let scale = if channel.is_angular() {
            ANGULAR_INPUT_SCALE
        } else {
            LINEAR_INPUT_SCALE
        };
        effort[name] = rounded_up((scale / motor.most).powi(2)).into();
        motors.push(planned);
    }
    match drive {
        Drive::Flyer => {
            limits["z"] = json!([
                LOWEST_FLIGHT,
                lab.area.ceiling.map(|top| top - entry.radius)
            ])
        }
        _ => params["veer"] = known.veer.into(),
    }
    if let Drive::Car { wheelbase } = drive {
        params["wheelbase"] = wheelbase.into();
    } else if drive == Drive::Differential {
        constraints.extend(wheel_constraints(entry, &motors));
    }
    // With both axes, the scene has an arena.
    for (axis, range, other) in [("x", lab.area.x, lab.area.y), ("y", lab.area.y, lab.area.x)] {
        if let (Some([low, high]), None) = (range, other) {
            limits[axis] = json!([low + entry.radius, high - entry.radius]);
        }
    }

    let window = Identified::window(dt);
    let [position_shift, heading_shift] = shifts(known, drive);
    let sways = known.noise.iter().filter(|(axis, _)| *axis != "heading");
    // Pulses put it ahead or behind by about half of one.
    let ripple = 0.5 * known.least_speed.unwrap_or(0.0) / lab.safety.command_rate;
    let position_sway = sways.map(|(_, stray)| stray.sway).fold(0.0, f64::max) + ripple;
    let error_of = |state: &str| match state {
        "heading" => known.sensor_error[state].hypot(heading_shift) + known.noise[state].sway,
        _ => known.sensor_error["position"].hypot(position_shift) + position_sway,
    };
    let by_state = |value: &dyn Fn(f64) -> f64| -> Value {
        let pairs = pose_names(drive)
            .map(|state| (state.to_owned(), rounded_up(value(error_of(state))).into()));
        Map::from_iter(pairs).into()
    };
    let mut weights = by_state(&|error| (POSITION_SCALE / error.max(FINEST)).powi(2));
    if drive != Drive::Flyer {
        weights["heading"] = rounded_up(HEADING_SCALE / error_of("heading").max(FINEST)).into();
    }
    let least_start_error = if entry.flies() { HOVER_ERROR } else { 0.0 };
    // A step's measurement is whole once the last pose of its window has come.
    let delay = ((window / 2.0 + known.jitter + entry.lead) / dt).ceil();
    let slowest = motors.iter().map(|motor| motor.lag).fold(0.0, f64::max);
    let mut agent = json!({
        "model": model_name(drive), "params": params, "limits": limits, "constraints": constraints,
        "noise": 0, "noise_matrix": noise_matrix(known, drive, &motors, setting),
        "measured": pose_names(drive),
        "measurement_error": by_state(&|error| stretch * error * (Identified::SPAN / window).sqrt()),
        "start_error": by_state(&|error| stretch * error.max(least_start_error)),
        "delay": delay as u64, "stop_time": rounded_up((delay + 1.0) * dt + 2.0 * slowest),
        "cost": {"terminal": TERMINAL_COST},
        "feedback": {"state": weights, "terminal": weights, "input": effort},
    });
    if let Some(height) = entry.height {
        agent["height"] = height.into();
    }
    match &entry.body {
        Some(body) => agent["body"] = json!(body),
        None => {
            agent["radius"] = rounded_up(
                entry.radius
                    + position_shift
                    + SQRT_2 * position_sway
                    + skew_allowance(known, drive, lab),
            )
            .into()
        }
    }
    agent
}

/// How far a misjudged timing can put the position and the heading from the model's. That does not add up
/// from step to step, and so counts as an error of the sensor.
fn shifts(known: &Identified, drive: Drive) -> [f64; 2] {
    let mut shifts = [0.0; 2];
    for &channel in drive.channels() {
        let motor = known.motors[channel.name()];
        let fastest = match (channel, drive) {
            (Channel::Steering, Drive::Car { wheelbase }) => {
                known.motors["speed"].most * motor.most / wheelbase
            }
            _ => motor.most,
        };
        let shift = &mut shifts[usize::from(channel.is_angular())];
        *shift = (motor.timing * fastest).hypot(*shift);
    }
    shifts
}

/// Each robot keeps the plan's time as its own poses tell it, and those are late by up to its lead.
fn skew_allowance(known: &Identified, drive: Drive, lab: &Lab) -> f64 {
    let fastest = drive
        .linear_channels()
        .map(|channel| known.motors[channel.name()].most)
        .fold(0.0, f64::hypot);
    fastest
        * lab
            .robots
            .iter()
            .map(|robot| robot.lead)
            .fold(0.0, f64::max)
        / 2.0
}

/// Driving and turning share the wheels: their top speed, which is the robot's, and their torque.
fn wheel_constraints(entry: &RobotEntry, motors: &[PlannedMotor]) -> Vec<String> {
    let half_axle = entry.axle.map_or(entry.radius, |axle| axle / 2.0);
    let [low, high] = entry.range("speed").unwrap_or_default();
    let [ahead, round] = [0, 1].map(|index| motors[index].widest_gap);
    let sums = [
        ("", half_axle, high.max(-low)),
        (
            "gap_",
            rounded_up(ahead / round),
            (ahead * 1e4).floor() / 1e4,
        ),
    ];
    let sides = [("+", "<= "), ("-", "<= "), ("+", ">= -"), ("-", ">= -")];
    let bounds = sums.map(|(of, lever, most)| {
        sides.map(|(side, bound)| format!("{of}speed {side} {lever} * {of}turn_rate {bound}{most}"))
    });
    bounds.concat()
}

/// A column for each axis. Its causes are independent, and so add as squares.
fn noise_matrix(
    known: &Identified,
    drive: Drive,
    motors: &[PlannedMotor],
    setting: Setting,
) -> Value {
    let Setting { dt, stretch, .. } = setting;
    let sizes = [0, 1, 2].map(|axis| {
        let Stray {
            steady,
            slip,
            spin,
            change,
            ..
        } = known.noise[Identified::axes(drive)[axis]];
        let mut terms: Vec<_> = drive
            .linear_channels()
            .map(|channel| (slip * dt, format!("true_{}", channel.name())))
            .collect();
        if drive != Drive::Flyer {
            // A robot that turns late drives on meanwhile, and so ends up to one side.
            let timing = known.motors[drive.channels()[drive.channels().len() - 1].name()].timing;
            let late = if axis == 1 {
                timing * known.motors["speed"].most
            } else {
                0.0
            };
            terms.push((spin.hypot(late) * dt, "turning".into()));
        }
        if let Some(motor) = drive.motor_of(axis) {
            let (channel, mut mismatch) = (drive.channels()[motor], motors[motor].mismatch);
            if let (Channel::Steering, Drive::Car { wheelbase }) = (channel, drive) {
                mismatch *= known.motors["speed"].most / wheelbase;
            }
            terms.push((change + mismatch, format!("gap_{}", channel.name())));
        }
        let terms = terms.iter().filter(|(factor, _)| *factor > 0.0);
        let squares: String = terms
            .map(|(factor, cause)| format!(" + ({} * {cause})^2", rounded_up(stretch * factor)))
            .collect();
        format!("sqrt({}^2{squares})", rounded_up(stretch * steady * dt))
    });
    let [first, second, third] = &sizes;
    match drive {
        Drive::Flyer => json!({"x": [first], "y": [0, second], "z": [0, 0, third]}),
        _ => json!({
            "x": [format!("cos(heading) * {first}"), format!("-sin(heading) * {second}")],
            "y": [format!("sin(heading) * {first}"), format!("cos(heading) * {second}")],
            "heading": [0, 0, third]}),
    }
}
