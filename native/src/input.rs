//! Reading scenarios and plans from files, standard input, links and the examples.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use leeway::import::{self, Refusal};
use leeway::scenario::example;
use leeway::{Options, Plan, Scenario, limits, link};

use crate::error::{CommandError, Result};
use crate::lab::file::Lab;
use crate::output::is_dash;

/// Leaves the fields as they were written, so that warnings speak of the user's own numbers.
pub fn with_noise_times(mut scenario: Scenario, factor: Option<f64>) -> Scenario {
    if let Some(factor) = factor {
        scenario.noise_factor = Some(factor * scenario.noise_factor.unwrap_or(1.0));
    }
    scenario
}

/// The scenario that an argument stands for, with the options of a link or else the defaults.
pub fn scenario(argument: &Path) -> Result<(Scenario, Options)> {
    let word = argument.to_string_lossy();
    let is_file = argument.exists() && !argument.is_dir();
    let bytes = match example(&word) {
        _ if is_file => read(argument, limits::SCENARIO_BYTES)?,
        _ if link::is_link(&word) => return linked(&word),
        Ok(example) => example.text.into(),
        Err(unknown) if !argument.exists() && word.chars().all(is_in_names) && word != "-" => {
            return Err(CommandError::Input(format!(
                "there is no file or example named {word}. {}",
                unknown.cure
            )));
        }
        Err(_) => read(argument, limits::SCENARIO_BYTES)?,
    };
    let scenario = Scenario::read(&bytes).map_err(|error| located(argument, &bytes, &error))?;
    let options = str::from_utf8(&bytes)
        .ok()
        .filter(|text| link::is_link(text));
    let options = options.and_then(|text| link::decode(text).ok());
    Ok((scenario, options.map(|it| it.1).unwrap_or_default()))
}

fn is_in_names(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '-'
}

fn linked(text: &str) -> Result<(Scenario, Options)> {
    let (scenario, options) = link::decode(text)?;
    scenario.resolved()?;
    Ok((scenario, options))
}

pub fn plan(path: &Path) -> Result<Plan> {
    let bytes = read(path, limits::PLAN_BYTES)?;
    Plan::read(&bytes).map_err(|error| located(path, &bytes, &error))
}

/// A lab file, with its map read, and its folder for logs made relative to it.
pub fn lab(path: &Path) -> Result<Lab> {
    lab_and_text(path).map(|(lab, _)| lab)
}

pub fn lab_and_text(path: &Path) -> Result<(Lab, Vec<u8>)> {
    let bytes = read(path, Lab::MOST_BYTES)?;
    let mut lab = Lab::read(&bytes).map_err(|error| located(path, &bytes, &error))?;
    lab.logs = path.parent().unwrap_or(path).join(lab.logs);
    if let Some(map) = &lab.map {
        let floor = imported(
            &path.with_file_name(map),
            &import::Options::default(),
            |_| Ok(()),
        );
        lab.floor = floor
            .map_err(|error| error.after(&format!("{}: map: it cannot be used.", name(path))))?
            .into();
    }
    Ok((lab, bytes))
}

/// The content of a file, or of standard input for `-`, if it has at most `limit` bytes.
pub fn read(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut fill = || {
        let too_large = || io::Error::other(format!("it is over {} MiB", limit.div_ceil(1 << 20)));
        let source: Box<dyn Read> = match is_dash(path) {
            true => Box::new(io::stdin()),
            false => {
                let file = File::open(path)?;
                let length = usize::try_from(file.metadata()?.len()).ok();
                let length = length.filter(|&it| it <= limit).ok_or_else(too_large)?;
                bytes.try_reserve_exact(length)?;
                Box::new(file)
            }
        };
        match source.take(limit as u64 + 1).read_to_end(&mut bytes)? > limit {
            true => Err(too_large()),
            false => Ok(()),
        }
    };
    match fill() {
        Ok(()) => Ok(bytes),
        Err(error) => Err(CommandError::Input(format!(
            "cannot read {}: {error}",
            name(path)
        ))),
    }
}

fn name(path: &Path) -> String {
    match is_dash(path) {
        true => "standard input".into(),
        false => path.display().to_string(),
    }
}

/// The error with the file's name and, where it is known, the line at fault.
pub fn located(path: &Path, bytes: &[u8], error: &leeway::Error) -> CommandError {
    let excerpt = excerpt(bytes, error).unwrap_or_default();
    CommandError::Input(format!("{}: {error}{excerpt}", name(path)))
}

fn excerpt(bytes: &[u8], error: &leeway::Error) -> Option<String> {
    const WIDTH: usize = 100;
    let (number, column) = (error.line?, error.column?.saturating_sub(1) as usize);
    let text = str::from_utf8(bytes).ok().filter(|it| !it.contains('\0'))?;
    let mut lines = text.trim_start_matches('\u{feff}').lines();
    let line = lines.nth(number.checked_sub(1)? as usize)?;
    let skipped = column.saturating_sub(WIDTH * 2 / 3);
    let shown: String = line.chars().skip(skipped).take(WIDTH).collect();
    let (shown, indent) = (shown.replace('\t', " "), column - skipped);
    Some(format!(
        "\n{number:>6} | {shown}\n{:6} | {:indent$}^",
        "", ""
    ))
}

/// A map or another planner's problem, with the second file that it may name. `check` sees each path first.
pub fn imported(
    path: &Path,
    options: &import::Options,
    check: impl Fn(&Path) -> Result,
) -> Result<Scenario> {
    imported_in(path, None, options, check)
}

/// The same, in the OctoMap `world` if there is one.
pub fn imported_in(
    path: &Path,
    world: Option<&Path>,
    options: &import::Options,
    check: impl Fn(&Path) -> Result,
) -> Result<Scenario> {
    let load = |path: &Path| -> Result<Loaded> {
        check(path)?;
        Ok(Loaded {
            name: path.to_string_lossy().into_owned(),
            bytes: read(path, import::FILE_BYTES)?,
        })
    };
    let mut files = vec![load(path)?];
    files.extend(world.map(load).transpose()?);
    let mut imported = attempt(&files, options);
    if let Some(missing) = imported.as_ref().err().and_then(|it| it.missing.as_ref()) {
        files.push(load(&import::find(missing, path)?)?);
        imported = attempt(&files, options);
    }
    imported.map_err(|refusal| explained(refusal, &files))
}

struct Loaded {
    name: String,
    bytes: Vec<u8>,
}

fn attempt(files: &[Loaded], options: &import::Options) -> std::result::Result<Scenario, Refusal> {
    let files = files
        .iter()
        .map(|it| import::File::new(&it.name, &it.bytes));
    import::scenario(&files.collect::<Vec<_>>(), options)
}

fn explained(refusal: Refusal, files: &[Loaded]) -> CommandError {
    let mut error = *refusal.error;
    if let Some(flag) = error.field.strip_prefix("options.") {
        error.field = format!("--{flag}");
    }
    let file = files.iter().find(|it| it.name == refusal.file);
    located(
        Path::new(&refusal.file),
        file.map_or(&[], |it| &it.bytes),
        &error,
    )
}
