//! What each robot takes over from an earlier plan: after an edit, under way, or from another play.

use rustc_hash::FxHashMap;

use crate::constraint::{Census, Footprint};
use crate::dynamics::Path;
use crate::geometry::{distance, squared_distance};
use crate::plan::Policy;
use crate::problem::{Problem, Robot};
use crate::scenario::Obstacle;
use crate::tube::Tube;
use crate::tuning::schedule::{HOME_RADII, STANDING_RADII};
use crate::{Plan, Scenario, Status};

/// What one robot takes over.
#[derive(Debug, Clone, Default)]
pub(crate) enum Earlier {
    #[default]
    Nothing,
    /// A path for another start, goal or horizon, which is bent to fit.
    Guess(Path),
    /// A path from its start that obeys its dynamics. It is left only to make way.
    Path(Path),
    /// A safe plan. The robot sleeps until another needs it to move.
    Plan {
        policy: Policy,
        /// What its best response gained, and whether that was measured. `None` if room was freed near it.
        gain: Option<(f64, bool)>,
    },
}

/// By default, no robot takes over anything.
#[derive(Debug, Clone, Default)]
pub(crate) struct WarmStart(Vec<Earlier>);

impl WarmStart {
    pub fn from_paths(paths: impl IntoIterator<Item = Path>) -> Self {
        Self(paths.into_iter().map(Earlier::Path).collect())
    }

    pub(super) fn of_each(earlier: impl Iterator<Item = Earlier>) -> Self {
        Self(earlier.collect())
    }

    pub fn from_policies(policies: &[Policy]) -> Self {
        let plan = |policy: &Policy| Earlier::Plan {
            policy: policy.clone(),
            gain: None,
        };
        Self(policies.iter().map(plan).collect())
    }

    /// Each robot's earlier path as a guess, from the step at which the robots together are nearest to
    /// their new starts.
    pub(super) fn guesses(problem: &Problem, earlier: &Plan) -> Self {
        let paths = earlier_paths(problem, earlier);
        let known = || {
            let pairs = problem.robots.iter().zip(&paths);
            pairs.filter_map(|(robot, known)| Some((robot, &known.as_ref()?.1)))
        };
        let misfit = |t: usize| -> f64 {
            let place = |(robot, path): (&Robot, &Path)| {
                squared_distance(
                    robot.system.place(path.stage(t)),
                    robot.system.place(&robot.start),
                )
            };
            known().map(place).sum()
        };
        let steps = known().map(|(_, path)| path.steps()).min().unwrap_or(0);
        let nearest = (0..steps).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
        // A start that was dragged happens to be near some later step; one that drove there is on it.
        let elapsed = nearest
            .filter(|&t| misfit(t) < 0.25 * misfit(0))
            .unwrap_or(0);
        let rest = |(_, path): (usize, Path)| Earlier::Guess(between(&path, elapsed, path.steps()));
        Self(
            paths
                .into_iter()
                .map(|it| it.map(rest).unwrap_or_default())
                .collect(),
        )
    }

    /// For robots that are `elapsed` steps into an `earlier` plan. Those that were to arrive at the
    /// same goal, and come near no change, keep the rest of their paths.
    pub(super) fn under_way(problem: &Problem, earlier: &Plan, elapsed: usize) -> Self {
        let mut changes = changed_obstacles(&problem.scenario, &earlier.scenario);
        // The clock has moved on, so all of these differ. The schedule keeps clear of them.
        changes.retain(|obstacle| obstacle.is_fixed());
        let changes = problem.edited(|scenario| scenario.obstacles = changes);
        let keep = |(robot, known): (&Robot, Option<(usize, Path)>)| {
            let (index, path) = known?;
            let mut path = between(&path, elapsed, rest_step(robot, &path, elapsed)?);
            path.stage_mut(0)[..robot.system.n].copy_from_slice(&robot.start);
            let goals = [
                &earlier.scenario.agents[index],
                &problem.scenario.agents[robot.index],
            ]
            .map(|it| &it.goal);
            let arrived =
                (earlier.goal_misses.iter()).all(|miss| miss.agent != robot.name || miss.reached);
            (arrived && goals[0] == goals[1] && !comes_near(robot, &path, &changes))
                .then_some(Earlier::Path(path))
        };
        let pairs = problem.robots.iter().zip(earlier_paths(problem, earlier));
        Self(pairs.map(|pair| keep(pair).unwrap_or_default()).collect())
    }

    /// Lets the robots that an edit leaves alone keep their `earlier` plans, and returns the problem
    /// with that plan's horizon. `None` if the edit touches them all.
    pub(super) fn keep_untouched(
        mut self,
        problem: &Problem,
        earlier: &Plan,
    ) -> Option<(Problem, Self)> {
        let (now, then) = (&*problem.scenario, &earlier.scenario);
        let steps = now.horizon.map_or(now.steps, |_| then.steps);
        let sound = earlier.status != Status::Unsafe && earlier.options.mode == problem.mode;
        let coupled = problem.pair_costs.spread != 0.0;
        let same_steps = steps == then.steps && (1..=now.most_steps()).contains(&steps);
        if !sound || coupled || !same_steps || setting(now) != setting(then) {
            return None;
        }
        let mut problem = problem.edited(|scenario| scenario.steps = steps);
        problem.correlated = earlier.correlated;
        let changes = problem.edited(|scenario| scenario.obstacles = changed_obstacles(now, then));
        let paths = earlier_paths(&problem, earlier);
        let untouched = |(robot, known): (&Robot, &Option<(usize, Path)>)| {
            let (index, path) = known.as_ref()?;
            let policy =
                Policy::read(earlier, *index, &robot.system, robot.sensor.as_ref()).ok()?;
            let stays = then.agents[*index] == now.agents[robot.index]
                && robot.misses(path).is_empty()
                && !problem.is_linked(robot.index)
                && !comes_near(robot, path, &changes);
            stays.then_some(policy)
        };
        let policies: Vec<_> = problem.robots.iter().zip(&paths).map(untouched).collect();

        let freed = near_freed_room(&problem, &paths, &policies, then.agents.len());
        let gain = (earlier.nash_gap.unwrap_or(0.0), earlier.converged);
        self.0.resize(policies.len(), Earlier::Nothing);
        for ((slot, policy), freed) in self.0.iter_mut().zip(policies).zip(freed) {
            if let Some(policy) = policy {
                *slot = Earlier::Plan {
                    policy,
                    gain: Some(gain).filter(|_| !freed),
                };
            }
        }
        self.has_plans().then_some((problem, self))
    }

    pub(super) fn of(&self, robot: &Robot) -> &Earlier {
        self.0.get(robot.index).unwrap_or(&Earlier::Nothing)
    }

    /// The path that a schedule is to keep for a robot.
    pub(super) fn kept_path(&self, robot: &Robot) -> Option<&Path> {
        match self.of(robot) {
            Earlier::Path(path)
            | Earlier::Plan {
                policy: Policy { path, .. },
                ..
            } => Some(path),
            Earlier::Nothing | Earlier::Guess(_) => None,
        }
    }

    pub fn is_cold(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether some robots keep whole plans. The horizon then stays, unless another needs more.
    pub fn has_plans(&self) -> bool {
        self.0.iter().any(|it| matches!(it, Earlier::Plan { .. }))
    }
}

/// For each robot, its index in the `earlier` plan and its path there, if that has its name, shape and step.
fn earlier_paths(problem: &Problem, earlier: &Plan) -> Vec<Option<(usize, Path)>> {
    let agents = earlier.agents.iter().take(earlier.scenario.agents.len());
    let indices: FxHashMap<_, _> = agents.enumerate().map(|(k, it)| (&*it.name, k)).collect();
    let read = |robot: &Robot| {
        let index = *indices.get(&*robot.name)?;
        let (agent, steps) = (&earlier.agents[index], earlier.scenario.steps);
        let path = Path::from_rows(&agent.states, &agent.inputs, robot.system.shape(), steps)?;
        (earlier.scenario.dt == problem.dt && steps > 0).then_some((index, path))
    };
    problem.robots.iter().map(read).collect()
}

fn between(path: &Path, first: usize, last: usize) -> Path {
    Path {
        values: path.values[first * path.width..(last + 1) * path.width].to_vec(),
        ..*path
    }
}

/// Whether a body on this path passes within its own width of one of the obstacles of `changes`.
fn comes_near(robot: &Robot, path: &Path, changes: &Problem) -> bool {
    let mut is_near = false;
    for [x, y, _] in robot.system.places(path) {
        (changes.parts.index).near([x, y, x, y], 3.0 * robot.radius, |_| is_near = true);
    }
    is_near
}

/// For each robot, whether the earlier path of one that keeps no policy came near its own.
fn near_freed_room(
    problem: &Problem,
    paths: &[Option<(usize, Path)>],
    policies: &[Option<Policy>],
    earlier_count: usize,
) -> Vec<bool> {
    let footprint = |(robot, known): (&Robot, &Option<(usize, Path)>)| {
        let mut footprint = Footprint::default();
        footprint.update(robot, &known.as_ref()?.1, &Tube::none(problem, robot));
        Some(footprint)
    };
    let footprints: Vec<_> = problem.robots.iter().zip(paths).map(footprint).collect();
    // Where a robot has gone, its way is not known any more.
    let mut freed = vec![footprints.iter().flatten().count() < earlier_count; paths.len()];
    let gap = 2.0 * problem.largest_radius;
    for (footprint, _) in footprints
        .iter()
        .zip(policies)
        .filter(|pair| pair.1.is_none())
    {
        let Some(footprint) = footprint else { continue };
        let other = |index: usize| Some((footprints[index].as_ref()?, gap));
        let met = footprint.meetings((Census::NONE, paths.len()), gap, other);
        met.each().for_each(|(index, _)| freed[index] = true);
    }
    freed
}

/// The first step from `elapsed` on at which a path stands at its goal for good. What comes after
/// is of no use: wheels can only wriggle at a small error to the side.
fn rest_step(robot: &Robot, path: &Path, elapsed: usize) -> Option<usize> {
    let (place, last) = (|t: usize| robot.system.place(path.state(t)), path.steps());
    let state = |t: usize| {
        if t == elapsed {
            &robot.start
        } else {
            path.state(t)
        }
    };
    let miss = |t: usize| {
        robot
            .goal_miss(state(t))
            .unwrap_or_else(|| distance(place(t), place(last)))
    };
    let is_home = |&t: &usize| miss(t) <= HOME_RADII * robot.radius;
    let home = (elapsed..=last).rev().take_while(is_home).last()?;
    let stands = |&t: &usize| {
        distance(place(t), place(last.min(t + 1))) <= STANDING_RADII * robot.radius
            && robot.is_at_goal(state(t))
    };
    (home..=last).find(stands)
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
