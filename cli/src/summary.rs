//! The text with which a run ends.

use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report};
use tilelint_core::report::text::{self, printable, wrap};

/// Findings keep the report's order. Those at `printed_from` or above have been printed whole already, and only
/// get a reminder.
pub fn summary(report: &Report, processes: usize, printed_from: Option<Level>) -> String {
    let mut lines = vec![headline(report, processes)];
    if !report.targets.is_empty() {
        lines.push(wrap("  judged for ", &report.targets.join(", ")));
    }
    for finding in &report.findings {
        lines.push(title(finding));
        let message = wrap("    ", &finding.message);
        if printed_from.is_some_and(|level| finding.level >= level) {
            lines.push(message.split_once('\n').map_or(message.clone(), |(first, _)| format!("{first} ...")));
            continue;
        }
        lines.push(message);
        lines.push(wrap("    fix: ", &finding.fix));
        if !finding.labels.is_empty() {
            lines.push(format!("    in:  {}", printable(&finding.labels.join(" > "))));
        }
    }
    lines.extend(report.notes.iter().map(|note| wrap("  note: ", note)));
    lines.extend(report.blind_spots.iter().map(|blind_spot| wrap("  blind spot: ", blind_spot)));
    if !report.finished {
        lines.push("  note: a process was killed or is still running, so its last two seconds may be missing".into());
    }
    lines.extend(report.failure.iter().map(|failure| wrap("  analysis stopped early: ", failure)));
    if !report.findings.is_empty() {
        lines.push("  For more about a rule: tilelint explain RULE".into());
    }
    lines.join("\n")
}

fn headline(report: &Report, processes: usize) -> String {
    let tally = |level: Level| match report.findings.iter().filter(|finding| finding.level == level).count() as u64 {
        0 => None,
        count if level == Level::Advice => Some(format!("{} of advice", counted(count, "piece"))),
        count => Some(counted(count, level.name())),
    };
    let tallies: Vec<_> = Level::ALL.into_iter().rev().filter_map(tally).collect();
    let findings = if tallies.is_empty() { "no findings".into() } else { tallies.join(", ") };
    let subject = match (processes, report.application.name.as_str()) {
        (1, "") => String::new(),
        (1, name) => format!(" of \"{}\"", printable(name)),
        _ => format!(" of {processes} processes"),
    };
    format!("tilelint: summary: {findings} in {}{subject}", counted(report.frames, "frame"))
}

fn title(finding: &Finding) -> String {
    let mut facts = Vec::from_iter(finding.wasted_bytes_per_frame.filter(|&bytes| bytes > 0).map(text::cost));
    if finding.object_count > 1 {
        facts.push(counted(finding.object_count, "object"));
    }
    facts.push(if finding.count == 1 { "once".into() } else { counted(finding.count, "time") });
    format!("  {} {}: {}", finding.level, printable(&finding.rule), facts.join(", "))
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
