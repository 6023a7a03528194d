//! What a proof of a scenario covers, in plain words.

use super::{Agent, NoiseSet, STANDING, Scenario};
use crate::Error;

impl Scenario {
    /// What a certified plan of this scenario is proved against, when, and for how long, as three
    /// short texts.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong.
    pub fn coverage(&self) -> Result<[String; 3], Error> {
        let scenario = self.resolved()?;
        let has_sensors = |agent: &&Agent| {
            let model = agent.model_in(&scenario);
            model.is_some_and(|model| agent.has_sensors(&model.states))
        };
        let (all, sensing) = (
            self.agents.len(),
            scenario.agents.iter().filter(has_sensors).count(),
        );
        let mut against: String = match sensing {
            0 => {
                "Holds under noise, if every robot knows its state exactly and acts at once.".into()
            }
            _ if sensing == all => "Holds under noise, with the sensors and delay as given.".into(),
            _ => format!(
                "Holds under noise, with the sensors and delay given for {sensing} of {all} robots, and perfect ones for the rest."
            ),
        };
        if self.noise_set == NoiseSet::Ball {
            against += " The noise set is a ball, so the bounds per axis are a joint bound: no two can be met at once.";
        }
        against.extend(scenario.gaussian_promise());
        if !self.movers.is_empty() {
            against += &format!(
                " A mover that keeps to its bounds touches no robot that is faster than {STANDING} m/s, but may touch one that stands."
            );
        }
        let when = match (self.continuous, self.between_steps) {
            (true, _) => {
                "Clearance and state limits hold at every instant, on the equations as written."
            }
            (false, true) => {
                "Clearance holds on straight lines between the steps, not on the curve."
            }
            (false, false) => "Clearance holds at the steps, not between them.",
        };
        let flies = |agent: &&Agent| {
            let model = agent.model_in(&scenario);
            model.is_some_and(|model| model.position.len() > 2)
        };
        let flyers = scenario.agents.iter().filter(flies).count();
        let mut until = String::from(match (self.end_at_rest, flyers) {
            (false, _) => "Nothing is proved after the last step.",
            (true, 0) => "Every robot can then brake under noise, and stay clear.",
            (true, _) => "Every robot can then brake under noise, and stay clear; a flyer hovers.",
        });
        if self.end_at_rest && flyers < all {
            until +=
                " It is assumed that a ground robot which is down to a crawl is pushed no further.";
        }
        Ok([against, when.into(), until])
    }
}
