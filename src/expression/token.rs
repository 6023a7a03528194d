//! Splits an expression into tokens.

use std::f64::consts::PI;
use std::ops::Range;

use super::Operator;
use crate::input::quoted;
use crate::{Error, limits};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Name(String),
    Operator(Operator),
    Open,
    Close,
    OpenList,
    CloseList,
    Comma,
    AtMost,
    AtLeast,
    End,
}

/// An error at some characters of an expression. The caller knows the field.
pub(super) fn error_at(
    span: &Range<usize>,
    message: impl Into<String>,
    cure: impl Into<String>,
) -> Error {
    at(span, Error::new("", message, cure))
}

pub(super) fn at(span: &Range<usize>, mut error: Error) -> Error {
    error.span = Some([span.start as u32, span.end as u32]);
    error
}

/// Whether an expression would read all of `text` as one name, with no dot in it.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit()
}

/// The tokens of `text` with their spans; the last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, Range<usize>)>, Error> {
    let most = limits::EXPRESSION_CHARACTERS;
    let text: Vec<char> = text.chars().take(most + 1).collect();
    if text.len() > most {
        return Err(error_at(
            &(most..most + 1),
            format!("the expression is longer than {most} characters"),
            "Shorten it; a model can name parts under \"definitions\".",
        ));
    }
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(&first) = text.get(start) {
        if first.is_whitespace() {
            start += 1;
            continue;
        }
        let (token, end) = match first {
            '0'..='9' | '.' => number(&text, start)?,
            _ if starts_name(first) => name(&text, start),
            _ => symbol(&text, start)?,
        };
        tokens.push((token, start..end));
        start = end;
    }
    tokens.push((Token::End, start..start));
    Ok(tokens)
}

fn skip(text: &[char], from: usize, wanted: impl Fn(char) -> bool) -> usize {
    from + text[from..].iter().take_while(|&&c| wanted(c)).count()
}

fn number(text: &[char], start: usize) -> Result<(Token, usize), Error> {
    let mut end = skip(text, start, |c| c.is_ascii_digit() || c == '.');
    if let ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] = text[end..] {
        end = skip(text, end + 2, |c| c.is_ascii_digit());
    }
    let written: String = text[start..end].iter().collect();
    let value = written.parse().ok().filter(|it: &f64| it.is_finite());
    let value = value.ok_or_else(|| {
        let message = format!("{} is not a finite number", quoted(&written));
        error_at(
            &(start..end),
            message,
            "Write a number such as 0.5 or 1e-3.",
        )
    })?;
    let unit = skip(text, end, char::is_whitespace);
    let unit_end = skip(text, unit, |c| continues_name(c) || c == '°');
    Ok(match text[unit..unit_end] {
        ['d', 'e', 'g'] | ['°'] => (Token::Number(value.to_radians()), unit_end),
        _ => (Token::Number(value), end),
    })
}

fn name(text: &[char], start: usize) -> (Token, usize) {
    let mut end = skip(text, start, continues_name);
    if matches!(text[end..], ['.', next, ..] if starts_name(next)) {
        end = skip(text, end + 1, continues_name);
    }
    let token = match &text[start..end] {
        ['p', 'i'] | ['π'] => Token::Number(PI),
        name => Token::Name(name.iter().collect()),
    };
    (token, end)
}

fn symbol(text: &[char], start: usize) -> Result<(Token, usize), Error> {
    let (token, length) = match text[start..] {
        ['*', '*', ..] => (Token::Operator(Operator::Power), 2),
        ['^', ..] => (Token::Operator(Operator::Power), 1),
        ['+', ..] => (Token::Operator(Operator::Add), 1),
        ['-' | '−', ..] => (Token::Operator(Operator::Subtract), 1),
        ['*' | '×' | '·', ..] => (Token::Operator(Operator::Multiply), 1),
        ['/', ..] => (Token::Operator(Operator::Divide), 1),
        ['(', ..] => (Token::Open, 1),
        [')', ..] => (Token::Close, 1),
        ['[', ..] => (Token::OpenList, 1),
        [']', ..] => (Token::CloseList, 1),
        [',', ..] => (Token::Comma, 1),
        ['<', '=', ..] => (Token::AtMost, 2),
        ['>', '=', ..] => (Token::AtLeast, 2),
        ['<' | '≤', ..] => (Token::AtMost, 1),
        ['>' | '≥', ..] => (Token::AtLeast, 1),
        _ => {
            let cure = match text[start] {
                '=' => "Write an equation's right side only, and a constraint with <= or >=.",
                '{' | '}' => "Use round brackets.",
                '²' | '³' => "Write a power as x^2.",
                _ => "Use numbers, names, brackets and + - * / ^.",
            };
            let message = format!("unexpected {}", quoted(&text[start].to_string()));
            return Err(error_at(&(start..start + 1), message, cure));
        }
    };
    Ok((token, start + length))
}
