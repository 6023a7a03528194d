//! What a robot is being told to do, and the command that says so.

use crate::lab::file::RobotEntry;
use crate::lab::kinematics::{Motion, Pose, turned};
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
    /// The duty as a command in the robot's frame, to hold from `time` for about `span`.
    pub fn command(self, entry: &RobotEntry, time: f64, span: f64) -> Option<Command> {
        let (frame, limits, flies) = (entry.frame, &entry.limits, entry.flies());
        Some(match self {
            Duty::Free => return None,
            Duty::TakeOff { duration, to, .. } => Command::TakeOff {
                height: to.z - frame.z,
                duration,
            },
            Duty::Land { duration, .. } => Command::Land {
                height: -frame.z,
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
            // The speed halfway through the span covers the same ground as the ramp.
            Duty::Follow { from, motion, .. } => Command::Drive {
                speed: limits.clamp("speed", motion.after(time - from + span / 2.0).speed),
                turn_rate: motion.turn_rate,
            },
            Duty::Brake { .. } | Duty::Wait { .. } | Duty::Hold { .. } => Command::Stop,
        })
    }
}
