//! The tube kernel on its own, and the processor's peak rate to hold it against.

use std::hint::black_box;

use super::Solved;
use crate::dynamics::Jacobians;
use crate::plan::Policy;
use crate::simd::{LANES, SimdBase, SimdFloat, f64x8, total, vectorized};
use crate::tube::ClosedLoop;
use crate::{Mode, Plan};

/// The propagation of the first robot's response and its bounds, without remainders.
pub struct TubeKernel {
    solved: Solved,
    jacobians: Jacobians,
}

impl TubeKernel {
    /// The plan's first robot must have `gains`.
    pub fn new(plan: &Plan) -> Self {
        assert!(plan.agents[0].gains.is_some());
        let (solved, mut jacobians) = (Solved::new(plan, Mode::Linearized), Jacobians::default());
        solved.problem.robots[0]
            .system
            .linearize(&solved.policies[0].path, &mut jacobians);
        Self { solved, jacobians }
    }

    /// Runs it once.
    pub fn run(&mut self) {
        let Solved {
            problem,
            policies,
            proof,
        } = &mut self.solved;
        let (robot, Policy { path, law }) = (&problem.robots[0], &policies[0]);
        proof.tubes[0].enclose(ClosedLoop {
            problem,
            robot,
            path,
            jacobians: &self.jacobians,
            law,
        });
    }

    /// The additions and multiplications that one run needs: none for idle lanes or zeros of [A B].
    pub fn flops(&self) -> f64 {
        let (system, steps) = (
            &self.solved.problem.robots[0].system,
            self.solved.problem.steps,
        );
        let products = (system.pattern.entries.len() + system.m * system.n) * system.n;
        let norms = system.width() * (3 * system.noise_entries.len() + 2 * system.n);
        ((steps + 1) * (steps + 2) / 2 * (2 * products + norms)) as f64
    }
}

/// Runs independent fused multiply-adds in registers, and returns their number of operations.
pub fn peak_flops() -> f64 {
    const CHAINS: usize = 6;
    const ROUNDS: usize = 100_000;
    black_box(vectorized!(simd => {
        let factor = f64x8::splat(simd, black_box(0.5));
        let mut sums = [0.0; CHAINS].map(#[inline(always)] |start| f64x8::splat(simd, black_box(start)));
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = sum.mul_add(factor, factor);
            }
        }
        sums.map(total)
    }));
    (2 * LANES * CHAINS * ROUNDS) as f64
}
