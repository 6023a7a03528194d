//! A robot's states and inputs over the horizon.

use crate::simd::Shape;

/// Stages 0..=T in one flat list, each a state and then an input; the last input is zero.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Path {
    pub values: Vec<f64>,
    /// States in a stage.
    pub n: usize,
    /// States and inputs in a stage.
    pub width: usize,
}

impl Path {
    pub fn zeros(n: usize, m: usize, steps: usize) -> Self {
        Self::from_values(vec![0.0; (steps + 1) * (n + m)], n, m)
    }

    pub fn from_values(values: Vec<f64>, n: usize, m: usize) -> Self {
        let width = n + m;
        Self { values, n, width }
    }

    /// From the rows of a plan file, if they have this shape and are finite.
    pub fn from_rows(
        states: &[Vec<f64>],
        inputs: &[Vec<f64>],
        (n, m): Shape,
        steps: usize,
    ) -> Option<Self> {
        let fits = |rows: &[Vec<f64>], count: usize, length: usize| {
            let sound = |row: &Vec<f64>| row.len() == length && row.iter().all(|v| v.is_finite());
            rows.len() == count && rows.iter().all(sound)
        };
        (fits(states, steps + 1, n) && fits(inputs, steps, m)).then(|| {
            let mut path = Self::zeros(n, m, steps);
            for (t, state) in states.iter().enumerate() {
                path.stage_mut(t)[..n].copy_from_slice(state);
            }
            for (t, input) in inputs.iter().enumerate() {
                path.stage_mut(t)[n..].copy_from_slice(input);
            }
            path
        })
    }

    pub fn steps(&self) -> usize {
        self.values.len() / self.width - 1
    }

    #[inline(always)]
    pub fn stage(&self, t: usize) -> &[f64] {
        &self.values[t * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn stage_mut(&mut self, t: usize) -> &mut [f64] {
        &mut self.values[t * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn state(&self, t: usize) -> &[f64] {
        &self.stage(t)[..self.n]
    }

    #[inline(always)]
    pub fn input(&self, t: usize) -> &[f64] {
        &self.stage(t)[self.n..]
    }

    /// The index in `values` of component `k` at step `t`. At the end, the last input is held.
    #[inline(always)]
    pub fn held_index(&self, t: usize, k: usize) -> usize {
        let held = k >= self.n && t == self.steps();
        (t - usize::from(held)) * self.width + k
    }

    /// The last state, and the input that led there.
    pub fn last_stage(&self) -> Vec<f64> {
        [self.state(self.steps()), self.input(self.steps() - 1)].concat()
    }

    /// The stage at step `t`, with its state half way to the next.
    pub fn halfway_stage(&self, t: usize) -> Vec<f64> {
        let states = self.state(t).iter().zip(self.state(t + 1));
        let states = states.map(|(now, next)| now.midpoint(*next));
        states.chain(self.input(t).iter().copied()).collect()
    }

    /// The path of those stages.
    pub fn halfway(&self) -> Self {
        let stages = (0..self.steps()).flat_map(|t| self.halfway_stage(t));
        Self {
            values: stages.chain(self.stage(self.steps()).to_vec()).collect(),
            ..*self
        }
    }

    /// How much state `k` changes in each step.
    pub fn changes(&self, k: usize) -> impl Iterator<Item = f64> {
        let (stages, later) = (
            self.values.chunks_exact(self.width),
            &self.values[self.width..],
        );
        stages
            .zip(later.chunks_exact(self.width))
            .map(move |(now, next)| next[k] - now[k])
    }

    pub fn state_rows(&self) -> Vec<Vec<f64>> {
        (0..=self.steps()).map(|t| self.state(t).to_vec()).collect()
    }

    pub fn input_rows(&self) -> Vec<Vec<f64>> {
        (0..self.steps()).map(|t| self.input(t).to_vec()).collect()
    }
}
