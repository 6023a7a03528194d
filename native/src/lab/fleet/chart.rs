//! The map as a grid: how far each place is from a wall, and how long the way is from one place to another.
//! It guides choices, and no proof rests on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use leeway::Scenario;
use leeway::scenario::Obstacle;

use crate::lab::geometry::{apart, is_between, off_segment, sides};
use crate::lab::orders::Point;

/// Metres, unless that would make too many cells.
const CELL: f64 = 0.05;
const MOST_CELLS: f64 = 4e5;
/// Ways are found on every so many cells.
const STRIDE: usize = 2;
/// The metres of floor round the obstacles of a scene with no edges.
const APRON: f64 = 3.0;

pub(super) struct Chart {
    origin: Point,
    cell: f64,
    size: [usize; 2],
    clearances: Vec<f32>,
    is_walled: bool,
    /// No clearance is told beyond this.
    ample: f64,
}

/// The metres from everywhere to one place.
pub(super) struct Distances {
    to: Point,
    metres: Vec<f32>,
}

fn extent(points: impl Iterator<Item = Point> + Clone, margin: f64) -> [[f64; 2]; 2] {
    [0, 1].map(|axis| {
        let values = || points.clone().map(|it| it[axis]);
        [
            values().reduce(f64::min).unwrap_or(0.0) - margin,
            values().reduce(f64::max).unwrap_or(0.0) + margin,
        ]
    })
}

impl Chart {
    /// For robots of at most this `height`.
    pub fn new(floor: &Scenario, height: f64, ample: f64) -> Self {
        let outlines: Vec<_> = floor
            .obstacles
            .iter()
            .filter(|it| is_between(it, [0.0, height]))
            .map(Obstacle::outline)
            .collect();
        let margin = outlines
            .iter()
            .map(|it| it.1 + ample + APRON)
            .fold(0.0, f64::max);
        let [x, y] = floor.arena.as_ref().map_or_else(
            || extent(outlines.iter().flat_map(|it| it.0.iter().copied()), margin),
            |it| [it.x, it.y],
        );
        let spans = [x[1] - x[0], y[1] - y[0]];
        let cell = CELL
            .max((spans[0] * spans[1] / MOST_CELLS).sqrt())
            .max(spans[0].max(spans[1]) / 1e4);
        let size = spans.map(|it| (it / cell).ceil() as usize + 1);
        let mut chart = Self {
            origin: [x[0], y[0]],
            cell,
            size,
            clearances: vec![ample as f32; size[0] * size[1]],
            is_walled: floor.arena.is_some(),
            ample,
        };
        if chart.is_walled {
            chart.lower([x, y], |[east, north]| {
                (east - x[0])
                    .min(x[1] - east)
                    .min(north - y[0])
                    .min(y[1] - north)
            });
        }
        for (corners, radius) in &outlines {
            chart.add_obstacle(corners, *radius);
        }
        chart
    }

    fn add_obstacle(&mut self, corners: &[Point], radius: f64) {
        for (from, to) in sides(corners) {
            self.lower(extent([from, to].into_iter(), radius + self.ample), |at| {
                off_segment(at, from, to) - radius
            });
        }
        for row in self.lines(1, extent(corners.iter().copied(), 0.0)[1]) {
            let north = self.point([0, row])[1];
            let mut crossings: Vec<_> = sides(corners)
                .filter(|(from, to)| (from[1] > north) != (to[1] > north))
                .map(|(from, to)| {
                    from[0] + (to[0] - from[0]) * (north - from[1]) / (to[1] - from[1])
                })
                .collect();
            crossings.sort_by(f64::total_cmp);
            for inside in crossings.chunks_exact(2) {
                let columns = self.lines(0, [inside[0], inside[1]]);
                self.clearances[row * self.size[0]..][columns].fill(0.0);
            }
        }
    }

    /// The columns or rows within a span.
    fn lines(&self, axis: usize, span: [f64; 2]) -> Range<usize> {
        let [low, high] = span.map(|it| {
            (((it - self.origin[axis]) / self.cell).ceil() as usize).min(self.size[axis])
        });
        low..high.max(low)
    }

    fn point(&self, node: [usize; 2]) -> Point {
        [0, 1].map(|axis| self.origin[axis] + self.cell * node[axis] as f64)
    }

    fn lower(&mut self, [x, y]: [[f64; 2]; 2], clearance: impl Fn(Point) -> f64) {
        for row in self.lines(1, [y[0], y[1] + self.cell]) {
            for column in self.lines(0, [x[0], x[1] + self.cell]) {
                let value = clearance(self.point([column, row])).max(0.0) as f32;
                let known = &mut self.clearances[row * self.size[0] + column];
                *known = known.min(value);
            }
        }
    }

    /// In cells from the origin, if that is on the grid.
    fn locate(&self, at: Point) -> Option<Point> {
        let cells = [0, 1].map(|axis| (at[axis] - self.origin[axis]) / self.cell);
        (0..2)
            .all(|axis| (0.0..(self.size[axis] - 1) as f64).contains(&cells[axis]))
            .then_some(cells)
    }

    pub fn clearance(&self, at: Point) -> f64 {
        let Some([x, y]) = self.locate(at) else {
            return if self.is_walled { 0.0 } else { self.ample };
        };
        let along = |row: usize| {
            let pair = &self.clearances[row * self.size[0] + x as usize..];
            f64::from(pair[0]) * (1.0 - x.fract()) + f64::from(pair[1]) * x.fract()
        };
        along(y as usize) * (1.0 - y.fract()) + along(y as usize + 1) * y.fract()
    }

    /// The nodes of the coarser grid within so many of one, each with its index.
    fn around(&self, node: [usize; 2], reach: usize) -> impl Iterator<Item = ([usize; 2], usize)> {
        let size = self.size.map(|it| it.div_ceil(STRIDE));
        let [columns, rows] = [0, 1]
            .map(|axis| node[axis].saturating_sub(reach)..size[axis].min(node[axis] + reach + 1));
        rows.flat_map(move |row| {
            columns
                .clone()
                .map(move |column| ([column, row], row * size[0] + column))
        })
    }

    fn near(&self, at: Point) -> Option<impl Iterator<Item = ([usize; 2], usize, f64)>> {
        let nodes = self.around(self.locate(at)?.map(|it| it as usize / STRIDE), 2);
        Some(nodes.map(move |(node, index)| {
            (
                node,
                index,
                apart(at, self.point(node.map(|it| it * STRIDE))),
            )
        }))
    }

    /// For a disc of this `radius`, by Dijkstra's method.
    pub fn distances(&self, to: Point, radius: f64) -> Distances {
        let Some(seeds) = self.near(to) else {
            return Distances {
                to,
                metres: Vec::new(),
            };
        };
        let mut metres =
            vec![f32::INFINITY; self.size.map(|it| it.div_ceil(STRIDE)).iter().product()];
        let fits = |[column, row]: [usize; 2]| {
            f64::from(self.clearances[STRIDE * (row * self.size[0] + column)]) >= radius
        };
        // The bits of positive numbers are in their order.
        let mut open: BinaryHeap<_> = seeds
            .filter(|it| fits(it.0))
            .map(|(node, _, way)| Reverse(((way as f32).to_bits(), node)))
            .collect();
        let side = (STRIDE as f64 * self.cell) as f32;
        while let Some(Reverse((way, node))) = open.pop() {
            for (next, index) in self.around(node, 1).filter(|it| fits(it.0)) {
                let axes = usize::from(next[0] != node[0]) + usize::from(next[1] != node[1]);
                let way = f32::from_bits(way) + side * [0.0, 1.0, std::f32::consts::SQRT_2][axes];
                if way < metres[index] {
                    metres[index] = way;
                    open.push(Reverse((way.to_bits(), next)));
                }
            }
        }
        Distances { to, metres }
    }

    /// Infinite if there is no way.
    pub fn way(&self, from: Point, distances: &Distances) -> f64 {
        match self.near(from).filter(|_| !distances.metres.is_empty()) {
            Some(nodes) => nodes
                .map(|(_, index, way)| way + f64::from(distances.metres[index]))
                .fold(f64::INFINITY, f64::min),
            None => apart(from, distances.to),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn clearances_and_ways_are_those_of_the_geometry() {
        let floor = json!({"arena": {"x": [0, 10], "y": [0, 6]}, "agents": [], "obstacles": [
            {"shape": "polygon", "points": [[4, 0], [6, 0], [6, 5], [4, 5]]}, {"shape": "circle", "center": [8, 3], "radius": 0.5},
            {"shape": "circle", "center": [2, 3], "radius": 0.5, "z": [0.7, 0.8]}]});
        let chart = Chart::new(&Scenario::from_value(floor).unwrap(), 0.5, 0.8);
        for (at, clearance) in [
            ([5.0, 2.0], 0.0),
            ([3.67, 2.0], 0.33),
            ([8.0, 3.9], 0.4),
            ([0.12, 3.0], 0.12),
            ([2.0, 3.0], 0.8),
            ([-1.0, 3.0], 0.0),
        ] {
            assert!((chart.clearance(at) - clearance).abs() < 0.005, "{at:?}");
        }
        let way = |radius| chart.way([3.0, 1.0], &chart.distances([7.0, 1.0], radius));
        // Up to the gap, through it, and down again; a grid's ways are up to 8% longer.
        assert!((10.5..11.7).contains(&way(0.2)), "{}", way(0.2));
        assert_eq!(way(0.55), f64::INFINITY);
    }
}
