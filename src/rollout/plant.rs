//! One robot's true dynamics, straight from the scenario's text.

use super::typed::{Typed, by_lane};
use crate::expression::{Batch, Scalar, parse, parse_inequality};
use crate::scenario::{Agent, Formula, Noise, NoiseZone, Parameter};
use crate::{Error, Scenario};

/// Its expressions read a list of slots: states, inputs, the time, parameters, then definitions.
pub(super) struct Plant {
    dt: f64,
    /// Whether the `rates` are the next state itself.
    discrete: bool,
    /// The slot of the time.
    clock: usize,
    /// Each parameter's value; `None` for one that is uncertain.
    parameters: Vec<Option<f64>>,
    /// The ranges of those.
    pub ranges: Vec<[f64; 2]>,
    definitions: Vec<Typed>,
    rates: Vec<Typed>,
    /// Rows, columns and terms of E; terms in one place add up.
    noise: Vec<(usize, usize, Typed)>,
    zones: Vec<NoiseZone>,
    ground: [usize; 2],
    /// The g of each own constraint g ≤ 0.
    pub constraints: Vec<Typed>,
}

impl Plant {
    /// `agent` is a robot of the resolved `scenario`.
    pub fn new(scenario: &Scenario, agent: &Agent) -> Result<Self, Error> {
        let model = agent.model.as_ref().and_then(|name| scenario.model(name));
        let model = model.expect("the scenario is resolved");
        let params = || agent.params.iter().flatten();
        let mut names = [&model.states[..], &model.inputs, &["t".to_owned()]].concat();
        let clock = names.len() - 1;
        names.extend(params().map(|(name, _)| name.clone()));
        names.extend(model.definitions.keys().cloned());
        let typed = |text: &String| Ok(Typed::new(&parse(text)?, &names));
        let inequality = |text: &String| Ok(Typed::new(&parse_inequality(text)?, &names));

        let mut noise = Vec::new();
        for (row, name) in model.states.iter().enumerate() {
            let own = match &agent.noise {
                Some(Noise::All(formula)) => Some(formula),
                Some(Noise::Each(formulas)) => formulas.get(name),
                None => None,
            };
            let full = agent.noise_matrix.as_ref().and_then(|rows| rows.get(name));
            let terms = full.into_iter().flatten().enumerate();
            for (column, formula) in terms.chain(own.map(|formula| (row, formula))) {
                let term = match formula {
                    Formula::Number(value) => Typed::Number(*value),
                    Formula::Text(text) => typed(text)?,
                };
                noise.push((row, column, term));
            }
        }
        let known = |(_, parameter): (_, &Parameter)| match *parameter {
            Parameter::Known(value) => Some(value),
            Parameter::Range(_) => None,
        };
        let range = |(_, parameter): (_, &Parameter)| match *parameter {
            Parameter::Known(_) => None,
            Parameter::Range(range) => Some(range),
        };
        let slot = |name: &String| names.iter().position(|known| known == name).unwrap_or(0);
        Ok(Self {
            dt: scenario.dt,
            discrete: model.discrete,
            clock,
            parameters: params().map(known).collect(),
            ranges: params().filter_map(range).collect(),
            definitions: model
                .definitions
                .values()
                .map(typed)
                .collect::<Result<_, Error>>()?,
            rates: (model
                .states
                .iter()
                .map(|name| typed(&model.equations[name])))
            .collect::<Result<_, Error>>()?,
            noise,
            zones: if model.position.is_empty() {
                Vec::new()
            } else {
                scenario.noise_zones.clone()
            },
            ground: [0, 1].map(|axis| model.position.get(axis).map_or(0, slot)),
            constraints: (agent.constraints.iter().flatten().map(inequality))
                .collect::<Result<_, Error>>()?,
        })
    }

    /// The slots at a stage and a time, with these values of the `uncertain` parameters.
    pub fn slots(&self, stage: &[Batch], time: f64, uncertain: &[Batch]) -> Vec<Batch> {
        let mut uncertain = uncertain.iter().copied();
        let parameter =
            |known: &Option<f64>| known.map(Batch::constant).or_else(|| uncertain.next());
        let mut slots = Vec::with_capacity(self.first_definition() + self.definitions.len());
        slots.extend_from_slice(stage);
        slots.push(Batch::constant(time));
        slots.extend(self.parameters.iter().filter_map(parameter));
        self.define(&mut slots);
        slots
    }

    fn first_definition(&self) -> usize {
        self.clock + 1 + self.parameters.len()
    }

    fn define(&self, slots: &mut Vec<Batch>) {
        slots.truncate(self.first_definition());
        for definition in &self.definitions {
            slots.push(definition.value(slots));
        }
    }

    /// Sets `next` to one Runge-Kutta 4 step from `slots`, or to what a discrete model gives.
    pub fn step(&self, slots: &[Batch], next: &mut [Batch]) {
        match self.discrete {
            true => next
                .iter_mut()
                .zip(&self.rates)
                .for_each(|(state, it)| *state = it.value(slots)),
            false => self.integrate(slots, next, self.dt),
        }
    }

    /// Moves `slots` on by a `share` of a step, and sets `next` to their state.
    pub fn advance(&self, slots: &mut Vec<Batch>, next: &mut [Batch], share: f64) {
        self.integrate(slots, next, share * self.dt);
        slots[..next.len()].copy_from_slice(next);
        slots[self.clock] = slots[self.clock].plus(Batch::constant(share * self.dt));
        self.define(slots);
    }

    /// The rates at `slots` with other `inputs`.
    pub fn rates_under(&self, slots: &[Batch], inputs: &[Batch]) -> Vec<Batch> {
        let mut slots = slots.to_vec();
        slots[self.rates.len()..self.clock].copy_from_slice(inputs);
        self.define(&mut slots);
        let rate = |(equation, state): (&Typed, &Batch)| match equation.value(&slots) {
            next if self.discrete => by_lane(|lane| (next.0[lane] - state.0[lane]) / self.dt),
            rate => rate,
        };
        self.rates.iter().zip(&slots).map(rate).collect()
    }

    fn integrate(&self, slots: &[Batch], next: &mut [Batch], dt: f64) {
        let (mut at, mut slopes) = (slots.to_vec(), next.to_vec());
        next.fill(Batch::constant(0.0));
        for (weight, onward) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
            for (slope, rate) in slopes.iter_mut().zip(&self.rates) {
                *slope = rate.value(&at);
            }
            for (k, slope) in slopes.iter().enumerate() {
                next[k] = by_lane(|lane| next[k].0[lane] + weight * slope.0[lane]);
                at[k] = by_lane(|lane| slots[k].0[lane] + onward * dt * slope.0[lane]);
            }
            if onward > 0.0 {
                at[self.clock] = slots[self.clock].plus(Batch::constant(onward * dt));
                self.define(&mut at);
            }
        }
        for (sum, state) in next.iter_mut().zip(slots) {
            *sum = by_lane(|lane| state.0[lane] + dt / 6.0 * sum.0[lane]);
        }
    }

    /// Sets `matrix` to the rows, columns and terms of E at `slots`.
    pub fn noise(&self, slots: &[Batch], matrix: &mut Vec<(usize, usize, Batch)>) {
        matrix.clear();
        let terms = self.noise.iter();
        matrix.extend(terms.map(|(row, column, term)| (*row, *column, term.value(slots))));
        if self.zones.is_empty() {
            return;
        }
        let bells = by_lane(|lane| {
            let bell = |zone: &NoiseZone| {
                let [x, y] = [0, 1].map(|k| slots[self.ground[k]].0[lane] - zone.center[k]);
                zone.peak * libm::exp(-(x * x + y * y) / (2.0 * zone.sigma * zone.sigma))
            };
            self.zones.iter().map(bell).sum()
        });
        matrix.extend((0..self.rates.len()).map(|k| (k, k, bells)));
    }
}
