//! The gate: it passes on the committed evidence, and fails when a claim or its evidence changes.

use crate::support::*;

fn claim_text(id: &str) -> String {
    let files = std::fs::read_dir(project("claims/1-results")).unwrap().map(|file| file.unwrap().path());
    files
        .filter(|path| path.to_string_lossy().ends_with(&format!("-{id}.toml")))
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

fn committed(name: &str) -> Vec<u8> {
    std::fs::read(project("certificates").join(name)).unwrap()
}

#[test]
fn an_altered_bound_fails_the_gate() {
    let desk = Desk::new();
    for (id, from, to) in [
        ("lemma-7", "total(Hstar + ", "total(Hstar/2 + "),
        ("corollary-2", "holds = \"ratio <= max", "holds = \"ratio <= 100*max"),
    ] {
        let text = claim_text(id);
        desk.write("claims/claim.toml", &text).run("audit --claims claims").expect(0);
        assert!(text.contains(from));
        let failed = desk
            .write("claims/claim.toml", text.replace(from, to))
            .run("audit --claims claims --junit junit.xml")
            .expect(1);
        assert!(failed.stderr.contains(id) && desk.read("junit.xml").contains("failures=\"1\""));
    }
}

#[test]
fn a_valid_certificate_for_another_statement_fails_the_gate() {
    let desk = Desk::new();
    let gate = "audit --claims claims --certificates stored --json";
    desk.write("claims/claim.toml", claim_text("corollary-2"))
        .write("stored/corollary-2--01.json", committed("corollary-2--01.json"))
        .run(gate)
        .expect(0);
    desk.write("stored/corollary-2--01.json", committed("theorem-1-constant-1--01.json")).run("check stored").expect(0);
    assert_eq!(desk.run(gate).expect(1).json()["claims"][0]["verdict"], "undecided");
}

#[test]
fn a_grid_with_a_point_missing_is_not_certified() {
    let desk = Desk::new();
    desk.write("claims/claim.toml", claim_text("corollary-2-smooth"))
        .run("audit --claims claims --out first")
        .expect(0);
    std::fs::remove_file(desk.path("first/certificates/corollary-2-smooth--02.json")).unwrap();
    desk.run("audit --claims claims --certificates first/certificates").expect(1);
}

#[test]
fn every_refuted_claim_says_what_kind_of_fault_it_is_and_has_a_repair() {
    let audit =
        Desk::new().run(&format!("audit --json --certificates {}", project("certificates").display())).expect(0).json();
    let claims = audit["claims"].as_array().unwrap();
    for refuted in claims.iter().filter(|claim| claim["verdict"] == "refuted") {
        let repaired = claims.iter().any(|other| {
            other["label"] == refuted["label"] && other["repairs"].as_array().unwrap().contains(&refuted["id"])
        });
        assert!(repaired && refuted["fault"].is_string(), "{refuted}");
    }
    let numbered = [
        "t.main",
        "c.nonlinear",
        "t.delay",
        "t.exp_lowerbound",
        "t.poly_upperbound",
        "l.bound2",
        "appendix.c.lemma",
        "t.reduction",
        "Corollary 9",
        "t.reduction2",
        "Corollary 11",
        "l.bound",
        "Theorem 13",
        "remark.1",
        "remark.2",
        "Remark 3",
        "example:drone",
    ];
    for label in numbered {
        assert!(
            claims
                .iter()
                .any(|claim| claim["label"] == label
                    && (claim["verdict"] == "proved" || claim["verdict"] == "certified")),
            "{label}"
        );
    }
}

#[test]
fn a_users_text_stays_text() {
    let desk = Desk::new();
    let claim = "id = '../<b>&'\nstatement = '<script>alert(1)</script> $<i>$'\nholds = 'ratio <= 1'\n[parameters]\nm = 1\nl = 1\nL = 1\nk = 1\nlambda = 1";
    desk.write("claims/claim.toml", claim).run("audit --claims claims --out out --junit out/junit.xml").expect(1);
    for page in [desk.read("out/report.html"), desk.read("out/junit.xml")] {
        assert!(page.contains("&lt;b&gt;&amp;") && !page.contains("<script") && !page.contains("<i>"));
    }
    desk.run("check out/certificates").expect(0);
}
