//! A scenario as it stands some time on.

use super::world::any_shape;
use super::{Agent, Formula, Keyframe, Obstacle, Scenario};

impl Scenario {
    /// The same scene on a clock that starts `seconds` later. What is over by then is left out.
    pub(crate) fn later(&self, seconds: f64) -> Self {
        let mut scene = self.clone();
        scene
            .movers
            .iter_mut()
            .for_each(|it| *it = it.later(seconds));
        scene
            .obstacles
            .iter_mut()
            .for_each(|it| it.move_on(seconds));
        for agent in scene.agents.iter_mut().chain(scene.types.values_mut()) {
            agent.move_on(seconds, self.dt);
        }
        let models = scene.models.values_mut();
        let equations =
            models.flat_map(|it| it.equations.values_mut().chain(it.definitions.values_mut()));
        let pairs = scene
            .pair_constraints
            .iter_mut()
            .map(|it| &mut it.constraint);
        let payments = scene
            .interactions
            .iter_mut()
            .flat_map(|it| it.a_pays.iter_mut().chain(&mut it.b_pays));
        equations
            .chain(payments.flat_map(|it| it.running.iter_mut().chain(&mut it.last)))
            .chain(pairs)
            .for_each(|text| shift_time(text, seconds));
        scene
    }
}

impl Obstacle {
    /// Puts it on a clock that starts `seconds` later.
    pub(crate) fn move_on(&mut self, seconds: f64) {
        let now = Keyframe {
            time: 0.0,
            offset: self.offset(seconds),
            turn: self.turn(seconds),
        };
        let (any_shape!(path, from, until)) = self;
        from.iter_mut()
            .chain(until)
            .for_each(|time| *time -= seconds);
        if !path.is_empty() {
            path.iter_mut().for_each(|key| key.time -= seconds);
            path.retain(|key| key.time > 0.0);
            path.insert(0, now);
        }
    }
}

impl Agent {
    fn move_on(&mut self, seconds: f64, dt: f64) {
        if let Some(waypoints) = &mut self.waypoints {
            waypoints.iter_mut().for_each(|it| it.time -= seconds);
            waypoints.retain(|it| it.time > dt / 2.0);
        }
        self.goal_time = self
            .goal_time
            .map(|span| span.map(|time| (time - seconds).max(0.0)));
        if let Some(spans) = &mut self.timed_limits {
            // One that ends at this very step still holds at it, whatever the rounding.
            spans.retain(|span| span.until.is_none_or(|until| until >= seconds - 1e-9));
            for time in spans
                .iter_mut()
                .flat_map(|span| [&mut span.from, &mut span.until])
                .flatten()
            {
                *time = (*time - seconds).max(0.0);
            }
        }
        for formula in self.noise_formulas() {
            if let Formula::Text(text) = formula {
                shift_time(text, seconds);
            }
        }
        let costs = self
            .cost
            .iter_mut()
            .flat_map(|it| it.running.iter_mut().chain(&mut it.last));
        self.constraints
            .iter_mut()
            .flatten()
            .chain(costs)
            .for_each(|text| shift_time(text, seconds));
    }
}

/// Writes t + `seconds` for each `t` of an expression.
fn shift_time(expression: &mut String, seconds: f64) {
    let in_name = |c: char| c.is_alphanumeric() || c == '_';
    let pieces = expression.split_inclusive(|c| !in_name(c));
    let shifted = pieces.map(|piece| match piece.strip_prefix('t') {
        Some(rest) if !rest.starts_with(in_name) => format!("(t + {seconds:?}){rest}"),
        _ => piece.into(),
    });
    *expression = shifted.collect();
}
