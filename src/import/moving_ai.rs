//! MovingAI's grid maps, and its lists of starts and goals. A cell is 1 m, and row 0 is north.

use serde_json::{Value, json};

use super::cover::Cells;
use super::grid::{self, Grid};
use super::source::Source;
use super::{Options, Refusal, task};
use crate::Error;
use crate::input::{decode_text, quoted};

const STEP: f64 = 0.5;
const GOAL_TOLERANCE: f64 = 0.2;

pub(super) fn read_map(bytes: &[u8]) -> Result<Value, Error> {
    grid(bytes)?.scenario(Some(0.0))
}

pub(super) fn read_tasks(source: &Source, options: &Options) -> Result<Value, Refusal> {
    let refusal = |error| source.file.refusal(error);
    let text = decode_text(source.file.bytes).map_err(refusal)?;
    let rows = || lines(&text).skip(1);
    let count = options.robot_count(rows().count()).map_err(refusal)?;
    let trips: Result<Vec<Trip>, Error> = rows().take(count).map(Trip::read).collect();
    let trips = trips.map_err(refusal)?;
    let Some(first) = trips.first() else {
        let error = Error::new("", "the file lists no robots", "Import its map alone.");
        return Err(refusal(error));
    };
    let file = source.companion(first.map)?;
    let grid = grid(file.bytes).map_err(|error| file.refusal(error))?;
    let robots = trips.iter().map(|trip| trip.robot(first.map, &grid.cells));
    let robots = robots.collect::<Result<_, _>>().map_err(refusal)?;
    let mut scenario = grid.scenario(Some(0.0)).map_err(|it| file.refusal(it))?;
    let disc = json!({
        "model": "dubins",
        "radius": 0.3,
        "limits": {"speed": [-1, 1], "turn_rate": [-2, 2]},
        "noise": 0.002,
        "goal_tolerance": {"x": GOAL_TOLERANCE, "y": GOAL_TOLERANCE},
    });
    task::add_robots(&mut scenario, STEP, json!({"disc": disc}), robots);
    Ok(scenario)
}

/// A line's number, from 1, and its text.
type Line<'a> = (u32, &'a str);

/// The lines that are neither blank nor comments.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    let numbered = (1..).zip(text.split(end).map(str::trim));
    numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn at(line: u32, message: impl Into<String>, cure: &str) -> Error {
    let mut error = Error::new("", message, cure);
    error.line = Some(line);
    error
}

fn grid(bytes: &[u8]) -> Result<Grid, Error> {
    const HEADER: &str =
        "Begin with the lines \"type octile\", \"height H\", \"width W\" and \"map\".";
    let text = decode_text(bytes)?;
    let mut lines = lines(&text);
    let (mut width, mut height) = (None, None);
    for (number, line) in lines.by_ref() {
        let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match (&*key.to_lowercase(), value.trim().parse::<usize>()) {
            ("type", _) => {}
            ("width", Ok(cells)) => width = Some(cells),
            ("height", Ok(cells)) => height = Some(cells),
            ("map", _) => break,
            _ => return Err(at(number, format!("{} is no header", quoted(line)), HEADER)),
        }
    }
    let no_size = || Error::new("", "the map's width or height is missing", HEADER);
    let (width, height) = width.zip(height).ok_or_else(no_size)?;
    grid::check_size(width, height)?;
    let rows = lines.map(|line| row(line, width));
    let rows: Vec<Vec<bool>> = rows.take(height + 1).collect::<Result<_, _>>()?;
    if rows.len() != height {
        let more = if rows.len() > height { "more" } else { "fewer" };
        let message = format!("the map has {more} rows than its height, {height}");
        return Err(Error::new(
            "",
            message,
            "Correct the height, or copy the file again.",
        ));
    }
    Ok(Grid {
        cells: Cells::new(width, rows.into_iter().rev().flatten().collect()),
        cell_size: 1.0,
        origin: [0.0; 3],
    })
}

/// For each cell of a row, whether it is blocked.
fn row((number, line): Line, width: usize) -> Result<Vec<bool>, Error> {
    let length = line.chars().count();
    if length != width {
        let message = format!("this row has {length} cells, but the width is {width}");
        return Err(at(number, message, "Make every row as long as the width."));
    }
    let cell = |mark: char| match mark.to_ascii_uppercase() {
        '.' | 'G' | 'S' => Ok(false),
        '@' | 'O' | 'T' | 'W' => Ok(true),
        _ => Err(at(
            number,
            format!("{} is no kind of cell", quoted(&mark.to_string())),
            "Write . G or S for free ground, and @ O T or W for blocked.",
        )),
    };
    line.chars().map(cell).collect()
}

/// One row of a `.scen` file.
struct Trip<'a> {
    line: u32,
    map: &'a str,
    size: [usize; 2],
    /// The start and the goal, as column and row.
    ends: [[usize; 2]; 2],
}

impl<'a> Trip<'a> {
    fn read((line, text): Line<'a>) -> Result<Self, Error> {
        // From the right, since a map's name may have spaces in it.
        let mut rest = text;
        let mut last_word = || {
            let word;
            (rest, word) = rest.trim_end().rsplit_once(char::is_whitespace)?;
            Some(word)
        };
        let mut read = || {
            last_word()?;
            let mut pair = || {
                let second = last_word()?.parse().ok()?;
                Some([last_word()?.parse().ok()?, second])
            };
            Some([pair()?, pair()?, pair()?])
        };
        let numbers = read();
        match numbers.zip(rest.trim_end().split_once(char::is_whitespace)) {
            Some(([goal, start, size], (_, map))) => Ok(Self {
                line,
                map: map.trim().trim_matches('"'),
                size,
                ends: [start, goal],
            }),
            None => Err(at(
                line,
                "this row does not have the nine columns of a robot",
                "Write bucket, map, width, height, start x and y, goal x and y, and length, with tabs between.",
            )),
        }
    }

    fn robot(&self, map: &str, cells: &Cells) -> Result<Value, Error> {
        let [width, height] = cells.size();
        if self.map != map {
            let message = format!("this robot is on another map, {}", quoted(self.map));
            return Err(at(self.line, message, "Keep the rows of one map."));
        }
        const MATCH: &str = "Check that the two files belong together.";
        if self.size != [width, height] {
            let [w, h] = self.size;
            let message =
                format!("this row is for {w} × {h} cells, but the map has {width} × {height}");
            return Err(at(self.line, message, MATCH));
        }
        let place = |what: &str, [column, row]: [usize; 2]| {
            let fault = if column >= width || row >= height {
                "off the map"
            } else if cells.is_blocked([column, height - 1 - row]) {
                "blocked"
            } else {
                return Ok(json!({"x": column as f64 + 0.5, "y": (height - row) as f64 - 0.5}));
            };
            let message = format!("the {what}, column {column} of row {row}, is {fault}");
            Err(at(self.line, message, MATCH))
        };
        let (start, goal) = (place("start", self.ends[0])?, place("goal", self.ends[1])?);
        Ok(json!({"type": "disc", "start": start, "goal": goal}))
    }
}
