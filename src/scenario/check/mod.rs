//! What a scenario must satisfy, beyond the shape of its file.

mod body;
mod counts;
mod lane;
mod links;
mod model;
mod robot;
mod sensors;
mod start;
mod task;
mod value;
mod world;

pub(super) use counts::counts;
pub(super) use links::links;
pub(super) use model::models;
pub(super) use robot::{STEP_ROUNDING, robot};
pub(super) use start::starts;
pub(crate) use world::{movers, obstacles};
pub(super) use world::{settings, surroundings};

use super::{Agent, Model};
use crate::input::field;

/// A robot with its type and defaults filled in, and where its fields were written.
pub(super) struct Robot<'a> {
    pub agent: Agent,
    pub model: &'a Model,
    pub path: String,
    pub written: &'a Agent,
    /// The path and the fields of its type.
    pub inherited: Option<(String, &'a Agent)>,
}

impl Robot<'_> {
    pub fn name(&self) -> &str {
        self.agent.name.as_deref().unwrap_or_default()
    }

    pub fn start(&self, state: &str) -> f64 {
        let given = self.agent.start.as_ref().and_then(|start| start.get(state));
        given.copied().unwrap_or(0.0)
    }

    /// Where a field comes from: the path and the fields of the robot, or else of its type.
    pub fn source<T>(&self, get: impl Fn(&Agent) -> &Option<T>) -> (&str, &Agent) {
        match &self.inherited {
            Some((path, kind)) if get(self.written).is_none() && get(kind).is_some() => {
                (path, kind)
            }
            _ => (&self.path, self.written),
        }
    }

    /// The path of the field `key`: in the robot's type, if that is where it comes from.
    fn path_of<T>(&self, key: &str, get: impl Fn(&Agent) -> &Option<T>) -> String {
        field(self.source(get).0, key)
    }
}
