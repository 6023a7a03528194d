//! Who may make robots move, and when. The phases go one way round:
//! idle → armed → running → stopping → idle, and a stop skips ahead to stopping.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::lab::stop::Cause;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Phase {
    /// Nothing is commanded to move.
    #[default]
    Idle,
    /// Flyers take off and hover at their starts; ground robots stand.
    Armed,
    /// The plan's controller drives.
    Running,
    /// Ground robots brake; flyers hold, then land.
    Stopping,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Page(u64),
    /// A client of the API.
    Program(u64),
    /// The command that started the companion, and lives and dies with it.
    Terminal,
}

impl Operator {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Page(_) => "page",
            Self::Program(_) => "program",
            Self::Terminal => "terminal",
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Supervisor {
    phase: Phase,
    /// Who armed, and when they were last heard from. Nobody while idle.
    control: Option<(Operator, f64)>,
    closing: bool,
}

impl Supervisor {
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// Whether robots are under way, or may be at any moment.
    pub fn is_live(&self) -> bool {
        matches!(self.phase, Phase::Armed | Phase::Running)
    }

    pub fn is_controlled_by(&self, operator: Operator) -> bool {
        self.control.is_some_and(|(holder, _)| holder == operator)
    }

    pub fn may_arm(&self) -> Result<(), &'static str> {
        match self.phase {
            _ if self.closing => Err("The companion is shutting down."),
            Phase::Idle => Ok(()),
            Phase::Stopping => Err("The robots are still stopping."),
            Phase::Armed | Phase::Running => Err("The robots are armed already. Stop them first."),
        }
    }

    pub fn arm(&mut self, now: f64, operator: Operator) -> Result<(), &'static str> {
        self.may_arm()?;
        self.phase = Phase::Armed;
        self.control = Some((operator, now));
        Ok(())
    }

    pub fn run(&mut self, operator: Operator) -> Result<(), &'static str> {
        if self.phase != Phase::Armed {
            return Err("Only armed robots can run.");
        }
        if !self.is_controlled_by(operator) {
            return Err("Another page is in control. This one can only stop.");
        }
        self.phase = Phase::Running;
        Ok(())
    }

    /// Anyone may stop. True if this is the stop that ended a run.
    pub fn stop(&mut self, cause: Cause) -> bool {
        self.closing |= cause == Cause::Signal;
        let ends_run = self.is_live();
        if ends_run {
            self.phase = Phase::Stopping;
        }
        ends_run
    }

    /// To be called when every robot is at rest. True if that ended the stopping.
    pub fn settle(&mut self) -> bool {
        let settles = self.phase == Phase::Stopping;
        if settles {
            self.phase = Phase::Idle;
            self.control = None;
        }
        settles
    }

    pub fn hear(&mut self, now: f64, operator: Operator) {
        if self.is_controlled_by(operator) {
            self.control = Some((operator, now));
        }
    }

    /// The page or program in control, if it has not been heard from since a time.
    pub fn silent_since(&self, time: f64) -> Option<Operator> {
        let (operator, heard) = self.control?;
        (operator != Operator::Terminal && heard < time).then_some(operator)
    }
}
