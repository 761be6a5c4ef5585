//! Files as a release wrote them. They must open in every later release, so never edit them.

use crate::support::*;
use ratiocert::{Algorithm, Certificate, Claim, ControlProblem, Instance, Verdict, audit};
use serde_json::Value;
use std::collections::BTreeSet;

#[test]
fn version_1_certificates_are_valid_and_keep_all_their_content() {
    let mut kinds = BTreeSet::new();
    for entry in std::fs::read_dir(project("tests/frozen/v1/certificates")).unwrap() {
        let path = entry.unwrap().path();
        let stored: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        let verified = Certificate::read(&path).unwrap().check().unwrap();
        assert_eq!(serde_json::from_str::<Value>(&verified.to_json()).unwrap(), stored, "{}", path.display());
        kinds.insert(stored["kind"].to_string());
    }
    assert_eq!(kinds.len(), 13);
}

#[test]
fn version_1_inputs_open() {
    let file = |name: &str| project("tests/frozen/v1").join(name);
    assert_eq!(Instance::read(file("instance.json")).unwrap().targets()[2][0], number("1/4"));
    assert_eq!(
        Algorithm::read(file("algorithm.toml")).unwrap().with([("lambda", number("1"))]).unwrap().parameter("pull"),
        Some(&number("1/2"))
    );
    for system in ["linear-system.json", "tracking-system.json"] {
        assert_eq!(
            ControlProblem::read(file(system))
                .unwrap()
                .run(&number("1/5"), &Default::default())
                .unwrap()
                .controls
                .len(),
            10
        );
    }
    let rulings = audit(&["claim.toml", "claim-with-proof.toml"].map(|name| Claim::read(file(name)).unwrap())).unwrap();
    assert_eq!([rulings[0].verdict, rulings[1].verdict], [Verdict::Refuted, Verdict::Proved]);
}
