//! One robot's best response by Fast SLS: trajectory, controller and tube in turn.
//!
//! The robot pays J + H: its own and pair costs, and its tube cost. H can dwarf J, so a gain is
//! measured twice: in J with the controller held, and in J + H with the controller free.

use super::player::Player;
use crate::constraint::Census;
use crate::dynamics::Path;
use crate::problem::{Problem, Robot};
use crate::sls::tube_cost;
use crate::sls::weights::fill;
use crate::trajectory::{ApproximateTube, Effort, Optimizer, Task, View};
use crate::tuning::best_response::{
    FIT_PROXIMAL_WEIGHT, FREE_FITTINGS, MOST_FITTINGS, MOST_NEWTON_STEPS, NEARLY_HOLD,
    PLATEAU_STEPS, PRECISION, WEDGED, WORTHWHILE,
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
    /// The robots that any of its drafts came near.
    pub neighbours: Vec<usize>,
    /// A plan whose rows hold, if it is worth taking or mends broken ones.
    pub better: Option<(Player, ApproximateTube)>,
}

pub(super) fn best_response(
    problem: &Problem,
    player: &Player,
    (robots, census): (&[View], &Census),
    accuracy: Accuracy,
) -> BestResponse {
    let mut draft = Draft::new(problem, player, (robots, census), accuracy);
    let was_safe = draft.holds();
    if !draft.player.synthesis.tube_model.is_empty() {
        draft.model_tube();
    }
    let found = draft.trajectory_step(was_safe);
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
    // The controller is held. A path shapes its own tube, so what the old tube promises may not be there.
    if let Some(held) = held.filter(|_| !taken) {
        (draft.player, draft.tube, draft.proximal_weight) = (held, None, 0.0);
        if was_safe && draft.model_tube() {
            let found = draft.trajectory_step(true);
            (measured, gain) = (found.is_some(), found.unwrap_or_else(|| draft.path_gain()));
        }
        if wanted(gain) && draft.fit(was_safe) {
            (gain, taken) = (draft.path_gain(), wanted(draft.path_gain()));
        }
    }
    BestResponse {
        gain,
        measured,
        was_safe,
        neighbours: (0..robots.len())
            .filter(|&other| draft.near[other])
            .collect(),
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
    census: &'a Census,
    accuracy: Accuracy,
    player: Player,
    /// `None` while it is the old one.
    tube: Option<ApproximateTube>,
    /// J and H before the response, and H now.
    old_path_cost: f64,
    old_tube_cost: f64,
    tube_cost: f64,
    /// The tube model's value on the path that the tube was made for.
    traced_price: f64,
    /// Whether the path has moved away from the one that the tube was made for.
    moved: bool,
    /// Whether the last trajectory step converged.
    converged: bool,
    /// For each robot, whether the two have shared a row.
    near: Vec<bool>,
    /// See [`Task::proximal_weight`].
    proximal_weight: f64,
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
            tube: None,
            old_path_cost: 0.0,
            old_tube_cost: tube_cost,
            tube_cost,
            traced_price: 0.0,
            moved: false,
            converged: false,
            near: vec![false; robots.len()],
            proximal_weight: 0.0,
        };
        draft.old_path_cost = draft.path_cost(old.path);
        draft.player.optimizer.release();
        draft.with_task(|optimizer, task| optimizer.survey(task));
        draft
    }

    fn with_task<R>(&mut self, action: impl FnOnce(&mut Optimizer, Task) -> R) -> R {
        let tube = self
            .tube
            .as_ref()
            .unwrap_or(self.robots[self.robot.index].supports.tube);
        let alone = Task::alone(
            self.problem,
            self.robot.index,
            &self.player.synthesis.exposure,
            tube,
        );
        let result = action(
            &mut self.player.optimizer,
            Task {
                tube_model: &self.player.synthesis.tube_model,
                robots: self.robots,
                census: self.census,
                effort: Effort::Thorough,
                proximal_weight: self.proximal_weight,
                ..alone
            },
        );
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
        let all = self.robots.iter().map(|it| it.path);
        self.problem.path_cost(self.robot.index, path, all)
    }

    /// The fall in J, less what was had by breaking rows, and what the change of the tube will cost.
    fn saving(&self) -> f64 {
        self.old_path_cost
            - self.path_cost(self.player.optimizer.path())
            - self.player.optimizer.violation_gain()
            - (self.tube_price() - self.traced_price)
    }

    fn path_gain(&self) -> f64 {
        self.saving() / self.old_path_cost.abs().max(1.0)
    }

    fn full_gain(&self) -> f64 {
        let (path, tube) = (self.old_path_cost, self.old_tube_cost);
        (self.saving() + tube - self.tube_cost) / (path + tube).abs().max(1.0)
    }

    /// The tube model's value on the path as it is now.
    fn tube_price(&self) -> f64 {
        self.player
            .synthesis
            .tube_price(self.player.optimizer.path())
    }

    fn update_tube_cost(&mut self) {
        self.tube_cost = self
            .tube
            .as_ref()
            .map_or(0.0, |tube| tube_cost(tube, self.robot));
    }

    /// Models the tube about the path that it was made for: the old one, or else this one, which must
    /// not have moved since. False if the tube presses no row.
    fn model_tube(&mut self) -> bool {
        let (optimizer, synthesis) = (&self.player.optimizer, &mut self.player.synthesis);
        let old = self.robots[self.robot.index];
        let traced = self
            .tube
            .as_ref()
            .map_or((old.path, old.supports.tube), |tube| {
                (optimizer.path(), tube)
            });
        synthesis.model_tube(self.problem, optimizer, traced);
        self.traced_price = synthesis.tube_price(traced.0);
        !synthesis.tube_model.is_empty()
    }

    /// The gain of the best path in the tube as it is, if that could be measured.
    fn trajectory_step(&mut self, loosely: bool) -> Option<f64> {
        match self.optimize(loosely) {
            true => Some(self.path_gain()),
            false => self.plateau(),
        }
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
                let saving = self.saving() + self.player.optimizer.violation_gain();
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
        self.traced_price = self.tube_price();
        let tube = self
            .tube
            .get_or_insert_with(|| ApproximateTube::none(self.problem, self.robot));
        self.player
            .synthesis
            .follow(self.problem, &self.player.optimizer, tube);
    }

    /// Whether the tube is wider than a limit. No path fits then, and seeking one is dear.
    fn is_overfull(&self) -> bool {
        (self.tube.as_ref()).is_some_and(|tube| fill(self.robot, tube) > 1.0)
    }

    /// Finds the controller for the path and its multipliers.
    fn redesign(&mut self) {
        let Player {
            optimizer,
            synthesis,
            ..
        } = &mut self.player;
        let last = self
            .tube
            .as_ref()
            .unwrap_or(self.robots[self.robot.index].supports.tube);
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
            self.update_tube_cost();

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

    /// With the controller held, alternates tube and trajectory until the rows hold in the path's
    /// own tube. False if they do not come to; a plan that `was_safe` is kept once a tube leaves no path.
    fn fit(&mut self, was_safe: bool) -> bool {
        for fittings in (1..=MOST_FITTINGS).take_while(|_| !self.problem.halt.is_overdue()) {
            if self.moved || self.tube.is_none() {
                self.trace();
                if self.is_overfull() {
                    return false;
                }
                self.with_task(|optimizer, task| optimizer.survey(task));
            }
            if self.holds() {
                self.update_tube_cost();
                return true;
            }
            let broken = self.violation();
            if fittings > 1 {
                self.model_tube();
            }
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
