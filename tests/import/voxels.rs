//! OctoMaps, and the prisms that cover their cells.

use std::collections::BTreeSet;

use fastrand::Rng;
use leeway::Scenario;
use leeway::scenario::Obstacle;

use crate::{assert_refused, edges, import, import_with};

pub type Cells = BTreeSet<[i32; 3]>;

fn file(resolution: f64, nodes: usize, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "# Octomap OcTree binary file\n# a comment\nid OcTree\nsize {nodes}\nres {resolution}\ndata\n"
    );
    [header.as_bytes(), data].concat()
}

/// A `.bt` file in which these cells are occupied, with every full cube as one leaf.
pub fn octomap(resolution: f64, occupied: &Cells) -> Vec<u8> {
    fn write(keys: &[[i32; 3]], level: u32, data: &mut Vec<u8>) -> usize {
        let mut children = [const { Vec::new() }; 8];
        for key in keys {
            let [x, y, z] = key.map(|it| (it as usize >> level) & 1);
            children[x + 2 * y + 4 * z].push(*key);
        }
        let code = |keys: &Vec<_>| match keys.len() as u64 {
            0 => 0_u16,
            count if count == 8_u64.pow(level) => 2,
            _ => 3,
        };
        data.extend(
            children
                .iter()
                .rev()
                .fold(0, |bits, it| bits << 2 | code(it))
                .to_le_bytes(),
        );
        let nodes = children.iter().map(|it| match code(it) {
            3 => write(it, level - 1, data),
            state => usize::from(state == 2),
        });
        1 + nodes.sum::<usize>()
    }
    let keys: Vec<_> = occupied
        .iter()
        .map(|cell| cell.map(|it| it + 32768))
        .collect();
    let mut data = Vec::new();
    let nodes = write(&keys, 15, &mut data);
    file(resolution, nodes, &data)
}

pub fn cells(
    low: [i32; 3],
    high: [i32; 3],
    mut is_occupied: impl FnMut([i32; 3]) -> bool,
) -> Cells {
    let [x, y, z] = [0, 1, 2].map(|k| low[k]..high[k]);
    let columns = x.flat_map(|x| y.clone().map(move |y| (x, y)));
    let all = columns.flat_map(|(x, y)| z.clone().map(move |z| [x, y, z]));
    all.filter(|&it| is_occupied(it)).collect()
}

pub fn is_solid(scenario: &Scenario, [x, y, z]: [f64; 3]) -> bool {
    scenario.obstacles.iter().any(|it| {
        matches!(it, Obstacle::Polygon { z: Some([low, high]), .. } if *low < z && z < *high)
            && edges(it).all(|(a, b)| (b[0] - a[0]) * (y - a[1]) >= (b[1] - a[1]) * (x - a[0]))
    })
}

/// Checks points just inside the corners of every cell in and round the map.
#[track_caller]
fn assert_covers(scenario: &Scenario, resolution: f64, occupied: &Cells, growth: i32) {
    let low = [0, 1, 2].map(|k| occupied.iter().map(|it| it[k]).min().unwrap() - 2);
    let high = [0, 1, 2].map(|k| occupied.iter().map(|it| it[k]).max().unwrap() + 3);
    let corners = cells([0; 3], [2; 3], |_| true);
    for cell in cells(low, high, |_| true) {
        let point = |corner: &[i32; 3]| {
            [0, 1, 2]
                .map(|k| resolution * (f64::from(cell[k]) + 0.01 + 0.98 * f64::from(corner[k])))
        };
        let solid = corners
            .iter()
            .filter(|it| is_solid(scenario, point(it)))
            .count();
        if occupied.contains(&cell) {
            assert_eq!(solid, 8, "{cell:?} is left out");
        } else if solid > 0 {
            let near = cells(
                cell.map(|it| it - growth),
                cell.map(|it| it + growth + 1),
                |it| occupied.contains(&it),
            );
            assert!(!near.is_empty(), "{cell:?} is taken");
        }
    }
}

fn map(resolution: f64, occupied: &Cells) -> Scenario {
    import(&[("a.bt", &octomap(resolution, occupied))]).unwrap()
}

#[test]
fn a_cell_lies_where_its_bits_say() {
    // Child 5 of the root is the upper half in x and z. Then child 2 each time, the upper half in y, and a free and an occupied leaf.
    let data = [
        &[0, 0b1100][..],
        &[0b11_0000, 0].repeat(14),
        &[0b10_0001, 0],
    ]
    .concat();
    let scenario = import(&[("a.bt", &file(0.25, 18, &data))]).unwrap();
    let corners = [[0.0, -0.25], [0.25, -0.25], [0.25, 0.0], [0.0, 0.0]];
    assert!(
        matches!(&scenario.obstacles[..], [Obstacle::Polygon { points, z: Some([0.0, 0.25]), .. }] if points[..] == corners)
    );
    assert_eq!(scenario.arena.unwrap().y, [-0.5, 0.0]);
}

#[test]
fn any_cloud_is_held_and_grows_no_more_than_asked() {
    for seed in 0..30 {
        let mut dice = Rng::with_seed(seed);
        let (density, growth) = (0.02 + 0.9 * dice.f64().powi(2), dice.i32(0..4));
        let occupied = cells([-5, -3, -2], [6, 4, 4], |_| dice.f64() < density);
        let scenario = import_with(&[("a.bt", &octomap(0.2, &occupied))], |it| {
            it.simplify = Some(0.2 * f64::from(growth))
        });
        assert_covers(&scenario.unwrap(), 0.2, &occupied, growth);
    }
}

#[test]
fn a_clean_wall_keeps_its_windows_exactly() {
    for (resolution, side) in [(1.0, 1), (0.1, 3), (0.1, 5)] {
        let is_open = |at: i32, from: i32| (from..from + side).contains(&at);
        let wall = cells([0; 3], [2, 24, 14], |[_, y, z]| {
            !(is_open(y, 3) && is_open(z, 2) || is_open(y, 14) && is_open(z, 6))
        });
        let scenario = map(resolution, &wall);
        assert_covers(&scenario, resolution, &wall, 0);
        assert!(
            scenario.obstacles.len() <= 7,
            "{}",
            scenario.obstacles.len()
        );
    }
}

#[test]
fn a_wall_with_pinholes_or_askew_is_a_few_solids() {
    let mut dice = Rng::with_seed(3);
    let riddled = cells([0; 3], [2, 40, 20], |_| dice.f64() < 0.7);
    let askew = cells([0; 3], [40, 22, 6], |[x, y, _]| (x / 2 - y).abs() < 2);
    for wall in [riddled, askew] {
        let scenario = map(0.1, &wall);
        assert_covers(&scenario, 0.1, &wall, 1);
        assert!(
            scenario.obstacles.len() <= 2,
            "{}",
            scenario.obstacles.len()
        );
    }
}

#[test]
fn bad_and_oversized_trees_are_refused() {
    let sound = octomap(0.1, &cells([0; 3], [3; 3], |_| true));
    let header = |old: &str, new: &str| {
        let at = sound
            .windows(old.len())
            .position(|it| it == old.as_bytes())
            .unwrap();
        [&sound[..at], new.as_bytes(), &sound[at + old.len()..]].concat()
    };
    let scattered = cells([0; 3], [60; 3], |cell| cell.iter().all(|it| it % 3 == 0));
    for (bytes, words) in [
        (sound[..sound.len() - 2].to_vec(), "ends within its tree"),
        ([&sound[..], b"more"].concat(), "goes on after"),
        (header("size ", "size 1"), "but its header says"),
        (header("res 0.1", "res 0,1"), "res: \"0,1\""),
        (header("res 0.1", "res nan"), "res: "),
        (
            header("res 0.1", ""),
            "res: the side of a cell is not given",
        ),
        (header("data", "date"), "no line \"data\""),
        (header(" binary", ""), "convert_octree"),
        (file(0.1, 0, &[]), "the map is empty"),
        (
            file(0.1, 9, &[0xaa; 2]),
            "65536 × 65536 × 65536 cells, which is too large",
        ),
        (file(0.1, 9, &[0xff; 4000]), "more than 16 levels deep"),
        (octomap(0.2, &scattered), "simplify to 0.2 or more"),
    ] {
        assert_refused(import(&[("a.bt", &bytes)]), words);
    }
}
