//! Any bytes as a .gtkbc file, mostly with the right checksum.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    // A fuzzer would never guess it. A zero stays, so that a wrong checksum is tried too.
    if let Some(([.., a, b, c, d], rest)) = bytes.split_first_chunk_mut::<16>()
        && *a != 0
    {
        [*a, *b, *c, *d] = crc32fast::hash(rest).to_le_bytes();
    }
    oddcore_fuzz::load("gtkbc", &bytes, "gtkasm");
});
