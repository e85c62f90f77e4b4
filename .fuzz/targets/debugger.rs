//! Any bytes as the debugger's commands.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| oddcore::fuzzing::debug(bytes));
