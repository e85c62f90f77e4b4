//! Any bytes as a .tasl file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("tasl", bytes, "tasl"));
