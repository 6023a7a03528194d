//! Wheel slip, and the noise matrix that it stands for.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Agent, Formula, Model};

/// In m/s. A robot counts as never slower, which keeps its noise smooth through a standstill.
const CREEP: f64 = 1e-6;

/// The most that a ground robot slips for each metre that it drives; those left out are 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Slip {
    /// Metres along its heading.
    pub along: f64,
    /// Metres across its heading.
    pub across: f64,
    /// Radians of its heading.
    pub heading: f64,
}

impl Agent {
    /// Moves `slip` into `noise_matrix`. What it adds is positive semidefinite, so that it cannot
    /// cancel other noise, whichever way the robot faces or drives.
    pub(super) fn write_out_slip(&mut self, model: &Model, dt: f64) {
        let (Some(slip), Some(heading)) = (self.slip.take(), &model.heading) else {
            return;
        };
        let (east, north) = (&model.position[0], &model.position[1]);
        let driven = format!(
            "{dt:?} * sqrt({} + {CREEP:?}^2)",
            squared_speed(model, heading)
        );
        let (along, across) = (slip.along, slip.across);
        let [cos, sin] = ["cos", "sin"].map(|name| format!("{name}({heading})"));
        let axis = |first: &str, second: &str| {
            format!("({along:?} * {first}^2 + {across:?} * {second}^2)")
        };
        let skew = format!("({along:?} - {across:?}) * {cos} * {sin}");
        let entries = [
            (east, east, axis(&cos, &sin), along + across),
            (north, north, axis(&sin, &cos), along + across),
            (east, north, skew.clone(), along - across),
            (north, east, skew, along - across),
            (
                heading,
                heading,
                format!("{:?}", slip.heading),
                slip.heading,
            ),
        ];
        for (row, column, share, _) in entries.into_iter().filter(|entry| entry.3 != 0.0) {
            let column = model
                .states
                .iter()
                .position(|name| name == column)
                .unwrap_or(0);
            let cells = self
                .noise_matrix
                .get_or_insert_default()
                .entry(row.clone())
                .or_default();
            cells.resize(cells.len().max(column + 1), Formula::Number(0.0));
            cells[column] = Formula::Text(match &cells[column] {
                Formula::Number(0.0) => format!("{share} * {driven}"),
                Formula::Number(own) => format!("{share} * {driven} + ({own:?})"),
                Formula::Text(own) => format!("{share} * {driven} + ({own})"),
            });
        }
    }
}

/// The square of the speed over the ground, as an expression.
fn squared_speed(model: &Model, heading: &str) -> String {
    let [east, north] = [0, 1].map(|axis| &model.equations[&model.position[axis]]);
    let factor = |rate: &str, function: &str| {
        let rate = rate.replace(' ', "");
        let name = rate.strip_suffix(&format!("*{function}({heading})"))?;
        model
            .states
            .iter()
            .chain(&model.inputs)
            .find(|it| *it == name)
    };
    match factor(east, "cos") {
        // Intervals would not see that cos² and sin² add up to 1.
        Some(speed) if factor(north, "sin") == Some(speed) => format!("{speed}^2"),
        _ => format!("({east})^2 + ({north})^2"),
    }
}
