//! Version 1 of what programs and pages ask of a lab at work, and of what they are told.

use leeway::mpc::State;
use leeway::scenario::Mover;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::stop::Cause;

pub(crate) type Point = [f64; 2];

/// Whether these numbers of a request could be metres or radians in a room.
pub(crate) fn are_plausible(numbers: &[f64]) -> bool {
    numbers.iter().all(|it| it.abs() <= 1e6)
}

/// Where a robot is to go, in the scene.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Place {
    pub x: f64,
    pub y: f64,
    /// If it is left out, any will do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub heading: Option<f64>,
    /// The seconds to stay there.
    #[serde(default)]
    pub wait: f64,
}

impl Place {
    pub fn at([x, y]: Point) -> Self {
        Self {
            x,
            y,
            ..Self::default()
        }
    }

    pub fn point(&self) -> Point {
        [self.x, self.y]
    }
}

#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Request {
    /// The sender is alive.
    Beat {},
    /// Sets the robots to work. The sender is then in control, and must not fall silent.
    Start {},
    /// Stops every robot, and cancels every task.
    Stop {},
    /// Queues a task.
    Task {
        stops: Vec<Place>,
        /// Default: whichever can do it soonest.
        #[serde(default)]
        robot: Option<String>,
        /// Whether it goes round its stops until it is cancelled.
        #[serde(default)]
        patrol: bool,
    },
    /// Sends a robot somewhere at once. A task that any robot may do goes back to the queue, and one of its own is cancelled.
    Goal {
        robot: String,
        goal: Place,
    },
    Cancel {
        task: u64,
    },
    /// Moves a task to the head of the queue.
    Hurry {
        task: u64,
    },
    /// Takes a robot back to work, after a fault or after it has left.
    Join {
        robot: String,
    },
    /// Stops a robot and takes it off work. The others keep clear of it.
    Leave {
        robot: String,
        /// Whether it has been taken off the floor, so that they need not once its poses cease.
        #[serde(default)]
        gone: bool,
    },
    /// Where a tracker sees people now.
    People {
        people: Vec<Point>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Happening {
    Queued,
    Assigned,
    /// A task's stop, other than its last.
    Reached,
    /// A stop that a patrol could not get to.
    Skipped,
    Done,
    Failed,
    Cancelled,
    Joined,
    Left,
    /// A fault or a jump has stopped one robot.
    Halted,
    /// Something lay outside what was proved.
    Uncovered,
    /// A motor's gain has changed, and the robot's model with it.
    Gain,
    /// A goal from ROS was not taken.
    Refused,
    /// The work has ended, for every robot.
    Stopped,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Notice {
    pub event: Happening,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub robot: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub task: Option<u64>,
    pub message: String,
}

impl Happening {
    pub fn said(self, robot: Option<&str>, message: impl Into<String>) -> Notice {
        Notice {
            event: self,
            robot: robot.map(String::from),
            task: None,
            message: message.into(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Disc {
    pub x: f64,
    pub y: f64,
    pub radius: f64,
}

impl Disc {
    pub fn new([x, y]: Point, radius: f64) -> Self {
        Self { x, y, radius }
    }

    /// The one that holds a mover at the time of its report.
    pub fn holding(mover: &Mover) -> Self {
        Self::new(mover.position, mover.radius + mover.position_error)
    }

    pub fn centre(&self) -> Point {
        [self.x, self.y]
    }
}

/// From west to east, and from south to north.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Block {
    pub x: [f64; 2],
    pub y: [f64; 2],
}

impl Block {
    pub fn corners(&self) -> [Point; 4] {
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(east, north)| [self.x[east], self.y[north]])
    }

    /// Zero inside it.
    pub fn distance(&self, [x, y]: Point) -> f64 {
        (x - x.clamp(self.x[0], self.x[1])).hypot(y - y.clamp(self.y[0], self.y[1]))
    }
}

/// What is in the room and not on its map.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) struct Seen {
    /// Each as wide as it may be now.
    pub people: Vec<Disc>,
    pub things: Vec<Block>,
    /// Wherever the robots that are not driven may be.
    pub parked: Vec<Disc>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    /// It has left, or cannot be driven.
    Off,
    /// It joins as soon as it is seen at rest.
    Waiting,
    /// It stands until it is told to join.
    Halted,
    Idle,
    Working,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
pub(crate) struct Worker {
    pub name: String,
    pub role: Role,
    /// Why it is not driven.
    pub reason: Option<String>,
    /// What last halted it, while it is not driven.
    pub fault: Option<Cause>,
    /// What its last input rested on.
    pub proof: Option<State>,
    /// Its speed for a command, over what was identified.
    pub gain: f64,
    /// Where it hopes to go.
    pub ahead: Vec<Point>,
    /// Discs that hold its centre until it has stopped: east, north and radius.
    pub stop: Vec<[f64; 3]>,
    /// What its lidar met last, thinned out.
    pub echoes: Vec<[f32; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
pub(crate) struct Task {
    pub id: u64,
    pub stops: Vec<Place>,
    pub patrol: bool,
    /// The only robot that may do it.
    pub only_for: Option<String>,
    /// The robot that is doing it.
    pub robot: Option<String>,
    /// The number of the stop that comes next, from 0.
    pub next: usize,
}

/// A lab at work.
#[derive(Debug, Clone, Default, Serialize, JsonSchema)]
pub(crate) struct Overview {
    pub robots: Vec<Worker>,
    /// Those that are being done, and then the queue in order.
    pub tasks: Vec<Task>,
    pub seen: Seen,
}
