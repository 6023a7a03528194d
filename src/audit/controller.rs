//! Proving or refuting a path and a linear controller that came from elsewhere.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::archive::{Archive, Array};
use super::{open_loop, posed, unproved};
use crate::dynamics::{Path, wrap_angle};
use crate::number::{finite, rounded};
use crate::plan::AgentPlan;
use crate::problem::{Problem, Robot};
use crate::rollout::{Counterexample, Simulator};
use crate::verdict::{Verdict, coarse_steps, prove};
use crate::{Error, Plan, Scenario, Status, Warning, search};

/// The arrays that are read, each with a robot's number after it.
const KEYS: [&str; 6] = [
    "inputs",
    "gains",
    "response",
    "observer",
    "reference",
    "states",
];

/// States that are further than this from what the inputs give get a warning.
const STRAY: f64 = 1e-6;

/// What [`certify`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Judgement {
    /// The answer.
    pub finding: Finding,
    /// The paths and controllers with their tubes: `certified` if proved, and else `unsafe`.
    pub plan: Plan,
    /// The noise that refutes it.
    pub counterexample: Option<Counterexample>,
}

/// Whether a controller is safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Finding {
    /// Every constraint holds under any noise within the bounds.
    Proved,
    /// Some noise within the bounds breaks a constraint.
    Refuted,
    /// The proof fails, but no such noise was found.
    Undecided,
}

/// Proves or refutes the inputs and controllers in a NumPy `archive`. Robot `i` has `inputs_i`, and
/// `gains_i` or `response_i` or neither, in the shapes of [`npz`](crate::export::npz). One matrix of
/// gains serves every step. With sensors it also has `observer_i`.
///
/// The path is what the inputs give. If the gains act on the deviation from other states, those are
/// `reference_i`.
///
/// # Errors
///
/// If the scenario is wrong, or the archive does not fit it.
pub fn certify(scenario: &Scenario, archive: &[u8]) -> Result<Judgement, Error> {
    let archive = Archive::open(archive)?;
    let (mut warnings, mut scenario) = (scenario.warnings(), scenario.clone());
    if scenario.horizon.is_some() {
        scenario.steps = inputs_of(&archive, 0)?.shape.first().map_or(0, |&it| it);
    }
    let problem = posed(&scenario)?;
    check_keys(&archive, problem.robots.len())?;
    let read = |robot| Design::read(&archive, &problem, robot, &mut warnings);
    let designs: Vec<_> = problem.robots.iter().map(read).collect::<Result<_, _>>()?;
    let (paths, agents): (Vec<_>, _) = designs.into_iter().map(|it| (it.path, it.agent)).unzip();

    let problem = with_waypoints_timed(with_goals_assigned(problem, &scenario, &paths), &paths);
    let mut plan = unproved(problem.timed_scenario(), agents);
    plan.potential = finite(problem.potential(&Vec::from_iter(&paths)));
    plan.warnings = warnings;
    attempt_proofs(&mut plan, problem.is_windowed())?;
    (plan.arrived, plan.goal_misses) = plan.judged_arrival()?;
    if plan.status == Status::Certified {
        return Ok(Judgement {
            finding: Finding::Proved,
            plan,
            counterexample: None,
        });
    }
    let counterexample = Simulator::new(&plan)?.counterexample();
    let cure = cure(&plan, counterexample.as_ref())?;
    if let Some(failure) = &mut plan.failure {
        failure.cure = cure.into();
    }
    Ok(Judgement {
        finding: match counterexample {
            Some(_) => Finding::Refuted,
            None => Finding::Undecided,
        },
        plan,
        counterexample,
    })
}

/// Tries the proof in its cheapest form and then its tighter ones, and writes in what the last found.
fn attempt_proofs(plan: &mut Plan, is_long: bool) -> Result<(), Error> {
    let forms = [(is_long, false), (is_long, true), (false, true)];
    for (index, form) in forms.into_iter().take(2 + usize::from(is_long)).enumerate() {
        let before = (plan.windowed, plan.correlated);
        (plan.windowed, plan.correlated) = form;
        let (problem, policies, proof) = match prove(plan) {
            Ok(proved) => proved,
            // There is not the memory for every column.
            Err(_) if index > 0 => {
                (plan.windowed, plan.correlated) = before;
                break;
            }
            Err(error) => return Err(error),
        };
        let verdict = Verdict {
            problem: &problem,
            policies: &policies,
            proof: &proof,
        };
        (plan.tightest, plan.failure) = (verdict.tightest(), verdict.failure().map(|it| it.1));
        for (agent, tube) in plan.agents.iter_mut().zip(&proof.tubes) {
            agent.tube = Some(tube.to_plan());
        }
        plan.status = proof.status(&problem);
        if plan.status == Status::Certified {
            plan.warnings.extend(coarse_steps(&problem, &policies));
            break;
        }
    }
    Ok(())
}

/// The solver's cures are for its own weights, and do not fit a controller that is given.
fn cure(plan: &Plan, counterexample: Option<&Counterexample>) -> Result<&'static str, Error> {
    if counterexample.is_some_and(|it| !it.needs_noise) {
        return Ok("Change the inputs: their path breaks this with no noise at all.");
    }
    let mut opposite = plan.clone();
    let gains = opposite.agents.iter_mut().flat_map(|it| &mut it.gains);
    gains.flatten().flatten().for_each(|gain| *gain = -*gain);
    if opposite != *plan && prove(&opposite)?.2.holds() {
        return Ok(
            "With the sign of the gains turned, it is proved. The law is u = v + K (x − z).",
        );
    }
    Ok(match counterexample {
        Some(_) => "Leave more room there on the path, or change the gains.",
        None => {
            "The proof's bounds are cautious. Leave more room there, or choose gains with a thinner tube."
        }
    })
}

/// Where robots may exchange goals, each takes the one that is nearest to the end of its path.
fn with_goals_assigned(mut problem: Problem, written: &Scenario, paths: &[Path]) -> Problem {
    if !written.assign_goals {
        return problem;
    }
    // These starts only guide the choice: its result is compiled anew from the scenario.
    for (robot, path) in problem.robots.iter_mut().zip(paths) {
        robot.start = path.state(path.steps()).to_vec();
        robot.waypoints.clear();
    }
    search::assign_goals(problem, written)
}

/// Gives each waypoint that has no time the step at which its path comes nearest, in order.
fn with_waypoints_timed(mut problem: Problem, paths: &[Path]) -> Problem {
    for (robot, path) in problem.robots.iter_mut().zip(paths) {
        let heading = robot.system.heading;
        // For each step, the least sum of misses with the waypoints so far met by then, and when.
        let mut best: Vec<Vec<(f64, usize)>> = Vec::new();
        for target in &robot.waypoints {
            let miss = |t: usize| -> f64 {
                let offset = |&k: &usize| match path.state(t)[k] - target.state[k].unwrap_or(0.0) {
                    turn if heading == Some(k) => wrap_angle(turn).powi(2),
                    other => other * other,
                };
                match target.is_timed && t != target.step || !target.is_timed && t == 0 {
                    true => f64::INFINITY,
                    false => target.judged.iter().map(offset).sum(),
                }
            };
            let sums =
                (0..=path.steps()).map(|t| (miss(t) + best.last().map_or(0.0, |it| it[t].0), t));
            let by_then = sums.scan((f64::INFINITY, path.steps()), |least, sum| {
                *least = if sum.0 < least.0 { sum } else { *least };
                Some(*least)
            });
            best.push(by_then.collect());
        }
        let mut latest = path.steps();
        for (target, best) in robot.waypoints.iter_mut().zip(best).rev() {
            if !target.is_timed {
                target.step = best[latest].1.min(latest);
            }
            latest = target.step;
        }
    }
    problem
}

/// Refuses what would be passed over in silence: a misspelt controller, or one for no robot.
fn check_keys(archive: &Archive, robots: usize) -> Result<(), Error> {
    for key in archive.keys() {
        let (stem, number) = key.rsplit_once('_').unwrap_or((key, ""));
        let is_read = KEYS.contains(&stem);
        if is_read && !(0..robots).any(|it| it.to_string() == number) {
            let cure = format!(
                "Number the robots from 0 to {}, as in {stem}_0.",
                robots - 1
            );
            return Err(Error::new(key, "this belongs to no robot", cure));
        }
        let lacks = |stem: &str| archive.keys().all(|it| it != format!("{stem}_{number}"));
        let is_like_gains = ["k", "gain", "gains"].contains(&stem.to_lowercase().as_str());
        if !is_read && is_like_gains && lacks("gains") && lacks("response") {
            let cure = "Name the controller of the first robot gains_0 or response_0.";
            return Err(Error::new(key, "this array would not be read", cure));
        }
    }
    Ok(())
}

fn inputs_of(archive: &Archive, robot: usize) -> Result<Array, Error> {
    let key = format!("inputs_{robot}");
    let cure = "Give each robot's inputs as inputs_0, inputs_1 and so on.";
    let missing = || Error::new(&key, "the archive has no such array", cure);
    archive.get(&key)?.ok_or_else(missing)
}

/// One robot's part of an archive.
struct Design {
    path: Path,
    agent: AgentPlan,
}

/// The arrays of one robot.
#[derive(Clone, Copy)]
struct Arrays<'a> {
    archive: &'a Archive<'a>,
    robot: usize,
}

impl Arrays<'_> {
    fn key(self, stem: &str) -> String {
        format!("{stem}_{}", self.robot)
    }

    /// A row for each index of the first axis of `shape`, whose axes have this `meaning`. With three
    /// axes, one matrix may stand for all.
    fn rows(
        self,
        stem: &str,
        shape: &[usize],
        meaning: &str,
    ) -> Result<Option<Vec<Vec<f64>>>, Error> {
        let Some(array) = self.archive.get(&self.key(stem))? else {
            return Ok(None);
        };
        let squeezed =
            |shape: &[usize]| Vec::from_iter(shape.iter().copied().filter(|&it| it != 1));
        if squeezed(&array.shape) == squeezed(shape) {
            let rows = array.values.chunks_exact(array.values.len() / shape[0]);
            return Ok(Some(rows.map(<[f64]>::to_vec).collect()));
        }
        if shape.len() == 3 && squeezed(&array.shape) == squeezed(&shape[1..]) {
            return Ok(Some(vec![array.values; shape[0]]));
        }
        let written =
            |shape: &[usize]| Vec::from_iter(shape.iter().map(usize::to_string)).join(" × ");
        Err(Error::new(
            self.key(stem),
            format!("its shape is ({})", written(&array.shape)),
            format!("Give {}: {meaning}.", written(shape)),
        ))
    }

    fn refusal(self, stem: &str, message: &str, cure: &str) -> Error {
        Error::new(self.key(stem), message, cure)
    }
}

impl Design {
    fn read(
        archive: &Archive,
        problem: &Problem,
        robot: &Robot,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let (arrays, system, steps) = (
            Arrays {
                archive,
                robot: robot.index,
            },
            &robot.system,
            problem.steps,
        );
        let (n, m) = system.shape();
        inputs_of(archive, robot.index)?;
        let inputs = arrays.rows(
            "inputs",
            &[steps, m],
            "the scenario's steps, and the inputs",
        )?;
        let inputs = inputs.unwrap_or_default();
        let gains = arrays.rows(
            "gains",
            &[steps, m, n],
            "steps, inputs and states; or one matrix for all steps",
        )?;
        let reference = arrays.rows(
            "reference",
            &[steps + 1, n],
            "one more than the steps, and the states",
        )?;
        if reference.is_some() && (gains.is_none() || robot.sensor.is_some()) {
            let message = "only gains on the true state can have a reference";
            return Err(arrays.refusal(
                "reference",
                message,
                "Leave it out: the path is what the inputs give.",
            ));
        }

        // v + K (x − r) is v + K (z − r) + K (x − z), so the path z is the closed loop's own.
        let mut path = Path::zeros(n, m, steps);
        path.stage_mut(0)[..n].copy_from_slice(&robot.start);
        system.roll_out(&mut path, |t, stage| {
            let (state, input) = stage.split_at_mut(n);
            input.copy_from_slice(&inputs[t]);
            if let Some((gains, reference)) = gains.as_ref().zip(reference.as_ref()) {
                for (input, row) in input.iter_mut().zip(gains[t].chunks_exact(n)) {
                    let offsets = (0..n).map(|k| offset(robot, k, state[k] - reference[t][k]));
                    *input += row.iter().zip(offsets).map(|(k, e)| k * e).sum::<f64>();
                }
            }
        });
        if let Some(place) = path.values.iter().position(|it| !it.is_finite()) {
            let message = format!(
                "the state has no finite value at step {}",
                place / path.width
            );
            let cure = "Check the order and the units of the inputs.";
            return Err(arrays.refusal("inputs", &message, cure));
        }
        if reference.is_none() {
            warnings.extend(stray_states(arrays, robot, &path));
        }

        let mut agent = open_loop(&robot.name, path.state_rows(), path.input_rows());
        (agent.gains, agent.response) = (gains, response(arrays, robot, steps)?);
        if agent.gains.is_some() && agent.response.is_some() {
            return Err(arrays.refusal(
                "gains",
                "the robot has a response too",
                "Keep one controller.",
            ));
        }
        agent.observer = observer(arrays, robot, &agent)?;
        if agent.gains.is_none() && agent.response.is_none() {
            warnings.push(Warning {
                field: arrays.key("gains"),
                message: format!(
                    "The archive has no controller for {}, which runs open loop.",
                    robot.name
                ),
            });
        }
        Ok(Self { path, agent })
    }
}

/// A heading's goes the short way round.
fn offset(robot: &Robot, state: usize, difference: f64) -> f64 {
    match robot.system.heading == Some(state) {
        true => wrap_angle(difference),
        false => difference,
    }
}

fn stray_states(arrays: Arrays, robot: &Robot, path: &Path) -> Option<Warning> {
    let written = arrays
        .rows("states", &[path.steps() + 1, path.n], "")
        .ok()??;
    let gaps = written.iter().enumerate().flat_map(|(t, row)| {
        (0..path.n).map(move |k| offset(robot, k, row[k] - path.state(t)[k]).abs())
    });
    let gap = gaps.fold(0.0, f64::max);
    (gap > STRAY).then(|| Warning {
        field: arrays.key("states"),
        message: format!(
            "These are up to {} from the states that the inputs give, and are not used. If the gains act on the deviation from them, name them {}.",
            rounded(gap),
            arrays.key("reference")
        ),
    })
}

type Response = Vec<Vec<Vec<f64>>>;

fn response(arrays: Arrays, robot: &Robot, steps: usize) -> Result<Option<Response>, Error> {
    let (n, m) = robot.system.shape();
    let meaning = "steps twice, inputs and states";
    let Some(rows) = arrays.rows("response", &[steps, steps, m, n], meaning)? else {
        return Ok(None);
    };
    if robot.sensor.is_some() {
        let message = "a response needs the true state, and this robot has sensors";
        return Err(arrays.refusal("response", message, "Give gains and an observer."));
    }
    let causal = |(t, row): (usize, &Vec<f64>)| {
        let (past, future) = row.split_at((t + 1) * m * n);
        if future.iter().any(|&it| it != 0.0) {
            let message = format!("input {t} answers a disturbance that is yet to come");
            return Err(arrays.refusal(
                "response",
                &message,
                "Set entry [t, j] to zero for j > t.",
            ));
        }
        Ok(past.chunks_exact(m * n).map(<[f64]>::to_vec).collect())
    };
    rows.iter()
        .enumerate()
        .map(causal)
        .collect::<Result<_, _>>()
        .map(Some)
}

fn observer(
    arrays: Arrays,
    robot: &Robot,
    agent: &AgentPlan,
) -> Result<Option<Vec<Vec<f64>>>, Error> {
    let (n, steps) = (robot.system.n, agent.inputs.len());
    let p = robot.sensor.as_ref().map_or(n, |it| it.measured.len());
    let meaning = "steps, states and measurements; or one matrix for all steps";
    match (
        arrays.rows("observer", &[steps, n, p], meaning)?,
        &robot.sensor,
        &agent.gains,
    ) {
        (None, None, _) | (None, _, None) => Ok(None),
        (Some(observer), Some(_), Some(_)) => Ok(Some(observer)),
        (Some(_), ..) => Err(arrays.refusal(
            "observer",
            "an observer needs gains, and a robot with sensors",
            "Leave it out, or give both.",
        )),
        // Gains on the measurement itself: the estimate is what was measured.
        (None, Some(sensor), Some(_)) if p == n && sensor.delay == 0 => {
            let entry = |index: usize| f64::from(sensor.measured[index % p] == index / p);
            Ok(Some(vec![(0..n * p).map(entry).collect(); steps]))
        }
        (None, Some(_), Some(_)) => Err(arrays.refusal(
            "observer",
            "the robot does not measure its whole state at once, so its gains need an estimator",
            &format!("Give the estimator's gains, {n} × {p}."),
        )),
    }
}
