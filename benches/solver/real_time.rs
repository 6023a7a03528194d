//! Steps of the real-time loop. Schedules are found between them, as another thread would.

use fastrand::Rng;
use leeway::mpc::{Changes, Scheduling, State, Step};
use leeway::rollout::SimulatedTeam;
use leeway::scenario::Mover;
use leeway::{Mpc, Scenario};
use serde_json::json;

use crate::clock::{ask, ms, timed};
use crate::{casadi, example, missions, scenes, table};

const LOOK_AHEAD: usize = 30;

#[derive(Default)]
struct Run {
    seconds: Vec<f64>,
    /// Of robots.
    states: Vec<State>,
}

impl Run {
    /// Drives until `next`, which sees the last step, has no more changes to give.
    fn add(
        &mut self,
        scenario: &Scenario,
        mut next: impl FnMut(usize, Option<&Step>) -> Option<Changes>,
    ) {
        let mut scenario = scenario.clone();
        (scenario.steps, scenario.horizon) = (LOOK_AHEAD, None);
        let mut mpc = Mpc::with_scheduling(&scenario, Scheduling::ByHand).expect("it can stop");
        let (mut team, mut last) = (SimulatedTeam::new(&scenario, 1).expect("it is sound"), None);
        for t in 0.. {
            let Some(changes) = next(t, last.as_ref()) else {
                break;
            };
            let measurements = team.measurements();
            let (seconds, step) = timed(|| mpc.step(&measurements, changes).expect("they fit"));
            team.drive(&step.inputs).expect("they fit");
            mpc.query()
                .into_iter()
                .for_each(|it| mpc.follow(it.answer()));
            self.seconds.push(seconds);
            self.states.extend(&step.states);
            last = Some(step);
        }
    }

    fn row(&self, name: &str, outcome: &str) {
        let planned = self
            .states
            .iter()
            .filter(|&&it| it == State::Planned)
            .count() as f64
            / self.states.len() as f64;
        println!(
            "| {name} | {} | {:.1}% | {outcome} |",
            spread(self.seconds.clone()),
            100.0 * planned
        );
    }
}

fn spread(mut seconds: Vec<f64>) -> String {
    seconds.sort_by(f64::total_cmp);
    [50, 99, 100]
        .map(|percent| ms(seconds[(seconds.len() - 1) * percent / 100]))
        .join(" | ")
}

fn has_arrived(step: Option<&Step>) -> bool {
    step.is_some_and(|it| it.arrived.iter().all(|&it| it))
}

pub fn report() {
    table(
        "The real-time loop, on all cores",
        "Scene | Step, ms: median | 99th percentile | Slowest | Planned | Outcome",
    );
    in_a_crowd();
    lagging_robots();
    let mut race = example("three-laps");
    race.dt = 0.05;
    to_the_end("Two cars, three laps at 20 Hz", &race);
    let mut map = scenes::floor(50);
    map.dt = 0.1;
    to_the_end("50 robots between shelves at 10 Hz", &map);
}

fn to_the_end(name: &str, scenario: &Scenario) {
    let (mut run, mut arrived) = (Run::default(), 0);
    run.add(scenario, |t, last| {
        arrived = last
            .iter()
            .flat_map(|it| &it.arrived)
            .filter(|&&it| it)
            .count();
        (t < 3000 && !has_arrived(last)).then(Changes::default)
    });
    run.row(
        name,
        &format!(
            "{arrived} arrive within {:.0} s",
            run.seconds.len() as f64 * scenario.dt
        ),
    );
}

fn lagging_robots() {
    const STEPS: usize = 2400;
    let mut rng = Rng::with_seed(100);
    let mut scatter = || {
        (0..10).fold(Vec::new(), |taken, _| {
            [taken.clone(), vec![missions::free_place(&taken, &mut rng)]].concat()
        })
    };
    let (starts, mut goals) = (scatter(), scatter());
    let (scenario, mut run, mut reached, mut given, mut longest) = (
        missions::floor(&starts, &goals),
        Run::default(),
        0,
        [0; 10],
        0,
    );
    run.add(&scenario, |t, last| {
        let mut changes = Changes::default();
        for robot in (0..10).filter(|&k| last.is_some_and(|it| it.arrived[k])) {
            goals[robot] = missions::free_place(&goals, &mut rng);
            changes.goals.insert(
                format!("robot{}", robot + 1),
                [("x".into(), goals[robot][0]), ("y".into(), goals[robot][1])].into(),
            );
            (reached, given[robot]) = (reached + 1, t);
        }
        longest = given
            .iter()
            .fold(longest, |most, since| most.max(t - since));
        (t < STEPS).then_some(changes)
    });
    run.row(
        "Ten lagging robots, ten minutes of random goals",
        &format!(
            "{reached} goals, none open for over {:.0} s",
            longest as f64 * scenario.dt
        ),
    );
}

/// Thirty people on 14 by 14 m, who walk straight on and come back in at the far side.
fn crowd(seed: u64, steps: usize) -> Vec<Vec<Mover>> {
    let mut rng = Rng::with_seed(seed);
    let people = std::iter::repeat_with(|| {
        (
            [(); 2].map(|()| 14.0 * rng.f64() - 7.0),
            0.4 + rng.f64(),
            7.0 * rng.f64(),
        )
    });
    let people: Vec<_> = people
        .filter(|([x, y], ..)| (x + 4.0).hypot(*y) > 2.0)
        .take(30)
        .collect();
    let at = |t: usize| {
        let report = |(k, &(start, speed, way)): (usize, &([f64; 2], f64, f64))| {
            let velocity = [speed * way.cos(), speed * way.sin()];
            let mut mover = Mover::new(
                [0, 1].map(|axis| {
                    (start[axis] + 7.0 + 0.1 * t as f64 * velocity[axis]).rem_euclid(14.0) - 7.0
                }),
                2.5,
            );
            (
                mover.name,
                mover.radius,
                mover.velocity,
                mover.position_error,
            ) = (Some(k.to_string()), 0.2, velocity, 0.05);
            (mover.velocity_error, mover.max_accel) = (Some(0.6), Some(0.7));
            mover
        };
        people.iter().enumerate().map(report).collect()
    };
    (0..steps).map(at).collect()
}

fn in_a_crowd() {
    let robot = json!({"model": "unicycle", "radius": 0.3, "noise": 0.002, "start": {"x": -4}, "goal": {"x": 4, "y": 0},
        "limits": {"speed": [-0.3, 1.2], "turn_rate": [-2, 2], "accel": [-2, 2]}});
    let scenario =
        Scenario::from_value(json!({"horizon": "auto", "agents": [robot]})).expect("it is sound");
    let (crowds, mut run, mut arrived): (Vec<_>, _, _) = (
        (0..20).map(|seed| crowd(seed, 300)).collect(),
        Run::default(),
        0,
    );
    // The peer's compiler is done by the time that it answers.
    let problem = json!({"dt": scenario.dt, "steps": LOOK_AHEAD, "robot": robot, "crowds": crowds});
    let (seconds, peer_arrived): (Vec<f64>, usize) =
        ask(casadi::python().arg("benches/crowd_peer.py"), &problem);
    for crowd in &crowds {
        run.add(&scenario, |t, last| {
            arrived += usize::from(has_arrived(last));
            let mut changes = Changes::default();
            changes.movers = Some(crowd.get(t).filter(|_| !has_arrived(last))?.clone());
            Some(changes)
        });
    }
    run.row(
        "One robot among 30 people",
        &format!("{arrived} of 20 arrive"),
    );
    println!(
        "| The same by Fatrop, with no tube and no proof | {} | | {peer_arrived} of 20 arrive |",
        spread(seconds)
    );
}
