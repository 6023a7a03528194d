//! A robot linearised about its rest in one place: what disturbs it there, and what its brakes may do.

use super::impulse::Reach;
use crate::Mode;
use crate::dynamics::{Inequality, System};
use crate::expression::{Enclosure, Runner};
use crate::geometry::length;
use crate::matrix::Matrix;
use crate::problem::{Problem, Rest, Speedometer};
use crate::tube::flow::{Flow, Noise, Passage, Range};

/// An own constraint may be broken by so much, for the rounding of one that rest just meets.
const ROUNDING: f64 = 1e-12;

/// A flow that may be reused is bounded over a box this much larger. It serves while some motion still
/// fills such a share of that; without noise its part is small, and so it serves for longer.
const SPARE: f64 = 1.1;
const FILLED_UNDER_NOISE: f64 = 0.65;
const FILLED: f64 = 0.2;

/// The remainders of a flow, and what they hold for.
struct Flowed {
    bounds: Vec<f64>,
    seconds: f64,
    noisy: bool,
    remainders: Vec<f64>,
}

/// An own constraint that bears on the brakes.
struct Restraint<'a> {
    enclosure: Runner<'a, Enclosure>,
    /// Its gradient at rest, by each component of a stage.
    slopes: Vec<f64>,
}

pub(super) struct Site<'a> {
    pub system: &'a System,
    pub rest: &'a Rest,
    pub standing: Vec<f64>,
    /// When the stop begins, in seconds.
    pub time: f64,
    /// The Jacobians of the step at rest.
    pub a: Matrix,
    pub b: Matrix,
    pub noise_scale: f64,
    /// Whether the parameters take their whole ranges.
    uncertain: bool,
    step: Runner<'a, Enclosure>,
    noise: Runner<'a, Enclosure>,
    flow: Option<Flow<'a>>,
    reuses: bool,
    last_flow: Option<Flowed>,
    restraints: Vec<Restraint<'a>>,
    /// For each state, the most that it has left its chord in a step.
    pub sags: Vec<f64>,
    /// Given if it matters when the robot stands.
    pub speedometer: Option<Speedometer<'a>>,
    /// The last second at which it may have been moving, and the bounds at the step before.
    pub moving_for: f64,
    last_bounds: Vec<f64>,
}

impl<'a> Site<'a> {
    pub fn new(
        problem: &Problem,
        (system, rest): (&'a System, &'a Rest),
        step: usize,
        standing: Vec<f64>,
    ) -> Self {
        let (n, m) = system.shape();
        let slopes = system.jacobian_at(step, &standing);
        let brakes = |k: &usize| *k >= n || rest.drivers.contains(k);
        let restraint = |inequality: &'a Inequality| {
            let (mut runner, mut slopes) = (inequality.derivatives.runner(), vec![0.0; n + m]);
            system.run(&mut runner, step, &standing);
            for (index, &k) in inequality.reads.iter().enumerate() {
                slopes[k] = *runner.output(1 + index);
            }
            let enclosure = inequality.value.runner();
            Restraint { enclosure, slopes }
        };
        let restraints = system.inequalities.iter();
        let uncertain = problem.mode != Mode::Nominal;
        Self {
            restraints: (restraints
                .filter(|it| it.reads.iter().any(brakes))
                .map(restraint))
            .collect(),
            a: slopes.columns(0, n).into(),
            b: slopes.columns(n, m).into(),
            time: step as f64 * system.dt,
            noise_scale: problem.noise_scale * f64::from(uncertain),
            uncertain,
            step: system.step.runner(),
            noise: system.noise.runner(),
            flow: problem.flows(system).then(|| Flow::new(system)),
            reuses: false,
            last_flow: None,
            sags: vec![0.0; n],
            speedometer: None,
            moving_for: 0.0,
            last_bounds: Vec::new(),
            system,
            rest,
            standing,
        }
    }

    /// Whether a component is one that rest fixes: an input, or a state of the motion.
    pub fn is_stilled(&self, k: usize) -> bool {
        k >= self.system.n || self.rest.motion.contains(&k)
    }

    /// What a stop is judged by, as rows over a stage: each component, then each own constraint.
    pub fn outputs(&self) -> Matrix {
        let width = self.system.width();
        let entry = |row: usize, k: usize| match row.checked_sub(width) {
            None => f64::from(row == k),
            Some(index) => self.restraints[index].slopes[k] * f64::from(self.is_stilled(k)),
        };
        Matrix::from_fn(width + self.restraints.len(), width, entry)
    }

    /// The box of a `stage` within `bounds`, at any time of the stop up to `seconds`.
    fn region<'b>(&self, stage: &'b [f64], bounds: &'b [f64], seconds: f64) -> Region<'b> {
        Region {
            stage,
            bounds,
            time: [self.time, self.time + seconds],
            uncertain: self.uncertain,
        }
    }

    /// How fast each state of the pose can change in such a box. It may turn as it goes, so east
    /// and north both get its speed over the ground.
    pub fn speeds(&self, stage: &[f64], bounds: &[f64], seconds: f64) -> Vec<f64> {
        let (system, mut rates) = (self.system, self.system.rates.runner());
        self.region(stage, bounds, seconds).run(system, &mut rates);
        let speed = |k: usize| rates.output(k).centre.abs() + rates.output(k).spread();
        let ground = system.ground_axes();
        let speed = |k: usize| match ground.contains(&k) {
            true => length([speed(ground[0]), speed(ground[1])]),
            false if self.rest.pose.contains(&k) => speed(k),
            false => 0.0,
        };
        (0..system.n).map(speed).collect()
    }

    /// Whether it may be moving in such a box, if that matters.
    pub fn may_move(&mut self, stage: &[f64], bounds: &[f64], seconds: f64) -> bool {
        let ranges = stage
            .iter()
            .zip(bounds)
            .map(|(value, bound)| [value - bound, value + bound]);
        self.speedometer
            .as_mut()
            .is_some_and(|it| it.may_move(ranges, [self.time, self.time + seconds]))
    }

    /// Forgets how it has moved, for the next phase or law.
    pub fn start_again(&mut self) {
        self.sags.fill(0.0);
        self.last_bounds.clear();
        self.moving_for = 0.0;
    }

    /// Notes whether it may be moving in the step that ends within `bounds` of rest, after so many `seconds`.
    pub fn watch(&mut self, bounds: &[f64], seconds: f64) {
        if self.speedometer.is_none() {
            return;
        }
        let mut hull = std::mem::replace(&mut self.last_bounds, bounds.to_vec());
        hull.resize(bounds.len(), 0.0);
        for (k, (most, bound)) in hull.iter_mut().zip(bounds).enumerate() {
            *most = most.max(*bound) + self.sags.get(k).unwrap_or(&0.0);
        }
        if self.may_move(&self.standing.clone(), &hull, seconds) {
            self.moving_for = seconds;
        }
    }

    /// All that A e + B u leaves out of a step within `bounds` of rest and the first `seconds`.
    pub fn disturbance(&mut self, bounds: &[f64], seconds: f64, noisy: bool) -> Vec<f64> {
        let (system, region) = (self.system, self.region(&self.standing, bounds, seconds));
        region.run(system, &mut self.step);
        let left_out = |k: usize| {
            let next = self.step.output(k);
            next.remainder + (next.centre - self.standing[k]).abs()
        };
        let mut sizes: Vec<f64> = (0..system.n).map(left_out).collect();
        let scale = self.noise_scale * f64::from(noisy);
        if self.flow.is_some() {
            let within = self.within_step(bounds, seconds, noisy);
            (sizes.iter_mut().zip(within)).for_each(|(size, more)| *size += more);
        } else if scale > 0.0 {
            region.run(system, &mut self.noise);
            for (index, &(row, _)) in system.noise_entries.iter().enumerate() {
                let entry = self.noise.output(index);
                sizes[row] += scale * entry.high.max(-entry.low);
            }
        }
        sizes
    }

    /// From now on, a step may be given the bounds on its flow that a larger one had. They are dear,
    /// and hold for any box within that one.
    pub fn reuse_flows(&mut self, reuses: bool) {
        (self.reuses, self.last_flow) = (reuses, None);
    }

    /// What the flow adds to the Runge-Kutta step, noise included.
    fn within_step(&mut self, bounds: &[f64], seconds: f64, noisy: bool) -> Vec<f64> {
        let stilled = || (0..bounds.len()).filter(|&k| self.is_stilled(k));
        let serves = |last: &&Flowed| {
            let is_within = bounds
                .iter()
                .zip(&last.bounds)
                .all(|(now, then)| now <= then);
            let least = if noisy { FILLED_UNDER_NOISE } else { FILLED };
            let fills = stilled().any(|k| bounds[k] > least * last.bounds[k]);
            last.noisy == noisy && seconds <= last.seconds && is_within && fills
        };
        if let Some(last) = self.last_flow.as_ref().filter(serves) {
            return last.remainders.clone();
        }
        let (spare, seconds) = if self.reuses {
            (SPARE, 2.0 * seconds + 1.0)
        } else {
            (1.0, seconds)
        };
        let bounds: Vec<_> = bounds.iter().map(|bound| spare * bound).collect();
        let noise = Noise {
            scale: self.noise_scale * f64::from(noisy),
            ..Noise::NONE
        };
        let passage = self.flow.as_mut().and_then(|flow| {
            let time = [self.time, self.time + seconds];
            flow.bound(flow.ranges(&self.standing, &bounds, time, true), noise)
        });
        let Some(Passage {
            accelerations,
            remainders,
            ..
        }) = passage
        else {
            return vec![f64::INFINITY; self.system.n];
        };
        for (sag, [low, high]) in self.sags.iter_mut().zip(accelerations) {
            *sag = sag.max(self.system.dt * self.system.dt / 8.0 * high.max(-low));
        }
        self.last_flow = self.reuses.then(|| Flowed {
            bounds,
            seconds,
            noisy,
            remainders: remainders.clone(),
        });
        remainders
    }

    /// Whether the inputs, the states that drive the speeds, and the own constraints on those, are
    /// all within their limits.
    pub fn admits(&mut self, reaches: &[Reach], bounds: &[f64], seconds: f64) -> bool {
        let (system, rest) = (self.system, self.rest);
        let mut brakes = (system.n..system.width()).chain(rest.drivers.iter().copied());
        let within = brakes.all(|k| {
            let Reach { centre, radius } = reaches[k];
            rest.room(k, self.standing[k] + centre) >= radius
        });
        let region = self.region(&self.standing, bounds, seconds);
        let placed: Vec<_> = (0..system.n).filter(|&k| !self.is_stilled(k)).collect();
        let mut restraints = self.restraints.iter_mut().zip(&reaches[system.width()..]);
        within
            && restraints.all(|(Restraint { enclosure, slopes }, reach)| {
                region.run(system, enclosure);
                let by_place: f64 = placed.iter().map(|&k| slopes[k].abs() * bounds[k]).sum();
                let g = enclosure.output(0);
                g.centre + reach.centre + reach.radius + by_place + g.remainder <= ROUNDING
            })
    }
}

#[derive(Clone, Copy)]
struct Region<'a> {
    stage: &'a [f64],
    bounds: &'a [f64],
    time: Range,
    uncertain: bool,
}

impl Region<'_> {
    /// The linearisation is that of the first instant, so all change with time is remainder.
    fn run(self, system: &System, runner: &mut Runner<Enclosure>) {
        for (slot, (&centre, &radius)) in self.stage.iter().zip(self.bounds).enumerate() {
            *runner.variable(slot) = Enclosure::variable(centre, radius);
        }
        *runner.variable(system.width()) = Enclosure::unknown_in(self.time[0], self.time);
        if self.uncertain {
            system.admit_ranges(runner);
        }
        runner.run();
    }
}
