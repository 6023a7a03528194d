//! A large swarm, and public problems in space: LSC, db-ECBS and dynobench's quadrotor. Their data is no part of the project.

use std::fs;
use std::path::{Path, PathBuf};

use leeway::{Plan, Scenario, Status, VerifyOptions};
use serde_json::json;

use crate::clock::{isolated, timed};
use crate::public::{files, imported_with};
use crate::{solve, table};

pub fn report() {
    table(
        "200 drones through a wall with three windows, on all cores",
        "Goals | Seconds | Peak MB | Steps | Arrived | Converged",
    );
    for (goals, assign) in [("Exchangeable", true), ("Fixed", false)] {
        let (seconds, it) = isolated(&through_the_wall(assign), 0, 1);
        println!(
            "| {goals} | {seconds:.1} | {:.0} | {} | {} | {} |",
            it.megabytes, it.steps, it.arrived, it.converged
        );
    }
    let Some(folder) = std::env::var_os("LEEWAY_DATA").map(PathBuf::from) else {
        return println!("\nThe public problems in space need `--data FOLDER`.");
    };
    const COLUMNS: &str = "Instance | Robots | Solids | Certified | Arrived | Refuted by `verify` | Solve, s | Flight, s";
    table(
        "Swarms, with default options, on all cores",
        &format!("{COLUMNS} | Solve over flight"),
    );
    let swarms = files(&folder.join("db-ecbs/example"), "yaml")
        .into_iter()
        .map(|path| {
            let scenario = imported_with(&path, None, None);
            (format!("db-ECBS {}", scenario.name), scenario)
        });
    for (name, scenario) in lsc(&folder.join("lsc")).into_iter().chain(swarms) {
        let [seconds, flight] = row(&name, &scenario);
        println!(" {:.2} |", seconds / flight);
    }

    table(
        "dynobench's quadrotor",
        &format!("{COLUMNS} | Flight over dynobench's"),
    );
    let readme = fs::read_to_string(folder.join("README.md")).expect("the folder has a README");
    let theirs = readme
        .lines()
        .find(|line| line.starts_with("| `quadrotor_v0`"))
        .expect("it gives their times");
    for path in files(&folder.join("dynobench/envs/quadrotor_v0"), "yaml") {
        let scenario = imported_with(&path, None, None);
        let after_name = theirs.split_once(&format!("`{}` ", scenario.name));
        let reference = after_name.and_then(|it| it.1.split([',', ' ']).next()?.parse().ok());
        let [_, flight] = row(&scenario.name, &scenario);
        println!(" {:.2} |", flight / reference.unwrap_or(f64::NAN));
    }
    report_tilts(&imported_with(
        &folder.join("dynobench/envs/quadrotor_v0/recovery.yaml"),
        None,
        None,
    ));
}

/// The first guess was adjusted on `recovery`, so this tries other starts.
fn report_tilts(recovery: &Scenario) {
    const AXES: u32 = 12;
    table(
        "`recovery`, tilted about level axes",
        "Tilt, degrees | Axes | Certified at its goal",
    );
    for degrees in [90.0_f64, 120.0, 150.0, 175.0] {
        let (half_sine, half_cosine) = (degrees.to_radians() / 2.0).sin_cos();
        let rights_itself = |axis: &u32| {
            let angle = std::f64::consts::TAU * (f64::from(*axis) + 0.5) / f64::from(AXES);
            let mut scene = json!(recovery);
            let start = &mut scene["agents"][0]["start"];
            start["qx"] = json!(half_sine * angle.cos());
            start["qy"] = json!(half_sine * angle.sin());
            start["qw"] = json!(half_cosine);
            let plan = solve(&Scenario::from_value(scene).expect("it is sound"));
            plan.status == Status::Certified && plan.arrived
        };
        let righted = (0..AXES).filter(rights_itself).count();
        println!("| {degrees} | {AXES} | {righted} |");
    }
}

/// From a grid near the floor to four rings, one above the other. The windows are 1.2 m square.
fn through_the_wall(assign_goals: bool) -> Scenario {
    let wall = |[south, north]: [f64; 2], z: [f64; 2]| json!({"shape": "polygon", "z": z, "points": [[-0.15, south], [0.15, south], [0.15, north], [-0.15, north]]});
    let mut obstacles = vec![wall([-7.0, 7.0], [0.0, 1.4]), wall([-7.0, 7.0], [2.6, 4.0])];
    obstacles
        .extend([[-7.0, -4.6], [-3.4, -0.6], [0.6, 3.4], [4.6, 7.0]].map(|y| wall(y, [1.4, 2.6])));
    let drone = |k: i32| {
        let [row, column, ring, place] = [k / 20, k % 20, k / 50, k % 50].map(f64::from);
        let (sine, cosine) = (std::f64::consts::TAU * place / 50.0).sin_cos();
        json!({"type": "drone", "start": {"x": -3.0 - 0.6 * row, "y": 0.6 * column - 5.7, "z": 0.5},
            "goal": {"x": 7.0 + 4.0 * cosine, "y": 4.0 * sine, "z": 0.6 + 0.85 * ring}})
    };
    let kind = json!({"model": "point_mass", "radius": 0.12, "downwash": 2.5, "noise": 0.0005,
        "goal_tolerance": {"x": 0.1, "y": 0.1, "z": 0.1, "vx": 0.1, "vy": 0.1, "vz": 0.1}});
    let scene = json!({"horizon": "auto", "assign_goals": assign_goals, "types": {"drone": kind}, "obstacles": obstacles,
        "arena": {"x": [-10, 12], "y": [-7, 7], "z": [0, 4]}, "agents": (0..200).map(drone).collect::<Vec<_>>()});
    Scenario::from_value(scene).expect("it is sound")
}

/// Prints all but the last cell. Gives the seconds of the solve, and those until the last robot has arrived.
fn row(name: &str, scenario: &Scenario) -> [f64; 2] {
    let (seconds, plan) = timed(|| solve(scenario));
    let mut attack = VerifyOptions::default();
    attack.rollouts = 16;
    let certified = plan.status == Status::Certified;
    let refuted = certified && !leeway::verify(&plan, &attack).expect("it is a plan").passed;
    let (robots, solids, flight) = (
        scenario.agents.len(),
        scenario.obstacles.len(),
        last_arrival(&plan),
    );
    print!(
        "| {name} | {robots} | {solids} | {certified} | {} | {refuted} | {seconds:.2} | {flight:.2} |",
        plan.arrived
    );
    [seconds, flight]
}

fn last_arrival(plan: &Plan) -> f64 {
    let times = plan.goal_misses.iter().filter_map(|it| it.arrival_time);
    times.filter(|_| plan.arrived).fold(f64::NAN, f64::max)
}

/// Forest mission N is flown in forest N, and every office mission in the one office.
fn lsc(folder: &Path) -> Vec<(String, Scenario)> {
    let mut missions = Vec::new();
    for kind in ["empty", "forest", "office"] {
        let crowds =
            fs::read_dir(folder.join("missions").join(kind)).expect("LSC's missions are there");
        let mut paths: Vec<_> = crowds
            .flatten()
            .flat_map(|it| files(&it.path(), "json"))
            .collect();
        paths.sort();
        for path in paths {
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let number = stem.rsplit('_').next().unwrap_or_default();
            let world = match kind {
                "forest" => Some(folder.join(format!("world/forest/forest{number}.bt"))),
                "office" => Some(folder.join("world/office.bt")),
                _ => None,
            };
            missions.push((
                format!("LSC {kind} {number}"),
                imported_with(&path, world.as_deref(), None),
            ));
        }
    }
    missions
}
