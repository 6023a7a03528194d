//! The robust margin of each constraint, one file a kind: the room that it has in the plan, less
//! what the tubes can take. The optimiser linearises the same margins in `trajectory::rows`.

pub(crate) mod body;
pub(crate) mod clearance;
pub(crate) mod collision;
pub(crate) mod flyby;
mod footprint;
pub(crate) mod inequality;
mod limit;
mod margins;
pub(crate) mod mover;
pub(crate) mod obstacle;
pub(crate) mod proximity;
pub(crate) mod rest;
pub(crate) mod sight;
mod view;
mod zone;

pub(crate) use footprint::{Census, Footprint};
pub(crate) use margins::{Check, Margins, Reading};
pub(crate) use view::{Exact, Scene, Supports, View};

/// Records the margin of every constraint that this robot answers for.
pub(crate) fn prove(scene: Scene<Exact>, margins: &mut Margins) {
    limit::prove(scene, margins);
    obstacle::prove(scene, margins);
    inequality::prove_own(scene, margins);
    prove_shared(scene, margins);
    rest::prove(scene, margins);
    zone::prove(scene, margins);
    mover::prove(scene, margins);
}

/// The same for the constraints that it shares with other robots.
pub(crate) fn prove_shared(scene: Scene<Exact>, margins: &mut Margins) {
    collision::prove(scene, margins);
    proximity::prove(scene, margins);
    sight::prove(scene, margins);
    inequality::prove_pairs(scene, margins);
}
