//! Simulated robots to try a loop on.

use std::collections::VecDeque;

use super::between::Stepping;
use super::plant::{Entry, Plant};
use super::push::Push;
use crate::expression::{Batch, Scalar};
use crate::problem::{Problem, Robot};
use crate::scenario::{Horizon, NoiseSet};
use crate::{Error, Mode, Scenario};

/// A scenario's robots under random noise of full size, with their sensors' errors and delays.
/// Each uncertain parameter is somewhere in its range.
pub struct SimulatedTeam {
    members: Vec<Member>,
    seed: u64,
    /// The robots that it has ever had.
    joined: usize,
    /// Since the scenario was given.
    steps: usize,
    dt: f64,
    noise_set: NoiseSet,
    continuous: bool,
}

struct Member {
    robot: Robot,
    plant: Plant,
    push: Push,
    parameters: Vec<Batch>,
    state: Vec<f64>,
    speed: f64,
    /// From the oldest that has not been handed out to the newest.
    readings: VecDeque<Vec<f64>>,
}

impl SimulatedTeam {
    /// Puts each robot within its `start_error` of its start.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong.
    pub fn new(scenario: &Scenario, seed: u64) -> Result<Self, Error> {
        let mut team = Self {
            members: Vec::new(),
            seed,
            joined: 0,
            steps: 0,
            dt: scenario.dt,
            noise_set: scenario.noise_set,
            continuous: false,
        };
        team.change(scenario)?;
        Ok(team)
    }

    /// Goes on in another scenario. A robot with the same name, states and sensors stays where it is.
    ///
    /// # Errors
    ///
    /// If the scenario is wrong. Nothing has then changed.
    pub fn change(&mut self, scenario: &Scenario) -> Result<(), Error> {
        let endless = Scenario {
            horizon: Some(Horizon::Auto),
            ..scenario.clone()
        };
        let problem =
            Problem::new(&endless.resolved_under_way()?, Mode::Certified)?.with_substeps()?;
        let scene = &problem.scenario;
        let plants: Vec<_> = scene
            .agents
            .iter()
            .map(|it| Plant::new(scene, it))
            .collect::<Result<_, _>>()?;
        (self.steps, self.dt, self.noise_set, self.continuous) =
            (0, scene.dt, scene.noise_set, scene.continuous);
        let mut old = std::mem::take(&mut self.members);
        for (robot, plant) in problem.robots.iter().zip(plants) {
            self.joined += 1;
            let mut member = Member::new(
                robot.clone(),
                plant,
                Push::random(self.seed, self.joined, 0),
                self.noise_set,
            );
            if let Some(same) = old
                .iter()
                .position(|it| it.robot.wiring() == robot.wiring())
            {
                let same = old.swap_remove(same);
                (member.state, member.speed, member.readings) =
                    (same.state, same.speed, same.readings);
                if same.plant.ranges == member.plant.ranges {
                    member.parameters = same.parameters;
                }
            }
            self.members.push(member);
        }
        Ok(())
    }

    /// What each robot's sensors report now: the argument of [`Mpc::step`](crate::Mpc::step).
    pub fn measurements(&self) -> Vec<Vec<f64>> {
        self.members
            .iter()
            .map(|it| it.readings[0].clone())
            .collect()
    }

    /// Each robot's true state.
    pub fn states(&self) -> Vec<Vec<f64>> {
        self.members.iter().map(|it| it.state.clone()).collect()
    }

    /// How fast each robot's position changes, in m/s.
    pub fn speeds(&self) -> Vec<f64> {
        self.members.iter().map(|it| it.speed).collect()
    }

    /// Holds each robot's input for one step.
    ///
    /// # Errors
    ///
    /// Unless there is a finite number for each input of each robot.
    pub fn drive(&mut self, inputs: &[impl AsRef<[f64]>]) -> Result<(), Error> {
        let fits = |(member, input): (&Member, &[f64])| {
            input.len() == member.robot.system.m && input.iter().all(|it| it.is_finite())
        };
        if inputs.len() != self.members.len()
            || !self
                .members
                .iter()
                .zip(inputs.iter().map(AsRef::as_ref))
                .all(fits)
        {
            return Err(Error::new(
                "inputs",
                "these do not fit the robots",
                "Give one array for each robot, with a finite number for each of its inputs.",
            ));
        }
        let time = self.steps as f64 * self.dt;
        for (member, input) in self.members.iter_mut().zip(inputs) {
            member.drive(input.as_ref(), time, self.noise_set, self.continuous);
            member.measure(self.noise_set);
        }
        self.steps += 1;
        Ok(())
    }
}

impl Member {
    fn new(robot: Robot, plant: Plant, mut push: Push, noise_set: NoiseSet) -> Self {
        let within = |(index, &[low, high]): (usize, &[f64; 2])| {
            Batch::constant(low.midpoint(high) + 0.5 * (high - low) * push.parameter(index))
        };
        let parameters = plant.ranges.iter().enumerate().map(within).collect();
        let mut w = vec![0.0; robot.system.n];
        push.misreading(noise_set, 0, &robot.start_error, &mut w);
        let state = robot
            .start
            .iter()
            .zip(&robot.start_error)
            .zip(w)
            .map(|((start, error), w)| start + error * w)
            .collect();
        let mut member = Self {
            robot,
            plant,
            push,
            parameters,
            state,
            speed: 0.0,
            readings: VecDeque::new(),
        };
        member.measure(noise_set);
        member
    }

    fn measure(&mut self, noise_set: NoiseSet) {
        let (mut reading, mut delay) = (self.state.clone(), 0);
        if let Some(sensor) = &self.robot.sensor {
            let mut v = vec![0.0; sensor.measured.len()];
            self.push.misreading(noise_set, 0, &sensor.error, &mut v);
            reading = sensor
                .measured
                .iter()
                .zip(&sensor.error)
                .zip(v)
                .map(|((&k, error), v)| self.state[k] + error * v)
                .collect();
            delay = sensor.delay;
        }
        self.readings.push_back(reading);
        if self.readings.len() > delay + 1 {
            self.readings.pop_front();
        }
    }

    fn drive(&mut self, input: &[f64], time: f64, noise_set: NoiseSet, continuous: bool) {
        let (plant, n) = (&self.plant, self.state.len());
        let mut stage: Vec<_> = self
            .state
            .iter()
            .chain(input)
            .map(|&it| Batch::constant(it))
            .collect();
        let slots = plant.slots(&stage, time, &self.parameters);
        let (mut matrix, mut w) = (Vec::<Entry>::new(), vec![0.0; plant.noise_columns()]);
        plant.noise(&slots, &plant.rates(&slots), &mut matrix);
        self.push
            .noise(noise_set, (0, n), std::iter::empty(), &mut w);
        let w: Vec<_> = w.into_iter().map(Batch::constant).collect();
        let stepping = Stepping::of(plant, continuous && !plant.discrete);
        stepping.advance(
            plant,
            slots,
            (&matrix, &w),
            &mut stage[..n],
            &mut Vec::new(),
        );
        self.state = stage[..n].iter().map(|it| it.0[0]).collect();
        let rates =
            plant.rates(&plant.slots(&stage, time + self.robot.system.dt, &self.parameters));
        self.speed = self
            .robot
            .system
            .position
            .iter()
            .map(|&k| rates[k].0[0])
            .fold(0.0, libm::hypot);
    }
}

impl std::fmt::Debug for SimulatedTeam {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SimulatedTeam")
            .field("states", &self.states())
            .finish_non_exhaustive()
    }
}
