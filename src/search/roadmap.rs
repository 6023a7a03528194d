//! The places where a disc or a ball may be, and the moves between them: a grid as fine as the body is
//! large, whose points are pushed off the walls so that a narrow door or window has some in its middle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::layout::Layout;
use super::walls::{Storey, Walls};
use crate::geometry::{Place, between, distance, shifted};
use crate::halt::Halt;
use crate::parallel;
use crate::problem::Problem;
use crate::tuning::roadmap::{CLIPPING, SPACE_CLIPPING, TIGHT_PRICE};
use crate::tuning::work::NODE;

/// To half of the neighbours; the other half undo these. The first four stay in a layer.
const MOVES: [[isize; 3]; 13] = [
    [1, 0, 0],
    [1, 1, 0],
    [0, 1, 0],
    [-1, 1, 0],
    [0, 0, 1],
    [1, 0, 1],
    [1, 1, 1],
    [0, 1, 1],
    [-1, 1, 1],
    [-1, 0, 1],
    [-1, -1, 1],
    [0, -1, 1],
    [1, -1, 1],
];
const LEVEL_MOVES: usize = 4;

/// Times that a move which clips a corner may be halved.
const BENDS: usize = 2;

pub(super) struct Roadmap<'a> {
    pub layout: Layout,
    pub walls: Walls<'a>,
    pub halt: &'a Halt,
    size: [usize; 3],
    /// To each neighbour: in cells, and in the numbers of nodes.
    moves: Vec<([isize; 3], isize)>,
    places: Vec<Option<Place>>,
    /// Of each place's moves, in metres and with the price of tightness; infinite where blocked.
    costs: Vec<f32>,
}

impl<'a> Roadmap<'a> {
    pub fn new(problem: &'a Problem, layout: Layout) -> Self {
        let Layout { extent, cell, .. } = layout;
        let size = extent.map(|[low, high]| ((high - low) / cell).ceil() as usize + 1);
        let half = &MOVES[..if size[2] > 1 {
            MOVES.len()
        } else {
            LEVEL_MOVES
        }];
        let (rows, owner) = (
            size[1] * size[2],
            layout.owner.map(|it| &problem.robots[it]),
        );
        (problem.meter).add(NODE * (size[0] * rows * half.len() / LEVEL_MOVES) as u64);
        let moves = (half.iter().copied()).chain(half.iter().map(|it| it.map(|cells| -cells)));
        let stride = |[x, y, z]: [isize; 3]| x + size[0] as isize * (y + size[1] as isize * z);
        let mut map = Self {
            layout,
            walls: Walls::new(problem, layout.storey, owner, layout.reach),
            halt: &problem.halt,
            size,
            moves: moves.map(|it| (it, stride(it))).collect(),
            places: Vec::new(),
            costs: Vec::new(),
        };
        let nodes = |row: usize| row * size[0]..(row + 1) * size[0];
        let settle = |node: usize| {
            let cells = map.cells(node);
            map.settle(
                [0, 1, 2].map(|k| extent[k][0] + cells[k] as f64 * cell),
                cell,
            )
        };
        let settled = parallel::map(rows, |row| match map.halt.is_overdue() {
            true => vec![None; size[0]],
            false => nodes(row).map(settle).collect(),
        })
        .concat();
        map.places = settled.iter().map(|it| it.map(|(at, _)| at)).collect();

        let onward = |node: usize, cells: [usize; 3], k: usize| {
            let ((a, gap), (b, _)) = settled[node].zip(settled[map.neighbour(node, cells, k)?])?;
            match gap > layout.comfortable + distance(a, b) {
                true => Some(layout.length(a, b)),
                false => map.cost(a, b, layout.needed),
            }
        };
        let (count, mut costs) = (map.moves.len(), Vec::new());
        costs.resize(count * settled.len(), f32::INFINITY);
        let mut by_row: Vec<_> = costs.chunks_mut(count * size[0]).enumerate().collect();
        parallel::map_mut(&mut by_row, |(row, costs)| {
            let is_due = !map.halt.is_overdue();
            for (node, costs) in nodes(*row).zip(costs.chunks_mut(count)).filter(|_| is_due) {
                let cells = map.cells(node);
                for (k, slot) in costs[..half.len()].iter_mut().enumerate() {
                    *slot = onward(node, cells, k).map_or(f32::INFINITY, |it| it as f32);
                }
            }
        });
        for node in 0..settled.len() {
            for (k, (_, stride)) in map.moves[..half.len()].iter().enumerate() {
                let cost = costs[node * count + k];
                if cost.is_finite() {
                    costs[node.wrapping_add_signed(*stride) * count + half.len() + k] = cost;
                }
            }
        }
        map.costs = costs;
        map
    }

    /// The point within half a `cell` that is clear of the walls, and its gap.
    fn settle(&self, mut point: Place, cell: f64) -> Option<(Place, f64)> {
        let Layout {
            needed,
            comfortable,
            bounds,
            ..
        } = self.layout;
        let inside = |point: Place| [0, 1, 2].map(|k| point[k].max(bounds[k][0]).min(bounds[k][1]));
        if distance(point, inside(point)) > 0.75 * cell {
            return None;
        }
        point = inside(point);
        let mut nearest = self.walls.nearest(point, point);
        let (mut best, mut stride) = ((point, nearest.gap), 0.3 * cell);
        // A door pushes it across in one direction, and a window in two.
        let directions = 1 + usize::from(self.layout.storey == Storey::Space);
        while nearest.gap < comfortable
            && nearest.gap + 2.0 * stride > needed
            && stride > 0.005 * cell
        {
            for _ in 0..directions {
                let push = stride.min(1.001 * (comfortable - nearest.gap).max(0.0) + 1e-9);
                point = inside(shifted(point, push, nearest.normal));
                nearest = self.walls.nearest(point, point);
                if nearest.gap > best.1 {
                    best = (point, nearest.gap);
                }
            }
            stride *= 0.5;
        }
        (best.1 >= needed).then_some(best)
    }

    /// That of a straight move. It may clip a corner, if there is room to go round that.
    pub fn cost(&self, a: Place, b: Place, needed: f64) -> Option<f64> {
        let gap = self.walls.nearest(a, b).gap;
        let tightness = (1.0 - gap / self.layout.comfortable).max(0.0);
        self.can_bend(([a, b], gap), needed, BENDS)
            .then(|| self.layout.length(a, b) * (1.0 + TIGHT_PRICE * tightness))
    }

    /// Whether a move with this `gap` has the `needed` room once it is halved and pushed aside so many times.
    fn can_bend(&self, ([a, b], gap): ([Place; 2], f64), needed: f64, bends: usize) -> bool {
        let clipping = if self.layout.storey == Storey::Space {
            SPACE_CLIPPING
        } else {
            CLIPPING
        };
        if gap >= needed || bends == 0 || gap < (1.0 - clipping) * needed {
            // That is the sag of a chord on the circle round a corner.
            let sag = distance(a, b).powi(2) / (8.0 * needed);
            return gap >= needed || (bends == 0 && gap + sag >= needed);
        }
        let middle = self.settle(between(a, b, 0.5), 0.5 * distance(a, b));
        middle.is_some_and(|(at, _)| {
            [[a, at], [at, b]].into_iter().all(|[from, to]| {
                let gap = self.walls.nearest(from, to).gap;
                self.can_bend(([from, to], gap), needed, bends - 1)
            })
        })
    }

    fn cells(&self, node: usize) -> [usize; 3] {
        let row = node / self.size[0];
        [node % self.size[0], row % self.size[1], row / self.size[1]]
    }

    /// By move `k`, from a node that has these `cells`.
    fn neighbour(&self, node: usize, cells: [usize; 3], k: usize) -> Option<usize> {
        let (step, stride) = self.moves[k];
        (0..3)
            .all(|axis| cells[axis].wrapping_add_signed(step[axis]) < self.size[axis])
            .then(|| node.wrapping_add_signed(stride))
    }

    pub fn place(&self, node: usize) -> Place {
        self.places[node].unwrap_or_default()
    }

    /// The neighbours that can be reached, and what that costs.
    #[inline(always)]
    pub fn moves(&self, node: usize) -> impl Iterator<Item = (usize, f32)> {
        let moves = self
            .moves
            .iter()
            .zip(&self.costs[node * self.moves.len()..]);
        (moves.filter(|(_, cost)| cost.is_finite()))
            .map(move |((_, stride), &cost)| (node.wrapping_add_signed(*stride), cost))
    }

    /// The nodes round a place.
    pub fn around(&self, place: Place) -> impl Iterator<Item = usize> {
        let Layout { extent, cell, .. } = self.layout;
        let cells = [0, 1, 2]
            .map(|k| (((place[k] - extent[k][0]) / cell + 0.5) as usize).min(self.size[k] - 1));
        let middle = cells[0] + self.size[0] * (cells[1] + self.size[1] * cells[2]);
        let neighbours =
            (0..self.moves.len()).filter_map(move |k| self.neighbour(middle, cells, k));
        let nodes = [middle].into_iter().chain(neighbours);
        nodes.filter(|&node| self.places[node].is_some())
    }

    /// The nodes that a start or goal is joined to, and what that costs. It may be near a wall.
    pub fn links(&self, place: Place) -> Vec<(usize, f32)> {
        let place = self.layout.onto(place);
        let needed = self.layout.needed.min(self.walls.gap(place) - 1e-9);
        let link = |node| Some((node, self.cost(place, self.place(node), needed)? as f32));
        self.around(place).filter_map(link).collect()
    }

    /// The least of some `distances` to a place, by the nodes round it.
    pub fn distance_to(&self, distances: &[f32], place: Place) -> f64 {
        let place = self.layout.onto(place);
        let by_node =
            |node: usize| f64::from(distances[node]) + self.layout.length(place, self.place(node));
        self.around(place)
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
