//! One sweep of a lidar.

use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const RAYS: std::ops::RangeInclusive<usize> = 8..=4096;
/// Radians. Things would slip between rays that are further apart; and a blind gap this narrow is taken to be like its sides.
const WIDEST_GAP: f64 = 0.1;

/// A sweep as it is sent, with the fields of ROS's `LaserScan`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Sweep {
    /// The first ray's angle from the lidar's x axis, anticlockwise.
    pub angle_min: f64,
    pub angle_increment: f64,
    /// A shorter range says nothing.
    pub range_min: f64,
    /// A longer range, or `null`, says that the ray is clear this far.
    pub range_max: f64,
    pub ranges: Vec<Option<f64>>,
}

/// One that has been checked. Its rays go anticlockwise.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scan {
    first: f64,
    increment: f64,
    reach: f64,
    /// Zero where it is blind, and the reach where it met nothing.
    ranges: Vec<f64>,
}

impl Sweep {
    /// Fails with what is wrong, and the cure.
    pub fn checked(self, zero_is_clear: bool) -> Result<Scan, String> {
        let (count, increment) = (self.ranges.len(), self.angle_increment.abs());
        if !RAYS.contains(&count) {
            return Err(format!(
                "its scan has {count} ranges; send from {} to {}",
                RAYS.start(),
                RAYS.end()
            ));
        } else if !(increment > 1e-5
            && increment <= WIDEST_GAP
            && increment * (count - 2) as f64 <= TAU
            && self.angle_min.abs() <= 2.0 * TAU)
        {
            return Err(format!(
                "its scan's angles are wrong; send radians, at most {WIDEST_GAP} apart and once round"
            ));
        } else if !(self.range_min >= 0.0
            && self.range_min < self.range_max
            && self.range_max <= 1e4)
        {
            return Err(
                "its scan's range_min and range_max are wrong; send metres, the lower first".into(),
            );
        }
        let range = |it: &Option<f64>| match *it {
            Some(0.0) if zero_is_clear => self.range_max,
            Some(range) if range < self.range_min => 0.0,
            Some(range) => range.min(self.range_max),
            None => self.range_max,
        };
        let (mut ranges, mut first): (Vec<_>, _) =
            (self.ranges.iter().map(range).collect(), self.angle_min);
        if self.angle_increment < 0.0 {
            ranges.reverse();
            first -= increment * (count - 1) as f64;
        }
        let mut scan = Scan {
            first,
            increment,
            reach: self.range_max,
            ranges,
        };
        scan.bridge_gaps();
        Ok(scan)
    }
}

impl Scan {
    fn bridge_gaps(&mut self) {
        let (count, most) = (self.ranges.len(), (WIDEST_GAP / self.increment) as usize);
        let seen: Vec<_> = (0..count).filter(|&ray| self.ranges[ray] > 0.0).collect();
        let once_more = seen
            .first()
            .map(|it| it + count)
            .filter(|_| self.blind_angle() < WIDEST_GAP);
        let ends: Vec<_> = seen.into_iter().chain(once_more).collect();
        for pair in ends.windows(2).filter(|it| it[1] - it[0] <= most + 1) {
            let range = self.ranges[pair[0]].min(self.ranges[pair[1] % count]);
            (pair[0] + 1..pair[1]).for_each(|ray| self.ranges[ray % count] = range);
        }
    }

    /// What its sweep leaves out.
    fn blind_angle(&self) -> f64 {
        (TAU - self.increment * self.ranges.len() as f64).max(0.0)
    }

    /// Each bearing once round, and how far it is clear: zero where it is blind.
    pub fn rays(&self) -> impl Iterator<Item = (f64, f64)> {
        let unseen = (self.blind_angle() / WIDEST_GAP) as usize;
        let behind = (1..=unseen)
            .rev()
            .map(|k| (self.first - WIDEST_GAP * (k as f64 - 0.5), 0.0));
        behind.chain(
            self.ranges
                .iter()
                .enumerate()
                .map(|(k, &range)| (self.first + self.increment * k as f64, range)),
        )
    }

    /// The rays that met something.
    pub fn echoes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.rays().filter(|it| it.1 > 0.0 && it.1 < self.reach)
    }

    /// Whether the rays pass right through a disc of this `radius`, at a `bearing` and `range`.
    pub fn sees_through(&self, bearing: f64, range: f64, radius: f64) -> bool {
        if range <= radius || range + radius >= self.reach {
            return false;
        }
        let half = (radius / range).asin() + 0.5 * self.increment;
        let (count, round) = (self.ranges.len(), (TAU / self.increment).round() as usize);
        let first =
            ((bearing - half - self.first).rem_euclid(TAU) / self.increment).ceil() as usize;
        (first..=first + (2.0 * half / self.increment) as usize)
            .all(|ray| ray % round < count && self.ranges[ray % round] > range + radius)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// A ray to each degree, from straight ahead.
    fn sweep(count: usize, range: impl Fn(usize) -> Option<f64>) -> Sweep {
        Sweep {
            angle_min: 0.0,
            angle_increment: PI / 180.0,
            range_min: 0.1,
            range_max: 4.0,
            ranges: (0..count).map(range).collect(),
        }
    }

    #[test]
    fn only_what_the_rays_pass_on_both_sides_and_behind_is_seen_through() {
        let scan = sweep(360, |ray| (ray == 2).then_some(2.0))
            .checked(false)
            .unwrap();
        let sees = |bearing: f64, range| scan.sees_through(bearing.to_radians(), range, 0.1);
        assert!(sees(0.0, 1.8) && sees(-5.0, 3.0) && sees(180.0, 3.8));
        assert!(!sees(0.0, 1.95) && !sees(1.0, 3.0) && !sees(180.0, 3.95));
        let half = sweep(180, |_| None).checked(false).unwrap();
        assert!(
            half.sees_through(1.5, 1.0, 0.1)
                && !half.sees_through(-1.5, 1.0, 0.1)
                && !half.sees_through(0.0, 1.0, 0.1)
        );
    }

    #[test]
    fn a_lost_ray_is_bridged_and_a_blind_sector_is_not() {
        let range = |ray| {
            Some(if ray == 0 || (90..120).contains(&ray) {
                0.0
            } else {
                2.0
            })
        };
        let blind = |zero_is_clear| {
            sweep(360, range)
                .checked(zero_is_clear)
                .unwrap()
                .rays()
                .filter(|it| it.1 == 0.0)
                .count()
        };
        assert_eq!([blind(false), blind(true)], [30, 0]);
    }

    #[test]
    fn a_clockwise_sweep_keeps_its_bearings_and_one_in_degrees_is_refused() {
        let mut sent = sweep(90, |ray| (ray == 30).then_some(1.0));
        sent.angle_increment *= -1.0;
        let (bearing, _) = sent
            .clone()
            .checked(false)
            .unwrap()
            .echoes()
            .next()
            .unwrap();
        assert!((bearing + PI / 6.0).abs() < 1e-12);
        sent.angle_increment = 1.0;
        assert!(sent.checked(false).unwrap_err().contains("radians"));
    }
}
