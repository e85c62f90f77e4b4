//! Any bytes as the rooms of an adventure.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore::fuzzing::adventure(bytes));
