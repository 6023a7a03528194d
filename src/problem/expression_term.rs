//! Costs that are written as expressions, along a path.

use std::ops::Range;
use std::sync::Arc;

use super::Robot;
use crate::dynamics::{Formula, Path, System};
use crate::expression::{BATCH, Batch, Runner, Tape};
use crate::geometry::ground;
use crate::scenario::{Frenet, LANE_NAMES, Midline};

/// What a term must know of a robot.
#[derive(Debug, Clone)]
struct Party {
    system: Arc<System>,
    midline: Option<Arc<Midline>>,
}

/// What one robot pays by expressions, over itself or over itself and a partner.
#[derive(Debug, Clone)]
pub(crate) struct ExpressionTerm {
    pub partner: Option<usize>,
    /// The payer comes first.
    parties: Vec<Party>,
    /// At each step but the last, and at that.
    formulas: Arc<[Option<Formula>; 2]>,
}

/// A term's derivatives at one step.
pub(crate) struct Expansion<'a> {
    pub step: usize,
    /// See [`Formula`].
    pub reads: &'a [usize],
    pub derivatives: &'a [f64],
    /// Of the payer on its lane.
    pub frenet: Frenet,
}

impl ExpressionTerm {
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

    /// Runs a tape of each formula on the `paths` of the payer and any partner. Calls `visit` for each
    /// batch of its steps, with where the payer is on its lane at every step, if that is needed.
    fn run(
        &self,
        paths: &[&Path],
        tape: fn(&Formula) -> &Tape,
        mut visit: impl FnMut(Range<usize>, &Formula, &Runner<Batch>, &[Frenet]),
    ) {
        let (steps, dt) = (paths[0].steps(), self.parties[0].system.dt);
        // The party of a variable, and its place in that one's stage and lane.
        let owner = |slot: usize| match slot.checked_sub(paths[0].width + LANE_NAMES.len()) {
            None => (0, slot),
            Some(k)
                if paths
                    .get(1)
                    .is_some_and(|it| k < it.width + LANE_NAMES.len()) =>
            {
                (1, k)
            }
            Some(_) => (2, 0),
        };
        let on_lane = |index: usize| {
            let mut variables = self
                .formulas
                .iter()
                .flatten()
                .flat_map(|it| &it.variables)
                .map(|&it| owner(it));
            let party = self.parties.get(index)?;
            let midline = party
                .midline
                .as_ref()
                .filter(|_| variables.any(|(of, k)| of == index && k >= paths[index].width))?;
            Some(midline.frenet(party.system.places(paths[index]).map(ground)))
        };
        let lanes = [0, 1].map(|index| on_lane(index).unwrap_or_default());
        for (formula, span) in self.formulas.iter().zip([0..steps, steps..steps + 1]) {
            let Some(formula) = formula else { continue };
            let mut runner = tape(formula).runner::<Batch>();
            for first in span.clone().step_by(BATCH) {
                let batch = first..span.end.min(first + BATCH);
                for &slot in &formula.variables {
                    let (variable, (party, k)) = (runner.variable(slot), owner(slot));
                    match paths.get(party) {
                        Some(path) if k < path.width => {
                            variable.gather(&path.values[first * path.width..], path.width, k)
                        }
                        Some(path) => {
                            let places = lanes[party].iter().skip(first);
                            (variable.0.iter_mut().zip(places))
                                .for_each(|(slot, it)| *slot = it.values[k - path.width]);
                        }
                        None => (variable.0.iter_mut().zip(first..))
                            .for_each(|(slot, t)| *slot = t as f64 * dt),
                    }
                }
                runner.run_wide();
                visit(batch, formula, &runner, &lanes[0]);
            }
        }
    }

    pub fn value(&self, paths: &[&Path]) -> f64 {
        let mut sum = 0.0;
        self.run(
            paths,
            |formula| &formula.value,
            |batch, _, runner, _| {
                runner.output(0).0[..batch.len()]
                    .iter()
                    .for_each(|it| sum += it)
            },
        );
        sum
    }

    /// Calls `visit` for each step at which the derivatives are finite, and not all zero.
    pub fn expand(&self, paths: &[&Path], mut visit: impl FnMut(Expansion)) {
        let mut all = Vec::new();
        self.run(
            paths,
            |formula| &formula.derivatives,
            |batch, formula, runner, on_lane| {
                let count = formula.derivatives.output_count();
                all.resize(batch.len() * count, 0.0);
                (0..count).for_each(|k| runner.output(k).scatter(&mut all, count, k));
                for (step, derivatives) in batch.zip(all.chunks_exact(count.max(1))) {
                    if derivatives.iter().any(|&it| it != 0.0)
                        && derivatives.iter().all(|it| it.is_finite())
                    {
                        let frenet = on_lane.get(step).copied().unwrap_or_default();
                        visit(Expansion {
                            step,
                            reads: &formula.reads,
                            derivatives,
                            frenet,
                        });
                    }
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
