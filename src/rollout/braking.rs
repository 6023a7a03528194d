//! Braking after the last step, on the typed equations.
//!
//! The robot knows its state and meets no noise, so a stop that fails here is no accident of this
//! law. The law is not the proof's: it knows no state of rest, and changes the inputs until the
//! rates r of the states vanish. To first order r⁺ = A (r + B Δu), and it is the LQR of that.

use std::ops::Range;

use nalgebra::DMatrix;

use super::plant::Plant;
use super::typed::{add_scaled, by_lane};
use crate::dynamics::System;
use crate::expression::{BATCH, Batch, Scalar};
use crate::scenario::Agent;

/// The steps of a stop after which its place is recorded. The first place is where the speeds of a
/// robot with a `stop_time` take it if they last all that time.
pub(super) const RECORDED: [usize; 21] = [
    0, 1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024,
];
/// In m/s. A robot that is no faster than this stands.
pub(super) const STANDING: f64 = 0.05;
/// Braking ends once no state of the pose changes faster than this.
const STILL: f64 = 1e-5;
/// The weights that are tried for the pose's rates, as powers of ten, and the share of the others'.
const FIRMNESS: Range<i32> = -1..9;
const OTHER_RATES: f64 = 1e-5;
const RICCATI_STEPS: usize = 200;
const NUDGE: f64 = 1e-6;
const HALVINGS: usize = 12;

pub(super) struct Brakes {
    n: usize,
    pose: Vec<usize>,
    /// The limits that outlast the plan, of the inputs and the states that drive its speeds.
    limits: Vec<[f64; 2]>,
    stop_time: f64,
    /// Δu = gain r.
    gain: DMatrix<f64>,
}

impl Brakes {
    /// Those that stop soonest from the `ends` of a batch, of which the first is as planned.
    pub fn new(
        plant: &Plant,
        (agent, system): (&Agent, &System),
        pose: &[usize],
        ends: &[Batch],
    ) -> Self {
        let n = system.n;
        let limit = |(k, name): (usize, &String)| {
            let timed = agent
                .timed_limits
                .iter()
                .flatten()
                .filter(|it| it.until.is_none());
            let begun =
                timed.filter(|it| it.from.is_none_or(|from| from <= ends[system.width()].0[0]));
            let all = agent.limits.iter().chain(begun.map(|it| &it.limits));
            let brakes = !pose.contains(&k) && !system.speeds.contains(&k);
            let all = all
                .filter_map(|it| it.get(name))
                .filter(|_| brakes || k >= n);
            all.fold([f64::NEG_INFINITY, f64::INFINITY], |[low, high], it| {
                [
                    low.max(it[0].unwrap_or(low)),
                    high.min(it[1].unwrap_or(high)),
                ]
            })
        };
        let mut brakes = Self {
            n,
            pose: pose.to_vec(),
            limits: system.names.iter().enumerate().map(limit).collect(),
            stop_time: agent.stop_time.unwrap_or(0.0),
            gain: DMatrix::zeros(system.m, n),
        };
        let slopes = brakes.slopes(plant, ends);
        let mut best = ((true, f64::INFINITY), brakes.gain.clone());
        for power in FIRMNESS.rev() {
            let Some(gain) = brakes.regulator(&slopes, 10_f64.powi(power)) else {
                continue;
            };
            brakes.gain = gain;
            let stop = brakes.stop(plant, ends);
            let rolls_on = !last_speeds(&stop, system).iter().all(|&it| it <= STANDING);
            let score = (rolls_on, furthest(&stop[n..], n));
            if score < best.0 {
                best = (score, brakes.gain.clone());
            }
        }
        Self {
            gain: best.1,
            ..brakes
        }
    }

    /// A and B at the first of the `ends`, by central differences.
    fn slopes(&self, plant: &Plant, ends: &[Batch]) -> [DMatrix<f64>; 2] {
        let (n, width) = (self.n, self.limits.len());
        let mut all = DMatrix::zeros(n, width);
        for k in 0..width {
            let mut slots: Vec<_> = ends.iter().map(|it| Batch::constant(it.0[0])).collect();
            slots[k].0[0] -= NUDGE;
            slots[k].0[1] += NUDGE;
            let inputs = slots[n..width].to_vec();
            plant.set_inputs(&mut slots, &inputs);
            match k < n {
                true => plant.step(&mut slots, plant.substeps),
                false => slots = plant.rates(&slots),
            }
            (0..n).for_each(|row| {
                all[(row, k)] = (slots[row].0[1] - slots[row].0[0]) / (2.0 * NUDGE)
            });
        }
        [all.columns(0, n).into(), all.columns(n, width - n).into()]
    }

    fn regulator(&self, [a, b]: &[DMatrix<f64>; 2], firmness: f64) -> Option<DMatrix<f64>> {
        let (n, m) = b.shape();
        let weight = |k: usize| {
            firmness
                * if self.pose.contains(&k) {
                    1.0
                } else {
                    OTHER_RATES
                }
        };
        let room = |k: usize| (self.limits[n + k][1] - self.limits[n + k][0]).clamp(1e-9, 100.0);
        let q = DMatrix::from_fn(n, n, |i, j| f64::from(i == j) * weight(i));
        let r = DMatrix::from_fn(m, m, |i, j| f64::from(i == j) / (room(i) * room(i)));
        let (b, mut cost, mut gain) = (a * b, q.clone(), DMatrix::zeros(m, n));
        for _ in 0..RICCATI_STEPS {
            let pull = b.tr_mul(&cost);
            gain = -(&r + &pull * &b).lu().solve(&(pull * a))?;
            let closed = a + &b * &gain;
            cost = &q + gain.tr_mul(&r) * &gain + closed.tr_mul(&cost) * &closed;
        }
        gain.iter().all(|it| it.is_finite()).then_some(gain)
    }

    /// How far each state of the pose is from its value in `start` at the recorded steps, until it
    /// stands; n numbers for each.
    pub fn stop(&self, plant: &Plant, start: &[Batch]) -> Vec<Batch> {
        let (n, mut slots, mut rates) = (self.n, start.to_vec(), plant.rates(start));
        let of_pose = |k: usize| f64::from(self.pose.contains(&k));
        let coast = |k: usize| by_lane(|lane| of_pose(k) * self.stop_time * rates[k].0[lane]);
        let mut places: Vec<_> = (0..n).map(coast).collect();
        for span in RECORDED.windows(2) {
            let mut is_still = true;
            for _ in span[0]..span[1] {
                self.steer(plant, &rates, &mut slots);
                plant.step(&mut slots, 2 * plant.substeps);
                for (k, [low, high]) in self.limits[..n].iter().enumerate() {
                    let first = &start[k].0;
                    slots[k] =
                        by_lane(|i| slots[k].0[i].max(low.min(first[i])).min(high.max(first[i])));
                }
                rates = plant.rates(&slots);
                is_still &=
                    !(self.pose.iter()).any(|&k| rates[k].0.iter().any(|it| it.abs() > STILL));
            }
            places
                .extend((0..n).map(|k| by_lane(|i| of_pose(k) * (slots[k].0[i] - start[k].0[i]))));
            // One step may end just as a speed passes through zero.
            if is_still && span[1] - span[0] > 1 {
                break;
            }
        }
        places
    }

    /// Changes the inputs as far towards the law's as the limits and own constraints let them.
    fn steer(&self, plant: &Plant, rates: &[Batch], slots: &mut Vec<Batch>) {
        let held = slots[self.n..self.limits.len()].to_vec();
        let mut wish = held.clone();
        for ((input, gains), [low, high]) in wish
            .iter_mut()
            .zip(self.gain.row_iter())
            .zip(&self.limits[self.n..])
        {
            (gains.iter().zip(rates)).for_each(|(&gain, rate)| add_scaled(input, gain, rate));
            input.0 = input.0.map(|it| it.max(*low).min(*high));
        }
        let before: Vec<_> = plant.constraints.iter().map(|g| g.value(slots)).collect();
        let mut breaks = |shares: Batch| {
            let part = |(from, to): (&Batch, &Batch)| from.plus(shares.times(to.minus(*from)));
            plant.set_inputs(slots, &held.iter().zip(&wish).map(part).collect::<Vec<_>>());
            let mut broken = [false; BATCH];
            for (g, before) in plant.constraints.iter().zip(&before) {
                let now = g.value(slots);
                (0..BATCH).for_each(|lane| broken[lane] |= now.0[lane] > before.0[lane].max(0.0));
            }
            broken
        };
        let broken = breaks(Batch::constant(1.0));
        if !broken.contains(&true) {
            return;
        }
        let (mut good, mut bad) = (
            by_lane(|lane| f64::from(!broken[lane])),
            Batch::constant(1.0),
        );
        for _ in 0..HALVINGS {
            let middle = by_lane(|lane| good.0[lane].midpoint(bad.0[lane]));
            for (lane, broken) in breaks(middle).into_iter().enumerate() {
                let end = if broken { &mut bad } else { &mut good };
                end.0[lane] = middle.0[lane];
            }
        }
        breaks(good);
    }
}

/// The sum over the lanes of the furthest that each gets in these `places`; infinite if one has no value.
fn furthest(places: &[Batch], n: usize) -> f64 {
    let way = |place: &[Batch], lane: usize| {
        let squares: f64 = place.iter().map(|it| it.0[lane] * it.0[lane]).sum();
        if squares.is_nan() {
            f64::INFINITY
        } else {
            squares.sqrt()
        }
    };
    let most = |lane| places.chunks(n).map(|it| way(it, lane)).fold(0.0, f64::max);
    (0..BATCH).map(most).sum()
}

/// Each lane's mean speed between the last two places of a `stop`.
pub(super) fn last_speeds(stop: &[Batch], system: &System) -> [f64; BATCH] {
    let (n, last) = (system.n, stop.len() / system.n - 1);
    let seconds = (RECORDED[last] - RECORDED[last - 1]) as f64 * system.dt;
    std::array::from_fn(|lane| {
        let way = |&k: &usize| stop[last * n + k].0[lane] - stop[(last - 1) * n + k].0[lane];
        system.position.iter().map(way).fold(0.0, libm::hypot) / seconds
    })
}
