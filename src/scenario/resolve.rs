//! Writes types and defaults out on each robot.

use std::f64::consts::PI;

use rustc_hash::FxHashSet;

use super::check::{self, Robot};
use super::{Agent, BodyPart, Formula, Noise, Scenario, builtin, builtin_models};
use crate::input::{field, quoted, unknown_name};
use crate::{Error, limits};

impl Scenario {
    /// Checks the scenario, and returns it with types and defaults written out: every robot has
    /// its name, model, all parameters, radius, whole start, limits, noise, start error, cost and
    /// feedback. A goal stays as written, since a heading left out of it is free.
    pub fn resolved(&self) -> Result<Scenario, Error> {
        self.resolve(Some(true))
    }

    /// The same, but that it refuses a start which touches an obstacle.
    pub(crate) fn resolved_to_solve(&self) -> Result<Scenario, Error> {
        self.resolve(Some(false))
    }

    /// The same for robots that are under way, whose starts may be anywhere.
    pub(crate) fn resolved_under_way(&self) -> Result<Scenario, Error> {
        self.resolve(None)
    }

    /// `may_touch` is `None` to leave the starts unchecked.
    fn resolve(&self, may_touch: Option<bool>) -> Result<Scenario, Error> {
        check::counts(self)?;
        check::settings(self)?;
        check::models(self)?;
        check::surroundings(self)?;
        let robots = self.robots()?;
        check::links(self, &robots)?;
        may_touch.map_or(Ok(()), |it| check::starts(self, &robots, it))?;
        let mut resolved = self.clone();
        resolved.agents = robots.into_iter().map(|robot| robot.agent).collect();
        resolved.types.clear();
        builtin::write_out(&mut resolved);
        for link in &mut resolved.follow {
            link.half_angle = link.half_angle.map(|angle| angle.min(PI));
        }
        match resolved.noise_factor.take() {
            // Checked again, since the sizes may now be out of range.
            Some(factor) => resolved
                .louder(factor, "noise_factor")?
                .resolve(may_touch.map(|_| true)),
            None => Ok(resolved),
        }
    }

    /// The most steps that the limits allow these resolved robots.
    pub(crate) fn most_steps(&self) -> usize {
        let models = self.agents.iter().filter_map(|agent| agent.model_in(self));
        let width: usize = models.map(|it| it.states.len() + it.inputs.len()).sum();
        (limits::PATH_SIZE / width.max(1)).min(limits::STEPS)
    }

    fn robots(&self) -> Result<Vec<Robot<'_>>, Error> {
        let given = self.agents.iter().filter_map(|agent| agent.name.as_deref());
        let given: FxHashSet<&str> = given.collect();
        let mut names = FxHashSet::default();
        let mut size = Size::default();
        let mut robots = Vec::new();
        for index in 0..self.agents.len() {
            let mut robot = self.robot(index)?;
            let name = robot
                .agent
                .name
                .get_or_insert_with(|| unused_name(index, &given));
            if !names.insert(name.clone()) {
                return Err(Error::new(
                    format!("agents[{index}].name"),
                    format!("two robots are named {}", quoted(name)),
                    "Give each robot a name of its own.",
                ));
            }
            check::robot(self, &robot)?;
            robot.complete();
            size.add(&robot, self.steps)?;
            robots.push(robot);
        }
        Ok(robots)
    }

    /// A robot with the fields of its type and the defaults of its model.
    pub(super) fn robot(&self, index: usize) -> Result<Robot<'_>, Error> {
        let written = &self.agents[index];
        let path = format!("agents[{index}]");
        let mut agent = written.clone();
        let mut inherited = None;
        if let Some(name) = &written.kind {
            let unknown = || unknown_name(&field(&path, "type"), "type", name, self.types.keys());
            let kind = self.types.get(name).ok_or_else(unknown)?;
            if kind.kind.is_some() {
                return Err(Error::new(
                    field(&field("types", name), "type"),
                    "a type cannot have a type",
                    "Write its fields out.",
                ));
            }
            agent = agent.or(kind);
            inherited = Some((field("types", name), kind));
        }
        let Some(name) = &agent.model else {
            return Err(Error::new(
                field(&path, "model"),
                "the robot has no model",
                "Add one, such as \"model\": \"unicycle\".",
            ));
        };
        let Some(model) = self.model(name) else {
            let owner = match &inherited {
                Some((type_path, _)) if written.model.is_none() => type_path,
                _ => &path,
            };
            let known = builtin_models().keys().chain(self.models.keys());
            return Err(unknown_name(&field(owner, "model"), "model", name, known));
        };
        if agent.slip.is_some() {
            agent.noise.get_or_insert(Noise::All(Formula::Number(0.0)));
        }
        if agent.lane.as_ref().is_some_and(|lane| lane.laps.is_some()) {
            agent.cost = Some(builtin::cost_of_laps(&agent));
        }
        Ok(Robot {
            agent: agent.or(&builtin::defaults(self, name)),
            model,
            path,
            written,
            inherited,
        })
    }
}

fn unused_name(index: usize, given: &FxHashSet<&str>) -> String {
    let mut name = format!("robot{}", index + 1);
    while given.contains(name.as_str()) {
        name.push('_');
    }
    name
}

impl Agent {
    /// This robot, with the fields that it leaves out taken from `other`, and no type.
    pub(super) fn or(&self, other: &Agent) -> Agent {
        macro_rules! merged {
            ($($key:ident)*) => {
                Agent {
                    kind: None,
                    remarks: Default::default(),
                    $($key: self.$key.as_ref().or(other.$key.as_ref()).cloned()),*
                }
            };
        }
        let mut merged = merged!(name model params radius body height downwash start goal goal_tolerance goal_region body_goal goal_time
            waypoints lane limits timed_limits constraints
            noise noise_matrix noise_sigmas slip start_error measured measurement_error delay stop_time cost feedback);
        // A radius stands for the whole body.
        if self.radius.is_some() && self.body.is_none() {
            merged.body = None;
        }
        merged
    }
}

impl Robot<'_> {
    /// Writes out every parameter and every component of the start, in the model's order.
    fn complete(&mut self) {
        let mut params = self.model.params.clone();
        params.extend(self.agent.params.take().unwrap_or_default());
        self.agent.params = Some(params);
        let states = self.model.states.iter();
        let start = states.map(|name| (name.clone(), self.start(name)));
        self.agent.start = Some(start.collect());
        self.agent.goal.take_if(|goal| goal.is_empty());
        self.agent.goal_tolerance.take_if(|it| it.is_empty());
        if let Some(body) = &self.agent.body {
            self.agent.radius = Some(body.iter().map(BodyPart::reach).fold(0.0, f64::max));
        }
    }
}

/// What the robots so far will take to store.
#[derive(Default)]
struct Size {
    paths: usize,
    bytes: usize,
}

impl Size {
    fn add(&mut self, robot: &Robot, steps: usize) -> Result<(), Error> {
        self.paths += steps * (robot.model.states.len() + robot.model.inputs.len());
        if self.paths > limits::PATH_SIZE {
            let most = limits::PATH_SIZE;
            return Err(Error::new(
                "steps",
                format!("robots × steps × (states + inputs) is above the limit of {most}"),
                "Use fewer steps with a longer dt, or fewer robots.",
            ));
        }
        self.bytes += serde_json::to_vec(&robot.agent).map_or(0, |json| json.len());
        if self.bytes > limits::RESOLVED_BYTES {
            let most = limits::RESOLVED_BYTES >> 20;
            return Err(Error::new(
                "agents",
                format!("with their types written out, the robots take more than {most} MiB"),
                "Use fewer robots, or fewer constraints, waypoints and timed limits on each.",
            ));
        }
        Ok(())
    }
}
