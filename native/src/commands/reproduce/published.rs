//! The results of Zhan, Chiu, Leeman and Chou, arXiv 2509.16826.

pub struct Published {
    /// The example that holds the experiment.
    pub example: &'static str,
    /// The time of their Algorithm 1, on an Intel Core i9-13950HX.
    pub seconds: Option<f64>,
    /// Under noise: the failures of their robust plan, and of the open-loop one.
    pub failures: [Option<&'static str>; 2],
    /// The mean distance from the goal of the same two, in metres.
    pub goal_miss: [Option<f64>; 2],
}

const fn timed(example: &'static str, seconds: f64) -> Published {
    Published {
        example,
        seconds: Some(seconds),
        failures: [Some("0 of 10"), None],
        goal_miss: [None; 2],
    }
}

pub const EXPERIMENTS: [Published; 9] = [
    Published {
        failures: [Some("0 of 500"), Some("91.8%")],
        ..timed("corridor", 32.2)
    },
    Published {
        failures: [Some("0 of 100"), Some("100%")],
        goal_miss: [Some(0.0404), Some(0.0982)],
        ..timed("intersection", 60.0)
    },
    // The noise as the paper prints it; its results come from the stronger noise above.
    Published {
        example: "intersection-mild",
        seconds: None,
        failures: [None; 2],
        goal_miss: [None; 2],
    },
    timed("swap-4", 68.3),
    timed("swap-8", 153.4),
    timed("swap-16", 462.9),
    timed("swap-24", 891.1),
    timed("teams", 323.0),
    Published {
        failures: [None; 2],
        ..timed("lab", 38.3)
    },
];
