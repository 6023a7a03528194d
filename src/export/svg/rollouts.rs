//! Runs of the plan under random noise, and the places where they fail.

use super::frame::Frame;
use super::legend::Keys;
use super::markup;
use super::robot::Drawing;
use crate::geometry::Point;
use crate::rollout::Trace;

const THREAD: &str = r#"stroke-width="0.4" stroke-opacity="0.45""#;

pub fn extent(traces: &[Trace], robots: &[Drawing]) -> Vec<(Point, f64)> {
    let runs = traces
        .iter()
        .flat_map(|it| robots.iter().map(|robot| (robot, &it.agents[robot.index])));
    let points = runs.flat_map(|(robot, run)| robot.on_the_ground(&run.states));
    points.map(|point| (point, 0.0)).collect()
}

pub fn draw(traces: &[Trace], robots: &[Drawing], frame: &Frame, keys: &mut Keys) -> String {
    let paths = robots.iter().map(|robot| {
        let path = |trace: &Trace| {
            frame.place_all(&robot.on_the_ground(&trace.agents[robot.index].states))
        };
        (robot.color, traces.iter().map(path).collect())
    });
    threads(traces, paths, |at, _| frame.place(at), keys)
}

/// From each robot's colour and its `paths` in the figure. `place` finds a failure there, from its position and time.
pub fn threads<'a>(
    traces: &[Trace],
    paths: impl Iterator<Item = (&'a str, Vec<Vec<Point>>)>,
    place: impl Fn(Point, f64) -> Point,
    keys: &mut Keys,
) -> String {
    if traces.is_empty() {
        return String::new();
    }
    let mut shapes = String::new();
    for (color, paths) in paths {
        let threads: String = paths.into_iter().map(|it| markup::line(it, "")).collect();
        shapes += &markup::group(&format!(r#"stroke="{color}" {THREAD}"#), &threads);
    }
    let threads = [-2.5, 0.0, 2.5].map(|y| [[-7.0, y / 3.0], [7.0, y]]);
    let symbol = markup::polygons(threads, r##"stroke="#555" stroke-width="0.4""##);
    keys.add(format!("{} rollouts", traces.len()), symbol);

    let failures: Vec<_> = traces.iter().filter_map(|it| it.failure.as_ref()).collect();
    shapes.extend(failures.iter().map(|it| crash(place(it.position, it.time))));
    if !failures.is_empty() {
        keys.add(format!("failures: {}", failures.len()), crash([0.0; 2]));
    }
    shapes
}

fn crash(center: Point) -> String {
    markup::circle(
        center,
        2.2,
        r##"fill="#d00" stroke="#fff" stroke-width="0.5""##,
    )
}
