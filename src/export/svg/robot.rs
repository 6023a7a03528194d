//! The robots: paths, reachable sets, bodies and goals.

use super::body::{self as shaped, Piece};
use super::frame::Frame;
use super::legend::Keys;
use super::markup::{self, escaped};
use crate::export::{Robot, tidy};
use crate::geometry::convex::hull;
use crate::geometry::{Point, distance};
use crate::scenario::{Named, Obstacle};

/// Okabe and Ito's colours for colour-blind readers, with violet and brown for yellow and black.
pub const COLORS: [&str; 8] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#8c613c",
];
pub const KEY_COLOR: &str = "#555";
const SWEPT_OPACITY: f64 = 0.14;
const REACH_OPACITY: f64 = 0.35;
const TIME_MARKS: usize = 8;

/// One robot in the ground plane.
pub struct Drawing<'a> {
    name: &'a str,
    pub index: usize,
    /// The middle of its lane, and any walls.
    lane: Vec<Vec<Point>>,
    pub color: &'static str,
    radius: f64,
    /// A shaped body at each step.
    bodies: Vec<Vec<Piece>>,
    /// The states that are east and north.
    columns: [usize; 2],
    path: Vec<Point>,
    first_heading: Option<f64>,
    /// The reachable set of the centre at each step; none in a nominal plan.
    outlines: &'a [Vec<Point>],
    goal: Option<Point>,
    waypoints: Vec<Point>,
    /// Its goal region, and the reach of its waypoints.
    zones: Vec<Obstacle>,
}

impl<'a> Drawing<'a> {
    pub(in crate::export) fn new(
        robot: &Robot<'a>,
        index: usize,
        outlines: &'a [Vec<Point>],
    ) -> Self {
        let (agent, model, states) = (robot.agent, robot.model, &robot.plan.states);
        let component = |name: &String| robot.column(name);
        let ground = [0, 1].map(|axis| &model.position[axis]);
        let columns = ground.map(|name| component(name).unwrap_or_default());
        let named = |state: &Named<f64>| ground.map(|name| state.get(name).copied());
        let waypoints = agent.waypoints.iter().flatten().map(|it| named(&it.state));
        Self {
            name: &robot.plan.name,
            index,
            lane: agent
                .lane
                .iter()
                .flat_map(|it| [vec![it.middle()], it.walls()].concat())
                .collect(),
            color: COLORS[index % COLORS.len()],
            radius: agent.radius.unwrap_or_default(),
            columns,
            path: project(states, columns),
            bodies: shaped::along(robot, &project(states, columns)),
            first_heading: (model.heading.as_ref().and_then(component)).map(|k| states[0][k]),
            outlines: if robot.plan.tube.is_some() {
                outlines
            } else {
                &[]
            },
            goal: agent
                .goal
                .as_ref()
                .map(named)
                .filter(|goal| !agent.has_open_goal() || goal.iter().all(Option::is_some))
                .map(|goal| goal.map(Option::unwrap_or_default)),
            zones: agent
                .waypoints
                .iter()
                .flatten()
                .filter_map(|it| {
                    let [x, y] = named(&it.state);
                    Some(Obstacle::circle([x?, y?], it.within?))
                })
                .chain(
                    agent
                        .final_region()
                        .into_iter()
                        .flat_map(|it| it.0.shapes().to_vec()),
                )
                .collect(),
            waypoints: waypoints.filter_map(|[x, y]| Some([x?, y?])).collect(),
        }
    }

    pub fn on_the_ground(&self, states: &[Vec<f64>]) -> Vec<Point> {
        project(states, self.columns)
    }

    pub fn lane(&self, frame: &Frame) -> String {
        let line = |(index, points): (usize, &Vec<Point>)| {
            let pen = if index == 0 {
                r#"stroke-width="0.5" stroke-dasharray="3 3""#
            } else {
                r#"stroke-width="0.8""#
            };
            markup::line(
                frame.place_all(points),
                &format!(r#"stroke="{}" stroke-opacity="0.6" {pen}"#, self.color),
            )
        };
        let zones = self
            .zones
            .iter()
            .map(|it| super::world::shape(it, 0.0, frame, &zone_style(self.color)));
        self.lane
            .iter()
            .enumerate()
            .map(line)
            .chain(zones)
            .collect()
    }

    /// Discs that cover what there is to see.
    pub fn extent(&self, with_tubes: bool) -> impl Iterator<Item = (Point, f64)> {
        let reach = self.outlines.iter().flatten().filter(move |_| with_tubes);
        let targets = self.goal.iter().chain(&self.waypoints);
        let zones = self
            .zones
            .iter()
            .map(Obstacle::outline)
            .flat_map(|(corners, radius)| corners.into_iter().map(move |it| (it, radius)));
        (self.path.iter().chain(reach).chain(targets))
            .map(|&point| (point, self.radius))
            .chain(zones)
    }

    /// Where the centre can be during each step, taking it to move in a straight line.
    fn band(&self, frame: &Frame) -> Vec<Vec<Point>> {
        let pairs = self.outlines.windows(2);
        pairs
            .map(|it| hull(frame.place_all(&it.concat())))
            .collect()
    }

    /// The centre's band, over all the floor that the body may touch.
    fn shading(&self, frame: &Frame) -> String {
        let (color, band) = (self.color, Band::new(self.band(frame), self.color));
        let swept = match self.bodies.is_empty() {
            true => band.swept_by_disc(frame.place_all(&self.path), self.radius * frame.scale),
            false => markup::group(
                &format!(r#"fill="{color}" stroke="{color}" opacity="{SWEPT_OPACITY}""#),
                &self.sweep(frame),
            ),
        };
        swept + &band.shaded()
    }

    /// What a shaped body passes over in each step, grown by the reach of its centre.
    fn sweep(&self, frame: &Frame) -> String {
        let step = |(t, ends): (usize, &[Vec<Piece>])| -> String {
            let offsets = self
                .outlines
                .get(t + 1)
                .into_iter()
                .flatten()
                .map(|&it| distance(it, self.path[t + 1]));
            let reach = offsets.fold(0.0, f64::max);
            let piece = |(from, to): (&Piece, &Piece)| {
                let width = 2.0 * (from.radius + reach) * frame.scale;
                let corners = frame.place_all(&[&from.corners[..], &to.corners].concat());
                markup::polygons([hull(corners)], &format!(r#"stroke-width="{width:.2}""#))
            };
            ends[0].iter().zip(&ends[1]).map(piece).collect()
        };
        self.bodies.windows(2).enumerate().map(step).collect()
    }

    fn start(&self, frame: &Frame) -> String {
        if let Some(pieces) = self.bodies.first() {
            return shaped::draw(pieces, frame, &format!(r#"fill="{}""#, self.color));
        }
        let (center, radius) = (frame.place(self.path[0]), self.radius * frame.scale);
        body(center, radius, self.first_heading, self.color)
    }

    fn course(&self, frame: &Frame, stride: usize) -> String {
        let (color, radius) = (self.color, self.radius * frame.scale);
        let path = frame.place_all(&self.path);
        let mut shapes = format!("<title>{}</title>\n", escaped(self.name, 200));
        shapes += &markup::line(path.iter().copied(), &pen(color, 1.1));
        shapes.extend((path.iter().step_by(stride).skip(1)).map(|&it| time_mark(it, color)));
        let on_the_way = self.bodies.iter().step_by(stride).skip(1);
        shapes.extend(on_the_way.map(|pieces| shaped::draw(pieces, frame, &pen(color, 0.3))));
        shapes += &match self.bodies.last() {
            Some(pieces) => shaped::draw(pieces, frame, &pen(color, 0.9)),
            None => markup::circle(path[path.len() - 1], radius, &pen(color, 0.9)),
        };
        shapes.extend(
            self.waypoints
                .iter()
                .map(|&it| diamond(frame.place(it), color)),
        );
        shapes.extend(self.goal.map(|goal| cross(frame.place(goal), color)));
        markup::group("", &shapes)
    }
}

/// Where a robot's centre can be, in the figure.
pub struct Band<'a> {
    shape: String,
    color: &'a str,
}

impl<'a> Band<'a> {
    pub fn new(outlines: impl IntoIterator<Item = Vec<Point>>, color: &'a str) -> Self {
        let shape = markup::polygons(outlines, &format!(r#"fill="{color}""#));
        Self { shape, color }
    }

    pub fn shaded(&self) -> String {
        markup::group(&format!(r#"opacity="{REACH_OPACITY}""#), &self.shape)
    }

    /// All that a disc may touch: the band and its `path`, stroked as wide as the disc.
    pub fn swept_by_disc(&self, path: Vec<Point>, radius: f64) -> String {
        let (color, width) = (self.color, 2.0 * radius);
        let style =
            format!(r#"stroke="{color}" stroke-width="{width:.2}" opacity="{SWEPT_OPACITY}""#);
        markup::group(&style, &(markup::line(path, "") + &self.shape))
    }
}

/// Draws all robots layer by layer, so that no robot's shading covers another's lines.
pub fn draw(robots: &[Drawing], dt: f64, frame: &Frame, keys: &mut Keys) -> String {
    let stride = stride(robots.first().map_or(0, |robot| robot.path.len() - 1));
    let mut shapes: String = robots.iter().map(|it| it.shading(frame)).collect();
    shapes.extend(robots.iter().map(|it| it.start(frame)));
    shapes.extend(robots.iter().map(|it| it.course(frame, stride)));
    let marks = Marks {
        robots: robots.iter().map(|it| (it.name, it.color)).collect(),
        heading: Some(0.0),
        goals: robots.iter().any(|it| it.goal.is_some()),
        waypoints: robots.iter().any(|it| !it.waypoints.is_empty()),
        zones: robots.iter().any(|it| !it.zones.is_empty()),
        tubes: robots.iter().any(|it| !it.outlines.is_empty()),
    };
    marks.add_keys(stride as f64 * dt, keys);
    shapes
}

/// The steps between two marks of time on a path.
pub fn stride(steps: usize) -> usize {
    let mut strides = (0..).flat_map(|power| [1, 2, 5].map(|factor| factor * 10_usize.pow(power)));
    strides
        .find(|stride| stride * TIME_MARKS >= steps)
        .unwrap_or(1)
}

/// What a view has drawn of the robots.
pub struct Marks<'a> {
    /// Names and colours.
    pub robots: Vec<(&'a str, &'a str)>,
    /// That of the key for a start.
    pub heading: Option<f64>,
    pub goals: bool,
    pub waypoints: bool,
    pub zones: bool,
    pub tubes: bool,
}

impl Marks<'_> {
    pub fn add_keys(&self, interval: f64, keys: &mut Keys) {
        const HERE: Point = [0.0; 2];
        let dash = |color, width| markup::line([[-7.0, 0.0], [7.0, 0.0]], &pen(color, width));
        if self.robots.len() <= COLORS.len() {
            for &(name, color) in &self.robots {
                keys.add_robot(escaped(name, 24), dash(color, 2.5));
            }
        }
        keys.add("start", body(HERE, 5.0, self.heading, KEY_COLOR));
        keys.add("end", markup::circle(HERE, 5.0, &pen(KEY_COLOR, 0.9)));
        if self.goals {
            keys.add("goal", cross(HERE, KEY_COLOR));
        }
        if self.waypoints {
            keys.add("waypoint", diamond(HERE, KEY_COLOR));
        }
        if self.zones {
            keys.add_patch("must be within", &zone_style(KEY_COLOR));
        }
        let marked = dash(KEY_COLOR, 1.1) + &time_mark(HERE, KEY_COLOR);
        keys.add(format!("path, marked every {} s", tidy(interval)), marked);
        let shade = |opacity| format!(r#"fill="{KEY_COLOR}" fill-opacity="{opacity}""#);
        if self.tubes {
            keys.add_patch("reach of the centre", &shade(REACH_OPACITY));
            keys.add_patch("reach of the body", &shade(SWEPT_OPACITY));
        } else {
            keys.add_patch("swept by the body", &shade(SWEPT_OPACITY));
        }
    }
}

fn project(states: &[Vec<f64>], columns: [usize; 2]) -> Vec<Point> {
    states.iter().map(|row| columns.map(|k| row[k])).collect()
}

fn zone_style(color: &str) -> String {
    format!(
        r#"fill="{color}" fill-opacity="0.08" stroke="{color}" stroke-width="0.8" stroke-dasharray="1 2""#
    )
}

pub fn pen(color: &str, width: f64) -> String {
    format!(r#"stroke="{color}" stroke-width="{width}""#)
}

fn body([x, y]: Point, radius: f64, heading: Option<f64>, color: &str) -> String {
    let mut shapes = markup::circle([x, y], radius.max(1.5), &format!(r#"fill="{color}""#));
    if let Some((sin, cos)) = heading.map(libm::sincos) {
        let nose = [x + radius * cos, y - radius * sin];
        shapes += &markup::line([[x, y], nose], &pen("#fff", 1.2));
    }
    shapes
}

pub fn time_mark(center: Point, color: &str) -> String {
    markup::circle(
        center,
        1.7,
        &format!(r##"fill="#fff" {}"##, pen(color, 0.9)),
    )
}

pub fn cross([x, y]: Point, color: &str) -> String {
    let bar = |slope: f64| [[x - 3.0, y - slope], [x + 3.0, y + slope]];
    // The white edge shows it on top of another robot's start.
    let pens = [pen("#fff", 3.0), pen(color, 1.5)];
    pens.map(|pen| markup::polygons([bar(3.0), bar(-3.0)], &pen))
        .concat()
}

pub fn diamond([x, y]: Point, color: &str) -> String {
    let corners = [[x - 4.0, y], [x, y - 4.0], [x + 4.0, y], [x, y + 4.0]];
    markup::polygons([corners], &pen(color, 1.2))
}
