//! One robot's quickest track through traffic: safe interval path planning (Phillips and Likhachev,
//! 2011), in which a meeting is dear but not forbidden, so that there is always a track to repair.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::graph::{Edge, Estimate, Graph, Node};
use super::pose::{Pose, Track};
use super::traffic::{Interval, Outlook};
use crate::geometry::distance;

/// Seconds by which a departure follows the end of a visit.
const INSTANT: f64 = 1e-6;

/// What a search is asked for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Query {
    pub start: Pose,
    /// Seconds to stay at the start.
    pub delay: f64,
    /// The cost of one moment of overlap, in seconds.
    pub meeting: f64,
    /// The most metres between two looks at the traffic.
    pub stride: f64,
    /// Dearer tracks are of no use.
    pub ceiling: f64,
    pub most_expansions: usize,
}

/// A way to be at a node.
#[derive(Debug, Clone)]
struct Label {
    node: Node,
    pose: Pose,
    arrival: f64,
    /// What it has cost besides time.
    surcharge: f64,
    to_go: Estimate,
    /// The node's busy intervals.
    busy: Range<usize>,
    parent: Option<Step>,
    /// Whether it stands for the whole trip.
    finished: bool,
}

/// How a label was reached.
#[derive(Debug, Clone, Copy)]
struct Step {
    from: usize,
    departure: f64,
    turning: Option<f64>,
}

struct Search<'a, 'b> {
    graph: &'a mut dyn Graph,
    outlook: Outlook<'b>,
    query: Query,
    labels: Vec<Label>,
    /// By rank, then by cost to go. Floats that are not negative are in the order of their bits.
    open: BinaryHeap<Reverse<(u32, u32, usize)>>,
    /// The least cost at each node in each of its intervals, free or busy; 0 once it is expanded.
    cheapest: FxHashMap<(Node, usize), f64>,
    busy: FxHashMap<Node, Range<usize>>,
    /// No trip ends before the goal's last visitor has left.
    goal_free: f64,
    /// Along the edge at hand: the seconds from its departure, and the busy intervals there.
    looks: Vec<(f64, Range<usize>)>,
}

/// A track with its cost, if one was found; and the expansions that it took.
pub(super) fn quickest(
    graph: &mut dyn Graph,
    mut outlook: Outlook,
    query: Query,
    end: Pose,
) -> (Option<(Track, f64)>, usize) {
    let at_goal = outlook.body(end);
    let departures = outlook.intervals(&at_goal).iter().map(|busy| busy[1]);
    let mut search = Search {
        goal_free: departures
            .filter(|time| time.is_finite())
            .fold(0.0, f64::max),
        graph,
        outlook,
        query,
        labels: Vec::new(),
        open: BinaryHeap::new(),
        cheapest: FxHashMap::default(),
        busy: FxHashMap::default(),
        looks: Vec::new(),
    };
    let start = search.graph.start();
    search.offer((start, query.start), query.delay, 0.0, None);
    let (mut edges, mut expansions) = (Vec::new(), 0);
    while let Some(index) = search.next().filter(|_| expansions < query.most_expansions) {
        let label = search.labels[index].clone();
        if label.finished {
            return (
                Some((search.track(index), label.arrival + label.surcharge)),
                expansions,
            );
        }
        expansions += 1;
        search.stay(index);
        edges.clear();
        search.graph.edges(label.node, label.pose, &mut edges);
        edges.iter().for_each(|edge| search.take(index, edge));
    }
    (None, expansions)
}

/// The intervals that have not ended by `time`.
#[inline]
fn after(busy: &[Interval], time: f64) -> &[Interval] {
    &busy[busy.partition_point(|it| it[1] < time)..]
}

impl Search<'_, '_> {
    fn busy_at(&mut self, node: Node, pose: Pose) -> Range<usize> {
        self.busy
            .entry(node)
            .or_insert_with(|| self.outlook.body(pose))
            .clone()
    }

    /// Numbers the free and busy intervals of a node in turn.
    fn period(&self, busy: &Range<usize>, time: f64) -> usize {
        let later = after(self.outlook.intervals(busy), time);
        2 * later.len() + usize::from(later.first().is_some_and(|next| next[0] > time))
    }

    fn offer(
        &mut self,
        (node, pose): (Node, Pose),
        arrival: f64,
        surcharge: f64,
        parent: Option<Step>,
    ) {
        let busy = self.busy_at(node, pose);
        let period = self.period(&busy, arrival);
        let cheapest = self.cheapest.entry((node, period)).or_insert(f64::INFINITY);
        if arrival + surcharge < *cheapest {
            *cheapest = arrival + surcharge;
            let to_go = self.graph.to_go(node, f64::MIN);
            self.labels.push(Label {
                node,
                pose,
                arrival,
                surcharge,
                to_go,
                busy,
                parent,
                finished: false,
            });
            self.enqueue(self.labels.len() - 1);
        }
    }

    fn enqueue(&mut self, index: usize) {
        let Label {
            arrival,
            surcharge,
            to_go,
            finished,
            ..
        } = self.labels[index];
        let left = if finished { 0.0 } else { to_go.cost.max(0.0) };
        let rank = surcharge + (arrival + left).max(self.goal_free);
        if rank <= self.query.ceiling {
            let greedy = rank + (self.graph.greed() - 1.0) * left;
            self.open.push(Reverse((
                (greedy as f32).to_bits(),
                (left as f32).to_bits(),
                index,
            )));
        }
    }

    /// The best label that is still of use.
    fn next(&mut self) -> Option<usize> {
        loop {
            let Reverse((_, _, index)) = self.open.pop()?;
            let label = &self.labels[index];
            if label.finished {
                return Some(index);
            }
            let (key, bound) = (
                (label.node, self.period(&label.busy, label.arrival)),
                label.to_go,
            );
            if label.arrival + label.surcharge > self.cheapest[&key] {
                continue;
            }
            if bound.exact {
                self.cheapest.insert(key, -1.0);
                return Some(index);
            }
            self.labels[index].to_go = self.graph.to_go(label.node, 1.03 * bound.cost + 0.01);
            self.enqueue(index);
        }
    }

    /// Offers to end the trip here, and to sit out the next visitor.
    fn stay(&mut self, from: usize) {
        let label = self.labels[from].clone();
        let visits = after(self.outlook.intervals(&label.busy), label.arrival);
        let (next, count) = (visits.first().copied(), visits.len());
        if let Some((seconds, pose)) = self.graph.finish(label.node, label.pose) {
            self.labels.push(Label {
                pose,
                arrival: label.arrival + seconds,
                surcharge: label.surcharge + 2.0 * self.query.meeting * count as f64,
                parent: Some(Step {
                    from,
                    departure: label.arrival,
                    turning: None,
                }),
                finished: true,
                ..label.clone()
            });
            self.enqueue(self.labels.len() - 1);
        }
        if let Some([_, until]) = next.filter(|visit| visit[1].is_finite()) {
            let step = Step {
                from,
                departure: until,
                turning: None,
            };
            self.offer(
                (label.node, label.pose),
                until + INSTANT,
                label.surcharge + 2.0 * self.query.meeting,
                Some(step),
            );
        }
    }

    /// Offers the end of an edge at each of its free intervals that can be reached, and at once.
    fn take(&mut self, from: usize, edge: &Edge) {
        let Label {
            pose,
            arrival,
            surcharge,
            ref busy,
            ..
        } = self.labels[from];
        let latest = after(self.outlook.intervals(busy), arrival)
            .first()
            .map_or(f64::INFINITY, |visit| visit[0].max(arrival));
        let (earliest, at_end) = (
            arrival + edge.turning.unwrap_or(0.0),
            self.busy_at(edge.to, edge.pose),
        );
        let settled = |search: &Self, time: f64| {
            search
                .cheapest
                .get(&(edge.to, search.period(&at_end, time)))
                == Some(&-1.0)
        };
        if after(self.outlook.intervals(&at_end), earliest).is_empty()
            && settled(self, earliest + edge.seconds)
        {
            return;
        }
        self.looks.clear();
        let parts = (distance(pose.at, edge.pose.at) / self.query.stride - 1e-6)
            .ceil()
            .max(1.0) as usize;
        for share in (1..parts).map(|k| k as f64 / parts as f64) {
            self.outlook.discs(pose.towards(edge.pose, share), |busy| {
                self.looks.push((share * edge.seconds, busy))
            });
        }
        self.looks.push((edge.seconds, at_end.clone()));

        let offer = |search: &mut Self, departure: f64, meetings: usize| {
            let step = Step {
                from,
                departure,
                turning: edge.turning,
            };
            let surcharge = surcharge + edge.surcharge + search.query.meeting * meetings as f64;
            search.offer(
                (edge.to, edge.pose),
                departure + edge.seconds,
                surcharge,
                Some(step),
            );
        };
        let meetings = self.waits(earliest).count() + usize::from(earliest > latest);
        if meetings > 0 {
            offer(self, earliest, meetings);
        }
        let mut departure = earliest;
        while departure <= latest && departure.is_finite() {
            if let Some(later) = self.waits(departure).reduce(f64::max) {
                departure = later;
                continue;
            }
            offer(self, departure, 0);
            let next = after(self.outlook.intervals(&at_end), departure + edge.seconds).first();
            departure = next.map_or(f64::INFINITY, |visit| visit[1] - edge.seconds + INSTANT);
        }
    }

    /// For each look along the edge that finds it busy after this departure, the next one to try.
    fn waits(&self, departure: f64) -> impl Iterator<Item = f64> {
        self.looks.iter().filter_map(move |(offset, busy)| {
            let visit = after(self.outlook.intervals(busy), departure + offset).first()?;
            (visit[0] <= departure + offset).then_some(visit[1] - offset + INSTANT)
        })
    }

    fn track(&self, last: usize) -> Track {
        let (mut knots, mut label) = (Vec::new(), &self.labels[last]);
        while let Some(Step {
            from,
            departure,
            turning,
        }) = label.parent
        {
            let before = &self.labels[from];
            knots.push((label.arrival, label.pose));
            if let Some(turning) = turning {
                knots.push((
                    departure,
                    Pose {
                        heading: label.pose.heading,
                        ..before.pose
                    },
                ));
                knots.push(((departure - turning).max(before.arrival), before.pose));
            } else {
                knots.push((departure, before.pose));
            }
            label = before;
        }
        knots.push((0.0, label.pose));
        knots.reverse();
        knots.dedup();
        Track(knots)
    }
}
