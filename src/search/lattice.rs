//! The moves of a car or a shaped body: a state lattice that is laid out from its goal. Costs to go
//! come from a search backwards, which is resumed whenever it is asked for more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::field::Field;
use super::graph::{Edge, Estimate, Graph, Node};
use super::pose::{Destination, Pose};
use super::primitives::{HEADINGS, NOTCH, Primitive, Primitives, Stance};
use super::profile::Profile;
use super::roadmap::Roadmap;
use crate::dynamics::wrap_angle;
use crate::geometry::{Point, bearing_vector, distance, raised, shifted};
use crate::tuning::lattice::{BACKWARD_GREED, GREED, MOST_EXPANSIONS, TIGHT_PRICE};

/// A cell of the field, and a stance in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct State {
    cell: usize,
    stance: Stance,
}

pub(super) struct Lattice<'a> {
    field: Field<'a>,
    primitives: Arc<Primitives>,
    speed: f64,
    destination: Destination,
    start: (State, Point),
    /// Metres from the start to each node of the roadmap; empty on open ground.
    from_start: Vec<f32>,
    /// For each cell, roughly the cost from the start.
    tubes: Vec<f32>,
    /// For each node, the least cost to go that is known. Its sign is set once it is settled.
    costs: Vec<f32>,
    /// The bits of a rank above those of a node. Floats that are not negative are in that order.
    open: BinaryHeap<Reverse<u64>>,
    expansions: usize,
}

impl<'a> Lattice<'a> {
    /// `None` if no way is found.
    pub fn new(
        profile: &Profile,
        (start, destination): (Pose, Destination),
        map: &'a Roadmap<'a>,
        primitives: Arc<Primitives>,
        open_ground: bool,
    ) -> Option<Self> {
        let origin = Pose {
            at: destination.at,
            height: start.height,
            heading: destination.heading.unwrap_or(start.heading),
            joint: 0.0,
        };
        let stance = primitives.stance(0);
        let mut lattice = Self {
            field: Field::new(
                map,
                profile.cover.clone(),
                profile.robot.radius,
                origin,
                primitives.cell,
            ),
            from_start: if open_ground {
                Vec::new()
            } else {
                map.distances(&map.links(start.place()))
            },
            primitives,
            speed: profile.pace.forward,
            destination,
            start: (State { cell: 0, stance }, start.at),
            tubes: Vec::new(),
            costs: Vec::new(),
            open: BinaryHeap::new(),
            expansions: 0,
        };
        lattice.cell([0; 2]);
        lattice.start.0 = lattice.nearest_state(start);
        let states = (0..lattice.primitives.stances()).map(|index| lattice.state(index as Node));
        let ends: Vec<_> = states.filter(|&state| lattice.is_goal(state)).collect();
        // A goal may be nearer to a wall than is asked of the way there.
        let least = ends
            .iter()
            .map(|&state| lattice.bare_room(state))
            .fold(-0.5 * profile.girth as f32, f32::max)
            .min(0.0);
        for state in ends {
            if lattice.bare_room(state) >= least {
                lattice.offer(state, 0.0);
            }
        }
        // One that cannot reverse may find no way from the very cell that it starts in, for want of a move that long.
        let slips: &[f64] = if profile.pace.backward > 0.0 {
            &[0.0]
        } else {
            &[0.0, -1.0, -2.0, 1.0]
        };
        let has_way = |cells: &f64| {
            let at = shifted(
                start.at,
                cells * lattice.primitives.cell,
                bearing_vector(start.heading),
            );
            if *cells != 0.0 {
                lattice.start.0 = lattice.nearest_state(Pose { at, ..start });
            }
            lattice.to_go(lattice.start(), f64::INFINITY);
            lattice.costs[lattice.start() as usize].is_sign_negative()
        };
        slips.iter().any(has_way).then_some(lattice)
    }

    #[inline]
    fn cell(&mut self, coordinates: [i32; 2]) -> usize {
        let cell = self.field.cell(coordinates);
        if cell == self.tubes.len() {
            self.tubes.push(self.tube(self.field.cells[cell].at));
            self.costs
                .resize(self.tubes.len() * self.primitives.stances(), f32::INFINITY);
        }
        cell
    }

    fn tube(&self, at: Point) -> f32 {
        let (map, place) = (self.field.map, raised(at, 0.0));
        let by_node = |node: usize| {
            Some(f64::from(*self.from_start.get(node)?) + distance(place, map.place(node)))
                .filter(|it| it.is_finite())
        };
        let metres = map
            .around(place)
            .filter_map(by_node)
            .reduce(f64::min)
            .unwrap_or_else(|| distance(at, self.start.1));
        (BACKWARD_GREED * metres / self.speed) as f32
    }

    #[inline]
    fn node(&self, state: State) -> usize {
        state.cell * self.primitives.stances() + self.primitives.index(state.stance)
    }

    fn state(&self, node: Node) -> State {
        let stances = self.primitives.stances();
        State {
            cell: node as usize / stances,
            stance: self.primitives.stance(node as usize % stances),
        }
    }

    #[inline]
    fn moved(&mut self, cell: usize, [east, north]: [i32; 2], stance: Stance) -> State {
        let [x, y] = self.field.cells[cell].coordinates;
        State {
            cell: self.cell([x + east, y + north]),
            stance,
        }
    }

    fn pose(&self, State { cell, stance }: State) -> Pose {
        Pose {
            at: self.field.cells[cell].at,
            height: self.field.height,
            heading: self.field.axis.0 + f64::from(stance.heading) * NOTCH,
            joint: f64::from(self.primitives.joints[usize::from(stance.mode)]) * NOTCH,
        }
    }

    /// Of the states round a pose, the nearest that is clear of the walls.
    fn nearest_state(&mut self, pose: Pose) -> State {
        let [x, y] = self.field.coordinates(pose.at);
        let exact = [x, y, wrap_angle(pose.heading - self.field.axis.0) / NOTCH];
        let candidate = |bits: usize| {
            let rounded = [0, 1, 2].map(|k| exact[k].floor() + (bits >> k & 1) as f64);
            let stance = Stance {
                heading: rounded[2].rem_euclid(HEADINGS as f64) as u8,
                mode: self.primitives.mode_of(pose.joint),
            };
            let state = State {
                cell: self.cell([0, 1].map(|k| rounded[k].clamp(-1e9, 1e9) as i32)),
                stance,
            };
            (
                distance(rounded, exact) + 2.0 * f64::from(self.bare_room(state) < 0.0),
                state,
            )
        };
        (0..8)
            .map(candidate)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(self.start.0, |nearest| nearest.1)
    }

    fn is_goal(&self, State { cell, stance }: State) -> bool {
        let joint = || {
            self.destination
                .joint
                .is_none_or(|joint| self.primitives.mode_of(joint) == stance.mode)
        };
        cell == 0 && (self.destination.heading.is_none() || stance.heading == 0) && joint()
    }

    #[inline]
    fn bare_room(&mut self, State { cell, stance }: State) -> f32 {
        self.field.room_in(
            cell,
            stance.heading,
            self.primitives.joints[usize::from(stance.mode)],
        )
    }

    /// The start and the goal always have some.
    #[inline]
    fn room(&mut self, state: State) -> f32 {
        let room = self.bare_room(state);
        let start = self.start.0;
        let at_start = state.cell == start.cell && state.stance.heading == start.stance.heading;
        if room < 0.0 && (at_start || self.costs[self.node(state)] == 0.0) {
            0.0
        } else {
            room
        }
    }

    /// What a primitive between two states costs beyond its seconds, if it is clear of the walls.
    #[inline]
    fn surcharge(&mut self, ends: [State; 2], primitive: &Primitive) -> Option<f64> {
        let (rooms, needed) = (
            ends.map(|state| f64::from(self.room(state))),
            self.field.map.layout.needed,
        );
        let mut room = rooms[0].min(rooms[1]);
        if room >= 0.0 && primitive.metres > 3.0 * needed && rooms[0] + rooms[1] < primitive.metres
        {
            let (first, parts) = (
                self.pose(ends[0]),
                (primitive.metres / (2.0 * needed)).ceil().min(64.0),
            );
            let last = Pose {
                heading: first.heading + primitive.turn,
                ..self.pose(ends[1])
            };
            let probe =
                |k: usize| self.field.room(first.towards(last, k as f64 / parts)) + 0.1 * needed;
            room = (1..parts as usize).map(probe).fold(room, f64::min);
        }
        let tightness = (1.0 - room / self.field.ample()).max(0.0);
        (room >= 0.0).then_some(primitive.surcharge + TIGHT_PRICE * tightness * primitive.seconds)
    }

    fn offer(&mut self, state: State, cost: f32) {
        let node = self.node(state);
        self.costs[node] = cost;
        self.open.push(Reverse(
            u64::from((cost + self.tubes[state.cell]).to_bits()) << 32 | node as u64,
        ));
    }

    /// One step of the search backwards.
    fn settle(&mut self, node: usize, primitives: &Primitives) {
        let (cost, state) = (self.costs[node], self.state(node as Node));
        if cost.is_sign_negative() {
            return;
        }
        self.costs[node] = -cost;
        self.expansions += 1;
        for primitive in primitives.entering(state.stance) {
            let from = self.moved(
                state.cell,
                primitive.shift.map(|cells| -cells),
                primitive.from,
            );
            let known = self.costs[self.node(from)];
            let through = |surcharge: f64| cost + (primitive.seconds + surcharge) as f32;
            if through(primitive.surcharge) < known
                && let Some(surcharge) = self.surcharge([from, state], primitive)
                && through(surcharge) < known
            {
                self.offer(from, through(surcharge));
            }
        }
    }
}

impl Graph for Lattice<'_> {
    fn start(&self) -> Node {
        self.node(self.start.0) as Node
    }

    fn edges(&mut self, node: Node, pose: Pose, into: &mut Vec<Edge>) {
        let (state, primitives) = (self.state(node), self.primitives.clone());
        for primitive in primitives.leaving(state.stance) {
            let to = self.moved(state.cell, primitive.shift, primitive.to);
            if let Some(surcharge) = self.surcharge([state, to], primitive) {
                let mut next = self.pose(to);
                next.heading = pose.heading + wrap_angle(next.heading - pose.heading);
                into.push(Edge {
                    to: self.node(to) as Node,
                    pose: next,
                    seconds: primitive.seconds,
                    surcharge,
                    turning: None,
                });
            }
        }
    }

    fn to_go(&mut self, node: Node, ceiling: f64) -> Estimate {
        let (cell, primitives) = (self.state(node).cell, self.primitives.clone());
        loop {
            let known = self.costs[node as usize];
            let Some(&Reverse(next)) = self.open.peek().filter(|_| known.is_sign_positive()) else {
                return Estimate {
                    cost: f64::from(known.abs()),
                    exact: true,
                };
            };
            let least = f64::from(f32::from_bits((next >> 32) as u32) - self.tubes[cell]);
            if self.expansions.is_multiple_of(256) && self.field.map.halt.is_overdue() {
                self.expansions = MOST_EXPANSIONS;
            }
            let spent = self.expansions >= MOST_EXPANSIONS;
            if least > ceiling || spent {
                let straight =
                    distance(self.field.cells[cell].at, self.destination.at) / self.speed;
                return Estimate {
                    cost: least.max(straight),
                    exact: spent,
                };
            }
            self.open.pop();
            self.settle(next as u32 as usize, &primitives);
        }
    }

    fn finish(&self, node: Node, pose: Pose) -> Option<(f64, Pose)> {
        let joint = self.destination.joint.unwrap_or(pose.joint);
        self.is_goal(self.state(node)).then_some((
            0.0,
            Pose {
                at: self.destination.at,
                joint,
                ..pose
            },
        ))
    }

    fn greed(&self) -> f64 {
        GREED
    }
}
