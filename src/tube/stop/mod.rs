//! A proved stop, from any step of a plan.
//!
//! The robot is linearised about its rest where it is, and brakes by a linear law, whose tube is
//! found as the plan's is. One that can park brakes under noise down to a crawl, and then to a
//! standstill. Any other holds its place, in a tube that is shown to be invariant.

mod braking;
mod impulse;
mod site;
#[cfg(test)]
mod tests;

use braking::{Loop, Start, parks, way};
use site::Site;

use super::UNBOUNDED;
use crate::Mode;
use crate::expression::larger;
use crate::matrix::Matrix;
use crate::problem::{CREEP, Problem, Rest, Robot, Sensor, Speedometer, brakes};

/// To hover where it first reads itself costs a robot twice its sensor's error. To go back to its
/// plan costs input, and is better within so many of those errors.
const HOMING: f64 = 4.0;

#[derive(Debug, Clone)]
pub(crate) struct Stop {
    /// For each state of the pose, the most that it ever gets beyond its bounds at the start.
    pub travel: Vec<f64>,
    /// The seconds after which it stands for good, in a problem with movers. It may be infinite.
    pub moving_for: f64,
    /// The stage of rest, and the steps for which it first holds that input.
    pub standing: Vec<f64>,
    pub waiting: usize,
    pub law: BrakingLaw,
}

/// u = K x̂ about rest, and the L of x̂ if the robot needs an estimator.
#[derive(Debug, Clone)]
pub(crate) struct BrakingLaw {
    pub gain: Matrix,
    pub observer: Option<Matrix>,
    /// The A and B of that estimator, and its first x̂.
    pub model: [Matrix; 2],
    pub expected: Vec<f64>,
    /// The states of the pose that rest where they were planned; the others, where they are first read.
    pub homing: Vec<usize>,
    moving_for: f64,
}

/// Why no stop was proved, in the order in which a law can fail.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NoStop {
    /// No input within its limits holds it still.
    NoRest,
    /// No law makes its motion die away.
    NoBrakes,
    /// Its noise and uncertain parameters take more than the brakes can give.
    Overpowered,
    /// It may be too fast for any law that fits its limits.
    TooFast,
}

impl Stop {
    /// From any state and last input within `bounds` of a `stage`, at a `step`.
    pub fn prove(
        problem: &Problem,
        (robot, rest): (&Robot, &Rest),
        step: usize,
        stage: &[f64],
        bounds: &[f64],
    ) -> Result<Self, NoStop> {
        let (system, standing) = (&*robot.system, rest.standing(robot, step, stage));
        if standing.creep > CREEP || standing.creep.is_nan() {
            return Err(NoStop::NoRest);
        }
        let site = &mut Site::new(problem, (system, rest), step, standing.stage);
        site.speedometer = (!problem.movers.reports.is_empty()).then(|| Speedometer::new(robot));
        let mut start = Start {
            centre: (0..system.n).map(|k| stage[k] - site.standing[k]).collect(),
            radii: bounds[..system.n].to_vec(),
            homing: Vec::new(),
        };
        let (mut travel, mut waiting) = (vec![0.0; system.n], 0);
        if let Some(seconds) = rest.stop_time.filter(|_| !rest.commanded.is_empty()) {
            let last = |k: usize| (stage[k] - site.standing[k]).abs() + bounds[k];
            let commands: Vec<_> = rest.commanded.iter().map(|&k| (k, last(k))).collect();
            (travel, start, waiting) = Loop::idle(site, &start).fall(&commands, seconds)?;
        }
        let mut moving_for = site.moving_for;
        let sensor = robot
            .sensor
            .as_ref()
            .filter(|_| problem.mode != Mode::Nominal);
        let (braked, law) = brake(site, (robot, step), sensor, start)?;
        let seconds = rest.stop_time.unwrap_or(0.0);
        if law.moving_for > 0.0 {
            moving_for = waiting as f64 * system.dt + law.moving_for;
        }
        if seconds > 0.0 && site.may_move(stage, bounds, seconds) {
            moving_for = moving_for.max(seconds);
        }
        let speeds = site.speeds(stage, bounds, seconds);
        for (k, way) in travel.iter_mut().enumerate() {
            *way += braked[k];
            if seconds > 0.0 {
                *way = larger(speeds[k] * seconds, *way);
            }
        }
        match rest.pose.iter().all(|&k| travel[k] < UNBOUNDED) {
            true => Ok(Self {
                travel,
                moving_for,
                standing: site.standing.clone(),
                waiting,
                law,
            }),
            false => Err(NoStop::TooFast),
        }
    }
}

/// The travel under the firmest law that can be proved, or under none if that is less.
fn brake(
    site: &mut Site,
    (robot, step): (&Robot, usize),
    sensor: Option<&Sensor>,
    mut start: Start,
) -> Result<(Vec<f64>, BrakingLaw), NoStop> {
    let (system, rest, (n, m)) = (site.system, site.rest, site.system.shape());
    let at_rest = start.at_rest(site);
    let parks = !system.flies() && parks(site, &at_rest);
    if let Some(sensor) = sensor.filter(|_| !parks) {
        let is_unsure =
            |&k: &usize| HOMING * site.noise_scale * sensor.error_of(k) > start.radii[k];
        start.homing = rest.pose.iter().copied().filter(is_unsure).collect();
    }
    let start = &start;
    let (mut a, mut b) = (site.a.clone(), site.b.clone());
    for k in (0..n).filter(|k| !parks && !rest.felt.contains(k)) {
        a.fill_row(k, 0.0);
        b.fill_row(k, 0.0);
    }
    let observer = sensor
        .filter(|_| !(parks && rest.motion.is_empty()))
        .map(|sensor| {
            let unsure = start.unknown(site, Some(sensor));
            let noise = site.disturbance(&at_rest, 0.0, true);
            (sensor, brakes::observer(&a, sensor, &noise, &unsure))
        });
    let (steered, standing) = (
        if parks { &rest.motion } else { &rest.felt },
        site.standing.clone(),
    );
    let gains = brakes::gains((robot, rest), (step, &standing), [&a, &b], steered);
    let estimator = observer
        .as_ref()
        .map(|(sensor, observer)| (*sensor, observer));
    let try_law = |site: &mut Site, gain: Option<&Matrix>, most: f64| {
        let (estimator, idle) = (estimator.filter(|_| gain.is_some()), Matrix::zeros(m, n));
        let closed = Loop::new(site, [&a, &b, gain.unwrap_or(&idle)], estimator, start);
        let travel = if parks {
            closed.park(most)
        } else {
            closed.hover()
        };
        let law = || BrakingLaw {
            gain: gain.unwrap_or(&idle).clone(),
            observer: estimator.map(|it| it.1.clone()),
            model: [a.clone(), b.clone()],
            expected: start.centre.clone(),
            homing: start.homing.clone(),
            moving_for: site.moving_for,
        };
        travel.map(|travel| (travel, law()))
    };
    let (mut best, mut too_firm) = (Err(NoStop::NoBrakes), Vec::new());
    let first_steps = 3 + sensor.map_or(0, |it| it.delay);
    for gain in gains {
        let cause = *best.as_ref().err().unwrap_or(&NoStop::NoBrakes);
        match Loop::new(site, [&a, &b, &gain], estimator, start).saturates(first_steps) {
            true => too_firm.push(gain),
            false => best = try_law(site, Some(&gain), f64::INFINITY).map_err(|it| it.max(cause)),
        }
        if best.is_ok() {
            break;
        }
    }
    // One of these may still hold it at rest, and then the cause is its speed.
    while let (Err(cause @ (NoStop::NoBrakes | NoStop::Overpowered)), Some(gain)) =
        (&best, too_firm.pop())
    {
        best = try_law(site, Some(&gain), f64::INFINITY).map_err(|it| it.max(*cause));
    }
    // Feedback on a poor estimate can do worse than drag alone.
    match best {
        Ok(found) if parks && sensor.is_some() => {
            Ok(try_law(site, None, way(system.ground_axes(), &found.0)).unwrap_or(found))
        }
        Err(cause) => try_law(site, None, f64::INFINITY).map_err(|it| it.max(cause)),
        found => found,
    }
}
