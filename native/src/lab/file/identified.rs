//! What has been measured of a robot, and writing that into a lab file.

use leeway::Error;
use leeway::scenario::Named;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use toml_edit::{DocumentMut, InlineTable, Item, Table, TableLike};

use super::validate::within;
use super::{Lab, RobotEntry};
use crate::lab::kinematics::Drive;

/// A robot's response and its errors. Its delay is the entry's `lead`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Identified {
    /// The most seconds by which a pose comes later than the quickest.
    pub jitter: f64,
    /// Radians that it turns by itself for each metre driven.
    pub veer: f64,
    /// How far above its setpoint a flyer hovers. Its commands are lowered by this.
    #[serde(default)]
    pub hover_offset: f64,
    /// The least speed at which it was seen to move. A lower one is sent as pulses of this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub least_speed: Option<f64>,
    /// The most that the mean of a quarter second's poses is off: `position`, and on the ground
    /// `heading`.
    pub sensor_error: Named<f64>,
    /// For each number of a command.
    pub motors: Named<Motor>,
    /// What all that does not explain: `along`, `across` and `heading`, or a flyer's `x`, `y`, `z`.
    pub noise: Named<Stray>,
}

/// A first-order lag whose rate of change is limited.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Motor {
    /// What it settles at, over what it is asked for.
    pub gain: f64,
    /// Its time constant in seconds.
    pub lag: f64,
    /// The seconds by which delay and lag together may have been misjudged.
    pub timing: f64,
    /// The most that it changes in a second.
    pub accel: f64,
    /// The most that plans ask of it.
    pub most: f64,
    /// The most that it has been seen to be behind its command. Plans ask for no more.
    pub widest_gap: f64,
}

impl Motor {
    /// Seconds that a quick motor may spend at its limit. More is nimbler, and less linear.
    const LONGEST_RAMP: f64 = 0.1;

    /// The most that it may be behind its command, and still be nearly linear.
    pub fn linear_range(&self) -> f64 {
        self.accel * self.lag.max(Self::LONGEST_RAMP)
    }
}

/// Bounds on how far a robot strays from its model, in metres or radians.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stray {
    /// In each second.
    pub steady: f64,
    /// For each metre driven.
    pub slip: f64,
    /// For each radian turned.
    pub spin: f64,
    /// In a step, for each unit by which its motors are behind the command.
    pub change: f64,
    /// At any one time. This comes and goes, as an overshoot or a slow error of the poses does.
    pub sway: f64,
}

impl Identified {
    /// Seconds of poses in the mean that `sensor_error` is about.
    pub const SPAN: f64 = 0.25;

    /// The seconds round a step whose poses make its measurement.
    pub fn window(dt: f64) -> f64 {
        dt.min(Self::SPAN)
    }

    pub fn axes(drive: Drive) -> [&'static str; 3] {
        match drive {
            Drive::Flyer => ["x", "y", "z"],
            _ => ["along", "across", "heading"],
        }
    }

    pub fn sensors(drive: Drive) -> &'static [&'static str] {
        match drive {
            Drive::Flyer => &["position"],
            _ => &["position", "heading"],
        }
    }

    pub(super) fn validate(&self, drive: Drive, field: &str) -> Result<(), Error> {
        let channels: Vec<_> = drive.channels().iter().map(|it| it.name()).collect();
        let sets: [(_, Vec<_>, &[&str]); 3] = [
            (
                "sensor_error",
                self.sensor_error.keys().collect(),
                Self::sensors(drive),
            ),
            ("motors", self.motors.keys().collect(), &channels),
            ("noise", self.noise.keys().collect(), &Self::axes(drive)),
        ];
        for (name, given, needed) in sets {
            if given.is_empty()
                || given.len() != needed.len()
                || given.iter().any(|key| !needed.contains(&key.as_str()))
            {
                let message = format!("this does not describe {}", drive.words().0);
                return Err(Error::new(
                    format!("{field}.{name}"),
                    message,
                    "Remove the model, and run `leeway identify` again.",
                ));
            }
        }
        let check = |name: String, value, range| within(format!("{field}.{name}"), value, range);
        check("jitter".into(), self.jitter, [0.0, 5.0])?;
        check("hover_offset".into(), self.hover_offset, [-1.0, 1.0])?;
        check(
            "least_speed".into(),
            self.least_speed.unwrap_or(0.0),
            [0.0, 10.0],
        )?;
        check("veer".into(), self.veer, [-10.0, 10.0])?;
        for (name, error) in &self.sensor_error {
            check(format!("sensor_error.{name}"), *error, [1e-6, 10.0])?;
        }
        for (name, motor) in &self.motors {
            check(format!("motors.{name}.gain"), motor.gain, [0.1, 10.0])?;
            check(format!("motors.{name}.lag"), motor.lag, [0.001, 10.0])?;
            check(format!("motors.{name}.timing"), motor.timing, [0.0, 10.0])?;
            check(format!("motors.{name}.accel"), motor.accel, [0.001, 1e4])?;
            check(
                format!("motors.{name}.widest_gap"),
                motor.widest_gap,
                [0.001, 1e4],
            )?;
            check(format!("motors.{name}.most"), motor.most, [0.001, 1e3])?;
        }
        for (name, stray) in &self.noise {
            check(format!("noise.{name}.steady"), stray.steady, [1e-6, 10.0])?;
            for (part, value) in [
                ("slip", stray.slip),
                ("spin", stray.spin),
                ("change", stray.change),
                ("sway", stray.sway),
            ] {
                check(format!("noise.{name}.{part}"), value, [0.0, 10.0])?;
            }
        }
        Ok(())
    }
}

/// The lab file `original` with the `lead` and `model` of `lab`'s robots. Comments stay.
pub(crate) fn with_models(original: &[u8], lab: &Lab) -> Result<String, Error> {
    let text = super::read::plain_text(original)?;
    let mut document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| {
        Error::new(
            "",
            format!("not valid TOML: {}", error.message()),
            "Correct the lab file.",
        )
    })?;
    let robots = document
        .iter_mut()
        .find(|(key, _)| key.eq_ignore_ascii_case("robots"));
    let tables: Vec<&mut dyn TableLike> = match robots.map(|(_, item)| item) {
        Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|it| it as _).collect(),
        Some(Item::Value(toml_edit::Value::Array(items))) => items
            .iter_mut()
            .filter_map(|it| Some(it.as_inline_table_mut()? as _))
            .collect(),
        _ => Vec::new(),
    };
    for (table, entry) in tables.into_iter().zip(&lab.robots) {
        enter(table, entry);
    }
    let text = document.to_string();
    // What is written must open.
    Lab::read(text.as_bytes()).map(|_| text)
}

fn enter(table: &mut dyn TableLike, entry: &RobotEntry) {
    let Some(model) = &entry.model else { return };
    let keys: Vec<_> = table.iter().map(|(key, _)| key.to_owned()).collect();
    for key in keys
        .iter()
        .filter(|key| ["lead", "model"].contains(&key.to_lowercase().as_str()))
    {
        table.remove(key);
    }
    table.insert("lead", toml_edit::value(entry.lead));
    let mut section = Table::new();
    for (key, value) in serde_json::json!(model).as_object().into_iter().flatten() {
        let mut value = toml(value);
        // A line for each motor and each axis.
        if let Some(lines) = value
            .as_inline_table_mut()
            .filter(|_| key != "sensor_error")
        {
            lines.set_dotted(true);
        }
        section.insert(key, value.into());
    }
    table.insert("model", section.into());
}

fn toml(value: &Value) -> toml_edit::Value {
    match value.as_object() {
        Some(fields) => fields
            .iter()
            .map(|(key, value)| (key.as_str(), toml(value)))
            .collect::<InlineTable>()
            .into(),
        None => value.as_f64().unwrap_or_default().into(),
    }
}
