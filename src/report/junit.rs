//! The audit as a JUnit file, for CI systems that show test results.

use super::summary;
use crate::audit::Ruling;
use crate::message::printable;
use maud::{PreEscaped, html};

pub fn document(rulings: &[Ruling]) -> String {
    let failures = rulings.iter().filter(|ruling| !ruling.is_expected()).count();
    let document = html! {
        (PreEscaped("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"))
        testsuites {
            testsuite name="ratiocert audit" tests=(rulings.len()) failures=(failures) errors="0" {
                @for ruling in rulings {
                    testcase classname=(printable(ruling.label())) name=(printable(ruling.claim.id())) {
                        @if !ruling.is_expected() { failure message=(printable(&summary::surprise(ruling))) {} }
                        system-out { (ruling.verdict) ": " (summary::evidence(ruling)) }
                    }
                }
            }
        }
    };
    document.into_string() + "\n"
}
