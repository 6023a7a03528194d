//! Importing other tools' maps and problems.

mod commonroad;
mod damage;
mod db_cbs;
mod images;
mod moving_ai;
mod outlines;
mod ros;
mod space;
mod vehicles;
mod voxels;

use leeway::Scenario;
use leeway::import::{self, File, Options, Refusal};
use leeway::scenario::Obstacle;

type Point = [f64; 2];

fn import_with(files: &[(&str, &[u8])], set: impl Fn(&mut Options)) -> Result<Scenario, Refusal> {
    let files: Vec<File> = files.iter().map(|it| File::new(it.0, it.1)).collect();
    let mut options = Options::default();
    set(&mut options);
    import::scenario(&files, &options)
}

fn import(files: &[(&str, &[u8])]) -> Result<Scenario, Refusal> {
    import_with(files, |_| ())
}

fn edges(obstacle: &Obstacle) -> impl Iterator<Item = (Point, Point)> {
    let Obstacle::Polygon { points, .. } = obstacle else {
        panic!("imported obstacles are polygons");
    };
    (points.iter().copied()).zip(points.iter().copied().cycle().skip(1))
}

/// Whether a point is in an obstacle, by counting the edges east of it.
fn is_covered(scenario: &Scenario, [x, y]: Point) -> bool {
    let crosses = |&(a, b): &(Point, Point)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1])
    };
    (scenario.obstacles.iter()).any(|it| edges(it).filter(crosses).count() % 2 == 1)
}

/// The arena in cells of 1 m, north row first, with # for those whose centre is covered.
fn picture(scenario: &Scenario) -> String {
    let arena = scenario.arena.as_ref().unwrap();
    let centres =
        |[low, high]: Point| (0..(high - low) as usize).map(move |i| low + i as f64 + 0.5);
    let mark = |x, y| {
        if is_covered(scenario, [x, y]) {
            '#'
        } else {
            '.'
        }
    };
    let rows = centres(arena.y).rev();
    let rows = rows.map(|y| centres(arena.x).map(|x| mark(x, y)).collect());
    rows.collect::<Vec<String>>().join("/")
}

#[track_caller]
fn assert_refused(result: Result<Scenario, Refusal>, words: &str) {
    let refusal = result.expect_err(words).to_string();
    assert!(refusal.contains(words), "no {words:?} in: {refusal}");
}

/// `text` with the first `old` replaced.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> Vec<u8> {
    assert!(text.contains(old), "the sample has no {old}");
    text.replacen(old, new, 1).into()
}

/// A text as editors on other systems save it.
fn saved_elsewhere(text: &str) -> [Vec<u8>; 3] {
    let windows = format!("\u{feff}{}\r\n", text.replace('\n', " \r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    [windows.into(), utf16, text.replace('\n', "\r").into()]
}
