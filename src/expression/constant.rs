//! Arithmetic on constants that keeps count of its own rounding.

use std::hash::{Hash, Hasher};

use super::spline::Spline;
use super::{Enclosure, Function, Scalar};

/// A number that is within `error` of `value`. Exact results stay exact, so zeros stay zeros.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constant {
    pub value: f64,
    /// Infinite if the true number may not exist.
    pub error: f64,
}

impl Constant {
    pub fn exact(value: f64) -> Self {
        Self::within(value, 0.0)
    }

    pub fn within(value: f64, error: f64) -> Self {
        // Adding zero turns -0 into 0.
        let value = value + 0.0;
        Self { value, error }
    }

    pub fn is_exact(self) -> bool {
        self.error == 0.0
    }

    pub fn as_scalar<S: Scalar>(self) -> S {
        match self.is_exact() {
            true => S::constant(self.value),
            false => S::rounded(self.value, self.error),
        }
    }

    fn enclosure(self) -> Enclosure {
        self.as_scalar()
    }

    /// The result of an operation: `value`, which is `exact` or else stands for a point of `range`.
    fn result(value: f64, exact: bool, range: Enclosure) -> Self {
        let error = (range.high - value).max(value - range.low);
        match (exact, error.is_nan()) {
            (true, _) => Self::exact(value),
            (false, true) => Self::within(value, f64::INFINITY),
            (false, false) => Self::within(value, error),
        }
    }

    pub fn negated(self) -> Self {
        Self::within(-self.value, self.error)
    }

    pub fn plus(self, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let sum = a + b;
        let exact = self.is_exact() && other.is_exact() && sum - a == b && sum - b == a;
        Self::result(sum, exact, self.enclosure().plus(other.enclosure()))
    }

    pub fn times(self, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let vanishes = |zero: Self, factor: Self| {
            zero.value == 0.0 && zero.is_exact() && factor.error.is_finite()
        };
        let exact = vanishes(self, other)
            || vanishes(other, self)
            || (self.is_exact() && other.is_exact() && is_product(a * b, a, b));
        Self::result(a * b, exact, self.enclosure().times(other.enclosure()))
    }

    pub fn least(self, other: Self) -> Self {
        Self::within(self.value.least(other.value), self.error.max(other.error))
    }

    /// Exact numbers on the cut of the angle are on its upper side.
    pub fn atan2(self, x: Self) -> Self {
        let value = libm::atan2(self.value, x.value);
        match self.is_exact() && x.is_exact() {
            true => Self::within(value, 4.0 * f64::EPSILON * value.abs()),
            false => Self::result(value, false, self.enclosure().angle(x.enclosure())),
        }
    }

    pub fn reciprocal(self) -> Self {
        let value = 1.0 / self.value;
        let exact = self.is_exact() && is_product(1.0, value, self.value);
        Self::result(value, exact, self.enclosure().reciprocal())
    }

    pub fn look_up(self, spline: &Spline, order: usize) -> Self {
        let range = self.enclosure().look_up(spline, order);
        Self::result(spline.at(order, self.value), false, range)
    }

    pub fn call(self, function: Function) -> Self {
        let value = self.value.call(function);
        let exact = match function {
            Function::Log => self.value == 1.0,
            Function::Abs | Function::Sign => true,
            Function::Sqrt | Function::Norm => value == 0.0 || is_product(self.value, value, value),
            _ => self.value == 0.0,
        };
        Self::result(
            value,
            exact && self.is_exact(),
            self.enclosure().call(function),
        )
    }
}

/// Whether `product` is exactly `a` times `b`. A tiny one could hide its error by underflow.
fn is_product(product: f64, a: f64, b: f64) -> bool {
    product.abs() > 1e-250 && libm::fma(a, b, -product) == 0.0
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        [self.value, self.error].map(f64::to_bits) == [other.value, other.error].map(f64::to_bits)
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.value.to_bits().hash(state);
    }
}
