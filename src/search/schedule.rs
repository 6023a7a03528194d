//! Courses that keep out of one another's way, for scenes in which robots must take turns. The
//! robots choose in order of priority, each by dynamic programming over a grid in space and time.

use super::course::{Course, margin};
use super::route::Floor;
use super::track::at_rest;
use crate::geometry::{between, distance, ground, squared_distance};
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::{
    DAWDLING, MEETING, MOST_CELLS_ACROSS, MOST_LAYERS, NEAR_WALL, ON_A_START, SPEED_SHARE,
};

type Point = [f64; 2];

/// Reschedules the `courses` of the robots in `order`, which have one.
pub(super) fn take_turns(problem: &Problem, order: &[usize], courses: &mut [Course]) {
    for (rank, &index) in order.iter().enumerate() {
        let robot = &problem.robots[index];
        if robot.waypoints.is_empty() {
            let grid = Grid::new(problem, robot, &courses[index]);
            courses[index] = grid.plan(courses, &order[..rank], &order[rank + 1..]);
        }
    }
}

struct Grid<'a> {
    problem: &'a Problem,
    robot: &'a Robot,
    floor: Floor<'a>,
    corner: Point,
    cell: f64,
    /// Cells along east and north; the outermost are never entered.
    size: [usize; 2],
    layers: usize,
}

impl<'a> Grid<'a> {
    fn new(problem: &'a Problem, robot: &'a Robot, course: &Course) -> Self {
        let floor = Floor::new(problem, robot, margin(problem, robot));
        let way: f64 = course.windows(2).map(|leg| distance(leg[0], leg[1])).sum();
        let border = 0.4 * way + 8.0 * floor.clearance + 1e-3;
        let spans = [0, 1].map(|axis| {
            let along = || course.iter().map(|place| place[axis]);
            let [low, high] = [
                along().fold(f64::MAX, f64::min),
                along().fold(f64::MIN, f64::max),
            ];
            let [least, most] = floor.bounds[axis];
            [
                (low - border).max(least).min(low),
                (high + border).min(most).max(high),
            ]
        });
        let widest = (spans[0][1] - spans[0][0]).max(spans[1][1] - spans[1][0]);
        let cell = (widest / MOST_CELLS_ACROSS)
            .max(0.5 * robot.radius)
            .max(1e-6);
        let range = (SPEED_SHARE * top_speed(problem, robot) * problem.dt * problem.steps as f64)
            .max(1.3 * way);
        Self {
            problem,
            robot,
            corner: spans.map(|span| span[0] - cell),
            size: spans.map(|span| ((span[1] - span[0]) / cell) as usize + 4),
            layers: (range / cell).clamp(1.0, MOST_LAYERS) as usize,
            cell,
            floor,
        }
    }

    fn centre(&self, index: usize) -> Point {
        let cells = [index % self.size[0], index / self.size[0]];
        [0, 1].map(|axis| self.corner[axis] + cells[axis] as f64 * self.cell)
    }

    fn coordinate(&self, axis: usize, value: f64) -> usize {
        (((value - self.corner[axis]) / self.cell + 0.5) as usize).clamp(1, self.size[axis] - 2)
    }

    fn index(&self, [x, y]: Point) -> usize {
        self.coordinate(1, y) * self.size[0] + self.coordinate(0, x)
    }

    /// Raises the price of the cells in a disc, most at its middle.
    fn mark(&self, prices: &mut [f32], centre: Point, radius: f64, price: f32) {
        let span = |axis| {
            self.coordinate(axis, centre[axis] - radius)
                ..=self.coordinate(axis, centre[axis] + radius)
        };
        for index in span(1).flat_map(|y| span(0).map(move |x| y * self.size[0] + x)) {
            let depth = 1.0 - squared_distance(self.centre(index), centre) / (radius * radius);
            prices[index] += price * depth.max(0.0) as f32;
        }
    }

    /// What each cell costs at any time.
    fn lasting_prices(&self, goal: Point) -> Vec<f32> {
        let price = |index: usize| {
            let centre = self.centre(index);
            let near = |room: f64| !self.floor.is_clear(centre, centre, room);
            let wall = match near(self.floor.clearance + self.cell) {
                false => 0.0,
                true if near(self.robot.radius - 0.25 * self.cell) => 100.0 * MEETING,
                true if near(self.floor.clearance) => 3.0 * NEAR_WALL,
                true => NEAR_WALL,
            };
            wall + if index == self.index(goal) {
                0.0
            } else {
                DAWDLING
            }
        };
        (0..self.size[0] * self.size[1]).map(price).collect()
    }

    /// How far to keep from another robot's centre, if they can meet at all.
    fn spacing(&self, other: &Robot) -> Option<f64> {
        let room = self.floor.clearance + other.radius + margin(self.problem, other);
        let heights = [self.robot, other].map(|robot| robot.system.place(&robot.start)[2]);
        let apart =
            self.problem.spatial(self.robot, other) && (heights[0] - heights[1]).abs() > room;
        (!apart).then_some(1.3 * room + self.cell)
    }

    /// The cheapest course among the robots that chose `earlier`, which leaves the starts of the
    /// `later` ones alone where it can.
    fn plan(&self, courses: &[Course], earlier: &[usize], later: &[usize]) -> Course {
        let (problem, own) = (self.problem, &courses[self.robot.index]);
        let (start, goal) = (ground(own[0]), ground(own[problem.steps]));
        let spaced = |robots: &[usize]| -> Vec<(&Course, f64)> {
            let entry =
                |&other: &usize| Some((&courses[other], self.spacing(&problem.robots[other])?));
            robots.iter().filter_map(entry).collect()
        };
        let mut lasting = self.lasting_prices(goal);
        for (course, spacing) in spaced(later) {
            self.mark(&mut lasting, ground(course[0]), spacing, ON_A_START);
        }
        let earlier = spaced(earlier);
        let mut costs = vec![vec![f32::INFINITY; lasting.len()]];
        costs[0][self.index(start)] = 0.0;
        for layer in 1..=self.layers {
            let t = layer * problem.steps / self.layers;
            let mut prices = lasting.clone();
            for &(course, spacing) in &earlier {
                self.mark(&mut prices, ground(course[t]), spacing, MEETING);
            }
            for part in problem.parts.iter().filter(|part| part.moves()) {
                let shift = part.relative([0.0; 2], t);
                let centre = [0, 1].map(|axis| part.centre[axis] - shift[axis]);
                self.mark(
                    &mut prices,
                    centre,
                    part.extent + 1.5 * self.floor.clearance,
                    MEETING,
                );
            }
            costs.push(self.spread(&costs[layer - 1], &prices));
        }

        let last = &costs[self.layers];
        let total = |index: usize| {
            f64::from(last[index]) + 20.0 * distance(self.centre(index), goal) / self.cell
        };
        let mut at = (0..last.len())
            .min_by(|&a, &b| total(a).total_cmp(&total(b)))
            .unwrap_or(0);
        let mut trail = vec![if at == self.index(goal) {
            goal
        } else {
            self.centre(at)
        }];
        for before in costs[1..self.layers].iter().rev() {
            let cost = |&(from, length): &(usize, f32)| before[from] + length;
            at = self
                .neighbours(at)
                .into_iter()
                .min_by(|a, b| cost(a).total_cmp(&cost(b)))
                .map_or(at, |n| n.0);
            trail.push(self.centre(at));
        }
        trail.push(start);
        trail.reverse();
        resample(trail, own)
    }

    /// A cell and those round it, with the length of the move.
    fn neighbours(&self, at: usize) -> [(usize, f32); 9] {
        let (below, above, slant) = (
            at - self.size[0],
            at + self.size[0],
            std::f32::consts::SQRT_2,
        );
        [
            (at, 0.0),
            (at - 1, 1.0),
            (at + 1, 1.0),
            (below, 1.0),
            (above, 1.0),
            (below - 1, slant),
            (below + 1, slant),
            (above - 1, slant),
            (above + 1, slant),
        ]
    }

    /// The least cost of being in each cell one layer later.
    fn spread(&self, before: &[f32], prices: &[f32]) -> Vec<f32> {
        let mut after = vec![f32::INFINITY; before.len()];
        let count = self.size[0] - 2;
        for first in (1..self.size[1] - 1).map(|y| y * self.size[0] + 1) {
            for (from, length) in self.neighbours(first) {
                let cells = after[first..][..count]
                    .iter_mut()
                    .zip(&before[from..])
                    .zip(&prices[first..]);
                for ((slot, cost), price) in cells {
                    let offer = cost + length + price;
                    *slot = if offer < *slot { offer } else { *slot };
                }
            }
        }
        after
    }
}

/// A trail of cells with its corners rounded, at the steps and heights of `like`.
fn resample(mut trail: Vec<Point>, like: &Course) -> Course {
    for _ in 0..4 {
        let rough = trail.clone();
        for (slot, near) in trail[1..].iter_mut().zip(rough.windows(3)) {
            *slot = between(near[1], between(near[0], near[2], 0.5), 0.5);
        }
    }
    let layers = trail.len() - 1;
    let at = |(t, place): (usize, &[f64; 3])| {
        let layer = (t * layers) as f64 / (like.len() - 1) as f64;
        let [x, y] = between(
            trail[layer as usize],
            trail[layers.min(layer as usize + 1)],
            layer.fract(),
        );
        [x, y, place[2]]
    };
    like.iter().enumerate().map(at).collect()
}

/// The fastest that the robot moves with any one state or input at its limit.
fn top_speed(problem: &Problem, robot: &Robot) -> f64 {
    let (system, rest) = (&robot.system, at_rest(problem, robot));
    let mut runner = system.step.runner();
    let mut fastest = 0.0_f64;
    for limit in robot
        .limits
        .iter()
        .filter(|limit| !system.position.contains(&limit.component))
    {
        for bound in limit.bounds.into_iter().filter(|bound| bound.is_finite()) {
            let mut stage = rest.stage(0).to_vec();
            stage[limit.component] = bound;
            system.run(&mut runner, 0, &stage);
            let next = [0, 1].map(|axis| *runner.output(system.position[axis]));
            fastest = fastest.max(distance(next, ground(system.place(&stage))) / problem.dt);
        }
    }
    if fastest > 0.0 {
        fastest
    } else {
        f64::INFINITY
    }
}
