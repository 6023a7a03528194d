//! The constraints, linearised about one robot's path: one file for each kind in `constraint`.

mod body;
mod clearance;
mod inequality;
mod keyed;
pub(super) mod limit;
mod link;
mod rest;
mod row;
mod zone;

pub(crate) use keyed::Keyed;
pub(crate) use row::{Entry, Key, Row, Rows};

use super::ApproximateTube;
use crate::constraint::{self, Footprint, Supports};
use crate::dynamics::Path;
use crate::problem::Robot;
use crate::tube::Tube;

/// What the optimiser keeps beside a robot's plan, to answer faster than the proof does.
#[derive(Clone, Copy)]
pub(crate) struct Approximate<'a> {
    pub tube: &'a ApproximateTube,
}

impl Supports for Approximate<'_> {
    const AMPLE: Option<f64> = Some(2.0);

    #[inline(always)]
    fn planar(self, _: &Tube, t: usize, axes: [usize; 2], direction: [f64; 2]) -> f64 {
        self.tube.planar_support(t, axes, direction)
    }
}

pub(crate) type View<'a> = constraint::View<'a, Approximate<'a>>;
pub(crate) type Scene<'a> = constraint::Scene<'a, Approximate<'a>>;

impl<'a> Approximate<'a> {
    pub fn view(self, robot: &'a Robot, path: &'a Path, footprint: &'a Footprint) -> View<'a> {
        View {
            robot,
            path,
            footprint,
            tube: self.tube,
            supports: self,
        }
    }
}

/// Which rows the optimiser is given.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lookout {
    /// Obstacles within this distance get rows, so a path may safely move this far.
    pub trust_radius: f64,
    /// Robots that overlap are parted as if each were this many radii further to its right.
    pub keep_right: f64,
    /// Whether only the robot's own constraints and its final rest get rows.
    pub is_inward: bool,
}

/// Appends the rows of all constraints but the limits, whose rows come first, in order of their keys.
pub(super) fn other_rows(scene: Scene, lookout: Lookout, rows: &mut Rows) {
    if lookout.is_inward {
        inequality::own_rows(scene, rows);
        return rest::rows(scene, f64::MIN, rows);
    }
    clearance::obstacle_rows(scene, lookout, rows);
    inequality::own_rows(scene, rows);
    clearance::collision_rows(scene, lookout, rows);
    link::proximity_rows(scene, rows);
    link::sight_rows(scene, rows);
    inequality::pair_rows(scene, rows);
    rest::rows(scene, lookout.trust_radius, rows);
    zone::rows(scene, rows);
    clearance::mover_rows(scene, lookout, rows);
}
