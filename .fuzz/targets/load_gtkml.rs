//! Any bytes as a .gtkml file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("gtkml", bytes, "gtkasm"));
