//! The noise that breaks a plan, written out.

use super::driven::{Counterexample, Source};
use super::{PASSES, SURVEYED_RULES};
use crate::expression::BATCH;
use crate::rollout::Simulator;
use crate::rollout::closed_loop::Run;
use crate::rollout::inspect::Inspection;
use crate::rollout::push::Push;
use crate::rollout::watch::Watch;

/// Rollouts under random noise, for what aimed noise has missed.
const RANDOM: usize = 1024;

impl Simulator {
    /// A rollout that breaks a constraint: with no noise if that does, else by the attacks of
    /// [`Self::attack`], else by chance. `None` proves nothing.
    pub fn counterexample(&self) -> Option<Counterexample> {
        let tried = |lanes, push: &dyn Fn(usize, usize) -> Push| {
            self.first_broken(&self.run(lanes, push), lanes, push)
        };
        let on_tubes = || {
            self.tube_aims().chunks(BATCH).find_map(|aims| {
                tried(aims.len(), &|lane, robot| {
                    self.push_along(robot, aims[lane].0, aims[lane].1)
                })
            })
        };
        let by_chance = || {
            let mut firsts = (0..RANDOM).step_by(BATCH);
            firsts
                .find_map(|first| tried(BATCH, &|lane, robot| Push::random(0, first + lane, robot)))
        };
        tried(1, &|_, _| Push::Calm)
            .or_else(|| self.broken_by_aim())
            .or_else(on_tubes)
            .or_else(by_chance)
    }

    fn broken_by_aim(&self) -> Option<Counterexample> {
        let pilot = self.pilot();
        let candidates = self.candidates(&pilot);
        let attacks = self.attacks(&Watch::default(), &candidates, &pilot, SURVEYED_RULES);
        attacks.chunks(BATCH).find_map(|attacks| {
            let mut earlier: Option<Vec<Run>> = None;
            (0..PASSES).find_map(|_| {
                let push = |lane: usize, robot| match &earlier {
                    None => self.aim(attacks[lane], robot, &pilot, 1),
                    Some(runs) => self.aim(attacks[lane], robot, runs, lane),
                };
                let runs = self.run(attacks.len(), push);
                let found = self.first_broken(&runs, attacks.len(), &push);
                earlier = Some(runs);
                found
            })
        })
    }

    /// Of the first `lanes` of `runs` that were made with `push`.
    fn first_broken(
        &self,
        runs: &[Run],
        lanes: usize,
        push: &dyn Fn(usize, usize) -> Push,
    ) -> Option<Counterexample> {
        let inspection = Inspection::new(self, runs, lanes);
        inspection.survey().first_failure?;
        let mut traces = (0..lanes).map(|lane| (lane, inspection.trace(lane)));
        let (lane, trace) = traces.find(|(_, trace)| trace.failure.is_some())?;
        // The same inputs and the same draws give the same rollout, now with its noise on record.
        let sources = (0..runs.len()).map(|robot| Source::Drawn(push(lane, robot)));
        let held = |value: &f64| if value.is_finite() { *value } else { 0.0 };
        let mut inputs = |t: usize, _: &[Vec<f64>]| {
            let rows = trace.agents.iter().map(|agent| &agent.inputs[t]);
            Ok(rows.map(|row| row.iter().map(held).collect()).collect())
        };
        let rollout = self.drive(sources.collect(), &mut inputs).ok()?;
        rollout.counterexample(trace)
    }
}
