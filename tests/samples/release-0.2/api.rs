//! The public items, fields and traits that this release added. The check is that this file compiles.

#![allow(dead_code, unused_variables, clippy::all)]

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};

use leeway::import::{File, Refusal};
use leeway::plan::{AgentPlan, ConstraintKind, Failure, GoalMiss, Margin, MissCause, StateMiss};
use leeway::relay::{Relay, Request, Successor};
use leeway::scenario::{
    Agent, BodyPart, Cost, Example, Horizon, Interaction, Lane, Model, Named, Payment, Slip, Vector,
};
use leeway::study::{Equilibrium, Headroom, NoiseLevel};
use leeway::{
    Drawing, Dynamics, Error, MarginSeries, Options, Plan, Progress, Report, Scenario, Solver,
    Warning, import,
};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

trait Data: Debug + Clone + PartialEq {}
impl<T: Debug + Clone + PartialEq> Data for T {}
trait Stored: Serialize + DeserializeOwned + JsonSchema {}
impl<T: Serialize + DeserializeOwned + JsonSchema> Stored for T {}
trait Portable: Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + UnwindSafe + RefUnwindSafe> Portable for T {}

fn functions_constants_and_aliases() {
    let _: fn(&Scenario, &Options, usize) -> Result<Vec<Equilibrium>, Error> = leeway::equilibria;
    let _: fn(&Scenario, &Options, usize) -> Result<Vec<Equilibrium>, Error> =
        leeway::study::equilibria;
    let _: fn(&Scenario, &Options) -> Result<Headroom, Error> = leeway::headroom;
    let _: fn(&Scenario, &Options) -> Result<Headroom, Error> = leeway::study::headroom;
    let _: fn(&Headroom) -> String = leeway::export::headroom_svg;
    let _: usize = leeway::import::FILE_BYTES;
    let _: fn(&str, &Path) -> Result<PathBuf, Error> = leeway::import::find;
    let _: fn(&[File<'_>], &import::Options) -> Result<Scenario, Refusal> =
        leeway::import::scenario;
    fn options_from_value<T: DeserializeOwned + JsonSchema>(value: Value) -> Result<T, Error> {
        leeway::input::options_from_value(value)
    }
    let _: fn(&str) -> Result<Value, Error> = leeway::input::parse;
    let _: fn(&str) -> Result<&'static Example, Error> = leeway::scenario::example;
    fn equilibria_until(
        scenario: &Scenario,
        options: &Options,
        most: usize,
        stop: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Result<Vec<Equilibrium>, Error> {
        leeway::study::equilibria_until(scenario, options, most, stop)
    }
    fn headroom_until(
        scenario: &Scenario,
        options: &Options,
        stop: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Result<Headroom, Error> {
        leeway::study::headroom_until(scenario, options, stop)
    }
}

fn drawing(it: Drawing) {
    fn traits(_: &(impl Data + Portable)) {}
    traits(&it);
    let _: Plan = it.plan;
    let _: Vec<MarginSeries> = it.margins;
    let _: Vec<Option<Vec<Vec<[f64; 2]>>>> = it.outlines;
}

fn dynamics(it: Dynamics) {
    let _: fn(&Dynamics, f64, &[f64], &[f64]) -> Result<Vec<f64>, Error> = Dynamics::rates;
    let _: fn(&Dynamics, usize, &[f64], &[f64]) -> Result<Vec<f64>, Error> = Dynamics::noise_under;
}

fn plan(it: Plan) {
    let _: bool = it.windowed;
    let _: bool = it.correlated;
    let _: bool = it.arrived;
    let _: Vec<Warning> = it.warnings;
}

fn progress(it: Progress) {
    let _: bool = it.feasible;
}

fn report(it: Report) {
    let _: bool = it.arrived;
    let _: Vec<GoalMiss> = it.goal_misses;
}

fn scenario(it: Scenario) {
    let _: Option<Horizon> = it.horizon;
    let _: bool = it.continuous;
    let _: bool = it.end_at_rest;
    let _: Option<f64> = it.noise_factor;
    let _: Vec<Interaction> = it.interactions;
    let _: fn(&Scenario) -> Result<[String; 3], Error> = Scenario::coverage;
    let _: fn(&Scenario, f64) -> Result<Scenario, Error> = Scenario::with_noise_times;
    let _: fn(&Scenario) -> Vec<Warning> = Scenario::warnings;
}

fn solver(it: Solver) {
    fn stop_when(it: &mut Solver, stop: impl Fn() -> bool + Send + Sync + 'static) {
        Solver::stop_when(it, stop)
    }
    let _: fn(Solver, Option<Plan>) -> Drawing = Solver::finish_to_draw;
}

fn warning(it: Warning) {
    fn traits(_: &(impl Display + Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.field;
    let _: String = it.message;
}

fn file<'a>(it: File<'a>) {
    fn traits(_: &(impl Clone + Copy + Debug + Portable)) {}
    traits(&it);
    fn new<'a>(name: &'a str, bytes: &'a [u8]) -> File<'a> {
        File::new(name, bytes)
    }
}

fn import_options(it: import::Options) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<usize> = it.robots;
    let _: Option<f64> = it.scale;
    let _: Option<f64> = it.simplify;
}

fn refusal(it: Refusal) {
    fn traits(_: &(impl Display + JsonSchema + Serialize + std::error::Error + Data + Portable)) {}
    traits(&it);
    let _: String = it.file;
    let _: Box<Error> = it.error;
    let _: Option<String> = it.missing;
}

fn agent_plan(it: AgentPlan) {
    let _: Option<Vec<Vec<f64>>> = it.observer;
}

fn constraint_kind(it: ConstraintKind) {
    let _ = [ConstraintKind::Rest];
}

fn goal_miss(it: GoalMiss) {
    let _: Option<f64> = it.arrival_time;
    let _: Vec<StateMiss> = it.missed;
    let _: Option<MissCause> = it.cause;
    let _: Option<String> = it.message;
    let _: Option<String> = it.cure;
}

fn miss_cause(it: MissCause) {
    fn traits(_: &(impl Copy + Eq + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [
        MissCause::Time,
        MissCause::Obstacle,
        MissCause::Robot,
        MissCause::NoRoute,
        MissCause::Link,
        MissCause::Noise,
        MissCause::Cost,
        MissCause::Unknown,
    ];
}

fn state_miss(it: StateMiss) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<usize> = it.waypoint;
    let _: Option<String> = it.state;
    let _: f64 = it.offset;
    let _: f64 = it.tolerance;
}

fn relay(it: Relay) {
    fn traits(_: &(impl Clone + Debug + Portable)) {}
    traits(&it);
    let _: fn(&Plan) -> Result<Relay, Error> = Relay::new;
    let _: fn(&Relay) -> usize = Relay::end;
    let _: fn(&mut Relay, usize, &[f64]) -> Result<Vec<f64>, Error> = Relay::step;
    let _: fn(&mut Relay, &Scenario, usize) -> Result<Request, Error> = Relay::request;
    let _: fn(&mut Relay, Successor) -> Result<(), Error> = Relay::hand_over;
}

fn request(it: Request) {
    fn traits(_: &(impl Debug + Portable)) {}
    traits(&it);
    let _: fn(&Request) -> usize = Request::step;
    let _: fn(Request, &Options) -> Result<Successor, Error> = Request::solve;
}

fn successor(it: Successor) {
    fn traits(_: &(impl Debug + Portable)) {}
    traits(&it);
    let _: fn(&Successor) -> usize = Successor::step;
    let _: fn(&Successor) -> &Plan = Successor::plan;
}

fn agent(it: Agent) {
    let _: Option<Vec<BodyPart>> = it.body;
    let _: Option<Named<f64>> = it.goal_tolerance;
    let _: Option<Lane> = it.lane;
    let _: Option<Slip> = it.slip;
    let _: Option<Vec<String>> = it.measured;
    let _: Option<Vector> = it.measurement_error;
    let _: Option<usize> = it.delay;
    let _: Option<f64> = it.stop_time;
}

fn body_part(it: BodyPart) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    if let BodyPart::Circle {
        center,
        radius,
        joint,
        ..
    } = &it
    {
        let _: (&[f64; 2], &f64, &Option<String>) = (center, radius, joint);
    }
    if let BodyPart::Polygon { points, joint, .. } = &it {
        let _: (&Vec<[f64; 2]>, &Option<String>) = (points, joint);
    }
    let _: fn([f64; 2], f64) -> BodyPart = BodyPart::circle;
    fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> BodyPart {
        BodyPart::polygon(points)
    }
    fn with_joint(it: BodyPart, state: impl Into<String>) -> BodyPart {
        BodyPart::with_joint(it, state)
    }
    let _: fn(&BodyPart) -> Option<&str> = BodyPart::joint;
}

fn cost(it: Cost) {
    let _: Option<f64> = it.time;
    let _: Option<f64> = it.lane_keeping;
    let _: Option<f64> = it.lane_speed;
    let _: Option<f64> = it.progress;
    let _: Option<String> = it.running;
    let _: Option<String> = it.last;
}

fn horizon(it: Horizon) {
    fn traits(_: &(impl Copy + Eq + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [Horizon::Auto];
}

fn interaction(it: Interaction) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.a;
    let _: String = it.b;
    let _: Option<Payment> = it.a_pays;
    let _: Option<Payment> = it.b_pays;
}

fn lane(it: Lane) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Vec<[f64; 2]> = it.points;
    let _: Option<f64> = it.width;
    let _: Option<f64> = it.speed;
    let _: fn(&Lane) -> Vec<Vec<[f64; 2]>> = Lane::walls;
}

fn model(it: Model) {
    let _: bool = it.discrete;
}

fn payment(it: Payment) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<String> = it.running;
    let _: Option<String> = it.last;
}

fn slip(it: Slip) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.along;
    let _: f64 = it.across;
    let _: f64 = it.heading;
}

fn equilibrium(it: Equilibrium) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Plan = it.plan;
    let _: Vec<f64> = it.costs;
    let _: Vec<f64> = it.route_gaps;
}

fn headroom(it: Headroom) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<f64> = it.factor;
    let _: Option<f64> = it.fails_at;
    let _: Option<Failure> = it.failure;
    let _: Vec<Margin> = it.tightest;
    let _: Vec<NoiseLevel> = it.levels;
}

fn noise_level(it: NoiseLevel) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.factor;
    let _: f64 = it.potential;
    let _: bool = it.arrived;
    let _: f64 = it.widest_tube;
    let _: bool = it.optimised;
}
