//! Builds scenarios in Rust. All fields are public, so whatever has no method here is assigned.

use super::world::any_shape;
use super::{
    Agent, Arena, Follow, Formula, Keyframe, Named, Noise, NoiseZone, Obstacle, PairConstraint,
    Scenario, Vector, Waypoint,
};

fn named<'a, T>(values: impl IntoIterator<Item = (&'a str, T)>) -> Named<T> {
    values
        .into_iter()
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}

impl Scenario {
    /// An empty scenario of `steps` steps, each `dt` seconds long.
    ///
    /// ```
    /// use leeway::Scenario;
    /// use leeway::scenario::{Agent, Obstacle};
    ///
    /// let rover = Agent::new("rover", "unicycle")
    ///     .with_start([("x", -1.0)])
    ///     .with_goal([("x", 1.0)]);
    /// let scenario = Scenario::new(0.1, 80)
    ///     .with_agent(rover)
    ///     .with_obstacle(Obstacle::circle([0.0, 0.1], 0.3));
    /// assert_eq!(scenario.resolved()?.agents[0].radius, Some(0.1));
    /// # Ok::<(), leeway::Error>(())
    /// ```
    pub fn new(dt: f64, steps: usize) -> Self {
        Self {
            dt,
            steps,
            ..Self::default()
        }
    }

    /// Adds a robot.
    #[must_use]
    pub fn with_agent(mut self, agent: Agent) -> Self {
        self.agents.push(agent);
        self
    }

    /// Adds an obstacle.
    #[must_use]
    pub fn with_obstacle(mut self, obstacle: Obstacle) -> Self {
        self.obstacles.push(obstacle);
        self
    }
}

impl Agent {
    /// A robot at the origin, with its model's defaults and no goal.
    pub fn new(name: impl Into<String>, model: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()),
            model: Some(model.into()),
            start: Some(Named::new()),
            ..Self::default()
        }
    }

    /// Sets the start by state name, with 0 for those left out.
    #[must_use]
    pub fn with_start<'a>(mut self, state: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        self.start = Some(named(state));
        self
    }

    /// Sets the goal by state name.
    #[must_use]
    pub fn with_goal<'a>(mut self, state: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        self.goal = Some(named(state));
        self
    }

    /// Sets the radius of the body in metres.
    #[must_use]
    pub fn with_radius(mut self, radius: f64) -> Self {
        self.radius = Some(radius);
        self
    }

    /// Replaces all limits, the model's default ones too. An infinite end is no bound.
    #[must_use]
    pub fn with_limits<'a>(
        mut self,
        limits: impl IntoIterator<Item = (&'a str, [f64; 2])>,
    ) -> Self {
        let bounds = |(name, [low, high]): (&'a str, [f64; 2])| {
            let low = (low != f64::NEG_INFINITY).then_some(low);
            (name, [low, (high != f64::INFINITY).then_some(high)])
        };
        self.limits = Some(named(limits.into_iter().map(bounds)));
        self
    }

    /// Sets the same bound on each step's noise for all states.
    #[must_use]
    pub fn with_noise(mut self, bound: f64) -> Self {
        self.noise = Some(Noise::All(Formula::Number(bound)));
        self
    }

    /// Sets the same bound on the start's error for all states.
    #[must_use]
    pub fn with_start_error(mut self, bound: f64) -> Self {
        self.start_error = Some(Vector::All(bound));
        self
    }
}

impl Obstacle {
    /// A disc that stands still.
    pub fn circle(center: [f64; 2], radius: f64) -> Self {
        Self::Circle {
            center,
            radius,
            z: None,
            path: Vec::new(),
            from: None,
            until: None,
        }
    }

    /// An outline that stands still.
    pub fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::Polygon {
            points: points.into_iter().collect(),
            z: None,
            path: Vec::new(),
            from: None,
            until: None,
        }
    }

    /// A ball that stands still.
    pub fn sphere(center: [f64; 3], radius: f64) -> Self {
        Self::Sphere {
            center,
            radius,
            path: Vec::new(),
            from: None,
            until: None,
        }
    }

    /// The convex hull of some points, which stands still.
    pub fn hull(points: impl IntoIterator<Item = [f64; 3]>) -> Self {
        Self::Hull {
            points: points.into_iter().collect(),
            path: Vec::new(),
            from: None,
            until: None,
        }
    }

    /// Gives a circle or a polygon a bottom and a top. Other shapes have their own.
    #[must_use]
    pub fn with_z(mut self, heights: [f64; 2]) -> Self {
        if let Self::Circle { z, .. } | Self::Polygon { z, .. } = &mut self {
            *z = Some(heights);
        }
        self
    }

    /// Sets its motion: times in seconds, each with the shift from where it is drawn.
    #[must_use]
    pub fn with_path(mut self, keyframes: impl IntoIterator<Item = (f64, [f64; 2])>) -> Self {
        let (any_shape!(path)) = &mut self;
        *path = keyframes
            .into_iter()
            .map(|(time, offset)| Keyframe {
                time,
                offset,
                turn: 0.0,
            })
            .collect();
        self
    }
}

impl Waypoint {
    /// Components to reach at a time in seconds, or with infinity whenever suits.
    pub fn new<'a>(time: f64, state: impl IntoIterator<Item = (&'a str, f64)>) -> Self {
        Self {
            time,
            state: named(state),
            within: None,
        }
    }
}

impl Arena {
    /// The floor from west to east, and from south to north.
    pub fn new(x: [f64; 2], y: [f64; 2]) -> Self {
        Self { x, y, z: None }
    }
}

impl NoiseZone {
    /// A bell that adds `peak` at its centre, with a standard deviation of `sigma` metres.
    pub fn new(center: [f64; 2], sigma: f64, peak: f64) -> Self {
        Self {
            center,
            sigma,
            peak,
        }
    }
}

impl Follow {
    /// A link between two robots by name, with no limit on distance or angle yet.
    pub fn new(follower: impl Into<String>, leader: impl Into<String>) -> Self {
        Self {
            follower: follower.into(),
            leader: leader.into(),
            ..Self::default()
        }
    }
}

impl PairConstraint {
    /// An inequality, such as `a.x - b.x <= 2`, on two robots by name.
    pub fn new(a: impl Into<String>, b: impl Into<String>, constraint: impl Into<String>) -> Self {
        Self {
            a: a.into(),
            b: b.into(),
            constraint: constraint.into(),
        }
    }
}
