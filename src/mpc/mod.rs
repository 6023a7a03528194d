//! The real-time loop: an input for each robot at every step, each with a proved way to a stop behind it.
//!
//! A schedule from the full search says who goes where, and in which order. Each step, every robot looks
//! ahead along it and round the movers, and so comes to the input that it wishes for. It gets the nearest
//! input after which it is proved to stop clear of all that the others are bound to, and of all that a
//! mover can reach. If there is none, it keeps to the stop that was proved before.
//!
//! ```
//! use leeway::mpc::{Changes, State};
//! use leeway::{Mpc, Scenario, scenario::Mover};
//!
//! let text = r#"{"steps": 30, "agents": [{"model": "unicycle", "start": {"x": 0}, "goal": {"x": 9}}]}"#;
//! let mut mpc = Mpc::new(&Scenario::read(text.as_bytes())?)?;
//! let mut changes = Changes::default();
//! changes.movers = Some(vec![Mover::new([4.0, 1.0], 1.5)]);
//! let step = mpc.step(&[[0.0; 4]], changes)?;
//! assert_eq!(step.state, State::Planned);
//! # Ok::<(), leeway::Error>(())
//! ```

mod belief;
mod brakes;
mod commitment;
mod foresight;
mod guide;
mod pilot;
mod premises;
mod scheduler;
mod steering;
mod stopping;
#[cfg(test)]
mod tests;
mod turns;
mod world;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use scheduler::{Query, Schedule, Scheduling};

use crate::geometry::{distance, ground};
use crate::scenario::{Mover, Named, Obstacle};
use crate::{Error, Scenario, input, parallel};
use pilot::Pilot;
use scheduler::Scheduler;
use world::World;

/// What is new at a step. Whatever is left out stays as it was, and movers then age. Times count from this step.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Changes {
    /// All the movers that there are now.
    pub movers: Option<Vec<Mover>>,
    /// All the obstacles that there are now, besides the scenario's.
    pub obstacles: Option<Vec<Obstacle>>,
    /// A new goal for each robot that is named. It replaces the robot's whole task.
    pub goals: Named<Named<f64>>,
    /// Other tasks, obstacles or robots. Those that keep their names and sensors drive on, and the
    /// measurements of this step are for the new team.
    pub scenario: Option<Scenario>,
}

impl Changes {
    /// Reads them from JSON, as forgivingly as a scenario file is read.
    ///
    /// # Errors
    ///
    /// If a field is unknown or has the wrong form.
    pub fn read(json: &[u8]) -> Result<Self, Error> {
        // That reader takes longer than a step, so it is spared what a program has written.
        if let Ok(changes @ Self { scenario: None, .. }) = serde_json::from_slice(json) {
            return Ok(changes);
        }
        let mut value = input::parse(&input::decode_text(json)?)?;
        let scenario = value
            .as_object_mut()
            .and_then(|it| it.shift_remove("scenario"))
            .filter(|it| !it.is_null());
        Ok(Self {
            scenario: scenario.map(Scenario::from_value).transpose()?,
            ..input::from_value(value)?
        })
    }
}

/// What an input rests on, from best to worst.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "StepState")]
pub enum State {
    /// It begins a certified plan that ends in a proved stop.
    Planned,
    /// The robot keeps to its last such plan, or stands; or it is being touched while it stands.
    Fallback,
    /// Something lies outside what was proved. The robot brakes as well as it can, and nothing is promised.
    Uncovered,
}

/// The answer of one step. Each list has an entry for each robot.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Step {
    /// To hold for the next `dt`. They are within the limits.
    pub inputs: Vec<Vec<f64>>,
    /// The worst of `states`.
    pub state: State,
    /// Each robot's own.
    pub states: Vec<State>,
    /// Why the first robot in that state is not `planned`; or else a bound that was broken in this step.
    pub reason: Option<String>,
    /// Whether the robot has done its task, and is at its goal if it has one.
    pub arrived: Vec<bool>,
    /// How far its measurement lay from what was expected, over all that noise and sensor error could explain.
    /// It is 0 for a robot that is measured exactly.
    pub noise_shares: Vec<f64>,
    /// The share of its last plan's tube that the measurement took. Above 1, either share is a broken bound.
    pub tube_shares: Vec<f64>,
}

/// What a robot means to do, for a picture.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Intention {
    /// Its name.
    pub name: String,
    /// Where it hopes to be at each step that it looks ahead. Nothing is proved of that.
    pub ahead: Vec<[f64; 2]>,
    /// Discs that hold its centre at each step until it has stopped: east, north and radius.
    pub stop: Vec<[f64; 3]>,
    /// The seconds until it stands, if it keeps to that.
    pub stop_time: f64,
}

type Permit<'a> = &'a (dyn Fn(usize, &[[f64; 3]]) -> bool + Sync);
type Cutoff = Box<dyn Fn() -> bool + Send + Sync>;

/// A team's loop. The scenario's `steps` is how far it looks ahead, and goals may lie beyond.
pub struct Mpc {
    world: World,
    pilots: Vec<Pilot>,
    scheduler: Scheduler,
    cutoff: Option<Cutoff>,
}

impl Mpc {
    /// Compiles a scenario and finds its first schedule. Later ones are found on another thread, where there are threads.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong, or has a robot that cannot stand still.
    pub fn new(scenario: &Scenario) -> Result<Self, Error> {
        Self::with_scheduling(scenario, Scheduling::default())
    }

    /// The same, with a choice of where later schedules are found.
    pub fn with_scheduling(scenario: &Scenario, scheduling: Scheduling) -> Result<Self, Error> {
        let world = World::new(scenario)?;
        let mut pilots: Vec<_> = (0..world.safe.robots.len())
            .map(|index| Pilot::new(&world, index))
            .collect();
        let scheduler = Scheduler::new(scheduling, &world, &mut pilots);
        Ok(Self {
            world,
            pilots,
            scheduler,
            cutoff: None,
        })
    }

    /// Has each step ask `stop` before a robot plans. Once that says yes, the robots that are left fall back.
    pub fn stop_when(&mut self, stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.cutoff = Some(Box::new(stop));
    }

    /// The next inputs. `measurements` has each robot's `measured` states, in that order. With a `delay`
    /// they are those of so many steps ago, and are not read until that is the robot's first step.
    ///
    /// # Errors
    ///
    /// If the changes are wrong, or the measurements have the wrong sizes. The step is then not taken.
    pub fn step(
        &mut self,
        measurements: &[impl AsRef<[f64]>],
        changes: Changes,
    ) -> Result<Step, Error> {
        self.step_within(measurements, changes, |_, _| true)
    }

    /// The same, but a robot moves on only if `allows` says yes to its number and to the discs of its new
    /// [`Intention::stop`]. That can keep a stop within what the robot has seen. Braking at once needs no leave.
    pub fn step_within(
        &mut self,
        measurements: &[impl AsRef<[f64]>],
        changes: Changes,
        allows: impl Fn(usize, &[[f64; 3]]) -> bool + Sync,
    ) -> Result<Step, Error> {
        let measurements: Vec<&[f64]> = measurements.iter().map(AsRef::as_ref).collect();
        let revision = self.world.revise(changes)?;
        pilot::check_measurements(revision.team(&self.world), &self.pilots, &measurements)?;
        let news = self.world.adopt(revision);
        pilot::regroup(&mut self.pilots, &self.world, &news);
        Ok(match self.pilots.len() {
            1 => self.advance(&measurements, &news, &allows),
            _ => parallel::in_pool(|| self.advance(&measurements, &news, &allows)),
        })
    }

    fn advance(&mut self, measurements: &[&[f64]], news: &world::News, allows: Permit) -> Step {
        let Self {
            world,
            pilots,
            scheduler,
            cutoff,
        } = self;
        for (pilot, measured) in pilots.iter_mut().zip(measurements) {
            pilot.locate(world, measured);
        }
        parallel::map_mut(pilots, |pilot| pilot.review(world, news));
        scheduler.tend(world, pilots, news);
        let goes_on = || !cutoff.as_ref().is_some_and(|stop| stop());
        steering::look_ahead(world, pilots, &goes_on);
        turns::take(world, pilots, &goes_on, allows);

        let inputs = pilots
            .iter_mut()
            .zip(measurements)
            .map(|(pilot, measured)| pilot.act(world, measured))
            .collect();
        let verdicts: Vec<_> = pilots.iter().map(|pilot| verdict(world, pilot)).collect();
        let state = verdicts
            .iter()
            .map(|it| it.0)
            .max()
            .unwrap_or(State::Planned);
        let step = Step {
            inputs,
            state,
            states: verdicts.iter().map(|it| it.0).collect(),
            reason: verdicts
                .into_iter()
                .filter(|it| it.0 == state)
                .find_map(|it| it.1),
            arrived: pilots
                .iter()
                .map(|pilot| pilot.has_arrived(world))
                .collect(),
            noise_shares: pilots.iter().map(|it| it.noise_share).collect(),
            tube_shares: pilots.iter().map(|it| it.tube_share).collect(),
        };
        world.step += 1;
        step
    }

    /// What each robot meant to do at the last step.
    pub fn intentions(&self) -> Vec<Intention> {
        let intention = |pilot: &Pilot| {
            let robot = &self.world.safe.robots[pilot.index];

            Intention {
                name: robot.name.clone(),
                ahead: pilot
                    .hope
                    .footprint
                    .places
                    .iter()
                    .copied()
                    .map(ground)
                    .collect(),
                stop: pilot
                    .commitment
                    .iter()
                    .flat_map(|it| turns::discs(&it.claim))
                    .collect(),
                stop_time: pilot
                    .commitment
                    .as_ref()
                    .map_or(0.0, |it| it.stop_time(self.world.safe.dt)),
            }
        };
        self.pilots.iter().map(intention).collect()
    }

    /// Under [`Scheduling::ByHand`]: a search that the loop wants done, once. Give its answer to [`Self::follow`].
    pub fn query(&mut self) -> Option<Query> {
        self.scheduler.take_query()
    }

    /// Takes up a schedule at the next step. One that answers no open query is ignored.
    pub fn follow(&mut self, schedule: Schedule) {
        self.scheduler.deliver(schedule);
    }
}

fn verdict(world: &World, pilot: &Pilot) -> (State, Option<String>) {
    let (robot, movers) = (&world.safe.robots[pilot.index], &world.safe.movers);
    if let Some(exposure) = &pilot.exposure {
        let more = pilot
            .hindrance
            .as_ref()
            .map_or(String::new(), |it| format!(", and {it}"));
        return (State::Uncovered, Some(format!("{exposure}{more}.")));
    }
    let at = ground(robot.system.place(&robot.start));
    let touches =
        |it: &Mover| robot.system.has_body() && distance(at, it.position) < robot.girth + it.radius;
    match (movers.reports.iter().position(touches), &pilot.hindrance) {
        (Some(mover), _) => (
            State::Fallback,
            Some(format!(
                "{} is touched by {}.",
                robot.name,
                movers.label(mover)
            )),
        ),
        (None, Some(hindrance)) => (
            State::Fallback,
            Some(format!(
                "{} keeps to its last plan: {hindrance}.",
                robot.name
            )),
        ),
        (None, None) => (
            State::Planned,
            pilot
                .breach
                .as_ref()
                .map(|it| format!("{it}. It has a new plan.")),
        ),
    }
}

impl std::fmt::Debug for Mpc {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Mpc")
            .field("step", &self.world.step)
            .finish_non_exhaustive()
    }
}
