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
use crate::halt::Halt;

/// Seconds by which a departure follows the end of a visit.
const INSTANT: f64 = 1e-6;

const EXPANDED: f64 = -1.0;

/// What a search is asked for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Query {
    pub start: Pose,
    /// Seconds to stay at the start.
    pub delay: f64,
    /// When it may leave its destination again; infinite if that is its last.
    pub leaves: f64,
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
    to_go: f64,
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

/// What waits its turn. The traffic along an edge is looked at only if that comes.
#[derive(Debug, Clone, Copy)]
enum Work {
    Label(usize),
    Edge {
        from: usize,
        edge: Edge,
        to_go: Estimate,
    },
}

struct Search<'a, 'b> {
    graph: &'a mut dyn Graph,
    outlook: Outlook<'b>,
    query: Query,
    labels: Vec<Label>,
    work: Vec<Work>,
    /// By rank, then by cost to go. Floats that are not negative are in the order of their bits.
    open: BinaryHeap<Reverse<(u32, u32, usize)>>,
    /// The least cost at each node in each of its intervals, free or busy; [`EXPANDED`] after that.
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
    halt: &Halt,
) -> (Option<(Track, f64)>, usize) {
    let at_goal = outlook.body(end);
    let departures = outlook.intervals(&at_goal).iter().map(|busy| busy[1]);
    let mut search = Search {
        goal_free: departures
            .filter(|time| time.is_finite() && query.leaves.is_infinite())
            .fold(0.0, f64::max),
        graph,
        outlook,
        query,
        labels: Vec::new(),
        work: Vec::new(),
        open: BinaryHeap::new(),
        cheapest: FxHashMap::default(),
        busy: FxHashMap::default(),
        looks: Vec::new(),
    };
    let start = search.graph.start();
    let to_go = search.graph.to_go(start, f64::INFINITY).cost;
    search.offer((start, query.start, to_go), query.delay, 0.0, None);
    let (mut edges, mut expansions) = (Vec::new(), 0);
    while let Some(Reverse((_, _, next))) = search
        .open
        .pop()
        .filter(|_| expansions < query.most_expansions)
    {
        if next.is_multiple_of(256) && halt.is_overdue() {
            break;
        }
        match search.work[next] {
            Work::Label(index) if search.labels[index].finished => {
                let cost = search.labels[index].arrival + search.labels[index].surcharge;
                return (Some((search.track(index), cost)), expansions);
            }
            Work::Label(index) => expansions += usize::from(search.expand(index, &mut edges)),
            Work::Edge { from, edge, to_go } if to_go.exact => search.take(from, &edge, to_go.cost),
            Work::Edge { from, edge, to_go } => {
                search.consider(from, edge, 1.03 * to_go.cost + 0.01)
            }
        }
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
        (node, pose, to_go): (Node, Pose, f64),
        arrival: f64,
        surcharge: f64,
        parent: Option<Step>,
    ) {
        let busy = self.busy_at(node, pose);
        let period = self.period(&busy, arrival);
        let cheapest = self.cheapest.entry((node, period)).or_insert(f64::INFINITY);
        if arrival + surcharge < *cheapest {
            *cheapest = arrival + surcharge;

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
            self.enqueue(
                Work::Label(self.labels.len() - 1),
                arrival,
                surcharge,
                to_go,
            );
        }
    }

    fn enqueue(&mut self, work: Work, arrival: f64, surcharge: f64, to_go: f64) {
        let rank = surcharge + (arrival + to_go).max(self.goal_free);
        if rank <= self.query.ceiling && rank.is_finite() {
            let greedy = rank + (self.graph.greed() - 1.0) * to_go;
            self.open.push(Reverse((
                (greedy as f32).to_bits(),
                (to_go as f32).to_bits(),
                self.work.len(),
            )));
            self.work.push(work);
        }
    }

    /// False if a cheaper label has taken its place. `edges` only lends its memory.
    fn expand(&mut self, index: usize, edges: &mut Vec<Edge>) -> bool {
        let Label {
            node,
            pose,
            arrival,
            surcharge,
            ref busy,
            ..
        } = self.labels[index];
        let key = (node, self.period(busy, arrival));
        if arrival + surcharge > self.cheapest[&key] {
            return false;
        }
        self.cheapest.insert(key, EXPANDED);
        self.stay(index);
        self.graph.edges(node, pose, edges);
        edges
            .drain(..)
            .for_each(|edge| self.consider(index, edge, f64::MIN));
        true
    }

    /// Queues an edge as if it were free, with its cost to go worked out up to `ceiling`.
    fn consider(&mut self, from: usize, edge: Edge, ceiling: f64) {
        let label = &self.labels[from];
        let (arrival, surcharge) = (
            label.arrival + edge.turning.unwrap_or(0.0) + edge.seconds,
            label.surcharge + edge.surcharge,
        );
        let latest = after(self.outlook.intervals(&label.busy), label.arrival)
            .first()
            .map_or(f64::INFINITY, |visit| visit[0]);
        if let Some(busy) = self.busy.get(&edge.to) {
            let period = self.period(busy, arrival);
            let known = self
                .cheapest
                .get(&(edge.to, period))
                .is_some_and(|&cost| cost <= arrival + surcharge);
            if known
                && period == self.period(busy, (latest + edge.seconds).clamp(arrival, f64::MAX))
            {
                return;
            }
        }
        let to_go = self.graph.to_go(edge.to, ceiling);
        self.enqueue(
            Work::Edge { from, edge, to_go },
            arrival,
            surcharge,
            to_go.cost,
        );
    }

    /// Offers to end the trip here, and to sit out the next visitor.
    fn stay(&mut self, from: usize) {
        let label = self.labels[from].clone();
        let visits = after(self.outlook.intervals(&label.busy), label.arrival);
        let (next, count) = (
            visits.first().copied(),
            visits.partition_point(|it| it[0] <= self.query.leaves),
        );
        if let Some((seconds, pose)) = self.graph.finish(label.node, label.pose) {
            let (arrival, to_go) = (label.arrival + seconds, 0.0);
            let surcharge = label.surcharge + 2.0 * self.query.meeting * count as f64;
            let parent = Some(Step {
                from,
                departure: label.arrival,
                turning: None,
            });
            self.labels.push(Label {
                pose,
                arrival,
                surcharge,
                to_go,
                parent,
                finished: true,
                ..label.clone()
            });
            self.enqueue(
                Work::Label(self.labels.len() - 1),
                arrival,
                surcharge,
                to_go,
            );
        }
        if let Some([_, until]) = next.filter(|visit| visit[1].is_finite()) {
            let step = Step {
                from,
                departure: until,
                turning: None,
            };
            self.offer(
                (label.node, label.pose, label.to_go),
                until + INSTANT,
                label.surcharge + 2.0 * self.query.meeting,
                Some(step),
            );
        }
    }

    /// Offers the end of an edge at each of its free intervals that can be reached, and at once.
    fn take(&mut self, from: usize, edge: &Edge, to_go: f64) {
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
        self.looks.clear();
        let parts = (distance(pose.place(), edge.pose.place()) / self.query.stride - 1e-6)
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
                (edge.to, edge.pose, to_go),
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
        Track::new(knots)
    }
}
