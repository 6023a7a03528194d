//! A plan that the companion has certified itself, in the form that the loop needs.

use std::sync::Arc;

use leeway::relay::Relay;
use leeway::scenario::{Agent, BodyPart, NoiseSet, Vector};
use leeway::{Certificate, Error, Plan, Scenario, Status};
use nalgebra::{DMatrix, DVector};

use super::kinematics::{Model, Pose};
use super::shafts::Shafts;
use crate::error::CommandError;

/// Stands in for a bound of zero, so that rounding alone does not exceed it.
pub(crate) const LEAST_BOUND: f64 = 1e-9;
/// Metres or radians a second, above which a plan ends in motion.
const AT_REST: f64 = 0.02;

pub(crate) struct Mission {
    pub plan: Arc<Plan>,
    pub courses: Vec<Course>,
    /// Its controllers at step 0, unless it takes over from another mission.
    pub relay: Option<Relay>,
    pub shafts: Shafts,
    /// The claims of an older plan that no longer count.
    lapsed: Vec<String>,
}

/// One robot's part. The tube is the one proved here, not the file's.
pub(crate) struct Course {
    pub name: String,
    pub model: Model,
    pub radius: f64,
    pub body: Option<Vec<BodyPart>>,
    pub height: Option<f64>,
    pub dt: f64,
    pub states: Vec<Vec<f64>>,
    pub inputs: Vec<Vec<f64>>,
    pub tube: leeway::plan::Tube,
    /// The reachable set of the centre at each step, seen from above.
    pub outlines: Vec<Vec<[f64; 2]>>,
    pub start_error: Vec<f64>,
    pub noise_set: NoiseSet,
    /// None if its controller takes the whole state as exact.
    pub sensor: Option<Sensor>,
}

pub(crate) struct Sensor {
    /// By state; 0 for those that are not measured.
    pub error: Vec<f64>,
    pub delay: usize,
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
    pub fn new(plan: Plan) -> Result<Self, Refusal> {
        let mut mission = Self::onward(plan)?;
        mission.relay = Some(Relay::new(&mission.plan)?);
        Ok(mission)
    }

    /// A mission that cannot be armed: it takes over from another, or is only drawn.
    pub fn onward(mut plan: Plan) -> Result<Self, Refusal> {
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
        let certificate = certificate(&plan)?;
        let shafts = Shafts::new(&plan, &certificate)?;
        let mut courses = Vec::new();
        let proofs = certificate.tubes.into_iter().zip(certificate.outlines);
        for (index, (model, (tube, outlines))) in models.into_iter().zip(proofs).enumerate() {
            let agent = &scenario.agents[index];
            let sizes = |vector: &Option<Vector>| match vector {
                Some(Vector::All(size)) => vec![*size; model.states().len()],
                Some(Vector::Each(sizes)) => model.by_name(Some(sizes)),
                _ => model.by_name(None),
            };
            courses.push(Course {
                name: agent.name.clone().unwrap_or_default(),
                radius: agent.radius.unwrap_or_default(),
                body: agent.body.clone(),
                height: agent.height,
                dt: scenario.dt,
                states: plan.agents[index].states.clone(),
                inputs: plan.agents[index].inputs.clone(),
                tube,
                outlines,
                start_error: sizes(&agent.start_error),
                noise_set: scenario.noise_set,
                sensor: plan.agents[index].observer.is_some().then(|| Sensor {
                    error: model.only_measured(&sizes(&agent.measurement_error)),
                    delay: agent.delay.unwrap_or_default(),
                }),
                model,
            });
        }
        for (agent, course) in plan.agents.iter_mut().zip(&courses) {
            agent.tube = Some(course.tube.clone());
        }
        Ok(Self {
            plan: plan.into(),
            courses,
            relay: None,
            shafts,
            lapsed: certificate.lapsed,
        })
    }

    /// A line for each robot that the plan leaves in motion, with no proof of its stop, for each doubtful landing, and for
    /// each claim that has lapsed.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |course: &Course| {
            let motion = course
                .model
                .true_motion(course.states.last()?, course.inputs.last()?);
            let swing = course.body.as_ref().map_or(0.0, |_| motion.turn_rate.abs());
            (motion.pace().max(swing) > AT_REST).then(|| {
                format!(
                    "{} ends this plan moving at {:.2} m/s, and nothing proves that it can stop safely. Solve it with end_at_rest.",
                    course.name,
                    motion.pace()
                )
            })
        };
        let unproved = self
            .courses
            .iter()
            .filter(|_| !self.plan.scenario.end_at_rest);
        unproved
            .filter_map(warning)
            .chain(self.shafts.doubts.iter().cloned())
            .chain(self.lapsed.iter().cloned())
            .collect()
    }
}

impl Course {
    pub fn pose(&self, step: usize) -> Pose {
        self.model.state(&self.states[step]).pose
    }

    /// The nominal state and the tube's half widths, `time` seconds into the plan. Between two
    /// steps the tube is the wider of theirs; before and after the plan, the first and the last.
    pub fn expected(&self, time: f64) -> (Vec<f64>, Vec<f64>) {
        let step = ((time / self.dt) as usize).min(self.inputs.len());
        let (nominal, widths) = (&self.states[step], &self.tube.states[step]);
        let Some(input) = self.inputs.get(step).filter(|_| time > 0.0) else {
            return (nominal.clone(), widths.clone());
        };
        let began = step as f64 * self.dt;
        let next = &self.tube.states[step + 1];
        (
            self.model.flow(began, nominal, input, time - began),
            widths.iter().zip(next).map(|(a, b)| a.max(*b)).collect(),
        )
    }

    /// The most that its position can be off, in any direction.
    pub fn spread(&self, widths: &[f64]) -> f64 {
        self.model.state(widths).pose.distance(Pose::default())
    }

    /// The centre and the radius of a ball that holds its body from `step` to the next.
    pub fn swept(&self, step: usize) -> (Pose, f64) {
        let (middle, widths) = self.expected((step as f64 + 0.5) * self.dt);
        let stride = self
            .pose(step)
            .distance(self.pose((step + 1).min(self.inputs.len())));
        (
            self.model.state(&middle).pose,
            self.radius + self.spread(&widths) + stride / 2.0,
        )
    }

    /// E at `step`.
    pub fn noise(&self, step: usize, state: &[f64], input: &[f64]) -> Option<DMatrix<f64>> {
        let entries = self.model.dynamics.noise_under(step, state, input).ok()?;
        Some(DMatrix::from_row_slice(state.len(), state.len(), &entries))
    }

    /// What entered the state between `before`, at `step`, and `after`; and the size of the w that
    /// would explain it, which is at most 1 if the plan's assumption held.
    pub fn disturbance(
        &self,
        step: usize,
        before: &[f64],
        input: &[f64],
        after: &[f64],
    ) -> Option<(Vec<f64>, f64)> {
        let expected = self.model.dynamics.step(step, before, input).ok()?;
        let disturbance = self.model.difference(after, &expected);
        let n = before.len();
        let scale = self.noise(step, before, input)? + DMatrix::identity(n, n) * LEAST_BOUND;
        let noise = scale.lu().solve(&DVector::from_column_slice(&disturbance));
        let size = noise.map_or(1.0 / LEAST_BOUND, |w| {
            share(self.noise_set, w.as_slice(), &vec![1.0; n])
        });
        Some((disturbance, size))
    }

    /// The least and the most that a state or an input can be, anywhere in the tube. `name` is the
    /// lab file's.
    pub fn reach(&self, name: &str) -> Option<[f64; 2]> {
        let index_in = |names: &[String]| {
            names
                .iter()
                .position(|own| own == name || self.model.lab_name(own) == name)
        };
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

/// A field of an agent, or else of its type.
pub(crate) fn given<'a, T>(
    scenario: &'a Scenario,
    agent: &'a Agent,
    of: impl Fn(&'a Agent) -> &'a Option<T>,
) -> Option<&'a T> {
    let kind = agent
        .kind
        .as_ref()
        .and_then(|name| scenario.types.get(name));
    of(agent).as_ref().or_else(|| of(kind?).as_ref())
}
