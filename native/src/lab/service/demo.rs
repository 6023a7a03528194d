//! The lab with no hardware: a child `leeway sim`, and a lab made to fit its scenario.

use std::io::Write;
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use leeway::{Error, Scenario};

use super::Service;
use crate::lab::access::TOKEN_VARIABLE;
use crate::lab::file::{Lab, Limits, RobotEntry, Safety};
use crate::lab::kinematics::Model;

/// Covers the simulator's lag both ways, and a busy computer.
const LEAD: f64 = 0.08;
/// Simulated robots can do whatever a plan asks.
const ANYTHING: Option<[f64; 2]> = Some([-1e3, 1e3]);

pub(crate) struct Demo {
    companion: SocketAddr,
    simulator: Mutex<Option<Child>>,
}

impl Demo {
    /// The example whose robots are there at first.
    pub const EXAMPLE: &str = "lab";

    pub fn new(companion: SocketAddr) -> Self {
        Self {
            companion,
            simulator: Mutex::new(None),
        }
    }

    /// Replaces the simulated robots with those of the scenario, at their starts.
    pub fn place(&self, service: &Service, scenario: &Scenario) -> Result<(), String> {
        let mut simulator = self
            .simulator
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        service
            .companion
            .replace_lab(lab_for(scenario).map_err(|error| error.to_string())?)?;
        dismiss(&mut simulator);
        let child = self.spawn(&service.access.robot_token, scenario);
        *simulator = Some(child.map_err(|error| format!("The simulator did not start: {error}."))?);
        Ok(())
    }

    pub fn end(&self) {
        dismiss(
            &mut self
                .simulator
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
    }

    fn spawn(&self, token: &str, scenario: &Scenario) -> std::io::Result<Child> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args([
            "sim",
            "-",
            "--attached",
            "--url",
            &format!("ws://{}", self.companion),
        ]);
        command
            .env(TOKEN_VARIABLE, token)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        // Ctrl-C is for the companion, which lands the robots before it ends them.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        if let Some(input) = &mut child.stdin {
            writeln!(input, "{}", serde_json::to_string(scenario)?)?;
        }
        Ok(child)
    }
}

/// An attached simulator ends when its input closes, which waiting for it does.
fn dismiss(simulator: &mut Option<Child>) {
    if let Some(mut child) = simulator.take() {
        let _ = child.wait();
    }
}

pub(crate) fn lab_for(scenario: &Scenario) -> Result<Lab, Error> {
    let scenario = scenario.resolved()?;
    let mut robots = Vec::new();
    for (index, agent) in scenario.agents.iter().enumerate() {
        let limits = match Model::of(&scenario, index)?.flies() {
            true => Limits {
                vx: ANYTHING,
                vy: ANYTHING,
                vz: ANYTHING,
                ..Limits::default()
            },
            false => Limits {
                speed: ANYTHING,
                turn_rate: ANYTHING,
                ..Limits::default()
            },
        };
        robots.push(RobotEntry::json(
            agent.name.clone().unwrap_or_default(),
            agent.radius.unwrap_or_default(),
            limits,
            LEAD,
        ));
    }
    // Nothing can get hurt, and the computer may be busy drawing.
    let safety = Safety {
        pose_timeout: 2.0,
        page_timeout: 10.0,
        command_lifetime: 2.0,
        ..Safety::default()
    };
    Ok(Lab {
        name: "Simulated lab".into(),
        safety,
        robots,
        ..Lab::default()
    })
}
