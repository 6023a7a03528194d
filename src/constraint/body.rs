//! Clearance of a shaped body, one convex piece at a time, at and between steps.
//!
//! Along a unit vector n, a corner c of a piece lies at nᵀ(p + R(a) c), for the position p and the
//! angle a. With errors e and δ that moves by nᵀe + δ nᵀR′(a) c, which the tube bounds, and by at
//! most |c| δ²/2 more. Within a step p and a change steadily, so the corner strays from its chord
//! by at most |c| Δa²/8. The same n at both ends then covers the whole step. In a continuous scene
//! the arc of p along n, and |c| times that of a, come off too.

use super::margins::Recorder;
use super::{Exact, Scene, Supports, View};
use crate::Mode;
use crate::expression::larger;
use crate::geometry::separation::{Separation, along, extreme, separate, turn_to_best};
use crate::geometry::{Point, difference, dot, length, rightward, shifted};
use crate::problem::{Part, Piece, Problem};

/// Metres of margin below which a better plane is worth seeking.
const HAIRLINE: f64 = 1e-6;

/// Something convex that takes part in a contact.
#[derive(Clone, Copy)]
pub(crate) enum Solid<'a, S> {
    Piece(View<'a, S>, &'a Piece),
    Obstacle(&'a Part),
    /// All that lies below `level` along the unit vector `normal`.
    Wall {
        normal: Point,
        level: f64,
    },
}

/// How far a point of a piece moves along `normal` with the stage, given its `arm` from the position.
pub(crate) fn slopes<S>(
    view: &View<S>,
    piece: &Piece,
    arm: Point,
    normal: Point,
) -> Vec<(usize, f64)> {
    let lever = dot(arm, rightward(normal));
    let position = view.robot.system.position.iter().copied().zip(normal);
    position
        .chain(piece.angles.iter().map(|&k| (k, lever)))
        .collect()
}

impl<'a, S: Supports> Solid<'a, S> {
    pub fn pieces(view: View<'a, S>) -> impl Iterator<Item = Self> + Clone {
        view.robot
            .pieces
            .iter()
            .map(move |piece| Self::Piece(view, piece))
    }

    fn corners(&self, t: usize, into: &mut Vec<Point>) {
        into.clear();
        match self {
            Self::Piece(view, piece) => {
                let arms = piece.arms(piece.angle(view.path.stage(t)));
                into.extend(arms.map(|arm| shifted(view.ground(t), 1.0, arm)));
            }
            Self::Obstacle(part) => {
                into.extend(part.corners.iter().map(|&corner| part.placed(corner, t)));
            }
            Self::Wall { normal, level } => into.push(normal.map(|n| n * level)),
        }
    }

    /// The farthest along `normal` that a corner, with the radius round it, can be at step `t`. If
    /// `rough`, an upper bound on that which takes no time.
    pub fn extent(
        &self,
        problem: &Problem,
        t: usize,
        corner: Point,
        normal: Point,
        rough: bool,
    ) -> f64 {
        let beyond = match self {
            Self::Piece(view, piece) => {
                let (arm, bounds) = (
                    difference(corner, view.ground(t)),
                    view.tube.bounds.stage(t),
                );
                let turn = piece.angle(bounds);
                let reach = match rough {
                    true => view.rough_reach(t, &normal) + dot(arm, rightward(normal)).abs() * turn,
                    false => view.tube.support(t, &slopes(view, piece, arm, normal)),
                };
                let curved = problem.mode == Mode::Certified;
                piece.radius
                    + reach
                    + if curved {
                        0.5 * piece.lever * turn * turn
                    } else {
                        0.0
                    }
            }
            Self::Obstacle(part) => part.radius + part.growth(t),
            Self::Wall { .. } => 0.0,
        };
        dot(normal, corner) + beyond
    }

    /// How far any of its points strays from its chord along `normal`, from step `t` to step `end`.
    fn bulge(&self, [t, end]: [usize; 2], normal: Point) -> f64 {
        match self {
            Self::Piece(view, piece) if end > t => {
                let [from, to] = [t, end].map(|t| piece.angle(view.path.stage(t)));
                let errors = [t, end].map(|t| piece.angle(view.tube.bounds.stage(t)));
                let turn = (to - from).abs() + errors[0] + errors[1];
                piece.lever * turn * turn / 8.0
                    + piece.lever * view.tube.arcs.size(t, &piece.angles)
                    + view.sag(t, &normal)
            }
            Self::Obstacle(part) if end > t => part.sway(t),
            _ => 0.0,
        }
    }

    /// The size of the numbers that its corners are worked out from.
    fn magnitude(&self, t: usize) -> f64 {
        match self {
            Self::Piece(view, piece) => {
                let turns: f64 = piece
                    .angles
                    .iter()
                    .map(|&k| view.path.stage(t)[k].abs())
                    .sum();
                length(view.ground(t)) + view.robot.radius * (1.0 + turns)
            }
            // Its radius allows for its own.
            Self::Obstacle(_) => 0.0,
            Self::Wall { level, .. } => level.abs(),
        }
    }
}

/// Two solids that keep apart, over one step at a time.
pub(crate) struct Contact<'a, S> {
    /// The first is a piece.
    pub solids: [Solid<'a, S>; 2],
    /// The steps at the two ends, which are the same for one moment.
    pub ends: [usize; 2],
    /// By end, then by solid.
    pub corners: [[Vec<Point>; 2]; 2],
    /// A unit vector towards the first solid.
    pub normal: Point,
    /// Between the corners along it, which only the optimiser reads.
    pub gap: f64,
}

impl<'a, S: Supports> Contact<'a, S> {
    pub fn new(solids: [Solid<'a, S>; 2]) -> Self {
        Self {
            solids,
            ends: [0; 2],
            corners: Default::default(),
            normal: [1.0, 0.0],
            gap: 0.0,
        }
    }

    /// Places the solids at steps `t` and `end`, and picks the plane between them.
    pub fn place(&mut self, t: usize, end: usize) {
        self.ends = [t, end];
        for (step, corners) in self.ends.iter().zip(&mut self.corners) {
            self.solids
                .iter()
                .zip(corners)
                .for_each(|(solid, into)| solid.corners(*step, into));
        }
        let pairs = self.corners.each_ref().map(|[a, b]| [&a[..], &b[..]]);
        Separation {
            normal: self.normal,
            gap: self.gap,
        } = match self.solids[1] {
            Solid::Wall { normal, .. } => along(&pairs, normal),
            _ => separate(&pairs),
        };
    }

    /// The direction from solid `side` to the other.
    pub fn outward(&self, side: usize) -> Point {
        self.normal.map(|n| if side == 0 { -n } else { n })
    }

    /// What the two can stray from their chords towards a plane with this `normal`.
    pub fn bulge(&self, normal: Point) -> f64 {
        self.solids[0].bulge(self.ends, normal.map(|n| -n))
            + self.solids[1].bulge(self.ends, normal)
    }

    /// The robust clearance across the plane with this unit `normal`; if `rough`, a lower bound.
    pub fn margin(&self, problem: &Problem, normal: Point, rough: bool) -> f64 {
        let extent = |end: usize, side: usize| {
            let outward = normal.map(|n| if side == 0 { -n } else { n });
            let (solid, corners) = (&self.solids[side], &self.corners[end][side]);
            let extent = |at, rough| solid.extent(problem, self.ends[end], at, outward, rough);
            // Most corners are behind the leading one even by the rough bound.
            let leading = extreme(corners, outward);
            let others = corners.iter().filter(|&&at| at != leading);
            others.fold(extent(leading, rough), |front, &at| {
                match extent(at, true) {
                    bound if rough || bound <= front => larger(front, bound),
                    _ => larger(front, extent(at, false)),
                }
            })
        };
        let [first, second] = [0, 1].map(|end| extent(end, 0) + extent(end, 1));
        -larger(first, second) - self.bulge(normal)
    }

    /// Turns the plane to where the tubes leave most room. A wall has only its own.
    pub fn turn(&mut self, problem: &Problem) {
        if !matches!(self.solids[1], Solid::Wall { .. }) {
            self.normal = turn_to_best(self.normal, |normal| self.margin(problem, normal, false));
        }
    }
}

/// Records the robust clearance of this robot's pieces from the `others`, at these `steps`. `at_least` is a lower
/// bound on that from one step to another.
pub(super) fn prove<'a>(
    Scene { problem, me, .. }: Scene<'a, Exact>,
    others: impl Iterator<Item = Solid<'a, Exact>>,
    steps: impl Iterator<Item = usize> + Clone,
    at_least: impl Fn(usize, usize) -> f64,
    recorder: &mut Recorder,
) {
    let swept = usize::from(problem.between_steps);
    for other in others {
        for mut contact in Solid::pieces(me).map(|piece| Contact::new([piece, other])) {
            let spans = steps.clone().map(|t| (t, t + swept));
            for (t, end) in spans.filter(|&(_, end)| end <= problem.steps) {
                let mut margin = at_least(t, end);
                if margin <= recorder.ample(t) {
                    contact.place(t, end);
                    margin = contact.margin(problem, contact.normal, true);
                }
                if margin <= recorder.ample(t) {
                    margin = contact.margin(problem, contact.normal, false);
                }
                if margin <= HAIRLINE {
                    contact.turn(problem);
                    margin = contact.margin(problem, contact.normal, false);
                }
                let sizes = contact
                    .solids
                    .map(|solid| solid.magnitude(t) + solid.magnitude(end));
                recorder.record(t, margin, 1.0 + sizes[0] + sizes[1]);
            }
        }
    }
}
