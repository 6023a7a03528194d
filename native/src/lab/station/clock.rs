//! Relates a robot's clock to ours, so that a pose that was held up counts as old.

/// Seconds after which a quick delivery is forgotten, so that clocks may drift.
const MEMORY: f64 = 5.0;
/// A stamp this far before the last one means that the robot's clock was set back.
const RESTART: f64 = 1.0;

/// Takes the quickest recent delivery to have been instant. No clock needs to be synchronised.
#[derive(Debug, Clone, Copy)]
pub(super) struct RobotClock {
    /// The least of arrival minus stamp, in this span of `MEMORY` and in the one before.
    least: [f64; 2],
    span_began: f64,
    pub newest_stamp: f64,
}

impl RobotClock {
    pub fn new(now: f64, stamp: f64) -> Self {
        Self {
            least: [now - stamp; 2],
            span_began: now,
            newest_stamp: stamp,
        }
    }

    /// Notes a stamp's arrival; false if it is not newer than the last.
    pub fn advance(&mut self, now: f64, stamp: f64) -> bool {
        if stamp < self.newest_stamp - RESTART {
            *self = Self::new(now, stamp);
            return true;
        }
        if stamp <= self.newest_stamp {
            return false;
        }
        if now > self.span_began + MEMORY {
            self.least = [f64::INFINITY, self.least[0]];
            self.span_began = now;
        }
        self.least[0] = self.least[0].min(now - stamp);
        self.newest_stamp = stamp;
        true
    }

    /// Our time minus the robot's.
    pub fn offset(&self) -> f64 {
        self.least[0].min(self.least[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_pose_does_not_move_the_offset_and_a_repeated_one_is_not_news() {
        let mut clock = RobotClock::new(1.0, 501.0);
        assert!(clock.advance(2.5, 502.0));
        assert_eq!(clock.offset(), -500.0);
        assert!(!clock.advance(2.6, 502.0));
    }

    #[test]
    fn drift_and_a_restart_are_followed() {
        let mut clock = RobotClock::new(0.0, 0.0);
        for second in 1..=1000 {
            clock.advance(f64::from(second), f64::from(second) * 0.9999);
        }
        assert!((clock.offset() - 0.1).abs() < 0.002);
        assert!(clock.advance(1001.0, 3.0));
        assert_eq!(clock.offset(), 998.0);
    }
}
