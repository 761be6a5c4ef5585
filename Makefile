.PHONY: audit test lint certificates bench setup

# The same features as `cargo test` builds, so that the two share one build.
RATIOCERT = cargo run --locked --features proptest --

audit: setup
	$(RATIOCERT) audit

test: setup
	cargo test --locked

lint: setup
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	CARGO_PROFILE_DEV_OPT_LEVEL=1 cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps --features proptest

# Replaces everything that is generated from the audit and committed.
certificates: setup
	rm -rf target/audit
	$(RATIOCERT) audit --out target/audit
	rm -rf certificates
	cp -r target/audit/certificates certificates
	cp target/audit/errata.md target/audit/figures/ratio-by-delay.svg docs/

bench: setup
	cargo build --locked --release
	python3 -m venv target/peers
	target/peers/bin/pip install --quiet 'pepit==0.5.1' 'cvxpy==1.9.*' 'clarabel==0.11.*'
	target/peers/bin/python benches/peers.py target/release/ratiocert
	cargo bench --locked --bench speed -- linear maps worst random regulator audit
	RAYON_NUM_THREADS=1 cargo bench --locked --bench speed -- hunt

setup:
	@scripts/system-packages
