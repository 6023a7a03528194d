//! The entries of E: n columns that share the noise set, and then one for each part of the slip.

use crate::Error;
use crate::expression::{Function, Graph, Id, Partial, Scope, Source};
use crate::scenario::{Agent, Formula, Model, Noise, Scenario, Slip};

/// In m/s. A robot that can move sideways counts as never slower, which keeps its noise smooth
/// through a standstill.
const CREEP: f64 = 1e-6;

/// The sum of the noise zones' bells at the robot's position.
pub(super) fn zone_noise(graph: &mut Graph, scenario: &Scenario, position: &[usize]) -> Id {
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
pub(super) fn noise_entries(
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

/// The columns of a robot's slip in one step of `dt`. The sign of a column is free, so a speed
/// that has one may stand for its size.
pub(super) fn slip_entries(
    graph: &mut Graph,
    (slip, dt): (&Slip, f64),
    [east, north, heading]: [usize; 3],
    (rates, scope): (&[Id], &Scope),
) -> Vec<Partial> {
    let angle = graph.variable(heading);
    let [cos, sin] = [Function::Cos, Function::Sin].map(|wave| graph.call(wave, angle));
    let mut named: Vec<Id> = scope.values().copied().collect();
    named.sort_unstable();
    // Intervals would not see that cos² and sin² add up to 1.
    let forward = named.into_iter().find(|&speed| {
        [cos, sin].map(|share| graph.multiply(speed, share)) == [rates[east], rates[north]]
    });
    let speed = forward.unwrap_or_else(|| {
        let creep = graph.constant(CREEP);
        graph.norm(&[rates[east], rates[north], creep])
    });
    let less_sin = graph.subtract(Id::ZERO, sin);
    let parts = [
        (slip.along, speed, vec![(east, cos), (north, sin)]),
        (slip.across, speed, vec![(east, less_sin), (north, cos)]),
        (slip.heading, speed, vec![(heading, Id::ONE)]),
        (slip.turn, rates[heading], vec![(heading, Id::ONE)]),
    ];
    let mut entries = Vec::new();
    for (column, (share, rate, direction)) in (rates.len()..).zip(parts) {
        let way = graph.scale(dt, rate);
        let size = graph.scale(share, way);
        for (row, factor) in direction.into_iter().filter(|_| size != Id::ZERO) {
            let node = graph.multiply(size, factor);
            entries.push(Partial { row, column, node });
        }
    }
    entries
}
