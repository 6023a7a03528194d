//! Who is where, and when: the tracks of robots and moving obstacles, indexed by place.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cover::{Cover, placed};
use super::pose::{Pose, Track};
use crate::geometry::{Place, Point, between, difference, distance, dot, raised};

/// From and until, in seconds.
pub(super) type Interval = [f64; 2];

/// A disc that moves steadily for a while.
#[derive(Debug, Clone, Copy)]
pub(super) struct Leg {
    pub owner: usize,
    pub times: Interval,
    pub ends: [Point; 2],
    pub radius: f64,
    /// Of its middle at both ends, and how far it reaches above and below that beyond its radius.
    pub heights: [f32; 2],
    pub half_height: f32,
}

/// How one robot keeps clear of one owner.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Spacing {
    pub room: f64,
    /// What a metre between their heights counts for, after the first `column` metres, which count for nothing.
    pub weight_of_height: f32,
    pub column: f32,
}

impl Spacing {
    /// It pays that owner no heed.
    pub const NONE: Self = Self::level(f64::MIN);

    pub const fn level(room: f64) -> Self {
        Self {
            room,
            weight_of_height: 0.0,
            column: 0.0,
        }
    }

    /// What it counts for that one is so far `above` another of this `half_height`.
    #[inline(always)]
    pub fn rise(&self, above: f64, half_height: f32) -> f64 {
        let beyond = (above.abs() - f64::from(self.column + half_height)).max(0.0);
        f64::from(self.weight_of_height) * beyond.copysign(above)
    }
}

impl Leg {
    /// The legs of each disc along a track.
    pub fn along(owner: usize, track: &Track, cover: &Cover) -> Vec<Self> {
        let legs = track.legs().flat_map(|(times, [from, to])| {
            let heights = [from, to].map(|it| it.height as f32);
            let pairs = placed(&cover.discs, from).zip(placed(&cover.discs, to));
            pairs.map(move |((from, radius), (to, _))| Self {
                owner,
                times,
                ends: [from, to],
                radius,
                heights,
                half_height: 0.0,
            })
        });
        legs.collect()
    }

    /// Its ends, with their heights as they count from a `height`.
    #[inline(always)]
    fn ends_from(&self, height: f64, spacing: &Spacing) -> [Place; 2] {
        let rise = |k: usize| spacing.rise(f64::from(self.heights[k]) - height, self.half_height);
        [0, 1].map(|k| raised(self.ends[k], rise(k)))
    }

    /// When its centre, on its way between these `ends`, is within `reach` of a point.
    #[inline(always)]
    fn nears<const D: usize>(
        &self,
        ends: [[f64; D]; 2],
        point: [f64; D],
        reach: f64,
    ) -> Option<Interval> {
        let (offset, travel) = (difference(ends[0], point), difference(ends[1], ends[0]));
        let (a, b, c) = (
            dot(travel, travel),
            dot(offset, travel),
            dot(offset, offset) - reach * reach,
        );
        if a < 1e-18 {
            return (c < 0.0).then_some(self.times);
        }
        let root = Some(b * b - a * c).filter(|&square| square > 0.0)?.sqrt();
        let shares = [((-b - root) / a).max(0.0), ((root - b) / a).min(1.0)];
        let [early, late] = self.times;
        (shares[0] < shares[1]).then(|| shares.map(|share| early + share * (late - early)))
    }
}

pub(super) struct Traffic {
    /// The most that is ever added to a leg's radius in a query.
    reach: f64,
    side: f64,
    buckets: FxHashMap<[i32; 2], Vec<Leg>>,
    /// The buckets that each owner is in.
    visited: Vec<Vec<[i32; 2]>>,
}

impl Traffic {
    /// `widest` is the largest radius of a leg.
    pub fn new(owners: usize, reach: f64, widest: f64) -> Self {
        Self {
            reach,
            side: reach + 0.5 * widest,
            buckets: FxHashMap::default(),
            visited: vec![Vec::new(); owners],
        }
    }

    pub fn empty() -> Self {
        Self::new(0, 1.0, 1.0)
    }

    fn cell(&self, value: f64) -> i32 {
        (value / self.side).floor() as i32
    }

    /// Those in a point's bucket.
    fn legs_near(&self, point: Point) -> impl Iterator<Item = &Leg> {
        let bucket = self.buckets.get(&point.map(|value| self.cell(value)));
        bucket.into_iter().flatten()
    }

    pub fn insert(&mut self, legs: &[Leg]) {
        for leg in legs {
            let ([a, b], reach) = (leg.ends, leg.radius + self.reach);
            let span = |axis: usize| {
                self.cell(a[axis].min(b[axis]) - reach)..=self.cell(a[axis].max(b[axis]) + reach)
            };
            let [columns, rows] = [span(0), span(1)];
            for key in rows.flat_map(|y| columns.clone().map(move |x| [x, y])) {
                let bucket = self.buckets.entry(key).or_default();
                if bucket.last().is_none_or(|last| last.owner != leg.owner) {
                    self.visited[leg.owner].push(key);
                }
                bucket.push(*leg);
            }
        }
    }

    pub fn remove(&mut self, owner: usize) {
        for key in std::mem::take(&mut self.visited[owner]) {
            self.buckets
                .entry(key)
                .or_default()
                .retain(|leg| leg.owner != owner);
        }
    }

    /// By how much a disc lacks the room that it is to keep from the owners at one time: in all, and from their bare bodies.
    pub fn intrusion(
        &self,
        (centre, radius): (Point, f64),
        height: f64,
        time: f64,
        spacing: &[Spacing],
    ) -> [f64; 2] {
        self.legs_near(centre)
            .filter(|leg| leg.times[0] <= time && time <= leg.times[1])
            .fold([0.0; 2], |[soft, hard], leg| {
                let [from, to] = leg.ends_from(height, &spacing[leg.owner]);
                let at = between(
                    from,
                    to,
                    (time - leg.times[0]) / (leg.times[1] - leg.times[0]).max(1e-12),
                );
                let (overlap, room) = (
                    radius + leg.radius - distance(at, raised(centre, 0.0)),
                    spacing[leg.owner].room,
                );
                [soft.max(overlap + room), hard.max(overlap + room.min(0.0))]
            })
    }

    /// Each owner that touches a disc, and when. `spacing` has the room to keep from each owner.
    pub fn visitors(
        &self,
        (centre, radius): (Point, f64),
        height: f64,
        spacing: &[Spacing],
    ) -> impl Iterator<Item = (usize, Interval)> {
        self.legs_near(centre).filter_map(move |leg| {
            let spacing = &spacing[leg.owner];
            let reach = Some(radius + leg.radius + spacing.room).filter(|&it| it > 0.0)?;
            let visit = match spacing.weight_of_height {
                0.0 => leg.nears(leg.ends, centre, reach),
                _ => leg.nears(leg.ends_from(height, spacing), raised(centre, 0.0), reach),
            };
            Some((leg.owner, visit?))
        })
    }
}

/// A span of time in which a robot's position must be within a box.
#[derive(Debug, Clone, Copy)]
pub(super) struct Curfew {
    pub times: Interval,
    pub within: [[f64; 2]; 2],
}

impl Curfew {
    /// How far a place is inside the box; negative outside.
    pub fn depth(&self, at: Point) -> f64 {
        let along = |k: usize| (at[k] - self.within[k][0]).min(self.within[k][1] - at[k]);
        along(0).min(along(1))
    }
}

/// The times at which one robot cannot be in a pose, worked out once for each place.
pub(super) struct Outlook<'a> {
    traffic: &'a Traffic,
    cover: &'a Cover,
    spacing: &'a [Spacing],
    curfews: &'a [Curfew],
    /// Seconds that are added to both ends of every visit.
    headway: f64,
    /// Places that round to the same multiple of this share an answer.
    grain: f64,
    answers: FxHashMap<(usize, [i64; 3]), Range<usize>>,
    intervals: Vec<Interval>,
}

impl<'a> Outlook<'a> {
    pub fn new(
        traffic: &'a Traffic,
        cover: &'a Cover,
        spacing: &'a [Spacing],
        headway: f64,
    ) -> Self {
        let grain = cover.girth().max(1e-3) * if cover.discs.len() > 1 { 0.3 } else { 0.02 };
        Self {
            traffic,
            cover,
            spacing,
            curfews: &[],
            headway,
            grain,
            answers: FxHashMap::default(),
            intervals: Vec::new(),
        }
    }

    pub fn under(self, curfews: &'a [Curfew]) -> Self {
        Self { curfews, ..self }
    }

    pub fn intervals(&self, range: &Range<usize>) -> &[Interval] {
        &self.intervals[range.clone()]
    }

    /// Calls `visit` with the busy intervals, in order, of each disc that has any.
    pub fn discs(&mut self, pose: Pose, mut visit: impl FnMut(Range<usize>)) {
        for (centre, radius) in placed(&self.cover.discs, pose) {
            let cell = raised(centre, pose.height).map(|value| (value / self.grain).round());
            let key = (radius.to_bits() as usize, cell.map(|value| value as i64));
            let range = self.answers.entry(key).or_insert_with(|| {
                let first = self.intervals.len();
                let [x, y, height] = cell.map(|value| value * self.grain);
                let visitors = self
                    .traffic
                    .visitors(([x, y], radius), height, self.spacing);
                self.intervals.extend(
                    visitors.map(|(_, [from, until])| [from - self.headway, until + self.headway]),
                );
                merge(&mut self.intervals, first)
            });
            if range.end > range.start {
                visit(range.clone());
            }
        }
    }

    /// The busy intervals of the whole body, in order.
    pub fn body(&mut self, pose: Pose) -> Range<usize> {
        let broken = self
            .curfews
            .iter()
            .filter(|it| it.depth(pose.at) < 0.0)
            .map(|it| it.times);
        if self.cover.discs.len() == 1 && broken.clone().next().is_none() {
            let mut only = 0..0;
            self.discs(pose, |range| only = range);
            return only;
        }
        let mut ranges = Vec::new();
        self.discs(pose, |range| ranges.push(range));
        let first = self.intervals.len();
        ranges
            .into_iter()
            .for_each(|range| self.intervals.extend_from_within(range));
        self.intervals.extend(broken);
        merge(&mut self.intervals, first)
    }
}

/// Sorts the intervals from `first` on, and joins those that overlap.
fn merge(intervals: &mut Vec<Interval>, first: usize) -> Range<usize> {
    intervals[first..].sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let mut end = first;
    for k in first..intervals.len() {
        let next = intervals[k];
        match intervals[first..end].last_mut() {
            Some(last) if next[0] <= last[1] => last[1] = last[1].max(next[1]),
            _ => (intervals[end], end) = (next, end + 1),
        }
    }
    intervals.truncate(end);
    first..end
}
