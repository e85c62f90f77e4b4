//! The interpreter against the compiler, on generated .ram programs.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    oddcore_fuzz::compare_engines("ram", include_str!("../grammars/ram.txt"), choices);
});
