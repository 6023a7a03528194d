//! Lengths and outlines, as every importer writes them.

use serde_json::{Value, json};

use crate::geometry::Point;

/// To a nanometre, so that 3 × 0.05 is written 0.15.
pub(super) fn tidy(metres: f64) -> f64 {
    (metres * 1e9).round() / 1e9 + 0.0
}

pub(super) fn polygon(corners: &[Point]) -> Value {
    json!({"shape": "polygon", "points": corners})
}

/// The corners of a box, counter-clockwise from its lowest.
pub(super) fn rectangle(low: Point, high: Point) -> [Point; 4] {
    [low, [high[0], low[1]], high, [low[0], high[1]]]
}
