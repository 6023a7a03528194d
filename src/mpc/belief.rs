//! All the states that a robot can be in, given what it has measured: a zonotopic Kalman filter (Combastel, 2015).
//!
//! Any gain gives a set that holds the state, and Kalman's keeps it small. The set rests on the
//! measurements and inputs alone, so it does not grow from one plan to the next.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::Arc;

use crate::dynamics::{Path, System, wrap_angle};
use crate::matrix::{Matrix, product};
use crate::problem::{Problem, Robot, Sensor};
use crate::tube::Remainders;
use crate::tuning::mpc::GENERATORS;

/// The allowance for rounding in a step, relative to 1 + the size of a state.
const ROUNDING: f64 = 1e-12;
/// No state is this large.
const ABSURD: f64 = 1e9;

/// The points `centre` + `generators` ξ, with each component of ξ within ±1.
#[derive(Debug, Clone)]
pub(super) struct Zonotope {
    pub centre: Vec<f64>,
    generators: Matrix,
}

#[derive(Debug, Clone)]
pub(super) struct Belief {
    /// At the step of the next measurement.
    set: Zonotope,
    /// The inputs since then, each with the dynamics of its step.
    pending: VecDeque<(Arc<System>, Vec<f64>)>,
    /// How far the last measurement lay from what was expected, over the most that it may.
    pub surprise: f64,
}

/// What came of a measurement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Expected,
    /// No noise within its bounds explains this state.
    Surprising(usize),
    /// This state is not a number, or absurd. The measurement was not used.
    Useless(usize),
}

fn is_absurd(value: &f64) -> bool {
    value.is_nan() || value.abs() > ABSURD
}

fn diagonal(sizes: &[f64]) -> Matrix {
    Matrix::from_fn(sizes.len(), sizes.len(), |i, j| {
        if i == j { sizes[i] } else { 0.0 }
    })
}

fn side_by_side(parts: &[&Matrix]) -> Matrix {
    let rows = parts[0].nrows();
    let values: Vec<f64> = parts
        .iter()
        .flat_map(|it| it.as_slice().chunks_exact(rows))
        .filter(|it| it.iter().any(|&v| v != 0.0))
        .flatten()
        .copied()
        .collect();
    Matrix::from_vec(rows, values.len() / rows, values)
}

impl Zonotope {
    /// The half widths of the least box that holds it.
    pub fn radii(&self) -> Vec<f64> {
        self.generators
            .row_iter()
            .map(|row| row.iter().map(|it| it.abs()).sum())
            .collect()
    }

    /// Where it can be a step later.
    fn advance(&mut self, problem: &Problem, system: &System, input: &[f64]) {
        let (n, m) = system.shape();
        let mut path = Path::zeros(n, m, 1);
        path.stage_mut(0)
            .copy_from_slice(&[&self.centre, input].concat());
        system.roll_out(&mut path, |_, _| ());

        let mut remainders = Remainders::new(problem, system);
        remainders.bound(&path, 0, Some(&[self.radii(), vec![0.0; m]].concat()));
        let (mut entries, columns) = (
            Vec::new(),
            system.noise_entries.last().map_or(0, |it| it.1 + 1),
        );
        let halfway = (problem.flows(system)).then(|| path.halfway());
        system.along(
            &system.noise,
            halfway.as_ref().unwrap_or(&path),
            1,
            &[],
            &mut entries,
        );
        let mut noise = Matrix::zeros(n, columns);
        system
            .noise_entries
            .iter()
            .zip(entries)
            .for_each(|(&place, value)| noise[place] = value);

        let carried = product(
            &system.jacobian_at(0, path.stage(0)).columns(0, n).into(),
            &self.generators,
        );
        self.centre = path.state(1).to_vec();
        let rest: Vec<_> = remainders
            .values
            .iter()
            .zip(&self.centre)
            .map(|(r, x)| r + ROUNDING * (1.0 + x.abs()))
            .collect();
        self.generators = side_by_side(&[&carried, &noise, &diagonal(&rest)]);
    }

    fn correct(&mut self, sensor: &Sensor, innovation: &[f64]) {
        let seen = self.generators.select_rows(&sensor.measured);
        let errors = diagonal(&sensor.error);
        let spread = product(&seen, &seen.transpose()) + product(&errors, &errors);
        let floor =
            Matrix::identity(seen.nrows(), seen.nrows()) * (ROUNDING * spread.amax()).max(1e-200);
        let Some(gain) = (spread + floor)
            .lu()
            .solve(&product(&seen, &self.generators.transpose()))
            .map(|it| it.transpose())
        else {
            return;
        };
        let step = product(
            &gain,
            &Matrix::from_column_slice(innovation.len(), 1, innovation),
        );
        self.centre
            .iter_mut()
            .zip(&step)
            .for_each(|(value, change)| *value += change);
        self.generators = side_by_side(&[
            &(&self.generators - product(&gain, &seen)),
            &product(&gain, &errors),
        ]);
    }

    /// Puts the generators that a box holds most tightly into one (Girard, 2005).
    fn reduce(&mut self) {
        let (n, count) = self.generators.shape();
        if count <= GENERATORS * n {
            return;
        }
        let loss: Vec<_> = self
            .generators
            .column_iter()
            .map(|it| it.lp_norm(1) - it.amax())
            .collect();
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by(|&a, &b| loss[b].total_cmp(&loss[a]));
        let (kept, boxed) = order.split_at((GENERATORS - 1) * n);
        let boxed = Self {
            centre: Vec::new(),
            generators: self.generators.select_columns(boxed),
        };
        self.generators = side_by_side(&[
            &self.generators.select_columns(kept),
            &diagonal(&boxed.radii()),
        ]);
    }
}

impl Belief {
    pub fn new(robot: &Robot) -> Self {
        Self {
            set: Zonotope {
                centre: robot.start.clone(),
                generators: diagonal(&robot.start_error),
            },
            pending: VecDeque::new(),
            surprise: 0.0,
        }
    }

    /// Whether the step that the next measurement is of has come.
    pub fn reads(&self, robot: &Robot) -> bool {
        self.pending.len() >= robot.sensor.as_ref().map_or(0, |it| it.delay)
    }

    pub fn measure(&mut self, robot: &Robot, measured: &[f64]) -> Reading {
        self.surprise = 0.0;
        if !self.reads(robot) {
            return Reading::Expected;
        }
        let (system, set) = (&robot.system, &mut self.set);
        let state = |row: usize| robot.sensor.as_ref().map_or(row, |it| it.measured[row]);
        if let Some(row) = measured.iter().position(is_absurd) {
            return Reading::Useless(state(row));
        }
        let offset = |(row, value): (usize, &f64)| match value - set.centre[state(row)] {
            turn if system.heading == Some(state(row)) => wrap_angle(turn),
            other => other,
        };
        let innovation: Vec<_> = measured.iter().enumerate().map(offset).collect();
        let Some(sensor) = &robot.sensor else {
            let mut centre = measured.to_vec();
            if let Some(k) = system.heading {
                centre[k] += TAU * libm::round((set.centre[k] - measured[k]) / TAU);
            }
            let generators = Matrix::zeros(system.n, 0);
            *set = Zonotope { centre, generators };
            return Reading::Expected;
        };
        let mut radii = set.radii();
        let excess = |row: usize| {
            innovation[row].abs()
                / (radii[state(row)] + sensor.error[row] + ROUNDING * (1.0 + measured[row].abs()))
        };
        let worst = (0..measured.len()).max_by(|&a, &b| excess(a).total_cmp(&excess(b)));
        self.surprise = worst.map_or(0.0, excess).min(ABSURD);
        let is_lost = radii.iter().any(is_absurd);
        let Some(row) = worst.filter(|&row| excess(row) > 1.0 || is_lost) else {
            set.correct(sensor, &innovation);
            return Reading::Expected;
        };
        // What it does not measure may have been pushed as much, but is still within its limits.
        let factor = excess(row).clamp(1.0, 4.0);
        for (k, radius) in radii.iter_mut().enumerate() {
            let [low, high] = robot.lasting_bounds(k, 1);
            *radius =
                (factor * *radius)
                    .min(0.5 * (high - low))
                    .min(if is_lost { 1.0 } else { ABSURD });
        }
        for (row, &k) in sensor.measured.iter().enumerate() {
            (set.centre[k], radii[k]) = (set.centre[k] + innovation[row], sensor.error[row]);
        }
        set.generators = diagonal(&radii);
        Reading::Surprising(state(row))
    }

    /// The states that it can be in now.
    pub fn present(&self, problem: &Problem) -> Zonotope {
        let mut set = self.set.clone();
        self.pending
            .iter()
            .for_each(|(system, input)| set.advance(problem, system, input));
        set
    }

    /// Notes the input of this step.
    pub fn apply(&mut self, problem: &Problem, robot: &Robot, input: &[f64]) {
        let has_read = self.reads(robot);
        self.pending
            .push_back((robot.system.clone(), input.to_vec()));
        if let Some((system, input)) = self.pending.pop_front_if(|_| has_read) {
            let before = self.set.centre.clone();
            self.set.advance(problem, &system, &input);
            self.set.reduce();
            if self.set.centre.iter().any(is_absurd) {
                self.set = Zonotope {
                    generators: diagonal(&vec![f64::INFINITY; before.len()]),
                    centre: before,
                };
            }
        }
    }
}
