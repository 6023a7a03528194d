//! What a proof of a scenario covers, in plain words.

use super::{Agent, Scenario};
use crate::Error;

impl Scenario {
    /// What a certified plan of this scenario is proved against, when, and for how long, as three
    /// sentences.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong.
    pub fn coverage(&self) -> Result<[String; 3], Error> {
        let scenario = self.resolved()?;
        let has_sensors = |agent: &&Agent| {
            let model = agent.model.as_ref().and_then(|name| scenario.model(name));
            model.is_some_and(|model| agent.has_sensors(&model.states))
        };
        let (all, sensing) = (
            self.agents.len(),
            scenario.agents.iter().filter(has_sensors).count(),
        );
        let against = match sensing {
            0 => {
                "Holds under noise, if every robot knows its state exactly and acts at once.".into()
            }
            _ if sensing == all => "Holds under noise, with the sensors and delay as given.".into(),
            _ => format!(
                "Holds under noise, with the sensors and delay given for {sensing} of {all} robots, and perfect ones for the rest."
            ),
        };
        let when = match (self.continuous, self.between_steps) {
            (true, _) => "Clearance and state limits hold at every instant.",
            (false, true) => {
                "Clearance holds on straight lines between the steps, not on the curve."
            }
            (false, false) => "Clearance holds at the steps, not between them.",
        };
        let until = match self.end_at_rest {
            true => "Every robot then has room to stop and stay, if no noise acts after the plan.",
            false => "Nothing is proved after the last step.",
        };
        Ok([against, when.into(), until.into()])
    }
}
