//! A shaped body along its path.

use super::frame::Frame;
use super::markup;
use crate::export::Robot;
use crate::geometry::{Point, bearing_vector, shifted, turned};

/// A convex polygon in the world, and the radius by which it is grown.
pub struct Piece {
    pub corners: Vec<Point>,
    pub radius: f64,
}

/// The pieces of a robot's body at each step of its `path`; none for a disc.
pub(in crate::export) fn along(robot: &Robot, path: &[Point]) -> Vec<Vec<Piece>> {
    let column = |name: &str| robot.column(name);
    let heading = robot.model.heading.as_deref().and_then(column);
    let Some(body) = &robot.agent.body else {
        return Vec::new();
    };
    let parts: Vec<_> = body
        .iter()
        .map(|part| (part.convex(), part.joint().and_then(column)))
        .collect();
    let placed = |(state, &centre): (&Vec<f64>, &Point)| {
        let pieces = parts.iter().flat_map(|((outlines, radius), joint)| {
            let facing = bearing_vector(heading.iter().chain(joint).map(|&k| state[k]).sum());
            let place = move |&corner: &Point| shifted(centre, 1.0, turned(corner, facing));
            outlines.iter().map(move |corners| Piece {
                corners: corners.iter().map(place).collect(),
                radius: *radius,
            })
        });
        pieces.collect()
    };
    robot.plan.states.iter().zip(path).map(placed).collect()
}

pub fn draw(pieces: &[Piece], frame: &Frame, style: &str) -> String {
    let shape = |piece: &Piece| match piece.corners[..] {
        [centre] => markup::circle(frame.place(centre), piece.radius * frame.scale, style),
        _ => markup::polygons([frame.place_all(&piece.corners)], style),
    };
    pieces.iter().map(shape).collect()
}
