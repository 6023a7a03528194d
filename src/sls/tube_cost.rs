//! What a tube costs its robot, and which of its columns are to blame for its width.

use crate::problem::Robot;
use crate::simd::{LANES, Lanes, SimdBase, f64x8, total, vectorized, with_shape};
use crate::tube::{Tube, UNBOUNDED};

/// H(Φ): the robot's feedback weights on the squares of every Φ(t, j) Dⱼ.
pub(crate) fn tube_cost(tube: &Tube, robot: &Robot) -> f64 {
    let steps = tube.bounds.steps();
    vectorized!(simd => with_shape!(robot.system.shape(), |(n, _)| {
        let mut sum = f64x8::splat(simd, 0.0);
        for t in (0..=steps).filter(|&t| tube.has_response(t)) {
            let weights = if t < steps { &robot.feedback } else { &robot.terminal_feedback };
            for block in 0..=t / LANES {
                for (k, &weight) in weights.iter().enumerate() {
                    let row = &tube.response.block(t, block)[k * n..][..n];
                    sum += tube.disturbance.fold_noise(simd, row, block, true) * weight;
                }
            }
        }
        total(sum)
    }))
}

/// Appends each column's share of sₜ(c), in blocks of lanes.
pub(super) fn column_reaches(tube: &Tube, t: usize, c: &[(usize, f64)], out: &mut Vec<Lanes>) {
    if !tube.has_response(t) {
        out.extend((0..=t / LANES).map(|_| Lanes([UNBOUNDED; LANES])));
        return;
    }
    vectorized!(simd => tube.reaches(simd, t, c, #[inline(always)] |reach| out.push(Lanes(reach.to_array()))));
}
