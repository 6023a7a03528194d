//! What a robot must do, in order: waypoints, laps, and a goal or a region to end in.

use super::robot::components;
use super::zone::{Area, Zone};
use crate::Scenario;
use crate::dynamics::System;
use crate::geometry::distance;
use crate::scenario::{Agent, Named};

/// A state to be in at a step; components that are `None` are free.
#[derive(Debug, Clone)]
pub(crate) struct Target {
    pub step: usize,
    /// If not, that step is only a guess, until a schedule chooses one.
    pub is_timed: bool,
    pub state: Vec<Option<f64>>,
    /// The components that decide whether it is met.
    pub judged: Vec<usize>,
    /// How near each component must come, where the scenario says so.
    pub tolerances: Vec<Option<f64>>,
    /// Where it must then be under any noise.
    pub zone: Option<Zone>,
}

impl Target {
    pub fn area(&self) -> Option<&Area> {
        self.zone.as_ref()?.area()
    }
}

fn by_state(values: &Named<f64>, system: &System) -> Vec<Option<f64>> {
    system.names[..system.n]
        .iter()
        .map(|name| values.get(name).copied())
        .collect()
}

/// A robot with laps has one too, which may ask for nothing else.
pub(super) fn goal(
    scenario: &Scenario,
    agent: &Agent,
    system: &System,
    start: &[f64],
) -> Option<Target> {
    let (written, is_open) = (
        agent.goal.clone().unwrap_or_default(),
        agent.has_open_goal(),
    );
    if written.is_empty() && !is_open {
        return None;
    }
    let named = by_state(&written, system);
    let default = |k: usize| match is_open {
        // In a region it likes to stand, but need not.
        true => (system.speeds.contains(&k) && agent.lane.is_none()).then_some(0.0),
        false if system.position.get(2) == Some(&k) => Some(start[k]),
        false => (system.heading != Some(k)).then_some(0.0),
    };
    // A coordinate that is neither named nor priced is no part of the goal.
    let cost = agent.cost.clone().unwrap_or_default();
    let weights = [&cost.terminal, &cost.track].map(|it| components(it, &system.names[..system.n]));
    let priced = |k: usize| cost.time > Some(0.0) || weights.iter().any(|weights| weights[k] > 0.0);
    let implied =
        |k| !is_open && (system.speeds.contains(&k) || (system.position.contains(&k) && priced(k)));
    let tolerances = by_state(&agent.goal_tolerance.clone().unwrap_or_default(), system);
    Some(Target {
        step: scenario.steps,
        is_timed: true,
        state: (0..system.n).map(|k| named[k].or(default(k))).collect(),
        judged: (0..system.n)
            .filter(|&k| named[k].is_some() || implied(k) || tolerances[k].is_some())
            .collect(),
        tolerances,
        zone: agent
            .final_region()
            .map(|it| Zone::Area(Area::new(it, system))),
    })
}

pub(super) fn waypoints(
    scenario: &Scenario,
    agent: &Agent,
    system: &System,
    start: &[f64],
    goal: Option<&Target>,
) -> Vec<Target> {
    let target = |waypoint: &crate::scenario::Waypoint| {
        let state = by_state(&waypoint.state, system);
        let centre = system
            .position
            .iter()
            .filter_map(|&k| Some((k, state[k]?)))
            .collect();
        Target {
            step: (libm::round(waypoint.time / scenario.dt) as usize).min(scenario.steps),
            is_timed: waypoint.due().is_some(),
            tolerances: vec![None; system.n],
            judged: (0..system.n).filter(|&k| state[k].is_some()).collect(),
            zone: waypoint.within.map(|radius| Zone::Ball { centre, radius }),
            state,
        }
    };
    let mut waypoints: Vec<_> = agent.waypoints.iter().flatten().map(target).collect();
    let mut at = system.place(start);
    let leg = |target: &Target| {
        let from = at;
        at.iter_mut()
            .zip(&system.position)
            .for_each(|(slot, &k)| *slot = target.state[k].unwrap_or(*slot));
        distance(from, at).max(1e-9)
    };
    let legs: Vec<f64> = waypoints.iter().chain(goal).map(leg).collect();
    guess_steps(&mut waypoints, &legs, scenario.steps);
    waypoints
}

/// Spreads the waypoints that have no time between those that have, by the lengths of the straight `legs`.
fn guess_steps(waypoints: &mut [Target], legs: &[f64], steps: usize) {
    let mut last = 0;
    for k in 0..waypoints.len() {
        if !waypoints[k].is_timed {
            let next = (k..waypoints.len()).find(|&it| waypoints[it].is_timed);
            let (end, due) = next.map_or((legs.len(), steps), |it| (it + 1, waypoints[it].step));
            let share = legs[k] / legs[k..end].iter().sum::<f64>();
            waypoints[k].step =
                last + libm::round(share * due.saturating_sub(last) as f64) as usize;
        }
        last = waypoints[k].step;
    }
}
