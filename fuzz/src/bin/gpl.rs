#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    galrun_fuzz::compile(galrun_frontend::Language::Gpl, source);
});
