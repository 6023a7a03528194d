use serde_json::json;

use super::belief::{Belief, Reading};
use super::guide::{DONE, Gate, Guide, gates};
use super::world::World;
use crate::Scenario;
use crate::rollout::SimulatedTeam;
use crate::search::{Pose, Way};

#[test]
fn a_belief_holds_the_true_state_and_does_not_grow() {
    for seed in 0..4 {
        let scenario = Scenario::from_value(json!({"steps": 20, "noise_set": "box", "agents": [{"model": "unicycle", "start": {"x": 0}, "noise": 0.0005,
            "start_error": 0.01, "measured": ["x", "y", "heading"], "measurement_error": 0.003, "delay": seed % 3}]})).unwrap();
        let (world, mut team) = (
            World::new(&scenario).unwrap(),
            SimulatedTeam::new(&scenario, seed).unwrap(),
        );
        let robot = &world.safe.robots[0];
        let mut belief = Belief::new(&world.whole.robots[0]);
        for t in 0..300 {
            assert_eq!(
                belief.measure(robot, &team.measurements()[0]),
                Reading::Expected
            );
            let present = belief.present(&world.safe);
            for ((truth, centre), radius) in team.states()[0]
                .iter()
                .zip(&present.centre)
                .zip(present.radii())
            {
                assert!(
                    (truth - centre).abs() <= radius && radius < 0.03,
                    "step {t}: {truth} is not {centre} ± {radius}"
                );
            }
            let input = [0.4, 0.2 * libm::cos(0.05 * f64::from(t))];
            belief.apply(&world.safe, robot, &input);
            team.drive(&[input]).unwrap();
        }
        assert_eq!(
            belief.measure(robot, &[50.0, 0.0, 0.0]),
            Reading::Surprising(0)
        );
        assert_eq!(
            belief.measure(robot, &[0.0, f64::NAN, 0.0]),
            Reading::Useless(1)
        );
    }
}

fn way(place: impl Fn(f64) -> [f64; 2]) -> Way {
    Way {
        poses: (0..=40)
            .map(|t| Pose {
                at: place(f64::from(t)),
                heading: 0.0,
                height: 0.0,
                joint: 0.0,
            })
            .collect(),
        waypoints: Vec::new(),
    }
}

#[test]
fn of_two_ways_that_cross_only_the_later_waits_and_only_until_the_first_has_passed() {
    // They are at the origin at steps 10 and 30, and within 0.5 m of it for 5 steps either side.
    let ways = [
        Some(way(|t| [0.1 * t - 1.0, 0.0])),
        Some(way(|t| [0.0, 0.1 * t - 3.0])),
    ];
    let [first, second]: [Vec<Gate>; 2] = gates(&ways, &[0.2; 2], |_, _| 0.0).try_into().unwrap();
    assert_eq!(first, []);

    let (mut guide, later) = (Guide::default(), ways[1].clone().unwrap());
    let start = later.poses[0];
    guide.follow((later, second), start, 0, 0);
    assert!((24..=26).contains(&guide.limit(0, 40, |_| 0)));
    assert!(guide.limit(0, 40, |_| 12) < 30);
    assert_eq!(
        [16, DONE].map(|clock| guide.limit(0, 40, |_| clock)),
        [40; 2]
    );
}

#[test]
fn a_robot_that_does_not_get_on_asks_for_a_new_way_ever_more_rarely() {
    let mut guide = Guide::default();
    let mut waits = || {
        let steps = (1..).find(|_| {
            guide.wait(true, false);
            guide.wants_way(0.25)
        });
        guide.ask();
        steps.unwrap()
    };
    assert_eq!([(); 5].map(|()| waits()), [9, 17, 33, 65, 65]);
}
