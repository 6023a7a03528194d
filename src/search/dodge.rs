//! The next few seconds among movers: each of some manoeuvres is tried against their predicted paths.
//!
//! A manoeuvre is tried as the loop would drive it, braking wherever a stop could not be proved clear of
//! a mover's reach. So a dash that would leave the robot standing in somebody's way is seen for what it is.

use std::f64::consts::PI;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::controls::Controls;
use super::manoeuvre::{Leg, Manoeuvre};
use super::{Gait, Pose};
use crate::dynamics::wrap_angle;
use crate::geometry::box_index::union;
use crate::geometry::{
    Place, Point, bearing, bearing_vector, between, difference, distance, dot, ground, length,
    raised, shifted, squared_distance,
};
use crate::problem::{Part, Problem, Robot};
use crate::scenario::{Mover, Reach, STANDING};
use crate::tuning::dodge::{
    BEARINGS, CONTACT, CREEP, DOUBT, EFFORT, FADING, FEAR, FINALISTS, HASTE, HOLDS, LOYALTY,
    MISS_RATE, MISS_SHARE, PASSING, PERSONAL_SPACE, SPEED_SHARE, TICK_RADII, TICKS, VARIATIONS,
    WARINESS,
};

/// Another robot, by where it means to be at each step.
pub(crate) struct Passer<'a> {
    pub places: &'a [[f64; 3]],
    pub radius: f64,
    pub weight_of_height: f64,
}

/// A robot as a point that speeds up along its way and turns.
#[derive(Debug, Clone)]
pub(crate) struct Dodger {
    speeds: [f64; 2],
    accel: f64,
    spin: f64,
    /// How fast it climbs or sinks.
    rise: f64,
    curvature: f64,
    /// Whether its way has nothing to do with its heading.
    glides: bool,
    /// The seconds before it begins to brake.
    reaction: f64,
    /// The loop's steps in one tick of a trial.
    steps: usize,
    dt: f64,
    radius: f64,
    girth: f64,
}

#[derive(Clone, Copy)]
struct Moment {
    at: Point,
    /// The way that it faces, or glides.
    way: f64,
    speed: f64,
}

/// A mover that is near enough to matter.
struct Threat {
    at: Point,
    velocity: Point,
    reach: Reach,
    /// The distance between centres at which the two touch.
    contact: f64,
    /// Where it is expected in the middle of the tick.
    midway: Point,
    /// The square of how far from there it may touch, and how likely it is to do so there.
    blur: f64,
    peak: f64,
}

/// All that a manoeuvre is tried against.
struct Surroundings<'a> {
    problem: &'a Problem,
    robot: &'a Robot,
    start: Pose,
    target: Pose,
    /// Those that it can have come near, at each tick.
    threats: Vec<Vec<Threat>>,
    passers: Vec<&'a Passer<'a>>,
    /// What it keeps from other robots, and from walls.
    room: f64,
    wall_room: f64,
}

impl Surroundings<'_> {
    /// A point at the height of the straight way to the target, by how near to that it is.
    fn place(&self, at: Point) -> Place {
        let [left, all] = [at, self.start.at].map(|it| distance(it, self.target.at));
        let share = (left / all.max(self.robot.radius).max(1e-9)).min(1.0);
        raised(
            at,
            between([self.target.height], [self.start.height], share)[0],
        )
    }
}

/// How far within `room` of each other two places are.
fn overlap(a: Point, b: Point, room: f64) -> f64 {
    match squared_distance(a, b) {
        far if far >= room * room => 0.0,
        near => room - near.sqrt(),
    }
}

impl Dodger {
    pub fn new(problem: &Problem, robot: &Robot, gait: &Gait) -> Self {
        let (dt, top) = (problem.dt, SPEED_SHARE * gait.forward);
        let glides = gait.sideways > 0.0 || gait.leans;
        let delay = robot.sensor.as_ref().map_or(0, |it| it.delay);
        Self {
            speeds: [
                if glides {
                    0.0
                } else {
                    -SPEED_SHARE * gait.backward
                },
                top,
            ],
            accel: top / gait.speeding.max(dt),
            rise: if gait.rise > 0.0 {
                (SPEED_SHARE * gait.rise).min(top)
            } else {
                top
            },
            spin: SPEED_SHARE * gait.spin,
            curvature: gait.curvatures[0].min(gait.curvatures[1]),
            glides,
            reaction: dt * (1 + delay) as f64,
            steps: ((TICK_RADII * robot.radius / top).max(gait.speeding / 3.0) / dt)
                .round()
                .clamp(1.0, 1e3) as usize,
            dt,
            radius: robot.radius,
            girth: robot.girth,
        }
    }

    /// Whether it can head for any place at once, rather than by a manoeuvre.
    pub fn is_nimble(&self) -> bool {
        self.glides || self.spin > 0.0
    }

    pub fn glides(&self) -> bool {
        self.glides
    }

    fn tick(&self) -> f64 {
        self.steps as f64 * self.dt
    }

    /// How far it looks.
    pub fn range(&self) -> f64 {
        TICKS as f64 * self.tick() * self.speeds[1]
    }

    fn most_turn_rate(&self, speed: f64) -> f64 {
        match self.glides {
            true => (self.accel / speed.abs()).min(PI / self.tick()),
            false if self.spin > 0.0 => self.spin,
            false => self.curvature * speed.abs(),
        }
    }

    /// Each mover as it is expected after so many `seconds`, if a robot that starts `from` a place can be near it by then.
    fn threats(&self, movers: &[Mover], from: Point, seconds: f64) -> Vec<Threat> {
        let stopping = self.reaction + self.speeds[1] / self.accel;
        let threat = |mover: &Mover| {
            let contact = self.radius + mover.radius;
            let miss = seconds * (MISS_RATE * contact + MISS_SHARE * length(mover.velocity));
            let blur = (PERSONAL_SPACE * contact).powi(2) + miss * miss;
            Threat {
                at: shifted(mover.position, seconds, mover.velocity),
                velocity: mover.velocity,
                reach: mover.tightest(stopping),
                contact,
                midway: shifted(mover.position, seconds + 0.5 * self.tick(), mover.velocity),
                blur,
                peak: (PERSONAL_SPACE * contact).powi(2) / blur,
            }
        };
        let may_meet = |it: &Threat| {
            distance(from, it.at)
                < self.speeds[1] * (seconds + stopping)
                    + length(it.velocity) * stopping
                    + 2.0 * it.contact
                    + it.reach.radius(stopping)
        };
        movers.iter().map(threat).filter(may_meet).collect()
    }

    /// Whether a stop that begins with this step would be within a mover's reach. A prediction is off by `doubt`.
    fn is_hindered(&self, threats: &[Threat], at: Point, velocity: Point, doubt: f64) -> bool {
        let braking = length(velocity) / self.accel;
        let instants = [
            (self.reaction, 0.0),
            (self.reaction + 0.5 * braking, 0.375),
            (self.reaction + braking, 0.5),
        ];
        instants.into_iter().any(|(time, share)| {
            let place = shifted(at, self.reaction + share * braking, velocity);
            threats.iter().any(|it| {
                overlap(
                    place,
                    shifted(it.at, time, it.reach.velocity),
                    it.contact + doubt + it.reach.radius(time),
                ) > 0.0
            })
        })
    }

    /// How likely it is to be walked into, as a share of what it would be where a mover surely comes.
    fn crowding(&self, threats: &[Threat], at: Point) -> f64 {
        let share = |it: &Threat| {
            let nearness = (1.0 - squared_distance(at, it.midway) / it.blur)
                .max(0.0)
                .powi(2);
            it.peak * nearness * nearness
        };
        threats.iter().map(share).sum()
    }

    /// Whether a robot that passed these poses, one a step, would have to mind a mover.
    pub fn is_threatened(&self, poses: &[Pose], movers: &[Mover]) -> bool {
        let mut legs = poses
            .windows(2)
            .enumerate()
            .step_by(self.steps)
            .take(if movers.is_empty() { 0 } else { TICKS });
        legs.any(|(t, leg)| {
            let (time, velocity) = (
                t as f64 * self.dt,
                difference(leg[1].at, leg[0].at).map(|it| it / self.dt),
            );
            let (threats, doubt) = (
                self.threats(movers, poses[0].at, time),
                DOUBT * time * self.radius,
            );
            self.crowding(&threats, leg[0].at) > 0.01
                || (length(velocity) > STANDING
                    && self.is_hindered(&threats, leg[0].at, velocity, doubt))
        })
    }

    /// The seconds to a place, if nothing were in the way.
    fn time_to(&self, now: Moment, place: Point) -> f64 {
        let (offset, top) = (difference(place, now.at), self.speeds[1]);
        let (way, off) = (length(offset), wrap_angle(bearing(offset) - now.way).abs());
        let starting = (top - now.speed).powi(2) / (2.0 * self.accel * top);
        way / top
            + (starting + 0.5 * off / self.most_turn_rate(top).max(1e-9))
                * (way / (2.0 * self.radius.max(1e-3))).min(1.0)
    }

    /// The most speed at the end of this tick from which it stops within a `way`.
    fn speed_to_stop_in(&self, way: f64, speed: f64) -> f64 {
        let (half, left) = (
            0.5 * self.accel * self.tick(),
            way - 0.5 * speed * self.tick(),
        );
        ((half * half + 2.0 * self.accel * left.max(0.0)).sqrt() - half).min(self.speeds[1])
    }

    /// Whether a straight line keeps its body clear of every obstacle that stands still.
    pub fn sees(&self, problem: &Problem, robot: &Robot, line: [Place; 2]) -> bool {
        self.wall_gap(problem, robot, line, 0) >= 0.0
    }

    /// The least gap between its body and the walls, along a segment that ends at a step; at most its girth.
    fn wall_gap(
        &self,
        problem: &Problem,
        robot: &Robot,
        [from, to]: [Place; 2],
        step: usize,
    ) -> f64 {
        let [first, last] = [from, to].map(|[x, y, _]| [x, y, x, y]);
        let edges = union(first, last);
        let mut least = problem
            .walls()
            .map(|(normal, level)| dot(normal, ground(to)) - level)
            .fold(2.0 * self.girth, f64::min);
        let gap = |part: &Part| match part.moves() {
            false => part.plane(from, to).gap,
            true if step > 0
                && part.exists(step)
                && part.reaches_into([to[2] - self.radius, to[2] + self.radius]) =>
            {
                let seen = part.relative(ground(to), step);
                part.least_gap(seen, seen)
            }
            true => f64::INFINITY,
        };
        for (_, parts) in problem.barriers(robot) {
            parts.index.near(edges, 2.0 * self.girth, |k| {
                least = least.min(gap(&parts[k]))
            });
        }
        least - self.girth
    }

    /// One tick towards a `way` and a `speed`. It slows down for as long as it is turned away.
    fn steer(&self, now: Moment, way: f64, speed: f64) -> Moment {
        let (seconds, off) = (self.tick(), wrap_angle(way - now.way));
        let most = self.most_turn_rate(now.speed) * seconds;
        let turn = off.max(-most).min(most);
        let speed = match self.is_nimble() && speed > 0.0 {
            true => speed * (2.0 - (off - turn).abs() * 4.0 / PI).clamp(0.0, 1.0),
            false => speed,
        };
        let change = (speed - now.speed)
            .max(-self.accel * seconds)
            .min(self.accel * seconds);
        let covered = seconds * (now.speed + change) - 0.5 * change * change.abs() / self.accel;
        Moment {
            at: shifted(now.at, covered, bearing_vector(now.way + 0.5 * turn)),
            way: now.way + turn,
            speed: now.speed + change,
        }
    }

    /// One that is held up for good by somebody who stands beside it may inch away, since that counts as standing.
    fn creep(&self, threats: &[Threat], now: Moment, speed: f64) -> f64 {
        let nearest = threats
            .iter()
            .filter(|_| now.speed.abs() <= STANDING)
            .min_by(|a, b| {
                squared_distance(a.at, now.at).total_cmp(&squared_distance(b.at, now.at))
            });
        let leaves = nearest.is_some_and(|it| {
            distance(it.at, now.at) < 2.0 * it.contact
                && speed * dot(bearing_vector(now.way), difference(now.at, it.at)) > 0.0
        });
        if leaves {
            (CREEP * STANDING).copysign(speed)
        } else {
            0.0
        }
    }

    /// Whether the stop after a `tick` would be clear of passers, walls, and movers that come so much `nearer` than expected.
    fn may_drive(
        &self,
        about: &Surroundings,
        tick: usize,
        [now, next]: [Moment; 2],
        nearer: f64,
    ) -> bool {
        if next.speed.abs() <= STANDING {
            return true;
        }
        let step = ((tick + 1) * self.steps).min(about.problem.steps);
        let velocity = difference(next.at, now.at).map(|it| it / self.tick());
        let stop = shifted(next.at, 0.5 * next.speed.abs() / self.accel, velocity);
        let is_in_the_way = |it: &&Passer| {
            let there = ground(it.places[step]);
            let room = it.radius + self.radius + 2.0 * about.room;
            let above = it.places[step][2] - about.place(stop)[2];
            overlap(stop, there, room) > 0.0
                && it.weight_of_height * above.abs() < room
                && dot(velocity, difference(there, now.at)) > 0.0
        };
        let way = || [now.at, stop].map(|it| about.place(it));
        !self.is_hindered(&about.threats[tick], now.at, velocity, nearer)
            && !about.passers.iter().any(is_in_the_way)
            && self.wall_gap(about.problem, about.robot, way(), step) >= about.wall_room
    }

    /// What a manoeuvre costs, in seconds, unless that is over `most`. With a `wariness` of 1, movers come nearer than expected.
    /// `course` gets its ticks.
    fn try_out(
        &self,
        about: &Surroundings,
        mut now: Moment,
        (manoeuvre, wariness): (Manoeuvre, f64),
        most: f64,
        course: &mut Vec<Moment>,
    ) -> f64 {
        let (seconds, mut cost) = (self.tick(), 0.0);
        course.clear();
        course.push(now);
        for (tick, threats) in about.threats.iter().enumerate() {
            let (time, offset) = (tick as f64 * seconds, difference(about.target.at, now.at));
            let (left, doubt) = (length(offset), DOUBT * time * self.radius);
            let (way, speed) = match manoeuvre.leg_at(time) {
                Some(leg) => (leg.bearing, leg.speed),
                None if left < 0.25 * self.radius => (now.way, 0.0),
                None => (bearing(offset), self.speed_to_stop_in(left, now.speed)),
            };
            let nearer = wariness * (WARINESS * self.radius + doubt);
            let allowed = |speed: f64| {
                Some(self.steer(now, way, speed))
                    .filter(|&next| self.may_drive(about, tick, [now, next], nearer))
            };
            let steady = now.speed.max(0.5 * self.accel * seconds);
            let gentler = || (steady < speed).then(|| allowed(steady)).flatten();
            let next = allowed(speed)
                .or_else(gentler)
                .unwrap_or_else(|| self.steer(now, way, self.creep(threats, now, speed)));
            let risk = CONTACT
                * self.crowding(threats, now.at)
                * (1.0 - PASSING * (now.speed.abs() / self.speeds[1]).min(1.0));
            let progress = (left - distance(about.target.at, next.at)) / self.speeds[1];
            let delay = (seconds * (left / self.radius.max(1e-3)).min(1.0) - progress).max(0.0);
            let effort = EFFORT
                * ((next.way - now.way).abs() / self.most_turn_rate(self.speeds[1]).max(1e-9)
                    + (next.speed - now.speed).abs() / self.accel);
            cost +=
                seconds * risk / (1.0 + FADING * time) + (delay + effort) / (1.0 + HASTE * time);
            if cost > most {
                return f64::INFINITY;
            }
            now = next;
            course.push(now);
        }
        cost + (self.time_to(now, about.target.at)
            - distance(now.at, about.target.at) / self.speeds[1])
            / (1.0 + HASTE * TICKS as f64 * seconds)
    }

    /// The poses of the next `problem.steps` steps, on a way towards a `target` that keeps `room` from all about
    /// it; and that manoeuvre. It leaves the one of the `last` step only for a better.
    pub fn dodge(
        &self,
        (problem, robot, gait): (&Problem, &Robot, &Gait),
        (target, last): (Pose, Option<Manoeuvre>),
        (movers, passers): (&[Mover], &[Passer]),
        room: f64,
    ) -> (Vec<Pose>, Manoeuvre) {
        let start = gait.pose(robot, &robot.start);
        let stage = [&robot.start[..], &gait.rest[robot.system.n..]].concat();
        let (velocity, straight) = (
            ground(Controls::new(problem, robot).twist(&stage)),
            bearing(difference(target.at, start.at)),
        );
        let way = match self.glides {
            true if length(velocity) > STANDING => bearing(velocity),
            true => straight,
            false => start.heading,
        };
        let now = Moment {
            at: start.at,
            way,
            speed: dot(velocity, bearing_vector(way)),
        };
        let about = Surroundings {
            problem,
            robot,
            start,
            target,
            threats: (0..TICKS)
                .map(|tick| self.threats(movers, start.at, tick as f64 * self.tick()))
                .collect(),
            passers: passers
                .iter()
                .filter(|it| distance(ground(it.places[0]), start.at) < 2.0 * self.range())
                .collect(),
            room,
            // One that is too near to a wall already may come no nearer.
            wall_room: room.min(self.wall_gap(problem, robot, [start.place(); 2], 0)) - 1e-9,
        };

        let (best, mut course) = (self.cheapest(&about, now, straight, last), Vec::new());
        self.try_out(&about, now, (best, 0.0), f64::INFINITY, &mut course);
        (self.poses(&course, &about), best)
    }

    /// Of the `last` manoeuvre, the direct one, some about the `straight` bearing, and variations of the best.
    fn cheapest(
        &self,
        about: &Surroundings,
        now: Moment,
        straight: f64,
        last: Option<Manoeuvre>,
    ) -> Manoeuvre {
        let (mut ranked, mut course) = (Vec::<(f64, Manoeuvre)>::new(), Vec::new());
        let mut rank = |ranked: &mut Vec<(f64, Manoeuvre)>, manoeuvre: Manoeuvre, bonus: f64| {
            let most = ranked.get(FINALISTS - 1).map_or(f64::INFINITY, |it| it.0);
            let hoped =
                self.try_out(about, now, (manoeuvre, 0.0), most + bonus, &mut course) - bonus;
            if hoped > most {
                return;
            }
            let feared = self.try_out(
                about,
                now,
                (manoeuvre, 1.0),
                hoped + (most - hoped) / FEAR + bonus,
                &mut course,
            ) - bonus;
            let cost = hoped + FEAR * (feared - hoped).max(0.0);
            ranked.insert(ranked.partition_point(|it| it.0 <= cost), (cost, manoeuvre));
            ranked.truncate(FINALISTS);
        };
        for usual in last
            .map(|it| it.after(self.dt))
            .into_iter()
            .chain([Manoeuvre::default()])
        {
            rank(&mut ranked, usual, LOYALTY * self.tick());
        }
        self.first_tries(straight, now.way)
            .for_each(|it| rank(&mut ranked, it, 0.0));
        // The best are varied at random. Since the winner is kept, that search goes on from step to step.
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(now.at[0].to_bits() ^ now.way.to_bits());
        let [back, top] = self.speeds;
        let speeds = [top, top, top, 0.5 * top, 0.0, back];
        for _ in 0..VARIATIONS {
            let [a, b] = [(); 2].map(|()| rng.random_range(0..ranked.len()));
            let parent = ranked[a.min(b)].1;
            rank(
                &mut ranked,
                parent.varied((straight, &speeds, self.tick()), &mut rng),
                0.0,
            );
        }
        ranked[0].1
    }

    /// Swerves about the `straight` bearing, waiting, and stepping aside along the `way` that it faces.
    fn first_tries(&self, straight: f64, way: f64) -> impl Iterator<Item = Manoeuvre> {
        let [back, top] = self.speeds;
        let leg = |bearing, speed, ticks: f64| Leg {
            bearing,
            speed,
            seconds: ticks * self.tick(),
        };
        let bearings = BEARINGS
            .into_iter()
            .flat_map(move |off| [straight + off, straight - off]);
        let swerves = bearings
            .map(move |it| (it, top))
            .chain([(straight, 0.0), (straight, 0.5 * top)]);
        let swerves = swerves.flat_map(move |(bearing, speed)| {
            HOLDS.map(|ticks| Manoeuvre::of([leg(bearing, speed, ticks)]))
        });
        let asides = [0.0, -0.8, 0.8, -1.6, 1.6]
            .into_iter()
            .flat_map(move |off| {
                [top, back].map(|speed| {
                    Manoeuvre::of([
                        leg(way + off, speed, HOLDS[1]),
                        leg(way + off, 0.0, HOLDS[3]),
                    ])
                })
            });
        swerves.chain(asides)
    }

    /// After its `course` it stands.
    fn poses(&self, course: &[Moment], about: &Surroundings) -> Vec<Pose> {
        let (start, steps) = (about.start, about.problem.steps);
        let (mut pose, mut poses, mut speed) = (start, vec![start], course[0].speed);
        for t in 0..steps {
            let [from, to] = [0, 1].map(|k| course[(t / self.steps + k).min(course.len() - 1)]);
            let wanted = if t / self.steps + 1 < course.len() {
                to.speed
            } else {
                0.0
            };
            let change = (wanted - speed)
                .max(-self.accel * self.dt)
                .min(self.accel * self.dt);
            let [midway, way] = [0.5, 1.0].map(|part| {
                between(
                    [from.way],
                    [to.way],
                    ((t % self.steps) as f64 + part) / self.steps as f64,
                )[0]
            });
            pose.at = shifted(
                pose.at,
                self.dt * (speed + 0.5 * change),
                bearing_vector(midway),
            );
            speed += change;
            pose.heading = if self.glides { start.heading } else { way };
            let most = self.rise * self.dt;
            pose.height += (about.place(pose.at)[2] - pose.height).clamp(-most, most);
            poses.push(pose);
        }
        poses
    }
}
