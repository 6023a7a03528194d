//! The tube of a robot under one braking law.

use super::NoStop;
use super::impulse::{Entered, Impulses, Reach, add_sizes};
use super::site::Site;
use crate::expression::larger;
use crate::matrix::Matrix;
use crate::problem::{NEAR_REST, Sensor};
use crate::tube::UNBOUNDED;

/// A robot stands when its motion is this near to rest, each state in its unit.
const STANDSTILL: f64 = 1e-6;
/// It crawls at up to so many times the motion that its noise keeps up.
const CRAWL: f64 = 1.5;
/// A law is given up if it keeps more than this share of the motion over its settling time.
const WANING: f64 = 0.9;
/// A push at rest that is too small to keep a robot from its standstill.
const NO_PUSH: f64 = 1e-10;
const MOST_STEPS: usize = 4096;
/// Seconds that stand for all time.
const EVER: f64 = 1e9;
/// Guesses at a bound that holds its own disturbance, and how much each leaves to spare.
const GUESSES: usize = 64;
const SPARE: f64 = 1.02;

/// Where a phase of a stop begins, as deviations from rest.
#[derive(Clone)]
pub(super) struct Start {
    /// Zero but for the motion.
    pub centre: Vec<f64>,
    pub radii: Vec<f64>,
    /// The states of the pose that the law holds where they were planned, not where it first reads them.
    pub homing: Vec<usize>,
}

/// The `travel` along these axes, added up.
pub(super) fn way(axes: &[usize], travel: &[f64]) -> f64 {
    axes.iter().map(|&k| travel[k]).sum()
}

/// Whether nothing ever moves the pose of a robot at rest, within these `bounds`.
pub(super) fn parks(site: &Site, bounds: &[f64]) -> bool {
    let speeds = site.speeds(&site.standing, bounds, EVER);
    speeds.iter().all(|&speed| speed <= STANDSTILL)
}

impl Start {
    /// Whether a component is measured from rest, not from where it truly starts.
    fn is_from_rest(&self, site: &Site, k: usize) -> bool {
        site.is_stilled(k) || self.homing.contains(&k)
    }

    /// The bounds of a stage at rest in any of its places.
    pub fn at_rest(&self, site: &Site) -> Vec<f64> {
        let bound = |k: usize| {
            if self.is_from_rest(site, k) {
                0.0
            } else {
                self.radii[k]
            }
        };
        (0..site.system.width()).map(bound).collect()
    }

    /// How much of each state the law does not know. It takes the first reading of its place as
    /// the one to keep, so only that reading's error is unknown there.
    pub fn unknown(&self, site: &Site, sensor: Option<&Sensor>) -> Vec<f64> {
        let size = |k: usize| match self.is_from_rest(site, k) {
            true => self.radii[k],
            false => site.noise_scale * sensor.map_or(0.0, |it| it.error_of(k)),
        };
        (0..site.system.n).map(size).collect()
    }
}

/// A robot under one law. Its outputs give the motion as deviations from rest, and the other
/// states as travel since the start.
pub(super) struct Loop<'a, 'b> {
    site: &'b mut Site<'a>,
    start: &'b Start,
    impulses: Impulses,
    unknown: Vec<f64>,
    /// The size of each measurement's error.
    misreadings: Vec<f64>,
    /// What enters each step because the place is not the one linearised about.
    misplaced: Vec<f64>,
}

impl<'a, 'b> Loop<'a, 'b> {
    pub fn new(
        site: &'b mut Site<'a>,
        matrices: [&Matrix; 3],
        estimator: Option<(&Sensor, &Matrix)>,
        start: &'b Start,
    ) -> Self {
        let (n, sensor) = (site.system.n, estimator.map(|it| it.0));
        let unknown = start.unknown(site, sensor);
        site.start_again();
        site.reuse_flows(false);
        let misplaced = |row: usize| {
            let placed = (0..n).filter(|&k| !start.is_from_rest(site, k));
            let slope = |k: usize| (site.a[(row, k)] - f64::from(row == k)).abs();
            placed
                .map(|k| slope(k) * (start.radii[k] + unknown[k]))
                .sum()
        };
        let errors = sensor.iter().flat_map(|it| &it.error);
        Self {
            impulses: Impulses::new(site, matrices, estimator, &start.centre),
            misreadings: errors.map(|error| site.noise_scale * error).collect(),
            misplaced: (0..n).map(misplaced).collect(),
            unknown,
            site,
            start,
        }
    }

    /// One that keeps the input of rest.
    pub fn idle(site: &'b mut Site<'a>, start: &'b Start) -> Self {
        let (a, b) = (site.a.clone(), site.b.clone());
        let gain = Matrix::zeros(b.ncols(), b.nrows());
        Self::new(site, [&a, &b, &gain], None, start)
    }

    /// What the start and the first measurement leave of each output after so many `steps`.
    fn left_of_start(&mut self, steps: usize) -> Vec<Reach> {
        let mut responses = self.impulses.at(steps).clone();
        for k in (0..self.unknown.len()).filter(|&k| !self.start.is_from_rest(self.site, k)) {
            responses[(k, k)] -= 1.0;
        }
        let known = responses.column(responses.ncols() - 1);
        let mut reaches: Vec<_> = (known.iter().map(|&centre| Reach {
            centre,
            radius: 0.0,
        }))
        .collect();
        let first = [&self.unknown[..], &self.misreadings].concat();
        add_sizes(&responses, &first, &mut reaches);
        reaches
    }

    /// The bounds of a stage about the one of rest.
    fn bounds(&self, reaches: &[Reach]) -> Vec<f64> {
        let mut bounds = self.start.at_rest(self.site);
        (bounds.iter_mut().zip(reaches)).for_each(|(bound, reach)| *bound += reach.size());
        bounds
    }

    /// The size of each source in a step within `bounds` and the first `seconds`.
    fn sources(&mut self, bounds: &[f64], seconds: f64, noisy: bool) -> Vec<f64> {
        let mut sizes = self.site.disturbance(bounds, seconds, noisy);
        (sizes.iter_mut().zip(&self.misplaced)).for_each(|(size, more)| *size += more);
        sizes.extend(
            self.misreadings
                .iter()
                .map(|error| error * f64::from(noisy)),
        );
        sizes
    }

    fn with_sags(&self, travel: &[f64]) -> Vec<f64> {
        travel
            .iter()
            .zip(&self.site.sags)
            .map(|(a, b)| a + b)
            .collect()
    }

    /// The travel, the end and the steps while these inputs fall evenly from so far off their rest, in so many
    /// `seconds`. Nothing brakes meanwhile.
    pub fn fall(
        mut self,
        inputs: &[(usize, f64)],
        seconds: f64,
    ) -> Result<(Vec<f64>, Start, usize), NoStop> {
        let (n, dt) = (self.site.system.n, self.site.system.dt);
        let (mut entered, mut travel) = (Entered::over((seconds / dt) as usize), vec![0.0; n]);
        for step in 0..MOST_STEPS {
            let (mut reaches, now) = (self.left_of_start(step), step as f64 * dt);
            self.impulses.add(&entered, &mut reaches);
            lengthen(&mut travel, &reaches);
            let mut bounds = self.bounds(&reaches);
            (inputs.iter())
                .for_each(|&(k, first)| bounds[k] = first * (1.0 - now / seconds).max(0.0));
            self.site.watch(&bounds, now);
            if now >= seconds {
                let (travel, mut end) = (self.with_sags(&travel), self.start.clone());
                for k in 0..n {
                    match self.site.is_stilled(k) {
                        true => {
                            (end.centre[k], end.radii[k]) = (reaches[k].centre, reaches[k].radius)
                        }
                        false => end.radii[k] += travel[k],
                    }
                }
                return Ok((travel, end, step));
            }
            let mut sizes = self.sources(&bounds, now, true);
            for (row, size) in sizes.iter_mut().enumerate() {
                let pushes = inputs
                    .iter()
                    .map(|&(k, _)| self.site.b[(row, k - n)].abs() * bounds[k]);
                *size += pushes.sum::<f64>();
            }
            entered.push(sizes);
        }
        Err(NoStop::TooFast)
    }

    /// Reaches that hold themselves: those of `base`, plus `sums` times the sources within them.
    /// Also the sizes of those sources.
    fn invariant(
        &mut self,
        base: &[Reach],
        sums: &Matrix,
        seconds: f64,
        mut sources: impl FnMut(&mut Self, &mut [f64]) -> Vec<f64>,
    ) -> Option<(Vec<Reach>, Vec<f64>)> {
        let mut guess = vec![0.0; sums.ncols() - 1];
        for _ in 0..GUESSES {
            let mut reaches = base.to_vec();
            add_sizes(sums, &guess, &mut reaches);
            let mut bounds = self.bounds(&reaches);
            let found = sources(self, &mut bounds);
            let is_bounded = found.iter().all(|&size| size < UNBOUNDED);
            if !is_bounded || !self.site.admits(&reaches, &bounds, seconds) {
                return None;
            }
            if found
                .iter()
                .zip(&guess)
                .all(|(found, guess)| found <= guess)
            {
                return Some((reaches, guess));
            }
            (guess.iter_mut().zip(found))
                .for_each(|(guess, found)| *guess = guess.max(SPARE * found));
        }
        None
    }

    /// The travel of a robot that holds its place for ever.
    pub fn hover(mut self) -> Result<Vec<f64>, NoStop> {
        let (n, felt) = (self.site.system.n, &self.site.rest.felt);
        let (steps, left) = self.impulses.settling(None).ok_or(NoStop::NoBrakes)?;
        let sums = self.impulses.sums(steps);
        let tail = self.impulses.tail(left);
        let (sums, mut start) = (sums + &tail, vec![Reach::default(); tail.nrows()]);
        // A state that nothing feels may go anywhere.
        let sources = |this: &mut Self, bounds: &mut [f64]| {
            let unfelt = || (0..n).filter(|k| !felt.contains(k));
            unfelt().for_each(|k| bounds[k] = UNBOUNDED);
            let mut sizes = this.sources(bounds, EVER, true);
            unfelt().for_each(|k| sizes[k] = 0.0);
            sizes
        };
        (self.invariant(&start, &sums, EVER, sources)).ok_or(NoStop::Overpowered)?;
        let mut course: Vec<_> = (0..=steps).map(|step| self.left_of_start(step)).collect();
        // Later it is within the tail of where it ends, which is within the tail of the last.
        let mut sizes = [&self.unknown[..], &self.misreadings, &[1.0]].concat();
        sizes.iter_mut().for_each(|size| *size *= 2.0);
        add_sizes(&tail, &sizes, &mut course[steps]);
        for (row, reach) in course.iter().flat_map(|it| it.iter().enumerate()) {
            start[row].radius = start[row].radius.max(reach.size());
        }
        let (ever, sizes) =
            (self.invariant(&start, &sums, EVER, sources)).ok_or(NoStop::TooFast)?;
        self.site.watch(&self.bounds(&ever), EVER);
        // The start dies away as the sources build up, so the two never peak together.
        let mut travel = vec![0.0; n];
        for (step, reaches) in course.iter_mut().enumerate() {
            match step {
                0 => {}
                _ if step < steps => add_sizes(&self.impulses.sums(step), &sizes, reaches),
                _ => add_sizes(&sums, &sizes, reaches),
            }
            lengthen(&mut travel, reaches);
        }
        let mut travel = self.with_sags(&travel);
        for &k in &self.start.homing {
            travel[k] = (travel[k] - self.start.radii[k]).max(0.0);
        }
        Ok(travel)
    }

    /// Whether the start alone asks too much of the brakes, within so many `steps`. It costs little.
    pub fn saturates(&mut self, steps: usize) -> bool {
        (0..steps).any(|step| {
            let reaches = self.left_of_start(step);
            !self.site.admits(&reaches, &self.bounds(&reaches), 0.0)
        })
    }

    /// The motion that noise, and what `pushes` it at rest, keep up in a robot that stays where it is.
    fn crawl(&mut self, steps: usize, pushes: &[f64]) -> Result<Vec<Reach>, NoStop> {
        let (n, motion) = (self.site.system.n, &self.site.rest.motion);
        let mut sums = self.impulses.sums(steps);
        (0..n)
            .filter(|k| !motion.contains(k))
            .for_each(|k| sums.fill_row(k, 0.0));
        let sources = |this: &mut Self, bounds: &mut [f64]| {
            let now = this.sources(bounds, 0.0, true);
            now.iter()
                .zip(pushes)
                .map(|(now, push)| now + push)
                .collect()
        };
        let still = vec![Reach::default(); sums.nrows()];
        let (crawl, _) =
            (self.invariant(&still, &sums, 0.0, sources)).ok_or(NoStop::Overpowered)?;
        Ok(crawl)
    }

    /// The travel of a robot that brakes to a standstill, unless its way is over `most`.
    pub fn park(mut self, most: f64) -> Result<Vec<f64>, NoStop> {
        let (system, motion) = (self.site.system, &self.site.rest.motion);
        let mut travel = vec![0.0; system.n];
        if motion.is_empty() {
            return Ok(travel);
        }
        let (settling, _) = (self.impulses.settling(Some(motion))).ok_or(NoStop::NoBrakes)?;
        let pushes = self.sources(&self.start.at_rest(self.site), EVER, false);
        let crawl = self.crawl(settling, &pushes)?;
        let is_pushed = pushes.iter().any(|&push| push > NO_PUSH);
        self.site.reuse_flows(!is_pushed);
        self.site.sags.fill(0.0);
        let (mut entered, mut noisy, mut earlier) = (Entered::over(settling), true, f64::INFINITY);
        for step in 0..MOST_STEPS {
            let (of_start, now) = (self.left_of_start(step), step as f64 * system.dt);
            let mut reaches = of_start.clone();
            self.impulses.add(&entered, &mut reaches);
            lengthen(&mut travel, &reaches);
            let bounds = self.bounds(&reaches);
            self.site.watch(&bounds, now);
            let mut at_rest = bounds.clone();
            let stilled = (0..system.width()).filter(|&k| self.site.is_stilled(k));
            stilled.for_each(|k| at_rest[k] = 0.0);
            if motion.iter().all(|&k| bounds[k] <= STANDSTILL) {
                let stays = parks(self.site, &at_rest);
                return stays
                    .then(|| self.with_sags(&travel))
                    .ok_or(NoStop::TooFast);
            }
            let is_within = bounds.iter().all(|&bound| bound < UNBOUNDED);
            let is_short = way(system.ground_axes(), &travel) <= most;
            if !(is_within && is_short && self.site.admits(&reaches, &bounds, now)) {
                break;
            }
            // By now the law alone would have done; what is left feeds on itself.
            if step > 0 && step.is_multiple_of(settling) {
                let left: f64 = motion.iter().map(|&k| bounds[k]).sum();
                if left > WANING * std::mem::replace(&mut earlier, left) {
                    break;
                }
            }
            noisy &= !motion.iter().all(|&k| {
                let is_noise = 2.0 * of_start[k].size() <= bounds[k];
                bounds[k] <= NEAR_REST || (is_noise && bounds[k] <= CRAWL * crawl[k].size())
            });
            let mut sizes = self.sources(&bounds, now, noisy);
            if !noisy && is_pushed {
                // What would push it at rest counts as noise.
                let pushes = self.sources(&at_rest, now, false);
                (sizes.iter_mut().zip(pushes))
                    .for_each(|(size, push)| *size = (*size - push).abs());
            }
            entered.push(sizes);
        }
        Err(NoStop::TooFast)
    }
}

/// Widens the `travel` of each state to its reach. A NaN stays.
fn lengthen(travel: &mut [f64], reaches: &[Reach]) {
    for (way, reach) in travel.iter_mut().zip(reaches) {
        *way = larger(reach.size(), *way);
    }
}
