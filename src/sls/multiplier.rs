//! A low-pass filter between the trajectory's multipliers and the controller.

/// A row's multiplier as the controller sees it. Followed at once it would oscillate: a thinner
/// tube frees the row, whose multiplier then drops and lets the tube swell again.
#[derive(Debug, Clone, Copy)]
pub(super) struct FilteredMultiplier {
    pub value: f64,
    /// The share of the way to the multiplier that it goes, halved each time it overshoots.
    rate: f64,
    rising: bool,
}

impl FilteredMultiplier {
    pub const FRESH: Self = Self {
        value: 0.0,
        rate: 0.7,
        rising: true,
    };

    /// `noticeable` is a multiplier that would about halve the tube.
    pub fn follow(self, multiplier: f64, noticeable: f64, release: f64) -> Self {
        let rising = multiplier > self.value;
        let rate = if rising == self.rising {
            (1.2 * self.rate).min(0.9)
        } else {
            (0.5 * self.rate).max(0.02)
        };
        let step = match rising {
            true => (multiplier - self.value).min(2.0 * self.value + noticeable),
            false => release * (multiplier - self.value),
        };
        Self {
            value: self.value + rate * step,
            rate,
            rising,
        }
    }
}
