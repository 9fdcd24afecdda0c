//! The log and the report.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use tilelint_core::report::{Level, file};

use crate::*;

#[test]
fn a_finding_is_said_once_with_its_late_name_and_then_counted() {
    let outcome = app(&[]).succeed();
    let report = outcome.report();
    assert_eq!(printed(&outcome.stderr), WARNINGS);
    for (rule, name) in [(SUBPASS, "deferred"), (MUTABLE, "picture")] {
        let finding = finding(&report, rule);
        assert!(finding.message.contains(&format!("\"{name}\"")) && finding.objects[0].name == name, "{finding:#?}");
        assert!(
            outcome.stderr.contains(&tilelint_core::findings::printed(finding)),
            "{finding:#?}\n{}",
            outcome.stderr
        );
    }
    let subpass = finding(&report, SUBPASS);
    assert_eq!((subpass.count, subpass.first_frame), (PASSES, 1));
    assert_eq!(subpass.labels, ["Frame", "Lighting"]);
    assert_eq!(finding(&report, ORDER).level, Level::Advice);
    assert_eq!((report.application.name.as_str(), report.frames, report.finished), ("app", PASSES, true));
    assert!(report.application.device.starts_with("llvmpipe"));
}

#[test]
fn a_name_cannot_drive_the_terminal_and_stays_whole_in_the_report() {
    let name = "a\x1b[2J\n\"b\" <é>";
    let outcome = app(&[&format!("pass={name}")]).succeed();
    assert!(!outcome.stderr.contains('\x1b') && outcome.stderr.contains("[2J"), "{:?}", outcome.stderr);
    assert_eq!(finding(&outcome.report(), SUBPASS).objects[0].name, name);
}

#[test]
fn the_report_is_whole_after_an_exit_that_destroys_nothing() {
    let outcome = app(&["end=exit"]).succeed();
    let report = outcome.report();
    assert_eq!((rules(&report), report.finished), (FINDINGS.to_vec(), true));
    assert_eq!(finding(&report, SUBPASS).count, PASSES);
    assert_eq!(printed(&outcome.stderr), WARNINGS);
}

#[test]
fn the_report_is_whole_after_sigkill() {
    let run = app(&["end=hang"]);
    let mut child = start_hanging(&run);
    // A small report is rewritten every second. The rest of the deadline is for a busy machine.
    let deadline = Instant::now() + Duration::from_secs(5);
    while Instant::now() < deadline && file::read(&run.report_path()).map_or(0, |report| report.frames) < PASSES + 2 {
        thread::sleep(Duration::from_millis(20));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    let report = file::read(&run.report_path()).unwrap();
    assert_eq!((rules(&report), report.finished), (FINDINGS.to_vec(), false));
    assert_eq!(finding(&report, SUBPASS).count, PASSES);
}

#[test]
fn an_output_that_cannot_be_written_is_told_once_and_harms_nothing() {
    for variable in ["TILELINT_REPORT", "TILELINT_LOG"] {
        let run = app(&["rounds=2"]).env(variable, "plain/inner");
        fs::write(run.folder().join("plain"), "").unwrap();
        let outcome = run.succeed();
        assert_eq!(outcome.stderr.matches("plain/inner").count(), 1, "{variable}: {}", outcome.stderr);
        assert_eq!(printed(&outcome.stderr), WARNINGS, "{variable}");
    }
}

/// Baselines that users have saved depend on the fields and on the fingerprints.
#[test]
fn a_saved_report_keeps_its_fields_and_fingerprints() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/product/report-format-1.json");
    let outcome = app(&[]).succeed();
    let (saved, fresh) = (file::read(&path).unwrap(), outcome.report());
    for rule in FINDINGS {
        assert_eq!(finding(&fresh, rule).fingerprint, finding(&saved, rule).fingerprint, "{rule}");
    }
    let json = |path: &Path| serde_json::from_slice::<Value>(&fs::read(path).unwrap()).unwrap();
    let (saved, fresh) = (json(&path), json(&outcome.folder().join("report.json")));
    for place in ["", "/tool", "/application", "/findings/0", "/findings/0/objects/0"] {
        for key in saved.pointer(place).unwrap().as_object().unwrap().keys() {
            assert!(fresh.pointer(&format!("{place}/{key}")).is_some(), "{place}/{key} has gone");
        }
    }
}
