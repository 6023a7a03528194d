//! The stop after the last step. The final tube is widened by how far the robot can go until it
//! stands, so that every constraint at that step covers the stop too.

use super::Tube;
use crate::dynamics::Path;
use crate::geometry::length;
use crate::problem::{Rest, Robot};

impl Tube {
    /// Assumes that in its stop time the robot moves and turns no faster than it can anywhere in
    /// its final tube, under the input of rest. False if that has no bound.
    pub(super) fn allow_for_stop(&mut self, robot: &Robot, rest: &Rest, path: &Path) -> bool {
        let (system, last) = (&*robot.system, path.steps());
        let (end, standing) = (path.state(last), rest.standing(robot, path.state(last)));
        let mut bounds = self.bounds.state(last).to_vec();
        let time = rest.stop_time(&standing, |k| {
            (end[k] - standing.stage[k]).abs() + bounds[k]
        });
        bounds.resize(system.width(), 0.0);
        let mut rates = system.rates.runner();
        system.enclose(
            &mut rates,
            last,
            &[end, &standing.stage[system.n..]].concat(),
            &bounds,
        );
        let fastest = |k: usize| rates.output(k).centre.abs() + rates.output(k).spread();
        // It may turn as it stops.
        let ground = &system.position[..2];
        let over_ground = length([fastest(ground[0]), fastest(ground[1])]);
        for &k in &rest.pose {
            let travel = time
                * if ground.contains(&k) {
                    over_ground
                } else {
                    fastest(k)
                };
            self.drift.stage_mut(last)[k] += travel;
            self.bounds.stage_mut(last)[k] += travel;
        }
        self.measure(robot, last)
    }
}
