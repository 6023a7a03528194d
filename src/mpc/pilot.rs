//! All that the loop keeps of one robot.

use super::belief::{Belief, Reading};
use super::commitment::Commitment;
use super::foresight::{Foresight, Hope};
use super::guide::Guide;
use super::stopping;
use super::world::{News, World};
use crate::Error;
use crate::certificate::Claim;
use crate::dynamics::Path;
use crate::geometry::ground;
use crate::plan::ConstraintKind;
use crate::problem::{Problem, Robot, Wiring};
use crate::scenario::Cursor;
use crate::search::Dodger;
use crate::trajectory::ApproximateTube;
use crate::tube::{Arcs, Tube};
use crate::verdict::label;

pub(super) struct Pilot {
    pub index: usize,
    wiring: Wiring,
    belief: Belief,
    /// Whether this step's measurement is of no use.
    pub is_blind: bool,
    /// `None` only before its first step.
    pub commitment: Option<Commitment>,
    /// Why that is not proved.
    pub exposure: Option<String>,
    /// How this step's measurement broke the bounds.
    pub breach: Option<String>,
    /// What it took of all that its noise allows, and of its tube.
    pub noise_share: f64,
    pub tube_share: f64,
    /// Why it has no new plan in this step, if it wanted one.
    pub hindrance: Option<String>,
    /// Whether that was for a mover or the caller, which no row of the optimiser knows of.
    pub is_held: bool,
    /// The bounds of its last tube that had any.
    pub widths: Path,
    arcs: Arcs,
    pub guide: Guide,
    pub dodger: Option<Dodger>,
    pub foresight: Foresight,
    pub hope: Hope,
    /// Whether it only wants to stand where it is.
    pub is_content: bool,
    /// On its laps: where it was last, its progress at the start, and the metres since.
    lapping: Option<(Cursor, f64, f64)>,
}

pub(super) fn check_measurements(
    team: &Problem,
    pilots: &[Pilot],
    measurements: &[&[f64]],
) -> Result<(), Error> {
    if measurements.len() != team.robots.len() {
        return Err(Error::new(
            "measurements",
            format!(
                "there are {} robots, not {}",
                team.robots.len(),
                measurements.len()
            ),
            "Give one array for each robot.",
        ));
    }
    for (robot, measured) in team.robots.iter().zip(measurements) {
        let states = robot
            .sensor
            .as_ref()
            .map_or((0..robot.system.n).collect(), |it| it.measured.clone());
        let reads = || match pilots.iter().find(|it| it.wiring == robot.wiring()) {
            Some(pilot) => pilot.belief.reads(robot),
            None => Belief::new(robot).reads(robot),
        };
        if measured.len() != states.len() && reads() {
            let names: Vec<_> = states
                .iter()
                .map(|&k| robot.system.names[k].as_str())
                .collect();
            return Err(Error::new(
                format!("measurements[{}]", robot.index),
                format!(
                    "{} measures {} states, not {}",
                    robot.name,
                    names.len(),
                    measured.len()
                ),
                format!("Give one number for each of {}.", names.join(", ")),
            ));
        }
    }
    Ok(())
}

/// Matches the pilots to the team as it is now.
pub(super) fn regroup(pilots: &mut Vec<Pilot>, world: &World, news: &News) {
    if news.team {
        let mut old = std::mem::take(pilots);
        for robot in &world.safe.robots {
            let fresh = Pilot::new(world, robot.index);
            pilots.push(
                match old
                    .iter()
                    .position(|it| it.wiring == fresh.wiring)
                    .map(|k| old.swap_remove(k))
                {
                    Some(Pilot {
                        belief,
                        commitment,
                        exposure,
                        widths,
                        guide,
                        lapping,
                        ..
                    }) => Pilot {
                        belief,
                        commitment,
                        exposure,
                        widths,
                        guide: guide.without_gates(),
                        lapping,
                        ..fresh
                    },
                    None => fresh,
                },
            );
        }
    }
    for &index in &news.tasks {
        pilots[index].guide.outdate();
        pilots[index].lapping = None;
    }
}

impl Pilot {
    pub fn new(world: &World, index: usize) -> Self {
        let (robot, gait) = (&world.whole.robots[index], world.gaits[index].as_ref());
        Self {
            index,
            wiring: robot.wiring(),
            belief: Belief::new(robot),
            is_blind: false,
            commitment: None,
            exposure: None,
            breach: None,
            noise_share: 0.0,
            tube_share: 0.0,
            hindrance: None,
            is_held: false,
            widths: Path::zeros(robot.system.n, robot.system.m, 1),
            arcs: Arcs::default(),
            guide: Guide::default(),
            dodger: gait.map(|gait| Dodger::new(&world.whole, robot, gait)),
            foresight: Foresight::default(),
            hope: Hope::of_standing(&world.ahead, robot),
            is_content: false,
            lapping: None,
        }
    }

    /// Takes in a measurement, and starts the world's problems from wherever the robot may be.
    pub fn locate(&mut self, world: &mut World, measured: &[f64]) {
        let robot = &world.safe.robots[self.index];
        let (reading, name) = (self.belief.measure(robot, measured), |k: usize| {
            format!("The {} of {}", robot.system.names[k], robot.name)
        });
        let outside = |k: usize| format!("{} was measured outside what its noise allows", name(k));
        self.is_blind = matches!(reading, Reading::Useless(_));
        let proved = self
            .commitment
            .as_ref()
            .filter(|_| self.exposure.is_none() && !self.is_blind);
        let fill = proved.and_then(|it| it.fill(robot, measured));
        self.noise_share = self.belief.surprise;
        self.tube_share = fill.map_or(0.0, |it| it.1);
        self.breach = match reading {
            Reading::Useless(k) => Some(format!("{} was not measured as a usable number", name(k))),
            Reading::Surprising(k) => proved.map(|_| outside(k)),
            Reading::Expected => fill.filter(|it| it.1 > 1.0).map(|it| outside(it.0)),
        };
        let present = self.belief.present(&world.safe);
        if let Some(midline) = &robot.midline {
            let at = ground(robot.system.place(&present.centre));
            let (cursor, first, driven) = self
                .lapping
                .get_or_insert_with(|| (midline.nearest(at), f64::NAN, 0.0));
            let progress = midline.follow(cursor, at).values[0];
            *first = if first.is_nan() { progress } else { *first };
            *driven = progress - *first;
        }
        world.safe.robots[self.index].start_box = present.radii();
        world.ahead.robots[self.index]
            .start
            .clone_from(&present.centre);
        world.safe.robots[self.index].start = present.centre;
    }

    /// Finds whether its commitment still holds. Where the robot has left it, or has none, it gets one to brake by.
    pub fn review(&mut self, world: &World, news: &News) {
        let (problem, robot) = (&world.safe, &world.safe.robots[self.index]);
        (self.hindrance, self.is_held) = (None, false);
        if let Some(breach) = &self.breach {
            self.exposure = Some(breach.clone());
        }
        let Some(commitment) = self.commitment.as_mut().filter(|_| self.exposure.is_none()) else {
            return self.brake_unproved(world);
        };
        commitment.claim = commitment
            .proved
            .after(robot, commitment.age, problem.steps);
        if let Some(mover) = commitment.surprise(problem, robot) {
            self.exposure = Some(format!(
                "{} came too near to {} without warning, or left its bounds",
                problem.movers.label(mover),
                robot.name
            ));
        } else if news.altered.contains(&self.index) {
            self.exposure = Some(format!(
                "The scenario has changed what the last plan of {} assumed",
                robot.name
            ));
        } else if news.obstacles || news.team {
            let mut broken = commitment.claim.broken_alone(problem, robot);
            let check = broken
                .find(|it| matches!(it.kind, ConstraintKind::Obstacle | ConstraintKind::Limit));
            self.exposure = check.map(|it| {
                format!(
                    "The scene has changed, and {} is no longer proved",
                    label(problem, &it).0
                )
            });
        }
    }

    /// Binds it to braking at once, for want of a commitment that holds.
    fn brake_unproved(&mut self, world: &World) {
        let (problem, robot) = (&world.safe, &world.safe.robots[self.index]);
        let tube = self.likely_tube(problem, robot);
        let policy = stopping::halt(problem, robot, world.brakes.speed(robot), &tube);
        let mut claim = Claim::of(problem, robot, &policy);
        self.learn_from(&claim.tube);
        if claim.tube.fault.is_some() {
            claim = Claim::new(robot, claim.path, tube.into_memory());
        }
        self.commitment = Some(Commitment::new(problem, robot, policy, claim, 0));
        self.exposure
            .get_or_insert_with(|| format!("{} has no proved plan yet", robot.name));
    }

    /// What is left of its commitment, once that has been reviewed.
    pub fn claim(&self) -> &Claim {
        &self.commitment.as_ref().expect("it was reviewed").claim
    }

    /// A little wider than its last.
    pub fn likely_tube(&self, problem: &Problem, robot: &Robot) -> ApproximateTube {
        stopping::likely_tube(problem, robot, &self.widths, &self.arcs)
    }

    pub fn learn_from(&mut self, tube: &Tube) {
        if tube.fault.is_none() {
            self.widths.clone_from(&tube.bounds);
            self.arcs.clone_from(&tube.arcs);
        }
    }

    /// The input of this step.
    pub fn act(&mut self, world: &World, measured: &[f64]) -> Vec<f64> {
        let (robot, commitment) = (
            &world.safe.robots[self.index],
            self.commitment.as_mut().expect("it was reviewed"),
        );
        let mut input = commitment.input(robot, Some(measured).filter(|_| !self.is_blind));
        // A proved input is within its limits already.
        input
            .iter_mut()
            .filter(|it| !it.is_finite())
            .for_each(|it| *it = 0.0);
        for limit in robot
            .limits
            .iter()
            .filter(|it| it.component >= robot.system.n && it.steps.contains(&0))
        {
            let value = &mut input[limit.component - robot.system.n];
            *value = value.max(limit.bounds[0]).min(limit.bounds[1]);
        }
        self.belief.apply(&world.safe, robot, &input);
        input
    }

    pub fn has_lapped(&self, world: &World) -> bool {
        world.whole.robots[self.index]
            .distance_to_lap
            .is_some_and(|all| self.lapping.is_some_and(|it| it.2 >= all))
    }

    pub fn has_arrived(&self, world: &World) -> bool {
        let robot = &world.whole.robots[self.index];
        let has_end = world.gaits[self.index].is_some() || robot.goal.is_some();
        has_end
            && !self.is_blind
            && !world.has_waypoints(self.index)
            && (robot.distance_to_lap.is_none() || self.has_lapped(world))
            && robot.is_at_goal(&world.safe.robots[self.index].start)
    }
}
