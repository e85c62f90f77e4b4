//! The interpreter against the compiler, on generated .grta programs.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    oddcore_fuzz::compare_engines("grta", include_str!("../grammars/grta.txt"), choices);
});
