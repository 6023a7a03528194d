//! Motion primitives: the short arcs, turns and changes of gear that a robot can make between the
//! points of a lattice.

use std::f64::consts::{PI, TAU};

use super::controls::Controls;
use super::gait::Gait;
use super::pace::Pace;
use super::pose::Pose;
use crate::dynamics::wrap_angle;
use crate::geometry::{bearing, bearing_vector, length};
use crate::tuning::lattice::{
    CELLS_IN_A_MOVE, JOINT_SHARE, LEAST_MOVE_RADII, SHARPEST, STRETCH_PRICE,
};
use crate::tuning::search::REVERSE_PRICE;

pub(super) const HEADINGS: usize = 32;
/// The angle between two headings, and between two values of a joint.
pub(super) const NOTCH: f64 = TAU / HEADINGS as f64;
/// Values of a joint to either side of straight.
const MOST_NOTCHES: f64 = 7.0;
/// In integrating a joint over one move.
const SUBSTEPS: usize = 6;

/// What a node has besides its place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Stance {
    pub heading: u8,
    /// The joint's value, or else the gear.
    pub mode: u8,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Primitive {
    pub from: Stance,
    pub to: Stance,
    /// In cells.
    pub shift: [i32; 2],
    pub metres: f64,
    /// In radians.
    pub turn: f64,
    pub seconds: f64,
    pub surcharge: f64,
}

pub(super) struct Primitives {
    pub cell: f64,
    /// The joint's notches in each mode.
    pub joints: Vec<i8>,
    leaving: Vec<Vec<Primitive>>,
    entering: Vec<Vec<Primitive>>,
}

/// The length of a move: long enough to turn by two notches, and as long as the body is wide.
pub(super) fn stride(pace: &Pace, girth: f64) -> f64 {
    (2.001 * NOTCH / pace.curvature()).max(LEAST_MOVE_RADII * girth)
}

impl Primitives {
    pub fn new(controls: &mut Controls, gait: &Gait, pace: &Pace, girth: f64) -> Self {
        let stride = stride(pace, girth);
        let geared = gait.joint.is_none() && pace.backward > 0.0 && pace.sideways == 0.0;
        let joints = match gait.joint {
            Some(k) => {
                let notch = |bound: f64| {
                    (JOINT_SHARE * bound / NOTCH).clamp(-MOST_NOTCHES, MOST_NOTCHES) as i8
                };
                let [low, high] = controls.bounds[k].map(notch);
                (low..=high.max(low)).collect()
            }
            None => vec![0; 1 + usize::from(geared)],
        };
        let lists = vec![Vec::new(); HEADINGS * joints.len()];
        let mut all = Self {
            // One that moves sideways goes from cell to cell, or else it could reach only some of them.
            cell: stride / CELLS_IN_A_MOVE * if pace.sideways > 0.0 { 2.0 } else { 1.0 },
            joints,
            leaving: lists.clone(),
            entering: lists,
        };
        for heading in 0..HEADINGS as u8 {
            let moves = all.moves(pace, heading);
            for mode in 0..all.joints.len() as u8 {
                let from = Stance { heading, mode };
                if geared {
                    let to = Stance {
                        heading,
                        mode: 1 - mode,
                    };
                    let surcharge = stride / pace.forward;
                    all.add(Primitive {
                        from,
                        to,
                        shift: [0; 2],
                        metres: 0.0,
                        turn: 0.0,
                        seconds: pace.window,
                        surcharge,
                    });
                }
                for &(primitive, ahead) in &moves {
                    let ends_in = match gait.joint {
                        Some(_) => all.joint_after(
                            controls,
                            gait,
                            mode,
                            [ahead, primitive.turn],
                            primitive.seconds,
                        ),
                        None => Some(mode)
                            .filter(|_| !geared || ahead == 0.0 || (ahead < 0.0) == (mode == 1)),
                    };
                    if let Some(mode) = ends_in {
                        all.add(Primitive {
                            from,
                            to: Stance {
                                mode,
                                ..primitive.to
                            },
                            ..primitive
                        });
                    }
                }
            }
        }
        all
    }

    /// Each move from a heading, with how far ahead it drives.
    fn moves(&self, pace: &Pace, heading: u8) -> Vec<(Primitive, f64)> {
        let mut moves = Vec::new();
        let mut add = |shift: [i32; 2], notches: i32, speed: f64| {
            let (turn, metres) = (
                f64::from(notches) * NOTCH,
                self.cell * length(shift.map(f64::from)),
            );
            let turning = if pace.spin > 0.0 {
                turn.abs() / pace.spin
            } else {
                0.0
            };
            let seconds = (metres / speed.abs()).max(turning);
            // A trifle on turning picks the straightest of equal ways.
            let surcharge = seconds
                * (0.02 * f64::from(notches.abs())
                    + if speed < 0.0 {
                        REVERSE_PRICE - 1.0
                    } else {
                        0.0
                    });
            let from = Stance { heading, mode: 0 };
            let to = Stance {
                heading: (i32::from(heading) + notches).rem_euclid(HEADINGS as i32) as u8,
                mode: 0,
            };
            moves.push((
                Primitive {
                    from,
                    to,
                    shift,
                    metres,
                    turn,
                    seconds,
                    surcharge,
                },
                metres.copysign(speed),
            ));
        };
        if pace.spin > 0.0 {
            [-1, 1]
                .into_iter()
                .for_each(|notches| add([0; 2], notches, 1.0));
        }
        if pace.sideways > 0.0 {
            let speed = pace.sideways.min(pace.backward);
            let shifts = (-1..=1).flat_map(|x| (-1..=1).map(move |y| [x, y]));
            let turns = if pace.spin > 0.0 { -1..=1 } else { 0..=0 };
            for shift in shifts.filter(|&shift| shift != [0; 2]) {
                turns.clone().for_each(|notches| add(shift, notches, speed));
            }
            return moves;
        }
        let [right, left] = pace
            .curvatures
            .map(|it| (CELLS_IN_A_MOVE * self.cell * it / NOTCH).min(SHARPEST) as i32);
        for notches in -right..=left {
            let chord = (f64::from(heading) + 0.5 * f64::from(notches)) * NOTCH;
            add(nearest_shift(chord), notches, pace.forward);
            if pace.backward > 0.0 {
                add(nearest_shift(chord + PI), notches, -pace.backward);
            }
        }
        moves
    }

    /// The mode after driving `ahead` and turning, by the model's own equations.
    fn joint_after(
        &self,
        controls: &mut Controls,
        gait: &Gait,
        mode: u8,
        [ahead, turn]: [f64; 2],
        seconds: f64,
    ) -> Option<u8> {
        let (k, mut stage) = (gait.joint?, gait.rest.clone());
        let pose = Pose {
            heading: 0.0,
            joint: f64::from(self.joints[usize::from(mode)]) * NOTCH,
            ..gait.start(controls.robot)
        };
        gait.command(
            controls,
            &mut stage,
            pose,
            [ahead / seconds, 0.0, turn / seconds],
        );
        for _ in 0..SUBSTEPS {
            stage[k] += controls.rate(&stage, k) * seconds / SUBSTEPS as f64;
        }
        let near = |&joint: &i8| (f64::from(joint) * NOTCH - stage[k]).abs() <= 0.5 * NOTCH;
        self.joints.iter().position(near).map(|mode| mode as u8)
    }

    pub fn stances(&self) -> usize {
        self.leaving.len()
    }

    /// The inverse of [`Self::index`].
    pub fn stance(&self, index: usize) -> Stance {
        Stance {
            heading: (index / self.joints.len()) as u8,
            mode: (index % self.joints.len()) as u8,
        }
    }

    pub fn index(&self, stance: Stance) -> usize {
        usize::from(stance.heading) * self.joints.len() + usize::from(stance.mode)
    }

    fn add(&mut self, primitive: Primitive) {
        let [from, to] = [primitive.from, primitive.to].map(|stance| self.index(stance));
        self.leaving[from].push(primitive);
        self.entering[to].push(primitive);
    }

    pub fn leaving(&self, stance: Stance) -> &[Primitive] {
        &self.leaving[self.index(stance)]
    }

    pub fn entering(&self, stance: Stance) -> &[Primitive] {
        &self.entering[self.index(stance)]
    }

    /// The first mode whose joint is nearest to this.
    pub fn mode_of(&self, joint: f64) -> u8 {
        let offset = |mode: &usize| (f64::from(self.joints[*mode]) * NOTCH - joint).abs();
        (0..self.joints.len())
            .min_by(|a, b| offset(a).total_cmp(&offset(b)))
            .unwrap_or(0) as u8
    }
}

/// The shift of whole cells that best stands for a move along a chord.
fn nearest_shift(chord: f64) -> [i32; 2] {
    let shift = |tenths: i32| {
        bearing_vector(chord).map(|axis| (axis * CELLS_IN_A_MOVE * 0.1 * f64::from(tenths)).round())
    };
    let error = |shift: &[f64; 2]| {
        let stretch = length(*shift) / CELLS_IN_A_MOVE - 1.0;
        wrap_angle(bearing(*shift) - chord).abs()
            + STRETCH_PRICE * stretch
            + f64::from(stretch < -0.1)
    };
    let best = (10..=18)
        .map(shift)
        .min_by(|a, b| error(a).total_cmp(&error(b)));
    best.unwrap_or_default().map(|cells| cells as i32)
}
