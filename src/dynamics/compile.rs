//! From a model's equations to tapes: the step, its derivatives, the noise and own constraints.

use super::noise::{noise_entries, slip_entries, zone_noise};
use super::pole::Poles;
use super::{Inequality, Pattern, System, Uncertain};
use crate::expression::{Graph, Id, Partial, Scope, Source, Tape};
use crate::scenario::{Model, Parameter, Scenario};
use crate::{Error, limits};

/// A model's expressions, ready to be lowered at any point.
#[derive(Clone)]
struct Equations<'a> {
    model: &'a Model,
    /// The length of a substep, or of a discrete model's step.
    dt: f64,
    definitions: &'a [(&'a String, Source)],
    rates: &'a [Source],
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
        for (name, source) in self.definitions {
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

    /// The state after so many substeps of one `method`.
    fn repeated(
        &self,
        graph: &mut Graph,
        count: usize,
        method: fn(&Self, &mut Graph) -> Result<Vec<Id>, Error>,
    ) -> Result<Vec<Id>, Error> {
        let (mut at, span) = (self.clone(), graph.constant(self.dt));
        for _ in 0..count {
            at.states = method(&at, graph)?;
            at.time = graph.add(at.time, span);
        }
        Ok(at.states)
    }

    fn midpoint(&self, graph: &mut Graph) -> Result<Vec<Id>, Error> {
        let k1 = self.rates_after(graph, &self.states, 0.0)?;
        let k2 = self.rates_after(graph, &k1, 0.5)?;
        Ok(self.advance(graph, &k2, 1.0))
    }

    /// The classical method, of the fourth order.
    fn runge_kutta(&self, graph: &mut Graph) -> Result<Vec<Id>, Error> {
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
        Ok(self.advance(graph, &sums, 1.0 / 6.0))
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
        let substeps = scenario.substeps.filter(|_| !model.discrete).unwrap_or(1);
        let equations = Equations {
            model,
            dt: scenario.dt / substeps as f64,
            definitions: &(model.definitions.iter())
                .map(|(key, text)| Ok((key, source("definitions", key, Some(text))?)))
                .collect::<Result<Vec<_>, Error>>()?,
            rates: &(model.states.iter())
                .map(|key| source("equations", key, model.equations.get(key)))
                .collect::<Result<Vec<_>, _>>()?,
            held,
            states: (0..n).map(|k| graph.variable(k)).collect(),
            time: graph.variable(width),
        };
        let state_index = |name: &String| model.states.iter().position(|s| s == name);
        let position: Vec<usize> = model.position.iter().filter_map(state_index).collect();

        let leap = model.discrete.then(|| equations.leap(graph)).transpose()?;
        let [next, midpoint] = match &leap {
            Some([next, _]) => [next.clone(), next.clone()],
            None => [
                equations.repeated(graph, substeps, Equations::runge_kutta)?,
                equations.repeated(graph, substeps, Equations::midpoint)?,
            ],
        };
        if graph.size_of(&next) * width > limits::DERIVATIVE_TERMS {
            return Err(Error::new(
                format!("models.{name}"),
                format!("in {substeps} substeps, the model is too large to differentiate"),
                "Give fewer \"substeps\" and a shorter \"dt\", or make the model smaller.",
            ));
        }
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
        let mut noise = noise_entries(graph, agent, model, &scope, &field, zones)?;
        if let (Some(slip), &[east, north, heading]) = (&agent.slip, &pose[..]) {
            let (slip, axes) = ((slip, scenario.dt), [east, north, heading]);
            noise.extend(slip_entries(graph, slip, axes, (&rates, &scope)));
        }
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

        let flows = scenario.continuous && !model.discrete;
        let slopes = match scenario.continuous {
            true => graph.jacobian(&rates, width + 1),
            false => Vec::new(),
        };
        let accelerations = accelerations(graph, &rates, &slopes, width);
        let columns = slopes.iter().map(|slope| slope.column);
        let mut rates_read: Vec<_> = columns.filter(|&k| k < n || k == width).collect();
        rates_read.dedup();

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
            discrete: model.discrete,
            flows,
            substeps,
            accelerations: tape(&accelerations),
            rates_read,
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
fn accelerations(graph: &mut Graph, rates: &[Id], slopes: &[Partial], width: usize) -> Vec<Id> {
    let mut sums = vec![Id::ZERO; rates.len()];
    for &Partial { row, column, node } in slopes {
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
