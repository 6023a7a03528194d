//! One step of the Riccati recursion, on lines of SIMD lanes.

use super::line::{Line, entry};
use crate::simd::{Lanes, Shape, Simd};

/// One input's line of the factorisation.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pivot {
    pub curvature: f64,
    /// The input's change when the components before it do not change.
    pub offset: f64,
}

/// What one stage brings of its own.
pub(super) struct Stage<'a, const V: usize> {
    /// The rows of G = [A B].
    pub dynamics: &'a [[Lanes; V]],
    /// The diagonal of S, the Hessian of the cost on the change of the state.
    pub smooth: &'a [f64],
    pub hessian: &'a [[Lanes; V]],
    /// An addition to the Hessian's diagonal.
    pub bends: &'a [f64],
    /// It must fill a line.
    pub gradient: &'a [f64],
}

/// The cost from one step on, as a quadratic in that step's stage. It does not hold the shape: the
/// compiler would lose sight of a constant there.
pub(super) struct CostToGo<S: Simd, const V: usize, const W: usize> {
    hessian: [Line<S, V>; W],
    gradient: Line<S, V>,
    /// Working memory: the rows of S (G − I), and of P G + S (G − I).
    strain: [Line<S, V>; W],
    half: [Line<S, V>; W],
}

impl<S: Simd, const V: usize, const W: usize> CostToGo<S, V, W> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        let zeros = [Line::zero(simd); W];
        Self {
            hessian: zeros,
            gradient: Line::zero(simd),
            strain: zeros,
            half: zeros,
        }
    }

    /// Goes from the next state, with Hessian P, to this stage. With I picking the state out of a
    /// stage, the stage's own Hessian gains Gᵀ P G + (G − I)ᵀ S (G − I).
    #[inline(always)]
    pub fn step_back(&mut self, simd: S, (n, m): Shape, stage: Stage<V>) {
        let costate = self.gradient;
        self.gradient = Line::read(simd, stage.gradient);
        for r in 0..n {
            let row = Line::load(simd, &stage.dynamics[r]);
            self.gradient = self.gradient.plus(costate.at(r), row);
            self.strain[r] = row.plus(-1.0, Line::unit(simd, r)).scaled(stage.smooth[r]);
            let mut line = self.strain[r];
            for k in 0..n {
                // From one triangle, or rounding would let an unstable system grow a skew part.
                let value = self.hessian[r.max(k)].at(r.min(k));
                line = line.plus(value, Line::load(simd, &stage.dynamics[k]));
            }
            self.half[r] = line;
        }
        for c in 0..n + m {
            let own = Line::load(simd, &stage.hessian[c]);
            let mut line = own.plus(stage.bends[c], Line::unit(simd, c));
            if c < n {
                line = line.plus(-1.0, self.strain[c]);
            }
            for r in 0..n {
                line = line.plus(entry(&stage.dynamics[r], c), self.half[r]);
            }
            self.hessian[c] = line;
        }
    }

    /// Adds the curvature of a penalty with these `slopes`.
    #[inline(always)]
    pub fn add_penalty(&mut self, width: usize, stiffness: f64, slopes: Line<S, V>) {
        for (k, line) in self.hessian[..width].iter_mut().enumerate() {
            *line = line.plus_outer(k, stiffness, slopes);
        }
    }

    /// Minimises over component `p`, the last that is left, and returns its pivot and gains. `None`
    /// if there is no minimum.
    #[inline(always)]
    pub fn eliminate(&mut self, p: usize) -> Option<(Pivot, Line<S, V>)> {
        let (line, slope) = (self.hessian[p], self.gradient.at(p));
        let curvature = line.at(p);
        let inverse = 1.0 / curvature;
        let gains = line.scaled(inverse);
        for (i, row) in self.hessian[..p].iter_mut().enumerate() {
            *row = row.plus(-line.at(i), gains);
        }
        self.gradient = self.gradient.plus(-slope, gains);
        let offset = -slope * inverse;
        (curvature > 0.0 && inverse > 0.0).then_some((Pivot { curvature, offset }, gains))
    }
}
