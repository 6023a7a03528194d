//! CommonRoad scenes, versions 2018b and 2020a: the road's edge, the traffic, and a car for each planning problem.

mod car;
mod network;
mod traffic;
mod xml;

use serde_json::{Value, json};

use super::Options;
use super::shapes::{polygon, tidy};
use crate::geometry::Point;
use crate::geometry::box_index::BoxIndex;
use crate::input::{check_size, decode_text};
use crate::{Error, limits};
use car::{car, vehicle_type};
use network::Network;
use xml::{Shape, all, child, fault};

const MOST_BYTES: usize = 32 << 20;
/// The metres from a car's route within which the road's edge is kept.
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
    Ok(json!({
        "dt": dt,
        "source": {"benchmark_id": attribute("benchmarkID"), "commonroad_version": attribute("commonRoadVersion"), "first_step": first.to_string()},
        "types": {"ks2": vehicle_type()},
        "agents": agents,
        "obstacles": obstacles,
    }))
}
