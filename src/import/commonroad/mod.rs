//! CommonRoad scenes, versions 2018b and 2020a: the road's edge, the traffic, and a car for each planning problem.

mod network;
mod traffic;
mod xml;

use std::f64::consts::TAU;

use roxmltree::Node;
use serde_json::{Value, json};

use super::Options;
use super::shapes::{polygon, tidy};
use crate::geometry::box_index::BoxIndex;
use crate::geometry::{Point, bearing_vector, between, convex, distance, shifted};
use crate::input::{check_size, decode_text};
use crate::{Error, limits};
use network::Network;
use xml::{Shape, all, child, fault, interval, shapes};

const MOST_BYTES: usize = 32 << 20;
/// Of vehicle type 2, in metres: from its rear axle to its centre, and half its length and width.
const CENTRE: f64 = 1.422_717_093_6;
const HALF: Point = [2.254, 0.805];
/// The speed in m/s that a slower car likes, and the metres from its route within which the road's edge is kept.
const TOWN_SPEED: f64 = 5.0;
const NEAR_ROUTE: f64 = 25.0;

/// From the file's steps to the scenario's seconds.
#[derive(Clone, Copy)]
struct Clock {
    dt: f64,
    first: f64,
}

impl Clock {
    fn seconds(self, step: f64) -> f64 {
        tidy((step - self.first) * self.dt)
    }
}

fn written((corners, radius): &Shape) -> Value {
    match corners[..] {
        [centre] => json!({"shape": "circle", "center": centre.map(tidy), "radius": radius}),
        _ => polygon(&corners.iter().map(|it| it.map(tidy)).collect::<Vec<_>>()),
    }
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Value, Error> {
    check_size("CommonRoad file", bytes.len(), MOST_BYTES)?;
    let text = decode_text(bytes)?;
    let document = xml::parse(&text)?;
    let root = document.root_element();
    let dt = root
        .attribute("timeStepSize")
        .and_then(|it| it.trim().parse().ok())
        .filter(|it| (1e-3..=1e3).contains(it));
    let dt = dt.ok_or_else(|| fault(root, "this has no timeStepSize from 0.001 to 1000"))?;
    let problems: Vec<_> = all(root, "planningProblem").collect();
    let problems = &problems[..options.robot_count(problems.len())?];
    let first = problems.first().map_or(Ok(0.0), |&it| {
        Ok::<_, Error>(traffic::state(child(it, "initialState")?)?.step)
    })?;
    let (clock, network) = (Clock { dt, first }, Network::new(root)?);
    let (agents, routes): (Vec<_>, Vec<_>) = problems
        .iter()
        .map(|&it| car(it, &network, clock))
        .collect::<Result<_, _>>()?;

    let routes = routes.concat();
    let index = BoxIndex::new(routes.iter().map(|&[x, y]| [x, y, x, y]));
    let is_near = |[x, y]: Point| {
        let mut is_near = routes.is_empty();
        index.near([x, y, x, y], NEAR_ROUTE, |_| is_near = true);
        is_near
    };
    let mut obstacles = traffic::obstacles(root, clock)?;
    obstacles.extend(
        network
            .kerbs(is_near)
            .into_iter()
            .map(|it| written(&(it, 0.0))),
    );
    if obstacles.len() > limits::OBSTACLES {
        let message = format!(
            "the traffic and the road's edge need more than {} obstacles",
            limits::OBSTACLES
        );
        return Err(Error::new(
            "",
            message,
            "Cut the scene down to fewer lanelets or vehicles.",
        ));
    }
    let attribute = |name| root.attribute(name).unwrap_or_default();
    let body = xml::rectangle([CENTRE - HALF[0], -HALF[1]], [CENTRE + HALF[0], HALF[1]]);
    Ok(json!({
        "dt": dt,
        "source": {"benchmark_id": attribute("benchmarkID"), "commonroad_version": attribute("commonRoadVersion"), "first_step": first.to_string()},
        "types": {"ks2": {
            "model": "car",
            "params": {"wheelbase": 2.578_912_8},
            "body": [written(&(body.into(), 0.0))],
            "limits": {"speed": [-13.9, 50.8], "steering": [-1.066, 1.066], "accel": [-11.5, 11.5], "steering_rate": [-0.4, 0.4]},
            "constraints": ["accel^2 + (speed^2 * tan(steering) / wheelbase)^2 <= 11.5^2", "accel * speed <= 11.5 * 7.319"],
            "noise": 0.0005,
            "cost": {"lane_keeping": 0.2, "lane_speed": 0.05, "effort": {"accel": 0.2, "steering_rate": 20}},
        }},
        "agents": agents,
        "obstacles": obstacles,
    }))
}

/// The robot of a planning problem, which is named by its id, and its route. Of several goals it takes the first.
fn car(problem: Node, network: &Network, clock: Clock) -> Result<(Value, Vec<Point>), Error> {
    let (initial, goal) = (
        child(problem, "initialState")?,
        child(problem, "goalState")?,
    );
    let (start, speed) = (
        traffic::state(initial)?,
        interval(initial, "velocity")?.unwrap_or_default()[0],
    );
    let times = interval(goal, "time")?
        .ok_or_else(|| fault(goal, "this has no <time>"))?
        .map(|step| clock.seconds(step).max(clock.dt));
    let (mut region, mut places) = (Vec::new(), Vec::new());
    for position in all(goal, "position") {
        region.extend(shapes(position)?);
        for lanelet in all(position, "lanelet") {
            region.extend(
                network
                    .named(lanelet)?
                    .outlines()
                    .into_iter()
                    .map(|it| (it, 0.0)),
            );
        }
    }
    for (corners, _) in &region {
        // Across the middle of a lanelet's outline, or of any other.
        let (count, [low, high]) = (corners.len(), convex::bounds(corners));
        places.push(if count > 4 {
            between(corners[count / 4], corners[count - 1 - count / 4], 0.5)
        } else {
            between(low, high, 0.5)
        });
    }
    let speeds = interval(goal, "velocity")?;
    let liked = speeds.map_or(speed.max(TOWN_SPEED), |[low, high]| {
        speed.max(TOWN_SPEED).min(high).max(low).max(0.5 * speed)
    });
    let range = 1.5 * liked.max(speed) * times[1] + NEAR_ROUTE;
    let route = network.route(
        (start.at, start.heading),
        &places,
        if places.is_empty() { range } else { NEAR_ROUTE },
    );
    let ahead = |metres: f64| shifted(start.at, metres, bearing_vector(start.heading));
    let mut route = route
        .filter(|it| it.len() > 1)
        .unwrap_or(vec![start.at, ahead(range.min(1e3))]);
    let farthest = places
        .iter()
        .map(|&it| distance(it, start.at) + NEAR_ROUTE)
        .fold(range, f64::max);
    route.truncate(
        route
            .iter()
            .take_while(|&&it| distance(it, start.at) < farthest)
            .count()
            .clamp(2, limits::LANE_POINTS),
    );

    let [x, y] = ahead(-CENTRE);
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
