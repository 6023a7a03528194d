//! A scene's lanelets: the edge of the road that they make up, and a route along them.

use pathfinding::prelude::dijkstra;
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::xml::{all, child, fault, points};
use crate::Error;
use crate::geometry::box_index::BoxIndex;
use crate::geometry::{
    Point, bearing, bearing_vector, between, convex, difference, direction, distance, dot,
    rightward, shifted,
};
use crate::scenario::{Midline, signed_distance};

/// In metres. A gap between lanelets that is narrower than `SEAM` is road.
const SEAM: f64 = 0.05;
/// An edge is probed, and a route is drawn, in pieces of at most this length.
const PIECE: f64 = 1.0;
/// A kerb is this thick, at most this long, and juts into the road by at most this.
const KERB_THICKNESS: f64 = 0.04;
const KERB_LENGTH: f64 = 25.0;
const KERB_JUT: f64 = 0.01;
/// What a change of lanes counts as.
const LANE_CHANGE: f64 = 15.0;
const MOST_METRES: f64 = 500_000.0;

pub(super) struct Lanelet {
    bounds: [Vec<Point>; 2],
    middle: Midline,
    successors: Vec<usize>,
    /// Those beside it that are driven the same way.
    neighbours: Vec<usize>,
}

pub(super) struct Network<'a> {
    lanelets: Vec<Lanelet>,
    indices: FxHashMap<&'a str, usize>,
    /// Each stretch between two pairs of points, with its lanelet.
    quads: Vec<(usize, [Point; 4])>,
    index: BoxIndex,
}

impl Lanelet {
    /// Outlines that make it up, of few enough corners each.
    pub fn outlines(&self) -> Vec<Vec<Point>> {
        let (last, most) = (
            self.bounds[0].len() - 1,
            crate::limits::POLYGON_CORNERS / 2 - 1,
        );
        let outline = |first: usize| {
            let span = first..=last.min(first + most);
            self.bounds[1][span.clone()]
                .iter()
                .chain(self.bounds[0][span].iter().rev())
                .copied()
                .collect()
        };
        (0..last).step_by(most).map(outline).collect()
    }

    fn quads(&self) -> impl Iterator<Item = [Point; 4]> {
        let [left, right] = &self.bounds;
        (1..left.len()).map(move |i| [right[i - 1], right[i], left[i], left[i - 1]])
    }

    /// The unit vector along its end.
    fn exit(&self) -> Point {
        bearing_vector(self.heading_at(self.middle.length()))
    }

    fn heading_at(&self, progress: f64) -> f64 {
        bearing(difference(
            self.middle.place(progress + 0.1, 0.0),
            self.middle.place(progress, 0.0),
        ))
    }

    fn progress_of(&self, at: Point) -> f64 {
        self.middle.frenet([at].into_iter())[0].values[0]
    }
}

impl<'a> Network<'a> {
    pub fn new(root: Node<'a, '_>) -> Result<Self, Error> {
        let indices: FxHashMap<_, _> = all(root, "lanelet")
            .enumerate()
            .map(|(k, it)| (it.attribute("id").unwrap_or_default(), k))
            .collect();
        let known = |it: Node| indices.get(it.attribute("ref")?).copied();
        let mut metres = 0.0;
        let lanelet = |node: Node| {
            let bounds = [
                points(child(node, "leftBound")?)?,
                points(child(node, "rightBound")?)?,
            ];
            let mut middle: Vec<_> = bounds[0]
                .iter()
                .zip(&bounds[1])
                .map(|(&a, &b)| between(a, b, 0.5))
                .collect();
            middle.dedup_by(|a, b| distance(*a, *b) < 1e-3);
            if bounds[0].len() != bounds[1].len() || middle.len() < 2 {
                return Err(fault(
                    node,
                    "its bounds need two points or more, and equally many",
                ));
            }
            metres += convex::edges(&bounds.concat())
                .map(|[a, b]| distance(a, b))
                .sum::<f64>();
            if metres > 4.0 * MOST_METRES {
                return Err(Error {
                    cure: "Cut the map down.".into(),
                    ..fault(node, "the lanelets are too long in all")
                });
            }
            let beside = all(node, "adjacentLeft").chain(all(node, "adjacentRight"));
            Ok(Lanelet {
                bounds,
                middle: Midline::new(middle, false),
                successors: all(node, "successor").filter_map(known).collect(),
                neighbours: beside
                    .filter(|it| it.attribute("drivingDir") == Some("same"))
                    .filter_map(known)
                    .collect(),
            })
        };
        let lanelets = all(root, "lanelet")
            .map(lanelet)
            .collect::<Result<Vec<_>, _>>()?;
        let quads: Vec<_> = (lanelets.iter().enumerate())
            .flat_map(|(k, lanelet)| lanelet.quads().map(move |it| (k, it)))
            .collect();
        let edges = |it: &(usize, [Point; 4])| {
            let [low, high] = convex::bounds(&it.1);
            [low[0], low[1], high[0], high[1]]
        };
        Ok(Self {
            index: BoxIndex::new(quads.iter().map(edges)),
            lanelets,
            indices,
            quads,
        })
    }

    pub fn named(&self, node: Node) -> Result<&Lanelet, Error> {
        let index = node.attribute("ref").and_then(|it| self.indices.get(it));
        index
            .map(|&it| &self.lanelets[it])
            .ok_or_else(|| fault(node, "no lanelet has this id"))
    }

    /// Those that a place is on, in order.
    fn under(&self, at @ [x, y]: Point) -> Vec<usize> {
        let mut found = Vec::new();
        self.index.near([x, y, x, y], 1e-6, |k| {
            found.extend((signed_distance(&self.quads[k].1, at) <= 1e-6).then_some(self.quads[k].0))
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Thin outlines just outside the road's edge, wherever that `is_near`.
    pub fn kerbs(&self, is_near: impl Fn(Point) -> bool) -> Vec<Vec<Point>> {
        let mut kerbs = Vec::new();
        for lanelet in &self.lanelets {
            let [left, right] = &lanelet.bounds;
            let ring: Vec<_> = right.iter().chain(left.iter().rev()).copied().collect();
            let mut run = Vec::<Point>::new();
            for [from, to] in convex::edges(&ring) {
                let Some(outward) = direction(rightward(difference(to, from))) else {
                    continue;
                };
                let count = (4.0 * distance(from, to) / PIECE).ceil();
                for k in 0..count as usize {
                    let [a, middle, b] =
                        [0.0, 0.5, 1.0].map(|share| between(from, to, (k as f64 + share) / count));
                    let is_edge =
                        is_near(middle) && self.under(shifted(middle, SEAM, outward)).is_empty();
                    if !is_edge || !is_straight(&run, b) {
                        kerbs.extend(kerb(&std::mem::take(&mut run)));
                    }
                    if is_edge {
                        run.extend(run.is_empty().then_some(a).into_iter().chain([b]));
                    }
                }
            }
            kerbs.extend(kerb(&run));
        }
        kerbs
    }

    /// The middle of the lanes from a pose to one of the `goals`, and then straight on for `beyond` metres, or
    /// as far as the road goes. `None` if the pose is off the road.
    pub fn route(
        &self,
        (at, heading): (Point, f64),
        goals: &[Point],
        beyond: f64,
    ) -> Option<Vec<Point>> {
        let misfit = |k: usize| {
            1.0 - libm::cos(self.lanelets[k].heading_at(self.lanelets[k].progress_of(at)) - heading)
        };
        let price = |metres: f64| (100.0 * metres) as u64;
        let ends: Vec<_> = goals.iter().flat_map(|&it| self.under(it)).collect();
        let onward = |node: &Option<usize>| match *node {
            None => self
                .under(at)
                .into_iter()
                .map(|k| (Some(k), price(1e3 * misfit(k))))
                .collect::<Vec<_>>(),
            Some(k) => {
                let Lanelet {
                    successors,
                    neighbours,
                    middle,
                    ..
                } = &self.lanelets[k];
                let ahead = successors
                    .iter()
                    .map(|&it| (Some(it), price(middle.length())));
                ahead
                    .chain(neighbours.iter().map(|&it| (Some(it), price(LANE_CHANGE))))
                    .collect()
            }
        };
        let found = dijkstra(&None, onward, |it| it.is_some_and(|k| ends.contains(&k)));
        let mut route: Vec<_> = match found {
            Some((route, _)) => route.into_iter().flatten().collect(),
            None => vec![
                self.under(at)
                    .into_iter()
                    .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))?,
            ],
        };
        self.go_straight_on(&mut route, beyond);
        Some(self.middle_of(&route, at, goals))
    }

    /// Adds the straightest successors to a `route`, for so many `metres` or as far as the road goes.
    fn go_straight_on(&self, route: &mut Vec<usize>, mut metres: f64) {
        while metres > 0.0 && route.len() < self.lanelets.len() {
            let last = &self.lanelets[route[route.len() - 1]];
            let straightness = |k: usize| dot(last.exit(), self.lanelets[k].exit());
            let successors = last.successors.iter().copied();
            let Some(next) =
                successors.max_by(|&a, &b| straightness(a).total_cmp(&straightness(b)))
            else {
                break;
            };
            metres -= self.lanelets[next].middle.length();
            route.push(next);
        }
    }

    /// Changes of lane are spread from the `start`, or the lanelet's beginning, to a goal on it, or its end.
    fn middle_of(&self, route: &[usize], start: Point, goals: &[Point]) -> Vec<Point> {
        let mut middle = Vec::<Point>::new();
        for (index, abreast) in route
            .chunk_by(|a, b| self.lanelets[*a].neighbours.contains(b))
            .enumerate()
        {
            let [from, to] = [abreast[0], abreast[abreast.len() - 1]].map(|k| &self.lanelets[k]);
            let first = if index == 0 {
                (from.progress_of(start) / from.middle.length()).clamp(0.0, 1.0)
            } else {
                0.0
            };
            let on_it = goals
                .iter()
                .filter(|&&it| self.under(it).contains(&abreast[abreast.len() - 1]));
            let last = on_it
                .map(|&it| to.progress_of(it) / to.middle.length())
                .filter(|&it| it > first)
                .fold(1.0, f64::min);
            let count = ((1.0 - first) * to.middle.length() / PIECE).ceil().max(1.0);
            for share in (0..=count as usize).map(|k| first + (1.0 - first) * k as f64 / count) {
                let [a, b] = [from, to].map(|it| it.middle.place(share * it.middle.length(), 0.0));
                let done = ((share - first) / (last - first).max(1e-9)).min(1.0);
                middle.push(between(a, b, done * done * (3.0 - 2.0 * done)));
            }
        }
        middle.dedup_by(|a, b| distance(*a, *b) < 0.4 * PIECE);
        middle
    }
}

/// Whether a run of an edge's points is still about straight, and short, with the `next`.
fn is_straight(run: &[Point], next: Point) -> bool {
    run.first().is_none_or(|&first| {
        let length = distance(first, next);
        length <= KERB_LENGTH
            && run
                .iter()
                .all(|&it| convex::turn(first, next, it).abs() <= KERB_JUT * length)
    })
}

/// The rectangle that holds a run of an edge's points, and reaches outward from it.
fn kerb(run: &[Point]) -> Option<Vec<Point>> {
    let (first, last) = (*run.first()?, *run.last()?);
    let outward =
        direction(rightward(difference(last, first))).filter(|_| distance(first, last) > 1e-3)?;
    let inner = run
        .iter()
        .map(|&it| dot(difference(it, first), outward))
        .fold(0.0, f64::min);
    Some(
        [
            (first, inner),
            (first, KERB_THICKNESS),
            (last, KERB_THICKNESS),
            (last, inner),
        ]
        .map(|(at, by)| shifted(at, by, outward))
        .into(),
    )
}
