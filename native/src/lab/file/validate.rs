//! What a lab file must satisfy beyond its types.

use std::net::IpAddr;

use axum::http::Uri;
use leeway::Error;

use super::{Driver, Lab, Range, RobotEntry, Safety};

const MOST_ROBOTS: usize = 1000;
const SHORTEST_TOKEN: usize = 16;

fn require(holds: bool, field: impl Into<String>, message: &str, cure: &str) -> Result<(), Error> {
    holds
        .then_some(())
        .ok_or_else(|| Error::new(field, message, cure))
}

fn within(field: impl Into<String>, value: f64, [low, high]: Range) -> Result<(), Error> {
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
            (same_server && self.topic_of_poses() == other.topic_of_poses()).then_some("pose_topic")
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
        self.url
            .as_ref()
            .map_or(Ok(()), |url| self.validate_ros(url, field))
    }

    fn validate_limits(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let names: Vec<_> = self.limits.given().map(|(name, _)| name).collect();
        let ground = matches!(
            names[..],
            ["speed", "turn_rate"] | ["speed", "turn_rate", "accel"]
        );
        let flyer = names == ["vx", "vy", "vz"];
        let (fits, cure) = match self.driver {
            Driver::Rosbridge => (ground, "Give speed and turn_rate, and accel if you wish."),
            Driver::Crazyswarm => (flyer, "Give vx, vy and vz."),
            Driver::Json => (
                ground || flyer,
                "Give speed and turn_rate for a ground robot, or vx, vy and vz for a flyer.",
            ),
        };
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

    fn validate_driver(&self, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let (needed, optional): (&[&str], &[&str]) = match self.driver {
            Driver::Rosbridge => (
                &[
                    "url",
                    "command_topic",
                    "command_type",
                    "pose_topic",
                    "pose_type",
                ],
                &[],
            ),
            Driver::Crazyswarm => (&["url"], &["namespace", "pose_topic", "pose_type"]),
            Driver::Json => (&[], &[]),
        };
        for (name, given) in [
            ("url", self.url.is_some()),
            ("namespace", self.namespace.is_some()),
            ("command_topic", self.command_topic.is_some()),
            ("command_type", self.command_type.is_some()),
            ("pose_topic", self.pose_topic.is_some()),
            ("pose_type", self.pose_type.is_some()),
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
                "Remove it, or choose another driver.",
            )?;
        }
        Ok(())
    }

    fn validate_ros(&self, url: &str, field: &dyn Fn(&str) -> String) -> Result<(), Error> {
        let is_socket = url.parse::<Uri>().is_ok_and(|uri| {
            uri.scheme_str() == Some("ws") && uri.host().is_some_and(|host| !host.is_empty())
        });
        require(
            is_socket,
            field("url"),
            "this is not a ws:// address",
            "Write it like ws://127.0.0.1:9090.",
        )?;
        for (name, topic) in [
            (self.source_of_command_topic(), self.topic_of_commands()),
            ("pose_topic", self.topic_of_poses()),
        ] {
            let legal = topic
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "/_".contains(c));
            let whole = !topic.is_empty() && !topic.contains("//") && !topic.ends_with('/');
            let message = format!("\"{topic}\" is not a ROS topic");
            require(
                legal && whole,
                field(name),
                &message,
                "Use letters, digits, underscores and single slashes.",
            )?;
        }
        Ok(())
    }
}
