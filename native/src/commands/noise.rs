use std::path::{Path, PathBuf};

use leeway::Scenario;
use leeway_noise::{Log, Subject};
use serde_json::json;

use crate::error::{CommandError, Result};
use crate::summary::{self, rounded, titled};
use crate::{input, output, terminal};

const MOST_BYTES: usize = 1 << 30;

/// Set a scenario's noise from logs of the robot, or from a covariance and a risk
///
/// A log is CSV with a column for each state and input of the model, by name. The bounds are the
/// tightest that hold all that the model missed in it.
#[derive(clap::Args)]
#[command(
    group(clap::ArgGroup::new("source").required(true).args(["log", "covariance"])),
    after_help = "\
Examples:
  leeway noise my.json --log monday.csv --check tuesday.csv -o fitted.json
  leeway noise my.json --covariance q.csv --risk 0.01 -o gaussian.json"
)]
pub struct Arguments {
    /// A scenario file, - for standard input, a share link, or the name of an example
    scenario: PathBuf,
    /// Logs to fit the bounds to
    #[arg(long, value_name = "FILE.csv", num_args = 1..)]
    log: Vec<PathBuf>,
    /// Other logs, in which the steps that exceed the bounds are counted
    #[arg(long, value_name = "FILE.csv", num_args = 1.., conflicts_with = "covariance")]
    check: Vec<PathBuf>,
    /// Fit a full matrix, which follows correlations, in place of a bound for each state
    #[arg(long, conflicts_with = "covariance")]
    full: bool,
    /// The confidence with which the chance of exceeding them is bounded
    #[arg(
        long,
        value_name = "SHARE",
        default_value_t = 0.95,
        conflicts_with = "covariance"
    )]
    confidence: f64,
    /// The covariance of Gaussian noise in one step, or one row of variances
    #[arg(long, value_name = "FILE.csv", requires = "risk")]
    covariance: Option<PathBuf>,
    /// The chance that such noise leaves its bounds anywhere in the plan
    #[arg(long, value_name = "CHANCE", conflicts_with = "log")]
    risk: Option<f64>,
    /// A robot that the noise is of; give it once for each [default: all]
    #[arg(long, value_name = "NAME")]
    robot: Vec<String>,
    /// Write the scenario with the new noise here; with -, the summary goes to standard error
    #[arg(short, long, value_name = "SCENARIO")]
    output: Option<PathBuf>,
    /// Print the summary as one line of JSON
    #[arg(long)]
    json: bool,
}

/// A new scenario, and what to say of it in JSON and in words.
type Outcome = (Scenario, serde_json::Value, Vec<(&'static str, String)>);

pub fn run(arguments: Arguments) -> Result {
    let (scenario, _) = input::scenario(&arguments.scenario)?;
    let destination = arguments.output.as_deref();
    if let Some(path) = destination {
        let logs = arguments.log.iter().chain(&arguments.check);
        for source in logs
            .chain(&arguments.covariance)
            .chain([&arguments.scenario])
        {
            output::check(path, source)?;
        }
    }
    let subject = Subject::new(&scenario, &arguments.robot).map_err(flagged)?;
    let (scenario, fields, mut rows) = match arguments.covariance.as_ref().zip(arguments.risk) {
        Some((path, risk)) => from_covariance(&subject, path, risk)?,
        None => from_logs(&subject, &arguments)?,
    };
    match destination {
        Some(path) => output::save(path, format!("{:#}\n", json!(scenario)).as_bytes())?,
        None => rows.push(("Scenario", "not saved; add -o fitted.json".into())),
    }
    let summary = match arguments.json {
        true => fields.to_string(),
        false => summary::table(rows),
    };
    terminal::summarise(&summary, destination.is_some_and(output::is_dash))
}

/// An error about an argument names its flag.
fn flagged(mut error: leeway::Error) -> CommandError {
    if ["robot", "log", "confidence", "covariance", "risk"].contains(&error.field.as_str()) {
        error.field.insert_str(0, "--");
    }
    error.into()
}

fn read<T>(
    path: &Path,
    parse: impl Fn(&[u8]) -> std::result::Result<T, leeway::Error>,
) -> Result<T> {
    let bytes = input::read(path, MOST_BYTES)?;
    parse(&bytes).map_err(|error| input::located(path, &bytes, &error))
}

fn from_logs(subject: &Subject, arguments: &Arguments) -> Result<Outcome> {
    let logs = |paths: &[PathBuf]| -> Result<Vec<Log>> {
        let log = |path: &PathBuf| read(path, |bytes| subject.log_of_csv(bytes));
        paths.iter().map(log).collect()
    };
    let (fitted, others) = (logs(&arguments.log)?, logs(&arguments.check)?);
    let fit = (subject.fit(&fitted, arguments.full, arguments.confidence)).map_err(flagged)?;
    let check = (!others.is_empty()).then(|| fit.check(&others));

    let bounds = fit
        .bounds
        .iter()
        .map(|(name, &it)| format!("{name} {}", rounded(it, 4)));
    let mut rows = vec![
        ("Steps", fit.steps.to_string()),
        ("Bounds", Vec::from_iter(bounds).join(", ")),
    ];
    let sentences = fit
        .message
        .split_inclusive(". ")
        .map(|it| it.trim().to_owned());
    rows.extend(titled("Exceeded", sentences.collect()));
    rows.extend(check.map(|it| {
        let share = rounded(100.0 * it.exceeded as f64 / it.steps as f64, 2);
        (
            "Check",
            format!(
                "{} of {} other steps exceed them: {share}%",
                it.exceeded, it.steps
            ),
        )
    }));
    rows.extend(summary::warnings(&fit.warnings));
    let mut fields = json!(fit);
    fields["check"] = json!(check);
    Ok((fit.scenario, fields, rows))
}

fn from_covariance(subject: &Subject, path: &Path, risk: f64) -> Result<Outcome> {
    let covariance = read(path, |bytes| subject.covariance_of_csv(bytes))?;
    let scenario = subject.gaussian(&covariance, risk).map_err(flagged)?;
    let sigmas = scenario
        .agents
        .iter()
        .find_map(|it| it.noise_sigmas)
        .unwrap_or(0.0);
    let risk = scenario.noise_risk()?.unwrap_or(0.0);
    let rows = vec![
        ("Bounds", format!("{sigmas} standard deviations")),
        (
            "Risk",
            format!(
                "at most {} in all {} steps together",
                rounded(risk, 3),
                scenario.steps
            ),
        ),
    ];
    Ok((scenario, json!({"sigmas": sigmas, "risk": risk}), rows))
}
