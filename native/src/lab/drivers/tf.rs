//! One robot's pose, from the tree of frames that ROS's TF messages describe.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::Isometry3;
use serde_json::Value;

use super::ros_messages::{flattened, placement, stamp};
use crate::lab::station::Sample;

const MOST_FRAMES: usize = 10_000;
/// Deeper than this, the frames go round in a circle.
const DEEPEST: usize = 64;
/// Seconds by which a link may be older than the robot's own. AMCL renews its link with each scan.
const OLDEST_LINK: f64 = 2.0;

#[derive(Clone)]
struct Link {
    parent: String,
    /// None if it could not be read.
    placement: Option<Isometry3<f64>>,
    is_static: bool,
    stamp: Option<f64>,
}

/// The static links that any connection to one server has heard. rosbridge gives all latched messages
/// only to its first subscriber, and one to each later.
#[derive(Clone, Default)]
pub(crate) struct StaticFrames(Arc<Mutex<StaticLinks>>);

#[derive(Default)]
struct StaticLinks {
    /// By child.
    links: HashMap<String, Link>,
    revision: u64,
}

pub(super) struct FrameTree {
    statics: StaticFrames,
    /// The revision of those that `links` holds.
    revision: u64,
    fixed: String,
    robot: String,
    /// By child.
    links: HashMap<String, Link>,
}

/// ROS 1 may begin a frame's name with a slash.
fn frame(name: &str) -> String {
    name.trim_start_matches('/').into()
}

impl FrameTree {
    pub fn new(fixed: &str, robot: &str, statics: StaticFrames) -> Self {
        Self {
            statics,
            revision: 0,
            fixed: frame(fixed),
            robot: frame(robot),
            links: HashMap::new(),
        }
    }

    /// Takes in the links of a message from the server, and gives their children.
    fn take_in(&mut self, text: &str) -> Option<Vec<String>> {
        let envelope: Value = serde_json::from_str(text).ok()?;
        let is_static = envelope["topic"].as_str()?.ends_with("_static");
        let mut renewed = Vec::new();
        let mut statics = self
            .statics
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut self.revision, statics.revision) != statics.revision {
            self.links.extend(statics.links.clone());
        }
        for message in envelope["msg"]["transforms"].as_array()? {
            let (child, header) = (
                frame(message["child_frame_id"].as_str()?),
                &message["header"],
            );
            let link = Link {
                parent: frame(header["frame_id"].as_str()?),
                placement: placement(
                    &message["transform"]["translation"],
                    &message["transform"]["rotation"],
                ),
                is_static,
                stamp: stamp(&header["stamp"]),
            };
            if self.links.len() < MOST_FRAMES || self.links.contains_key(&child) {
                if is_static {
                    statics.links.insert(child.clone(), link.clone());
                    statics.revision += 1;
                }
                self.links.insert(child.clone(), link);
                renewed.push(child);
            }
        }
        Some(renewed)
    }

    /// Takes in a message from the server. There is a sample when the moving link next to the robot is
    /// new, since that one is smooth and its stamp is the time of measurement.
    pub fn sample(&mut self, text: &str) -> Option<Sample> {
        let renewed = self.take_in(text)?;
        let [mut own, mut fixed] = [&self.robot, &self.fixed].map(|name| self.ancestry(name));
        if own.last() != fixed.last() {
            return None;
        }
        while !own.is_empty() && own.last() == fixed.last() {
            own.pop();
            fixed.pop();
        }
        let moving = || {
            own.iter()
                .chain(&fixed)
                .filter(|name| !self.links[**name].is_static)
        };
        let stamp = self.links[*moving()
            .next()
            .filter(|name| renewed.iter().any(|it| it == **name))?]
        .stamp;
        let is_old = |name: &&str| {
            self.links[*name]
                .stamp
                .zip(stamp)
                .is_some_and(|(theirs, ours)| theirs < ours - OLDEST_LINK)
        };
        if moving().any(is_old) {
            return None;
        }
        let chained = |names: &[&str]| {
            names.iter().try_fold(Isometry3::identity(), |below, name| {
                Some(self.links[*name].placement? * below)
            })
        };
        let pose = chained(&fixed)
            .zip(chained(&own))
            .map(|(fixed, own)| flattened(fixed.inv_mul(&own)));
        Some(Sample { stamp, pose })
    }

    /// From a frame up to its root; nothing for a circle.
    fn ancestry<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let up = |name: &&str| self.links.get(*name).map(|link| link.parent.as_str());
        let line: Vec<_> = std::iter::successors(Some(name), up)
            .take(DEEPEST)
            .collect();
        if line.len() == DEEPEST {
            Vec::new()
        } else {
            line
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use serde_json::json;

    use super::*;

    fn link(
        topic: &str,
        parent: &str,
        child: &str,
        second: u32,
        [x, y, heading]: [f64; 3],
    ) -> String {
        let (z, w) = (heading / 2.0).sin_cos();
        let transform = json!({"translation": {"x": x, "y": y, "z": 0}, "rotation": {"x": 0, "y": 0, "z": z, "w": w}});
        let header = json!({"frame_id": parent, "stamp": {"sec": second, "nanosec": 0}});
        json!({"op": "publish", "topic": topic, "msg": {"transforms": [{"header": header, "child_frame_id": child, "transform": transform}]}}).to_string()
    }

    #[test]
    fn amcl_and_odometry_are_chained_at_the_pace_of_the_odometry() {
        let mut tree = FrameTree::new("map", "base_link", StaticFrames::default());
        let odometry = |second| link("/tf", "odom", "base_footprint", second, [1.0, 0.0, 0.0]);
        assert_eq!(
            tree.sample(&link(
                "/tf_static",
                "base_footprint",
                "base_link",
                1,
                [0.1, 0.0, 0.0]
            )),
            None
        );
        assert_eq!(
            tree.sample(&odometry(10)),
            None,
            "nothing joins it to the map yet"
        );
        assert_eq!(
            tree.sample(&link("/tf", "/map", "odom", 11, [5.0, 5.0, FRAC_PI_2])),
            None
        );
        assert_eq!(
            tree.sample(&link("/tf", "base_link", "wheel", 11, [0.0; 3])),
            None
        );
        let sample = tree.sample(&odometry(12)).unwrap();
        let pose = sample.pose.unwrap();
        assert_eq!(sample.stamp, Some(12.0));
        assert!(
            (pose.x - 5.0).hypot(pose.y - 6.1) < 1e-12 && (pose.heading - FRAC_PI_2).abs() < 1e-12
        );
        assert_eq!(tree.sample(&odometry(14)), None, "AMCL has died");
    }

    #[test]
    fn a_static_link_that_only_another_robots_connection_heard_is_used() {
        let statics = StaticFrames::default();
        let [mut first, mut second] =
            ["a/base", "b/base"].map(|own| FrameTree::new("map", own, statics.clone()));
        let odometry = |time| link("/tf", "b/odom", "b/base", time, [1.0, 0.0, 0.0]);
        assert_eq!(second.sample(&odometry(1)), None);
        first.sample(&link("/tf_static", "map", "b/odom", 0, [2.0, 0.0, 0.0]));
        assert_eq!(second.sample(&odometry(2)).unwrap().pose.unwrap().x, 3.0);
    }

    #[test]
    fn frames_that_go_round_in_a_circle_give_nothing() {
        let mut tree = FrameTree::new("map", "a", StaticFrames::default());
        assert_eq!(tree.sample(&link("/tf", "b", "a", 1, [0.0; 3])), None);
        assert_eq!(tree.sample(&link("/tf", "a", "b", 1, [0.0; 3])), None);
    }
}
