//! The programs in `examples/` run, and what they assert holds.

#[path = "../../examples/control.rs"]
mod control;
#[path = "../../examples/replan.rs"]
mod replan;
#[path = "../../examples/solve.rs"]
mod solve;

#[test]
fn solve() {
    solve::main().unwrap();
}

#[test]
fn control() {
    control::main().unwrap();
}

#[test]
fn replan() {
    replan::main().unwrap();
}
