//! The constraints, one file a kind. Each gives the optimiser its rows, and the certificate its
//! robust margins.

mod clearance;
mod collision;
mod inequality;
mod keyed;
mod ledger;
mod limit;
mod obstacle;
mod proximity;
mod row;
mod sight;
mod view;

pub(crate) use keyed::Keyed;
pub(crate) use ledger::{Check, Ledger};
pub(crate) use limit::{far_room as far_limit_room, rows as limit_rows};
pub(crate) use row::{Entry, Key, Row, Rows};
pub(crate) use view::{Footprint, View};

use crate::problem::Problem;

/// One robot among the others.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub problem: &'a Problem,
    pub me: View<'a>,
    /// Every robot by index, or none if this one is planned alone.
    pub robots: &'a [View<'a>],
}

impl<'a> Scene<'a> {
    /// The two robots of a constraint, if this robot is one of them and is not alone.
    fn pair(&self, robots: [usize; 2]) -> Option<[View<'a>; 2]> {
        let me = self.me.robot.index;
        let view = |index: usize| {
            if index == me {
                self.me
            } else {
                self.robots[index]
            }
        };
        (robots.contains(&me) && !self.robots.is_empty()).then(|| robots.map(view))
    }
}

/// How the optimiser looks at its surroundings.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outlook {
    /// Obstacles within this distance get rows, so a path may safely move this far.
    pub reach: f64,
    /// Robots that overlap are parted as if each were this many radii further to its right.
    pub keep_right: f64,
}

/// Appends the rows of all constraints but the limits, whose rows come first, in order of their keys.
pub(crate) fn other_rows(scene: Scene, outlook: Outlook, rows: &mut Rows) {
    obstacle::rows(scene, outlook, rows);
    inequality::own_rows(scene, rows);
    collision::rows(scene, outlook, rows);
    proximity::rows(scene, rows);
    sight::rows(scene, rows);
    inequality::pair_rows(scene, rows);
}

/// Records the margin of every constraint in which this robot comes first.
pub(crate) fn prove(scene: Scene, ledger: &mut Ledger) {
    limit::prove(scene, ledger);
    obstacle::prove(scene, ledger);
    collision::prove(scene, ledger);
    proximity::prove(scene, ledger);
    sight::prove(scene, ledger);
    inequality::prove(scene, ledger);
}
