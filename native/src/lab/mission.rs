//! A plan that the companion has certified itself, in the form that the loop needs.

use leeway::{Certificate, Dynamics, Error, Plan, Status, scenario::NoiseSet, scenario::Vector};

use nalgebra::{DMatrix, DVector};

use super::kinematics::{Model, State};
use crate::error::CommandError;

/// Stands in for a bound of zero, so that rounding alone does not exceed it.
const LEAST_BOUND: f64 = 1e-9;

pub(crate) struct Mission {
    pub plan: Plan,
    pub courses: Vec<Course>,
}

/// One robot's part. The tube is the one proved here, not the file's.
pub(crate) struct Course {
    pub name: String,
    pub model: Model,
    pub radius: f64,
    pub dt: f64,
    pub states: Vec<Vec<f64>>,
    pub inputs: Vec<Vec<f64>>,
    pub tube: leeway::plan::Tube,
    /// The reachable set of the centre at each step, seen from above.
    pub outlines: Vec<Vec<[f64; 2]>>,
    pub start_error: Vec<f64>,
    pub noise_set: NoiseSet,
    dynamics: Dynamics,
}

/// Why a plan is no mission.
#[derive(Debug)]
pub(crate) enum Refusal {
    Unusable(Error),
    NotCertified(String),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Unusable(error)
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Unusable(error) => error.fmt(f),
            Self::NotCertified(reason) => write!(f, "The plan is not certified. {reason}"),
        }
    }
}

impl From<Refusal> for CommandError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Unusable(error) => error.into(),
            Refusal::NotCertified(_) => Self::Unsafe(refusal.to_string()),
        }
    }
}

/// The full proof, whatever the plan says of itself.
pub(crate) fn certificate(plan: &Plan) -> Result<Certificate, Refusal> {
    let certificate = leeway::certify(plan)?;
    match (certificate.status, &certificate.failure) {
        (Status::Certified, _) => Ok(certificate),
        (_, Some(failure)) => Err(Refusal::NotCertified(failure.message.clone())),
        (_, None) => Err(Refusal::NotCertified(
            "Solve it in the certified mode.".into(),
        )),
    }
}

impl Mission {
    pub fn new(mut plan: Plan) -> Result<Self, Refusal> {
        plan.scenario = plan.scenario.resolved()?;
        let scenario = &plan.scenario;
        let models = (0..scenario.agents.len()).map(|agent| Model::of(scenario, agent));
        let models = models.collect::<Result<Vec<_>, _>>()?;
        if !(scenario.between_steps || scenario.continuous) {
            let message = "robots may collide between the steps of this plan";
            return Err(
                Error::new("between_steps", message, "Set it to true and solve again.").into(),
            );
        }
        if let Some(index) = scenario
            .agents
            .iter()
            .position(|agent| agent.body.is_some())
        {
            let message =
                "the lab watches over discs, and cannot yet tell how near a shaped body comes";
            let cure = "Give the robot a radius in place of its body, and solve again.";
            return Err(Error::new(format!("agents[{index}].body"), message, cure).into());
        }
        if let Some(index) = plan
            .agents
            .iter()
            .position(|agent| agent.observer.is_some())
        {
            let message = "the lab gives each controller the whole state at once, and cannot yet run an estimator";
            let cure = "Remove measured, measurement_error and delay, and solve again.";
            return Err(Error::new(format!("agents[{index}]"), message, cure).into());
        }
        let certificate = certificate(&plan)?;
        let mut courses = Vec::new();
        let proofs = certificate.tubes.into_iter().zip(certificate.outlines);
        for (index, (model, (tube, outlines))) in models.into_iter().zip(proofs).enumerate() {
            let agent = &scenario.agents[index];
            courses.push(Course {
                name: agent.name.clone().unwrap_or_default(),
                model,
                radius: agent.radius.unwrap_or_default(),
                dt: scenario.dt,
                states: plan.agents[index].states.clone(),
                inputs: plan.agents[index].inputs.clone(),
                tube,
                outlines,
                start_error: match &agent.start_error {
                    Some(Vector::All(size)) => vec![*size; model.states().len()],
                    Some(Vector::Each(sizes)) => model.by_name(Some(sizes)),
                    _ => model.by_name(None),
                },
                noise_set: scenario.noise_set,
                dynamics: Dynamics::new(scenario, index)?,
            });
        }
        Ok(Self { plan, courses })
    }
}

impl Course {
    pub fn nominal(&self, step: usize) -> State {
        self.model.state(&self.states[step])
    }

    /// The nominal state and the tube's half widths, `time` seconds into the plan. Between two
    /// steps the tube is the wider of theirs; before and after the plan, the first and the last.
    pub fn expected(&self, time: f64) -> (State, Vec<f64>) {
        let step = ((time / self.dt) as usize).min(self.inputs.len());
        let (nominal, widths) = (self.nominal(step), &self.tube.states[step]);
        let Some(input) = self.inputs.get(step).filter(|_| time > 0.0) else {
            return (nominal, widths.clone());
        };
        let since = time - step as f64 * self.dt;
        let motion = self.model.motion(nominal.speed, input);
        let state = State {
            pose: nominal.pose.moved(motion, since),
            speed: motion.after(since).speed,
        };
        let next = &self.tube.states[step + 1];
        (
            state,
            widths.iter().zip(next).map(|(a, b)| a.max(*b)).collect(),
        )
    }

    /// What entered the state between `before`, at `step`, and `after`; and the size of the w that
    /// would explain it, which is at most 1 if the plan's assumption held.
    pub fn disturbance(
        &self,
        step: usize,
        before: State,
        input: &[f64],
        after: State,
    ) -> Option<(Vec<f64>, f64)> {
        let before = self.model.vector(before);
        let expected = self.dynamics.step(step, &before, input).ok()?;
        let disturbance = self.model.difference(after, self.model.state(&expected));
        let n = before.len();
        let scale =
            DMatrix::from_row_slice(n, n, &self.dynamics.noise_under(step, &before, input).ok()?);
        let scale = scale + DMatrix::identity(n, n) * LEAST_BOUND;
        let noise = scale.lu().solve(&DVector::from_column_slice(&disturbance));
        let size = noise.map_or(1.0 / LEAST_BOUND, |w| {
            share(self.noise_set, w.as_slice(), &vec![1.0; n])
        });
        Some((disturbance, size))
    }

    /// The least and the most that a state or an input can be, anywhere in the tube.
    pub fn reach(&self, name: &str) -> Option<[f64; 2]> {
        let index_in = |names: &[&str]| names.iter().position(|known| *known == name);
        let (values, widths, index) = match index_in(self.model.states()) {
            Some(index) => (&self.states, &self.tube.states, index),
            None => (
                &self.inputs,
                &self.tube.inputs,
                index_in(self.model.inputs())?,
            ),
        };
        let spans = values
            .iter()
            .zip(widths)
            .map(|(value, width)| [value[index] - width[index], value[index] + width[index]]);
        spans.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }
}

/// The size of `error` against `bounds`, in the norm of the noise set: at most 1 inside it.
pub(crate) fn share(set: NoiseSet, error: &[f64], bounds: &[f64]) -> f64 {
    let scaled = error
        .iter()
        .zip(bounds)
        .map(|(error, bound)| error.abs() / bound.abs().max(LEAST_BOUND));
    match set {
        NoiseSet::Box => scaled.fold(0.0, f64::max),
        _ => scaled.fold(0.0, f64::hypot),
    }
}
