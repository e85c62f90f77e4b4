//! The interpreter against the compiler, on generated .tasl programs.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    oddcore_fuzz::compare_engines("tasl", include_str!("../grammars/tasl.txt"), choices);
});
