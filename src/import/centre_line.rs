//! A race track as rows of x, y, and the widths to the right and to the left, with F1TENTH cars on it.

use serde_json::{Value, json};

use super::Options;
use super::shapes::tidy;
use crate::geometry::{Point, bearing, difference, direction, distance, rightward, shifted};
use crate::input::{check_size, decode_text};
use crate::scenario::Midline;
use crate::{Error, limits};

const MOST_BYTES: usize = 4 << 20;
/// In metres: from one car of the grid to the next, and the width of a car.
const GRID_PITCH: f64 = 1.0;
const CAR_WIDTH: f64 = 0.31;

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split([',', ';', '\t'])
        .map(str::trim)
        .filter(|it| !it.is_empty())
}

fn numbers(line: &str) -> Option<[f64; 4]> {
    let number = |cell: &str| cell.parse().ok().filter(|it: &f64| it.abs() <= 1e9);
    cells(line)
        .take(5)
        .map(number)
        .collect::<Option<Vec<_>>>()?
        .try_into()
        .ok()
}

pub(super) fn is_row(line: &str) -> bool {
    numbers(line).is_some()
}

fn rows(text: &str) -> Result<Vec<[f64; 4]>, Error> {
    let mut rows = Vec::<[f64; 4]>::new();
    let lines = text
        .lines()
        .map(|it| it.split('#').next().unwrap_or_default())
        .enumerate();
    for (count, (index, line)) in lines.filter(|it| cells(it.1).next().is_some()).enumerate() {
        match numbers(line).filter(|row| row[2] + row[3] > 0.0) {
            Some(row) => rows.push(row),
            // A title.
            None if count == 0 && !is_row(line) => {}
            None => {
                let cure = "Give x, y, and the width to the right and to the left, in metres.";
                return Err(Error {
                    line: Some(index as u32 + 1),
                    ..Error::new("", "this row is not four numbers, or has no width", cure)
                });
            }
        }
    }
    let is_repeat = |a: &[f64; 4], b: &[f64; 4]| distance([a[0], a[1]], [b[0], b[1]]) < 1e-3;
    rows.dedup_by(|a, b| is_repeat(a, b));
    if matches!(&rows[..], [first, .., last] if is_repeat(first, last)) {
        rows.pop();
    }
    match rows.len() {
        ..3 => Err(Error::new(
            "",
            "the track has fewer than three points",
            "Check that it is the right file.",
        )),
        count => Ok(rows
            .into_iter()
            .step_by(count.div_ceil(limits::LANE_POINTS))
            .collect()),
    }
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Value, Error> {
    check_size("track", bytes.len(), MOST_BYTES)?;
    let rows = rows(&decode_text(bytes)?)?;
    let place = |k: usize| [0, 1].map(|axis| rows[k % rows.len()][axis]);
    let middle = |k: usize| -> Point {
        let along =
            direction(difference(place(k + 1), place(k + rows.len() - 1))).unwrap_or_default();
        shifted(place(k), 0.5 * (rows[k][2] - rows[k][3]), rightward(along)).map(tidy)
    };
    let points: Vec<_> = (0..rows.len()).map(middle).collect();
    let width = tidy(
        rows.iter()
            .map(|row| row[2] + row[3])
            .fold(f64::MAX, f64::min),
    );
    let midline = Midline::new([&points[..], &points[..1]].concat(), true);
    let count = options.robots.unwrap_or(1);
    let most = ((midline.length() / GRID_PITCH) as usize).clamp(1, limits::ROBOTS);
    if count > most {
        return Err(Error::new(
            "options.robots",
            format!("{count} cars do not fit on the track"),
            format!("Take at most {most}."),
        ));
    }
    let car = |k: usize| {
        let (progress, side) = (
            -(k as f64) * GRID_PITCH,
            if k.is_multiple_of(2) { 1.0 } else { -1.0 },
        );
        let offset = if count > 1 && width > 4.0 * CAR_WIDTH {
            side * CAR_WIDTH
        } else {
            0.0
        };
        let heading = bearing(difference(
            midline.place(progress + 1e-3, 0.0),
            midline.place(progress, 0.0),
        ));
        let [x, y] = midline.place(progress, offset).map(tidy);
        json!({"name": format!("car{}", k + 1), "type": "f1tenth", "start": {"x": x, "y": y, "heading": tidy(heading)}})
    };
    Ok(json!({
        "dt": 0.1,
        "types": {"f1tenth": {
            "model": "car",
            "params": {"wheelbase": 0.33},
            "body": [{"shape": "polygon", "points": [[-0.125, -0.155], [0.455, -0.155], [0.455, 0.155], [-0.125, 0.155]]}],
            "limits": {"speed": [-1, 7], "steering": [-0.4189, 0.4189], "accel": [-5.13, 5.13], "steering_rate": [-3.2, 3.2]},
            "constraints": ["accel^2 + (speed^2 * tan(steering) / wheelbase)^2 <= 5.13^2"],
            "noise": 0.0005,
            "cost": {"progress": 1, "effort": 0.001},
            "lane": {"points": points, "width": width, "closed": true, "laps": options.laps.unwrap_or(1.0)},
        }},
        "agents": (0..count).map(car).collect::<Value>(),
    }))
}
