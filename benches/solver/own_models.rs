//! The built-in models beside the same equations typed into the scenario.

use crate::clock::{isolated, ms};
use crate::{example, table};

pub fn report() {
    table(
        "Models typed into the scenario, on one thread",
        "Scenario | Built in, ms | Typed, ms | Ratio",
    );
    for id in ["corridor", "teams"] {
        let built_in = example(id).resolved().expect("it is sound");
        let mut typed = built_in.clone();
        typed.types.clear();
        for agent in &mut typed.agents {
            let name = agent.model.take().expect("a resolved agent has a model");
            let model = built_in.model(&name).expect("the model exists");
            typed.models.insert(format!("my_{name}"), model.clone());
            (agent.model, agent.kind) = (Some(format!("my_{name}")), None);
        }
        let [ours, theirs] = [built_in, typed].map(|scenario| isolated(&scenario, 1, 11).0);
        println!(
            "| {id} | {} | {} | {:.2} |",
            ms(ours),
            ms(theirs),
            theirs / ours
        );
    }
}
