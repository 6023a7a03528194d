//! Values that are not taken as they were written.

use crate::Warning;
use crate::input::field;
use crate::scenario::BodyPart;
use crate::scenario::check::Robot;

/// The writer of a `null` may have meant "none", or a program lost a number.
pub(super) fn defaulted(robot: &Robot) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let sources = || {
        let inherited = robot.inherited.iter().map(|(path, kind)| (path, *kind));
        [(&robot.path, robot.written)].into_iter().chain(inherited)
    };
    let mut look = |key: &str, is_given: bool, meaning: Option<String>| {
        let null = sources().find(|(_, written)| written.remarks.nulls.contains(key));
        if let (false, Some((owner, _)), Some(meaning)) = (is_given, null, meaning) {
            warnings.push(Warning {
                field: field(owner, key),
                message: format!("null counts as left out, so the robot has {meaning}."),
            });
        }
    };
    look(
        "radius",
        sources().any(|(_, it)| it.radius.is_some()),
        (robot.agent.radius).map(|it| format!("the default radius, {it} m. Give its real one")),
    );
    look(
        "noise",
        sources().any(|(_, it)| it.noise.is_some()),
        Some("the default noise. Give its real bound, or 0 for none".into()),
    );
    let default_limits = robot.agent.limits.as_ref().filter(|it| !it.is_empty());
    look(
        "limits",
        sources().any(|(_, it)| it.limits.is_some()),
        default_limits.map(|_| "its model's default limits. List its own, or {} for none".into()),
    );
    warnings
}

/// A radius beside a body is replaced by that of the disc which holds the body.
pub(super) fn radius(robot: &Robot) -> Option<Warning> {
    let (owner, written) = robot.source(|agent| &agent.radius);
    let reach = robot
        .agent
        .body
        .as_ref()?
        .iter()
        .map(BodyPart::reach)
        .fold(0.0, f64::max);
    (written.radius? > (1.0 + 1e-9) * reach).then(|| Warning {
        field: field(owner, "radius"),
        message: format!(
            "this is not used: the robot has a body, which reaches only {} m. Give one of the two.",
            super::short(reach)
        ),
    })
}
