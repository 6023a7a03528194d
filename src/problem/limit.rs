//! Bounds on single states and inputs.

use std::ops::Range;

use super::Target;
use crate::Scenario;
use crate::dynamics::{Path, System, wrap_angle};
use crate::scenario::{Bounds, Named};

/// Where a limit comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Bound,
    /// A pair of the arena's walls.
    Wall,
    /// A goal's tolerance. That of a heading holds up to whole turns.
    Goal {
        wraps: bool,
    },
}

/// Bounds on one component of a stage, at some steps.
#[derive(Debug, Clone)]
pub(crate) struct Limit {
    pub component: usize,
    /// Infinite where unbounded.
    pub bounds: [f64; 2],
    pub steps: Range<usize>,
    pub role: Role,
}

impl Limit {
    /// The room from a value to the low and to the high bound.
    #[inline(always)]
    pub fn room(&self, mut value: f64) -> [f64; 2] {
        let [low, high] = self.bounds;
        if self.role == (Role::Goal { wraps: true }) {
            value = low.midpoint(high) + wrap_angle(value - low.midpoint(high));
        }
        [value - low, high - value]
    }

    /// How many times its range a tube with these `bounds` takes at step `t`.
    pub fn fill(&self, bounds: &Path, t: usize) -> f64 {
        2.0 * bounds.stage(t)[self.component] / (self.bounds[1] - self.bounds[0])
    }
}

pub(super) fn limits(
    scenario: &Scenario,
    index: usize,
    system: &System,
    goal: Option<&Target>,
) -> Vec<Limit> {
    let agent = &scenario.agents[index];
    let mut limits = Vec::new();
    let mut add = |written: &Named<Bounds>, span: &dyn Fn(bool) -> Range<usize>| {
        for (component, name) in system.names.iter().enumerate() {
            if let Some([low, high]) = written.get(name) {
                let steps = span(scenario.continuous && component < system.n);
                let stages = scenario.steps + usize::from(component < system.n);
                limits.push(Limit {
                    component,
                    bounds: [
                        low.unwrap_or(f64::NEG_INFINITY),
                        high.unwrap_or(f64::INFINITY),
                    ],
                    steps: steps.start..steps.end.min(stages),
                    role: Role::Bound,
                });
            }
        }
    };
    if let Some(written) = &agent.limits {
        add(written, &|_| 0..usize::MAX);
    }
    // A time that is a whole number of steps but for rounding counts as that step.
    let step_at = |time: f64, slack: f64| time / scenario.dt + slack;
    for timed in agent.timed_limits.iter().flatten() {
        add(&timed.limits, &|every_instant| {
            // To hold at every instant of its span, a limit takes in the steps on both sides.
            let slack = if every_instant { 1.0 - 1e-6 } else { 1e-6 };
            let first = timed.from.map_or(0.0, |time| step_at(time, -slack).ceil());
            let end = timed
                .until
                .map_or(f64::MAX, |time| step_at(time, slack).floor() + 1.0);
            first as usize..end as usize
        });
    }
    // A shaped body meets the walls by its corners, as it does obstacles.
    if let (Some(arena), None) = (&scenario.arena, &agent.body) {
        let radius = agent.radius.unwrap_or_default();
        for (&component, [low, high]) in system.position.iter().zip(arena.ranges()) {
            limits.push(Limit {
                component,
                bounds: [low + radius, high - radius],
                steps: 0..scenario.steps + 1,
                role: Role::Wall,
            });
        }
    }
    for (component, tolerance) in goal
        .iter()
        .flat_map(|goal| goal.tolerances.iter().enumerate())
    {
        if let Some((aim, tolerance)) = goal.and_then(|goal| goal.state[component]).zip(*tolerance)
        {
            limits.push(Limit {
                component,
                bounds: [aim - tolerance, aim + tolerance],
                steps: scenario.steps..scenario.steps + 1,
                role: Role::Goal {
                    wraps: system.heading == Some(component),
                },
            });
        }
    }
    limits
}
