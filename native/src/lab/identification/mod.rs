//! Learning a robot from how its poses answer its commands: first its wiring, then its response,
//! then bounds on all that the response leaves unexplained.

mod bounds;
mod fit;
mod recording;
mod response;
mod script;
mod wiring;

pub(crate) use recording::Recording;
pub(crate) use response::advance;
pub(crate) use script::{Move, script};
pub(crate) use wiring::miswiring;

use serde::Serialize;

use super::file::{Identified, Lab, Motor, RobotEntry};
use super::log::RunLog;

/// Plans ask for at most this many times what a robot has been seen to do.
const EXTRAPOLATION: f64 = 1.5;
/// Seconds of motion that are too few to learn from.
const BRIEFEST: f64 = 5.0;
/// Beyond these, something other than the motors is wrong.
const GAINS: [f64; 2] = [0.4, 2.5];
const MOST_SLIP: f64 = 1.0;
const MOST_SWAY: f64 = 0.3;
/// Seconds by which a computer and a network are late now and then, however well a delay is known.
const LEAST_TIMING: f64 = 0.007;
const LONGEST_LEAD: f64 = 2.0;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Finding {
    /// Of this format, in which `--json` prints it.
    pub version: u32,
    pub robot: String,
    pub lead: f64,
    pub model: Identified,
    /// The standard deviation of one pose's position and heading.
    pub scatter: [f64; 2],
    /// That a minute of driving exceeds a bound, if errors are normal and stay as they were.
    pub chance_per_minute: f64,
}

/// Fails with what is wrong with the robot or the recordings. A `model` that it has is refined.
pub(crate) fn identify(entry: &RobotEntry, recordings: &[Recording]) -> Result<Finding, String> {
    let name = &entry.name;
    let seconds: f64 = recordings.iter().map(Recording::duration).sum();
    if seconds < BRIEFEST {
        return Err(format!(
            "{name} was driven for {seconds:.1} s, and {BRIEFEST} s are needed. Give longer runs."
        ));
    }
    let fit = fit::fit(entry, recordings);
    let drive = entry.drive();
    let mut motors = leeway::scenario::Named::new();
    for (index, (channel, motor)) in drive
        .channels()
        .iter()
        .zip(&fit.response.motors)
        .enumerate()
    {
        let known = entry
            .model
            .as_ref()
            .and_then(|model| model.motors.get(channel.name()));
        if !(GAINS[0]..=GAINS[1]).contains(&motor.gain) {
            return Err(format!(
                "The {} of {name} was {:.2} times what was asked. Check the units of its poses and commands, and that nothing holds it.",
                channel.name(),
                motor.gain
            ));
        }
        let asked = recordings
            .iter()
            .map(|it| it.most(*channel))
            .fold(0.0, f64::max);
        let [low, high] = entry.range(channel.name()).unwrap_or_default();
        let most = (EXTRAPOLATION * asked)
            .max(known.map_or(0.0, |it| it.most))
            .min(high.max(-low));
        let widest_gap = fit.widest_gaps[index].max(known.map_or(0.0, |it| it.widest_gap));
        let motor = Motor {
            gain: rounded(motor.gain, 4),
            lag: rounded(motor.lag, 3).clamp(0.001, 10.0),
            timing: rounded_up(
                LEAST_TIMING.hypot(bounds::ESTIMATE_SIGMAS * fit.timing_error(index)),
            )
            .min(10.0),
            accel: rounded(motor.accel, 3).clamp(0.001, 1e4),
            widest_gap: rounded(widest_gap, 3).clamp(0.001, 1e4),
            most: rounded(most, 3).max(0.001),
        };
        motors.insert(channel.name().to_owned(), motor);
    }
    let bounds = bounds::bounds(entry, recordings, &fit);
    let is_sound = bounds.noise.iter().all(|(axis, stray)| {
        let most_slip = if axis == "heading" { 10.0 } else { MOST_SLIP };
        stray.slip <= most_slip
            && stray.steady.max(stray.spin).max(stray.change) <= 10.0
            && stray.sway <= MOST_SWAY
    });
    if !(is_sound && fit.response.delay <= LONGEST_LEAD && fit.response.veer.abs() <= 10.0) {
        return Err(format!(
            "The poses of {name} do not follow its commands as those of {} would. Check that no axis is mirrored, that its poses do not jump, and that nothing held or pushed it.",
            drive.words().0
        ));
    }
    Ok(Finding {
        version: Finding::VERSION,
        robot: name.clone(),
        lead: rounded(fit.response.delay.max(0.0), 3),
        model: Identified {
            jitter: rounded(Recording::jitter(recordings), 3),
            veer: rounded(fit.response.veer, 4),
            hover_offset: rounded(
                recordings
                    .iter()
                    .rev()
                    .find_map(Recording::hover_offset)
                    .unwrap_or_default(),
                3,
            )
            .clamp(-1.0, 1.0),
            least_speed: recordings
                .iter()
                .find_map(|it| it.least_speed)
                .map(rounded_up)
                .or(entry.model.as_ref().and_then(|it| it.least_speed)),
            sensor_error: bounds.sensor_error,
            motors,
            noise: bounds.noise,
        },
        scatter: fit.scatter,
        chance_per_minute: bounds.chance_per_minute,
    })
}

/// Measures again, from logs, each robot that they show driving for long enough.
pub(crate) fn refine(lab: &mut Lab, logs: &[RunLog]) -> Result<Vec<Finding>, String> {
    let mut findings = Vec::new();
    for entry in &lab.robots {
        let recordings: Vec<_> = logs
            .iter()
            .map(|log| Recording::of(entry, &log.records))
            .collect();
        if !entry.drive().channels().is_empty()
            && recordings.iter().map(Recording::duration).sum::<f64>() >= BRIEFEST
        {
            findings.push(identify(entry, &recordings)?);
        }
    }
    findings.iter().for_each(|finding| finding.enter(lab));
    match findings.is_empty() {
        true => Err(format!(
            "The logs show no robot of the lab driving for {BRIEFEST} s. Give longer runs of robots with the same names."
        )),
        false => Ok(findings),
    }
}

impl Finding {
    pub const VERSION: u32 = 1;

    pub fn enter(&self, lab: &mut Lab) {
        if let Some(index) = lab.robot(&self.robot) {
            (lab.robots[index].lead, lab.robots[index].model) =
                (self.lead, Some(self.model.clone()));
        }
    }
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let model = &self.model;
        writeln!(f, "{}", self.robot)?;
        writeln!(
            f,
            "  Delay: {:.0} ms, and up to {:.0} ms more",
            1e3 * self.lead,
            1e3 * model.jitter
        )?;
        for (
            name,
            Motor {
                gain, lag, most, ..
            },
        ) in &model.motors
        {
            writeln!(
                f,
                "  Motors, {name}: gain {gain:.3}, lag {:.0} ms; plans ask for up to {most}",
                1e3 * lag
            )?;
        }
        if let Some(speed) = model.least_speed {
            writeln!(
                f,
                "  Least speed: {speed} m/s; a lower one is sent as pulses"
            )?;
        }
        write!(
            f,
            "  Sensor: poses scatter by {:.1} mm",
            1e3 * self.scatter[0]
        )?;
        if model.sensor_error.contains_key("heading") {
            write!(f, " and {:.4} rad", self.scatter[1])?;
        }
        writeln!(
            f,
            "; a mean is within {:.1} mm",
            1e3 * model.sensor_error["position"]
        )?;
        for (axis, stray) in &model.noise {
            let unit = if axis == "heading" { "mrad" } else { "mm" };
            writeln!(
                f,
                "  Noise, {axis}: {:.1} {unit} a second, {:.0} {unit} a metre, and a sway of {:.1} {unit}",
                1e3 * stray.steady,
                1e3 * stray.slip,
                1e3 * stray.sway
            )?;
        }
        write!(
            f,
            "  A minute of driving exceeds these bounds with a chance of about {:.1}%, if errors are normal and stay as they were.",
            (100.0 * self.chance_per_minute).max(0.1)
        )
    }
}

fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals)
}

/// To three significant digits.
pub(crate) fn rounded_up(value: f64) -> f64 {
    if value <= 0.0 {
        return 0.0;
    }
    let scale = 10_f64.powi(2 - value.log10().floor() as i32);
    (value * scale).ceil() / scale
}
