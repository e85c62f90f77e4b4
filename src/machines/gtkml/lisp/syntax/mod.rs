//! From text to forms.

mod form;
mod reader;
mod token;

pub(crate) use form::{Form, Name, Shape};
pub(crate) use reader::{is_unfinished, read};
pub(crate) use token::number;
