//! rosbridge's operations and ROS's messages, in the forms that ROS 1 and ROS 2 both accept.

use nalgebra::{Isometry3, Quaternion, UnitQuaternion, Vector3};
use serde_json::{Value, json};

use crate::lab::file::{CommandType, PoseType, RobotEntry};
use crate::lab::kinematics::{Motion, Pose};
use crate::lab::protocol::Command;
use crate::lab::station::Sample;

pub(super) fn command_type(entry: &RobotEntry) -> &'static str {
    match entry.command_type {
        Some(CommandType::Twist) => "geometry_msgs/Twist",
        Some(CommandType::TwistStamped) => "geometry_msgs/TwistStamped",
        Some(CommandType::AckermannDrive) => "ackermann_msgs/AckermannDrive",
        Some(CommandType::AckermannDriveStamped) => "ackermann_msgs/AckermannDriveStamped",
        None => "crazyflie_interfaces/FullState",
    }
}

pub(super) fn pose_type(entry: &RobotEntry) -> &'static str {
    match entry.pose_type {
        Some(PoseType::Odometry) => "nav_msgs/Odometry",
        Some(PoseType::PoseStamped) | None => "geometry_msgs/PoseStamped",
        Some(PoseType::PoseWithCovarianceStamped) => "geometry_msgs/PoseWithCovarianceStamped",
        Some(PoseType::Tf) => "tf2_msgs/TFMessage",
    }
}

pub(super) fn advertisement(entry: &RobotEntry) -> Value {
    json!({"op": "advertise", "topic": entry.topic_of_commands(), "type": command_type(entry)})
}

/// The operations that begin its subscriptions, after ending them if they are to be made `anew`.
pub(super) fn subscriptions(entry: &RobotEntry, anew: bool) -> Vec<Value> {
    let topic = entry.topic_of_poses();
    let fixed = (entry.pose_type == Some(PoseType::Tf)).then(|| format!("{topic}_static"));
    let operations = fixed.into_iter().chain([topic]).flat_map(|topic| {
        // Older servers can hang for ever on a queue.
        let begin = json!({"op": "subscribe", "topic": topic, "type": pose_type(entry), "throttle_rate": 0, "queue_length": 0});
        anew.then(|| json!({"op": "unsubscribe", "topic": topic})).into_iter().chain([begin])
    });
    operations.collect()
}

/// The message for a command, unless it is one that a service carries out.
pub(crate) fn publication(entry: &RobotEntry, command: &Command) -> Option<Value> {
    // A header without a stamp gets the server's time, in its own ROS's form.
    let ground = |motion: Motion| {
        let twist = twist([motion.speed, motion.leftward, 0.0], motion.turn_rate);
        let drive = json!({"speed": motion.speed, "steering_angle": motion.steering});
        let header = json!({"frame_id": "base_link"});
        match entry.command_type {
            Some(CommandType::TwistStamped) => json!({"header": header, "twist": twist}),
            Some(CommandType::AckermannDrive) => drive,
            Some(CommandType::AckermannDriveStamped) => json!({"header": header, "drive": drive}),
            _ => twist,
        }
    };
    let rest = Motion::default();
    let full_state = |position, velocity, heading: f64| {
        let (z, w) = (heading / 2.0).sin_cos();
        json!({
            "header": {"frame_id": "world"},
            "pose": {"position": vector(position), "orientation": {"x": 0.0, "y": 0.0, "z": z, "w": w}},
            "twist": twist(velocity, 0.0),
            "acc": vector([0.0; 3]),
        })
    };
    let message = match *command {
        Command::Stop => ground(rest),
        Command::Drive {
            speed,
            turn_rate,
            leftward,
        } => ground(Motion {
            speed,
            turn_rate,
            leftward,
            ..rest
        }),
        Command::Steer { speed, steering } => ground(entry.drive().steered(Motion {
            speed,
            steering,
            ..rest
        })),
        Command::Hover { position, heading } => full_state(position, [0.0; 3], heading),
        Command::Fly {
            velocity,
            position,
            heading,
        } => full_state(position, velocity, heading),
        Command::TakeOff { .. } | Command::Land { .. } | Command::Inputs { .. } => return None,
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
    // Beside a covariance, the pose is wrapped once more.
    let pose = message["pose"].get("pose").unwrap_or(&message["pose"]);
    Some(Sample {
        stamp: stamp(&message["header"]["stamp"]),
        pose: placement(&pose["position"], &pose["orientation"]).map(flattened),
    })
}

/// A stamp of zero was never set.
pub(super) fn stamp(stamp: &Value) -> Option<f64> {
    let either = |ros1: &str, ros2: &str| stamp[ros1].as_f64().or(stamp[ros2].as_f64());
    Some(either("secs", "sec")? + either("nsecs", "nanosec")? / 1e9).filter(|time| *time != 0.0)
}

pub(super) fn placement(position: &Value, orientation: &Value) -> Option<Isometry3<f64>> {
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|part| orientation[part].as_f64());
    let turn = Some(Quaternion::new(w?, x?, y?, z?))
        .filter(|it| (it.norm_squared() - 1.0).abs() <= 0.1)?;
    let [x, y, z] = ["x", "y", "z"].map(|axis| position[axis].as_f64());
    Some(Isometry3::from_parts(
        Vector3::new(x?, y?, z?).into(),
        UnitQuaternion::from_quaternion(turn),
    ))
}

/// The heading is that of the x axis, seen from above.
pub(super) fn flattened(placement: Isometry3<f64>) -> Pose {
    let (ahead, [x, y, z]) = (
        placement * Vector3::x(),
        placement.translation.vector.into(),
    );
    Pose {
        x,
        y,
        z,
        heading: ahead.y.atan2(ahead.x),
    }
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
