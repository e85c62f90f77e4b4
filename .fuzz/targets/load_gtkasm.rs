//! Any bytes as a .gtkasm file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("gtkasm", bytes, "gtkasm"));
