//! SVG elements, in the figure's own units.

use std::fmt::Write;

use crate::export::printable;
use crate::geometry::Point;

pub const INK: &str = "#222";

/// Corners nearer to the last one than this cannot be seen, and only make the file large.
const RESOLUTION: f64 = 0.4;

/// A whole file on white. Its `title` is markup.
pub fn document([width, height]: Point, title: &str, content: &str) -> String {
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="11" fill="none" stroke-linecap="round" stroke-linejoin="round">
<title>{title}</title>
<rect width="{width:.0}" height="{height:.0}" fill="#fff"/>
{content}</svg>
"##
    )
}

pub fn circle([x, y]: Point, radius: f64, style: &str) -> String {
    format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius:.2}\" {style}/>\n")
}

pub fn ellipse([x, y]: Point, [across, up]: Point, style: &str) -> String {
    format!("<ellipse cx=\"{x:.2}\" cy=\"{y:.2}\" rx=\"{across:.2}\" ry=\"{up:.2}\" {style}/>\n")
}

pub fn rectangle([left, top]: Point, [right, bottom]: Point, style: &str) -> String {
    let (width, height) = (right - left, bottom - top);
    format!(
        "<rect x=\"{left:.2}\" y=\"{top:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" {style}/>\n"
    )
}

pub fn line(points: impl IntoIterator<Item = Point>, style: &str) -> String {
    format!("<path d=\"{}\" {style}/>\n", trace(points))
}

/// Several closed outlines as one shape.
pub fn polygons<P: IntoIterator<Item = Point>>(
    outlines: impl IntoIterator<Item = P>,
    style: &str,
) -> String {
    let traces = outlines.into_iter().map(trace).filter(|it| !it.is_empty());
    let data: String = traces.map(|it| it + "Z").collect();
    format!("<path d=\"{data}\" {style}/>\n")
}

fn trace(points: impl IntoIterator<Item = Point>) -> String {
    let mut data = String::new();
    let mut last: Option<Point> = None;
    for [x, y] in points {
        let is_near = |[a, b]: Point| (x - a).abs().max((y - b).abs()) < RESOLUTION;
        if x.is_finite() && y.is_finite() && !last.is_some_and(is_near) {
            let command = if last.is_none() { 'M' } else { 'L' };
            let _ = write!(data, "{command}{x:.2} {y:.2}");
            last = Some([x, y]);
        }
    }
    data
}

/// `content` is markup: pass a user's text through [`escaped`].
pub fn text([x, y]: Point, anchor: &str, content: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{INK}\">{content}</text>\n"
    )
}

/// The name of an axis that is in metres.
pub fn axis_name(name: char) -> String {
    format!(r#"<tspan font-style="italic">{name}</tspan> (m)"#)
}

pub fn group(style: &str, content: &str) -> String {
    format!("<g {style}>\n{content}</g>\n")
}

/// A user's text as markup, cut to `most` characters.
pub fn escaped(text: &str, most: usize) -> String {
    let mut shown: String = printable(text).chars().take(most).collect();
    shown.extend(text.chars().nth(most).map(|_| '…'));
    (shown.replace('&', "&amp;"))
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}
