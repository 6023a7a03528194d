//! The C controllers, compiled and loaded into this process, against the adversary.

use std::ffi::{CString, c_char, c_int, c_void};

use leeway::{Controller, Options, Plan, Scenario, VerifyOptions, audit, export, scenario};

use crate::desk::{Desk, assert_says, checkout};

const STRICT: &str = "-std=c99 -Wall -Wextra -Werror -pedantic -Wconversion -Wshadow";
const CORTEX_M4: &str =
    "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os";

/// Keeps a memory for each robot, and begins anew at step 0.
const SHIM: &str = r#"
#include "controller.h"
static controller_memory memories[CONTROLLER_ROBOTS];
int drive(int robot, int step, const double *measured, double *input) {
    if (step == 0) controller_start(&memories[robot], controller_robots[robot]);
    return controller_step(&memories[robot], measured, input);
}
"#;

type Drive = unsafe extern "C" fn(c_int, c_int, *const f64, *mut f64) -> c_int;

unsafe extern "C" {
    fn dlopen(file: *const c_char, mode: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> Option<Drive>;
}

fn compiled(plan: &Plan) -> Drive {
    const NOW: c_int = 2;
    let (desk, files) = (Desk::new(), export::c(plan, "controller", None).unwrap());
    desk.write("controller.h", files.header);
    desk.write("controller.c", files.source);
    desk.write("shim.c", SHIM);
    desk.ok(&format!(
        "cc {STRICT} -shared -fPIC controller.c shim.c -o controller.so"
    ));
    let path = CString::new(desk.path("controller.so").to_str().unwrap()).unwrap();
    // SAFETY: the library was just built from the shim, whose function has this signature.
    unsafe { dlsym(dlopen(path.as_ptr(), NOW), c"drive".as_ptr()) }.unwrap()
}

fn assert_keeps_to_its_tubes(name: &str, plan: &Plan) {
    let (drive, mut options) = (compiled(plan), VerifyOptions::default());
    let fresh = |robot| Controller::new(plan, robot).unwrap();
    let mut peers: Vec<_> = (0..plan.agents.len().min(2)).map(fresh).collect();
    let mut rollouts = 0;
    let policy = |step: usize, measured: &[Vec<f64>]| {
        rollouts += usize::from(step == 0);
        let answer = |(robot, measured): (usize, &Vec<f64>)| {
            let mut input = plan.agents[robot].inputs[0].clone();
            // SAFETY: both arrays have the lengths of this robot's.
            let code = unsafe {
                drive(
                    robot as c_int,
                    step as c_int,
                    measured.as_ptr(),
                    input.as_mut_ptr(),
                )
            };
            assert_eq!(code, 0);
            // The first rollout has no noise.
            if let Some(peer) = peers.get_mut(robot).filter(|_| rollouts == 2) {
                let pairs = peer.step(measured).unwrap().into_iter().zip(&input);
                pairs.for_each(|(a, b)| assert!((a - b).abs() < 1e-11, "{name}: {a} {b}"));
            }
            input
        };
        Ok(measured.iter().enumerate().map(answer).collect())
    };
    options.rollouts = 4;
    let found = audit::attack_with_plan(plan, policy, &options).unwrap();
    let holds = found.counterexample.is_none() && found.tube_escapes == 0;
    assert!(
        holds && found.rollouts > 30,
        "{name}: {} left, {}",
        found.tube_escapes,
        found.message
    );
}

fn solved(text: &[u8]) -> Plan {
    leeway::solve(&Scenario::read(text).unwrap(), &Options::default()).unwrap()
}

#[test]
fn every_example_stays_in_its_tubes_under_the_adversary() {
    for example in scenario::examples() {
        assert_keeps_to_its_tubes(example.id, &solved(example.text.as_bytes()));
    }
    let delayed = r#"{"steps": 50, "agents": [{"model": "unicycle", "start": {"heading": 3.1}, "goal": {"x": -1, "y": -0.3},
        "measured": ["heading", "y", "x"], "measurement_error": 0.002, "delay": 3}]}"#;
    assert_keeps_to_its_tubes("delayed", &solved(delayed.as_bytes()));
}

#[test]
fn the_adversary_tells_a_weaker_controller_from_the_proved_one() {
    let plan = solved(scenario::example("swap-4").unwrap().text.as_bytes());
    let drive = compiled(&plan);
    let weaker = |step: usize, measured: &[Vec<f64>]| {
        let answer = |(robot, measured): (usize, &Vec<f64>)| {
            let (mut input, planned) = ([0.0; 2], &plan.agents[robot].inputs[step]);
            // SAFETY: these robots have two inputs.
            unsafe {
                drive(
                    robot as c_int,
                    step as c_int,
                    measured.as_ptr(),
                    input.as_mut_ptr(),
                )
            };
            Vec::from([0, 1].map(|k| planned[k] + 0.8 * (input[k] - planned[k])))
        };
        Ok(measured.iter().enumerate().map(answer).collect())
    };
    let mut options = VerifyOptions::default();
    options.rollouts = 0;
    assert!(
        audit::attack_with_plan(&plan, weaker, &options)
            .unwrap()
            .tube_escapes
            > 0
    );
}

#[test]
fn it_compiles_for_a_cortex_m4_and_needs_no_library() {
    let desk = Desk::new();
    for (example, flags, robot) in [
        ("corridor", "", "east"),
        ("real-sensors", "", "east"),
        ("teams", "--fixed-gains", "a0"),
    ] {
        let sizes = desk.ok(&format!(
            "leeway solve {example} {flags} -o plan.json > /dev/null
             leeway export plan.json --format c --robot {robot} -o controller.c
             {CORTEX_M4} {STRICT} -c controller.c
             arm-none-eabi-size controller.o | tail -1
             arm-none-eabi-nm --undefined-only --format=just-symbols controller.o"
        ));
        let bytes: Vec<usize> = sizes
            .split_whitespace()
            .map_while(|it| it.parse().ok())
            .collect();
        assert!(bytes[0] < 160 << 10 && bytes[1..3] == [0, 0], "{sizes}");
        let is_the_compilers = |it: &str| it.starts_with("__aeabi_") || it.starts_with("mem");
        assert!(sizes.lines().skip(1).all(is_the_compilers), "{sizes}");
    }
    for flag in ["-ffast-math", "-fsingle-precision-constant"] {
        desk.fails(
            &format!("{CORTEX_M4} {flag} -c controller.c"),
            1,
            &["error"],
        );
    }
}

#[test]
fn a_program_for_the_first_interface_runs_whatever_the_names_are() {
    let desk = Desk::new();
    let odd = r#""name": "*/ #error @LIST@ leeway_ ??/ /* \\", "#;
    let small = desk
        .read("small.json")
        .replace("{\"model", &format!("{{{odd}\"model"));
    desk.write("small.json", small.replacen('{', &format!("{{{odd}"), 1));
    let printed = desk.ok(&format!(
        "leeway solve small.json -o plan.json > /dev/null
         leeway export plan.json -o controller.c
         cc {STRICT} -I. controller.c '{}/native/tests/cli/samples/controller-1.c' && ./a.out
         leeway export plan.json -o 2nd-try.c && cc {STRICT} -c 2nd-try.c
         leeway export plan.json --format c | cc {STRICT} -c -x c - -o whole.o",
        checkout().display()
    ));
    assert_says(&printed, &["80 steps"]);
    desk.fails(
        "leeway export plan.json -o c.c --robot nobody",
        2,
        &["--robot"],
    );

    let mut plan = desk.json("plan.json");
    plan["agents"][0]["inputs"][3][0] = 0.123.into();
    desk.write("plan.json", plan.to_string());
    desk.fails(
        "leeway export plan.json -o spoiled.c",
        3,
        &["must not drive a robot"],
    );
    assert!(!desk.path("spoiled.h").exists());
}
