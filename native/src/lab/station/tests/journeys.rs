//! From goals alone to proved runs, judged by where the robots truly are.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use leeway::{Options, Scenario};
use serde_json::{Map, Value, json};

use super::floor::{BURGER, CAR, FLYER, Floor, OMNI, Physics, USUAL};
use crate::lab::completion::Goals;
use crate::lab::mission::Mission;
use crate::lab::station::{Cause, Phase, Rebuff};

fn ring(count: usize) -> Vec<[f64; 3]> {
    let angles = (0..count).map(|index| TAU * index as f64 / count as f64);
    angles
        .map(|angle| [angle.cos(), angle.sin(), angle + PI])
        .collect()
}

fn goals(places: &[[f64; 2]]) -> Value {
    let named = places
        .iter()
        .enumerate()
        .map(|(index, [x, y])| (format!("r{index}"), json!({"x": x, "y": y})));
    named.collect::<Map<_, _>>().into()
}

/// The widest half width of a position, in any tube.
fn widest_tube(mission: &Mission) -> f64 {
    let widths = mission
        .courses
        .iter()
        .flat_map(|course| &course.tube.states);
    widths
        .map(|widths| widths[0].max(widths[1]))
        .fold(0.0, f64::max)
}

/// Identifies robots on a ring, and swaps them across it so many times.
fn assert_swaps(
    build: &str,
    count: usize,
    physics: Physics,
    swaps: usize,
    [near, widest]: [f64; 2],
) {
    let mut floor = Floor::new(build, &ring(count), physics);
    floor.identify().unwrap();
    for side in [-1.0, 1.0].into_iter().cycle().take(swaps) {
        let places: Vec<_> = ring(count)
            .iter()
            .map(|[x, y, _]| [side * x, side * y])
            .collect();
        let mission = floor.set_off(goals(&places));
        let report = floor.settle();
        let furthest = (0..count)
            .map(|robot| floor.distance(robot, places[robot]))
            .fold(0.0, f64::max);
        assert!(
            report.within_bounds && report.stop.as_ref().unwrap().cause == Cause::Finished,
            "{report}"
        );
        assert!(
            furthest <= near && floor.least_gap > 0.0,
            "{furthest} m off, {} m apart",
            floor.least_gap
        );
        assert!(
            widest_tube(&mission) <= widest,
            "a tube of {}",
            widest_tube(&mission)
        );
        assert!(mission.plan.scenario.continuous && mission.plan.scenario.end_at_rest);
    }
}

#[test]
fn two_and_four_robots_swap_again_and_again_in_thin_tubes() {
    assert_swaps(BURGER, 2, USUAL, 4, [0.05, 0.08]);
    assert_swaps(BURGER, 4, USUAL, 2, [0.05, 0.08]);
}

#[test]
fn other_lags_and_delays_need_nothing_guessed() {
    for (lag, delay) in [(0.03, 0.02), (0.08, 0.2), (0.3, 0.12), (0.5, 0.03)] {
        assert_swaps(
            BURGER,
            2,
            Physics {
                lag,
                delay,
                ..USUAL
            },
            2,
            [0.05, 0.08],
        );
    }
}

#[test]
fn a_sensor_ten_times_as_noisy_still_gives_a_proof() {
    let noisy = Physics {
        scatter: [0.02, 0.02],
        ..USUAL
    };
    assert_swaps(BURGER, 2, noisy, 2, [0.1, 0.35]);
    assert_swaps(BURGER, 4, noisy, 4, [0.1, 0.35]);
}

#[test]
fn omnidirectional_bases_swap() {
    assert_swaps(OMNI, 2, USUAL, 2, [0.05, 0.08]);
}

#[test]
fn cars_swap() {
    assert_swaps(CAR, 2, USUAL, 2, [0.05, 0.08]);
}

#[test]
fn flyers_swap() {
    assert_swaps(FLYER, 2, USUAL, 2, [0.05, 0.08]);
    assert_swaps(
        FLYER,
        2,
        Physics {
            swings: true,
            ..USUAL
        },
        2,
        [0.05, 0.08],
    );
}

fn identified_pair() -> Floor {
    let mut floor = Floor::new(BURGER, &ring(2), USUAL);
    floor.identify().unwrap();
    floor
}

#[test]
fn no_plan_asks_more_of_a_wheel_than_it_has() {
    let mission = identified_pair().set_off(goals(&[[1.0, 1.0], [0.0, -1.0]]));
    let wheels = mission.courses.iter().flat_map(|course| &course.inputs);
    let fastest = wheels
        .map(|input| input[0].abs() + 0.08 * input[1].abs())
        .fold(0.0, f64::max);
    assert!((0.15..=0.22).contains(&fastest), "{fastest}");
}

#[test]
fn a_robot_without_a_goal_stands_and_is_driven_round() {
    let mut floor = Floor::new(BURGER, &[[-1.0, 0.0, 0.0], [0.0, 0.0, 1.0]], USUAL);
    floor.identify().unwrap();
    let stood = floor.machines[1].pose;
    floor.set_off(goals(&[[1.0, 0.0]]));
    floor.settle();
    assert!(floor.distance(0, [1.0, 0.0]) < 0.05 && floor.least_gap > 0.0);
    assert!(floor.machines[1].pose.distance(stood) < 1e-3);
}

#[test]
fn a_nudge_of_two_centimetres_is_beyond_the_bounds_and_so_is_a_start_that_moved() {
    for (delay, is_at_start) in [(4.0, false), (0.0, true)] {
        let mut floor = identified_pair();
        floor.set_off(goals(&[[0.0, 1.0], [0.0, -1.0]]));
        floor.pass(delay);
        floor.machines[0].pose.y += 0.02;
        let report = floor.settle();
        assert!(
            !report.within_bounds && report.to_string().contains("BEYOND ITS BOUNDS"),
            "{report}"
        );
        assert_eq!(report.robots[0].start_share > 1.0, is_at_start, "{report}");
        assert!(report.robots[1].noise_share < 1.0, "{report}");
    }
}

/// Asks for new goals a second ahead, and offers the plan after `solving` seconds.
fn redirect(floor: &mut Floor, scene: Value, solving: f64) -> Result<(), Rebuff> {
    let ticket = floor.station.ticket();
    let request = floor
        .station
        .request(ticket, &floor.scenario(scene), 1.0)
        .unwrap();
    let successor = request
        .solve(&Options::default())
        .map_err(|error| Rebuff::Refused(error.to_string()))?;
    let mission = Arc::new(Mission::onward(successor.plan().clone()).unwrap());
    floor.pass(solving);
    floor
        .station
        .hand_over(floor.now, ticket, successor, mission)
}

#[test]
fn new_goals_take_over_under_way_and_a_late_or_unsafe_plan_does_not() {
    let mut floor = identified_pair();
    floor.set_off(goals(&[[-1.0, 0.0], [1.0, 0.0]]));
    let last = [[0.5, 1.0], [-1.0, -0.5]];
    for places in [[[-1.0, 1.0], [1.0, 0.0]], last] {
        floor.pass(3.0);
        redirect(&mut floor, goals(&places), 0.5).unwrap();
    }
    assert_eq!(
        redirect(&mut floor, goals(&[[0.0, 0.0], [1.0, 1.0]]), 1.5),
        Err(Rebuff::Late)
    );
    let mut blocked = json!(floor.scenario(goals(&last)));
    blocked["obstacles"] = json!([{"shape": "circle", "center": [floor.machines[0].pose.x, floor.machines[0].pose.y], "radius": 0.3}]);
    assert!(matches!(
        redirect(&mut floor, blocked, 0.0),
        Err(Rebuff::Refused(_))
    ));

    let report = floor.settle();
    assert!(report.within_bounds && report.hand_overs == 2, "{report}");
    assert!((0..2).all(|robot| floor.distance(robot, last[robot]) < 0.05) && floor.least_gap > 0.0);
}

/// Edits the scene under way, so that a pillar stands so far ahead of the first robot.
fn put_pillar(floor: &mut Floor, ahead: f64) -> Arc<Scenario> {
    let mut scene = json!(floor.scenario(goals(&[[1.5, 0.0]])));
    let center = [floor.machines[0].pose.x + ahead, 0.0];
    scene["obstacles"] = json!([{"shape": "circle", "center": center, "radius": 0.1}]);
    let scene = Arc::new(Scenario::from_value(scene).unwrap());
    let ticket = floor.station.ticket();
    floor
        .station
        .foresee(floor.now, ticket, scene.clone())
        .unwrap();
    scene
}

fn under_way() -> Floor {
    let mut floor = Floor::new(BURGER, &[[-1.5, 0.0, 0.0]], USUAL);
    floor.identify().unwrap();
    floor.set_off(goals(&[[1.5, 0.0]]));
    floor.pass(3.0);
    floor
}

#[test]
fn a_robot_brakes_before_a_new_obstacle_unless_a_plan_round_it_takes_over() {
    for ahead in [0.3, 1.2] {
        let mut floor = under_way();
        let pillar = floor.machines[0].pose.x + ahead;
        put_pillar(&mut floor, ahead);
        assert_eq!(floor.station.phase() == Phase::Running, ahead > 1.0);
        assert_eq!(floor.settle().stop.unwrap().cause, Cause::Obstructed);
        assert!(floor.machines[0].pose.x < pillar - 0.21);
    }
    let mut floor = under_way();
    let scene = put_pillar(&mut floor, 1.2);
    redirect(&mut floor, json!(*scene), 0.5).unwrap();
    assert_eq!(floor.settle().stop.unwrap().cause, Cause::Finished);

    let mut floor = under_way();
    let (scene, ticket) = (put_pillar(&mut floor, 1.2), floor.station.ticket());
    floor.station.give_up(floor.now, ticket, &scene, "");
    assert_eq!(floor.station.phase(), Phase::Stopping);
}

#[test]
fn the_users_limits_hold_on_an_identified_robot_and_so_do_the_labs() {
    let mut floor = Floor::new(BURGER, &[[-1.0, 0.0, 0.0]], USUAL);
    floor.identify().unwrap();
    let (lab, places) = (floor.station.lab.clone(), floor.station.places(floor.now));
    let complete = |limits: Value| {
        let rover = json!({"name": "r0", "type": "slow", "start": {}, "goal": {"x": 1}, "radius": 0.2, "constraints": ["x <= 1.1"]});
        let pillar = json!({"shape": "circle", "center": [0, 0.05], "radius": 0.2});
        let scene = json!({"types": {"slow": {"model": "unicycle", "limits": limits}}, "agents": [rover], "obstacles": [pillar]});
        Goals::of_scene(&Scenario::from_value(scene).unwrap(), &lab, &places)
            .scenario(&lab, &places)
    };
    let refusal = complete(json!({"leftward": [-1, 1]})).unwrap_err();
    assert!(refusal.field.ends_with("limits.leftward"), "{refusal}");

    let limits = json!({"speed": [-0.1, 0.1], "turn_rate": [-9, 9], "accel": [-0.2, 0.2], "y": [-0.1, null]});
    let scenario = complete(limits).unwrap();
    let agent = &scenario.agents[0];
    assert!(agent.limits.as_ref().unwrap()["turn_rate"][1] <= Some(2.84));
    assert!(agent.constraints.as_ref().unwrap().len() > 1 && agent.radius == Some(0.2));
    floor.set_off(json!(scenario));
    while floor.station.phase() == Phase::Running {
        let before = floor.machines[0].pose;
        floor.pass(0.2);
        let after = floor.machines[0].pose;
        assert!(
            before.distance(after) <= 0.1 * 0.2
                && after.y >= -0.1
                && after.x.hypot(after.y - 0.05) >= 0.4
        );
    }
    assert!(floor.distance(0, [1.0, 0.0]) < 0.05);
}
