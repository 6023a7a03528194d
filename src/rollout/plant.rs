//! One robot's true dynamics, straight from the scenario's text.

use super::typed::{Typed, add_scaled, by_lane};
use crate::expression::{Batch, Scalar, parse, parse_inequality};
use crate::scenario::{Agent, Formula, Noise, NoiseZone, Parameter, Slip};
use crate::{Error, Scenario};

/// An entry of E: its row, its column and its value. Entries in one place add up.
pub(super) type Entry = (usize, usize, Batch);

/// Its expressions read a list of slots: states, inputs, the time, parameters, then definitions.
pub(super) struct Plant {
    dt: f64,
    pub substeps: usize,
    /// Whether the `rates` are the next state itself.
    pub discrete: bool,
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
    /// Its slip, and the state that is its heading.
    slip: Option<(Slip, usize)>,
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
            substeps: scenario.substeps.unwrap_or(1),
            slip: agent.slip.clone().zip(model.heading.as_ref().map(slot)),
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

    /// The columns of E: one for each state, and then the parts of its slip.
    pub fn noise_columns(&self) -> usize {
        self.rates.len() + 4 * usize::from(self.slip.is_some())
    }

    /// Moves `slots` on by one step with no noise, in so many Runge-Kutta steps unless it is discrete.
    pub fn step(&self, slots: &mut Vec<Batch>, substeps: usize) {
        if !self.discrete {
            return self.integrate(slots, &[], 1.0, substeps);
        }
        let next: Vec<_> = self.rates.iter().map(|it| it.value(slots)).collect();
        slots[..next.len()].copy_from_slice(&next);
        slots[self.clock] = slots[self.clock].plus(Batch::constant(self.dt));
        self.define(slots);
    }

    pub fn set_inputs(&self, slots: &mut Vec<Batch>, inputs: &[Batch]) {
        slots[self.rates.len()..self.clock].copy_from_slice(inputs);
        self.define(slots);
    }

    /// How fast each state changes at `slots`.
    pub fn rates(&self, slots: &[Batch]) -> Vec<Batch> {
        let rate = |(equation, state): (&Typed, &Batch)| match equation.value(slots) {
            next if self.discrete => by_lane(|lane| (next.0[lane] - state.0[lane]) / self.dt),
            rate => rate,
        };
        self.rates.iter().zip(slots).map(rate).collect()
    }

    /// Moves `slots` on by a `share` of a step along ẋ = f + E w / dt, in so many Runge-Kutta 4
    /// `pieces`. An empty `w` is no noise.
    pub fn integrate(&self, slots: &mut Vec<Batch>, w: &[Batch], share: f64, pieces: usize) {
        let (n, span) = (self.rates.len(), share * self.dt / pieces as f64);
        let (mut work, mut matrix) = (vec![Batch::constant(0.0); 3 * n], Vec::new());
        let (start, rest) = work.split_at_mut(n);
        let (slopes, sums) = rest.split_at_mut(n);
        for _ in 0..pieces {
            let time = slots[self.clock];
            start.copy_from_slice(&slots[..n]);
            sums.fill(Batch::constant(0.0));
            for (weight, onward) in [(1.0, 0.5), (2.0, 0.5), (2.0, 1.0), (1.0, 0.0)] {
                (slopes.iter_mut().zip(&self.rates))
                    .for_each(|(slope, it)| *slope = it.value(slots));
                if !w.is_empty() {
                    self.noise(slots, slopes, &mut matrix);
                    for (row, column, entry) in &matrix {
                        add_scaled(&mut slopes[*row], 1.0 / self.dt, &entry.times(w[*column]));
                    }
                }
                for k in 0..n {
                    add_scaled(&mut sums[k], weight, &slopes[k]);
                    slots[k] = start[k];
                    match onward > 0.0 {
                        true => add_scaled(&mut slots[k], onward * span, &slopes[k]),
                        false => add_scaled(&mut slots[k], span / 6.0, &sums[k]),
                    }
                }
                if onward > 0.0 {
                    slots[self.clock] = time.plus(Batch::constant(onward * span));
                }
                self.define(slots);
            }
        }
    }

    /// Sets `matrix` to E at `slots`, where the states change at these `rates`. Only slip reads those.
    pub fn noise(&self, slots: &[Batch], rates: &[Batch], matrix: &mut Vec<Entry>) {
        matrix.clear();
        let terms = self.noise.iter();
        matrix.extend(terms.map(|(row, column, term)| (*row, *column, term.value(slots))));
        if let Some((slip, heading)) = &self.slip {
            let ([east, north], n) = (self.ground, self.rates.len());
            let way = by_lane(|k| {
                self.dt * (rates[east].0[k].powi(2) + rates[north].0[k].powi(2)).sqrt()
            });
            let turn = by_lane(|k| self.dt * rates[*heading].0[k].abs());
            let angles = slots[*heading].0.map(libm::sincos);
            let sine = by_lane(|k| way.0[k] * angles[k].0);
            let cosine = by_lane(|k| way.0[k] * angles[k].1);
            let parts = [
                (east, n, slip.along, cosine),
                (north, n, slip.along, sine),
                (east, n + 1, -slip.across, sine),
                (north, n + 1, slip.across, cosine),
                (*heading, n + 2, slip.heading, way),
                (*heading, n + 3, slip.turn, turn),
            ];
            matrix.extend(
                parts.map(|(row, column, share, of)| (row, column, by_lane(|k| share * of.0[k]))),
            );
        }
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

/// Adds E w to a `state`.
pub(super) fn disturb(state: &mut [Batch], matrix: &[Entry], w: &[Batch]) {
    for &(row, column, entry) in matrix {
        state[row] = state[row].plus(entry.times(w[column]));
    }
}
