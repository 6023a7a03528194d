//! When there is no plan: at what share of the noise is there one?

use super::attempt::Attempt;
use super::guess::Tactic;
use super::progress::Timings;
use crate::problem::Problem;
use crate::{Mode, Options};

/// The shares that are tried, by bisection.
const SHARES: [f64; 12] = [
    0.0, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9,
];

pub(super) struct Diagnosis {
    problem: Problem,
    mode: Mode,
    tactic: Tactic,
    /// The shares that are still in question, by index.
    open: std::ops::Range<usize>,
    trial: Option<Attempt>,
}

impl Diagnosis {
    pub fn new(problem: &Problem, tactic: Tactic) -> Self {
        Self {
            problem: problem.clone(),
            mode: problem.mode,
            tactic,
            open: 0..SHARES.len(),
            trial: None,
        }
    }

    /// The largest share at which a plan has been found.
    pub fn share(&self) -> Option<f64> {
        self.open.start.checked_sub(1).map(|index| SHARES[index])
    }

    /// Plays one round. False when the answer is known.
    pub fn step(&mut self, options: &Options, timings: &mut Timings) -> bool {
        // No noise at all comes first: if that fails too, nothing else need be tried.
        let index = if self.open.start == 0 {
            0
        } else {
            self.open.start.midpoint(self.open.end)
        };
        self.problem.noise_scale = SHARES[index];
        self.problem.mode = if index == 0 { Mode::Nominal } else { self.mode };
        let trial = self
            .trial
            .get_or_insert_with(|| Attempt::new(&self.problem, &self.tactic, options));
        let playing = trial.step(&self.problem, options, timings) && !trial.has_agreed();
        if let Some(trial) = self.trial.take_if(|_| !playing) {
            match trial.conclude(&self.problem, options).is_safe() {
                true => self.open.start = index + 1,
                false => self.open.end = index,
            }
        }
        !self.open.is_empty()
    }
}
