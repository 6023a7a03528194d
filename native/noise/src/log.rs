//! What a robot did, as the residuals of its model.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use leeway::{Error, Warning};

use crate::sheet::{self, Numbers, Row};
use crate::{Subject, units};

/// The rows among which the heads of the columns are sought.
const TITLE_ROWS: usize = 200;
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

/// A row of a log.
struct Sample {
    line: u32,
    time: f64,
    state: Option<Vec<f64>>,
    input: Option<Vec<f64>>,
}

/// A column, and what its numbers are multiplied by.
#[derive(Clone, Copy)]
struct Column<'a> {
    name: &'a str,
    index: usize,
    factor: f64,
}

struct Columns<'a> {
    /// The states and then the inputs.
    values: Vec<Column<'a>>,
    clock: Option<Column<'a>>,
    robot: Option<usize>,
    run: Option<usize>,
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
        let text = sheet::text(bytes)?;
        let names = [self.states(), self.dynamics.inputs()].concat();
        let mut lacking: Vec<&str> = names.iter().map(String::as_str).collect();
        for mut rows in sheet::readings(&text) {
            for _ in 0..TITLE_ROWS {
                let Some(heads) = rows.next() else { break };
                let absent = |name: &&str| matching(&heads, name).is_empty();
                let absent: Vec<_> = names.iter().map(String::as_str).filter(absent).collect();
                if absent.is_empty() {
                    return self.steps_of(self.runs(&names, heads, rows)?);
                }
                lacking = std::cmp::min_by_key(lacking, absent, Vec::len);
            }
        }
        let message = format!("the log has no column for {}", lacking.join(", "));
        let cure = format!(
            "Head its columns with the model's names: {}.",
            names.join(", ")
        );
        Err(Error::new("", message, cure))
    }

    /// `units` is the row with those, if it is not that of the `heads`.
    fn columns<'a>(
        &self,
        names: &'a [String],
        heads: &Row,
        units: Option<&Row>,
    ) -> Result<Columns<'a>, Error> {
        let model = self.resolved.agents[self.robots[0]].model.as_deref();
        let model = model.and_then(|name| self.resolved.model(name));
        let column = |name: &'a str| -> Result<Column<'a>, Error> {
            let [index] = matching(heads, name)[..] else {
                return Err(heads.error(name, "two columns have this name".into(), "Keep one."));
            };
            let unit = match (units::split(heads.cell(index)).1, units) {
                ("", Some(row)) => row.cell(index).trim_matches(['(', ')', '[', ']']),
                (unit, _) => unit,
            };
            let own = model.and_then(|it| it.units.get(name)).map_or("", |it| it);
            let sizes = units::size(unit).zip(units::size(own));
            let factor = sizes.map(|(given, own)| given / own);
            let factor = if unit.is_empty() || unit == own {
                Some(1.0)
            } else {
                factor
            };
            let factor = factor.ok_or_else(|| {
                let cure =
                    "Give the column in the model's own unit, and leave that out of its head.";
                heads.error(name, format!("the unit {unit:?} is not known"), cure)
            })?;
            Ok(Column {
                name,
                index,
                factor,
            })
        };
        let spare = |options: &[&'a str]| {
            let is_spare = |name: &&str| {
                let found = matching(heads, name);
                !found.is_empty() && names.iter().all(|own| matching(heads, own) != found)
            };
            options
                .iter()
                .copied()
                .find(is_spare)
                .map(column)
                .transpose()
        };
        let steps = spare(&["step"])?.map(|it| Column {
            factor: self.resolved.dt,
            ..it
        });
        Ok(Columns {
            values: names
                .iter()
                .map(|it| column(it))
                .collect::<Result<_, _>>()?,
            clock: spare(&["time", "t", "timestamp"])?.or(steps),
            robot: spare(&["robot"])?.map(|it| it.index),
            run: spare(&["run", "episode", "trial"])?.map(|it| it.index),
        })
    }

    /// The samples of each robot and run, in the order written.
    fn runs(
        &self,
        names: &[String],
        heads: Row,
        rows: impl Iterator<Item = Row>,
    ) -> Result<Vec<Vec<Sample>>, Error> {
        let mut rows = rows.filter(|row| !row.cell(0).starts_with('#')).peekable();
        let units = rows.next_if(|row| {
            row.cells.len() > 1 && row.cells.iter().all(|it| sheet::number(it).is_none())
        });
        let columns = self.columns(names, &heads, units.as_ref())?;
        let strangers = self
            .resolved
            .agents
            .iter()
            .enumerate()
            .filter(|it| !self.robots.contains(&it.0));
        let strangers: Vec<_> = strangers.filter_map(|it| it.1.name.as_deref()).collect();
        let (mut runs, mut numbers, mut part) =
            (BTreeMap::<_, Vec<Sample>>::new(), Numbers::default(), 0);
        for row in rows {
            let label = |column: Option<usize>| column.map_or("", |it| row.cell(it)).to_owned();
            // Files that were joined repeat their heads, and a note may stand below the table.
            if row.cells.iter().all(|it| sheet::number(it).is_none()) {
                part += 1;
                continue;
            }
            if strangers.contains(&label(columns.robot).as_str()) {
                continue;
            }
            if row
                .cells
                .iter()
                .skip(heads.cells.len())
                .any(|it| !it.is_empty())
            {
                let cure = "With decimal commas, part the cells by semicolons or tabs.";
                return Err(row.error(
                    "",
                    "this row has more cells than there are heads".into(),
                    cure,
                ));
            }
            let mut read = |it: &Column| {
                Ok(numbers
                    .read(&row, it.index, it.name)?
                    .map(|value| value * it.factor))
            };
            let values: Vec<_> = columns
                .values
                .iter()
                .map(&mut read)
                .collect::<Result<_, Error>>()?;
            let (state, input) = values.split_at(self.states().len());
            let run = runs
                .entry((part, label(columns.robot), label(columns.run)))
                .or_default();
            let time = match &columns.clock {
                Some(clock) => read(clock)?,
                None => Some(run.len() as f64 * self.resolved.dt),
            };
            run.extend(time.map(|time| Sample {
                line: row.line,
                time,
                state: state.iter().copied().collect(),
                input: input.iter().copied().collect(),
            }));
        }
        Ok(runs.into_values().collect())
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

/// The columns with exactly this name, or else with it in another case or spacing.
fn matching(heads: &Row, name: &str) -> Vec<usize> {
    let loose = |name: &str| name.to_lowercase().replace([' ', '_', '-'], "");
    let found = |is_same: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..heads.cells.len())
            .filter(|&k| is_same(units::split(heads.cell(k)).0))
            .collect()
    };
    let exact = found(&|head| head == name);
    match exact.is_empty() {
        true => found(&|head| loose(head) == loose(name)),
        false => exact,
    }
}
