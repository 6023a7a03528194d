//! Numbers, intervals and shapes in a CommonRoad file, with errors that give their line.

use roxmltree::{Document, Node};

use crate::geometry::{Point, bearing_vector, shifted, turned};
use crate::import::shapes::rectangle;
use crate::{Error, limits};

const MOST_NODES: u32 = 3_000_000;
const CURE: &str = "Check the file against CommonRoad's format, version 2018b or 2020a.";

pub(super) fn parse(text: &str) -> Result<Document<'_>, Error> {
    if depth(text) > limits::NESTING {
        return Err(Error::new(
            "",
            "the file nests its elements too deep",
            "Check that it is the right file.",
        ));
    }
    let options = roxmltree::ParsingOptions {
        nodes_limit: MOST_NODES,
        ..Default::default()
    };
    Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::NodesLimitReached => Error::new(
            "",
            "the file holds too many elements",
            "Cut the scene down to fewer lanelets or steps.",
        ),
        _ => Error {
            line: Some(error.pos().row),
            ..Error::new("", format!("not valid XML: {error}"), CURE)
        },
    })
}

/// How deep the elements nest. The parser recurses, so this is asked first.
fn depth(mut text: &str) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    while let Some((_, tag)) = text.split_once('<') {
        let skipped = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")]
            .into_iter()
            .find(|it| tag.starts_with(it.0));
        if let Some((start, end)) = skipped {
            text = tag[start.len()..].split_once(end).map_or("", |it| it.1);
            continue;
        }
        let mut quote = None;
        let closes = |c: char| {
            quote = if quote == Some(c) {
                None
            } else {
                quote.or(matches!(c, '"' | '\'').then_some(c))
            };
            c == '>' && quote.is_none()
        };
        let (tag, rest) = tag.split_once(closes).unwrap_or((tag, ""));
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag.ends_with('/'))
        };
        (deepest, text) = (deepest.max(depth), rest);
    }
    deepest
}

pub(super) fn fault(node: Node, message: impl Into<String>) -> Error {
    let place = node.document().text_pos_at(node.range().start);
    Error {
        line: Some(place.row),
        column: Some(place.col),
        ..Error::new(node.tag_name().name(), message, CURE)
    }
}

pub(super) fn all<'a, 'b>(
    node: Node<'a, 'b>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(move |it| it.has_tag_name(name))
}

pub(super) fn child<'a, 'b>(node: Node<'a, 'b>, name: &'static str) -> Result<Node<'a, 'b>, Error> {
    all(node, name)
        .next()
        .ok_or_else(|| fault(node, format!("this has no <{name}>")))
}

fn number(node: Node, name: &'static str) -> Result<f64, Error> {
    let node = child(node, name)?;
    let value = node.text().and_then(|it| it.trim().parse().ok());
    value
        .filter(|it: &f64| it.abs() <= 1e9)
        .ok_or_else(|| fault(node, "this is not a number of at most 1e9"))
}

/// An exact value has both ends the same. `None` if there is no such child.
pub(super) fn interval(node: Node, name: &'static str) -> Result<Option<[f64; 2]>, Error> {
    let Some(node) = all(node, name).next() else {
        return Ok(None);
    };
    if all(node, "exact").next().is_some() {
        return Ok(Some([number(node, "exact")?; 2]));
    }
    match [number(node, "intervalStart")?, number(node, "intervalEnd")?] {
        [low, high] if low <= high => Ok(Some([low, high])),
        _ => Err(fault(node, "the interval ends before it starts")),
    }
}

/// The first and the last step of its `<time>`.
pub(super) fn steps(node: Node) -> Result<[f64; 2], Error> {
    interval(node, "time")?.ok_or_else(|| fault(node, "this has no <time>"))
}

fn point(node: Node) -> Result<Point, Error> {
    Ok([number(node, "x")?, number(node, "y")?])
}

pub(super) fn points(node: Node) -> Result<Vec<Point>, Error> {
    all(node, "point").map(point).collect()
}

/// Corners, and the radius round them. A circle or a point has one.
pub(super) type Shape = (Vec<Point>, f64);

/// Those among a node's children.
pub(super) fn shapes(node: Node) -> Result<Vec<Shape>, Error> {
    let centre = |node| all(node, "center").next().map_or(Ok([0.0; 2]), point);
    let mut found = Vec::new();
    for node in node.children() {
        found.push(match node.tag_name().name() {
            "point" => (vec![point(node)?], 0.0),
            "circle" => (vec![centre(node)?], number(node, "radius")?),
            "polygon" => (
                Some(points(node)?)
                    .filter(|it| it.len() > 2)
                    .ok_or_else(|| fault(node, "this has fewer than three points"))?,
                0.0,
            ),
            "rectangle" => {
                let facing = bearing_vector(
                    all(node, "orientation")
                        .next()
                        .map_or(Ok(0.0), |_| number(node, "orientation"))?,
                );
                let (centre, half) = (
                    centre(node)?,
                    [0.5 * number(node, "length")?, 0.5 * number(node, "width")?],
                );
                (
                    rectangle(half.map(|it| -it), half)
                        .map(|it| shifted(centre, 1.0, turned(it, facing)))
                        .into(),
                    0.0,
                )
            }
            _ => continue,
        });
    }
    Ok(found)
}
