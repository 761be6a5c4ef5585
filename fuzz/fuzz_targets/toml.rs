//! Claims and algorithms: no text panics, when it is read or when it is first used.

#![no_main]

use ratiocert::{Algorithm, Claim};

libfuzzer_sys::fuzz_target!(|text: &str| {
    // A claim can name a file as its algorithm, and a fuzzer has no business opening those.
    let names_a_file = text.contains("algorithm") || text.contains('\\');
    if !names_a_file && let Ok(claim) = Claim::from_toml(text) {
        drop(claim.probe(text.as_bytes()));
    }
    if let Ok(algorithm) = Algorithm::from_toml(text) {
        assert!(!algorithm.to_string().contains('\n'));
        drop(algorithm.with([("lambda", 1.into())]));
    }
});
