//! The `trace` setting as a user meets it. The `/alone` trials have every warning explain the silence of its twins.

use crate::*;

fn trace(scene: &str, rules: &str) -> Vec<String> {
    let outcome = Run::built("scene").args([scene]).env("TILELINT_TRACE", rules).succeed();
    outcome.stderr.lines().filter_map(|line| Some(line.strip_prefix("tilelint: trace: ")?.to_owned())).collect()
}

fn about<'a>(lines: &'a [String], name: &str) -> Vec<&'a str> {
    lines.iter().map(String::as_str).filter(|line| line.contains(&format!(": Image \"{name}\""))).collect()
}

#[test]
fn a_store_that_is_copied_to_a_buffer_names_the_image_and_the_copy_once() {
    let lines = trace("store-never-read/read-by-download/pass1/twin", "store-never-read");
    let [line] = about(&lines, "target")[..] else { panic!("{lines:#?}") };
    assert!(line.starts_with("store-never-read: ") && line.contains("vkCmdCopyImageToBuffer"), "{line}");
}

#[test]
fn an_object_with_a_finding_is_not_explained() {
    let lines = trace("store-never-read/read-by-download/pass1/hit", "store-never-read,resolve-command");
    assert!(!lines.is_empty() && about(&lines, "target").is_empty(), "{lines:#?}");
}

#[test]
fn a_fault_that_did_not_recur_says_how_often_it_occurred() {
    let lines = trace("store-never-read/ten-frames/pass1/twin", "store-never-read");
    assert!(about(&lines, "target")[0].contains("in 8 frames, and it counts from 10 on"), "{lines:#?}");
}

#[test]
fn a_rule_that_never_ran_says_why() {
    let run = app(&[]).target("mali-g710").env("TILELINT_DISABLE", "split-pass");
    let said = run.env("TILELINT_TRACE", "split-pass, resolve-command, lrz-write-lost").succeed().stderr;
    for line in [
        "trace: split-pass: The disable setting switches this rule off.",
        "trace: resolve-command: The rule had nothing to judge. It looks at vkCmdResolveImage",
        "trace: lrz-write-lost: This rule does not hold for the targets, which are mali-g710.",
    ] {
        assert_eq!(said.matches(line).count(), 1, "{line}\n{said}");
    }
}

#[test]
fn tracing_changes_no_finding_and_is_silent_when_off() {
    let (plain, traced) = (app(&[]).succeed(), app(&[]).env("TILELINT_TRACE", "all").succeed());
    assert!(!plain.stderr.contains("trace:") && traced.stderr.contains("trace:"));
    let counts = |outcome: Outcome| sorted(outcome.report().findings.into_iter().map(|it| (it.fingerprint, it.count)));
    assert_eq!(counts(traced), counts(plain));
}
