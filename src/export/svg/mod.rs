//! A figure of the plan.

mod body;
mod chart;
mod faces;
mod frame;
mod legend;
mod markup;
mod robot;
mod rollouts;
mod room;
mod space;
mod view;
mod world;

use crate::geometry::Point;
pub use chart::headroom_svg;
use frame::Frame;
use markup::escaped;
use robot::Drawing;
pub use view::View;

use super::{Robot, robots};
use crate::rollout::{Simulator, Trace};
use crate::{Certificate, Error, Plan, Scenario, Status};

/// The plan from above as an SVG figure, with axes in metres and a legend.
///
/// It is plain vector shapes and text, about one column of a paper wide. If no robot has a position, it
/// shows the states and inputs over time.
pub fn svg(plan: &Plan) -> Result<String, Error> {
    figure(plan, View::Top, &[])
}

/// Like [`svg`], with `count` rollouts under random noise from `seed`, and where they fail.
pub fn svg_with_rollouts(plan: &Plan, count: usize, seed: u64) -> Result<String, Error> {
    figure(plan, View::Top, &Simulator::new(plan)?.cloud(seed, count)?)
}

/// Like [`svg_with_rollouts`], as seen from any side. The `count` may be 0.
pub fn svg_from(plan: &Plan, view: View, count: usize, seed: u64) -> Result<String, Error> {
    match count {
        0 => figure(plan, view, &[]),
        _ => figure(plan, view, &Simulator::new(plan)?.cloud(seed, count)?),
    }
}

fn figure(plan: &Plan, view: View, traces: &[Trace]) -> Result<String, Error> {
    let scenario = &plan.scenario;
    let robots = robots(plan)?;
    let certificate = crate::certify(plan)?;
    let title = title(&scenario.name, certificate.status.max(plan.status));
    if robots.iter().all(|robot| robot.model.position.is_empty()) {
        let with_tubes = certificate.status != Status::Unsafe;
        return Ok(chart::over_time(&title, &robots, scenario.dt, with_tubes));
    }

    let mut keys = legend::Keys::default();
    let (frame, scene) = match view {
        View::Top => from_above(scenario, &robots, &certificate, traces, &mut keys),
        _ => space::draw(scenario, &robots, &certificate, (view, traces), &mut keys),
    };
    let framed = |names| {
        let plot = frame.rectangle("");
        format!(
            "<clipPath id=\"plot\">{plot}</clipPath>\n<g clip-path=\"url(#plot)\">\n{scene}</g>\n{}",
            frame.axes(names)
        )
    };
    let plot = match view {
        View::Top => framed(['x', 'y']),
        View::Side => framed(['x', 'z']),
        View::Front => framed(['y', 'z']),
        View::Oblique => scene,
    };
    let (legend, height) = keys.draw(&frame);
    let content = plot + &frame.title(&title) + &legend;
    Ok(markup::document(
        [frame.figure_width(), height],
        &title,
        &content,
    ))
}

fn from_above(
    scenario: &Scenario,
    robots: &[Robot],
    certificate: &Certificate,
    traces: &[Trace],
    keys: &mut legend::Keys,
) -> (Frame, String) {
    // The tubes of an unsafe plan may be of any size; they are cut off at the frame.
    let with_tubes = certificate.status != Status::Unsafe;
    let drawings: Vec<Drawing> = (robots.iter().enumerate())
        .filter(|(_, robot)| !robot.model.position.is_empty())
        .map(|(index, robot)| Drawing::new(robot, index, &certificate.outlines[index]))
        .collect();
    let discs = drawings.iter().flat_map(|it| it.extent(with_tubes));
    let frame = Frame::around(
        discs
            .chain(world::extent(scenario))
            .chain(rollouts::extent(traces, &drawings)),
    );

    let mut scene = frame.grid();
    scene += &world::draw(scenario, &frame, keys);
    scene.extend(drawings.iter().map(|it| it.lane(&frame)));
    scene += &robot::draw(&drawings, scenario.dt, &frame, keys);
    scene += &rollouts::draw(traces, &drawings, &frame, keys);
    scene += &alarm(certificate, |at, _| frame.place(at), keys);
    (frame, scene)
}

fn title(name: &str, status: Status) -> String {
    let status = match status {
        Status::Certified => "certified",
        Status::Linearized => "linearized, no proof",
        Status::Nominal => "nominal, noise ignored",
        Status::Unsafe => "unsafe",
    };
    match name.trim() {
        "" => format!("Plan ({status})"),
        name => format!("{} ({status})", escaped(name, 44)),
    }
}

/// Marks where the plan fails, if it does. `place` finds that in the figure, from its position and time.
fn alarm(
    certificate: &Certificate,
    place: impl Fn(Point, f64) -> Point,
    keys: &mut legend::Keys,
) -> String {
    let Some(broken) = certificate.failure.as_ref().and_then(|it| it.at.as_ref()) else {
        return String::new();
    };
    let style = r##"stroke="#d00" stroke-width="1.5""##;
    let mark = |center| markup::circle(center, 6.0, style) + &markup::circle(center, 1.0, style);
    keys.add(format!("fails at {:.1} s", broken.time), mark([0.0; 2]));
    mark(place(broken.position, broken.time))
}
