//! One rollout under a policy from outside, with a record of the noise that it met.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::expression::{Batch, Scalar};
use crate::plan::Margin;
use crate::problem::Robot;
use crate::rollout::between::Stepping;
use crate::rollout::closed_loop::Run;
use crate::rollout::plant::{Entry, Plant, disturb};
use crate::rollout::push::Push;
use crate::rollout::{AgentTrace, Simulator, Trace};
use crate::scenario::{Named, NoiseSet, Parameter};

/// From the step and what each robot measures, to each robot's input. Step 0 begins a new rollout.
pub(crate) type TeamPolicy<'a> =
    &'a mut dyn FnMut(usize, &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Error>;

/// Noise within the bounds under which a constraint breaks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Counterexample {
    /// The constraint that breaks first, at its first broken step.
    pub failure: Margin,
    /// Whether there is any noise in it. If not, the constraint breaks without.
    pub needs_noise: bool,
    /// What each robot meets, in the scenario's order.
    pub disturbances: Vec<Disturbance>,
    /// What each robot then does.
    pub agents: Vec<AgentTrace>,
}

/// The noise on one robot with n states and p measurements, in the units of its states.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Disturbance {
    /// The error of its start: n.
    pub start: Vec<f64>,
    /// E w, which each step adds to the state: T by n. With `continuous` it acts all through the
    /// step, and this is its size at the beginning.
    pub states: Vec<Vec<f64>>,
    /// The error of each step's measurement: T by p, or empty for a robot without sensors.
    pub measurements: Vec<Vec<f64>>,
    /// The values of its uncertain parameters.
    pub params: Named<f64>,
}

/// One robot's noise, as points of the unit sets.
#[derive(Clone)]
pub(super) struct Script {
    /// From −1 to 1 across their ranges.
    pub parameters: Vec<f64>,
    /// Row t is the w that reaches the state of step t, and then the v of that step's measurement.
    pub rows: Vec<Vec<f64>>,
}

pub(super) enum Source {
    Drawn(Push),
    Written(Script),
}

/// Each list has an entry for each robot. Every lane of a run holds the same rollout.
pub(super) struct Rollout {
    pub runs: Vec<Run>,
    pub scripts: Vec<Script>,
    disturbances: Vec<Disturbance>,
}

impl Rollout {
    /// If its `trace` has a failure.
    pub fn counterexample(self, trace: Trace) -> Option<Counterexample> {
        let is_calm = |script: &Script| {
            let mut all = script.rows.iter().flatten().chain(&script.parameters);
            all.all(|&it| it == 0.0)
        };
        Some(Counterexample {
            failure: trace.failure?,
            needs_noise: !self.scripts.iter().all(is_calm),
            disturbances: self.disturbances,
            agents: trace.agents,
        })
    }
}

/// One robot in the middle of a rollout.
struct Driven<'a> {
    robot: &'a Robot,
    plant: &'a Plant,
    noise_set: NoiseSet,
    /// What fills in the script as it goes, unless that is written already.
    push: Option<Push>,
    script: Script,
    run: Run,
    disturbance: Disturbance,
    readings: Vec<Vec<f64>>,
}

impl Simulator {
    pub(super) fn calm_script(&self, robot: usize) -> Script {
        let plant = &self.loops[robot].plant;
        let sensor = self.problem.robots[robot].sensor.as_ref();
        let width = plant.noise_columns() + sensor.map_or(0, |it| it.measured.len());
        Script {
            parameters: vec![0.0; plant.ranges.len()],
            rows: vec![vec![0.0; width]; self.problem.steps + 1],
        }
    }

    /// Runs the `policy` under each robot's source of noise.
    pub(super) fn drive(&self, sources: Vec<Source>, policy: TeamPolicy) -> Result<Rollout, Error> {
        let start = |(index, source)| Driven::start(self, index, source);
        let mut team: Vec<_> = sources.into_iter().enumerate().map(start).collect();
        for t in 0..self.problem.steps {
            let measured: Vec<_> = team.iter_mut().map(|it| it.measure(t)).collect();
            // A state that has lost its value is a failure, and no policy need answer it.
            let inputs = match measured.iter().flatten().all(|it| it.is_finite()) {
                true => self.checked(t, policy(t, &measured)?)?,
                false => Vec::from_iter(team.iter().map(|it| vec![0.0; it.robot.system.m])),
            };
            for (driven, input) in team.iter_mut().zip(inputs) {
                driven.step(t, &input, self.problem.scenario.continuous);
            }
        }
        let parts = team
            .into_iter()
            .map(|it| (it.run, it.script, it.disturbance));
        let (runs, scripts, disturbances) = parts.collect();
        Ok(Rollout {
            runs,
            scripts,
            disturbances,
        })
    }

    fn checked(&self, t: usize, inputs: Vec<Vec<f64>>) -> Result<Vec<Vec<f64>>, Error> {
        let robots = &self.problem.robots;
        if inputs.len() != robots.len() {
            let message = format!("at step {t} it gave inputs for {} robots", inputs.len());
            let cure = format!("Return one array for each of the {}.", robots.len());
            return Err(Error::new("policy", message, cure));
        }
        for (robot, input) in robots.iter().zip(&inputs) {
            let names = &robot.system.names[robot.system.n..];
            if input.len() != names.len() || !input.iter().all(|it| it.is_finite()) {
                let message = format!("at step {t} it gave {} the input {input:?}", robot.name);
                let cure = format!("Return a finite number for each of {}.", names.join(", "));
                return Err(Error::new("policy", message, cure));
            }
        }
        Ok(inputs)
    }
}

impl<'a> Driven<'a> {
    fn start(simulator: &'a Simulator, index: usize, source: Source) -> Self {
        let (problem, plant) = (&simulator.problem, &*simulator.loops[index].plant);
        let (mut push, mut script) = match source {
            Source::Drawn(push) => (Some(push), simulator.calm_script(index)),
            Source::Written(script) => (None, script),
        };
        if let Some(push) = &mut push {
            let shares = script.parameters.iter_mut().enumerate();
            shares.for_each(|(k, share)| *share = push.parameter(k));
        }
        let value = |(&[low, high], share): (&[f64; 2], &f64)| {
            (low.midpoint(high) + 0.5 * (high - low) * share).clamp(low, high)
        };
        let values = plant.ranges.iter().zip(&script.parameters).map(value);
        let params = problem.scenario.agents[index].params.iter().flatten();
        let uncertain = params.filter(|it| matches!(it.1, Parameter::Range(_)));
        let params: Named<f64> = uncertain.map(|it| it.0.clone()).zip(values).collect();
        let robot = &problem.robots[index];
        let mut this = Self {
            robot,
            plant,
            noise_set: problem.noise_set,
            push,
            script,
            run: Run {
                stages: constants(&robot.start),
                parameters: params.values().copied().map(Batch::constant).collect(),
                arcs: Vec::new(),
                stop: Vec::new(),
            },
            disturbance: Disturbance {
                params,
                ..Disturbance::default()
            },
            readings: Vec::new(),
        };
        let errors = constants(&robot.start_error).into_iter().enumerate();
        let matrix: Vec<_> = errors.map(|(k, error)| (k, k, error)).collect();
        let (w, offset) = this.noise(0, &matrix, robot.system.n);
        disturb(&mut this.run.stages, &matrix, &w);
        this.disturbance.start = offset;
        this
    }

    /// The w of so many `columns` that reaches the state of step `t`, and the `matrix` times it.
    fn noise(&mut self, t: usize, matrix: &[Entry], columns: usize) -> (Vec<Batch>, Vec<f64>) {
        let (n, w) = (self.robot.system.n, &mut self.script.rows[t][..columns]);
        let entries = matrix.iter().map(|it| (it.0, it.1, it.2.0[0]));
        if let Some(push) = &mut self.push {
            push.noise(self.noise_set, (t, n), entries.clone(), w);
        }
        let mut offset = vec![0.0; n];
        entries.for_each(|(row, column, entry)| offset[row] += entry * w[column]);
        (constants(w), offset)
    }

    /// What its policy gets at step `t`. Until the first measurement arrives, that is the planned start.
    fn measure(&mut self, t: usize) -> Vec<f64> {
        let state = &self.run.stages[t * self.robot.system.width()..];
        let Some(sensor) = &self.robot.sensor else {
            return state.iter().map(|it| it.0[0]).collect();
        };
        let v = &mut self.script.rows[t][self.plant.noise_columns()..];
        if let Some(push) = &mut self.push {
            push.misreading(self.noise_set, t, &sensor.error, v);
        }
        let errors: Vec<f64> = sensor.error.iter().zip(v).map(|(e, v)| e * *v).collect();
        let measured = sensor.measured.iter().zip(&errors);
        self.readings
            .push(measured.map(|(&k, e)| state[k].0[0] + e).collect());
        self.disturbance.measurements.push(errors);
        match t.checked_sub(sensor.delay) {
            Some(seen) => self.readings[seen].clone(),
            None => Vec::from_iter(sensor.measured.iter().map(|&k| self.robot.start[k])),
        }
    }

    fn step(&mut self, t: usize, input: &[f64], continuous: bool) {
        let (system, plant) = (&self.robot.system, self.plant);
        self.run.stages.extend(constants(input));
        let stage = &self.run.stages[t * system.width()..];
        let slots = plant.slots(stage, t as f64 * system.dt, &self.run.parameters);
        let (mut matrix, mut next) = (Vec::new(), stage[..system.n].to_vec());
        plant.noise(&slots, &plant.rates(&slots), &mut matrix);
        let (w, offset) = self.noise(t + 1, &matrix, plant.noise_columns());
        self.disturbance.states.push(offset);
        let stepping = Stepping::of(plant, continuous);
        stepping.advance(plant, slots, (&matrix, &w), &mut next, &mut self.run.arcs);
        self.run.stages.extend(next);
        if t + 2 == self.script.rows.len() {
            self.run.stages.extend(constants(input));
        }
    }
}

fn constants(values: &[f64]) -> Vec<Batch> {
    values.iter().copied().map(Batch::constant).collect()
}
