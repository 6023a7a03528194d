//! Covers the blocked cells of a grid with few convex outlines. Lengths here are in cells.
//!
//! The blocked cells are cut into rectangles. The largest takes in its neighbours for as long as
//! their convex hull stays off the floor that must be kept, then the largest of the rest does, and
//! so on. Outlines may overlap. They are convex because the solver would split any other.

mod kept;
mod nearest;
mod rectangles;

use kept::KeptFloor;
use rectangles::Rectangles;

use super::gather::gather;
use super::shapes::rectangle;
use crate::geometry::{Point, convex};

/// Rectangles for each outline allowed, beyond which a map is refused without a try.
const RECTANGLES_AN_OUTLINE: usize = 40;
/// Cells round a rectangle in which its neighbours are sought, at least and at most.
const NEIGHBOURHOOD: [usize; 2] = [2, 8];

/// Which cells are blocked. Cell `[x, y]` spans x to x + 1 and y to y + 1.
pub(super) struct Cells {
    width: usize,
    blocked: Vec<bool>,
}

impl Cells {
    /// From whole rows, the one at y = 0 first.
    pub fn new(width: usize, blocked: Vec<bool>) -> Self {
        Self { width, blocked }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.blocked.len() / self.width]
    }

    pub fn is_blocked(&self, [x, y]: [usize; 2]) -> bool {
        self.blocked[y * self.width + x]
    }

    /// Frees each group of blocked cells, joined by sides or corners, that spans at most so many `cells` each way.
    pub fn clear_specks(&mut self, cells: usize) {
        let (width, mut seen) = (self.width, vec![false; self.blocked.len()]);
        for first in 0..seen.len() {
            if !self.blocked[first] || seen[first] {
                continue;
            }
            let group = self.group_of(first, &mut seen);
            let span = |along: &dyn Fn(usize) -> usize| {
                let places = group.iter().map(|&cell| along(cell as usize));
                places.clone().fold(0, usize::max) - places.fold(usize::MAX, usize::min)
            };
            if span(&|cell| cell % width).max(span(&|cell| cell / width)) < cells {
                for cell in group {
                    self.blocked[cell as usize] = false;
                }
            }
        }
    }

    /// The blocked cells that are joined to the `first`, which are then `seen`.
    fn group_of(&self, first: usize, seen: &mut [bool]) -> Vec<u32> {
        let ([width, height], mut group, mut next) = (self.size(), vec![first as u32], 0);
        seen[first] = true;
        while let Some(&cell) = group.get(next) {
            let (x, y) = (cell as usize % width, cell as usize / width);
            for row in y.saturating_sub(1)..height.min(y + 2) {
                for column in x.saturating_sub(1)..width.min(x + 2) {
                    let other = row * width + column;
                    if self.blocked[other] && !std::mem::replace(&mut seen[other], true) {
                        group.push(other as u32);
                    }
                }
            }
            next += 1;
        }
        group
    }

    pub fn all_blocked(&self) -> bool {
        !self.blocked.contains(&false)
    }
}

/// How much free floor the outlines may take.
#[derive(Clone, Copy)]
pub(super) struct Leniency {
    /// How far from a blocked cell, or the grid's edge, an outline may reach.
    pub growth: f64,
    /// A gap up to this wide is kept clear, unless it is no wider than twice the growth.
    pub door: f64,
}

/// The outlines, counter-clockwise; none if more than `most` are needed.
pub(super) fn outlines(cells: &Cells, leniency: Leniency, most: usize) -> Option<Vec<Vec<Point>>> {
    let rectangles = Rectangles::cut(cells, most * RECTANGLES_AN_OUTLINE)?;
    let floor = KeptFloor::new(cells, leniency);
    let reach = (leniency.growth as usize + 1).clamp(NEIGHBOURHOOD[0], NEIGHBOURHOOD[1]);
    let corners = |index: usize| rectangles.all[index].corners();
    let hulls = gather(
        rectangles.all.iter().map(|it| it.area() as u64),
        most,
        |seed| convex::hull(corners(seed).to_vec()),
        |index, visit| rectangles.near(index, reach, visit),
        |outline, next| widened(outline, corners(next), &floor),
    )?;
    let simplified = hulls.into_iter().map(|it| with_fewer_corners(it, &floor));
    Some(simplified.collect())
}

/// The hull of an outline and four more corners, if it stays off the floor.
fn widened(outline: &[Point], corners: [Point; 4], floor: &KeptFloor) -> Option<Vec<Point>> {
    let hull = convex::hull([outline, &corners].concat());
    // All that is new lies beside the edges that end at a new corner.
    let is_new = |corner: &Point| corners.contains(corner) && !outline.contains(corner);
    let new_edges = convex::edges(&hull).filter(|edge| edge.iter().any(is_new));
    let [[_, low], [_, high]] = convex::bounds(&new_edges.flatten().collect::<Vec<_>>());
    floor.is_clear_of(&hull, [low, high]).then_some(hull)
}

/// Squares an outline off, or else drops what edges it can by extending those beside them.
fn with_fewer_corners(mut outline: Vec<Point>, floor: &KeptFloor) -> Vec<Point> {
    let fits = |shape: &[Point]| {
        let [[_, low], [_, high]] = convex::bounds(shape);
        floor.is_clear_of(shape, [low, high])
    };
    let [low, high] = convex::bounds(&outline);
    let square = rectangle(low, high);
    if fits(&square) {
        return square.to_vec();
    }
    while outline.len() > 4 {
        let caps = (0..outline.len()).filter_map(|edge| Some((edge, convex::cap(&outline, edge)?)));
        let area = |&(_, [a, b, c]): &(usize, [Point; 3])| convex::turn(a, b, c);
        let mut caps: Vec<_> = caps.collect();
        caps.sort_by(|a, b| area(a).total_cmp(&area(b)));
        let Some((edge, [_, tip, _])) = caps.into_iter().find(|(_, cap)| fits(cap)) else {
            break;
        };
        outline[edge] = tip;
        outline.remove((edge + 1) % outline.len());
    }
    outline
}
