//! What obstacles and robots are in space.

use super::{Agent, Obstacle, Scenario};
use crate::geometry::volume::Volume;
use crate::geometry::{Place, Point, between, convex, ground};

impl Obstacle {
    /// How low and how high it reaches; infinite for a pillar.
    pub fn heights(&self) -> [f64; 2] {
        match self {
            Self::Circle { z, .. } | Self::Polygon { z, .. } => {
                z.unwrap_or([f64::NEG_INFINITY, f64::INFINITY])
            }
            Self::Sphere { center, radius, .. } => [center[2] - radius, center[2] + radius],
            Self::Hull { points, .. } => (points.iter())
                .fold([f64::MAX, f64::MIN], |[low, high], at| {
                    [low.min(at[2]), high.max(at[2])]
                }),
        }
    }

    /// Whether it has a top and a bottom.
    pub(crate) fn has_height(&self) -> bool {
        !matches!(
            self,
            Self::Circle { z: None, .. } | Self::Polygon { z: None, .. }
        )
    }

    /// What it has over one of its [`Self::convex`] outlines, grown by `more`; `None` for a pillar.
    pub(crate) fn volume(&self, outline: &[Point], more: f64) -> Option<Volume> {
        let prism = |radius: f64, [low, high]: [f64; 2]| {
            Volume::prism(outline.to_vec(), radius + more, [low - more, high + more])
        };
        match self {
            Self::Circle { radius, z, .. } => z.map(|z| prism(*radius, z)),
            Self::Polygon { z, .. } => z.map(|z| prism(0.0, z)),
            Self::Sphere { center, radius, .. } => Some(Volume::hull(vec![*center], radius + more)),
            Self::Hull { points, .. } => Some(Volume::hull(points.clone(), more)),
        }
    }

    /// As [`Self::convex`], for what it has between the floor and a `height`, grown by `more`. One that
    /// only touches the floor from below is part of the floor.
    pub(crate) fn section(&self, height: f64, more: f64) -> (Vec<Vec<Point>>, f64) {
        let [low, high] = self.heights();
        match self {
            _ if high <= 0.0 || low > height + more => (Vec::new(), 0.0),
            Self::Sphere { center, radius, .. } => {
                let (radius, off) = (radius + more, (center[2] - height).max(-center[2]).max(0.0));
                let width = ((radius - off).max(0.0) * (radius + off)).sqrt();
                (vec![vec![ground(*center)]], width + more)
            }
            Self::Hull { points, .. } => (vec![shadow(points, [0.0, height.max(low)])], more),
            _ => {
                let (outlines, radius) = self.convex();
                (outlines, radius + more)
            }
        }
    }
}

/// The outline of what the hull of some points has between two heights.
pub(super) fn shadow(points: &[Place], [low, high]: [f64; 2]) -> Vec<Point> {
    let within = points.iter().filter(|at| (low..=high).contains(&at[2]));
    let mut corners: Vec<Point> = within.copied().map(ground).collect();
    for level in [low, high] {
        for &below in points.iter().filter(|at| at[2] < level) {
            let cut = |above: &Place| {
                ground(between(
                    below,
                    *above,
                    (level - below[2]) / (above[2] - below[2]),
                ))
            };
            corners.extend(points.iter().filter(|at| at[2] > level).map(cut));
        }
    }
    match corners.len() {
        ..2 => corners,
        _ => convex::hull(corners),
    }
}

impl Scenario {
    /// What a metre between the heights of two resolved flyers counts for in their distance.
    pub(crate) fn weight_of_height(&self, [a, b]: [&Agent; 2]) -> f64 {
        let downwash = a.downwash.into_iter().chain(b.downwash).reduce(f64::max);
        downwash.map_or(f64::from(self.stacked_flight), f64::recip)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ground_robot_meets_what_is_as_low_as_it() {
        let ball = Obstacle::sphere([0.0, 0.0, 5.0], 5.0);
        assert_eq!(ball.section(2.0, 0.0), (vec![vec![[0.0; 2]]], 4.0));
        assert_eq!(ball.section(f64::INFINITY, 0.0).1, 5.0);

        let funnel = [[0, 0, -1], [4, 0, 3], [0, 4, 3], [0, 0, 3]].map(|it| it.map(f64::from));
        let (outlines, _) = Obstacle::hull(funnel).section(1.0, 0.0);
        assert_eq!(outlines, [[[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]]]);

        let slab = |z| {
            Obstacle::circle([0.0; 2], 1.0)
                .with_z(z)
                .section(0.5, 0.0)
                .0
                .len()
        };
        assert_eq!([[0.6, 1.0], [0.5, 1.0], [-1.0, 0.0]].map(slab), [0, 1, 0]);
    }
}
