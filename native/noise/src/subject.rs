//! The robots whose noise is to be set.

use leeway::input::unknown_name;
use leeway::scenario::{Formula, Named, Noise};
use leeway::{Dynamics, Error, Scenario};
use nalgebra::DMatrix;

/// Some robots of a scenario that share a model and its parameters.
#[derive(Debug, Clone)]
pub struct Subject {
    /// As it was written.
    pub(crate) scenario: Scenario,
    /// With the substeps that a solve would take.
    pub(crate) resolved: Scenario,
    pub(crate) robots: Vec<usize>,
    pub(crate) dynamics: Dynamics,
}

impl Subject {
    /// The robots with these `names`, or all if there are none.
    pub fn new(scenario: &Scenario, names: &[String]) -> Result<Self, Error> {
        let mut resolved = scenario.resolved()?;
        resolved.substeps = Some(scenario.chosen_substeps()?);
        let known: Vec<_> = resolved.agents.iter().flat_map(|it| &it.name).collect();
        let index = |name: &String| {
            let found = known.iter().position(|it| *it == name);
            found.ok_or_else(|| unknown_name("robot", "robot", name, &known))
        };
        let mut robots: Vec<usize> = names.iter().map(index).collect::<Result<_, _>>()?;
        robots.extend((0..known.len()).filter(|_| names.is_empty()));
        robots.sort_unstable();
        robots.dedup();
        let first = robots.first().copied().unwrap_or(0);
        let dynamics = Dynamics::new(&resolved, first)?;
        let kind = |robot: usize| {
            (
                &resolved.agents[robot].model,
                &resolved.agents[robot].params,
            )
        };
        if let Some(&other) = robots.iter().find(|&&it| kind(it) != kind(first)) {
            let message = format!(
                "{} and {} differ in their model or parameters",
                known[first], known[other]
            );
            return Err(Error::new(
                "robot",
                message,
                "Name the robots that the noise is of.",
            ));
        }
        Ok(Self {
            scenario: scenario.clone(),
            resolved,
            robots,
            dynamics,
        })
    }

    /// The names of their states.
    pub(crate) fn states(&self) -> &[String] {
        self.dynamics.states()
    }

    /// The scenario with this `matrix` as their E, in place of any noise or slip that they had.
    pub(crate) fn with_noise(&self, matrix: &DMatrix<f64>) -> Scenario {
        let mut scenario = self.scenario.clone();
        // A robot cannot take back what its type gives it, so each gets its own copy of these.
        for agent in &mut scenario.agents {
            if let Some(kind) = (agent.kind.as_ref()).and_then(|name| scenario.types.get(name)) {
                agent.noise_matrix = agent.noise_matrix.take().or(kind.noise_matrix.clone());
                agent.slip = agent.slip.take().or(kind.slip.clone());
                agent.noise_sigmas = agent.noise_sigmas.or(kind.noise_sigmas);
            }
        }
        for kind in scenario.types.values_mut() {
            (kind.noise_matrix, kind.slip, kind.noise_sigmas) = (None, None, None);
        }
        let names = || self.states().iter().cloned().enumerate();
        let entry = |row, column| Formula::Number(matrix[(row, column)]);
        let diagonal: Named<_> = names().map(|(k, name)| (name, entry(k, k))).collect();
        let row = |k: usize| (0..names().len()).map(|column| entry(k, column)).collect();
        let is_diagonal = *matrix == DMatrix::from_diagonal(&matrix.diagonal());
        for &robot in &self.robots {
            let agent = &mut scenario.agents[robot];
            (agent.slip, agent.noise_sigmas) = (None, None);
            (agent.noise, agent.noise_matrix) = match is_diagonal {
                true => (Some(Noise::Each(diagonal.clone())), None),
                false => (
                    Some(Noise::All(Formula::Number(0.0))),
                    Some(names().map(|(k, name)| (name, row(k))).collect()),
                ),
            };
        }
        scenario
    }
}
