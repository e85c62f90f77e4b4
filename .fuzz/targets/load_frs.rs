//! Any bytes as a .frs file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("frs", bytes, "frs"));
