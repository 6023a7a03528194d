//! The walls of a lane. Where it crosses itself, or a bend is far tighter than it is wide, a wall would
//! stand in the lane's own way, and is left out.

use super::Lane;
use crate::geometry::box_index::{BoxIndex, Edges, union};
use crate::geometry::{Point, between, distance, nearest_share, shifted};

/// Shares of the half width: a wall that is nearer to the middle lies in the lane, or in the way.
const INSIDE: f64 = 1.0 - 1e-6;
const IN_THE_WAY: f64 = 0.5;
const HALVINGS: usize = 50;

/// A piece of a wall, by the corner that it ends at.
struct Piece {
    end: Point,
    /// Its least distance from the middle, if it lies in the lane.
    inside: Option<f64>,
}

impl Lane {
    /// The corners of each unbroken stretch of its walls, first on the left and then on the right. There are
    /// none without a `width`, and two unless a wall would block the lane itself.
    pub fn walls(&self) -> Vec<Vec<[f64; 2]>> {
        let Some(half) = self.width.map(|width| 0.5 * width) else {
            return Vec::new();
        };
        let midline = self.midline();
        let index = BoxIndex::new(midline.points.windows(2).map(edges));
        let wall = |offset: f64| {
            let corners = midline.points.iter().zip(&midline.mitres);
            let corners: Vec<_> = corners
                .map(|(&at, &mitre)| shifted(at, offset, mitre))
                .collect();
            let pieces = corners.windows(2).enumerate().map(|(k, wall)| {
                let mut spans = Vec::new();
                index.near(edges(wall), half, |other| {
                    spans.extend(
                        span_within(wall, &midline.points[other..other + 2], INSIDE * half)
                            .filter(|_| other != k),
                    );
                });
                cut(wall, spans)
            });
            unblocked(&corners, &pieces.collect::<Vec<_>>(), IN_THE_WAY * half)
        };
        [half, -half].into_iter().flat_map(wall).collect()
    }
}

fn edges(ends: &[Point]) -> Edges {
    let [from, to] = [ends[0], ends[1]].map(|[x, y]| [x, y, x, y]);
    union(from, to)
}

/// The shares of a `wall` between which it is within `reach` of a `stretch`, and its least distance.
fn span_within(wall: &[Point], stretch: &[Point], reach: f64) -> Option<([f64; 2], f64)> {
    let gap = |share: f64| {
        let at = between(wall[0], wall[1], share);
        distance(
            at,
            between(
                stretch[0],
                stretch[1],
                nearest_share(stretch[0], stretch[1], at),
            ),
        )
    };
    // Two segments are nearest at an end of one, or where they cross.
    let sides =
        [wall[0], wall[1]].map(|at| crate::geometry::convex::turn(stretch[0], stretch[1], at));
    let crossing = if sides[0] * sides[1] < 0.0 {
        sides[0] / (sides[0] - sides[1])
    } else {
        0.0
    };
    let [first, last] = [stretch[0], stretch[1]].map(|at| nearest_share(wall[0], wall[1], at));
    let candidates = [0.0, 1.0, crossing, first, last].map(|share| (share, gap(share)));
    let (nearest, least) = candidates.into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let edge = |end: f64| {
        let (mut inside, mut outside) = (if gap(end) < reach { end } else { nearest }, end);
        for _ in 0..HALVINGS {
            let middle = inside.midpoint(outside);
            *(if gap(middle) < reach {
                &mut inside
            } else {
                &mut outside
            }) = middle;
        }
        inside
    };
    (least < reach).then(|| ([0.0, 1.0].map(edge), least))
}

/// One straight `wall` in pieces, by the `spans` in which it lies in the lane.
fn cut(wall: &[Point], mut spans: Vec<([f64; 2], f64)>) -> Vec<Piece> {
    spans.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let (mut pieces, mut done) = (Vec::new(), 0.0);
    for ([from, to], least) in spans.into_iter().chain([([1.0; 2], f64::NAN)]) {
        if from > done {
            pieces.push(Piece {
                end: between(wall[0], wall[1], from),
                inside: None,
            });
        }
        done = to.max(done);
        if !least.is_nan() {
            pieces.push(Piece {
                end: between(wall[0], wall[1], done),
                inside: Some(least),
            });
        }
    }
    pieces
}

/// What is left of a wall with these `corners` without each run inside the lane that comes within `reach`
/// of its middle. A shallow fold stays.
fn unblocked(corners: &[Point], pieces: &[Vec<Piece>], reach: f64) -> Vec<Vec<Point>> {
    let numbered = pieces.iter().enumerate().flat_map(|(k, own)| {
        own.iter()
            .enumerate()
            .map(move |(i, it)| (k, i + 1 == own.len(), it))
    });
    let numbered: Vec<_> = numbered.collect();
    let (mut walls, mut at) = (
        vec![corners.iter().take(1).copied().collect::<Vec<_>>()],
        corners.first().copied(),
    );
    for run in numbered.chunk_by(|a, b| a.2.inside.is_some() == b.2.inside.is_some()) {
        let (k, is_last, last) = run[run.len() - 1];
        let end = if is_last { corners[k + 1] } else { last.end };
        let wall = walls.len() - 1;
        if run
            .iter()
            .any(|it| it.2.inside.is_some_and(|least| least < reach))
        {
            walls[wall].extend(at);
            walls.push(vec![end]);
        } else {
            walls[wall].extend(run.iter().filter(|it| it.1).map(|it| corners[it.0 + 1]));
        }
        at = Some(end);
    }
    walls.iter_mut().for_each(Vec::dedup);
    walls.retain(|wall| wall.len() > 1);
    walls
}
