//! The roadmap that a robot needs: how far it extends, how fine it is, and how much room it leaves.

use std::sync::Arc;

use super::itinerary;
use super::primitives::stride;
use super::profile::Profile;
use super::walls::{Extent, Storey, constraints_on_place, heights};
use crate::geometry::{Place, Point, difference, distance, length, raised};
use crate::problem::{Problem, Robot};
use crate::tuning::roadmap::{CELL_RADII, COARSEST_CELL_RADII, MOST_NODES, SPACE_CELL_RADII};
use crate::tuning::schedule::NEEDED_TUBES;

/// What a roadmap is made for. Robots with equal ones share it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Layout {
    /// Its low corner is a grid point. Unless it is in space, it has one layer, at height 0.
    pub extent: Extent,
    pub storey: Storey,
    pub cell: f64,
    /// The metres on the level that take as long as one up or down.
    pub steepness: f64,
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
    /// Whether a place is on the map, or a move or so from its edge.
    pub fn reaches(&self, place: Place) -> bool {
        let within = |(value, [low, high]): (f64, [f64; 2])| {
            (low - self.reach..=high + self.reach).contains(&value)
        };
        self.onto(place).into_iter().zip(self.extent).all(within)
    }

    /// A place as the map has it.
    pub fn onto(&self, [x, y, z]: Place) -> Place {
        [x, y, if self.storey == Storey::Space { z } else { 0.0 }]
    }

    /// The metres on the level that take as long as a move between two places on the map.
    pub fn length(&self, a: Place, b: Place) -> f64 {
        let [x, y, z] = difference(a, b);
        length([x, y, self.steepness * z])
    }
}

impl Profile<'_> {
    /// Whether its roadmap, for a scene with these `ends`, is fine enough to say anything of its body.
    pub fn is_resolved(&self, problem: &Problem, ends: Extent) -> bool {
        self.layout(problem, ends, None).cell <= COARSEST_CELL_RADII * self.girth
    }

    /// Its roadmap, for a scene with these `ends`. A `grid` gives one point and the cell.
    pub fn layout(&self, problem: &Problem, ends: Extent, grid: Option<(Point, f64)>) -> Layout {
        let (extent, cell) = match self.storey {
            _ if self.follows_lane() => (raised(self.start.at, 0.0).map(|it| [it; 2]), self.girth),
            Storey::Space => self.cells_in_space(problem, ends),
            _ => self.cells_in_the_plane(problem, ends, grid),
        };
        let comfortable = self.cover.girth() + self.comfort() + self.tube;
        let body = match self.on_roadmap() {
            true => 0.0,
            false => self.robot.radius + stride(&self.pace, self.girth),
        };
        Layout {
            extent: extent.map(|[low, high]| [low, high.max(low)]),
            cell,
            storey: self.storey,
            steepness: match self.storey {
                Storey::Space => self.pace.level() / self.pace.rise,
                _ => 0.0,
            },
            needed: self.cover.girth() + NEEDED_TUBES * self.tube,
            comfortable,
            bounds: self.bounds(problem),
            reach: match self.follows_lane() {
                true => self.reach(),
                false => comfortable + body.max(2.5 * cell),
            },
            owner: self.owner(problem),
        }
    }

    /// The extent of a map with one layer, and its cell.
    fn cells_in_the_plane(
        &self,
        problem: &Problem,
        ends: Extent,
        grid: Option<(Point, f64)>,
    ) -> (Extent, f64) {
        let ends = [ends[0], ends[1], [0.0; 2]];
        let (room, border) = (self.room(problem), self.border(ends));
        let area = |extent: Extent| sides(extent)[..2].iter().product::<f64>();
        let finest = |extent: Extent| (area(extent) / MOST_NODES).sqrt();
        let mut extent = grown(self.with_obstacles(problem, ends), border, room);
        let mut cell = CELL_RADII * self.girth;
        if finest(extent) > cell {
            extent = grown(ends, border + 0.5 * area(ends).sqrt(), room);
            cell = cell
                .max(finest(extent))
                .max(longest_side(extent) / MOST_NODES);
        }
        if let Some((point, pitch)) = grid.filter(|_| self.on_roadmap()) {
            cell = pitch;
            for k in 0..2 {
                extent[k][0] = point[k] - pitch * ((point[k] - extent[k][0]) / pitch).ceil();
            }
        }
        (extent, cell)
    }

    /// The extent of a map with layers, and its cell.
    fn cells_in_space(&self, problem: &Problem, ends: Extent) -> (Extent, f64) {
        let (mut room, border) = (self.room(problem), self.border(ends));
        // Where no floor is given, a way under what stands on the ground is still no way to fly.
        if ends[2][0] >= 0.0 && room[2][0].is_infinite() {
            room[2][0] = ends[2][0].min(self.robot.radius);
        }
        let (cell, most_nodes) = (SPACE_CELL_RADII * self.girth, MOST_NODES / 3.0);
        // A side that is thinner than a cell still has a layer.
        let volume = |extent: Extent| sides(extent).iter().map(|it| it + cell).product::<f64>();
        let finest = |extent: Extent| libm::cbrt(volume(extent) / most_nodes);
        let whole = grown(self.with_obstacles(problem, ends), border, room);
        if finest(whole) > cell {
            let near = grown(ends, border + 0.5 * longest_side(ends), room);
            return (
                near,
                cell.max(finest(near)).max(longest_side(near) / most_nodes),
            );
        }
        (whole, cell)
    }

    /// Where its limits let its centre be.
    fn bounds(&self, problem: &Problem) -> Extent {
        let axes = &self.robot.system.position;
        [0, 1, 2].map(|axis| match axis < 2 || self.storey == Storey::Space {
            true => self.robot.lasting_bounds(axes[axis], problem.steps),
            false => [0.0; 2],
        })
    }

    /// The part of that within the arena's sides.
    fn room(&self, problem: &Problem) -> Extent {
        let mut room = self.bounds(problem);
        let arena = problem.scenario.arena.iter().flat_map(|it| it.ranges());
        for (room, arena) in room[..2].iter_mut().zip(arena) {
            *room = [room[0].max(arena[0]), room[1].min(arena[1])];
        }
        room
    }

    /// How far the map extends beyond the `ends` and the obstacles.
    fn border(&self, ends: Extent) -> f64 {
        let turning = 6.0 * self.radius() + 3.0 / self.pace.curvature() + 4.0 * self.tube;
        // Where an own constraint ends is not known, so there is room for a way round as long as the journey.
        match self.is_constrained() {
            true => turning + longest_side(ends),
            false => turning,
        }
    }

    fn with_obstacles(&self, problem: &Problem, ends: Extent) -> Extent {
        self.storey.parts(problem).fold(ends, |all, part| {
            let [west, south, east, north] = part.edges;
            let heights = part.volume.as_ref().map_or(all[2], |it| it.bounds[2]);
            joined(all, [[west, east], [south, north], heights])
        })
    }

    /// Whether an own constraint counts as a wall.
    fn is_constrained(&self) -> bool {
        let mut constraints = constraints_on_place(self.robot, self.storey == Storey::Space);
        constraints.next().is_some()
    }

    /// If it has walls of its own, the first robot with the same, so that they share a map.
    fn owner(&self, problem: &Problem) -> Option<usize> {
        if self.robot.fence.is_empty() && !self.is_constrained() {
            return None;
        }
        let lane = |robot: &Robot| &problem.scenario.agents[robot.index].lane;
        let is_alike = |it: &&Robot| {
            Arc::ptr_eq(&it.system, &self.robot.system)
                && it.girth == self.robot.girth
                && lane(it) == lane(self.robot)
        };
        problem.robots.iter().find(is_alike).map(|it| it.index)
    }
}

/// The box round the starts and destinations.
pub(super) fn ends(profiles: &[Profile]) -> Extent {
    const NONE: [f64; 2] = [f64::MAX, f64::MIN];
    let points = profiles.iter().flat_map(|it| {
        let region = it
            .robot
            .goal
            .iter()
            .flat_map(|goal| goal.area())
            .flat_map(itinerary::bounds)
            .flatten();
        // Of a vast region, only the near part is of use.
        let near =
            region.filter(|&at| distance(at, it.itinerary.destination.at) < 100.0 * it.girth);
        let heights = (it.storey == Storey::Space).then(|| heights(it.robot));
        let points = it.itinerary.places().chain(near).chain([it.start.at]);
        points.map(move |[x, y]| [[x; 2], [y; 2], heights.unwrap_or(NONE)])
    });
    points.fold([NONE; 3], joined)
}

fn joined(a: Extent, b: Extent) -> Extent {
    [0, 1, 2].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])])
}

/// With a `border` all round, as far as there is `room`.
fn grown(extent: Extent, border: f64, room: Extent) -> Extent {
    [0, 1, 2].map(|k| {
        [
            (extent[k][0] - border).max(room[k][0]),
            (extent[k][1] + border).min(room[k][1]),
        ]
    })
}

fn sides(extent: Extent) -> [f64; 3] {
    extent.map(|[low, high]| high - low)
}

fn longest_side(extent: Extent) -> f64 {
    sides(extent).into_iter().fold(0.0, f64::max)
}
