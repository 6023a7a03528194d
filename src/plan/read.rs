//! Reads a plan file.
//!
//! The scenario is read first. It fixes the shape of every array, so these are read straight
//! into vectors of the right size, and a wrong one is refused before it takes any memory.

use serde_json::Value;

use super::arrays::{self, Shape};
use super::{AgentPlan, Plan, Tube, VERSION};
use crate::input::{self, Json, duplicate_key, field, quoted, spelling, within};
use crate::scenario::Agent;
use crate::{Error, Scenario, limits};

const SOLVE_AGAIN: &str = "Solve the scenario again for an intact plan.";

impl Plan {
    /// Reads a plan file, and checks its scenario and the shape of every array. Its claims are
    /// not checked: that is what verifying is for.
    pub fn read(bytes: &[u8]) -> Result<Plan, Error> {
        input::check_size("plan", bytes.len(), limits::PLAN_BYTES)?;
        let text = input::decode_text(bytes)?;
        let json = Json::new(&text)?;
        read(&json).map_err(|error| json.locate(error))
    }
}

fn read(json: &Json) -> Result<Plan, Error> {
    let file = Object::new(json, json.root(), "")?;
    let mut head = serde_json::Map::new();
    for (key, part) in &file.fields {
        let (key, value) = match spelling(key, ["agents", "scenario"]) {
            Some("agents") => ("agents", Value::Array(Vec::new())),
            Some(key) => (key, Value::Object(serde_json::Map::new())),
            None => (key.as_str(), json.value(part, &field("", key))?),
        };
        head.insert(key.to_owned(), value);
    }
    let head = Value::Object(head);
    input::check_version_field("plan", &head, VERSION.into())?;
    let Some(scenario) = file.optional("scenario")? else {
        let cure = "If it is a scenario, solve it first.";
        return Err(Error::new(
            "",
            "this is not a plan: it has no \"scenario\"",
            cure,
        ));
    };
    let mut plan: Plan = input::from_value(head)?;
    plan.options.validate()?;
    let scenario = Scenario::from_value(json.value(scenario, "scenario")?);
    let scenario = scenario.and_then(|it| it.resolved());
    plan.scenario = scenario.map_err(|error| within("scenario", error))?;

    let parts = json.entries(file.required("agents")?, "agents")?;
    let robots = &plan.scenario.agents;
    if parts.len() != robots.len() {
        let (found, wanted) = (parts.len(), robots.len());
        let message = format!("there are {found} entries for the scenario's {wanted} robots");
        return Err(Error::new("agents", message, SOLVE_AGAIN));
    }
    for (i, (part, robot)) in parts.iter().zip(robots).enumerate() {
        let fields = Object::new(json, part.value, &format!("agents[{i}]"))?;
        plan.agents.push(agent(&fields, robot, &plan.scenario)?);
    }
    if file.optional("arrived")?.is_none() {
        plan.arrived = plan.judged_arrival().is_ok_and(|(arrived, _)| arrived);
    }
    Ok(plan)
}

fn agent(fields: &Object, robot: &Agent, scenario: &Scenario) -> Result<AgentPlan, Error> {
    let model = robot.model_in(scenario).expect("the scenario is resolved");
    let (n, m, steps) = (model.states.len(), model.inputs.len(), scenario.steps);
    let (states, inputs) = (arrays::matrix(steps + 1, n), arrays::matrix(steps, m));

    let name = robot.name.clone().unwrap_or_default();
    let path = field(&fields.path, "name");
    if fields.json.value(fields.required("name")?, &path)? != name {
        let message = format!("the scenario names this robot {}", quoted(&name));
        return Err(Error::new(
            path,
            message,
            "Keep the scenario's names and order.",
        ));
    }
    let tube = fields.optional("tube")?.map(|part| {
        let tube = Object::new(fields.json, part, &field(&fields.path, "tube"))?;
        Ok(Tube {
            states: tube.array("states", &states)?,
            inputs: tube.array("inputs", &inputs)?,
        })
    });
    let response = fields.optional("response")?;
    let gains = fields.optional("gains")?;
    if response.is_some() && gains.is_some() {
        let message = "the robot has both \"response\" and \"gains\"";
        return Err(Error::new(
            field(&fields.path, "gains"),
            message,
            "Keep one controller.",
        ));
    }
    let response = response.map(|_| fields.array("response", &arrays::triangle(steps, m * n)));
    let gains = gains.map(|_| fields.array("gains", &arrays::matrix(steps, m * n)));
    let blocks = arrays::matrix(steps, n * robot.measured_of(&model.states).len());
    let observer = fields
        .optional("observer")?
        .map(|_| fields.array("observer", &blocks));
    Ok(AgentPlan {
        name,
        states: fields.array("states", &states)?,
        inputs: fields.array("inputs", &inputs)?,
        tube: tube.transpose()?,
        response: response.transpose()?,
        gains: gains.transpose()?,
        observer: observer.transpose()?,
    })
}

/// An object whose fields are not parsed yet. Other tools may have added fields to it.
struct Object<'a> {
    json: &'a Json<'a>,
    path: String,
    fields: Vec<(String, &'a str)>,
}

impl<'a> Object<'a> {
    fn new(json: &'a Json<'a>, part: &'a str, path: &str) -> Result<Self, Error> {
        let entries = json.entries(part, path)?.into_iter();
        Ok(Self {
            json,
            path: path.to_owned(),
            fields: entries.map(|entry| (entry.name, entry.value)).collect(),
        })
    }

    /// A field, unless it is left out, null or empty.
    fn optional(&self, key: &str) -> Result<Option<&'a str>, Error> {
        let mut found = self
            .fields
            .iter()
            .filter(|(name, _)| spelling(name, [key]).is_some());
        let part = found.next().map(|&(_, part)| part);
        match found.next() {
            Some((again, _)) => Err(duplicate_key(&self.path, again)),
            None => Ok(part.filter(|&part| !matches!(part, "null" | "[]" | "{}"))),
        }
    }

    fn required(&self, key: &str) -> Result<&'a str, Error> {
        self.optional(key)?.ok_or_else(|| {
            let message = format!("{} is missing or empty", quoted(key));
            Error::new(field(&self.path, key), message, SOLVE_AGAIN)
        })
    }

    fn array<S: Shape>(&self, key: &str, shape: &S) -> Result<S::Value, Error> {
        let part = self.required(key)?;
        arrays::read(part, shape).map_err(|(indices, error)| {
            let path = field(&self.path, key) + &indices;
            self.json.parser_error(part, &path, &error, SOLVE_AGAIN)
        })
    }
}
