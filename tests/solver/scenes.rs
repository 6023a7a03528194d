//! Seeded scenes that nobody tuned for. The benchmark uses them too.

use std::f64::consts::{PI, TAU};

use leeway::Scenario;
use serde_json::{Value, json};

type Point = [f64; 2];

/// Makes a scene from a seed.
pub type Family = fn(u64) -> Scenario;

pub const FAMILIES: [(&str, Family); 5] = [
    ("roomy", roomy),
    ("doorway", doorway),
    ("warehouse", warehouse),
    ("ring", ring),
    ("car", car),
];

struct Dice(fastrand::Rng);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.f64()
    }

    /// Every ratio in the range is as likely as any other.
    fn magnitude(&mut self, low: f64, high: f64) -> f64 {
        libm::exp(self.between(libm::log(low), libm::log(high)))
    }

    fn count(&mut self, low: u32, high: u32) -> u32 {
        self.0.u32(low..=high)
    }

    /// A point in a rectangle, such that a disc there overlaps none of `taken`; it joins them.
    fn place(&mut self, [x, y]: [Point; 2], radius: f64, taken: &mut Vec<(Point, f64)>) -> Point {
        let free = |p: &Point| {
            taken
                .iter()
                .all(|(q, r)| libm::hypot(p[0] - q[0], p[1] - q[1]) > radius + r)
        };
        let mut draws = (0..100_000).map(|_| [self.between(x[0], x[1]), self.between(y[0], y[1])]);
        let point = draws.find(free).expect("the scene has room");
        taken.push((point, radius));
        point
    }
}

fn scenario(value: Value) -> Scenario {
    serde_json::from_value(value).expect("a generated scene fits the format")
}

/// 2 to 12 robots of all models among up to five obstacles, from palm-sized to car-sized, with
/// time to cross the floor three times over.
pub fn roomy(seed: u64) -> Scenario {
    let dice = &mut Dice::new(seed);
    let (robots, scale) = (dice.count(2, 12), dice.magnitude(0.2, 10.0));
    let steps = dice.count(40, 120);
    let dt = dice.magnitude(0.05, 0.4).max(5.0 / f64::from(steps));
    let horizon = dt * f64::from(steps);
    let half = scale * (1.5 + 0.5 * f64::from(robots).sqrt());
    let floor = [[-half, half]; 2];

    let mut obstacles = Vec::new();
    let mut starts = Vec::new();
    for _ in 0..dice.count(0, 5) {
        let size = scale * dice.between(0.15, 0.5);
        let centre = dice.place(floor, size + 0.25 * scale, &mut starts);
        obstacles.push(obstacle(dice, centre, size));
    }
    let mut goals = starts.clone();
    let agent = |_| {
        let radius = scale * dice.between(0.06, 0.14);
        let [start, goal] =
            [&mut starts, &mut goals].map(|taken| dice.place(floor, 2.0 * radius, taken));
        let speed = 6.0 * half / horizon * dice.between(1.0, 1.5);
        let (accel, turn) = (10.0 * speed / horizon, dice.between(12.0, 24.0) / horizon);
        let noise = radius * dice.between(0.3, 1.2) / f64::from(steps);
        let (wobble, height) = (0.08 / f64::from(steps), scale * dice.between(0.2, 1.0));
        let slowest = if dice.count(0, 3) == 0 {
            -0.2 * speed
        } else {
            -speed
        };
        let flies_well = dt <= 0.2 && accel < 4.0;
        let mut agent = match dice.count(0, if flies_well { 6 } else { 5 }) {
            0..=2 => json!({
                "model": "unicycle",
                "limits": {"speed": [slowest, speed], "turn_rate": [-turn, turn], "accel": [-accel, accel]},
                "noise": {"x": noise, "y": noise, "heading": wobble, "speed": wobble * speed},
            }),
            3 | 4 => json!({
                "model": "dubins",
                "limits": {"speed": [slowest, speed], "turn_rate": [-turn, turn]},
                "noise": {"x": noise, "y": noise, "heading": wobble},
            }),
            5 => json!({
                "model": "integrator",
                "limits": {"z": [0.0, null], "vx": [-speed, speed], "vy": [-speed, speed], "vz": [-speed, speed]},
                "noise": noise,
            }),
            _ => json!({
                "model": "quadrotor",
                "limits": {"z": [0.0, null], "roll": [-0.6, 0.6], "pitch": [-0.6, 0.6], "thrust": [0, 20]},
                "noise": {"x": noise, "y": noise, "z": noise, "roll": 1e-4, "pitch": 1e-4, "vx": 1e-4, "vy": 1e-4},
            }),
        };
        agent["radius"] = json!(radius);
        agent["start_error"] = agent["noise"].clone();
        agent["start"] = json!({"x": start[0], "y": start[1]});
        agent["goal"] = json!({"x": goal[0], "y": goal[1]});
        agent["cost"] = json!({"smooth": 2, "terminal": 100.0 * (1.0 + 1.0 / (scale * scale))});
        if agent["limits"]["z"].is_null() {
            agent["start"]["heading"] = json!(dice.between(-PI, PI));
            if dice.count(0, 2) == 0 {
                agent["goal"]["heading"] = json!(dice.between(-PI, PI));
            }
        } else {
            agent["start"]["z"] = json!(height);
        }
        agent
    };
    let agents: Vec<Value> = (0..robots).map(agent).collect();
    let noise_set = if dice.count(0, 1) == 0 { "ball" } else { "box" };
    scenario(
        json!({"dt": dt, "steps": steps, "noise_set": noise_set, "agents": agents, "obstacles": obstacles}),
    )
}

/// A circle, or a star-shaped outline that need not be convex.
fn obstacle(dice: &mut Dice, centre: Point, size: f64) -> Value {
    if dice.count(0, 1) == 0 {
        return json!({"shape": "circle", "center": centre, "radius": size});
    }
    let (corners, turn) = (dice.count(3, 7), dice.between(0.0, TAU));
    let corner = |k| {
        let (sine, cosine) = libm::sincos(turn + TAU * f64::from(k) / f64::from(corners));
        let reach = size * dice.between(0.4, 1.0);
        [centre[0] + reach * cosine, centre[1] + reach * sine]
    };
    json!({"shape": "polygon", "points": (0..corners).map(corner).collect::<Vec<_>>()})
}

fn block([west, east]: Point, [south, north]: Point) -> Value {
    json!({"shape": "polygon", "points": [[west, south], [east, south], [east, north], [west, north]]})
}

fn rover(start: Point, heading: f64, goal: Point) -> Value {
    json!({
        "model": "unicycle",
        "radius": 0.1,
        "limits": {"speed": [-1, 1], "turn_rate": [-2, 2], "accel": [-1, 1]},
        "start": {"x": start[0], "y": start[1], "heading": heading},
        "goal": {"x": goal[0], "y": goal[1]},
    })
}

/// 2 to 8 rovers swap rooms through a door that fits one at a time.
pub fn doorway(seed: u64) -> Scenario {
    let dice = &mut Dice::new(seed);
    let door = dice.between(0.16, 0.2);
    let (mut starts, mut goals) = (Vec::new(), Vec::new());
    let rooms = [[[-1.8, -0.6], [-1.2, 1.2]], [[0.6, 1.8], [-1.2, 1.2]]];
    let agents: Vec<Value> = (0..dice.count(2, 8) as usize)
        .map(|k| {
            let start = dice.place(rooms[k % 2], 0.2, &mut starts);
            let goal = dice.place(rooms[1 - k % 2], 0.2, &mut goals);
            rover(start, dice.between(-PI, PI), goal)
        })
        .collect();
    scenario(json!({
        "dt": 0.15, "steps": 100, "agents": agents,
        "arena": {"x": [-2.2, 2.2], "y": [-1.6, 1.6]},
        "obstacles": [block([-0.1, 0.1], [door, 1.7]), block([-0.1, 0.1], [-1.7, -door])],
    }))
}

/// 3 to 8 rovers cross a floor of shelves by three aisles that fit one at a time.
pub fn warehouse(seed: u64) -> Scenario {
    let dice = &mut Dice::new(seed);
    let aisle = dice.between(0.36, 0.42);
    let shelf = |k: i32| {
        let middle = 0.9 * (f64::from(k) - 1.5);
        block(
            [-1.0, 1.0],
            [middle - 0.45 + 0.5 * aisle, middle + 0.45 - 0.5 * aisle],
        )
    };
    let (mut starts, mut goals) = (Vec::new(), Vec::new());
    let ends = [[[-2.3, -1.4], [-1.3, 1.3]], [[1.4, 2.3], [-1.3, 1.3]]];
    let agents: Vec<Value> = (0..dice.count(3, 8))
        .map(|_| {
            let side = dice.count(0, 1) as usize;
            let start = dice.place(ends[side], 0.2, &mut starts);
            let goal = dice.place(ends[1 - side], 0.2, &mut goals);
            rover(start, dice.between(-PI, PI), goal)
        })
        .collect();
    scenario(json!({
        "dt": 0.15, "steps": 120, "agents": agents,
        "arena": {"x": [-2.7, 2.7], "y": [-1.6, 1.6]},
        "obstacles": (0..4).map(shelf).collect::<Vec<_>>(),
    }))
}

/// 10 to 24 rovers, a body's width apart on a circle, each cross to the far side.
pub fn ring(seed: u64) -> Scenario {
    let dice = &mut Dice::new(seed);
    let robots = dice.count(10, 24);
    let radius = dice.between(0.36, 0.44) * f64::from(robots) / TAU;
    let agents: Vec<Value> = (0..robots)
        .map(|k| {
            let angle = TAU * (f64::from(k) + dice.between(-0.05, 0.05)) / f64::from(robots);
            let (sine, cosine) = libm::sincos(angle);
            rover(
                [radius * cosine, radius * sine],
                angle + PI,
                [-radius * cosine, -radius * sine],
            )
        })
        .collect();
    scenario(json!({"dt": 0.1, "steps": 100, "agents": agents}))
}

/// A car from a toy to a lorry, at rest on open ground, and a pose within eight wheelbases. Half
/// of them are the built-in model; the rest are typed, and steer at once.
pub fn car(seed: u64) -> Scenario {
    let dice = &mut Dice::new(seed);
    let (wheelbase, lock) = (dice.magnitude(0.1, 6.0), dice.between(0.4, 0.7));
    let speed = wheelbase * dice.magnitude(0.5, 2.0);
    let accel = speed * dice.between(0.5, 1.5);
    let [x, y] = [(); 2].map(|()| wheelbase * dice.between(-8.0, 8.0));
    let (noise, length) = (5e-4 * wheelbase, |share: f64| share * wheelbase);
    let mut agent = json!({
        "model": "bicycle", "params": {"wheelbase": wheelbase}, "radius": length(0.6),
        "start": {"heading": dice.between(-PI, PI)},
        "goal": {"x": x, "y": y, "heading": dice.between(-PI, PI)},
        "limits": {"speed": [-speed, speed], "steering": [-lock, lock], "accel": [-accel, accel]},
        "noise": {"x": noise, "y": noise, "heading": 5e-4, "speed": noise},
    });
    if dice.count(0, 1) == 0 {
        agent["model"] = json!("car");
        agent["limits"]["steering_rate"] = json!([-1.5, 1.5]);
        agent["body"] = json!([block([-0.25, 1.25].map(length), [-0.35, 0.35].map(length))]);
        agent.as_object_mut().expect("it is a map").remove("radius");
    }
    if dice.count(0, 1) == 0 {
        agent["cost"] = json!({"time": 1});
    }
    let bicycle = json!({
        "states": ["x", "y", "heading", "speed"], "inputs": ["steering", "accel"], "params": {"wheelbase": 1},
        "equations": {
            "x": "speed * cos(heading)", "y": "speed * sin(heading)",
            "heading": "speed * tan(steering) / wheelbase", "speed": "accel",
        },
        "position": ["x", "y"], "heading": "heading",
    });
    scenario(
        json!({"dt": 0.2, "horizon": "auto", "models": {"bicycle": bicycle}, "agents": [agent]}),
    )
}

/// Any number of rovers, one to a square metre, each going up to 3 m in eight seconds.
pub fn crowd(robots: u32, steps: u32) -> Scenario {
    let dice = &mut Dice::new(u64::from(robots));
    let side = f64::from(robots).sqrt();
    let (mut starts, mut goals) = (Vec::new(), Vec::new());
    let agents: Vec<Value> = (0..robots)
        .map(|_| {
            let start = dice.place([[0.0, side]; 2], 0.2, &mut starts);
            let near = start.map(|at| [(at - 2.0).max(0.0), (at + 2.0).min(side)]);
            let mut agent = rover(
                start,
                dice.between(-PI, PI),
                dice.place(near, 0.2, &mut goals),
            );
            agent["noise"] = json!(0.08 / f64::from(steps));
            agent
        })
        .collect();
    scenario(json!({"dt": 8.0 / f64::from(steps), "steps": steps, "agents": agents}))
}

/// A scenario with `factor` times the noise and start error, which must be plain numbers.
pub fn louder(quiet: &Scenario, factor: f64) -> Scenario {
    fn scale(value: &mut Value, factor: f64) {
        match value {
            Value::Object(each) => each.values_mut().for_each(|value| scale(value, factor)),
            _ => *value = json!(factor * value.as_f64().expect("the noise is a number")),
        }
    }
    let mut value = json!(quiet.resolved().expect("the scenario is sound"));
    for agent in value["agents"].as_array_mut().expect("it has robots") {
        for field in ["noise", "start_error"] {
            scale(&mut agent[field], factor);
        }
    }
    scenario(value)
}

/// A scene of wheeled robots with everything on: poses that are a step late and off by 2 mm and
/// 0.01 rad, no other measurement, slip, every instant, and the stop.
pub fn realistic(ideal: &Scenario) -> Scenario {
    let mut value = json!(ideal.resolved().expect("the scenario is sound"));
    (value["continuous"], value["end_at_rest"]) = (json!(true), json!(true));
    for agent in value["agents"].as_array_mut().expect("it has robots") {
        agent["measured"] = json!(["x", "y", "heading"]);
        agent["measurement_error"] = json!({"x": 0.002, "y": 0.002, "heading": 0.01});
        agent["delay"] = json!(1);
        agent["slip"] = json!({"along": 0.005, "across": 0.002});
    }
    scenario(value)
}

/// Discs on a grid of 1 m between shelves, one to 12 m², each with a goal within 12 m along each axis.
pub fn floor(robots: u32) -> Scenario {
    let dice = &mut fastrand::Rng::with_seed(u64::from(robots));
    let blocks = (f64::from(robots) * 12.0 / 25.0).sqrt().ceil() as i32;
    let side = 5 * blocks + 2;
    let shelf = |k: i32| {
        let [x, y] = [k % blocks, k / blocks].map(|block| 5 * block + 2);
        json!({"shape": "polygon", "points": [[x, y], [x + 3, y], [x + 3, y + 3], [x, y + 3]]})
    };
    let mut place = |near: [i32; 2], reach: i32, taken: &mut Vec<[i32; 2]>| loop {
        let cell = near.map(|at| dice.i32((at - reach).max(0)..(at + reach).min(side)));
        if cell.iter().any(|at| at % 5 < 2) && !taken.contains(&cell) {
            taken.push(cell);
            break cell;
        }
    };
    let (mut starts, mut goals) = (Vec::new(), Vec::new());
    let centre = |[x, y]: [i32; 2]| json!({"x": f64::from(x) + 0.5, "y": f64::from(y) + 0.5});
    let agents: Vec<Value> = (0..robots).map(|_| {
        let start = place([0, 0], side, &mut starts);
        json!({"type": "disc", "start": centre(start), "goal": centre(place(start, 12, &mut goals))})
    }).collect();
    let disc = json!({"model": "dubins", "radius": 0.3, "limits": {"speed": [-1, 1], "turn_rate": [-2, 2]},
        "noise": 0.002, "goal_tolerance": {"x": 0.2, "y": 0.2}, "cost": {"time": 1}});
    scenario(
        json!({"dt": 0.5, "horizon": "auto", "arena": {"x": [0, side], "y": [0, side]}, "types": {"disc": disc},
        "agents": agents, "obstacles": (0..blocks * blocks).map(shelf).collect::<Vec<_>>()}),
    )
}

/// Single robots that forget a disturbance at once, slowly or never, under each kind of uncertainty.
pub fn long_drives(steps: u32) -> Vec<Scenario> {
    let pillar = json!([{"shape": "circle", "center": [2, 0.1], "radius": 0.5}]);
    let drive = |name: &str, seconds: f64, set: &str, robot: Value| {
        let mut agent = json!({"model": "unicycle", "start": {"x": 0, "y": 0}, "goal": {"x": 4, "y": 1}, "noise": 0.1 / f64::from(steps)});
        agent
            .as_object_mut()
            .expect("it is one")
            .extend(robot.as_object().cloned().unwrap_or_default());
        scenario(
            json!({"name": name, "dt": seconds / f64::from(steps), "steps": steps, "noise_set": set, "agents": [agent], "obstacles": pillar}),
        )
    };
    let sensors =
        json!({"measured": ["x", "y", "heading"], "measurement_error": 0.002, "delay": 9});
    let slip = json!({"model": "dubins", "slip": {"along": 0.02, "across": 0.005, "heading": 0.02}, "start_error": 0.01});
    vec![
        drive("short steps", 8.0, "ball", json!({})),
        drive("long steps", 60.0, "ball", json!({})),
        drive("a box of noise", 15.0, "box", json!({})),
        drive(
            "standing",
            60.0,
            "ball",
            json!({"model": "dubins", "cost": {"track": 1, "effort": 1}}),
        ),
        drive("late sensors", 12.0, "ball", sensors.clone()),
        drive("late sensors, a box", 12.0, "box", sensors),
        drive("slip", 15.0, "ball", slip),
        drive(
            "quadrotor",
            10.0,
            "ball",
            json!({"model": "quadrotor", "noise": 0.03 / f64::from(steps)}),
        ),
    ]
}

/// The least and the most that a plan's tubes are of exact ones, along each axis and round each outline.
pub fn over_exact(plan: &leeway::Plan) -> [f64; 2] {
    let widths = |windowed: bool| {
        let mut plan = plan.clone();
        plan.windowed = windowed;
        let proved = leeway::certify(&plan).expect("it is a plan");
        let axes = proved
            .tubes
            .iter()
            .flat_map(|it| it.states.iter().chain(&it.inputs).flatten().copied());
        let across = |outline: &Vec<[f64; 2]>| {
            [2.0_f64, 6.0].map(|k| {
                let along = outline
                    .iter()
                    .map(|[x, y]| x * (k * PI / 8.0).cos() + y * (k * PI / 8.0).sin());
                along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
            })
        };
        axes.chain(proved.outlines.iter().flatten().flat_map(across))
            .collect::<Vec<_>>()
    };
    let pairs = widths(true)
        .into_iter()
        .zip(widths(false))
        .filter(|pair| pair.1 > 1e-7);
    pairs.fold([f64::MAX, 0.0], |[least, most], (ours, exact)| {
        [least.min(ours / exact), most.max(ours / exact)]
    })
}
