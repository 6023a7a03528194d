//! The greedy merging by which cells, in the plane or in space, become few obstacles.

use std::cmp::Reverse;
use std::collections::VecDeque;

/// Lets each piece that is still alone, the largest first, take in all the `neighbours` that will `join` it.
/// Pieces go by their index among the `sizes`. None if that leaves more than `most` groups.
pub(super) fn gather<Group>(
    sizes: impl Iterator<Item = u64>,
    most: usize,
    alone: impl Fn(usize) -> Group,
    neighbours: impl Fn(usize, &mut dyn FnMut(usize)),
    join: impl Fn(&Group, usize) -> Option<Group>,
) -> Option<Vec<Group>> {
    let mut seeds: Vec<_> = sizes.enumerate().collect();
    seeds.sort_by_key(|&(_, size)| Reverse(size));
    let mut taken = vec![false; seeds.len()];
    // The seed that each piece was last offered to. A group only grows, so once is enough.
    let mut offered = vec![usize::MAX; seeds.len()];
    let mut groups = Vec::new();
    for (seed, _) in seeds {
        if taken[seed] {
            continue;
        }
        if groups.len() == most {
            return None;
        }
        let mut group = alone(seed);
        let mut queue = VecDeque::from([seed]);
        while let Some(next) = queue.pop_front() {
            if next != seed {
                let Some(larger) = join(&group, next) else {
                    continue;
                };
                group = larger;
            }
            taken[next] = true;
            neighbours(next, &mut |other| {
                if !taken[other] && std::mem::replace(&mut offered[other], seed) != seed {
                    queue.push_back(other);
                }
            });
        }
        groups.push(group);
    }
    Some(groups)
}
