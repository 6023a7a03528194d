//! What can be asked of a tube once it is found.

use super::{ALLOWANCE, Tube, UNBOUNDED};
use crate::dynamics::Path;
use crate::limits;
use crate::simd::{LANES, Lanes, Simd, SimdBase, combine, f64x8, total, vectorized, with_shape};

/// Those of a quadrotor.
const MOST_USUAL_STATES: usize = 12;

impl Tube {
    /// Whether Φ is known at step `t`.
    pub fn has_response(&self, t: usize) -> bool {
        !self.nominal && self.bounded_at(t)
    }

    fn bounded_at(&self, t: usize) -> bool {
        self.fault.as_ref().is_none_or(|fault| t < fault.step)
    }

    /// Calls `visit` with each exact block and its share of sₜ(c), source by source, where c has these
    /// components of a stage.
    #[inline(always)]
    pub fn reaches<S: Simd>(
        &self,
        simd: S,
        t: usize,
        c: &[(usize, f64)],
        visit: impl FnMut(usize, f64x8<S>),
    ) {
        // A window keeps only some rows.
        let slots = self.window.as_ref().map(|window| window.slots(c));
        let c = slots.as_deref().unwrap_or(c);
        let shape = (self.bounds.n, self.bounds.width - self.bounds.n);
        // Clearing room for the largest model would take as long as the sums.
        with_shape!(shape, |(n, _)| match n <= MOST_USUAL_STATES {
            true => self.reaches_of::<S, MOST_USUAL_STATES>(simd, (t, n), c, visit),
            false => self.reaches_of::<S, { limits::STATES }>(simd, (t, n), c, visit),
        })
    }

    /// For `n` states, with `ROOM` for them on the stack, where a small model's stay in registers.
    #[inline(always)]
    fn reaches_of<S: Simd, const ROOM: usize>(
        &self,
        simd: S,
        (t, n): (usize, usize),
        slots: &[(usize, f64)],
        mut visit: impl FnMut(usize, f64x8<S>),
    ) {
        let row = &mut [Lanes::ZERO; ROOM][..n];
        for source in 0..self.source_count() {
            let (response, disturbance) = self.source(source);
            let window = self.window.as_ref();
            let response = window.map_or(response, |it| &it.responses[source]);
            for block in response.blocks(t) {
                let terms = slots.iter().map(
                    #[inline(always)]
                    |&(k, factor)| (k * n, f64x8::splat(simd, factor)),
                );
                combine(simd, row, response.block(t, block), terms);
                visit(block, disturbance.reach(simd, row, block));
            }
        }
    }

    /// sₜ(c): the most that the error can reach along c, given as components of a stage.
    pub fn support(&self, t: usize, c: &[(usize, f64)]) -> f64 {
        if self.nominal {
            return self.rough_support(t, c);
        }
        if !self.bounded_at(t) {
            return UNBOUNDED;
        }
        let reach = vectorized!(simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            self.reaches(simd, t, c, #[inline(always)] |_, reach| sum += reach);
            match &self.window {
                Some(window) => total(sum) + window.tail_reach(simd, t, c),
                None => total(sum),
            }
        });
        let rest = |&(k, factor): &(usize, f64)| {
            let is_kept = self.window.as_ref().is_none_or(|it| it.slot(k).is_some());
            let left_out = if is_kept { &self.drift } else { &self.bounds };
            factor.abs() * left_out.stage(t)[k]
        };
        ALLOWANCE * reach + c.iter().map(rest).sum::<f64>()
    }

    /// An upper bound on [`Self::support`] that takes no time.
    #[inline(always)]
    pub fn rough_support(&self, t: usize, c: &[(usize, f64)]) -> f64 {
        let bounds = self.bounds.stage(t);
        c.iter().map(|&(k, factor)| factor.abs() * bounds[k]).sum()
    }

    /// If it has a window: along each axis, the sum of the squares of every Φ(t, j) Dⱼ.
    pub fn variances(&self) -> Option<&Path> {
        self.window.as_ref().map(|window| &window.variances)
    }

    /// Φᵘ(t, j) of an exact tube, m by n and row by row; zero where the tube was lost.
    pub fn input_response(&self, t: usize, j: usize) -> Vec<f64> {
        let n = self.bounds.n;
        let inputs = self.response.block(t, j / LANES)[n * n..].iter();
        let known = self.bounded_at(t);
        inputs
            .map(|lanes| if known { lanes.0[j % LANES] } else { 0.0 })
            .collect()
    }
}
