//! From a model's equations to tapes: the step, its derivatives, the noise and own constraints.

use super::pole::Poles;
use super::{Inequality, Pattern, System, Uncertain};
use crate::Error;
use crate::expression::{Function, Graph, Id, Partial, Scope, Source, Tape};
use crate::scenario::{Agent, Formula, Model, Noise, Parameter, Scenario};

/// A model's expressions, ready to be lowered at any point.
struct Equations<'a> {
    model: &'a Model,
    dt: f64,
    definitions: Vec<(&'a String, Source)>,
    rates: Vec<Source>,
    /// Inputs and parameters, which are held through a step.
    held: Scope,
    states: Vec<Id>,
    time: Id,
}

impl Equations<'_> {
    fn scope(&self, graph: &mut Graph, states: &[Id], time: Id) -> Result<Scope, Error> {
        let mut scope = self.held.clone();
        scope.extend(
            self.model
                .states
                .iter()
                .cloned()
                .zip(states.iter().copied()),
        );
        scope.insert("t".into(), time);
        for (name, source) in &self.definitions {
            let id = graph.lower(source, &scope)?;
            scope.insert((*name).clone(), id);
        }
        Ok(scope)
    }

    /// The state after `share` of a step at constant `rates`.
    fn advance(&self, graph: &mut Graph, rates: &[Id], share: f64) -> Vec<Id> {
        let span = graph.constant(share * self.dt);
        let moves = self.states.iter().zip(rates);
        moves
            .map(|(&x, &k)| {
                let moved = graph.add_product(x, span, k);
                graph.collected(moved)
            })
            .collect()
    }

    /// The rates at the state that [`Self::advance`] gives.
    fn rates_after(&self, graph: &mut Graph, rates: &[Id], share: f64) -> Result<Vec<Id>, Error> {
        let states = self.advance(graph, rates, share);
        let elapsed = graph.constant(share * self.dt);
        let time = graph.add(self.time, elapsed);
        let scope = self.scope(graph, &states, time)?;
        self.rates.iter().map(|r| graph.lower(r, &scope)).collect()
    }

    /// The next state that a discrete model gives, and the rates that would take it there.
    fn leap(&self, graph: &mut Graph) -> Result<[Vec<Id>; 2], Error> {
        let next = self.rates_after(graph, &self.states, 0.0)?;
        let rate = |(&to, &from): (&Id, &Id)| {
            let change = graph.subtract(to, from);
            graph.scale(1.0 / self.dt, change)
        };
        let rates = next.iter().zip(&self.states).map(rate).collect();
        Ok([
            next.into_iter().map(|it| graph.collected(it)).collect(),
            rates,
        ])
    }

    /// The next state by classical Runge-Kutta 4, and by the midpoint rule.
    fn integrate(&self, graph: &mut Graph) -> Result<[Vec<Id>; 2], Error> {
        let k1 = self.rates_after(graph, &self.states, 0.0)?;
        let k2 = self.rates_after(graph, &k1, 0.5)?;
        let k3 = self.rates_after(graph, &k2, 0.5)?;
        let k4 = self.rates_after(graph, &k3, 1.0)?;
        let weighted = |i: usize| {
            if [k2[i], k3[i], k4[i]] == [k1[i]; 3] {
                return graph.scale(6.0, k1[i]);
            }
            let (ends, middles) = (graph.add(k1[i], k4[i]), graph.add(k2[i], k3[i]));
            let middles = graph.scale(2.0, middles);
            graph.add(ends, middles)
        };
        let sums: Vec<Id> = (0..k1.len()).map(weighted).collect();
        let next = self.advance(graph, &sums, 1.0 / 6.0);
        Ok([next, self.advance(graph, &k2, 1.0)])
    }
}

impl System {
    /// Compiles agent `index` of a resolved scenario.
    pub fn compile(scenario: &Scenario, index: usize) -> Result<Self, Error> {
        let (agent, field) = (&scenario.agents[index], format!("agents[{index}]"));
        let name = agent.model.as_deref().unwrap_or_default();
        let model = scenario.model(name).ok_or_else(|| {
            Error::new(
                format!("{field}.model"),
                "the model is not known",
                "Name a model.",
            )
        })?;
        let (n, m) = (model.states.len(), model.inputs.len());
        let width = n + m;
        let graph = &mut Graph::new();
        let mut presets = vec![0.0; width + 1];
        let mut uncertain = Vec::new();

        let mut held = Scope::default();
        for (k, input) in model.inputs.iter().enumerate() {
            held.insert(input.clone(), graph.variable(n + k));
        }
        for (name, parameter) in agent.params.iter().flatten() {
            let id = match *parameter {
                Parameter::Known(value) => graph.constant(value),
                Parameter::Range([low, high]) => {
                    let (slot, centre) = (presets.len(), 0.5 * (low + high));
                    let radius = (high - centre).max(centre - low);
                    uncertain.push(Uncertain {
                        slot,
                        centre,
                        radius,
                    });
                    presets.push(centre);
                    graph.variable(slot)
                }
            };
            held.insert(name.clone(), id);
        }
        let source = |part: &str, key: &str, text: Option<&String>| {
            Source::expression(
                format!("models.{name}.{part}.{key}"),
                text.map_or("", |t| t),
            )
        };
        let equations = Equations {
            model,
            dt: scenario.dt,
            definitions: (model.definitions.iter())
                .map(|(key, text)| Ok((key, source("definitions", key, Some(text))?)))
                .collect::<Result<_, Error>>()?,
            rates: (model.states.iter())
                .map(|key| source("equations", key, model.equations.get(key)))
                .collect::<Result<_, _>>()?,
            held,
            states: (0..n).map(|k| graph.variable(k)).collect(),
            time: graph.variable(width),
        };
        let state_index = |name: &String| model.states.iter().position(|s| s == name);
        let position: Vec<usize> = model.position.iter().filter_map(state_index).collect();

        let leap = model.discrete.then(|| equations.leap(graph)).transpose()?;
        let [next, midpoint] = match &leap {
            Some([next, _]) => [next.clone(), next.clone()],
            None => equations.integrate(graph)?,
        };
        let jacobian = graph.jacobian(&next, width);
        let scope = equations.scope(graph, &equations.states, equations.time)?;
        let rates = match leap {
            Some([_, rates]) => rates,
            None => equations.rates_after(graph, &equations.states, 0.0)?,
        };
        // A discrete model does not pass through what lies between its steps.
        let poles = Poles::compile(graph, if model.discrete { &[] } else { &rates }, &presets);
        let heading = model.heading.as_ref().and_then(state_index);
        let pose: Vec<usize> = position.iter().copied().chain(heading).collect();
        let speeds = speeds(graph, model, &pose, &rates, &presets);
        let zones = zone_noise(graph, scenario, &position);
        let noise = noise_entries(graph, agent, model, &scope, &field, zones)?;
        let squares = |sum, entry: &Partial| graph.add_product(sum, entry.node, entry.node);
        let exposure = noise.iter().fold(Id::ZERO, squares);
        let exposure_slopes = graph.gradient(exposure, width);

        let inequalities = (agent.constraints.iter().flatten().enumerate())
            .map(|(k, text)| {
                let source = Source::inequality(format!("{field}.constraints[{k}]"), text)?;
                let value = graph.lower(&source, &scope)?;
                Ok(Inequality::compile(graph, value, text, &presets, width))
            })
            .collect::<Result<_, Error>>()?;

        // Curvature only guides the optimiser, so the cheaper midpoint rule serves for it.
        let first_weight = presets.len();
        let mut lagrangian = Id::ZERO;
        for (k, &term) in midpoint.iter().chain([&exposure]).enumerate() {
            let weight = graph.variable(first_weight + k);
            lagrangian = graph.add_product(lagrangian, weight, term);
        }
        let hessian = graph.hessian(lagrangian, width);

        let accelerations = match scenario.continuous {
            true => accelerations(graph, &rates, width),
            false => Vec::new(),
        };

        let nodes = |partials: &[Partial]| partials.iter().map(|p| p.node).collect::<Vec<_>>();
        let places = |partials: &[Partial]| partials.iter().map(|p| (p.row, p.column)).collect();
        let tape = |outputs: &[Id]| Tape::compile(graph, &presets, outputs);
        let with_weights = [presets.clone(), vec![0.0; n + 1]].concat();
        Ok(Self {
            n,
            m,
            dt: scenario.dt,
            names: [model.states.clone(), model.inputs.clone()].concat(),
            heading,
            poles,
            speeds,
            position,
            uncertain,
            rates: tape(&rates),
            accelerations: tape(&accelerations),
            step: tape(&next),
            jacobian: tape(&nodes(&jacobian)),
            pattern: Pattern::new(&jacobian, n, width),
            hessian: Tape::compile(graph, &with_weights, &nodes(&hessian)),
            hessian_entries: places(&hessian),
            first_weight,
            noise: tape(&nodes(&noise)),
            noise_entries: places(&noise),
            noise_varies: exposure_slopes.iter().any(|&slope| slope != Id::ZERO),
            exposure: tape(&[exposure]),
            exposure_slopes: tape(&exposure_slopes),
            inequalities,
        })
    }
}

/// The derivatives of the `rates` along their own flow. The time is variable number `width`.
fn accelerations(graph: &mut Graph, rates: &[Id], width: usize) -> Vec<Id> {
    let mut sums = vec![Id::ZERO; rates.len()];
    for Partial { row, column, node } in graph.jacobian(rates, width + 1) {
        if let Some(&rate) = rates.get(column).or((column == width).then_some(&Id::ONE)) {
            sums[row] = graph.add_product(sums[row], node, rate);
        }
    }
    sums
}

/// The states whose unit is a rate, or that set the `pose` in motion when all else is zero.
fn speeds(
    graph: &mut Graph,
    model: &Model,
    pose: &[usize],
    rates: &[Id],
    zero: &[f64],
) -> Vec<usize> {
    let motion: Vec<Id> = pose.iter().map(|&k| rates[k]).collect();
    let slopes = graph.jacobian(&motion, model.states.len());
    let nodes: Vec<Id> = slopes.iter().map(|slope| slope.node).collect();
    let tape = Tape::compile(graph, zero, &nodes);
    let mut runner = tape.runner::<f64>();
    runner.run();
    let is_speed = |&k: &usize| match model.units.get(&model.states[k]) {
        Some(unit) => unit == "m/s" || unit == "rad/s",
        None => (slopes.iter().enumerate())
            .any(|(index, slope)| slope.column == k && *runner.output(index) != 0.0),
    };
    let others = (0..model.states.len()).filter(|k| !pose.contains(k));
    others.filter(is_speed).collect()
}

/// The sum of the noise zones' bells at the robot's position.
fn zone_noise(graph: &mut Graph, scenario: &Scenario, position: &[usize]) -> Id {
    scenario
        .noise_zones
        .iter()
        .filter(|_| !position.is_empty())
        .fold(Id::ZERO, |sum, zone| {
            let mut squared = Id::ZERO;
            for (&axis, centre) in position.iter().zip(zone.center) {
                let (at, centre) = (graph.variable(axis), graph.constant(centre));
                let offset = graph.subtract(at, centre);
                squared = graph.add_product(squared, offset, offset);
            }
            let exponent = graph.scale(-0.5 / (zone.sigma * zone.sigma), squared);
            let (peak, bell) = (
                graph.constant(zone.peak),
                graph.call(Function::Exp, exponent),
            );
            graph.add_product(sum, peak, bell)
        })
}

/// The entries of E that are not zero, column by column.
fn noise_entries(
    graph: &mut Graph,
    agent: &Agent,
    model: &Model,
    scope: &Scope,
    field: &str,
    zones: Id,
) -> Result<Vec<Partial>, Error> {
    let lower = |graph: &mut Graph, formula: Option<&Formula>, key: String| match formula {
        None => Ok(Id::ZERO),
        Some(Formula::Number(value)) => Ok(graph.constant(*value)),
        Some(Formula::Text(text)) => {
            graph.lower(&Source::expression(format!("{field}.{key}"), text)?, scope)
        }
    };
    let mut entries = Vec::new();
    for column in 0..model.states.len() {
        for (row, name) in model.states.iter().enumerate() {
            let written = agent.noise_matrix.as_ref().and_then(|rows| rows.get(name));
            let entry = written.and_then(|entries| entries.get(column));
            let mut node = lower(graph, entry, format!("noise_matrix.{name}[{column}]"))?;
            if row == column {
                let own = match &agent.noise {
                    Some(Noise::All(formula)) => lower(graph, Some(formula), "noise".into())?,
                    Some(Noise::Each(all)) => lower(graph, all.get(name), format!("noise.{name}"))?,
                    None => Id::ZERO,
                };
                let diagonal = graph.add(own, zones);
                node = graph.add(node, diagonal);
            }
            if node != Id::ZERO {
                entries.push(Partial { row, column, node });
            }
        }
    }
    Ok(entries)
}
