//! Refuses starts that break a constraint before anything has moved.

use super::Robot;
use super::value::Checked;
use crate::Error;
use crate::geometry::box_index::{BoxIndex, Edges, NOWHERE, union};
use crate::geometry::separation::separate;
use crate::geometry::volume::Volume;
use crate::geometry::{bearing_vector, ground, length, raised, shifted, turned};
use crate::input::{field, quoted};
use crate::scenario::{BodyPart, Obstacle, Scenario, polygon};

/// Bodies that touch up to rounding do not overlap.
const ROUNDING: f64 = 1e-9;

/// A smaller gap is lost in what the proof allows for rounding.
const TOUCHING: f64 = 1e-13;

struct Body<'a> {
    robot: &'a Robot<'a>,
    /// Ground robots stand at z = 0.
    center: [f64; 3],
    radius: f64,
    flies: bool,
    /// Its convex pieces where they start, each with the radius round it; none if it is a disc.
    pieces: Vec<(Vec<[f64; 2]>, f64)>,
}

/// Unless they `may_touch`, bodies must have some room from the obstacles.
pub(in crate::scenario) fn starts(
    scenario: &Scenario,
    robots: &[Robot],
    may_touch: bool,
) -> Checked {
    let bodies: Vec<Body> = robots.iter().map(Body::new).collect();
    let others = BoxIndex::new(bodies.iter().map(Body::edges));
    let obstacles = BoxIndex::new(scenario.obstacles.iter().map(edges_at_the_start));
    for (i, body) in bodies.iter().enumerate() {
        body.within_limits()?;
        if body.robot.model.position.is_empty() {
            continue;
        }
        body.within_arena(scenario)?;
        for other in body.near(&others).into_iter().filter(|&other| other < i) {
            body.clear_of_robot(&bodies[other], scenario)?;
        }
        for index in body.near(&obstacles) {
            body.clear_of_obstacle(index, &scenario.obstacles[index], may_touch)?;
        }
    }
    Ok(())
}

fn edges_at_the_start(obstacle: &Obstacle) -> Edges {
    let (corners, radius) = obstacle.outline();
    let around = |&at: &[f64; 2]| {
        let [x, y] = obstacle.placed(at, 0.0);
        [x - radius, y - radius, x + radius, y + radius]
    };
    let [from, until] = obstacle.span();
    let corners = corners.iter().filter(|_| from <= 0.0 && 0.0 <= until);
    corners.map(around).fold(NOWHERE, union)
}

fn metres(length: f64) -> String {
    match length {
        ..0.001 => format!("{length:.1e} m"),
        _ => format!("{length:.3} m"),
    }
}

impl<'a> Body<'a> {
    fn new(robot: &'a Robot<'a>) -> Self {
        let position = &robot.model.position;
        let center = [0, 1, 2].map(|k| position.get(k).map_or(0.0, |name| robot.start(name)));
        let placed = |part: &BodyPart| {
            let angles = robot
                .model
                .heading
                .as_deref()
                .into_iter()
                .chain(part.joint());
            let facing = bearing_vector(angles.map(|name| robot.start(name)).sum());
            let place =
                move |&corner: &[f64; 2]| shifted(ground(center), 1.0, turned(corner, facing));
            let (outlines, radius) = part.convex();
            outlines
                .into_iter()
                .map(move |corners| (corners.iter().map(place).collect(), radius))
        };
        Self {
            robot,
            center,
            pieces: robot.agent.body.iter().flatten().flat_map(placed).collect(),
            radius: robot.agent.radius.unwrap_or_default(),
            flies: position.len() == 3,
        }
    }

    fn edges(&self) -> Edges {
        let ([x, y, _], radius) = (self.center, self.radius);
        match self.robot.model.position.is_empty() {
            true => NOWHERE,
            false => [x - radius, y - radius, x + radius, y + radius],
        }
    }

    /// The items of an index that it may overlap, in order.
    fn near(&self, index: &BoxIndex) -> Vec<usize> {
        let mut found = Vec::new();
        index.near(self.edges(), ROUNDING, |item| found.push(item));
        found.sort_unstable();
        found
    }

    fn is_shaped(&self) -> bool {
        !self.pieces.is_empty()
    }

    /// Its convex pieces, where a disc is one.
    fn outlines(&self) -> Vec<(Vec<[f64; 2]>, f64)> {
        match self.is_shaped() {
            true => self.pieces.clone(),
            false => vec![(vec![ground(self.center)], self.radius)],
        }
    }

    /// How deep it lies in the points within `radius` of a convex polygon.
    fn overlap(&self, corners: &[[f64; 2]], radius: f64) -> f64 {
        let depth =
            |(own, round): &(Vec<[f64; 2]>, f64)| round + radius - separate(&[[own, corners]]).gap;
        self.outlines().iter().map(depth).fold(f64::MIN, f64::max)
    }

    fn path(&self) -> String {
        self.robot.path_of("start", |agent| &agent.start)
    }

    fn name(&self) -> String {
        quoted(self.robot.name())
    }

    fn within_limits(&self) -> Checked {
        let Robot { agent, model, .. } = self.robot;
        let timed = agent.timed_limits.iter().flatten();
        let timed =
            timed.filter(|it| it.from.unwrap_or(0.0) <= 0.0 && it.until.unwrap_or(0.0) >= 0.0);
        let limits = agent.limits.iter().chain(timed.map(|it| &it.limits));
        for (name, bounds) in limits
            .flatten()
            .filter(|(name, _)| model.states.contains(name))
        {
            let value = self.robot.start(name);
            let (side, limit) = match *bounds {
                [Some(low), _] if value < low => ("below", low),
                [_, Some(high)] if value > high => ("above", high),
                _ => continue,
            };
            return Err(Error::new(
                field(&self.path(), name),
                format!(
                    "{} starts with {name} {value}, {side} its limit of {limit}",
                    self.name()
                ),
                "Change the start, or give the robot wider \"limits\".",
            ));
        }
        Ok(())
    }

    fn within_arena(&self, scenario: &Scenario) -> Checked {
        let sides = scenario.arena.iter().flat_map(|arena| arena.ranges());
        for (axis, [low, high]) in sides.take(self.robot.model.position.len()).enumerate() {
            let beyond = |(corners, radius): (Vec<[f64; 2]>, f64)| {
                corners
                    .into_iter()
                    .map(|at| raised(at, self.center[2]))
                    .map(move |at| (low - at[axis]).max(at[axis] - high) + radius)
            };
            let outside = self
                .outlines()
                .into_iter()
                .flat_map(beyond)
                .fold(f64::MIN, f64::max);
            if outside > ROUNDING {
                return Err(Error::new(
                    self.path(),
                    format!(
                        "{} starts {} over the edge of the arena",
                        self.name(),
                        metres(outside)
                    ),
                    "Move the start inside, or enlarge the arena.",
                ));
            }
        }
        Ok(())
    }

    fn clear_of_robot(&self, other: &Body, scenario: &Scenario) -> Checked {
        let (both, agents) = (
            self.flies && other.flies,
            [&self.robot.agent, &other.robot.agent],
        );
        let weight = if both {
            scenario.weight_of_height(agents)
        } else {
            1.0
        };
        let [x, y, z] = shifted(self.center, -1.0, other.center);
        let mut overlap = self.radius + other.radius - length([x, y, weight * z]);
        let (flyer, below) = if self.flies {
            (self, other)
        } else {
            (other, self)
        };
        if let Some(height) = below.robot.agent.height.filter(|_| flyer.flies) {
            let column = Volume::prism(vec![ground(below.center)], below.radius, [0.0, height]);
            overlap = flyer.radius - column.away(flyer.center).0;
        }
        if overlap > 0.0 && (self.is_shaped() || other.is_shaped()) && !(self.flies || other.flies)
        {
            let depths = other
                .outlines()
                .into_iter()
                .map(|(corners, radius)| self.overlap(&corners, radius));
            overlap = depths.fold(f64::MIN, f64::max);
        }
        if overlap <= ROUNDING {
            return Ok(());
        }
        let (first, second, overlap) = (other.name(), self.name(), metres(overlap));
        Err(Error::new(
            self.path(),
            format!("{first} and {second} overlap by {overlap} at the start"),
            match weight {
                0.0 => {
                    "Move them apart in the ground plane, or give them a \"downwash\" or set \"stacked_flight\", so that one may be above the other."
                }
                ..1.0 => {
                    "Move them apart; one above the other, they need their \"downwash\" times as much room."
                }
                _ => "Move them apart, or make them smaller.",
            },
        ))
    }

    /// How deep it lies in an obstacle.
    fn depth_in(&self, obstacle: &Obstacle) -> f64 {
        let place = obstacle.seen(ground(self.center), 0.0);
        if let Obstacle::Polygon {
            points, z: None, ..
        } = obstacle
            && let depth = self.radius - polygon::signed_distance(points, place)
            && (depth <= -TOUCHING || !self.is_shaped())
        {
            return depth;
        }
        let (outlines, radius) = match self.flies {
            true => obstacle.convex(),
            false => obstacle.section(self.robot.agent.height.unwrap_or(f64::INFINITY), 0.0),
        };
        let depth = |corners: Vec<[f64; 2]>| match obstacle.volume(&corners, 0.0) {
            Some(volume) if self.flies => {
                self.radius - volume.away(raised(place, self.center[2])).0
            }
            _ => {
                let moved: Vec<_> = corners.iter().map(|&at| obstacle.placed(at, 0.0)).collect();
                self.overlap(&moved, radius)
            }
        };
        outlines.into_iter().map(depth).fold(f64::MIN, f64::max)
    }

    fn clear_of_obstacle(&self, index: usize, obstacle: &Obstacle, may_touch: bool) -> Checked {
        let overlap = self.depth_in(obstacle);
        if !may_touch && (-TOUCHING..=ROUNDING).contains(&overlap) {
            let message = format!(
                "{} starts touching obstacles[{index}], and so can never be proved clear of it",
                self.name()
            );
            return Err(Error::new(
                self.path(),
                message,
                "Move the start a little away from it.",
            ));
        }
        if overlap <= ROUNDING {
            return Ok(());
        }
        let (name, overlap) = (self.name(), metres(overlap));
        Err(Error::new(
            self.path(),
            format!("{name} overlaps obstacles[{index}] by {overlap} at the start"),
            "Move the start or the obstacle.",
        ))
    }
}
