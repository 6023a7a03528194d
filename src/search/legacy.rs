//! Which robots an edit leaves alone, and what they keep of the earlier plan.

use rustc_hash::FxHashMap;

use crate::constraint::{Census, Footprint};
use crate::dynamics::Path;
use crate::plan::Policy;
use crate::problem::{Problem, Robot};
use crate::scenario::Obstacle;
use crate::tube::Tube;
use crate::{Plan, Scenario, Status};

/// What a robot keeps until another needs it to move.
#[derive(Debug, Clone)]
pub(crate) struct Legacy {
    pub policy: Policy,
    /// The earlier plan's Nash gap and whether that converged, unless the edit frees room near it.
    pub finding: Option<(f64, bool)>,
}

/// The problem with the `earlier` plan's horizon, and what each robot keeps. `None` if the edit
/// touches them all.
pub(super) fn legacies(
    problem: &Problem,
    earlier: &Plan,
) -> Option<(Problem, Vec<Option<Legacy>>)> {
    let (now, then) = (&*problem.scenario, &earlier.scenario);
    let steps = now.horizon.map_or(now.steps, |_| then.steps);
    let sound = earlier.status != Status::Unsafe && earlier.options.mode == problem.mode;
    let coupled = problem.pair_costs.spread != 0.0;
    if !sound
        || coupled
        || steps != then.steps
        || !(1..=now.most_steps()).contains(&steps)
        || setting(now) != setting(then)
    {
        return None;
    }
    let mut problem = problem.edited(|scenario| scenario.steps = steps);
    problem.correlated = earlier.correlated;
    let indices: FxHashMap<_, _> = (then.agents.iter().enumerate())
        .map(|(k, it)| (it.name.as_deref(), k))
        .collect();
    let policy = |robot: &Robot| {
        let index = *indices.get(&Some(&*robot.name))?;
        let policy = Policy::read(earlier, index, &robot.system, robot.sensor.as_ref()).ok()?;
        Some((then.agents[index] == now.agents[robot.index], policy))
    };
    let policies: Vec<_> = problem.robots.iter().map(policy).collect();
    let footprint = |(robot, known): (&Robot, &Option<(bool, Policy)>)| {
        known
            .as_ref()
            .map(|(_, policy)| footprint(&problem, robot, &policy.path))
    };
    let footprints: Vec<_> = problem
        .robots
        .iter()
        .zip(&policies)
        .map(footprint)
        .collect();

    let changed = changed_obstacles(now, then);
    let changed =
        (!changed.is_empty()).then(|| problem.edited(|scenario| scenario.obstacles = changed));
    let is_untouched = |robot: &Robot| {
        let (Some((true, policy)), Some(footprint)) =
            (&policies[robot.index], &footprints[robot.index])
        else {
            return false;
        };
        let near = |it: &Problem| {
            footprint
                .visits(&it.parts.index, 2.0 * robot.radius)
                .each()
                .next()
                .is_some()
        };
        robot.misses(&policy.path).is_empty()
            && !problem.is_linked(robot.index)
            && !changed.as_ref().is_some_and(near)
    };
    let untouched: Vec<bool> = problem.robots.iter().map(is_untouched).collect();

    // Where a robot has gone, its way is not known any more.
    let mut restless =
        vec![footprints.iter().flatten().count() < then.agents.len(); untouched.len()];
    let gap = 2.0 * problem.largest_radius;
    for footprint in footprints
        .iter()
        .zip(&untouched)
        .filter_map(|(it, &stays)| it.as_ref().filter(|_| !stays))
    {
        let other = |index: usize| Some((footprints[index].as_ref()?, gap));
        let met = footprint.meetings((Census::NONE, untouched.len()), gap, other);
        met.each().for_each(|(index, _)| restless[index] = true);
    }
    let finding = (earlier.nash_gap.unwrap_or(0.0), earlier.converged);
    let legacy = |(index, known): (usize, Option<(bool, Policy)>)| {
        let (_, policy) = known.filter(|_| untouched[index])?;
        Some(Legacy {
            policy,
            finding: Some(finding).filter(|_| !restless[index]),
        })
    };
    let legacies: Vec<_> = policies.into_iter().enumerate().map(legacy).collect();
    legacies
        .iter()
        .any(Option::is_some)
        .then_some((problem, legacies))
}

/// All that bears on every robot.
fn setting(scenario: &Scenario) -> Scenario {
    let blank = Scenario::default();
    Scenario {
        name: blank.name,
        description: blank.description,
        steps: blank.steps,
        agents: blank.agents,
        obstacles: blank.obstacles,
        ..scenario.clone()
    }
}

/// Those that are in only one of the two.
fn changed_obstacles(now: &Scenario, then: &Scenario) -> Vec<Obstacle> {
    let only_in = |ours: &[Obstacle], theirs: &[Obstacle]| -> Vec<Obstacle> {
        let is_new =
            |&(k, it): &(usize, &Obstacle)| theirs.get(k) != Some(it) && !theirs.contains(it);
        ours.iter()
            .enumerate()
            .filter(is_new)
            .map(|(_, it)| it.clone())
            .collect()
    };
    [
        only_in(&now.obstacles, &then.obstacles),
        only_in(&then.obstacles, &now.obstacles),
    ]
    .concat()
}

fn footprint(problem: &Problem, robot: &Robot, path: &Path) -> Footprint {
    let mut footprint = Footprint::default();
    footprint.update(robot, path, &Tube::none(problem, robot));
    footprint
}
