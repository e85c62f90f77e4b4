//! The tables of registers and memory, checked against the machine.

use toml::Spanned;
use toml::de::{DeString, DeValue};

use super::values::{self, Mistake, Value};
use super::{Contents, Start};
use crate::engine::Shape;
use crate::isa::Storage;
use crate::source::text::quoted;

pub(super) type Key<'a> = Spanned<DeString<'a>>;
/// Reads one entry of such a table.
pub(super) type Entry = fn(&Key<'_>, &Value<'_>, &Shape) -> Result<Contents, Mistake>;

/// A machine with more registers than this has a page that lists them.
const MOST_LISTED: usize = 20;

pub(super) fn register(key: &Key<'_>, value: &Value<'_>, shape: &Shape) -> Result<Contents, Mistake> {
    let name = key.get_ref();
    let Some(register) = shape.registers.iter().find(|register| register.name == *name) else {
        let names: Vec<_> = shape.registers.iter().map(|register| register.name.as_str()).collect();
        let help = match names.iter().find(|own| own.eq_ignore_ascii_case(name)) {
            Some(own) => format!("did you mean `{own}`?"),
            None if names.len() <= MOST_LISTED => format!("its registers are {}", names.join(", ")),
            None => "the names are those that `oddcore run --state` writes".to_owned(),
        };
        return Err(Mistake::new(key, format!("{} has no register {}", shape.info.title, quoted(name)))
            .with_help(help));
    };
    Ok(Contents::Register(register.clone(), word(value, register.max)?))
}

pub(super) fn settable_register(
    key: &Key<'_>,
    value: &Value<'_>,
    shape: &Shape,
) -> Result<Contents, Mistake> {
    match register(key, value, shape)? {
        Contents::Register(register, _) if matches!(register.storage, Storage::Constant(_)) => {
            Err(Mistake::new(key, format!("the register {} is constant", quoted(&register.name))))
        }
        contents => Ok(contents),
    }
}

pub(super) fn memory(key: &Key<'_>, value: &Value<'_>, shape: &Shape) -> Result<Contents, Mistake> {
    let (text, layout) = (key.get_ref(), shape.layout);
    let words = match value.get_ref() {
        DeValue::Array(items) => {
            items.iter().map(|item| word(item, layout.max_word)).collect::<Result<_, _>>()?
        }
        _ => vec![word(value, layout.max_word)?],
    };
    if let Some(name) = text.strip_prefix('&').filter(|name| !name.is_empty()) {
        return Ok(Contents::Memory(Start::Symbol(name.to_owned()), words));
    }
    let Some(first) = values::number(text).and_then(|number| u64::try_from(number).ok()) else {
        return Err(Mistake::new(key, format!("{} is not an address", quoted(text)))
            .with_help(r#"write "8192" or "0x2000", or "&NAME" for a label or a variable"#));
    };
    let last = first.checked_add((words.len() as u64 * layout.word_cells).saturating_sub(1));
    if last.is_none_or(|last| last > layout.last_address) {
        let end = shape.info.radix.address(layout.last_address);
        return Err(Mistake::new(key, format!("this goes past the end of memory, which is at {end}")));
    }
    if layout.misaligns(first) {
        return Err(Mistake::new(
            key,
            format!("the address of a word is a multiple of {}", layout.word_cells),
        ));
    }
    Ok(Contents::Memory(Start::Address(first), words))
}

/// A value for a place that holds up to `max`. A negative one counts down from there.
fn word(value: &Value<'_>, max: u64) -> Result<u64, Mistake> {
    let states = i128::from(max) + 1;
    let number = values::integer(value).filter(|number| (-states / 2..states).contains(number));
    let expected = || Mistake::expected(value, &format!("a whole number from {} to {max}", -states / 2));
    number.map(|number| number.rem_euclid(states) as u64).ok_or_else(expected)
}
