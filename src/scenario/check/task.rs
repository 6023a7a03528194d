//! Checks of a robot's waypoints, regions and time of arrival.

use super::Robot;
use super::value::{Checked, Names, later_than, list, not_negative, number, point, positive};
use crate::input::field;
use crate::scenario::{Obstacle, Region, Scenario, Waypoint};
use crate::{Error, limits};

pub(super) fn task(scenario: &Scenario, robot: &Robot) -> Checked {
    let agent = &robot.agent;
    if let Some(given) = &agent.waypoints {
        waypoints(
            &robot.path_of("waypoints", |it| &it.waypoints),
            given,
            scenario,
            robot,
        )?;
    }
    if let Some(given) = &agent.goal_region {
        region(
            &robot.path_of("goal_region", |it| &it.goal_region),
            given,
            robot,
        )?;
    }
    if let Some(goal) = &agent.body_goal {
        let path = robot.path_of("body_goal", |it| &it.body_goal);
        if agent.goal_region.is_some() {
            return Err(Error::new(
                path,
                "the robot has a \"goal_region\" too",
                "Remove one of the two.",
            ));
        }
        if robot.model.heading.is_none() {
            return Err(Error::new(
                path,
                "the robot has no heading to place that point by",
                "Use \"goal_region\".",
            ));
        }
        point(&field(&path, "point"), goal.point)?;
        region(&field(&path, "region"), &goal.region, robot)?;
    }
    agent.goal_time.map_or(Ok(()), |span| {
        goal_time(
            &robot.path_of("goal_time", |it| &it.goal_time),
            span,
            scenario,
        )
    })
}

fn waypoints(path: &str, waypoints: &[Waypoint], scenario: &Scenario, robot: &Robot) -> Checked {
    let (states, mut before) = (Names::new("state", &robot.model.states), f64::NEG_INFINITY);
    list(path, waypoints, limits::LIST, |path, waypoint| {
        if let Some(time) = waypoint.due() {
            let path = field(path, "time");
            not_negative(&path, time)?;
            if (time / scenario.dt).round() > scenario.last_step() as f64 {
                return Err(Error::new(
                    path,
                    format!("{time} s is after the last step"),
                    "Make it earlier, or raise \"steps\".",
                ));
            }
            later_than(&path, time, before)?;
            before = time;
        }
        states.map(&field(path, "state"), &waypoint.state, |path, &value| {
            number(path, value)
        })?;
        let Some(within) = waypoint.within else {
            return Ok(());
        };
        if !robot
            .model
            .position
            .iter()
            .any(|name| waypoint.state.contains_key(name))
        {
            return Err(Error::new(
                field(path, "within"),
                "the waypoint names no position",
                "Give one in its \"state\", or remove this.",
            ));
        }
        positive(&field(path, "within"), within)
    })
}

fn region(path: &str, region: &Region, robot: &Robot) -> Checked {
    if robot.model.position.is_empty() {
        return Err(Error::new(
            path,
            "the robot has no position",
            "Remove this, or give its model a \"position\".",
        ));
    }
    let shape = |path: &str, shape: &Obstacle| {
        super::world::obstacle(path, shape)?;
        if shape.has_height() {
            return Err(Error::new(
                path,
                "a region is a part of the floor, with no height",
                "Give a circle or a polygon with no \"z\". Set a flyer's height in \"goal\" and \"goal_tolerance\".",
            ));
        }
        if let Obstacle::Circle { radius, .. } = shape {
            positive(&field(path, "radius"), *radius)?;
        }
        match shape.is_fixed() {
            true => Ok(()),
            false => Err(Error::new(
                path,
                "a region cannot move, appear or leave",
                "Remove its \"path\", \"from\" and \"until\".",
            )),
        }
    };
    match region {
        Region::One(only) => shape(path, only),
        Region::Any(shapes) if shapes.is_empty() => Err(Error::new(
            path,
            "the list is empty",
            "Give a circle or a polygon, or remove this.",
        )),
        Region::Any(shapes) => list(path, shapes, limits::REGION_SHAPES, shape),
    }
}

fn goal_time(path: &str, [from, until]: [f64; 2], scenario: &Scenario) -> Checked {
    not_negative(path, from).and(not_negative(path, until))?;
    let [first, last] = scenario.steps_within([from, until]);
    if first > last.min(limits::STEPS) {
        let cure = format!(
            "Steps are {} s apart, and there are at most {}: change the span.",
            scenario.dt,
            limits::STEPS
        );
        return Err(Error::new(
            path,
            format!("no step lies from {from} s until {until} s"),
            cure,
        ));
    }
    let others = scenario.agents.iter().filter_map(|it| {
        it.goal_time
            .or(scenario.types.get(it.kind.as_ref()?)?.goal_time)
    });
    if others
        .map(|span| scenario.steps_within(span))
        .any(|[early, late]| late < first || last < early)
    {
        return Err(Error::new(
            path,
            "this has no step in common with another robot's",
            "All robots end together: let their spans overlap.",
        ));
    }
    match scenario.horizon.is_some() || (first..=last).contains(&scenario.steps) {
        true => Ok(()),
        false => Err(Error::new(
            path,
            "the plan does not end in this span",
            "Change \"steps\", or set \"horizon\" to \"auto\".",
        )),
    }
}
