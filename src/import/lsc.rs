//! The missions of the LSC planner: drones as point masses, in an OctoMap that is given beside them or in none.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::octomap::{self, Airspace};
use super::task::{self, AXES, GOAL_TOLERANCE, NOISE, STEP};
use super::{Options, Refusal, Source};
use crate::input::{self, check_size, decode_text, field, spelling, unknown_name};
use crate::scenario::Named;
use crate::{Error, limits};

/// Metres by which the arena is larger than any body at the bounds needs.
const SPARE: f64 = 0.05;

#[derive(Deserialize, JsonSchema)]
struct Mission {
    quadrotors: Named<Quadrotor>,
    world: Vec<World>,
    agents: Vec<Drone>,
    #[serde(default)]
    obstacles: Vec<Other>,
}

#[derive(Deserialize, JsonSchema)]
struct Quadrotor {
    max_vel: [f64; 3],
    max_acc: [f64; 3],
    radius: f64,
    downwash: f64,
}

#[derive(Deserialize, JsonSchema)]
struct World {
    /// The least x, y and z of a drone's centre, and then the greatest.
    dimension: [f64; 6],
}

#[derive(Deserialize, JsonSchema)]
struct Drone {
    #[serde(rename = "type")]
    kind: String,
    start: [f64; 3],
    goal: [f64; 3],
    /// A radius of its own, under either name.
    radius: Option<f64>,
    size: Option<f64>,
    downwash: Option<f64>,
}

/// One of the mission's own obstacles, most of which move in ways that only its simulator knows.
#[derive(Deserialize, JsonSchema)]
struct Other {}

pub(super) fn read(source: &Source, options: &Options) -> Result<Value, Refusal> {
    let made = flight(source.file.bytes, options);
    let (mut scenario, airspace) = made.map_err(|error| source.file.refusal(error))?;
    match source.other {
        Some(world) => {
            scenario["obstacles"] = octomap::obstacles(world, &airspace, options)?.into()
        }
        None => options
            .check_exact()
            .map_err(|error| source.file.refusal(error))?,
    }
    Ok(scenario)
}

fn flight(bytes: &[u8], options: &Options) -> Result<(Value, Airspace), Error> {
    check_size("mission", bytes.len(), limits::SCENARIO_BYTES)?;
    let text = decode_text(bytes)?;
    let mission = input::parse(&text).and_then(input::from_value::<Mission>);
    let made = mission.and_then(|it| it.flight(options));
    made.map_err(|error| input::locate(&text, error))
}

impl Mission {
    fn bounds(&self) -> Result<[[f64; 2]; 3], Error> {
        const CURE: &str = "Give one \"dimension\": the least x, y and z, and then the greatest.";
        let [World { dimension }] = self.world[..] else {
            return Err(Error::new(
                "world",
                format!("the list has {} entries, not 1", self.world.len()),
                CURE,
            ));
        };
        let bounds = [0, 1, 2].map(|k| [dimension[k], dimension[k + 3]]);
        match bounds.iter().all(|[low, high]| low < high) {
            true => Ok(bounds),
            false => Err(Error::new("world[0].dimension", "the world is empty", CURE)),
        }
    }

    fn flight(&self, options: &Options) -> Result<(Value, Airspace), Error> {
        if !self.obstacles.is_empty() {
            let cure = "Empty the list, and add them to the scenario as obstacles or movers.";
            return Err(Error::new(
                "obstacles",
                "a mission's own obstacles are not imported",
                cure,
            ));
        }
        let bounds = self.bounds()?;
        let (mut types, mut agents, mut bodies) = (Map::new(), Vec::new(), Vec::new());
        let drones = &self.agents[..options.robot_count(self.agents.len())?];
        for (i, drone) in drones.iter().enumerate() {
            let path = format!("agents[{i}].type");
            let unknown = || unknown_name(&path, "type", &drone.kind, self.quadrotors.keys());
            let kind = spelling(&drone.kind, self.quadrotors.keys()).ok_or_else(unknown)?;
            let quadrotor = &self.quadrotors[kind];
            types.insert(
                kind.to_owned(),
                quadrotor.fields(&field("quadrotors", kind), bounds)?,
            );
            let place = |[x, y, z]: [f64; 3]| json!({"x": x, "y": y, "z": z});
            let mut agent =
                json!({"type": kind, "start": place(drone.start), "goal": place(drone.goal)});
            let radius = drone.radius.or(drone.size);
            for (key, own) in [("radius", radius), ("downwash", drone.downwash)] {
                own.into_iter().for_each(|it| agent[key] = it.into());
            }
            agents.push(agent);
            bodies.extend(
                [drone.start, drone.goal].map(|it| (it, radius.unwrap_or(quadrotor.radius))),
            );
        }
        let reach = bodies.iter().map(|it| it.1 + SPARE).fold(0.0, f64::max);
        let arena @ [x, y, z] = bounds.map(|it| task::widened(it, reach));
        let mut scenario = json!({"arena": {"x": x, "y": y, "z": z}});
        if !agents.is_empty() {
            task::add_robots(&mut scenario, STEP, types.into(), agents);
        }
        Ok((scenario, Airspace { arena, bodies }))
    }
}

impl Quadrotor {
    fn fields(&self, path: &str, bounds: [[f64; 2]; 3]) -> Result<Value, Error> {
        let (mut limits, mut tolerance) = (Map::new(), Map::new());
        limits.extend(
            AXES.map(String::from)
                .into_iter()
                .zip(bounds.map(|it| json!(it))),
        );
        for (key, prefix, most) in [
            ("max_vel", "v", self.max_vel),
            ("max_acc", "a", self.max_acc),
        ] {
            if most.iter().any(|&it| it <= 0.0) {
                return Err(Error::new(
                    field(path, key),
                    "a limit is not above 0",
                    "Give the most in x, y and z.",
                ));
            }
            limits.extend(
                AXES.iter()
                    .zip(most)
                    .map(|(axis, it)| (format!("{prefix}{axis}"), json!([-it, it]))),
            );
        }
        for prefix in ["", "v"] {
            tolerance.extend(AXES.map(|axis| (format!("{prefix}{axis}"), json!(GOAL_TOLERANCE))));
        }
        Ok(json!({
            "model": "point_mass", "radius": self.radius, "downwash": self.downwash,
            "limits": limits, "noise": NOISE, "goal_tolerance": tolerance,
        }))
    }
}
