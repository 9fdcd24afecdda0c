//! Compares the text of each rule's findings with its file in `tests/snapshots/`. `scripts/snapshots` updates those.

use std::fmt::Write;
use std::sync::LazyLock;

use regex_lite::Regex;
use tilelint_core::report::format::Finding;
use tilelint_e2e::artifacts::workspace;

use crate::findings_of;
use crate::hit::Hit;

/// `hits` are all those of `rule`, with the hits of one reason next to each other.
pub fn check(rule: &str, hits: &[&Hit]) {
    let mut reasons: Vec<_> = hits.chunk_by(|a, b| a.pair.reason == b.pair.reason).collect();
    reasons.sort_by_key(|hits| hits[0].pair.reason);

    let mut snapshot = String::new();
    for hits in reasons {
        for (text, apis) in distinct_texts(hits) {
            writeln!(snapshot, "## {} ({})\n{text}", hits[0].pair.reason, apis.join(", ")).unwrap();
        }
    }

    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(workspace().join("tests/snapshots"));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    settings.bind(|| insta::assert_snapshot!(rule, snapshot));
}

/// Returns each text once, with the APIs in which the rule gives it.
fn distinct_texts(hits: &[&Hit]) -> Vec<(String, Vec<&'static str>)> {
    let mut texts: Vec<(String, Vec<_>)> = Vec::new();
    for hit in hits {
        let findings = findings_of(hit.report(), hit.pair.rule);
        assert!(!findings.is_empty(), "{}/{} has no finding in {}", hit.pair.rule, hit.pair.reason, hit.api.name);
        let text: String = findings.into_iter().map(text_of).collect();
        match texts.iter_mut().find(|(known, _)| *known == text) {
            Some((_, apis)) => apis.push(hit.api.name),
            None => texts.push((text, vec![hit.api.name])),
        }
    }
    texts
}

fn text_of(finding: &Finding) -> String {
    let Finding { level, targets, message, fix, .. } = finding;
    redact(&format!("{level} for {}\nmessage: {message}\nfix: {fix}\n", targets.join(", ")))
}

/// Replaces times and handles, which differ from run to run.
fn redact(text: &str) -> String {
    static TIME: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\b\d+(\.\d+)? ms\b").unwrap());
    static HANDLE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\b0x[0-9a-f]+\b").unwrap());
    HANDLE.replace_all(&TIME.replace_all(text, "[time] ms"), "[handle]").into_owned()
}
