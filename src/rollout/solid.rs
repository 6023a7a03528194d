//! Distances to obstacles that have a height.

use nalgebra::{Vector2, Vector3};

use super::shape::{Pillar, Point, closest_approach};
use crate::geometry::{convex, polyhedron};
use crate::scenario::Obstacle;

pub(super) type Place = Vector3<f64>;

/// A way is looked at in so many stretches. Round each look that is nearer than its neighbours, golden
/// sections then narrow it down so many times.
const STRETCHES: usize = 4;
const SECTIONS: usize = 28;

/// What a flyer keeps clear of, beside the outline of its [`Pillar`].
pub(super) enum Solid {
    Prism([f64; 2]),
    /// With the height of its centre.
    Ball(f64),
    Hull(Vec<[Place; 3]>),
}

impl Solid {
    /// `None` for a pillar of any height.
    pub fn of(obstacle: &Obstacle) -> Option<Self> {
        match obstacle {
            Obstacle::Circle { z, .. } | Obstacle::Polygon { z, .. } => z.map(Self::Prism),
            Obstacle::Sphere { center, .. } => Some(Self::Ball(center[2])),
            Obstacle::Hull { points, .. } => Some(Self::Hull(triangles(points))),
        }
    }

    /// From a point, with the obstacle at rest; negative inside.
    fn distance(&self, pillar: &Pillar, at: Place) -> f64 {
        let aside = || pillar.distance_at_rest(at.xy(), at.xy());
        match self {
            Self::Prism(z) => to_prism(aside() - pillar.radius, at.z, *z),
            Self::Ball(z) => libm::hypot(aside(), at.z - z) - pillar.radius,
            Self::Hull(triangles) => {
                let (mut nearest, mut is_inside) = (f64::INFINITY, true);
                for corners in triangles {
                    let [a, b, c] = corners.map(|it| it - at);
                    let (normal, edges) = ((b - a).cross(&(c - a)), [(a, b), (b, c), (c, a)]);
                    is_inside &= normal.dot(&a) >= 0.0;
                    let is_over = edges.iter().all(|(p, q)| p.cross(q).dot(&normal) > 0.0);
                    let to_face = is_over.then(|| normal.dot(&a).abs() / normal.norm());
                    let to_edges = edges.into_iter().map(|(p, q)| closest_approach(p, q));
                    nearest = to_edges.chain(to_face).fold(nearest, f64::min);
                }
                if is_inside { -nearest } else { nearest }
            }
        }
    }

    /// The least distance to a point that moves steadily between two times. One above `wanted` may be
    /// given as any lower bound that is.
    pub fn clearance(
        &self,
        pillar: &Pillar,
        [from, to]: [Place; 2],
        times: [f64; 2],
        wanted: f64,
    ) -> f64 {
        let distance = |share: f64| {
            let at = from.lerp(&to, share);
            let seen = pillar.seen(at.xy(), times[0] + share * (times[1] - times[0]));
            self.distance(pillar, Place::new(seen.x, seen.y, at.z))
        };
        least_along(distance, (to - from).norm() + pillar.travel(times), wanted)
    }
}

fn triangles(points: &[[f64; 3]]) -> Vec<[Place; 3]> {
    let faces = polyhedron::faces(points).into_iter();
    faces.map(|it| it.corners.map(Place::from)).collect()
}

/// The distance to a prism from a point that is so far `aside` of its outline.
pub(super) fn to_prism(aside: f64, z: f64, [low, high]: [f64; 2]) -> f64 {
    let gaps = Vector2::new(aside, (low - z).max(z - high));
    gaps.sup(&Vector2::zeros()).norm() + gaps.max().min(0.0)
}

/// The least of a `distance` over the shares of a way, along which it changes by at most `travel`.
pub(super) fn least_along(distance: impl Fn(f64) -> f64, travel: f64, wanted: f64) -> f64 {
    let first = distance(0.0);
    if first - travel > wanted || travel == 0.0 || first.is_nan() {
        return first - travel;
    }
    let share = |k: usize| k.min(STRETCHES) as f64 / STRETCHES as f64;
    let looks: [f64; STRETCHES + 1] =
        std::array::from_fn(|k| if k == 0 { first } else { distance(share(k)) });
    let mut least = f64::INFINITY;
    for (k, &look) in looks.iter().enumerate() {
        let (before, after) = (k.saturating_sub(1), (k + 1).min(STRETCHES));
        let at_least = look - 0.5 * travel * share(1);
        let is_end = |inward: f64| distance(share(k) + 1e-7 * inward) >= look;
        least = least.min(match k {
            _ if at_least > wanted => at_least,
            _ if looks[before] < look || looks[after] < look => look,
            0 if is_end(1.0) => look,
            STRETCHES if is_end(-1.0) => look,
            _ => look.min(golden_section(&distance, [share(before), share(after)])),
        });
    }
    least
}

fn golden_section(value: impl Fn(f64) -> f64, [mut near, mut far]: [f64; 2]) -> f64 {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let mut best = near + GOLDEN * (far - near);
    let mut least = value(best);
    for _ in 0..SECTIONS {
        let trial = best + GOLDEN * (far - best);
        match value(trial) {
            lower if lower < least => (near, best, least) = (best, trial, lower),
            _ => (near, far) = (trial, near),
        }
    }
    least
}

/// What a ground robot of this `height` can run into, if anything.
pub(super) fn low_part(obstacle: &Obstacle, height: f64) -> Option<Pillar> {
    let ([low, high], mut pillar) = (obstacle.heights(), Pillar::new(obstacle));
    if high <= 0.0 || low > height {
        return None;
    }
    match Solid::of(obstacle) {
        Some(Solid::Ball(z)) => {
            let squared = pillar.radius.powi(2) - (z - z.clamp(0.0, height)).powi(2);
            pillar.radius = squared.max(0.0).sqrt();
        }
        Some(Solid::Hull(triangles)) => {
            let edges = (triangles.iter()).flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
            let lowest = |(p, q): (Place, Place)| {
                let share = match p.z.clamp(0.0, height) - p.z {
                    0.0 => 0.0,
                    rise => rise / (q.z - p.z),
                };
                (0.0..=1.0)
                    .contains(&share)
                    .then(|| p.lerp(&q, share).xy().into())
            };
            let outline = convex::hull(edges.filter_map(lowest).collect());
            pillar.corners = outline.into_iter().map(Point::from).collect();
        }
        _ => {}
    }
    Some(pillar).filter(|it| !it.corners.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clearance(obstacle: &Obstacle, from: [f64; 3], to: [f64; 3]) -> f64 {
        let (solid, ends) = (Solid::of(obstacle).unwrap(), [from.into(), to.into()]);
        solid.clearance(&Pillar::new(obstacle), ends, [0.0, 1.0], f64::INFINITY)
    }

    #[test]
    fn a_step_over_or_through_each_solid_has_its_closed_form() {
        let corners = (0..8).map(|k| [k & 1, k >> 1 & 1, k >> 2].map(|it| f64::from(2 * it - 1)));
        for solid in [
            Obstacle::hull(corners),
            Obstacle::sphere([0.0; 3], 1.0),
            Obstacle::circle([0.0; 2], 1.0).with_z([-1.0, 1.0]),
        ] {
            for (z, gap) in [(1.5, 0.5), (-0.75, -0.25)] {
                let found = clearance(&solid, [-7.0, 0.0, z], [4.0, 0.0, z]);
                assert!((found - gap).abs() < 1e-6, "{solid:?}: {found}");
            }
        }
    }
}
