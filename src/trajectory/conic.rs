//! One step's quadratic program handed to Clarabel: the fallback when the active set does not
//! settle, and the oracle that the Riccati solver is tested against.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::objective::Objective;
use super::quadratic::Quadratic;
use crate::dynamics::Jacobians;

/// Entries of a sparse matrix; those in one place add up.
#[derive(Default)]
pub(crate) struct Triplets(Vec<usize>, Vec<usize>, Vec<f64>);

impl Triplets {
    pub fn push(&mut self, row: usize, column: usize, value: f64) {
        if value != 0.0 {
            self.0.push(row);
            self.1.push(column);
            self.2.push(value);
        }
    }

    fn matrix(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        match self.2.is_empty() {
            true => CscMatrix::zeros((rows, columns)),
            false => CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2),
        }
    }
}

/// Minimise ½ xᵀPx + qᵀx such that b − Ax lies in the cones.
#[derive(Default)]
pub(crate) struct ConeProgram {
    /// The upper triangle of P.
    pub quadratic: Triplets,
    pub linear: Vec<f64>,
    pub constraints: Triplets,
    pub bounds: Vec<f64>,
    pub cones: Vec<SupportedConeT<f64>>,
}

impl ConeProgram {
    /// Adds the next row of A and b.
    pub fn constrain(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        for (column, value) in entries {
            self.constraints.push(self.bounds.len(), column, value);
        }
        self.bounds.push(bound);
    }

    pub fn solver(self) -> Option<DefaultSolver<f64>> {
        let count = self.linear.len();
        let settings = DefaultSettings {
            verbose: false,
            ..DefaultSettings::default()
        };
        let quadratic = self.quadratic.matrix(count, count);
        let constraints = self.constraints.matrix(self.bounds.len(), count);
        DefaultSolver::new(
            &quadratic,
            &self.linear,
            &constraints,
            &self.bounds,
            &self.cones,
            settings,
        )
        .ok()
    }

    /// The minimiser and the minimum, if Clarabel finds them.
    pub fn solve(self) -> Option<(Vec<f64>, f64)> {
        let mut solver = self.solver()?;
        solver.solve();
        let solution = solver.solution;
        let solved = matches!(
            solution.status,
            SolverStatus::Solved | SolverStatus::AlmostSolved
        );
        solved.then_some((solution.x, solution.obj_val))
    }
}

/// The program over the change of the path, followed by how far each row's spring is pressed.
pub(super) fn step_program(
    objective: Objective,
    quadratic: &Quadratic,
    jacobians: &Jacobians,
) -> ConeProgram {
    let system = objective.system;
    let (n, width, stride) = (system.n, system.width(), quadratic.sizes.1);
    let values = quadratic.expansion.slopes.len();
    let steps = values / width - 1;
    let mut program = ConeProgram::default();
    program.linear.clone_from(&quadratic.expansion.slopes);
    for (t, hessian) in quadratic.hessians.chunks_exact(stride * stride).enumerate() {
        for (i, j) in (0..width).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            program
                .quadratic
                .push(t * width + i, t * width + j, hessian[i * stride + j]);
        }
    }
    for (t, (k, weight)) in (0..steps).flat_map(|t| {
        objective
            .cost
            .smooth
            .iter()
            .enumerate()
            .map(move |w| (t, w))
    }) {
        let (now, next) = (t * width + k, (t + 1) * width + k);
        for (i, j, sign) in [(now, now, 1.0), (now, next, -1.0), (next, next, 1.0)] {
            program.quadratic.push(i, j, 2.0 * sign * weight);
        }
    }
    for fixed in (0..n).chain(values - system.m..values) {
        program.constrain([(fixed, 1.0)], 0.0);
    }
    for (t, k) in (0..steps).flat_map(|t| (0..n).map(move |k| (t, k))) {
        let row = jacobians
            .at(&system.pattern, t)
            .row(k)
            .map(|(c, a)| (t * width + c, a));
        program.constrain(row.chain([((t + 1) * width + k, -1.0)]), 0.0);
    }
    program
        .cones
        .push(SupportedConeT::ZeroConeT(program.bounds.len()));
    for (row, penalty) in objective.rows.list.iter().zip(objective.penalties) {
        let press = program.linear.len();
        program.linear.push(0.0);
        program.quadratic.push(press, press, penalty.stiffness);
        let entries = objective
            .rows
            .entries(row)
            .iter()
            .map(|e| (e.index, -e.slope));
        program.constrain(
            entries.chain([(press, -1.0)]),
            -penalty.pressure(0.0) / penalty.stiffness,
        );
    }
    program
        .cones
        .push(SupportedConeT::NonnegativeConeT(objective.rows.list.len()));
    program
}

/// The change of the path that solves a convex step, and how much lower the model is there.
pub(super) fn solve_step(
    objective: Objective,
    quadratic: &Quadratic,
    jacobians: &Jacobians,
) -> Option<(Vec<f64>, f64)> {
    let (mut change, minimum) = step_program(objective, quadratic, jacobians).solve()?;
    change.truncate(quadratic.expansion.slopes.len());
    let prices = objective
        .penalties
        .iter()
        .map(|p| 0.5 * p.force(0.0) * p.force(0.0) / p.stiffness);
    Some((change, prices.sum::<f64>() - minimum))
}
