//! JUnit XML: a test case for each finding, which fails unless it is advice, and one for the analysis itself.

use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::text::printable;

use super::text::{extent, overview, remarks};

pub fn render(report: &Report, processes: usize) -> String {
    let failures = report.findings.iter().filter(|finding| finding.level >= Level::Warning).count();
    let (tests, errors) = (report.findings.len() + 1, usize::from(report.failure.is_some()));
    let counts = format!(r#"name="tilelint" tests="{tests}" failures="{failures}" errors="{errors}" time="0""#);

    let remarks = remarks(report).into_iter().map(|(kind, text)| format!("{kind}: {text}"));
    let said = lines(overview(report, processes).into_iter().chain(remarks));
    let error = report.failure.as_ref().map_or_else(String::new, |cause| {
        format!(r#"<error type="stopped-early" message="analysis stopped early: {}"/>"#, escaped(cause))
    });
    let cases: String = report.findings.iter().map(case).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites {counts}>
  <testsuite {counts} skipped="0">
    <testcase classname="tilelint" name="analysis" time="0">{error}<system-out>{said}</system-out></testcase>
{cases}  </testsuite>
</testsuites>"#
    )
}

fn case(finding: &Finding) -> String {
    let Finding { level, rule, message, fix, labels, source, fingerprint, .. } = finding;
    // CI systems track a test by its name, so the name must be the same in every run.
    let mut attributes = format!(r#"classname="tilelint.{0}" name="{0} {1}""#, escaped(rule), escaped(fingerprint));
    if let Some((file, line)) = source.iter().find_map(|frame| frame.file.as_ref().zip(frame.line)) {
        attributes += &format!(r#" file="{}" line="{line}""#, escaped(file));
    }
    let mut details = vec![format!("{level} {rule}: {}", extent(finding)), message.clone()];
    details.extend((!fix.is_empty()).then(|| format!("fix: {fix}")));
    details.extend((!labels.is_empty()).then(|| format!("in: {}", labels.join(" > "))));
    details.extend(source.iter().map(|frame| format!("at {frame}")));
    let details = lines(details.into_iter());
    let body = match level {
        Level::Advice => format!("<system-out>{details}</system-out>"),
        _ => format!(r#"<failure type="{level}" message="{}">{details}</failure>"#, escaped(message)),
    };
    format!("    <testcase {attributes} time=\"0\">{body}</testcase>\n")
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| escaped(&line)).collect::<Vec<_>>().join("\n")
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in printable(text).chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML cannot represent these two code points.
            '\u{fffe}' | '\u{ffff}' => escaped.extend(character.escape_unicode()),
            _ => escaped.push(character),
        }
    }
    escaped
}
