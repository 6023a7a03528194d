//! One robot's quickest track through its itinerary, on the graph or the road that it moves on.

use std::sync::Arc;

use super::controls::Controls;
use super::drive::Drive;
use super::graph::Graph;
use super::itinerary::Itinerary;
use super::lattice::Lattice;
use super::pose::{Destination, Pose, Track};
use super::primitives::Primitives;
use super::profile::Profile;
use super::road::Road;
use super::roadmap::Roadmap;
use super::sipp::{self, Query};
use super::traffic::{Outlook, Spacing, Traffic};
use super::walk::Walk;
use super::walls::Storey;
use crate::geometry::Place;
use crate::problem::Problem;
use crate::tuning::schedule::MOST_EXPANSIONS;
use crate::tuning::work::EXPANSION;

/// The graphs of so many legs are kept from one search to the next.
const KEPT_GRAPHS: usize = 16;

/// How a robot gives others time, before it sets off.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Deferral {
    /// Where it goes to wait, if not at its start.
    pub aside: Option<Place>,
    pub until: f64,
}

struct Way<'a> {
    graph: Box<dyn Graph + 'a>,
    /// The pose that it leads to, and the height, which a graph in the plane knows nothing of.
    end: Pose,
    height: f64,
}

pub(super) struct Traveller<'a> {
    pub profile: Profile<'a>,
    problem: &'a Problem,
    pub map: &'a Roadmap<'a>,
    /// For each leg of its itinerary. They are made when it first has to find a way, as is the road.
    ways: Vec<Option<Way<'a>>>,
    road: Option<Road>,
    /// Its track with the floor to itself, or else the one that it was given, and what that costs.
    pub lone: (Track, f64),
}

impl<'a> Traveller<'a> {
    /// `None` if no way to its destination is found.
    pub fn new(problem: &'a Problem, profile: Profile<'a>, map: &'a Roadmap<'a>) -> Option<Self> {
        let standing = Track::new(vec![(0.0, profile.start)]);
        let mut traveller = Self::on(standing, problem, profile, map);
        traveller.lone = traveller
            .quickest(&Traffic::empty(), &[], Deferral::default(), f64::INFINITY)
            .0?;
        Some(traveller)
    }

    /// One that has a track already.
    pub fn on(
        track: Track,
        problem: &'a Problem,
        profile: Profile<'a>,
        map: &'a Roadmap<'a>,
    ) -> Self {
        let cost = track.duration();
        Self {
            profile,
            problem,
            map,
            ways: Vec::new(),
            road: None,
            lone: (track, cost),
        }
    }

    /// One that has no way to its goal, and comes back to its start if it has to make way. `None` if it cannot stand there.
    pub fn idle(
        problem: &'a Problem,
        mut profile: Profile<'a>,
        map: &'a Roadmap<'a>,
    ) -> Option<Self> {
        profile.itinerary = Itinerary::at(profile.start.place());
        Self::new(
            problem,
            Some(profile).filter(|it| it.handling.is_none())?,
            map,
        )
    }

    /// Its best track and what that costs, if there is one below the `ceiling`; and the expansions that it
    /// took. It keeps `spacing` from each owner in the traffic.
    pub fn quickest(
        &mut self,
        traffic: &Traffic,
        spacing: &[Spacing],
        deferral: Deferral,
        ceiling: f64,
    ) -> (Option<(Track, f64)>, usize) {
        let mut expansions = 0;
        let found = match self.profile.handling.is_some() {
            true => self
                .drive(traffic, spacing, &mut expansions)
                .filter(|it| it.1 <= ceiling),
            false => self.tour((traffic, spacing), deferral, ceiling, &mut expansions),
        };
        self.problem.meter.add(EXPANSION * expansions as u64);
        (found, expansions)
    }

    /// Along its lane, or else along the way that it would take if it could stop.
    fn drive(
        &mut self,
        traffic: &Traffic,
        spacing: &[Spacing],
        expansions: &mut usize,
    ) -> Option<(Track, f64)> {
        if self.road.is_none() {
            let midline = match &self.profile.robot.midline {
                Some(midline) => midline.clone(),
                None => {
                    let route = self.tour(
                        (&Traffic::empty(), &[]),
                        Deferral::default(),
                        f64::INFINITY,
                        expansions,
                    )?;
                    self.ways.clear();
                    Road::midline_of(&route.0, self.profile.girth).into()
                }
            };
            self.road = Some(Road::new(self.problem, &self.profile, midline)?);
        }
        let (mut track, cost) = Drive::new(
            self.problem,
            &self.profile,
            self.road.as_ref()?,
            (&self.map.walls, traffic, spacing),
        )?
        .best(expansions)?;
        track.climb(
            self.profile.itinerary.destination.height,
            0.0,
            f64::INFINITY,
        );
        Some((track, cost))
    }

    /// From stop to stop; see [`sipp::quickest`].
    fn tour(
        &mut self,
        (traffic, spacing): (&Traffic, &[Spacing]),
        deferral: Deferral,
        ceiling: f64,
        expansions: &mut usize,
    ) -> Option<(Track, f64)> {
        let Profile {
            ref cover,
            ref itinerary,
            ref gait,
            pace,
            start,
            girth,
            lead,
            storey,
            ..
        } = self.profile;
        let mut ways = std::mem::take(&mut self.ways);
        ways.resize_with(KEPT_GRAPHS.min(itinerary.stops.len() + 1), || None);
        let (mut track, mut surcharge) = (Track::new(vec![(0.0, start)]), 0.0);
        let mut time = if deferral.aside.is_some() {
            0.0
        } else {
            deferral.until
        } + gait.righting();
        let stride = 1.7 * girth;
        let mut go = |way: &mut Way, track: &mut Track, leaves: f64| {
            let outlook = Outlook::new(traffic, cover, spacing, 0.25 * stride / pace.forward)
                .under(&itinerary.curfews);
            let meeting = self.lone.1 + 40.0 * stride / pace.forward;
            let query = Query {
                start: track.end(),
                delay: time,
                leaves,
                meeting,
                stride,
                ceiling,
                most_expansions: MOST_EXPANSIONS,
            };
            let (found, work) =
                sipp::quickest(&mut *way.graph, outlook, query, way.end, &self.problem.halt);
            *expansions += work;
            let (mut leg, cost) = found?;
            (surcharge, way.end) = (surcharge + cost - leg.duration(), leg.end());
            if storey != Storey::Space {
                leg.climb(way.height, time, pace.rise);
            }
            // Smoothing would cut the corner of one that turned there at once.
            time = leg.duration().max(leaves)
                + if gait.is_car() {
                    0.0
                } else {
                    0.5 * pace.window
                };
            track.knots.extend(&leg.knots[1..]);
            Some(())
        };
        let mut legs = || {
            if let Some(at) = deferral.aside {
                go(
                    &mut self.way(start, Destination::anyhow(at))?,
                    &mut track,
                    deferral.until,
                )?;
            }
            for k in 0..=itinerary.stops.len() {
                let (stop, mut fresh) = (itinerary.stops.get(k), None);
                let way = ways
                    .get_mut(k)
                    .filter(|_| k > 0 || deferral.aside.is_none())
                    .unwrap_or(&mut fresh);
                if way.is_none() {
                    *way = self.way_to_stop(k, track.end());
                }
                go(
                    way.as_mut()?,
                    &mut track,
                    stop.map_or(f64::INFINITY, |it| it.due.map_or(0.0, |due| due - lead)),
                )?;
            }
            Some(())
        };
        let found = legs();
        self.ways = ways;
        let cost = track.duration() + surcharge;
        found.map(|()| (track, cost))
    }

    /// To stop `k`, or after the last to the destination. A car passes a stop heading for the next, if it can.
    fn way_to_stop(&self, k: usize, from: Pose) -> Option<Way<'a>> {
        let Profile {
            itinerary, gait, ..
        } = &self.profile;
        let to = (itinerary.stops.get(k)).map_or(itinerary.destination, |it| it.destination);
        let heading =
            (itinerary.through(k, from.at)).filter(|_| gait.is_car() && to.heading.is_none());
        let passing = heading.and_then(|_| self.way(from, Destination { heading, ..to }));
        passing.or_else(|| self.way(from, to))
    }

    fn way(&self, from: Pose, to: Destination) -> Option<Way<'a>> {
        let (problem, profile, map) = (self.problem, &self.profile, self.map);
        if !map.layout.reaches(to.place()) || problem.halt.is_overdue() {
            return None;
        }
        let graph: Box<dyn Graph> = match profile.on_roadmap() {
            true => Box::new(Walk::new(map, profile.pace, from, to)?),
            false => {
                let primitives = Primitives::new(
                    &mut Controls::new(problem, profile.robot),
                    &profile.gait,
                    &profile.pace,
                    profile.girth,
                );
                let is_open = problem.parts.is_empty() && map.layout.owner.is_none();
                Box::new(Lattice::new(
                    profile,
                    (from, to),
                    map,
                    Arc::new(primitives),
                    is_open,
                )?)
            }
        };
        let height = if profile.storey == Storey::Space {
            to.height
        } else {
            from.height
        };
        Some(Way {
            graph,
            end: Pose {
                at: to.at,
                height,
                ..from
            },
            height: to.height,
        })
    }
}
