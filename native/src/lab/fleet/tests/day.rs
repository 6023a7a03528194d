//! Unattended work: random tasks among people and boxes that are moved, with faults and without.

use std::path::Path;

use leeway::Scenario;
use serde_json::json;

use super::hall::{AMCL, Hall, Walker, apart, room};
use crate::lab::file::Lapse;
use crate::lab::orders::{Happening, Point, Role};

/// People walk at up to so many m/s, and change that by so much in a second.
const WALK: f64 = 1.1;
const ACCEL: f64 = 0.6;

#[derive(Debug)]
#[expect(dead_code, reason = "they are printed")]
struct Outcome {
    done: usize,
    failed: usize,
    halts: usize,
    uncovered: usize,
    /// The most seconds that a robot with a task stayed within 0.3 m.
    longest_stand: f64,
    least_gap: f64,
    touched: f64,
    touched_moving: f64,
}

struct Day {
    hall: Hall,
    map: Scenario,
    /// Where each person is going, and until when they pause.
    bounds: Vec<(Point, f64)>,
}

impl Day {
    fn is_open(&self, from: Point, to: Point, room: f64) -> bool {
        let count = (apart(from, to) / 0.2) as u32 + 1;
        (1..=count).all(|k| {
            self.hall.gap(
                [0, 1].map(|axis| {
                    from[axis] + (to[axis] - from[axis]) * f64::from(k) / f64::from(count)
                }),
            ) > room
        })
    }

    /// One that can be walked to straight from another, so that it is inside nothing.
    fn place_in_sight(&mut self, from: Point, room: f64) -> Option<Point> {
        let arena = self.map.arena.clone().unwrap();
        (0..20).find_map(|_| {
            let to = [arena.x, arena.y].map(|[low, high]| low + (high - low) * self.hall.rng.f64());
            (self.hall.gap(to) > room && self.is_open(from, to, 0.25)).then_some(to)
        })
    }

    fn free_place(&mut self, room: f64) -> Point {
        (0..3).fold(self.hall.place(0), |from, _| {
            self.place_in_sight(from, room).unwrap_or(from)
        })
    }

    /// They pay robots no heed.
    fn steer_people(&mut self, seconds: f64) {
        for person in 0..self.hall.people.len() {
            let (Walker { at, velocity }, (bound, until), now) = (
                self.hall.people[person],
                self.bounds[person],
                self.hall.floor.now,
            );
            let way = apart(at, bound);
            // A robot may be in the place.
            if way < 0.5 && apart(velocity, [0.0; 2]) < 0.1 {
                self.bounds[person] = (
                    self.place_in_sight(at, 0.6).unwrap_or(at),
                    now + 8.0 * self.hall.rng.f64(),
                );
            }
            let speed = if now < until {
                0.0
            } else {
                WALK.min((ACCEL * (way - 0.45).max(0.0)).sqrt())
            };
            let change = [0, 1]
                .map(|axis| speed * (bound[axis] - at[axis]) / way.max(1e-9) - velocity[axis]);
            let share = (ACCEL * seconds / apart(change, [0.0; 2])).min(1.0);
            self.hall.people[person].velocity =
                [0, 1].map(|axis| velocity[axis] + share * change[axis]);
        }
    }

    /// In the mean, each robot has an outage and a jump every five minutes. Its battery loses 12% in the hour.
    fn harm_robots(&mut self, seconds: f64) {
        let (now, rng) = (self.hall.floor.now, &mut self.hall.rng);
        for (robot, machine) in self.hall.floor.machines.iter_mut().enumerate() {
            machine.charge =
                if robot == 0 && now > 60.0 { 0.9 } else { 1.0 } * (1.0 - 0.12 * now / 3600.0);
            machine.bias = machine.bias.map(|it| it * (1.0 - seconds / 20.0));
            match rng.f64() * 300.0 / seconds {
                ..1.0 => machine.mute_until = now + 1.0 + 4.0 * rng.f64(),
                ..2.0 => {
                    machine.bias =
                        <[f64; 2]>::from(f64::sin_cos(7.0 * rng.f64())).map(|it| 0.1 * it)
                }
                _ => {}
            }
        }
    }

    fn move_box(&mut self, which: usize) {
        let to = self.free_place(0.9);
        let others = (0..self.hall.floor.machines.len())
            .map(|it| self.hall.place(it))
            .chain(self.hall.people.iter().map(|it| it.at));
        if others.into_iter().all(|it| apart(it, to) > 1.2) {
            self.hall.boxes[which] = to;
        }
    }
}

fn megabytes() -> Option<f64> {
    let pages: f64 = std::fs::read_to_string("/proc/self/statm")
        .ok()?
        .split(' ')
        .nth(1)?
        .parse()
        .ok()?;
    Some(pages * 4096e-6)
}

fn work(
    map: &Scenario,
    [robots, people, boxes]: [usize; 3],
    seconds: usize,
    has_faults: bool,
) -> Outcome {
    let places: Vec<_> = (0..robots)
        .map(|k| [1.5 + (k % 4) as f64, 1.5 + 3.0 * (k / 4) as f64])
        .collect();
    let hall = Hall::new(map.clone(), &places, AMCL, |lab| {
        lab.resume = vec![Lapse::StalePose, Lapse::StaleScan]
    });
    let mut day = Day {
        hall,
        map: map.clone(),
        bounds: Vec::new(),
    };
    day.hall.boxes = vec![[-9.0; 2]; boxes];
    (0..boxes).for_each(|it| day.move_box(it));
    while day.hall.people.len() < people {
        let at = day.free_place(0.6);
        if places.iter().all(|&it| apart(it, at) > 2.5) {
            day.hall.people.push(Walker {
                at,
                velocity: [0.0; 2],
            });
            day.bounds.push((at, 0.0));
        }
    }
    let (mut posts, mut longest_stand): (Vec<_>, f64) =
        (places.iter().map(|&it| (it, 0.0)).collect(), 0.0);
    for second in 0..seconds {
        let overview = day.hall.fleet.overview();
        if overview.tasks.len() < 2 * robots {
            let [x, y] = day.free_place(0.6);
            day.hall
                .order(json!({"type": "task", "stops": [{"x": x, "y": y}]}))
                .unwrap();
        }
        if has_faults {
            day.harm_robots(1.0);
        }
        if has_faults && second % 60 == 59 {
            day.move_box(second / 60 % boxes);
        }
        for _ in 0..10 {
            day.steer_people(0.1);
            day.hall.pass(0.1);
        }
        for (robot, (post, since)) in posts.iter_mut().enumerate() {
            if overview.robots[robot].role == Role::Idle
                || apart(*post, day.hall.place(robot)) > 0.3
            {
                (*post, *since) = (day.hall.place(robot), second as f64);
            }
            longest_stand = longest_stand.max(second as f64 - *since);
        }
        if second % 600 == 599 {
            println!(
                "{} minutes: {} tasks, {:.0?} MB",
                (second + 1) / 60,
                day.hall.count(Happening::Done),
                megabytes()
            );
        }
    }
    let hall = day.hall;

    let [done, failed, halts, uncovered] = [
        Happening::Done,
        Happening::Failed,
        Happening::Halted,
        Happening::Uncovered,
    ]
    .map(|it| hall.count(it));
    Outcome {
        done,
        failed,
        halts,
        uncovered,
        longest_stand,
        least_gap: hall.touches.least_gap,
        touched: hall.touches.touched,
        touched_moving: hall.touches.moving,
    }
}

fn compare(map: &Scenario, crowd: [usize; 3], seconds: usize, least_share: f64) {
    let [calm, troubled] = std::thread::scope(|scope| {
        [false, true]
            .map(|it| scope.spawn(move || work(map, crowd, seconds, it)))
            .map(|it| it.join().unwrap())
    });
    println!("Without faults: {calm:.3?}\nWith faults: {troubled:.3?}");
    for day in [&calm, &troubled] {
        assert!(day.least_gap > 0.0 && day.touched_moving == 0.0 && day.longest_stand < 60.0);
    }
    assert!(
        troubled.halts > 0
            && calm.done > 0
            && troubled.done as f64 >= least_share * calm.done as f64
    );
}

#[test]
fn three_robots_work_through_five_minutes_of_faults() {
    // So few tasks vary by much.
    compare(&room(), [3, 1, 1], 300, 0.6);
}

#[test]
#[ignore = "`cargo xtask bench shift --data FOLDER` runs it"]
fn an_hour_on_the_depot() {
    let path =
        Path::new(&std::env::var_os("LEEWAY_DATA").expect("give --data")).join("nav2/depot.yaml");
    compare(
        &crate::input::imported(&path, &Default::default(), |_| Ok(())).unwrap(),
        [8, 4, 6],
        3600,
        0.8,
    );
}
