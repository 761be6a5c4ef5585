//! Instances, systems and certificates: no text panics, and what is read can be written and read again.

#![no_main]

use ratiocert::{Certificate, ControlProblem, Instance};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(instance) = Instance::from_json(text) {
        assert_eq!(Instance::from_json(&instance.to_json()).ok(), Some(instance));
    }
    drop(ControlProblem::from_json(text));
    if let Ok(verified) = Certificate::from_json(text).and_then(Certificate::check) {
        let again = Certificate::from_json(&verified.to_json()).and_then(Certificate::check).expect("it passed before");
        assert_eq!(again.to_string(), verified.to_string());
    }
});
