//! A ROS 1 rover and a Crazyflie, behind a stand-in for rosbridge. A real ROS 2 is in `ros/`.

use std::net::TcpListener;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio_tungstenite::tungstenite::accept;

use crate::companion::{Companion, Page, Socket};
use crate::fixtures::{CREEP_PLAN, DRONE, ROVER, eventually, lab};
use crate::puppet::converse;

/// The fields of `crazyflie_interfaces` and of the common messages, and their types.
fn definition(name: &str) -> &'static [(&'static str, &'static str)] {
    match name.rsplit('/').next().unwrap() {
        "FullState" => &[
            ("header", "Header"),
            ("pose", "Pose"),
            ("twist", "Twist"),
            ("acc", "Vector3"),
        ],
        "Arm" => &[("arm", "bool")],
        "Takeoff" | "Land" => &[
            ("group_mask", "integer"),
            ("height", "float"),
            ("duration", "Duration"),
        ],
        "NotifySetpointsStop" => &[
            ("group_mask", "integer"),
            ("remain_valid_millisecs", "integer"),
        ],
        "Duration" => &[("sec", "integer"), ("nanosec", "integer")],
        // The stamp is left to the server.
        "Header" => &[("frame_id", "string")],
        "Pose" => &[("position", "Vector3"), ("orientation", "Quaternion")],
        "Twist" => &[("linear", "Vector3"), ("angular", "Vector3")],
        "Vector3" => &[("x", "float"), ("y", "float"), ("z", "float")],
        "Quaternion" => &[
            ("x", "float"),
            ("y", "float"),
            ("z", "float"),
            ("w", "float"),
        ],
        other => panic!("no type {other}"),
    }
}

fn fits(value: &Value, name: &str) -> bool {
    match name {
        "bool" => value.is_boolean(),
        "integer" => value.is_u64(),
        "float" => value.is_f64(),
        "string" => value.is_string(),
        _ => value.as_object().is_some_and(|fields| {
            fields.len() == definition(name).len()
                && definition(name)
                    .iter()
                    .all(|(field, kind)| fits(&value[field], kind))
        }),
    }
}

#[derive(Default)]
struct World {
    height: f64,
    /// The service that fails, once.
    failing: &'static str,
    /// The service that never answers.
    unanswered: &'static str,
    calls: Vec<(String, Instant)>,
    /// Makes the rover's connection close, once.
    drops_rover: bool,
    /// When the drone was armed. Its firmware drops a take-off that follows too soon.
    armed: Option<Instant>,
    /// Makes one subscription deaf.
    starts_late: bool,
    /// What the drone and the rover were sent, each run of the same as one.
    drone: Vec<String>,
    rover: Vec<String>,
}

impl World {
    fn hear(&mut self, message: &Value, kind: &str, connection_publishes: bool) -> Option<Value> {
        let mut answer = None;
        let (name, content) = match message["op"].as_str()? {
            "publish" => (message["topic"].as_str()?, &message["msg"]),
            "call_service" if !connection_publishes => {
                (message["service"].as_str()?, &message["args"])
            }
            _ => return None,
        };
        let mut event = if fits(content, kind) {
            name.to_owned()
        } else {
            format!("misfit {message}")
        };
        if message["op"] == "call_service" {
            let works = name != self.failing;
            match name {
                "/cf1/arm" => self.armed = Some(Instant::now()),
                "/cf1/takeoff"
                    if self
                        .armed
                        .is_none_or(|it| it.elapsed() < Duration::from_millis(200)) =>
                {
                    return None;
                }
                _ => {}
            }
            match works {
                true => self.height = content["height"].as_f64().unwrap_or(self.height),
                false => self.failing = "",
            }
            // A server may be slow to answer the notice, and the motors are off meanwhile.
            answer = (name != self.unanswered).then(||
                json!({"op": "service_response", "id": message["id"], "service": name, "values": {}, "result": works}),
            );
            self.calls.push((name.to_owned(), Instant::now()));
        }
        let events = if name.starts_with("/cf1/") {
            &mut self.drone
        } else {
            &mut self.rover
        };
        if name == "/cmd_vel" {
            event += if content["linear"]["x"] == 0.0 {
                "=0"
            } else {
                "≠0"
            };
        }
        events.push(event.replace("/cf1/", ""));
        events.dedup();
        answer
    }

    fn pose(&self, topic: &str, time: f64) -> Value {
        let (whole, nanos) = (1000 + time as u64, (time.fract() * 1e9) as u64);
        let pose = |y, z| json!({"position": {"x": 0.0, "y": y, "z": z}, "orientation": {"x": 0.0, "y": 0.0, "z": 0.0, "w": 1.0}});
        let message = match topic {
            "/odom" => {
                json!({"header": {"seq": 1, "stamp": {"secs": whole, "nsecs": nanos}}, "pose": {"pose": pose(0.0, 0.0)}})
            }
            _ => {
                json!({"header": {"stamp": {"sec": whole, "nanosec": nanos}}, "pose": pose(1.0, self.height)})
            }
        };
        json!({"op": "publish", "topic": topic, "msg": message})
    }
}

fn attend(socket: Socket, world: &Mutex<World>) {
    let (subscribed, mut advertised) = (std::cell::RefCell::new(None::<String>), None);
    let hear = |message: Value| {
        match message["op"].as_str()? {
            "advertise" => advertised = message["type"].as_str().map(String::from),
            "subscribe" => {
                // As older servers do: a queue may hang them, and a late publisher is not heard.
                let is_heard = message["queue_length"] == 0
                    && !std::mem::take(&mut world.lock().unwrap().starts_late);
                *subscribed.borrow_mut() = message["topic"]
                    .as_str()
                    .filter(|_| is_heard)
                    .map(String::from);
            }
            _ => {}
        }
        let kind = message["type"].as_str().or(advertised.as_deref())?;
        world
            .lock()
            .unwrap()
            .hear(&message, kind, advertised.is_some())
    };
    converse(socket, hear, |time| {
        let (mut world, topic) = (world.lock().unwrap(), subscribed.borrow());
        let drops = topic.as_deref() == Some("/odom") && std::mem::take(&mut world.drops_rover);
        (!drops).then(|| topic.iter().map(|topic| world.pose(topic, time)).collect())
    });
}

fn start(failing: &'static str) -> (Companion, Page, Arc<Mutex<World>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("url = 'ws://{}'", listener.local_addr().unwrap());
    let world = Arc::new(Mutex::new(World {
        failing,
        starts_late: true,
        ..World::default()
    }));
    let shared = world.clone();
    std::thread::spawn(move || {
        for socket in listener
            .incoming()
            .flatten()
            .filter_map(|stream| accept(stream).ok())
        {
            let world = shared.clone();
            std::thread::spawn(move || attend(socket, &world));
        }
    });
    let topics = "command_topic = '/cmd_vel'\ncommand_type = 'Twist'\npose_topic = '/odom'\npose_type = 'Odometry'";
    let robots = [
        format!("{ROVER}\n{url}\ndriver = 'rosbridge'\n{topics}"),
        format!("{DRONE}\n{url}\ndriver = 'crazyswarm'\nnamespace = 'cf1'"),
    ];
    let companion =
        Companion::serve(&lab("", &robots).replace("climb_speed = 2", "climb_speed = 0.2"));
    let mut page = companion.page();
    page.offer(&CREEP_PLAN);
    (companion, page, world)
}

#[test]
fn a_dropped_connection_stops_the_rover_on_its_return_and_lands_the_crazyflie_in_order() {
    let (_companion, mut page, world) = start("/cf1/land");
    page.launch();
    eventually(|| world.lock().unwrap().rover.len() == 2);
    world.lock().unwrap().drops_rover = true;
    assert_eq!(
        page.wait_for_phase("idle")["report"]["stop"]["cause"],
        "link_lost"
    );
    eventually(|| world.lock().unwrap().height == 0.0 && world.lock().unwrap().rover.len() == 3);
    let world = world.lock().unwrap();
    assert_eq!(world.rover, ["/cmd_vel=0", "/cmd_vel≠0", "/cmd_vel=0"]);
    // The first landing failed, and was tried again.
    assert_eq!(
        world.drone[..7],
        [
            "arm",
            "takeoff",
            "cmd_full_state",
            "notify_setpoints_stop",
            "land",
            "notify_setpoints_stop",
            "land"
        ]
    );
    assert!(!world.drone[7..].contains(&"cmd_full_state".into()));
}

#[test]
fn a_failed_take_off_stops_everything() {
    let (_companion, mut page, world) = start("/cf1/takeoff");
    page.wait(|status| status["checks"][4]["problems"] == json!([]));
    page.send(json!({"type": "arm", "plan": 1}));
    let status = page.wait(|status| status["report"]["stop"].is_object());
    assert_eq!(status["report"]["stop"]["cause"], "robot_fault");
    eventually(|| world.lock().unwrap().drone.len() >= 4);
    assert_eq!(
        world.lock().unwrap().drone[..4],
        ["arm", "takeoff", "notify_setpoints_stop", "land"]
    );
}

#[test]
fn land_does_not_wait_for_an_answer_to_the_notice() {
    let (_companion, mut page, world) = start("");
    world.lock().unwrap().unanswered = "/cf1/notify_setpoints_stop";
    page.launch();
    page.send(json!({"type": "stop"}));
    let time_of = |service: &str| {
        let calls = &world.lock().unwrap().calls;
        calls
            .iter()
            .find(|call| call.0 == service)
            .map(|call| call.1)
    };
    eventually(|| time_of("/cf1/land").is_some());
    // To wait would take the whole timeout of a call.
    let gap = time_of("/cf1/land").unwrap() - time_of("/cf1/notify_setpoints_stop").unwrap();
    assert!(gap < Duration::from_millis(600), "{gap:?}");
}
