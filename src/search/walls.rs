//! Distances to the obstacles that stand still, to the arena's edge, and to what binds only one robot: the
//! walls of its lane, and its own constraints on its position.

use crate::dynamics::{Inequality, System};
use crate::geometry::box_index::{BoxIndex, union};
use crate::geometry::volume::Plane;
use crate::geometry::{Place, Point, UP, between, direction, dot, length, raised};
use crate::problem::{Part, Problem, Robot};

/// Low and high along east, north and up.
pub(super) type Extent = [[f64; 2]; 3];

/// How a robot meets what has a height.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Storey {
    /// It drives on the floor, and is so high.
    Ground(f64),
    /// It flies, but its way is sought in the plane, round all that reaches between two heights.
    Level([f64; 2]),
    /// Its way is sought in space.
    Space,
}

impl Storey {
    /// That of a robot whose way is sought in the plane. Among pillars all have the same.
    pub fn flat(problem: &Problem, robot: &Robot) -> Self {
        match (problem.has_solids(), robot.system.flies()) {
            (false, _) => Self::Ground(f64::INFINITY),
            (true, false) => Self::Ground(robot.height),
            (true, true) => {
                let [low, high] = heights(robot);
                Self::Level([low - robot.radius, high + robot.radius])
            }
        }
    }

    /// The parts of obstacles that stand still, and that it cannot pass over or under by keeping its height.
    pub fn parts(self, problem: &Problem) -> impl Iterator<Item = &Part> {
        let parts = match self {
            Self::Ground(height) => problem.parts_below(height),
            _ => &problem.parts,
        };
        parts.iter().filter(move |part| match self {
            Self::Level(heights) => !part.moves() && part.reaches_into(heights),
            _ => !part.moves(),
        })
    }
}

/// The lowest and the highest of a robot's start, waypoints and goal.
pub(super) fn heights(robot: &Robot) -> [f64; 2] {
    let start = robot.system.place(&robot.start);
    let heights = robot.targets().map(|it| robot.place_of(it, start)[2]);
    heights.fold([start[2]; 2], |[low, high], z| [low.min(z), high.max(z)])
}

pub(super) struct Walls<'a> {
    edges: Vec<(Place, f64)>,
    parts: Vec<&'a Part>,
    index: BoxIndex,
    in_space: bool,
    /// The robot whose own `constraints` count.
    robot: Option<&'a Robot>,
    constraints: Vec<&'a Inequality>,
    /// No gap is reported as more than this.
    pub reach: f64,
}

impl<'a> Walls<'a> {
    pub fn new(problem: &'a Problem, storey: Storey, robot: Option<&'a Robot>, reach: f64) -> Self {
        let fence = robot.into_iter().flat_map(|it| it.fence.iter());
        let parts: Vec<_> = storey.parts(problem).chain(fence).collect();
        let in_space = storey == Storey::Space;
        let room = (problem.scenario.arena.iter()).filter_map(|it| it.z.filter(|_| in_space));
        let floor_and_ceiling = room.flat_map(|[low, high]| [(UP, low), ([0.0, 0.0, -1.0], -high)]);
        let sides = (problem.walls()).map(|(normal, level)| (raised(normal, 0.0), level));
        Self {
            robot,
            in_space,
            constraints: (robot.into_iter())
                .flat_map(|it| constraints_on_place(it, in_space))
                .collect(),
            edges: sides.chain(floor_and_ceiling).collect(),
            index: BoxIndex::new(parts.iter().map(|part| part.edges)),
            parts,
            reach,
        }
    }

    /// The nearest wall to a disc or ball that moves along a segment.
    pub fn nearest(&self, a: Place, b: Place) -> Plane {
        let mut nearest = self.nearest_solid(a, b);
        if let Some(robot) = self.robot.filter(|_| !self.constraints.is_empty()) {
            for share in [0.0, 0.5, 1.0].into_iter().take(if a == b { 1 } else { 3 }) {
                let own = self.forbidden(between(a, b, share)).map(|it| Plane {
                    share,
                    gap: it.gap + robot.girth,
                    ..it
                });
                nearest = own.filter(|it| it.gap < nearest.gap).unwrap_or(nearest);
            }
        }
        nearest
    }

    /// To first order, how far a position is from breaking an own constraint.
    pub fn forbidden(&self, at: Place) -> Option<Plane> {
        let system = &self.robot?.system;
        let gap = |inequality: &&Inequality| {
            let (value, slopes) = evaluate(inequality, system, at, 0.0);
            let normal = direction(slopes).map_or([1.0, 0.0, 0.0], |it| it.map(|axis| -axis));
            Plane {
                normal,
                share: 0.0,
                gap: (-value / length(slopes).max(1e-9))
                    .max(-self.reach)
                    .min(self.reach),
            }
        };
        self.constraints
            .iter()
            .map(gap)
            .min_by(|a, b| a.gap.total_cmp(&b.gap))
    }

    /// For a way that is sought in the plane.
    pub fn solid_gap(&self, point: Point) -> f64 {
        let place = raised(point, 0.0);
        self.nearest_solid(place, place).gap
    }

    fn nearest_solid(&self, a: Place, b: Place) -> Plane {
        let mut nearest = Plane {
            normal: [0.0; 3],
            share: 0.0,
            gap: self.reach,
        };
        for &(normal, level) in &self.edges {
            let [at_a, at_b] = [a, b].map(|point| dot(normal, point) - level);
            if at_a.min(at_b) < nearest.gap {
                nearest = Plane {
                    normal,
                    share: f64::from(at_b < at_a),
                    gap: at_a.min(at_b),
                };
            }
        }
        let [from, to] = [a, b].map(|[x, y, _]| [x, y, x, y]);
        self.index
            .near(union(from, to), nearest.gap.max(1e-9), |k| {
                let part = self.parts[k];
                let found = match part.volume.as_ref().filter(|_| self.in_space) {
                    Some(volume) if volume.least_gap(a, b) >= nearest.gap => return,
                    Some(volume) => volume.separate(a, b),
                    None => part.upright_plane(a, b),
                };
                if found.gap < nearest.gap {
                    nearest = found;
                }
            });
        nearest
    }

    pub fn gap(&self, place: Place) -> f64 {
        self.nearest(place, place).gap
    }
}

/// A robot's own constraints that read its place on the floor, or `in_space`, and nothing else.
pub(super) fn constraints_on_place(
    robot: &Robot,
    in_space: bool,
) -> impl Iterator<Item = &Inequality> {
    let (system, start) = (&robot.system, robot.system.place(&robot.start));
    let axes = match in_space {
        true => &system.position[..],
        false => system.ground_axes(),
    };
    system.inequalities.iter().filter(move |it| {
        let is_placed = !it.reads.is_empty() && it.reads.iter().all(|k| axes.contains(k));
        is_placed
            && [0.37, 137.0]
                .iter()
                .all(|&time| evaluate(it, system, start, time) == evaluate(it, system, start, 0.0))
    })
}

/// Whether a flyer has to choose its height to get past something.
pub(super) fn needs_space(problem: &Problem, robot: &Robot) -> bool {
    let count = |in_space| constraints_on_place(robot, in_space).count();
    robot.system.flies() && (problem.has_solids() || count(true) > count(false))
}

/// Such a constraint's value, and its slopes by the position.
fn evaluate(inequality: &Inequality, system: &System, at: Place, time: f64) -> (f64, Place) {
    let mut runner = inequality.derivatives.runner::<f64>();
    (system.position.iter().zip(at)).for_each(|(&k, value)| *runner.variable(k) = value);
    *runner.variable(system.width()) = time;
    runner.run();
    let slope = |axis: usize| {
        let mut reads = inequality.reads.iter();
        (reads.position(|k| Some(k) == system.position.get(axis)))
            .map_or(0.0, |k| *runner.output(1 + k))
    };
    (*runner.output(0), [0, 1, 2].map(slope))
}
