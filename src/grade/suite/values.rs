//! The values of a suite's keys, each from TOML to what it means.

use std::ops::Range;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Ending;
use crate::grade::{Points, one_line};
use crate::source::text::quoted;
use crate::units;

pub(super) type Value<'a> = Spanned<DeValue<'a>>;

/// Something wrong in a suite, at these bytes of it.
pub(super) struct Mistake {
    pub(super) bytes: Range<usize>,
    pub(super) message: String,
    pub(super) help: Option<String>,
}

impl Mistake {
    pub(super) fn new<T>(at: &Spanned<T>, message: impl Into<String>) -> Mistake {
        Mistake { bytes: at.span(), message: message.into(), help: None }
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Mistake {
        Mistake { help: Some(help.into()), ..self }
    }

    pub(super) fn expected(value: &Value<'_>, what: &str) -> Mistake {
        Mistake::new(value, format!("expected {what}"))
    }
}

pub(super) fn text<'v>(value: &'v Value<'_>) -> Result<&'v str, Mistake> {
    value.get_ref().as_str().ok_or_else(|| Mistake::expected(value, "a string in quotes"))
}

pub(super) fn name(value: &Value<'_>) -> Result<String, Mistake> {
    match text(value)? {
        blank if blank.trim().is_empty() => Err(Mistake::expected(value, "a name that is not empty")),
        name => Ok(one_line(name)),
    }
}

pub(super) fn table<'v, 'a>(value: &'v Value<'a>, example: &str) -> Result<&'v DeTable<'a>, Mistake> {
    value.get_ref().as_table().ok_or_else(|| Mistake::expected(value, &format!("a table, as in `{example}`")))
}

/// A string, or an array of bytes for what is no text.
pub(super) fn bytes(value: &Value<'_>) -> Result<Vec<u8>, Mistake> {
    match value.get_ref() {
        DeValue::String(text) => Ok(text.as_bytes().to_vec()),
        DeValue::Array(items) => items.iter().map(byte).collect(),
        _ => Err(Mistake::expected(value, "a string in quotes, or an array of bytes")),
    }
}

pub(super) fn byte(value: &Value<'_>) -> Result<u8, Mistake> {
    let number =
        integer(value).filter(|_| value.get_ref().is_integer()).and_then(|number| number.try_into().ok());
    number.ok_or_else(|| Mistake::expected(value, "a number from 0 to 255"))
}

pub(super) fn points(value: &Value<'_>) -> Result<Points, Mistake> {
    let points = spelling(value).and_then(|text| text.parse().ok()).and_then(Points::new);
    points.ok_or_else(|| Mistake::expected(value, &format!("a number from 0 to {}", Points::MOST)))
}

pub(super) fn ending(value: &Value<'_>) -> Result<Ending, Mistake> {
    match text(value)? {
        "halted" => Ok(Ending::Halted),
        "fault" => Ok(Ending::Fault),
        "limit" => Ok(Ending::Limit),
        other => Err(Mistake::new(value, format!("there is no status {}", quoted(other)))
            .with_help(r#"a run ends as "halted", "fault" or "limit""#)),
    }
}

pub(super) fn count(value: &Value<'_>) -> Result<u64, Mistake> {
    as_on_the_command_line(value, units::count)
}

pub(super) fn size(value: &Value<'_>) -> Result<u64, Mistake> {
    as_on_the_command_line(value, units::size)
}

pub(super) fn time(value: &Value<'_>) -> Result<Duration, Mistake> {
    match as_on_the_command_line(value, units::seconds)? {
        Duration::ZERO => Err(Mistake::expected(value, "a time above 0: every run has a limit")),
        time => Ok(time),
    }
}

/// An integer, which may stand in quotes: strict TOML has none above 2⁶³.
pub(super) fn integer(value: &Value<'_>) -> Option<i128> {
    match value.get_ref() {
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix()).ok(),
        DeValue::String(text) => number(text),
        _ => None,
    }
}

/// A number in decimal, or in hexadecimal after `0x`.
pub(super) fn number(text: &str) -> Option<i128> {
    let plain = text.trim().replace('_', "").to_ascii_lowercase();
    match plain.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok().map(i128::from),
        None => plain.parse().ok(),
    }
}

fn as_on_the_command_line<T>(value: &Value<'_>, parse: fn(&str) -> Result<T, String>) -> Result<T, Mistake> {
    parse(&spelling(value).unwrap_or_default()).map_err(|message| Mistake::new(value, message))
}

/// A number in decimal, or a string as it is.
fn spelling(value: &Value<'_>) -> Option<String> {
    match value.get_ref() {
        DeValue::Integer(_) => integer(value).map(|number| number.to_string()),
        DeValue::Float(number) => number.as_str().parse::<f64>().ok().map(|number| number.to_string()),
        DeValue::String(text) => Some(text.to_string()),
        _ => None,
    }
}
