//! Noise aimed at a policy of which nothing is known but its answers.
//!
//! Each channel of the noise is tried alone for a span of steps, which gives the slopes of every
//! margin at once. Noise then goes down the slopes of the tightest, and the rest of the rollouts
//! vary the noise that came nearest.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::driven::{Counterexample, Rollout, Script, Source, TeamPolicy};
use super::{Attack, Candidate, SEARCHED_RULES, SURVEYED_RULES, lowest};
use crate::Error;
use crate::expression::BATCH;
use crate::halt::Halt;
use crate::rollout::closed_loop::Run;
use crate::rollout::inspect::{Inspection, ROUNDING};
use crate::rollout::push::Push;
use crate::rollout::watch::Watch;
use crate::rollout::{Simulator, Survey, VerifyOptions};
use crate::scenario::NoiseSet;

/// The targets whose nearest miss is varied.
const CONTENDERS: usize = 12;

/// Why the rollouts end.
enum End {
    Broken(Box<Counterexample>),
    Spent,
    Refused(Error),
}

/// One number of a robot's script, over some of its rows, or else a parameter.
struct Probe {
    robot: usize,
    rows: Option<Range<usize>>,
    channel: usize,
}

struct Search<'a> {
    simulator: &'a Simulator,
    policy: TeamPolicy<'a>,
    halt: Halt,
    /// The rollouts that are left.
    budget: usize,
    survey: Survey,
    targets: Vec<Attack<'a>>,
    /// For each target: its margin with no noise, the least so far, and the scripts that gave that.
    calm: Vec<f64>,
    nearest: Vec<(f64, Vec<Script>)>,
}

impl Simulator {
    /// Attacks a `policy` until a constraint breaks or the rollouts are used up. If `is_guided`, the
    /// noise that is worst for the plan's own controller comes first, and is not counted among them.
    pub(crate) fn attack_policy(
        &self,
        policy: TeamPolicy,
        options: &VerifyOptions,
        is_guided: bool,
    ) -> Result<(Survey, Option<Counterexample>), Error> {
        let mut candidates = Vec::new();
        let mut search = Search {
            simulator: self,
            policy,
            halt: Halt::after(options.time_limit),
            budget: options.rollouts,
            survey: Survey::default(),
            targets: Vec::new(),
            calm: Vec::new(),
            nearest: Vec::new(),
        };
        match search.run(&mut candidates, options.seed, is_guided) {
            Err(End::Refused(error)) => Err(error),
            Err(End::Broken(found)) => Ok((search.survey, Some(*found))),
            Ok(()) | Err(End::Spent) => Ok((search.survey, None)),
        }
    }
}

impl<'a> Search<'a> {
    /// `candidates` is only a place for the rules that the targets refer to.
    fn run(
        &mut self,
        candidates: &'a mut Vec<Candidate>,
        seed: u64,
        is_guided: bool,
    ) -> Result<(), End> {
        if is_guided {
            self.follow_the_plan()?;
        }
        let pilot = self.pilot(seed)?;
        *candidates = self.simulator.candidates(&pilot);
        self.choose_targets(candidates, &pilot);
        self.descend()?;
        self.vary(seed)
    }

    /// One rollout, and the margin of each target in it.
    fn try_out(&mut self, sources: Vec<Source>) -> Result<(Rollout, Vec<f64>), End> {
        if self.budget == 0 || self.halt.is_due() {
            return Err(End::Spent);
        }
        self.budget -= 1;
        let simulator = self.simulator;
        let rollout = simulator
            .drive(sources, self.policy)
            .map_err(End::Refused)?;
        let inspection = Inspection::new(simulator, &rollout.runs, 1);
        let survey = inspection.survey();
        let broken = (survey.failures > 0).then(|| inspection.trace(0));
        self.survey = std::mem::take(&mut self.survey).followed_by(survey);
        if let Some(trace) = broken {
            let found = rollout.counterexample(trace);
            return Err(found.map_or(End::Spent, |it| End::Broken(it.into())));
        }
        let margins = self.margins(&rollout.runs);
        for (nearest, &margin) in self.nearest.iter_mut().zip(&margins) {
            if margin < nearest.0 {
                *nearest = (margin, rollout.scripts.clone());
            }
        }
        Ok((rollout, margins))
    }

    fn try_pushes(&mut self, push: impl Fn(usize) -> Push) -> Result<Vec<Run>, End> {
        let robots = 0..self.simulator.loops.len();
        let sources = robots.map(|robot| Source::Drawn(push(robot)));
        Ok(self.try_out(sources.collect())?.0.runs)
    }

    fn try_scripts(&mut self, scripts: Vec<Script>) -> Result<Vec<f64>, End> {
        let sources = scripts.into_iter().map(Source::Written);
        Ok(self.try_out(sources.collect())?.1)
    }

    fn margins(&self, runs: &[Run]) -> Vec<f64> {
        let problem = &self.simulator.problem;
        let margin = |it: &Attack| {
            let sample = it.rule.sample(problem, runs, it.step);
            it.rule.margins(problem, sample)[0]
        };
        self.targets.iter().map(margin).collect()
    }

    fn calm_scripts(&self) -> Vec<Script> {
        let robots = 0..self.simulator.loops.len();
        robots.map(|it| self.simulator.calm_script(it)).collect()
    }

    /// The noise that takes the plan's own controller to the edges of its tubes, and nearest to its
    /// tightest constraints.
    fn follow_the_plan(&mut self) -> Result<(), End> {
        let simulator = self.simulator;
        let (aims, pilot) = (simulator.tube_aims(), simulator.pilot());
        let candidates = simulator.candidates(&pilot);
        let mut attacks = simulator.attacks(&Watch::default(), &candidates, &pilot, SEARCHED_RULES);
        attacks.dedup_by(|a, b| std::ptr::eq(a.rule, b.rule) && a.step != b.step);
        self.budget += 1 + aims.len() + attacks.len();
        self.try_pushes(|_| Push::Calm)?;
        for (aim, corner) in aims {
            self.try_pushes(|robot| simulator.push_along(robot, aim, corner))?;
        }
        for attack in attacks {
            self.try_pushes(|robot| simulator.aim(attack, robot, &pilot, 1))?;
        }
        Ok(())
    }

    /// No noise in lane 0, and random noise in the others.
    fn pilot(&mut self, seed: u64) -> Result<Vec<Run>, End> {
        let mut pilot = self.try_pushes(|_| Push::Calm)?;
        for lane in 1..BATCH {
            let runs = self.try_pushes(|robot| Push::random(seed, lane, robot))?;
            for (all, one) in pilot.iter_mut().zip(runs) {
                let all = (all.stages.iter_mut())
                    .chain(&mut all.parameters)
                    .chain(&mut all.arcs);
                let one = one.stages.iter().chain(&one.parameters).chain(&one.arcs);
                all.zip(one).for_each(|(all, one)| all.0[lane] = one.0[0]);
            }
        }
        Ok(pilot)
    }

    fn choose_targets(&mut self, candidates: &'a [Candidate], pilot: &[Run]) {
        let watch = Watch::default();
        self.targets = (self.simulator).attacks(&watch, candidates, pilot, SURVEYED_RULES);
        self.targets.retain(|it| it.corner == 0);
        self.calm = self.margins(pilot);
        self.nearest = vec![(f64::INFINITY, Vec::new()); self.calm.len()];
    }

    /// As many as half of the budget pays for, on the robots of the tightest targets first.
    fn probes(&self) -> Vec<Probe> {
        let (scripts, allowed) = (self.calm_scripts(), self.budget / 2);
        let (mut robots, mut channels) = (Vec::new(), 0);
        for &robot in self.targets.iter().flat_map(|it| it.rule.bound()) {
            let more = scripts[robot].rows[0].len();
            if !robots.contains(&robot) && 2 * (channels + more) <= allowed {
                robots.push(robot);
                channels += more;
            }
        }
        let rows = self.simulator.problem.steps + 1;
        let span = rows.div_ceil((allowed / channels.max(1)).max(1));
        let mut probes = Vec::new();
        for robot in robots {
            let spans = (0..rows).step_by(span);
            for rows in spans
                .map(|first| Some(first..rows.min(first + span)))
                .chain([None])
            {
                let channels = match rows {
                    Some(_) => scripts[robot].rows[0].len(),
                    None => scripts[robot].parameters.len(),
                };
                probes.extend((0..channels).map(|channel| Probe {
                    robot,
                    rows: rows.clone(),
                    channel,
                }));
            }
        }
        probes
    }

    /// Measures the slopes of the targets, and sends the noise down those that promise most.
    fn descend(&mut self) -> Result<(), End> {
        let (probes, mut harms) = (self.probes(), Vec::new());
        for probe in &probes {
            let mut scripts = self.calm_scripts();
            probe.write(&mut scripts, 1.0);
            let margins = self.try_scripts(scripts)?;
            harms.push(Vec::from_iter(
                self.calm.iter().zip(margins).map(|(calm, it)| calm - it),
            ));
        }
        let share = |k: usize| self.calm[k] / harms.iter().map(|it| it[k].abs()).sum::<f64>();
        let shares: Vec<f64> = (0..self.targets.len()).map(share).collect();
        for target in lowest(&shares, self.budget / 2) {
            let mut scripts = self.calm_scripts();
            for (probe, harms) in probes.iter().zip(&harms) {
                probe.write(&mut scripts, harms[target]);
            }
            self.fill_the_sets(&mut scripts);
            self.try_scripts(scripts)?;
        }
        Ok(())
    }

    /// Changes a span of the noise that came nearest to a target, again and again.
    fn vary(&mut self, seed: u64) -> Result<(), End> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        for round in 0.. {
            // A policy that clips its input rides that limit, and never breaks it.
            let share = |(&(least, _), calm): (&(f64, _), &f64)| match least > ROUNDING {
                true => least / calm.max(least),
                false => f64::INFINITY,
            };
            let shares: Vec<f64> = self.nearest.iter().zip(&self.calm).map(share).collect();
            let contenders = lowest(&shares, CONTENDERS);
            let Some(&target) = contenders.get(round % CONTENDERS) else {
                self.try_pushes(|robot| Push::random(seed, BATCH + round, robot))?;
                continue;
            };
            let Attack { rule, step, .. } = self.targets[target];
            let mut scripts = self.nearest[target].1.clone();
            let script = &mut scripts[rule.bound()[rng.random_range(0..rule.bound().len())]];
            let last = script.rows.len().min(step + 2);
            let [a, b] = [(); 2].map(|()| rng.random_range(0..last));
            let size = 2.0 * rng.random::<f64>();
            let mut normal = || size * rng.sample::<f64, _>(StandardNormal);
            let change: Vec<f64> = script.rows[0].iter().map(|_| normal()).collect();
            for row in &mut script.rows[a.min(b)..=a.max(b)] {
                row.iter_mut().zip(&change).for_each(|(w, by)| *w += by);
            }
            script.parameters.iter_mut().for_each(|it| *it += normal());
            self.fill_the_sets(&mut scripts);
            self.try_scripts(scripts)?;
        }
        Ok(())
    }

    /// Takes every direction in the `scripts` to the edge of its set.
    fn fill_the_sets(&self, scripts: &mut [Script]) {
        let (problem, loops) = (&self.simulator.problem, &self.simulator.loops);
        for (index, script) in scripts.iter_mut().enumerate() {
            to_edge(NoiseSet::Box, &mut script.parameters);
            for row in &mut script.rows {
                let (w, v) = row.split_at_mut(loops[index].plant.noise_columns());
                let (shared, slip) = w.split_at_mut(problem.robots[index].system.n);
                to_edge(problem.noise_set, shared);
                to_edge(NoiseSet::Box, slip);
                to_edge(problem.noise_set, v);
            }
        }
    }
}

impl Probe {
    fn write(&self, scripts: &mut [Script], value: f64) {
        let script = &mut scripts[self.robot];
        match self.rows.clone() {
            Some(rows) => (script.rows[rows].iter_mut()).for_each(|row| row[self.channel] = value),
            None => script.parameters[self.channel] = value,
        }
    }
}

fn to_edge(set: NoiseSet, direction: &mut [f64]) {
    let length = direction.iter().copied().fold(0.0, libm::hypot);
    for value in direction.iter_mut().filter(|it| **it != 0.0) {
        *value = match set {
            _ if !length.is_normal() => 0.0,
            NoiseSet::Ball => *value / length,
            NoiseSet::Box => value.signum(),
        };
    }
}
