//! One robot as the search sees it: its gait, its body, its itinerary and the roadmap that it needs.

use super::allowance::Allowance;
use super::course::planar_noise;
use super::cover::Cover;
use super::gait::Gait;
use super::handling::Handling;
use super::itinerary::Itinerary;
use super::pace::Pace;
use super::pose::{Pose, Track};
use super::primitives::stride;
use super::roadmap::Layout;
use super::walls::{Extent, Storey, are_in_space, constraints_on_place, heights};
use crate::dynamics::Path;
use crate::geometry::{Point, distance, raised};
use crate::problem::{Problem, Robot};
use crate::tuning::drive::{CRUISING_RADII, ROUTE_CURVATURE};
use crate::tuning::roadmap::{
    CELL_RADII, COARSEST_CELL_RADII, COMFORT, MOST_NODES, SPACE_CELL_RADII,
};
use crate::tuning::schedule::{Caution, LATTICE_SPEED_SHARE, NEEDED_TUBES, SPEED_SHARE};
use crate::tuning::sway::ROOM_SHARE;

/// What is known of a robot before it has a roadmap.
#[derive(Clone)]
pub(super) struct Profile<'a> {
    pub robot: &'a Robot,
    pub gait: Gait,
    pub cover: Cover,
    pub pace: Pace,
    pub start: Pose,
    pub storey: Storey,
    pub itinerary: Itinerary,
    /// Given if its speed is part of the search: it follows a lane, cannot stop, or starts or ends fast.
    pub handling: Option<Handling>,
    /// The seconds by which the plan's clock is ahead of the tracks'.
    pub lead: f64,
    /// The most steps that it may stand at its goal.
    pub longest_stay: f64,
    /// About how far its tube reaches.
    pub tube: f64,
    /// The radius of its thinnest disc; a point robot is given one that suits its journey.
    pub girth: f64,
}

impl<'a> Profile<'a> {
    pub fn new(problem: &Problem, robot: &'a Robot, gait: Gait, caution: Caution) -> Self {
        let cover = if gait.leans {
            Cover::core_of(robot)
        } else {
            Cover::of(robot, gait.joint)
        };
        let (start, itinerary) = (gait.start(robot), Itinerary::of(problem, robot, &gait));
        let girth = match cover.girth() {
            ..1e-3 => (0.01
                * itinerary
                    .places()
                    .map(|at| distance(start.at, at))
                    .fold(0.0, f64::max))
            .max(0.01),
            // A thin bar between thick ends must not make the cells tiny.
            girth => girth.max(0.5 * robot.girth),
        };
        let on_roadmap = cover.is_round() && !gait.is_car();
        let allowance = Allowance::of(problem, robot, &gait);
        let share = caution.speed
            * allowance.speed
            * if on_roadmap {
                SPEED_SHARE
            } else {
                LATTICE_SPEED_SHARE
            };
        let mut pace = Pace::new(&gait, share, robot.radius.max(girth), on_roadmap);
        let handling = Handling::of(
            problem,
            robot,
            &gait,
            caution.speed * allowance.speed,
            |it| cruises(robot, &gait, it),
        );
        if let Some(handling) = &handling {
            let grip = handling.at(handling.start.midpoint(handling.least));
            pace.curvatures = grip.curvatures.map(|it| ROUTE_CURVATURE * it);
            (pace.backward, pace.window) = (0.0, problem.dt);
        }
        let hovers = on_roadmap && handling.is_none() && gait.rise > 0.0;
        Self {
            storey: match hovers && chooses_height(problem, robot) {
                true => Storey::Space,
                false => Storey::flat(problem, robot),
            },
            pace,
            lead: 0.0,
            longest_stay: match handling {
                Some(_) => f64::INFINITY,
                None => longest_stay(problem, robot, &gait, 2.0 * allowance.tube),
            },
            handling,
            tube: caution.room * allowance.tube,
            robot,
            gait,
            cover,
            start,
            itinerary,
            girth,
        }
    }

    /// Whether its lane is its route, so that it needs no roadmap.
    pub fn follows_lane(&self) -> bool {
        self.handling.is_some() && self.robot.midline.is_some()
    }

    pub fn on_roadmap(&self) -> bool {
        self.cover.is_round() && !self.gait.is_car()
    }

    /// A path as a track, on a schedule's clock, which is `lead` behind the plan's.
    pub fn track_of(&self, path: &Path, dt: f64) -> Track {
        let Profile {
            robot,
            gait,
            start,
            lead,
            ..
        } = self;
        let knots =
            (0..=path.steps()).map(|t| (t as f64 * dt - lead, gait.pose(robot, path.state(t))));
        let end = (dt, gait.pose(robot, path.state(path.steps())));
        let mut later: Vec<_> = knots.filter(|knot| knot.0 > 0.0).collect();
        if later.is_empty() {
            later.push(end);
        }
        Track::new([vec![(0.0, *start)], later].concat())
    }

    /// How far from its position walls can matter.
    pub fn reach(&self) -> f64 {
        self.robot.radius + self.comfort() + self.tube
    }

    /// The room that it likes to have round its discs.
    pub fn comfort(&self) -> f64 {
        1.5 * self.tube + COMFORT * self.girth + self.cover.excess
    }

    /// Whether its roadmap, for a scene with these `ends`, is fine enough to say anything of its body.
    pub fn is_resolved(&self, problem: &Problem, ends: Extent) -> bool {
        self.layout(problem, ends, None).cell <= COARSEST_CELL_RADII * self.girth
    }

    /// Its roadmap, for a scene with these `ends`. A `grid` gives one point and the cell.
    pub fn layout(&self, problem: &Problem, ends: Extent, grid: Option<(Point, f64)>) -> Layout {
        let (axes, in_space) = (&self.robot.system.position, self.storey == Storey::Space);
        let bounds = [0, 1, 2].map(|axis| match axis < 2 || in_space {
            true => self.robot.lasting_bounds(axes[axis], problem.steps),
            false => [0.0; 2],
        });
        let ends = [ends[0], ends[1], if in_space { ends[2] } else { [0.0; 2] }];
        let border =
            6.0 * self.robot.radius.max(self.girth) + 3.0 / self.pace.curvature() + 4.0 * self.tube;
        // Where an own constraint ends is not known, so there is room for a way round as long as the journey.
        let sides = |extent: Extent| {
            extent
                .map(|[low, high]| high - low)
                .into_iter()
                .take(2 + usize::from(in_space))
        };
        let journey = sides(ends).fold(0.0, f64::max);
        let border = border
            + constraints_on_place(self.robot, in_space)
                .next()
                .map_or(0.0, |_| journey);
        let mut room = bounds;
        for (room, arena) in room[..2]
            .iter_mut()
            .zip(problem.scenario.arena.iter().flat_map(|it| it.ranges()))
        {
            *room = [room[0].max(arena[0]), room[1].min(arena[1])];
        }
        // Where no floor is given, a way under what stands on the ground is still no way to fly.
        if in_space && ends[2][0] >= 0.0 && room[2][0].is_infinite() {
            room[2][0] = ends[2][0].min(self.robot.radius);
        }
        let clipped = |extent: Extent, border: f64| {
            [0, 1, 2].map(|k| {
                [
                    (extent[k][0] - border).max(room[k][0]),
                    (extent[k][1] + border).min(room[k][1]),
                ]
            })
        };
        let all = self.storey.parts(problem).fold(ends, |all, part| {
            let [west, south, east, north] = part.edges;
            let heights = part.volume.as_ref().map_or(all[2], |it| it.bounds[2]);
            joined(all, [[west, east], [south, north], heights])
        });
        let (radii, most_nodes, root): (_, _, fn(f64) -> f64) = match in_space {
            true => (SPACE_CELL_RADII, MOST_NODES / 3.0, libm::cbrt),
            false => (CELL_RADII, MOST_NODES, f64::sqrt),
        };
        let (mut extent, mut cell) = (clipped(all, border), radii * self.girth);
        // In space, a side that is thinner than a cell still has a layer.
        let size = |extent: Extent, cell: f64| -> f64 {
            sides(extent)
                .map(|it| it + cell * f64::from(in_space))
                .product()
        };
        if root(size(extent, cell) / most_nodes) > cell {
            extent = clipped(
                ends,
                border
                    + 0.5
                        * if in_space {
                            journey
                        } else {
                            root(size(ends, cell))
                        },
            );
            cell = cell
                .max(root(size(extent, cell) / most_nodes))
                .max(sides(extent).fold(0.0, f64::max) / most_nodes);
        }
        if let Some((point, pitch)) = grid.filter(|_| self.on_roadmap() && !in_space) {
            cell = pitch;
            (0..2).for_each(|k| {
                extent[k][0] = point[k] - pitch * ((point[k] - extent[k][0]) / pitch).ceil()
            });
        }
        if self.follows_lane() {
            (extent, cell) = (raised(self.start.at, 0.0).map(|it| [it; 2]), self.girth);
        }
        let is_alike = |it: &&Robot| {
            let lanes = [it.index, self.robot.index].map(|k| &problem.scenario.agents[k].lane);
            std::sync::Arc::ptr_eq(&it.system, &self.robot.system)
                && it.girth == self.robot.girth
                && lanes[0] == lanes[1]
        };
        let is_bound = !self.robot.fence.is_empty()
            || constraints_on_place(self.robot, in_space).next().is_some();
        let owner = problem
            .robots
            .iter()
            .take_while(|_| is_bound)
            .find(is_alike)
            .map(|it| it.index);
        let comfortable = self.cover.girth() + self.comfort() + self.tube;
        let body = if self.on_roadmap() {
            0.0
        } else {
            self.robot.radius + stride(&self.pace, self.girth)
        };
        Layout {
            extent: extent.map(|[low, high]| [low, high.max(low)]),
            cell,
            storey: self.storey,
            steepness: if in_space {
                self.pace.level() / self.pace.rise
            } else {
                0.0
            },
            needed: self.cover.girth() + NEEDED_TUBES * self.tube,
            comfortable,
            bounds,
            reach: if self.follows_lane() {
                self.reach()
            } else {
                comfortable + body.max(2.5 * cell)
            },
            owner,
        }
    }
}

/// Whether anything that a flyer has to get past can be passed above or below.
fn chooses_height(problem: &Problem, robot: &Robot) -> bool {
    let [low, high] = heights(robot);
    let is_passed = |other: &Robot| {
        other.index != robot.index
            && problem.weight_of_height(robot, other) > 0.0
            && (other.system.flies() || low < high)
    };
    are_in_space(problem, robot) || problem.robots.iter().any(is_passed)
}

fn joined(a: Extent, b: Extent) -> Extent {
    [0, 1, 2].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])])
}

/// Whether a robot's speed must be part of the search. One that only has a lane's walls to keep between, and a
/// goal to stand at, may as well shunt.
fn cruises(robot: &Robot, gait: &Gait, handling: &Handling) -> bool {
    let is_fast =
        |speed: f64| speed * speed > 2.0 * handling.at(speed).brake * CRUISING_RADII * robot.radius;
    let is_fast = is_fast(handling.start)
        || handling
            .end
            .is_some_and(|[least, _]| is_fast(least.max(0.0)));
    match robot.midline {
        Some(_) => {
            is_fast
                || gait.least > 0.0
                || robot.distance_to_lap.is_some()
                || !robot.cost.expressions.is_empty()
                || robot.goal.is_none()
        }
        None => gait.is_car() && (is_fast || gait.least > 0.0),
    }
}

/// A car at rest cannot correct sideways noise, so its `tube` widens until it fills its goal's tolerance.
fn longest_stay(problem: &Problem, robot: &Robot, gait: &Gait, tube: f64) -> f64 {
    let tolerances =
        (robot.system.position.iter()).filter_map(|&k| robot.goal.as_ref()?.tolerances[k]);
    let tolerance = tolerances
        .filter(|_| gait.is_car())
        .fold(f64::INFINITY, f64::min);
    (ROOM_SHARE * tolerance - tube).max(tube) / planar_noise(problem, robot).max(f64::MIN_POSITIVE)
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
            .flat_map(super::itinerary::bounds)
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
