//! What a robot can keep up. Its limits are not all: a motor's lag or drag settles a speed below
//! its own bound, and own constraints cut the range further.

use super::controls::{Controls, rate_of};

/// Halvings of the way from rest to a bound.
const BISECTIONS: usize = 18;
/// A rate counts as zero below this, in its state's unit a second.
const STEADY: f64 = 1e-6;
/// The size up to which a command with no limit is tried, in its own unit.
const FARTHEST: f64 = 64.0;

impl Controls<'_> {
    /// Narrows the bounds of each of the `commands` to what can be held, with the others at `rest`.
    pub fn keep_to_sustainable(&mut self, rest: &[f64], commands: &[usize]) {
        let system = &self.robot.system;
        for &k in commands {
            let drives = |&input: &usize| k < system.n && self.depends(k, input);
            let drivers: Vec<_> = (system.n..system.width()).filter(drives).collect();
            let steady = [rate_of(k, 0.0)];
            // A flyer's input is judged once the speeds that lag behind it have settled. A ground robot's
            // is judged with them at rest, which can give a narrower bound.
            let lags = |&state: &usize| {
                system.flies() && k >= system.n && state < system.n && self.depends(state, k)
            };
            let lagging: Vec<_> = commands.iter().copied().filter(lags).collect();
            for side in 0..2 {
                let bound = self.bounds[k][side].clamp(-FARTHEST, FARTHEST);
                let most = self.farthest(rest, k, bound, |controls, stage| {
                    controls.settle(stage, &lagging, &lagging);
                    controls.fit(stage, &drivers, &steady[..drivers.len().min(1)]);
                    drivers.is_empty() || controls.rate(stage, k).abs() < STEADY
                });
                if most != bound && most != rest[k] {
                    self.bounds[k][side] = most;
                }
            }
        }
    }

    /// The own constraints that hold at `rest`, but for those that read the position: they say nothing of
    /// the robot elsewhere.
    pub fn lasting_constraints(&self, rest: &[f64]) -> Vec<usize> {
        let system = &self.robot.system;
        let is_local = |index: usize| {
            system.inequalities[index]
                .reads
                .iter()
                .any(|it| system.position.contains(it))
        };
        (0..system.inequalities.len())
            .filter(|&it| !is_local(it) && self.meets(&[it], rest))
            .collect()
    }

    pub fn meets(&self, constraints: &[usize], stage: &[f64]) -> bool {
        constraints.iter().all(|&index| {
            let mut runner = self.robot.system.inequalities[index].value.runner();
            self.robot.system.run(&mut runner, 0, stage);
            *runner.output(0) <= 0.0
        })
    }

    /// The value of input `k` nearest to `bound` that breaks no own constraint which holds at a `stage`.
    pub fn full_input(&mut self, stage: &[f64], k: usize, bound: f64) -> f64 {
        self.farthest(stage, k, bound.clamp(-1e3, 1e3), |_, _| true)
    }

    /// The value of component `k` nearest to `bound` at which a stage `works`, and breaks no own
    /// constraint that holds at `rest`.
    fn farthest(
        &mut self,
        rest: &[f64],
        k: usize,
        bound: f64,
        mut works: impl FnMut(&mut Self, &mut [f64]) -> bool,
    ) -> f64 {
        let lasting = self.lasting_constraints(rest);
        farthest_allowed(rest[k], bound, |value| {
            let mut stage = rest.to_vec();
            stage[k] = value;
            works(self, &mut stage) && self.meets(&lasting, &stage)
        })
    }
}

/// The value nearest to `bound` that is `allowed`, by bisection from one that is `good`.
pub(super) fn farthest_allowed(
    mut good: f64,
    bound: f64,
    mut allowed: impl FnMut(f64) -> bool,
) -> f64 {
    if allowed(bound) {
        return bound;
    }
    let mut bad = bound;
    for _ in 0..BISECTIONS {
        let middle = good.midpoint(bad);
        *(if allowed(middle) { &mut good } else { &mut bad }) = middle;
    }
    good
}
