//! The estimator: a Kalman filter for noise of the bounds' sizes, which minimises H whatever the
//! feedback on its estimate.

use crate::dynamics::{Jacobians, Path};
use crate::gramian::Gramian;
use crate::problem::{Problem, Robot, Sensor};
use crate::tube::Remainders;
use crate::tuning::sls::{LEAST_MEASUREMENT_NOISE, LEAST_PROCESS_NOISE};

/// Factors on the variance of each step's disturbance, and of its measurement.
pub(super) type Emphasis = [Vec<f64>; 2];

/// L(t), n by p, step after step.
pub(super) fn observer(
    problem: &Problem,
    robot: &Robot,
    sensor: &Sensor,
    (path, jacobians): (&Path, &Jacobians),
    emphasis: &Emphasis,
) -> Vec<f64> {
    let system = &*robot.system;
    let (n, p, entries) = (system.n, sensor.measured.len(), &system.noise_entries);
    let mut noise = Vec::new();
    system.along(&system.noise, path, problem.steps, &[], &mut noise);
    let sizes = noise.iter().chain(&sensor.error).chain(&robot.start_error);
    let scale = sizes.fold(1e-9, |most: f64, size| most.max(size.abs()));
    let mut parameters = Remainders::new(problem, system);
    parameters.certified = false;

    let (mut covariance, mut observer) = (Gramian::zeros(n), vec![0.0; problem.steps * n * p]);
    for (t, gain) in observer.chunks_exact_mut(n * p).enumerate() {
        let [disturbed, misread] = emphasis
            .each_ref()
            .map(|factors| factors.get(t).map_or(1.0, |it| it.sqrt()));
        if t == 0 {
            let unknown = |k: usize| robot.start_error[k] + robot.start_box.get(k).unwrap_or(&0.0);
            (0..n).for_each(|k| covariance.disturb(k, disturbed * unknown(k)));
        } else {
            covariance.transform(|error| jacobians.at(&system.pattern, t - 1).coast(error));
            let matrix = || entries.iter().zip(&noise[(t - 1) * entries.len()..]);
            for (&(i, column), a) in matrix() {
                for (&(j, _), b) in matrix().filter(|(entry, _)| entry.1 == column) {
                    covariance.values[i * n + j] += disturbed * disturbed * a * b;
                }
            }
            parameters.bound(path, t - 1, None);
        }
        for k in 0..n {
            covariance.disturb(
                k,
                disturbed * (parameters.values[k] + LEAST_PROCESS_NOISE * scale),
            );
        }
        for (i, &k) in sensor.measured.iter().enumerate() {
            let error = misread * sensor.error[i].max(LEAST_MEASUREMENT_NOISE * scale);
            measure(&mut covariance, gain, (i, k), error * error);
        }
    }
    observer
}

/// Takes in measurement `i`, of state `k`, after those before it. One at a time needs no inverse.
fn measure(covariance: &mut Gramian, gain: &mut [f64], (i, k): (usize, usize), variance: f64) {
    let n = covariance.values.len().isqrt();
    let p = gain.len() / n;
    let (column, earlier) = (
        covariance.values[k * n..][..n].to_vec(),
        gain[k * p..][..p].to_vec(),
    );
    for row in 0..n {
        let share = column[row] / (column[k] + variance);
        (0..p).for_each(|j| gain[row * p + j] -= share * earlier[j]);
        gain[row * p + i] += share;
        for (j, other) in column[..=row].iter().enumerate() {
            covariance.values[row * n + j] -= share * other;
            covariance.values[j * n + row] = covariance.values[row * n + j];
        }
    }
}
