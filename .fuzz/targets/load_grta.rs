//! Any bytes as a .grta file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("grta", bytes, "grta"));
