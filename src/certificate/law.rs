//! The forms that a linear feedback controller comes in.

use super::Triangle;
use crate::plan::AgentPlan;
use crate::simd::{Lanes, Shape, Simd, SimdBase, combine, f64x8};

/// Every matrix is m by n, row by row.
#[derive(Debug, Clone)]
pub(crate) enum Law {
    /// State feedback, step after step: Φᵘ(t, j) = K(t) Φˣ(t, j).
    Gains(Vec<f64>),
    /// A gain for each column: Φᵘ(t, j) = K(t, j) Φˣ(t, j).
    ColumnGains(Triangle),
    /// Φᵘ(t, j) itself.
    Response(Triangle),
}

impl Default for Law {
    fn default() -> Self {
        Self::Gains(Vec::new())
    }
}

impl Law {
    /// A plan's controller, with `size` = m × n. A plan without one runs open loop. `None` if it
    /// has the wrong shape, is not finite, or is given twice over.
    pub fn of_plan(plan: &AgentPlan, size: usize, steps: usize) -> Option<Self> {
        match (&plan.response, &plan.gains) {
            (Some(_), Some(_)) => None,
            (Some(response), None) => {
                Triangle::from_rows(response, steps, size).map(Self::Response)
            }
            (None, Some(gains)) => {
                let sound =
                    |gain: &Vec<f64>| gain.len() == size && gain.iter().all(|v| v.is_finite());
                (gains.len() == steps && gains.iter().all(sound))
                    .then(|| Self::Gains(gains.concat()))
            }
            (None, None) => Some(Self::Gains(vec![0.0; steps * size])),
        }
    }

    /// Sets one block of Φᵘ at step `t` from that of Φˣ, which is `n` by `n`.
    #[inline(always)]
    pub(super) fn steer<S: Simd>(
        &self,
        simd: S,
        (t, block): (usize, usize),
        (n, m): Shape,
        states: &[Lanes],
        inputs: &mut [Lanes],
    ) {
        match self {
            Self::Gains(gains) => {
                for i in 0..m {
                    let row = gains[(t * m + i) * n..][..n].iter().enumerate();
                    let terms = row.map(
                        #[inline(always)]
                        |(k, &gain)| (k * n, f64x8::splat(simd, gain)),
                    );
                    combine(simd, &mut inputs[i * n..][..n], states, terms);
                }
            }
            Self::ColumnGains(gains) => {
                for i in 0..m {
                    let row = gains.block(t, block)[i * n..][..n].iter().enumerate();
                    let terms = row.map(
                        #[inline(always)]
                        |(k, gain)| (k * n, gain.load(simd)),
                    );
                    combine(simd, &mut inputs[i * n..][..n], states, terms);
                }
            }
            Self::Response(response) => inputs.copy_from_slice(response.block(t, block)),
        }
    }
}
