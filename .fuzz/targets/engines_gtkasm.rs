//! The interpreter against the compiler, on generated .gtkasm programs.

#![no_main]

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    oddcore_fuzz::compare_engines("gtkasm", include_str!("../grammars/gtkasm.txt"), choices);
});
