//! A cost expression as a convex quadratic: its slopes, and the part of its curvature that is positive.

use nalgebra::{DMatrix, DVector};

use super::objective::Surrogate;
use crate::dynamics::{Path, System};
use crate::problem::Expansion;

/// Of Jacobi's method, each of which about squares what is left off the diagonal.
const SWEEPS: usize = 4;

/// Adds one step's expansion about `path`. The bend of the lane itself is left out, as Gauss-Newton does.
pub(super) fn add(system: &System, path: &Path, expansion: Expansion, into: &mut Surrogate) {
    let Expansion {
        step,
        reads,
        derivatives,
        station,
    } = expansion;
    let (slopes, bends) = derivatives.split_at(reads.len());
    let (first, free) = (
        step * path.width,
        if step < path.steps() {
            path.width
        } else {
            path.n
        },
    );
    // How a variable moves with the components of the stage.
    let moves = |variable: usize| {
        let by_lane = variable
            .checked_sub(path.width)
            .map(|k| system.ground_axes().iter().copied().zip(station.slopes[k]));
        by_lane
            .into_iter()
            .flatten()
            .chain((variable < free).then_some((variable, 1.0)))
    };
    let hessian = positive_part(DMatrix::from_fn(reads.len(), reads.len(), |i, j| {
        bends[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]
    }));
    for (i, &variable) in reads.iter().enumerate() {
        for (row, a) in moves(variable) {
            into.slopes[first + row] += a * slopes[i];
            for (j, &other) in reads
                .iter()
                .enumerate()
                .filter(|&(j, _)| hessian[(i, j)] != 0.0)
            {
                let entries =
                    moves(other).map(|(column, b)| (first + row, column, a * b * hessian[(i, j)]));
                into.couplings.extend(entries);
            }
        }
    }
}

/// A symmetric matrix with its negative eigenvalues set to zero. Jacobi's rotations need only roots,
/// which are the same on every target.
fn positive_part(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    let mut axes = DMatrix::identity(size, size);
    let pairs = || (0..size).flat_map(|p| (0..p).map(move |q| (p, q)));
    for (p, q) in (0..SWEEPS).flat_map(|_| pairs()) {
        let (coupling, gap) = (matrix[(p, q)], matrix[(q, q)] - matrix[(p, p)]);
        if coupling.abs() <= 1e-9 * (matrix[(p, p)].abs() + matrix[(q, q)].abs()) {
            continue;
        }
        let tangent =
            2.0 * coupling / (gap + (gap * gap + 4.0 * coupling * coupling).sqrt().copysign(gap));
        let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
        let turn = |matrix: &mut DMatrix<f64>| {
            for k in 0..size {
                let (a, b) = (matrix[(k, p)], matrix[(k, q)]);
                (matrix[(k, p)], matrix[(k, q)]) =
                    (cosine * (a - tangent * b), cosine * (tangent * a + b));
            }
        };
        turn(&mut matrix);
        matrix.transpose_mut();
        turn(&mut matrix);
        turn(&mut axes);
    }
    let kept = DVector::from_fn(size, |k, _| matrix[(k, k)].max(0.0));
    DMatrix::from_fn(size, size, |i, j| {
        (0..size)
            .map(|k| axes[(i, k)] * axes[(j, k)] * kept[k])
            .sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_positive_part_is_what_an_eigensolver_gives() {
        let dice = &mut fastrand::Rng::with_seed(3);
        for size in 1..7 {
            let half = DMatrix::from_fn(size, size, |_, _| dice.f64() - 0.5);
            let mut eigen = (&half + half.transpose()).symmetric_eigen();
            eigen.eigenvalues.apply(|it| *it = it.max(0.0));
            assert!((positive_part(&half + half.transpose()) - eigen.recompose()).amax() < 1e-4);
        }
    }
}
