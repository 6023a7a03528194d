//! The real-time loop, for those robots that are driven.

use leeway::mpc::{Changes, Intention, Scheduling, Step};
use leeway::scenario::Named;
use leeway::{Error, Mpc, Scenario};
use serde_json::{Value, json};

use super::member::Member;
use crate::lab::completion::Goals;
use crate::lab::file::Lab;
use crate::lab::kinematics::Pose;
use crate::lab::orders::Place;

/// In steps.
const LOOK_AHEAD: usize = 12;

pub(super) struct Team {
    scheduling: Scheduling,
    mpc: Option<Mpc>,
    /// The numbers of its robots in the lab, each with the goal that it was last given.
    pub roster: Vec<(usize, Place)>,
    /// The steps by which each one's measurements are late.
    pub delays: Vec<usize>,
    scenario: Option<Scenario>,
}

fn goal(place: Place) -> Named<f64> {
    let states = [
        ("x", Some(place.x)),
        ("y", Some(place.y)),
        ("heading", place.heading),
    ];
    states
        .into_iter()
        .filter_map(|(name, value)| Some((name.into(), value?)))
        .collect()
}

/// With no obstacles. Each of the `crew` is a robot's number, its place and its goal.
fn draft(lab: &Lab, members: &[Member], crew: &[(usize, Pose, Place)]) -> Result<Scenario, Error> {
    // One step is worked out for all, in time for the one that needs it first.
    let lead = super::lead(lab);
    let mut lab = Lab {
        robots: members.iter().map(Member::as_planned).collect(),
        ..lab.clone()
    };
    let (mut places, mut agents) = (vec![None; members.len()], Vec::<Value>::new());
    for &(index, pose, place) in crew {
        (places[index], lab.robots[index].lead) = (Some(pose), lead);
        agents.push(json!({"name": lab.robots[index].name, "goal": goal(place)}));
    }
    Goals::new(json!({"steps": LOOK_AHEAD, "agents": agents}))?.draft(&lab, &places)
}

/// A loop for one robot that stands on an open floor. No start can be refused there.
fn lone_loop(
    lab: &Lab,
    members: &[Member],
    index: usize,
    pose: Pose,
    scheduling: Scheduling,
) -> Result<(Mpc, Scenario), Error> {
    let open = Lab {
        area: Default::default(),
        ..lab.clone()
    };
    let scenario = draft(&open, members, &[(index, pose, Place::at(pose.point()))])?;
    Ok((Mpc::with_scheduling(&scenario, scheduling)?, scenario))
}

/// The radius with which a robot is planned. Fails if the loop cannot drive it.
pub(super) fn planned_radius(lab: &Lab, members: &[Member], index: usize) -> Result<f64, Error> {
    let (_, scenario) = lone_loop(lab, members, index, Pose::default(), Scheduling::Inline)?;
    Ok(scenario.agents[0]
        .radius
        .unwrap_or(members[index].entry.radius))
}

impl Team {
    pub fn new(scheduling: Scheduling) -> Self {
        Self {
            scheduling,
            mpc: None,
            roster: Vec::new(),
            delays: Vec::new(),
            scenario: None,
        }
    }

    /// From the next step on, it is of those that are driven now, as they are now.
    pub fn regroup(&mut self, lab: &Lab, members: &[Member], time: f64) -> Result<(), Error> {
        let driven = members
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, it.driven()?)));
        let crew: Vec<_> = driven
            .map(|(index, it)| (index, it.odometer.pose(time), it.destination))
            .collect();
        self.roster = crew.iter().map(|&(index, _, goal)| (index, goal)).collect();
        let Some(&(first, pose, _)) = crew.first() else {
            self.mpc = None;
            return Ok(());
        };
        if self.mpc.is_none() {
            self.mpc = Some(lone_loop(lab, members, first, pose, self.scheduling)?.0);
        }
        let mut scenario = draft(lab, members, &crew)?;
        (scenario.obstacles, scenario.arena) =
            (lab.floor.obstacles.clone(), lab.floor.arena.clone());
        self.delays = scenario
            .agents
            .iter()
            .map(|it| it.delay.unwrap_or(0))
            .collect();
        self.scenario = Some(scenario);
        Ok(())
    }

    /// `None` if nobody is driven. The lists are in the order of the roster.
    pub fn step(
        &mut self,
        members: &[Member],
        measurements: &[[f64; 3]],
        mut changes: Changes,
        allows: impl Fn(usize, &[[f64; 3]]) -> bool + Sync,
    ) -> Result<Option<(Step, Vec<Intention>)>, Error> {
        let Some(mpc) = &mut self.mpc else {
            return Ok(None);
        };
        changes.scenario = self.scenario.take();
        for (index, given) in &mut self.roster {
            if let Some(driven) = members[*index]
                .driven()
                .filter(|it| it.destination != *given)
            {
                *given = driven.destination;
                changes
                    .goals
                    .insert(members[*index].entry.name.clone(), goal(*given));
            }
        }
        let step = mpc.step_within(measurements, changes, |robot, stop| {
            allows(self.roster[robot].0, stop)
        })?;
        Ok(Some((step, mpc.intentions())))
    }
}
