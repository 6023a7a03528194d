use super::{Problem, Robot};

impl Problem {
    /// The unit of one of a robot's states or inputs, if its model gives one.
    pub fn unit_of(&self, robot: &Robot, component: usize) -> Option<&str> {
        let system = &robot.system;
        let name = self.scenario.agents.get(robot.index)?.model.as_ref()?;
        let given = (self.scenario.model(name)?.units).get(&system.names[component]);
        let angle = (system.heading == Some(component)).then_some("rad");
        let length = system.position.contains(&component).then_some("m");
        given.map(String::as_str).or(angle).or(length)
    }
}
