//! The lab with no hardware: a child `leeway sim`, and a lab made to fit its scenario.

use std::io::Write;
use std::net::SocketAddr;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use leeway::{Error, Scenario};

use super::Service;
use crate::lab::access::TOKEN_VARIABLE;
use crate::lab::file::{Lab, Limits, RobotEntry, Safety};
use crate::lab::kinematics::{Drive, Model};

/// Covers the simulator's lag both ways, and a busy computer.
const LEAD: f64 = 0.08;
/// Simulated robots can do whatever a plan asks.
const ANYTHING: Option<[f64; 2]> = Some([-1e3, 1e3]);
/// In place of the scene's own noise: the errors of a small real robot under motion capture.
const PHYSICAL_ERRORS: &str =
    "--noise 0 --motor-lag 0.15 --gain-error 0.05 --pose-noise 0.004 --lag 0.03";

pub(crate) struct Demo {
    companion: SocketAddr,
    simulator: Mutex<Option<Child>>,
    physical: AtomicBool,
}

impl Demo {
    /// The example whose robots are there at first.
    pub const EXAMPLE: &str = "demo";

    pub fn new(companion: SocketAddr) -> Self {
        Self {
            companion,
            simulator: Mutex::new(None),
            physical: AtomicBool::new(false),
        }
    }

    /// Replaces the simulated robots with those of the scenario, at their starts. Those with
    /// `physical` errors keep what was identified of the last ones with their names.
    pub fn place(
        &self,
        service: &Service,
        scenario: &Scenario,
        physical: bool,
    ) -> Result<(), String> {
        let mut simulator = self
            .simulator
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let mut lab = lab_for(scenario).map_err(|error| error.to_string())?;
        let old = service.companion.with(|station, _| station.lab.clone());
        for entry in lab
            .robots
            .iter_mut()
            .filter(|_| physical && self.is_physical())
        {
            if let Some(last) = old.robots.iter().find(|it| {
                it.name == entry.name && it.drive().channels() == entry.drive().channels()
            }) {
                (entry.lead, entry.model) = (last.lead, last.model.clone());
            }
        }
        service.companion.replace_lab(lab)?;
        self.physical.store(physical, Ordering::Relaxed);
        dismiss(&mut simulator);
        let child = self.spawn(&service.access.robot_token, scenario);
        *simulator = Some(child.map_err(|error| format!("The simulator did not start: {error}."))?);
        Ok(())
    }

    pub fn is_physical(&self) -> bool {
        self.physical.load(Ordering::Relaxed)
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
        if self.is_physical() {
            command.args(PHYSICAL_ERRORS.split(' '));
        }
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
        let model = Model::of(&scenario, index)?;
        let (name, radius) = (
            agent.name.clone().unwrap_or_default(),
            agent.radius.unwrap_or_default(),
        );
        let mut entry = RobotEntry::json(name, radius, Limits::default(), LEAD);
        entry.body.clone_from(&agent.body);
        entry.height = agent.height;
        // Simulated flyers have no wake but the scene's.
        entry.downwash = model.flies().then(|| agent.downwash.unwrap_or(1.0));
        let limits = &mut entry.limits;
        match model.drive() {
            Drive::Flyer => [limits.vx, limits.vy, limits.vz] = [ANYTHING; 3],
            Drive::Differential => [limits.speed, limits.turn_rate] = [ANYTHING; 2],
            Drive::Omni => [limits.speed, limits.leftward, limits.turn_rate] = [ANYTHING; 3],
            Drive::Car { wheelbase } => {
                (limits.speed, limits.steering, entry.wheelbase) =
                    (ANYTHING, Some([-1.5, 1.5]), Some(wheelbase))
            }
            Drive::Inputs => {
                entry.inputs = model
                    .inputs()
                    .iter()
                    .cloned()
                    .zip(ANYTHING.into_iter().cycle())
                    .collect()
            }
        }
        robots.push(entry);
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
