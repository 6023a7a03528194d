//! Solids, floor and ceiling, in a view that shows height.

use super::frame::round_values;
use super::legend::Keys;
use super::markup;
use super::view::Projection;
use super::world::times;
use crate::Scenario;
use crate::geometry::{Place, Point, cross, direction, dot, ground};
use crate::scenario::Obstacle;

const SOLID_OPACITY: f64 = 0.38;
const EDGE: &str = r##"stroke="#444" stroke-width="0.5" stroke-opacity="0.6""##;
const ARENA: &str = r##"stroke="#555" stroke-width="0.9""##;
const GRID: &str = r##"stroke="#ddd" stroke-width="0.6""##;
/// Towards the light.
const LIGHT: Place = [0.25, -0.5, 0.83];
/// Figure units between ticks, and from an edge to its numbers and its name.
const TICK_SPACING: f64 = 40.0;
const LABEL_OFFSETS: [f64; 2] = [13.0, 35.0];

pub struct Room<'a> {
    scenario: &'a Scenario,
    /// Low and high in x, y and z, of all that there is to see.
    pub bounds: [[f64; 2]; 3],
}

impl<'a> Room<'a> {
    /// That which holds the scene, and these balls.
    pub fn around(scenario: &'a Scenario, balls: impl Iterator<Item = (Place, f64)>) -> Self {
        let mut bounds = [[f64::INFINITY, f64::NEG_INFINITY]; 3];
        let mut hold = |axis: usize, at: f64, radius: f64| {
            if (at + radius).is_finite() {
                bounds[axis] = [
                    bounds[axis][0].min(at - radius),
                    bounds[axis][1].max(at + radius),
                ];
            }
        };
        balls.for_each(|(at, radius)| (0..3).for_each(|k| hold(k, at[k], radius)));
        for (at, radius) in super::world::extent(scenario) {
            (0..2).for_each(|k| hold(k, at[k], radius));
        }
        let heights = scenario.obstacles.iter().map(Obstacle::heights);
        let heights = heights.chain(scenario.arena.as_ref().and_then(|it| it.z));
        heights.flatten().for_each(|z| hold(2, z, 0.0));
        let bounds = bounds.map(|[low, high]| if low <= high { [low, high] } else { [0.0, 1.0] });
        Self { scenario, bounds }
    }

    pub fn corners(&self) -> impl Iterator<Item = Place> {
        (0..8).map(|corner| [0, 1, 2].map(|k| self.bounds[k][(corner >> k) & 1]))
    }

    /// The faces towards the viewer, each with how near it is. A solid stands where it first is, and a pillar is as high as the room.
    pub fn solids(&self, projection: &Projection, keys: &mut Keys) -> Vec<(f64, String)> {
        let movers: Vec<_> = self
            .scenario
            .movers
            .iter()
            .map(|it| Obstacle::circle(it.position, it.radius))
            .collect();
        let obstacles = self
            .scenario
            .obstacles
            .iter()
            .map(|it| (it, "obstacle", [150.0, 155.0, 165.0]));
        let mut drawn = Vec::new();
        for (obstacle, name, color) in
            obstacles.chain(movers.iter().map(|it| (it, "mover", [220.0, 80.0, 65.0])))
        {
            let Some(&time) = times(obstacle, self.scenario).first() else {
                continue;
            };
            let fill = |light: f64| {
                let [r, g, b] = color.map(|it: f64| (it * light) as u8);
                format!(r##"fill="#{r:02x}{g:02x}{b:02x}" fill-opacity="{SOLID_OPACITY}""##)
            };
            keys.add_patch(name, &fill(0.8));
            let edge = if obstacle.outline().1 > 0.0 { "" } else { EDGE };
            let faces = match obstacle.has_height() {
                true => obstacle.faces(),
                false => obstacle.clone().with_z(self.bounds[2]).faces(),
            };
            for mut face in faces {
                for corner in &mut face {
                    [corner[0], corner[1]] = obstacle.placed(ground(*corner), time);
                }
                let Some(normal) = normal_of(&face).filter(|&it| projection.nearness(it) > 1e-9)
                else {
                    continue;
                };
                let nearness = face.iter().map(|&it| projection.nearness(it)).sum::<f64>();
                let style = format!("{} {edge}", fill(0.7 + 0.35 * dot(normal, LIGHT)));
                let shape = markup::polygons([projection.place_all(&face)], &style);
                drawn.push((nearness / face.len() as f64, shape));
            }
        }
        drawn
    }

    /// The arena's edges. Those of one with no floor and ceiling are dashed where the room ends.
    pub fn arena(&self, projection: &Projection, keys: &mut Keys) -> String {
        let Some(arena) = &self.scenario.arena else {
            return String::new();
        };
        let bounds = [arena.x, arena.y, arena.z.unwrap_or(self.bounds[2])];
        let corner = |bits: usize| projection.place([0, 1, 2].map(|k| bounds[k][(bits >> k) & 1]));
        let edges = (0..8).flat_map(|bits| {
            (0..3)
                .filter(move |k| (bits >> k) & 1 == 0)
                .map(move |k| (bits, k))
        });

        let line = |(bits, axis): (usize, usize)| {
            let dashes = if axis < 2 && arena.z.is_none() {
                r#"stroke-dasharray="2 3""#
            } else {
                ""
            };
            markup::line([corner(bits), corner(bits | 1 << axis)], dashes)
        };
        keys.add_patch("arena", ARENA);
        markup::group(ARENA, &edges.map(line).collect::<String>())
    }

    /// For the oblique view: a grid on the floor, and numbers along three edges.
    pub fn axes(&self, projection: &Projection) -> String {
        let [[west, east], [south, north], [floor, _]] = self.bounds;
        // A point of each edge, the way in the figure to its numbers, and the grid's other end.
        let edges: [(char, Place, Point, Place); 3] = [
            (
                'x',
                [west, south, floor],
                [-0.85, 0.75],
                [west, north, floor],
            ),
            ('y', [east, south, floor], [0.6, 0.9], [west, south, floor]),
            ('z', [west, south, floor], [-1.1, 0.0], [west, north, floor]),
        ];
        let mut shapes = String::new();
        for (axis, (name, near, outwards, far)) in edges.into_iter().enumerate() {
            let [low, high] = self.bounds[axis];
            let at = |mut place: Place, value: f64| {
                place[axis] = value;
                projection.place(place)
            };
            let label = |value: f64, offset: f64, text: &str| {
                let [x, y] = at(near, value);
                markup::text(
                    [x + offset * outwards[0], y + offset * outwards[1] + 4.0],
                    "middle",
                    text,
                )
            };
            for (number, value) in
                round_values(low, high - low, TICK_SPACING / projection.frame.scale)
            {
                shapes += &markup::line([at(near, value), at(far, value)], GRID);
                shapes += &label(value, LABEL_OFFSETS[0], &number);
            }
            shapes += &markup::line([at(near, low), at(near, high)], EDGE);
            shapes += &label(
                low.midpoint(high),
                LABEL_OFFSETS[1],
                &markup::axis_name(name),
            );
        }
        shapes
    }
}

/// The outward unit normal of a face, unless it has no area.
fn normal_of(face: &[Place]) -> Option<Place> {
    let edges = face.iter().zip(face.iter().cycle().skip(1));
    let areas = edges.map(|(&a, &b)| cross(a, b));
    direction(areas.fold([0.0; 3], |sum, it| [0, 1, 2].map(|k| sum[k] + it[k])))
}
