//! A body as a few discs, which is all that the search knows of its shape.

use super::pose::Pose;
use crate::geometry::{
    Point, bearing_vector, between, convex, difference, direction, distance, length, shifted,
    turned,
};
use crate::problem::{Part, Robot};

/// The most discs in a row along one piece.
const MOST_DISCS: f64 = 8.0;
/// The factor on the discs of a polygon, for what its corners stick out by.
const CORNERS: f64 = 1.15;

#[derive(Debug, Clone, Copy)]
pub(super) struct Disc {
    offset: Point,
    pub jointed: bool,
    pub radius: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Cover {
    /// They fill each piece but for its corners.
    pub discs: Vec<Disc>,
    /// The corners, as discs too.
    pub corners: Vec<Disc>,
    /// How far the body reaches beyond the discs, roughly.
    pub excess: f64,
}

impl Cover {
    /// Of its joints, only `joint` moves.
    pub fn of(robot: &Robot, joint: Option<usize>) -> Self {
        let mut cover = Self {
            discs: Vec::new(),
            corners: Vec::new(),
            excess: 0.0,
        };
        for piece in &robot.pieces {
            let jointed = joint.is_some_and(|k| piece.angles.contains(&k));
            let held = piece
                .angles
                .iter()
                .filter(|&&k| ![robot.system.heading, joint].contains(&Some(k)));
            let facing = bearing_vector(held.map(|&k| robot.start[k]).sum());
            let disc = |offset, radius| Disc {
                offset: turned(offset, facing),
                jointed,
                radius,
            };
            let (ends, half_width) = spine(&piece.corners);
            let span = distance(ends[0], ends[1]);
            let gaps = (span / half_width.max(1e-9) - 1e-6)
                .ceil()
                .clamp(0.0, MOST_DISCS - 1.0);
            let along = |k: usize| {
                disc(
                    between(ends[0], ends[1], k as f64 / gaps.max(1.0)),
                    half_width + piece.radius,
                )
            };
            cover.discs.extend((0..=gaps as usize).map(along));
            if piece.corners.len() > 1 {
                cover.corners.extend(
                    piece
                        .corners
                        .iter()
                        .map(|&corner| disc(corner, piece.radius)),
                );
                cover.excess = cover.excess.max(0.25 * half_width);
            }
        }
        cover
    }

    /// One disc as wide as a body's thinnest side, for a robot whose heading the search does not choose.
    pub fn core_of(robot: &Robot) -> Self {
        let disc = Disc {
            offset: [0.0; 2],
            jointed: false,
            radius: robot.girth,
        };
        Self {
            discs: vec![disc],
            corners: Vec::new(),
            excess: robot.radius - robot.girth,
        }
    }

    /// The radius of its thinnest disc.
    pub fn girth(&self) -> f64 {
        self.discs
            .iter()
            .map(|disc| disc.radius)
            .fold(f64::MAX, f64::min)
    }

    /// Whether it is one disc about the robot's position, the same in every heading.
    pub fn is_round(&self) -> bool {
        self.corners.is_empty() && self.discs.iter().all(|disc| disc.offset == [0.0; 2])
    }
}

/// The centre and radius of each disc in a pose.
pub(super) fn placed<'a>(
    discs: impl IntoIterator<Item = &'a Disc>,
    pose: Pose,
) -> impl Iterator<Item = (Point, f64)> {
    let mut facings = [None; 2];
    discs.into_iter().map(move |disc| {
        if disc.offset == [0.0; 2] {
            return (pose.at, disc.radius);
        }
        let angle = pose.heading + if disc.jointed { pose.joint } else { 0.0 };
        let facing =
            *facings[usize::from(disc.jointed)].get_or_insert_with(|| bearing_vector(angle));
        (
            shifted(pose.at, 1.0, turned(disc.offset, facing)),
            disc.radius,
        )
    })
}

/// The middle line of the box round some corners, less its half width at both ends; and that width.
fn spine(corners: &[Point]) -> ([Point; 2], f64) {
    let [[west, south], [east, north]] = convex::bounds(corners);
    let half = 0.5 * (east - west).min(north - south);
    (
        [[west + half, south + half], [east - half, north - half]],
        half,
    )
}

/// Discs in a row that fill an obstacle's part but for its corners, as their centres and their one radius.
pub(super) fn discs_of(part: &Part) -> (Vec<Point>, f64) {
    let sides = convex::edges(&part.corners).map(|[a, b]| difference(b, a));
    let longest = sides.max_by(|a, b| length(*a).total_cmp(&length(*b)));
    let [cosine, sine] = longest.and_then(direction).unwrap_or([1.0, 0.0]);
    let corners: Vec<_> = part
        .corners
        .iter()
        .map(|&it| turned(it, [cosine, -sine]))
        .collect();
    let (ends, half_width) = spine(&corners);
    let span = distance(ends[0], ends[1]);
    let gaps = (span / (half_width + part.radius).max(1e-9))
        .ceil()
        .clamp(0.0, 4.0 * MOST_DISCS);
    let centre = |k: usize| {
        turned(
            between(ends[0], ends[1], k as f64 / gaps.max(1.0)),
            [cosine, sine],
        )
    };
    let radius = (half_width + part.radius).max(0.5 * span / gaps.max(1.0));
    let is_round = gaps == 0.0 && part.corners.len() <= 1;
    let centres = (0..=gaps as usize).map(centre).collect();
    (centres, if is_round { radius } else { radius * CORNERS })
}
