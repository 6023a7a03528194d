//! Noise bounds from the disturbances that runs have met.

use leeway::scenario::{Formula, Named, Noise, NoiseSet};
use leeway::{Error, Scenario};
use serde::Serialize;

use super::identification::rounded_up;
use super::kinematics::Model;
use super::log::{Record, RunLog};
use super::mission::share;

/// The next run may well be a little worse than the worst so far.
pub(crate) const DEFAULT_MARGIN: f64 = 1.2;
const FEWEST_STEPS: usize = 10;
const LEAST_NOISE: f64 = 1e-6;

#[derive(Debug, Serialize)]
pub(crate) struct Estimate {
    pub robot: String,
    /// How many disturbances were seen.
    pub steps: usize,
    pub noise: Named<f64>,
}

/// Sets the `noise` of each robot that the logs know well enough: `margin` times bounds that
/// just hold every disturbance seen.
pub(crate) fn calibrate(
    scenario: &mut Scenario,
    logs: &[RunLog],
    margin: f64,
) -> Result<Vec<Estimate>, Error> {
    let resolved = scenario.resolved()?;
    // A factor must not scale the bounds that are measured here.
    if scenario.noise_factor.is_some() {
        scenario.clone_from(&resolved);
    }
    if let Some(dt) = logs
        .iter()
        .filter_map(|log| Some(log.plan.as_ref()?.scenario.dt))
        .find(|dt| *dt != resolved.dt)
    {
        let message = format!(
            "a run had steps of {dt} s, not {} s, and noise is per step",
            resolved.dt
        );
        return Err(Error::new(
            "dt",
            message,
            "Use runs with the scenario's dt.",
        ));
    }
    let mut estimates = Vec::new();
    for (index, agent) in resolved.agents.iter().enumerate() {
        let (Some(name), Ok(model)) = (&agent.name, Model::of(&resolved, index)) else {
            continue;
        };
        let seen: Vec<_> = logs
            .iter()
            .flat_map(|log| disturbances(log, name, &model))
            .collect();
        if seen.len() >= FEWEST_STEPS {
            let noise = model.named(
                enclose(resolved.noise_set, &seen)
                    .into_iter()
                    .map(|bound| rounded_up(margin * bound)),
            );
            let formulas = noise
                .iter()
                .map(|(state, bound)| (state.clone(), Formula::Number(*bound)));
            scenario.agents[index].noise = Some(Noise::Each(formulas.collect()));
            estimates.push(Estimate {
                robot: name.clone(),
                steps: seen.len(),
                noise,
            });
        }
    }
    if estimates.is_empty() {
        let message =
            format!("the runs hold fewer than {FEWEST_STEPS} steps of each robot in the scenario");
        return Err(Error::new(
            "",
            message,
            "Give longer runs of robots with the same names and models. For robots with sensors, refine the lab file instead: give --lab.",
        ));
    }
    Ok(estimates)
}

fn disturbances<'a>(
    log: &'a RunLog,
    name: &'a str,
    model: &'a Model,
) -> impl Iterator<Item = &'a [f64]> {
    let same_model = log.plan.as_ref().is_some_and(|plan| {
        let agent = plan.agents.iter().position(|agent| agent.name == name);
        let logged = agent.and_then(|agent| Model::of(&plan.scenario, agent).ok());
        logged.is_some_and(|it| (it.states(), it.inputs()) == (model.states(), model.inputs()))
    });
    let of_robot = log
        .records
        .iter()
        .filter_map(move |(_, record)| match record {
            Record::Step(step) if same_model && step.robot == name => step.disturbance.as_deref(),
            _ => None,
        });
    of_robot.filter(move |disturbance| disturbance.len() == model.states().len())
}

/// The least box round the samples; or for a ball, the least ellipsoid whose axes are in
/// proportion to their root mean squares.
fn enclose(set: NoiseSet, samples: &[&[f64]]) -> Vec<f64> {
    let size = |axis: usize| {
        let values = samples.iter().map(|sample| sample[axis].abs());
        match set {
            NoiseSet::Box => values.fold(0.0, f64::max),
            _ => values.fold(0.0, f64::hypot),
        }
    };
    let shape: Vec<_> = (0..samples[0].len()).map(size).collect();
    let scale = samples
        .iter()
        .map(|sample| share(set, sample, &shape))
        .fold(0.0, f64::max);
    shape
        .into_iter()
        .map(|axis| (axis * scale).max(LEAST_NOISE))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_on_an_ellipse_give_its_axes_as_a_ball_and_its_extent_as_a_box() {
        let angles = (0..36).map(|step| f64::from(step * 10).to_radians());
        let points: Vec<_> = angles
            .map(|angle| [0.03 * angle.cos(), 0.002 * angle.sin(), 0.0])
            .collect();
        let samples: Vec<&[f64]> = points.iter().map(|point| &point[..]).collect();
        for set in [NoiseSet::Ball, NoiseSet::Box] {
            for (found, expected) in
                enclose(set, &samples)
                    .into_iter()
                    .zip([0.03, 0.002, LEAST_NOISE])
            {
                assert!(
                    (found / expected - 1.0).abs() < 1e-9,
                    "{found} is not {expected}"
                );
            }
        }
        assert_eq!(rounded_up(0.001_231), 0.001_24);
    }
}
