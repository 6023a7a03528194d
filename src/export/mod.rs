//! A plan in the formats of other tools.

mod c;
mod commonroad;
mod csv;
mod findings;
mod npz;
mod svg;

pub use c::{CFiles, c};
pub use commonroad::commonroad;
pub use csv::csv;
pub use findings::{counterexample_csv, multipliers_csv};
pub(crate) use npz::NPZ_VERSION;
pub use npz::npz;
pub use svg::{View, headroom_svg, svg, svg_from, svg_with_rollouts};

use crate::plan::AgentPlan;
use crate::scenario::{Agent, Model};
use crate::{Error, Plan};

/// One robot of a plan whose rows are known to be as long as its model says.
struct Robot<'a> {
    agent: &'a Agent,
    model: &'a Model,
    plan: &'a AgentPlan,
}

fn robots(plan: &Plan) -> Result<Vec<Robot<'_>>, Error> {
    let scenario = &plan.scenario;
    let robot = |index: usize| {
        let (agent, plan) = (scenario.agents.get(index)?, plan.agents.get(index)?);
        let model = scenario.model(agent.model.as_deref()?)?;
        Some(Robot { agent, model, plan }).filter(|robot| robot.fits(scenario.steps))
    };
    let misfit = |index| {
        let message = "the robot's plan does not fit the scenario";
        Error::new(format!("agents[{index}]"), message, "Solve it again.")
    };
    (0..plan.agents.len().max(scenario.agents.len()))
        .map(|index| robot(index).ok_or_else(|| misfit(index)))
        .collect()
}

impl Robot<'_> {
    /// The index of the state with this name.
    fn column(&self, name: &str) -> Option<usize> {
        self.model.states.iter().position(|it| it == name)
    }

    fn fits(&self, steps: usize) -> bool {
        let (n, m) = (self.model.states.len(), self.model.inputs.len());
        let is = |table: &[Vec<f64>], rows, columns| {
            table.len() == rows && table.iter().all(|row| row.len() == columns)
        };
        let is_path = |states, inputs| is(states, steps + 1, n) && is(inputs, steps, m);
        let plan = self.plan;
        is_path(&plan.states, &plan.inputs)
            && (plan.tube.iter()).all(|tube| is_path(&tube.states, &tube.inputs))
            && plan.gains.iter().all(|gains| is(gains, steps, m * n))
            && plan.observer.iter().all(|observer| {
                is(
                    observer,
                    steps,
                    n * self.agent.measured_of(&self.model.states).len(),
                )
            })
            && plan.response.iter().all(|response| {
                response.len() == steps && (0..steps).all(|t| is(&response[t], t + 1, m * n))
            })
    }
}

/// A user's text on one line, without the characters that XML forbids or a terminal obeys.
fn printable(text: &str) -> String {
    let is_banned = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_banned, " ")
}

/// A number as people would write it, without the dust of rounding: 0.3 for 3 × 0.1.
fn tidy(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value) + 0.0
}
