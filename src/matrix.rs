//! Small dense matrices.

pub(crate) type Matrix = nalgebra::DMatrix<f64>;

/// Doublings of a Riccati equation's horizon.
const DOUBLINGS: usize = 10;

/// Unlike `*`, it gives the same bits on every processor.
pub(crate) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let mut result = Matrix::zeros(a.nrows(), b.ncols());
    let rows = a.nrows().max(1);
    let columns = result.as_mut_slice().chunks_exact_mut(rows);
    for (sums, factors) in columns.zip(b.as_slice().chunks_exact(b.nrows().max(1))) {
        let terms = a.as_slice().chunks_exact(rows).zip(factors);
        for (column, factor) in terms.filter(|term| *term.1 != 0.0) {
            (sums.iter_mut().zip(column)).for_each(|(sum, value)| *sum += factor * value);
        }
    }
    result
}

/// The P = Q + Aᵀ P (I + G P)⁻¹ A of a long horizon, with G = B R⁻¹ Bᵀ. The horizon is finite, so a
/// mode that no input reaches does no harm.
pub(crate) fn riccati(mut a: Matrix, mut g: Matrix, mut p: Matrix) -> Option<Matrix> {
    for _ in 0..DOUBLINGS {
        let loop_back = (Matrix::identity(a.nrows(), a.nrows()) + product(&g, &p)).lu();
        let (onward, reach) = (loop_back.solve(&a)?, loop_back.solve(&g)?);
        p += product(&a.transpose(), &product(&p, &onward));
        g += product(&product(&a, &reach), &a.transpose());
        a = product(&a, &onward);
        if a.amax() < 1e-6 {
            break;
        }
    }
    p.iter().all(|it| it.is_finite()).then_some(p)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_is_the_librarys() {
        let a = Matrix::from_fn(3, 4, |i, j| (i * j) as f64 - 2.0);
        let b = Matrix::from_fn(4, 2, |i, j| i as f64 - j as f64);
        assert_eq!(product(&a, &b), a * b);
    }

    #[test]
    fn the_cost_of_an_integrator_is_the_golden_ratio() {
        let one = || Matrix::identity(1, 1);
        let cost = riccati(one(), one(), one()).unwrap()[0];
        assert!((cost - 0.5 * (1.0 + 5.0_f64.sqrt())).abs() < 1e-9);
    }
}
