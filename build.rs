//! The paper's claims are embedded in the binary, so a new claim file must trigger a rebuild.

fn main() {
    println!("cargo::rerun-if-changed=claims");
}
