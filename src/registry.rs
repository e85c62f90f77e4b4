//! The one list of the built-in machines.

use crate::Machines;

impl Machines {
    /// R-ASCII, Tera, G.R.T.A., FlipRot and gtk-ml.
    pub fn builtin() -> Machines {
        Machines::default()
    }
}
