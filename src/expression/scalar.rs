//! The kinds of number that a tape runs on.

use std::array;

use super::Function;

pub(crate) trait Scalar: Copy {
    fn constant(value: f64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn reciprocal(self) -> Self;
    fn call(self, function: Function) -> Self;
    fn sin_cos(self) -> (Self, Self);

    #[inline(always)]
    fn square(self) -> Self {
        self.times(self)
    }
}

// `libm` gives the same bits on every target; the system's functions do not.
impl Scalar for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        1.0 / self
    }

    fn call(self, function: Function) -> Self {
        match function {
            Function::Sin => libm::sincos(self).0,
            Function::Cos => libm::sincos(self).1,
            Function::Tan => libm::tan(self),
            Function::Atan => libm::atan(self),
            Function::Tanh => libm::tanh(self),
            Function::Exp => libm::exp(self),
            Function::Log => libm::log(self),
            Function::Sqrt => self.sqrt(),
        }
    }

    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        libm::sincos(self)
    }
}

pub(crate) const BATCH: usize = 16;

/// Many points at once, which spreads the cost of reading the tape.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Batch(pub [f64; BATCH]);

impl Scalar for Batch {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self([value; BATCH])
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i] + other.0[i]))
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i] - other.0[i]))
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(array::from_fn(|i| self.0[i] * other.0[i]))
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        Self(array::from_fn(|i| 1.0 / self.0[i]))
    }

    fn call(self, function: Function) -> Self {
        Self(self.0.map(|value| value.call(function)))
    }

    fn sin_cos(self) -> (Self, Self) {
        let pairs = self.0.map(libm::sincos);
        (Self(pairs.map(|p| p.0)), Self(pairs.map(|p| p.1)))
    }
}
