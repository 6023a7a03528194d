//! A figure of the plan from above.

mod body;
mod chart;
mod frame;
mod legend;
mod markup;
mod robot;
mod rollouts;
mod world;

use crate::geometry::Point;
pub use chart::headroom_svg;
use frame::Frame;
use markup::escaped;
use robot::Drawing;

use super::robots;
use crate::rollout::{Simulator, Trace};
use crate::{Error, Plan, Status};

/// The plan from above as an SVG figure, with axes in metres and a legend.
///
/// It is plain vector shapes and text, about one column of a paper wide. If no robot has a position, it
/// shows the states and inputs over time.
pub fn svg(plan: &Plan) -> Result<String, Error> {
    figure(plan, &[])
}

/// Like [`svg`], with `count` rollouts under random noise from `seed`, and where they fail.
pub fn svg_with_rollouts(plan: &Plan, count: usize, seed: u64) -> Result<String, Error> {
    figure(plan, &Simulator::new(plan)?.cloud(seed, count)?)
}

fn figure(plan: &Plan, traces: &[Trace]) -> Result<String, Error> {
    let scenario = &plan.scenario;
    let robots = robots(plan)?;
    let certificate = crate::certify(plan)?;
    let title = title(&scenario.name, certificate.status.max(plan.status));
    // The tubes of an unsafe plan may be of any size; they are cut off at the frame.
    let with_tubes = certificate.status != Status::Unsafe;
    let drawings: Vec<Drawing> = (robots.iter().enumerate())
        .filter(|(_, robot)| !robot.model.position.is_empty())
        .map(|(index, robot)| Drawing::new(robot, index, &certificate.outlines[index]))
        .collect();
    if drawings.is_empty() {
        return Ok(chart::over_time(&title, &robots, scenario.dt, with_tubes));
    }

    let discs = drawings.iter().flat_map(|it| it.extent(with_tubes));
    let frame = Frame::around(
        discs
            .chain(world::extent(scenario))
            .chain(rollouts::extent(traces, &drawings)),
    );

    let mut keys = legend::Keys::default();
    let mut scene = frame.grid();
    scene += &world::draw(scenario, &frame, &mut keys);
    scene.extend(drawings.iter().map(|it| it.lane(&frame)));
    scene += &robot::draw(&drawings, scenario.dt, &frame, &mut keys);
    scene += &rollouts::draw(traces, &drawings, &frame, &mut keys);
    if let Some(broken) = certificate.failure.and_then(|failure| failure.at) {
        scene += &alarm(frame.place(broken.position));
        keys.add(format!("fails at {:.1} s", broken.time), alarm([0.0; 2]));
    }

    let (legend, height) = keys.draw(&frame);
    let content = format!(
        "<clipPath id=\"plot\">{}</clipPath>\n<g clip-path=\"url(#plot)\">\n{scene}</g>\n{}{legend}",
        frame.rectangle(""),
        frame.axes(&title),
    );
    Ok(markup::document(
        [frame.figure_width(), height],
        &title,
        &content,
    ))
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

fn alarm(center: Point) -> String {
    let style = r##"stroke="#d00" stroke-width="1.5""##;
    markup::circle(center, 6.0, style) + &markup::circle(center, 1.0, style)
}
