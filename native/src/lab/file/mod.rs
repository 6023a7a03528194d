//! The lab file: which robots there are, how to reach them, and what they may be asked to do.

mod identified;
mod read;
mod robot;
mod senses;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use identified::{Identified, Motor, Stray, with_models};
pub(crate) use robot::{CommandType, Driver, Limits, PoseType, RobotEntry};
pub(crate) use senses::{Lidar, People, Ros};
pub(crate) use validate::check_token;

use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;
use std::sync::Arc;

use leeway::Scenario;
use leeway::scenario::Arena;
use schemars::JsonSchema;
use serde::Deserialize;

/// A lab. Units are metres, seconds and radians.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lab {
    /// The format's version: 1.
    pub version: u32,
    /// A title.
    pub name: String,
    /// The folder for run logs, relative to the lab file.
    pub logs: PathBuf,
    pub network: Network,
    pub safety: Safety,
    pub area: Area,
    /// A map of the room, such as Nav2's YAML file, relative to the lab file.
    pub map: Option<PathBuf>,
    /// Its obstacles and edges, once it has been read.
    #[serde(skip)]
    pub floor: Arc<Scenario>,
    /// Whether time is that of the poses' stamps, which come from one simulator.
    pub simulated_time: bool,
    /// The faults after which a robot at work goes on by itself, once they have passed.
    pub resume: Vec<Lapse>,
    pub people: People,
    pub ros: Option<Ros>,
    pub robots: Vec<RobotEntry>,
}

/// A fault that can pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Lapse {
    LinkLost,
    StalePose,
    BadPose,
    StaleScan,
    /// One too large to be put down to localisation.
    PoseJump,
}

impl Default for Lab {
    fn default() -> Self {
        Self {
            version: 1,
            name: "Lab".into(),
            logs: "runs".into(),
            network: Network::default(),
            safety: Safety::default(),
            area: Area::default(),
            map: None,
            floor: Arc::default(),
            simulated_time: false,
            resume: Vec::new(),
            people: People::default(),
            ros: None,
            robots: Vec::new(),
        }
    }
}

impl Lab {
    pub fn robot(&self, name: &str) -> Option<usize> {
        self.robots.iter().position(|robot| robot.name == name)
    }

    /// Its map's obstacles, within the edges of both the map and the area.
    pub fn surroundings(&self) -> Scenario {
        let within = |edges: Range, area: Option<Range>| {
            area.map_or(edges, |[low, high]| [edges[0].max(low), edges[1].min(high)])
        };
        let mut scene = Scenario::default();
        scene.obstacles = self.floor.obstacles.clone();
        scene.arena = match self.floor.arena.clone() {
            Some(mut arena) => {
                (arena.x, arena.y) = (within(arena.x, self.area.x), within(arena.y, self.area.y));
                Some(arena)
            }
            None => self.area.x.zip(self.area.y).map(|(x, y)| Arena::new(x, y)),
        };
        scene
    }

    /// Whether some robots connect to the companion, and not the other way round.
    pub fn takes_calls(&self) -> bool {
        self.robots.iter().any(|robot| robot.driver == Driver::Json)
    }
}

/// Who can reach the companion.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Network {
    /// The address to listen on; `0.0.0.0` is every network.
    pub listen: String,
    /// Names of this machine, other than `localhost`, that pages and robots may use.
    pub hosts: Vec<String>,
    /// The secret of robots with the `json` driver. Default: `LEEWAY_ROBOT_TOKEN`, else random.
    pub robot_token: Option<String>,
}

impl Default for Network {
    fn default() -> Self {
        Self {
            listen: "localhost".into(),
            hosts: Vec::new(),
            robot_token: None,
        }
    }
}

impl Network {
    pub fn address(&self) -> IpAddr {
        self.listen.parse().unwrap_or(Ipv4Addr::LOCALHOST.into())
    }
}

/// When to stop, and how.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Safety {
    /// The age at which a pose is stale.
    pub pose_timeout: f64,
    /// The silence after which the page in control counts as frozen.
    pub page_timeout: f64,
    /// Commands are repeated at least this often, in hertz.
    pub command_rate: f64,
    /// How long a command holds. A companion that stalls for longer stops the run.
    pub command_lifetime: f64,
    /// How far outside its tube a robot may be, along each axis.
    pub position_allowance: f64,
    /// The same for its heading.
    pub heading_allowance: f64,
    /// The same for a unicycle's speed.
    pub speed_allowance: f64,
    /// How long flyers hover after a stop, before they land.
    pub hold_time: f64,
    /// The mean vertical speed of take-off and landing.
    pub climb_speed: f64,
}

impl Default for Safety {
    fn default() -> Self {
        Self {
            pose_timeout: 0.3,
            page_timeout: 1.0,
            command_rate: 25.0,
            command_lifetime: 0.3,
            position_allowance: 0.05,
            heading_allowance: 0.35,
            speed_allowance: 0.1,
            hold_time: 1.0,
            climb_speed: 0.25,
        }
    }
}

impl Safety {
    pub fn allowance(&self, state: &str) -> f64 {
        match state {
            "heading" | "steering" => self.heading_allowance,
            "speed" => self.speed_allowance,
            _ => self.position_allowance,
        }
    }
}

/// Low and high.
pub(crate) type Range = [f64; 2];

/// The room that every robot's body and tube must stay inside; what is left out is unbounded.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Area {
    pub x: Option<Range>,
    pub y: Option<Range>,
    pub ceiling: Option<f64>,
}
