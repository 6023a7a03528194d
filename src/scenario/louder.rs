//! A scenario with more or less noise.

use super::{Formula, Noise, Scenario, Vector};
use crate::Error;

impl Scenario {
    /// The scenario, resolved, with `factor` times its noise, slip, noise zones, start errors and
    /// measurement errors. The ranges of parameters stay as they are.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong, or the factor is negative or not finite.
    pub fn with_noise_times(&self, factor: f64) -> Result<Scenario, Error> {
        self.resolved()?.louder(factor, "factor")
    }

    /// The same for a scenario that is resolved, with the factor's `field` for an error.
    pub(super) fn louder(self, factor: f64, field: &str) -> Result<Scenario, Error> {
        if !(factor >= 0.0 && factor.is_finite()) {
            let message = format!("{factor} cannot scale the noise");
            return Err(Error::new(field, message, "Give a number of 0 or more."));
        }
        let mut scene = self;
        scene
            .noise_zones
            .iter_mut()
            .for_each(|zone| zone.peak *= factor);
        for agent in &mut scene.agents {
            for vector in [&mut agent.start_error, &mut agent.measurement_error]
                .into_iter()
                .flatten()
            {
                match vector {
                    Vector::All(size) => *size *= factor,
                    Vector::Each(sizes) => sizes.values_mut().for_each(|size| *size *= factor),
                }
            }
            if let Some(slip) = &mut agent.slip {
                [
                    &mut slip.along,
                    &mut slip.across,
                    &mut slip.heading,
                    &mut slip.turn,
                ]
                .into_iter()
                .for_each(|size| *size *= factor);
            }
            for formula in agent.noise_formulas() {
                match formula {
                    Formula::Number(size) => *size *= factor,
                    Formula::Text(text) => *text = format!("{factor:?} * ({text})"),
                }
            }
        }
        Ok(scene)
    }
}

impl super::Agent {
    /// The entries of its `noise` and `noise_matrix`.
    pub(super) fn noise_formulas(&mut self) -> impl Iterator<Item = &mut Formula> {
        let diagonal: Vec<_> = match &mut self.noise {
            Some(Noise::All(formula)) => vec![formula],
            Some(Noise::Each(formulas)) => formulas.values_mut().collect(),
            None => Vec::new(),
        };
        let matrix = self
            .noise_matrix
            .iter_mut()
            .flat_map(|rows| rows.values_mut().flatten());
        diagonal.into_iter().chain(matrix)
    }
}
