//! The companion's time: the wall's, or that by which a simulator stamps its poses.

/// The most seconds by which simulated time runs on after the newest stamp.
const COASTING: f64 = 0.1;
/// After so many of the wall's seconds with no stamp, time goes by the wall. Poses then grow stale, and a stop can end.
const PAUSE: f64 = 3.0;
/// A stamp this far before the newest means that the simulation was reset.
const RESET: f64 = 1.0;
/// The wall's seconds over which the simulation's pace is measured.
const SPAN: f64 = 0.25;

/// Every `wall` is in seconds since the companion started.
#[derive(Debug, Default)]
pub(crate) struct Timebase {
    followed: Option<Followed>,
    /// Time never goes back.
    latest: f64,
}

#[derive(Debug, Clone, Copy)]
struct Followed {
    /// The newest stamp, the time that it stands for, and when it came.
    stamp: f64,
    time: f64,
    wall: f64,
    pace: f64,
    /// The time and the wall from which the next pace is measured.
    mark: [f64; 2],
}

impl Timebase {
    pub fn now(&mut self, wall: f64) -> f64 {
        let time = self.followed.map_or(wall, |it| {
            it.time + (it.pace * (wall - it.wall)).min(COASTING) + (wall - it.wall - PAUSE).max(0.0)
        });
        self.latest = self.latest.max(time);
        self.latest
    }

    /// Its seconds in one of the wall's.
    pub fn pace(&self) -> f64 {
        self.followed.map_or(1.0, |it| it.pace)
    }

    pub fn follow(&mut self, wall: f64, stamp: f64) {
        let now = self.now(wall);
        match &mut self.followed {
            _ if stamp.is_nan() || stamp.abs() > 1e11 => {}
            Some(it) if stamp > it.stamp - RESET && wall - it.wall < PAUSE => {
                if stamp > it.stamp {
                    (it.time, it.stamp, it.wall) = (it.time + stamp - it.stamp, stamp, wall);
                }
                if it.wall - it.mark[1] >= SPAN {
                    (it.pace, it.mark) = (
                        (it.time - it.mark[0]) / (it.wall - it.mark[1]),
                        [it.time, it.wall],
                    );
                }
            }
            // A paused simulator may go on repeating its last stamp.
            Some(it) if (it.stamp - RESET..=it.stamp).contains(&stamp) => {}
            _ => {
                self.followed = Some(Followed {
                    stamp,
                    time: now,
                    wall,
                    pace: self.pace(),
                    mark: [now, wall],
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_keeps_the_pace_of_the_stamps_waits_in_a_pause_and_outlasts_a_reset() {
        for pace in [0.2, 3.0] {
            let mut time = Timebase::default();
            (0..=200)
                .map(|k| 0.01 * f64::from(k))
                .for_each(|it| time.follow(5.0 + it, 100.0 + pace * it));
            assert!((time.now(7.01) - 5.0 - pace * 2.01).abs() < 1e-9);
            let paused = time.now(9.0);
            assert!((paused - 5.0 - pace * 2.0 - COASTING).abs() < 1e-9);
            assert!((time.now(12.0) - paused - 2.0).abs() < 1e-9);
            time.follow(12.0, 0.0);
            time.follow(12.1, 0.5);
            assert!((time.now(12.1) - paused - 2.5).abs() < 1e-9);
        }
    }
}
