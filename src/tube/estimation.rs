//! The response under output feedback.
//!
//! Measurement errors are a second set of columns of Φ. The estimator's error ẽ obeys
//! ẽ⁺ = ẽ − L (C ẽ + v) and then ẽ ← A ẽ⁺ + δ, whatever the input. At step t the controller has
//! measured up to s = t − delay, so Φᵘ(t, j) = K (Φˣ(t, j) − Aₜ₋₁ ⋯ Aₛ ẽ⁺(s, j)) for j ≤ s, and
//! zero after.

use super::{ClosedLoop, Disturbance};
use crate::limits;
use crate::plan::{Band, OutputFeedback, Triangle};
use crate::problem::Sensor;
use crate::simd::{LANES, Lanes, Simd, SimdBase, combine, f64x8, total, vectorized, with_shape};

#[derive(Debug, Default)]
pub(crate) struct Estimation {
    /// Φ for the errors of the measurements, and their sizes.
    pub response: Triangle,
    pub disturbance: Disturbance,
    largest_error: f64,
    /// ẽ⁺ at the last step measured, for δ and for v: n by n for each block of columns.
    errors: [Vec<Lanes>; 2],
    /// −K Aₜ₋₁ ⋯ Aₛ at the last step, m by n.
    pub unseen: Vec<f64>,
}

/// The output feedback of a closed loop.
#[derive(Clone, Copy)]
pub(super) struct Observed<'a> {
    pub closed_loop: ClosedLoop<'a>,
    pub sensor: &'a Sensor,
    pub law: &'a OutputFeedback,
}

impl Estimation {
    pub(super) fn begin(
        &mut self,
        Observed {
            closed_loop,
            sensor,
            ..
        }: Observed,
        band: Option<Band>,
    ) {
        let (problem, system) = (closed_loop.problem, &closed_loop.robot.system);
        self.response
            .reshape(problem.steps + 1, system.width() * system.n, band);
        self.unseen = vec![0.0; system.m * system.n];
        self.disturbance = Disturbance::of_sensor(problem, system.n, &sensor.error);
        self.largest_error = self.disturbance.largest_noise();
        self.errors.iter_mut().for_each(Vec::clear);
    }

    /// Given K Φˣ in the place of Φᵘ at step `t`, here and in `process`, leaves Φᵘ there.
    pub(super) fn steer(&mut self, observed: Observed, t: usize, process: &mut Triangle) {
        let ClosedLoop {
            robot, jacobians, ..
        } = observed.closed_loop;
        let (n, m) = robot.system.shape();
        let known = (t + 1).saturating_sub(observed.sensor.delay);
        let (unseen, first) = (&mut self.unseen, process.blocks(t).start);
        for column in 0..n {
            let mut state = [0.0; limits::STATES];
            state[column] = -1.0;
            for k in known.saturating_sub(1)..t {
                jacobians
                    .at(&robot.system.pattern, k)
                    .coast(&mut state[..n]);
            }
            for (i, row) in observed
                .law
                .gains_at(&robot.system, t)
                .chunks_exact(n)
                .enumerate()
            {
                unseen[i * n + column] = row.iter().zip(&state).map(|(k, x)| k * x).sum();
            }
        }
        let responses = [process, &mut self.response];
        for (source, (response, errors)) in responses.into_iter().zip(&mut self.errors).enumerate()
        {
            errors.resize(known.div_ceil(LANES) * n * n, Lanes::ZERO);
            let mut scratch = vec![Lanes::ZERO; n * n];
            vectorized!(simd => with_shape!((n, m), |(n, _)| for (block, error) in errors.chunks_exact_mut(n * n).enumerate().skip(first) {
                let newest = (block == (known - 1) / LANES).then_some((known - 1) % LANES);
                observed.filter(simd, (n, known - 1), newest.map(|lane| (source, lane)), error, &mut scratch);
                for (i, row) in response.block_mut(t, block)[n * n..].chunks_exact_mut(n).enumerate() {
                    mix(simd, &mut scratch[..n], error, &unseen[i * n..][..n]);
                    row.iter_mut().zip(&scratch).for_each(#[inline(always)] |(a, b)| a.store(a.load(simd) + b.load(simd)));
                }
            }));
            for j in known..=t {
                response.block_mut(t, j / LANES)[n * n..][..m * n]
                    .iter_mut()
                    .for_each(|lanes| lanes.0[j % LANES] = 0.0);
            }
        }
    }

    /// One block of ẽ⁺ for one source.
    pub(super) fn error(&self, source: usize, block: usize, n: usize) -> &[Lanes] {
        &self.errors[source][block * n * n..][..n * n]
    }

    /// The largest sum of the sizes of the terms in a component of ẽ⁺ at step `t`, or in a
    /// measurement's error.
    pub(super) fn term_size(&self, t: usize, n: usize, process: &Disturbance) -> f64 {
        let size = |k: usize| -> f64 {
            let of_source = |(errors, disturbance): (&Vec<Lanes>, &Disturbance)| {
                let blocks = errors
                    .chunks_exact(n * n)
                    .enumerate()
                    .skip(self.response.blocks(t).start);
                let rows = blocks.map(|(block, rows)| (block, &rows[k * n..][..n]));
                let reach = vectorized!(simd => {
                    let mut sum = f64x8::splat(simd, 0.0);
                    for (block, row) in rows.clone() {
                        sum += disturbance.reach(simd, row, block);
                    }
                    total(sum)
                });
                disturbance.term_sizes(rows, reach)
            };
            self.errors
                .iter()
                .zip([process, &self.disturbance])
                .map(of_source)
                .sum()
        };
        (0..n).map(size).fold(self.largest_error, f64::max)
    }
}

impl Observed<'_> {
    /// Takes one block of ẽ⁺ from step `s − 1` to step `s`. If column s is in the block, `newest`
    /// has its source, 0 for δ and 1 for v, and its lane.
    #[inline(always)]
    fn filter<S: Simd>(
        self,
        simd: S,
        (n, s): (usize, usize),
        newest: Option<(usize, usize)>,
        error: &mut [Lanes],
        scratch: &mut [Lanes],
    ) {
        let system = &*self.closed_loop.robot.system;
        let p = self.sensor.measured.len();
        if s > 0 {
            let jacobian = self.closed_loop.jacobians.at(&system.pattern, s - 1);
            for k in 0..n {
                let terms = jacobian.row(k).filter(
                    #[inline(always)]
                    |entry| entry.0 < n,
                );
                let terms = terms.map(
                    #[inline(always)]
                    |(c, a)| (c * n, f64x8::splat(simd, a)),
                );
                combine(simd, &mut scratch[k * n..][..n], error, terms);
            }
            error.copy_from_slice(scratch);
        }
        if let Some((0, lane)) = newest {
            (0..n).for_each(|k| error[k * n + k].0[lane] = 1.0);
        }
        for (i, &k) in self.sensor.measured.iter().enumerate() {
            scratch[i * n..][..n].copy_from_slice(&error[k * n..][..n]);
            if let Some((1, lane)) = newest {
                scratch[i * n + i].0[lane] = 1.0;
            }
        }
        let observer = self.law.observer_at(system, self.sensor, s);
        for (row, gains) in error.chunks_exact_mut(n).zip(observer.chunks_exact(p)) {
            for (innovation, &gain) in scratch.chunks_exact(n).zip(gains) {
                for (slot, term) in row.iter_mut().zip(innovation) {
                    slot.store(slot.load(simd) - term.load(simd) * gain);
                }
            }
        }
    }
}

/// Sets `out` to the sum of each factor times its row of `rows`.
#[inline(always)]
fn mix<S: Simd>(simd: S, out: &mut [Lanes], rows: &[Lanes], factors: &[f64]) {
    let n = out.len();
    let terms = factors.iter().enumerate().map(
        #[inline(always)]
        |(k, &factor)| (k * n, f64x8::splat(simd, factor)),
    );
    combine(simd, out, rows, terms);
}
