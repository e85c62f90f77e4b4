//! The interpreter against the compiler, on generated .gtkml programs.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    oddcore_fuzz::compare_engines("gtkml", include_str!("../grammars/gtkml.txt"), choices);
});
