//! Problems that others drew: db-CBS, MovingAI and Nav2. The data is no part of the project.

use std::fs;
use std::path::{Path, PathBuf};

use leeway::import::{self, File};
use leeway::{Plan, Scenario, Status, VerifyOptions};
use serde_json::json;

use crate::clock::{isolated, middle, timed};
use crate::floor::Floor;
use crate::{solve, table};

/// A slower solve does not count.
const MOST_SECONDS: f64 = 10.0;
const CROWDS: [usize; 3] = [10, 25, 100];
const NAV2_RADIUS: f64 = 0.22;

/// How one instance went.
struct Run {
    name: String,
    seconds: f64,
    /// Why it does not count as solved.
    fault: Option<String>,
    converged: bool,
    refuted: bool,
    /// The sum of the arrival times.
    arrivals: f64,
}

pub fn report() {
    let Some(folder) = std::env::var_os("LEEWAY_DATA").map(PathBuf::from) else {
        return println!("\nThe public problems need `--data FOLDER`.");
    };
    let (discs, shaped, ratios) = db_cbs(&folder.join("db-cbs"));
    let families = [
        ("db-CBS, discs", discs),
        ("db-CBS, the rest", shaped),
        ("MovingAI", moving_ai(&folder)),
        ("Nav2", nav2(&folder.join("nav2"))),
    ];
    table(
        "Public problems, with default options, on all cores",
        "Family | Instances | Certified at their goals in 10 s | Converged | Refuted by `verify` | Median, s | Slowest, s",
    );
    for (name, runs) in &families {
        let count = |counts: fn(&Run) -> bool| runs.iter().filter(|run| counts(run)).count();
        println!(
            "| {name} | {} | {} | {} | {} | {:.2} | {:.2} |",
            runs.len(),
            count(|run| run.fault.is_none()),
            count(|run| run.converged),
            count(|run| run.refuted),
            middle(runs, |run| run.seconds).seconds,
            runs.iter().map(|run| run.seconds).fold(0.0, f64::max),
        );
    }
    println!(
        "\ndb-CBS's discs arrive in {:.2} times their straight lines at top speed, at the median.",
        middle(ratios, |ratio| *ratio)
    );
    for run in families.iter().flat_map(|family| &family.1) {
        let unconverged = (!run.converged).then_some("not converged");
        let faults: Vec<_> = run
            .fault
            .as_deref()
            .into_iter()
            .chain(unconverged)
            .collect();
        if !faults.is_empty() {
            println!("- {}: {}", run.name, faults.join("; "));
        }
    }
}

/// The memory of 100 robots on each MovingAI map, and 1000 on the last, which is the largest.
pub fn report_size() {
    let Some(folder) = std::env::var_os("LEEWAY_DATA").map(PathBuf::from) else {
        return println!("\nThe public maps need `--data FOLDER`.");
    };
    table(
        "MovingAI maps, each in a process of its own",
        "Map | Robots | Steps | Seconds | Peak MB | Arrived | Converged",
    );
    let tasks = files(&folder.join("movingai"), "scen");
    for (path, robots) in tasks
        .iter()
        .map(|it| (it, 100))
        .chain(tasks.last().map(|it| (it, 1000)))
    {
        let scenario = imported(path, Some(robots));
        let (seconds, solve) = isolated(&scenario, 0, 1);
        println!(
            "| {} | {robots} | {} | {seconds:.1} | {:.0} | {} | {} |",
            scenario.name, solve.steps, solve.megabytes, solve.arrived, solve.converged
        );
    }
}

/// The instances of db-CBS, and ten robots on each MovingAI map; none without the folder.
pub fn small_instances() -> Vec<Scenario> {
    let folders = std::env::var_os("LEEWAY_DATA")
        .map(PathBuf::from)
        .into_iter();
    let kinds = folders.flat_map(|it| {
        [
            (it.join("db-cbs"), "yaml", None),
            (it.join("movingai"), "scen", Some(CROWDS[0])),
        ]
    });
    kinds
        .flat_map(|(folder, ending, robots)| {
            files(&folder, ending)
                .into_iter()
                .map(move |it| imported(&it, robots))
        })
        .collect()
}

fn run(name: String, scenario: &Scenario) -> Run {
    let (seconds, plan) = timed(|| solve(scenario));
    let mut attack = VerifyOptions::default();
    attack.rollouts = 16;
    let certified = plan.status == Status::Certified;
    let times = plan
        .goal_misses
        .iter()
        .map(|miss| miss.arrival_time.unwrap_or(f64::NAN));
    Run {
        name,
        seconds,
        fault: fault(&plan).or((seconds > MOST_SECONDS).then(|| format!("took {seconds:.1} s"))),
        converged: plan.converged,
        refuted: certified && !leeway::verify(&plan, &attack).expect("it is a plan").passed,
        arrivals: times.sum(),
    }
}

fn fault(plan: &Plan) -> Option<String> {
    let failure = plan.failure.as_ref().map(|failure| failure.message.clone());
    failure.or_else(|| {
        plan.goal_misses
            .iter()
            .find_map(|miss| miss.message.clone())
    })
}

/// In order of their names.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("it can be listed").path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == ending));
    paths.sort();
    paths
}

fn imported(path: &Path, robots: Option<usize>) -> Scenario {
    imported_with(path, None, robots)
}

/// A file, with the `other` or else the one that it names.
pub fn imported_with(path: &Path, other: Option<&Path>, robots: Option<usize>) -> Scenario {
    let mut options = import::Options::default();
    options.robots = robots;
    let read = |path: &Path| {
        (
            path.to_string_lossy().into_owned(),
            fs::read(path).expect("it can be read"),
        )
    };
    let contents: Vec<_> = [path].into_iter().chain(other).map(read).collect();
    let files: Vec<_> = contents
        .iter()
        .map(|(name, bytes)| File::new(name, bytes))
        .collect();
    import::scenario(&files, &options).unwrap_or_else(|refusal| {
        let missing = refusal.missing.as_ref().filter(|_| other.is_none());
        let missing = missing.unwrap_or_else(|| panic!("{refusal}"));
        imported_with(
            path,
            Some(&import::find(missing, path).expect("it is there")),
            robots,
        )
    })
}

/// The runs of discs and of other bodies, and the discs' arrival times over their least.
fn db_cbs(folder: &Path) -> (Vec<Run>, Vec<Run>, Vec<f64>) {
    const TOP_SPEED: f64 = 0.5;
    let (mut discs, mut shaped, mut ratios) = (Vec::new(), Vec::new(), Vec::new());
    for path in files(folder, "yaml") {
        let scenario = imported(&path, None);
        let run = run(scenario.name.clone(), &scenario);
        if scenario.types.values().any(|kind| kind.body.is_some()) {
            shaped.push(run);
            continue;
        }
        let straight = scenario.agents.iter().filter_map(|agent| {
            let (start, goal) = (agent.start.as_ref()?, agent.goal.as_ref()?);
            Some((goal["x"] - start["x"]).hypot(goal["y"] - start["y"]))
        });
        ratios.push(run.arrivals * TOP_SPEED / straight.sum::<f64>());
        discs.push(run);
    }
    (discs, shaped, ratios)
}

/// The maps for which the folder's README gives LaCAM's sums of arrival times.
fn moving_ai(folder: &Path) -> Vec<Run> {
    table(
        "MovingAI: seconds, and the sum of arrival times over the shortest 8-connected ways (10 robots) or over LaCAM's",
        "Map | 10 robots, s | Ratio | 25 robots, s | Ratio | 100 robots, s | Ratio",
    );
    let readme = fs::read_to_string(folder.join("README.md")).expect("the folder has a README");
    let mut runs = Vec::new();
    for line in readme.lines() {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        let ["", map, few, many, ""] = cells[..] else {
            continue;
        };
        let (Ok(few), Ok(many)) = (few.parse(), many.parse()) else {
            continue;
        };
        let path = folder.join(format!("movingai/{map}-random-1.scen"));
        let tasks = fs::read_to_string(&path).expect("the map has tasks");
        let length = |row: &str| row.split_whitespace().last()?.parse::<f64>().ok();
        let shortest = tasks
            .lines()
            .skip(1)
            .take(CROWDS[0])
            .filter_map(length)
            .sum();
        print!("| {map} |");
        for (robots, reference) in CROWDS.into_iter().zip::<[f64; 3]>([shortest, few, many]) {
            let run = runs.push_mut(run(
                format!("{map}, {robots} robots"),
                &imported(&path, Some(robots)),
            ));
            print!(" {:.2} | {:.2} |", run.seconds, run.arrivals / reference);
        }
        println!();
    }
    runs
}

fn nav2(folder: &Path) -> Vec<Run> {
    let mut runs = Vec::new();
    for path in files(folder, "yaml") {
        let map = imported(&path, None);
        let floor = Floor::new(&map, NAV2_RADIUS + 0.1);
        for robots in [2, 4, 8] {
            let dice = &mut fastrand::Rng::with_seed(robots as u64);
            let [starts, goals] = [(); 2].map(|()| floor.scatter(robots, dice));
            let agent = |([x, y], [east, north]): ([f64; 2], [f64; 2])| {
                json!({
                    "model": "dubins", "radius": NAV2_RADIUS,
                    "limits": {"speed": [-0.26, 0.26], "turn_rate": [-1.82, 1.82]},
                    "start": {"x": x, "y": y, "heading": 6.0 * dice.f64() - 3.0}, "goal": {"x": east, "y": north},
                    "goal_tolerance": {"x": 0.2, "y": 0.2}, "cost": {"time": 1},
                })
            };
            let agents: Vec<_> = starts.into_iter().zip(goals).map(agent).collect();
            let scenario = json!({
                "dt": 0.5, "horizon": "auto", "arena": map.arena, "obstacles": map.obstacles, "agents": agents,
            });
            let scenario = Scenario::from_value(scenario).expect("it is sound");
            runs.push(run(format!("{}, {robots} robots", map.name), &scenario));
        }
    }
    runs
}
