#![no_main]

// The heading makes every input SWMM's, so that none is spent on the other reader.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    kinepipe_fuzz::check_case(&[bytes, b"\n[OUTFALLS]\n"].concat(), "inp");
});
