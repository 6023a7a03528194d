//! One robot's best response by Fast SLS: trajectory, controller and tube in turn.
//!
//! The robot pays J + H: its own and pair costs, and its tube cost. H can dwarf J, so a gain is
//! measured twice: in J with the controller held, and in J + H with the controller free.

use super::fit::fill;
use super::player::Player;
use crate::constraint::Census;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::sls::tube_cost;
use crate::trajectory::{Effort, Guide, Optimizer, Task, View};
use crate::tuning::best_response::{
    BACKTRACKING, FIT_PROXIMAL_WEIGHT, FREE_FITTINGS, LEAST_SHARE, MOST_FITTINGS,
    MOST_NEWTON_STEPS, NEARLY_HOLD, PLATEAU_STEPS, PRECISION, WEDGED, WORTHWHILE,
};

/// How closely a response is worked out. Gains are relative to max(1, |cost|).
#[derive(Debug, Clone, Copy)]
pub(super) struct Accuracy {
    /// A smaller gain is not taken.
    pub worthwhile: f64,
    /// A change of the gain that counts as none.
    pub precision: f64,
    pub most_redesigns: usize,
}

impl Accuracy {
    /// What it takes to measure a Nash gap of `tolerance`.
    pub fn for_gap(tolerance: f64) -> Self {
        Self {
            worthwhile: WORTHWHILE * tolerance,
            precision: PRECISION * tolerance,
            // Fast SLS converges slowly near its end.
            most_redesigns: (0.25 / tolerance.sqrt()).clamp(8.0, 100.0) as usize,
        }
    }
}

pub(super) struct BestResponse {
    /// The most that was found to gain.
    pub gain: f64,
    /// Whether the optimiser converged, so that the gain can be believed.
    pub measured: bool,
    /// Whether the robot's rows held before it responded.
    pub was_safe: bool,
    pub work: usize,
    /// The robots that any of its drafts came near.
    pub neighbours: Vec<usize>,
    /// A plan whose rows hold, if it is worth taking or mends broken ones.
    pub better: Option<(Player, Guide)>,
}

pub(super) fn best_response(
    problem: &Problem,
    player: &Player,
    (robots, census): (&[View], &Census),
    accuracy: Accuracy,
) -> BestResponse {
    let mut draft = Draft::new(problem, player, (robots, census), accuracy);
    let was_safe = draft.holds();
    let found = match draft.optimize(was_safe) {
        true => Some(draft.path_gain()),
        false => draft.plateau(),
    };
    let (mut measured, mut gain) = (found.is_some(), found.unwrap_or_else(|| draft.path_gain()));
    let circling = !draft.converged;
    let wanted = |gain: f64| gain > accuracy.worthwhile || !was_safe;
    let held = wanted(gain).then(|| draft.player.clone());

    let mut taken = false;
    // The multipliers of a path that circles its optimum would only mislead a controller.
    match if circling && was_safe {
        Prospect::Unsafe
    } else {
        draft.fast_sls(was_safe)
    } {
        Prospect::Poor => gain = gain.max(draft.full_gain()),
        Prospect::Good if draft.fit(was_safe) => {
            gain = gain.max(draft.full_gain());
            taken = wanted(draft.full_gain());
        }
        Prospect::Good | Prospect::Unsafe => {}
    }
    if let Some(held) = held.filter(|_| !taken)
        && let Some(found) = draft.backtrack(&held, gain, was_safe)
    {
        (gain, taken) = (found, wanted(found));
        // Where no step can be fitted, it does not matter how far the optimiser would have gone.
        measured |= !draft.fitted;
    }
    BestResponse {
        gain,
        measured,
        was_safe,
        work: draft.work,
        neighbours: (0..robots.len())
            .filter(|&other| draft.near[other])
            .collect(),
        better: draft
            .guide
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
    census: &'a Census,
    accuracy: Accuracy,
    player: Player,
    /// `None` while it is the old one.
    guide: Option<Guide>,
    /// J and H before the response, and H now.
    old_path_cost: f64,
    old_tube_cost: f64,
    tube_cost: f64,
    /// Whether the path has moved away from the one that the tube was made for.
    moved: bool,
    /// Whether the last trajectory step did.
    converged: bool,
    /// Whether the last fitting ended with the rows holding in the path's own tube.
    fitted: bool,
    /// For each robot, whether the two have shared a row.
    near: Vec<bool>,
    /// See [`Task::proximal_weight`].
    proximal_weight: f64,
    work: usize,
}

impl<'a> Draft<'a> {
    fn new(
        problem: &'a Problem,
        player: &Player,
        (robots, census): (&'a [View<'a>], &'a Census),
        accuracy: Accuracy,
    ) -> Self {
        let old = robots[player.index];
        let tube_cost = tube_cost(old.tube, old.robot);
        let mut draft = Self {
            problem,
            robot: old.robot,
            robots,
            census,
            accuracy,
            player: player.clone(),
            guide: None,
            old_path_cost: 0.0,
            old_tube_cost: tube_cost,
            tube_cost,
            moved: false,
            converged: false,
            fitted: false,
            near: vec![false; robots.len()],
            proximal_weight: 0.0,
            work: 0,
        };
        draft.old_path_cost = draft.path_cost(old.path);
        draft.player.optimizer.release();
        draft.with_task(|optimizer, task| optimizer.survey(task));
        draft
    }

    fn with_task<R>(&mut self, action: impl FnOnce(&mut Optimizer, Task) -> R) -> R {
        let tube = self
            .guide
            .as_ref()
            .unwrap_or(self.robots[self.robot.index].supports.guide);
        let alone = Task::alone(
            self.problem,
            self.robot.index,
            &self.player.synthesis.exposure,
            tube,
        );
        let before = self.player.optimizer.work();
        let result = action(
            &mut self.player.optimizer,
            Task {
                robots: self.robots,
                census: self.census,
                effort: Effort::Thorough,
                proximal_weight: self.proximal_weight,
                ..alone
            },
        );
        self.work += self.player.optimizer.work() - before;
        for partner in self.player.partners() {
            self.near[partner] = true;
        }
        result
    }

    fn holds(&self) -> bool {
        self.violation() == 0.0
    }

    fn violation(&self) -> f64 {
        self.player.optimizer.rows().violation()
    }

    fn path_cost(&self, path: &Path) -> f64 {
        let guide = self.robots[self.robot.index].supports.guide;
        let alone = Task::alone(self.problem, self.robot.index, &[], guide);
        Task {
            robots: self.robots,
            ..alone
        }
        .path_cost(path)
    }

    /// The fall in J, less what was had by breaking rows.
    fn saving(&self) -> f64 {
        self.old_path_cost
            - self.path_cost(self.player.optimizer.path())
            - self.player.optimizer.violation_gain()
    }

    fn path_gain(&self) -> f64 {
        self.saving() / self.old_path_cost.abs().max(1.0)
    }

    fn full_gain(&self) -> f64 {
        let (path, tube) = (self.old_path_cost, self.old_tube_cost);
        (self.saving() + tube - self.tube_cost) / (path + tube).abs().max(1.0)
    }

    /// The trajectory step; true if it converged. Taken `loosely`, rows need only nearly hold.
    fn optimize(&mut self, loosely: bool) -> bool {
        self.optimize_for(MOST_NEWTON_STEPS, loosely)
    }

    fn optimize_for(&mut self, most_steps: usize, loosely: bool) -> bool {
        let tolerance = 0.3 * self.accuracy.precision * self.old_path_cost.abs().max(1.0);
        let report = self.with_task(|optimizer, task| {
            let report = match loosely {
                true => optimizer.approach(task, most_steps, tolerance),
                false => optimizer.improve(task, most_steps, tolerance),
            };
            if !report.converged {
                optimizer.survey(task);
            }
            report
        });
        self.moved |= report.moved;
        self.converged = report.converged;
        report.converged
    }

    /// The best gain of a path whose rows nearly hold, if further steps no longer raise it. Where a
    /// row comes and goes with the step, the optimiser can circle an optimum without ever converging.
    /// What is had by breaking rows is counted, so the gain errs on the high side.
    fn plateau(&mut self) -> Option<f64> {
        let mut best_of_some_steps = || {
            let mut step = |_| {
                self.optimize_for(1, true);
                let saving = self.old_path_cost - self.path_cost(self.player.optimizer.path());
                (self.violation() < NEARLY_HOLD).then(|| saving / self.old_path_cost.abs().max(1.0))
            };
            (0..PLATEAU_STEPS).filter_map(&mut step).reduce(f64::max)
        };
        let (earlier, later) = (best_of_some_steps()?, best_of_some_steps()?);
        self.converged = false;
        (self.moved && later < earlier.max(0.0) + self.accuracy.precision)
            .then_some(earlier.max(later))
    }

    fn trace(&mut self) {
        self.moved = false;
        let tube = self
            .guide
            .get_or_insert_with(|| Guide::none(self.problem, self.robot));
        self.player
            .synthesis
            .trace(self.problem, &self.player.optimizer, tube);
    }

    /// Whether the tube is wider than a limit. No path fits then, and seeking one is dear.
    fn is_overfull(&self) -> bool {
        (self.guide.as_ref()).is_some_and(|guide| fill(self.robot, guide) > 1.0)
    }

    /// Finds the controller for the path and its multipliers.
    fn redesign(&mut self) {
        let Player {
            optimizer,
            synthesis,
            ..
        } = &mut self.player;
        // A response answers to the scenario's own weights, so it works its way back to them.
        synthesis.settings.input_weight_scale = synthesis.settings.input_weight_scale.sqrt();
        let last = self
            .guide
            .as_ref()
            .unwrap_or(self.robots[self.robot.index].supports.guide);
        synthesis.redesign(self.problem, optimizer, last, 1.0);
    }

    /// Fast SLS, until the gain settles. A plan that `was_safe` is kept as soon as the prospect is
    /// not good.
    fn fast_sls(&mut self, was_safe: bool) -> Prospect {
        let Accuracy {
            worthwhile,
            precision,
            most_redesigns,
        } = self.accuracy;
        for redesigns in 1..=most_redesigns {
            if self.problem.halt.is_overdue() {
                return Prospect::Unsafe;
            }
            let before = self.full_gain();

            // Controller: an LQR for each column of Φ, weighted by the path's multipliers.
            self.redesign();

            // Tube: propagate Φ, which tightens the constraints.
            self.trace();
            self.tube_cost = self
                .guide
                .as_ref()
                .map_or(0.0, |tube| tube_cost(tube, self.robot));

            if was_safe && self.is_overfull() {
                return Prospect::Unsafe;
            }

            // Trajectory: the cheapest path under them, with new multipliers.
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

    /// The gain of the longest step towards `aim` that can be fitted. A path shapes its own tube, so
    /// what was `promised` in the old tube may not be there. If even a step that promises no more than
    /// the tolerance fails, the gain is put just below that.
    fn backtrack(&mut self, aim: &Player, promised: f64, was_safe: bool) -> Option<f64> {
        (self.player, self.guide, self.proximal_weight) = (aim.clone(), None, 0.0);
        let (mut share, least) = (1.0, self.accuracy.worthwhile / WORTHWHILE / promised);
        while !self.fit(was_safe) {
            if !was_safe || least < LEAST_SHARE || self.problem.halt.is_overdue() {
                return None;
            }
            if share <= least {
                return Some(self.accuracy.worthwhile);
            }
            share = (BACKTRACKING * share).max(least);
            (self.player, self.guide) = (aim.clone(), None);
            self.proximal_weight = FIT_PROXIMAL_WEIGHT * FIT_PROXIMAL_WEIGHT;
            let origin = self.robots[self.robot.index].path;
            self.with_task(|optimizer, task| optimizer.blend(task, origin, share));
        }
        Some(self.path_gain())
    }

    /// With the controller held, alternates tube and trajectory until the rows hold in the path's
    /// own tube. False if they do not come to; a plan that `was_safe` is kept once a tube leaves no path.
    fn fit(&mut self, was_safe: bool) -> bool {
        self.fitted = false;
        for fittings in (1..=MOST_FITTINGS).take_while(|_| !self.problem.halt.is_overdue()) {
            if self.moved || self.guide.is_none() {
                self.trace();
                if self.is_overfull() {
                    // Gains that were made for another path may be all that is wrong.
                    self.redesign();
                    self.trace();
                }
                if self.is_overfull() {
                    return false;
                }
                self.with_task(|optimizer, task| optimizer.survey(task));
            }
            if self.holds() {
                self.tube_cost = self
                    .guide
                    .as_ref()
                    .map_or(0.0, |tube| tube_cost(tube, self.robot));
                self.fitted = true;
                return true;
            }
            let broken = self.violation();
            let converged = self.optimize(false);
            let wedged = self.proximal_weight > 0.0 && self.violation() > WEDGED * broken;
            if was_safe && (wedged || self.violation() > NEARLY_HOLD) {
                return false;
            }
            // A path that creeps downhill or swings is held back, and goes on in the next round.
            if !converged || fittings >= FREE_FITTINGS {
                self.proximal_weight = FIT_PROXIMAL_WEIGHT * self.proximal_weight.max(1.0);
            }
        }
        false
    }
}
