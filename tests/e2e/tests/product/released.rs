//! Reports and baselines that a release saved. `tests/rules/` checks each rule against that release's fingerprints.

use std::fs;

use tilelint_e2e::artifacts::built;
use tilelint_e2e::released;

use crate::*;

/// Fields may have been added, at any depth.
fn assert_holds_all_of(now: &Value, saved: &Value, place: &str) {
    match saved {
        Value::Object(fields) => {
            for (name, field) in fields {
                let now = now.get(name).unwrap_or_else(|| panic!("{place}/{name} has gone"));
                assert_holds_all_of(now, field, &format!("{place}/{name}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(now.as_array().map(Vec::len), Some(items.len()), "{place}");
            for (index, item) in items.iter().enumerate() {
                assert_holds_all_of(&now[index], item, &format!("{place}/{index}"));
            }
        }
        _ => assert_eq!(now, saved, "{place}"),
    }
}

#[test]
fn released_files_open_whole_in_every_format() {
    for (file, least_findings) in [(released::report(), 12), (released::baseline(), 174)] {
        let saved: Value = serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        let given_as = |format| tilelint(&["report", "--format", format]).args([&file]).succeed().stdout;
        assert_holds_all_of(&serde_json::from_str(&given_as("json")).unwrap(), &saved, "");

        let findings = saved["findings"].as_array().unwrap();
        assert!(findings.len() >= least_findings);
        for (format, field) in [("text", "rule"), ("html", "fingerprint"), ("sarif", "rule"), ("junit", "fingerprint")]
        {
            let output = given_as(format);
            for finding in findings {
                assert!(output.contains(finding[field].as_str().unwrap()), "{format} lacks {finding}");
            }
        }
        tilelint(&["check"]).args([&file]).args(["--baseline"]).args([&file]).succeed();
    }
}

#[test]
fn a_released_report_is_still_a_baseline_for_its_program() {
    let run = tilelint(&["run", "--tolerance", "0%", "--baseline"]).args([&released::report(), built("tilelint-demo")]);
    // The level of `present-mode` depends on how fast the machine presents.
    let outcome = run.env("TILELINT_DISABLE", "present-mode").succeed();
    let gone: Vec<_> = outcome.stderr.lines().filter(|line| line.contains("gone:")).collect();
    assert_eq!(gone, ["  gone: advice present-mode"], "{}", outcome.stderr);
}
