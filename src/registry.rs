//! The one list of the built-in machines.

use crate::Machines;
use crate::machines::fliprot::FlipRot;
use crate::machines::grta::Grta;
use crate::machines::gtkml::Gtkml;
use crate::machines::rascii::Rascii;
use crate::machines::tera::Tera;

impl Machines {
    /// R-ASCII, Tera, G.R.T.A., FlipRot and gtk-ml.
    pub fn builtin() -> Machines {
        Machines::default().with::<Rascii>().with::<Tera>().with::<Grta>().with::<FlipRot>().with::<Gtkml>()
    }
}
