//! Orders, and what the robots see on their way.

use serde_json::{Value, json};

use super::hall::{AMCL, Hall, Walker, apart, identified, room};
use crate::lab::orders::{Happening, Role};
use crate::lab::station::Cause;
use crate::lab::station::tests::floor::{CAR, OMNI, Physics, USUAL};

pub fn task(x: f64, y: f64) -> Value {
    json!({"type": "task", "stops": [{"x": x, "y": y}]})
}

fn robots_of(hall: &Hall, event: Happening) -> Vec<(u64, &str)> {
    let notices = hall.notices.iter().filter(|it| it.event == event);
    notices
        .map(|it| (it.task.unwrap(), it.robot.as_deref().unwrap_or("")))
        .collect()
}

#[test]
fn a_task_goes_to_the_robot_that_ends_it_soonest_by_the_map_even_if_that_is_busy() {
    // The first is nearer as the crow flies, but behind the shelf.
    let mut hall = Hall::new(room(), &[[4.0, 2.2], [6.0, 3.8]], USUAL, |_| ());
    for request in [task(4.2, 3.8), task(3.6, 3.8), task(4.0, 1.0)] {
        hall.order(request).unwrap();
    }
    hall.finish(3, 40.0);
    let mut done = robots_of(&hall, Happening::Done);
    done.sort_unstable();
    assert_eq!(done, [(1, "r1"), (2, "r1"), (3, "r0")]);
    assert!(apart(hall.place(0), [4.0, 1.0]) < 0.05 && apart(hall.place(1), [3.6, 3.8]) < 0.05);
}

#[test]
fn a_patrol_goes_round_until_a_goal_takes_its_place_and_an_idle_robot_makes_way() {
    let mut hall = Hall::new(room(), &[[1.0, 1.0], [2.0, 1.0]], AMCL, |_| ());
    hall.order(json!({"type": "task", "robot": "r0", "patrol": true, "stops": [{"x": 2, "y": 1, "wait": 1}, {"x": 1, "y": 1}]})).unwrap();
    hall.pass(60.0);
    assert!(
        hall.count(Happening::Reached) >= 4 && apart(hall.place(1), [2.0, 1.0]) > 0.4,
        "{:?}",
        hall.notices
    );
    hall.order(json!({"type": "goal", "robot": "r0", "goal": {"x": 1, "y": 2, "heading": 3}}))
        .unwrap();
    hall.finish(1, 30.0);
    assert_eq!(hall.count(Happening::Cancelled), 1);
    assert!(
        hall.floor.machines[0].pose.heading.cos() < -0.95 && hall.fleet.overview().tasks.is_empty()
    );
}

#[test]
fn a_box_is_driven_round_is_forgotten_when_it_goes_and_fails_a_task_that_it_covers() {
    let mut hall = Hall::new(room(), &[[1.0, 1.0]], AMCL, |_| ());
    hall.boxes.push([5.0, 1.0]);
    hall.order(task(6.5, 1.0)).unwrap();
    hall.finish(1, 60.0);
    let things = hall.fleet.overview().seen.things;
    assert!(
        !things.is_empty() && things.iter().all(|it| it.distance([5.0, 1.0]) < 0.5),
        "{things:?}"
    );
    hall.order(task(5.25, 1.0)).unwrap();
    hall.pass(25.0);
    assert!(
        hall.notices
            .last()
            .unwrap()
            .message
            .contains("something stands there"),
        "{:?}",
        hall.notices
    );
    hall.boxes.clear();
    hall.pass(2.0);
    assert_eq!(hall.fleet.overview().seen.things, []);
}

#[test]
fn a_robot_stands_by_the_time_that_someone_walks_into_it_whoever_saw_them() {
    for has_lidar in [true, false] {
        let mut hall = Hall::new(room(), &[[1.0, 1.0]], USUAL, |lab| {
            drop(lab.robots[0].lidar.take_if(|_| !has_lidar))
        });
        hall.order(task(7.0, 1.0)).unwrap();
        hall.pass(3.0);
        hall.people.push(Walker {
            at: [7.5, 1.0],
            velocity: [0.0; 2],
        });
        for _ in 0..80 {
            let (robot, person) = (hall.place(0), &mut hall.people[0]);
            person.velocity = [-1.0, (robot[1] - person.at[1]).clamp(-0.4, 0.4)];
            if !has_lidar {
                hall.floor
                    .station
                    .glimpse(hall.floor.now, vec![hall.people[0].at]);
            }
            hall.pass(0.1);
        }
        assert!(hall.touches.touched > 0.0, "it was never put to the test");
        hall.people.clear();
        hall.finish(1, 50.0);
    }
}

#[test]
fn wrong_orders_name_their_field_and_a_stop_ends_all_work() {
    let mut hall = Hall::new(room(), &[[1.0, 1.0]], USUAL, |_| ());
    for (request, field) in [
        (task(4.0, 3.0), "stops[0]"),
        (task(9.0, 1e300), "stops[0]"),
        (json!({"type": "task", "stops": []}), "stops"),
        (
            json!({"type": "task", "stops": [{"x": 1, "y": 1, "wait": -1}]}),
            "stops[0].wait",
        ),
        (
            json!({"type": "goal", "robot": "r9", "goal": {"x": 1, "y": 1}}),
            "robot",
        ),
        (json!({"type": "cancel", "task": 1}), "task"),
    ] {
        assert_eq!(hall.order(request).unwrap_err().field, field);
    }
    hall.order(task(7.0, 1.0)).unwrap();
    hall.pass(3.0);
    assert_eq!(hall.role(0), Role::Working);
    hall.floor
        .station
        .stop(hall.floor.now, Cause::StopPressed.because(""));
    let place = hall.place(0);
    hall.pass(20.0);
    assert!(apart(hall.place(0), place) < 0.05 && hall.floor.station.is_quiet());
}

#[test]
fn cars_and_omnidirectional_bases_swap_places() {
    let (racer, fast) = (
        CAR.replace("[-0.3, 0.3]", "[-2, 2]"),
        Physics {
            least_speed: 0.195,
            accel: 4.0,
            ..USUAL
        },
    );
    for (build, physics, reach, seconds) in [
        (OMNI, USUAL, 0.25, 45.0),
        (CAR, USUAL, 0.25, 60.0),
        (&racer, fast, 1.5, 30.0),
    ] {
        let places = [[1.5, 1.3], [6.5, 1.3]];
        let mut hall = Hall::of(
            (build, &identified(build, physics, reach)),
            room(),
            &places,
            physics,
            |_| (),
        );
        for (robot, [x, y]) in ["r1", "r0"].into_iter().zip(places) {
            hall.order(json!({"type": "goal", "robot": robot, "goal": {"x": x, "y": y}}))
                .unwrap();
        }
        hall.finish(2, seconds);
        assert!(
            apart(hall.place(0), places[1]) < 0.15 && hall.count(Happening::Halted) == 0,
            "{build}: {:?}",
            hall.notices
        );
    }
}
