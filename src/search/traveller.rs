//! One robot as the search sees it: its gait, its body, and the graph that it moves on.

use std::sync::Arc;

use super::allowance::Allowance;
use super::controls::Controls;
use super::course::planar_noise;
use super::cover::Cover;
use super::gait::Gait;
use super::graph::Graph;
use super::lattice::Lattice;
use super::pace::Pace;
use super::pose::{Destination, Pose, Track};
use super::primitives::{Primitives, stride};
use super::roadmap::{Layout, Roadmap};
use super::sipp::{self, Query};
use super::traffic::{Outlook, Traffic};
use super::walk::Walk;
use super::walls::Extent;
use crate::dynamics::Path;
use crate::geometry::{Point, distance, ground};
use crate::problem::{Problem, Robot};
use crate::tuning::roadmap::{CELL_RADII, COARSEST_CELL_RADII, COMFORT, MOST_NODES};
use crate::tuning::schedule::{
    Caution, LATTICE_SPEED_SHARE, MOST_EXPANSIONS, NEEDED_TUBES, SPEED_SHARE,
};
use crate::tuning::sway::ROOM_SHARE;
use crate::tuning::work::EXPANSION;

/// What is known of a robot before it has a roadmap.
#[derive(Clone)]
pub(super) struct Profile<'a> {
    pub robot: &'a Robot,
    pub gait: Gait,
    pub cover: Cover,
    pub pace: Pace,
    pub start: Pose,
    pub destination: Destination,
    /// The most steps that it may stand at its goal.
    pub longest_stay: f64,
    /// About how far its tube reaches.
    pub tube: f64,
    /// The radius of its thinnest disc; a point robot is given one that suits its journey.
    pub girth: f64,
}

impl<'a> Profile<'a> {
    pub fn new(problem: &Problem, robot: &'a Robot, gait: Gait, caution: Caution) -> Self {
        let (cover, start, destination) = (
            Cover::of(robot, gait.joint),
            gait.start(robot),
            gait.destination(robot),
        );
        let girth = match cover.girth() {
            ..1e-3 => (0.01 * distance(start.at, destination.at)).max(0.01),
            girth => girth,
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
        Self {
            pace: Pace::new(&gait, share, robot.radius.max(girth), on_roadmap),
            longest_stay: longest_stay(problem, robot, &gait, 2.0 * allowance.tube),
            tube: caution.room * allowance.tube,
            robot,
            gait,
            cover,
            start,
            destination,
            girth,
        }
    }

    pub fn on_roadmap(&self) -> bool {
        self.cover.is_round() && !self.gait.is_car()
    }

    /// A path as a track, on a schedule's clock, which is `lead` behind the plan's.
    pub fn track_of(&self, path: &Path, dt: f64, lead: f64) -> Track {
        let Profile {
            robot, gait, start, ..
        } = self;
        let knots =
            (0..=path.steps()).map(|t| (t as f64 * dt - lead, gait.pose(robot, path.state(t))));
        let end = (dt, gait.pose(robot, path.state(path.steps())));
        let mut later: Vec<_> = knots.filter(|knot| knot.0 > 0.0).collect();
        if later.is_empty() {
            later.push(end);
        }
        Track([vec![(0.0, *start)], later].concat())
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
        let axes = &self.robot.system.position;
        let bounds = [0, 1].map(|axis| self.robot.lasting_bounds(axes[axis], problem.steps));
        let border =
            6.0 * self.robot.radius.max(self.girth) + 3.0 / self.pace.curvature + 4.0 * self.tube;
        let arena = problem
            .scenario
            .arena
            .as_ref()
            .map_or(bounds, |arena| [arena.x, arena.y]);
        let clipped = |extent: Extent, border: f64| {
            [0, 1].map(|k| {
                let [low, high] = [extent[k][0] - border, extent[k][1] + border];
                [
                    low.max(arena[k][0]).max(bounds[k][0]),
                    high.min(arena[k][1]).min(bounds[k][1]),
                ]
            })
        };
        let still = problem.parts.iter().filter(|part| !part.moves());
        let all = still.fold(ends, |all, part| {
            [0, 1].map(|k| {
                [
                    all[k][0].min(part.edges[k]),
                    all[k][1].max(part.edges[k + 2]),
                ]
            })
        });
        let area = |[x, y]: Extent| (x[1] - x[0]) * (y[1] - y[0]);
        let (mut extent, mut cell) = (clipped(all, border), CELL_RADII * self.girth);
        if area(extent) > MOST_NODES * cell * cell {
            extent = clipped(ends, border + 0.5 * area(ends).sqrt());
            let longest = extent
                .map(|[low, high]| high - low)
                .into_iter()
                .fold(0.0, f64::max);
            cell = cell
                .max((area(extent) / MOST_NODES).sqrt())
                .max(longest / MOST_NODES);
        }
        if let Some((point, pitch)) = grid.filter(|_| self.on_roadmap()) {
            cell = pitch;
            (0..2).for_each(|k| {
                extent[k][0] = point[k] - pitch * ((point[k] - extent[k][0]) / pitch).ceil()
            });
        }
        let comfortable = self.cover.girth() + self.comfort() + self.tube;
        let body = if self.on_roadmap() {
            0.0
        } else {
            self.robot.radius + stride(&self.pace, self.girth)
        };
        Layout {
            extent: extent.map(|[low, high]| [low, high.max(low)]),
            cell,
            needed: self.cover.girth() + NEEDED_TUBES * self.tube,
            comfortable,
            bounds,
            reach: comfortable + body.max(2.5 * cell),
        }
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
    let points = profiles
        .iter()
        .flat_map(|it| [it.start.at, it.destination.at]);
    points.fold([[f64::MAX, f64::MIN]; 2], |all, at| {
        [0, 1].map(|k| [all[k][0].min(at[k]), all[k][1].max(at[k])])
    })
}

pub(super) struct Traveller<'a> {
    pub profile: Profile<'a>,
    problem: &'a Problem,
    map: &'a Roadmap<'a>,
    /// Made when it first has to find a way.
    graph: Option<Box<dyn Graph + 'a>>,
    /// Its track with the floor to itself, or else the one that it was given, and what that costs.
    pub lone: (Track, f64),
}

impl<'a> Traveller<'a> {
    /// `None` if no way to its destination is found.
    pub fn new(problem: &'a Problem, profile: Profile<'a>, map: &'a Roadmap<'a>) -> Option<Self> {
        let there = Pose {
            at: profile.destination.at,
            ..profile.start
        };
        let mut traveller = Self::on(Track(vec![(0.0, there)]), problem, profile, map);
        traveller.lone = traveller
            .quickest(&Traffic::new(0, 1.0, 1.0), &[], 0.0, f64::INFINITY)
            .0?;
        Some(traveller)
    }

    /// One that has a track already.
    pub fn on(
        track: Track,
        problem: &'a Problem,
        profile: Profile<'a>,
        map: &'a Roadmap<'a>,
    ) -> Self {
        let cost = track.duration();
        Self {
            profile,
            problem,
            map,
            graph: None,
            lone: (track, cost),
        }
    }

    fn new_graph(&self) -> Option<Box<dyn Graph + 'a>> {
        let (problem, profile, map) = (self.problem, &self.profile, self.map);
        let Profile {
            robot,
            pace,
            start,
            destination,
            ..
        } = *profile;
        if !map.layout.reaches(destination.at) || problem.halt.is_overdue() {
            return None;
        }
        Some(match profile.on_roadmap() {
            true => Box::new(Walk::new(map, pace, start, destination)?),
            false => {
                let primitives = Primitives::new(
                    &mut Controls::new(problem, robot),
                    &profile.gait,
                    &pace,
                    profile.girth,
                );
                Box::new(Lattice::new(
                    profile,
                    map,
                    Arc::new(primitives),
                    problem.parts.is_empty(),
                )?)
            }
        })
    }

    /// One that has no way to its goal, and comes back to its start if it has to make way.
    pub fn idle(
        problem: &'a Problem,
        mut profile: Profile<'a>,
        map: &'a Roadmap<'a>,
    ) -> Option<Self> {
        let at = ground(profile.robot.system.place(&profile.robot.start));
        profile.destination = Destination {
            at,
            heading: None,
            joint: None,
        };
        Self::new(problem, profile, map)
    }

    /// See [`sipp::quickest`]. It keeps `spacing` from each owner in the traffic.
    pub fn quickest(
        &mut self,
        traffic: &Traffic,
        spacing: &[f64],
        delay: f64,
        ceiling: f64,
    ) -> (Option<(Track, f64)>, usize) {
        self.graph = self.graph.take().or_else(|| self.new_graph());
        let Some(graph) = self.graph.as_deref_mut() else {
            return (None, 0);
        };
        let Profile {
            ref cover,
            pace,
            start,
            girth,
            ..
        } = self.profile;
        let stride = 1.7 * girth;
        let outlook = Outlook::new(traffic, cover, spacing, 0.25 * stride / pace.forward);
        let meeting = self.lone.1 + 40.0 * stride / pace.forward;
        let query = Query {
            start,
            delay,
            meeting,
            stride,
            ceiling,
            most_expansions: MOST_EXPANSIONS,
        };
        let found = sipp::quickest(graph, outlook, query, self.lone.0.end(), &self.problem.halt);
        self.problem.meter.add(EXPANSION * found.1 as u64);
        found
    }
}
