//! A cost that is written as an expression, compiled.

use crate::Error;
use crate::expression::{Graph, Id, Scope, Source, Tape};
use crate::scenario::{Agent, LANE_NAMES, Model, Parameter, Scenario};

/// Its variables are the payer's stage and its two [`LANE_NAMES`], the same of any other robot, and the time.
#[derive(Debug)]
pub(crate) struct Formula {
    pub value: Tape,
    /// All the variables that it needs.
    pub variables: Vec<usize>,
    /// The payer's variables that it depends on.
    pub reads: Vec<usize>,
    /// The slope by each of those, and then the lower triangle of the second derivatives, row by row.
    pub derivatives: Tape,
}

fn model_of<'a>(scenario: &'a Scenario, agent: &Agent) -> &'a Model {
    agent.model_in(scenario).expect("the scenario is resolved")
}

/// Names a robot's variables from slot `first` on, and returns the next free slot. Its own names come
/// before those of the lane.
fn declare(
    graph: &mut Graph,
    scope: &mut Scope,
    (prefix, model): (&str, &Model),
    first: usize,
) -> usize {
    let names = model
        .states
        .iter()
        .chain(&model.inputs)
        .map(String::as_str)
        .chain(LANE_NAMES);
    for (slot, name) in (first..).zip(names) {
        scope
            .entry(format!("{prefix}{name}"))
            .or_insert(graph.variable(slot));
    }
    first + model.states.len() + model.inputs.len() + LANE_NAMES.len()
}

impl Formula {
    /// `None` if it does not depend on anything.
    fn compile(graph: &mut Graph, value: Id, [own, all]: [usize; 2]) -> Option<Self> {
        let slopes = graph.jacobian(&[value], own);
        let reads: Vec<usize> = slopes.iter().map(|slope| slope.column).collect();
        let mut outputs: Vec<Id> = slopes.iter().map(|slope| slope.node).collect();
        let hessian = graph.hessian(value, own);
        for (index, &row) in reads.iter().enumerate() {
            let entry = |&column: &usize| {
                hessian
                    .iter()
                    .find(|it| (it.row, it.column) == (row, column))
            };
            outputs.extend(
                reads[..=index]
                    .iter()
                    .map(|column| entry(column).map_or(Id::ZERO, |it| it.node)),
            );
        }
        let presets = vec![0.0; all + 1];
        let [tape, derivatives] =
            [&[value][..], &outputs].map(|it| Tape::compile(graph, &presets, it));
        (value != Id::ZERO).then(|| Self {
            variables: (0..=all).filter(|&slot| tape.may_read(slot)).collect(),
            value: tape,
            derivatives,
            reads,
        })
    }

    /// What robot `index` of a resolved scenario pays at each step but the last, and at that.
    pub fn own(scenario: &Scenario, index: usize) -> Result<[Option<Self>; 2], Error> {
        let agent = &scenario.agents[index];
        let cost = agent.cost.clone().unwrap_or_default();
        let weights = [cost.lane_keeping, cost.lane_speed, cost.progress];
        if cost.running.is_none() && cost.last.is_none() && weights == [None; 3] {
            return Ok([None, None]);
        }
        let model = model_of(scenario, agent);
        let (graph, scope) = (&mut Graph::new(), &mut Scope::default());
        let count = declare(graph, scope, ("", model), 0);
        scope.insert("t".into(), graph.variable(count));
        for (name, parameter) in agent.params.iter().flatten() {
            let middle = match *parameter {
                Parameter::Known(value) => value,
                Parameter::Range([low, high]) => low.midpoint(high),
            };
            scope.insert(name.clone(), graph.constant(middle));
        }
        let lower = |graph: &mut Graph, scope: &Scope, key: &str, text: Option<&String>| match text
        {
            Some(text) => graph.lower(
                &Source::expression(format!("agents[{index}].{key}"), text)?,
                scope,
            ),
            None => Ok(Id::ZERO),
        };
        for (name, text) in &model.definitions {
            let node = lower(graph, scope, "model", Some(text))?;
            scope.insert(name.clone(), node);
        }

        let [keeping, pacing, reward] = weights.map(|weight| graph.constant(weight.unwrap_or(0.0)));
        let [progress, offset] = [count - 2, count - 1].map(|slot| graph.variable(slot));
        let mut velocity = Vec::new();
        for name in model.position.iter().take(2) {
            let equation = lower(graph, scope, "model", model.equations.get(name))?;
            let change = graph.subtract(equation, scope[name]);
            velocity.push(if model.discrete {
                graph.scale(1.0 / scenario.dt, change)
            } else {
                equation
            });
        }
        let wanted = graph.constant(
            agent
                .lane
                .as_ref()
                .and_then(|lane| lane.speed)
                .unwrap_or(0.0),
        );
        let speed = graph.norm(&velocity);
        let mut running = lower(graph, scope, "cost.running", cost.running.as_ref())?;
        for (weight, error) in [(keeping, offset), (pacing, graph.subtract(speed, wanted))] {
            let square = graph.multiply(error, error);
            running = graph.add_product(running, weight, square);
        }
        let (last, earned) = (
            lower(graph, scope, "cost.final", cost.last.as_ref())?,
            graph.multiply(reward, progress),
        );
        Ok([running, graph.subtract(last, earned)]
            .map(|value| Self::compile(graph, value, [count; 2])))
    }

    /// What one of two `agents` pays: the first if `side` is 0, and else the second.
    pub fn on_pair(
        scenario: &Scenario,
        agents: [usize; 2],
        side: usize,
        (field, text): (String, &str),
    ) -> Result<Option<Self>, Error> {
        let (graph, scope) = (&mut Graph::new(), &mut Scope::default());
        let named = |side: usize| {
            (
                ["a.", "b."][side],
                model_of(scenario, &scenario.agents[agents[side]]),
            )
        };
        let own = declare(graph, scope, named(side), 0);
        let all = declare(graph, scope, named(1 - side), own);
        scope.insert("t".into(), graph.variable(all));
        let value = graph.lower(&Source::expression(field, text)?, scope)?;
        Ok(Self::compile(graph, value, [own, all]))
    }
}
