//! The response that best explains the poses, by Levenberg-Marquardt with weak priors.

use nalgebra::{DMatrix, DVector};

use super::Recording;
use super::response::{Comparison, Response};
use crate::lab::file::{Motor, RobotEntry};
use crate::lab::kinematics::Drive;

/// Seconds for which dead reckoning is trusted before it is laid on the poses again, at least and at
/// most; and the metres a second by which it is taken to drift. It is trusted while that is
/// less than the errors that do not add up.
const WINDOWS: [f64; 2] = [1.5, 30.0];
const DRIFT: f64 = 0.0007;
/// Metres or radians. Poses that seem better than this weigh no more.
const LEAST_SCATTER: f64 = 3e-4;
/// Poses over which an error may last.
const RUN: usize = 8;
/// Seconds after its last move from which a flyer counts as being at rest.
const SETTLED: f64 = 1.2;
/// The square metres of spread, summed over poses at rest, that tell a gain.
const LEAST_SPREAD: f64 = 0.2;
/// A prior that no data moves.
const HELD: f64 = 1e-5;
const MOST_ITERATIONS: usize = 60;
const DIFFERENCE: f64 = 1e-4;

// The unknowns: delay, veer, and for each motor its gain and the logarithms of lag and accel.
const DELAY: usize = 0;
const VEER: usize = 1;
const fn gain(motor: usize) -> usize {
    2 + 3 * motor
}
const fn lag(motor: usize) -> usize {
    gain(motor) + 1
}

pub(super) struct Fit {
    pub response: Response,
    /// The standard deviation of one pose's position and heading.
    pub scatter: [f64; 2],
    /// The most that each motor was behind its command.
    pub widest_gaps: [f64; 3],
    covariance: DMatrix<f64>,
    /// The standard error of each gain that was measured at rest.
    settled_errors: [f64; 3],
}

impl Fit {
    /// The standard errors of the estimates.
    pub fn gain_error(&self, motor: usize) -> f64 {
        self.covariance[(gain(motor), gain(motor))]
            .sqrt()
            .hypot(self.settled_errors[motor])
    }

    pub fn veer_error(&self) -> f64 {
        self.covariance[(VEER, VEER)].sqrt()
    }

    /// That of how late a motor is on average, by delay, lag and limit together. It is far less than
    /// that of each.
    pub fn timing_error(&self, index: usize) -> f64 {
        let motor = &self.response.motors[index];
        let gap = motor.linear_range().min(self.widest_gaps[index]).max(1e-9);
        // The lateness is lag + (gap - accel lag)² / (2 accel gap), while the bracket is positive.
        let linear = (motor.accel * motor.lag / gap).min(1.0);
        let mut weights = DVector::zeros(self.covariance.nrows());
        (weights[DELAY], weights[lag(index)]) = (1.0, motor.lag * linear);
        weights[lag(index) + 1] = -gap / (2.0 * motor.accel) * (1.0 - linear * linear);
        weights.dot(&(&self.covariance * &weights)).sqrt()
    }
}

struct Problem<'a> {
    drive: Drive,
    recordings: &'a [Recording],
    /// The centre and standard deviation of each unknown.
    priors: Vec<(f64, f64)>,
    scatter: [f64; 2],
    /// Seconds after which the reckoning is laid on the poses again.
    window: f64,
}

impl Problem<'_> {
    fn response(&self, unknowns: &DVector<f64>) -> Response {
        let motors = unknowns.as_slice()[gain(0)..].chunks_exact(3);
        let motor = |part: &[f64]| Motor {
            gain: part[0],
            lag: part[1].exp(),
            accel: part[2].exp(),
            ..Motor::default()
        };
        Response {
            drive: self.drive,
            delay: unknowns[DELAY],
            veer: unknowns[VEER],
            motors: motors.map(motor).collect(),
        }
    }

    /// For each window, the error of each pose.
    fn errors(&self, response: &Response) -> Vec<Vec<[f64; 3]>> {
        let mut windows = Vec::new();
        for recording in self.recordings {
            let moments = response.reckon(recording);
            let both = Comparison {
                drive: self.drive,
                fixes: recording.fixes(),
                moments: &moments,
            };
            // Of equal length, so that no pose is left over.
            let window =
                recording.duration() / (recording.duration() / self.window).round().max(1.0);
            for span in recording.spans(window * (1.0 - 1e-9)) {
                if let Some(frame) = both.alignment(span.clone()) {
                    windows.push(span.map(|index| both.error(frame, index)).collect());
                }
            }
        }
        windows
    }

    /// From second differences, which slow errors do not reach.
    fn measure_scatter(&mut self, response: &Response) {
        let (mut sums, mut count) = ([0.0; 3], 0.0_f64);
        for three in self
            .errors(response)
            .iter()
            .flat_map(|window| window.windows(3))
        {
            count += 1.0;
            for (axis, sum) in sums.iter_mut().enumerate() {
                *sum += (three[0][axis] - 2.0 * three[1][axis] + three[2][axis]).powi(2) / 6.0;
            }
        }
        let [a, b, c] = sums.map(|sum| (sum / count.max(1.0)).sqrt());
        self.scatter = match self.drive {
            Drive::Flyer => [a.max(b).max(c), 0.0],
            _ => [a.max(b), c],
        };
    }

    fn residuals(&self, unknowns: &DVector<f64>) -> DVector<f64> {
        let [position, heading] = self.scatter.map(|it| it.max(LEAST_SCATTER));
        let third = if self.drive == Drive::Flyer {
            position
        } else {
            heading
        };
        let errors = self.errors(&self.response(unknowns)).into_iter().flatten();
        let errors = errors.flat_map(|[a, b, c]| [a / position, b / position, c / third]);
        let priors = unknowns
            .iter()
            .zip(&self.priors)
            .map(|(value, (centre, spread))| (value - centre) / spread);
        DVector::from_vec(errors.chain(priors).collect())
    }

    /// The best unknowns from a first guess, with their residuals and Jacobian.
    fn solve(&self, mut unknowns: DVector<f64>) -> (DVector<f64>, DVector<f64>, DMatrix<f64>) {
        let mut residuals = self.residuals(&unknowns);
        let mut jacobian = self.jacobian(&unknowns, &residuals);
        let mut damping = 1e-2;
        for _ in 0..MOST_ITERATIONS {
            let mut normal = jacobian.tr_mul(&jacobian);
            normal.set_diagonal(&(normal.diagonal() * (1.0 + damping)));
            let Some(factor) = normal.cholesky() else {
                break;
            };
            let trial = &unknowns - factor.solve(&jacobian.tr_mul(&residuals));
            let tried = self.residuals(&trial);
            let gained = residuals.norm_squared() - tried.norm_squared();
            if gained > 0.0 {
                (unknowns, residuals, damping) = (trial, tried, damping / 5.0);
                jacobian = self.jacobian(&unknowns, &residuals);
            } else {
                damping *= 5.0;
            }
            // A change of 1 is one standard error.
            if gained.abs() < 1e-3 {
                break;
            }
        }
        (unknowns, residuals, jacobian)
    }

    fn jacobian(&self, unknowns: &DVector<f64>, residuals: &DVector<f64>) -> DMatrix<f64> {
        let column = |index: usize| {
            let mut nudged = unknowns.clone();
            nudged[index] += DIFFERENCE;
            (self.residuals(&nudged) - residuals) / DIFFERENCE
        };
        DMatrix::from_columns(&(0..unknowns.len()).map(column).collect::<Vec<_>>())
    }
}

fn priors(entry: &RobotEntry, recordings: &[Recording]) -> Vec<(f64, f64)> {
    let usual = Response::usual(entry.drive());
    let veers = if entry.flies() { 1e-6 } else { 0.3 };
    let mut priors = match &entry.model {
        Some(model) => vec![(entry.lead, 0.1), (model.veer, veers)],
        None => vec![(usual.delay, 0.3), (0.0, veers)],
    };
    for (channel, motor) in entry.drive().channels().iter().zip(&usual.motors) {
        let known = entry
            .model
            .as_ref()
            .and_then(|model| model.motors.get(channel.name()));
        // A limit that the commands never meet has no gradient, so the search begins at one they do.
        let asked = recordings
            .iter()
            .map(|it| it.most(*channel))
            .fold(1e-3, f64::max);
        priors.extend(match known {
            Some(known) => [
                (known.gain, 0.03),
                (known.lag.ln(), 0.2),
                (known.accel.ln(), 0.1),
            ],
            None => [
                (1.0, 0.3),
                (motor.lag.ln(), 1.0),
                ((asked / motor.lag).ln(), 1.0),
            ],
        });
    }
    priors
}

/// A flyer's gain and its standard error, from where it comes to rest. In motion, its overshoot would
/// pass for a gain.
fn settled_gain(recordings: &[Recording], axis: usize) -> Option<(f64, f64)> {
    let (mut asked, mut both, mut seen, mut count) = (0.0, 0.0, 0.0, 0.0);
    for recording in recordings {
        let moments = Response::usual(Drive::Flyer).reckon(recording);
        let pairs = recording
            .fixes()
            .iter()
            .zip(moments)
            .filter(|(fix, _)| recording.has_rested(fix.time, SETTLED));
        let (poses, reckoned): (Vec<_>, Vec<_>) = pairs
            .map(|(fix, moment)| (fix.pose.position()[axis], moment.pose.position()[axis]))
            .unzip();
        let [x, y] = [reckoned, poses]
            .map(DVector::from_vec)
            .map(|values| values.add_scalar(-values.mean()));
        (asked, both, seen, count) = (
            asked + x.dot(&x),
            both + x.dot(&y),
            seen + y.dot(&y),
            count + x.len() as f64,
        );
    }
    let value = both / asked;
    (asked >= LEAST_SPREAD).then(|| {
        (
            value,
            ((seen / asked - value * value).max(0.0) / count).sqrt(),
        )
    })
}

pub(super) fn fit(entry: &RobotEntry, recordings: &[Recording]) -> Fit {
    let mut problem = Problem {
        drive: entry.drive(),
        recordings,
        priors: priors(entry, recordings),
        scatter: [0.0; 2],
        window: WINDOWS[0],
    };
    let mut settled_errors = [0.0; 3];
    for axis in (0..3).filter(|_| entry.flies()) {
        if let Some((value, error)) = settled_gain(recordings, axis) {
            (problem.priors[gain(axis)], settled_errors[axis]) = ((value, HELD), error);
        }
    }
    let unknowns = DVector::from_vec(problem.priors.iter().map(|prior| prior.0).collect());
    problem.measure_scatter(&problem.response(&unknowns));
    // Once in short windows, to see how large the errors are; then in the windows that suit them.
    let (rough, _, _) = problem.solve(unknowns);
    let errors: Vec<_> = problem.errors(&problem.response(&rough)).concat();
    let size = |axis: usize| {
        (errors.iter().map(|error| error[axis].powi(2)).sum::<f64>() / errors.len().max(1) as f64)
            .sqrt()
    };
    problem.window = (size(0).max(size(1)) / DRIFT).clamp(WINDOWS[0], WINDOWS[1]);
    let (unknowns, residuals, jacobian) = problem.solve(rough);
    let response = problem.response(&unknowns);
    problem.measure_scatter(&response);
    let moments = recordings.iter().flat_map(|it| response.reckon(it));
    let widest_gaps = moments.fold([0.0; 3], |most, it| {
        [0, 1, 2].map(|index| it.gaps[index].max(most[index]))
    });
    // The priors keep this from being singular.
    let inverse = jacobian.tr_mul(&jacobian).try_inverse();
    // Errors that last count for less than their number, which the sums of runs of them show.
    let runs = residuals.as_slice().chunks(3 * RUN);
    let sums =
        runs.flat_map(|run| [0, 1, 2].map(|axis| run.iter().skip(axis).step_by(3).sum::<f64>()));
    let misfit = (sums.map(|sum| sum * sum).sum::<f64>() / residuals.len() as f64).max(1.0);
    let covariance =
        inverse.unwrap_or_else(|| DMatrix::identity(unknowns.len(), unknowns.len())) * misfit;
    Fit {
        response,
        scatter: problem.scatter,
        widest_gaps,
        covariance,
        settled_errors,
    }
}
