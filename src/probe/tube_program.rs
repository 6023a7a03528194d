//! System level synthesis for a linear robot with limits, written out as the second-order cone
//! program that it is.

use clarabel::solver::SupportedConeT::{NonnegativeConeT, SecondOrderConeT, ZeroConeT};
use serde_json::json;

use super::Solved;
use crate::dynamics::Jacobians;
use crate::problem::Robot;
use crate::trajectory::{ConeProgram, Prepared};
use crate::{Mode, Plan, Scenario};

/// A point mass that must hurry, so that its limits bind and a thinner tube is worth having.
pub fn linear_scene(steps: usize, noise: f64, feedback: f64) -> Scenario {
    let scene = json!({
        "dt": 2.4 / steps as f64,
        "steps": steps,
        "models": {"puck": {
            "states": ["x", "y", "vx", "vy"],
            "inputs": ["ax", "ay"],
            "equations": {"x": "vx", "y": "vy", "vx": "ax", "vy": "ay - 0.5 * vy + 0.3 * vx"},
            "position": ["x", "y"],
        }},
        "agents": [{
            "model": "puck",
            "start": {"x": 0, "y": 0},
            "goal": {"x": 2, "y": 1},
            "limits": {"y": [-1, 0.7], "vx": [-1, 0.9], "ax": [-1.5, 1.5], "ay": [-2, 2]},
            "noise": {"x": 0.5 * noise, "y": noise, "vx": noise, "vy": 2.0 * noise},
            "start_error": noise,
            "cost": {"track": {"x": 1, "y": 2}, "effort": 0.1, "terminal": 10},
            "feedback": {"state": feedback, "input": 0.3 * feedback, "terminal": 2.0 * feedback},
        }],
    });
    serde_json::from_value(scene).expect("the scene fits the format")
}

/// The program for the plan of a [`linear_scene`].
pub struct TubeProgram {
    solved: Solved,
    jacobians: Jacobians,
}

impl TubeProgram {
    /// Takes the dynamics, noise, costs and limits from the plan's scenario.
    pub fn new(plan: &Plan) -> Self {
        let (solved, mut jacobians) = (Solved::new(plan, Mode::Certified), Jacobians::default());
        solved.problem.robots[0]
            .system
            .linearize(&solved.policies[0].path, &mut jacobians);
        Self { solved, jacobians }
    }

    fn robot(&self) -> &Robot {
        &self.solved.problem.robots[0]
    }

    /// J + H of the plan.
    pub fn plan_cost(&self) -> f64 {
        self.robot().own_cost(&self.solved.policies[0].path)
            + crate::sls::tube_cost(&self.solved.proof.tubes[0], self.robot())
    }

    /// Sets Clarabel up. Calling the result gives the least J + H.
    pub fn prepare(&self) -> impl FnOnce() -> f64 + use<> {
        let (robot, steps) = (self.robot(), self.solved.problem.steps);
        let (n, width) = (robot.system.n, robot.system.width());
        let mut program = ConeProgram::default();
        let path = self.trajectory(&mut program, 0, &robot.start);
        let mut constant = 0.0;
        for term in &robot.cost.terms {
            program
                .quadratic
                .push(path + term.index, path + term.index, 2.0 * term.weight);
            program.linear[path + term.index] -= 2.0 * term.weight * term.target;
            constant += term.weight * term.target * term.target;
        }

        // Column c of Φ(·, j) Dⱼ is a trajectory of the error from step j on.
        let mut noise = Vec::new();
        robot.system.along(
            &robot.system.noise,
            &self.solved.policies[0].path,
            1,
            &[],
            &mut noise,
        );
        let entering = |j: usize, c: usize| -> Vec<f64> {
            let size = if j == 0 {
                robot.start_error[c]
            } else {
                noise[c]
            };
            (0..n).map(|k| size * f64::from(k == c)).collect()
        };
        let mut column = |j: usize, start: Vec<f64>| {
            let first = self.trajectory(&mut program, j, &start);
            let weights = robot
                .feedback
                .repeat(steps - j)
                .into_iter()
                .chain(robot.terminal_feedback.clone());
            (first..)
                .zip(weights)
                .for_each(|(k, weight)| program.quadratic.push(k, k, 2.0 * weight));
            first
        };
        let measurements = robot
            .sensor
            .as_ref()
            .map_or(0, |sensor| sensor.measured.len());
        let disturbed: Vec<Vec<_>> = (0..=steps)
            .map(|j| (0..n).map(|c| column(j, entering(j, c))).collect())
            .collect();
        let misread: Vec<Vec<_>> = (0..=steps)
            .map(|j| (0..measurements).map(|_| column(j, vec![0.0; n])).collect())
            .collect();
        for j in (0..steps).filter(|_| measurements > 0) {
            for (c, &first) in disturbed[j].iter().enumerate() {
                self.tie_to_measurements(&mut program, (j, first), entering(j, c), &misread);
            }
            let blind = robot
                .sensor
                .iter()
                .flat_map(|sensor| 0..sensor.delay.min(steps - j));
            for (t, k) in blind.flat_map(|t| (n..width).map(move |k| (t, k))) {
                misread[j]
                    .iter()
                    .for_each(|first| program.constrain([(first + t * width + k, 1.0)], 0.0));
            }
        }
        let columns: Vec<_> = (0..=steps)
            .flat_map(|j| [(j, &disturbed[j]), (j, &misread[j])])
            .filter(|it| !it.1.is_empty())
            .collect();
        program.cones.push(ZeroConeT(program.bounds.len()));

        for (limit, t) in robot
            .limits
            .iter()
            .flat_map(|limit| limit.steps.clone().map(move |t| (limit, t)))
        {
            let earlier = columns.iter().filter(|column| column.0 <= t);
            let norms = program.linear.len()..program.linear.len() + earlier.clone().count();
            program.linear.resize(norms.end, 0.0);
            for ((j, firsts), norm) in earlier.zip(norms.clone()) {
                let entries = firsts
                    .iter()
                    .map(|first| first + (t - j) * width + limit.component);
                [norm]
                    .into_iter()
                    .chain(entries)
                    .for_each(|k| program.constrain([(k, -1.0)], 0.0));
                program.cones.push(SecondOrderConeT(firsts.len() + 1));
            }
            for (sign, bound) in [-1.0, 1.0].into_iter().zip(limit.bounds) {
                let value = (path + t * width + limit.component, sign);
                program.constrain(norms.clone().map(|k| (k, 1.0)).chain([value]), sign * bound);
            }
            program.cones.push(NonnegativeConeT(2));
        }
        let prepared = Prepared::new(program).expect("the program is well formed");
        move || constant + prepared.solve().expect("the program has a solution").1
    }

    /// Under any linear law, the input answers a disturbance at step `j` as it would the errors of
    /// measurement that look like its open-loop `error` (Youla). Those have the columns `misread`.
    fn tie_to_measurements(
        &self,
        program: &mut ConeProgram,
        (j, first): (usize, usize),
        mut error: Vec<f64>,
        misread: &[Vec<usize>],
    ) {
        let (system, steps) = (&self.robot().system, self.solved.problem.steps);
        let sensor = self.robot().sensor.as_ref().expect("it has measurements");
        let mut lookalikes = Vec::new();
        for (t, columns) in misread[..steps].iter().enumerate().skip(j) {
            let rows = sensor.measured.iter().zip(&sensor.error).zip(columns);
            lookalikes.extend(rows.map(|((&k, size), &column)| (t, column, error[k] / size)));
            for k in system.n..system.width() {
                let terms = lookalikes
                    .iter()
                    .map(|(s, column, share)| (column + (t - s) * system.width() + k, *share));
                program.constrain(
                    terms.chain([(first + (t - j) * system.width() + k, -1.0)]),
                    0.0,
                );
            }
            self.jacobians.at(&system.pattern, t).coast(&mut error);
        }
    }

    /// Adds the stages from step `first` on as variables that obey the dynamics from `start`.
    /// Returns the first of them.
    fn trajectory(&self, program: &mut ConeProgram, first: usize, start: &[f64]) -> usize {
        let offset = program.linear.len();
        let steps = first..self.solved.problem.steps;
        program.linear.resize(
            offset + (steps.len() + 1) * self.robot().system.width(),
            0.0,
        );
        program.obey(&self.robot().system, &self.jacobians, offset, steps, start);
        offset
    }
}
