//! `check`, `diff` and `report` on saved reports.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

/// A report with one warning of 8 MB a frame, after `edit`.
fn report(edit: impl FnOnce(&mut Value)) -> String {
    let mut report = json!({
        "format": 1, "tool": {"name": "tilelint", "version": "0.1.0"},
        "application": {"name": "game", "engine": "", "device": ""}, "targets": ["mali-g52"], "frames": 60,
        "findings": [{
            "rule": "store-never-read", "code": "TILEWARN201", "level": "warning", "targets": ["mali-g52"],
            "message": "Depth \u{1b}[2J is stored.", "fix": "", "objects": [], "labels": [], "count": 59,
            "object_count": 2, "first_frame": 1, "wasted_bytes_per_frame": 8_000_000, "output_pixels": 2_000_000,
            "fingerprint": "a",
        }],
        "traffic": {"load_bytes_per_frame": 0, "store_bytes_per_frame": 16_000_000, "wasted_bytes_per_frame": 8_000_000},
        "blind_spots": [], "finished": true,
    });
    edit(&mut report);
    format!("{report:#}")
}

fn with(changes: Value) -> String {
    report(|report| report["findings"][0].as_object_mut().unwrap().extend(changes.as_object().unwrap().clone()))
}

/// Runs the command beside `old.json`, the plain report, and `new.json`. Returns all that it said.
#[track_caller]
fn expect(new: impl AsRef<[u8]>, arguments: &str, status: i32, text: &str) -> String {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("old.json"), report(|_| ())).unwrap();
    fs::write(folder.path().join("new.json"), new).unwrap();
    fs::create_dir(folder.path().join("empty")).unwrap();
    let output =
        Command::new(env!("CARGO_BIN_EXE_tilelint")).args(arguments.split(' ')).current_dir(&folder).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.code() == Some(status) && said.contains(text), "{arguments}: {}: {said}", output.status);
    assert!(!said.contains('\u{1b}') && folder.path().join("old.json").exists());
    said
}

#[test]
fn a_baseline_passes_what_is_known_and_no_worse() {
    for (changes, status, text) in [
        (json!({}), 0, "1 warning"),
        (json!({"fingerprint": "b"}), 1, "new: warning store-never-read"),
        (json!({"fingerprint": "b", "level": "advice"}), 0, "gone: warning store-never-read"),
        (json!({"level": "error"}), 1, "from warning to error"),
        (json!({"object_count": 3}), 1, "objects from 2 to 3"),
        (json!({"object_count": 1, "wasted_bytes_per_frame": 1}), 0, ""),
        (json!({"wasted_bytes_per_frame": 8_700_000}), 0, ""),
        (json!({"wasted_bytes_per_frame": 8_900_000}), 1, "from 8.0 MB to 8.9 MB a frame"),
        // The cases are a larger window, a shadow map with a smaller window, and a wider format with a smaller window.
        (json!({"wasted_bytes_per_frame": 32_000_000, "output_pixels": 8_000_000}), 0, ""),
        (json!({"output_pixels": 500_000}), 0, ""),
        (json!({"wasted_bytes_per_frame": 4_000_000, "output_pixels": 500_000}), 1, "0.25 times the output pixels"),
    ] {
        expect(with(changes), "check new.json --baseline old.json", status, text);
    }
    expect(
        with(json!({"wasted_bytes_per_frame": 8_900_000})),
        "check new.json --baseline old.json --tolerance 12",
        0,
        "",
    );
    expect(with(json!({"level": "advice"})), "check old.json --baseline new.json", 1, "from advice to warning");
}

#[test]
fn budgets_hold_for_each_report_and_for_their_merger() {
    let light = report(|report| {
        (report["frames"], report["traffic"]["wasted_bytes_per_frame"]) = (9000.into(), 0.into());
        report["traffic"]["store_bytes_per_frame"] = 1.into();
    });
    expect(&light, "check . --max-wasted 8MB --max-traffic 16MB", 0, "");
    expect(&light, "check . --max-wasted 7.9MB", 1, "wastes 8.0 MB (8000000 bytes) in ./old.json");
    expect(&light, "check . --max-traffic 15MiB", 1, "--max-traffic is 15.7 MB");
    expect(&light, "check . --max-wasted lots", 2, "such as");
    let merged = expect(&light, "report new.json old.json --format json", 0, "\"count\": 118");
    expect(merged, "check new.json --max-wasted 7.9MB", 1, "wastes 8.0 MB");
}

#[test]
fn a_gate_never_passes_by_accident() {
    let plain = report(|_| ());
    expect(&plain, "check new.json", 1, "1 finding at level warning or above");
    for (new, text) in [
        ("", "new.json is empty"),
        (&plain[..200], "new.json is cut off"),
        (&report(|report| report["format"] = 2.into()), "new.json has report format 2"),
        ("[1]", "new.json is not a tilelint report"),
    ] {
        expect(new, "check old.json new.json --fail-on error", 2, text);
        expect(new, "check old.json --baseline new.json", 2, text);
        expect(new, "run --baseline new.json -- echo started", 2, text);
    }
    expect(&plain, "check absent.json", 2, "absent.json cannot be read");
    expect(&plain, "check empty", 2, "empty holds no report");
    expect(&plain, "run --baseline old.json --report ./old.json -- true", 2, "would overwrite the baseline");
    let failed = report(|report| report["failure"] = "a bug".into());
    expect(&failed, "check new.json --max-wasted 1GB", 1, "analysis stopped early in new.json: a bug");
    expect(&failed, "check old.json --baseline new.json", 2, "analysis stopped early in new.json");
}

#[test]
fn a_gate_needs_work_to_judge() {
    let idle = |frames: u64, submits: Value| {
        report(|it| (it["findings"], it["frames"], it["submits"]) = (json!([]), frames.into(), submits))
    };
    expect(idle(0, json!(0)), "check new.json", 2, "no process submitted any work");
    expect(idle(60, json!(0)), "check new.json --max-wasted 1GB", 2, "no process submitted any work");
    expect(idle(0, json!(0)), "check new.json old.json --fail-on error", 0, "");
    // Release 0.1.0 did not count submits.
    expect(idle(0, Value::Null), "check new.json", 2, "no process submitted any work");
    expect(idle(60, Value::Null), "check new.json", 0, "");
}

#[test]
fn silence_is_a_clean_bill_only_if_everything_was_judged() {
    let quiet = |field: &str, value: Value| {
        report(|it| (it["findings"], it["traffic"]["wasted_bytes_per_frame"], it[field]) = (json!([]), json!(0), value))
    };
    expect(quiet("notes", json!([])), "check new.json --fail-on-blind", 0, "with no waste found");
    for (field, value, reason, status) in [
        ("blind_spots", json!(["Reads are hidden"]), "Reads are hidden", 1),
        ("dropped", json!("advice"), "There was no room", 1),
        ("skipped", json!(["A rule is off"]), "A rule is off", 0),
    ] {
        let report = quiet(field, value);
        expect(&report, "check new.json", 0, reason);
        expect(&report, "check new.json --fail-on-blind", status, reason);
        for format in ["text", "markdown", "junit", "sarif"] {
            let said =
                expect(&report, &format!("report new.json --format {format}"), 0, &format!("not judged: {reason}"));
            assert!(!said.contains("no waste found"), "{said}");
        }
        expect(&report, "report new.json --format html", 0, &format!("\"not_judged\":\"{reason}"));
    }
    let many = quiet("blind_spots", json!(["a.", "b.", "c.", "d.", "e."]));
    assert!(
        expect(many, "report new.json", 0, "a. b. c. d. The notes at the end have 1 more.").contains("not judged: e.")
    );
}

#[test]
fn findings_of_rules_that_the_baseline_did_not_have_are_listed_and_pass() {
    let newer = with(json!({"rule": "rule-of-a-later-release", "fingerprint": "b"}));
    expect(&newer, "check new.json --baseline old.json", 0, "new rule: warning rule-of-a-later-release");
    expect(&newer, "diff old.json new.json", 0, "new rule: warning rule-of-a-later-release");
    expect(&newer, "check new.json", 1, "1 finding at level warning or above");
    // A baseline's own list of rules is trusted.
    let listing = |rule: &str| report(|it| (it["findings"], it["tool"]["rules"]) = (json!([]), json!([rule])));
    expect(listing("split-pass"), "check old.json --baseline new.json", 0, "new rule: warning store-never-read");
    expect(listing("store-never-read"), "check old.json --baseline new.json", 1, "new: warning store-never-read");
}

#[test]
fn a_report_that_went_through_powershell_reads_as_it_is() {
    let text = format!("\u{feff}{}", report(|_| ()).replace('\n', "\r\n"));
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        expect(bytes, "diff old.json new.json", 0, "0 new, 0 fixed, 0 changed");
    }
}

#[test]
fn diff_lists_what_came_went_and_changed() {
    let said = expect(with(json!({"fingerprint": "b"})), "diff old.json new.json", 0, "1 new, 1 fixed, 0 changed");
    assert!(said.contains("traffic a frame: 16.0 MB, as before") && said.contains("fixed: warning store-never-read"));
    let halved = report(|report| {
        report["findings"][0]["wasted_bytes_per_frame"] = 4_000_000.into();
        report["traffic"]["wasted_bytes_per_frame"] = 4_000_000.into();
    });
    let said = expect(halved, "diff old.json new.json", 0, "wasted a frame: from 8.0 MB to 4.0 MB (-4.0 MB)");
    assert!(said.contains("changed: warning store-never-read (from 8.0 MB to 4.0 MB a frame)"));
}
