//! Goals that ask for no more than the real-time loop promises.

use leeway::Scenario;
use leeway::scenario::{Agent, Named};

use super::{Goals, field};
use crate::lab::file::Lab;
use crate::lab::orders::Place;

/// A goal that is a place, with a heading or without, and nothing more.
fn place(goal: &Named<f64>) -> Option<Place> {
    let heading = goal.get("heading").copied();
    let place = Place::at([*goal.get("x")?, *goal.get("y")?]);
    (goal.len() == 2 + usize::from(heading.is_some())).then_some(Place { heading, ..place })
}

/// A scene less all that the loop could not honour.
fn plain(scene: &Scenario) -> Scenario {
    let mut plain = Scenario::new(scene.dt, scene.steps);
    (plain.obstacles, plain.arena) = (scene.obstacles.clone(), scene.arena.clone());
    // These are of no use to the loop, or ask for less than it does.
    (plain.name, plain.description) = (scene.name.clone(), scene.description.clone());
    (plain.horizon, plain.noise_set) = (scene.horizon, scene.noise_set);
    (plain.continuous, plain.end_at_rest) = (scene.continuous, scene.end_at_rest);
    for agent in &scene.agents {
        let mut bare = Agent::default();
        (bare.name, bare.start, bare.goal) =
            (agent.name.clone(), agent.start.clone(), agent.goal.clone());
        plain.agents.push(bare);
    }
    plain
}

impl Goals {
    /// Each robot's number and goal, and the lab with the scene's obstacles on its floor. `None` unless every robot is an
    /// identified ground robot with only a pose as its goal, among obstacles that stand still, and with no fixed horizon.
    pub fn errands(&self, lab: &Lab) -> Option<(Vec<(usize, Place)>, Lab)> {
        let mut scene = Scenario::from_value(self.scene.clone()).ok()?;
        let stands_still = scene
            .obstacles
            .iter()
            .all(|it| it.path().is_empty() && it.span().iter().all(|it| it.is_infinite()));
        let is_timed = field(&self.scene, "steps").is_some() && scene.horizon.is_none();
        if plain(&scene) != scene || !stands_still || is_timed {
            return None;
        }
        let mut errands = Vec::<(usize, Place)>::new();
        for (agent, name) in scene.agents.iter().zip(self.names()) {
            let robot = lab.robot(&name).filter(|&it| lab.robots[it].can_work())?;
            if errands.iter().any(|it| it.0 == robot) {
                return None;
            }
            errands.push((robot, place(agent.goal.as_ref()?)?));
        }
        scene.obstacles.extend(lab.floor.obstacles.iter().cloned());
        scene.arena = scene.arena.take().or(lab.floor.arena.clone());
        let floor = scene.into();
        Some((
            errands,
            Lab {
                floor,
                ..lab.clone()
            },
        ))
    }
}
