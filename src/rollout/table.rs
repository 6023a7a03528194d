//! A table's natural cubic spline. The proof finds it from its second derivatives; this, from its slopes.

/// Each sweep at least halves the error of the slopes.
const SWEEPS: usize = 80;

pub(super) struct Table {
    knots: Vec<f64>,
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Table {
    pub fn new([knots, values]: [Vec<f64>; 2]) -> Self {
        let mut slopes = vec![0.0; knots.len()];
        for i in (0..SWEEPS).flat_map(|_| 0..knots.len()) {
            // The slope that bends the pieces on either side least.
            let (mut sum, mut weight) = (0.0, 0.0);
            for j in [i.wrapping_sub(1), i + 1] {
                let Some(knot) = knots.get(j) else { continue };
                let width = knot - knots[i];
                sum += (3.0 * (values[j] - values[i]) / width - slopes[j]) / width.abs();
                weight += 2.0 / width.abs();
            }
            slopes[i] = sum / weight;
        }
        Self {
            knots,
            values,
            slopes,
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        let after = self.knots.partition_point(|&knot| knot < x);
        let i = after.saturating_sub(1);
        let tangent = |i: usize| self.values[i] + self.slopes[i] * (x - self.knots[i]);
        if after == 0 || after == self.knots.len() {
            return tangent(i);
        }
        let width = self.knots[after] - self.knots[i];
        let (s, rise) = (
            (x - self.knots[i]) / width,
            self.values[after] - self.values[i],
        );
        let [first, second] = [i, after].map(|k| self.slopes[k] * width - rise);
        self.values[i] + s * rise + s * (1.0 - s) * ((1.0 - s) * first - s * second)
    }
}
