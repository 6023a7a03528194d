//! The shipped examples by name, for every test and benchmark.

use leeway::Scenario;

pub fn example(id: &str) -> Scenario {
    let found = leeway::scenario::examples().iter().find(|it| it.id == id);
    Scenario::read(found.expect("the example exists").text.as_bytes()).expect("it is sound")
}
