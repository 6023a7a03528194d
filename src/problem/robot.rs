//! One robot of a problem.

use std::ops::Range;
use std::sync::Arc;

use super::Cost;
use crate::Scenario;
use crate::dynamics::{Path, System};
use crate::scenario::{Bounds, Named, Vector};

/// Bounds on one component of a stage, at some steps.
#[derive(Debug, Clone)]
pub(crate) struct Limit {
    pub component: usize,
    /// Infinite where unbounded.
    pub bounds: [f64; 2],
    pub steps: Range<usize>,
    /// Whether this is the arena's pair of walls.
    pub wall: bool,
}

impl Limit {
    /// How many times its range a tube with these `bounds` takes at step `t`.
    pub fn fill(&self, bounds: &Path, t: usize) -> f64 {
        2.0 * bounds.stage(t)[self.component] / (self.bounds[1] - self.bounds[0])
    }
}

/// A state to be in at a step; components that are `None` are free.
#[derive(Debug, Clone)]
pub(crate) struct Target {
    pub step: usize,
    pub state: Vec<Option<f64>>,
    /// The components that decide whether it is met.
    pub judged: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Robot {
    pub index: usize,
    pub name: String,
    pub radius: f64,
    pub system: Arc<System>,
    pub start: Vec<f64>,
    pub start_error: Vec<f64>,
    pub waypoints: Vec<Target>,
    pub goal: Option<Target>,
    pub limits: Vec<Limit>,
    pub cost: Cost,
    /// Weights of the tube cost on a stage.
    pub feedback: Vec<f64>,
    pub terminal_feedback: Vec<f64>,
}

/// A vector's value for each of `names`.
pub(super) fn components(vector: &Option<Vector>, names: &[String]) -> Vec<f64> {
    let value = |name| match vector {
        None => 0.0,
        Some(Vector::All(value)) => *value,
        Some(Vector::Each(values)) => values.get(name).copied().unwrap_or(0.0),
    };
    names.iter().map(value).collect()
}

impl Robot {
    pub(super) fn new(scenario: &Scenario, index: usize, system: Arc<System>) -> Self {
        let agent = &scenario.agents[index];
        let (states, inputs) = system.names.split_at(system.n);
        let by_state = |values: &Named<f64>| -> Vec<Option<f64>> {
            states
                .iter()
                .map(|name| values.get(name).copied())
                .collect()
        };
        let start = components(&agent.start.clone().map(Vector::Each), states);
        let weights = agent.cost.clone().unwrap_or_default();
        let weights = [&weights.terminal, &weights.track].map(|it| components(it, states));
        let named = |values: &Named<f64>, k: usize| values.contains_key(&states[k]);
        let goal = agent
            .goal
            .as_ref()
            .filter(|goal| !goal.is_empty())
            .map(|goal| {
                let mut state = by_state(goal);
                for (k, value) in state.iter_mut().enumerate() {
                    if system.position.get(2) == Some(&k) {
                        value.get_or_insert(start[k]);
                    } else if system.heading != Some(k) {
                        value.get_or_insert(0.0);
                    }
                }
                let step = scenario.steps;
                // A coordinate that is neither named nor priced is no part of the goal.
                let priced = |k: usize| weights.iter().any(|weights| weights[k] > 0.0);
                let implied =
                    |k| system.speeds.contains(&k) || (system.position.contains(&k) && priced(k));
                let judged = (0..system.n)
                    .filter(|&k| named(goal, k) || implied(k))
                    .collect();
                Target {
                    step,
                    state,
                    judged,
                }
            });
        let waypoints: Vec<Target> = (agent.waypoints.iter().flatten())
            .map(|waypoint| Target {
                step: (libm::round(waypoint.time / scenario.dt) as usize).min(scenario.steps),
                state: by_state(&waypoint.state),
                judged: (0..system.n)
                    .filter(|&k| named(&waypoint.state, k))
                    .collect(),
            })
            .collect();
        let feedback = agent.feedback.clone().unwrap_or_default();
        Self {
            index,
            name: agent.name.clone().unwrap_or_default(),
            radius: agent.radius.unwrap_or_default(),
            start_error: components(&agent.start_error, states),
            limits: limits(scenario, index, &system),
            cost: Cost::of_agent(
                agent,
                &system,
                scenario.steps,
                waypoints.iter().chain(&goal),
            ),
            feedback: [
                components(&feedback.state, states),
                components(&feedback.input, inputs),
            ]
            .concat(),
            terminal_feedback: components(&feedback.terminal, states),
            start,
            waypoints,
            goal,
            system,
        }
    }

    /// Where a target is, taking the coordinates that it leaves free from `otherwise`.
    pub fn place_of(&self, target: &Target, mut otherwise: [f64; 3]) -> [f64; 3] {
        for (slot, &axis) in otherwise.iter_mut().zip(&self.system.position) {
            *slot = target.state[axis].unwrap_or(*slot);
        }
        otherwise
    }

    /// A feedback weight so small beside the robot's others that it stands for zero.
    pub fn feedback_floor(&self) -> f64 {
        let largest = self
            .feedback
            .iter()
            .chain(&self.terminal_feedback)
            .copied()
            .fold(0.0, f64::max);
        1e-9 * if largest > 0.0 { largest } else { 1.0 }
    }

    /// The distance from a state to the goal.
    pub fn goal_miss(&self, state: &[f64]) -> Option<f64> {
        let at = self.system.place(state);
        let goal = self.place_of(self.goal.as_ref()?, at);
        Some(crate::geometry::distance(at, goal))
    }

    /// A path that ends this near the goal has found its way there, though it may not yet arrive.
    pub fn homing_distance(&self) -> f64 {
        let journey = self.goal_miss(&self.start).unwrap_or(0.0);
        self.radius.max(0.03 * journey).max(1e-3)
    }
}

fn limits(scenario: &Scenario, index: usize, system: &System) -> Vec<Limit> {
    let agent = &scenario.agents[index];
    let mut limits = Vec::new();
    let mut add = |written: &Named<Bounds>, steps: Range<usize>| {
        for (component, name) in system.names.iter().enumerate() {
            if let Some([low, high]) = written.get(name) {
                let stages = scenario.steps + usize::from(component < system.n);
                limits.push(Limit {
                    component,
                    bounds: [
                        low.unwrap_or(f64::NEG_INFINITY),
                        high.unwrap_or(f64::INFINITY),
                    ],
                    steps: steps.start..steps.end.min(stages),
                    wall: false,
                });
            }
        }
    };
    if let Some(written) = &agent.limits {
        add(written, 0..usize::MAX);
    }
    // A time that is a whole number of steps but for rounding counts as that step.
    let step_at = |time: f64, slack: f64| time / scenario.dt + slack;
    for timed in agent.timed_limits.iter().flatten() {
        let first = timed.from.map_or(0.0, |time| step_at(time, -1e-6).ceil());
        let end = timed
            .until
            .map_or(f64::MAX, |time| step_at(time, 1e-6).floor() + 1.0);
        add(&timed.limits, first as usize..end as usize);
    }
    if let Some(arena) = &scenario.arena {
        let radius = agent.radius.unwrap_or_default();
        for (&component, [low, high]) in system.position.iter().zip([arena.x, arena.y]) {
            limits.push(Limit {
                component,
                bounds: [low + radius, high - radius],
                steps: 0..scenario.steps + 1,
                wall: true,
            });
        }
    }
    limits
}
