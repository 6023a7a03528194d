//! The moves of a car or a shaped body: a state lattice that is laid out from its goal. Costs to go
//! come from a search backwards, which is resumed whenever it is asked for more.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cover::{Cover, placed};
use super::graph::{Edge, Estimate, Graph, Node};
use super::pose::{Destination, Point, Pose};
use super::primitives::{HEADINGS, NOTCH, Primitive, Primitives, Stance};
use super::roadmap::Roadmap;
use crate::dynamics::wrap_angle;
use crate::geometry::{bearing_vector, difference, distance, length, shifted, turned};
use crate::tuning::lattice::{BACKWARD_GREED, GREED, MOST_EXPANSIONS, TIGHT_PRICE};

/// Cells from the goal, and the stance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct State {
    cell: [i32; 2],
    stance: Stance,
}

impl State {
    const MIDDLE: i32 = 1 << 23;

    fn node(self) -> Node {
        let [x, y] = self
            .cell
            .map(|cells| (cells + Self::MIDDLE) as Node & 0xff_ffff);
        x << 40 | y << 16 | Node::from(self.stance.heading) << 8 | Node::from(self.stance.mode)
    }

    fn of(node: Node) -> Self {
        let cell = [node >> 40, node >> 16 & 0xff_ffff].map(|bits| bits as i32 - Self::MIDDLE);
        Self {
            cell,
            stance: Stance {
                heading: (node >> 8) as u8,
                mode: node as u8,
            },
        }
    }

    fn moved(self, sign: i32, shift: [i32; 2], stance: Stance) -> Self {
        Self {
            cell: [0, 1].map(|axis| self.cell[axis] + sign * shift[axis]),
            stance,
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Known {
    /// Between the body and the walls; negative if it cannot stand there.
    room: f32,
    to_go: f32,
    settled: bool,
}

/// A robot as a lattice needs it.
pub(super) struct Vehicle<'a> {
    pub map: &'a Roadmap<'a>,
    pub primitives: Arc<Primitives>,
    pub cover: Cover,
    /// That of the disc which holds its body.
    pub radius: f64,
    pub speed: f64,
}

pub(super) struct Lattice<'a> {
    vehicle: Vehicle<'a>,
    destination: Destination,
    /// The heading of the lattice's first axis, and that as a vector.
    axis: (f64, Point),
    start: (State, Point),
    /// Metres from the start to each node of the roadmap; empty on open ground.
    from_start: Vec<f32>,
    known: FxHashMap<Node, Known>,
    open: BinaryHeap<Reverse<(u32, Node)>>,
    expansions: usize,
}

impl<'a> Lattice<'a> {
    /// `None` if no way is found.
    pub fn new(
        vehicle: Vehicle<'a>,
        start: Pose,
        destination: Destination,
        open_ground: bool,
    ) -> Option<Self> {
        let (map, axis) = (vehicle.map, destination.heading.unwrap_or(start.heading));
        let mut lattice = Self {
            from_start: if open_ground {
                Vec::new()
            } else {
                map.distances(&map.links(start.at))
            },
            vehicle,
            destination,
            axis: (axis, bearing_vector(axis)),
            start: (State::of(0), start.at),
            known: FxHashMap::default(),
            open: BinaryHeap::new(),
            expansions: 0,
        };
        lattice.start.0 = lattice.nearest_state(start);
        lattice.admit(lattice.start.0);
        let stances = (0..HEADINGS as u8).flat_map(|heading| {
            (0..lattice.vehicle.primitives.joints.len() as u8)
                .map(move |mode| Stance { heading, mode })
        });
        let ends: Vec<_> = stances
            .map(|stance| State {
                cell: [0; 2],
                stance,
            })
            .filter(|&state| lattice.is_goal(state))
            .collect();
        let roomiest = ends
            .iter()
            .map(|&state| lattice.look_up(state).room)
            .fold(f32::MIN, f32::max);
        for state in ends {
            // A goal may be nearer to a wall than is asked of the way there.
            let least = if roomiest < 0.0 { roomiest } else { 0.0 };
            if lattice.look_up(state).room >= least.max(-0.5 * lattice.vehicle.cover.girth() as f32)
            {
                lattice.admit(state);
                lattice.offer(state, 0.0);
            }
        }
        let whole = lattice.to_go(lattice.start(), f64::INFINITY);
        (whole.exact && whole.cost.is_finite() && lattice.known[&lattice.start()].settled)
            .then_some(lattice)
    }

    fn pose(&self, State { cell, stance }: State) -> Pose {
        let primitives = &self.vehicle.primitives;
        Pose {
            at: shifted(
                self.destination.at,
                primitives.cell,
                turned(cell.map(f64::from), self.axis.1),
            ),
            heading: self.axis.0 + f64::from(stance.heading) * NOTCH,
            joint: primitives.joints[usize::from(stance.mode)],
        }
    }

    /// Of the states round a pose, the nearest that is clear of the walls.
    fn nearest_state(&self, pose: Pose) -> State {
        let ([cosine, sine], primitives) = (self.axis.1, &self.vehicle.primitives);
        let [x, y] = turned(difference(pose.at, self.destination.at), [cosine, -sine])
            .map(|metres| metres / primitives.cell);
        let exact = [x, y, wrap_angle(pose.heading - self.axis.0) / NOTCH];
        let candidate = |bits: usize| {
            let rounded = [0, 1, 2].map(|k| exact[k].floor() + (bits >> k & 1) as f64);
            let stance = Stance {
                heading: rounded[2].rem_euclid(HEADINGS as f64) as u8,
                mode: primitives.mode_of(pose.joint),
            };
            let state = State {
                cell: [rounded[0] as i32, rounded[1] as i32],
                stance,
            };
            (
                distance(rounded, exact) + 2.0 * f64::from(self.room(self.pose(state)) < 0.0),
                state,
            )
        };
        (1..8)
            .map(candidate)
            .fold(
                candidate(0),
                |best, next| if next.0 < best.0 { next } else { best },
            )
            .1
    }

    fn is_goal(&self, State { cell, stance }: State) -> bool {
        let joint = self
            .destination
            .joint
            .is_none_or(|joint| self.vehicle.primitives.mode_of(joint) == stance.mode);
        cell == [0; 2] && joint && (self.destination.heading.is_none() || stance.heading == 0)
    }

    fn room(&self, pose: Pose) -> f64 {
        let Vehicle {
            map, cover, radius, ..
        } = &self.vehicle;
        let (layout, tube) = (map.layout, map.layout.needed - cover.girth());
        let within = |axis: usize| {
            let span = |[low, high]: [f64; 2]| (low..=high).contains(&pose.at[axis]);
            span(layout.extent[axis]) && span(layout.bounds[axis])
        };
        let ample = map.walls.gap(pose.at) - radius - tube;
        match within(0) && within(1) {
            false => -1e-9,
            true if ample > layout.comfortable - layout.needed || cover.is_round() => ample,
            true => {
                let discs = placed(cover.discs.iter().chain(&cover.corners), pose);
                discs
                    .map(|(centre, radius)| map.walls.gap(centre) - radius - tube)
                    .fold(f64::MAX, f64::min)
            }
        }
    }

    fn look_up(&mut self, state: State) -> Known {
        if let Some(&known) = self.known.get(&state.node()) {
            return known;
        }
        let known = Known {
            room: self.room(self.pose(state)) as f32,
            to_go: f32::INFINITY,
            settled: false,
        };
        self.known.insert(state.node(), known);
        known
    }

    fn admit(&mut self, state: State) {
        let known = self.look_up(state);
        self.known.insert(
            state.node(),
            Known {
                room: known.room.max(0.0),
                ..known
            },
        );
    }

    /// What a primitive from a state costs beyond its seconds, if it is clear of the walls.
    fn surcharge(&self, from: State, primitive: &Primitive, rooms: [f32; 2]) -> Option<f64> {
        let (mut room, layout) = (f64::from(rooms[0].min(rooms[1])), self.vehicle.map.layout);
        let metres = self.vehicle.primitives.cell * length(primitive.shift.map(f64::from));
        let probes = (metres / (1.5 * layout.needed)) as usize;
        if room >= 0.0 && probes > 0 && f64::from(rooms[0] + rooms[1]) < metres {
            let first = self.pose(from);
            let last = Pose {
                heading: first.heading + primitive.turn,
                ..self.pose(from.moved(1, primitive.shift, primitive.to))
            };
            let probe = |k: usize| self.room(first.towards(last, k as f64 / (probes + 1) as f64));
            let between = (1..=probes).map(probe).fold(f64::MAX, f64::min);
            room = if room == 0.0 && between > -0.1 * layout.needed {
                0.0
            } else {
                room.min(between)
            };
        }
        let tightness = (1.0 - room / (layout.comfortable - layout.needed)).max(0.0);
        (room >= 0.0).then_some(primitive.surcharge + TIGHT_PRICE * tightness * primitive.seconds)
    }

    /// Roughly the cost from the start to a state.
    fn guide(&self, state: State) -> f32 {
        let (at, map) = (self.pose(state).at, self.vehicle.map);
        let by_node = |node: usize| {
            Some(f64::from(*self.from_start.get(node)?) + distance(at, map.place(node)))
                .filter(|it| it.is_finite())
        };
        let on_map = if self.from_start.is_empty() {
            None
        } else {
            map.around(at).find_map(by_node)
        };
        (BACKWARD_GREED * on_map.unwrap_or_else(|| distance(at, self.start.1)) / self.vehicle.speed)
            as f32
    }

    fn offer(&mut self, state: State, to_go: f32) {
        self.known
            .entry(state.node())
            .and_modify(|known| known.to_go = to_go);
        // Floats that are not negative are in the order of their bits.
        self.open.push(Reverse((
            (to_go + self.guide(state)).to_bits(),
            state.node(),
        )));
    }

    /// One step of the search backwards.
    fn settle(&mut self, node: Node) {
        let Some(here) = self.known.get_mut(&node).filter(|known| !known.settled) else {
            return;
        };
        here.settled = true;
        let (here, state, primitives) = (*here, State::of(node), self.vehicle.primitives.clone());
        self.expansions += 1;
        for primitive in primitives.entering(state.stance) {
            let from = state.moved(-1, primitive.shift, primitive.from);
            let there = self.look_up(from);
            if !there.settled
                && here.to_go + ((primitive.seconds + primitive.surcharge) as f32) < there.to_go
                && let Some(surcharge) = self.surcharge(from, primitive, [there.room, here.room])
                && let to_go = here.to_go + (primitive.seconds + surcharge) as f32
                && to_go < there.to_go
            {
                self.offer(from, to_go);
            }
        }
    }
}

impl Graph for Lattice<'_> {
    fn start(&self) -> Node {
        self.start.0.node()
    }

    fn edges(&mut self, node: Node, pose: Pose, into: &mut Vec<Edge>) {
        let (state, primitives) = (State::of(node), self.vehicle.primitives.clone());
        let room = self.look_up(state).room;
        for primitive in primitives.leaving(state.stance) {
            let to = state.moved(1, primitive.shift, primitive.to);
            let rooms = [room, self.look_up(to).room];
            if let Some(surcharge) = self.surcharge(state, primitive, rooms) {
                let mut next = self.pose(to);
                next.heading = pose.heading + wrap_angle(next.heading - pose.heading);
                into.push(Edge {
                    to: to.node(),
                    pose: next,
                    seconds: primitive.seconds,
                    surcharge,
                    turning: None,
                });
            }
        }
    }

    fn to_go(&mut self, node: Node, ceiling: f64) -> Estimate {
        let state = State::of(node);
        let mut guide = None;
        loop {
            let known = self.look_up(state);
            let Some(&Reverse((bits, next))) = self.open.peek().filter(|_| !known.settled) else {
                return Estimate {
                    cost: f64::from(known.to_go),
                    exact: true,
                };
            };
            let least =
                f64::from(f32::from_bits(bits) - *guide.get_or_insert_with(|| self.guide(state)));
            let spent = self.expansions >= MOST_EXPANSIONS;
            if least > ceiling || spent {
                let straight =
                    distance(self.pose(state).at, self.destination.at) / self.vehicle.speed;
                return Estimate {
                    cost: least.max(straight),
                    exact: spent,
                };
            }
            self.open.pop();
            self.settle(next);
        }
    }

    fn finish(&self, node: Node, pose: Pose) -> Option<(f64, Pose)> {
        let joint = self.destination.joint.unwrap_or(pose.joint);
        self.is_goal(State::of(node)).then_some((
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
