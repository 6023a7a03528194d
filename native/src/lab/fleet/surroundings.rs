//! What the robots must keep clear of: people, things, and those of them that are not driven.

use leeway::scenario::{Mover, Obstacle};

use super::Fleet;
use super::odometer::sensor_errors;
use super::people::Sighting;
use super::view::View;
use crate::lab::orders::{Disc, Point};
use crate::lab::station::Bulletin;

impl Fleet {
    /// Takes in the trackers' reports of `people`, and the new scans.
    pub(super) fn look(&mut self, now: f64, news: &[Bulletin], people: Vec<(f64, Vec<Point>)>) {
        let bounds = &self.lab.people;
        for (time, places) in people {
            let sightings: Vec<_> = places
                .into_iter()
                .map(|at| Sighting { at, is_new: true })
                .collect();
            self.lookout
                .crowd
                .see(bounds, time - bounds.delay, &sightings, true);
        }
        let mut views: Vec<_> = (0..news.len())
            .filter_map(|robot| Some((robot, self.new_view(robot, &news[robot])?)))
            .collect();
        views.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        for (robot, view) in views {
            let others = self.members.iter().enumerate().filter(|it| it.0 != robot);
            let others: Vec<_> = others.filter_map(|it| it.1.body(view.time)).collect();
            self.lookout.look(robot, view, &self.chart, &others, bounds);
        }
        self.lookout.crowd.tidy(now);
        self.things = self.lookout.clutter.blocks();
    }

    fn new_view(&self, robot: usize, news: &Bulletin) -> Option<View> {
        let (member, (time, scan)) = (&self.members[robot], news.scan.clone()?);
        let (lidar, driven) = (member.entry.lidar.as_ref()?, member.driven()?);
        let is_new = self.lookout.newest(robot).is_none_or(|it| it.time < time);
        is_new.then(|| View {
            time,
            pose: driven.odometer.pose(time).to_scene(lidar.mount),
            scan,
            range_error: lidar.error,
            pose_errors: sensor_errors(&member.entry),
        })
    }

    /// Whether no wall and no thing is within this `room` of a place.
    pub(super) fn is_clear(&self, at: Point, room: f64) -> bool {
        self.chart.clearance(at) >= room && self.things.iter().all(|it| it.distance(at) >= room)
    }

    pub(super) fn parked(&self) -> impl Iterator<Item = Disc> {
        self.members.iter().filter_map(|it| it.parked)
    }

    pub(super) fn movers(&self) -> Vec<Mover> {
        let mut movers = self.lookout.crowd.movers(&self.lab.people, self.from);
        movers.extend(self.members.iter().filter_map(|it| it.moved.clone()));
        movers
    }

    pub(super) fn obstacles(&self) -> Vec<Obstacle> {
        // A block is coarser than the echoes, which still keep a cramped robot off the thing itself.
        let cramped = self
            .members
            .iter()
            .filter(|it| it.entry.lidar.is_some())
            .filter_map(|it| Some((it.driven()?.cramped?, it.room)));
        let blocks = self
            .things
            .iter()
            .filter(|block| cramped.clone().all(|(at, room)| block.distance(at) > room));
        let parked = self
            .parked()
            .map(|it| Obstacle::circle(it.centre(), it.radius));
        blocks
            .map(|it| Obstacle::polygon(it.corners()))
            .chain(parked)
            .collect()
    }
}
