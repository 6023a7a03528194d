//! The poses of a lattice, and the room that a body has in each. Cells are added as they are asked for.

use rustc_hash::FxHashMap;

use super::cover::{Cover, placed};
use super::pose::Pose;
use super::primitives::{HEADINGS, NOTCH};
use super::roadmap::Roadmap;
use crate::geometry::{Point, bearing_vector, difference, raised, shifted, turned};

pub(super) struct Field<'a> {
    pub map: &'a Roadmap<'a>,
    pub cover: Cover,
    /// That of the disc which holds the body.
    radius: f64,
    origin: Point,
    pub height: f64,
    /// The heading of the first axis, and that axis.
    pub axis: (f64, Point),
    side: f64,
    indices: FxHashMap<[i32; 2], usize>,
    pub cells: Vec<Cell>,
}

pub(super) struct Cell {
    /// From the origin.
    pub coordinates: [i32; 2],
    pub at: Point,
    /// The room of the parts without and with a joint, by the notch that they face; NaN if unknown.
    rooms: [[f32; HEADINGS]; 2],
}

impl<'a> Field<'a> {
    /// With a cell at the `origin`, and the first axis along its heading.
    pub fn new(map: &'a Roadmap<'a>, cover: Cover, radius: f64, origin: Pose, side: f64) -> Self {
        let axis = (origin.heading, bearing_vector(origin.heading));
        Self {
            map,
            cover,
            radius,
            origin: origin.at,
            height: origin.height,
            axis,
            side,
            indices: FxHashMap::default(),
            cells: Vec::new(),
        }
    }

    /// A point's coordinates, not rounded.
    pub fn coordinates(&self, point: Point) -> Point {
        let [cosine, sine] = self.axis.1;
        turned(difference(point, self.origin), [cosine, -sine]).map(|metres| metres / self.side)
    }

    #[inline]
    pub fn cell(&mut self, coordinates: [i32; 2]) -> usize {
        match self.indices.get(&coordinates) {
            Some(&index) => index,
            None => self.add(coordinates),
        }
    }

    fn add(&mut self, coordinates: [i32; 2]) -> usize {
        let at = shifted(
            self.origin,
            self.side,
            turned(coordinates.map(f64::from), self.axis.1),
        );
        let rooms = [[self.room_in_any_heading(at).unwrap_or(f64::NAN) as f32; HEADINGS]; 2];
        self.cells.push(Cell {
            coordinates,
            at,
            rooms,
        });
        self.indices.insert(coordinates, self.cells.len() - 1);
        self.cells.len() - 1
    }

    /// What is kept free for the tube.
    fn allowance(&self) -> f64 {
        self.map.layout.needed - self.cover.girth()
    }

    /// The room beyond which more is no better.
    pub fn ample(&self) -> f64 {
        self.map.layout.comfortable - self.map.layout.needed
    }

    fn room_in_any_heading(&self, at: Point) -> Option<f64> {
        let layout = self.map.layout;
        let within = |axis: usize| {
            [layout.extent, layout.bounds]
                .iter()
                .all(|box_| (box_[axis][0] - 1e-9..=box_[axis][1] + 1e-9).contains(&at[axis]))
        };
        if !(within(0) && within(1))
            || self
                .map
                .walls
                .forbidden(raised(at, 0.0))
                .is_some_and(|it| it.gap < 0.0)
        {
            return Some(-1e-9);
        }
        let room = self.map.walls.solid_gap(at) - self.radius - self.allowance();
        (room > self.ample() || self.cover.is_round()).then_some(room)
    }

    fn room_of_parts(&self, pose: Pose, jointed: bool) -> f64 {
        let discs = self
            .cover
            .discs
            .iter()
            .chain(&self.cover.corners)
            .filter(|disc| disc.jointed == jointed);
        let gaps =
            placed(discs, pose).map(|(centre, radius)| self.map.walls.solid_gap(centre) - radius);
        gaps.fold(self.map.walls.reach, f64::min) - self.allowance()
    }

    /// Between the body and the walls; negative if it cannot stand there.
    pub fn room(&self, pose: Pose) -> f64 {
        self.room_in_any_heading(pose.at).unwrap_or_else(|| {
            self.room_of_parts(pose, false)
                .min(self.room_of_parts(pose, true))
        })
    }

    /// The same in a cell, with the heading and the joint in notches.
    #[inline]
    pub fn room_in(&mut self, cell: usize, heading: u8, joint: i8) -> f32 {
        let notches = [heading, heading.wrapping_add_signed(joint)]
            .map(|notch| usize::from(notch) % HEADINGS);
        let mut room = |part: usize| {
            if self.cells[cell].rooms[part][notches[part]].is_nan() {
                let pose = Pose {
                    at: self.cells[cell].at,
                    height: self.height,
                    heading: self.axis.0 + notches[part] as f64 * NOTCH,
                    joint: 0.0,
                };
                self.cells[cell].rooms[part][notches[part]] =
                    self.room_of_parts(pose, part == 1) as f32;
            }
            self.cells[cell].rooms[part][notches[part]]
        };
        room(0).min(room(1))
    }
}
