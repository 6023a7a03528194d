//! What a robot is being told to do, and the command that says so.

use leeway::scenario::Named;

use crate::lab::file::RobotEntry;
use crate::lab::kinematics::{Drive, Motion, Pose, turned};
use crate::lab::protocol::Command;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Duty {
    /// Sent nothing, so that it can be driven by hand.
    Free,
    Brake {
        until: f64,
    },
    TakeOff {
        until: f64,
        duration: f64,
        to: Pose,
    },
    /// Standing or hovering until further notice.
    Wait {
        at: Pose,
    },
    /// One step of the plan, which begins at `from` with the robot at `at`.
    Follow {
        from: f64,
        at: Pose,
        motion: Motion,
    },
    Hold {
        until: f64,
        at: Pose,
    },
    Land {
        until: f64,
        duration: f64,
    },
}

impl Duty {
    /// The duty as a command in the robot's frame, to hold from `time` for about `span`. `inputs` are
    /// the plan's own, for a robot that takes them by name.
    pub fn command(
        self,
        entry: &RobotEntry,
        inputs: &Named<f64>,
        time: f64,
        span: f64,
    ) -> Option<Command> {
        let (frame, flies) = (entry.frame, entry.flies());
        // A flyer that hovers too high is told to be lower.
        let raised = entry.model.as_ref().map_or(0.0, |model| model.hover_offset);
        let frame = Pose {
            z: frame.z + raised,
            ..frame
        };
        Some(match self {
            Duty::Free => return None,
            Duty::TakeOff { duration, to, .. } => Command::TakeOff {
                height: to.z - frame.z,
                duration,
            },
            Duty::Land { duration, .. } => Command::Land {
                height: -entry.frame.z,
                duration,
            },
            Duty::Wait { at } | Duty::Hold { at, .. } if flies => {
                let at = frame.to_local(at);
                Command::Hover {
                    position: at.position(),
                    heading: at.heading,
                }
            }
            Duty::Follow { from, at, motion } if flies => {
                let at = frame.to_local(at.moved(motion, time - from));
                let velocity = turned(motion.velocity, -frame.heading);
                Command::Fly {
                    velocity,
                    position: at.position(),
                    heading: at.heading,
                }
            }
            Duty::Follow { from, motion, .. } => {
                // The speed halfway through the span covers the same ground as the ramp.
                let motion = motion.after(time - from + span / 2.0);
                let speed = entry.clamp("speed", motion.speed);
                match entry.drive() {
                    Drive::Inputs => Command::Inputs {
                        inputs: inputs.clone(),
                    },
                    Drive::Car { .. } => Command::Steer {
                        speed,
                        steering: entry.clamp("steering", motion.steering),
                    },
                    _ => Command::Drive {
                        speed,
                        turn_rate: motion.turn_rate,
                        leftward: motion.leftward,
                    },
                }
            }
            Duty::Brake { .. } | Duty::Wait { .. } | Duty::Hold { .. } => Command::Stop,
        })
    }
}
