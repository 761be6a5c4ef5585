//! Numbers and formulas: no text panics, and a number reads back as it was written.

#![no_main]

use ratiocert::{Controller, Instance, Observation, Policy, Rational, Stepper};
use serde_json::json;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(number) = text.parse::<Rational>() {
        assert_eq!(number.to_string().parse::<Rational>().ok(), Some(number));
    }
    let file = json!({"delay": 0, "switching": {"formula": [text]}, "curvature": [[1]]});
    let stepper =
        Instance::from_json(&file.to_string()).and_then(|model| Stepper::new(&model, &Policy::irobd(1.into())?));
    if let Ok(action) = stepper.and_then(|mut stepper| stepper.act(Observation::new(&[vec![1.0]], Some(&[1.0])))) {
        assert_eq!(action.len(), 1);
    }
});
