//! The two versions of the language.

use crate::isa::Settings;
use crate::source::text::quoted;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// The language of the author's manual.
    #[default]
    Manual,
    /// The language as the author left it, with other call numbers and 64-instruction labels.
    Late,
}

impl Dialect {
    /// The value of `--dialect` that picks [`Dialect::Late`].
    pub(super) const LATE_NAME: &str = "2021-11";

    pub(super) fn of(settings: &Settings) -> Result<Dialect, String> {
        match settings.flag("dialect") {
            None => Ok(Dialect::Manual),
            Some(name) if name == Self::LATE_NAME => Ok(Dialect::Late),
            Some(name) => Err(format!(
                "FlipRot has no dialect {}; the only one is {}",
                quoted(&name.to_string_lossy()),
                Self::LATE_NAME
            )),
        }
    }
}
