//! Linear laws that may bring a robot to rest. The proof of a stop tries them, and trusts none.

use super::{Rest, Robot, Sensor};
use crate::matrix::{Matrix, product, riccati};

/// The weight on each state in the firmest law, beside 1 for an input at its limit. Each next law
/// has about half the gain.
const FIRMEST: f64 = 1e6;
const SOFTENING: f64 = 4.0;
const LAWS: usize = 14;
/// The room of an input that nothing limits, and the least that counts as any.
const MOST_ROOM: f64 = 100.0;
const LEAST_ROOM: f64 = 1e-6;
/// The estimator expects each step to be disturbed by this share of what it is first unsure of, so
/// that it settles in a few steps.
const DOUBT: f64 = 0.1;
const FINEST_READING: f64 = 1e-5;

/// The gains K of laws u = K e that still the `steered` states, firmest first. `a` and `b` are the
/// step's Jacobians at the stage of rest.
pub(crate) fn gains(
    (robot, rest): (&Robot, &Rest),
    (step, standing): (usize, &[f64]),
    [a, b]: [&Matrix; 2],
    steered: &[usize],
) -> impl Iterator<Item = Matrix> {
    let (n, m) = robot.system.shape();
    let is_steered = |k: usize| f64::from(steered.contains(&k));
    let rooms: Vec<f64> = (n..n + m)
        .map(|k| room((robot, rest), (step, standing), k))
        .collect();
    let a = Matrix::from_fn(n, n, |i, j| a[(i, j)] * is_steered(i) * is_steered(j));
    let b = Matrix::from_fn(n, m, |i, j| b[(i, j)] * is_steered(i) * rooms[j]);
    let mut weights = vec![(0.0, 0.0); n];
    for &k in steered {
        let room = rest.room(k, standing[k]);
        let is_limited = rest.drivers.contains(&k) && room > LEAST_ROOM;
        weights[k] = (1.0, if is_limited { 1.0 / (room * room) } else { 0.0 });
    }
    let laws = if b.amax() > 0.0 { LAWS } else { 0 };
    let firmness = std::iter::successors(Some(FIRMEST), |it| Some(it / SOFTENING));
    firmness.take(laws).filter_map(move |firmness| {
        let weight =
            |i: usize, j: usize| f64::from(i == j) * (firmness * weights[i].0 + weights[i].1);
        let reach = product(&b, &b.transpose());
        let cost = riccati(a.clone(), reach, Matrix::from_fn(n, n, weight))?;
        let pull = product(&b.transpose(), &cost);
        let curvature = Matrix::identity(m, m) + product(&pull, &b);
        let gain = curvature.lu().solve(&product(&pull, &a))?;
        Some(Matrix::from_fn(m, n, |i, j| -rooms[i] * gain[(i, j)]))
    })
}

/// How far an input can go both ways from its rest, within limits and own constraints.
fn room((robot, rest): (&Robot, &Rest), (step, standing): (usize, &[f64]), k: usize) -> f64 {
    let (system, mut stage) = (&robot.system, standing.to_vec());
    let mut room = rest.room(k, standing[k]).min(MOST_ROOM);
    for inequality in system
        .inequalities
        .iter()
        .filter(|it| it.reads.contains(&k))
    {
        let mut runner = inequality.value.runner();
        let mut allows = |change: f64| {
            stage[k] = standing[k] + change;
            system.run(&mut runner, step, &stage);
            *runner.output(0) <= 0.0
        };
        while room > LEAST_ROOM && !(allows(room) && allows(-room)) {
            room *= 0.5;
        }
    }
    if room > LEAST_ROOM { room } else { 0.0 }
}

/// The steady Kalman gain L, for a step's `disturbance` and a first estimate that is so `unsure`.
pub(crate) fn observer(a: &Matrix, sensor: &Sensor, disturbance: &[f64], unsure: &[f64]) -> Matrix {
    let (n, p) = (a.nrows(), sensor.measured.len());
    let error = |row: usize| sensor.error[row].max(FINEST_READING);
    let picks = |row: usize, k: usize| f64::from(sensor.measured[row] == k) / error(row);
    let reads = Matrix::from_fn(p, n, picks);
    let coarsest = (0..p).map(error).fold(0.0, f64::max);
    let size = |k: usize| disturbance[k] + DOUBT * unsure[k].max(DOUBT * coarsest);
    let process = Matrix::from_fn(n, n, |i, j| f64::from(i == j) * size(i) * size(i));
    let gain =
        riccati(a.transpose(), product(&reads.transpose(), &reads), process).and_then(|prior| {
            let seen = product(&reads, &prior);
            (Matrix::identity(p, p) + product(&seen, &reads.transpose()))
                .lu()
                .solve(&seen)
        });
    Matrix::from_fn(n, p, |k, row| {
        gain.as_ref().map_or(0.0, |it| it[(row, k)] / error(row))
    })
}
