//! A figure of the plan from above.

mod body;
mod frame;
mod legend;
mod markup;
mod robot;
mod rollouts;
mod world;

use frame::Frame;
use markup::{Point, escaped};
use robot::Drawing;

use super::robots;
use crate::rollout::{Simulator, Trace};
use crate::{Error, Plan, Status};

/// The plan from above as an SVG figure, with axes in metres and a legend.
///
/// It is plain vector shapes and text, about one column of a paper wide.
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
    let drawings: Vec<Drawing> = (robots.iter().enumerate())
        .map(|(index, robot)| Drawing::new(robot, index, &certificate.outlines[index]))
        .collect();

    // The tubes of an unsafe plan may be of any size; they are cut off at the frame.
    let with_tubes = certificate.status != Status::Unsafe;
    let discs = drawings.iter().flat_map(|it| it.extent(with_tubes));
    let frame = Frame::around(
        discs
            .chain(world::extent(scenario))
            .chain(rollouts::extent(traces, &drawings)),
    );

    let mut keys = legend::Keys::default();
    let mut scene = frame.grid();
    scene += &world::draw(scenario, &frame, &mut keys);
    scene += &robot::draw(&drawings, scenario.dt, &frame, &mut keys);
    scene += &rollouts::draw(traces, &drawings, &frame, &mut keys);
    if let Some(broken) = certificate.failure.and_then(|failure| failure.at) {
        scene += &alarm(frame.place(broken.position));
        keys.add(format!("fails at {:.1} s", broken.time), alarm([0.0; 2]));
    }

    let title = title(&scenario.name, certificate.status.max(plan.status));
    let (legend, height) = keys.draw(&frame);
    let width = frame.figure_width();
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="11" fill="none" stroke-linecap="round" stroke-linejoin="round">
<title>{title}</title>
<rect width="{width:.0}" height="{height:.0}" fill="#fff"/>
<clipPath id="plot">{}</clipPath>
<g clip-path="url(#plot)">
{scene}</g>
{}{legend}</svg>
"##,
        frame.rectangle(""),
        frame.axes(&title),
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
