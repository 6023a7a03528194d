//! Rows that keep a shaped body clear. With a step's plane held, each corner near it is a row at
//! each end of the step, so an edge can lie flat against another.

use super::clearance::Labels;
use super::{Approximate, Rows, Scene};
use crate::constraint::body::{Contact, Solid, slopes};
use crate::geometry::{difference, dot};
use crate::limits::BODY_CORNERS;
use crate::tuning::trajectory::{NEAR_BODY, TOUCHING};

/// The first and last step of each span that is `near`, of those that begin at `steps`.
pub(super) fn near_steps(
    scene: Scene,
    steps: impl Iterator<Item = usize>,
    near: impl Fn(usize, usize) -> bool,
) -> Vec<[usize; 2]> {
    let spans = steps.map(|t| [t, t + usize::from(scene.problem.between_steps)]);
    spans
        .filter(|&[t, end]| end <= scene.problem.steps && near(t, end))
        .collect()
}

/// Appends the rows between each of the `first` solids and each of the `second`, over `spans`.
pub(super) fn rows<'a>(
    scene: Scene<'a>,
    first: impl Iterator<Item = Solid<'a, Approximate<'a>>>,
    second: impl Iterator<Item = Solid<'a, Approximate<'a>>> + Clone,
    spans: &[[usize; 2]],
    labels: Labels,
    rows: &mut Rows,
) {
    for (i, a) in first.enumerate() {
        for (j, b) in second.clone().enumerate() {
            let mut contact = Contact::new([a, b]);
            for &[t, end] in spans {
                contact.place(t, end);
                let radii = contact.solids.map(|solid| rough_radius(solid, end));
                let room = contact.gap - radii[0] - radii[1];
                if room > labels.within {
                    continue;
                }
                let near = room < NEAR_BODY * labels.within;
                // Under the plane that leaves most room, turning it costs nothing to first order.
                let touching = TOUCHING * labels.unit;
                let margin = |rough| contact.margin(scene.problem, contact.normal, rough);
                if room < touching && margin(true) < touching && margin(false) < touching {
                    contact.turn(scene.problem);
                }
                // The start cannot move, one moment has one end, and from afar one will do.
                for end in usize::from(t == 0 || t == end || !near)..2 * usize::from(end > 0) {
                    end_rows(scene, &contact, (end, near), [i, j], &labels, rows);
                }
            }
        }
    }
}

/// How far a solid can reach beyond its corners at step `t`.
fn rough_radius(solid: Solid<Approximate>, t: usize) -> f64 {
    match solid {
        Solid::Piece(view, piece) => {
            piece.radius + view.tube.radii[t] + piece.lever * piece.angle(view.tube.bounds.stage(t))
        }
        Solid::Obstacle(part) => part.radius + part.growth(t),
        Solid::Wall { .. } => 0.0,
    }
}

/// The indices of the corner farthest along `normal`, and of the next, if there is one.
fn leading(corners: &[[f64; 2]], normal: [f64; 2]) -> (usize, Option<usize>) {
    let farther =
        |&a: &usize, &b: &usize| dot(normal, corners[a]).total_cmp(&dot(normal, corners[b]));
    let first = (0..corners.len()).max_by(farther).unwrap_or(0);
    (
        first,
        (0..corners.len()).filter(|&k| k != first).max_by(farther),
    )
}

fn end_rows<'a>(
    Scene { problem, me, .. }: Scene,
    contact: &Contact<'a, Approximate<'a>>,
    (end, near): (usize, bool),
    pieces: [usize; 2],
    labels: &Labels,
    rows: &mut Rows,
) {
    let (t, corners) = (contact.ends[end], &contact.corners[end]);
    let [(a, next_a), (b, next_b)] =
        [0, 1].map(|side| leading(&corners[side], contact.outward(side)));
    // Only a robot's second corner can come to lead.
    let next_b = next_b.filter(|_| near && labels.partner.is_some());
    let next_a = next_a.filter(|_| near);
    let mut pairs = [Some([a, b]), next_a.map(|a| [a, b]), next_b.map(|b| [a, b])];
    pairs.sort_unstable();
    let is_mine = |solid: &Solid<_>| matches!(solid, Solid::Piece(view, _) if view.robot.index == me.robot.index);
    let side = usize::from(!is_mine(&contact.solids[0]));
    let Solid::Piece(_, piece) = contact.solids[side] else {
        return;
    };

    let bulge = contact.bulge(contact.normal);
    for pair in pairs.into_iter().flatten() {
        let margin = |rough| {
            let extent = |s: usize| {
                contact.solids[s].extent(problem, t, corners[s][pair[s]], contact.outward(s), rough)
            };
            -(extent(0) + extent(1)) - bulge
        };
        let margin = match margin(true) {
            far if far > labels.within => continue,
            ample if ample > 0.1 * labels.unit => ample,
            _ => margin(false),
        };
        let arm = difference(corners[side][pair[side]], me.ground(t));
        rows.stage_entries(
            t * me.path.width,
            &slopes(&me, piece, arm, contact.outward(side)),
            -1.0,
            0.0,
        );
        let other = labels.partner.map_or(0, |_| pair[1]);
        let key = labels.key(
            pieces,
            contact.ends[0],
            (end * BODY_CORNERS + pair[0]) * BODY_CORNERS + other,
        );
        rows.close(key, margin, labels.unit, labels.partner);
    }
}
