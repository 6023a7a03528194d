use serde_json::{Value, json};

use super::best_response::{Accuracy, best_response};
use super::penalty_schedule::PenaltySchedule;
use super::player::groups;
use super::state::{Game, census, views};
use super::*;
use crate::search::{Openings, WarmStart, first_guesses};

fn play_on(problem: &Problem, opening: &Opening, until: Until, work: u64) -> Outcome {
    let allotment = Allotment {
        until,
        to_seek: work,
        to_improve: work,
        most_improvement: work / 2,
    };
    let options = Options::default();
    unwatched(&problem.halt, async |monitor| {
        play(problem, opening, &options, allotment, monitor).await
    })
    .unwrap()
}

fn played(problem: &Problem) -> Outcome {
    let (problem, opening) = Openings::new(problem.clone().into()).next().unwrap();
    play_on(&problem, &opening, Until::Equilibrium, u64::MAX)
}

/// A disc that pays 1 for the square of its speed at each step, and 100 for that of its miss.
fn puck(start: f64, goal: f64) -> Value {
    json!({
        "model": "integrator", "radius": 0.1, "noise": 0, "start_error": 0, "limits": {},
        "start": {"x": start}, "goal": {"x": goal}, "cost": {"effort": 1, "terminal": 100},
    })
}

#[test]
fn a_best_response_gains_what_the_closed_form_says() {
    // At speed v for ten steps of 0.1 s it pays 10 v² + 100 (1 − v)², which is least at 10/11.
    let problem = Problem::of(json!({"steps": 10, "agents": [puck(0.0, 1.0)]}));
    let standing = crate::dynamics::Path::zeros(3, 3, 10);
    let guesses = first_guesses(&problem, &Opening::warm(WarmStart::from_paths([standing])));
    let game = Game::new(&problem, guesses.unwrap());
    let others = (
        &views(&problem, &game.occupancies)[..],
        &census(&game.occupancies),
    );
    let response = best_response(&problem, &game.players[0], others, Accuracy::for_gap(1e-3));
    assert!(
        response.measured && (response.gain - 10.0 / 11.0).abs() < 1e-4,
        "{}",
        response.gain
    );
    let (player, _) = response.better.unwrap();
    assert!((player.optimizer.path().state(10)[0] - 10.0 / 11.0).abs() < 1e-3);
}

#[test]
fn two_equal_robots_that_want_one_place_each_give_way_by_half() {
    let outcome = played(&Problem::of(
        json!({"steps": 10, "agents": [puck(-1.0, 0.0), puck(1.0, 0.0)]}),
    ));
    assert!(outcome.is_safe() && outcome.has_converged());
    let ends = [0, 1].map(|k| {
        crate::geometry::length([0, 1].map(|axis| outcome.policies[k].path.state(10)[axis]))
    });
    assert!(ends.iter().all(|it| (it - 0.1).abs() < 0.005), "{ends:?}");
}

#[test]
fn a_play_without_work_ends_on_its_budget_before_any_round() {
    let problem = Problem::of(json!({"steps": 10, "agents": [puck(-1.0, 1.0), puck(1.0, -1.0)]}));
    let outcome = play_on(&problem, &Opening::direct(), Until::Equilibrium, 0);
    assert_eq!(
        (outcome.is_safe(), outcome.termination, outcome.rounds),
        (false, Termination::Budget, 0)
    );
}

#[test]
fn rows_that_cannot_hold_stall_it() {
    let mut cornered = puck(0.0, 0.0);
    cornered["limits"] = json!({"vx": [-0.01, 0.01], "vy": [-0.01, 0.01]});
    let path = json!([{"time": 0, "offset": [0, 0]}, {"time": 1, "offset": [2, 0]}]);
    let roller = json!({"shape": "circle", "center": [-2, 0], "radius": 1, "path": path});
    let outcome = played(&Problem::of(
        json!({"steps": 10, "agents": [cornered], "obstacles": [roller]}),
    ));
    assert_eq!(
        (outcome.is_safe(), outcome.termination),
        (false, Termination::Stalled)
    );
}

#[test]
fn only_robots_that_share_no_row_move_at_once() {
    let problem = Problem::of(
        json!({"steps": 10, "agents": [puck(-1.0, 1.0), puck(1.0, -1.0), puck(9.0, 8.0)]}),
    );
    let mut game = Game::new(
        &problem,
        first_guesses(&problem, &Opening::direct()).unwrap(),
    );
    let robots = &views(&problem, &game.occupancies);
    for player in &mut game.players {
        let (index, (optimizer, task)) = (
            player.index,
            player.alone(&problem, robots[0].supports.tube),
        );
        assert_eq!(task.robot.index, index);
        optimizer.survey(crate::trajectory::Task { robots, ..task });
    }
    assert_eq!(
        groups(&problem, &game.players),
        [[true, false, true], [false, true, false]]
    );
}

#[test]
fn a_negotiation_goes_on_while_its_rows_close_and_gives_up_when_they_do_not() {
    let rounds = |factor: f64| {
        let (mut schedule, mut violation) = (PenaltySchedule::new(1.0), 2.0);
        while !schedule.is_hopeless() {
            let weight = schedule.weight;
            (schedule.round, violation) = (schedule.round + 1, factor * violation);
            schedule.observe(violation, false, 0.0);
            assert!(schedule.weight >= weight);
        }
        schedule.round
    };
    assert!(3 * rounds(1.0) < rounds(0.8));
}

/// It stands for 200 steps, in which its tube grows sideways by 0.2 m.
fn parked(tolerance: f64) -> Outcome {
    played(&Problem::of(json!({"steps": 200, "dt": 0.5, "agents": [{
        "model": "dubins", "noise": 0.001, "start": {"x": 0}, "goal": {"x": 0, "y": 0},
        "goal_tolerance": {"x": tolerance, "y": tolerance}, "cost": {"time": 1},
    }]})))
}

#[test]
fn a_robot_sways_only_if_its_tube_does_not_fit_and_more_where_there_is_less_room() {
    let [roomy, tight, tighter] = [0.25, 0.15, 0.04].map(parked);
    assert!([&roomy, &tight, &tighter].iter().all(|it| it.is_safe()));
    assert!(roomy.swings == [0.0] && roomy.policies[0].path.changes(2).all(|it| it.abs() < 1e-6));
    let [little, more] = [tight.swings[0], tighter.swings[0]].map(f64::to_degrees);
    assert!(
        0.0 < little && little < 8.0 && 2.0 * little < more,
        "{little} and {more}"
    );
}

#[test]
fn a_stand_before_the_last_sways_if_it_is_what_overfills_the_goal() {
    let problem = Problem::of(json!({"dt": 0.5, "steps": 250, "agents": [{
        "model": "dubins", "noise": 0.002, "limits": {"speed": [-1, 1], "turn_rate": [-2, 2]},
        "start": {"x": 0}, "goal": {"x": 0.4}, "goal_tolerance": {"x": 0.2, "y": 0.2},
    }]}));
    // It stands, and drives to its goal in the last step.
    let mut path = crate::dynamics::Path::zeros(3, 2, 250);
    path.stage_mut(249)[4] = 0.8;
    let opening = Opening::warm(WarmStart::from_paths([path]));
    let mut game = Game::new(&problem, first_guesses(&problem, &opening).unwrap());
    let overfills =
        |game: &Game| sway::overfills_goal(&problem.robots[0], &game.occupancies[0].tube);
    assert!(overfills(&game) && game.occupancies[0].path.state(249)[0] < 0.1);
    let (player, occupancy) = (&mut game.players[0], &game.occupancies[0]);
    assert!(player.adjust_sway(&problem, &occupancy.tube));
    assert!(player.optimizer.pins().len() > 200);
}
