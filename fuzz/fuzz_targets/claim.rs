//! Hunts a counterexample to the claim that `RATIOCERT_CLAIM` names: a file, or the id of one of
//! the paper's claims. Every input decodes to an instance that meets the hypotheses.

#![no_main]

use ratiocert::Claim;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU8, Ordering};

const LEVELS: usize = 256;

/// libFuzzer counts each of these as a new edge, so it keeps an input that comes nearer the bound.
#[cfg_attr(target_os = "linux", unsafe(link_section = "__libfuzzer_extra_counters"))]
#[used]
static NEARNESS: [AtomicU8; LEVELS] = [const { AtomicU8::new(0) }; LEVELS];

static NAME: LazyLock<String> =
    LazyLock::new(|| std::env::var("RATIOCERT_CLAIM").unwrap_or_else(|_| "theorem-1-explicit".to_owned()));

static CLAIM: LazyLock<Claim> = LazyLock::new(|| {
    let built_in = Claim::of_paper().into_iter().flatten().find(|claim| claim.id() == *NAME);
    built_in.map_or_else(|| Claim::read(&*NAME), Ok).unwrap_or_else(|fault| give_up(&fault))
});

fn give_up(fault: &ratiocert::Error) -> ! {
    eprintln!("RATIOCERT_CLAIM: {fault}");
    std::process::exit(2)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let probe = CLAIM.probe(bytes).unwrap_or_else(|fault| give_up(&fault));
    // The levels crowd together towards the bound.
    let level = -16.0 * (1.0 - probe.closeness.clamp(0.0, 1.0)).ln();
    NEARNESS[(level as usize).min(LEVELS - 1)].store(1, Ordering::Relaxed);
    if let Some(counterexample) = probe.counterexample {
        panic!("{counterexample}\nShrink it with: ratiocert hunt {} --artifact FILE --out finds", *NAME);
    }
});
