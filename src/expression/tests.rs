//! Derivatives against finite differences, and enclosures against true values, on random
//! expressions.

use fastrand::Rng;

use super::{Affine, Enclosure, Graph, Id, Quadratic, Scope, Source, Tape};

const NAMES: [&str; 3] = ["x", "y", "z"];

fn random_text(rng: &mut Rng, depth: u32) -> String {
    let kind = if depth == 0 {
        rng.u32(0..4)
    } else {
        rng.u32(3..15)
    };
    let mut part = || random_text(rng, depth.saturating_sub(1));
    match kind {
        0..3 => NAMES[kind as usize].into(),
        3 => format!("{:.2}", 0.1 + 2.0 * rng.f64()),
        4..9 => format!(
            "({} {} {})",
            part(),
            ["+", "-", "*", "*", "/"][kind as usize - 4],
            part()
        ),
        9 => format!(
            "({})^{}",
            part(),
            ["2", "3", "-1", "0.5", "1.5", "y"][rng.usize(..6)]
        ),
        10 | 11 => {
            let (a, b) = (part(), part());
            match rng.usize(..10) {
                0 => format!("smooth_min({a}, {b}, 0.2)"),
                1 => format!("smooth_max({a}, {b}, 0.05)"),
                2 => format!("smooth_abs({a}, 0.1)"),
                3 => format!("abs({a})"),
                8 | 9 => format!("spline({a}, [-1, 0.2, 0.5, 2], [0.3, -1, -0.8, 1])"),
                kind => format!("{}({a}, {b})", ["atan2", "norm", "min", "max"][kind - 4]),
            }
        }
        _ => {
            let argument = part();
            let functions = [
                "sin", "cos", "tan", "atan", "tanh", "exp", "log", "sqrt", "-",
            ];
            let rarer = [
                "sinh", "cosh", "asinh", "acosh", "atanh", "sec", "csc", "cot", "log10", "log1p",
                "expm1",
            ];
            match rng.usize(..8) {
                0 => format!("{}({argument})", rarer[rng.usize(..rarer.len())]),
                1 => format!("{}(0.7 * {argument})", ["asin", "acos"][rng.usize(..2)]),
                _ => format!("{}({argument})", functions[rng.usize(..functions.len())]),
            }
        }
    }
}

/// The graph of `text` and its node, unless a constant in it has no value.
fn lower(text: &str) -> Option<(Graph, Id)> {
    let mut graph = Graph::new();
    let scope: Scope = (0..3)
        .map(|k| (NAMES[k].into(), graph.variable(k)))
        .collect();
    let node = graph
        .lower(&Source::expression("field".into(), text).unwrap(), &scope)
        .ok()?;
    Some((graph, node))
}

fn values(tape: &Tape, at: [f64; 3]) -> Vec<f64> {
    let mut runner = tape.runner();
    (0..3).for_each(|k| *runner.variable(k) = at[k]);
    runner.run();
    (0..tape.output_count())
        .map(|k| *runner.output(k))
        .collect()
}

fn enclose(tape: &Tape, centre: [f64; 3], radii: [f64; 3]) -> (Enclosure, Option<String>) {
    let mut runner = tape.runner();
    (0..3).for_each(|k| *runner.variable(k) = Enclosure::variable(centre[k], radii[k]));
    runner.run();
    (
        *runner.output(0),
        runner.singularity().map(|text| text.to_string()),
    )
}

/// The value, then the gradient in reverse mode.
fn with_gradient(graph: &mut Graph, node: Id) -> Tape {
    let outputs = [vec![node], graph.gradient(node, 3)].concat();
    Tape::compile(graph, &[0.0; 3], &outputs)
}

#[test]
fn operators_and_functions_mean_what_they_say() {
    let (x, y) = (0.7_f64, -1.3_f64);
    for (text, expected) in [
        ("x - y - 1", x - y - 1.0),
        ("x / y / 2", x / y / 2.0),
        (
            "-y^2 + y^3 + y^-2 + y^0",
            -y * y + y.powi(3) + 1.0 / (y * y) + 1.0,
        ),
        (
            "atan2(x, y) + norm(x, y, 2)",
            x.atan2(y) + x.hypot(y).hypot(2.0),
        ),
        (
            "abs(y) + 2 * min(x, y, 0) + 4 * max(x, y)",
            -y + 2.0 * y + 4.0 * x,
        ),
        ("asin(x) + 2 * arccos(x)", x.asin() + 2.0 * x.acos()),
        ("pow(x, y) + sq(y) + inv(y)", x.powf(y) + y * y + 1.0 / y),
        ("Abs(y) * fmax(x, y) - Rational(1, 4)", -y * x - 0.25),
        ("sinh(y) + 2 * cosh(y)", y.sinh() + 2.0 * y.cosh()),
        (
            "asinh(y) + 2 * acosh(-y) + 4 * atanh(x)",
            y.asinh() + 2.0 * (-y).acosh() + 4.0 * x.atanh(),
        ),
        (
            "sec(y) + 2 * csc(y) + 4 * cot(y)",
            1.0 / y.cos() + 2.0 / y.sin() + 4.0 / y.tan(),
        ),
        (
            "log10(x) + 2 * log1p(x) + 4 * expm1(y) + ln(x)",
            x.log10() + 2.0 * x.ln_1p() + 4.0 * y.exp_m1() + x.ln(),
        ),
        (
            "spline(x, [0, 1, 2], [0, 1, 0]) + spline(2, [-1, 0], [1, -1])",
            1.5 * x - 0.5 * x.powi(3) - 5.0,
        ),
        ("smooth_abs(y, 0.1)", y.hypot(0.1)),
        (
            "smooth_max(x, y, 1) - smooth_min(x, y, 1)",
            (x - y).hypot(1.0),
        ),
        ("x^y + x^0.5 + 2^3", x.powf(y) + x.sqrt() + 8.0),
        (
            "sin(x) - 2 * cos(x) + tan(y)",
            x.sin() - 2.0 * x.cos() + y.tan(),
        ),
        (
            "atan(y) * tanh(y) + exp(y) / log(x)",
            y.atan() * y.tanh() + y.exp() / x.ln(),
        ),
    ] {
        let (graph, node) = lower(text).unwrap();
        let found = values(&Tape::compile(&graph, &[0.0; 3], &[node]), [x, y, 0.0])[0];
        assert!(
            (found - expected).abs() < 1e-13,
            "{text}: {found}, not {expected}"
        );
    }
}

#[test]
fn derivatives_agree_with_finite_differences() {
    let (mut rng, mut checked) = (Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let text = random_text(&mut rng, 4);
        let Some((mut graph, node)) = lower(&text) else {
            continue;
        };
        let at = [(); 3].map(|()| 3.0 * rng.f64() - 1.0);
        let tape = with_gradient(&mut graph, node);
        // Differences mean nothing near a singularity, or where a function swings wildly.
        let (around, _) = enclose(&tape, at, [1e-2; 3]);
        if !(around.remainder < 0.1 && around.centre.abs() < 1e3) {
            continue;
        }
        let difference = |k: usize| -> Vec<f64> {
            let [above, below] = [1e-6, -1e-6].map(|h| {
                values(
                    &tape,
                    std::array::from_fn(|i| at[i] + h * f64::from(i == k)),
                )
            });
            above
                .iter()
                .zip(below)
                .map(|(a, b)| (a - b) / 2e-6)
                .collect()
        };
        let mut expected = [0, 1, 2].map(difference);
        let (forward, second) = (graph.jacobian(&[node], 3), graph.hessian(node, 3));
        let close = |a: f64, b: f64| {
            assert!(
                (a - b).abs() < 1e-5 * (1.0 + b.abs()),
                "{text} at {at:?}: {a}, not {b}"
            )
        };
        (0..3).for_each(|k| close(values(&tape, at)[1 + k], expected[k][0]));
        for (partial, row) in forward
            .iter()
            .map(|p| (p, 0))
            .chain(second.iter().map(|p| (p, 1 + p.row)))
        {
            let found = values(&Tape::compile(&graph, &[0.0; 3], &[partial.node]), at)[0];
            close(found, std::mem::take(&mut expected[partial.column][row]));
        }
        // What was left out as zero by structure is zero.
        for (column, slopes) in expected.iter().enumerate() {
            [0].into_iter()
                .chain(1 + column..4)
                .for_each(|row| close(slopes[row], 0.0));
        }
        checked += 1;
    }
    assert!(checked > 800, "only {checked} expressions were smooth");
}

#[test]
fn true_values_and_remainders_lie_inside_the_enclosure() {
    let (mut rng, mut bounded, mut sharp) = (Rng::with_seed(2), 0, 0);
    for _ in 0..6000 {
        let depth = rng.u32(1..5);
        let text = random_text(&mut rng, depth);
        let Some((mut graph, node)) = lower(&text) else {
            continue;
        };
        let centre = [(); 3].map(|()| 4.0 * rng.f64() - 1.5);
        let size = [0.001, 0.05, 0.5, 3.0][rng.usize(..4)];
        let radii = [(); 3].map(|()| size * rng.f64());
        let tape = with_gradient(&mut graph, node);
        let (bound, _) = enclose(&tape, centre, radii);
        if bound.centre.is_nan() {
            continue;
        }
        let (at_centre, mut largest) = (values(&tape, centre), 0.0_f64);
        for sample in 0..40 {
            let share = |k: usize| {
                if sample < 8 {
                    f64::from(sample >> k & 1)
                } else {
                    rng.f64()
                }
            };
            let shares = [0, 1, 2].map(share);
            let point = [0, 1, 2].map(|k| centre[k] + radii[k] * (2.0 * shares[k] - 1.0));
            let value = values(&tape, point)[0];
            assert!(
                bound.low <= value && value <= bound.high,
                "{text} at {point:?}: {value} outside {bound:?}"
            );
            let linear: f64 = (0..3)
                .map(|k| at_centre[1 + k] * (point[k] - centre[k]))
                .sum();
            let remainder = (value - at_centre[0] - linear).abs();
            assert!(
                remainder <= bound.remainder || !bound.remainder.is_finite(),
                "{text} at {point:?}: {remainder} beyond {bound:?}"
            );
            largest = largest.max(remainder);
        }
        bounded += 1;
        sharp += usize::from(largest > 0.5 * bound.remainder);
    }
    assert!(
        bounded > 3000 && sharp > bounded / 4,
        "{bounded} bounded, {sharp} of them sharply"
    );
}

#[test]
fn a_box_that_holds_a_singularity_is_not_bounded_and_names_it() {
    for (text, part, centre, reach) in [
        ("y + 1 / x", "1 / x", 0.3, 0.3),
        ("2 * tan(x)", "tan(x)", 1.4, 0.171),
        ("sqrt(x) + y", "sqrt(x)", 0.3, 0.3),
        ("tanh(log(x))", "log(x)", 0.3, 0.3),
        ("asin(x)", "asin(x)", 0.75, 0.25),
        ("y * acos(x)", "acos(x)", -0.75, 0.25),
        ("x^1.5", "x^1.5", 0.3, 0.3),
        ("sin(x^-2)", "x^-2", -0.3, 0.3),
    ] {
        let (graph, node) = lower(text).unwrap();
        let tape = Tape::compile(&graph, &[0.0; 3], &[node]);
        let (clear, _) = enclose(&tape, [centre; 3], [0.9 * reach; 3]);
        assert!(clear.remainder.is_finite(), "{text}");
        for radius in [reach, 1.5 * reach, 6.3] {
            let (bound, named) = enclose(&tape, [centre; 3], [radius; 3]);
            assert!(!bound.remainder.is_finite(), "{text} within {radius}");
            assert_eq!(named.unwrap(), format!("`{part}` in field"));
        }
    }
}

#[test]
fn affine_remainders_hold_wherever_correlated_deviations_reach() {
    let (mut rng, mut bounded, mut tighter) = (Rng::with_seed(3), 0, 0);
    for _ in 0..6000 {
        let depth = rng.u32(1..5);
        let text = random_text(&mut rng, depth);
        let Some((mut graph, node)) = lower(&text) else {
            continue;
        };
        let centre = [(); 3].map(|()| 4.0 * rng.f64() - 1.5);
        let size = [0.001, 0.05, 0.5][rng.usize(..3)];
        // The deviations are a flat parallelogram with these two half sides.
        let sides = [(); 2].map(|()| [(); 3].map(|()| size * (2.0 * rng.f64() - 1.0)));
        let support = |direction: &[(usize, f64)]| {
            let along =
                |side: &[f64; 3]| direction.iter().map(|&(k, by)| by * side[k]).sum::<f64>();
            sides.iter().map(|side| along(side).abs()).sum::<f64>()
        };
        let radii = [0, 1, 2].map(|k| support(&[(k, 1.0)]));
        let tape = with_gradient(&mut graph, node);
        let at_centre = values(&tape, centre);
        let mut affine = Affine::new(&tape, 3);
        (0..3).for_each(|k| affine.set(k, centre[k], radii[k]));
        affine.run(&support);
        let bound = affine.remainder(0, at_centre[0], &at_centre[1..], &radii);
        if !bound.is_finite() {
            continue;
        }
        for sample in 0..40 {
            let mut share = |k: usize| {
                if sample < 4 {
                    f64::from(sample >> k & 1)
                } else {
                    rng.f64()
                }
            };
            let [a, b] = [0, 1].map(|k| 2.0 * share(k) - 1.0);
            let point = [0, 1, 2].map(|k| centre[k] + a * sides[0][k] + b * sides[1][k]);
            let linear: f64 = (0..3)
                .map(|k| at_centre[1 + k] * (point[k] - centre[k]))
                .sum();
            let remainder = (values(&tape, point)[0] - at_centre[0] - linear).abs();
            assert!(
                remainder <= bound,
                "{text} at {point:?}: {remainder} beyond {bound}"
            );
        }
        bounded += 1;
        tighter += usize::from(bound < 0.8 * enclose(&tape, centre, radii).0.remainder);
    }
    assert!(
        bounded > 3000 && tighter > bounded / 20,
        "{bounded} bounded, {tighter} of them tighter than over the box"
    );
}

/// The bound of a Taylor model on the remainder of a `tape` with its gradient, and the largest that is found.
fn modelled(tape: &Tape, centre: [f64; 3], radii: [f64; 3], rng: &mut Rng) -> [f64; 2] {
    let (at_centre, mut model) = (values(tape, centre), Quadratic::new(tape, 3));
    (0..3).for_each(|k| model.set(k, centre[k], radii[k]));
    model.run();
    let remainder = |sample: usize| {
        let mut side = |k: usize| {
            if sample < 8 {
                (sample >> k & 1) as f64
            } else {
                rng.f64()
            }
        };
        let point = [0, 1, 2].map(|k| centre[k] + radii[k] * (2.0 * side(k) - 1.0));
        let linear = (0..3).map(|k| at_centre[1 + k] * (point[k] - centre[k]));
        (values(tape, point)[0] - at_centre[0] - linear.sum::<f64>()).abs()
    };
    let found = (0..40).map(remainder).max_by(f64::total_cmp).unwrap();
    [model.remainder(0, at_centre[0], &at_centre[1..]), found]
}

#[test]
fn remainders_lie_inside_the_taylor_model() {
    let (mut rng, mut bounded, mut sharp) = (Rng::with_seed(5), 0, 0);
    for _ in 0..12_000 {
        let depth = rng.u32(1..6);
        let text = random_text(&mut rng, depth);
        let Some((mut graph, node)) = lower(&text) else {
            continue;
        };
        let centre = [(); 3].map(|()| (4.0 * rng.f64() - 1.5) * f64::from(rng.u8(..10) > 0));
        let size = [0.001, 0.05, 0.5, 3.0][rng.usize(..4)];
        let radii = [(); 3].map(|()| size * rng.f64() * f64::from(rng.u8(..10) > 0));
        // Every other one is read so often that its slack becomes a term.
        let mut sum = node;
        for _ in 0..20 * rng.usize(..2) {
            let factor = graph.constant(rng.f64() - 0.4);
            sum = graph.add_product(sum, factor, node);
        }
        let [bound, found] = modelled(&with_gradient(&mut graph, sum), centre, radii, &mut rng);
        if bound.is_finite() {
            assert!(
                found <= bound,
                "{text} at {centre:?} ± {radii:?}: {found} beyond {bound}"
            );
            (bounded, sharp) = (bounded + 1, sharp + usize::from(found > 0.8 * bound));
        }
    }
    assert!(
        bounded > 5000 && sharp > bounded / 5,
        "{bounded} bounded, {sharp} of them sharply"
    );
}

#[test]
fn the_taylor_model_of_a_network_is_far_tighter_than_its_intervals() {
    let (mut rng, mut graph) = (Rng::with_seed(6), Graph::new());
    // Its inputs have a slack of their own, as in the later stages of a step.
    let input = |k: usize| {
        let variable = graph.variable(k);
        let wave = graph.call(super::Function::Sin, variable);
        graph.add(variable, wave)
    };
    let mut signals: Vec<Id> = (0..3).map(input).collect();
    for width in [64, 64, 1] {
        let scale = 3.5 / (signals.len() as f64).sqrt();
        let unit = |_| {
            let sum = signals.iter().fold(Id::ZERO, |sum, &signal| {
                let weight = graph.constant(scale * (rng.f64() - 0.5));
                graph.add_product(sum, weight, signal)
            });
            graph.call(super::Function::Tanh, sum)
        };
        signals = (0..width).map(unit).collect();
    }
    let (tape, centre, radii) = (
        with_gradient(&mut graph, signals[0]),
        [0.5, -0.3, 0.8],
        [0.005; 3],
    );
    let [bound, found] = modelled(&tape, centre, radii, &mut rng);
    let by_intervals = enclose(&tape, centre, radii).0.remainder;
    assert!(
        found <= bound && 20.0 * bound < by_intervals,
        "{found} {bound} {by_intervals}"
    );
}
