//! Thins the boxes of a cover. A wall that took in the foot of another is thicker along its whole length, and gives it back here.

use super::room::Room;
use super::{Block, Voxels};

/// Takes layers off each box for as long as its neighbours can hold their occupied cells with less volume.
pub(super) fn trim(boxes: &mut Vec<Block>, voxels: &Voxels, room: &Room) {
    for i in 0..boxes.len() {
        let near = boxes[i].grown(1);
        let others: Vec<usize> = (0..boxes.len())
            .filter(|&k| k != i && boxes[k].within(near).is_some())
            .collect();
        for (axis, is_high) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            while boxes[i].volume() > 0 {
                let (mut layer, mut rest) = (boxes[i], boxes[i]);
                match is_high {
                    true => {
                        (layer.low[axis], rest.high[axis]) =
                            (rest.high[axis] - 1, rest.high[axis] - 1)
                    }
                    false => {
                        (layer.high[axis], rest.low[axis]) =
                            (rest.low[axis] + 1, rest.low[axis] + 1)
                    }
                }
                let neighbours = others.iter().map(|&k| boxes[k]).collect();
                let Some(grown) = handed_over(layer, neighbours, voxels, room) else {
                    break;
                };
                others.iter().zip(grown).for_each(|(&k, it)| boxes[k] = it);
                boxes[i] = rest;
            }
        }
    }
    boxes.retain(|&it| {
        voxels
            .extent
            .rows(it)
            .flatten()
            .any(|cell| voxels.occupied[cell])
    });
}

/// The `neighbours`, grown to hold what is occupied in a layer; none if that takes as much volume as the layer has.
fn handed_over(
    layer: Block,
    mut neighbours: Vec<Block>,
    voxels: &Voxels,
    room: &Room,
) -> Option<Vec<Block>> {
    let mut added = 0;
    for index in voxels
        .extent
        .rows(layer)
        .flatten()
        .filter(|&it| voxels.occupied[it])
    {
        let cell = voxels.extent.cell(index);
        let offers = neighbours
            .iter_mut()
            .filter(|it| it.volume() > 0)
            .map(|it| (cell.around(Some(*it)), it));
        let offers = offers.map(|(grown, it)| (grown.volume() - it.volume(), grown, it));
        let offers = offers.filter(|&(more, grown, _)| {
            added + more < layer.volume() && (more == 0 || room.holds(grown))
        });
        let (more, grown, taker) = offers.min_by_key(|it| it.0)?;
        (added, *taker) = (added + more, grown);
    }
    Some(neighbours)
}
