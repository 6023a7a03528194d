//! Renewing the schedule beside the loop.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use web_time::Instant;

use super::guide::{self, DONE, Gate};
use super::pilot::Pilot;
use super::world::{News, World};
use crate::geometry::{distance, ground, length};
use crate::problem::Problem;
use crate::scenario::{Cost, Mover, Obstacle, STANDING};
use crate::search::{self, Pose, Way};
use crate::tuning::openings::MOST_SCHEDULES;
use crate::{Error, Mode, Scenario};

/// Where the schedules after the first are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scheduling {
    /// On another thread, so that no step waits for one. In WebAssembly this is `Inline`.
    #[default]
    Background,
    /// Within the step that wants one. That step is slow, but a run is the same every time.
    Inline,
    /// Wherever the caller likes; see [`Mpc::query`](super::Mpc::query).
    ByHand,
}

/// A search for a schedule. It can be sent to another thread, or as JSON to a worker.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Query {
    /// Its step.
    ticket: usize,
    /// Of the robots that follow schedules.
    scenario: Scenario,
    attempt: usize,
    kept: Vec<Option<Vec<Pose>>>,
    /// It lends its compiled models.
    #[serde(skip)]
    compiled: Option<Problem>,
}

/// The answer to a [`Query`]. The proof does not rest on it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Schedule {
    ticket: usize,
    ways: Vec<Option<Way>>,
    gates: Vec<Vec<Gate>>,
}

impl Query {
    /// Searches. One that was spoilt on its way here gets a schedule that has nobody on it.
    pub fn answer(self) -> Schedule {
        self.search().unwrap_or(Schedule {
            ticket: self.ticket,
            ways: Vec::new(),
            gates: Vec::new(),
        })
    }

    fn search(&self) -> Result<Schedule, Error> {
        let problem = match &self.compiled {
            Some(compiled) => compiled.next(&self.scenario)?,
            None => Problem::new(&self.scenario.resolved_under_way()?, Mode::Certified)?,
        };
        let ways = search::ways(&problem, self.attempt, &self.kept);
        let radii: Vec<_> = problem.robots.iter().map(|it| it.radius).collect();
        Ok(Schedule {
            ticket: self.ticket,
            gates: guide::gates(&ways, &radii, |a, b| {
                problem.weight_of_height(&problem.robots[a], &problem.robots[b])
            }),
            ways,
        })
    }
}

pub(super) struct Scheduler {
    scheduling: Scheduling,
    /// The step of the query that is being answered, and the robots in it.
    open: Option<(usize, Vec<usize>)>,
    unsent: Option<Query>,
    delivered: Option<Schedule>,
    underway: Option<Mutex<Receiver<Schedule>>>,
    last_step: Instant,
}

impl Scheduler {
    pub fn new(scheduling: Scheduling, world: &World, pilots: &mut [Pilot]) -> Self {
        let mut scheduler = Self {
            scheduling: Scheduling::Inline,
            open: None,
            unsent: None,
            delivered: None,
            underway: None,
            last_step: Instant::now(),
        };
        pilots.iter_mut().for_each(|it| it.guide.outdate());
        scheduler.tend(world, pilots, &News::default());
        Self {
            scheduling,
            ..scheduler
        }
    }

    pub fn take_query(&mut self) -> Option<Query> {
        self.unsent.take()
    }

    pub fn deliver(&mut self, schedule: Schedule) {
        self.delivered = Some(schedule);
    }

    /// Asks for a schedule if a robot wants one, and takes up one that has come.
    pub fn tend(&mut self, world: &World, pilots: &mut [Pilot], news: &News) {
        if news.team {
            (self.open, self.unsent, self.underway) = (None, None, None);
        }
        for pilot in pilots.iter_mut().filter(|_| news.team || news.obstacles) {
            if (news.team && !pilot.guide.has_way()) || is_blocked(world, pilot) {
                pilot.guide.outdate();
            }
        }
        let is_wanted =
            |it: &Pilot| it.dodger.is_some() && (news.team || it.guide.wants_way(world.ahead.dt));
        if self.open.is_none() && pilots.iter().any(is_wanted) {
            self.ask(world, pilots);
        }
        self.receive(world, pilots);
    }

    fn ask(&mut self, world: &World, pilots: &mut [Pilot]) {
        let scheduled = pilots.iter().filter(|it| it.dodger.is_some());
        let members: Vec<_> = scheduled.map(|it| it.index).collect();
        let query = query(world, pilots, &members);
        self.open = Some((query.ticket, members));
        match self.scheduling {
            Scheduling::ByHand => self.unsent = Some(query),
            Scheduling::Background if cfg!(not(target_arch = "wasm32")) => {
                self.underway = Some(in_background(query).into())
            }
            _ => self.delivered = Some(query.answer()),
        }
    }

    fn receive(&mut self, world: &World, pilots: &mut [Pilot]) {
        // A simulation that runs ahead of the clock would have its robots wait for many steps.
        let is_simulated = self.last_step.elapsed().as_secs_f64() < 0.5 * world.ahead.dt;
        let patience = Duration::from_secs_f64(if is_simulated {
            0.25 * world.ahead.dt
        } else {
            0.0
        });
        let arrived = self
            .underway
            .as_mut()
            .and_then(|it| it.get_mut().ok()?.recv_timeout(patience).ok());
        if let Some(schedule) = arrived.or(self.delivered.take())
            && let Some((ticket, members)) = self.open.take_if(|it| it.0 == schedule.ticket)
        {
            self.underway = None;
            take_up(world, pilots, schedule, (&members, world.step - ticket));
        }
        self.last_step = Instant::now();
    }
}

/// Whether an obstacle stands on the rest of a robot's way.
fn is_blocked(world: &World, pilot: &Pilot) -> bool {
    let (problem, guide) = (&world.ahead, &pilot.guide);
    let robot = &problem.robots[pilot.index];
    pilot.dodger.as_ref().is_some_and(|dodger| {
        let mut legs = guide.poses.windows(2).skip(guide.clock);
        legs.any(|leg| !dodger.sees(problem, robot, [leg[0].place(), leg[1].place()]))
    })
}

/// On a thread of its own, and off the pool that the steps run on.
fn in_background(query: Query) -> Receiver<Schedule> {
    let (sender, receiver) = channel();
    // The loop may have ended, or moved on to another team.
    crate::parallel::aside(move || drop(sender.send(query.answer())));
    receiver
}

fn take_up(
    world: &World,
    pilots: &mut [Pilot],
    schedule: Schedule,
    (members, elapsed): (&[usize], usize),
) {
    for ((way, mut gates), &index) in schedule.ways.into_iter().zip(schedule.gates).zip(members) {
        let (robot, Some(way), Some(gait)) = (
            &world.ahead.robots[index],
            way.filter(|it| !it.poses.is_empty()),
            &world.gaits[index],
        ) else {
            continue;
        };
        gates.retain_mut(|gate| {
            members
                .get(gate.other)
                .map(|&other| gate.other = other)
                .is_some()
                && gate.step > 0
        });
        let waypoints = world.untimed_waypoints(index).count();
        let latest = if pilots[index].guide.has_way() {
            elapsed
        } else {
            0
        };
        let way = Way {
            waypoints: way
                .waypoints
                .iter()
                .map(|&it| it.min(way.poses.len() - 1))
                .collect(),
            ..way
        };
        pilots[index].guide.follow(
            (way, gates),
            gait.pose(robot, &robot.start),
            latest,
            waypoints,
        );
    }
}

/// Robots that get on keep the rest of their ways, unless another has been stuck for some tries.
fn query(world: &World, pilots: &mut [Pilot], members: &[usize]) -> Query {
    let dt = world.ahead.dt;
    let mut attempt = 0;
    for &index in members {
        let guide = &mut pilots[index].guide;
        if guide.wants_way(dt) {
            guide.ask();
            attempt = attempt.max(guide.tries.saturating_sub(1));
        }
    }
    let mut kept = rehearse(pilots);
    let mut scenario = world.scene_at(world.step);
    let agent = |&index: &usize| {
        let (robot, pilot, mut agent) = (
            &world.ahead.robots[index],
            &pilots[index],
            scenario.agents[index].clone(),
        );
        let gait = world.gaits[index].as_ref().expect("it is a member");
        kept[index].take_if(|_| attempt % MOST_SCHEDULES > 1);
        let stop = pilot
            .commitment
            .as_ref()
            .map(|it| it.claim.path.last_stage());
        let start = match (&kept[index], stop) {
            (Some(poses), _) => gait.standing_at(robot, poses[0]),
            (None, Some(stop)) => gait.standing_at(robot, gait.pose(robot, &stop)),
            (None, None) => robot.start.clone(),
        };
        agent.start = Some(
            robot.system.names[..robot.system.n]
                .iter()
                .cloned()
                .zip(start)
                .collect(),
        );
        agent.cost = Some(Cost {
            time: Some(1.0),
            ..Cost::default()
        });
        agent.goal_time = None;
        agent
    };
    scenario.agents = members.iter().map(agent).collect();
    scenario.follow.clear();
    scenario.pair_constraints.clear();
    scenario.interactions.clear();
    scenario.assign_goals = false;
    if pilots.iter().any(|it| it.guide.tries % 2 == 1) {
        scenario.obstacles.extend(bystanders(world, members));
    }
    Query {
        ticket: world.step,
        scenario,
        attempt: attempt % MOST_SCHEDULES,
        kept: members.iter().map(|&index| kept[index].take()).collect(),
        compiled: Some(world.whole.clone()),
    }
}

/// Movers that stand, as obstacles, since they may do so for long. Those at a member's place or goal are left out.
fn bystanders(world: &World, members: &[usize]) -> Vec<Obstacle> {
    let is_clear = |mover: &&Mover| {
        members.iter().all(|&k| {
            let robot = &world.whole.robots[k];
            let here = robot.system.place(&world.ahead.robots[k].start);
            let goal = (robot.goal.as_ref()).map_or(here, |it| robot.place_of(it, here));
            let room = 2.0 * mover.radius + 2.0 * robot.radius;
            [here, goal]
                .iter()
                .all(|&it| distance(ground(it), mover.position) > room)
        })
    };
    (world.safe.movers.reports.iter())
        .filter(|it| length(it.velocity) < 4.0 * STANDING)
        .filter(is_clear)
        .map(|it| Obstacle::circle(it.position, 2.0 * it.radius))
        .collect()
}

/// The rest of each robot's way as it would go, if all went at full pace through their gates. `None` for
/// one that has no way, or would wait for ever.
fn rehearse(pilots: &[Pilot]) -> Vec<Option<Vec<Pose>>> {
    let mut clocks: Vec<_> = pilots.iter().map(|it| it.guide.clock).collect();
    let mut ways: Vec<_> = pilots
        .iter()
        .map(|it| {
            it.guide
                .has_way()
                .then(|| vec![it.guide.poses[it.guide.clock]])
        })
        .collect();
    let is_done = |clocks: &[usize], k: usize| {
        !pilots[k].guide.has_way() || clocks[k] + 1 >= pilots[k].guide.poses.len()
    };
    loop {
        let before = clocks.clone();
        for (k, way) in ways
            .iter_mut()
            .enumerate()
            .filter(|it| !is_done(&before, it.0))
        {
            let guide = &pilots[k].guide;
            clocks[k] = guide.limit(before[k], before[k] + 1, |other| {
                if is_done(&before, other) {
                    DONE
                } else {
                    before[other]
                }
            });
            way.iter_mut()
                .for_each(|it| it.push(guide.poses[clocks[k]]));
        }
        if clocks == before {
            return ways
                .into_iter()
                .enumerate()
                .map(|(k, way)| way.filter(|_| is_done(&clocks, k)))
                .collect();
        }
    }
}
