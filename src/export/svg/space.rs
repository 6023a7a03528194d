//! The plan in a view that shows height: from a side, or obliquely.

use super::body::{self, Piece};
use super::faces::ring;
use super::frame::Frame;
use super::legend::Keys;
use super::markup::{self, escaped};
use super::robot::{self, Band, COLORS, KEY_COLOR, pen};
use super::room::Room;
use super::view::{Camera, Projection, View};
use super::{alarm, rollouts};
use crate::export::Robot;
use crate::geometry::{Place, Point, distance, ground};
use crate::rollout::Trace;
use crate::scenario::Named;
use crate::{Certificate, Scenario, Status};

/// A path is drawn in at most so many stretches, each before or behind a solid.
const STRETCHES: usize = 24;
/// Room round the oblique view for its numbers, as a share of the scene's size.
const MARGIN: f64 = 0.05;

/// One robot in space. One that does not fly stands at z = 0.
struct Flight<'a> {
    robot: &'a Robot<'a>,
    index: usize,
    color: &'static str,
    radius: f64,
    columns: Vec<usize>,
    path: Vec<Place>,
    /// At each step, the corners of a prism that holds the reach of the centre.
    reach: Vec<Vec<Place>>,
    /// At each step, a shaped body.
    bodies: Vec<Vec<Piece>>,
}

impl<'a> Flight<'a> {
    fn new(robot: &'a Robot<'a>, index: usize, certificate: &Certificate) -> Self {
        let column = |name: &String| robot.column(name);
        let columns: Vec<_> = robot.model.position.iter().filter_map(column).collect();
        let path = places(&robot.plan.states, &columns);
        // The tubes of an unsafe plan may be of any size.
        let tube = certificate
            .tubes
            .get(index)
            .filter(|_| robot.plan.tube.is_some() && certificate.status != Status::Unsafe);
        let widths = tube.map_or(Vec::new(), |it| places(&it.states, &columns));
        let prism = |((centre, width), outline): ((&Place, Place), &Vec<Point>)| {
            let levels = [centre[2] - width[2], centre[2] + width[2]].into_iter();
            levels
                .flat_map(|z| outline.iter().map(move |&[x, y]| [x, y, z]))
                .collect()
        };
        Self {
            robot,
            index,
            color: COLORS[index % COLORS.len()],
            radius: robot.agent.radius.unwrap_or_default(),
            reach: path
                .iter()
                .zip(widths)
                .zip(&certificate.outlines[index])
                .map(prism)
                .collect(),
            bodies: body::along(robot, &path.iter().copied().map(ground).collect::<Vec<_>>()),
            columns,
            path,
        }
    }

    /// Its place in a goal or waypoint that names one. A height left out is the start's.
    fn target(&self, state: &Named<f64>) -> Option<Place> {
        let along = |axis: usize| state.get(self.robot.model.position.get(axis)?).copied();
        Some([along(0)?, along(1)?, along(2).unwrap_or(self.path[0][2])])
    }

    fn goal(&self) -> Option<Place> {
        self.target(self.robot.agent.goal.as_ref()?)
    }

    fn waypoints(&self) -> impl Iterator<Item = Place> {
        self.robot
            .agent
            .waypoints
            .iter()
            .flatten()
            .filter_map(|it| self.target(&it.state))
    }

    fn is_ball(&self) -> bool {
        self.bodies.is_empty() && self.robot.agent.height.is_none()
    }

    fn balls(&self) -> impl Iterator<Item = (Place, f64)> {
        let agent = self.robot.agent;
        let rise = agent.height.or(agent.downwash.map(|it| it * self.radius));
        // A column stands on the floor, where a ball is half in it.
        let lowest = if self.is_ball() {
            f64::MIN
        } else {
            self.radius
        };
        let ends = [self.path[0], self.path[self.path.len() - 1]];
        let tops = rise
            .into_iter()
            .flat_map(move |rise| ends.map(|[x, y, z]| ([x, y, z + rise], 0.0)));
        let places = self.path.iter().chain(self.reach.iter().flatten()).copied();
        places
            .chain(self.goal())
            .chain(self.waypoints())
            .map(move |[x, y, z]| ([x, y, z.max(lowest)], self.radius))
            .chain(tops)
    }

    /// A ball; or for a ground robot with a height or a shape, its outline drawn up from the floor.
    fn body(&self, step: usize, projection: &Projection, style: &str) -> String {
        let (centre, height) = (self.path[step], self.robot.agent.height);
        let disc = [Piece {
            corners: vec![ground(centre)],
            radius: self.radius,
        }];
        let pieces = match self.bodies.get(step) {
            Some(pieces) => &pieces[..],
            None if height.is_some() => &disc,
            None => {
                return markup::circle(
                    projection.place(centre),
                    (self.radius * projection.frame.scale).max(1.5),
                    style,
                );
            }
        };
        let column = |piece: &Piece| {
            let rim = piece.corners.iter().flat_map(|&it| ring(it, piece.radius));
            let top = height.unwrap_or(self.radius);
            let corners = rim.flat_map(|[x, y]| [[x, y, 0.0], [x, y, top]]);
            markup::polygons([projection.silhouette(corners)], style)
        };
        pieces.iter().map(column).collect()
    }

    /// The ellipsoid that no other flyer's may overlap.
    fn downwash(&self, step: usize, projection: &Projection) -> Option<String> {
        let (stretch, up) = (self.robot.agent.downwash?, projection.camera.up[2]);
        let (width, taller) = (
            self.radius * projection.frame.scale,
            (1.0 + (stretch * stretch - 1.0) * (up * up)).sqrt(),
        );
        Some(markup::ellipse(
            projection.place(self.path[step]),
            [width, taller * width],
            &wake(self.color),
        ))
    }

    fn shading(&self, projection: &Projection) -> String {
        let steps = self.reach.windows(2);
        let outlines = steps.map(|it| projection.silhouette(it.iter().flatten().copied()));
        let (band, radius) = (
            Band::new(outlines, self.color),
            self.radius * projection.frame.scale,
        );
        match self.is_ball() {
            true => band.swept_by_disc(projection.place_all(&self.path), radius) + &band.shaded(),
            false => band.shaded(),
        }
    }

    /// The path in stretches, and the body at both ends, each with how near it is.
    fn course(&self, stride: usize, projection: &Projection) -> Vec<(f64, String)> {
        let (color, last) = (self.color, self.path.len() - 1);
        let near = |step: usize| projection.nearness(self.path[step]);
        let length = last.div_ceil(STRETCHES).max(1);
        let stretch = |first: usize| {
            let end = last.min(first + length);
            (
                near(first).midpoint(near(end)),
                markup::line(
                    projection.place_all(&self.path[first..=end]),
                    &pen(color, 1.1),
                ),
            )
        };
        let mark = |step: usize| {
            (
                near(step) + self.radius,
                robot::time_mark(projection.place(self.path[step]), color),
            )
        };
        let title = format!("<title>{}</title>\n", escaped(&self.robot.plan.name, 200));
        let ends =
            [(0, format!(r#"fill="{color}""#)), (last, pen(color, 0.9))].map(|(step, style)| {
                let shapes = self.body(step, projection, &style)
                    + &self.downwash(step, projection).unwrap_or_default();
                (near(step), markup::group("", &(title.clone() + &shapes)))
            });
        (0..last)
            .step_by(length)
            .map(stretch)
            .chain((stride..=last).step_by(stride).map(mark))
            .chain(ends)
            .collect()
    }

    fn targets(&self, projection: &Projection) -> String {
        let waypoints = self
            .waypoints()
            .map(|it| robot::diamond(projection.place(it), self.color));
        waypoints
            .chain(
                self.goal()
                    .map(|it| robot::cross(projection.place(it), self.color)),
            )
            .collect()
    }
}

fn places(states: &[Vec<f64>], columns: &[usize]) -> Vec<Place> {
    states
        .iter()
        .map(|row| [0, 1, 2].map(|k| columns.get(k).map_or(0.0, |&it| row[it])))
        .collect()
}

fn wake(color: &str) -> String {
    format!(r#"{} stroke-dasharray="2 2""#, pen(color, 0.6))
}

/// The frame, and all that lies in it.
pub(super) fn draw(
    scenario: &Scenario,
    robots: &[Robot],
    certificate: &Certificate,
    (view, traces): (View, &[Trace]),
    keys: &mut Keys,
) -> (Frame, String) {
    let placed = robots
        .iter()
        .enumerate()
        .filter(|it| !it.1.model.position.is_empty());
    let flights: Vec<_> = placed
        .map(|(index, robot)| Flight::new(robot, index, certificate))
        .collect();
    let (camera, room) = (
        Camera::new(view),
        Room::around(scenario, flights.iter().flat_map(Flight::balls)),
    );
    let size = room
        .bounds
        .iter()
        .map(|[low, high]| high - low)
        .fold(0.0, libm::hypot);
    let margin = if view == View::Oblique {
        MARGIN * size
    } else {
        0.0
    };
    let frame = Frame::around(room.corners().map(|it| (camera.see(it), margin)));
    let projection = Projection { camera, frame };

    let mut scene = if view == View::Oblique {
        room.axes(&projection)
    } else {
        projection.frame.grid()
    };
    scene += &room.arena(&projection, keys);
    scene.extend(flights.iter().map(|it| it.shading(&projection)));
    let stride = robot::stride(scenario.steps);
    let mut layers = room.solids(&projection, keys);
    layers.extend(flights.iter().flat_map(|it| it.course(stride, &projection)));
    layers.sort_by(|a, b| a.0.total_cmp(&b.0));
    scene.extend(layers.into_iter().map(|it| it.1));
    scene.extend(flights.iter().map(|it| it.targets(&projection)));

    let marks = robot::Marks {
        robots: flights
            .iter()
            .map(|it| (it.robot.plan.name.as_str(), it.color))
            .collect(),
        heading: None,
        goals: flights.iter().any(|it| it.goal().is_some()),
        waypoints: flights.iter().any(|it| it.waypoints().next().is_some()),
        zones: false,
        tubes: flights.iter().any(|it| !it.reach.is_empty()),
    };
    marks.add_keys(stride as f64 * scenario.dt, keys);
    if flights.iter().any(|it| it.robot.agent.downwash.is_some()) {
        keys.add(
            "downwash",
            markup::ellipse([0.0; 2], [3.0, 6.5], &wake(KEY_COLOR)),
        );
    }
    scene += &runs_and_failures(scenario, &flights, (certificate, traces), &projection, keys);
    (projection.frame, scene)
}

/// The rollouts, and the marks of where they or the proof fail.
fn runs_and_failures(
    scenario: &Scenario,
    flights: &[Flight],
    (certificate, traces): (&Certificate, &[Trace]),
    projection: &Projection,
    keys: &mut Keys,
) -> String {
    let threads = flights.iter().map(|flight| {
        let path = |trace: &Trace| {
            projection.place_all(&places(&trace.agents[flight.index].states, &flight.columns))
        };
        (flight.color, traces.iter().map(path).collect())
    });
    // A failure is known by its place on the floor and its time, so it is marked at the height of the nearest robot then.
    let lifted = |at: Point, time: f64| {
        let step = ((time / scenario.dt).round() as usize).min(scenario.steps);
        let places = flights.iter().map(|it| it.path[step]);
        let off = |place: &Place| distance(ground(*place), at);
        let z = places
            .min_by(|a, b| off(a).total_cmp(&off(b)))
            .map_or(0.0, |it| it[2]);
        projection.place([at[0], at[1], z])
    };
    rollouts::threads(traces, threads, lifted, keys) + &alarm(certificate, lifted, keys)
}
