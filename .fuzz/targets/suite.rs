//! Any bytes as the grader's suite.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore::fuzzing::suite(bytes));
