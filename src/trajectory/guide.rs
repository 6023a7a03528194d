//! Rough tubes that guide the optimiser. They stay finite where the proof would give up, and
//! remember what they were asked. The proof never reads one.

use std::ops::Deref;

use super::planar_cache::PlanarCache;
use crate::Mode;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::tube::{ClosedLoop, Remainders, Tube};

#[derive(Debug)]
pub(crate) struct Guide {
    tube: Tube,
    planar: PlanarCache,
}

impl Deref for Guide {
    type Target = Tube;

    #[inline(always)]
    fn deref(&self) -> &Tube {
        &self.tube
    }
}

impl Guide {
    /// The guide of a robot that meets no noise.
    pub fn none(problem: &Problem, robot: &Robot) -> Self {
        Self {
            tube: Tube::none(problem, robot),
            planar: PlanarCache::default(),
        }
    }

    /// One that is as wide as a proved tube.
    pub fn of(tube: Tube) -> Self {
        Self {
            tube,
            planar: PlanarCache::default(),
        }
    }

    /// Its memory, for the proof to fill.
    pub fn into_memory(self) -> Tube {
        self.tube
    }

    /// The proof's forward pass, but with remainders of at most `cap` times the noise.
    pub fn rebuild(&mut self, closed_loop: ClosedLoop, cap: f64) {
        if closed_loop.problem.mode != Mode::Nominal {
            self.rebuild_steps(closed_loop, cap);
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

    fn rebuild_steps(&mut self, closed_loop: ClosedLoop, cap: f64) {
        let ClosedLoop {
            problem,
            robot,
            path,
            ..
        } = closed_loop;
        let tube = &mut self.tube;
        self.planar.reset(problem.steps + 1);
        tube.begin(closed_loop);
        let cap = Cap {
            largest_noise: tube
                .sources()
                .map(|(_, disturbance)| disturbance.largest_noise())
                .fold(0.0, f64::max),
            factor: cap,
        };
        let mut remainders = Remainders::new(problem, &robot.system);
        for t in 0..=problem.steps {
            tube.advance(closed_loop, t);
            if !tube.measure(robot, t) {
                return tube.lose(t, None);
            }
            if t < problem.steps {
                remainders.bound_in(closed_loop, t, tube);
                cap.apply(&mut remainders, path, t);
                tube.disturbance.set_remainder(t + 1, &remainders.values);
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

struct Cap {
    largest_noise: f64,
    factor: f64,
}

impl Cap {
    /// Keeps remainders that feed on themselves, or are undefined, from swamping a guide.
    fn apply(&self, remainders: &mut Remainders, path: &Path, t: usize) {
        let modest = |&remainder: &f64| remainder <= self.factor * self.largest_noise;
        if remainders.values.iter().all(modest) {
            return;
        }
        let wide = remainders.values.clone();
        remainders.bound(path, t, None);
        let finite = remainders.values.iter().filter(|r| r.is_finite());
        let level = finite.fold(self.largest_noise, |level, &r| level.max(r));
        for (slot, wide) in remainders.values.iter_mut().zip(wide) {
            *slot = match wide.is_finite() {
                true => wide.min(self.factor * level),
                false => level,
            };
        }
    }
}
