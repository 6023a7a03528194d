//! Where each robot heads for now. No two get one place: the later waits nearby, and an idle robot makes way.

use std::f64::consts::TAU;

use super::Fleet;
use crate::lab::geometry::apart;
use crate::lab::orders::{Disc, Place, Point};

/// The metres between two rings in the search for a place nearby, and the most rings.
const RING: f64 = 0.2;
const RINGS: u32 = 20;
/// Such a place has so many times the room that the robot needs, so that others can pass.
const ROOMY: f64 = 2.5;

impl Fleet {
    pub(super) fn choose_aims(&mut self, time: f64) {
        let mut taken: Vec<_> = self.members.iter().filter_map(|it| it.parked).collect();
        let turn = |index: usize| {
            let (driven, stop) = (self.members[index].driven()?, self.queue.stop_of(index));
            let here = driven.odometer.pose(time);
            // One that has its place keeps it, unless another is much nearer.
            let rank = stop.map_or(f64::INFINITY, |it| {
                apart([here.x, here.y], it.point()) * if driven.aim == it { 0.5 } else { 1.0 }
            });
            Some((rank, index, [here.x, here.y], stop, driven.aim))
        };
        let mut turns: Vec<_> = (0..self.members.len()).filter_map(turn).collect();
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, index, here, stop, last) in turns {
            let room = self.members[index].room;
            let is_free = |at: Point, room: f64| {
                self.chart.clearance(at) >= room
                    && self.things.iter().all(|it| it.distance(at) >= room)
                    && taken
                        .iter()
                        .all(|it| apart(at, [it.x, it.y]) >= it.radius + room)
            };
            let centre = stop.unwrap_or(last).point();
            let nearby = |room: f64| {
                (1..=RINGS).find_map(|ring| {
                    let spots =
                        (0..6 * ring).map(|k| (TAU * f64::from(k) / f64::from(6 * ring)).sin_cos());
                    let spots = spots.map(|(sin, cos)| {
                        [
                            centre[0] + RING * f64::from(ring) * cos,
                            centre[1] + RING * f64::from(ring) * sin,
                        ]
                    });
                    spots
                        .filter(|&it| is_free(it, room))
                        .min_by(|a, b| apart(*a, here).total_cmp(&apart(*b, here)))
                })
            };
            let was_bound = self.members[index].driven().is_some_and(|it| it.is_bound);
            let aim = match stop {
                Some(stop) if is_free(stop.point(), room) => stop,
                Some(_) => {
                    let best = nearby(ROOMY * room)
                        .or_else(|| nearby(room))
                        .unwrap_or(here);
                    let will_do = is_free(last.point(), room)
                        && apart(last.point(), centre) <= apart(best, centre) + 2.0 * RING;
                    Place::at(if will_do { last.point() } else { best })
                }
                // Its task was taken away.
                None if was_bound && apart(here, centre) > room => Place::at(here),
                // It was put there, and nobody needs the place.
                None if is_free(centre, room)
                    || (apart(here, centre) < room
                        && taken.iter().all(|it| {
                            apart(centre, [it.x, it.y])
                                >= it.radius + self.members[index].entry.radius
                        })) =>
                {
                    last
                }
                _ => Place::at(
                    nearby(ROOMY * room)
                        .or_else(|| nearby(room))
                        .unwrap_or(here),
                ),
            };
            taken.push(Disc {
                x: aim.x,
                y: aim.y,
                radius: room,
            });
            if let Some(driven) = self.members[index].driven_mut() {
                (driven.aim, driven.is_bound) = (aim, stop.is_some());
                driven.is_barred = stop.is_some_and(|stop| {
                    self.things
                        .iter()
                        .any(|it| it.distance(stop.point()) < room)
                });
            }
        }
    }
}
