//! What each robot wishes to do: follow its way, dodge, or heed a cost of its own.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::foresight::{self, Hope};
use super::guide::Guide;
use super::pilot::Pilot;
use super::world::World;
use crate::dynamics::Path;
use crate::geometry::distance;
use crate::parallel;
use crate::problem::{Cost, Movers, Problem, Robot};
use crate::scenario::Mover;
use crate::search::{Manoeuvre, Passer, Pose, tracking_cost};
use crate::trajectory::{Approximate, Keyed, Lookout, PenaltyScale, SharedPenalties, Task};
use crate::tuning::mpc::{COURTESY, DODGING_EFFORT};

/// Points of its way that a robot tries to head for.
const SIGHTINGS: usize = 8;

pub(super) fn look_ahead(
    world: &mut World,
    pilots: &mut [Pilot],
    goes_on: &(impl Fn() -> bool + Sync),
) {
    keep_time(world, pilots);
    let (world, problem) = (&*world, &world.ahead);
    pilots
        .iter_mut()
        .for_each(|it| it.hope.shift(&problem.robots[it.index]));
    let mut foresights: Vec<_> = pilots
        .iter_mut()
        .map(|it| (it.index, std::mem::take(&mut it.foresight)))
        .collect();

    let pairs = pilots.iter().zip(&problem.robots);
    let robots: Vec<_> = pairs
        .map(|(Pilot { hope, .. }, robot)| {
            Approximate { tube: &hope.tube }.view(robot, &hope.path, &hope.footprint)
        })
        .collect();
    let scales: Vec<_> = pilots
        .iter()
        .map(|it| PenaltyScale {
            compliance: it.hope.compliance.max(1e-6),
            back_off: 0.0,
        })
        .collect();
    let shared = SharedPenalties {
        multipliers: &Keyed::default(),
        weight: COURTESY,
        scales: &scales,
    };
    let wary = (world.gaits.iter().any(Option::is_none) && !world.safe.movers.reports.is_empty())
        .then(|| among_predictions(world));

    let hopes = parallel::map_mut(&mut foresights, |(index, foresight)| {
        let (pilot, robot) = (&pilots[*index], &problem.robots[*index]);
        let (gait, tube) = (
            world.gaits[*index].as_ref(),
            foresight::room(problem, robot, &pilot.widths),
        );
        let poses = gait.filter(|_| goes_on()).and_then(|_| {
            course(
                world,
                pilots,
                pilot,
                tube.radii[1],
                &mut foresight.manoeuvre,
            )
        });
        if pilot.is_blind
            || pilot.has_lapped(world)
            || (gait.is_some() && poses.is_none())
            || !goes_on()
        {
            let stop = pilot.claim().after(robot, 0, problem.steps);
            return (Hope::new(robot, stop.path, tube, 0.0), true);
        }
        let reference = gait
            .zip(poses)
            .map(|(gait, poses)| gait.reference(problem, robot, &poses));
        let is_dodging = foresight.manoeuvre.is_some();
        let cost = reference
            .as_ref()
            .map(|it| following_cost(robot, it, is_dodging));
        let scene = wary.as_ref().filter(|_| gait.is_none()).unwrap_or(problem);
        let alone = Task::alone(scene, *index, &[], &tube);
        let task = Task {
            cost: cost.as_ref().unwrap_or(alone.cost),
            robots: &robots,
            shared: Some(shared),
            lookout: Some(lookout(world, robot)),
            ..alone
        };
        let optimizer = foresight.improve(task, world.step, reference.as_ref());
        let (path, compliance) = (
            optimizer.path().clone(),
            optimizer.position_compliance(robot),
        );
        (Hope::new(robot, path, tube, compliance), false)
    });
    for ((pilot, (_, foresight)), (hope, is_content)) in
        pilots.iter_mut().zip(foresights).zip(hopes)
    {
        (pilot.foresight, pilot.hope, pilot.is_content) = (foresight, hope, is_content);
    }
}

fn following_cost(robot: &Robot, reference: &Path, is_dodging: bool) -> Cost {
    let (system, mut cost) = (&robot.system, tracking_cost(robot, reference));
    if is_dodging {
        let inputs = (cost.terms.iter_mut()).filter(|it| it.index % system.width() >= system.n);
        inputs.for_each(|it| it.weight *= DODGING_EFFORT);
    }
    cost
}

fn lookout(world: &World, robot: &Robot) -> Lookout {
    let two_steps = 2.0 * world.ahead.dt * world.brakes.speed(robot);
    Lookout {
        trust_radius: match robot.system.has_body() {
            true => (3.0 * robot.radius).max(two_steps).max(1e-2),
            false => f64::INFINITY,
        },
        keep_right: 0.5,
        is_inward: false,
    }
}

/// The look-ahead with each mover where it is expected, as wide as it can be by the time that a robot has stopped.
fn among_predictions(world: &World) -> Problem {
    let (dt, stopping) = (
        world.ahead.dt,
        0.5 * world.brakes.steps as f64 * world.ahead.dt,
    );
    let predicted = |it: &Mover| Mover {
        position_error: it.tightest(stopping).radius(stopping),
        velocity_error: Some(0.0),
        max_accel: None,
        max_speed: None,
        ..it.clone()
    };
    let movers = Movers::new(
        world.expected.iter().map(predicted).collect(),
        dt,
        world.ahead.steps,
    );
    Problem {
        movers: Arc::new(movers),
        ..world.ahead.clone()
    }
}

/// Moves each robot's clock on to where it is, and forecasts it.
fn keep_time(world: &mut World, pilots: &mut [Pilot]) {
    let (steps, clocks): (_, Vec<_>) = (
        world.ahead.steps,
        pilots.iter().map(|it| it.guide.reading(0)).collect(),
    );
    let mut gated = vec![false; pilots.len()];
    for pilot in pilots.iter_mut().filter(|it| it.guide.has_way()) {
        let (index, robot) = (pilot.index, &world.ahead.robots[pilot.index]);
        let (Some(gait), Some(dodger), guide) =
            (&world.gaits[index], &pilot.dodger, &mut pilot.guide)
        else {
            continue;
        };
        let limit = guide.limit(guide.clock, guide.due().min(guide.clock + steps), |other| {
            clocks[other]
        });
        gated[index] = limit == guide.clock && limit < guide.due() && !guide.is_done();
        let next = world.untimed_waypoints(index).next();
        let (radius, within) = (
            robot.radius.max(robot.place_tolerance()),
            next.and_then(|it| it.within)
                .unwrap_or(robot.place_tolerance()),
        );
        if guide.keep_up(
            gait.pose(robot, &robot.start),
            limit,
            [radius, radius * f64::from(!dodger.glides()), within],
        ) {
            world.pass_waypoint(index);
        }
    }
    // One that waits at a gate is stuck only if all are.
    let anyone_gets_on = pilots
        .iter()
        .zip(&clocks)
        .any(|(it, &clock)| it.guide.reading(0) > clock);
    // Another counts as past a place once its stop is.
    let lag = world.brakes.steps / 2;
    let forecast = |guide: &Guide| {
        let next = |clock: &mut usize, t: usize| {
            *clock = guide.limit(*clock, *clock + usize::from(t > 0), |other| {
                pilots[other].guide.reading(t.saturating_sub(lag))
            });
            Some(*clock)
        };
        (0..=steps)
            .filter(|_| guide.has_way())
            .scan(guide.clock, next)
            .collect()
    };
    let forecasts: Vec<Vec<_>> = pilots.iter().map(|it| forecast(&it.guide)).collect();
    for (pilot, forecast) in pilots.iter_mut().zip(forecasts) {
        let has_arrived = pilot.has_arrived(world) && pilot.guide.is_done();
        pilot.guide.forecast = forecast;
        pilot
            .guide
            .wait(!(gated[pilot.index] && anyone_gets_on), has_arrived);
    }
}

/// The poses that a scheduled robot is to pass, one for each step; `None` to stand where it is.
fn course(
    world: &World,
    pilots: &[Pilot],
    pilot: &Pilot,
    room: f64,
    manoeuvre: &mut Option<Manoeuvre>,
) -> Option<Vec<Pose>> {
    let (problem, robot, guide) = (&world.ahead, &world.ahead.robots[pilot.index], &pilot.guide);
    let (gait, dodger, movers) = (
        world.gaits[pilot.index].as_ref()?,
        pilot.dodger.as_ref()?,
        &world.expected,
    );
    let (here, last) = (gait.pose(robot, &robot.start), manoeuvre.take());
    let mut poses: Vec<_> = guide
        .forecast
        .iter()
        .map(|&step| guide.poses[step])
        .collect();
    let is_still = |it: &Hope| {
        distance(it.footprint.places[0], it.footprint.places[problem.steps])
            < 0.05 * robot.place_tolerance()
    };
    let stays = poses.is_empty()
        || (guide.is_done()
            && pilot.has_arrived(world)
            && (pilot.is_content || is_still(&pilot.hope)));
    if stays {
        poses = vec![here; problem.steps + 1];
    }
    // Dodging is done in the plane, and so knows no way through a window.
    let knows_its_way = !(robot.system.flies() && problem.has_solids());
    // Among movers a schedule's times mean little, and its pace is too slow for the gaps between them.
    let hurries = !movers.is_empty()
        && dodger.is_nimble()
        && knows_its_way
        && guide.is_unhindered()
        && !world.has_waypoints(pilot.index)
        && !world.is_timed;
    let has_far_to_go =
        !stays && distance(here.place(), poses[problem.steps].place()) > robot.radius;
    if !(has_far_to_go && (guide.is_astray || hurries)) && !dodger.is_threatened(&poses, movers) {
        let turns = TAU * libm::round((here.heading - poses[0].heading) / TAU);
        poses.iter_mut().for_each(|it| it.heading += turns);
        return (!stays).then_some(poses);
    }

    let sees = |it: &Pose| dodger.sees(problem, robot, [here.place(), it.place()]);
    let target = match guide.has_way() {
        true => farthest_in_sight(guide, 2.0 * dodger.range(), sees, |other| {
            pilots[other].guide.reading(problem.steps / 2)
        }),
        false => here,
    };
    let others = pilots
        .iter()
        .zip(&problem.robots)
        .filter(|it| it.0.index != pilot.index && it.1.system.has_body());
    let passers: Vec<_> = others
        .map(|(it, other)| Passer {
            places: &it.hope.footprint.places,
            radius: other.radius,
            weight_of_height: problem.weight_of_height(robot, other),
        })
        .collect();
    let (poses, chosen) = dodger.dodge(
        (problem, robot, gait),
        (target, last),
        (movers, &passers),
        room,
    );
    *manoeuvre = Some(chosen);
    Some(poses)
}

/// The pose of its way to head for: within a `range`, and before any gate that the others' `clock`s keep shut.
fn farthest_in_sight(
    guide: &Guide,
    range: f64,
    sees: impl Fn(&Pose) -> bool,
    clock: impl Fn(usize) -> usize,
) -> Pose {
    let (now, rest) = (guide.clock, &guide.poses[guide.clock..]);
    let near = (rest.iter()).take_while(|it| distance(it.place(), rest[0].place()) < range);
    let farthest = guide.limit(now, guide.due().min(now + near.count()), clock);
    let sightings = (1..=SIGHTINGS).map(|k| rest[(farthest - now) * k / SIGHTINGS]);
    sightings.rev().find(sees).unwrap_or(rest[0])
}
