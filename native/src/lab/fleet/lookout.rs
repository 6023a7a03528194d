//! Sorting echoes. What neither the map nor a robot explains is a person if it is where the floor was lately seen to be
//! free, or where a person is expected, or if it stands alone and has a person's size; and otherwise a thing.

use std::collections::VecDeque;

use super::chart::Chart;
use super::clutter::Clutter;
use super::people::{Crowd, Sighting};
use super::view::View;
use crate::lab::file::People;
use crate::lab::geometry::apart;
use crate::lab::orders::{Disc, Point};

/// The metres within which people are looked for, and things.
const PEOPLE_RANGE: f64 = 6.0;
const THING_RANGE: f64 = 3.0;
/// The seconds for which a view says that the floor was lately free.
const LATELY: f64 = 3.0;
/// The share of a body's echoes that must be on such floor.
const MOVED_SHARE: f64 = 0.3;
/// The metres by which a robot may be elsewhere than it says, and still not be taken for a person.
const ASTRAY: f64 = 0.15;
/// One who stands is at least so many radii wide, and so many from anything else.
const NARROWEST: f64 = 0.6;
const ALONE: f64 = 2.0;
/// A person's middle is about so many radii behind their echoes.
const DEPTH: f64 = 0.6;

#[derive(Default)]
pub(super) struct Lookout {
    pub crowd: Crowd,
    pub clutter: Clutter,
    /// Each with the number of its robot.
    recent: VecDeque<(usize, View)>,
}

/// Echoes that one person could give, with their doubts.
struct Body {
    middle: Point,
    echoes: Vec<(Point, f64)>,
}

fn bodies(echoes: impl Iterator<Item = (Point, f64)>, reach: f64) -> Vec<Body> {
    let mut bodies = Vec::<Body>::new();
    for echo in echoes {
        match bodies
            .iter_mut()
            .rev()
            .find(|it| apart(it.middle, echo.0) <= reach)
        {
            Some(body) => {
                body.echoes.push(echo);
                body.middle = [0, 1].map(|axis| {
                    body.middle[axis]
                        + (echo.0[axis] - body.middle[axis]) / body.echoes.len() as f64
                });
            }
            None => bodies.push(Body {
                middle: echo.0,
                echoes: vec![echo],
            }),
        }
    }
    bodies
}

impl Lookout {
    pub fn newest(&self, robot: usize) -> Option<&View> {
        self.recent.iter().rfind(|it| it.0 == robot).map(|it| &it.1)
    }

    /// For one that may not have been where it thought.
    pub fn forget(&mut self, robot: usize) {
        self.recent.retain(|it| it.0 != robot);
    }

    /// `robots` hold the other robots at the time of the view.
    pub fn look(
        &mut self,
        robot: usize,
        view: View,
        chart: &Chart,
        robots: &[Disc],
        bounds: &People,
    ) {
        self.recent
            .retain(|it| it.0 != robot || it.1.time > view.time - LATELY);
        self.clutter.sweep(&view, THING_RANGE);
        let is_foreign = |&(at, doubt): &(Point, f64)| {
            chart.clearance(at) > doubt
                && robots
                    .iter()
                    .all(|it| apart(at, it.centre()) > it.radius + doubt + ASTRAY)
                && !self.clutter.is_near(at, doubt)
        };
        let echoes = view.echoes(PEOPLE_RANGE).filter(is_foreign);
        let bodies = bodies(echoes, bounds.radius + bounds.position_error);
        let lidar = view.pose.point();
        let sighting = |body: &Body| {
            let behind = DEPTH * bounds.radius / apart(body.middle, lidar).max(1e-3);
            let at =
                [0, 1].map(|axis| body.middle[axis] + behind * (body.middle[axis] - lidar[axis]));
            let may_be_person =
                self.has_moved(body, view.time) || self.may_be_standing(body, &bodies, bounds);
            Sighting {
                at,
                is_new: may_be_person && chart.clearance(at) > DEPTH * bounds.radius,
            }
        };
        let sightings: Vec<_> = bodies.iter().map(sighting).collect();
        let are_people = self.crowd.see(bounds, view.time, &sightings, false);
        let things = bodies.iter().zip(are_people).filter(|it| !it.1);
        for &(at, _) in things.flat_map(|(body, _)| &body.echoes) {
            if apart(at, lidar) <= THING_RANGE {
                self.clutter.meet(view.time, at);
            }
        }
        self.recent.push_back((robot, view));
    }

    /// Whether a body is where the floor was free before a `time`.
    fn has_moved(&self, body: &Body, time: f64) -> bool {
        let was_free = |&&(at, doubt): &&(Point, f64)| {
            let mut views = self.recent.iter();
            views.any(|(_, old)| old.time < time && old.sees_free(at, doubt))
        };
        // One echo may be dust, and a wall may seem to have moved if the robot's pose has.
        body.echoes.iter().filter(was_free).count() as f64
            >= (MOVED_SHARE * body.echoes.len() as f64).max(2.0)
    }

    /// Whether one of `all` the bodies is alone, and wide enough for a person.
    fn may_be_standing(&self, body: &Body, all: &[Body], bounds: &People) -> bool {
        let (first, room) = (body.echoes[0].0, ALONE * bounds.radius);
        let near = all.iter().filter(|it| apart(it.middle, body.middle) < room);
        let mut widths = body.echoes.iter().map(|it| apart(it.0, first));
        near.count() == 1
            && !self.clutter.is_near(body.middle, room)
            && widths.any(|it| it >= NARROWEST * bounds.radius)
    }
}
