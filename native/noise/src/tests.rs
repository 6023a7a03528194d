use fastrand::Rng;
use leeway::Scenario;

use crate::{Log, Subject, exceedance};

/// Robots whose next state is their input, so that a log's residuals can be written down.
fn subject(more: &str) -> Subject {
    let text = format!(
        r#"{{"steps": 10, "dt": 0.5, {more}
        "models": {{"copy": {{"states": ["a", "b"], "inputs": ["u"], "discrete": true, "equations": {{"a": "u", "b": "0"}}}}}},
        "agents": [{{"name": "one", "model": "copy", "start": {{"a": 0}}}}, {{"name": "two", "model": "copy", "start": {{"a": 0}}}}]}}"#
    );
    Subject::new(&Scenario::read(text.as_bytes()).unwrap(), &[]).unwrap()
}

fn log_of(subject: &Subject, residuals: impl IntoIterator<Item = [f64; 2]>) -> [Log; 1] {
    let states: Vec<_> = [[0.0; 2]]
        .into_iter()
        .chain(residuals)
        .map(Vec::from)
        .collect();
    [subject
        .log_of_arrays(&states, &vec![vec![0.0]; states.len()])
        .unwrap()]
}

#[track_caller]
fn assert_near(found: &[Vec<f64>], known: [[f64; 2]; 2]) {
    let pairs = found.iter().flatten().zip(known.as_flattened());
    assert!(
        pairs
            .clone()
            .all(|(a, b)| (a - b).abs() <= 2e-3 * b.abs() + 1e-8),
        "{found:?}"
    );
}

#[test]
fn the_least_set_round_a_rectangle_is_the_known_one() {
    let corners = [
        [3e-3, 0.5],
        [-3e-3, 0.5],
        [3e-3, -0.5],
        [0.0, 0.1],
        [1e-3, 0.0],
    ];
    let root = 2_f64.sqrt();
    for (set, scale) in [("", root), (r#""noise_set": "box","#, 1.0)] {
        let subject = subject(set);
        let fit = subject
            .fit(&log_of(&subject, corners), false, 0.95)
            .unwrap();
        assert_near(&fit.matrix, [[3e-3 * scale, 0.0], [0.0, 0.5 * scale]]);
    }
}

#[test]
fn a_full_matrix_finds_a_tilted_ellipse_or_a_line() {
    let subject = subject("");
    let circle = (0..500).map(|k| f64::from(k).sin_cos());
    let logs = log_of(
        &subject,
        circle.clone().map(|(s, c)| [2.0 * c, c + 0.01 * s]),
    );
    let fit = subject.fit(&logs, true, 0.95).unwrap();
    assert_near(&fit.matrix, [[2.0, 0.0], [1.0, 0.01]]);
    assert_eq!(fit.check(&logs).exceeded, 0);

    let logs = log_of(&subject, circle.map(|(_, c)| [2.0 * c, c]));
    let fit = subject.fit(&logs, true, 0.95).unwrap();
    assert!(
        fit.matrix[1][1] < 1e-8 && fit.bounds["a"] < 2.9,
        "{:?}",
        fit.matrix
    );
    assert_eq!(fit.check(&logs).exceeded, 0);
}

#[test]
fn new_steps_exceed_the_bounds_as_often_as_stated_even_with_heavy_tails() {
    let (subject, mut rng) = (subject(r#""noise_set": "box","#), Rng::with_seed(1));
    let (mut chances, mut stated) = (Vec::new(), (0.0, 0.0));
    for _ in 0..200 {
        let mut cauchy = || (std::f64::consts::PI * (rng.f64() - 0.5)).tan();
        let logs = log_of(&subject, (0..60).map(|_| [cauchy(), cauchy()]));
        let fit = subject.fit(&logs, false, 0.9).unwrap();
        let inside = |bound: &f64| bound.atan() / std::f64::consts::FRAC_PI_2;
        chances.push(1.0 - fit.bounds.values().map(inside).product::<f64>());
        stated = (fit.exceedance, fit.exceedance_bound);
    }
    // For a box the bound is all but exact, so this checks it from both sides.
    let mean = chances.iter().sum::<f64>() / 200.0;
    let over = chances.iter().filter(|&&it| it > stated.1).count();
    assert!(
        (mean / stated.0 - 1.0).abs() < 0.15 && (8..=32).contains(&over),
        "{mean} {over}"
    );
}

#[test]
fn one_unknown_has_the_bound_of_an_order_statistic() {
    assert!((exceedance::at_most(59, 1, 0.95) - (1.0 - 0.05_f64.powf(1.0 / 59.0))).abs() < 1e-12);
    assert!(exceedance::at_most(1_000_000, 500, 0.95) < 5.5e-4);
}

#[test]
fn a_log_reads_the_same_however_it_was_saved() {
    let subject = subject("");
    for text in [
        "time,a,b,u\n0,0,0,1\n0.5,1.25,-0.5,2\n1,2.5,0.25,\n",
        "\u{feff}Trial 3; \"wet\" floor\r\n\r\nTime;A;B;U\r\n0;0;0;1\r\n;;;\r\n0,5;1,25;−0,5;2\r\n1;2,5;0,25;\r\nEnd\r\n",
        "u\tb\ta\r1\t0\t0\r\r2\t-0.5\t1.25\r0\t2.5E-1\t2.5\r",
        "# t a b u\n0  0    0    1\n0.5 1.25 -0.5 2\n1  2.5  0.25 nan",
        "\"t (ms)\",\"a [mm]\",b,u\n0,0,0,1\n500,1250,\"-0,5\",2\n1000,2500,\"0,25\",2",
        "t;a;b;u\nms;cm;m;-\n0;0;0;1\n500;125;-0.5;2\n1000;250;0.25;2",
        "t,a,b,u\n0,0,0,1\n0.25,7,7,1\n0.5,1.25,-0.5,1\n0.75,7,7,3\n1,2.5,0.25,0",
        "robot,step,a,b,u\none,0,0,0,1\ntwo,0,9,9,2\none,1,1.25,-0.5,2\ntwo,1,2.5,0.25,2",
        "t,a,b,u\n0,0,0,1\n0.5,1.25,-0.5,2\n0,9,9,2\n0.5,2.5,0.25,2\n4,9,9,9",
    ] {
        let log = subject
            .log_of_csv(text.as_bytes())
            .unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(log.residuals, [[0.25, -0.5], [0.5, 0.25]], "{text}");
    }
}

#[test]
fn a_log_that_is_ambiguous_or_does_not_fit_is_refused_with_its_line() {
    for (text, line, words) in [
        ("a,u\n0,1\n1,2", None, "no column for b"),
        ("a;b;u\n0.5;0;1\n\n1,234;0;1", Some(4), "line 2 has \".\""),
        ("a,b,u\n0,5,0,1\n1,0,1", Some(2), "more cells"),
        ("a,b,u\n0,0,1\n1,x,1", Some(3), "not a number"),
        ("a,b,a,u\n0,0,0,1", Some(1), "two columns"),
        ("a (ft),b,u\n0,0,1", Some(1), "\"ft\" is not known"),
        (
            "t,a,b,u\n0,0,0,1\n0.3,0,0,1\n0.6,0,0,1",
            None,
            "0.5 s apart",
        ),
    ] {
        let error = subject("").log_of_csv(text.as_bytes()).unwrap_err();
        assert!(
            error.message.contains(words) && error.line == line,
            "{text}: {error}"
        );
    }
}

#[test]
fn glitches_bias_and_memory_are_remarked_on() {
    let subject = subject("");
    let remarks = |residual: &dyn Fn(f64) -> f64| {
        let logs = log_of(&subject, (0..200).map(|k| [residual(f64::from(k)), 0.0]));
        let warnings = subject.fit(&logs, false, 0.95).unwrap().warnings;
        warnings.iter().map(ToString::to_string).collect::<String>()
    };
    assert_eq!(remarks(&|k| (k * k).sin()), "");
    assert!(remarks(&|k| (k * k).sin() + 50.0 * f64::from(k == 6.0)).contains("at row 7"));
    assert!(remarks(&|k| (k * k).sin() + 5.0).contains("mean"));
    assert!(remarks(&|k| (0.1 * k).sin()).contains("like the last"));
}

#[test]
fn a_covariance_and_a_risk_give_the_bounds_of_the_closed_form() {
    let subject = subject("");
    let covariance = subject
        .covariance_of_csv(b"Covariance\n;b;a\nb;2;2\na;2;4,0\n")
        .unwrap();
    let scenario = subject.gaussian(&covariance, 0.01).unwrap();
    // In two dimensions the tail is exp(−k² / 2), and there are 20 draws.
    let sigmas = (2.0 * 2000_f64.ln()).sqrt();
    assert!((scenario.agents[1].noise_sigmas.unwrap() - sigmas - 5e-5).abs() <= 5e-5);
    let matrix = leeway::Dynamics::new(&scenario, 0)
        .unwrap()
        .noise(0, &[0.0; 2])
        .unwrap();
    let product = |i: usize, j: usize| {
        (matrix[2 * i] * matrix[2 * j] + matrix[2 * i + 1] * matrix[2 * j + 1]) / (sigmas * sigmas)
    };
    assert_near(
        &[0, 1].map(|i| vec![product(i, 0), product(i, 1)]),
        [[4.0, 2.0], [2.0, 2.0]],
    );
    assert!(scenario.coverage().unwrap()[0].contains("at least 99% for all 10 steps"));

    let in_turn = ["one", "two"]
        .into_iter()
        .fold(subject.scenario.clone(), |scenario, name| {
            Subject::new(&scenario, &[name.into()])
                .unwrap()
                .gaussian(&covariance, 0.01)
                .unwrap()
        });
    let noise = |robot| {
        leeway::Dynamics::new(&in_turn, robot)
            .unwrap()
            .noise(0, &[0.0; 2])
            .unwrap()
    };
    assert!((noise(0)[0] - matrix[0]).abs() < 1e-12 && noise(1) == matrix);

    for wrong in [
        [[1.0, 2.0], [2.0, 1.0]],
        [[1.0, 0.0], [0.5, 1.0]],
        [[-1.0, 0.0], [0.0, 1.0]],
    ] {
        assert!(subject.gaussian(&wrong.map(Vec::from), 0.01).is_err());
    }
}
