//! Interval arithmetic that also bounds the error of linearisation.
//!
//! Over a box of deviations e, a value is `centre + ℓ(e) + r`, where ℓ is its exact linearisation
//! at the box's centre. Each operation carries bounds on |ℓ| and |r| forward by Taylor's theorem,
//! with the second derivative bounded over the operand's whole interval.

use std::f64::consts::PI;

use super::spline::Spline;
use super::{Function, Scalar};

/// Covers the rounding of one operation and of its derivative; `libm` is good to 2 ulp.
pub(super) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Covers what one operation loses to underflow. It is well above the least double, since sums and
/// products of subnormal numbers are slow.
pub(super) const UNDERFLOW: f64 = 1e-290;
/// Covers the rounding in a sum of the sizes of a value's terms.
pub(super) const ALLOWANCE: f64 = 1.0 + 1e-10;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Enclosure {
    /// The value at the centre of the box; NaN if the value is undefined anywhere in the box.
    pub centre: f64,
    /// Bounds |ℓ|.
    pub linear: f64,
    /// Bounds |r|; not finite if the box holds a point without a derivative.
    pub remainder: f64,
    pub low: f64,
    pub high: f64,
}

impl Enclosure {
    const UNDEFINED: Self = Self {
        centre: f64::NAN,
        linear: f64::NAN,
        remainder: f64::NAN,
        low: f64::NAN,
        high: f64::NAN,
    };

    /// A variable of the linearisation, within `radius` of `centre`.
    pub fn variable(centre: f64, radius: f64) -> Self {
        Self::new(centre, radius, 0.0, [centre - radius, centre + radius])
    }

    /// A variable of the linearisation, within a `range`.
    pub(super) fn between(centre: f64, [low, high]: [f64; 2]) -> Self {
        let linear = (high - centre).max(centre - low) * (1.0 + ROUNDING);
        match (centre + low + high).is_finite() {
            true => Self {
                centre,
                linear,
                remainder: 0.0,
                low,
                high,
            },
            false => Self::UNDEFINED,
        }
    }

    /// An unknown that the linearisation takes to be `centre`: all its effect is remainder.
    pub fn unknown(centre: f64, radius: f64) -> Self {
        Self::new(centre, 0.0, radius, [centre - radius, centre + radius])
    }

    /// The same, for one that is anywhere in a `range`.
    pub fn unknown_in(centre: f64, [low, high]: [f64; 2]) -> Self {
        Self::new(centre, 0.0, (high - centre).max(centre - low), [low, high])
    }

    /// Rounds outward, and keeps the tighter of the interval and the Taylor bound.
    #[inline(always)]
    fn new(centre: f64, linear: f64, remainder: f64, [low, high]: [f64; 2]) -> Self {
        if !(centre + low + high).is_finite() {
            return Self::UNDEFINED;
        }
        let remainder = remainder + ROUNDING * (centre.abs() + linear + remainder);
        let reach = linear + remainder;
        let (low, high) = (low - ROUNDING * low.abs(), high + ROUNDING * high.abs());
        // A NaN reach fails both tests, which leaves the interval.
        Self {
            centre,
            linear,
            remainder,
            low: if centre - reach > low {
                centre - reach
            } else {
                low
            },
            high: if centre + reach < high {
                centre + reach
            } else {
                high
            },
        }
    }

    /// Allows for a result that underflowed, by `scale` times the allowance. Underflow keeps a
    /// number's sign, so a square or an exponential can still go under a root.
    #[inline(always)]
    fn with_underflow(mut self, scale: f64) -> Self {
        let (lost, low) = (UNDERFLOW * scale, self.low);
        self.remainder += lost;
        self.high += lost;
        self.low -= lost;
        if low.is_sign_positive() && self.low < 0.0 {
            self.low = 0.0;
        }
        self
    }

    /// Bounds the distance from the centre value.
    #[inline(always)]
    pub fn spread(&self) -> f64 {
        let (above, below) = (self.high - self.centre, self.centre - self.low);
        if above > below { above } else { below }
    }

    /// The least and the greatest size.
    fn sizes(&self) -> [f64; 2] {
        let least = self.low.max(-self.high).max(0.0);
        [least, self.high.max(-self.low)]
    }

    /// A function of this value, given its value and slope at the centre, a bound on its second
    /// derivative over the interval, and its range there.
    #[inline(always)]
    fn through(&self, value: f64, slope: f64, bend: f64, range: [f64; 2]) -> Self {
        let spread = self.spread();
        let remainder = slope.abs() * self.remainder + 0.5 * bend * spread * spread;
        // With no linear part all change is remainder, and a wave's is small over any span of time.
        let change = (range[1] - value).max(value - range[0]) + ROUNDING * value.abs();
        let remainder = match self.linear == 0.0 && change < remainder {
            true => change,
            false => remainder,
        };
        // The slope and the bend can underflow too.
        Self::new(value, slope.abs() * self.linear, remainder, range)
            .with_underflow(1.0 + spread * (1.0 + spread))
    }

    /// |x| is linear but for the part of the interval that lies across zero.
    fn size(&self) -> Self {
        let slope = self.centre.call(Function::Sign).abs();
        let across = match self.centre {
            0.0 => self.spread(),
            ..0.0 => 2.0 * self.high.max(0.0),
            _ => 2.0 * (-self.low).max(0.0),
        };
        Self::new(
            self.centre.abs(),
            slope * self.linear,
            slope * self.remainder + across,
            self.sizes(),
        )
    }

    /// The root of what cannot be negative. Its own remainder is exactly (√x − √c)² / 2√c, and near zero
    /// the whole is no more than the change of the value plus that of its linearisation.
    fn norm(&self) -> Self {
        let (value, range) = (
            self.centre.sqrt(),
            [self.low.max(0.0).sqrt(), self.high.sqrt()],
        );
        let slope = (2.0 * value).call(Function::Inverse);
        let change = (range[1] - value).max(value - range[0]) + ROUNDING * range[1];
        let (linear, curved) = (
            slope * self.linear,
            slope * (self.remainder + change * change),
        );
        let remainder = if value > 0.0 && curved < change + linear {
            curved
        } else {
            change + linear
        };
        Self::new(value, linear, remainder, range).with_underflow(1.0 + slope)
    }

    /// A sine wave with this value and slope at the centre.
    fn wave(&self, value: f64, slope: f64) -> Self {
        let spread = self.spread();
        let steepest = (slope.abs() + spread * (value.abs() + spread).min(1.0)).min(1.0);
        let swing = steepest * spread;
        let range = [(value - swing).max(-1.0), (value + swing).min(1.0)];
        self.through(value, slope, (value.abs() + swing).min(1.0), range)
    }
}

/// As a product, 1 − x² keeps its digits near ±1.
pub(super) fn asin_slope(x: f64) -> f64 {
    1.0 / ((1.0 - x) * (1.0 + x)).sqrt()
}

impl Scalar for Enclosure {
    fn rounded(value: f64, error: f64) -> Self {
        Self::unknown(value, error)
    }

    fn domain(self) -> Self {
        match self.centre.is_nan() {
            true => Self::UNDEFINED,
            false => Self::constant(0.0),
        }
    }

    fn constant(value: f64) -> Self {
        Self {
            centre: value,
            linear: 0.0,
            remainder: 0.0,
            low: value,
            high: value,
        }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self::new(
            self.centre + other.centre,
            self.linear + other.linear,
            self.remainder + other.remainder,
            [self.low + other.low, self.high + other.high],
        )
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.plus(Self {
            centre: -other.centre,
            low: -other.high,
            high: -other.low,
            ..other
        })
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let (a, b) = (self.centre.abs(), other.centre.abs());
        let ordered = |p: f64, q: f64| if p < q { (p, q) } else { (q, p) };
        let (low_1, high_1) = ordered(self.low * other.low, self.low * other.high);
        let (low_2, high_2) = ordered(self.high * other.low, self.high * other.high);
        let mut low = ordered(low_1, low_2).0;
        if low == 0.0 && (self.low < 0.0) | (other.low < 0.0) {
            // One of the products may be a negative number that underflowed.
            low = -0.0;
        }
        Self::new(
            self.centre * other.centre,
            a * other.linear + b * self.linear,
            a * other.remainder + b * self.remainder + self.spread() * other.spread(),
            [low, ordered(high_1, high_2).1],
        )
        .with_underflow(1.0)
    }

    /// It follows the one that is less at the centre, but for as far as the other can come below that.
    fn least(self, other: Self) -> Self {
        if (self.centre + other.centre).is_nan() {
            return Self::UNDEFINED;
        }
        let range = [self.low.min(other.low), self.high.min(other.high)];
        let (lower, upper) = if self.centre < other.centre {
            (self, other)
        } else {
            (other, self)
        };
        if lower.centre == upper.centre {
            let (linear, own) = (
                lower.linear + upper.linear,
                lower.remainder + upper.remainder,
            );
            let remainder = own + lower.spread() + upper.spread();
            return Self::new(lower.centre, 0.5 * linear, 0.5 * remainder, range);
        }
        let undercut = (lower.high - upper.low).max(0.0);
        Self::new(
            lower.centre,
            lower.linear,
            lower.remainder + undercut,
            range,
        )
    }

    /// At a distance r from the origin its slopes are at most 1/r, and its second derivatives 1/r².
    /// It jumps where x is not positive and y is zero.
    fn angle(self, x: Self) -> Self {
        if !(x.low > 0.0 || self.low > 0.0 || self.high < 0.0) {
            return Self::UNDEFINED;
        }
        let (value, distance) = (
            self.centre.angle(x.centre),
            libm::hypot(self.centre, x.centre),
        );
        let by_slopes = |up: f64, east: f64| {
            (x.centre.abs() / distance * up + self.centre.abs() / distance * east) / distance
        };
        let swing =
            libm::hypot(self.spread(), x.spread()) / libm::hypot(self.sizes()[0], x.sizes()[0]);
        let remainder = by_slopes(self.remainder, x.remainder) + 0.5 * swing * swing;
        let reach = swing + ROUNDING * (swing + value.abs());
        Self::new(
            value,
            by_slopes(self.linear, x.linear),
            remainder,
            [value - reach, value + reach],
        )
        .with_underflow(1.0)
    }

    fn square(self) -> Self {
        let range = self.sizes().map(|size| size * size);
        self.through(self.centre * self.centre, 2.0 * self.centre, 2.0, range)
    }

    fn reciprocal(self) -> Self {
        let [least, _] = self.sizes();
        if least <= 0.0 {
            return Self::UNDEFINED;
        }
        let value = 1.0 / self.centre;
        // The remainder of 1/x is exactly (x − c)² / (c² x).
        let bend = 2.0 * value * value / least;
        let range = [1.0 / self.high, 1.0 / self.low];
        self.through(value, value * value, bend, range)
    }

    fn call(self, function: Function) -> Self {
        let rising = |slope: &dyn Fn(f64) -> f64, bend: &dyn Fn(f64) -> f64| {
            let value = self.centre.call(function);
            let range = [self.low.call(function), self.high.call(function)];
            let largest = range[1].max(-range[0]);
            self.through(value, slope(value), bend(largest), range)
        };
        let (centre, low) = (self.centre, self.low);
        match function {
            Function::Sin => self.sin_cos().0,
            Function::Cos => self.sin_cos().1,
            Function::Tan => {
                // Poles are the zeros of the cosine; a span under π holds one only if the sign flips.
                let same_side = libm::cos(low) * libm::cos(self.high) > 0.0;
                match same_side && self.high - low < PI * (1.0 - ROUNDING) {
                    true => rising(&|v| 1.0 + v * v, &|top| 2.0 * top * (1.0 + top * top)),
                    false => Self::UNDEFINED,
                }
            }
            Function::Asin => {
                // Beyond ±1 the range is NaN, and at ±1 the bend is infinite.
                let most = self.sizes()[1];
                let bend =
                    most * asin_slope(most) / ((1.0 - most) * (1.0 + most)) * (1.0 + ROUNDING);
                rising(&|_| asin_slope(centre), &|_| bend)
            }
            Function::Atan => {
                let [least, most] = self.sizes();
                let damping = 1.0 + least * least;
                let bend = (2.0 * most / (damping * damping)).min(0.65);
                rising(&|_| 1.0 / (1.0 + centre * centre), &|_| bend)
            }
            Function::Tanh => {
                // The absolute term covers the cancellation in 1 − tanh².
                let flattest = self.sizes()[0].call(Function::Tanh);
                let steepest = 1.0 - flattest * flattest + ROUNDING;
                let mut result = rising(&|v| 1.0 - v * v, &|top| (2.0 * top * steepest).min(0.77));
                result.remainder += ROUNDING * self.spread();
                result
            }
            Function::Exp => rising(&|value| value, &|top| top),
            Function::Log => rising(&|_| 1.0 / centre, &|_| 1.0 / (low * low)),
            Function::Sqrt => rising(&|value| 0.5 / value, &|_| 0.25 / (low * low.sqrt())),
            Function::Norm => self.norm(),
            Function::Abs => self.size(),
            Function::Sign if low > 0.0 || self.high < 0.0 => Self::constant(centre.signum()),
            Function::Sign => Self::new(centre.call(function), 0.0, 2.0, [-1.0, 1.0]),
            Function::Inverse => self.reciprocal(),
        }
    }

    fn look_up(self, spline: &Spline, order: usize) -> Self {
        if self.centre.is_nan() {
            return Self::UNDEFINED;
        }
        let interval = [self.low, self.high];
        // The second derivative has a kink at each knot.
        let bend = match order >= 2 && spline.has_knot(interval) {
            true => f64::INFINITY,
            false => {
                let [least, most] = spline.range(order + 2, interval);
                most.max(-least)
            }
        };
        let [value, slope] = [order, order + 1].map(|k| spline.at(k, self.centre));
        let [off, askew] = [order, order + 1].map(|k| spline.doubt(k, self.centre));
        let known = self.through(value, slope, bend, spline.range(order, interval));
        known.plus(Self::unknown(0.0, off + askew * self.spread()))
    }

    fn sin_cos(self) -> (Self, Self) {
        let (sine, cosine) = libm::sincos(self.centre);
        (self.wave(sine, cosine), self.wave(cosine, sine))
    }
}
