//! Robots, paths and tubes as `foxglove.SceneUpdate` messages, which log viewers draw.

use std::collections::HashMap;

use leeway::Plan;
use leeway::scenario::Obstacle;
use schemars::JsonSchema;
use serde::Serialize;

use super::PoseRecord;
use crate::lab::file::Lab;
use crate::lab::geometry::ring;
use crate::lab::kinematics::{Model, Pose};
use crate::lab::orders::{Block, Disc, Seen};

/// Nanoseconds between two drawings of one robot.
const ROBOT_PERIOD: u64 = 100_000_000;
const CIRCLE_CORNERS: u32 = 24;
const COLORS: [[f64; 3]; 6] = [
    [0.2, 0.5, 0.9],
    [0.9, 0.5, 0.1],
    [0.2, 0.7, 0.4],
    [0.8, 0.3, 0.6],
    [0.6, 0.5, 0.9],
    [0.7, 0.7, 0.2],
];
const GREY: [f64; 3] = [0.6; 3];

type Point = [f64; 3];

#[derive(Serialize, JsonSchema)]
pub(super) struct SceneUpdate {
    entities: Vec<Entity>,
}

/// Replaces the last one with its `id`.
#[derive(Serialize, JsonSchema)]
struct Entity {
    timestamp: Time,
    frame_id: &'static str,
    id: String,
    lines: Vec<Line>,
}

#[derive(Serialize, JsonSchema)]
struct Time {
    sec: u64,
    nsec: u64,
}

#[derive(Serialize, JsonSchema)]
struct Line {
    /// 0 is open, and 1 is closed.
    r#type: u8,
    /// In pixels.
    thickness: f64,
    scale_invariant: bool,
    points: Vec<Vector>,
    color: Color,
}

#[derive(Serialize, JsonSchema)]
struct Vector {
    x: f64,
    y: f64,
    z: f64,
}

#[derive(Serialize, JsonSchema)]
struct Color {
    r: f64,
    g: f64,
    b: f64,
    a: f64,
}

impl Line {
    fn new(points: impl IntoIterator<Item = Point>, [r, g, b]: [f64; 3]) -> Self {
        let brief = |value: f64| (value * 1e4).round() / 1e4;
        let points = points.into_iter().map(|point| point.map(brief));
        Self {
            r#type: 0,
            thickness: 2.0,
            scale_invariant: true,
            points: points.map(|[x, y, z]| Vector { x, y, z }).collect(),
            color: Color { r, g, b, a: 1.0 },
        }
    }

    fn closed(self) -> Self {
        Self { r#type: 1, ..self }
    }

    fn faint(mut self) -> Self {
        (self.thickness, self.color.a) = (1.0, 0.4);
        self
    }
}

fn circle([x, y, z]: Point, radius: f64) -> impl Iterator<Item = Point> {
    ring([x, y], radius, CIRCLE_CORNERS).map(move |[x, y]| [x, y, z])
}

fn entity(time: u64, id: String, lines: Vec<Line>) -> Entity {
    let timestamp = Time {
        sec: time / 1_000_000_000,
        nsec: time % 1_000_000_000,
    };
    Entity {
        timestamp,
        frame_id: "scene",
        id,
        lines,
    }
}

/// Three great circles, with the upright ones stretched.
fn globe(centre: Point, radius: f64, stretch: f64) -> [Vec<Point>; 3] {
    [[0, 1, 2], [0, 2, 1], [2, 0, 1]].map(|order| {
        let place =
            |at: Point| [0, 1, 2].map(|k| centre[k] + at[order[k]] * [1.0, 1.0, stretch][k]);
        circle([0.0; 3], radius).map(place).collect()
    })
}

/// The closed lines that show a solid. A pillar is its outline on the floor.
fn wireframe(obstacle: &Obstacle) -> Vec<Vec<Point>> {
    let (corners, radius) = obstacle.outline();
    match (obstacle, &corners[..]) {
        (Obstacle::Sphere { center, .. }, _) => globe(*center, radius, 1.0).into(),
        _ if obstacle.heights()[1].is_finite() => obstacle.faces(),
        (_, &[[x, y]]) => vec![circle([x, y, 0.0], radius).collect()],
        _ => vec![corners.iter().map(|&[x, y]| [x, y, 0.0]).collect()],
    }
}

fn obstacles(time: u64, id: &str, obstacles: &[Obstacle]) -> Entity {
    let lines = obstacles
        .iter()
        .flat_map(wireframe)
        .map(|it| Line::new(it, GREY).closed());
    entity(time, id.into(), lines.collect())
}

pub(super) fn map(time: u64, lab: &Lab) -> SceneUpdate {
    SceneUpdate {
        entities: vec![obstacles(time, "map", &lab.floor.obstacles)],
    }
}

pub(super) fn seen(time: u64, seen: &Seen) -> SceneUpdate {
    let discs = |discs: &[Disc], color| {
        discs
            .iter()
            .map(|it| Line::new(circle([it.x, it.y, 0.0], it.radius), color).closed())
            .collect()
    };
    let block = |it: &Block| Line::new(it.corners().map(|[x, y]| [x, y, 0.0]), COLORS[1]).closed();
    SceneUpdate {
        entities: vec![
            entity(time, "people".into(), discs(&seen.people, COLORS[3])),
            entity(
                time,
                "things".into(),
                seen.things.iter().map(block).collect(),
            ),
            entity(time, "parked".into(), discs(&seen.parked, GREY)),
        ],
    }
}

struct Look {
    radius: f64,
    downwash: Option<f64>,
    color: [f64; 3],
    drawn: u64,
}

pub(super) struct Painter(HashMap<String, Look>);

impl Painter {
    pub fn new(lab: &Lab) -> Self {
        let robots = lab.robots.iter().zip(COLORS.into_iter().cycle());
        Self(
            robots
                .map(|(robot, color)| {
                    (
                        robot.name.clone(),
                        Look {
                            radius: robot.radius,
                            downwash: robot.downwash(),
                            color,
                            drawn: 0,
                        },
                    )
                })
                .collect(),
        )
    }

    /// A ring with a spoke ahead, and a flyer's downwash, unless the robot has just been drawn.
    pub fn robot(&mut self, time: u64, record: &PoseRecord) -> Option<SceneUpdate> {
        let look = self
            .0
            .get_mut(&record.robot)
            .filter(|look| time >= look.drawn + ROBOT_PERIOD)?;
        look.drawn = time;
        let (middle, front) = (
            record.pose.position(),
            record.pose.to_scene(Pose {
                x: look.radius,
                ..Pose::default()
            }),
        );
        let mut lines = vec![
            Line::new(circle(middle, look.radius), look.color).closed(),
            Line::new([middle, front.position()], look.color),
        ];
        let wake = look
            .downwash
            .into_iter()
            .flat_map(|it| globe(middle, look.radius, it).into_iter().skip(1));
        lines.extend(wake.map(|it| Line::new(it, look.color).closed().faint()));
        Some(SceneUpdate {
            entities: vec![entity(time, record.robot.clone(), lines)],
        })
    }

    /// Obstacles where they start, each path, and at each step the box that holds the tube.
    pub fn plan(&self, time: u64, plan: &Plan) -> SceneUpdate {
        let mut entities = vec![obstacles(time, "obstacles", &plan.scenario.obstacles)];
        if let Some((arena, heights)) = plan
            .scenario
            .arena
            .as_ref()
            .and_then(|it| Some((it, it.z?)))
        {
            let (x, y) = (arena.x, arena.y);
            let corners = Block { x, y }.corners();
            entities.push(obstacles(
                time,
                "arena",
                &[Obstacle::polygon(corners).with_z(heights)],
            ));
        }
        for (index, agent) in plan.agents.iter().enumerate() {
            let Ok(model) = Model::of(&plan.scenario, index) else {
                continue;
            };
            let color = self.0.get(&agent.name).map_or(GREY, |look| look.color);
            let place = |state: &Vec<f64>| model.state(state).pose.position();
            let path = Line::new(agent.states.iter().map(place), color);
            entities.push(entity(time, format!("path of {}", agent.name), vec![path]));
            let widths = agent.tube.iter().flat_map(|tube| &tube.states).map(place);
            let boxes =
                agent
                    .states
                    .iter()
                    .map(place)
                    .zip(widths)
                    .flat_map(|([x, y, z], [a, b, c])| {
                        let level = move |z| {
                            Line::new(
                                [
                                    [x - a, y - b, z],
                                    [x + a, y - b, z],
                                    [x + a, y + b, z],
                                    [x - a, y + b, z],
                                ],
                                color,
                            )
                        };
                        let levels = [z - c, z + c].into_iter().take(1 + usize::from(c > 0.0));
                        levels.map(move |z| level(z).closed().faint())
                    });
            entities.push(entity(
                time,
                format!("tube of {}", agent.name),
                boxes.collect(),
            ));
        }
        SceneUpdate { entities }
    }
}
