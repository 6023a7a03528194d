//! The public face of a solve.

mod budget;
mod drawing;
mod report;
mod retuning;
mod solution;
mod standstill;
pub(crate) mod strategy;
#[cfg(test)]
mod tests;

pub use drawing::Drawing;
pub(crate) use report::Report;
pub(crate) use retuning::warnings as weight_warnings;
pub(crate) use solution::Solution;

use crate::game::{
    Phase, Preview, Progress, Stepper, Stopwatch, Timings, Until, keep_time_to_finish,
};
use crate::halt::Halt;
use crate::layers::Layer;
use crate::problem::Problem;
use crate::search::{self, Openings};
use crate::{Error, Options, Plan, Scenario, Warning, memory, parallel};

/// Solves a scenario. The same scenario and options give the same plan on every machine, unless a
/// time limit cuts the solve short.
///
/// # Errors
///
/// If the scenario or options are wrong, or there is not the memory. When no safe plan is found, not even one that stops short,
/// the result is still `Ok`: the best attempt, with the status `unsafe` and a `failure`.
pub fn solve(scenario: &Scenario, options: &Options) -> Result<Plan, Error> {
    let mut solver = Solver::new(scenario, options)?;
    parallel::in_pool(|| {
        while solver.step() {}
        Ok(solver.finish())
    })
}

/// Checks and compiles a scenario, if there is the memory to solve it.
pub(crate) fn pose(scenario: &Scenario, options: &Options, halt: Halt) -> Result<Problem, Error> {
    options.validate()?;
    let mut problem =
        Problem::new(&scenario.resolved_to_solve()?, options.mode)?.with_substeps()?;
    let cure = "Use fewer steps with a longer dt, or fewer robots.";
    memory::require(
        memory::of_solve(&problem, problem.steps),
        "the solve",
        "steps",
        cure,
    )?;
    problem.halt = halt;
    problem.layers.without = options.fixed_gains.then_some(Layer::Shaping);
    Ok(search::assign_goals(problem, scenario))
}

/// A solve that is taken a round at a time, to show its progress or to cancel it.
pub struct Solver {
    stepper: Stepper<Solution>,
}

impl Solver {
    /// Checks and compiles a scenario. The time limit counts from here.
    pub fn new(scenario: &Scenario, options: &Options) -> Result<Self, Error> {
        Self::start(scenario, options, None)
    }

    /// Starts from the paths of an earlier plan, matched by the robots' names. It suits a scenario
    /// that was edited a little, or whose starts have moved on along that plan. Robots that an edit
    /// does not touch keep their plans, unless others need them to move. The result may be another
    /// equilibrium than a fresh solve finds.
    pub fn warm(scenario: &Scenario, options: &Options, earlier: &Plan) -> Result<Self, Error> {
        Self::start(scenario, options, Some(earlier))
    }

    fn start(
        scenario: &Scenario,
        options: &Options,
        earlier: Option<&Plan>,
    ) -> Result<Self, Error> {
        let clock = Stopwatch::start();
        let problem = pose(scenario, options, Halt::after(options.time_limit))?;
        let openings = match earlier {
            Some(earlier) => Openings::after_edit(problem.into(), earlier),
            None => Openings::new(problem.into()),
        };
        Ok(Self::open(
            openings,
            options,
            Until::Equilibrium,
            scenario.warnings(),
            clock,
        ))
    }

    /// Solves for robots that are `elapsed` steps into an `earlier` plan. Only those that must plan
    /// again do, and the first safe plan that arrives will do.
    pub(crate) fn onward(
        mut problem: Problem,
        options: &Options,
        earlier: &Plan,
        elapsed: usize,
    ) -> Solution {
        let clock = Stopwatch::start();
        problem.halt = Halt::after(options.time_limit);
        problem.layers.without = options.fixed_gains.then_some(Layer::Shaping);
        let openings = Openings::under_way(problem.into(), earlier, elapsed);
        let mut solver = Self::open(openings, options, Until::Arrival, Vec::new(), clock);
        parallel::in_pool(|| {
            while solver.step() {}
            solver.stepper.stop()
        })
    }

    fn open(
        openings: Openings,
        options: &Options,
        until: Until,
        warnings: Vec<Warning>,
        clock: Stopwatch,
    ) -> Self {
        keep_time_to_finish(openings.problem());
        let (options, halt) = (options.clone(), openings.problem().halt.clone());
        let stepper = Stepper::new(halt, |channel| {
            channel
                .monitor()
                .spend(|timings| timings.guess += clock.elapsed());
            async move { Solution::find(openings, options, until, warnings, channel.monitor()).await }
        });
        Self { stepper }
    }

    /// Has the solve ask `stop` as it goes, on any of its threads and many times a second, and end
    /// with the best plan so far once that says yes. Unlike [`Self::finish`], this reaches into a
    /// long round. Only the first call counts.
    pub fn stop_when(&mut self, stop: impl Fn() -> bool + Send + Sync + 'static) {
        self.stepper.halt().watch(Box::new(stop));
    }

    /// Plays one round. False when the solve is done or its time is up.
    pub fn step(&mut self) -> bool {
        parallel::in_pool(|| self.stepper.step())
    }

    /// The state of the solve.
    pub fn progress(&self) -> Progress {
        self.stepper.progress().unwrap_or(Progress {
            phase: Phase::Guess,
            attempt: 0,
            round: 0,
            potential: 0.0,
            violation: 0.0,
            nash_gap: None,
            feasible: false,
        })
    }

    /// Each robot's current plan; empty before the first step.
    pub fn preview(&self) -> Vec<Preview> {
        self.stepper.preview()
    }

    /// Where the time has gone so far.
    pub fn timings(&self) -> Timings {
        self.stepper.timings()
    }

    /// The best plan so far, proved. Call it at any time to cancel the solve.
    pub fn finish(self) -> Plan {
        self.stepper.stop().plan()
    }

    /// [`Self::finish`], with what a picture needs of the proof. What has not changed since an
    /// `earlier` plan is taken from that, which in a crowd is most of it.
    pub fn finish_to_draw(self, earlier: Option<Plan>) -> Drawing {
        Drawing::of(
            &self.stepper.stop(),
            earlier.map(|it| it.agents).unwrap_or_default(),
        )
    }
}
