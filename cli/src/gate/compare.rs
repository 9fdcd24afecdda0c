//! The findings of two reports, matched by fingerprint.

use std::collections::HashMap;

use tilelint_core::report::format::{Finding, Report};
use tilelint_core::text::{bytes, printable, wrap};

pub struct Comparison<'a> {
    pub new: Vec<&'a Finding>,
    /// New findings of rules that did not exist in the release that wrote the old report.
    pub of_new_rules: Vec<&'a Finding>,
    pub gone: Vec<&'a Finding>,
    pub changed: Vec<Change<'a>>,
}

/// A finding that is in both reports, with a phrase for each way in which it has changed.
pub struct Change<'a> {
    pub finding: &'a Finding,
    pub worse: Vec<String>,
    pub better: Vec<String>,
}

impl<'a> Comparison<'a> {
    pub fn between(old: &'a Report, new: &'a Report, tolerance: f64) -> Self {
        let index =
            |report: &'a Report| -> HashMap<_, _> { report.findings.iter().map(|it| (&it.fingerprint, it)).collect() };
        let (before, now) = (index(old), index(new));
        let changes =
            new.findings.iter().filter_map(|it| Some(Change::between(before.get(&it.fingerprint)?, it, tolerance)));
        let added = new.findings.iter().filter(|it| !before.contains_key(&it.fingerprint));
        let (of_old_rules, of_new_rules) = added.partition(|it| old.tool.rules.contains(&it.rule));
        Self {
            new: of_old_rules,
            of_new_rules,
            gone: old.findings.iter().filter(|it| !now.contains_key(&it.fingerprint)).collect(),
            changed: changes.filter(|change| !change.worse.is_empty() || !change.better.is_empty()).collect(),
        }
    }
}

impl<'a> Change<'a> {
    fn between(old: &Finding, new: &'a Finding, tolerance: f64) -> Self {
        let mut change = Self { finding: new, worse: Vec::new(), better: Vec::new() };
        let mut note =
            |is_worse: bool, phrase| if is_worse { &mut change.worse } else { &mut change.better }.push(phrase);
        if new.level != old.level {
            note(new.level > old.level, format!("from {} to {}", old.level, new.level));
        }
        if new.object_count != old.object_count {
            note(
                new.object_count > old.object_count,
                format!("objects from {} to {}", old.object_count, new.object_count),
            );
        }
        // Equal bytes count as unchanged at any window size, since a shadow map does not scale with the window.
        let [was, is] = [old, new].map(|finding| finding.wasted_bytes_per_frame.unwrap_or(0));
        let scale = old.output_pixels.zip(new.output_pixels).map_or(1.0, |(was, is)| is as f64 / was.max(1) as f64);
        let expected = was as f64 * scale;
        if was != is && (is as f64 - expected).abs() > expected * tolerance {
            let resized =
                if scale == 1.0 { String::new() } else { format!(", with {scale:.2} times the output pixels") };
            note(is as f64 > expected, format!("from {} to {} a frame{resized}", bytes(was), bytes(is)));
        }
        change
    }
}

/// A finding under a heading such as `new`, with how it has changed.
pub fn entry(heading: &str, finding: &Finding, changes: &[String]) -> String {
    let changes = if changes.is_empty() { String::new() } else { format!(" ({})", changes.join("; ")) };
    format!("  {heading}: {} {}{changes}\n{}", finding.level, printable(&finding.rule), wrap("    ", &finding.message))
}
