//! Robots with lidars among walls, boxes and people. Its geometry shares no code with the fleet's.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fastrand::Rng;
use leeway::Scenario;
use leeway::mpc::Scheduling;
use leeway::scenario::Obstacle;
use serde_json::Value;

use crate::lab::file::{Lab, Lidar, RobotEntry};
use crate::lab::fleet::Fleet;
use crate::lab::orders::{Happening, Notice, Point, Role};
use crate::lab::scan::Sweep;
use crate::lab::station::tests::floor::{BURGER, Floor, Physics, RADIUS, USUAL};
use crate::lab::station::{News, Operator, Ticket};

pub const PERSON: f64 = 0.2;
const RAYS: usize = 180;
const RANGE: f64 = 3.5;
const SCAN_PERIOD: f64 = 0.2;
/// The seconds between two looks at who touches what.
const GLANCE: f64 = 0.02;

pub const AMCL: Physics = Physics {
    scatter: [0.02, 0.02],
    ..USUAL
};

static IDENTIFIED: LazyLock<[RobotEntry; 2]> =
    LazyLock::new(|| [USUAL, AMCL].map(|it| identified(BURGER, it, 0.25)));

pub fn identified(build: &str, physics: Physics, reach: f64) -> RobotEntry {
    let mut floor = Floor::new(build, &[[0.0; 3]], physics);
    (floor.station.lab.area, floor.trials.reach) = (Default::default(), reach);
    floor.identify().unwrap();
    floor.station.lab.robots.remove(0)
}

pub fn apart(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn gap_to_wall(at: Point, [from, to]: [Point; 2]) -> f64 {
    let (length, along) = (
        apart(from, to),
        (at[0] - from[0]) * (to[0] - from[0]) + (at[1] - from[1]) * (to[1] - from[1]),
    );
    match along / length {
        way if way > 0.0 && way < length => (apart(at, from).powi(2) - way * way).abs().sqrt(),
        _ => apart(at, from).min(apart(at, to)),
    }
}

fn sides(corners: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    (0..corners.len()).map(|k| [corners[k], corners[(k + 1) % corners.len()]])
}

#[derive(Clone, Copy)]
pub struct Walker {
    pub at: Point,
    pub velocity: Point,
}

#[derive(Debug, Default)]
pub struct Touches {
    /// The least room between a robot and a wall, a box or another robot.
    pub least_gap: f64,
    /// Seconds of touching a person, and of those, while moving.
    pub touched: f64,
    pub moving: f64,
}

pub struct Hall {
    pub floor: Floor,
    pub fleet: Fleet,
    ticket: Ticket,
    walls: Vec<[Point; 2]>,
    /// The middles of squares of half a metre.
    pub boxes: Vec<Point>,
    pub people: Vec<Walker>,
    pub touches: Touches,
    pub notices: Vec<Notice>,
    pub rng: Rng,
    /// Each robot's lidar is off until then.
    pub dark_until: Vec<f64>,
    glances: usize,
}

impl Hall {
    /// With robots `r0`, `r1`, … at work, once `edit` has changed their lab.
    pub fn new(
        map: Scenario,
        places: &[Point],
        physics: Physics,
        edit: impl FnOnce(&mut Lab),
    ) -> Self {
        let known = &IDENTIFIED[usize::from(physics.scatter == AMCL.scatter)];
        Self::of((BURGER, known), map, places, physics, edit)
    }

    /// The same for robots of another build, one of which is `known`.
    pub fn of(
        (build, known): (&str, &RobotEntry),
        map: Scenario,
        places: &[Point],
        physics: Physics,
        edit: impl FnOnce(&mut Lab),
    ) -> Self {
        // Handing each step to another thread takes long on a busy machine. A second call changes nothing.
        std::mem::forget(
            rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .use_current_thread()
                .build(),
        );
        let poses: Vec<_> = places.iter().map(|&[x, y]| [x, y, 0.0]).collect();
        let mut floor = Floor::new(build, &poses, physics);
        let mut lab = Lab {
            area: Default::default(),
            floor: map.clone().into(),
            ..floor.station.lab.clone()
        };
        for entry in &mut lab.robots {
            *entry = RobotEntry {
                name: entry.name.clone(),
                lidar: Some(Lidar::default()),
                ..known.clone()
            };
        }
        edit(&mut lab);
        floor.station.learn(lab.clone()).unwrap();
        floor
            .station
            .begin_shift(floor.now, Operator::Terminal)
            .unwrap();
        floor.keeps_records = false;
        let corners = |it: &Obstacle| match it {
            Obstacle::Polygon { points, .. } => points.clone(),
            _ => panic!("only polygons"),
        };
        let edges = map.arena.iter().map(|it| {
            [(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(a, b)| [it.x[a], it.y[b]])
                .to_vec()
        });
        let mut hall = Self {
            ticket: floor.station.ticket(),
            fleet: Fleet::new(lab, Scheduling::Inline).unwrap(),
            floor,
            walls: map
                .obstacles
                .iter()
                .map(corners)
                .chain(edges)
                .flat_map(|it| sides(&it).collect::<Vec<_>>())
                .collect(),
            boxes: Vec::new(),
            people: Vec::new(),
            touches: Touches {
                least_gap: f64::MAX,
                ..Touches::default()
            },
            notices: Vec::new(),
            rng: Rng::with_seed(7),
            dark_until: vec![0.0; places.len()],
            glances: 0,
        };
        hall.pass(1.0);
        hall
    }

    pub fn order(&mut self, request: Value) -> Result<Option<u64>, leeway::Error> {
        self.fleet.order(serde_json::from_value(request).unwrap())
    }

    pub fn place(&self, robot: usize) -> Point {
        let pose = self.floor.machines[robot].pose;
        [pose.x, pose.y]
    }

    pub fn role(&self, robot: usize) -> Role {
        self.fleet.overview().robots[robot].role
    }

    pub fn count(&self, event: Happening) -> usize {
        self.notices.iter().filter(|it| it.event == event).count()
    }

    fn solids(&self) -> impl Iterator<Item = [Point; 2]> {
        let square = |&[x, y]: &Point| {
            sides(&[
                [x - 0.25, y - 0.25],
                [x + 0.25, y - 0.25],
                [x + 0.25, y + 0.25],
                [x - 0.25, y + 0.25],
            ])
            .collect::<Vec<_>>()
        };
        self.walls
            .iter()
            .copied()
            .chain(self.boxes.iter().flat_map(square))
    }

    /// From the nearest wall or box.
    pub fn gap(&self, at: Point) -> f64 {
        let is_near = |[a, b]: &[Point; 2]| {
            (0..2).all(|axis| {
                (a[axis].min(b[axis]) - 1.0..a[axis].max(b[axis]) + 1.0).contains(&at[axis])
            })
        };
        self.solids()
            .filter(is_near)
            .map(|it| gap_to_wall(at, it))
            .fold(1.0, f64::min)
    }

    fn sweep(&mut self, robot: usize) -> Sweep {
        let (at, heading) = (self.place(robot), self.floor.machines[robot].pose.heading);
        let is_near = |[a, b]: &[Point; 2]| {
            (0..2).all(|axis| {
                (a[axis].min(b[axis]) - RANGE..a[axis].max(b[axis]) + RANGE).contains(&at[axis])
            })
        };
        let near: Vec<_> = self
            .solids()
            .filter(is_near)
            .map(|wall| wall.map(|it| [it[0] - at[0], it[1] - at[1]]))
            .collect();
        let others = (0..self.floor.machines.len())
            .filter(|&it| it != robot)
            .map(|it| (self.place(it), RADIUS));
        let discs: Vec<_> = others
            .chain(self.people.iter().map(|it| (it.at, PERSON)))
            .collect();
        let range = |ray: usize| {
            let (sin, cos) = (heading + TAU * ray as f64 / RAYS as f64).sin_cos();
            let own = |[x, y]: Point| [x * cos + y * sin, y * cos - x * sin];
            let walls = near
                .iter()
                .map(|it| it.map(own))
                .filter(|[a, b]| a[1] * b[1] < 0.0)
                .map(|[a, b]| a[0] + (b[0] - a[0]) * a[1] / (a[1] - b[1]));
            let discs = discs
                .iter()
                .map(|&([x, y], radius)| (own([x - at[0], y - at[1]]), radius))
                .map(|([along, across], radius)| {
                    along - (radius * radius - across * across).sqrt()
                });
            let range = walls
                .chain(discs)
                .filter(|&it| it > 0.0)
                .fold(f64::MAX, f64::min);
            (range < RANGE).then(|| range + 0.04 * (self.rng.f64() - 0.5))
        };
        Sweep {
            angle_min: 0.0,
            angle_increment: TAU / RAYS as f64,
            range_min: 0.05,
            range_max: RANGE,
            ranges: (0..RAYS).map(range).collect(),
        }
    }

    fn glance(&mut self) {
        let before: Vec<_> = (0..self.floor.machines.len())
            .map(|it| self.place(it))
            .collect();
        self.floor.pass(GLANCE * 1.001);
        self.glances += 1;
        self.people
            .iter_mut()
            .for_each(|it| it.at = [0, 1].map(|axis| it.at[axis] + GLANCE * it.velocity[axis]));
        for (robot, before) in before.into_iter().enumerate() {
            let (at, now) = (self.place(robot), self.floor.now);
            if self
                .people
                .iter()
                .any(|it| apart(it.at, at) < RADIUS + PERSON)
            {
                self.touches.touched += GLANCE;

                self.touches.moving += if apart(at, before) > 0.05 * GLANCE {
                    GLANCE
                } else {
                    0.0
                };
            }
            // Whoever walks into a robot slides round it.
            for person in self
                .people
                .iter_mut()
                .filter(|it| apart(it.at, at) < RADIUS + PERSON)
            {
                person.at = [0, 1].map(|axis| {
                    at[axis]
                        + (person.at[axis] - at[axis]) * (RADIUS + PERSON) / apart(person.at, at)
                });
            }
            if (self.glances + robot).is_multiple_of((SCAN_PERIOD / GLANCE).round() as usize) {
                self.touches.least_gap = self
                    .touches
                    .least_gap
                    .min(self.gap(at) - RADIUS)
                    .min(self.floor.least_gap);
                if now > self.dark_until[robot].max(self.floor.machines[robot].mute_until) {
                    let scan = self.sweep(robot).checked(false);
                    self.floor.station.receive(
                        now,
                        robot,
                        News::Scan(Some(now + 1e3 - self.floor.physics.delay), scan),
                    );
                }
            }
        }
        let (station, now) = (&mut self.floor.station, self.floor.now);
        if let Some(briefing) = (now >= self.fleet.due())
            .then(|| station.brief(now, self.ticket))
            .flatten()
        {
            let decision = self.fleet.think(briefing);
            self.notices.extend(decision.notices());
            station.carry_out(now, self.ticket, decision);
        }
    }

    pub fn pass(&mut self, seconds: f64) {
        (0..(seconds / GLANCE).round() as usize).for_each(|_| self.glance());
    }

    /// Until so many tasks are done, which must be within so many seconds and with nothing touched.
    #[track_caller]
    pub fn finish(&mut self, tasks: usize, seconds: f64) {
        let end = self.floor.now + seconds;
        while self.count(Happening::Done) < tasks {
            assert!(
                self.floor.now < end,
                "{:#?} at {:?}",
                self.notices,
                self.floor
                    .machines
                    .iter()
                    .map(|it| it.pose)
                    .collect::<Vec<_>>()
            );
            self.pass(0.2);
        }
        assert!(
            self.touches.least_gap > 0.0 && self.touches.moving == 0.0,
            "{:?}",
            self.touches
        );
    }
}

/// 8 by 6 m, with a shelf from 3 to 5 m along the middle.
pub fn room() -> Scenario {
    let scene = serde_json::json!({"arena": {"x": [0, 8], "y": [0, 6]}, "agents": [], "obstacles": [{"shape": "polygon", "points": [[3, 2.7], [5, 2.7], [5, 3.3], [3, 3.3]]}]});
    Scenario::from_value(scene).unwrap()
}
