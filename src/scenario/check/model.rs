//! Checks of a scenario's own models.

use super::value::{Checked, Names, at_most, list, parameter};
use crate::expression::{is_name, is_reserved, parse};
use crate::input::{field, quoted};
use crate::scenario::{Model, Scenario, builtin};
use crate::{Error, limits};

pub(in crate::scenario) fn models(scenario: &Scenario) -> Checked {
    for (name, model) in &scenario.models {
        let path = field("models", name);
        if builtin::is_reserved(name) {
            let message = format!("{} is the name of a built-in model", quoted(name));
            return Err(Error::new(path, message, "Give yours another name."));
        }
        declarations(&path, model)?;
        equations(&path, model)?;
        pose(&path, model)?;
    }
    Ok(())
}

fn declarations(path: &str, model: &Model) -> Checked {
    let mut declared = Vec::new();
    for (key, names) in [("states", &model.states), ("inputs", &model.inputs)] {
        let path = field(path, key);
        if names.is_empty() {
            let message = format!("the model has no {key}");
            return Err(Error::new(path, message, "List their names."));
        }
        for (i, name) in names.iter().enumerate() {
            declare(&format!("{path}[{i}]"), name, &mut declared)?;
        }
    }
    let params = field(path, "params");
    for (name, value) in &model.params {
        declare(&field(&params, name), name, &mut declared)?;
        parameter(&field(&params, name), value)?;
    }
    let measured = Names::new("state, input or parameter", declared.iter().copied());
    measured.map(&field(path, "units"), &model.units, |_, _| Ok(()))?;
    let path = field(path, "definitions");
    let mut names = model.definitions.keys();
    names.try_for_each(|name| declare(&field(&path, name), name, &mut declared))
}

fn declare<'a>(path: &str, name: &'a String, declared: &mut Vec<&'a String>) -> Checked {
    at_most(
        path,
        name.chars().count(),
        limits::NAME_CHARACTERS,
        "characters",
    )?;
    let (fault, cure) = if !is_name(name) {
        (
            "is not a name",
            "Use letters, digits and _, and start with a letter.",
        )
    } else if is_reserved(name) {
        (
            "is reserved",
            "Choose a name other than t, pi and those of functions.",
        )
    } else if declared.contains(&name) {
        (
            "is declared twice",
            "Give each state, input, parameter and definition its own name.",
        )
    } else {
        declared.push(name);
        return Ok(());
    };
    Err(Error::new(path, format!("{} {fault}", quoted(name)), cure))
}

fn equations(path: &str, model: &Model) -> Checked {
    let variables = model.states.iter().chain(&model.inputs);
    let mut scope = Names::scope(variables.chain(model.params.keys()));
    let mut terms = 0;
    for (name, text) in &model.definitions {
        terms += scope.expression(&field(&field(path, "definitions"), name), parse(text))?;
        scope.known.push(name);
    }
    let equations = field(path, "equations");
    Names::new("state", &model.states).map(&equations, &model.equations, |path, text| {
        terms += scope.expression(path, parse(text))?;
        Ok(())
    })?;
    if let Some(state) = model
        .states
        .iter()
        .find(|it| !model.equations.contains_key(*it))
    {
        return Err(Error::new(
            equations,
            format!("the state {} has no equation", quoted(state)),
            match model.discrete {
                true => "Add its next value; its own name keeps it constant.",
                false => "Add its time derivative; \"0\" keeps it constant.",
            },
        ));
    }
    at_most(
        path,
        terms,
        limits::MODEL_TERMS,
        "numbers, names and operations",
    )
}

fn pose(path: &str, model: &Model) -> Checked {
    let states = Names::new("state", &model.states);
    let position = field(path, "position");
    if model.position.is_empty() && model.heading.is_some() {
        let cure = "Name the states that are east and north, or remove the heading.";
        return Err(Error::new(
            position,
            "a model with a heading needs a position",
            cure,
        ));
    }
    if !matches!(model.position.len(), 0 | 2 | 3) {
        return Err(Error::new(
            position,
            "the position must be two or three states",
            "Name those that are east and north, then up for a flyer, such as [\"x\", \"y\"].",
        ));
    }
    let mut used: Vec<String> = Vec::new();
    let mut use_once = |path: &str, name: &String| {
        states.has(path, name)?;
        if used.contains(name) {
            let message = format!("{} is part of the position already", quoted(name));
            return Err(Error::new(path, message, "Name another state."));
        }
        used.push(name.clone());
        Ok(())
    };
    list(&position, &model.position, 3, &mut use_once)?;
    let mut heading = model.heading.iter();
    heading.try_for_each(|name| use_once(&field(path, "heading"), name))
}
