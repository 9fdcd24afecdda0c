//! Keeps the report of an application with endless distinct findings to a size that people and tools can open.

use std::cmp::Reverse;

use super::format::Report;
use super::{Level, merge};

const MOST_FINDINGS: usize = 1000;

/// Keeps the gravest findings, then the costliest.
pub fn apply(report: &mut Report) {
    if report.findings.len() > MOST_FINDINGS {
        report.findings.sort_by_key(|finding| Reverse(finding.level));
        note_dropped(report, report.findings[MOST_FINDINGS].level);
        report.findings.truncate(MOST_FINDINGS);
        merge::sort(&mut report.findings);
    }
}

pub fn note_dropped(report: &mut Report, level: Level) {
    report.dropped = report.dropped.max(Some(level));
    let note =
        "There were more distinct objects, passes or findings than tilelint keeps, so some findings were dropped.";
    if !report.notes.iter().any(|known| known == note) {
        report.notes.push(note.into());
    }
}
