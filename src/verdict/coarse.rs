//! Whether a plan's steps are too coarse for its equations.

use crate::dynamics::Integrator;
use crate::plan::Policy;
use crate::problem::Problem;
use crate::{Warning, limits, parallel};

/// An error of integration is small up to this share of a step's noise, or this size.
const NOISE_SHARE: f64 = 0.25;
const NEGLIGIBLE: f64 = 1e-5;

/// Warns of the error of integration that is largest beside the noise, if that is not small and no
/// tube holds it.
pub(crate) fn coarse_steps(problem: &Problem, policies: &[Policy]) -> Option<Warning> {
    let worst_of = |index: usize| {
        let (system, path) = (&*problem.robots[index].system, &policies[index].path);
        if system.discrete || problem.flows(system) {
            return None;
        }
        let (mut integrator, n) = (Integrator::new(system), system.n);
        let (mut errors, mut noise) = (vec![0.0; n], vec![0.0; n]);
        for t in 0..problem.steps {
            let finer = integrator.step(t, path.stage(t), 2 * system.substeps);
            for (k, size) in integrator.noise(t, path.stage(t)).into_iter().enumerate() {
                errors[k] = (finer[k] - path.state(t + 1)[k]).abs().max(errors[k]);
                noise[k] = size.max(noise[k]);
            }
        }
        let excess = |k: usize| errors[k] / (NOISE_SHARE * noise[k]).max(NEGLIGIBLE);
        let k = (0..n).max_by(|&a, &b| excess(a).total_cmp(&excess(b)))?;
        (excess(k) > 1.0).then_some((excess(k), index, k, errors[k], noise[k]))
    };
    let all = parallel::map(policies.len(), worst_of)
        .into_iter()
        .flatten();
    let (_, index, k, error, noise) = all.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let robot = &problem.robots[index];
    let (name, state) = (&robot.name, &robot.system.names[k]);
    let finer = match robot.system.substeps < limits::SUBSTEPS {
        true => "Raise substeps",
        false => "Shorten dt",
    };
    let or_prove = match problem.scenario.continuous {
        true => "",
        false => ", or set continuous to have it proved",
    };
    Some(Warning {
        field: "substeps".into(),
        message: format!(
            "A planned step of {name} differs from its equations by about {error:.1e} in {state}, where its noise is {noise:.1e}, and no tube holds that. {finer}{or_prove}."
        ),
    })
}
