//! The problems of db-CBS, db-ECBS and dynobench, in the plane or in space.

mod environment;
mod kind;

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::octomap::{self, Airspace};
use super::task::{self, AXES, STEP};
use super::{Options, Refusal, Source, yaml};
use crate::Error;
use environment::Environment;
use kind::Kind;

#[derive(Deserialize, JsonSchema)]
struct Problem {
    environment: Environment,
    #[serde(default)]
    robots: Vec<Robot>,
}

#[derive(Deserialize, JsonSchema)]
struct Robot {
    #[serde(rename = "type")]
    kind: String,
    start: Vec<f64>,
    goal: Vec<f64>,
}

/// A scenario that still lacks its OctoMap.
struct Draft {
    scenario: Value,
    /// None in the plane.
    airspace: Option<Airspace>,
    octomap: Option<String>,
}

pub(super) fn read(source: &Source, options: &Options) -> Result<Value, Refusal> {
    let draft = yaml::read(source.file.bytes, |problem: Problem| problem.draft(options));
    let Draft {
        mut scenario,
        airspace,
        octomap,
    } = draft.map_err(|error| source.file.refusal(error))?;
    // A map that is given takes the place of the one that is named.
    let world = match (source.other, octomap) {
        (Some(given), _) => given,
        (None, Some(named)) => source.companion(&named)?,
        (None, None) => {
            return options
                .check_exact()
                .map(|()| scenario)
                .map_err(|error| source.file.refusal(error));
        }
    };
    let airspace = airspace.ok_or_else(|| {
        world.refusal(Error::new(
            "",
            "a problem in the plane takes no OctoMap",
            "Import the problem alone.",
        ))
    })?;
    let solids = octomap::obstacles(world, &airspace, options)?;
    if let Some(obstacles) = scenario["obstacles"].as_array_mut() {
        obstacles.extend(solids);
    }
    Ok(scenario)
}

impl Problem {
    fn draft(&self, options: &Options) -> Result<Draft, Error> {
        let kinds = Kind::all();
        let bounds = self.environment.bounds()?;
        let robots = &self.robots[..options.robot_count(self.robots.len())?];
        let (mut models, mut types, mut agents) = (Map::new(), Map::new(), Vec::new());
        let (mut reach, mut step, mut bodies) = (0.0_f64, STEP, Vec::new());
        for (i, robot) in robots.iter().enumerate() {
            let path = format!("robots[{i}]");
            let kind = Kind::find(&kinds, &format!("{path}.type"), &robot.kind, bounds.len())?;
            step = kind.step.unwrap_or(STEP).min(step);
            agents.push(kind.agent(&path, robot, &bounds)?);
            types.insert(robot.kind.clone(), kind.fields_within(&bounds));
            if let (Some(name), Some(model)) = (kind.fields["model"].as_str(), &kind.model) {
                models.insert(name.to_owned(), model.clone());
            }
            reach = reach.max(kind.reach);
            let places = [&robot.start, &robot.goal]
                .into_iter()
                .filter_map(|it| it.first_chunk());
            bodies.extend(places.map(|&it| (it, kind.reach)));
        }
        let arena: Vec<_> = bounds.iter().map(|&it| task::widened(it, reach)).collect();
        let (obstacles, octomap) = self.environment.obstacles()?;
        let edges: Value = AXES
            .into_iter()
            .zip(arena.iter().map(|it| json!(it)))
            .collect();
        let mut scenario = json!({"arena": edges, "models": models, "obstacles": obstacles});
        if !agents.is_empty() {
            task::add_robots(&mut scenario, step, types.into(), agents);
        }
        let airspace = arena
            .try_into()
            .ok()
            .map(|arena| Airspace { arena, bodies });
        if airspace.is_some() {
            scenario["stacked_flight"] = true.into();
        }
        Ok(Draft {
            scenario,
            airspace,
            octomap,
        })
    }
}
