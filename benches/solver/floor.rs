//! Where on an imported map a disc can be, found without the solver's own search.

use std::collections::BTreeSet;

use fastrand::Rng;
use leeway::Scenario;
use serde_json::json;

type Point = [f64; 2];

/// Metres between the places that are tried.
const PITCH: f64 = 0.1;

/// The largest connected set of places that are clear of the walls.
pub struct Floor {
    places: Vec<Point>,
    clearance: f64,
}

impl Floor {
    pub fn new(map: &Scenario, clearance: f64) -> Self {
        let arena = map.arena.as_ref().expect("a map has an arena");
        let span =
            |low: f64, high: f64| (low / PITCH).ceil() as i32..=(high / PITCH).floor() as i32;
        let cells = |[x, y]: [Point; 2], wider: f64| {
            let rows = span(y[0] - wider, y[1] + wider);
            span(x[0] - wider, x[1] + wider).flat_map(move |i| rows.clone().map(move |j| [i, j]))
        };
        let place = |cell: [i32; 2]| cell.map(|k| PITCH * f64::from(k));
        let mut free: BTreeSet<_> = cells([arena.x, arena.y], -clearance).collect();
        for obstacle in &map.obstacles {
            let corners: Vec<Point> =
                serde_json::from_value(json!(obstacle)["points"].take()).expect("it is a polygon");
            let range = |k: usize| {
                let widen =
                    |[low, high]: Point, corner: &Point| [low.min(corner[k]), high.max(corner[k])];
                corners.iter().fold([f64::MAX, f64::MIN], widen)
            };
            for cell in cells([range(0), range(1)], clearance) {
                if distance(&corners, place(cell)) < clearance {
                    free.remove(&cell);
                }
            }
        }
        let mut largest = Vec::new();
        while let Some(first) = free.pop_first() {
            let (mut room, mut next) = (vec![first], 0);
            while let Some(&[i, j]) = room.get(next) {
                let neighbours = [[i - 1, j], [i + 1, j], [i, j - 1], [i, j + 1]];
                room.extend(neighbours.into_iter().filter(|cell| free.remove(cell)));
                next += 1;
            }
            if room.len() > largest.len() {
                largest = room;
            }
        }
        Self {
            places: largest.into_iter().map(place).collect(),
            clearance,
        }
    }

    /// Random places for discs that do not overlap.
    pub fn scatter(&self, count: usize, dice: &mut Rng) -> Vec<Point> {
        let mut taken: Vec<Point> = Vec::new();
        while taken.len() < count {
            let [x, y] = self.places[dice.usize(..self.places.len())];
            if taken
                .iter()
                .all(|other| (other[0] - x).hypot(other[1] - y) > 2.0 * self.clearance)
            {
                taken.push([x, y]);
            }
        }
        taken
    }
}

/// From a convex polygon; 0 within it.
fn distance(corners: &[Point], [x, y]: Point) -> f64 {
    let (mut least, mut on_the_left) = (f64::MAX, 0);
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let ([ex, ey], [px, py]) = ([b[0] - a[0], b[1] - a[1]], [x - a[0], y - a[1]]);
        let share = ((ex * px + ey * py) / (ex * ex + ey * ey)).clamp(0.0, 1.0);
        least = least.min((px - share * ex).hypot(py - share * ey));
        on_the_left += usize::from(ex * py > ey * px);
    }
    if on_the_left % corners.len() == 0 {
        0.0
    } else {
        least
    }
}
