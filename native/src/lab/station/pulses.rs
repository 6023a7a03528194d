//! A motor that does not turn below some speed gets a lower one as pulses of that, which cover the same ground.

#[derive(Debug, Default)]
pub(super) struct Pulses {
    pub least_speed: f64,
    /// The metres by which the robot is behind, and the rate at which that grows.
    owed: f64,
    shortfall: f64,
}

impl Pulses {
    /// The speed to send for about a `period`, when the last was sent so many seconds `ago`.
    pub fn speed(&mut self, asked: f64, ago: f64, period: f64) -> f64 {
        let is_slow = asked != 0.0 && asked.abs() < self.least_speed;
        self.owed = if is_slow {
            self.owed + self.shortfall * ago
        } else {
            0.0
        };
        let sent = match (asked + self.owed / period) * asked.signum() {
            _ if !is_slow => asked,
            wanted if wanted >= 0.5 * self.least_speed => self.least_speed.copysign(asked),
            _ => 0.0,
        };
        self.shortfall = asked - sent;
        sent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pulses_keep_within_one_of_the_way_that_was_asked_for() {
        for asked in [0.01, -0.12, 0.19, 0.5] {
            let (mut pulses, mut way) = (
                Pulses {
                    least_speed: 0.2,
                    ..Pulses::default()
                },
                0.0,
            );
            for count in 1..200 {
                let sent = pulses.speed(asked, 0.04, 0.04);
                way += 0.04 * sent;
                assert!(sent == 0.0 || sent * asked.signum() >= 0.2);
                assert!((way - asked * 0.04 * f64::from(count)).abs() <= 0.2 * 0.04);
            }
        }
    }
}
