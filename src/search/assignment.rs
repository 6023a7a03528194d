//! Which robot takes which goal, where those of one type may exchange them. The least sum of squared distances
//! keeps their ways from crossing head on (Turpin, Michael and Kumar, 2014).

use pathfinding::prelude::{Matrix, kuhn_munkres_min};

use super::gait::Gait;
use super::itinerary::last_waypoint;
use super::layout::ends;
use super::profile::Profile;
use super::roadmap::Roadmap;
use crate::geometry::distance;
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::CAUTIONS;
use crate::{Scenario, parallel};

/// The longest distance as a whole number; its squares leave room for their sum.
const RESOLUTION: f64 = 1e6;

/// The problem with its goals assigned. The scenario as it was `written` tells the types; robots with none are of
/// one type if they have the same model and body.
pub(crate) fn assign_goals(problem: Problem, written: &Scenario) -> Problem {
    if !problem.scenario.assign_goals {
        return problem;
    }
    let agents = &problem.scenario.agents;
    let kind = |k: usize| {
        (
            &written.agents[k].kind,
            &agents[k].model,
            agents[k].radius,
            &agents[k].body,
        )
    };
    let mut groups = Vec::<Vec<&Robot>>::new();
    for robot in problem
        .robots
        .iter()
        .filter(|it| it.goal.is_some() && it.system.has_body() && it.distance_to_lap.is_none())
    {
        match groups
            .iter_mut()
            .find(|group| kind(group[0].index) == kind(robot.index))
        {
            Some(group) => group.push(robot),
            None => groups.push(vec![robot]),
        }
    }
    problem.edited(|scenario| {
        scenario.assign_goals = false;
        for group in groups.iter().filter(|it| it.len() > 1) {
            for (robot, other) in group.iter().zip(cheapest(&distances(&problem, group))) {
                let (agent, other) = (
                    &mut scenario.agents[robot.index],
                    agents[group[other].index].clone(),
                );
                (agent.goal, agent.goal_tolerance) = (other.goal, other.goal_tolerance);
                (agent.goal_region, agent.body_goal) = (other.goal_region, other.body_goal);
            }
        }
    })
}

/// From each robot's last waypoint to each one's goal, round the obstacles; infinite where there is no way.
fn distances(problem: &Problem, group: &[&Robot]) -> Vec<Vec<f64>> {
    let profile = |robot| {
        Some(Profile::new(
            problem,
            robot,
            Gait::of(problem, robot)?,
            CAUTIONS[0],
        ))
    };
    let profiles: Vec<_> = group
        .iter()
        .copied()
        .filter(|_| !problem.parts.is_empty())
        .filter_map(profile)
        .filter(|it| !it.follows_lane())
        .collect();
    let first = profiles
        .first()
        .filter(|it| it.is_resolved(problem, ends(&profiles)));
    let map = first.map(|it| Roadmap::new(problem, it.layout(problem, ends(&profiles), None)));
    parallel::map(group.len(), |k| {
        let robot = group[k];
        let from = last_waypoint(robot);
        let by_map = map
            .as_ref()
            .filter(|_| !problem.halt.is_overdue())
            .map(|map| (map, map.distances(&map.links(from))));
        let way = |goal| {
            let to = robot.place_of(goal, from);
            by_map
                .as_ref()
                .map_or(0.0, |(map, known)| map.distance_to(known, to))
                .max(distance(from, to))
        };
        group.iter().flat_map(|it| &it.goal).map(way).collect()
    })
}

/// For each row, its column.
pub(super) fn cheapest(distances: &[Vec<f64>]) -> Vec<usize> {
    let longest = distances
        .iter()
        .flatten()
        .copied()
        .filter(|it| it.is_finite())
        .fold(1e-9, f64::max);
    let unreachable = (distances.len() + 1) as f64;
    let cost = |(row, column): (usize, usize)| {
        ((distances[row][column] / longest).powi(2).min(unreachable) * RESOLUTION * RESOLUTION)
            as i64
    };
    kuhn_munkres_min(&Matrix::from_fn(distances.len(), distances.len(), cost)).1
}
