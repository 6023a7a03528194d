//! Goals that ask for no more than the real-time loop promises.

use leeway::Scenario;
use leeway::scenario::Agent;

use super::{Goals, field};
use crate::lab::file::Lab;
use crate::lab::orders::Place;

impl Goals {
    /// Each robot's number and goal, and the lab with the scene's obstacles on its floor. `None` unless every robot is an
    /// identified ground robot with only a pose as its goal, among obstacles that stand still, and with no fixed horizon.
    pub fn errands(&self, lab: &Lab) -> Option<(Vec<(usize, Place)>, Lab)> {
        let (scene, mut plain) = (
            Scenario::from_value(self.scene.clone()).ok()?,
            Scenario::default(),
        );
        // These are of no use to the loop, or ask for less than it does.
        (
            plain.name,
            plain.description,
            plain.dt,
            plain.steps,
            plain.horizon,
        ) = (
            scene.name.clone(),
            scene.description.clone(),
            scene.dt,
            scene.steps,
            scene.horizon,
        );
        (plain.noise_set, plain.continuous, plain.end_at_rest) =
            (scene.noise_set, scene.continuous, scene.end_at_rest);
        (plain.obstacles, plain.arena) = (scene.obstacles.clone(), scene.arena.clone());
        let mut errands = Vec::new();
        for (agent, name) in scene.agents.iter().zip(self.names()) {
            let (robot, goal) = (
                lab.robot(&name).filter(|&it| lab.robots[it].can_work())?,
                agent.goal.as_ref()?,
            );
            let place = Place {
                heading: goal.get("heading").copied(),
                ..Place::at([*goal.get("x")?, *goal.get("y")?])
            };
            errands.extend(
                (goal.len() == 2 + usize::from(place.heading.is_some())).then_some((robot, place)),
            );
            let mut bare = Agent::default();
            (bare.name, bare.start, bare.goal) =
                (agent.name.clone(), agent.start.clone(), agent.goal.clone());
            plain.agents.push(bare);
        }
        let stands_still = scene
            .obstacles
            .iter()
            .all(|it| it.path().is_empty() && it.span().iter().all(|it| it.is_infinite()));
        let is_timed = field(&self.scene, "steps").is_some() && scene.horizon.is_none();
        let is_one_each =
            (1..errands.len()).all(|k| errands[..k].iter().all(|it| it.0 != errands[k].0));
        if plain != scene
            || errands.len() != scene.agents.len()
            || !is_one_each
            || !stands_still
            || is_timed
        {
            return None;
        }
        plain.obstacles.extend(lab.floor.obstacles.iter().cloned());
        plain.arena = plain.arena.take().or(lab.floor.arena.clone());
        Some((
            errands,
            Lab {
                floor: plain.into(),
                ..lab.clone()
            },
        ))
    }
}
