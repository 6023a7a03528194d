//! Checks of the settings, the arena, obstacles and noise zones.

use super::value::{
    Checked, at_most, in_time_order, list, not_negative, number, ordered, point, positive,
};
use crate::geometry::polyhedron;
use crate::input::{check_version, field};
use crate::scenario::{Mover, Obstacle, Scenario, VERSION, polygon};
use crate::{Error, limits};

pub(in crate::scenario) fn settings(scenario: &Scenario) -> Checked {
    check_version("scenario", scenario.version.into(), VERSION.into())?;
    positive("dt", scenario.dt)?;
    if scenario.steps == 0 {
        return Err(Error::new(
            "steps",
            "there are no steps",
            "Give at least 1.",
        ));
    }
    at_most("steps", scenario.steps, limits::STEPS, "steps")?;
    if let Some(count) = scenario.substeps
        && !(1..=limits::SUBSTEPS).contains(&count)
    {
        let most = limits::SUBSTEPS;
        return Err(Error::new(
            "substeps",
            format!("{count} is out of range"),
            format!("Give 1 to {most}, or leave it out for the solver to choose."),
        ));
    }
    if scenario.agents.is_empty() {
        return Err(Error::new(
            "agents",
            "the scenario has no robots",
            "Add at least one, with a model and a start.",
        ));
    }
    if let Some(costs) = &scenario.pair_costs {
        not_negative("pair_costs.spread", costs.spread)?;
        not_negative("pair_costs.cohesion", costs.cohesion)?;
        if !matches!(costs.power, 1 | 2) {
            let message = format!("the power {} is not supported", costs.power);
            return Err(Error::new("pair_costs.power", message, "Use 1 or 2."));
        }
    }
    Ok(())
}

pub(in crate::scenario) fn surroundings(scenario: &Scenario) -> Checked {
    if let Some(arena) = &scenario.arena {
        for (path, edges) in ["arena.x", "arena.y", "arena.z"]
            .into_iter()
            .zip(arena.ranges())
        {
            point(path, edges).and(ordered(path, edges))?;
        }
    }
    obstacles(&scenario.obstacles)?;
    movers(&scenario.movers)?;
    list(
        "noise_zones",
        &scenario.noise_zones,
        limits::LIST,
        |path, zone| {
            point(&field(path, "center"), zone.center)?;
            positive(&field(path, "sigma"), zone.sigma)?;
            not_negative(&field(path, "peak"), zone.peak)
        },
    )
}

pub(crate) fn obstacles(all: &[Obstacle]) -> Checked {
    let corners = all.iter().map(|obstacle| match obstacle {
        Obstacle::Circle { .. } | Obstacle::Sphere { .. } => 0,
        Obstacle::Hull { points, .. } => points.len(),
        Obstacle::Polygon { points, .. } => points.len(),
    });
    at_most("obstacles", corners.sum(), limits::ALL_CORNERS, "corners")?;
    list("obstacles", all, limits::OBSTACLES, obstacle)
}

pub(crate) fn movers(all: &[Mover]) -> Checked {
    list("movers", all, limits::LIST, |path, mover| {
        point(&field(path, "position"), mover.position)?;
        point(&field(path, "velocity"), mover.velocity)?;
        for (key, size) in [
            ("radius", Some(mover.radius)),
            ("position_error", Some(mover.position_error)),
            ("velocity_error", mover.velocity_error),
            ("max_accel", mover.max_accel),
            ("max_speed", mover.max_speed),
        ] {
            not_negative(&field(path, key), size.unwrap_or(0.0))?;
        }
        match mover.reaches() {
            [None, None] => Err(Error::new(
                path,
                "nothing bounds its motion",
                "Give it a \"max_speed\", or a \"max_accel\" and a \"velocity_error\".",
            )),
            _ => Ok(()),
        }
    })
}

pub(super) fn obstacle(path: &str, obstacle: &Obstacle) -> Checked {
    match obstacle {
        Obstacle::Circle { center, radius, .. } => {
            point(&field(path, "center"), *center)?;
            not_negative(&field(path, "radius"), *radius)?;
        }
        Obstacle::Polygon { points, .. } => outline(&field(path, "points"), points)?,
        Obstacle::Sphere { center, radius, .. } => {
            point(&field(path, "center"), *center)?;
            not_negative(&field(path, "radius"), *radius)?;
        }
        Obstacle::Hull { points, .. } => hull(&field(path, "points"), points)?,
    }
    if let Obstacle::Circle { z: Some(z), .. } | Obstacle::Polygon { z: Some(z), .. } = obstacle {
        let path = field(path, "z");
        point(&path, *z).and(ordered(&path, *z))?;
    }
    let [from, until] = obstacle.span();
    for (key, time, unlimited) in [
        ("from", from, f64::NEG_INFINITY),
        ("until", until, f64::INFINITY),
    ] {
        number(
            &field(path, key),
            if time == unlimited { 0.0 } else { time },
        )?;
    }
    if until < from {
        let message = format!("{until} s is before it appears, at {from} s");
        return Err(Error::new(
            field(path, "until"),
            message,
            "Make it later than \"from\".",
        ));
    }
    let (path, keyframes) = (field(path, "path"), obstacle.path());
    list(&path, keyframes, limits::LIST, |path, keyframe| {
        number(&field(path, "turn"), keyframe.turn)?;
        point(&field(path, "offset"), keyframe.offset)
    })?;
    in_time_order(&path, keyframes.iter().map(|keyframe| keyframe.time))
}

fn hull(path: &str, points: &[[f64; 3]]) -> Checked {
    list(path, points, limits::POLYGON_CORNERS, |path, corner| {
        point(path, *corner)
    })?;
    match polyhedron::faces(points).len() {
        ..4 => Err(Error::new(
            path,
            "the hull has no volume",
            "Give at least four points that are not in one plane; draw a sheet as a thin slab.",
        )),
        _ => Ok(()),
    }
}

pub(super) fn outline(path: &str, points: &[[f64; 2]]) -> Checked {
    list(path, points, limits::POLYGON_CORNERS, |path, corner| {
        point(path, *corner)?;
        // Side tests are exact only while products of coordinates do not underflow.
        match corner.iter().any(|&it| it != 0.0 && it.abs() < 1e-100) {
            true => Err(Error::new(path, "a coordinate is too small", "Write 0.")),
            false => Ok(()),
        }
    })?;
    let ring = polygon::distinct_corners(points);
    if ring.len() < 3 {
        return Err(Error::new(
            path,
            "the polygon has fewer than three corners",
            "Add corners; draw a wall as a thin rectangle.",
        ));
    }
    match polygon::crossed_edge(&ring) {
        Some([a, b]) => Err(Error::new(
            path,
            format!("the outline crosses or touches its own edge from {a:?} to {b:?}"),
            "List the corners in order round the outline, or split it into two polygons.",
        )),
        None => Ok(()),
    }
}
