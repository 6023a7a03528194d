//! A cost expression as a convex quadratic: its slopes, and the part of its curvature that is positive.

use super::objective::Surrogate;
use crate::dynamics::{Path, System};
use crate::problem::Expansion;

/// Of Jacobi's method, each of which about squares what is left off the diagonal.
const SWEEPS: usize = 4;

/// Memory for one step's Hessian: by the expression's variables, and then by the stage.
#[derive(Default)]
pub(super) struct Scratch {
    hessian: Vec<f64>,
    axes: Vec<f64>,
    /// How a variable moves with a component of the stage: the two, and the slope.
    moves: Vec<(usize, usize, f64)>,
}

impl Scratch {
    /// Adds one step's expansion about `path`. The bend of the lane itself is left out, as Gauss-Newton does.
    pub fn add(
        &mut self,
        system: &System,
        path: &Path,
        expansion: Expansion,
        into: &mut Surrogate,
    ) {
        let Expansion {
            step,
            reads,
            derivatives,
            frenet,
        } = expansion;
        let (size, (slopes, bends)) = (reads.len(), derivatives.split_at(reads.len()));
        let free = if step < path.steps() {
            path.width
        } else {
            path.n
        };
        self.moves.clear();
        self.hessian.resize(size * size, 0.0);
        for (i, &variable) in reads.iter().enumerate() {
            if let Some(k) = variable.checked_sub(path.width) {
                let axes = system.ground_axes().iter().zip(frenet.slopes[k]);
                self.moves
                    .extend(axes.map(|(&axis, slope)| (i, axis, slope)));
            } else if variable < free {
                self.moves.push((i, variable, 1.0));
            }
            for (j, &bend) in bends[i * (i + 1) / 2..][..=i].iter().enumerate() {
                (self.hessian[i * size + j], self.hessian[j * size + i]) = (bend, bend);
            }
        }
        keep_positive_part(&mut self.hessian, size, &mut self.axes);
        for &(i, row, a) in &self.moves {
            into.slopes[step * path.width + row] += a * slopes[i];
            for &(j, column, b) in &self.moves {
                let entry = a * b * self.hessian[i * size + j];
                if entry != 0.0 {
                    into.couplings
                        .push((step * path.width + row, column, entry));
                }
            }
        }
    }
}

/// Sets the negative eigenvalues of a symmetric matrix to zero. Jacobi's rotations need only roots,
/// which are the same on every target. `axes` only lends its memory.
fn keep_positive_part(matrix: &mut [f64], size: usize, axes: &mut Vec<f64>) {
    axes.clear();
    for _ in 0..SWEEPS {
        let mut has_turned = false;
        for (p, q) in (0..size).flat_map(|p| (0..p).map(move |q| (p, q))) {
            let [coupling, first, second] =
                [(p, q), (p, p), (q, q)].map(|(i, j)| matrix[i * size + j]);
            if coupling.abs() <= 1e-9 * (first.abs() + second.abs()) {
                continue;
            }
            if axes.is_empty() {
                axes.resize(size * (size + 1), 0.0);
                (0..size).for_each(|k| axes[k * size + k] = 1.0);
            }
            let gap = second - first;
            let tangent = 2.0 * coupling
                / (gap + (gap * gap + 4.0 * coupling * coupling).sqrt().copysign(gap));
            let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
            let turn = |matrix: &mut [f64], [along, across]: [usize; 2]| {
                for k in 0..size {
                    let [i, j] = [p, q].map(|it| k * along + it * across);
                    let (a, b) = (matrix[i], matrix[j]);
                    (matrix[i], matrix[j]) =
                        (cosine * (a - tangent * b), cosine * (tangent * a + b));
                }
            };
            turn(matrix, [size, 1]);
            turn(matrix, [1, size]);
            turn(axes, [size, 1]);
            has_turned = true;
        }
        if !has_turned {
            break;
        }
    }
    let Some((axes, kept)) = axes.split_at_mut_checked(size * size) else {
        return (0..size).for_each(|k| matrix[k * size + k] = matrix[k * size + k].max(0.0));
    };
    (0..size).for_each(|k| kept[k] = matrix[k * size + k].max(0.0));
    for (i, row) in axes.chunks_exact(size).enumerate() {
        for (j, other) in axes.chunks_exact(size).enumerate() {
            matrix[i * size + j] = (0..size).map(|k| row[k] * other[k] * kept[k]).sum();
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;

    #[test]
    fn the_positive_part_is_what_an_eigensolver_gives() {
        let dice = &mut fastrand::Rng::with_seed(3);
        for size in 1..7 {
            let half = DMatrix::from_fn(size, size, |_, _| dice.f64() - 0.5);
            let mut eigen = (&half + half.transpose()).symmetric_eigen();
            eigen.eigenvalues.apply(|it| *it = it.max(0.0));
            let mut matrix = &half + half.transpose();
            keep_positive_part(matrix.as_mut_slice(), size, &mut Vec::new());
            assert!((matrix - eigen.recompose()).amax() < 1e-4);
        }
    }
}
