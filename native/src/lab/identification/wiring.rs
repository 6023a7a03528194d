//! Whether the poses answer the commands at all, and the right way round.

use super::Recording;
use super::response::Response;
use crate::lab::file::{Driver, RobotEntry};
use crate::lab::kinematics::{Pose, turned};

/// Seconds of poses in each mean; motion is judged from one to the next but one.
const SPAN: f64 = 0.25;
/// The sum of squared motion, in metres or radians, that is enough to judge by.
const ENOUGH: f64 = 0.004;
/// Shares of the motion asked for, below which there was none and above which the units are wrong.
const FAINT: f64 = 0.15;
const WILD: f64 = 4.0;
/// Radians between the way that a robot is told to go and the way that it goes.
const MOST_ASKEW: f64 = 0.2;
/// Standard errors by which a fault must stand out from the sensor's noise.
const SIGMAS: f64 = 4.0;

/// Least squares for seen = gain × asked, with vectors of the plane as complex numbers.
#[derive(Default)]
struct Gain {
    asked: f64,
    seen: f64,
    along: f64,
    across: f64,
    count: f64,
}

impl Gain {
    fn add(&mut self, [a, b]: [f64; 2], [x, y]: [f64; 2]) {
        self.asked += a * a + b * b;
        self.seen += x * x + y * y;
        self.along += a * x + b * y;
        self.across += a * y - b * x;
        self.count += 1.0;
    }

    fn is_known(&self) -> bool {
        self.asked >= ENOUGH
    }

    fn size(&self) -> f64 {
        self.along.hypot(self.across) / self.asked
    }

    /// The standard error of the gain.
    fn error(&self) -> f64 {
        ((self.seen / self.asked - self.size().powi(2)).max(0.0) / self.count).sqrt()
    }
}

/// What is wrong, in words that name the field to correct.
pub(crate) fn miswiring(entry: &RobotEntry, recording: &Recording) -> Option<String> {
    let (name, flies) = (&entry.name, entry.flies());
    let moments = Response::usual(entry.drive()).reckon(recording);
    let means = recording.spans(SPAN).into_iter().filter_map(|span| {
        let seen = Pose::mean(recording.fixes()[span.clone()].iter().map(|fix| fix.pose))?;
        Some([
            Pose::mean(moments[span].iter().map(|moment| moment.pose))?,
            seen,
        ])
    });
    // In the plane; and the heading, or a flyer's height.
    let (mut plane, mut third) = (Gain::default(), Gain::default());
    for three in means.collect::<Vec<_>>().windows(3) {
        let [asked, seen] = [0, 1].map(|which| {
            let step = three[2][which].minus(three[0][which]);
            let facing = if flies { 0.0 } else { three[1][which].heading };
            let [x, y, z] = turned(step.position(), -facing);
            [x, y, if flies { z } else { step.heading }]
        });
        plane.add([asked[0], asked[1]], [seen[0], seen[1]]);
        third.add([asked[2], 0.0], [seen[2], 0.0]);
    }
    let known = || [&plane, &third].into_iter().filter(|gain| gain.is_known());
    if known().any(|gain| gain.size() > WILD || gain.error() > 1.0)
        || (third.is_known() && third.seen > WILD * third.asked + 0.1)
    {
        return Some(format!(
            "The poses of {name} change far more than it was told to move. They must be in metres and radians."
        ));
    }
    if known().any(|gain| gain.size() + gain.error() < FAINT) {
        let cure = match entry.driver {
            Driver::Json => "Check that it obeys its commands, that its motors are on, and that its poses are its own.".into(),
            _ => format!(
                "Check command_topic {} and command_type (a message of the wrong type is dropped in silence), that its motors are on, and that pose_topic {} is its own.",
                entry.topic_of_commands(),
                entry.topic_of_poses()
            ),
        };
        return Some(format!(
            "{name} was told to move, and its poses show that it did not. {cure}"
        ));
    }
    if third.is_known() && third.along / third.asked < -SIGMAS * third.error() {
        let what = if flies {
            "sinks when told to rise"
        } else {
            "turns right when told to turn left"
        };
        return Some(format!(
            "{name} {what}, so the frame of its poses is mirrored or its motors are crossed. Poses need z up, and headings anticlockwise."
        ));
    }
    let askew = plane.across.atan2(plane.along);
    (plane.is_known() && askew.abs() > MOST_ASKEW + SIGMAS * plane.error() / plane.size()).then(|| {
        format!(
            "{name} moves {:.0}° to the {} of the way that it is told to. The frame of its poses is wrong: its own x axis must point ahead, and no axis may be mirrored.",
            askew.abs().to_degrees(),
            if askew > 0.0 { "left" } else { "right" }
        )
    })
}
