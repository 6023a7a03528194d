//! The system response Φ: how a disturbance at step j shows in the state and input at step t.
//!
//! Φˣ(j, j) = I and Φˣ(t + 1, j) = Aₜ Φˣ(t, j) + Bₜ Φᵘ(t, j), with Φᵘ given by the law.

use crate::dynamics::Jacobian;
use crate::plan::{Law, OutputFeedback, Triangle};
use crate::simd::{LANES, Lanes, Shape, Simd, SimdBase, combine, f64x8, vectorized, with_shape};

/// What leads to one step's response.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub t: usize,
    /// [A B] of the step before; `None` at the start.
    pub before: Option<Jacobian<'a>>,
    /// `None` at the end, where the last input is held.
    pub law: Option<&'a Law>,
    /// Φˣ(t, t) over I: 1 for a disturbance of the state, and 0 for an error of a measurement.
    pub entry: f64,
}

impl Step<'_> {
    /// Sets Φ(t, j) for every column: Φˣ above Φᵘ, row by row.
    pub fn propagate(self, shape: Shape, response: &mut Triangle) {
        vectorized!(simd => with_shape!(shape, |shape| self.propagate_with(simd, shape, response)));
    }

    #[inline(always)]
    fn propagate_with<S: Simd>(self, simd: S, (n, m): Shape, response: &mut Triangle) {
        let t = self.t;
        for block in response.blocks(t) {
            match self.before {
                Some(jacobian) if block * LANES < t => {
                    let (earlier, now) = response.block_and_next(t - 1, block);
                    for k in 0..n {
                        let terms = jacobian.row(k).map(
                            #[inline(always)]
                            |(c, a)| (c * n, f64x8::splat(simd, a)),
                        );
                        combine(simd, &mut now[k * n..][..n], earlier, terms);
                    }
                    if self.law.is_none() {
                        now[n * n..].copy_from_slice(&earlier[n * n..]);
                    }
                }
                _ => response.block_mut(t, block).fill(Lanes::ZERO),
            }
            let (states, inputs) = response.block_mut(t, block)[..(n + m) * n].split_at_mut(n * n);
            if block == t / LANES {
                (0..n).for_each(|k| states[k * n + k].0[t % LANES] = self.entry);
            }
            self.steer(simd, (n, m), block, states, inputs);
        }
    }

    /// Sets one block of Φᵘ from that of Φˣ.
    #[inline(always)]
    fn steer<S: Simd>(
        self,
        simd: S,
        (n, m): Shape,
        block: usize,
        states: &[Lanes],
        inputs: &mut [Lanes],
    ) {
        let t = self.t;
        match self.law {
            // What the estimator does not know is taken off afterwards.
            Some(Law::Gains(gains) | Law::Output(OutputFeedback { gains, .. })) => {
                for i in 0..m {
                    let row = gains[(t * m + i) * n..][..n].iter().enumerate();
                    let terms = row.map(
                        #[inline(always)]
                        |(k, &gain)| (k * n, f64x8::splat(simd, gain)),
                    );
                    combine(simd, &mut inputs[i * n..][..n], states, terms);
                }
            }
            Some(Law::ColumnGains(gains)) => {
                for i in 0..m {
                    let row = gains.block(t, block)[i * n..][..n].iter().enumerate();
                    let terms = row.map(
                        #[inline(always)]
                        |(k, gain)| (k * n, gain.load(simd)),
                    );
                    combine(simd, &mut inputs[i * n..][..n], states, terms);
                }
            }
            Some(Law::Response(response)) => inputs.copy_from_slice(response.block(t, block)),
            None => {}
        }
    }
}
