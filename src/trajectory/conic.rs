//! Programs for Clarabel. It is the oracle that the tests hold the fast solvers against.

use std::ops::Range;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::line::entry;
use super::objective::Objective;
use super::quadratic::Quadratic;
use crate::dynamics::{Jacobians, System};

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
        CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2)
    }
}

/// Minimise ½ xᵀPx + qᵀx such that b − Ax lies in the cones.
#[derive(Default)]
pub(crate) struct ConeProgram {
    /// The upper triangle of P.
    pub quadratic: Triplets,
    pub linear: Vec<f64>,
    constraints: Triplets,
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

    /// Adds the equalities that make the variables from `first` on a path over `steps` of the
    /// linearised dynamics, from `start` and with no last input.
    pub fn obey(
        &mut self,
        system: &System,
        jacobians: &Jacobians,
        first: usize,
        steps: Range<usize>,
        start: &[f64],
    ) {
        let (width, mut stage) = (system.width(), first);
        (first..)
            .zip(start)
            .for_each(|(k, &value)| self.constrain([(k, 1.0)], value));
        for t in steps {
            for k in 0..system.n {
                let row = jacobians
                    .at(&system.pattern, t)
                    .row(k)
                    .map(|(c, a)| (stage + c, a));
                self.constrain(row.chain([(stage + width + k, -1.0)]), 0.0);
            }
            stage += width;
        }
        (stage + system.n..stage + width).for_each(|k| self.constrain([(k, 1.0)], 0.0));
    }
}

/// A program that Clarabel has set up.
pub(crate) struct Prepared(DefaultSolver<f64>);

impl Prepared {
    pub fn new(program: ConeProgram) -> Option<Self> {
        let ConeProgram {
            quadratic,
            linear,
            constraints,
            bounds,
            cones,
        } = program;
        let settings = DefaultSettings {
            verbose: false,
            ..DefaultSettings::default()
        };
        let quadratic = quadratic.matrix(linear.len(), linear.len());
        let constraints = constraints.matrix(bounds.len(), linear.len());
        DefaultSolver::new(&quadratic, &linear, &constraints, &bounds, &cones, settings)
            .ok()
            .map(Self)
    }

    /// The minimiser and the minimum, if Clarabel finds them.
    pub fn solve(mut self) -> Option<(Vec<f64>, f64)> {
        self.0.solve();
        let solution = self.0.solution;
        let solved = matches!(
            solution.status,
            SolverStatus::Solved | SolverStatus::AlmostSolved
        );
        solved.then_some((solution.x, solution.obj_val))
    }
}

/// A convex step, over the change of the path and then how far each row's penalty is pressed.
pub(super) struct StepCone {
    prepared: Prepared,
    values: usize,
    /// The model where the path does not change.
    origin: f64,
}

impl StepCone {
    pub fn new(objective: Objective, quadratic: &Quadratic, jacobians: &Jacobians) -> Option<Self> {
        let system = objective.system;
        let (width, values) = (system.width(), quadratic.diagonal.len());
        let steps = values / width - 1;
        let mut program = ConeProgram::default();
        program.linear.clone_from(&quadratic.expansion.slopes);
        for (index, &bend) in quadratic.diagonal.iter().enumerate() {
            let first = index - index % width;
            for other in first..=index {
                let value = entry(quadratic.hessians.line(index), other - first);
                let extra = if other == index { bend } else { 0.0 };
                program.quadratic.push(other, index, value + extra);
            }
        }
        for (k, weight) in objective.cost.smooth.iter().enumerate() {
            for (now, next) in (0..steps).map(|t| (t * width + k, (t + 1) * width + k)) {
                for (i, j, sign) in [(now, now, 1.0), (now, next, -1.0), (next, next, 1.0)] {
                    program.quadratic.push(i, j, 2.0 * sign * weight);
                }
            }
        }
        program.obey(system, jacobians, 0, 0..steps, &vec![0.0; system.n]);
        program
            .cones
            .push(SupportedConeT::ZeroConeT(program.bounds.len()));
        let mut origin = 0.0;
        for (row, penalty) in objective.rows.list.iter().zip(objective.penalties) {
            let press = program.linear.len();
            program.linear.push(0.0);
            program.quadratic.push(press, press, penalty.weight);
            let entries = objective
                .rows
                .entries(row)
                .iter()
                .map(|e| (e.index, -e.slope));
            program.constrain(
                entries.chain([(press, -1.0)]),
                -penalty.pressure(0.0) / penalty.weight,
            );
            origin += 0.5 * penalty.force(0.0) * penalty.force(0.0) / penalty.weight;
        }
        program
            .cones
            .push(SupportedConeT::NonnegativeConeT(objective.rows.list.len()));
        Some(Self {
            prepared: Prepared::new(program)?,
            values,
            origin,
        })
    }

    /// The change of the path, and how much lower the model is there.
    pub fn solve(self) -> Option<(Vec<f64>, f64)> {
        let (mut change, minimum) = self.prepared.solve()?;
        change.truncate(self.values);
        Some((change, self.origin - minimum))
    }
}
