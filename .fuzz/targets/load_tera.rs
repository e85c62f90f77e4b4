//! Any bytes as a .tera file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("tera", bytes, "tasl"));
