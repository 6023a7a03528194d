//! The noise set of least volume that holds some points.
//!
//! The set is {r : ‖L r‖ ≤ 1}, for a diagonal or lower triangular L, and E is the inverse of L. Its
//! volume falls with the sum of log Lₖₖ, so this is a convex program. Few points bind, so it is solved
//! for some of them, and those that then lie outside are added.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{ExponentialConeT, NonnegativeConeT, SecondOrderConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus};
use leeway::scenario::NoiseSet;
use nalgebra::{DMatrix, DVector};

/// The set reaches at least this far along each axis, so that it has a volume even where the data have none.
const FLOOR: f64 = 1e-9;
/// How far outside a point may be left. The set is then grown to hold it.
const SLACK: f64 = 1e-6;

/// The norm whose unit ball is the `set`.
pub(crate) fn norm(set: NoiseSet, w: &DVector<f64>) -> f64 {
    match set {
        NoiseSet::Box => w.amax(),
        _ => w.norm(),
    }
}

/// The entries of L that are free.
pub(crate) fn entries(n: usize, full: bool) -> Vec<(usize, usize)> {
    let row = |row: usize| (if full { 0 } else { row }..=row).map(move |column| (row, column));
    (0..n).flat_map(row).collect()
}

/// The lower triangular E, or `None` if Clarabel fails.
pub(crate) fn least_set(
    residuals: &[&Vec<f64>],
    set: NoiseSet,
    full: bool,
) -> Option<DMatrix<f64>> {
    let n = residuals.first()?.len();
    let data = DMatrix::from_fn(residuals.len() + n, n, |row, k| {
        match row.checked_sub(residuals.len()) {
            None => residuals[row][k],
            Some(axis) => FLOOR * f64::from(axis == k),
        }
    });
    // The optimum follows a triangular change of coordinates, so the data are first made round.
    let spread = match full {
        true => data.clone().qr().r().transpose(),
        false => DMatrix::from_diagonal(&DVector::from_fn(n, |k, _| data.column(k).norm())),
    };
    let signs = DMatrix::from_diagonal(&spread.diagonal().map(f64::signum));
    let spread = spread * signs / (data.nrows() as f64).sqrt();
    let points = spread.solve_lower_triangular(&data.transpose())?;

    let (entries, mut held) = (entries(n, full), Vec::new());
    let mut inverse = DMatrix::identity(n, n);
    loop {
        let sizes = Vec::from_iter(points.column_iter().map(|it| norm(set, &(&inverse * it))));
        let is_outside =
            |k: &usize| (held.is_empty() || sizes[*k] > 1.0 + SLACK) && !held.contains(k);
        let mut outside: Vec<usize> = (0..sizes.len()).filter(is_outside).collect();
        if outside.is_empty() {
            let largest = sizes.into_iter().fold(0.0, f64::max);
            let unit = inverse.solve_lower_triangular(&DMatrix::identity(n, n))?;
            return Some(spread * unit * largest * (1.0 + SLACK));
        }
        outside.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        held.extend(outside.into_iter().take(entries.len() + n));
        inverse = solve(&points.select_columns(&held), set, &entries)?;
    }
}

/// The rows of A x + s = b, with s in a cone.
#[derive(Default)]
struct Rows {
    places: (Vec<usize>, Vec<usize>),
    values: Vec<f64>,
    constants: Vec<f64>,
}

impl Rows {
    /// Adds one whose s is the `constant` plus each variable times its factor.
    fn push(&mut self, constant: f64, terms: impl IntoIterator<Item = (usize, f64)>) {
        for (variable, factor) in terms {
            self.places.0.push(self.constants.len());
            self.places.1.push(variable);
            self.values.push(-factor);
        }
        self.constants.push(constant);
    }
}

/// L for these `points`. The variables are its `entries`, and then a lower bound on each log Lₖₖ.
fn solve(points: &DMatrix<f64>, set: NoiseSet, entries: &[(usize, usize)]) -> Option<DMatrix<f64>> {
    let (n, count) = (points.nrows(), entries.len());
    let (mut rows, mut cones) = (Rows::default(), Vec::new());
    for (variable, &(row, column)) in entries.iter().enumerate() {
        // All the data have a mean square of 1 in every direction, so no entry can be over 1.
        [1.0, -1.0]
            .into_iter()
            .for_each(|sign| rows.push(2.0, [(variable, sign)]));
        cones.push(NonnegativeConeT(2));
        if row == column {
            rows.push(0.0, [(count + row, 1.0)]);
            rows.push(1.0, []);
            rows.push(0.0, [(variable, 1.0)]);
            cones.push(ExponentialConeT());
        }
    }
    for point in points.column_iter() {
        let component = |row: usize, sign: f64| {
            let own = entries.iter().enumerate().filter(move |it| it.1.0 == row);
            own.map(move |(variable, &(_, column))| (variable, sign * point[column]))
        };
        if set == NoiseSet::Box {
            for sign in [1.0, -1.0] {
                (0..n).for_each(|row| rows.push(1.0, component(row, sign)));
            }
            cones.push(NonnegativeConeT(2 * n));
        } else {
            rows.push(1.0, []);
            (0..n).for_each(|row| rows.push(0.0, component(row, 1.0)));
            cones.push(SecondOrderConeT(n + 1));
        }
    }
    let (variables, (row, column)) = (count + n, rows.places);
    let matrix =
        CscMatrix::new_from_triplets(rows.constants.len(), variables, row, column, rows.values);
    let costs: Vec<f64> = (0..variables).map(|k| -f64::from(k >= count)).collect();
    let settings = DefaultSettings {
        verbose: false,
        ..DefaultSettings::default()
    };
    let none = CscMatrix::zeros((variables, variables));
    let mut solver =
        DefaultSolver::new(&none, &costs, &matrix, &rows.constants, &cones, settings).ok()?;
    solver.solve();
    let mut inverse = DMatrix::zeros(n, n);
    (entries.iter().zip(&solver.solution.x)).for_each(|(&place, &value)| inverse[place] = value);
    matches!(
        solver.solution.status,
        SolverStatus::Solved | SolverStatus::AlmostSolved
    )
    .then_some(inverse)
}
