//! Judging other people's controllers and methods by the same proof and the same noise.

mod archive;
mod attack;
mod comparison;
mod controller;
mod design;
mod figure;
mod inflation;
mod table;

pub use attack::{Evidence, attack, attack_with_plan};
pub use comparison::{CompareOptions, Comparison, Entry, Method, Results, compare};
pub use controller::{Finding, Judgement, certify};

use crate::plan::{self, AgentPlan};
use crate::problem::Problem;
use crate::{Error, Mode, Options, Plan, Scenario, Status};

impl Scenario {
    /// The `substeps` that a solve takes: those given, or else the ones that it would choose.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong.
    pub fn chosen_substeps(&self) -> Result<usize, Error> {
        Ok(posed(self)?.scenario.substeps.unwrap_or(1))
    }
}

fn posed(scenario: &Scenario) -> Result<Problem, Error> {
    Problem::new(&scenario.resolved()?, Mode::Certified)?.with_substeps()
}

/// A plan that no solve made, and that claims nothing yet.
fn unproved(scenario: Scenario, agents: Vec<AgentPlan>) -> Plan {
    Plan {
        version: plan::VERSION,
        scenario,
        options: Options::default(),
        status: Status::Unsafe,
        windowed: false,
        correlated: false,
        converged: false,
        termination: None,
        plays: 0,
        rounds: 0,
        nash_gap: None,
        potential: 0.0,
        tightest: Vec::new(),
        arrived: false,
        goal_misses: Vec::new(),
        warnings: Vec::new(),
        failure: None,
        agents,
    }
}

fn open_loop(name: &str, states: Vec<Vec<f64>>, inputs: Vec<Vec<f64>>) -> AgentPlan {
    AgentPlan {
        name: name.to_owned(),
        states,
        inputs,
        tube: None,
        response: None,
        gains: None,
        observer: None,
    }
}
