//! Finds input that is legal, but probably not what was meant.

mod degrees;
mod limits;
mod overruled;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Scenario, check};
use crate::Warning;

impl Scenario {
    /// What is legal here but probably not meant: an angle that looks like degrees, limits that
    /// are lost or never apply, a `null` that stands for a default.
    ///
    /// Call it on the scenario as it was read: [`Scenario::resolved`] no longer shows where a
    /// field came from, and a stored copy no longer shows a `null` or a unit.
    pub fn warnings(&self) -> Vec<Warning> {
        if check::counts(self).is_err() {
            return Vec::new();
        }
        let mut warnings = limits::of_unused_types(self);
        let mut units = FxHashMap::default();
        for robot in (0..self.agents.len()).filter_map(|index| self.robot(index).ok()) {
            let units = units.entry(robot.agent.model.clone());
            let units = units.or_insert_with(|| robot.model.known_units());
            warnings.extend(degrees::suspected(&robot, units));
            warnings.extend(limits::lost(self, &robot));
            warnings.extend(limits::idle(self, &robot));
            warnings.extend(overruled::defaulted(&robot));
            warnings.extend(overruled::radius(&robot));
        }
        // The robots of one type share its warnings.
        let mut seen = FxHashSet::default();
        warnings.retain(|it| seen.insert((it.field.clone(), it.message.clone())));
        warnings
    }
}

/// A number to at most three decimals.
fn short(number: f64) -> f64 {
    (number * 1e3).round() / 1e3
}
