//! From text to forms.

mod form;
mod reader;
mod token;

pub(crate) use form::{Form, Name, Shape};
pub(crate) use reader::{Nesting, read};
pub(crate) use token::number;
