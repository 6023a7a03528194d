//! The columns of Φ that have left the window, as a short sum of ellipsoids.
//!
//! All old columns obey one linear recursion, on the state's error and, under output feedback, the
//! estimator's. The ellipsoids hold what they add up to at the last checkpoint, and the carrier Ψ
//! takes that to the present. Each kind of disturbance has a lane of its own, and columns of like
//! age form a group. Neighbouring groups are joined where that loses least.

use super::ellipsoid::Space;
use super::estimation::Observed;
use super::{ClosedLoop, Disturbance};
use crate::gramian::Gramian;
use crate::limits;
use crate::plan::{Law, OutputFeedback};
use crate::simd::{LANES, Lanes, Simd, vectorized};

/// Groups are joined while there are more than so many, or that loses less than this share of the
/// tube. A plan's tubes are checked against these, so they are part of its format.
pub(crate) const MOST_GROUPS: usize = 8;
const NEGLIGIBLE: f64 = 1e-4;

/// A block of columns that leaves the window.
pub(super) struct Leaving<'a> {
    pub block: usize,
    /// Its rows of the state's error, and then of the estimator's.
    pub rows: Vec<Lanes>,
    pub disturbance: &'a Disturbance,
}

#[derive(Debug)]
pub(super) struct Tail {
    pub space: Space,
    /// Ψ, row by row: those of a stage, and then those of the estimator's error.
    carrier: Vec<f64>,
    /// The shapes of each group, oldest first.
    pub shapes: Vec<Lanes>,
    /// How far they reach along each axis.
    extents: Vec<f64>,
    /// The sum of the outer products of the columns' noise.
    covariance: Gramian,
    scratch: Vec<f64>,
}

/// Adds `factor` times `row` to `sum`.
#[inline(always)]
pub(super) fn add_scaled(sum: &mut [f64], factor: f64, row: &[f64]) {
    sum.iter_mut()
        .zip(row)
        .for_each(|(slot, value)| *slot += factor * value);
}

impl Tail {
    pub fn new(closed_loop: ClosedLoop) -> Self {
        let (n, m) = closed_loop.robot.system.shape();
        let d = n * (1 + usize::from(closed_loop.observed().is_some()));
        Self {
            space: Space {
                metric: vec![1.0; d],
            },
            carrier: vec![0.0; (d + m) * d],
            shapes: Vec::new(),
            extents: vec![0.0; d],
            covariance: Gramian::zeros(d),
            scratch: Vec::new(),
        }
    }

    /// Row `k` of Ψ.
    #[inline(always)]
    pub fn row(&self, k: usize) -> &[f64] {
        &self.carrier[k * self.extents.len()..][..self.extents.len()]
    }

    /// How far it now reaches along axis `k`.
    #[inline(always)]
    pub fn reach<S: Simd>(&self, simd: S, k: usize) -> f64 {
        self.space.reach(simd, &self.shapes, self.row(k))
    }

    /// The sum of the squares of its columns' noise along axis `k`.
    #[inline(always)]
    pub fn variance(&self, k: usize) -> f64 {
        self.covariance.along(self.row(k))
    }

    /// A bound on the sum of the sizes of the terms in row `k`.
    pub fn term_size(&self, k: usize) -> f64 {
        let terms = self.row(k).iter().zip(&self.extents);
        terms.map(|(factor, extent)| factor.abs() * extent).sum()
    }

    /// Takes Ψ to step `t`. `unseen` is what the input makes of the estimator's error.
    pub fn advance(&mut self, closed_loop: ClosedLoop, t: usize, unseen: &[f64]) {
        if self.shapes.is_empty() {
            return;
        }
        let (system, d) = (&*closed_loop.robot.system, self.extents.len());
        self.scratch.clone_from(&self.carrier);
        let jacobian = closed_loop.jacobians.at(&system.pattern, t - 1);
        for (k, row) in self.carrier.chunks_exact_mut(d).take(system.n).enumerate() {
            row.fill(0.0);
            for (column, factor) in jacobian.row(k) {
                add_scaled(row, factor, &self.scratch[column * d..]);
            }
        }
        // At the end, the last input is held.
        if t < closed_loop.problem.steps {
            if let Some(observed) = closed_loop.observed() {
                self.filter(observed, t - observed.sensor.delay);
            }
            self.steer(closed_loop, t, unseen);
        }
    }

    /// Takes the rows of the estimator's error from step `s − 1` to step `s`.
    fn filter(
        &mut self,
        Observed {
            closed_loop,
            sensor,
            law,
        }: Observed,
        s: usize,
    ) {
        let (system, d) = (&*closed_loop.robot.system, self.extents.len());
        let rows = &mut self.carrier[system.width() * d..];
        for column in 0..d {
            let error = &mut [0.0; limits::STATES][..system.n];
            error
                .iter_mut()
                .enumerate()
                .for_each(|(k, slot)| *slot = rows[k * d + column]);
            closed_loop
                .jacobians
                .at(&system.pattern, s - 1)
                .coast(error);
            sensor.correct(
                law.observer_at(system, sensor, s),
                &[0.0; limits::STATES],
                error,
            );
            error
                .iter()
                .enumerate()
                .for_each(|(k, value)| rows[k * d + column] = *value);
        }
    }

    /// Sets the rows of the input from the others.
    fn steer(&mut self, closed_loop: ClosedLoop, t: usize, unseen: &[f64]) {
        let ((n, m), d) = (closed_loop.robot.system.shape(), self.extents.len());
        let (Law::Gains(gains) | Law::Output(OutputFeedback { gains, .. })) = closed_loop.law
        else {
            unreachable!("a law that answers each column in its own way has no window")
        };
        let (states, rest) = self.carrier.split_at_mut(n * d);
        let (inputs, errors) = rest.split_at_mut(m * d);
        for (i, input) in inputs.chunks_exact_mut(d).enumerate() {
            input.fill(0.0);
            for (&gain, row) in gains[(t * m + i) * n..].iter().zip(states.chunks_exact(d)) {
                add_scaled(input, gain, row);
            }
            for (k, row) in errors.chunks_exact(d).enumerate() {
                add_scaled(input, unseen[i * n + k], row);
            }
        }
    }

    /// Makes step `t` a checkpoint, at which a block from each source joins. `bounds` are those of the
    /// states there.
    pub fn absorb(
        &mut self,
        closed_loop: ClosedLoop,
        (t, unseen): (usize, &[f64]),
        bounds: &[f64],
        blocks: &[Leaving],
    ) {
        let (system, d) = (&*closed_loop.robot.system, self.extents.len());
        let (n, width, entries) = (system.n, system.width(), self.space.entries());
        let map = [&self.carrier[..n * d], &self.carrier[width * d..]].concat();
        let mut scratch = Vec::new();
        vectorized!(simd => for shape in self.shapes.chunks_exact_mut(entries) {
            self.space.carry(simd, shape, &map, &mut scratch);
        });
        self.covariance.transform_by(&map);
        for (weight, bound) in self.space.metric.iter_mut().zip(bounds.iter().cycle()) {
            *weight = 1.0 / (bound * bound + 1e-60);
        }

        let group = self.group_of(blocks);
        self.shapes.extend_from_slice(&group);
        self.join(group.len());
        self.shapes
            .chunks_exact_mut(entries)
            .for_each(|shape| self.space.widen(shape));

        self.carrier.fill(0.0);
        for i in 0..d {
            let row = if i < n { i } else { width + i - n };
            self.carrier[row * d + i] = 1.0;
            self.extents[i] = vectorized!(simd => self.reach(simd, row));
        }
        self.steer(closed_loop, t, unseen);
    }

    /// The shapes that hold all that these blocks' disturbances can do, a lane for each kind.
    fn group_of(&mut self, blocks: &[Leaving]) -> Vec<Lanes> {
        let (d, entries) = (self.extents.len(), self.space.entries());
        let (mut group, mut kinds) = (Vec::new(), 0);
        let (mut shape, mut vector) = (vec![Lanes::ZERO; entries], vec![Lanes::ZERO; d]);
        for Leaving {
            block,
            rows,
            disturbance,
        } in blocks
        {
            disturbance.generators(*block, rows, &mut vector, |vector, generator| {
                self.space.add_outer(&mut shape, vector);
                if generator.is_noise {
                    self.covariance.add_outer_products(vector);
                }
                if generator.closes_set {
                    group.resize((kinds / LANES + 1) * entries, Lanes::ZERO);
                    self.space.sum_lanes(
                        &shape,
                        &mut group[kinds / LANES * entries..],
                        kinds % LANES,
                    );
                    shape.fill(Lanes::ZERO);
                    kinds += 1;
                }
            });
        }
        group
    }

    /// Joins neighbouring groups of this `length`.
    fn join(&mut self, length: usize) {
        let entries = self.space.entries();
        while self.shapes.len() > length {
            let excess = |group: usize| {
                let shapes =
                    |group: usize| self.shapes[group * length..][..length].chunks_exact(entries);
                let pairs = shapes(group).zip(shapes(group + 1));
                (
                    pairs.map(|(a, b)| self.space.excess(a, b)).sum::<f64>(),
                    group,
                )
            };
            let count = self.shapes.len() / length;
            let cheaper =
                |best: (f64, usize), next: (f64, usize)| if next.0 < best.0 { next } else { best };
            let (least, group) = (0..count - 1).map(excess).fold((f64::INFINITY, 0), cheaper);
            if least > NEGLIGIBLE && count <= MOST_GROUPS {
                return;
            }
            let (older, newer) = self.shapes[group * length..][..2 * length].split_at_mut(length);
            for (a, b) in older
                .chunks_exact_mut(entries)
                .zip(newer.chunks_exact(entries))
            {
                self.space.add(a, b);
            }
            self.shapes
                .drain((group + 1) * length..(group + 2) * length);
        }
    }
}
