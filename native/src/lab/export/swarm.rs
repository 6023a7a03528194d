//! All the flyers of a plan, as the files that Crazyswarm2 needs to fly them together.

use leeway::Plan;
use serde_json::json;

use super::crazyswarm::{flyers, trajectory};
use crate::lab::mission::{Refusal, certificate};
use crate::lab::shafts::Shafts;

const SCRIPT: &str = include_str!("fly.py");
const VERSION: u32 = 1;

pub(crate) struct Swarm {
    /// Names and contents.
    pub files: Vec<(String, String)>,
    /// The farthest that any curve is from its plan.
    pub deviation: f64,
    /// Why the script will refuse to fly.
    pub problems: Vec<String>,
    pub doubts: Vec<String>,
}

pub(crate) fn swarm(mut plan: Plan) -> Result<Swarm, Refusal> {
    plan.scenario = plan.scenario.resolved()?;
    let shafts = Shafts::new(&plan, &certificate(&plan)?)?;
    let problems = [shafts.take_offs, shafts.landings].concat();
    let (mut files, mut drones, mut names, mut deviation) =
        (Vec::new(), Vec::new(), Vec::new(), 0.0_f64);
    let mut settings =
        "# For Crazyswarm2's crazyflies.yaml. Give each drone its own uri and type.\nrobots:\n"
            .to_owned();
    for (agent, dynamics) in flyers(&plan)? {
        let (csv, off) = trajectory(&plan, agent, &dynamics);
        let (name, own) = (
            ros_name(&plan.agents[agent].name, &names),
            &plan.agents[agent],
        );
        let start = [0, 1, 2].map(|axis| own.states[0][dynamics.position()[axis]]);
        let end = [0, 1, 2].map(|axis| own.states[plan.scenario.steps][dynamics.position()[axis]]);
        let yaw = dynamics
            .heading()
            .map_or(0.0, |column| own.states[0][column]);
        settings += &format!(
            "  \"{name}\":\n    enabled: true\n    uri: radio://0/80/2M/{:010X}\n    initial_position: [{:.4}, {:.4}, 0.0]\n    type: cf21\n",
            0xE7_E7E7_E701 + names.len() as u64,
            start[0],
            start[1],
        );
        drones
            .push(json!({"name": name, "robot": own.name, "start": start, "yaw": yaw, "end": end}));
        files.push((format!("{name}.csv"), csv));
        names.push(name);
        deviation = deviation.max(off);
    }
    let duration = plan.scenario.steps as f64 * plan.scenario.dt;
    let manifest =
        json!({"version": VERSION, "duration": duration, "problems": problems, "drones": drones});
    files.extend([
        ("swarm.json".into(), format!("{manifest:#}\n")),
        ("crazyflies.yaml".into(), settings),
        ("fly.py".into(), SCRIPT.into()),
    ]);
    Ok(Swarm {
        files,
        deviation,
        problems,
        doubts: shafts.doubts,
    })
}

/// A name that ROS and any file system take, and that is not yet `taken` in any letter case.
fn ros_name(name: &str, taken: &[String]) -> String {
    let words = name
        .split(|it: char| !it.is_ascii_alphanumeric())
        .filter(|it| !it.is_empty());
    let mut name = words.collect::<Vec<_>>().join("_");
    // Crazyswarm2 keeps `all` for its broadcasts.
    if !name.starts_with(|it: char| it.is_ascii_alphabetic()) || name == "all" {
        name.insert_str(0, "cf");
    }
    let numbered = (2..).map(|count| format!("{name}_{count}"));
    let mut choices = [name.clone()].into_iter().chain(numbered);
    choices
        .find(|it| taken.iter().all(|other| !other.eq_ignore_ascii_case(it)))
        .unwrap_or_default()
}
