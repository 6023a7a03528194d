//! From goals to a whole scenario: the lab supplies whatever they leave out.

mod errands;
mod flight;
mod limits;
mod scene;
mod starts;
mod vehicle;

use leeway::scenario::Obstacle;
use leeway::{Error, Plan, Scenario, input};
use serde_json::{Map, Value, json};

use super::file::{Identified, Lab};
use super::kinematics::{Drive, Pose};
use super::mission::given;
use vehicle::Setting;

const STEP: f64 = Identified::SPAN;
/// Metres kept from a robot that stands by, beyond its radius and the error of its sensor.
const BERTH: f64 = 0.05;

/// Where each of the lab's robots stands, if that is known.
pub(crate) type Places = [Option<Pose>];

/// A scenario that may leave out all but its robots' names and goals.
#[derive(Debug, Clone)]
pub(crate) struct Goals {
    scene: Value,
    /// Whether it was written as goals by name alone.
    is_bare: bool,
}

/// A field in any spelling that the reader accepts.
fn field<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    let plain = |key: &str| key.to_lowercase().replace(['_', '-', ' '], "");
    let found = object
        .as_object()?
        .iter()
        .find(|(key, _)| plain(key) == plain(name));
    found
        .map(|(_, value)| value)
        .filter(|value| !value.is_null())
}

fn name_of(agent: &Value, index: usize) -> String {
    field(agent, "name")
        .and_then(Value::as_str)
        .map_or_else(|| format!("robot{}", index + 1), String::from)
}

impl Goals {
    pub fn new(document: Value) -> Result<Self, Error> {
        let has_agents = field(&document, "agents").is_some_and(Value::is_array);
        let is_plan =
            field(&document, "scenario").is_some() && field(&document, "status").is_some();
        match document.as_object() {
            _ if is_plan => Err(Error::new(
                "",
                "this is a plan, not goals",
                "Give it to `leeway run`.",
            )),
            Some(_) if has_agents => Ok(Self {
                scene: document,
                is_bare: false,
            }),
            Some(goals) if !goals.is_empty() => {
                let agents = goals
                    .iter()
                    .map(|(name, goal)| json!({"name": name, "goal": goal}));
                Ok(Self {
                    scene: json!({"agents": agents.collect::<Vec<_>>()}),
                    is_bare: true,
                })
            }
            _ => Err(Error::new(
                "",
                "there are no goals",
                r#"Give a scenario, or goals by name: {"east": {"x": 1, "y": 0}}."#,
            )),
        }
    }

    fn agents(&self) -> impl Iterator<Item = &Value> {
        field(&self.scene, "agents")
            .and_then(Value::as_array)
            .into_iter()
            .flatten()
    }

    pub fn names(&self) -> Vec<String> {
        self.agents()
            .enumerate()
            .map(|(index, agent)| name_of(agent, index))
            .collect()
    }

    /// Whether an agent gives a field, itself or by its type.
    fn gives(&self, agent: &Value, name: &str) -> bool {
        let kind = field(agent, "type")
            .and_then(|kind| field(field(&self.scene, "types")?, kind.as_str()?));
        field(agent, name).is_some() || kind.is_some_and(|kind| field(kind, name).is_some())
    }

    /// Fails unless every robot is in the lab, and has a model from here or from there. It finds what
    /// else is wrong with the text too, before anyone waits for a robot.
    pub fn check(&self, lab: &Lab) -> Result<(), Error> {
        for (index, (agent, name)) in self.agents().zip(self.names()).enumerate() {
            let known = lab.robots.iter().map(|robot| &robot.name);
            let unknown =
                || input::unknown_name(&format!("agents[{index}].name"), "robot", &name, known);
            let entry = &lab.robots[lab.robot(&name).ok_or_else(|| self.as_written(unknown()))?];
            if entry.model.is_none() && !self.gives(agent, "model") {
                let cure = match entry.drive() {
                    Drive::Inputs => "Give it one in a scenario.",
                    _ => "Run `leeway identify`, and use the lab file that it writes.",
                };
                return Err(self.as_written(Error::new(
                    format!("agents[{index}]"),
                    format!("there is no model of {name}"),
                    cure,
                )));
            }
        }
        // Whatever depends on these made-up places is judged later, with the true ones.
        let draft = self.draft(lab, &vec![Some(Pose::default()); lab.robots.len()])?;
        let is_about_goals = |error: &Error| {
            [".goal", ".waypoints"]
                .iter()
                .any(|part| error.field.contains(part))
        };
        draft
            .resolved()
            .err()
            .filter(is_about_goals)
            .map_or(Ok(()), |error| Err(self.as_written(error)))
    }

    /// The robots that are planned with a model of the scenario's, though the lab has measured one.
    pub fn overruled(&self, lab: &Lab) -> Vec<String> {
        let is_identified = |name: &str| {
            lab.robot(name)
                .is_some_and(|robot| lab.robots[robot].model.is_some())
        };
        let pairs = self.agents().zip(self.names());
        pairs
            .filter(|(agent, name)| self.gives(agent, "model") && is_identified(name))
            .map(|(_, name)| name)
            .collect()
    }

    /// Each robot's start becomes its goal.
    pub fn back_to_starts(mut self) -> Result<Self, Error> {
        let mut agents: Vec<_> = self.agents().cloned().collect();
        for (index, agent) in agents.iter_mut().enumerate() {
            let start = field(agent, "start").cloned();
            let missing = || {
                Error::new(
                    format!("agents[{index}].start"),
                    "there is no start to return to",
                    "Give a scenario with starts.",
                )
            };
            keep(agent, |key| {
                !["goal", "waypoints"].contains(&key.to_lowercase().as_str())
            });
            agent["goal"] = start.ok_or_else(|| self.as_written(missing()))?;
        }
        self.set_agents(agents);
        Ok(self)
    }

    fn set_agents(&mut self, agents: Vec<Value>) {
        keep(&mut self.scene, |key| !key.eq_ignore_ascii_case("agents"));
        self.scene["agents"] = agents.into();
    }

    /// The scenario, unchecked, in which the robots that have places start there.
    pub fn draft(&self, lab: &Lab, places: &Places) -> Result<Scenario, Error> {
        let mut whole = self.clone();
        let mut usual =
            json!({"dt": STEP, "noise_set": "box", "continuous": true, "end_at_rest": true});
        if field(&self.scene, "steps").is_none() {
            usual["horizon"] = "auto".into();
        }
        if let Some((x, y)) = lab.area.x.zip(lab.area.y) {
            usual["arena"] = json!({"x": x, "y": y});
        }
        supply(&mut whole.scene, usual, |key| {
            field(&self.scene, key).is_some()
        });
        let clock =
            json!({"dt": field(&whole.scene, "dt"), "noise_set": field(&whole.scene, "noise_set")});
        let clock = Scenario::from_value(clock)?;
        let is_box = clock.noise_set == leeway::scenario::NoiseSet::Box;
        // A step that is no step is refused when the scenario is checked.
        let setting = Setting {
            lab,
            dt: clock.dt.clamp(1e-3, 1e3),
            stretch: if is_box { 1.0 } else { 3_f64.sqrt() },
        };

        let present = |name: &String| {
            lab.robot(name)
                .and_then(|robot| Some((&lab.robots[robot], places[robot]?)))
        };
        let crew: Vec<_> = self.names().iter().map(present).collect();
        let mut agents: Vec<_> = self.agents().cloned().collect();
        let mut models = field(&self.scene, "models")
            .cloned()
            .unwrap_or_else(|| json!({}));
        // A mistake in it is found below, with the lab's models in place.
        let asked = Scenario::from_value(self.scene.clone()).unwrap_or_default();
        let mut completed = Vec::new();
        for (index, ((agent, written), member)) in
            agents.iter_mut().zip(self.agents()).zip(&crew).enumerate()
        {
            let identified = member.and_then(|(entry, _)| Some((entry, entry.model.as_ref()?)));
            if let Some((entry, known)) =
                identified.filter(|_| !self.gives(written, "model") && models.is_object())
            {
                let has_size = self.gives(written, "radius") || self.gives(written, "body");
                let is_given = |key: &str| {
                    self.gives(written, key) || (has_size && ["radius", "body"].contains(&key))
                };
                let ramps = asked
                    .agents
                    .get(index)
                    .and_then(|it| given(&asked, it, |it| &it.limits));
                let made = vehicle::agent(&limits::gentler(entry, ramps), known, setting);
                supply(agent, made.clone(), is_given);
                completed.push((index, entry, made));
                models[vehicle::model_name(entry.drive())] = vehicle::model(entry.drive());
            }
        }
        whole.set_agents(agents);
        keep(&mut whole.scene, |key| !key.eq_ignore_ascii_case("models"));
        whole.scene["models"] = models;
        let mut scenario =
            Scenario::from_value(whole.scene).map_err(|error| self.as_written(error))?;
        for (index, entry, made) in completed {
            limits::join(&mut scenario, index, entry, &made)?;
        }
        let may_stack = scenario.stacked_flight || field(&self.scene, "stacked_flight").is_none();
        for (index, member) in crew.into_iter().enumerate() {
            if let Some((entry, pose)) = member {
                starts::place(&mut scenario, index, entry, pose, may_stack);
            }
        }
        Ok(scenario)
    }

    /// The scenario to drive by, with the lab's map, its other robots as obstacles, and flyers' climbs and descents.
    pub fn scenario(&self, lab: &Lab, places: &Places) -> Result<Scenario, Error> {
        let mut scenario = self.surrounded(lab, places)?;
        flight::from_floor_to_floor(&mut scenario);
        Ok(scenario)
    }

    /// The same with flyers that hover at their goals together, timed by a `plan` of that. None if no goal is in the air.
    pub fn formation(&self, lab: &Lab, places: &Places, plan: &Plan) -> Option<Scenario> {
        let mut scenario = self.surrounded(lab, places).ok()?;
        let visitors = flight::from_floor_to_floor(&mut scenario);
        flight::hover_together(&mut scenario, &visitors, plan, lab.safety.hold_time)?;
        Some(scenario)
    }

    fn surrounded(&self, lab: &Lab, places: &Places) -> Result<Scenario, Error> {
        let (mut scenario, names) = (self.draft(lab, places)?, self.names());
        scenario
            .obstacles
            .extend(lab.floor.obstacles.iter().cloned());
        scenario.arena = scenario.arena.take().or_else(|| lab.surroundings().arena);
        for (entry, place) in lab
            .robots
            .iter()
            .zip(places)
            .filter(|(entry, _)| !names.contains(&entry.name))
        {
            let error = entry
                .model
                .as_ref()
                .map_or(0.0, |model| model.sensor_error["position"]);
            let berth = 2.0 * error + BERTH;
            scenario.obstacles.extend(place.map(|at| {
                let pillar = Obstacle::circle([at.x, at.y], entry.radius + berth);
                match entry
                    .height
                    .or(entry.flies().then_some(at.z + entry.radius))
                {
                    Some(top) => pillar.with_z([-berth - entry.radius, top + berth]),
                    None => pillar,
                }
            }));
        }
        Ok(scenario)
    }

    /// An error about the whole scenario, with the field as the user wrote it.
    pub fn as_written(&self, mut error: Error) -> Error {
        let place = error
            .field
            .strip_prefix("agents[")
            .and_then(|rest| rest.split_once(']'));
        let name =
            place.and_then(|(index, _)| self.names().get(index.parse::<usize>().ok()?).cloned());
        if let (true, Some((_, rest)), Some(name)) = (self.is_bare, place, name) {
            error.field = name + rest.strip_prefix(".goal").unwrap_or_default();
        }
        error
    }
}

fn keep(object: &mut Value, is_kept: impl Fn(&str) -> bool) {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|key, _| is_kept(key));
    }
}

/// Adds those of `fields` that are not given.
fn supply(object: &mut Value, fields: Value, is_given: impl Fn(&str) -> bool) {
    let fields: Map<_, _> = serde_json::from_value(fields).unwrap_or_default();
    if let Some(object) = object.as_object_mut() {
        object.extend(fields.into_iter().filter(|(key, _)| !is_given(key)));
    }
}
