//! The scene as it stands at this step, and the problems that the loop solves in it.

use std::sync::Arc;

use super::Changes;
use super::brakes::{self, Brakes};
use crate::dynamics::System;
use crate::geometry::between;
use crate::input::unknown_name;
use crate::problem::{Movers, Problem, Robot};
use crate::scenario::{
    Agent, Cost, Horizon, Mover, Named, Obstacle, Waypoint, check_movers, check_obstacles,
};
use crate::search::{self, Gait};
use crate::tuning::mpc::SMOOTHING;
use crate::{Error, Mode, Scenario, limits};

/// Something, and the step from which its times count.
type Dated<T> = (T, usize);

pub(super) struct World {
    /// The steps that have been taken.
    pub step: usize,
    /// Resolved, and without movers. Waypoints leave it as they are passed.
    scene: Dated<Scenario>,
    added: Dated<Vec<Obstacle>>,
    movers: Dated<Vec<Mover>>,
    /// Whether anything in the problems depends on the time.
    pub is_timed: bool,
    /// With the tasks as they are written.
    pub whole: Problem,
    /// For the look-ahead, in which no task is a constraint.
    pub ahead: Problem,
    /// For the way to a stop, with the movers and no task.
    pub safe: Problem,
    pub brakes: Brakes,
    /// The movers with their velocities smoothed, to predict them by. The proof takes each report as it is.
    pub expected: Vec<Mover>,
    /// For each robot that follows a schedule, and not a cost of its own.
    pub gaits: Vec<Option<Gait>>,
}

/// Changes that have been checked.
pub(super) struct Revision {
    movers: Option<Vec<Mover>>,
    added: Option<Vec<Obstacle>>,
    /// With new goals and nothing else: the scene, and the robots that have them.
    goals: Option<(Scenario, Vec<usize>)>,
    /// With any other change to the scene.
    world: Option<Box<World>>,
}

/// What has changed in this step.
#[derive(Default)]
pub(super) struct News {
    pub obstacles: bool,
    pub team: bool,
    /// The robots with another task, by index.
    pub tasks: Vec<usize>,
    /// Those with another model, noise, size or constraint.
    pub altered: Vec<usize>,
}

impl Revision {
    pub fn team<'a>(&'a self, old: &'a World) -> &'a Problem {
        &self.world.as_deref().unwrap_or(old).safe
    }
}

fn task_of(agent: &Agent) -> impl PartialEq {
    let places: Vec<_> = agent
        .waypoints
        .iter()
        .flatten()
        .map(|it| &it.state)
        .collect();
    (
        &agent.goal,
        &agent.goal_region,
        &agent.body_goal,
        &agent.lane,
        places,
    )
}

/// Takes away all that a robot is held to at the end of a plan.
fn loosen(agent: &mut Agent) {
    (
        agent.goal_tolerance,
        agent.goal_region,
        agent.body_goal,
        agent.goal_time,
    ) = (None, None, None, None);
    agent
        .waypoints
        .iter_mut()
        .flatten()
        .for_each(|it| it.within = None);
}

/// Nothing comes after a goal, so a robot stops there whatever speed that names.
fn stop_at_goal(agent: &mut Agent, system: &System) {
    for name in system.speeds.iter().map(|&k| &system.names[k]) {
        agent
            .goal
            .iter_mut()
            .filter_map(|it| it.get_mut(name))
            .for_each(|it| *it = 0.0);
    }
}

/// Takes away a robot's whole task, and its cost.
fn release(agent: &mut Agent) {
    loosen(agent);
    (agent.goal, agent.waypoints, agent.cost) = (None, None, Some(Cost::default()));
    agent.lane.iter_mut().for_each(|lane| lane.laps = None);
}

impl World {
    pub fn new(scenario: &Scenario) -> Result<Self, Error> {
        let resolved = for_the_loop(scenario).resolved_to_solve()?;
        let whole = search::assign_goals(
            Problem::new(&resolved, Mode::Certified)?.with_substeps()?,
            scenario,
        );
        Self::of(whole, scenario.steps, 0, None)
    }

    fn of(
        whole: Problem,
        look_ahead: usize,
        step: usize,
        earlier: Option<&Self>,
    ) -> Result<Self, Error> {
        if !(2..=limits::LOOK_AHEAD).contains(&look_ahead) {
            return Err(Error::new(
                "steps",
                "in a loop, this is how far the robots look ahead",
                format!(
                    "Give a number from 2 to {}, such as 30. Goals may lie beyond.",
                    limits::LOOK_AHEAD
                ),
            ));
        }
        let whole = whole.edited(|scene| {
            scene
                .agents
                .iter_mut()
                .zip(&whole.robots)
                .for_each(|(agent, robot)| stop_at_goal(agent, &robot.system))
        });
        let mut scene = Scenario::clone(&whole.scenario);
        let movers = std::mem::take(&mut scene.movers);
        let gait = |robot: &Robot| {
            let has_task = robot.targets().next().is_some() && robot.distance_to_lap.is_none();
            let is_driven =
                robot.finds_own_way() || whole.links.iter().any(|it| it.follower == robot.index);
            Gait::of(&whole, robot).filter(|_| has_task || !is_driven)
        };
        let mut world = Self {
            step,
            gaits: whole.robots.iter().map(gait).collect(),
            brakes: brakes::of(&whole, earlier.map(|it| (&it.whole, &it.brakes)))?,
            scene: (scene, step),
            added: earlier.map(|it| it.added.clone()).unwrap_or_default(),
            movers: (movers, step),
            is_timed: false,
            expected: Vec::new(),
            ahead: Problem {
                steps: look_ahead,
                ..whole.clone()
            },
            safe: whole.clone(),
            whole,
        };
        world.compile();
        Ok(world)
    }

    /// The scene with all its obstacles, on a clock that starts at a step.
    pub fn scene_at(&self, step: usize) -> Scenario {
        let dt = self.whole.dt;
        let mut scene = match step - self.scene.1 {
            0 => self.scene.0.clone(),
            steps => self.scene.0.later(steps as f64 * dt),
        };
        let mut added = self.added.0.clone();
        added
            .iter_mut()
            .for_each(|it| it.move_on((step - self.added.1) as f64 * dt));
        scene.obstacles.extend(added);
        scene
    }

    fn agent(&self, index: usize) -> &Agent {
        &self.scene.0.agents[index]
    }

    /// Those that a robot has yet to pass.
    pub fn untimed_waypoints(&self, index: usize) -> impl Iterator<Item = &Waypoint> {
        let waypoints = self.agent(index).waypoints.iter().flatten();
        waypoints.filter(|it| it.due().is_none())
    }

    /// Notes that a robot has passed the first of its waypoints that have no time.
    pub fn pass_waypoint(&mut self, index: usize) {
        if let Some(waypoints) = &mut self.scene.0.agents[index].waypoints
            && let Some(first) = waypoints.iter().position(|it| it.due().is_none())
        {
            waypoints.remove(first);
        }
    }

    /// Whether a robot has waypoints yet to pass.
    pub fn has_waypoints(&self, index: usize) -> bool {
        let elapsed = (self.step - self.scene.1) as f64 * self.whole.dt;
        self.agent(index)
            .waypoints
            .iter()
            .flatten()
            .any(|it| it.due().is_none_or(|due| due > elapsed))
    }

    fn scene_to_look_ahead_in(&self, step: usize) -> Scenario {
        let mut scene = self.scene_at(step);
        (
            scene.steps,
            scene.horizon,
            scene.end_at_rest,
            scene.between_steps,
        ) = (self.ahead.steps, None, false, true);
        for (agent, gait) in scene.agents.iter_mut().zip(&self.gaits) {
            agent.start_error = None;
            if gait.is_some() {
                release(agent)
            } else {
                loosen(agent)
            }
        }
        scene
    }

    /// Compiles the two problems for this step.
    fn compile(&mut self) {
        let scene = self.scene_to_look_ahead_in(self.step);
        self.is_timed = scene != self.scene_to_look_ahead_in(self.step + 1);
        self.ahead = self
            .ahead
            .next(&scene)
            .expect("it differs only in its clock from one that compiled");
        // It may stop only where no obstacle will ever come, so its plan must reach across their ways.
        let crossing = if self.ahead.parts.iter().any(|it| it.moves()) {
            self.ahead.steps
        } else {
            0
        };
        self.safe = self.ahead.edited(|scene| {
            (scene.steps, scene.end_at_rest, scene.pair_costs) =
                (self.brakes.steps + crossing, true, None);
            scene.interactions.clear();
            scene.agents.iter_mut().for_each(release);
        });
        self.brakes.equip(&mut self.safe);
    }

    pub fn revise(&self, changes: Changes) -> Result<Revision, Error> {
        changes.movers.as_deref().map_or(Ok(()), check_movers)?;
        changes
            .obstacles
            .as_deref()
            .map_or(Ok(()), check_obstacles)?;
        let mut revision = Revision {
            movers: changes.movers,
            added: changes
                .obstacles
                .filter(|it| *it != self.added.0 || it.iter().any(|it| !it.is_fixed())),
            goals: None,
            world: None,
        };
        if changes.scenario.is_none() && changes.goals.is_empty() {
            return Ok(revision);
        }
        let mut scene = match &changes.scenario {
            Some(scenario) if scenario.dt != self.whole.dt => {
                return Err(Error::new(
                    "scenario.dt",
                    "this cannot change while the robots move",
                    "Keep it, or begin another loop.",
                ));
            }
            Some(scenario) => for_the_loop(scenario).resolved_under_way()?,
            None => self.scene.0.clone(),
        };
        let redirected = set_goals(&mut scene, changes.goals)?;
        if changes.scenario.is_none() && redirected.iter().all(|&index| self.gaits[index].is_some())
        {
            redirected
                .iter()
                .for_each(|&k| stop_at_goal(&mut scene.agents[k], &self.whole.robots[k].system));
            revision.goals = Some((scene, redirected));
            return Ok(revision);
        }
        let look_ahead = changes
            .scenario
            .as_ref()
            .map_or(self.ahead.steps, |it| it.steps);
        if changes.scenario.is_none() {
            scene = scene.later((self.step - self.scene.1) as f64 * scene.dt);
        }
        let mut whole = self.whole.next(&scene)?;
        if let Some(written) = &changes.scenario {
            whole = search::assign_goals(whole, written);
        }
        let mut world = Self::of(whole, look_ahead, self.step, Some(self))?;
        if world.movers.0.is_empty() {
            world.movers = self.movers.clone();
        }
        revision.world = Some(world.into());
        Ok(revision)
    }

    /// Moves on to this step.
    pub fn adopt(&mut self, revision: Revision) -> News {
        let mut news = News {
            obstacles: revision.added.is_some(),
            ..News::default()
        };
        if let Some(world) = revision.world {
            let (old, new) = (self.scene_at(self.step), &world.scene.0);
            let is_known = |agent: &Agent| {
                old.agents
                    .iter()
                    .any(|it| it.name == agent.name && task_of(it) == task_of(agent))
            };
            news.tasks = (0..new.agents.len())
                .filter(|&k| !is_known(&new.agents[k]))
                .collect();
            news.obstacles |=
                (&old.obstacles, &old.arena) != (&world.scene_at(self.step).obstacles, &new.arena);
            news.altered = super::premises::altered(&old, new);
            news.team = true;
            *self = *world;
        }
        if let Some((scene, redirected)) = revision.goals {
            news.tasks = redirected
                .into_iter()
                .filter(|&k| task_of(&scene.agents[k]) != task_of(self.agent(k)))
                .collect();
            news.tasks
                .iter()
                .for_each(|&index| self.whole.aim(&scene, index));
            self.scene.0 = scene;
        }
        if let Some(movers) = revision.movers {
            self.movers = (movers, self.step);
        }
        let is_new = revision.added.is_some();
        if let Some(added) = revision.added {
            self.added = (added, self.step);
        }
        if is_new || self.is_timed {
            self.compile();
        }
        self.age_movers();
        news
    }

    /// Brings the reports, and what is expected of them, up to this step.
    fn age_movers(&mut self) {
        let (dt, age) = (self.safe.dt, self.step - self.movers.1);
        let reports = self.movers.0.iter().map(|it| it.later(age as f64 * dt));
        self.safe.movers = Arc::new(Movers::new(reports.collect(), dt, self.safe.steps));
        let smoothed = |now: &Mover| {
            let before = (self.expected.iter()).find(|it| it.name.is_some() && it.name == now.name);
            let share = (dt / SMOOTHING).min(1.0);
            Mover {
                velocity: between(before.unwrap_or(now).velocity, now.velocity, share),
                ..now.clone()
            }
        };
        self.expected = self.safe.movers.reports.iter().map(smoothed).collect();
    }
}

/// Its `steps` is no horizon, so that times may lie beyond it.
fn for_the_loop(scenario: &Scenario) -> Scenario {
    Scenario {
        horizon: Some(Horizon::Auto),
        ..scenario.clone()
    }
}

/// Gives the named robots these goals in place of their tasks, and returns their indices.
fn set_goals(scene: &mut Scenario, goals: Named<Named<f64>>) -> Result<Vec<usize>, Error> {
    let mut redirected = Vec::new();
    for (name, goal) in goals {
        let names = || scene.agents.iter().filter_map(|it| it.name.as_deref());
        let index = names()
            .position(|it| it == name)
            .ok_or_else(|| unknown_name("goals", "robot", &name, names()))?;
        let agent = &mut scene.agents[index];
        agent
            .goal_tolerance
            .iter_mut()
            .for_each(|it| it.retain(|state, _| goal.contains_key(state)));
        (
            agent.waypoints,
            agent.goal_region,
            agent.body_goal,
            agent.goal_time,
        ) = (None, None, None, None);
        agent.lane.iter_mut().for_each(|lane| lane.laps = None);
        agent.goal = Some(goal);
        let alone = Scenario {
            agents: vec![agent.clone()],
            models: scene.models.clone(),
            dt: scene.dt,
            horizon: scene.horizon,
            ..Scenario::default()
        };
        let in_goals = |error: Error| Error {
            field: error
                .field
                .replacen("agents[0].goal", &format!("goals.{name}"), 1),
            ..error
        };
        scene.agents[index] = alone
            .resolved_under_way()
            .map_err(in_goals)?
            .agents
            .remove(0);
        redirected.push(index);
    }
    Ok(redirected)
}
