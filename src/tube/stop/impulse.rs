//! The impulse responses of a robot under one braking law. They are the same at every step, so
//! the tube of a stop is a convolution.
//!
//! The loop's state is the deviation e from rest and, with sensors, the estimator's error ẽ⁺, as in
//! the plan. A source is a disturbance of one state or an error of one measurement.

use std::ops::Range;

use super::site::Site;
use crate::expression::larger;
use crate::matrix::{Matrix, product};
use crate::problem::Sensor;

/// A loop has settled when at most this share of any error is left, within 2 to the power of so
/// many steps.
const SETTLED: f64 = 1e-4;
const DOUBLINGS: u32 = 12;
const BLOCKS: usize = 32;

/// Where an output can be.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Reach {
    pub centre: f64,
    pub radius: f64,
}

impl Reach {
    pub fn size(self) -> f64 {
        self.centre.abs() + self.radius
    }
}

/// The sizes of the sources at each step so far. Each `span` of steps is kept as its largest, so
/// that a slow stop costs no more for each step than a quick one.
pub(super) struct Entered {
    span: usize,
    steps: usize,
    blocks: Vec<Vec<f64>>,
}

impl Entered {
    /// For a phase that runs its course in about so many `steps`.
    pub fn over(steps: usize) -> Self {
        Self {
            span: steps.div_ceil(BLOCKS).max(1),
            steps: 0,
            blocks: Vec::new(),
        }
    }

    pub fn push(&mut self, sizes: Vec<f64>) {
        match self.blocks.last_mut() {
            Some(block) if !self.steps.is_multiple_of(self.span) => {
                (block.iter_mut().zip(sizes)).for_each(|(most, size)| *most = larger(*most, size));
            }
            _ => self.blocks.push(sizes),
        }
        self.steps += 1;
    }
}

pub(super) struct Impulses {
    /// The loop's step, and its outputs.
    onward: Matrix,
    outputs: Matrix,
    /// The outputs of a disturbance at each age at which it has not been seen, and the loop's state
    /// when it is.
    unseen: Vec<Matrix>,
    seen: Matrix,
    /// The loop's state at the next age: a column for each source, and last the known start.
    state: Matrix,
    /// The outputs at each age so far, and each column's sum of its largest state.
    history: Vec<Matrix>,
    masses: Vec<f64>,
    /// The sums of the outputs' sizes before each age.
    totals: Vec<Matrix>,
}

impl Impulses {
    /// Of u = K x̂ on a robot with the Jacobians `a` and `b`, which starts at `centre`. With no sensor
    /// and observer, x̂ is its true deviation.
    pub fn new(
        site: &Site,
        [a, b, gain]: [&Matrix; 3],
        estimator: Option<(&Sensor, &Matrix)>,
        centre: &[f64],
    ) -> Self {
        let (n, m) = site.system.shape();
        let (size, p) = estimator.map_or((n, 0), |(sensor, _)| (2 * n, sensor.measured.len()));
        let (rows, mut stage) = (site.outputs(), Matrix::identity(n + m, size));
        stage.view_mut((n, 0), (m, size)).fill(0.0);
        stage.view_mut((n, 0), (m, n)).copy_from(gain);
        let (mut onward, mut seen) = (Matrix::zeros(size, size), Matrix::identity(size, n));
        let (mut state, mut unseen) = (Matrix::zeros(size, n + p + 1), Vec::new());
        state.view_mut((0, n + p), (n, 1)).copy_from_slice(centre);
        if let Some((sensor, observer)) = estimator {
            let mut coast = Matrix::identity(n, n);
            for _ in 0..sensor.delay {
                unseen.push(product(&rows.columns(0, n).into(), &coast));
                coast = product(a, &coast);
            }
            let reads = Matrix::from_fn(p, n, |row, k| f64::from(sensor.measured[row] == k));
            let left = Matrix::identity(n, n) - product(observer, &reads);
            stage
                .view_mut((n, n), (m, n))
                .copy_from(&-product(gain, &coast));
            onward
                .view_mut((n, n), (n, n))
                .copy_from(&product(&left, a));
            seen.rows_mut(0, n).copy_from(&coast);
            seen.rows_mut(n, n).copy_from(&left);
            state.view_mut((n, n), (n, p)).copy_from(observer);
        }
        let [states, inputs] = [stage.rows(0, n).into(), stage.rows(n, m).into()];
        (onward.rows_mut(0, n)).copy_from(&(product(a, &states) + product(b, &inputs)));
        Self {
            outputs: product(&rows, &stage),
            masses: vec![0.0; state.ncols()],
            history: Vec::new(),
            totals: vec![Matrix::zeros(rows.nrows(), state.ncols())],
            onward,
            unseen,
            seen,
            state,
        }
    }

    /// The outputs at an `age`, with a column for each source and one for the known start.
    pub fn at(&mut self, age: usize) -> &Matrix {
        let n = self.seen.ncols();
        while self.history.len() <= age {
            if self.history.len() == self.unseen.len() {
                self.state.columns_mut(0, n).copy_from(&self.seen);
            }
            let mut outputs = product(&self.outputs, &self.state);
            if let Some(unseen) = self.unseen.get(self.history.len()) {
                outputs.columns_mut(0, n).copy_from(unseen);
            }
            for (mass, column) in self.masses.iter_mut().zip(self.state.column_iter()) {
                *mass += column.amax();
            }
            self.totals
                .push(outputs.abs() + &self.totals[self.history.len()]);
            self.history.push(outputs);
            self.state = product(&self.onward, &self.state);
        }
        &self.history[age]
    }

    /// Adds how far the sources reach that have `entered` at the end of each step so far.
    pub fn add(&mut self, entered: &Entered, reaches: &mut [Reach]) {
        for (index, sizes) in entered.blocks.iter().enumerate() {
            let end = entered.steps - index * entered.span;
            self.add_ages(end.saturating_sub(entered.span)..end, sizes, reaches);
        }
    }

    fn add_ages(&mut self, ages: Range<usize>, sizes: &[f64], reaches: &mut [Reach]) {
        self.at(ages.end - 1);
        let rows = reaches.len();
        let [before, after] =
            [ages.start, ages.end].map(|age| self.totals[age].as_slice().chunks_exact(rows));
        for ((before, after), size) in before.zip(after).zip(sizes).filter(|it| *it.1 != 0.0) {
            for ((reach, before), after) in reaches.iter_mut().zip(before).zip(after) {
                reach.radius += (after - before) * size;
            }
        }
    }

    /// The steps after which these `states` of the loop have settled, or else all, and the share
    /// that is then left.
    pub fn settling(&self, states: Option<&[usize]>) -> Option<(usize, f64)> {
        let mut power = self.onward.clone();
        for doublings in 0..=DOUBLINGS {
            let rows = power.row_iter().enumerate();
            let rows = rows.filter(|(k, _)| states.is_none_or(|it| it.contains(k)));
            let sums = rows.map(|(_, row)| row.lp_norm(1));
            let left = sums
                .max_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or(0.0);
            if left <= SETTLED {
                return Some((self.unseen.len() + (1 << doublings), left));
            }
            power = product(&power, &power);
        }
        None
    }

    /// The sums of the responses' sizes over the first `steps`.
    pub fn sums(&mut self, steps: usize) -> Matrix {
        self.at(steps - 1);
        self.totals[steps].clone()
    }

    /// Bounds those sums over all later ages, if the whole loop keeps only the share `left` over
    /// the steps summed: a geometric series.
    pub fn tail(&self, left: f64) -> Matrix {
        Matrix::from_fn(self.outputs.nrows(), self.masses.len(), |row, source| {
            self.outputs.row(row).lp_norm(1) * self.masses[source] * left / (1.0 - left)
        })
    }
}

/// Adds the first columns of |`responses`| times their `sizes`.
pub(super) fn add_sizes(responses: &Matrix, sizes: &[f64], reaches: &mut [Reach]) {
    let columns = responses.as_slice().chunks_exact(reaches.len()).zip(sizes);
    for (column, size) in columns.filter(|column| *column.1 != 0.0) {
        (reaches.iter_mut().zip(column)).for_each(|(it, value)| it.radius += value.abs() * size);
    }
}
