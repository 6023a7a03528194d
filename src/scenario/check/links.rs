//! Checks of what ties two robots together.

use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use super::Robot;
use super::value::{Checked, Names, list, positive};
use crate::expression::{parse, parse_inequality};
use crate::input::{field, quoted, unknown_name};
use crate::scenario::{Follow, LANE_NAMES, Payment, Scenario};
use crate::{Error, limits};

pub(in crate::scenario) fn links(scenario: &Scenario, robots: &[Robot]) -> Checked {
    let by_name: FxHashMap<_, _> = robots.iter().map(|it| (it.name(), it)).collect();
    let find = |path: &str, (key, name): (&str, &str)| {
        let known = robots.iter().map(Robot::name);
        let found = by_name.get(name).copied();
        found.ok_or_else(|| unknown_name(&field(path, key), "robot", name, known))
    };
    let pair = |path: &str, first: (&str, &str), second: (&str, &str)| {
        let pair = [find(path, first)?, find(path, second)?];
        if first.1 == second.1 {
            let message = format!("{} is linked to itself", quoted(first.1));
            return Err(Error::new(
                field(path, second.0),
                message,
                "Name another robot.",
            ));
        }
        Ok(pair)
    };
    list("follow", &scenario.follow, limits::LINKS, |path, link| {
        let both = pair(path, ("follower", &link.follower), ("leader", &link.leader))?;
        if let Some(robot) = both.iter().find(|it| it.model.position.is_empty()) {
            let message = format!("{} has no position", quoted(robot.name()));
            return Err(Error::new(
                path,
                message,
                "Tie the two by a pair constraint.",
            ));
        }
        follow(path, link, both[0])
    })?;
    list(
        "interactions",
        &scenario.interactions,
        limits::LINKS,
        |path, it| {
            let both = pair(path, ("a", &it.a), ("b", &it.b))?;
            let payments = [("a_pays", &it.a_pays), ("b_pays", &it.b_pays)];
            payments.iter().try_for_each(|(key, pays)| {
                pays.iter()
                    .try_for_each(|it| payment(&field(path, key), it, both))
            })
        },
    )?;
    list(
        "pair_constraints",
        &scenario.pair_constraints,
        limits::LINKS,
        |path, link| {
            let [a, b] = pair(path, ("a", &link.a), ("b", &link.b))?;
            let mut names = Vec::new();
            for (side, model) in [("a", a.model), ("b", b.model)] {
                let variables = model.states.iter().chain(&model.inputs);
                names.extend(variables.map(|name| format!("{side}.{name}")));
            }
            let parsed = parse_inequality(&link.constraint);
            Names::scope(&names)
                .expression(&field(path, "constraint"), parsed)
                .map(drop)
        },
    )
}

fn payment(path: &str, payment: &Payment, both: [&Robot; 2]) -> Checked {
    for (key, text) in [("running", &payment.running), ("final", &payment.last)] {
        let mut names = Vec::new();
        for (side, robot) in ["a", "b"].into_iter().zip(both) {
            let inputs = robot.model.inputs.iter().filter(|_| key == "running");
            let lane = LANE_NAMES
                .into_iter()
                .filter(|_| robot.agent.lane.is_some());
            let known = robot
                .model
                .states
                .iter()
                .chain(inputs)
                .map(String::as_str)
                .chain(lane);
            names.extend(known.map(|name| format!("{side}.{name}")));
        }
        if let Some(text) = text {
            Names::scope(&names).expression(&field(path, key), parse(text))?;
        }
    }
    Ok(())
}

fn follow(path: &str, link: &Follow, follower: &Robot) -> Checked {
    if let Some(distance) = link.max_distance {
        positive(&field(path, "max_distance"), distance)?;
    }
    let Some(angle) = link.half_angle else {
        return Ok(());
    };
    let path = field(path, "half_angle");
    // π written to a few decimals may be rounded up.
    if !(angle > 0.0 && angle <= PI + 1e-5) {
        return Err(Error::new(
            path,
            format!("{angle} rad is not above 0 and at most π"),
            "Angles are in radians; write degrees as \"45 deg\".",
        ));
    }
    if follower.model.heading.is_none() {
        return Err(Error::new(
            path,
            format!(
                "the follower {} has no heading to look along",
                quoted(follower.name())
            ),
            "Remove the angle, or give the follower a model with a heading.",
        ));
    }
    Ok(())
}
