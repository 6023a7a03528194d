//! The upright shafts in which flyers rise from the floor to a plan's start, and sink from its end.
//! Each is as wide as the body anywhere in its tube there, and must be clear of all else.

use leeway::scenario::{Agent, Obstacle};
use leeway::{Certificate, Dynamics, Error, Plan, Scenario};

use super::geometry::{Patch, apart, between, ground_gap, is_between};
use super::orders::Point;

/// Metres by which a shaft may seem to touch what the certificate has proved it clear of.
const ROUNDING: f64 = 1e-6;

/// What stands against the flyers of a plan, a line each.
#[derive(Default)]
pub(crate) struct Shafts {
    pub take_offs: Vec<String>,
    pub landings: Vec<String>,
    /// Landings that are clear of a ground robot as planned, but not from everywhere in the tubes.
    pub doubts: Vec<String>,
}

/// A robot at one end of a plan.
struct Stand<'a> {
    agent: &'a Agent,
    name: &'a str,
    centre: Point,
    patch: Patch<'a>,
    /// The most height of its centre, if it flies.
    top: Option<f64>,
}

impl Shafts {
    /// Of a resolved plan.
    pub fn new(plan: &Plan, certificate: &Certificate) -> Result<Self, Error> {
        let scenario = &plan.scenario;
        let models = (0..plan.agents.len()).map(|agent| Dynamics::new(scenario, agent));
        let models = models.collect::<Result<Vec<_>, _>>()?;
        let stands = |step: usize| -> Vec<_> {
            let stand = |(index, model): (usize, &Dynamics)| {
                let (agent, own) = (&scenario.agents[index], &plan.agents[index]);
                let (state, widths) = (&own.states[step], &certificate.tubes[index].states[step]);
                Some(Stand {
                    agent,
                    name: &own.name,
                    centre: model.position().first_chunk()?.map(|it| state[it]),
                    patch: (
                        &certificate.outlines[index][step],
                        agent.radius.unwrap_or_default(),
                    ),
                    top: model.position().get(2).map(|&z| state[z] + widths[z]),
                })
            };
            models.iter().enumerate().filter_map(stand).collect()
        };
        let (starts, ends, mut shafts) = (stands(0), stands(scenario.steps), Self::default());
        let over = [scenario.steps as f64 * scenario.dt, f64::INFINITY];
        for (start, end) in starts.iter().zip(&ends).filter(|it| it.0.top.is_some()) {
            let line = |verb, place, what| {
                format!(
                    "{} cannot {verb}: {what} is beneath its {place}. Let it {place} over free floor.",
                    start.name
                )
            };
            shafts.take_offs.extend(
                start
                    .blocker(scenario, &starts, [0.0; 2])
                    .map(|it| line("take off", "start", it)),
            );
            match end.blocker(scenario, &ends, over) {
                Some(what) => shafts.landings.push(line("land", "end", what)),
                None => shafts.doubts.extend(ends.iter().find(|it| it.top.is_none() && end.may_meet(it)).map(|it| {
                    format!("{} may land on {}: their tubes end above each other. Let it end farther away.", end.name, it.name)
                })),
            }
        }
        Ok(shafts)
    }
}

impl Stand<'_> {
    fn may_meet(&self, other: &Self) -> bool {
        between(self.patch, other.patch) < -ROUNDING
    }

    /// What is in a flyer's shaft during a `span` of time.
    fn blocker(&self, scenario: &Scenario, all: &[Self], span: [f64; 2]) -> Option<String> {
        let top = self.top?;
        // The certificate covers a pillar that stands, and flyers that it keeps apart on the floor.
        let blocks = |it: &Obstacle| {
            let is_proved =
                it.heights()[1].is_infinite() && it.path().is_empty() && it.span()[0] <= 0.0;
            !is_proved && is_between(it, [0.0, top]) && ground_gap(it, self.patch, span) < -ROUNDING
        };
        let is_beneath = |it: &&Self| match it.top {
            Some(its) => {
                let may_stack =
                    scenario.stacked_flight || it.agent.downwash.or(self.agent.downwash).is_some();
                may_stack && (its, it.name) < (top, self.name) && self.may_meet(it)
            }
            None => apart(self.centre, it.centre) < self.patch.1 + it.patch.1,
        };
        let obstacle = scenario
            .obstacles
            .iter()
            .position(blocks)
            .map(|it| format!("obstacles[{it}]"));
        obstacle.or_else(|| Some(all.iter().find(is_beneath)?.name.to_owned()))
    }
}
