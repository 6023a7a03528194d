//! Each robot's path and controller, from the arrays of an archive.

use super::archive::Archive;
use super::open_loop;
use crate::dynamics::{Path, System, wrap_angle};
use crate::number::rounded;
use crate::plan::AgentPlan;
use crate::problem::{Problem, Robot};
use crate::{Error, Warning};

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

type Rows = Vec<Vec<f64>>;

/// Refuses what would be passed over in silence: a misspelt controller, or one for no robot.
pub(super) fn check_keys(archive: &Archive, robots: usize) -> Result<(), Error> {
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

/// The steps for which the first robot has inputs.
pub(super) fn steps_in(archive: &Archive) -> Result<usize, Error> {
    let inputs = archive.get("inputs_0")?.ok_or_else(|| no_inputs(0))?;
    Ok(inputs.shape.first().map_or(0, |&it| it))
}

fn no_inputs(robot: usize) -> Error {
    let cure = "Give each robot's inputs as inputs_0, inputs_1 and so on.";
    Error::new(
        format!("inputs_{robot}"),
        "the archive has no such array",
        cure,
    )
}

/// One robot's part of an archive.
pub(super) struct Design {
    pub path: Path,
    pub agent: AgentPlan,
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
    fn rows(self, stem: &str, shape: &[usize], meaning: &str) -> Result<Option<Rows>, Error> {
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
    pub fn read(
        archive: &Archive,
        problem: &Problem,
        robot: &Robot,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let arrays = Arrays {
            archive,
            robot: robot.index,
        };
        let ((n, m), steps) = (robot.system.shape(), problem.steps);
        let inputs = arrays.rows(
            "inputs",
            &[steps, m],
            "the scenario's steps, and the inputs",
        )?;
        let inputs = inputs.ok_or_else(|| no_inputs(robot.index))?;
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

        let path = rolled_out(robot, &inputs, gains.as_ref().zip(reference.as_ref()));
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

/// The path that the `inputs` give, while any gains K track their reference r. The law v + K (x − r) is
/// v + K (z − r) + K (x − z), so the path z is the closed loop's own.
fn rolled_out(robot: &Robot, inputs: &[Vec<f64>], tracking: Option<(&Rows, &Rows)>) -> Path {
    let (system, (n, m)) = (&robot.system, robot.system.shape());
    let mut path = Path::zeros(n, m, inputs.len());
    path.stage_mut(0)[..n].copy_from_slice(&robot.start);
    system.roll_out(&mut path, |t, stage| {
        let (state, input) = stage.split_at_mut(n);
        input.copy_from_slice(&inputs[t]);
        if let Some((gains, reference)) = tracking {
            for (input, row) in input.iter_mut().zip(gains[t].chunks_exact(n)) {
                let offsets = (0..n).map(|k| offset(system, k, state[k] - reference[t][k]));
                *input += row.iter().zip(offsets).map(|(k, e)| k * e).sum::<f64>();
            }
        }
    });
    path
}

/// A `difference` in one state, which for a heading goes the short way round.
pub(super) fn offset(system: &System, state: usize, difference: f64) -> f64 {
    match system.heading == Some(state) {
        true => wrap_angle(difference),
        false => difference,
    }
}

fn stray_states(arrays: Arrays, robot: &Robot, path: &Path) -> Option<Warning> {
    let written = arrays
        .rows("states", &[path.steps() + 1, path.n], "")
        .ok()??;
    let gaps = written.iter().enumerate().flat_map(|(t, row)| {
        (0..path.n).map(move |k| offset(&robot.system, k, row[k] - path.state(t)[k]).abs())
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

fn response(arrays: Arrays, robot: &Robot, steps: usize) -> Result<Option<Vec<Rows>>, Error> {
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

fn observer(arrays: Arrays, robot: &Robot, agent: &AgentPlan) -> Result<Option<Rows>, Error> {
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
