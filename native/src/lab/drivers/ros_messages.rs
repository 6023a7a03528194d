//! rosbridge's operations and ROS's messages, in the forms that ROS 1 and ROS 2 both accept.

use serde_json::{Value, json};

use crate::lab::file::{CommandType, PoseType, RobotEntry};
use crate::lab::kinematics::Pose;
use crate::lab::protocol::Command;
use crate::lab::station::Sample;

/// What to send first on a connection.
pub(super) fn opening(entry: &RobotEntry) -> [Value; 2] {
    let command_type = match entry.command_type {
        Some(CommandType::Twist) => "geometry_msgs/Twist",
        Some(CommandType::TwistStamped) => "geometry_msgs/TwistStamped",
        None => "crazyflie_interfaces/FullState",
    };
    let pose_type = match entry.pose_type {
        Some(PoseType::Odometry) => "nav_msgs/Odometry",
        Some(PoseType::PoseStamped) | None => "geometry_msgs/PoseStamped",
    };
    [
        json!({"op": "advertise", "topic": entry.topic_of_commands(), "type": command_type}),
        json!({"op": "subscribe", "topic": entry.topic_of_poses(), "type": pose_type, "throttle_rate": 0, "queue_length": 1}),
    ]
}

/// The message for a command, unless it is one that a service carries out.
pub(super) fn publication(entry: &RobotEntry, command: Command) -> Option<Value> {
    // A header without a stamp gets the server's time, in its own ROS's form.
    let ground = |speed, turn_rate| {
        let twist = twist([speed, 0.0, 0.0], turn_rate);
        match entry.command_type {
            Some(CommandType::TwistStamped) => {
                json!({"header": {"frame_id": "base_link"}, "twist": twist})
            }
            _ => twist,
        }
    };
    let full_state = |position, velocity, heading: f64| {
        let (z, w) = (heading / 2.0).sin_cos();
        json!({
            "header": {"frame_id": "world"},
            "pose": {"position": vector(position), "orientation": {"x": 0.0, "y": 0.0, "z": z, "w": w}},
            "twist": twist(velocity, 0.0),
            "acc": vector([0.0; 3]),
        })
    };
    let message = match command {
        Command::Stop => ground(0.0, 0.0),
        Command::Drive { speed, turn_rate } => ground(speed, turn_rate),
        Command::Hover { position, heading } => full_state(position, [0.0; 3], heading),
        Command::Fly {
            velocity,
            position,
            heading,
        } => full_state(position, velocity, heading),
        Command::TakeOff { .. } | Command::Land { .. } => return None,
    };
    Some(json!({"op": "publish", "topic": entry.topic_of_commands(), "msg": message}))
}

fn vector([x, y, z]: [f64; 3]) -> Value {
    json!({"x": x, "y": y, "z": z})
}

fn twist(linear: [f64; 3], turn_rate: f64) -> Value {
    json!({"linear": vector(linear), "angular": vector([0.0, 0.0, turn_rate])})
}

/// The sample in a message from the server, if it is about the pose. The connection has one
/// subscription, so whatever cannot be read, such as a bare NaN, counts as a bad pose.
pub(crate) fn sample(text: &str) -> Option<Sample> {
    let Ok(envelope) = serde_json::from_str::<Value>(text) else {
        return Some(Sample {
            stamp: None,
            pose: None,
        });
    };
    let message = envelope
        .get("msg")
        .filter(|_| envelope["op"] == "publish")?;
    // Odometry wraps its pose once more, beside a covariance.
    let pose = message["pose"].get("pose").unwrap_or(&message["pose"]);
    Some(Sample {
        stamp: stamp(&message["header"]["stamp"]),
        pose: read_pose(pose),
    })
}

/// A stamp of zero was never set.
fn stamp(stamp: &Value) -> Option<f64> {
    let either = |ros1: &str, ros2: &str| stamp[ros1].as_f64().or(stamp[ros2].as_f64());
    Some(either("secs", "sec")? + either("nsecs", "nanosec")? / 1e9).filter(|time| *time != 0.0)
}

fn read_pose(pose: &Value) -> Option<Pose> {
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|part| pose["orientation"][part].as_f64());
    let [x, y, z, w] = [x?, y?, z?, w?];
    if (x * x + y * y + z * z + w * w - 1.0).abs() > 0.1 {
        return None;
    }
    let heading = (2.0 * (w * z + x * y)).atan2(w * w + x * x - y * y - z * z);
    let [x, y, z] = ["x", "y", "z"].map(|axis| pose["position"][axis].as_f64());
    Some(Pose {
        x: x?,
        y: y?,
        z: z?,
        heading,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn published(stamp: &Value, pose: &Value) -> Sample {
        let message = json!({"op": "publish", "topic": "/p", "msg": {"header": {"stamp": stamp}, "pose": pose}});
        sample(&message.to_string()).unwrap()
    }

    fn half_turn(x: &Value, z: f64) -> Value {
        json!({"position": {"x": x, "y": 2, "z": 0.5}, "orientation": {"x": 0, "y": 0, "z": z, "w": 0}})
    }

    #[test]
    fn both_pose_types_are_read_with_both_kinds_of_stamp() {
        let pose = half_turn(&json!(1.0), 1.0);
        let expected = Sample {
            stamp: Some(7.25),
            pose: Some(Pose {
                x: 1.0,
                y: 2.0,
                z: 0.5,
                heading: std::f64::consts::PI,
            }),
        };
        assert_eq!(
            published(&json!({"secs": 7, "nsecs": 250_000_000}), &pose),
            expected
        );
        assert_eq!(
            published(
                &json!({"sec": 7, "nanosec": 250_000_000}),
                &json!({"pose": pose, "covariance": []})
            ),
            expected
        );
        assert_eq!(
            published(&json!({"sec": 0, "nanosec": 0}), &pose).stamp,
            None
        );
    }

    #[test]
    fn a_null_a_nan_and_an_empty_quaternion_are_bad_poses() {
        assert_eq!(
            published(&Value::Null, &half_turn(&Value::Null, 1.0)).pose,
            None
        );
        assert_eq!(
            published(&Value::Null, &half_turn(&json!(1.0), 0.0)).pose,
            None
        );
        assert_eq!(
            sample(r#"{"op": "publish", "msg": {"x": NaN}}"#)
                .unwrap()
                .pose,
            None
        );
        assert_eq!(sample(r#"{"op": "status", "msg": "hello"}"#), None);
    }
}
