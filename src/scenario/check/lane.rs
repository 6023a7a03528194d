//! Checks of a robot's lane, and of the costs that read it.

use super::Robot;
use super::value::{Checked, list, not_negative, point, positive};
use crate::geometry::{difference, direction, distance, dot};
use crate::input::field;
use crate::scenario::{Lane, Scenario};
use crate::{Error, limits};

/// The cosine of the sharpest bend.
const SHARPEST: f64 = -0.87;

pub(super) fn lane(scenario: &Scenario, robot: &Robot) -> Checked {
    let (lane, cost) = (
        robot.agent.lane.as_ref(),
        robot.agent.cost.clone().unwrap_or_default(),
    );
    let speed = lane.and_then(|lane| lane.speed);
    for (key, weight, has, needs) in [
        (
            "lane_keeping",
            cost.lane_keeping,
            lane.is_some(),
            "a \"lane\"",
        ),
        ("progress", cost.progress, lane.is_some(), "a \"lane\""),
        (
            "lane_speed",
            cost.lane_speed,
            speed.is_some(),
            "a \"lane\" with a \"speed\"",
        ),
    ] {
        let path = field(&robot.path_of("cost", |agent| &agent.cost), key);
        not_negative(&path, weight.unwrap_or(0.0))?;
        if weight.is_some() && !has {
            return Err(Error::new(
                path,
                format!("this weight needs {needs}"),
                "Give the robot one, or remove the weight.",
            ));
        }
    }
    let Some(lane) = lane else { return Ok(()) };
    let path = robot.path_of("lane", |agent| &agent.lane);
    if robot.model.position.is_empty() {
        return Err(Error::new(
            path,
            "the robot has no position",
            "Remove the lane, or give its model a \"position\".",
        ));
    }
    not_negative(&field(&path, "speed"), speed.unwrap_or(0.0))?;
    points(&field(&path, "points"), lane)?;
    if let Some(laps) = lane.laps {
        positive(&field(&path, "laps"), laps)?;
        if !lane.closed {
            return Err(Error::new(
                field(&path, "laps"),
                "only a closed lane has laps",
                "Add \"closed\": true.",
            ));
        }
    }
    lane.width
        .iter()
        .try_for_each(|&width| walls(&field(&path, "width"), scenario, robot, (lane, width)))
}

fn points(path: &str, lane: &Lane) -> Checked {
    let mut points = lane.middle();
    list(path, &lane.points, limits::LANE_POINTS, |path, corner| {
        point(path, *corner)
    })?;
    if points.len() < 2 {
        return Err(Error::new(
            path,
            "the lane has fewer than two points",
            "Give its start and its end.",
        ));
    }
    if let Some(k) = points
        .windows(2)
        .position(|leg| distance(leg[0], leg[1]) < limits::SMALLEST)
    {
        return Err(Error::new(
            format!("{path}[{}]", (k + 1) % lane.points.len()),
            "this point repeats the one before",
            "Remove it.",
        ));
    }
    if lane.closed {
        points.push(points[1]);
    }
    let doubles_back = |bend: &[[f64; 2]]| {
        let [a, b] =
            [0, 1].map(|k| direction(difference(bend[k + 1], bend[k])).unwrap_or_default());
        dot(a, b) < SHARPEST
    };
    match points.windows(3).position(doubles_back) {
        Some(k) => Err(Error::new(
            format!("{path}[{}]", (k + 1) % lane.points.len()),
            "the lane turns by more than 150° here",
            "Round the bend with more points.",
        )),
        None => Ok(()),
    }
}

fn walls(path: &str, scenario: &Scenario, robot: &Robot, (lane, width): (&Lane, f64)) -> Checked {
    positive(path, width)?;
    if !(scenario.between_steps || scenario.continuous) {
        return Err(Error::new(
            path,
            "a robot could step over the walls",
            "Set \"between_steps\" to true, or remove the width.",
        ));
    }
    let midline = lane.midline();
    let start = [0, 1].map(|axis| robot.start(&robot.model.position[axis]));
    let offset = midline.frenet([start].into_iter())[0].values[1].abs();
    let radius = robot
        .agent
        .radius
        .filter(|_| robot.agent.body.is_none())
        .unwrap_or(0.0);
    match offset + radius <= 0.5 * width {
        true => Ok(()),
        false => Err(Error::new(
            path,
            "the robot does not start between the walls",
            "Move its start, or widen the lane.",
        )),
    }
}
