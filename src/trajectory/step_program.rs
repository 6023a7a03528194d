//! One step's quadratic program on its own, for comparing its solvers.

use super::active_set::Status;
use super::conic::StepCone;
use super::newton::Newton;
use super::objective::Objective;
use super::quadratic::Curvature;
use super::{Optimizer, Task, interior};
use crate::dynamics::Jacobians;

/// A convex step from one path.
pub struct StepProgram<'a> {
    objective: Objective<'a>,
    jacobians: &'a Jacobians,
    newton: &'a mut Newton,
}

impl Optimizer {
    pub(crate) fn step_program<'a>(&'a mut self, task: Task<'a>) -> StepProgram<'a> {
        self.survey(task);
        self.model_the_rest(task);
        let (objective, newton) = (objective!(self, task), &mut self.newton);
        newton
            .quadratic
            .expand(objective, &self.path, &self.jacobians, &newton.factors);
        newton
            .quadratic
            .assemble(objective, Curvature::Convex, 1e-6 * task.cost.scale);
        StepProgram {
            objective,
            jacobians: &self.jacobians,
            newton,
        }
    }
}

impl StepProgram<'_> {
    /// How far the model falls, by Riccati sweeps.
    pub fn by_riccati(&mut self) -> f64 {
        let Newton {
            program,
            quadratic,
            factors,
            ..
        } = self.newton;
        assert_eq!(
            program.solve(self.objective, quadratic, factors, 200),
            Status::Solved
        );
        program.decrease
    }

    /// How far the model falls, by the interior-point method alone, to within `tolerance`.
    pub fn by_interior_point(&mut self, tolerance: f64) -> f64 {
        let Newton {
            program,
            quadratic,
            factors,
            ..
        } = self.newton;
        program.solve(self.objective, quadratic, factors, 0);
        assert!(interior::solve(
            self.objective,
            quadratic,
            factors,
            program,
            tolerance
        ));
        program.decrease
    }

    /// Sets Clarabel up. Calling the result gives how far the model falls.
    pub fn prepare_clarabel(&self) -> impl FnOnce() -> f64 + use<> {
        let cone = StepCone::new(self.objective, &self.newton.quadratic, self.jacobians);
        move || {
            cone.and_then(StepCone::solve)
                .expect("a convex step has a solution")
                .1
        }
    }
}
