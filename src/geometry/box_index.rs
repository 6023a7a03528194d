//! Which of many rectangles lie near another.

use static_aabb2d_index::{StaticAABB2DIndex, StaticAABB2DIndexBuilder};

/// West, south, east and north.
pub(crate) type Edges = [f64; 4];

pub(crate) const NOWHERE: Edges = [f64::MAX, f64::MAX, f64::MIN, f64::MIN];
pub(crate) const EVERYWHERE: Edges = [f64::MIN, f64::MIN, f64::MAX, f64::MAX];

/// So many are quicker to go through one by one.
const FEW: usize = 24;

/// A rectangle with a side beyond this would crowd the others into one corner of the tree.
const VAST: f64 = 1e8;

/// The least rectangle that holds both.
#[inline(always)]
pub(crate) fn union(a: Edges, b: Edges) -> Edges {
    [
        a[0].min(b[0]),
        a[1].min(b[1]),
        a[2].max(b[2]),
        a[3].max(b[3]),
    ]
}

/// Whether two are less than `gap` apart along both axes.
#[inline(always)]
pub(crate) fn are_near(a: Edges, b: Edges, gap: f64) -> bool {
    (a[0] - b[2] < gap) & (b[0] - a[2] < gap) & (a[1] - b[3] < gap) & (b[1] - a[3] < gap)
}

#[derive(Debug)]
pub(crate) struct BoxIndex {
    /// A packed Hilbert R-tree, and the index of each of its items.
    tree: Option<(StaticAABB2DIndex<f64>, Vec<usize>)>,
    /// The rest, with their indices.
    loose: Vec<(usize, Edges)>,
}

impl BoxIndex {
    pub fn new(boxes: impl ExactSizeIterator<Item = Edges>) -> Self {
        let many = boxes.len() > FEW;
        let fits = |&(_, [west, south, east, north]): &(usize, Edges)| {
            many && (0.0..VAST).contains(&(east - west)) && (0.0..VAST).contains(&(north - south))
        };
        let (packed, loose): (Vec<_>, Vec<_>) = boxes.enumerate().partition(fits);
        let tree = (!packed.is_empty()).then(|| {
            let mut builder = StaticAABB2DIndexBuilder::new(packed.len());
            for &(_, [west, south, east, north]) in &packed {
                builder.add(west, south, east, north);
            }
            let tree = builder.build().expect("it has as many as were announced");
            (tree, packed.iter().map(|item| item.0).collect())
        });
        Self { tree, loose }
    }

    /// Calls `visit`, in no order, with the index of each that is less than `gap` from `edges` along
    /// both axes, up to rounding.
    #[inline]
    pub fn near(&self, edges: Edges, gap: f64, mut visit: impl FnMut(usize)) {
        for &(index, other) in &self.loose {
            if are_near(edges, other, gap) {
                visit(index);
            }
        }
        if let Some((tree, indices)) = &self.tree {
            let [west, south, east, north] = edges;
            let mut found = |item: usize| visit(indices[item]);
            tree.visit_query(west - gap, south - gap, east + gap, north + gap, &mut found);
        }
    }
}
