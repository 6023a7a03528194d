//! The places where a disc may stand, and the moves between them: a grid as fine as the disc is
//! large, whose points are pushed off the walls so that a narrow door has some along its middle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::walls::{Extent, Walls};
use crate::geometry::{Point, between, distance, shifted};
use crate::halt::Halt;
use crate::parallel;
use crate::problem::Problem;
use crate::tuning::roadmap::{CLIPPING, TIGHT_PRICE};
use crate::tuning::work::NODE;

/// To the eight neighbours; the last four undo the first.
const MOVES: [[isize; 2]; 8] = [
    [1, 0],
    [1, 1],
    [0, 1],
    [-1, 1],
    [-1, 0],
    [-1, -1],
    [0, -1],
    [1, -1],
];

const BENDS: usize = 2;

/// What a roadmap is made for. Robots with equal ones share it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Layout {
    /// Its low corner is a grid point.
    pub extent: Extent,
    pub cell: f64,
    /// The least distance from the centre to a wall, and the least that is comfortable.
    pub needed: f64,
    pub comfortable: f64,
    /// Where the centre may be.
    pub bounds: Extent,
    /// How far from the walls distances must be known.
    pub reach: f64,
    /// A robot whose lane and own constraints count as walls.
    pub owner: Option<usize>,
}

impl Layout {
    /// Whether a point is on the map, or a move or so from its edge.
    pub fn reaches(&self, point: Point) -> bool {
        let within = |(value, [low, high]): (f64, [f64; 2])| {
            (low - self.reach..=high + self.reach).contains(&value)
        };
        point.into_iter().zip(self.extent).all(within)
    }
}

pub(super) struct Roadmap<'a> {
    pub layout: Layout,
    pub walls: Walls<'a>,
    pub halt: &'a Halt,
    size: [usize; 2],
    places: Vec<Option<Point>>,
    /// Of each place's moves, in metres and with the price of tightness; infinite where blocked.
    costs: Vec<[f32; 8]>,
}

impl<'a> Roadmap<'a> {
    pub fn new(problem: &'a Problem, layout: Layout) -> Self {
        let Layout {
            extent,
            cell,
            reach,
            ..
        } = layout;
        let size = extent.map(|[low, high]| ((high - low) / cell).ceil() as usize + 1);
        problem.meter.add(NODE * (size[0] * size[1]) as u64);
        let mut map = Self {
            layout,
            walls: Walls::new(problem, layout.owner.map(|it| &problem.robots[it]), reach),
            halt: &problem.halt,
            size,
            places: Vec::new(),
            costs: Vec::new(),
        };
        let row = |y: usize| {
            if map.halt.is_overdue() {
                return vec![None; size[0]];
            }
            (0..size[0])
                .map(|x| {
                    map.settle(
                        [
                            extent[0][0] + x as f64 * cell,
                            extent[1][0] + y as f64 * cell,
                        ],
                        cell,
                    )
                })
                .collect::<Vec<_>>()
        };
        let settled = parallel::map(size[1], row).concat();
        map.places = settled
            .iter()
            .map(|it| it.map(|(point, _)| point))
            .collect();

        let onward = |node: usize, k: usize| {
            let ((a, gap), (b, _)) = settled[node].zip(settled[map.neighbour(node, MOVES[k])?])?;
            let length = distance(a, b);
            if gap > layout.comfortable + length {
                Some(length)
            } else {
                map.cost(a, b, layout.needed)
            }
        };
        let moves =
            |node| [0, 1, 2, 3].map(|k| onward(node, k).map_or(f32::INFINITY, |cost| cost as f32));
        let halves = parallel::map(size[1], |y| {
            if map.halt.is_overdue() {
                return vec![[f32::INFINITY; 4]; size[0]];
            }
            (y * size[0]..(y + 1) * size[0])
                .map(moves)
                .collect::<Vec<_>>()
        })
        .concat();
        let cost = |node: usize, k: usize| match k {
            ..4 => halves[node][k],
            _ => map
                .neighbour(node, MOVES[k])
                .map_or(f32::INFINITY, |from| halves[from][k - 4]),
        };
        map.costs = (0..halves.len())
            .map(|node| std::array::from_fn(|k| cost(node, k)))
            .collect();
        map
    }

    /// The point within half a `cell` that is clear of the walls, and its gap.
    fn settle(&self, mut point: Point, cell: f64) -> Option<(Point, f64)> {
        let Layout {
            needed,
            comfortable,
            bounds,
            ..
        } = self.layout;
        let inside =
            |point: Point| [0, 1].map(|axis| point[axis].max(bounds[axis][0]).min(bounds[axis][1]));
        if distance(point, inside(point)) > 0.75 * cell {
            return None;
        }
        point = inside(point);
        let mut nearest = self.walls.nearest(point, point);
        let (mut best, mut stride) = ((point, nearest.gap), 0.3 * cell);
        while nearest.gap < comfortable
            && nearest.gap + 2.0 * stride > needed
            && stride > 0.005 * cell
        {
            point = inside(shifted(
                point,
                stride.min(1.001 * (comfortable - nearest.gap) + 1e-9),
                nearest.normal,
            ));
            nearest = self.walls.nearest(point, point);
            if nearest.gap > best.1 {
                best = (point, nearest.gap);
            }
            stride *= 0.5;
        }
        (best.1 >= needed).then_some(best)
    }

    /// That of a straight move. It may clip a corner, if there is room to go round that.
    pub fn cost(&self, a: Point, b: Point, needed: f64) -> Option<f64> {
        let nearest = self.walls.nearest(a, b);
        let tightness = (1.0 - nearest.gap / self.layout.comfortable).max(0.0);
        let passable = nearest.gap >= needed || self.can_bend([a, b], needed, BENDS);
        passable.then(|| distance(a, b) * (1.0 + TIGHT_PRICE * tightness))
    }

    /// Whether a move has the `needed` room once it is halved and pushed aside so many times.
    fn can_bend(&self, [a, b]: [Point; 2], needed: f64, bends: usize) -> bool {
        let gap = self.walls.nearest(a, b).gap;
        if gap >= needed || bends == 0 || gap < (1.0 - CLIPPING) * needed {
            // That is the sag of a chord on the circle round a corner.
            let sag = distance(a, b).powi(2) / (8.0 * needed);
            return gap >= needed || (bends == 0 && gap + sag >= needed);
        }
        let middle = self.settle(between(a, b, 0.5), 0.5 * distance(a, b));
        middle.is_some_and(|(at, _)| {
            [[a, at], [at, b]]
                .into_iter()
                .all(|half| self.can_bend(half, needed, bends - 1))
        })
    }

    fn neighbour(&self, node: usize, [east, north]: [isize; 2]) -> Option<usize> {
        let x = (node % self.size[0])
            .checked_add_signed(east)
            .filter(|&x| x < self.size[0])?;
        let y = (node / self.size[0])
            .checked_add_signed(north)
            .filter(|&y| y < self.size[1])?;
        Some(y * self.size[0] + x)
    }

    pub fn place(&self, node: usize) -> Point {
        self.places[node].unwrap_or_default()
    }

    /// The neighbours that can be driven to, and what that costs.
    pub fn moves(&self, node: usize) -> impl Iterator<Item = (usize, f32)> {
        let stride = self.size[0] as isize;
        let moves = MOVES
            .iter()
            .zip(self.costs[node])
            .filter(|(_, cost)| cost.is_finite());
        moves.map(move |([east, north], cost)| {
            (node.wrapping_add_signed(north * stride + east), cost)
        })
    }

    /// The nodes round a point.
    pub fn around(&self, point: Point) -> impl Iterator<Item = usize> {
        let Layout { extent, cell, .. } = self.layout;
        let index = |axis: usize| {
            (((point[axis] - extent[axis][0]) / cell + 0.5) as usize).min(self.size[axis] - 1)
        };
        let middle = index(1) * self.size[0] + index(0);
        let nodes = [[0, 0]]
            .into_iter()
            .chain(MOVES)
            .filter_map(move |step| self.neighbour(middle, step));
        nodes.filter(|&node| self.places[node].is_some())
    }

    /// The nodes that a start or goal is joined to, and what that costs. It may be near a wall.
    pub fn links(&self, point: Point) -> Vec<(usize, f32)> {
        let needed = self.layout.needed.min(self.walls.gap(point) - 1e-9);
        let link = |node| Some((node, self.cost(point, self.place(node), needed)? as f32));
        self.around(point).filter_map(link).collect()
    }

    /// The least of some `distances` to a point, by the nodes round it.
    pub fn distance_to(&self, distances: &[f32], point: Point) -> f64 {
        let by_node = |node: usize| f64::from(distances[node]) + distance(point, self.place(node));
        self.around(point)
            .map(by_node)
            .fold(f64::INFINITY, f64::min)
    }

    /// The least cost from each node to some `links`, by Dijkstra's algorithm.
    pub fn distances(&self, links: &[(usize, f32)]) -> Vec<f32> {
        let mut distances = vec![f32::INFINITY; self.places.len()];
        let mut open = BinaryHeap::new();
        let offer = |open: &mut BinaryHeap<_>, slot: &mut f32, node: usize, cost: f32| {
            if cost < *slot {
                *slot = cost;
                // Floats that are not negative are in the order of their bits.
                open.push(Reverse(u64::from(cost.to_bits()) << 32 | node as u64));
            }
        };
        links
            .iter()
            .for_each(|&(node, cost)| offer(&mut open, &mut distances[node], node, cost));
        while let Some(Reverse(entry)) = open.pop() {
            let (node, cost) = (entry as u32 as usize, f32::from_bits((entry >> 32) as u32));
            if cost == distances[node] {
                self.moves(node).for_each(|(next, more)| {
                    offer(&mut open, &mut distances[next], next, cost + more)
                });
            }
        }
        distances
    }
}
