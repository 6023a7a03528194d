//! A table, looked up along its natural cubic spline, which goes on straight beyond both ends.

use super::enclosure::ROUNDING;

/// The derivatives that are not zero everywhere, the value included.
pub(super) const ORDERS: usize = 4;

/// Covers the rounding in solving for the spline, and in evaluating it, by the size of the terms.
const SOLVING: f64 = 32.0 * ROUNDING;

/// A cubic in the distance from `origin`.
#[derive(Debug, PartialEq)]
struct Piece {
    origin: f64,
    /// Its derivatives there, and how far each may be from that of the exact spline.
    derivatives: [f64; ORDERS],
    doubts: [f64; ORDERS],
}

#[derive(Debug, PartialEq)]
pub(crate) struct Spline {
    knots: Vec<f64>,
    /// Piece i ends at knot i, so the first and the last are the straight ones.
    pieces: Vec<Piece>,
}

/// Derivative number `order` of a cubic, at a `distance` from where it has these `derivatives`.
fn taylor(derivatives: &[f64; ORDERS], order: usize, distance: f64) -> f64 {
    let later = derivatives.iter().skip(order).enumerate().rev();
    later.fold(0.0, |sum, (k, term)| term + sum * distance / (k + 1) as f64)
}

impl Piece {
    /// Bounds on a derivative, between two distances from the origin.
    fn range(&self, order: usize, [from, to]: [f64; 2]) -> [f64; 2] {
        let (middle, half) = (from.midpoint(to), 0.5 * (to - from));
        let farthest = from.abs().max(to.abs());
        let ends = [from, to].map(|at| taylor(&self.derivatives, order, at));
        // A function is off its chord by at most its largest second derivative times half² / 2.
        let [bend, jerk] = [2, 3].map(|k| taylor(&self.derivatives, order + k, middle).abs());
        let slack = 0.5 * (bend + jerk * half) * half * half * (1.0 + SOLVING)
            + taylor(&self.doubts, order, farthest);
        [ends[0].min(ends[1]) - slack, ends[0].max(ends[1]) + slack]
    }
}

impl Spline {
    /// There are two or more `knots`, which rise, and a value for each.
    pub fn through(knots: &[f64], values: &[f64]) -> Self {
        let last = knots.len() - 1;
        let widths: Vec<f64> = knots.windows(2).map(|it| it[1] - it[0]).collect();
        let chords: Vec<f64> = (0..last)
            .map(|i| (values[i + 1] - values[i]) / widths[i])
            .collect();

        // Row i is μ Mᵢ₋₁ + 2 Mᵢ + (1 − μ) Mᵢ₊₁ = rᵢ, for the second derivatives M at the knots. Its
        // diagonal outweighs the rest by 1, so no M is further off than the largest error in a row.
        let (mut bends, mut uppers, mut size) = (vec![0.0; last + 1], vec![0.0; last], 0.0_f64);
        for i in 1..last {
            let span = widths[i - 1] + widths[i];
            let (lower, right) = (
                widths[i - 1] / span,
                6.0 * (chords[i] - chords[i - 1]) / span,
            );
            let pivot = 2.0 - lower * uppers[i - 1];
            uppers[i] = widths[i] / span / pivot;
            bends[i] = (right - lower * bends[i - 1]) / pivot;
            size = size.max(6.0 * (chords[i].abs() + chords[i - 1].abs()) / span);
        }
        for i in (1..last).rev() {
            bends[i] -= uppers[i] * bends[i + 1];
        }

        let doubt = SOLVING * size;
        let piece = |knot: usize, interval: usize, slope: f64, [bend, jerk]: [f64; 2]| Piece {
            origin: knots[knot],
            derivatives: [values[knot], slope, bend, jerk],
            doubts: [
                SOLVING * values[knot].abs(),
                SOLVING * chords[interval].abs() + doubt * widths[interval],
                doubt,
                2.0 * doubt / widths[interval],
            ],
        };
        let straight = |knot: usize, interval: usize, slope: f64| {
            let mut piece = piece(knot, interval, slope, [0.0; 2]);
            piece.doubts[2..].fill(0.0);
            piece
        };
        let slope = |i: usize| chords[i] - widths[i] * (2.0 * bends[i] + bends[i + 1]) / 6.0;
        let cubic = |i: usize| {
            let jerk = (bends[i + 1] - bends[i]) / widths[i];
            piece(i, i, slope(i), [bends[i], jerk])
        };
        let last_slope = chords[last - 1] + widths[last - 1] * bends[last - 1] / 6.0;
        let mut pieces = vec![straight(0, 0, slope(0))];
        pieces.extend((0..last).map(cubic));
        pieces.push(straight(last, last - 1, last_slope));
        Self {
            knots: knots.to_vec(),
            pieces,
        }
    }

    fn piece_at(&self, x: f64) -> usize {
        self.knots.partition_point(|&knot| knot <= x)
    }

    /// Derivative number `order` at `x`; 0 is the value.
    pub fn at(&self, order: usize, x: f64) -> f64 {
        let piece = &self.pieces[self.piece_at(x)];
        taylor(&piece.derivatives, order, x - piece.origin)
    }

    /// Bounds on that derivative of the exact spline, from `low` to `high`.
    pub fn range(&self, order: usize, [low, high]: [f64; 2]) -> [f64; 2] {
        let (first, last) = (self.piece_at(low), self.piece_at(high));
        let mut all = [f64::INFINITY, f64::NEG_INFINITY];
        for index in first..=last {
            let from = if index == first {
                low
            } else {
                self.knots[index - 1]
            };
            let to = if index == last {
                high
            } else {
                self.knots[index]
            };
            let piece = &self.pieces[index];
            let [least, most] = piece.range(order, [from, to].map(|it| it - piece.origin));
            if (least + most).is_nan() {
                return [f64::NAN; 2];
            }
            all = [all[0].min(least), all[1].max(most)];
        }
        all
    }

    /// How far [`Self::at`] can be from the exact spline.
    pub fn doubt(&self, order: usize, x: f64) -> f64 {
        let piece = &self.pieces[self.piece_at(x)];
        taylor(&piece.doubts, order, (x - piece.origin).abs())
    }

    /// Whether the third derivative may jump between `low` and `high`.
    pub fn has_knot(&self, [low, high]: [f64; 2]) -> bool {
        self.piece_at(low) != self.piece_at(high)
    }
}

#[cfg(test)]
mod tests {
    use super::Spline;

    #[test]
    fn three_points_give_the_known_natural_spline() {
        // It is 3x/2 − x³/2 up to 1, mirrored beyond, and straight outside.
        let spline = Spline::through(&[0.0, 1.0, 2.0], &[0.0, 1.0, 0.0]);
        for (x, known) in [
            (0.5, [0.6875, 1.125, -1.5, -3.0]),
            (1.5, [0.6875, -1.125, -1.5, 3.0]),
            (-2.0, [-3.0, 1.5, 0.0, 0.0]),
            (3.0, [-1.5, -1.5, 0.0, 0.0]),
        ] {
            for (order, known) in known.into_iter().enumerate() {
                assert!((spline.at(order, x) - known).abs() < 1e-14, "{order} {x}");
            }
        }
    }

    #[test]
    fn it_meets_its_points_with_two_continuous_derivatives_and_keeps_to_its_ranges() {
        let mut rng = fastrand::Rng::with_seed(4);
        for count in 2..40 {
            let gaps = (0..count).scan(-3.0, |at, _| {
                *at += 0.01 + rng.f64().powi(3);
                Some(*at)
            });
            let knots: Vec<f64> = gaps.collect();
            let values: Vec<f64> = (0..count).map(|_| rng.f64()).collect();
            let spline = Spline::through(&knots, &values);
            for (&knot, &value) in knots.iter().zip(&values) {
                assert_eq!(spline.at(0, knot), value);
                for order in 0..3 {
                    let jump = spline.at(order, knot) - spline.at(order, knot.next_down());
                    assert!(jump.abs() < 1e-7, "{order} at {knot}: {jump}");
                }
            }
            for order in (0..4).cycle().take(80) {
                let (low, width) = (12.0 * rng.f64() - 4.0, 3.0 * rng.f64().powi(4));
                let [least, most] = spline.range(order, [low, low + width]);
                for sample in 0..=50 {
                    let value = spline.at(order, low + width * (f64::from(sample) / 50.0));
                    assert!(least <= value && value <= most, "{order} from {low}");
                }
            }
        }
    }
}
