//! The arena, the noise zones and the obstacles.

use super::frame::Frame;
use super::legend::Keys;
use super::markup;
use crate::Scenario;
use crate::geometry::Point;
use crate::scenario::Obstacle;

const ARENA: &str = r##"stroke="#555" stroke-width="1.6""##;
const OBSTACLE: &str = r##"fill="#8a8f98" stroke="#444" stroke-width="0.7""##;
const APPEARING: &str = r##"fill="#8a8f98" fill-opacity="0.4" stroke="#444" stroke-width="0.7""##;
const SOLID: &str = r##"fill="#5f7896" fill-opacity="0.35" stroke="#3d5068" stroke-width="0.7""##;
const MOVED: &str = r##"stroke="#666" stroke-width="0.8" stroke-dasharray="3 2.5""##;
const MOVER: &str = r##"fill="#c0392b" fill-opacity="0.5" stroke="#c0392b" stroke-width="0.7""##;
const REACH: &str = r##"stroke="#c0392b" stroke-width="0.8" stroke-dasharray="3 2.5""##;
/// Rings of this, laid over each other, darken towards the zone's centre as its bell does.
const ZONE_RING: &str = r##"fill="#b8860b" fill-opacity="0.05""##;
const ZONE_RINGS: u32 = 8;

/// Discs that cover what there is to see.
pub fn extent(scenario: &Scenario) -> Vec<(Point, f64)> {
    let mut discs = Vec::new();
    if let Some(arena) = &scenario.arena {
        discs.extend([0, 1].map(|end| ([arena.x[end], arena.y[end]], 0.0)));
    }
    discs.extend(scenario.noise_zones.iter().map(|it| (it.center, it.sigma)));
    discs.extend(scenario.movers.iter().map(|it| (it.position, it.radius)));
    for obstacle in &scenario.obstacles {
        let (points, radius) = obstacle.outline();
        for time in times(obstacle, scenario) {
            discs.extend(
                points
                    .iter()
                    .map(|&point| (obstacle.placed(point, time), radius)),
            );
        }
    }
    discs
}

pub fn draw(scenario: &Scenario, frame: &Frame, keys: &mut Keys) -> String {
    let mut shapes = String::new();
    for zone in &scenario.noise_zones {
        for ring in 0..ZONE_RINGS {
            let level = (f64::from(ring) + 0.5) / f64::from(ZONE_RINGS);
            let radius = zone.sigma * (-2.0 * libm::log(level)).sqrt();
            shapes += &markup::circle(frame.place(zone.center), radius * frame.scale, ZONE_RING);
        }
        keys.add_patch("noise zone", r##"fill="#b8860b" fill-opacity="0.3""##);
    }
    for obstacle in &scenario.obstacles {
        let (times, points) = (times(obstacle, scenario), obstacle.outline().0);
        let [first, .., last] = times[..] else {
            continue;
        };
        let (name, style) = if first > 0.0 {
            ("obstacle that appears", APPEARING)
        } else if obstacle.has_height() {
            ("obstacle with a height", SOLID)
        } else {
            ("obstacle", OBSTACLE)
        };
        shapes += &shape(obstacle, first, frame, style);
        keys.add_patch(name, style);
        let pose = |time: f64| (obstacle.offset(time), obstacle.turn(time));
        if times.iter().any(|&time| pose(time) != pose(first)) {
            let middle = [0, 1]
                .map(|axis| points.iter().map(|p| p[axis]).sum::<f64>() / points.len() as f64);
            shapes += &markup::line(
                times
                    .iter()
                    .map(|&time| frame.place(obstacle.placed(middle, time))),
                MOVED,
            );
            shapes += &shape(obstacle, last, frame, MOVED);
            keys.add_patch("obstacle at the end", MOVED);
        }
    }
    let end = scenario.steps as f64 * scenario.dt;
    for mover in &scenario.movers {
        let reach = mover.tightest(end);
        shapes += &markup::circle(
            frame.place(mover.position),
            mover.radius * frame.scale,
            MOVER,
        );
        shapes += &markup::circle(
            frame.place(reach.centre(end)),
            (mover.radius + reach.radius(end)) * frame.scale,
            REACH,
        );
        keys.add_patch("mover", MOVER);
        keys.add_patch("its reach at the end", REACH);
    }
    if let Some(arena) = &scenario.arena {
        let corner = |x: usize, y: usize| frame.place([arena.x[x], arena.y[y]]);
        shapes += &markup::rectangle(corner(0, 1), corner(1, 0), ARENA);
        keys.add_patch("arena", ARENA);
    }
    shapes
}

/// The first and the last time of the plan at which an obstacle exists, and each keyframe's between them.
pub fn times(obstacle: &Obstacle, scenario: &Scenario) -> Vec<f64> {
    let [from, until] = obstacle.span();
    let (first, last) = (
        from.max(0.0),
        until.min(scenario.steps as f64 * scenario.dt),
    );
    let keys = obstacle
        .path()
        .iter()
        .map(|key| key.time)
        .filter(|time| (first..last).contains(time));
    [first]
        .into_iter()
        .chain(keys)
        .chain([last])
        .filter(|_| first <= last)
        .collect()
}

pub fn shape(obstacle: &Obstacle, time: f64, frame: &Frame, style: &str) -> String {
    let place = |&point: &Point| frame.place(obstacle.placed(point, time));
    let (corners, radius) = obstacle.outline();
    match (&corners[..], radius) {
        ([center], radius) => markup::circle(place(center), radius * frame.scale, style),
        (corners, _) => markup::polygons([corners.iter().map(place)], style),
    }
}
