//! How a file wrote what its values no longer show: units, and `null` for a field left out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Agent, Model, Named, Scenario};
use crate::Error;
use crate::input::{Dimension, Notes, Quantity, Unit, field, quoted, spelling};

/// What a robot's or a type's warnings need from its file. It is not stored or compared.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    /// The fields that were `null`.
    pub(super) nulls: FxHashSet<String>,
    /// The values that had a unit, by paths such as `start.heading` and `limits.speed`.
    pub(super) with_unit: FxHashSet<String>,
}

impl PartialEq for Remarks {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The part of a scenario that a field belongs to.
#[derive(Clone, Copy)]
enum Owner {
    Agent(usize),
    Type(usize),
    Model(usize),
}

struct Owners(FxHashMap<String, Owner>);

impl Owners {
    fn new(scenario: &Scenario) -> Self {
        let agents = (0..scenario.agents.len()).map(|i| (format!("agents[{i}]"), Owner::Agent(i)));
        let types = scenario.types.keys().enumerate();
        let types = types.map(|(i, name)| (field("types", name), Owner::Type(i)));
        let models = scenario.models.keys().enumerate();
        let models = models.map(|(i, name)| (field("models", name), Owner::Model(i)));
        Self(agents.chain(types).chain(models).collect())
    }

    /// The owner of the field at `path`, and the path below it. Names may have dots in them.
    fn find<'p>(&self, path: &'p str) -> Option<(Owner, &'p str)> {
        let mut dots = path.rmatch_indices('.');
        dots.find_map(|(at, _)| Some((*self.0.get(&path[..at])?, &path[at + 1..])))
    }
}

impl Scenario {
    /// Checks each unit against its field, and keeps the notes that warnings need.
    pub(super) fn take_notes(&mut self, notes: Notes) -> Result<(), Error> {
        let owners = Owners::new(self);
        let mut units = FxHashMap::default();
        let mut with_unit = Vec::new();
        for quantity in &notes.quantities {
            let Some((owner, path)) = owners.find(&quantity.path) else {
                quantity.require(quantity.usual_dimension().unwrap_or(Dimension::NONE))?;
                continue;
            };
            // A missing model is for the checks to report.
            let Some((name, model)) = self.model_of(owner) else {
                continue;
            };
            let units = units.entry(name).or_insert_with(|| model.known_units());
            with_unit.extend(check(quantity, path, model, units)?.map(|path| (owner, path)));
        }
        for (owner, path) in with_unit {
            if let Some(remarks) = self.remarks(owner) {
                remarks.with_unit.insert(path);
            }
        }
        for (owner, path) in notes.nulls.iter().filter_map(|path| owners.find(path)) {
            if let Some(remarks) = self.remarks(owner) {
                remarks.nulls.insert(path.to_owned());
            }
        }
        Ok(())
    }

    fn model_of(&self, owner: Owner) -> Option<(&str, &Model)> {
        let name = match owner {
            Owner::Model(i) => self.models.get_index(i)?.0,
            Owner::Agent(i) => {
                let agent = &self.agents[i];
                let inherited = || self.types.get(agent.kind.as_ref()?)?.model.as_ref();
                agent.model.as_ref().or_else(inherited)?
            }
            Owner::Type(i) => {
                let (name, kind) = self.types.get_index(i)?;
                let uses = |agent: &&Agent| agent.kind.as_ref() == Some(name);
                let mut users = [kind].into_iter().chain(self.agents.iter().filter(uses));
                users.find_map(|agent| agent.model.as_ref())?
            }
        };
        Some((name, self.model(name)?))
    }

    fn remarks(&mut self, owner: Owner) -> Option<&mut Remarks> {
        match owner {
            Owner::Agent(i) => Some(&mut self.agents[i].remarks),
            Owner::Type(i) => Some(&mut self.types[i].remarks),
            Owner::Model(_) => None,
        }
    }
}

/// Checks the unit of a robot's or a model's field at `path`. If it is the value of a state, input
/// or parameter, returns its path with that name as it is declared.
fn check(
    quantity: &Quantity,
    path: &str,
    model: &Model,
    units: &Named<Unit>,
) -> Result<Option<String>, Error> {
    if path.starts_with("cost.") || path.starts_with("feedback.") {
        return quantity.require(Dimension::NONE).map(|()| None);
    }
    // A map by name is a field of its own, never the entry of a list.
    let Some((map, key)) = path.rsplit_once('.').filter(|it| !it.0.ends_with(']')) else {
        let usual = quantity.usual_dimension();
        return usual
            .map_or(Ok(()), |it| quantity.require(it))
            .map(|()| None);
    };
    let declared = (model.states.iter().chain(&model.inputs)).chain(model.params.keys());
    let Some(name) = spelling(key.split('[').next().unwrap_or(key), declared) else {
        return Ok(None);
    };
    match units.get(name) {
        Some(unit) if unit.is_si() => quantity.require(unit.dimension)?,
        Some(_) => {
            let (text, unit) = (quoted(&quantity.text), quoted(&model.units[name]));
            return Err(Error::new(
                &quantity.path,
                format!(
                    "{text} would be turned into SI units, but the model counts this in {unit}"
                ),
                "Give a plain number in the model's unit.",
            ));
        }
        None => {}
    }
    Ok(Some(field(map, name)))
}
