//! The system response Φ: how a disturbance at step j shows in the state and input at step t.
//!
//! Φˣ(j, j) = I and Φˣ(t + 1, j) = Aₜ Φˣ(t, j) + Bₜ Φᵘ(t, j), with Φᵘ given by the law.

use crate::dynamics::Jacobian;
use crate::plan::{Law, Triangle};
use crate::simd::{LANES, Lanes, Shape, Simd, SimdBase, combine, f64x8};

/// What leads to one step's response.
#[derive(Clone, Copy)]
pub(super) struct Step<'a> {
    pub t: usize,
    /// [A B] of the step before; `None` at the start.
    pub before: Option<Jacobian<'a>>,
    /// `None` at the end, where the last input is held.
    pub law: Option<&'a Law>,
}

impl Step<'_> {
    /// Sets Φ(t, j) for every column: Φˣ above Φᵘ, row by row.
    #[inline(always)]
    pub fn propagate<S: Simd>(self, simd: S, (n, m): Shape, response: &mut Triangle) {
        let t = self.t;
        for block in 0..=t / LANES {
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
                (0..n).for_each(|k| states[k * n + k].0[t % LANES] = 1.0);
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
            Some(Law::Gains(gains)) => {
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
