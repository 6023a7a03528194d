use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Every operation in brackets, so that the text shows the tree.
fn bracketed(expr: &Expr) -> String {
    match &expr.term {
        Term::Combine(combination, parts) => {
            let parts: Vec<_> = parts.iter().map(bracketed).collect();
            format!("{combination:?}({})", parts.join(", "))
        }
        Term::Number(value) => value.to_string(),
        Term::Name(name) => name.clone(),
        Term::Negate(inner) => format!("(-{})", bracketed(inner)),
        Term::Call(function, inner) => format!("{function:?}({})", bracketed(inner)).to_lowercase(),
        Term::Binary(operator, left, right) => {
            let sign = ['+', '-', '*', '/', '^'][*operator as usize];
            format!("({}{sign}{})", bracketed(left), bracketed(right))
        }
    }
}

#[test]
fn operations_bind_as_in_mathematics() {
    for (text, tree) in [
        ("a - b - c", "((a-b)-c)"),
        ("a / b * c", "((a/b)*c)"),
        ("a + b * c ^ d", "(a+(b*(c^d)))"),
        ("a ^ b ** c", "(a^(b^c))"),
        ("-a^2", "(-(a^2))"),
        ("a^-2 * b", "((a^(-2))*b)"),
        ("-a * +b", "((-a)*b)"),
        ("a / -b / c", "((a/(-b))/c)"),
        ("sin(a + .5e1)^2", "(sin((a+5))^2)"),
        ("θ · 2 − a.x", "((θ*2)-a.x)"),
        ("pi - 180 deg", "(3.141592653589793-3.141592653589793)"),
    ] {
        assert_eq!(bracketed(&parse(text).unwrap()), tree, "{text}");
    }
}

#[test]
fn an_inequality_becomes_what_is_at_most_zero() {
    for text in [
        "a <= b", "a < b", "a ≤ b", "b >= a", "b > a", "b ≥ a", "a - b",
    ] {
        assert_eq!(bracketed(&parse_inequality(text).unwrap()), "(a-b)");
    }
    assert_eq!(parse("a <= b").unwrap_err().span, Some([2, 4]));
}

#[test]
fn an_error_points_at_the_character_and_names_the_cure() {
    for (text, span, cure) in [
        ("", [0, 0], "Put a number"),
        ("θ + * 2", [4, 5], "Put a number"),
        ("2x", [1, 2], "2*x"),
        ("(a + b", [6, 6], "Add \")\""),
        ("a + b)", [5, 6], "Remove it"),
        ("1,5 * a", [1, 2], "decimals with a point"),
        ("1.2.3", [0, 5], "such as 0.5"),
        ("1e999", [0, 5], "such as 0.5"),
        ("sine(a)", [0, 4], "Did you mean \"sin\""),
        ("atan2(a)", [0, 8], "atan2(y, x)"),
        ("pow(a)", [0, 6], "pow(x, y)"),
        ("[a]", [0, 1], "round brackets"),
        ("a[1]", [1, 2], "round brackets"),
        ("spline(a)", [8, 9], "spline(x, ["),
        ("spline(a, [0, b], [1, 2])", [14, 15], "spline(x, ["),
        ("spline(a, [0, 1], [1])", [0, 22], "one value for each"),
        ("spline(a, [1, 0], [1, 2])", [14, 15], "Sort the table"),
        ("cos a", [0, 3], "cos(x)"),
        ("a = 1", [2, 3], "right side"),
        ("0 <= a <= 1", [7, 9], "two constraints"),
    ] {
        let error = parse_inequality(text).unwrap_err();
        assert_eq!(error.span, Some(span), "{text}");
        assert!(error.cure.contains(cure), "{text}: {error}");
    }
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    let expr = parse("2 * (haeding)").unwrap();
    let error = check_names(&expr, &["speed", "heading"]).unwrap_err();
    assert_eq!(error.cure, "Did you mean \"heading\"?");
    assert_eq!(check_names(&expr, &["haeding"]), Ok(3));
}

#[test]
fn depth_and_length_are_limited_whatever_the_shape() {
    let shapes = [
        ("(", ")"),
        ("-", ""),
        ("+", ""),
        ("exp(", ")"),
        ("a^", ""),
        ("", "+a"),
        ("", "/a"),
    ];
    for (before, after) in shapes {
        let nested = |n: usize| parse(&format!("{}a{}", before.repeat(n), after.repeat(n)));
        assert!(nested(limits::EXPRESSION_DEPTH - 1).is_ok());
        assert!(
            nested(limits::EXPRESSION_DEPTH)
                .unwrap_err()
                .message
                .contains("nests")
        );
        assert!(nested(100_000).unwrap_err().message.contains("longer"));
    }
}

fn bracketed_text() -> impl Strategy<Value = String> {
    let leaf = prop_oneof!["[a-c]", (0.0..1e3).prop_map(|it: f64| it.to_string())];
    leaf.prop_recursive(6, 40, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|a| format!("(-{a})")),
            ("sin|cos|tan|atan|tanh|exp|log|sqrt", inner.clone())
                .prop_map(|(f, a)| format!("{f}({a})")),
            (inner.clone(), "[-+*/^]", inner).prop_map(|(a, sign, b)| format!("({a}{sign}{b})")),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 5000,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_printed_tree_reads_back_the_same(text in bracketed_text()) {
        prop_assert_eq!(bracketed(&parse(&text).unwrap()), text);
    }

    #[test]
    fn any_text_gives_a_tree_or_an_error_inside_it(
        text in r"([-+*/^().,<>= ]|[0-9]|e|a|b\.x|sin|deg|pi|°|≤|θ|\PC){0,12}"
    ) {
        match parse_inequality(&text) {
            Ok(expr) => prop_assert!(expr.span.end <= text.chars().count()),
            Err(error) => {
                let [first, end] = error.span.unwrap();
                prop_assert!(first <= end && end as usize <= text.chars().count());
            }
        }
    }
}
