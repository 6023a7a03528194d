//! The missions of one run, one after another, on the run's count of steps.

use std::collections::VecDeque;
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
