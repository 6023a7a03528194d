//! Every public item of the release, with its signature, fields and traits. The check is that this
//! file compiles.

#![allow(dead_code, clippy::all)]

use std::borrow::Cow;
use std::fmt::{Debug, Display};
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use leeway::plan::{AgentPlan, ConstraintKind, Failure, GoalMiss, Margin, Tube};
use leeway::rollout::{AgentTrace, GoalMisses, Gust, Rate, Simulator, Survey, Trace};
use leeway::scenario::{
    Agent, Arena, Bounds, Cost, Example, Feedback, Follow, Formula, Keyframe, Model, Named, Noise,
    NoiseSet, NoiseZone, Obstacle, PairConstraint, PairCosts, Parameter, TimedLimits, Vector,
    Waypoint,
};
use leeway::{
    Certificate, Controller, Dynamics, Error, MarginSeries, Mode, Options, Phase, Plan, Preview,
    Progress, Report, Scenario, Solver, Status, Timings, VerifyOptions,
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
    let _: fn(&Plan) -> Result<String, Error> = leeway::export::csv;
    let _: fn(&Plan) -> Result<Vec<u8>, Error> = leeway::export::npz;
    let _: fn(&Plan) -> Result<String, Error> = leeway::export::svg;
    let _: fn(&Plan, usize, u64) -> Result<String, Error> = leeway::export::svg_with_rollouts;
    fn from_value<T: DeserializeOwned + JsonSchema>(value: Value) -> Result<T, Error> {
        leeway::input::from_value(value)
    }
    let _: fn(&str, Error) -> Error = leeway::input::locate;
    fn unknown_name<S: AsRef<str>>(
        field: &str,
        kind: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Error {
        leeway::input::unknown_name(field, kind, name, known)
    }
    let _: fn(&[u8]) -> Result<Cow<'_, str>, Error> = leeway::input::decode_text;
    let _: fn(&str, u64, u64) -> Result<(), Error> = leeway::input::check_version;
    let _: usize = leeway::limits::SCENARIO_BYTES;
    let _: usize = leeway::limits::PLAN_BYTES;
    let _: usize = leeway::limits::ROBOTS;
    let _: usize = leeway::limits::STEPS;
    let _: fn(&Scenario, &Options) -> String = leeway::link::encode;
    let _: fn(&str) -> bool = leeway::link::is_link;
    let _: fn(&str) -> Result<(Scenario, Options), Error> = leeway::link::decode;
    let _: fn(leeway::plan::Controller) -> Controller = |it| it;
    let _: fn(leeway::plan::Plan) -> Plan = |it| it;
    let _: fn(leeway::plan::Status) -> Status = |it| it;
    let _: fn(leeway::rollout::Report) -> Report = |it| it;
    let _: fn(leeway::rollout::VerifyOptions) -> VerifyOptions = |it| it;
    let _: fn(&Plan, &VerifyOptions) -> Result<Report, Error> = leeway::rollout::verify;
    let _: fn(Bounds) -> [Option<f64>; 2] = |it| it;
    let _: fn() -> &'static Named<Model> = leeway::scenario::builtin_models;
    let _: fn() -> &'static [Example] = leeway::scenario::examples;
    let _: fn(Named<u8>) -> indexmap::IndexMap<String, u8> = |it| it;
    let _: fn(leeway::scenario::Scenario) -> Scenario = |it| it;
    let _: fn() -> Value = leeway::schema::scenario;
    let _: fn() -> Value = leeway::schema::plan;
    let _: fn(&Plan) -> Result<Certificate, Error> = leeway::certify;
    let _: fn(&Scenario, &Options) -> Result<Plan, Error> = leeway::solve;
    let _: fn(&Plan, &VerifyOptions) -> Result<Report, Error> = leeway::verify;
}

fn constraint_kind(it: ConstraintKind) {
    fn traits(_: &(impl Copy + Eq + PartialOrd + Ord + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [
        ConstraintKind::Limit,
        ConstraintKind::Obstacle,
        ConstraintKind::Own,
        ConstraintKind::Collision,
        ConstraintKind::Proximity,
        ConstraintKind::Sight,
        ConstraintKind::Pair,
    ];
}

fn failure(it: Failure) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.message;
    let _: String = it.cure;
    let _: Option<Margin> = it.at;
    let _: Option<f64> = it.noise_fraction;
}

fn goal_miss(it: GoalMiss) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.agent;
    let _: f64 = it.distance;
    let _: bool = it.reached;
}

fn margin(it: Margin) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: ConstraintKind = it.kind;
    let _: String = it.label;
    let _: Vec<String> = it.agents;
    let _: usize = it.step;
    let _: f64 = it.time;
    let _: [f64; 2] = it.position;
    let _: f64 = it.margin;
}

fn agent_plan(it: AgentPlan) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.name;
    let _: Vec<Vec<f64>> = it.states;
    let _: Vec<Vec<f64>> = it.inputs;
    let _: Option<Tube> = it.tube;
    let _: Option<Vec<Vec<Vec<f64>>>> = it.response;
    let _: Option<Vec<Vec<f64>>> = it.gains;
}

fn tube(it: Tube) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Vec<Vec<f64>> = it.states;
    let _: Vec<Vec<f64>> = it.inputs;
}

fn agent_trace(it: AgentTrace) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Vec<Vec<f64>> = it.states;
    let _: Vec<Vec<f64>> = it.inputs;
}

fn goal_misses(it: GoalMisses) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.agent;
    let _: f64 = it.mean;
    let _: f64 = it.worst;
}

fn rate(it: Rate) {
    fn traits(_: &(impl Copy + Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.estimate;
    let _: f64 = it.low;
    let _: f64 = it.high;
}

fn survey(it: Survey) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: usize = it.rollouts;
    let _: usize = it.failures;
    let _: Option<Rate> = it.failure_rate;
    let _: usize = it.tube_escapes;
    let _: Vec<Margin> = it.least_margins;
    let _: Option<Margin> = it.first_failure;
    let _: Vec<GoalMisses> = it.goal_misses;
}

fn trace(it: Trace) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Vec<AgentTrace> = it.agents;
    let _: Option<Margin> = it.failure;
    let _: bool = it.escaped;
    let _: Option<Margin> = it.target;
}

fn gust(it: Gust) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: usize = it.agent;
    let _: usize = it.step;
    let _: usize = it.steps;
    let _: [f64; 2] = it.push;
    let _: fn(usize, Range<usize>, [f64; 2]) -> Gust = Gust::new;
}

fn simulator(it: Simulator) {
    fn traits(_: &impl Portable) {}
    traits(&it);
    let _: fn(&Simulator) -> Survey = Simulator::attack;
    let _: fn(&Simulator) -> Option<Trace> = Simulator::worst_case;
    let _: fn(&Plan) -> Result<Simulator, Error> = Simulator::new;
    let _: fn(&Simulator, u64, usize) -> Result<Survey, Error> = Simulator::survey;
    let _: fn(&Simulator, u64, usize) -> Result<Vec<Trace>, Error> = Simulator::cloud;
    let _: fn(&Simulator, &Gust) -> Result<Trace, Error> = Simulator::gust;
}

fn agent(it: Agent) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<String> = it.name;
    let _: Option<String> = it.kind;
    let _: Option<String> = it.model;
    let _: Option<Named<Parameter>> = it.params;
    let _: Option<f64> = it.radius;
    let _: Option<Named<f64>> = it.start;
    let _: Option<Named<f64>> = it.goal;
    let _: Option<Vec<Waypoint>> = it.waypoints;
    let _: Option<Named<Bounds>> = it.limits;
    let _: Option<Vec<TimedLimits>> = it.timed_limits;
    let _: Option<Vec<String>> = it.constraints;
    let _: Option<Noise> = it.noise;
    let _: Option<Named<Vec<Formula>>> = it.noise_matrix;
    let _: Option<Vector> = it.start_error;
    let _: Option<Cost> = it.cost;
    let _: Option<Feedback> = it.feedback;
    fn new(name: impl Into<String>, model: impl Into<String>) -> Agent {
        Agent::new(name, model)
    }
    fn with_start<'a>(it: Agent, state: impl IntoIterator<Item = (&'a str, f64)>) -> Agent {
        Agent::with_start(it, state)
    }
    fn with_goal<'a>(it: Agent, state: impl IntoIterator<Item = (&'a str, f64)>) -> Agent {
        Agent::with_goal(it, state)
    }
    let _: fn(Agent, f64) -> Agent = Agent::with_radius;
    fn with_limits<'a>(it: Agent, limits: impl IntoIterator<Item = (&'a str, [f64; 2])>) -> Agent {
        Agent::with_limits(it, limits)
    }
    let _: fn(Agent, f64) -> Agent = Agent::with_noise;
    let _: fn(Agent, f64) -> Agent = Agent::with_start_error;
}

fn cost(it: Cost) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<Vector> = it.track;
    let _: Option<Vector> = it.smooth;
    let _: Option<Vector> = it.effort;
    let _: Option<Vector> = it.terminal;
    let _: Option<f64> = it.noise_exposure;
}

fn feedback(it: Feedback) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<Vector> = it.state;
    let _: Option<Vector> = it.input;
    let _: Option<Vector> = it.terminal;
}

fn formula(it: Formula) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: fn(f64) -> Formula = Formula::Number;
    let _: fn(String) -> Formula = Formula::Text;
}

fn noise(it: Noise) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: fn(Formula) -> Noise = Noise::All;
    let _: fn(Named<Formula>) -> Noise = Noise::Each;
}

fn timed_limits(it: TimedLimits) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Option<f64> = it.from;
    let _: Option<f64> = it.until;
    let _: Named<Bounds> = it.limits;
}

fn vector(it: Vector) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: fn(f64) -> Vector = Vector::All;
    let _: fn(Named<f64>) -> Vector = Vector::Each;
}

fn waypoint(it: Waypoint) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.time;
    let _: Named<f64> = it.state;
    fn new<'a>(time: f64, state: impl IntoIterator<Item = (&'a str, f64)>) -> Waypoint {
        Waypoint::new(time, state)
    }
}

fn example(it: Example) {
    fn traits(_: &(impl Copy + Eq + Data + Portable)) {}
    traits(&it);
    let _: &'static str = it.id;
    let _: &'static str = it.text;
}

fn model(it: Model) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.description;
    let _: Vec<String> = it.states;
    let _: Vec<String> = it.inputs;
    let _: Named<Parameter> = it.params;
    let _: Named<String> = it.definitions;
    let _: Named<String> = it.equations;
    let _: Vec<String> = it.position;
    let _: Option<String> = it.heading;
    let _: Named<String> = it.units;
}

fn parameter(it: Parameter) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: fn(f64) -> Parameter = Parameter::Known;
    let _: fn([f64; 2]) -> Parameter = Parameter::Range;
}

fn arena(it: Arena) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: [f64; 2] = it.x;
    let _: [f64; 2] = it.y;
    let _: fn([f64; 2], [f64; 2]) -> Arena = Arena::new;
}

fn follow(it: Follow) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.follower;
    let _: String = it.leader;
    let _: Option<f64> = it.max_distance;
    let _: Option<f64> = it.half_angle;
    fn new(follower: impl Into<String>, leader: impl Into<String>) -> Follow {
        Follow::new(follower, leader)
    }
}

fn keyframe(it: Keyframe) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.time;
    let _: [f64; 2] = it.offset;
}

fn noise_zone(it: NoiseZone) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: [f64; 2] = it.center;
    let _: f64 = it.sigma;
    let _: f64 = it.peak;
    let _: fn([f64; 2], f64, f64) -> NoiseZone = NoiseZone::new;
}

fn obstacle(it: Obstacle) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    if let Obstacle::Circle {
        center,
        radius,
        path,
        ..
    } = &it
    {
        let _: (&[f64; 2], &f64, &Vec<Keyframe>) = (center, radius, path);
    }
    if let Obstacle::Polygon { points, path, .. } = &it {
        let _: (&Vec<[f64; 2]>, &Vec<Keyframe>) = (points, path);
    }
    let _: fn([f64; 2], f64) -> Obstacle = Obstacle::circle;
    fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Obstacle {
        Obstacle::polygon(points)
    }
    fn with_path(it: Obstacle, keyframes: impl IntoIterator<Item = (f64, [f64; 2])>) -> Obstacle {
        Obstacle::with_path(it, keyframes)
    }
    let _: fn(&Obstacle) -> &[Keyframe] = Obstacle::path;
    let _: fn(&Obstacle, f64) -> [f64; 2] = Obstacle::offset;
}

fn pair_constraint(it: PairConstraint) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.a;
    let _: String = it.b;
    let _: String = it.constraint;
    fn new(
        a: impl Into<String>,
        b: impl Into<String>,
        constraint: impl Into<String>,
    ) -> PairConstraint {
        PairConstraint::new(a, b, constraint)
    }
}

fn pair_costs(it: PairCosts) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.spread;
    let _: f64 = it.cohesion;
    let _: u8 = it.power;
}

fn noise_set(it: NoiseSet) {
    fn traits(_: &(impl Copy + Eq + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [NoiseSet::Ball, NoiseSet::Box];
}

fn certificate(it: Certificate) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Status = it.status;
    let _: Option<Failure> = it.failure;
    let _: Vec<Margin> = it.tightest;
    let _: Vec<MarginSeries> = it.margins;
    let _: Vec<Tube> = it.tubes;
    let _: Vec<Vec<Vec<[f64; 2]>>> = it.outlines;
}

fn margin_series(it: MarginSeries) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: ConstraintKind = it.kind;
    let _: Vec<Option<f64>> = it.values;
}

fn dynamics(it: Dynamics) {
    fn traits(_: &(impl Debug + Clone + Portable)) {}
    traits(&it);
    let _: fn(&Scenario, usize) -> Result<Dynamics, Error> = Dynamics::new;
    let _: fn(&Dynamics) -> &[String] = Dynamics::states;
    let _: fn(&Dynamics) -> &[String] = Dynamics::inputs;
    let _: fn(&Dynamics) -> &[usize] = Dynamics::position;
    let _: fn(&Dynamics) -> Option<usize> = Dynamics::heading;
    let _: fn(&Dynamics, usize, &[f64], &[f64]) -> Result<Vec<f64>, Error> = Dynamics::step;
    let _: fn(&Dynamics, usize, &[f64]) -> Result<Vec<f64>, Error> = Dynamics::noise;
}

fn error(it: Error) {
    fn traits(_: &(impl Display + std::error::Error + Data + Stored + Portable)) {}
    traits(&it);
    let _: String = it.field;
    let _: String = it.message;
    let _: String = it.cure;
    let _: Option<u32> = it.line;
    let _: Option<u32> = it.column;
    let _: Option<[u32; 2]> = it.span;
    fn new(field: impl Into<String>, message: impl Into<String>, cure: impl Into<String>) -> Error {
        Error::new(field, message, cure)
    }
}

fn phase(it: Phase) {
    fn traits(_: &(impl Copy + Eq + Display + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [
        Phase::Guess,
        Phase::Negotiate,
        Phase::Respond,
        Phase::Diagnose,
        Phase::Done,
    ];
}

fn preview(it: Preview) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Vec<Vec<f64>> = it.states;
    let _: Vec<Vec<[f64; 2]>> = it.outlines;
}

fn progress(it: Progress) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: Phase = it.phase;
    let _: usize = it.attempt;
    let _: usize = it.round;
    let _: f64 = it.potential;
    let _: f64 = it.violation;
    let _: Option<f64> = it.nash_gap;
}

fn solver(it: Solver) {
    fn traits(_: &impl Portable) {}
    traits(&it);
    let _: fn(&Scenario, &Options) -> Result<Solver, Error> = Solver::new;
    let _: fn(&Scenario, &Options, &Plan) -> Result<Solver, Error> = Solver::warm;
    let _: fn(&mut Solver) -> bool = Solver::step;
    let _: fn(&Solver) -> Progress = Solver::progress;
    let _: fn(&Solver) -> Vec<Preview> = Solver::preview;
    let _: fn(&Solver) -> Timings = Solver::timings;
    let _: fn(Solver) -> Plan = Solver::finish;
}

fn timings(it: Timings) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: f64 = it.guess;
    let _: f64 = it.trajectories;
    let _: f64 = it.tubes;
    let _: f64 = it.responses;
    let _: f64 = it.certificate;
}

fn mode(it: Mode) {
    fn traits(_: &(impl Copy + Default + Eq + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [Mode::Certified, Mode::Linearized, Mode::Nominal];
}

fn options(it: Options) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: Mode = it.mode;
    let _: f64 = it.alpha;
    let _: usize = it.max_rounds;
    let _: f64 = it.tolerance;
    let _: Option<f64> = it.time_limit;
    let _: fn(&Options) -> Result<(), Error> = Options::validate;
}

fn controller(it: Controller) {
    fn traits(_: &(impl Debug + Portable)) {}
    traits(&it);
    let _: fn(&Plan, usize) -> Result<Controller, Error> = Controller::new;
    let _: fn(&Controller) -> usize = Controller::steps_taken;
    let _: fn(&mut Controller, &[f64]) -> Result<Vec<f64>, Error> = Controller::step;
}

fn plan(it: Plan) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: u32 = it.version;
    let _: Scenario = it.scenario;
    let _: Options = it.options;
    let _: Status = it.status;
    let _: bool = it.converged;
    let _: usize = it.rounds;
    let _: Option<f64> = it.nash_gap;
    let _: f64 = it.potential;
    let _: Vec<Margin> = it.tightest;
    let _: Vec<GoalMiss> = it.goal_misses;
    let _: Option<Failure> = it.failure;
    let _: Vec<AgentPlan> = it.agents;
    let _: fn(&[u8]) -> Result<Plan, Error> = Plan::read;
}

fn status(it: Status) {
    fn traits(_: &(impl Copy + Eq + PartialOrd + Ord + Data + Stored + Portable)) {}
    traits(&it);
    let _ = [
        Status::Certified,
        Status::Linearized,
        Status::Nominal,
        Status::Unsafe,
    ];
}

fn report(it: Report) {
    fn traits(_: &(impl Data + Stored + Portable)) {}
    traits(&it);
    let _: bool = it.passed;
    let _: Status = it.status;
    let _: Vec<String> = it.problems;
    let _: Survey = it.random;
    let _: Survey = it.adversary;
}

fn verify_options(it: VerifyOptions) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: usize = it.rollouts;
    let _: u64 = it.seed;
}

fn scenario(it: Scenario) {
    fn traits(_: &(impl Default + Data + Stored + Portable)) {}
    traits(&it);
    let _: u32 = it.version;
    let _: String = it.name;
    let _: String = it.description;
    let _: f64 = it.dt;
    let _: usize = it.steps;
    let _: NoiseSet = it.noise_set;
    let _: bool = it.between_steps;
    let _: bool = it.stacked_flight;
    let _: Option<Arena> = it.arena;
    let _: Named<Model> = it.models;
    let _: Named<Agent> = it.types;
    let _: Vec<Agent> = it.agents;
    let _: Vec<Obstacle> = it.obstacles;
    let _: Vec<NoiseZone> = it.noise_zones;
    let _: Vec<Follow> = it.follow;
    let _: Vec<PairConstraint> = it.pair_constraints;
    let _: Option<PairCosts> = it.pair_costs;
    let _: fn(f64, usize) -> Scenario = Scenario::new;
    let _: fn(Scenario, Agent) -> Scenario = Scenario::with_agent;
    let _: fn(Scenario, Obstacle) -> Scenario = Scenario::with_obstacle;
    fn model<'a>(it: &'a Scenario, name: &str) -> Option<&'a Model> {
        Scenario::model(it, name)
    }
    let _: fn(&[u8]) -> Result<Scenario, Error> = Scenario::read;
    let _: fn(&[u8]) -> Result<Scenario, Error> = Scenario::read_draft;
    let _: fn(Value) -> Result<Scenario, Error> = Scenario::from_value;
    let _: fn(&Scenario) -> Result<Scenario, Error> = Scenario::resolved;
}
