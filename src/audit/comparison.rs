//! Five ways to plan for one scenario, run under the same noise.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use web_time::Instant;

use super::inflation;
use crate::rollout::{Rate, Simulator};
use crate::scenario::Named;
use crate::{Error, Mode, Options, Plan, Scenario, Status};

/// The version of a comparison's format as JSON.
const VERSION: u32 = 1;

/// A way to plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// The game without noise, with no feedback.
    OpenLoop,
    /// The same for larger robots, tracked by an LQR.
    InflatedLqr,
    /// Proved tubes of an LQR, which the constraints do not shape.
    FixedGain,
    /// The paper's experiments: tubes of the linearised dynamics.
    Linearized,
    /// Proved tubes, with the controller optimised beside the path.
    Certified,
}

/// Options of [`compare`]. Start from [`CompareOptions::default`] and set fields.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The rollouts of each method under random noise. Default 1000.
    pub rollouts: usize,
    /// Picks the noise. Default 0.
    pub seed: u64,
    /// The metres by which radii are inflated. Default the furthest that the LQR strays in 100 other rollouts.
    pub inflate: Option<f64>,
    /// For every solve, but for its `mode` and `fixed_gains`.
    pub solver: Options,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self {
            rollouts: 1000,
            seed: 0,
            inflate: None,
            solver: Options::default(),
        }
    }
}

/// What [`compare`] found.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The format's version: 1.
    pub version: u32,
    /// The scenario's name.
    pub name: String,
    /// The rollouts of each method under random noise.
    pub rollouts: usize,
    /// What picked the noise.
    pub seed: u64,
    /// The metres by which radii were inflated.
    pub inflation: f64,
    /// One for each method.
    pub entries: Vec<Entry>,
}

/// How one method did.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Entry {
    /// The method.
    pub method: Method,
    /// What its plan promises; `unsafe` if it found none.
    pub status: Status,
    /// How long it took to plan, on this machine.
    pub seconds: f64,
    /// How its plan did, if it found one.
    pub results: Option<Results>,
    /// Its plan, or its best attempt.
    #[serde(skip)]
    pub plan: Plan,
}

/// The figures of one plan.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Results {
    /// The cost of the planned paths.
    pub cost: f64,
    /// Whether they meet every waypoint and goal.
    pub arrived: bool,
    /// The second at which the last robot with a goal arrives, if all do.
    pub arrival_time: Option<f64>,
    /// The furthest from its goal that a robot ended under random noise, in metres.
    pub worst_miss: Option<f64>,
    /// The most that its tubes let a position stray along an axis, or any state if there is no position.
    pub tube: Option<f64>,
    /// The random rollouts that broke any constraint.
    pub failures: usize,
    /// Their share, with its confidence interval.
    pub failure_rate: Option<Rate>,
    /// Those in which a body touched another, an obstacle or a wall.
    pub collisions: usize,
    /// Whether the adversary broke a constraint.
    pub broken_by_adversary: bool,
}

/// Plans by each [`Method`], and runs every plan under the same random noise and the adversary.
/// `progress` hears of each method as it begins, and may end the comparison with an error.
///
/// # Errors
///
/// If the scenario or the options are wrong.
pub fn compare(
    scenario: &Scenario,
    options: &CompareOptions,
    mut progress: impl FnMut(Method) -> Result<(), Error>,
) -> Result<Comparison, Error> {
    if options.rollouts == 0 {
        return Err(Error::new("rollouts", "there are none", "Give 1 or more."));
    }
    if (options.inflate).is_some_and(|it| !(it >= 0.0 && it.is_finite())) {
        let cure = "Give a number of metres, 0 or more.";
        return Err(Error::new("inflate", "the value is out of range", cure));
    }
    let (mut entries, mut margin) = (Vec::<Entry>::new(), 0.0);
    for (method, mode) in [
        (Method::OpenLoop, Mode::Nominal),
        (Method::InflatedLqr, Mode::Nominal),
        (Method::FixedGain, Mode::Certified),
        (Method::Linearized, Mode::Linearized),
        (Method::Certified, Mode::Certified),
    ] {
        progress(method)?;
        let solver = Options {
            mode,
            fixed_gains: method == Method::FixedGain,
            ..options.solver.clone()
        };
        if method == Method::InflatedLqr {
            let chosen = || inflation::margin(scenario, &entries[0].plan, options.seed);
            margin = options.inflate.map_or_else(chosen, Ok)?;
        }
        let start = Instant::now();
        let plan = match method {
            Method::InflatedLqr => {
                inflation::solve(scenario, &solver, margin).map_err(|error| {
                    let message = format!("with radii {margin} m larger, {}", error.message);
                    Error::new("inflate", message, "Give a smaller margin.")
                })?
            }
            _ => crate::solve(scenario, &solver)?,
        };
        let (seconds, status) = (start.elapsed().as_secs_f64(), plan.status);
        let results = (status != Status::Unsafe).then(|| results(&plan, options));
        entries.push(Entry {
            method,
            status,
            seconds,
            results: results.transpose()?,
            plan,
        });
    }
    Ok(Comparison {
        version: VERSION,
        name: scenario.name.clone(),
        rollouts: options.rollouts,
        seed: options.seed,
        inflation: margin,
        entries,
    })
}

fn results(plan: &Plan, options: &CompareOptions) -> Result<Results, Error> {
    let simulator = Simulator::new(plan)?;
    let random = simulator.survey(options.seed, options.rollouts)?;
    let collisions = match random.failures {
        0 => 0,
        _ => {
            let simulator = Simulator::new(&with_clearances_alone(plan))?;
            simulator.survey(options.seed, options.rollouts)?.failures
        }
    };
    let times = plan.goal_misses.iter().filter_map(|it| it.arrival_time);
    Ok(Results {
        cost: plan.potential,
        arrived: plan.arrived,
        arrival_time: times.reduce(f64::max).filter(|_| plan.arrived),
        worst_miss: (random.goal_misses.iter().map(|it| it.worst)).reduce(f64::max),
        tube: widest_tube(plan),
        failures: random.failures,
        failure_rate: random.failure_rate,
        collisions,
        broken_by_adversary: simulator.attack().failures > 0,
    })
}

/// A plan with no tube often rides a limit, and breaking that would hide whether it collides.
fn with_clearances_alone(plan: &Plan) -> Plan {
    let mut plan = plan.clone();
    let scenario = &mut plan.scenario;
    scenario.end_at_rest = false;
    scenario.follow.clear();
    scenario.pair_constraints.clear();
    for agent in &mut scenario.agents {
        (agent.limits, agent.constraints) = (Some(Named::new()), Some(Vec::new()));
        (agent.timed_limits, agent.waypoints, agent.stop_time) = (None, None, None);
        (agent.goal_tolerance, agent.goal_region, agent.body_goal) = (None, None, None);
    }
    plan
}

fn widest_tube(plan: &Plan) -> Option<f64> {
    let scenario = &plan.scenario;
    let widest = |in_position: bool| {
        let widths = scenario
            .agents
            .iter()
            .zip(&plan.agents)
            .filter_map(|(agent, planned)| {
                let model = scenario.model(agent.model.as_ref()?)?;
                let rows = planned.tube.as_ref()?.states.iter();
                let bounds = rows.flat_map(|row| row.iter().zip(&model.states));
                let counted =
                    bounds.filter(|(_, name)| !in_position || model.position.contains(name));
                counted.map(|(&bound, _)| bound).reduce(f64::max)
            });
        widths.reduce(f64::max)
    };
    widest(true).or_else(|| widest(false))
}
