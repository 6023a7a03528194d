//! The arena, the noise zones and the obstacles.

use super::frame::Frame;
use super::legend::Keys;
use super::markup;
use crate::Scenario;
use crate::geometry::{Point, shifted};
use crate::scenario::Obstacle;

const ARENA: &str = r##"stroke="#555" stroke-width="1.6""##;
const OBSTACLE: &str = r##"fill="#8a8f98" stroke="#444" stroke-width="0.7""##;
const MOVED: &str = r##"stroke="#666" stroke-width="0.8" stroke-dasharray="3 2.5""##;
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
    for obstacle in &scenario.obstacles {
        let (points, radius) = rounded_outline(obstacle);
        for offset in route(obstacle, scenario) {
            discs.extend(
                points
                    .iter()
                    .map(|&point| (shifted(point, 1.0, offset), radius)),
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
        let route = route(obstacle, scenario);
        let (first, last) = (route[0], route[route.len() - 1]);
        shapes += &shape(obstacle, first, frame, OBSTACLE);
        keys.add_patch("obstacle", OBSTACLE);
        if route.iter().any(|&offset| offset != first) {
            let (points, _) = rounded_outline(obstacle);
            let mean =
                |axis: usize| points.iter().map(|p| p[axis]).sum::<f64>() / points.len() as f64;
            let middle = [mean(0), mean(1)];
            let trail = route
                .iter()
                .map(|&it| frame.place(shifted(middle, 1.0, it)));
            shapes += &markup::line(trail, MOVED);
            shapes += &shape(obstacle, last, frame, MOVED);
            keys.add_patch("obstacle at the end", MOVED);
        }
    }
    if let Some(arena) = &scenario.arena {
        let corner = |x: usize, y: usize| frame.place([arena.x[x], arena.y[y]]);
        shapes += &markup::rectangle(corner(0, 1), corner(1, 0), ARENA);
        keys.add_patch("arena", ARENA);
    }
    shapes
}

/// Corners, and the radius by which they are grown.
fn rounded_outline(obstacle: &Obstacle) -> (&[Point], f64) {
    match obstacle {
        Obstacle::Circle { center, radius, .. } => (std::slice::from_ref(center), *radius),
        Obstacle::Polygon { points, .. } => (points, 0.0),
    }
}

/// The obstacle's offsets at the plan's start, at each turn, and at the plan's end.
fn route(obstacle: &Obstacle, scenario: &Scenario) -> Vec<Point> {
    let end = scenario.steps as f64 * scenario.dt;
    let turns = obstacle.path().iter().map(|key| key.time.clamp(0.0, end));
    let times = [0.0].into_iter().chain(turns).chain([end]);
    times.map(|time| obstacle.offset(time)).collect()
}

fn shape(obstacle: &Obstacle, offset: Point, frame: &Frame, style: &str) -> String {
    let place = |&point: &Point| frame.place(shifted(point, 1.0, offset));
    match rounded_outline(obstacle) {
        ([center], radius) => markup::circle(place(center), radius * frame.scale, style),
        (corners, _) => markup::polygons([corners.iter().map(place)], style),
    }
}
