//! The plot's place in the figure, its scale and its axes.

use super::markup::{self, INK};
use crate::export::tidy;
use crate::geometry::Point;

/// The plot's corner; the labels and title lie outside it.
pub const TOP_LEFT: Point = [52.0, 26.0];
const WIDTH: f64 = 420.0;
const RIGHT_MARGIN: f64 = 14.0;
const AXIS_HEIGHT: f64 = 38.0;
/// The least and most height of the plot, over its width.
const ASPECTS: [f64; 2] = [0.35, 1.0];
const PADDING: f64 = 1.08;
const SMALLEST_SPAN: f64 = 1e-3;
const TICK_SPACING: f64 = 36.0;

pub struct Frame {
    /// The world's west and north edge.
    corner: Point,
    /// Figure units to the metre, along both axes.
    pub scale: f64,
    height: f64,
}

impl Frame {
    /// The frame that holds all these discs, each a centre and a radius.
    pub fn around(discs: impl Iterator<Item = (Point, f64)>) -> Self {
        let discs: Vec<_> = discs
            .filter(|(p, r)| (p[0] + p[1] + r).is_finite())
            .collect();
        let [(x, across), (y, up)] = [0, 1].map(|axis| {
            let lows = discs.iter().map(|(center, radius)| center[axis] - radius);
            let highs = discs.iter().map(|(center, radius)| center[axis] + radius);
            let low = lows.reduce(f64::min).unwrap_or(-1.0);
            let high = highs.reduce(f64::max).unwrap_or(1.0);
            (low.midpoint(high), (high - low).max(SMALLEST_SPAN))
        });
        let padding = (PADDING - 1.0) * across.max(up);
        let (across, up) = (across + padding, up + padding);
        let height = WIDTH * (up / across).clamp(ASPECTS[0], ASPECTS[1]);
        let scale = (WIDTH / across).min(height / up);
        Self {
            corner: [x - WIDTH / scale / 2.0, y + height / scale / 2.0],
            scale,
            height,
        }
    }

    /// Where a point of the world lies in the figure.
    pub fn place(&self, [x, y]: Point) -> Point {
        [
            TOP_LEFT[0] + (x - self.corner[0]) * self.scale,
            TOP_LEFT[1] + (self.corner[1] - y) * self.scale,
        ]
    }

    pub fn place_all(&self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.place(point)).collect()
    }

    pub fn bottom_right(&self) -> Point {
        [TOP_LEFT[0] + WIDTH, TOP_LEFT[1] + self.height]
    }

    pub fn figure_width(&self) -> f64 {
        self.bottom_right()[0] + RIGHT_MARGIN
    }

    /// The first height that is free below the axis and its label.
    pub fn below(&self) -> f64 {
        self.bottom_right()[1] + AXIS_HEIGHT
    }

    pub fn rectangle(&self, style: &str) -> String {
        markup::rectangle(TOP_LEFT, self.bottom_right(), style)
    }

    pub fn grid(&self) -> String {
        let ([left, top], [right, bottom]) = (TOP_LEFT, self.bottom_right());
        let upright = self.ticks(0).map(|(_, x)| [[x, top], [x, bottom]]);
        let level = self.ticks(1).map(|(_, y)| [[left, y], [right, y]]);
        let lines: String = (upright.chain(level).map(|it| markup::line(it, ""))).collect();
        markup::group(r##"stroke="#ececec" stroke-width="0.6""##, &lines)
    }

    pub fn axes(&self, names: [char; 2]) -> String {
        let ([left, top], [right, bottom]) = (TOP_LEFT, self.bottom_right());
        let pen = format!(r#"stroke="{INK}" stroke-width="0.7""#);
        let mut axes = self.rectangle(&pen);
        for (label, x) in self.ticks(0) {
            axes += &markup::line([[x, bottom], [x, bottom + 3.5]], &pen);
            axes += &markup::text([x, bottom + 15.0], "middle", &label);
        }
        for (label, y) in self.ticks(1) {
            axes += &markup::line([[left - 3.5, y], [left, y]], &pen);
            axes += &markup::text([left - 6.0, y + 4.0], "end", &label);
        }
        let (across, up) = (left.midpoint(right), top.midpoint(bottom));
        let [level, upright] = names.map(markup::axis_name);
        axes += &markup::text([across, bottom + 30.0], "middle", &level);
        let upright = markup::text([-up, 13.0], "middle", &upright);
        axes + &markup::group(r#"transform="rotate(-90)""#, &upright)
    }

    pub fn title(&self, title: &str) -> String {
        let across = TOP_LEFT[0].midpoint(self.bottom_right()[0]);
        markup::group(
            r#"font-size="12""#,
            &markup::text([across, TOP_LEFT[1] - 9.0], "middle", title),
        )
    }

    /// Labels and places of round values along an axis.
    fn ticks(&self, axis: usize) -> impl Iterator<Item = (String, f64)> {
        let (low, span) = match axis {
            0 => (self.corner[0], WIDTH / self.scale),
            _ => (
                self.corner[1] - self.height / self.scale,
                self.height / self.scale,
            ),
        };
        let values = round_values(low, span, TICK_SPACING / self.scale);
        values.map(move |(label, value)| (label, self.place([value; 2])[axis]))
    }
}

/// The round values within `span` above `low` that are at `least` so far apart, each with its label.
pub fn round_values(low: f64, span: f64, least: f64) -> impl Iterator<Item = (String, f64)> {
    let decade = libm::exp10(libm::log10(least).floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step = (steps.into_iter().find(|&it| it >= least)).unwrap_or(10.0 * decade);
    let first = (low / step).ceil();
    (0..=(span / step) as u32)
        .map(move |count| tidy((first + f64::from(count)) * step))
        .take_while(move |&value| value <= low + span)
        .map(|value| (value.to_string().replace('-', "−"), value))
}
