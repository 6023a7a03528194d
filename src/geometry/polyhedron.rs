//! The convex hull of points in space, as triangles.

use robust::{Coord3D, orient3d};

use super::{Place, between, cross, difference, direction, distance, dot, nearest_share};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Face {
    /// Counter-clockwise as seen from outside.
    pub corners: [Place; 3],
    /// The outward unit vector.
    pub normal: Place,
}

/// Exactly whether a point lies outside the plane of a face.
fn sees(point: Place, [a, b, c]: [Place; 3]) -> bool {
    let coordinates = |[x, y, z]: Place| Coord3D { x, y, z };
    let [a, b, c, d] = [a, b, c, point].map(coordinates);
    orient3d(a, b, c, d) < 0.0
}

/// The faces, by adding one point at a time. There are none if the points lie in one plane.
pub(crate) fn faces(points: &[Place]) -> Vec<Face> {
    let Some(&a) = points.first() else {
        return Vec::new();
    };
    let farthest = |measure: &dyn Fn(Place) -> f64| {
        let order = |p: &Place, q: &Place| measure(*p).total_cmp(&measure(*q));
        points.iter().copied().max_by(order).unwrap_or(a)
    };
    let b = farthest(&|p| distance(a, p));
    let c = farthest(&|p| super::length(cross(difference(b, a), difference(p, a))));
    let mut triangles = vec![[a, b, c], [a, c, b]];
    let Some(&d) = (points.iter()).find(|&&p| triangles.iter().any(|&it| sees(p, it))) else {
        return Vec::new();
    };
    for &point in [d].iter().chain(points) {
        let seen: Vec<_> = (triangles.extract_if(.., |it| sees(point, *it))).collect();
        let edges: Vec<_> = (seen.iter())
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
            .collect();
        let horizon = edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a]));
        triangles.extend(horizon.map(|&[a, b]| [a, b, point]));
    }
    let face = |corners @ [a, b, c]: [Place; 3]| {
        let normal = direction(cross(difference(b, a), difference(c, a)))?;
        Some(Face { corners, normal })
    };
    triangles.into_iter().filter_map(face).collect()
}

impl Face {
    /// How far a point is outside its plane.
    pub fn level(&self, point: Place) -> f64 {
        dot(self.normal, difference(point, self.corners[0]))
    }

    /// The distance to a point outside its plane, and the unit vector towards that point.
    pub fn away(&self, point: Place) -> (f64, Place) {
        let [a, b, c] = self.corners;
        let is_beyond = |[a, b]: &[Place; 2]| {
            dot(
                cross(difference(*b, *a), self.normal),
                difference(point, *a),
            ) > 0.0
        };
        let to_edge = |[a, b]: [Place; 2]| {
            let offset = difference(point, between(a, b, nearest_share(a, b, point)));
            (
                super::length(offset),
                direction(offset).unwrap_or(self.normal),
            )
        };
        let edges = [[a, b], [b, c], [c, a]].into_iter().filter(is_beyond);
        (edges.map(to_edge).min_by(|a, b| a.0.total_cmp(&b.0)))
            .unwrap_or((self.level(point), self.normal))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn volume(faces: &[Face]) -> f64 {
        let cone = |Face { corners, .. }: &Face| dot(corners[0], cross(corners[1], corners[2]));
        faces.iter().map(cone).sum::<f64>() / 6.0
    }

    #[test]
    fn a_grid_of_points_in_any_order_makes_its_box() {
        let mut points: Vec<Place> = (0..27)
            .map(|k| [k % 3, k / 3 % 3 * 2, k / 9 * 3].map(f64::from))
            .collect();
        let dice = &mut fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            dice.shuffle(&mut points);
            let faces = faces(&points);
            assert!((volume(&faces) - 48.0).abs() < 1e-9);
            assert!((faces.iter()).all(|it| points.iter().all(|&p| it.level(p) < 1e-12)));
        }
    }

    #[test]
    fn points_in_a_plane_have_no_faces() {
        let slope = [[0, 0, 0], [1, 0, 1], [0, 1, 0], [3, 5, 3]].map(|it| it.map(f64::from));
        assert!(faces(&slope).is_empty() && faces(&[[1.0; 3]; 4]).is_empty());
    }
}
