//! What a robot did, as the residuals of its model.

use std::f64::consts::TAU;

use leeway::{Error, Warning};

use crate::Subject;
use crate::samples::Sample;

/// How far from `dt` two rows may be apart, as a share of it: in one step, and on average without a warning.
const JITTER: f64 = 0.1;
const SKEW: f64 = 0.01;

/// The steps in one file or one pair of arrays.
#[derive(Debug, Clone, Default)]
pub struct Log {
    /// For each step, the state that followed less the model's.
    pub(crate) residuals: Vec<Vec<f64>>,
    /// Where each step ends, in words.
    pub(crate) places: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

impl Subject {
    /// One run, with a row for each step of `dt`. The last state needs no input.
    pub fn log_of_arrays(&self, states: &[Vec<f64>], inputs: &[Vec<f64>]) -> Result<Log, Error> {
        for (field, rows, names) in [
            ("states", states, self.states()),
            ("inputs", inputs, self.dynamics.inputs()),
        ] {
            let fits =
                |row: &Vec<f64>| row.len() == names.len() && row.iter().all(|it| it.is_finite());
            if let Some(index) = rows.iter().position(|row| !fits(row)) {
                let cure = format!("Give a finite number for each of {}.", names.join(", "));
                return Err(Error::new(
                    format!("{field}[{index}]"),
                    "the row does not fit the model",
                    cure,
                ));
            }
        }
        if states.len() < 2 || !(states.len() - 1..=states.len()).contains(&inputs.len()) {
            let message = format!(
                "there are {} states and {} inputs",
                states.len(),
                inputs.len()
            );
            return Err(Error::new(
                "inputs",
                message,
                "Give two or more states, and the input that follows each but the last.",
            ));
        }
        let mut log = Log::default();
        for (step, (pair, input)) in states.windows(2).zip(inputs).enumerate() {
            self.add_step(
                &mut log,
                step,
                [&pair[0], input, &pair[1]],
                format!("row {}", step + 1),
            )?;
        }
        Ok(log)
    }

    /// A table with a column for each state and input by name. It may have `time` or `step`, and `robot` and `run`.
    pub fn log_of_csv(&self, bytes: &[u8]) -> Result<Log, Error> {
        self.steps_of(self.runs_of_csv(bytes)?)
    }

    /// Pairs each sample with the one a step later. A clock that goes back begins a new run.
    fn steps_of(&self, runs: Vec<Vec<Sample>>) -> Result<Log, Error> {
        let (dt, mut log) = (self.resolved.dt, Log::default());
        let (mut elapsed, mut unused, mut unheld) = (0.0, 0, 0);
        for run in runs
            .iter()
            .flat_map(|run| run.chunk_by(|a, b| a.time <= b.time))
        {
            let mut rest = run;
            while let [first, later @ ..] = rest
                && !later.is_empty()
            {
                let misfit = |k: usize| (later[k].time - first.time - dt).abs();
                let after = later.partition_point(|it| it.time < first.time + dt);
                let ends = after.saturating_sub(1)..later.len().min(after + 1);
                let end = ends.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
                let span = end
                    .filter(|&k| misfit(k) <= JITTER * dt)
                    .map(|k| &rest[..k + 2]);
                let Some((span, [state, input, next])) =
                    span.and_then(|it| Some((it, step_in(it)?)))
                else {
                    (rest, unused) = (later, unused + 1);
                    continue;
                };
                let (last, step) = (&span[span.len() - 1], (first.time - run[0].time) / dt);
                let place = format!("line {}", last.line);
                self.add_step(
                    &mut log,
                    step.round() as usize,
                    [&state, &input, &next],
                    place,
                )?;
                elapsed += last.time - first.time;
                unheld += usize::from(
                    span[..span.len() - 1]
                        .iter()
                        .any(|it| it.input != first.input),
                );
                rest = &rest[span.len() - 1..];
            }
        }
        if log.residuals.is_empty() {
            let message = format!("the log has no two whole rows that are a step of {dt} s apart");
            let cure = "Give its rows in order of time, in seconds, and a `dt` that is their period or a multiple of it.";
            return Err(Error::new("", message, cure));
        }
        let period = elapsed / log.residuals.len() as f64;
        let remarks = [
            (
                unused > 0,
                format!(
                    "{unused} rows begin no step: a value is missing, or no row follows {dt} s later."
                ),
            ),
            (
                unheld > 0,
                format!("In {unheld} steps the input changes, and its mean was taken."),
            ),
            (
                (period / dt - 1.0).abs() > SKEW,
                format!(
                    "Its steps last {period:.4} s on average, and `dt` is {dt} s. The difference counts as noise."
                ),
            ),
        ];
        let remarks = remarks.into_iter().filter(|it| it.0);
        log.warnings
            .extend(remarks.map(|it| Warning::new("log", it.1)));
        Ok(log)
    }

    fn add_step(
        &self,
        log: &mut Log,
        step: usize,
        [state, input, next]: [&Vec<f64>; 3],
        place: String,
    ) -> Result<(), Error> {
        let expected = self.dynamics.step(step, state, input)?;
        let mut residual: Vec<f64> = next.iter().zip(expected).map(|(a, b)| a - b).collect();
        if let Some(heading) = self.dynamics.heading() {
            residual[heading] -= TAU * (residual[heading] / TAU).round();
        }
        if !residual.iter().all(|it| it.abs() < 1e12) {
            let message =
                format!("the model has no usable value for the step that ends at {place}");
            return Err(Error::new(
                "",
                message,
                "Check the numbers there, and their units.",
            ));
        }
        log.residuals.push(residual);
        log.places.push(place);
        Ok(())
    }
}

/// The first state of a `span` of samples, its mean input, and its last state, if none is missing.
fn step_in(span: &[Sample]) -> Option<[Vec<f64>; 3]> {
    let (first, last) = (span.first()?, span.last()?);
    let held = first.input.as_ref()?;
    let mut mean = held.clone();
    for pair in span.windows(2) {
        let share = (pair[1].time - pair[0].time) / (last.time - first.time);
        let changes = pair[0].input.as_ref()?.iter().zip(held);
        (mean.iter_mut().zip(changes))
            .for_each(|(mean, (now, held))| *mean += share * (now - held));
    }
    Some([first.state.clone()?, mean, last.state.clone()?])
}
