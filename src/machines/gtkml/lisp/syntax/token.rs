//! The words of the language.

use super::super::value::Number;
use super::{Name, Shape};
use crate::source::text::quoted;

#[derive(Debug)]
pub(super) enum Token {
    /// `(`, `[`, `{` or `#{`.
    Open(&'static str),
    Close(char),
    /// A mark that stands for a list of this symbol and the next form.
    Mark(&'static str),
    Dot,
    Atom(Shape),
    UnclosedString,
    /// What is wrong, and how to mend it.
    Bad(String, &'static str),
}

/// `text` without the white space and comments that it starts with.
pub(super) fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches(|c: char| c.is_ascii_whitespace());
        if !text.starts_with(';') {
            return text;
        }
        text = text.trim_start_matches(|c| c != '\n');
    }
}

/// The token that `text` starts with, and its length. `None` at the end.
pub(super) fn next(text: &str) -> Option<(Token, usize)> {
    let first = text.chars().next()?;
    Some(match first {
        '(' => (Token::Open("("), 1),
        '[' => (Token::Open("["), 1),
        '{' => (Token::Open("{"), 1),
        '#' if text.starts_with("#{") => (Token::Open("#{"), 2),
        ')' | ']' | '}' => (Token::Close(first), 1),
        '\'' => (Token::Mark("quote"), 1),
        '`' => (Token::Mark("quasiquote"), 1),
        ',' => (Token::Mark("unquote"), 1),
        '@' => (Token::Mark("get"), 1),
        '.' if text.starts_with("...") => (Token::Mark("vararg"), 3),
        '.' => (Token::Dot, 1),
        '"' => string(text),
        '\\' => character(text),
        '#' => constant(&text[..1 + run(&text[1..], is_name_char)]),
        _ if number_length(text) > 0 => numeral(&text[..numeral_length(text)]),
        _ if is_name_char(first) => name(&text[..run(text, is_name_char)]),
        _ => {
            let message = format!(
                "the character {} (U+{:04X}) has no meaning here",
                quoted(&text[..first.len_utf8()]),
                first as u32
            );
            (
                Token::Bad(
                    message,
                    "a name has letters, digits and any of ! $ % & * + - / : < = > ? ^ _ | ~",
                ),
                first.len_utf8(),
            )
        }
    })
}

/// The number that all of `text` reads as.
pub(crate) fn number(text: &str) -> Option<Number> {
    if text.is_empty() || number_length(text) != text.len() {
        None
    } else if text.contains(['.', 'e', 'E']) {
        text.parse().ok().map(Number::Float)
    } else {
        text.parse().ok().map(Number::Int)
    }
}

fn is_name_char(c: char) -> bool {
    // A mark such as a virama belongs to a word in many scripts, though it is no letter.
    let is_mark =
        || !c.is_control() && unicode_width::UnicodeWidthChar::width(c) == Some(0) && c < '\u{2000}';
    c.is_alphanumeric() || "!$%&*+-/:<=>?^_|~".contains(c) || !c.is_ascii() && is_mark()
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// How much of `text` is a number, which may be none of it.
fn number_length(text: &str) -> usize {
    let digits_from = |start: usize| start + run(&text[start..], |c| c.is_ascii_digit());
    let sign = usize::from(text.starts_with('-'));
    let mut end = digits_from(sign);
    if end == sign {
        return 0;
    }
    if text[end..].starts_with('.') {
        end = digits_from(end + 1);
    }
    if text[end..].starts_with(['e', 'E']) {
        let digits = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits_from(digits) > digits {
            end = digits_from(digits);
        }
    }
    end
}

/// A number, with whatever is stuck to its end.
fn numeral_length(text: &str) -> usize {
    run(text, |c| is_name_char(c) || c == '.')
}

fn numeral(word: &str) -> (Token, usize) {
    let token = match number(word) {
        Some(number) => Token::Atom(Shape::Number(number)),
        None if number_length(word) == word.len() => Token::Bad(
            format!("the int {} does not fit in 64 bits", quoted(word)),
            "ints go from -9223372036854775808 to 9223372036854775807; add `.0` for a float",
        ),
        None => Token::Bad(
            format!("{} is not a number", quoted(word)),
            "numbers look like 42, -7, 2.5 or 6e3, and a name cannot start as one does",
        ),
    };
    (token, word.len())
}

fn name(word: &str) -> (Token, usize) {
    let shape = match word.strip_prefix(':') {
        Some(keyword) if !keyword.is_empty() => Shape::Keyword(keyword.into()),
        _ => Shape::Symbol(Name::new(word)),
    };
    (Token::Atom(shape), word.len())
}

fn constant(word: &str) -> (Token, usize) {
    let token = match word {
        "#t" => Token::Atom(Shape::Bool(true)),
        "#f" => Token::Atom(Shape::Bool(false)),
        "#nil" => Token::Atom(Shape::Nil),
        _ => Token::Bad(
            format!("there is no constant {}", quoted(word)),
            "`#` starts #t, #f, #nil or a set #{…}; a comment starts with `;`",
        ),
    };
    (token, word.len())
}

/// The char of `x` and two hex digits at the start of `text`.
fn hex_escape(text: &str) -> Option<char> {
    let digits =
        text.strip_prefix('x')?.get(..2).filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
    u8::from_str_radix(digits, 16).ok().map(char::from)
}

fn character(text: &str) -> (Token, usize) {
    const HELP: &str = r"a char is \a, \x1b, \space, \tab, \newline or \escape";
    let rest = &text[1..];
    if let Some(c) = hex_escape(rest) {
        return (Token::Atom(Shape::Char(c)), 4);
    }
    let Some(first) = rest.chars().next() else {
        return (Token::Bad(r"a char is missing after `\`".to_owned(), HELP), 1);
    };
    let length = run(rest, char::is_alphabetic).max(first.len_utf8());
    let c = match &rest[..length] {
        "space" => ' ',
        "tab" => '\t',
        "newline" => '\n',
        "escape" => '\x1b',
        _ if length == first.len_utf8() => first,
        _ => return (Token::Bad(format!("there is no char {}", quoted(&text[..=length])), HELP), 1 + length),
    };
    (Token::Atom(Shape::Char(c)), 1 + length)
}

fn string(text: &str) -> (Token, usize) {
    let (mut contents, mut mistake) = (String::new(), None);
    let mut chars = text[1..].chars();
    while let Some(c) = chars.next() {
        match c {
            '"' => {
                let bad = |c| {
                    let message = format!("a string has no escape {}", quoted(&format!("\\{c}")));
                    Token::Bad(message, r#"the escapes are \n, \t, \\, \" and \x with two hex digits"#)
                };
                let token = mistake.map_or_else(|| Token::Atom(Shape::String(contents.into())), bad);
                return (token, text.len() - chars.as_str().len());
            }
            '\\' => match (hex_escape(chars.as_str()), chars.next()) {
                (Some(c), _) => {
                    contents.push(c);
                    chars.nth(1);
                }
                (_, Some('n')) => contents.push('\n'),
                (_, Some('t')) => contents.push('\t'),
                (_, Some(c @ ('\\' | '"'))) => contents.push(c),
                (_, other) => mistake = mistake.or(other),
            },
            _ => contents.push(c),
        }
    }
    (Token::UnclosedString, text.len())
}
