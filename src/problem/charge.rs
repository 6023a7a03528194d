//! Costs that are written as expressions, along a path.

use std::sync::Arc;

use super::Robot;
use crate::dynamics::{Formula, Path, System};
use crate::expression::{Runner, Tape};
use crate::geometry::ground;
use crate::scenario::{Midline, Station};

/// What a charge must know of a robot.
#[derive(Debug, Clone)]
struct Party {
    system: Arc<System>,
    midline: Option<Arc<Midline>>,
}

/// What one robot pays by expressions, over itself or over itself and a partner.
#[derive(Debug, Clone)]
pub(crate) struct Charge {
    pub partner: Option<usize>,
    /// The payer comes first.
    parties: Vec<Party>,
    /// At each step but the last, and at that.
    formulas: Arc<[Option<Formula>; 2]>,
}

/// A charge's derivatives at one step.
pub(crate) struct Expansion<'a> {
    pub step: usize,
    /// See [`Formula`].
    pub reads: &'a [usize],
    pub derivatives: &'a [f64],
    /// Of the payer on its lane.
    pub station: Station,
}

impl Charge {
    /// `None` if there is nothing to pay.
    pub(super) fn new(
        payer: &Robot,
        partner: Option<&Robot>,
        formulas: [Option<Formula>; 2],
    ) -> Option<Self> {
        let party = |it: &Robot| Party {
            system: it.system.clone(),
            midline: it.midline.clone(),
        };
        formulas.iter().any(Option::is_some).then(|| Self {
            partner: partner.map(|it| it.index),
            parties: [payer].into_iter().chain(partner).map(party).collect(),
            formulas: formulas.into(),
        })
    }

    /// Runs a tape of each formula at its steps, on the `paths` of the payer and any partner.
    fn run(
        &self,
        paths: &[&Path],
        tape: fn(&Formula) -> &Tape,
        mut visit: impl FnMut(usize, &Formula, &Runner<f64>, Station),
    ) {
        let on_lane = |(party, path): (&Party, &&Path)| match &party.midline {
            Some(midline) => midline.stations(party.system.places(path).map(ground)),
            None => Vec::new(),
        };
        let stations: Vec<_> = self.parties.iter().zip(paths).map(on_lane).collect();
        let steps = paths[0].steps();
        for (formula, span) in self.formulas.iter().zip([0..steps, steps..steps + 1]) {
            let Some(formula) = formula else { continue };
            let mut runner = tape(formula).runner();
            for t in span {
                let station = |k: usize| stations[k].get(t).copied().unwrap_or_default();
                let values = (0..stations.len())
                    .flat_map(|k| paths[k].stage(t).iter().copied().chain(station(k).values));
                for (slot, value) in values
                    .chain([t as f64 * self.parties[0].system.dt])
                    .enumerate()
                {
                    *runner.variable(slot) = value;
                }
                runner.run();
                visit(t, formula, &runner, station(0));
            }
        }
    }

    pub fn value(&self, paths: &[&Path]) -> f64 {
        let mut sum = 0.0;
        self.run(
            paths,
            |formula| &formula.value,
            |_, _, runner, _| sum += runner.output(0),
        );
        sum
    }

    /// Calls `visit` for each step at which the derivatives are finite.
    pub fn expand(&self, paths: &[&Path], mut visit: impl FnMut(Expansion)) {
        let mut derivatives = Vec::new();
        self.run(
            paths,
            |formula| &formula.derivatives,
            |step, formula, runner, station| {
                derivatives.clear();
                derivatives
                    .extend((0..formula.derivatives.output_count()).map(|k| *runner.output(k)));
                if derivatives.iter().all(|it| it.is_finite()) {
                    visit(Expansion {
                        step,
                        reads: &formula.reads,
                        derivatives: &derivatives,
                        station,
                    });
                }
            },
        );
    }

    /// The weight of a square that is as curved as it is, where these robots start.
    pub(super) fn weight(&self, robots: &[&Robot]) -> f64 {
        let standing = |robot: &&Robot| {
            let stage = [&robot.start[..], &vec![0.0; robot.system.m]].concat();
            Path::from_values(stage.repeat(2), robot.system.n, robot.system.m)
        };
        let (paths, mut largest) = (robots.iter().map(standing).collect::<Vec<_>>(), 0.0);
        self.expand(&paths.iter().collect::<Vec<_>>(), |it| {
            largest = it.derivatives[it.reads.len()..]
                .iter()
                .fold(largest, |most, bend| bend.abs().max(most));
        });
        0.5 * largest
    }
}
