//! The response that best explains the poses, by Levenberg-Marquardt with weak priors.

use nalgebra::{DMatrix, DVector};

use super::Recording;
use super::response::{Comparison, Response};
use crate::lab::file::{Motor, RobotEntry};
use crate::lab::kinematics::Drive;

/// Seconds for which dead reckoning is trusted before it is laid on the poses again, at least and at
/// most; and the metres a second by which it is taken to drift. It is trusted while it beats the sensor.
const WINDOWS: [f64; 2] = [1.5, 30.0];
const DRIFT: f64 = 0.0007;
/// Metres or radians. Poses that seem better than this weigh no more.
const LEAST_SCATTER: f64 = 3e-4;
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
}

impl Fit {
    /// The standard errors of the estimates.
    pub fn gain_error(&self, motor: usize) -> f64 {
        self.covariance[(gain(motor), gain(motor))].sqrt()
    }

    pub fn veer_error(&self) -> f64 {
        self.covariance[(VEER, VEER)].sqrt()
    }

    /// That of delay and lag together, which is far less than of either.
    pub fn timing_error(&self, motor: usize) -> f64 {
        let mut weights = DVector::zeros(self.covariance.nrows());
        (weights[DELAY], weights[lag(motor)]) = (1.0, self.response.motors[motor].lag);
        weights.dot(&(&self.covariance * &weights)).sqrt()
    }
}

struct Problem<'a> {
    drive: Drive,
    recordings: &'a [Recording],
    /// The centre and standard deviation of each unknown.
    priors: Vec<(f64, f64)>,
    scatter: [f64; 2],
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
            let window = (self.scatter[0] / DRIFT).clamp(WINDOWS[0], WINDOWS[1]);
            // Of equal length, so that no pose is left over.
            let window = recording.duration() / (recording.duration() / window).round().max(1.0);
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

pub(super) fn fit(entry: &RobotEntry, recordings: &[Recording]) -> Fit {
    let mut problem = Problem {
        drive: entry.drive(),
        recordings,
        priors: priors(entry, recordings),
        scatter: [0.0; 2],
    };
    let mut unknowns = DVector::from_vec(problem.priors.iter().map(|prior| prior.0).collect());
    problem.measure_scatter(&problem.response(&unknowns));
    let mut residuals = problem.residuals(&unknowns);
    let mut jacobian = problem.jacobian(&unknowns, &residuals);
    let mut damping = 1e-2;
    for _ in 0..MOST_ITERATIONS {
        let mut normal = jacobian.tr_mul(&jacobian);
        normal.set_diagonal(&(normal.diagonal() * (1.0 + damping)));
        let Some(factor) = normal.cholesky() else {
            break;
        };
        let trial = &unknowns - factor.solve(&jacobian.tr_mul(&residuals));
        let tried = problem.residuals(&trial);
        let gained = residuals.norm_squared() - tried.norm_squared();
        if gained > 0.0 {
            (unknowns, residuals, damping) = (trial, tried, damping / 5.0);
            jacobian = problem.jacobian(&unknowns, &residuals);
        } else {
            damping *= 5.0;
        }
        // A change of 1 is one standard error.
        if gained.abs() < 1e-3 {
            break;
        }
    }
    let response = problem.response(&unknowns);
    problem.measure_scatter(&response);
    let moments = recordings.iter().flat_map(|it| response.reckon(it));
    let widest_gaps = moments.fold([0.0; 3], |most, it| {
        [0, 1, 2].map(|index| it.gaps[index].max(most[index]))
    });
    // The priors keep this from being singular.
    let inverse = jacobian.tr_mul(&jacobian).try_inverse();
    let misfit = (residuals.norm_squared() / residuals.len() as f64).max(1.0);
    let covariance =
        inverse.unwrap_or_else(|| DMatrix::identity(unknowns.len(), unknowns.len())) * misfit;
    Fit {
        response,
        scatter: problem.scatter,
        widest_gaps,
        covariance,
    }
}
