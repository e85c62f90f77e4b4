//! The interpreter against the compiler, on generated .frs programs.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    oddcore_fuzz::compare_engines("frs", include_str!("../grammars/frs.txt"), choices);
});
