//! Line charts: cost against noise, and the states of robots that have no position.

use super::frame::round_values;
use super::markup::{self, INK, escaped};
use crate::export::Robot;
use crate::geometry::Point;
use crate::study::{Headroom, NoiseLevel};

const WIDTH: f64 = 486.0;
/// The left and right edge of each plot, the room above the first, and that below each.
const SIDES: [f64; 2] = [72.0, 470.0];
const TOP: f64 = 28.0;
const BELOW: f64 = 24.0;
/// Plots beyond so many are left out.
const MOST_PLOTS: usize = 48;

/// One plot of a stack that shares its level axis.
struct Plot {
    /// As markup.
    label: String,
    points: Vec<Point>,
    /// How far a band reaches to either side of each point; none if it has none.
    widths: Vec<f64>,
    /// Whether each point is marked, and if so whether filled.
    marks: Vec<bool>,
}

/// What each safe plan of a [`Headroom`] costs and how wide its tubes are, against the noise, as an SVG
/// figure. A hollow mark is a plan in which some robot does not arrive.
pub fn headroom_svg(headroom: &Headroom) -> String {
    let plot = |label: &str, value: fn(&NoiseLevel) -> f64| Plot {
        label: label.into(),
        points: headroom
            .levels
            .iter()
            .map(|it| [it.factor, value(it)])
            .collect(),
        widths: Vec::new(),
        marks: headroom.levels.iter().map(|it| it.arrived).collect(),
    };
    let mut plots = vec![
        plot("cost", |it| it.potential),
        plot("widest tube (m)", |it| it.widest_tube),
    ];
    plots.truncate(1 + usize::from(headroom.levels.iter().any(|it| it.widest_tube > 0.0)));
    let title = match headroom.factor {
        Some(factor) => format!("Safe plans up to {factor} times the noise"),
        None => "No safe plan was found".into(),
    };
    let hollow = headroom.levels.iter().any(|it| !it.arrived);
    let axis = format!(
        "times the scenario's noise{}",
        if hollow {
            "; hollow: not every robot arrives"
        } else {
            ""
        }
    );
    stack(&title, &axis, &plots, 130.0)
}

/// Each state and input over time, within its tube.
pub(super) fn over_time(title: &str, robots: &[Robot], dt: f64, with_tubes: bool) -> String {
    let mut plots = Vec::new();
    for Robot { model, plan, .. } in robots {
        let tube = plan.tube.as_ref().filter(|_| with_tubes);
        let tables = [
            (&model.states, &plan.states, tube.map(|it| &it.states)),
            (&model.inputs, &plan.inputs, tube.map(|it| &it.inputs)),
        ];
        for (names, rows, widths) in tables {
            plots.extend(names.iter().enumerate().map(|(k, name)| {
                Plot {
                    label: escaped(
                        &if robots.len() > 1 {
                            format!("{}: {name}", plan.name)
                        } else {
                            name.clone()
                        },
                        12,
                    ),
                    points: rows
                        .iter()
                        .enumerate()
                        .map(|(t, row)| [t as f64 * dt, row[k]])
                        .collect(),
                    widths: widths.into_iter().flatten().map(|row| row[k]).collect(),
                    marks: Vec::new(),
                }
            }));
        }
    }
    let axis = if plots.len() > MOST_PLOTS {
        "time (s); further plots are left out"
    } else {
        "time (s)"
    };
    stack(title, axis, &plots[..plots.len().min(MOST_PLOTS)], 62.0)
}

/// The least and the most of some values, with a little room.
fn range(values: impl Iterator<Item = f64>, room: f64) -> [f64; 2] {
    let finite = values.filter(|it| it.abs() < 1e100);
    let [low, high] = finite.fold([f64::MAX, f64::MIN], |[low, high], it| {
        [low.min(it), high.max(it)]
    });
    let [low, high] = if low > high { [0.0, 1.0] } else { [low, high] };
    let room = (room * (high - low)).max(1e-4 * high.abs()).max(1e-9);
    [low - room, high + room]
}

fn stack(title: &str, axis: &str, plots: &[Plot], height: f64) -> String {
    let across = range(
        plots.iter().flat_map(|plot| &plot.points).map(|it| it[0]),
        0.02,
    );
    let draw = |(index, plot): (usize, &Plot)| {
        plot.draw(across, TOP + index as f64 * (height + BELOW), height)
    };
    let bottom = TOP + plots.len() as f64 * (height + BELOW);
    let middle = SIDES[0].midpoint(SIDES[1]);
    let words = markup::text([middle, bottom + 6.0], "middle", axis)
        + &markup::group(
            r#"font-size="12""#,
            &markup::text([middle, 17.0], "middle", title),
        );
    markup::document(
        [WIDTH, bottom + 14.0],
        title,
        &(plots.iter().enumerate().map(draw).collect::<String>() + &words),
    )
}

impl Plot {
    fn draw(&self, across: [f64; 2], top: f64, height: f64) -> String {
        let edge = |side: f64| {
            self.points
                .iter()
                .zip(&self.widths)
                .map(move |(&[x, y], width)| [x, y + side * width])
        };
        let up = range(
            self.points
                .iter()
                .copied()
                .chain(edge(1.0))
                .chain(edge(-1.0))
                .map(|it| it[1]),
            0.08,
        );
        let ([left, right], bottom) = (SIDES, top + height);
        let place = |[x, y]: Point| {
            [
                left + (right - left) * (x - across[0]) / (across[1] - across[0]),
                bottom - height * (y - up[0]) / (up[1] - up[0]),
            ]
        };
        let (grid, mut shapes) = (r##"stroke="#ececec" stroke-width="0.6""##, String::new());
        for (label, value) in round_values(
            across[0],
            across[1] - across[0],
            0.1 * (across[1] - across[0]),
        ) {
            let x = place([value; 2])[0];
            shapes += &(markup::line([[x, top], [x, bottom]], grid)
                + &markup::text([x, bottom + 13.0], "middle", &label));
        }
        for (label, value) in round_values(up[0], up[1] - up[0], 14.0 / height * (up[1] - up[0])) {
            let y = place([value; 2])[1];
            shapes += &(markup::line([[left, y], [right, y]], grid)
                + &markup::text([left - 5.0, y + 4.0], "end", &label));
        }
        let band = edge(1.0).chain(edge(-1.0).rev()).map(place);
        shapes += &markup::polygons([band], r##"fill="#0072b2" fill-opacity="0.25""##);
        shapes += &markup::line(
            self.points.iter().copied().map(place),
            r##"stroke="#0072b2" stroke-width="1.3""##,
        );
        for (&point, &filled) in self.points.iter().zip(&self.marks) {
            let fill = if filled { "#0072b2" } else { "#fff" };
            shapes += &markup::circle(
                place(point),
                2.8,
                &format!(r##"stroke="#0072b2" fill="{fill}""##),
            );
        }
        shapes += &markup::rectangle(
            [left, top],
            [right, bottom],
            &format!(r#"stroke="{INK}" stroke-width="0.7""#),
        );
        shapes
            + &markup::group(
                r#"transform="rotate(-90)""#,
                &markup::text([-top.midpoint(bottom), 13.0], "middle", &self.label),
            )
    }
}
