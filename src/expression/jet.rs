//! Taylor series in one variable, whose terms hold for every point of a box.

use super::enclosure::{ROUNDING, UNDERFLOW};
use super::spline::{ORDERS, Spline};
use super::{Enclosure, Function, Scalar, larger};

/// The numbers within `radius` of `centre`. Either is NaN if there is no bound.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Ball {
    pub centre: f64,
    pub radius: f64,
}

impl Ball {
    pub const ZERO: Self = Self::new(0.0, 0.0);
    pub const ONE: Self = Self::new(1.0, 0.0);
    const UNBOUNDED: Self = Self::new(f64::NAN, f64::NAN);

    pub const fn new(centre: f64, radius: f64) -> Self {
        Self { centre, radius }
    }

    pub fn between([low, high]: [f64; 2]) -> Self {
        Self::rounded(low.midpoint(high), 0.5 * (high - low))
    }

    #[inline(always)]
    fn rounded(centre: f64, radius: f64) -> Self {
        Self::new(centre, radius + ROUNDING * (centre.abs() + radius))
    }

    pub fn range(self) -> [f64; 2] {
        let radius = self.radius + UNDERFLOW;
        [self.centre - radius, self.centre + radius]
    }

    /// The greatest size.
    #[inline(always)]
    pub fn size(self) -> f64 {
        self.centre.abs() + self.radius
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self::rounded(self.centre + other.centre, self.radius + other.radius)
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self::rounded(factor * self.centre, factor.abs() * self.radius)
    }

    /// The sum of the products of a few pairs.
    #[inline(always)]
    fn dot(pairs: impl IntoIterator<Item = (Self, Self)>) -> Self {
        let (mut centre, mut radius, mut size) = (0.0, 0.0, 0.0);
        for (a, b) in pairs {
            centre += a.centre * b.centre;
            radius += a.centre.abs() * b.radius + a.radius * b.size();
            size += a.size() * b.size();
        }
        Self::new(centre, radius + ROUNDING * size)
    }
}

/// A function of s by its first N Taylor terms: number k holds its kth derivative over k!. Across a
/// kink the first holds every slope, and the later ones have no bound.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jet<const N: usize> {
    pub value: Enclosure,
    pub terms: [Ball; N],
    /// For a sum of squares, the square of the most that its root changes with s. That gives a norm
    /// a slope at zero, where the root of any other function has none.
    steepness: f64,
}

impl<const N: usize> Jet<N> {
    /// Any line through the `value` with such a `slope`.
    #[inline(always)]
    pub fn line(value: Enclosure, slope: Ball) -> Self {
        let mut terms = [Ball::ZERO; N];
        (terms[0], terms[1]) = (Ball::between([value.low, value.high]), slope);
        let is_square = slope == Ball::ZERO && value.low >= 0.0;
        Self {
            value,
            terms,
            steepness: if is_square { 0.0 } else { f64::INFINITY },
        }
    }

    /// The one with this `value`, whose later terms each follow from those before.
    #[inline(always)]
    fn by_term(value: Enclosure, term: impl Fn(&Self, usize) -> Ball) -> Self {
        let mut jet = Self::line(value, Ball::UNBOUNDED);
        for k in 1..N {
            jet.terms[k] = term(&jet, k);
        }
        jet
    }

    /// Term k of a function of this one, whose derivative is `slope`: the chain rule.
    #[inline(always)]
    fn chain(&self, slope: &Self, k: usize) -> Ball {
        let weighted = |j: usize| self.terms[j].scaled(j as f64 / k as f64);
        Ball::dot((1..=k).map(|j| (weighted(j), slope.terms[k - j])))
    }

    fn is_constant(&self) -> bool {
        self.terms[1..].iter().all(|&term| term == Ball::ZERO)
    }

    fn kinked(value: Enclosure, slope: Ball) -> Self {
        Self::by_term(value, |_, k| if k == 1 { slope } else { Ball::UNBOUNDED })
    }

    fn negated(self) -> Self {
        let value = Enclosure::constant(0.0).minus(self.value);
        Self::by_term(value, |_, k| self.terms[k].scaled(-1.0))
    }

    fn root(self, value: Enclosure) -> Self {
        let half_inverse = Self::line(value.reciprocal(), Ball::ZERO).terms[0].scaled(0.5);
        let mut root = Self::by_term(value, |root, k| {
            let known = Ball::dot((1..k).map(|j| (root.terms[j], root.terms[k - j])));
            Ball::dot([(self.terms[k].plus(known.scaled(-1.0)), half_inverse)])
        });
        let (steepest, found) = (self.steepness.sqrt(), root.terms[1].size());
        if steepest < found || found.is_nan() {
            root.terms[1] = Ball::rounded(0.0, steepest);
        }
        root
    }
}

impl<const N: usize> Scalar for Jet<N> {
    fn constant(value: f64) -> Self {
        Self::line(Enclosure::constant(value), Ball::ZERO)
    }

    fn rounded(value: f64, error: f64) -> Self {
        Self::line(Enclosure::rounded(value, error), Ball::ZERO)
    }

    fn domain(self) -> Self {
        Self::line(self.value.domain(), Ball::ZERO)
    }

    fn plus(self, other: Self) -> Self {
        let value = self.value.plus(other.value);
        Self {
            steepness: (self.steepness + other.steepness) * (1.0 + ROUNDING),
            ..Self::by_term(value, |_, k| self.terms[k].plus(other.terms[k]))
        }
    }

    fn minus(self, other: Self) -> Self {
        let value = self.value.minus(other.value);
        Self::by_term(value, |_, k| {
            self.terms[k].plus(other.terms[k].scaled(-1.0))
        })
    }

    fn times(self, other: Self) -> Self {
        let term = |k: usize| Ball::dot((0..=k).map(|j| (self.terms[j], other.terms[k - j])));
        let steepness = match (self.steepness, other.steepness) {
            (0.0, steepness) => self.terms[0].size() * steepness,
            (steepness, 0.0) => other.terms[0].size() * steepness,
            _ => f64::INFINITY,
        };
        Self {
            steepness: steepness * (1.0 + ROUNDING),
            ..Self::by_term(self.value.times(other.value), |_, k| term(k))
        }
    }

    fn square(self) -> Self {
        let term = |k: usize| Ball::dot((0..=k).map(|j| (self.terms[j], self.terms[k - j])));
        let slope = self.terms[1].size();
        Self {
            steepness: slope * slope * (1.0 + ROUNDING),
            ..Self::by_term(self.value.square(), |_, k| term(k))
        }
    }

    fn least(self, other: Self) -> Self {
        let value = self.value.least(other.value);
        if self.value.high < other.value.low || (self.is_constant() && other.is_constant()) {
            return Self::by_term(value, |_, k| self.terms[k]);
        }
        if other.value.high < self.value.low {
            return Self::by_term(value, |_, k| other.terms[k]);
        }
        let [a, b] = [self, other].map(|it| it.terms[1].range());
        let slopes = [a[0].least(b[0]), larger(a[1], b[1])];
        Self::kinked(value, Ball::between(slopes))
    }

    fn angle(self, x: Self) -> Self {
        let inverse = self.square().plus(x.square()).reciprocal();
        let (by_y, by_x) = (x.times(inverse), self.negated().times(inverse));
        Self::by_term(self.value.angle(x.value), |_, k| {
            self.chain(&by_y, k).plus(x.chain(&by_x, k))
        })
    }

    fn reciprocal(self) -> Self {
        Self::by_term(self.value.reciprocal(), |inverse, k| {
            let known = Ball::dot((1..=k).map(|j| (self.terms[j], inverse.terms[k - j])));
            Ball::dot([(known, inverse.terms[0].scaled(-1.0))])
        })
    }

    fn call(self, function: Function) -> Self {
        let (value, one) = (self.value.call(function), Self::constant(1.0));
        if self.is_constant() {
            return Self::line(value, Ball::ZERO);
        }
        let with_slope = |slope: Self| Self::by_term(value, |_, k| self.chain(&slope, k));
        let (positive, negative) = (self.value.low > 0.0, self.value.high < 0.0);
        match function {
            Function::Sin => self.sin_cos().0,
            Function::Cos => self.sin_cos().1,
            Function::Exp => Self::by_term(value, |it, k| self.chain(it, k)),
            Function::Tan => Self::by_term(value, |it, k| self.chain(&one.plus(it.square()), k)),
            Function::Tanh => Self::by_term(value, |it, k| self.chain(&one.minus(it.square()), k)),
            Function::Asin => {
                let square = one.minus(self).times(one.plus(self));
                with_slope(square.call(Function::Sqrt).reciprocal())
            }
            Function::Atan => with_slope(one.plus(self.square()).reciprocal()),
            Function::Log => with_slope(self.reciprocal()),
            Function::Sqrt | Function::Norm => self.root(value),
            Function::Inverse => self.reciprocal(),
            Function::Abs if positive => self,
            Function::Abs if negative => self.negated(),
            Function::Abs => Self::kinked(value, Ball::new(0.0, self.terms[1].size())),
            Function::Sign if positive || negative => Self::line(value, Ball::ZERO),
            Function::Sign => Self::kinked(value, Ball::UNBOUNDED),
        }
    }

    /// The third derivative jumps at a knot, so across one it is a kink of the second.
    fn look_up(self, spline: &Spline, order: usize) -> Self {
        let value = self.value.look_up(spline, order);
        if self.is_constant() {
            return Self::line(value, Ball::ZERO);
        }
        match order + 1 < ORDERS {
            true => {
                let slope = self.look_up(spline, order + 1);
                Self::by_term(value, |_, k| self.chain(&slope, k))
            }
            false if spline.has_knot([self.value.low, self.value.high]) => {
                Self::kinked(value, Ball::UNBOUNDED)
            }
            false => Self::line(value, Ball::ZERO),
        }
    }

    fn sin_cos(self) -> (Self, Self) {
        let (sine, cosine) = self.value.sin_cos();
        let [mut sine, mut cosine] = [sine, cosine].map(|it| Self::line(it, Ball::UNBOUNDED));
        for k in 1..N {
            (sine.terms[k], cosine.terms[k]) =
                (self.chain(&cosine, k), self.chain(&sine, k).scaled(-1.0));
        }
        (sine, cosine)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(centre: f64, radius: f64) -> Jet<6> {
        Jet::line(Enclosure::unknown(centre, radius), Ball::ONE)
    }

    /// 3x/2 − x³/2 from 0 to 1.
    fn arch() -> Spline {
        Spline::through(&[0.0, 1.0, 2.0], &[0.0, 1.0, 0.0])
    }

    #[test]
    fn across_a_knot_a_spline_has_three_terms() {
        let terms = at(1.0, 0.1).look_up(&arch(), 0).terms;
        let [low, high] = terms[3].range();
        assert!(low <= -0.5 && high >= 0.5 && high - low < 1.001);
        assert!(terms[4].size().is_nan());
    }

    #[test]
    fn the_terms_are_those_of_the_known_series() {
        let (zero, one) = (at(0.0, 0.0), at(1.0, 0.0));
        let third = 1.0 / 3.0;
        let series = [
            (
                zero.call(Function::Exp),
                [1.0, 0.5, third / 2.0, third / 8.0, third / 40.0],
            ),
            (
                zero.call(Function::Sin),
                [1.0, 0.0, -third / 2.0, 0.0, third / 40.0],
            ),
            (zero.call(Function::Cos), [0.0, -0.5, 0.0, third / 8.0, 0.0]),
            (
                zero.call(Function::Tan),
                [1.0, 0.0, third, 0.0, 0.4 * third],
            ),
            (
                zero.call(Function::Tanh),
                [1.0, 0.0, -third, 0.0, 0.4 * third],
            ),
            (
                zero.call(Function::Asin),
                [1.0, 0.0, third / 2.0, 0.0, 0.075],
            ),
            (
                at(0.5, 0.0).look_up(&arch(), 0),
                [1.125, -0.75, -0.5, 0.0, 0.0],
            ),
            (zero.call(Function::Atan), [1.0, 0.0, -third, 0.0, 0.2]),
            (zero.angle(Jet::constant(1.0)), [1.0, 0.0, -third, 0.0, 0.2]),
            (
                Jet::constant(1.0).angle(zero),
                [-1.0, 0.0, third, 0.0, -0.2],
            ),
            (one.call(Function::Log), [1.0, -0.5, third, -0.25, 0.2]),
            (one.reciprocal(), [-1.0, 1.0, -1.0, 1.0, -1.0]),
            (
                one.call(Function::Sqrt),
                [0.5, -0.125, 0.0625, -0.0390625, 0.02734375],
            ),
            (
                one.square().times(one).minus(one),
                [2.0, 3.0, 1.0, 0.0, 0.0],
            ),
        ];
        for (index, (jet, known)) in series.into_iter().enumerate() {
            for (term, known) in jet.terms[1..].iter().zip(known) {
                let holds = (term.centre - known).abs() <= term.radius + 1e-16;
                assert!(holds && term.radius < 1e-11, "{index}: {term:?} {known}");
            }
        }
    }

    #[test]
    fn a_kink_has_every_slope_and_no_curvature() {
        let (x, level) = (at(0.1, 0.2), Jet::rounded(0.0, 0.3));
        let norm = x.square().plus(level.square()).call(Function::Norm);
        for (jet, slopes) in [
            (x.call(Function::Abs), [-1.0, 1.0]),
            (norm, [-1.0, 1.0]),
            (x.least(level), [0.0, 1.0]),
        ] {
            let range = jet.terms[1].range();
            assert!(
                (0..2).all(|k| (range[k] - slopes[k]).abs() < 1e-12),
                "{range:?}"
            );
            assert!(jet.terms[2].size().is_nan());
        }
        assert!(
            !at(0.1, 0.1).call(Function::Sqrt).terms[1]
                .size()
                .is_finite()
        );
    }
}
