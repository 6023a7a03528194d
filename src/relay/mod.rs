//! Changing plans under way, with no gap in the proof.
//!
//! A [`Relay`] runs a team's controllers. Its [`Request`] plans from everywhere that the robots may
//! be some steps ahead, on any thread, while they keep moving. The [`Successor`] that comes of it
//! takes over at that very step. If none comes in time, the old plan runs on to its end.

mod runner;

use std::collections::VecDeque;
use std::sync::Arc;

use runner::Runner;

use crate::certificate::Proof;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::scenario::{NoiseSet, Vector};
use crate::verdict::{Verdict, prove};
use crate::{Error, Mode, Options, Plan, Scenario, Solver, Status};

/// A team that runs one certified plan after another. Steps count from the first plan's start.
#[derive(Debug, Clone)]
pub struct Relay {
    /// In order of time, from the oldest that a robot still follows.
    legs: VecDeque<Leg>,
    steps_taken: Vec<usize>,
    /// Shared with the one request that may still be answered.
    ticket: Arc<()>,
}

#[derive(Debug, Clone)]
struct Leg {
    first_step: usize,
    plan: Arc<Plan>,
    problem: Arc<Problem>,
    runners: Vec<Runner>,
    /// What it was planned for, on the first plan's clock.
    brief: Arc<Scenario>,
}

/// A resolved scenario without what a hand-over replaces.
fn brief(scenario: &Scenario) -> Scenario {
    let mut brief = Scenario {
        steps: 0,
        horizon: None,
        substeps: None,
        ..scenario.clone()
    };
    brief
        .agents
        .iter_mut()
        .for_each(|it| (it.start, it.start_error) = (None, None));
    brief
}

impl Leg {
    fn new(
        first_step: usize,
        plan: Plan,
        problem: Arc<Problem>,
        policies: &[Policy],
        proof: &Proof,
    ) -> Result<Self, Error> {
        if proof.status(&problem) != Status::Certified {
            let verdict = Verdict {
                problem: &problem,
                policies,
                proof,
            };
            let failure = plan
                .failure
                .clone()
                .or(verdict.failure().map(|(_, failure)| failure));
            return Err(match failure {
                Some(failure) => {
                    Error::new("", failure.message.trim_end_matches('.'), failure.cure)
                }
                None => Error::new(
                    "options.mode",
                    "the plan is not certified",
                    "Solve it in the certified mode.",
                ),
            });
        }
        let runner = |k: usize| Runner::new(&problem.robots[k], &policies[k], &proof.tubes[k]);
        let runners = (0..policies.len()).map(runner).collect();
        Ok(Self {
            first_step,
            brief: brief(&plan.scenario).into(),
            plan: plan.into(),
            problem,
            runners,
        })
    }
}

impl Relay {
    /// Begins with `plan`, at step 0.
    ///
    /// # Errors
    ///
    /// Unless the plan's certificate holds; it is proved again.
    pub fn new(plan: &Plan) -> Result<Self, Error> {
        let (problem, policies, proof) = prove(plan)?;
        Ok(Self {
            legs: [Leg::new(
                0,
                plan.clone(),
                problem.into(),
                &policies,
                &proof,
            )?]
            .into(),
            steps_taken: vec![0; plan.agents.len()],
            ticket: Arc::default(),
        })
    }

    fn newest(&self) -> &Leg {
        &self.legs[self.legs.len() - 1]
    }

    /// The step at which the newest plan ends.
    pub fn end(&self) -> usize {
        self.newest().first_step + self.newest().plan.scenario.steps
    }

    /// The next input of the robot number `agent`, as [`Controller::step`](crate::Controller::step)
    /// gives it. Each robot counts its own steps.
    pub fn step(&mut self, agent: usize, measured: &[f64]) -> Result<Vec<f64>, Error> {
        let count = self.steps_taken.len();
        let taken = self.steps_taken.get_mut(agent).ok_or_else(|| {
            Error::new(
                "agent",
                format!("there is no robot number {agent}"),
                format!("Give a number below {count}."),
            )
        })?;
        let leg = self.legs.partition_point(|leg| leg.first_step <= *taken) - 1;
        let input = self.legs[leg].runners[agent].step(measured)?;
        *taken += 1;
        let has_begun = |leg: &Leg| {
            self.steps_taken
                .iter()
                .all(|&taken| taken >= leg.first_step)
        };
        while self.legs.get(1).is_some_and(has_begun) {
            self.legs.pop_front();
        }
        Ok(input)
    }

    /// Asks for a plan of `scenario` that takes over in `ahead` steps, or at the end if that is
    /// sooner. Its starts and start errors become all that the robots can reach by then, given what
    /// they have measured. Its times count from the first plan's start. Older requests lapse.
    ///
    /// # Errors
    ///
    /// If it has another number of robots.
    pub fn request(&mut self, scenario: &Scenario, ahead: usize) -> Result<Request, Error> {
        let foremost = self.steps_taken.iter().copied().max().unwrap_or(0);
        self.ticket = Arc::default();
        let old = self.newest();
        if scenario.agents.len() != old.runners.len() {
            return Err(fixed("agents"));
        }
        Ok(Request {
            step: foremost
                .saturating_add(ahead)
                .clamp(old.first_step, self.end()),
            scenario: scenario.clone(),
            old: old.clone(),
            ticket: self.ticket.clone(),
        })
    }

    /// Lets `successor` take over at its step.
    ///
    /// # Errors
    ///
    /// If a robot has taken that step already, or the request has lapsed. The old plan then runs on.
    pub fn hand_over(&mut self, successor: Successor) -> Result<(), Error> {
        if !Arc::ptr_eq(&self.ticket, &successor.ticket) {
            return Err(Error::new(
                "",
                "this plan does not answer the newest request",
                "Make another request.",
            ));
        }
        if !successor.continues
            && self
                .steps_taken
                .iter()
                .any(|&taken| taken > successor.step())
        {
            let message = format!("the plan came after its step, {}", successor.step());
            return Err(Error::new("ahead", message, "Ask further ahead."));
        }
        self.ticket = Arc::default();
        if !successor.continues {
            self.legs.push_back(successor.leg);
        }
        Ok(())
    }
}

fn fixed(field: impl Into<String>) -> Error {
    let cure = "Keep the robots, their order, models and sensors, and dt; or stop them first.";
    Error::new(field, "this cannot change while the robots move", cure)
}

/// The problem of taking over from a running plan.
#[derive(Debug)]
pub struct Request {
    step: usize,
    scenario: Scenario,
    old: Leg,
    ticket: Arc<()>,
}

impl Request {
    /// The step at which its plan will take over.
    pub fn step(&self) -> usize {
        self.step
    }

    /// Plans, always in the certified mode. Robots whose goals stay keep their paths unless another
    /// needs the room, and the first safe plan that arrives is taken: it need not be an equilibrium.
    ///
    /// If there is none but the scenario is still that of the running plan, which has steps left, the
    /// successor is that plan: see [`Successor::continues`].
    ///
    /// # Errors
    ///
    /// If the scenario is wrong or does not suit the running robots, or no plan is certified.
    pub fn solve(self, options: &Options) -> Result<Successor, Error> {
        options.validate()?;
        let asked = self.scenario.resolved_under_way().map(|it| brief(&it));
        let old = &self.old;
        let may_continue = asked.as_ref() == Ok(&*old.brief)
            && self.step < old.first_step + old.plan.scenario.steps;
        let (leg, continues) = match self.next_leg(options) {
            Ok(leg) => (
                Leg {
                    brief: asked.map_or_else(|_| leg.brief.clone(), Arc::new),
                    ..leg
                },
                false,
            ),
            Err(_) if may_continue => (self.old, true),
            Err(error) => return Err(error),
        };
        Ok(Successor {
            leg,
            continues,
            ticket: self.ticket,
        })
    }

    fn next_leg(&self, options: &Options) -> Result<Leg, Error> {
        let old = &self.old;
        if self.scenario.dt != old.plan.scenario.dt {
            return Err(fixed("dt"));
        }
        // The factor must not scale the start errors that are worked out here.
        let scenario = match self.scenario.noise_factor {
            Some(_) => self.scenario.resolved()?,
            None => self.scenario.clone(),
        };
        let mut scenario = scenario.later(self.step as f64 * scenario.dt);
        let mut boxes = Vec::new();
        for (index, (agent, runner)) in scenario.agents.iter_mut().zip(&old.runners).enumerate() {
            if agent
                .name
                .as_ref()
                .is_some_and(|name| *name != old.plan.agents[index].name)
            {
                return Err(fixed(format!("agents[{index}].name")));
            }
            let reach = runner.forecast(self.step - old.first_step);
            // The ellipsoid through a box's corners.
            let stretch = match scenario.noise_set {
                NoiseSet::Ball => (reach.radius.len() as f64).sqrt(),
                NoiseSet::Box => 1.0,
            };
            let names = || runner.states().iter().cloned();
            agent.start = Some(names().zip(reach.centre).collect());
            let sizes = reach.radius.iter().map(|radius| stretch * radius);
            agent.start_error = Some(Vector::Each(names().zip(sizes).collect()));
            boxes.push(reach.radius);
        }
        let options = Options {
            mode: Mode::Certified,
            ..options.clone()
        };
        let problem = old.problem.next(&scenario.resolved()?)?;
        let solution = Solver::onward(problem, &options, &old.plan, self.step - old.first_step);
        let (problem, outcome) = (solution.problem.clone(), &solution.outcome);
        let mut leg = Leg::new(
            self.step,
            solution.plan(),
            problem,
            &outcome.policies,
            &outcome.proof,
        )?;
        let mut pairs = leg.runners.iter().zip(&old.runners);
        if let Some(index) = pairs.position(|(new, old)| !new.is_wired_as(old)) {
            return Err(fixed(format!("agents[{index}]")));
        }
        for (runner, radius) in leg.runners.iter_mut().zip(boxes) {
            runner.start_within(radius);
        }
        Ok(leg)
    }
}

/// A plan that is certified from wherever the one before it may put the robots.
#[derive(Debug)]
pub struct Successor {
    leg: Leg,
    continues: bool,
    ticket: Arc<()>,
}

impl Successor {
    /// The step at which it takes over, which is its own step 0.
    pub fn step(&self) -> usize {
        self.leg.first_step
    }

    /// Whether it is the running plan, which goes on as it was. Its step is then in the past, and it
    /// ends no later than before.
    pub fn continues(&self) -> bool {
        self.continues
    }

    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.leg.plan
    }
}
