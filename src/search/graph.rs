//! The moves that one robot can make, as the search through time takes them.

use super::pose::Pose;

pub(super) type Node = u64;

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub to: Node,
    pub pose: Pose,
    pub seconds: f64,
    /// What it costs beyond its seconds: for reversing, turning or passing close to a wall.
    pub surcharge: f64,
    /// The seconds spent before it in turning to its heading. `None` turns on the way.
    pub turning: Option<f64>,
}

/// The cost from a node to the goal with the floor to itself, in seconds.
#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub cost: f64,
    /// If not, it is a lower bound.
    pub exact: bool,
}

pub(super) trait Graph: Send + Sync {
    fn start(&self) -> Node;

    /// Appends the edges from a node that was reached in this pose.
    fn edges(&mut self, node: Node, pose: Pose, into: &mut Vec<Edge>);

    /// It need not be exact if it is above `ceiling`.
    fn to_go(&mut self, node: Node, ceiling: f64) -> Estimate;

    /// If a trip may end at this node: the seconds that it takes to reach the final pose, and that.
    fn finish(&self, node: Node, pose: Pose) -> Option<(f64, Pose)>;

    /// The factor on [`Self::to_go`]. More is quicker in traffic, and finds later arrivals.
    fn greed(&self) -> f64;
}
