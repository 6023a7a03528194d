//! A CommonRoad solution, for a plan of a scene that was imported from there.

use std::fmt::Write;

use super::{printable, robots};
use crate::geometry::{between, convex};
use crate::scenario::BodyPart;
use crate::{Error, Plan, Status};

/// The plan's nominal paths as a CommonRoad solution, for vehicle type 2 under the kinematic single-track model.
///
/// # Errors
///
/// If the plan is `unsafe`, or its scenario was not imported from CommonRoad.
pub fn commonroad(plan: &Plan) -> Result<String, Error> {
    let cure = "Import the scene from its CommonRoad file, and solve that.";
    let source = |key: &str| {
        plan.scenario.source.get(key).ok_or_else(|| {
            Error::new(
                format!("scenario.source.{key}"),
                "the scenario does not say which CommonRoad scene it is",
                cure,
            )
        })
    };
    let (scene, version) = (source("benchmark_id")?, source("commonroad_version")?);
    let first: u32 = source("first_step")
        .ok()
        .and_then(|it| it.parse().ok())
        .unwrap_or(0);
    if plan.status == Status::Unsafe {
        return Err(Error::new(
            "status",
            "an unsafe plan is no solution",
            "See the plan's failure for what would help.",
        ));
    }
    let robots = robots(plan)?;
    let each = |code: &str| match robots.len() {
        1 => code.to_owned(),
        count => format!("[{}]", vec![code; count].join(",")),
    };
    let id = attribute(&format!(
        "{}:{}:{scene}:{version}",
        each("KS2"),
        each("SM1")
    ));
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<CommonRoadSolution benchmark_id=\"{id}\">\n"
    );
    for (index, robot) in robots.iter().enumerate() {
        let columns: Option<Vec<_>> = ["x", "y", "heading", "speed", "steering"]
            .into_iter()
            .map(|name| robot.column(name))
            .collect();
        let (Some(columns), Some([BodyPart::Polygon { points, .. }])) =
            (columns, robot.agent.body.as_deref())
        else {
            return Err(Error::new(
                format!("scenario.agents[{index}]"),
                "the robot is not a car with a rectangle for its body",
                cure,
            ));
        };
        // CommonRoad places a car by its centre.
        let [low, high] = convex::bounds(points);
        let centre = between(low, high, 0.5)[0];
        let _ = writeln!(
            xml,
            "  <ksTrajectory planningProblem=\"{}\">",
            attribute(&robot.plan.name)
        );
        for (state, time) in robot.plan.states.iter().zip(u64::from(first)..) {
            let [x, y, heading, speed, steering] = [0, 1, 2, 3, 4].map(|k| state[columns[k]]);
            let (x, y) = (
                x + centre * libm::cos(heading),
                y + centre * libm::sin(heading),
            );
            let _ = writeln!(
                xml,
                "    <ksState><x>{x}</x><y>{y}</y><orientation>{heading}</orientation><velocity>{speed}</velocity>\
                 <steeringAngle>{steering}</steeringAngle><time>{time}</time></ksState>"
            );
        }
        xml += "  </ksTrajectory>\n";
    }
    Ok(xml + "</CommonRoadSolution>\n")
}

fn attribute(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;")
}
