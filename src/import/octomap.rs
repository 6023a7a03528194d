//! OctoMap's binary trees (`.bt`): a few lines of text, and then two bits for each child of each node.

use serde_json::{Value, json};

use super::shapes::tidy;
use super::voxels::{Block, Cover, Voxels};
use super::{File, Options, Refusal};
use crate::Error;
use crate::input::quoted;

const FIRST_LINE: &[u8] = b"# Octomap OcTree";
const MOST_HEADER_BYTES: usize = 1 << 16;
/// Cells along the root, which is centred on the origin.
const ROOT_SIDE: i32 = 1 << 16;
/// Solids may grow by a cell, unless the user says otherwise, if that is at most so many metres.
const GROWTH: f64 = 0.1;
/// Metres round a body at its start or goal into which no solid grows.
const STANDING_ROOM: f64 = 0.1;
const COPY_AGAIN: &str = "Save or copy it again, as a binary file.";

pub(super) fn is_tree(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let start = bytes.trim_ascii_start().get(..FIRST_LINE.len());
    start.is_some_and(|it| it.eq_ignore_ascii_case(FIRST_LINE))
}

/// Where robots fly.
pub(super) struct Airspace {
    /// Low and high in x, y and z, for their bodies.
    pub arena: [[f64; 2]; 3],
    /// The centre and radius of each body at its start and at its goal.
    pub bodies: Vec<([f64; 3], f64)>,
}

/// A scenario with no robots, whose arena holds every cell that is known.
pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Value, Error> {
    let tree = Tree::new(bytes)?;
    let mut known = None;
    tree.leaves(|leaf, _| known = Some(leaf.around(known)))?;
    let known =
        known.ok_or_else(|| Error::new("", "the map is empty", "Check that it was saved."))?;
    let arena = [0, 1, 2].map(|k| [known.low[k], known.high[k]].map(|it| tree.metres(it.into())));
    let bodies = Vec::new();
    let obstacles = tree.obstacles(&Airspace { arena, bodies }, options)?;
    let [x, y, z] = arena;
    Ok(json!({"arena": {"x": x, "y": y, "z": z}, "obstacles": obstacles}))
}

/// Prisms that hold every occupied cell which reaches into the arena.
pub(super) fn obstacles(
    file: File,
    airspace: &Airspace,
    options: &Options,
) -> Result<Vec<Value>, Refusal> {
    let made = Tree::new(file.bytes).and_then(|tree| tree.obstacles(airspace, options));
    made.map_err(|error| file.refusal(error))
}

struct Tree<'a> {
    /// The side of a cell in metres.
    resolution: f64,
    /// How many nodes the header says there are.
    nodes: Option<u64>,
    data: &'a [u8],
}

impl<'a> Tree<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let header = &bytes[..bytes.len().min(MOST_HEADER_BYTES)];
        let (mut resolution, mut nodes, mut read) = (None, None, 0);
        for line in header.split_inclusive(|&it| it == b'\n') {
            read += line.len();
            let line = String::from_utf8_lossy(line).to_lowercase();
            if line.trim().ends_with("# octomap octree file") {
                let cure = "Turn it into a .bt file with OctoMap's convert_octree.";
                return Err(Error::new(
                    "",
                    "this is a full tree (.ot), not a binary one",
                    cure,
                ));
            }
            let mut words = line.split_whitespace();
            let (key, value) = (words.next(), words.next().unwrap_or_default());
            let unreadable =
                |key, cure| Error::new(key, format!("{} will not do", quoted(value)), cure);
            match key {
                Some("res") => {
                    let cure =
                        "Give the side of a cell in metres, from 0.0001 to 1000, such as 0.1.";
                    let metres = value.parse().ok().filter(|it| (1e-4..=1e3).contains(it));
                    resolution = Some(metres.ok_or_else(|| unreadable("res", cure))?);
                }
                Some("size") => {
                    nodes = Some(value.parse().map_err(|_| unreadable("size", COPY_AGAIN))?)
                }
                Some("data") => {
                    let lacking =
                        || Error::new("res", "the side of a cell is not given", COPY_AGAIN);
                    return Ok(Self {
                        resolution: resolution.ok_or_else(lacking)?,
                        nodes,
                        data: &bytes[read..],
                    });
                }
                _ => {}
            }
        }
        Err(Error::new("", "the map has no line \"data\"", COPY_AGAIN))
    }

    fn metres(&self, cells: f64) -> f64 {
        tidy(cells * self.resolution)
    }

    /// Visits each leaf that is known, with whether it is occupied. It keeps nothing, so that a small file cannot ask for much memory.
    fn leaves(&self, mut visit: impl FnMut(Block, bool)) -> Result<(), Error> {
        let mut rest = self.data;
        let nodes = match self.nodes {
            Some(0) => 0,
            _ => 1 + descend(&mut rest, [-ROOT_SIDE / 2; 3], ROOT_SIDE, &mut visit)?,
        };
        let message = match self.nodes {
            Some(said) if said != nodes => {
                format!("the tree has {nodes} nodes, but its header says {said}")
            }
            _ if !rest.trim_ascii().is_empty() => "the file goes on after its tree ends".into(),
            _ => return Ok(()),
        };
        Err(Error::new("", message, COPY_AGAIN))
    }

    /// The cells that reach into a box.
    fn cells(&self, bounds: [[f64; 2]; 3]) -> Block {
        let cells = |metres: f64| {
            tidy(metres / self.resolution).clamp(-f64::from(ROOT_SIDE), ROOT_SIDE.into())
        };
        Block {
            low: bounds.map(|[low, _]| cells(low).floor() as i32),
            high: bounds.map(|[_, high]| cells(high).ceil() as i32),
        }
    }

    fn obstacles(&self, airspace: &Airspace, options: &Options) -> Result<Vec<Value>, Error> {
        let arena = self.cells(airspace.arena);
        let occupied = |visit: &mut dyn FnMut(Block)| {
            self.leaves(|leaf, is_occupied| {
                if let Some(part) = is_occupied.then(|| leaf.within(arena)).flatten() {
                    visit(part);
                }
            })
        };
        let mut extent = None;
        occupied(&mut |block| extent = Some(block.around(extent)))?;
        let Some(extent) = extent else {
            return Ok(Vec::new());
        };
        let mut voxels = Voxels::new(extent)?;
        occupied(&mut |block| voxels.occupy(block))?;

        let room = |&(centre, radius): &([f64; 3], f64)| {
            self.cells(centre.map(|it| [it - radius - STANDING_ROOM, it + radius + STANDING_ROOM]))
        };
        let kept: Vec<Block> = airspace.bodies.iter().map(room).collect();
        let cells_in = |metres: f64| (metres / self.resolution + 1e-6) as usize;
        let growth = options.simplify.map_or(cells_in(GROWTH).min(1), cells_in);
        let prisms = Cover::new(&voxels, growth, &kept).and_then(Cover::prisms).ok_or_else(|| {
            let coarser = self.metres(growth as f64 + 1.0);
            Error::new(
                "",
                format!("the map needs more than {} solids or {} corners", crate::limits::OBSTACLES, crate::limits::ALL_CORNERS),
                format!("Crop it to where the robots fly, save it with larger cells, or set the option simplify to {coarser} or more."),
            )
        })?;
        let written = prisms.iter().map(|prism| {
            let points: Vec<_> = prism.outline.iter().map(|it| it.map(|it| self.metres(it))).collect();
            json!({"shape": "polygon", "points": points, "z": prism.z.map(|it| self.metres(it.into()))})
        });
        Ok(written.collect())
    }
}

/// Reads the node at `corner` and all below it, and counts those below.
fn descend(
    data: &mut &[u8],
    corner: [i32; 3],
    side: i32,
    visit: &mut impl FnMut(Block, bool),
) -> Result<u64, Error> {
    const UNKNOWN: u16 = 0;
    const OCCUPIED: u16 = 2;
    const DIVIDED: u16 = 3;
    let damaged = |message| Error::new("", message, COPY_AGAIN);
    let (node, rest) = data
        .split_first_chunk()
        .ok_or_else(|| damaged("the file ends within its tree"))?;
    *data = rest;
    let (children, half, mut nodes) = (u16::from_le_bytes(*node), side / 2, 0);
    for child in 0..8 {
        let low = [0, 1, 2].map(|k| corner[k] + half * ((child >> k) & 1));
        match (children >> (2 * child)) & 3 {
            UNKNOWN => continue,
            DIVIDED if half == 1 => return Err(damaged("the tree is more than 16 levels deep")),
            DIVIDED => nodes += descend(data, low, half, visit)?,
            state => visit(
                Block {
                    low,
                    high: low.map(|it| it + half),
                },
                state == OCCUPIED,
            ),
        }
        nodes += 1;
    }
    Ok(nodes)
}
