//! The missions of one run, one after another, on the run's count of steps.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::lab::mission::{Course, Mission};

pub(super) struct Itinerary {
    /// The time of the run's step 0, once it is set.
    pub start: Option<f64>,
    pub dt: f64,
    /// Each with the step at which it takes over. Never empty.
    legs: VecDeque<(usize, Arc<Mission>)>,
}

impl Itinerary {
    pub fn new(mission: Arc<Mission>) -> Self {
        Self {
            start: None,
            dt: mission.plan.scenario.dt,
            legs: [(0, mission)].into(),
        }
    }

    pub fn newest(&self) -> &(usize, Arc<Mission>) {
        &self.legs[self.legs.len() - 1]
    }

    pub fn push(&mut self, first_step: usize, mission: Arc<Mission>) {
        self.legs.push_back((first_step, mission));
    }

    /// Drops the missions that ended before `step`.
    pub fn forget(&mut self, step: usize) {
        while self.legs.get(1).is_some_and(|(first, _)| *first < step) {
            self.legs.pop_front();
        }
    }

    /// The step at which the last mission ends.
    pub fn end(&self) -> usize {
        let (first, mission) = self.newest();
        first + mission.plan.scenario.steps
    }

    /// Each mission that is still to be driven: its first step in the run, and its own steps that remain.
    pub fn ahead(&self, now: f64) -> impl Iterator<Item = (usize, &Mission, Range<usize>)> {
        let present = self
            .start
            .map_or(0, |start| ((now - start) / self.dt) as usize)
            .min(self.end());
        let ends = self
            .legs
            .iter()
            .skip(1)
            .map(|leg| leg.0)
            .chain([self.end() + 1]);
        let legs = self
            .legs
            .iter()
            .zip(ends)
            .filter(move |(_, end)| *end > present);
        legs.map(move |((first, mission), end)| {
            (
                *first,
                &**mission,
                present.saturating_sub(*first)..end - first,
            )
        })
    }

    pub fn time_of(&self, step: usize) -> Option<f64> {
        Some(self.start? + step as f64 * self.dt)
    }

    /// A robot's course at a step of the run, and that course's own number for the step.
    pub fn at(&self, agent: usize, step: usize) -> (&Course, usize) {
        let begun = self.legs.partition_point(|(first, _)| *first <= step);
        let (first, mission) = &self.legs[begun.saturating_sub(1)];
        (&mission.courses[agent], step.saturating_sub(*first))
    }

    /// A robot's course `elapsed` seconds into the run, and the seconds into that course.
    pub fn after(&self, agent: usize, elapsed: f64) -> (&Course, f64) {
        let step = (elapsed / self.dt) as usize;
        let (course, own_step) = self.at(agent, step);
        (course, elapsed - (step - own_step) as f64 * self.dt)
    }
}
