//! The kinds of number that a tape runs on.

use super::Function;
use super::spline::Spline;

pub(crate) trait Scalar: Copy {
    fn constant(value: f64) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// Unlike `f64::min`, it has no value if either has none.
    fn least(self, other: Self) -> Self;
    /// atan2 of this and `x`.
    fn angle(self, x: Self) -> Self;
    fn reciprocal(self) -> Self;
    fn call(self, function: Function) -> Self;
    fn sin_cos(self) -> (Self, Self);
    /// Derivative number `order` of a spline at this; 0 is its value.
    fn look_up(self, spline: &Spline, order: usize) -> Self;
    /// Zero where this has a value, and no value elsewhere.
    fn domain(self) -> Self;

    /// A constant that is within `error` of `value`.
    fn rounded(value: f64, _error: f64) -> Self {
        Self::constant(value)
    }

    #[inline(always)]
    fn square(self) -> Self {
        self.times(self)
    }
}

/// Unlike `f64::max`, it keeps a NaN, which then fails the proof.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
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
            Function::Asin => libm::asin(self),
            Function::Atan => libm::atan(self),
            Function::Tanh => libm::tanh(self),
            Function::Exp => libm::exp(self),
            Function::Log => libm::log(self),
            Function::Sqrt | Function::Norm => self.sqrt(),
            Function::Abs => self.abs(),
            Function::Sign | Function::Inverse if self == 0.0 => 0.0,
            Function::Sign => self.signum(),
            Function::Inverse => 1.0 / self,
        }
    }

    fn least(self, other: Self) -> Self {
        if self < other || self.is_nan() {
            self
        } else {
            other
        }
    }

    fn angle(self, x: Self) -> Self {
        libm::atan2(self, x)
    }

    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        libm::sincos(self)
    }

    fn look_up(self, spline: &Spline, order: usize) -> Self {
        spline.at(order, self)
    }

    fn domain(self) -> Self {
        if self.is_finite() { 0.0 } else { f64::NAN }
    }
}

pub(crate) const BATCH: usize = 16;

/// Many points at once, which spreads the cost of reading the tape.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Batch(pub [f64; BATCH]);

impl Batch {
    /// Sets the first lanes to number `k` of each `width` values.
    #[inline(always)]
    pub fn gather(&mut self, values: &[f64], width: usize, k: usize) {
        for lane in 0..BATCH {
            if let Some(&value) = values.get(lane * width + k) {
                self.0[lane] = value;
            }
        }
    }

    /// The reverse of [`Self::gather`].
    #[inline(always)]
    pub fn scatter(&self, values: &mut [f64], width: usize, k: usize) {
        for lane in 0..BATCH {
            if let Some(slot) = values.get_mut(lane * width + k) {
                *slot = self.0[lane];
            }
        }
    }

    // A plain loop, since the array helpers are not always inlined into a vectorised caller.
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        for i in 0..BATCH {
            self.0[i] = operation(self.0[i], other.0[i]);
        }
        self
    }
}

impl Scalar for Batch {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self([value; BATCH])
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        self.zip(self, |a, _| 1.0 / a)
    }

    fn call(self, function: Function) -> Self {
        self.zip(self, |a, _| a.call(function))
    }

    fn least(self, other: Self) -> Self {
        self.zip(other, f64::least)
    }

    fn angle(self, x: Self) -> Self {
        self.zip(x, f64::angle)
    }

    fn look_up(self, spline: &Spline, order: usize) -> Self {
        self.zip(self, |a, _| spline.at(order, a))
    }

    fn domain(self) -> Self {
        self.zip(self, |a, _| a.domain())
    }

    fn sin_cos(self) -> (Self, Self) {
        let (mut sines, mut cosines) = (self, self);
        for i in 0..BATCH {
            (sines.0[i], cosines.0[i]) = libm::sincos(self.0[i]);
        }
        (sines, cosines)
    }
}
