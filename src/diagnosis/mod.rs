//! Why there is no plan, or a goal is missed, and what would help. A cause is given only if the geometry
//! or a trial has shown it.

mod blocked;
mod failure;
mod flight;
mod goal_weight;
mod miss;
mod remarks;
mod stopping;
mod trial;

pub(crate) use failure::{Setback, explain_failure};
pub(crate) use flight::{is_flight, is_wild};
pub(crate) use miss::explain_misses;
pub(crate) use remarks::{cramped, swaying, waived_tolerances};
pub(crate) use stopping::cannot_stop;
pub(crate) use trial::Trials;
