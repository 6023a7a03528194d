//! Rewrites names that are in another letter case as they are declared.
//!
//! A name that matches nothing, or several things, stays as it is for the checks to report.

use super::{Agent, Model, Named, Noise, Scenario, Vector, builtin_models, check};
use crate::Error;
use crate::input::{duplicate_key, field, spelling};

impl Scenario {
    pub(super) fn respell(&mut self) -> Result<(), Error> {
        check::counts(self)?;
        for (name, model) in &mut self.models {
            model.respell(&field("models", name))?;
        }
        let models: Named<&Model> = (builtin_models().iter().chain(&self.models))
            .map(|(name, model)| (name.clone(), model))
            .collect();
        let (model_names, type_names) = (owned_keys(&models), owned_keys(&self.types));
        for agent in self.types.values_mut().chain(&mut self.agents) {
            names(&mut agent.model, &model_names);
            names(&mut agent.kind, &type_names);
        }
        let model_of = |agent: &Agent| models.get(agent.model.as_ref()?).copied();
        for (name, kind) in &mut self.types {
            let mut users = self
                .agents
                .iter()
                .filter(|it| it.kind.as_ref() == Some(name));
            if let Some(model) = model_of(kind).or_else(|| users.find_map(model_of)) {
                kind.respell(&field("types", name), model)?;
            }
        }
        for (i, agent) in self.agents.iter_mut().enumerate() {
            let inherited = || model_of(self.types.get(agent.kind.as_ref()?)?);
            if let Some(model) = model_of(agent).or_else(inherited) {
                agent.respell(&format!("agents[{i}]"), model)?;
            }
        }
        Ok(())
    }
}

impl Model {
    fn respell(&mut self, path: &str) -> Result<(), Error> {
        names(
            self.position.iter_mut().chain(&mut self.heading),
            &self.states,
        );
        keys(path, "equations", Some(&mut self.equations), &self.states)?;
        let declared = [&self.states[..], &self.inputs, &owned_keys(&self.params)].concat();
        keys(path, "units", Some(&mut self.units), &declared)
    }
}

impl Agent {
    fn respell(&mut self, path: &str, model: &Model) -> Result<(), Error> {
        let (states, inputs) = (&model.states[..], &model.inputs[..]);
        let variables = [states, inputs].concat();
        keys(
            path,
            "params",
            self.params.as_mut(),
            &owned_keys(&model.params),
        )?;
        keys(path, "start", self.start.as_mut(), states)?;
        keys(path, "goal", self.goal.as_mut(), states)?;
        keys(path, "goal_tolerance", self.goal_tolerance.as_mut(), states)?;
        names(
            self.body
                .iter_mut()
                .flatten()
                .flat_map(|part| part.joint_mut()),
            states,
        );
        keys(path, "limits", self.limits.as_mut(), &variables)?;
        keys(path, "noise_matrix", self.noise_matrix.as_mut(), states)?;
        keys(path, "start_error", by_name(&mut self.start_error), states)?;
        names(self.measured.iter_mut().flatten(), states);
        keys(
            path,
            "measurement_error",
            by_name(&mut self.measurement_error),
            states,
        )?;
        if let Some(Noise::Each(noise)) = &mut self.noise {
            keys(path, "noise", Some(noise), states)?;
        }
        for (i, waypoint) in self.waypoints.iter_mut().flatten().enumerate() {
            keys(
                path,
                &format!("waypoints[{i}].state"),
                Some(&mut waypoint.state),
                states,
            )?;
        }
        for (i, timed) in self.timed_limits.iter_mut().flatten().enumerate() {
            keys(
                path,
                &format!("timed_limits[{i}].limits"),
                Some(&mut timed.limits),
                &variables,
            )?;
        }
        if let Some(cost) = &mut self.cost {
            keys(path, "cost.track", by_name(&mut cost.track), states)?;
            keys(path, "cost.smooth", by_name(&mut cost.smooth), states)?;
            keys(path, "cost.effort", by_name(&mut cost.effort), inputs)?;
            keys(path, "cost.terminal", by_name(&mut cost.terminal), states)?;
        }
        if let Some(feedback) = &mut self.feedback {
            keys(path, "feedback.state", by_name(&mut feedback.state), states)?;
            keys(path, "feedback.input", by_name(&mut feedback.input), inputs)?;
            keys(
                path,
                "feedback.terminal",
                by_name(&mut feedback.terminal),
                states,
            )?;
        }
        Ok(())
    }
}

fn owned_keys<T>(map: &Named<T>) -> Vec<String> {
    map.keys().cloned().collect()
}

fn by_name(vector: &mut Option<Vector>) -> Option<&mut Named<f64>> {
    match vector {
        Some(Vector::Each(values)) => Some(values),
        _ => None,
    }
}

fn names<'a>(names: impl IntoIterator<Item = &'a mut String>, known: &[String]) {
    for name in names {
        if let Some(declared) = spelling(name, known) {
            declared.clone_into(name);
        }
    }
}

/// Respells the keys of the map in the field `key` of `parent`.
fn keys<T>(
    parent: &str,
    key: &str,
    map: Option<&mut Named<T>>,
    known: &[String],
) -> Result<(), Error> {
    let Some(map) = map else { return Ok(()) };
    for (written, value) in std::mem::take(map) {
        let name = spelling(&written, known).unwrap_or(&written);
        if map.insert(name.to_owned(), value).is_some() {
            return Err(duplicate_key(&field(parent, key), &written));
        }
    }
    Ok(())
}
