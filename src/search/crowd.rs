//! Tracks that keep out of one another's way. The robots first plan in turn. Then small groups plan
//! again, until none meet, and after that to arrive sooner: MAPF-LNS2 (Li et al., 2022).

use super::cover::placed;
use super::dice::Dice;
use super::moving;
use super::pose::{Pose, Track};
use super::traffic::{Leg, Spacing, Traffic};
use super::traveller::{Deferral, Traveller};
use crate::geometry::{Place, between, distance, raised};
use crate::problem::{Problem, Robot};
use crate::tuning::schedule::{
    BACKING_OUT, GROUP, REFINEMENTS, REFINING_WORK, REPAIRING_WORK, REPAIRS, SLIGHT_DELAY,
    TRACK_WORK,
};

pub(super) struct Crowd<'a, 'b> {
    travellers: &'b mut [Traveller<'a>],
    /// Each traveller's, with its cost. A traveller's index is its name in the traffic.
    tracks: Vec<(Track, f64)>,
    traffic: Traffic,
    /// The room that each keeps from each owner: the travellers, the moving obstacles, and then
    /// whatever holds each traveller off its goal.
    spacings: Vec<Vec<Spacing>>,
    dice: Dice,
    /// Expansions so far.
    work: usize,
    problem: &'b Problem,
}

impl<'a, 'b> Crowd<'a, 'b> {
    pub fn new(problem: &'b Problem, travellers: &'b mut [Traveller<'a>], seed: u64) -> Self {
        let lead = travellers.first().map_or(0.0, |it| it.profile.lead);
        let obstacles = moving::legs(problem, travellers.len(), lead);
        let radii = travellers
            .iter()
            .flat_map(|it| &it.profile.cover.discs)
            .map(|disc| disc.radius);
        let comfort = travellers
            .iter()
            .map(|it| it.profile.comfort())
            .fold(0.0, f64::max);
        let reach = radii.fold(0.0, f64::max) + 2.0 * comfort;
        let widest = obstacles.iter().map(|leg| leg.radius).fold(reach, f64::max);
        let mut traffic = Traffic::new(2 * travellers.len() + 1, reach, widest);
        traffic.insert(&obstacles);
        let spacings = |me: &Traveller| {
            let others = travellers.iter().map(|other| spacing(problem, me, other));
            let holds = travellers.iter().map(|other| {
                if std::ptr::eq(me, other) {
                    Spacing::level(0.0)
                } else {
                    Spacing::NONE
                }
            });
            let robot = me.profile.robot;
            let from_obstacles = Spacing {
                room: 2.0 * me.profile.comfort(),
                weight_of_height: f32::from(problem.has_solids()),
                column: if robot.system.flies() {
                    0.0
                } else {
                    robot.height as f32
                },
            };
            others.chain([from_obstacles]).chain(holds).collect()
        };
        Self {
            tracks: travellers.iter().map(|it| it.lone.clone()).collect(),
            spacings: travellers.iter().map(spacings).collect(),
            travellers,
            traffic,
            dice: Dice::new(seed),
            work: 0,
            problem,
        }
    }

    /// The tracks; some may still meet. Robots that `hurry` arrive as their tracks do.
    pub fn schedule(mut self, shuffled: bool, hurry: bool) -> Vec<Track> {
        // Those with far to go come first, so that nobody parks in their way.
        let mut order = self.everyone();
        order.sort_by(|&a, &b| self.tracks[b].1.total_cmp(&self.tracks[a].1));
        if shuffled {
            self.dice.shuffle(&mut order);
        }
        self.replan(&order, Deferral::default(), f64::INFINITY);

        self.repair(self.everyone());
        self.refine();
        if hurry && self.hold_early_cars() {
            self.repair(self.everyone());
        }
        self.tracks.into_iter().map(|(track, _)| track).collect()
    }

    /// The tracks, where those that are `given` change only if another cannot get past them.
    pub fn fit_in(mut self, given: &[Option<Track>]) -> Vec<Track> {
        let mut others = Vec::new();
        for (robot, track) in given.iter().enumerate() {
            match track {
                Some(track) => {
                    self.tracks[robot] = (track.clone(), track.duration());
                    self.publish(robot);
                }
                None => others.push(robot),
            }
        }
        self.replan(&others, Deferral::default(), f64::INFINITY);
        // Those that were given keep clear of each other, but an obstacle may be new.
        let moving = self.problem.has_traffic();
        self.repair(if moving { self.everyone() } else { others });
        self.tracks.into_iter().map(|(track, _)| track).collect()
    }

    fn everyone(&self) -> Vec<usize> {
        (0..self.tracks.len()).collect()
    }

    /// Plans groups again until none of the `suspects` meets another, or that stops helping.
    fn repair(&mut self, mut suspects: Vec<usize>) {
        let (mut failures, budget) = (0, self.work + REPAIRING_WORK);
        while !suspects.is_empty() && !self.problem.halt.is_overdue() {
            let pick = self.dice.below(suspects.len());
            let (robot, met) = (
                suspects[pick],
                self.meetings(suspects[pick], &self.tracks[suspects[pick]].0),
            );
            if met.is_empty() {
                suspects.swap_remove(pick);
                continue;
            }
            if failures >= REPAIRS || self.work > budget {
                return;
            }
            let least = if met.iter().any(|&other| other < self.tracks.len()) {
                2
            } else {
                1
            };
            let mut group = self.group(robot, met, least);
            self.dice.shuffle(&mut group);
            let deferral = self.deferral(&group, failures);
            let before = self.trouble(&group);
            self.try_group(&group, deferral, f64::INFINITY);
            failures = if self.trouble(&group) < before {
                0
            } else {
                failures + 1
            };
            group.retain(|it| !suspects.contains(it));
            suspects.extend(group);
        }
    }

    /// How the first of a group gives way, after so many `failures` in a row.
    fn deferral(&mut self, group: &[usize], failures: usize) -> Deferral {
        // Where one must hide for another to pass, the other has to give it time.
        let costs = group.iter().map(|&it| self.travellers[it].lone.1);
        let longest = costs.fold(0.0, f64::max);
        let delay = if failures > 0 && self.dice.below(2) == 0 {
            self.dice.share() * longest
        } else {
            0.0
        };
        // In a dead end, it must also get out of the way first.
        let aside = (failures >= BACKING_OUT && delay > 0.0)
            .then(|| self.refuge(group[0]))
            .flatten();
        Deferral {
            aside,
            until: if aside.is_some() { 4.0 * delay } else { delay },
        }
    }

    /// A place not far from a robot's start that has room for another to pass, if a few draws find one.
    fn refuge(&mut self, robot: usize) -> Option<Place> {
        let Traveller {
            profile, map, lone, ..
        } = &self.travellers[robot];
        let reach = lone.1 * profile.pace.forward + 10.0 * profile.robot.radius;
        let mut draws = (0..GROUP * GROUP).map(|_| {
            raised(
                profile
                    .start
                    .at
                    .map(|it| it + reach * (2.0 * self.dice.share() - 1.0)),
                profile.start.height,
            )
        });
        let is_roomy = |&at: &Place| {
            map.layout.reaches(at)
                && map.walls.gap(at) >= map.walls.reach.min(2.0 * profile.robot.radius)
        };
        draws.find(is_roomy)
    }

    /// Keeps each car off its goal for as long as it would stand there too long. True if there is one.
    fn hold_early_cars(&mut self) -> bool {
        let makespan = self
            .tracks
            .iter()
            .map(|(track, _)| track.duration())
            .fold(0.0, f64::max);
        let mut held = Vec::new();
        for (robot, (Traveller { profile, .. }, (track, _))) in
            self.travellers.iter().zip(&self.tracks).enumerate()
        {
            let stay = profile.longest_stay * self.problem.dt;
            if track.duration() > 0.0 && track.duration() < makespan - stay {
                let legs = Leg::along(
                    self.tracks.len() + 1 + robot,
                    &Track::new(vec![(0.0, track.end())]),
                    &profile.cover,
                );
                held.extend(legs.into_iter().map(|leg| Leg {
                    times: [0.0, makespan - stay],
                    ..leg
                }));
            }
        }
        self.traffic.insert(&held);
        !held.is_empty()
    }

    /// Plans groups round the most delayed robots again, so that they arrive sooner.
    fn refine(&mut self) {
        let budget = self.work + REFINING_WORK;
        for _ in 0..REFINEMENTS * self.tracks.len() {
            let delay = |(it, track): (&Traveller, &(Track, f64))| {
                (track.1 - (1.0 + SLIGHT_DELAY) * it.lone.1).max(0.0)
            };
            let delays: Vec<f64> = self
                .travellers
                .iter()
                .zip(&self.tracks)
                .map(delay)
                .collect();
            let Some(robot) = self
                .dice
                .weighted(&delays)
                .filter(|_| self.work < budget && !self.problem.halt.is_overdue())
            else {
                break;
            };
            let mut group = self.group(robot, Vec::new(), 1);
            self.dice.shuffle(&mut group[1..]);
            self.try_group(&group, Deferral::default(), self.cost(&group));
        }
    }

    /// A robot, some that it `met`, and some that cross the way it would take alone.
    fn group(&mut self, robot: usize, mut met: Vec<usize>, least: usize) -> Vec<usize> {
        let mut crossing = self.meetings(robot, &self.travellers[robot].lone.0);
        for &other in met.iter().filter(|&&other| other < self.tracks.len()) {
            crossing.extend(self.meetings(other, &self.travellers[other].lone.0));
        }
        self.dice.shuffle(&mut met);
        self.dice.shuffle(&mut crossing);
        let (size, mut group) = (least + self.dice.below(GROUP + 1 - least), vec![robot]);
        for other in met.into_iter().chain(crossing) {
            if group.len() < size && other < self.tracks.len() && !group.contains(&other) {
                group.push(other);
            }
        }
        group
    }

    fn cost(&self, group: &[usize]) -> f64 {
        group.iter().map(|&robot| self.tracks[robot].1).sum()
    }

    /// Twice the number of pairs that meet and have a robot in the group.
    fn trouble(&self, group: &[usize]) -> usize {
        let met = group
            .iter()
            .flat_map(|&robot| self.meetings(robot, &self.tracks[robot].0));
        met.map(|other| if group.contains(&other) { 1 } else { 2 })
            .sum()
    }

    /// Plans a group again, and keeps that unless more robots meet or it costs above `ceiling`.
    fn try_group(&mut self, group: &[usize], deferral: Deferral, ceiling: f64) {
        let (trouble, kept) = (
            self.trouble(group),
            group
                .iter()
                .map(|&robot| self.tracks[robot].clone())
                .collect::<Vec<_>>(),
        );
        if !self.replan(group, deferral, ceiling) || self.trouble(group) > trouble {
            for (&robot, track) in group.iter().zip(kept) {
                self.tracks[robot] = track;
                self.publish(robot);
            }
        }
    }

    /// Plans the robots in this order, the first with a `deferral`. False if they cannot keep their
    /// costs under `ceiling`; they are then left half done.
    fn replan(&mut self, order: &[usize], mut deferral: Deferral, ceiling: f64) -> bool {
        for &robot in order {
            // It needs a moment to get out of the way of those before it.
            let profile = &self.travellers[robot].profile;
            let moment = 4.0 * profile.robot.radius / profile.pace.forward + profile.pace.window;
            let is_moving = profile.handling.as_ref().is_some_and(|it| it.start > 0.0);
            let pose = if is_moving {
                self.travellers[robot].lone.0.at(moment)
            } else {
                profile.start
            };
            let first = Track {
                knots: vec![(0.0, profile.start), (moment, pose)],
                done: Some(moment),
            };
            self.traffic.remove(robot);
            self.traffic
                .insert(&Leg::along(robot, &first, &profile.cover));
        }
        let mut spare = ceiling
            - order
                .iter()
                .map(|&robot| self.travellers[robot].lone.1)
                .sum::<f64>();
        for &robot in order {
            if self.problem.halt.is_overdue() {
                return false;
            }
            let traveller = &mut self.travellers[robot];
            let (found, work) = traveller.quickest(
                &self.traffic,
                &self.spacings[robot],
                std::mem::take(&mut deferral),
                traveller.lone.1 + spare,
            );
            self.work += work + TRACK_WORK * traveller.lone.0.knots.len();
            match found {
                Some(track) => self.tracks[robot] = track,
                None if ceiling.is_finite() => return false,
                None => {}
            }
            spare -= self.tracks[robot].1 - traveller.lone.1;
            self.publish(robot);
        }
        true
    }

    fn publish(&mut self, robot: usize) {
        self.traffic.remove(robot);
        self.traffic.insert(&Leg::along(
            robot,
            &self.tracks[robot].0,
            &self.travellers[robot].profile.cover,
        ));
    }

    /// The owners that a robot's body would overlap on a track.
    fn meetings(&self, robot: usize, track: &Track) -> Vec<usize> {
        let profile = &self.travellers[robot].profile;
        // The game mends a graze.
        let spacing: Vec<_> = self.spacings[robot]
            .iter()
            .map(|it| Spacing {
                room: it.room.min(0.0) - 0.2 * profile.girth,
                ..*it
            })
            .collect();
        let mut met = Vec::new();
        for Leg {
            times,
            ends,
            radius,
            heights,
            ..
        } in Leg::along(robot, track, &profile.cover)
        {
            let ends = [0, 1].map(|k| raised(ends[k], heights[k].into()));
            let parts = (distance(ends[0], ends[1]) / profile.girth).ceil();
            for k in 0..parts.max(1.0) as usize {
                let share = k as f64 / parts.max(1.0);
                let [from, until] = if parts == 0.0 {
                    times
                } else {
                    [times[0] + share * (times[1] - times[0]); 2]
                };
                let [x, y, height] = between(ends[0], ends[1], share);
                let visitors = self.traffic.visitors(([x, y], radius), height, &spacing);
                met.extend(
                    visitors
                        .filter(|(_, visit)| visit[0] <= until && from <= visit[1])
                        .map(|(other, _)| other),
                );
            }
        }
        met.sort_unstable();
        met.dedup();
        met
    }
}

/// The room between the discs of two travellers in these poses.
pub(super) fn gap(problem: &Problem, [a, b]: [&Traveller; 2], poses: [Pose; 2]) -> f64 {
    let rise = touching(problem, [a, b].map(|it| it.profile.robot))
        .rise(poses[0].height - poses[1].height, 0.0);
    let to_other = |(centre, radius)| {
        placed(&b.profile.cover.discs, poses[1]).map(move |(at, other): (_, f64)| {
            distance(raised(centre, rise), raised(at, 0.0)) - other - radius
        })
    };
    placed(&a.profile.cover.discs, poses[0])
        .flat_map(to_other)
        .fold(f64::MAX, f64::min)
}

/// The spacing at which two robots touch.
fn touching(problem: &Problem, [a, b]: [&Robot; 2]) -> Spacing {
    Spacing {
        room: 0.0,
        weight_of_height: problem.weight_of_height(a, b) as f32,
        column: Some(a.height.min(b.height))
            .filter(|it| it.is_finite())
            .unwrap_or(0.0) as f32,
    }
}

/// What both like, or less if that is all they have at their starts or ends.
fn spacing(problem: &Problem, me: &Traveller, other: &Traveller) -> Spacing {
    if std::ptr::eq(me, other) {
        return Spacing::NONE;
    }
    let [starts, ends] = [
        [me.profile.start, other.profile.start],
        [me.lone.0.end(), other.lone.0.end()],
    ]
    .map(|poses| gap(problem, [me, other], poses));
    let ends = if me.lone.0.done.or(other.lone.0.done).is_some() {
        starts
    } else {
        ends
    };
    let rounding = me.profile.girth * if me.profile.on_roadmap() { 0.02 } else { 0.25 };
    Spacing {
        room: (me.profile.comfort() + other.profile.comfort()).min(starts.min(ends) - rounding),
        ..touching(problem, [me, other].map(|it| it.profile.robot))
    }
}
