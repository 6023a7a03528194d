//! Robots bind themselves to new plans one at a time, each proved against what the others are bound to by then.
//!
//! So at every moment all commitments hold together, and any robot can keep to its own for ever.

use super::Permit;
use super::commitment::Commitment;
use super::pilot::Pilot;
use super::stopping::{self, Wish};
use super::world::World;
use crate::certificate::{Claim, Flaw};
use crate::parallel;
use crate::plan::{ConstraintKind, Policy};
use crate::problem::{Problem, Robot};
use crate::trajectory::{Approximate, ApproximateTube};
use crate::tube::{NoStop, Tube};
use crate::verdict::label;

/// What a robot tries, in order.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    /// The steps that it wishes for.
    Wish,
    /// The first of them, in the tube that this turned out to have and beside the others' new plans.
    Refit,
    Halt,
}

struct Proposal {
    policy: Policy,
    claim: Claim,
    flaw: Option<Flaw>,
    wished: usize,
}

pub(super) fn take(
    world: &World,
    pilots: &mut [Pilot],
    goes_on: &(impl Fn() -> bool + Sync),
    allows: Permit,
) {
    let problem = &world.safe;
    let rests = |it: &Pilot| {
        it.is_content
            && it.exposure.is_none()
            && it
                .commitment
                .as_ref()
                .is_some_and(|it| it.is_standing(problem.dt) && it.steps_left() > 1)
    };
    let mut wanting: Vec<_> = pilots
        .iter()
        .filter(|it| !it.is_blind && !rests(it))
        .map(|it| it.index)
        .collect();
    // Whoever goes first has the say, so that passes round.
    let first = world.step % wanting.len().max(1);
    wanting.rotate_left(first);
    wanting
        .iter()
        .for_each(|&k| pilots[k].hindrance = Some("there was no time to plan".into()));

    for round in [Round::Wish, Round::Refit, Round::Halt] {
        if wanting.is_empty() {
            break;
        }
        let mut proposals = propose(world, pilots, &wanting, round, goes_on).into_iter();
        wanting.retain(|&index| match proposals.next().flatten() {
            Some(proposal) => !commit(problem, pilots, index, proposal, allows),
            None => false,
        });
    }
}

/// Binds a robot to its proposal, if that is proved among the others and allowed. Otherwise it notes why not.
fn commit(
    problem: &Problem,
    pilots: &mut [Pilot],
    index: usize,
    proposal: Proposal,
    allows: Permit,
) -> bool {
    let Proposal {
        policy,
        claim,
        flaw,
        wished,
    } = proposal;
    let robot = &problem.robots[index];
    let flaw = flaw.or_else(|| {
        let pairs = pilots.iter().zip(&problem.robots);
        let others: Vec<_> = pairs.map(|(it, robot)| it.claim().view(robot)).collect();
        claim.prove_among(problem, robot, &others).err()
    });
    let pilot = &mut pilots[index];
    pilot.learn_from(&claim.tube);
    let is_barred = flaw.is_none() && wished > 0 && !allows(index, &discs(&claim));
    let meets_mover =
        matches!(&flaw, Some(Flaw::Broken(check)) if check.kind == ConstraintKind::Mover);
    pilot.is_held = is_barred || meets_mover;
    pilot.hindrance = match &flaw {
        Some(flaw) => Some(words(problem, robot, flaw, &claim.tube)),
        None => is_barred.then(|| "no new plan had a stop that was allowed".into()),
    };
    if pilot.hindrance.is_none() {
        pilot.commitment = Some(Commitment::new(problem, robot, policy, claim, wished));
        pilot.exposure = None;
    }
    pilot.hindrance.is_none()
}

/// The discs that hold the robot's centre at each step: east, north and radius.
pub(super) fn discs(claim: &Claim) -> Vec<[f64; 3]> {
    let steps = claim.footprint.places.iter().zip(&claim.tube.radii);
    steps.map(|([x, y, _], &radius)| [*x, *y, radius]).collect()
}

/// Each is proved but for what it shares with others; `None` once time is up.
fn propose(
    world: &World,
    pilots: &[Pilot],
    wanting: &[usize],
    round: Round,
    goes_on: &(impl Fn() -> bool + Sync),
) -> Vec<Option<Proposal>> {
    let problem = &world.safe;
    let pairs = || pilots.iter().map(Pilot::claim).zip(&problem.robots);
    let boxed = |(Claim { tube, .. }, robot): (&Claim, &Robot)| {
        ApproximateTube::of(Tube::boxed(robot, tube.bounds.clone(), tube.arcs.clone()))
    };
    let tubes: Vec<_> = pairs().map(boxed).collect();
    let others: Vec<_> = (pairs().zip(&tubes))
        .map(|((claim, robot), tube)| {
            Approximate { tube }.view(robot, &claim.path, &claim.footprint)
        })
        .collect();
    parallel::map(wanting.len(), |k| {
        let (pilot, robot) = (&pilots[wanting[k]], &problem.robots[wanting[k]]);
        let steps = match round {
            _ if pilot.is_content => 0,
            Round::Wish => 1 + problem.steps - world.brakes.steps,
            Round::Refit => 1,
            Round::Halt => 0,
        };
        let earlier = pilot
            .commitment
            .as_ref()
            .map(|it| (&it.proved.path, it.age.max(it.wished)));
        // A mover rules out moving as such, which no row can tell, so it is for the wish to ask less.
        let modest = earlier.filter(|_| pilot.is_held).map(|(braking, t)| {
            let mut path = pilot.hope.path.clone();
            path.stage_mut(0)
                .iter_mut()
                .zip(braking.stage(t.min(braking.steps() - 1)))
                .for_each(|(wished, least)| *wished = wished.midpoint(*least));
            path
        });
        let wish = Some(Wish {
            path: modest.as_ref().unwrap_or(&pilot.hope.path),
            steps,
            earlier,
        });
        goes_on().then(|| {
            let policy = stopping::plan(
                (problem, robot),
                (world.brakes.speed(robot), wish),
                &pilot.likely_tube(problem, robot),
                Some(&others),
            );
            let claim = Claim::of(problem, robot, &policy);
            Proposal {
                flaw: claim.prove_alone(problem, robot).err(),
                policy,
                claim,
                wished: steps,
            }
        })
    })
}

fn words(problem: &Problem, robot: &Robot, flaw: &Flaw, tube: &Tube) -> String {
    match (flaw, tube.no_stop) {
        (Flaw::Unbounded, _) => format!("the tube of {} has no bound", robot.name),
        (Flaw::Broken(check), Some(NoStop::Overpowered)) if check.kind == ConstraintKind::Rest => {
            format!(
                "the noise of {} is more than its brakes can hold",
                robot.name
            )
        }
        (Flaw::Broken(check), _) => format!("no new plan could prove {}", label(problem, check).0),
    }
}
