//! One flyer's nominal path as the piecewise polynomials that a Crazyflie stores.

use leeway::{Dynamics, Error, Plan};

use crate::lab::mission::{Refusal, certificate};

const MOST_PIECES: usize = 31;
const AXES: [&str; 4] = ["x", "y", "z", "yaw"];

/// The CSV file, and the farthest that its curve is from the plan's at the steps and midway.
pub(crate) fn crazyswarm(plan: &Plan, robot: Option<&str>) -> Result<(String, f64), Refusal> {
    certificate(plan)?;
    let (agent, dynamics) = flyer(plan, robot)?;
    Ok(trajectory(plan, agent, &dynamics))
}

pub(super) fn trajectory(plan: &Plan, agent: usize, dynamics: &Dynamics) -> (String, f64) {
    let (dt, steps, states) = (
        plan.scenario.dt,
        plan.scenario.steps,
        &plan.agents[agent].states,
    );
    let columns = dynamics
        .position()
        .iter()
        .copied()
        .map(Some)
        .chain([dynamics.heading()]);
    let paths: Vec<Vec<f64>> = columns
        .map(|column| {
            states
                .iter()
                .map(|state| column.map_or(0.0, |column| state[column]))
                .collect()
        })
        .collect();

    let powers = AXES
        .iter()
        .flat_map(|axis| (0..8).map(move |power| format!(",{axis}^{power}")));
    let mut csv = format!("duration{}\n", powers.collect::<String>());
    let mut deviation = 0.0_f64;
    let pieces = steps.min(MOST_PIECES);
    for piece in 0..pieces {
        let [first, last] = [piece, piece + 1].map(|knot| knot * steps / pieces);
        let duration = (last - first) as f64 * dt;
        let curves: Vec<_> = paths
            .iter()
            .map(|path| quintic(knot(path, first, dt), knot(path, last, dt), duration))
            .collect();
        csv.extend(
            [duration.to_string()]
                .into_iter()
                .chain(curves.iter().flatten().map(|value| format!(",{value}"))),
        );
        csv.push('\n');
        for half in 2 * first..2 * last {
            let time = (half - 2 * first) as f64 * dt / 2.0;
            let errors = curves.iter().zip(&paths).take(3).map(|(curve, path)| {
                let planned = path[half / 2].midpoint(path[half.div_ceil(2)]);
                curve.iter().rfold(0.0, |sum, c| sum * time + c) - planned
            });
            deviation = deviation.max(errors.fold(0.0, f64::hypot));
        }
    }
    (csv, deviation)
}

/// At least one, each with its number in the plan.
pub(super) fn flyers(plan: &Plan) -> Result<Vec<(usize, Dynamics)>, Error> {
    let mut flyers = Vec::new();
    for agent in 0..plan.agents.len() {
        let dynamics = Dynamics::new(&plan.scenario, agent)?;
        if dynamics.position().len() == 3 {
            flyers.push((agent, dynamics));
        }
    }
    match flyers.is_empty() {
        true => Err(Error::new(
            "agents",
            "the plan has no flyer",
            "Choose another format.",
        )),
        false => Ok(flyers),
    }
}

/// The flyer of that name, or the only one.
fn flyer(plan: &Plan, name: Option<&str>) -> Result<(usize, Dynamics), Error> {
    let mut flyers = flyers(plan)?;
    let names: Vec<_> = flyers
        .iter()
        .map(|(agent, _)| plan.agents[*agent].name.as_str())
        .collect();
    let index = match (name, &names[..]) {
        (None, [_]) => 0,
        (None, _) => {
            return Err(Error::new(
                "--robot",
                "a file holds one flyer",
                format!(
                    "Choose one of: {}. For all of them, give -o the name of a folder.",
                    names.join(", ")
                ),
            ));
        }
        (Some(name), _) => names
            .iter()
            .position(|known| *known == name)
            .ok_or_else(|| leeway::input::unknown_name("--robot", "flyer", name, &names))?,
    };
    Ok(flyers.swap_remove(index))
}

/// Value, slope and curvature at a step. The flyer hovers before the first and after the last.
fn knot(path: &[f64], step: usize, dt: f64) -> [f64; 3] {
    match step
        .checked_sub(1)
        .and_then(|before| path.get(before..=step + 1))
    {
        Some(&[before, here, after]) => [
            here,
            (after - before) / (2.0 * dt),
            (after - 2.0 * here + before) / (dt * dt),
        ],
        _ => [path[step], 0.0, 0.0],
    }
}

/// The polynomial that joins two knots in the time `t`, lowest power first.
fn quintic([p0, v0, a0]: [f64; 3], [p1, v1, a1]: [f64; 3], t: f64) -> [f64; 8] {
    // What a steady acceleration would leave undone, in units of the duration.
    let p = p1 - p0 - v0 * t - a0 * t * t / 2.0;
    let v = (v1 - v0 - a0 * t) * t;
    let a = (a1 - a0) * t * t;
    [
        p0,
        v0,
        a0 / 2.0,
        (10.0 * p - 4.0 * v + a / 2.0) / t.powi(3),
        (-15.0 * p + 7.0 * v - a) / t.powi(4),
        (6.0 * p - 3.0 * v + a / 2.0) / t.powi(5),
        0.0,
        0.0,
    ]
}
