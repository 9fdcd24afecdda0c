//! Decides whether a report passes.

use tilelint_core::report::Level;
use tilelint_core::report::format::Report;

use crate::summary::counted;

/// Why the report fails a gate at that level, if it does.
pub fn objection(report: &Report, fail_on: Level) -> Option<String> {
    if report.failure.is_some() {
        return Some("analysis stopped early".into());
    }
    let failing = report.findings.iter().filter(|finding| finding.level >= fail_on).count() as u64;
    (failing > 0).then(|| format!("{} at level {fail_on} or above", counted(failing, "finding")))
}
