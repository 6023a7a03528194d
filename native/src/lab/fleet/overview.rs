//! What pages, programs and the log are shown of the work.

use super::Fleet;
use super::member::Standing;
use crate::lab::orders::{Overview, Role, Seen, Worker};

/// The echoes of a scan that are shown.
const SHOWN_ECHOES: usize = 120;

impl Fleet {
    pub fn overview(&self) -> Overview {
        Overview {
            robots: (0..self.members.len()).map(|it| self.shown(it)).collect(),
            tasks: self.queue.tasks().cloned().collect(),
            seen: self.seen(),
        }
    }

    pub(super) fn seen(&self) -> Seen {
        Seen {
            people: self.people.clone(),
            things: self.things.clone(),
            parked: self.parked().collect(),
        }
    }

    fn shown(&self, robot: usize) -> Worker {
        let member = &self.members[robot];
        let (role, reason) = match &member.standing {
            Standing::Off { reason, .. } => (Role::Off, Some(reason)),
            Standing::Waiting(reason) => (Role::Waiting, Some(reason)),
            Standing::Halted(reason) => (Role::Halted, Some(reason)),
            Standing::Driven(_) if self.queue.stop_of(robot).is_some() => (Role::Working, None),
            Standing::Driven(_) => (Role::Idle, None),
        };
        let (driven, view) = (member.driven(), self.lookout.newest(robot));
        let echoes: Vec<_> = view.iter().flat_map(|it| it.echoes(f64::MAX)).collect();
        let (ahead, stop) = driven
            .and_then(|it| it.intention.clone())
            .map(|it| (it.ahead, it.stop))
            .unwrap_or_default();
        Worker {
            name: member.entry.name.clone(),
            role,
            reason: reason.cloned(),
            fault: member.fault.filter(|_| driven.is_none()),
            proof: driven.map(|it| it.proof),
            gain: member.gains[0],
            ahead,
            stop,
            echoes: echoes
                .iter()
                .step_by(1 + echoes.len() / SHOWN_ECHOES)
                .map(|it| it.0.map(|it| it as f32))
                .collect(),
        }
    }
}
