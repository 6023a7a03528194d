//! One robot's best response by Fast SLS: trajectory, controller and tube in turn.
//!
//! The robot pays J + H: its own and pair costs, and its tube cost. H can dwarf J, so a gain is
//! measured twice: in J with the controller held, and in J + H with the controller free.

use super::player::{Player, lone_task};
use crate::certificate::Tube;
use crate::constraint::View;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::trajectory::{Effort, Optimizer, Task};

const MOST_NEWTON_STEPS: usize = 25;

/// Alternations in which, with the controller held, path and tube must come to fit each other.
const MOST_FITTINGS: usize = 10;
/// After this many the two are taken to swing.
const FREE_FITTINGS: usize = 4;

/// How closely a response is worked out. Gains are relative to max(1, |cost|).
#[derive(Debug, Clone, Copy)]
pub(super) struct Standard {
    /// A smaller gain is not taken.
    pub worthwhile: f64,
    /// A change of the gain that counts as none.
    pub precision: f64,
    pub most_redesigns: usize,
}

pub(super) struct Response {
    /// The most that was found to gain.
    pub gain: f64,
    /// Whether the optimiser converged, so that the gain can be believed.
    pub measured: bool,
    /// Whether the robot's rows held before it responded.
    pub was_safe: bool,
    /// A plan whose rows hold, if it is worth taking or mends broken ones.
    pub better: Option<(Player, Tube)>,
}

pub(super) fn best_response(
    problem: &Problem,
    player: &Player,
    robots: &[View],
    standard: Standard,
) -> Response {
    let mut draft = Draft::new(problem, player, robots, standard);
    let was_safe = draft.holds();
    let found = match draft.optimize(was_safe) {
        true => Some(draft.path_gain()),
        false => draft.plateau(),
    };
    let (measured, mut gain) = (found.is_some(), found.unwrap_or_else(|| draft.path_gain()));
    let wanted = |gain: f64| gain > standard.worthwhile || !was_safe;
    let held = wanted(gain).then(|| draft.player.clone());

    let mut taken = false;
    match draft.alternate(was_safe) {
        Prospect::Poor => gain = gain.max(draft.full_gain()),
        Prospect::Good if draft.fit() => {
            gain = gain.max(draft.full_gain());
            taken = wanted(draft.full_gain());
        }
        Prospect::Good | Prospect::Unsafe => {}
    }
    if let Some(held) = held.filter(|_| !taken) {
        (draft.player, draft.tube, draft.restraint) = (held, None, 0.0);
        if draft.fit() {
            gain = draft.path_gain();
            taken = wanted(gain);
        }
    }
    Response {
        gain,
        measured,
        was_safe,
        better: draft
            .tube
            .filter(|_| taken)
            .map(|tube| (draft.player, tube)),
    }
}

/// What freeing the controller came to.
enum Prospect {
    Good,
    /// Plainly too little to gain.
    Poor,
    /// The new tube leaves no path.
    Unsafe,
}

/// A response in the making.
struct Draft<'a> {
    problem: &'a Problem,
    robot: &'a Robot,
    robots: &'a [View<'a>],
    standard: Standard,
    player: Player,
    /// `None` while it is the old one.
    tube: Option<Tube>,
    /// J and H before the response, and H now.
    old_costs: (f64, f64),
    tube_cost: f64,
    /// Whether the path has moved away from the one that the tube was made for.
    moved: bool,
    /// See [`Task::restraint`].
    restraint: f64,
}

impl<'a> Draft<'a> {
    fn new(
        problem: &'a Problem,
        player: &Player,
        robots: &'a [View<'a>],
        standard: Standard,
    ) -> Self {
        let old = robots[player.index];
        let tube_cost = old.tube.cost(old.robot);
        let mut draft = Self {
            problem,
            robot: old.robot,
            robots,
            standard,
            player: player.clone(),
            tube: None,
            old_costs: (0.0, tube_cost),
            tube_cost,
            moved: false,
            restraint: 0.0,
        };
        draft.old_costs.0 = draft.path_cost(old.path);
        draft.with_task(|optimizer, task| optimizer.survey(task));
        draft
    }

    fn with_task<R>(&mut self, work: impl FnOnce(&mut Optimizer, Task) -> R) -> R {
        let tube = self
            .tube
            .as_ref()
            .unwrap_or(self.robots[self.robot.index].tube);
        let alone = lone_task(
            self.problem,
            self.robot.index,
            &self.player.synthesis.exposure,
            tube,
        );
        work(
            &mut self.player.optimizer,
            Task {
                robots: self.robots,
                effort: Effort::Thorough,
                restraint: self.restraint,
                ..alone
            },
        )
    }

    fn holds(&self) -> bool {
        self.player.optimizer.rows().violation() == 0.0
    }

    fn path_cost(&self, path: &Path) -> f64 {
        let others = self
            .robots
            .iter()
            .filter(|other| other.robot.index != self.robot.index);
        let pair = |other: &View| {
            self.problem
                .pair_cost((self.robot.index, path), (other.robot.index, other.path))
        };
        self.robot.own_cost(path) + others.map(pair).sum::<f64>()
    }

    /// The fall in J, less what was had by breaking rows.
    fn saving(&self) -> f64 {
        self.old_costs.0
            - self.path_cost(self.player.optimizer.path())
            - self.player.optimizer.theft()
    }

    fn path_gain(&self) -> f64 {
        self.saving() / self.old_costs.0.abs().max(1.0)
    }

    fn full_gain(&self) -> f64 {
        let (path, tube) = self.old_costs;
        (self.saving() + tube - self.tube_cost) / (path + tube).abs().max(1.0)
    }

    /// The trajectory step; true if it converged. Rows need not hold exactly in a mere `sounding`.
    fn optimize(&mut self, sounding: bool) -> bool {
        self.optimize_for(MOST_NEWTON_STEPS, sounding)
    }

    fn optimize_for(&mut self, most_steps: usize, sounding: bool) -> bool {
        let tolerance = 0.3 * self.standard.precision * self.old_costs.0.abs().max(1.0);
        let report = self.with_task(|optimizer, task| {
            let report = match sounding {
                true => optimizer.approach(task, most_steps, tolerance),
                false => optimizer.improve(task, most_steps, tolerance),
            };
            if !report.converged {
                optimizer.survey(task);
            }
            report
        });
        self.moved |= report.moved;
        report.converged
    }

    /// The best gain of a path whose rows hold, if further steps no longer raise it. Where a row
    /// comes and goes with the step, the optimiser can circle an optimum without ever converging.
    fn plateau(&mut self) -> Option<f64> {
        let mut best_of_some_steps = || {
            let mut step = |_| {
                self.optimize_for(1, true);
                self.holds().then(|| self.path_gain())
            };
            (0..MOST_NEWTON_STEPS / 2)
                .filter_map(&mut step)
                .reduce(f64::max)
        };
        let (earlier, later) = (best_of_some_steps()?, best_of_some_steps()?);
        (self.moved && later - earlier < self.standard.precision).then_some(earlier.max(later))
    }

    fn trace(&mut self) {
        self.moved = false;
        let tube = self
            .tube
            .get_or_insert_with(|| Tube::none(self.problem, self.robot));
        self.player
            .synthesis
            .trace((self.problem, self.robot), &self.player.optimizer, tube);
    }

    /// Alternates controller and trajectory until the gain settles. A plan that `was_safe` is
    /// kept as soon as the prospect is not good.
    fn alternate(&mut self, was_safe: bool) -> Prospect {
        let Standard {
            worthwhile,
            precision,
            most_redesigns,
        } = self.standard;
        for redesigns in 1..=most_redesigns {
            let before = self.full_gain();
            // A response answers to the scenario's own weights, so it works its way back to them.
            self.player.synthesis.thrift = self.player.synthesis.thrift.sqrt();
            let last = self
                .tube
                .as_ref()
                .unwrap_or(self.robots[self.robot.index].tube);
            self.player.synthesis.redesign(
                (self.problem, self.robot),
                &self.player.optimizer,
                last,
                1.0,
            );
            self.trace();
            self.tube_cost = self.tube.as_ref().map_or(0.0, |tube| tube.cost(self.robot));
            let converged = self.optimize(true);
            let (gain, change) = (self.full_gain(), (self.full_gain() - before).abs());
            if was_safe && !converged {
                return Prospect::Unsafe;
            }
            if was_safe && change < worthwhile && gain + 2.0 * change < worthwhile {
                return Prospect::Poor;
            }
            if change < precision && redesigns > 1 {
                break;
            }
        }
        match was_safe && self.full_gain() < worthwhile {
            true => Prospect::Poor,
            false => Prospect::Good,
        }
    }

    /// With the controller held, alternates tube and trajectory until the rows hold in the path's
    /// own tube. False if they do not come to.
    fn fit(&mut self) -> bool {
        for fittings in 1..=MOST_FITTINGS {
            if self.moved || self.tube.is_none() {
                self.trace();
                self.with_task(|optimizer, task| optimizer.survey(task));
            }
            if self.holds() {
                self.tube_cost = self.tube.as_ref().map_or(0.0, |tube| tube.cost(self.robot));
                return true;
            }
            // A path that creeps downhill or swings is held back, and goes on in the next round.
            if !self.optimize(false) || fittings >= FREE_FITTINGS {
                self.restraint = (30.0 * self.restraint).max(30.0);
            }
        }
        false
    }
}
