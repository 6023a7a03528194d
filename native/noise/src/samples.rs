//! The rows of a log's CSV file, in the model's order and units.

use std::collections::BTreeMap;

use leeway::Error;

use crate::sheet::{self, Numbers, Row};
use crate::{Subject, units};

/// The rows among which the heads of the columns are sought.
const TITLE_ROWS: usize = 200;

/// A row of a log.
pub(crate) struct Sample {
    pub line: u32,
    pub time: f64,
    /// Each is `None` if any of its cells is blank.
    pub state: Option<Vec<f64>>,
    pub input: Option<Vec<f64>>,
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
    /// The samples of each robot and run, in the order written.
    pub(crate) fn runs_of_csv(&self, bytes: &[u8]) -> Result<Vec<Vec<Sample>>, Error> {
        let text = sheet::text(bytes)?;
        let names = [self.states(), self.dynamics.inputs()].concat();
        let mut lacking: Vec<&str> = names.iter().map(String::as_str).collect();
        for mut rows in sheet::readings(&text) {
            for _ in 0..TITLE_ROWS {
                let Some(heads) = rows.next() else { break };
                let absent = |name: &&str| matching(&heads, name).is_empty();
                let absent: Vec<_> = names.iter().map(String::as_str).filter(absent).collect();
                if absent.is_empty() {
                    return self.runs(&names, heads, rows);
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
            let factor = match unit.is_empty() || unit == own {
                true => Some(1.0),
                false => units::size(unit)
                    .zip(units::size(own))
                    .map(|(given, own)| given / own),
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

    /// Those of the `rows` below the `heads`.
    fn runs(
        &self,
        names: &[String],
        heads: Row,
        rows: impl Iterator<Item = Row>,
    ) -> Result<Vec<Vec<Sample>>, Error> {
        let mut rows = rows.filter(|row| !row.cell(0).starts_with('#')).peekable();
        let units = rows.next_if(|row| row.cells.len() > 1 && !row.has_numbers());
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
            if !row.has_numbers() {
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
