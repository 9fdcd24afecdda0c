//! A saved report: read, merged, worded and written again.

#![no_main]

use tilelint_core::report::{file, merge};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(report) = file::from_bytes(bytes) else { return };
    let merged = merge::merge([report.clone(), report]);
    merged.findings.iter().for_each(|finding| drop(tilelint_core::findings::printed(finding)));
    assert_eq!(file::from_bytes(&serde_json::to_vec(&merged).unwrap()), Ok(merged));
});
