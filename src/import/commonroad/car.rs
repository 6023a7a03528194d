//! The car of a planning problem: its start, its lane and its goal.

use std::f64::consts::TAU;

use roxmltree::Node;
use serde_json::{Value, json};

use super::network::Network;
use super::traffic::{self, State};
use super::xml::{Shape, all, child, interval, shapes, steps};
use super::{Clock, NEAR_ROUTE, written};
use crate::geometry::{Point, bearing_vector, between, convex, distance, shifted};
use crate::import::shapes::rectangle;
use crate::{Error, limits};

/// Of vehicle type 2, in metres: from its rear axle to its centre, and half its length and width.
const CENTRE: f64 = 1.422_717_093_6;
const HALF: Point = [2.254, 0.805];
/// The speed in m/s that a slower car likes.
const TOWN_SPEED: f64 = 5.0;

/// Vehicle type 2 under the kinematic single-track model.
pub(super) fn vehicle_type() -> Value {
    let body = rectangle([CENTRE - HALF[0], -HALF[1]], [CENTRE + HALF[0], HALF[1]]);
    json!({
        "model": "car",
        "params": {"wheelbase": 2.578_912_8},
        "body": [written(&(body.into(), 0.0))],
        "limits": {"speed": [-13.9, 50.8], "steering": [-1.066, 1.066], "accel": [-11.5, 11.5], "steering_rate": [-0.4, 0.4]},
        "constraints": ["accel^2 + (speed^2 * tan(steering) / wheelbase)^2 <= 11.5^2", "accel * speed <= 11.5 * 7.319"],
        "noise": 0.0005,
        "cost": {"lane_keeping": 0.2, "lane_speed": 0.05, "effort": {"accel": 0.2, "steering_rate": 20}},
    })
}

/// The robot of a planning problem, which is named by its id, and its route. Of several goals it takes the first.
pub(super) fn car(
    problem: Node,
    network: &Network,
    clock: Clock,
) -> Result<(Value, Vec<Point>), Error> {
    let initial = child(problem, "initialState")?;
    let goal = child(problem, "goalState")?;
    let start = traffic::state(initial)?;
    let speed = interval(initial, "velocity")?.unwrap_or_default()[0];
    let times = steps(goal)?.map(|step| clock.seconds(step).max(clock.dt));
    let region = region_of(goal, network)?;
    let speeds = interval(goal, "velocity")?;
    let liked = speeds.map_or(speed.max(TOWN_SPEED), |[low, high]| {
        speed.max(TOWN_SPEED).min(high).max(low).max(0.5 * speed)
    });
    let range = 1.5 * liked.max(speed) * times[1] + NEAR_ROUTE;
    let route = route(network, &start, &region, range);

    let [x, y] = ahead(&start, -CENTRE);
    let mut agent = json!({
        "name": problem.attribute("id").unwrap_or("1"),
        "type": "ks2",
        "start": {"x": x, "y": y, "heading": start.heading, "speed": speed},
        "lane": {"points": route.iter().map(|it| it.map(|axis| (axis * 1e3).round() / 1e3)).collect::<Vec<_>>(), "speed": liked},
        // With nowhere to get to, it drives for as long as it may.
        "goal_time": if region.is_empty() { [times[1]; 2] } else { times },
    });
    let headings = interval(goal, "orientation")?.map(|span| {
        span.map(|it| it - TAU * ((span[0].midpoint(span[1]) - start.heading) / TAU).round())
    });
    let mut limits = Vec::new();
    for (name, span) in [("speed", speeds), ("heading", headings)] {
        let Some([low, high]) = span.map(|[low, high]| [low, high.max(low + 1e-3)]) else {
            continue;
        };
        if region.is_empty() {
            limits.push(json!({"from": times[1], "limits": {name: [low, high]}}));
            agent["timed_limits"] = limits.clone().into();
        } else {
            (agent["goal"][name], agent["goal_tolerance"][name]) =
                (low.midpoint(high).into(), (0.5 * (high - low)).into());
        }
    }
    if !region.is_empty() {
        agent["body_goal"] =
            json!({"point": [CENTRE, 0], "region": region.iter().map(written).collect::<Value>()});
    }
    Ok((agent, route))
}

fn ahead(start: &State, metres: f64) -> Point {
    shifted(start.at, metres, bearing_vector(start.heading))
}

/// The shapes and the lanelets that a `goal` names.
fn region_of(goal: Node, network: &Network) -> Result<Vec<Shape>, Error> {
    let mut region = Vec::new();
    for position in all(goal, "position") {
        region.extend(shapes(position)?);
        for lanelet in all(position, "lanelet") {
            let outlines = network.named(lanelet)?.outlines();
            region.extend(outlines.into_iter().map(|it| (it, 0.0)));
        }
    }
    Ok(region)
}

/// Across the middle of a lanelet's outline, or of any other.
fn middle((corners, _): &Shape) -> Point {
    let (count, [low, high]) = (corners.len(), convex::bounds(corners));
    match count > 4 {
        true => between(corners[count / 4], corners[count - 1 - count / 4], 0.5),
        false => between(low, high, 0.5),
    }
}

/// The middle of the lanes to a little beyond the `region`, or with none for `range` metres.
/// Off the road it is straight ahead.
fn route(network: &Network, start: &State, region: &[Shape], range: f64) -> Vec<Point> {
    let places: Vec<_> = region.iter().map(middle).collect();
    let beyond = if places.is_empty() { range } else { NEAR_ROUTE };
    let mut route = network
        .route((start.at, start.heading), &places, beyond)
        .filter(|it| it.len() > 1)
        .unwrap_or(vec![start.at, ahead(start, range.min(1e3))]);
    let reaches = places.iter().map(|&it| distance(it, start.at) + NEAR_ROUTE);
    let farthest = reaches.fold(range, f64::max);
    let near = route
        .iter()
        .take_while(|&&it| distance(it, start.at) < farthest);
    route.truncate(near.count().clamp(2, limits::LANE_POINTS));
    route
}
