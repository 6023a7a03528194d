//! Scenes about which it is easy to say something false: `tests/hard-cases/truth`.

use leeway::plan::{ConstraintKind, MissCause};
use leeway::{Mode, Options, Plan, Scenario, Status, VerifyOptions};
use serde_json::json;

use crate::{assert_survives, case, largest, scene, series, solve};

fn truth(name: &str) -> Scenario {
    case(&format!("truth/{name}"))
}

fn safe(name: &str) -> Plan {
    let plan = solve(&truth(name));
    assert_eq!(plan.status, Status::Certified, "{name}: {:?}", plan.failure);
    assert_survives(&plan);
    plan
}

/// The plan for an `eased` scenario, passed off as one for the true scenario.
fn forged(name: &str, ease: impl FnOnce(&mut Scenario)) -> Plan {
    let mut eased = truth(name);
    ease(&mut eased);
    let mut plan = solve(&eased);
    assert_eq!(plan.status, Status::Certified, "{name}");
    plan.scenario = truth(name).resolved().unwrap();
    plan
}

/// Both the proof and the rollouts must see the fault. Returns where the proof does.
fn refuted(plan: &Plan) -> (ConstraintKind, usize) {
    let report = leeway::verify(plan, &VerifyOptions::default()).unwrap();
    assert!(!report.passed && report.random.failures > 0, "{report:?}");
    let at = leeway::certify(plan).unwrap().failure.unwrap().at.unwrap();
    (at.kind, at.step)
}

/// The last `x` and speed of a `dubins` robot.
fn ending(plan: &Plan, robot: usize) -> (f64, f64) {
    let speed = plan.agents[robot].inputs.last().unwrap()[1];
    (series(plan, robot, 0).last().unwrap(), speed)
}

#[test]
fn a_constraint_that_reads_an_input_holds_at_the_last_step() {
    let (x, speed) = ending(&safe("last-step-own"), 0);
    assert!(
        (0.95..=1.0).contains(&(x + 0.05 * speed * speed)),
        "{x} at {speed}"
    );

    let pair = safe("last-step-pair");
    let ((front, _), (rear, speed)) = (ending(&pair, 0), ending(&pair, 1));
    assert!((0.0..0.05).contains(&(front - rear - 0.4 - 0.3 * speed)));
}

#[test]
fn a_plan_that_breaks_it_only_there_is_refuted() {
    // The same bound, but for a metre more from the last step on.
    let lapsing = "x + 0.05*speed^2 <= 1 + exp(100*(t - 4))";
    let plan = forged("last-step-own", |eased| {
        eased.agents[0].constraints = Some(vec![lapsing.into()])
    });
    assert_eq!(refuted(&plan), (ConstraintKind::Own, 20));
}

#[test]
fn the_rounding_allowance_counts_an_obstacles_own_coordinates() {
    // Where the rim crosses the robot's line, worked out to 60 digits.
    const RIM: f64 = 0.599998;
    let plan = safe("huge-circle");
    let along =
        |state: &Vec<f64>| 0.764_842_187_284_488_5 * state[0] + 0.644_217_687_237_691 * state[1];
    let reach = largest(plan.agents[0].states.iter().map(along)) + 0.1;
    assert!((0.5..RIM).contains(&reach), "{reach}");
}

#[test]
fn underflow_and_folded_constants_hide_no_broken_constraint() {
    for name in ["underflow", "folded-constant"] {
        assert_eq!(solve(&truth(name)).status, Status::Unsafe, "{name}");
    }
}

#[test]
fn a_factor_of_zero_hides_no_singularity() {
    let plan = safe("zero-times-log");
    assert!(series(&plan, 0, 0).all(|x| x > 0.0) && !plan.arrived);

    let smooth = |eased: &mut Scenario| {
        eased.models["m"].equations["x"] = serde_json::from_value(json!("ux")).unwrap()
    };
    let through = forged("zero-times-log", smooth);
    assert!(through.arrived);
    assert_eq!(leeway::certify(&through).unwrap().status, Status::Unsafe);
    assert!(
        leeway::verify(&through, &VerifyOptions::default())
            .unwrap()
            .random
            .failures
            > 0
    );
}

#[test]
fn a_missed_heading_speed_or_waypoint_is_named_by_the_plan_and_by_verify() {
    for (name, state, waypoint) in [
        ("slow-spin", Some("heading"), None),
        ("ends-at-speed", Some("speed"), None),
        ("missed-waypoint", None, Some(0)),
    ] {
        let mut plan = safe(name);
        let miss = plan.goal_misses[0].clone();
        assert!(!plan.arrived && !miss.reached, "{name}");
        assert!(
            miss.missed
                .iter()
                .any(|it| (it.state.as_deref(), it.waypoint) == (state, waypoint))
        );
        assert!(
            miss.message
                .unwrap()
                .contains(state.unwrap_or("waypoint 1"))
        );

        plan.arrived = true;
        let report = leeway::verify(&plan, &VerifyOptions::default()).unwrap();
        assert!(!report.passed && !report.arrived, "{name}");
        assert_eq!(report.goal_misses[0].missed, miss.missed);
    }
}

#[test]
fn a_miss_has_its_real_cause_and_more_steps_only_where_they_help() {
    for (name, cause) in [
        ("goal-in-obstacle", MissCause::Obstacle),
        ("same-goal", MissCause::Robot),
        ("walled-off", MissCause::NoRoute),
        ("far-goal", MissCause::Time),
        ("last-step-own", MissCause::Obstacle),
        ("zero-times-log", MissCause::NoRoute),
    ] {
        let plan = safe(name);
        let miss = plan.goal_misses.iter().find(|miss| !miss.reached).unwrap();
        assert_eq!((plan.arrived, miss.cause), (false, Some(cause)), "{name}");
        let cure = miss.cure.as_deref().unwrap();
        assert!(
            cause == MissCause::Time || !cure.contains("steps"),
            "{name}: {cure}"
        );
        // No robot here is faster than 0.5 m/s along an axis.
        let range = 0.5 * plan.scenario.dt * plan.scenario.steps as f64 + 2.0;
        assert!(
            series(&plan, 0, 0).all(|x| x.abs() < range) && plan.potential < f64::MAX,
            "{name}"
        );
    }
}

#[test]
fn the_steps_that_a_cure_names_do_bring_the_robot_there() {
    for name in ["slow-spin", "ends-at-speed"] {
        let mut scenario = truth(name);
        let miss = solve(&scenario).goal_misses.remove(0);
        let cure = miss.cure.unwrap();
        let steps = cure
            .strip_prefix("It arrives with ")
            .and_then(|it| it.strip_suffix(" steps."));
        scenario.steps = steps.expect(&cure).parse().unwrap();
        assert!(
            miss.cause == Some(MissCause::Time) && solve(&scenario).arrived,
            "{name}"
        );
    }
}

#[test]
fn weights_links_and_noise_are_told_from_time() {
    let rover = |name: &str, y: f64, goal: f64| json!({"name": name, "model": "dubins", "start": {"y": y}, "goal": {"x": goal, "y": y}});
    let mut lazy = rover("a", 0.0, 2.0);
    lazy["cost"] = json!({"effort": 1, "terminal": 10});
    let mut shaky =
        json!({"model": "integrator", "start": {"z": 1}, "goal": {"x": 1}, "noise": 0.03});
    shaky["limits"] = json!({"x": [null, 1.0], "vx": [-0.5, 0.5]});
    shaky["radius"] = json!(0.02);
    let leash = json!([{"follower": "a", "leader": "b", "max_distance": 1}]);
    for (scenario, cause) in [
        (json!({"agents": [lazy]}), MissCause::Cost),
        (
            json!({"agents": [rover("a", 0.0, -2.0), rover("b", 0.5, 2.0)], "follow": leash}),
            MissCause::Link,
        ),
        (json!({"agents": [shaky]}), MissCause::Noise),
    ] {
        assert_eq!(solve(&scene(scenario)).goal_misses[0].cause, Some(cause));
    }
}

#[test]
fn input_that_is_probably_not_meant_is_warned_of_in_the_plan() {
    for (name, words) in [
        ("cannot-stop", "brak"),
        ("heading-90", "deg"),
        ("partial-limits", "speed"),
        ("null-radius", "default"),
        ("late-limit", "never"),
    ] {
        let warnings = safe(name).warnings;
        assert!(
            warnings.iter().any(|it| it.message.contains(words)),
            "{name}: {warnings:?}"
        );
    }
    let mut options = Options::default();
    options.mode = Mode::Nominal;
    let plain = leeway::solve(&case("through-obstacle"), &options).unwrap();
    assert_eq!(plain.warnings, []);
}
