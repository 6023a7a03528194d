//! Checks of a shaped body.

use super::value::{Checked, Names, at_most, list, not_negative, point};
use super::world::outline;
use crate::input::field;
use crate::scenario::{BodyPart, Model};
use crate::{Error, limits};

pub(super) fn body(path: &str, parts: &[BodyPart], model: &Model) -> Checked {
    if model.position.len() == 3 {
        let message = "a flyer's body is a ball";
        return Err(Error::new(
            path,
            message,
            "Give a \"radius\" that holds it.",
        ));
    }
    if parts.is_empty() {
        let cure = "List circles and polygons, or give a \"radius\".";
        return Err(Error::new(path, "the body has no parts", cure));
    }
    list(path, parts, limits::BODY_PIECES, |path, part| {
        match part {
            BodyPart::Circle { center, radius, .. } => {
                point(&field(path, "center"), *center)?;
                not_negative(&field(path, "radius"), *radius)?;
            }
            BodyPart::Polygon { points, .. } => {
                let path = field(path, "points");
                at_most(&path, points.len(), limits::BODY_CORNERS, "corners")?;
                outline(&path, points)?;
            }
        }
        part.joint()
            .map_or(Ok(()), |name| joint(&field(path, "joint"), name, model))
    })?;
    let pieces = parts.iter().map(|part| part.convex().0.len());
    at_most(path, pieces.sum(), limits::BODY_PIECES, "convex pieces")
}

fn joint(path: &str, name: &str, model: &Model) -> Checked {
    Names::new("state", &model.states).has(path, name)?;
    match model
        .position
        .iter()
        .chain(&model.heading)
        .any(|it| it == name)
    {
        false => Ok(()),
        true => Err(Error::new(
            path,
            format!("{name} already places the whole body"),
            "Name the state that is this part's angle from the heading, or leave \"joint\" out.",
        )),
    }
}
