//! The tubes that the optimiser plans with. They stay finite where the proof would give up, and
//! remember what they were asked. The proof never reads one.

use std::ops::Deref;

use super::planar_cache::PlanarCache;
use crate::Mode;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::tube::{ClosedLoop, Remainders, Tube};
use crate::tuning::sls::REMAINDER_CAP;

#[derive(Debug)]
pub(crate) struct ApproximateTube {
    tube: Tube,
    planar: PlanarCache,
    /// The bounds on the remainder of each step, n at a time.
    remainders: Vec<f64>,
}

impl Deref for ApproximateTube {
    type Target = Tube;

    #[inline(always)]
    fn deref(&self) -> &Tube {
        &self.tube
    }
}

impl ApproximateTube {
    /// That of a robot that meets no noise.
    pub fn none(problem: &Problem, robot: &Robot) -> Self {
        Self::of(Tube::none(problem, robot))
    }

    /// One that is as wide as a proved tube.
    pub fn of(tube: Tube) -> Self {
        Self {
            tube,
            planar: PlanarCache::default(),
            remainders: Vec::new(),
        }
    }

    /// Its memory, for the proof to fill.
    pub fn into_memory(self) -> Tube {
        self.tube
    }

    /// The bounds on the remainder of step `t`, as far as the last rebuild got.
    pub fn remainder(&self, t: usize) -> Option<&[f64]> {
        self.remainders.chunks_exact(self.bounds.n).nth(t)
    }

    /// The proof's forward pass, but with remainders of at most [`REMAINDER_CAP`] times the noise.
    pub fn rebuild(&mut self, closed_loop: ClosedLoop) {
        if closed_loop.problem.mode != Mode::Nominal {
            let work = super::work::of_tube(closed_loop.problem, closed_loop.robot);
            closed_loop.problem.meter.add(work);
            self.rebuild_steps(closed_loop);
        }
        self.tube.enclose_arcs(closed_loop);
        // The optimiser's own rows bring the end to rest.
        let stop = self.tube.stop(closed_loop, |stage, bounds| {
            let (robot, last) = (closed_loop.robot, closed_loop.problem.steps);
            let Some(rest) = &robot.rest else { return };
            for (k, [low, high]) in rest.near(&rest.standing(robot, last, stage), bounds) {
                stage[k] = stage[k].max(low).min(high);
            }
        });
        self.tube.allow_for_stop(closed_loop.robot, stop);
    }

    fn rebuild_steps(&mut self, closed_loop: ClosedLoop) {
        let ClosedLoop {
            problem,
            robot,
            path,
            ..
        } = closed_loop;
        let tube = &mut self.tube;
        self.planar.reset(problem.steps + 1);
        self.remainders.clear();
        tube.begin(closed_loop);
        let noises = tube.sources().map(|(_, it)| it.largest_noise());
        let largest_noise = noises.fold(0.0, f64::max);
        let mut remainders = Remainders::new(problem, &robot.system);
        for t in 0..=problem.steps {
            tube.advance(closed_loop, t);
            if !tube.measure(robot, t) {
                return tube.lose(t, None);
            }
            if t < problem.steps {
                remainders.bound_in(closed_loop, t, tube);
                cap(&mut remainders, (path, t), largest_noise);
                tube.disturbance.set_remainder(t + 1, &remainders.values);
                self.remainders.extend_from_slice(&remainders.values);
                tube.slide(closed_loop, t);
            }
        }
    }

    /// A close upper bound on the support in the plane of two components.
    #[inline(always)]
    pub fn planar_support(
        &self,
        t: usize,
        [first, second]: [usize; 2],
        direction: [f64; 2],
    ) -> f64 {
        let exact = |[x, y]: [f64; 2]| self.tube.support(t, &[(first, x), (second, y)]);
        match self.planar.is_empty() {
            true => exact(direction),
            false => self.planar.support(t, direction, exact),
        }
    }
}

/// Keeps remainders that feed on themselves, or are undefined, from swamping the tube.
fn cap(remainders: &mut Remainders, (path, t): (&Path, usize), largest_noise: f64) {
    let modest = |&remainder: &f64| remainder <= REMAINDER_CAP * largest_noise;
    if remainders.values.iter().all(modest) {
        return;
    }
    let wide = remainders.values.clone();
    remainders.bound(path, t, None);
    let finite = remainders.values.iter().filter(|r| r.is_finite());
    let level = finite.fold(largest_noise, |level, &r| level.max(r));
    for (slot, wide) in remainders.values.iter_mut().zip(wide) {
        *slot = match wide.is_finite() {
            true => wide.min(REMAINDER_CAP * level),
            false => level,
        };
    }
}
