//! Every constraint of a scenario but the clearances between pairs, as a list of rules.

use std::ops::Range;
use std::sync::Arc;

use super::body::Body;
use super::closed_loop::ClosedLoop;
use super::rule::{Rule, Test};
use super::shape::Pillar;
use super::typed::Typed;
use crate::expression::parse_inequality;
use crate::problem::{Problem, Robot};
use crate::scenario::{Bounds, Named, Waypoint};
use crate::{Error, Scenario};

/// The rules of a resolved scenario, which `problem` was compiled from.
pub(super) fn rules(
    scenario: &Scenario,
    problem: &Problem,
    loops: &[ClosedLoop],
    bodies: &[Arc<Body>],
) -> Result<Vec<Rule>, Error> {
    let mut rules: Vec<Rule> = (problem.robots.iter())
        .flat_map(|robot| {
            limits(scenario, robot)
                .into_iter()
                .chain(goal(scenario, robot))
                .chain(places(scenario, robot))
        })
        .collect();
    rules.extend(
        (0..loops.len())
            .filter(|&robot| loops[robot].stops())
            .map(|robot| Rule {
                test: Test::Stands,
                robots: [robot; 2],
                steps: scenario.steps..scenario.steps + 1,
            }),
    );
    let mut add = |test, robots| {
        let steps = 0..scenario.steps + 1;
        rules.push(Rule {
            test,
            robots,
            steps,
        });
    };
    for a in 0..problem.robots.len() {
        add(Test::Defined, [a, a]);
        let body = scenario.agents[a].body.is_some().then(|| bodies[a].clone());
        if let (Some(arena), Some(body)) = (&scenario.arena, body.clone()) {
            add(
                Test::Edge {
                    ranges: [arena.x, arena.y],
                    body,
                },
                [a, a],
            );
        }
        for index in (0..scenario.movers.len()).filter(|_| problem.robots[a].system.has_body()) {
            let (plant, body) = (loops[a].plant.clone(), body.clone());
            add(Test::Mover { index, plant, body }, [a, a]);
        }
        for index in 0..loops[a].plant.constraints.len() {
            let plant = loops[a].plant.clone();
            add(Test::Own { index, plant }, [a, a]);
        }
    }
    for link in &problem.links {
        let range = link.max_distance.map(|most| Test::Proximity { most });
        let sight = link.half_angle.map(|half_angle| Test::Sight { half_angle });
        for test in range.into_iter().chain(sight) {
            add(test, [link.follower, link.leader]);
        }
    }
    for (pair, written) in (problem.pair_inequalities.iter()).zip(&scenario.pair_constraints) {
        let names = |(side, robot): (&'static str, usize)| {
            let names = problem.robots[robot].system.names.iter();
            names.map(move |name| format!("{side}.{name}"))
        };
        let sides = ["a", "b"].into_iter().zip(pair.robots);
        let names: Vec<_> = sides.flat_map(names).chain(["t".to_owned()]).collect();
        let text = written.constraint.clone();
        let excess = Typed::new(&parse_inequality(&text)?, &names).into();
        add(Test::Pair { text, excess }, pair.robots);
    }
    Ok(rules)
}

fn limits(scenario: &Scenario, robot: &Robot) -> Vec<Rule> {
    let (agent, system) = (&scenario.agents[robot.index], &robot.system);
    let mut rules = Vec::new();
    let mut add = |component: usize, bounds: Bounds, during: &Range<usize>, wall: bool| {
        let end = during
            .end
            .min(scenario.steps + usize::from(component < system.n));
        for (side, bound) in [-1.0, 1.0].into_iter().zip(bounds) {
            rules.extend(bound.map(|bound| Rule {
                test: Test::Limit {
                    component,
                    side,
                    bound,
                    wall,
                },
                robots: [robot.index; 2],
                steps: during.start..end,
            }));
        }
    };
    let always = 0..scenario.steps + 1;
    if let (Some(arena), None) = (&scenario.arena, &agent.body) {
        for (&axis, [low, high]) in system
            .position
            .iter()
            .zip([arena.x, arena.y].into_iter().chain(arena.z))
        {
            add(
                axis,
                [Some(low + robot.radius), Some(high - robot.radius)],
                &always,
                true,
            );
        }
    }
    let mut add_named = |limits: &Named<Bounds>, during: [Range<usize>; 2]| {
        for (component, name) in system.names.iter().enumerate() {
            add(
                component,
                limits.get(name).copied().unwrap_or_default(),
                &during[usize::from(scenario.continuous && component < system.n)],
                false,
            );
        }
    };
    // Times are compared with a little slack, since 3 × 0.1 is not 0.3.
    let steps_before = |time: f64, slack: f64| {
        let earlier = |step: &usize| (*step as f64 + slack) * scenario.dt < time;
        always.clone().take_while(earlier).count()
    };
    for timed in agent.timed_limits.iter().flatten() {
        // The second span has every step whose arc the limit reaches into.
        let span = |slack: f64| {
            steps_before(timed.from.unwrap_or(0.0), slack)
                ..steps_before(timed.until.unwrap_or(f64::MAX), -slack)
        };
        add_named(&timed.limits, [1e-6, 1.0 - 1e-6].map(span));
    }
    if let Some(limits) = &agent.limits {
        add_named(limits, [always.clone(), always]);
    }
    rules
}

fn goal(scenario: &Scenario, robot: &Robot) -> Vec<Rule> {
    let (agent, system) = (&scenario.agents[robot.index], &robot.system);
    let rule = |(name, &tolerance): (&String, &f64)| {
        let component = system.names.iter().position(|it| it == name)?;
        let wraps = system.heading == Some(component);
        let height =
            Some(robot.start[component]).filter(|_| system.position.get(2) == Some(&component));
        let aim = agent
            .goal
            .as_ref()?
            .get(name)
            .copied()
            .or(height)
            .or((!wraps).then_some(0.0))?;
        Some(Rule {
            test: Test::Goal {
                component,
                aim,
                tolerance,
                wraps,
            },
            robots: [robot.index; 2],
            steps: scenario.steps..scenario.steps + 1,
        })
    };
    agent
        .goal_tolerance
        .iter()
        .flatten()
        .filter_map(rule)
        .collect()
}

/// Its waypoints with `within`, and its goal region.
fn places(scenario: &Scenario, robot: &Robot) -> Vec<Rule> {
    let (agent, system) = (&scenario.agents[robot.index], &robot.system);
    let waypoint = |(index, waypoint): (usize, &Waypoint)| {
        let named = |&k: &usize| Some((k, *waypoint.state.get(&system.names[k])?));
        let centre = system.position.iter().filter_map(named).collect();
        Some((
            Test::Waypoint {
                index,
                centre,
                reach: waypoint.within?,
            },
            robot.waypoints[index].step,
        ))
    };
    let region = agent.final_region().map(|(region, point)| {
        (
            Test::Region {
                shapes: region.shapes().iter().map(Pillar::new).collect(),
                point: point.into(),
            },
            scenario.steps,
        )
    });
    let tests = agent
        .waypoints
        .iter()
        .flatten()
        .enumerate()
        .filter_map(waypoint)
        .chain(region);
    tests
        .map(|(test, step)| Rule {
            test,
            robots: [robot.index; 2],
            steps: step..step + 1,
        })
        .collect()
}
