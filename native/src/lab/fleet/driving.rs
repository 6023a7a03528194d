//! One step of the real-time loop: from the robots' poses to their commands.

use leeway::Error;
use leeway::mpc::{Changes, Intention, State, Step};

use super::member::Standing;
use super::{Fleet, STEP};
use crate::lab::geometry::apart;
use crate::lab::kinematics::Motion;
use crate::lab::log::{Record, StepRecord};
use crate::lab::orders::{Disc, Happening};
use crate::lab::station::{Bulletin, Decision};

/// The steps with no proof after which a robot gives up its berth, and the metres that it drives before it takes it again.
const CRAMPED_AFTER: usize = 4;
const CRAMPED_FOR: f64 = 0.3;
/// A robot stands at its destination if it hopes to move no more than these metres.
const SETTLED: f64 = 0.02;
/// The steps for which a robot looks round before it sets off, to tell what moves.
const FIRST_LOOK: usize = 3;

impl Fleet {
    /// Puts the commands in the `decision`, and tells the robots that stand at their destinations.
    pub(super) fn drive(
        &mut self,
        news: &[Bulletin],
        decision: &mut Decision,
    ) -> Result<Vec<bool>, Error> {
        if std::mem::take(&mut self.must_regroup) {
            self.team.regroup(&self.lab, &self.members, self.from)?;
        }
        let (measurements, movers) = (self.measurements(news), self.movers());
        self.people = movers.iter().map(Disc::holding).collect();
        let mut changes = Changes::default();
        (changes.movers, changes.obstacles) = (Some(movers), Some(self.obstacles()));
        let (members, lookout, from) = (&self.members, &self.lookout, self.from);
        let is_in_sight = |robot: usize, stop: &[[f64; 3]]| {
            let (entry, driven) = (&members[robot].entry, members[robot].driven());
            let sight = driven
                .filter(|it| it.steps >= FIRST_LOOK)
                .zip(lookout.newest(robot));
            entry.lidar.is_none()
                || sight.is_some_and(|(driven, view)| {
                    view.holds(driven.odometer.pose(from).point(), entry.radius, stop)
                })
        };
        let answer = self
            .team
            .step(members, &measurements, changes, is_in_sight)?;
        let mut is_there = vec![false; news.len()];
        let Some((step, intentions)) = answer else {
            return Ok(is_there);
        };
        for (slot, intention) in intentions.into_iter().enumerate() {
            let robot = self.team.roster[slot].0;
            let ends = [intention.ahead.first(), intention.ahead.last()]
                .map(|it| it.copied().unwrap_or_default());
            is_there[robot] = step.arrived[slot] && apart(ends[0], ends[1]) < SETTLED;
            self.command(&step, slot, intention, measurements[slot], decision);
            self.review_berth(robot);
        }
        Ok(is_there)
    }

    /// In the order of the roster. NaN where there is none.
    fn measurements(&self, news: &[Bulletin]) -> Vec<[f64; 3]> {
        let measure = |(&(robot, _), &delay): (&(usize, _), &usize)| {
            let pose = self.members[robot].driven().and_then(|it| {
                it.odometer
                    .measure(&news[robot].fixes, self.from - STEP * delay as f64)
            });
            pose.map_or([f64::NAN; 3], |it| [it.x, it.y, it.heading])
        };
        let roster = self.team.roster.iter();
        roster.zip(&self.team.delays).map(measure).collect()
    }

    /// Turns the input of the robot in a `slot` of the loop into its command.
    fn command(
        &mut self,
        step: &Step,
        slot: usize,
        intention: Intention,
        measured: [f64; 3],
        decision: &mut Decision,
    ) {
        let robot = self.team.roster[slot].0;
        let member = &mut self.members[robot];
        let (entry, Standing::Driven(driven)) = (&member.entry, &mut member.standing) else {
            return;
        };
        let inputs = entry.drive().channels().iter().zip(&step.inputs[slot]);
        let asked = inputs.fold(Motion::default(), |motion, (&it, &value)| {
            motion.with(it, entry.clamp(it.name(), value))
        });
        let motion = entry.drive().steered(asked);
        if driven.steps == 0 {
            driven.odometer.drive(entry, self.from, Motion::default());
        }
        driven.odometer.drive(entry, self.from + STEP, motion);
        decision.motions[robot] = Some(motion);
        decision.records.push(Record::Step(StepRecord {
            robot: entry.name.clone(),
            step: driven.steps,
            state: measured.into_iter().filter(|it| it.is_finite()).collect(),
            tube_share: step.tube_shares[slot],
            disturbance: None,
            noise_share: Some(step.noise_shares[slot]),
            start_share: None,
        }));

        driven.steps += 1;
        (driven.proof, driven.intention) = (step.states[slot], Some(intention));
        driven.unproved = match driven.proof {
            State::Uncovered => driven.unproved + 1,
            _ => 0,
        };
        if driven.unproved == 1 {
            let is_first = !step.states[..slot].contains(&State::Uncovered);
            let reason = step
                .reason
                .clone()
                .filter(|_| is_first)
                .unwrap_or_else(|| format!("{} has no proved stop.", entry.name));
            self.notices
                .push(Happening::Uncovered.said(Some(&entry.name), reason));
        }
    }

    /// Has a robot that gets no proof give up its berth, until it has driven clear.
    fn review_berth(&mut self, robot: usize) {
        let member = &self.members[robot];
        let Some(driven) = member.driven() else {
            return;
        };
        let (here, mut cramped) = (driven.odometer.pose(self.from).point(), driven.cramped);
        if driven.unproved >= CRAMPED_AFTER && cramped.is_none_or(|it| apart(it, here) > SETTLED) {
            cramped = Some(here);
        }
        cramped.take_if(|it| apart(*it, here) > CRAMPED_FOR && self.is_clear(here, member.room));
        if let Some(driven) = self.members[robot].driven_mut() {
            self.must_regroup |= driven.cramped.is_some() != cramped.is_some();
            driven.cramped = cramped;
        }
    }
}
