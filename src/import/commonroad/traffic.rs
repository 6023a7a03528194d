//! A scene's obstacles: those that stand, those on a recorded way, and sets that they may occupy.

use roxmltree::Node;
use serde_json::{Value, json};

use super::xml::{Shape, all, child, fault, interval, shapes, steps};
use super::{Clock, written};
use crate::Error;
use crate::geometry::{Point, bearing_vector, convex, difference, length, shifted, turned};
use crate::import::shapes::{rectangle, tidy};

/// Where something is at one step.
pub(super) struct State {
    pub step: f64,
    pub at: Point,
    pub heading: f64,
    /// How far it may be from that: along and across its heading, and in radians.
    doubt: [f64; 3],
}

pub(super) fn state(node: Node) -> Result<State, Error> {
    let (places, [low, high]) = (
        shapes(child(node, "position")?)?,
        interval(node, "orientation")?.unwrap_or_default(),
    );
    let corners: Vec<_> = places.iter().flat_map(|it| it.0.clone()).collect();
    if corners.is_empty() {
        return Err(fault(node, "the position is neither a point nor a shape"));
    }
    let ([from, to], heading) = (convex::bounds(&corners), low.midpoint(high));
    let (at, radius) = (
        [0, 1].map(|k| from[k].midpoint(to[k])),
        places.iter().map(|it| it.1).fold(0.0, f64::max),
    );
    let doubt = |k: usize| {
        radius
            + corners
                .iter()
                .map(|&it| turned(difference(it, at), bearing_vector(-heading))[k].abs())
                .fold(0.0, f64::max)
    };
    let step = steps(node)?[0];
    Ok(State {
        step,
        at,
        heading,
        doubt: [doubt(0), doubt(1), high - heading],
    })
}

pub(super) fn obstacles(root: Node, clock: Clock) -> Result<Vec<Value>, Error> {
    let mut found = Vec::new();
    for node in root.children().filter(|it| {
        ["obstacle", "staticObstacle", "dynamicObstacle"].contains(&it.tag_name().name())
    }) {
        let stands = node.has_tag_name("staticObstacle")
            || all(node, "role").any(|it| it.text().map(str::trim) == Some("static"));
        let later = all(node, "trajectory").flat_map(|it| all(it, "state"));
        let mut states = [child(node, "initialState")?]
            .into_iter()
            .chain(later)
            .map(state)
            .collect::<Result<Vec<_>, _>>()?;
        states.sort_by(|a, b| a.step.total_cmp(&b.step));
        states.dedup_by(|a, b| a.step == b.step);
        let doubt = [0, 1, 2].map(|k| states.iter().map(|it| it.doubt[k]).fold(0.0, f64::max));
        for shape in shapes(child(node, "shape")?)? {
            found.push(on_its_way(
                grown(shape, doubt),
                &states,
                (!stands).then_some(clock),
            ));
        }
        for occupancy in all(node, "occupancySet").flat_map(|it| all(it, "occupancy")) {
            let span = steps(occupancy)?;
            for shape in shapes(child(occupancy, "shape")?)? {
                let obstacle = found.push_mut(written(&shape));
                [obstacle["from"], obstacle["until"]] = span.map(|step| clock.seconds(step).into());
            }
        }
    }
    Ok(found)
}

/// A shape that holds this one wherever it may be.
fn grown((corners, radius): Shape, [along, across, turn]: [f64; 3]) -> Shape {
    if [along, across, turn] == [0.0; 3] {
        return (corners, radius);
    }
    let [low, high] = convex::bounds(&corners);
    let reach = [0, 1].map(|k| low[k].abs().max(high[k].abs()));
    let swing = |k: usize| {
        if turn < 1.0 {
            reach[1 - k] * turn + reach[k] * turn * turn / 2.0
        } else {
            2.0 * length(reach)
        }
    };
    let room = [along + radius + swing(0), across + radius + swing(1)];
    (
        rectangle(difference(low, room), [0, 1].map(|k| high[k] + room[k])).into(),
        0.0,
    )
}

/// With no `clock`, it stays at its first state.
fn on_its_way((corners, radius): Shape, states: &[State], clock: Option<Clock>) -> Value {
    let Some(clock) = clock else {
        let (at, facing) = (states[0].at, bearing_vector(states[0].heading));
        let placed = |&it: &Point| shifted(at, 1.0, turned(it, facing));
        return written(&(corners.iter().map(placed).collect(), radius));
    };
    let (mut obstacle, mut turn) = (written(&(corners, radius)), states[0].heading);
    let keyframe = |it: &State| {
        turn += libm::remainder(it.heading - turn, std::f64::consts::TAU);
        json!({"time": clock.seconds(it.step), "offset": it.at.map(tidy), "turn": tidy(turn)})
    };
    obstacle["path"] = states
        .iter()
        .take(crate::limits::LIST + 1)
        .map(keyframe)
        .collect();
    [obstacle["from"], obstacle["until"]] =
        [0, states.len() - 1].map(|k| clock.seconds(states[k].step).into());
    obstacle
}
