//! What a lab file must satisfy beyond its types.

use std::net::IpAddr;

use axum::http::Uri;
use leeway::scenario::Agent;
use leeway::{Error, Scenario};

use super::{CommandType, Driver, Lab, PoseType, Range, RobotEntry, Safety};

const MOST_ROBOTS: usize = 1000;
const SHORTEST_TOKEN: usize = 16;

pub(super) fn require(
    holds: bool,
    field: impl Into<String>,
    message: &str,
    cure: &str,
) -> Result<(), Error> {
    holds
        .then_some(())
        .ok_or_else(|| Error::new(field, message, cure))
}

pub(super) fn within(
    field: impl Into<String>,
    value: f64,
    [low, high]: Range,
) -> Result<(), Error> {
    let (message, cure) = (
        format!("{value} is out of range"),
        format!("Give a number from {low} to {high}."),
    );
    require((low..=high).contains(&value), field, &message, &cure)
}

fn ordered(field: impl Into<String>, [low, high]: Range) -> Result<(), Error> {
    let holds = low.is_finite() && high.is_finite() && low < high;
    require(
        holds,
        field,
        "this is not a range",
        "Give two finite numbers, the lower first.",
    )
}

/// A token travels in an address, so it is kept to characters that need no escaping.
pub(crate) fn check_token(field: &str, token: &str) -> Result<(), Error> {
    let plain = token
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    let cure = format!("Use at least {SHORTEST_TOKEN} letters, digits, hyphens or underscores.");
    require(
        plain && token.len() >= SHORTEST_TOKEN,
        field,
        "this will not do as a token",
        &cure,
    )
}

impl Lab {
    pub(super) fn validate(&self) -> Result<(), Error> {
        self.safety.validate()?;
        self.people.validate()?;
        self.ros.iter().try_for_each(|it| it.validate())?;
        for (axis, range) in [("x", self.area.x), ("y", self.area.y)] {
            range.map_or(Ok(()), |range| ordered(format!("area.{axis}"), range))?;
        }
        if let Some(height) = self.area.ceiling {
            within("area.ceiling", height, [0.1, 1000.0])?;
        }
        let listen = &self.network.listen;
        let is_address =
            listen.eq_ignore_ascii_case("localhost") || listen.parse::<IpAddr>().is_ok();
        require(
            is_address,
            "network.listen",
            "this is not an address",
            "Give localhost, one of this machine's IP addresses, or 0.0.0.0.",
        )?;
        if let Some(token) = &self.network.robot_token {
            check_token("network.robot_token", token)?;
        }
        let count = self.robots.len();
        let (message, cure) = (
            format!("the file has {count} robots"),
            format!("Give from 1 to {MOST_ROBOTS} [[robots]] tables."),
        );
        require(
            (1..=MOST_ROBOTS).contains(&count),
            "robots",
            &message,
            &cure,
        )?;
        for (index, robot) in self.robots.iter().enumerate() {
            let field = |name: &str| format!("robots[{index}].{name}");
            robot.validate(&field)?;
            if let Some(name) = self.robots[..index]
                .iter()
                .find_map(|other| robot.clash(other))
            {
                return Err(Error::new(
                    field(name),
                    "an earlier robot has the same",
                    "Give each robot its own.",
                ));
            }
        }
        Ok(())
    }
}

impl Safety {
    fn validate(&self) -> Result<(), Error> {
        for (name, value, range) in [
            ("pose_timeout", self.pose_timeout, [0.01, 30.0]),
            ("page_timeout", self.page_timeout, [0.3, 30.0]),
            ("command_rate", self.command_rate, [5.0, 100.0]),
            ("command_lifetime", self.command_lifetime, [0.05, 30.0]),
            ("position_allowance", self.position_allowance, [0.0, 10.0]),
            ("heading_allowance", self.heading_allowance, [0.0, 3.15]),
            ("speed_allowance", self.speed_allowance, [0.0, 10.0]),
            ("hold_time", self.hold_time, [0.1, 30.0]),
            ("climb_speed", self.climb_speed, [0.05, 2.0]),
        ] {
            within(format!("safety.{name}"), value, range)?;
        }
        require(
            self.command_lifetime * self.command_rate >= 2.0,
            "safety.command_lifetime",
            "commands would expire before they are repeated",
            "Give at least 2 / command_rate.",
        )
    }
}

impl RobotEntry {
    /// A field that two robots must not share, and do.
    fn clash(&self, other: &Self) -> Option<&'static str> {
        let same_server = self.url.is_some() && self.url == other.url;
        if self.name == other.name {
            Some("name")
        } else if same_server && self.topic_of_commands() == other.topic_of_commands() {
            Some(self.source_of_command_topic())
        } else {
            let same_poses = self.topic_of_poses() == other.topic_of_poses()
                && self.robot_frame == other.robot_frame;
            let field = if self.robot_frame.is_some() {
                "robot_frame"
            } else {
                "pose_topic"
            };
            (same_server && same_poses).then_some(field)
        }
    }

    fn source_of_command_topic(&self) -> &'static str {
        match self.driver {
            Driver::Crazyswarm => "namespace",
            _ => "command_topic",
        }
    }

    fn validate(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let named = !self.name.trim().is_empty() && !self.name.contains(char::is_control);
        require(
            named,
            field("name"),
            "this is not a name",
            "Give the name that the robot has in scenarios.",
        )?;
        within(field("radius"), self.radius, [0.001, 100.0])?;
        within(field("lead"), self.lead, [0.0, 2.0])?;
        require(
            self.frame.is_plausible(),
            field("frame"),
            "this is not a pose",
            "Give finite numbers.",
        )?;
        self.validate_limits(field)?;
        self.validate_driver(field)?;
        self.validate_build(field)?;
        self.validate_extras(field)?;
        if let Some(model) = &self.model {
            model.validate(self.drive(), &field("model"))?;
        }
        self.url
            .as_ref()
            .map_or(Ok(()), |url| self.validate_ros(url, field))
    }

    /// Its height, downwash, lidar and watchdog.
    fn validate_extras(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let suits = |name, holds, message| require(holds, field(name), message, "Remove it.");
        if let Some(height) = self.height {
            suits("height", !self.flies(), "a flyer is a ball")?;
            within(field("height"), height, [0.001, 100.0])?;
        }
        if let Some(downwash) = self.downwash {
            suits("downwash", self.flies(), "only a flyer has this")?;
            within(field("downwash"), downwash, [1.0, 100.0])?;
        }
        if let Some(lidar) = &self.lidar {
            suits("lidar", !self.flies(), "only a ground robot's is used")?;
            lidar.validate(&field("lidar"), self.url.is_some())?;
        }
        self.watchdog
            .map_or(Ok(()), |it| within(field("watchdog"), it, [0.01, 30.0]))
    }

    fn validate_limits(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let names: Vec<_> = self.limits.given().map(|(name, _)| name).collect();
        let has = |needed: &[&str], optional: &[&str]| {
            needed.iter().all(|name| names.contains(name))
                && names
                    .iter()
                    .all(|name| needed.contains(name) || optional.contains(name))
        };
        let ground = has(&["speed", "turn_rate"], &["accel", "leftward"])
            || has(&["speed", "steering"], &["accel", "steering_rate"]);
        let flyer = has(&["vx", "vy", "vz"], &[]);
        let (fits, cure) = match self.driver {
            Driver::Json if !self.inputs.is_empty() => {
                (names.is_empty(), "Give limits or inputs, not both.")
            }
            Driver::Rosbridge => (
                ground,
                "Give speed and turn_rate, or for a car speed and steering.",
            ),
            Driver::Crazyswarm => (flyer, "Give vx, vy and vz."),
            Driver::Json => (
                ground || flyer,
                "Give speed and turn_rate for a ground robot, speed and steering for a car, or vx, vy and vz for a flyer.",
            ),
        };
        for (name, range) in &self.inputs {
            ordered(field(&format!("inputs.{name}")), *range)?;
        }
        require(
            fits,
            field("limits"),
            "these limits do not fit the driver",
            cure,
        )?;
        for (name, range) in self.limits.given() {
            let field = field(&format!("limits.{name}"));
            ordered(&field, range)?;
            let has_zero = range[0] <= 0.0 && range[1] >= 0.0;
            require(
                has_zero,
                field,
                "the robot could not stop",
                "Give a range that includes 0.",
            )?;
        }
        Ok(())
    }

    /// The fields that say how it is built.
    fn validate_build(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let steers = self.limits.steering.is_some();
        let (message, cure) = match steers {
            true => (
                "a car needs the field",
                "Give the distance between its axles.",
            ),
            false => (
                "only a car has one",
                "Remove it, or limit steering in place of turn_rate.",
            ),
        };
        require(
            steers == self.wheelbase.is_some(),
            field("wheelbase"),
            message,
            cure,
        )?;
        for (name, length) in [("wheelbase", self.wheelbase), ("axle", self.axle)] {
            length.map_or(Ok(()), |length| within(field(name), length, [0.001, 100.0]))?;
        }
        for angle in self.limits.steering.into_iter().flatten() {
            within(field("limits.steering"), angle, [-1.5, 1.5])?;
        }
        let ackermann = matches!(
            self.command_type,
            Some(CommandType::AckermannDrive | CommandType::AckermannDriveStamped)
        );
        require(
            steers || !ackermann,
            field("command_type"),
            "only a car takes this",
            "Give Twist or TwistStamped, or limit steering in place of turn_rate.",
        )?;
        let Some(body) = &self.body else {
            return Ok(());
        };
        require(
            !self.flies(),
            field("body"),
            "a flyer is a ball",
            "Remove it.",
        )?;
        let jointed = body.iter().any(|part| part.joint().is_some());
        if jointed {
            // Only a model can say what its joints are, so a scenario checks this one.
            return Ok(());
        }
        let mut agent = Agent::new("robot", "dubins").with_start([("x", 0.0)]);
        agent.body = Some(body.clone());
        let scene = Scenario::default()
            .with_agent(agent)
            .resolved()
            .map_err(|mut error| {
                error.field = field(error.field.trim_start_matches("agents[0]."));
                error
            })?;
        let reach = scene.agents[0].radius.unwrap_or_default();
        let cure = format!("Give at least {:.3}.", reach + 0.0005);
        require(
            reach <= self.radius + 1e-9,
            field("radius"),
            "the body does not fit in it",
            &cure,
        )
    }

    fn validate_driver(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let (mut needed, mut optional) = match self.driver {
            Driver::Rosbridge => (
                vec!["url", "command_topic", "command_type", "pose_type"],
                vec!["goal_topic", "watchdog"],
            ),
            Driver::Crazyswarm => (vec!["url"], vec!["namespace", "pose_topic", "pose_type"]),
            Driver::Json => (vec![], vec!["inputs"]),
        };
        if self.pose_type == Some(PoseType::Tf) {
            needed.extend(["fixed_frame", "robot_frame"]);
            optional.push("pose_topic");
        } else if self.driver == Driver::Rosbridge {
            needed.push("pose_topic");
        }
        for (name, given) in [
            ("url", self.url.is_some()),
            ("namespace", self.namespace.is_some()),
            ("command_topic", self.command_topic.is_some()),
            ("command_type", self.command_type.is_some()),
            ("pose_topic", self.pose_topic.is_some()),
            ("pose_type", self.pose_type.is_some()),
            ("fixed_frame", self.fixed_frame.is_some()),
            ("robot_frame", self.robot_frame.is_some()),
            ("inputs", !self.inputs.is_empty()),
            ("goal_topic", self.goal_topic.is_some()),
            ("watchdog", self.watchdog.is_some()),
        ] {
            let (needs, takes) = (needed.contains(&name), optional.contains(&name));
            require(
                given || !needs,
                field(name),
                "this driver needs the field",
                "Add it to the robot.",
            )?;
            require(
                !given || needs || takes,
                field(name),
                "this driver has no use for the field",
                if name.ends_with("_frame") {
                    "Remove it, or set pose_type to TF."
                } else {
                    "Remove it, or choose another driver."
                },
            )?;
        }
        Ok(())
    }

    fn validate_ros(&self, url: &str, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        check_url(field("url"), url)?;
        check_topic(
            field(self.source_of_command_topic()),
            &self.topic_of_commands(),
        )?;
        check_topic(field("pose_topic"), &self.topic_of_poses())?;
        self.goal_topic
            .iter()
            .try_for_each(|it| check_topic(field("goal_topic"), it))
    }
}

pub(super) fn check_url(field: impl Into<String>, url: &str) -> Result<(), Error> {
    let is_socket = url.parse::<Uri>().is_ok_and(|uri| {
        uri.scheme_str() == Some("ws") && uri.host().is_some_and(|host| !host.is_empty())
    });
    require(
        is_socket,
        field,
        "this is not a ws:// address",
        "Write it like ws://127.0.0.1:9090.",
    )
}

pub(super) fn check_topic(field: impl Into<String>, topic: &str) -> Result<(), Error> {
    let legal = topic
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "/_".contains(c));
    let whole = !topic.is_empty() && !topic.contains("//") && !topic.ends_with('/');
    let message = format!("\"{topic}\" is not a ROS topic");
    require(
        legal && whole,
        field,
        &message,
        "Use letters, digits, underscores and single slashes.",
    )
}
