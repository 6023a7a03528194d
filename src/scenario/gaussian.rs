//! The chance that Gaussian noise leaves the bounds that stand for it.

use std::f64::consts::{FRAC_2_SQRT_PI, SQRT_2};

use super::{Agent, Formula, Noise, NoiseSet, Scenario};
use crate::Error;

impl Scenario {
    /// At most the chance that a robot with `noise_sigmas` meets noise beyond its bounds, in any of the
    /// `steps`. It is a union bound, so steps and robots may depend on each other. `None` if no robot has that field.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong.
    pub fn noise_risk(&self) -> Result<Option<f64>, Error> {
        Ok(self.resolved()?.risk())
    }

    /// The same for a scenario that is resolved.
    fn risk(&self) -> Option<f64> {
        let in_a_step = |agent: &Agent| {
            let (sigmas, columns) = (agent.noise_sigmas?, self.noisy_columns(agent));
            Some(match self.noise_set {
                NoiseSet::Ball => beyond_ball(columns, sigmas),
                NoiseSet::Box => columns as f64 * beyond_ball(1, sigmas),
            })
        };
        let team = self
            .agents
            .iter()
            .filter_map(in_a_step)
            .reduce(|a, b| a + b);
        team.map(|chance| (self.steps as f64 * chance).min(1.0))
    }

    /// How many components of w can move the robot.
    fn noisy_columns(&self, agent: &Agent) -> usize {
        let model = agent.model_in(self);
        let acts = |entry: Option<&Formula>| entry.is_some_and(|it| *it != Formula::Number(0.0));
        let is_noisy = |&(column, name): &(usize, &String)| {
            let own = match &agent.noise {
                Some(Noise::All(formula)) => Some(formula),
                Some(Noise::Each(formulas)) => formulas.get(name),
                None => None,
            };
            let mut rows = agent.noise_matrix.iter().flat_map(|it| it.values());
            !self.noise_zones.is_empty() || acts(own) || rows.any(|row| acts(row.get(column)))
        };
        model.map_or(0, |it| {
            it.states.iter().enumerate().filter(is_noisy).count()
        })
    }

    /// That chance in words, for a scenario that is resolved.
    pub(super) fn gaussian_promise(&self) -> Option<String> {
        let risk = self.risk()?;
        // Two digits of the risk, rounded so as to promise less.
        let decimals = (-1.0 - libm::log10(risk).floor()).clamp(0.0, 10.0) as usize;
        let scale = libm::pow(10.0, decimals as f64);
        let percent = 100.0 - (100.0 * risk * scale).ceil().max(1.0) / scale;
        let percent = format!("{percent:.decimals$}");
        let percent = match percent.contains('.') {
            true => percent.trim_end_matches('0').trim_end_matches('.'),
            false => &percent,
        };
        Some(format!(
            " With Gaussian noise as given, the promise holds with a probability of at least {percent}% for all {} steps together{}.",
            self.steps,
            if self.end_at_rest {
                ", not counting the stop"
            } else {
                ""
            },
        ))
    }
}

/// The chance that a standard normal vector of so many `dimensions` is longer than `radius`.
fn beyond_ball(dimensions: usize, radius: f64) -> f64 {
    let (half_square, is_odd) = (0.5 * radius * radius, dimensions % 2 == 1);
    let (mut chance, mut term) = match is_odd {
        true => (
            libm::erfc(radius / SQRT_2),
            FRAC_2_SQRT_PI * half_square.sqrt(),
        ),
        false => (0.0, 1.0),
    };
    term *= libm::exp(-half_square);
    // Every two dimensions add one term of the incomplete gamma function.
    for reached in (2 + usize::from(is_odd)..=dimensions).step_by(2) {
        chance += term;
        term *= 2.0 * half_square / reached as f64;
    }
    chance
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tail_is_that_of_the_chi_squared_tables() {
        for (dimensions, quantile, tail) in [
            (1, 3.841_459_f64, 0.05),
            (2, 9.210_340, 0.01),
            (3, 7.814_728, 0.05),
            (4, 18.466_827, 0.001),
            (7, 18.475_307, 0.01),
            (12, 21.026_070, 0.05),
        ] {
            let found = super::beyond_ball(dimensions, quantile.sqrt());
            assert!((found / tail - 1.0).abs() < 1e-5, "{dimensions}: {found}");
        }
    }
}
