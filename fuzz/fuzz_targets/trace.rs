//! CSV traces: no text panics, and every row that is read has the width that was asked for.

#![no_main]

use ratiocert::TraceFormat;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let formats = [(TraceFormat::new(), 1), (TraceFormat::new(), 2), (TraceFormat::new().columns(["b", "a"]), 2)];
    for (format, width) in formats {
        if let Ok(rows) = format.parse(text, width) {
            assert!(!rows.is_empty() && rows.iter().all(|row| row.len() == width));
        }
    }
});
