//! Plan files that claim more than they can keep.

use leeway::scenario::{Formula, Noise};
use leeway::{Mode, Plan, Status, VerifyOptions};

use crate::{example, solve, verify};

fn tube(plan: &mut Plan) -> &mut leeway::plan::Tube {
    plan.agents[1].tube.as_mut().unwrap()
}

#[test]
fn each_kind_of_tampering_fails_without_any_luck_in_the_noise() {
    let honest = solve(&example("corridor"), Mode::Certified);
    assert!(verify(&honest, 0).passed);
    let fails = |expected: &str, tamper: &dyn Fn(&mut Plan)| {
        let mut plan = honest.clone();
        tamper(&mut plan);
        let report = verify(&plan, 0);
        let said = report.problems.join(" ");
        assert!(
            !report.passed && said.contains(expected),
            "{expected}: {said}"
        );
    };
    fails("status does not hold", &|plan| {
        (plan.agents[0].response, plan.agents[0].gains) = (None, None)
    });
    fails("east", &|plan| plan.agents[0].states[30][1] += 1e-6);
    fails("west", &|plan| plan.agents[1].inputs[10][0] += 1e-3);
    fails("west at step 20 is thinner", &|plan| {
        tube(plan).states[20][0] *= 0.999
    });
    fails("west at step 7 is thinner", &|plan| {
        tube(plan).inputs[7][1] = f64::NAN
    });
    fails("west at step 5 is thinner", &|plan| {
        tube(plan).states.truncate(5)
    });
    fails("west is missing", &|plan| plan.agents[1].tube = None);
    fails("marked unsafe", &|plan| plan.status = Status::Unsafe);
    fails("worst-case noise", &|plan| {
        plan.scenario.agents[0].noise = Some(Noise::All(Formula::Number(0.003)));
    });
}

#[test]
fn a_forged_status_fails() {
    for mode in [Mode::Nominal, Mode::Linearized] {
        let mut plan = solve(&example("corridor"), mode);
        plan.status = Status::Certified;
        let report = verify(&plan, 0);
        assert!(
            !report.passed && report.problems[0].contains("status does not hold"),
            "{mode:?}"
        );
    }
}

#[test]
fn arrays_that_do_not_fit_and_absurd_counts_are_wrong_input() {
    let mut plan = solve(&example("corridor"), Mode::Certified);
    let mut options = VerifyOptions::default();
    options.rollouts = usize::MAX;
    assert_eq!(
        leeway::verify(&plan, &options).unwrap_err().field,
        "rollouts"
    );
    plan.agents[1].inputs.pop();
    assert_eq!(
        leeway::verify(&plan, &VerifyOptions::default())
            .unwrap_err()
            .field,
        "agents[1]"
    );
}
