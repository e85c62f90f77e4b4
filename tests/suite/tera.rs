//! Tera: its cases, its examples and its tools.

use crate::cases;

#[test]
fn cases() {
    cases::run_folder("tera");
}
