//! Any bytes as a .ram file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore_fuzz::load("ram", bytes, "ram"));
