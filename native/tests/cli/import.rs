//! `leeway import`: finding a file's companion, and the way on to a plan.

use serde_json::json;

use crate::desk::Desk;

const ROS: &str = "resolution: 0.25\norigin: [-1, -1, 0]\nnegate: 0\n\
    occupied_thresh: 0.65\nfree_thresh: 0.196\n";
/// A wall down the middle, with a door of 0.5 m at the top.
const ROOMS: &str = "P1 7 4  0000000 0000000 0001000 0001000";

#[test]
fn a_robot_added_to_an_imported_map_goes_through_its_door() {
    let desk = Desk::new();
    desk.ok("mkdir maps");
    desk.write("maps/Rooms.pbm", ROOMS);
    for image in [
        "Rooms.pbm",
        "../maps/Rooms.pbm",
        "/on/the/robot/Rooms.pbm",
        r"C:\maps\rooms.PBM",
    ] {
        desk.write("maps/rooms.yaml", format!("image: {image}\n{ROS}"));
        desk.ok("rm -f rooms.json; leeway import maps/rooms.yaml -o rooms.json");
    }
    let mut scenario = desk.json("rooms.json");
    assert_eq!(
        scenario["arena"],
        json!({"x": [-1.0, 0.75], "y": [-1.0, 0.0]})
    );
    assert_eq!(scenario["horizon"], "auto");
    scenario["agents"] = json!([{"model": "dubins", "start": {"x": -0.7, "y": -0.8}, "goal": {"x": 0.4, "y": -0.8}}]);
    desk.write("rooms.json", scenario.to_string());
    desk.ok("leeway solve rooms.json -o plan.json");
    let plan = desk.json("plan.json");
    let states = plan["agents"][0]["states"].as_array().unwrap();
    assert!(states.iter().any(|it| it[1].as_f64() > Some(-0.4)));
    assert!(plan["goal_misses"][0]["distance"].as_f64() < Some(0.1));
}

#[test]
fn refusals_name_the_file_and_the_flag() {
    let desk = Desk::new();
    desk.write("a.yaml", format!("image: a.pbm\n{ROS}"));
    desk.fails("leeway import a.yaml", 2, &["Put a.pbm beside it"]);
    desk.fails("leeway solve a.yaml", 2, &["YAML", "import it"]);
    desk.write("a.pbm", &ROOMS[..20]);
    desk.fails("leeway import a.yaml", 2, &["a.pbm: ", "cut off"]);
    desk.write("a.pbm", ROOMS);
    desk.fails("leeway import a.pbm", 2, &["--scale: ", "7 × 4"]);
    desk.fails("leeway import a.yaml --robots 2", 2, &["--robots: "]);
    desk.fails("leeway import a.yaml -o a.pbm", 2, &["overwritten"]);
    desk.fails("leeway import small.json", 2, &["own format"]);
    assert_eq!(desk.read("a.pbm"), ROOMS);
}

#[test]
fn an_imported_task_list_is_solved() {
    let desk = Desk::new();
    desk.write(
        "a.map",
        "type octile\nheight 3\nwidth 4\nmap\n....\n.@@.\n....\n",
    );
    let rows = "version 1\n0\ta.map\t4\t3\t0\t0\t3\t0\t3\n0\ta.map\t4\t3\t0\t2\t3\t2\t3\n";
    desk.write("a.scen", rows);
    desk.ok("leeway import a.scen --robots 1 | leeway solve - -o plan.json");
    let plan = desk.json("plan.json");
    let [robot] = &plan["agents"].as_array().unwrap()[..] else {
        panic!("there is one robot");
    };
    let end = robot["states"].as_array().unwrap().last().unwrap();
    let miss = |k: usize, goal: f64| end[k].as_f64().unwrap() - goal;
    assert!(miss(0, 3.5).hypot(miss(1, 2.5)) <= 0.2, "{end}");
}
