//! The language's values as GTK's, and back.

use std::ffi::CString;

use super::gobject::{Kind, Type, Variant};
use super::objects::Objects;
use super::protocol::Value;
use crate::isa::Fault;

impl Objects {
    pub(super) fn to_value(&self, variant: &Variant) -> Value {
        let nicks = || variant.kind().nicks().into_iter();
        match variant.kind().kind() {
            Kind::Bool => Value::Bool(variant.bool()),
            Kind::Signed | Kind::Unsigned => Value::Int(variant.integer()),
            Kind::Float => Value::Float(variant.float()),
            Kind::String => variant.string().map_or(Value::Nil, Value::String),
            Kind::Strings => variant.strings().map_or(Value::Nil, Value::Strings),
            Kind::Enum => {
                let number = variant.integer();
                nicks()
                    .find(|nick| nick.1 == number)
                    .map_or(Value::Int(number), |nick| Value::Keyword(nick.0))
            }
            Kind::Flags => {
                let mut left = variant.integer() as u32;
                let is_set = |&(_, bits): &(String, i64)| {
                    let is_set = bits != 0 && left & bits as u32 == bits as u32;
                    left &= if is_set { !(bits as u32) } else { u32::MAX };
                    is_set
                };
                Value::Keywords(nicks().filter(is_set).map(|nick| nick.0).collect())
            }
            Kind::Object => variant.object().map_or(Value::Nil, |object| self.share(&object)),
            Kind::Other => Value::Nil,
        }
    }

    /// `value` as a `wanted`. `place` says what it is for, as "`:label` of GtkButton".
    pub(super) fn to_variant(&self, value: &Value, wanted: Type, place: &str) -> Result<Variant, Fault> {
        let misfit = || Fault::new(format!("{value} does not fit {place}")).with_help(expectation(wanted));
        let text = |text: &String| {
            CString::new(&**text).map_err(|_| misfit().with_help("GTK's strings hold no NUL"))
        };
        let nick = |name: &String| {
            let found = wanted.nicks().into_iter().find(|nick| nick.0 == *name).map(|nick| nick.1);
            found.ok_or_else(|| {
                let message = format!("{place} has no value {}", Value::Keyword(name.clone()));
                Fault::new(message).with_help(expectation(wanted))
            })
        };
        match (wanted.kind(), value) {
            (Kind::Bool, &Value::Bool(truth)) => Ok(Variant::of_bool(wanted, truth)),
            (kind @ (Kind::Signed | Kind::Unsigned), &Value::Int(number)) => {
                let variant = Variant::of_integer(wanted, number);
                let fits = variant.integer() == number && (kind == Kind::Signed || number >= 0);
                fits.then_some(variant)
                    .ok_or_else(|| misfit().with_help(format!("it is beyond a C `{}`", wanted.name())))
            }
            (Kind::Float, &Value::Int(number)) => Ok(Variant::of_float(wanted, number as f64)),
            (Kind::Float, &Value::Float(number)) => Ok(Variant::of_float(wanted, number)),
            (Kind::String, Value::String(string)) => Ok(Variant::of_string(wanted, &text(string)?)),
            (Kind::Strings, Value::Strings(strings)) => {
                Ok(Variant::of_strings(&strings.iter().map(text).collect::<Result<Vec<_>, _>>()?))
            }
            (Kind::Enum, Value::Keyword(name)) => Ok(Variant::of_integer(wanted, nick(name)?)),
            (Kind::Flags, Value::Keywords(names)) => {
                let bits = names.iter().try_fold(0, |bits, name| nick(name).map(|bit| bits | bit))?;
                Ok(Variant::of_integer(wanted, bits))
            }
            (Kind::Object, &Value::Object { id, .. }) => {
                let object =
                    Some(self.get(id)?).filter(|object| object.class().is_a(wanted)).ok_or_else(misfit)?;
                Ok(Variant::of_object(wanted, Some(&object)))
            }
            (Kind::String | Kind::Strings | Kind::Object, Value::Nil) => Ok(Variant::empty(wanted)),
            _ => Err(misfit()),
        }
    }
}

fn expectation(wanted: Type) -> String {
    let nicks = || wanted.nicks().iter().map(|nick| format!(":{}", nick.0)).collect::<Vec<_>>().join(" ");
    match wanted.kind() {
        Kind::Bool => "it takes #t or #f".to_owned(),
        Kind::Signed | Kind::Unsigned => "it takes an int".to_owned(),
        Kind::Float => "it takes a number".to_owned(),
        Kind::String => "it takes a string".to_owned(),
        Kind::Strings => "it takes an array of strings".to_owned(),
        Kind::Enum => format!("it takes one of {}", nicks()),
        Kind::Flags => format!("it takes a set of some of {}", nicks()),
        Kind::Object => format!("it takes a {}", wanted.name()),
        Kind::Other => format!("it takes a {}, which the language has no value for", wanted.name()),
    }
}
