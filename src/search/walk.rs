//! The moves of a disc or ball that turns on the spot or drives sideways: those of a roadmap.

use std::f64::consts::PI;

use super::graph::{Edge, Estimate, Graph, Node};
use super::pace::Pace;
use super::pose::{Destination, Pose};
use super::roadmap::Roadmap;
use super::walls::Storey;
use crate::dynamics::wrap_angle;
use crate::geometry::{Place, bearing, difference, distance, ground};
use crate::tuning::roadmap::{GREED, TURN_IN_PASSING, TURN_PRICE};
use crate::tuning::search::REVERSE_PRICE;

const START: Node = Node::MAX;
const GOAL: Node = Node::MAX - 1;

pub(super) struct Walk<'a> {
    map: &'a Roadmap<'a>,
    pace: Pace,
    destination: Destination,
    /// The heading less the direction of travel: 0, or π to drive the whole way in reverse.
    gear: f64,
    speed: f64,
    entries: Vec<(usize, f32)>,
    exits: Vec<(usize, f32)>,
    /// The cost of going straight from start to goal, if they are neighbours.
    shortcut: Option<f32>,
    /// To the goal, in metres.
    distances: Vec<f32>,
    length: f32,
}

impl<'a> Walk<'a> {
    /// `None` if there is no way.
    pub fn new(
        map: &'a Roadmap<'a>,
        pace: Pace,
        start: Pose,
        destination: Destination,
    ) -> Option<Self> {
        let [from, to] = [start.place(), destination.place()].map(|it| map.layout.onto(it));
        let (entries, exits) = (map.links(from), map.links(to));
        let straight = distance(from, to);
        let needed = map
            .layout
            .needed
            .min(map.walls.gap(from).min(map.walls.gap(to)) - 1e-9);
        let shortcut = (straight < 2.0 * map.layout.cell)
            .then(|| map.cost(from, to, needed))
            .flatten()
            .map(|cost| cost as f32);
        let distances = map.distances(&exits);
        let length = entries
            .iter()
            .map(|&(node, cost)| cost + distances[node])
            .chain(shortcut)
            .fold(f32::INFINITY, f32::min);

        let way = bearing(difference(destination.at, start.at));
        let seconds = |gear: f64, speed: f64| {
            let turn = |heading: f64| wrap_angle(way + gear - heading).abs() / pace.spin;
            f64::from(length) / speed + turn(start.heading) + destination.heading.map_or(0.0, turn)
        };
        let direct = straight > 0.0 && f64::from(length) < 1.3 * straight;
        let (gear, speed) = match pace.sideways {
            0.0 if direct
                && seconds(PI, pace.backward / REVERSE_PRICE) < seconds(0.0, pace.forward) =>
            {
                (PI, pace.backward)
            }
            _ => (0.0, pace.level()),
        };
        length.is_finite().then_some(Self {
            map,
            pace,
            destination,
            gear,
            speed,
            entries,
            exits,
            shortcut,
            distances,
            length,
        })
    }

    fn edge(&self, from: Pose, to: Node, place: Place, cost: f32) -> Edge {
        let (layout, at) = (&self.map.layout, ground(place));
        let height = if layout.storey == Storey::Space {
            place[2]
        } else {
            from.height
        };
        let length = distance(from.at, at);
        let seconds = match self.pace.rises_freely {
            true => length.max(layout.steepness * (height - from.height).abs()),
            false => layout.length(from.place(), place),
        } / self.speed;
        let mut edge = Edge {
            to,
            pose: Pose { at, height, ..from },
            seconds,
            surcharge: (f64::from(cost) / self.speed - seconds).max(0.0),
            turning: Some(0.0),
        };
        if self.pace.sideways == 0.0 && length > 0.01 * self.map.layout.cell {
            let turn = wrap_angle(bearing(difference(at, from.at)) + self.gear - from.heading);
            let turning = turn.abs() / self.pace.spin;
            edge.pose.heading += turn;
            edge.surcharge += TURN_PRICE * turning;
            if turning > TURN_IN_PASSING * self.pace.window.min(seconds) {
                edge.turning = Some(turning);
            }
        }
        edge
    }
}

impl Graph for Walk<'_> {
    fn start(&self) -> Node {
        START
    }

    fn edges(&mut self, node: Node, pose: Pose, into: &mut Vec<Edge>) {
        let onto =
            |(next, cost): (usize, f32)| self.edge(pose, next as Node, self.map.place(next), cost);
        let last = match node {
            START => {
                into.extend(self.entries.iter().copied().map(onto));
                self.shortcut
            }
            // It may have to make way, and come back.
            GOAL => return into.extend(self.exits.iter().copied().map(onto)),
            _ => {
                into.extend(self.map.moves(node as usize).map(onto));
                self.exits
                    .iter()
                    .find(|exit| exit.0 as Node == node)
                    .map(|exit| exit.1)
            }
        };
        into.extend(last.map(|cost| self.edge(pose, GOAL, self.destination.place(), cost)));
    }

    fn to_go(&mut self, node: Node, _: f64) -> Estimate {
        let metres = match node {
            START => self.length,
            GOAL => 0.0,
            _ => self.distances[node as usize],
        };
        Estimate {
            cost: f64::from(metres) / self.speed,
            exact: true,
        }
    }

    fn finish(&self, node: Node, pose: Pose) -> Option<(f64, Pose)> {
        let heading = self.destination.heading.filter(|_| self.pace.spin > 0.0);
        let turn = heading.map_or(0.0, |heading| wrap_angle(heading - pose.heading));
        let seconds = if turn == 0.0 {
            0.0
        } else {
            turn.abs() / self.pace.spin
        };
        (node == GOAL).then_some((
            seconds,
            Pose {
                heading: pose.heading + turn,
                ..pose
            },
        ))
    }

    fn greed(&self) -> f64 {
        GREED
    }
}
