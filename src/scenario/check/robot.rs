//! Checks of one robot's fields against its model.

use super::Robot;
use super::value::{
    Checked, Names, at_most, list, not_negative, number, ordered, parameter, positive, within,
};
use crate::expression::{parse, parse_inequality};
use crate::input::{field, quoted};
use crate::scenario::{
    Agent, BodyPart, Bounds, Cost, Feedback, Formula, LANE_NAMES, Model, Named, Noise, Parameter,
    Scenario, Slip, TimedLimits, Vector,
};
use crate::{Error, limits};

/// Times this close to a step count as that step.
pub(in crate::scenario) const STEP_ROUNDING: f64 = 1e-6;

pub(in crate::scenario) fn robot(scenario: &Scenario, robot: &Robot) -> Checked {
    if robot.agent.start.is_none() {
        return Err(Error::new(
            field(&robot.path, "start"),
            "the robot has no start",
            "Add one, such as \"start\": {\"x\": 0, \"y\": 0}.",
        ));
    }
    bodiless(scenario, robot)?;
    let fields = Fields::new(scenario, robot);
    macro_rules! check {
        ($($key:ident: $check:ident,)*) => {$(
            if let Some(value) = &robot.agent.$key {
                fields.$check(&robot.path_of(stringify!($key), |agent| &agent.$key), value)?;
            }
        )*};
    }
    check! {
        name: name,
        params: params,
        radius: size,
        body: body,
        height: height,
        downwash: downwash,
        start: state,
        goal: state,

        limits: limits,
        timed_limits: timed_limits,
        constraints: constraints,
        noise: noise,
        noise_matrix: noise_matrix,
        noise_sigmas: size,
        slip: slip,
        start_error: start_error,
        stop_time: size,
        cost: cost,
        feedback: feedback,
    }
    if let Some(tolerances) = &robot.agent.goal_tolerance {
        let path = robot.path_of("goal_tolerance", |agent| &agent.goal_tolerance);
        fields.goal_tolerance(&path, tolerances, &robot.agent)?;
    }
    super::lane::lane(scenario, robot)?;
    super::task::task(scenario, robot)?;
    super::sensors::sensors(robot)
}

/// Refuses what needs a position, or a flow between the steps, where the model has none.
fn bodiless(scenario: &Scenario, robot: &Robot) -> Checked {
    let (agent, nowhere) = (&robot.agent, robot.model.position.is_empty());
    let (path, fault, cure) = if nowhere && (agent.radius > Some(0.0) || agent.body.is_some()) {
        let path = match agent.body {
            Some(_) => robot.path_of("body", |agent| &agent.body),
            None => robot.path_of("radius", |agent| &agent.radius),
        };
        (
            path,
            "has no position, and so no body",
            "Remove this, or give its model a \"position\".",
        )
    } else if nowhere && scenario.end_at_rest {
        (
            "end_at_rest".into(),
            "has no position to rest in",
            "Remove this, and give it a \"goal_tolerance\".",
        )
    } else if robot.model.discrete && scenario.continuous {
        (
            "continuous".into(),
            "has a discrete model, with no motion between the steps",
            "Remove this, or write the model's derivatives.",
        )
    } else if robot.model.discrete && agent.slip.is_some() {
        (
            robot.path_of("slip", |agent| &agent.slip),
            "has a discrete model, with no speed to slip by",
            "Remove this, and give \"noise\".",
        )
    } else {
        return Ok(());
    };
    Err(Error::new(
        path,
        format!("{} {fault}", quoted(robot.name())),
        cure,
    ))
}

/// What the fields of a robot are checked against.
struct Fields<'a> {
    scenario: &'a Scenario,
    model: &'a Model,
    states: Names<'a>,
    inputs: Names<'a>,
    has_lane: bool,
}

impl<'a> Fields<'a> {
    fn new(scenario: &'a Scenario, robot: &Robot<'a>) -> Self {
        let model = robot.model;
        Self {
            scenario,
            model,
            states: Names::new("state", &model.states),
            inputs: Names::new("input", &model.inputs),
            has_lane: robot.agent.lane.is_some(),
        }
    }

    fn name(&self, path: &str, name: &str) -> Checked {
        if name.trim().is_empty() || name.contains(char::is_control) {
            return Err(Error::new(
                path,
                "the name is blank or has control characters",
                "Write it as one line of text.",
            ));
        }
        at_most(
            path,
            name.chars().count(),
            limits::NAME_CHARACTERS,
            "characters",
        )
    }

    fn height(&self, path: &str, height: &f64) -> Checked {
        match self.model.position.len() {
            2 => positive(path, *height),
            _ => Err(Error::new(
                path,
                "only a ground robot has a height",
                "Remove this. A flyer's body is a ball, and its altitude is one of its states.",
            )),
        }
    }

    fn downwash(&self, path: &str, factor: &f64) -> Checked {
        match self.model.position.len() {
            3 => within(path, *factor, 1.0),
            _ => Err(Error::new(
                path,
                "only a flyer has a downwash",
                "Remove this.",
            )),
        }
    }

    fn params(&self, path: &str, params: &Named<Parameter>) -> Checked {
        let own = self
            .scenario
            .models
            .values()
            .any(|it| std::ptr::eq(it, self.model));
        let names = Names::new("parameter", self.model.params.keys());
        names.map(path, params, |path, value| {
            parameter(path, value)?;
            // The parameters of the built-in models are masses, inertias and lengths.
            let (Parameter::Known(least) | Parameter::Range([least, _])) = *value;
            if own { Ok(()) } else { positive(path, least) }
        })
    }

    fn size(&self, path: &str, size: &f64) -> Checked {
        not_negative(path, *size)
    }

    fn body(&self, path: &str, parts: &[BodyPart]) -> Checked {
        super::body::body(path, parts, self.model)
    }

    fn goal_tolerance(&self, path: &str, tolerances: &Named<f64>, agent: &Agent) -> Checked {
        self.states
            .map(path, tolerances, |path, &size| positive(path, size))?;
        // The others count as 0 where a goal leaves them out.
        let has_no_default = |name| {
            agent.has_open_goal()
                || self.model.heading.as_ref() == Some(name)
                || self.model.position.get(2) == Some(name)
        };
        let goal = agent.goal.as_ref().filter(|goal| !goal.is_empty());
        let aimless =
            |name| goal.is_none_or(|goal| has_no_default(name) && !goal.contains_key(name));
        match tolerances.keys().find(|&name| aimless(name)) {
            None => Ok(()),
            Some(name) => Err(Error::new(
                field(path, name),
                format!("the robot has no goal for {name}"),
                "Give it in \"goal\", or remove this tolerance.",
            )),
        }
    }

    fn state(&self, path: &str, state: &Named<f64>) -> Checked {
        self.states
            .map(path, state, |path, &value| number(path, value))
    }

    fn limits(&self, path: &str, limits: &Named<Bounds>) -> Checked {
        let variables = self.model.states.iter().chain(&self.model.inputs);
        Names::new("state or input", variables).map(path, limits, |path, bounds| {
            for &end in bounds.iter().flatten() {
                number(path, end).map_err(|mut error| {
                    error.cure += " For no bound, write null.";
                    error
                })?;
            }
            match *bounds {
                [Some(low), Some(high)] => ordered(path, [low, high]),
                _ => Ok(()),
            }
        })
    }

    fn timed_limits(&self, path: &str, entries: &[TimedLimits]) -> Checked {
        list(path, entries, limits::LIST, |path, timed| {
            let from = timed.from.unwrap_or(0.0);
            number(&field(path, "from"), from)?;
            if let Some(until) = timed.until {
                number(&field(path, "until"), until)?;
                let dt = self.scenario.dt;
                if (from / dt - STEP_ROUNDING).ceil() > until / dt + STEP_ROUNDING {
                    return Err(Error::new(
                        field(path, "until"),
                        format!("no step lies from {from} s until {until} s"),
                        format!("Limits hold at steps, which are {dt} s apart: widen the span."),
                    ));
                }
            }
            self.limits(&field(path, "limits"), &timed.limits)
        })
    }

    /// The names that a robot's expressions may use.
    fn scope(&self) -> Names<'a> {
        let model = self.model;
        let variables = model.states.iter().chain(&model.inputs);
        Names::scope(
            variables
                .chain(model.params.keys())
                .chain(model.definitions.keys()),
        )
    }

    fn constraints(&self, path: &str, constraints: &[String]) -> Checked {
        let scope = self.scope();
        list(path, constraints, limits::LIST, |path, text| {
            scope.expression(path, parse_inequality(text)).map(drop)
        })
    }

    fn formula(
        &self,
        path: &str,
        formula: &Formula,
        constant: fn(&str, f64) -> Checked,
    ) -> Checked {
        match formula {
            Formula::Number(value) => constant(path, *value),
            Formula::Text(text) => self.scope().expression(path, parse(text)).map(drop),
        }
    }

    fn noise(&self, path: &str, noise: &Noise) -> Checked {
        let entry = |path: &str, formula: &Formula| self.formula(path, formula, not_negative);
        match noise {
            Noise::All(formula) => entry(path, formula),
            Noise::Each(formulas) => self.states.map(path, formulas, entry),
        }
    }

    fn noise_matrix(&self, path: &str, rows: &Named<Vec<Formula>>) -> Checked {
        self.states.map(path, rows, |path, row| {
            list(path, row, self.model.states.len(), |path, entry| {
                self.formula(path, entry, number)
            })
        })
    }

    fn slip(&self, path: &str, slip: &Slip) -> Checked {
        if self.model.heading.is_none() || self.model.position.len() != 2 {
            let message = "only a ground robot with a heading can slip";
            return Err(Error::new(path, message, "Remove it, and give \"noise\"."));
        }
        not_negative(&field(path, "along"), slip.along)?;
        not_negative(&field(path, "across"), slip.across)?;
        not_negative(&field(path, "heading"), slip.heading)?;
        not_negative(&field(path, "turn"), slip.turn)
    }

    fn start_error(&self, path: &str, sizes: &Vector) -> Checked {
        vector(path, sizes, &self.states)
    }

    fn cost(&self, path: &str, cost: &Cost) -> Checked {
        weights(path, "track", &cost.track, &self.states)?;
        weights(path, "smooth", &cost.smooth, &self.states)?;
        weights(path, "effort", &cost.effort, &self.inputs)?;
        weights(path, "terminal", &cost.terminal, &self.states)?;
        let mut scope = self.scope();
        scope
            .known
            .extend(LANE_NAMES.iter().filter(|_| self.has_lane));
        if let Some(text) = &cost.running {
            scope.expression(&field(path, "running"), parse(text))?;
        }
        scope
            .known
            .retain(|name| !self.model.inputs.iter().any(|input| input == name));
        if let Some(text) = &cost.last {
            scope.expression(&field(path, "final"), parse(text))?;
        }
        not_negative(&field(path, "time"), cost.time.unwrap_or(0.0))?;
        not_negative(
            &field(path, "noise_exposure"),
            cost.noise_exposure.unwrap_or(0.0),
        )
    }

    fn feedback(&self, path: &str, feedback: &Feedback) -> Checked {
        weights(path, "state", &feedback.state, &self.states)?;
        weights(path, "input", &feedback.input, &self.inputs)?;
        weights(path, "terminal", &feedback.terminal, &self.states)
    }
}

fn weights(parent: &str, key: &str, weights: &Option<Vector>, names: &Names) -> Checked {
    let mut given = weights.iter();
    given.try_for_each(|weights| vector(&field(parent, key), weights, names))
}

pub(super) fn vector(path: &str, vector: &Vector, names: &Names) -> Checked {
    match vector {
        Vector::All(value) => not_negative(path, *value),
        Vector::Each(values) => names.map(path, values, |path, &value| not_negative(path, value)),
    }
}
