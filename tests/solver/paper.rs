//! The paper's experiments.

use leeway::{Mode, Options, Status};

use crate::{certified, example};

/// Potentials of known safe plans, from a joint IPOPT solve or from the paper's authors.
const KNOWN: [(&str, f64); 9] = [
    ("corridor", 1745.7),
    ("intersection", 1.62),
    ("intersection-mild", 0.080),
    ("swap-4", -3.52),
    ("swap-8", 16.8),
    ("swap-16", 213.7),
    ("swap-24", 717.5),
    ("teams", -9.05),
    ("lab", 0.096),
];

#[test]
fn every_experiment_is_certified_at_about_the_best_known_potential() {
    for (id, known) in KNOWN {
        let potential = certified(&example(id)).potential;
        assert!(
            potential <= known + (0.05 * known.abs()).max(0.03),
            "{id}: {potential}"
        );
    }
}

#[test]
fn every_experiment_solves_in_the_other_modes_with_a_thinner_tube_or_none() {
    for (id, _) in KNOWN {
        for (mode, status) in [
            (Mode::Linearized, Status::Linearized),
            (Mode::Nominal, Status::Nominal),
        ] {
            let mut options = Options::default();
            options.mode = mode;
            let mut plan = leeway::solve(&example(id), &options).unwrap();
            assert_eq!((plan.status, plan.converged), (status, true), "{id}");
            let agent = plan.agents[0].clone();
            let steers = agent.gains.is_some() || agent.response.is_some();
            assert_eq!(
                [agent.tube.is_some(), steers],
                [mode == Mode::Linearized; 2],
                "{id}"
            );
            if let Some(tube) = agent.tube {
                plan.status = Status::Certified;
                let proved = &leeway::certify(&plan).unwrap().tubes[0];
                assert!(
                    tube.states.last().unwrap()[0] < proved.states.last().unwrap()[0],
                    "{id}"
                );
            }
        }
    }
}

#[test]
fn the_controller_is_shaped_by_the_constraints_that_bind() {
    assert!(
        certified(&example("corridor"))
            .agents
            .iter()
            .all(|agent| agent.response.is_some())
    );
}
