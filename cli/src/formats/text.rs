//! The summary at the end of a run: the frame's traffic, then the findings, then caveats.

use anstyle::{AnsiColor, Style};
use tilelint_core::report::Level;
use tilelint_core::report::format::{Finding, Report, Traffic};
use tilelint_core::text::{self, bytes, counted, printable, wrap};

use super::not_judged;

/// Findings keep the report's order. Each is given whole, since what was printed live may have scrolled away or
/// been overtaken by later evidence.
pub fn render(report: &Report, processes: usize, is_coloured: bool) -> String {
    let paint = |style: Style, text: &str| if is_coloured { format!("{style}{text}{style:#}") } else { text.into() };
    let opening = overview(report, processes);
    let lead = |index| if index == 0 { "tilelint: summary: " } else { "  " };
    let mut opening: Vec<_> = opening.iter().enumerate().map(|(index, line)| wrap(lead(index), line)).collect();
    opening[0] = paint(Style::new().bold(), &opening[0]);

    let mut paragraphs = vec![opening];
    paragraphs.extend(report.findings.iter().map(|it| {
        let mut lines = finding(it);
        lines[0] = paint(colour(it.level).on_default().bold(), &lines[0]);
        lines
    }));
    let mut closing: Vec<_> = remarks(report).iter().map(|(kind, text)| wrap(&format!("  {kind}: "), text)).collect();
    let failure = report.failure.iter().map(|failure| wrap("  analysis stopped early: ", failure));
    closing.extend(failure.map(|line| paint(colour(Level::Error).on_default().bold(), &line)));
    closing.extend((!report.findings.is_empty()).then(|| "  For more about a rule: tilelint explain RULE".into()));
    paragraphs.push(closing);
    let paragraphs: Vec<_> =
        paragraphs.iter().filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n")).collect();
    paragraphs.join("\n\n")
}

fn colour(level: Level) -> AnsiColor {
    match level {
        Level::Advice => AnsiColor::Cyan,
        Level::Warning => AnsiColor::Yellow,
        Level::Error => AnsiColor::Red,
    }
}

/// The opening lines of every human-readable format. There is at least one.
pub(super) fn overview(report: &Report, processes: usize) -> Vec<String> {
    let mut lines = traffic(report);
    lines.push(tally(report, processes));
    lines.extend((!report.targets.is_empty()).then(|| format!("judged for {}", report.targets.join(", "))));
    lines.extend(not_judged::line(report).map(|line| format!("not judged: {line}")));
    lines
}

/// Whether everything was judged, and there is no warning or error.
pub(super) fn is_clean(report: &Report) -> bool {
    not_judged::line(report).is_none() && report.findings.iter().all(|finding| finding.level < Level::Warning)
}

fn traffic(report: &Report) -> Vec<String> {
    let traffic = &report.traffic;
    let (total, wasted) = (traffic.total(), traffic.wasted_bytes_per_frame);
    if total == 0 {
        return Vec::new();
    }
    let waste = match wasted {
        0 if is_clean(report) => "with no waste found".into(),
        0 => "of which no warning blames any".into(),
        _ => format!("of which {} ({}) is wasted", bytes(wasted), share(wasted, total)),
    };
    let [loads, stores, copies] =
        [traffic.load_bytes_per_frame, traffic.store_bytes_per_frame, traffic.copy_bytes_per_frame].map(bytes);
    let mut lines = vec![format!("{} of memory traffic a frame, {waste}", bytes(total))];
    lines.extend(way_to_least(traffic));
    lines
        .push(format!("{loads} loaded + {stores} stored + {copies} copied, before compression: {}", text::rate(total)));
    lines.extend(shader_reads(traffic));
    lines
}

/// `None` for a report from before the frame graph, and for a frame that is at its least already.
pub(super) fn way_to_least(traffic: &Traffic) -> Option<String> {
    let least = traffic.least_bytes_per_frame.filter(|&least| least < traffic.total())?;
    let [trade_offs, unexplained] =
        [traffic.trade_off_bytes_per_frame, traffic.unexplained_bytes_per_frame].map(Option::unwrap_or_default);
    let parts = [
        (traffic.wasted_bytes_per_frame, "certain fixes save"),
        (trade_offs, "trade-offs could save"),
        (unexplained, "no finding explains"),
    ];
    let parts =
        parts.into_iter().filter(|&(amount, _)| amount > 0).map(|(amount, words)| format!("{words} {}", bytes(amount)));
    Some(format!("the same picture needs at least {}: {}", bytes(least), text::list(parts)))
}

pub(super) fn shader_reads(traffic: &Traffic) -> Option<String> {
    let read = traffic.shader_read_bytes_per_frame.filter(|&read| read > 0)?;
    Some(format!("shaders also read up to {} of render targets", bytes(read)))
}

/// A percentage that is rounded to 0% only for none, and to 100% only for all.
pub(super) fn share(part: u64, whole: u64) -> String {
    match (100.0 * part as f64 / whole as f64).round() {
        0.0 => "under 1%".into(),
        100.0 if part < whole => "over 99%".into(),
        percent => format!("{percent}%"),
    }
}

pub(super) fn tally(report: &Report, processes: usize) -> String {
    let tally = |level: Level| match report.findings.iter().filter(|finding| finding.level == level).count() as u64 {
        0 => None,
        count if level == Level::Advice => Some(format!("{} of advice", counted(count, "piece"))),
        count => Some(counted(count, level.name())),
    };
    let tallies: Vec<_> = Level::ALL.into_iter().rev().filter_map(tally).collect();
    let findings = if tallies.is_empty() { "no findings".into() } else { tallies.join(", ") };
    if report.shader_files > 0 && report.frames == 0 {
        return format!("{findings} in {}", counted(report.shader_files, "shader file"));
    }
    let subject = match (processes, report.application.name.as_str()) {
        (1, "") => String::new(),
        (1, name) => format!(" of \"{name}\""),
        _ => format!(" of {processes} processes"),
    };
    format!("{findings} in {}{subject}", counted(report.frames, "frame"))
}

/// What a finding costs, and how much it covers.
pub(super) fn extent(finding: &Finding) -> String {
    let mut facts = Vec::from_iter(finding.wasted_bytes_per_frame.filter(|&bytes| bytes > 0).map(text::cost));
    if finding.object_count > 1 {
        facts.push(counted(finding.object_count, "object"));
    }
    facts.push(if finding.count == 1 { "once".into() } else { counted(finding.count, "time") });
    facts.join(", ")
}

fn finding(finding: &Finding) -> Vec<String> {
    let title = format!("  {} {}: {}", finding.level, printable(&finding.rule), extent(finding));

    let mut lines = vec![title, wrap("    ", &finding.message)];
    if !finding.fix.is_empty() {
        lines.push(wrap("    fix: ", &finding.fix));
    }
    if !finding.labels.is_empty() {
        lines.push(format!("    in:  {}", printable(&finding.labels.join(" > "))));
    }
    lines.extend(finding.source.first().map(|frame| format!("    at:  {}", printable(&frame.to_string()))));
    lines
}

/// The report's caveats other than a failure, each with its kind.
pub(super) fn remarks(report: &Report) -> Vec<(&'static str, String)> {
    let mut remarks = Vec::new();
    let costs = report.findings.iter().filter_map(|finding| finding.wasted_bytes_per_frame);
    let savings =
        report.traffic.wasted_bytes_per_frame.saturating_add(report.traffic.trade_off_bytes_per_frame.unwrap_or(0));
    if report.traffic.total() > 0 && costs.fold(0, u64::saturating_add) > savings {
        let note = "the costs add up to more than the headline, which counts each byte of one frame once, and leaves \
            out shaders' reads and fixes that may change the picture";
        remarks.push(("note", note.into()));
    }
    remarks.extend(report.notes.iter().map(|note| ("note", note.clone())));
    remarks.extend(report.driver_messages.iter().map(|sent| {
        let reason = sent.explanation.as_deref().unwrap_or("tilelint found no reason for it.");
        ("driver", format!("it sent {} {}. {reason}", sent.code, counted(sent.count, "time")))
    }));
    remarks.extend(not_judged::beyond_line(report).into_iter().map(|sentence| ("not judged", sentence)));
    if !report.finished {
        remarks
            .push(("note", "a process was killed or is still running, so its last few seconds may be missing".into()));
    }
    remarks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_waste(wasted_bytes_per_frame: u64) -> String {
        let traffic = Traffic {
            load_bytes_per_frame: 8_000_000,
            store_bytes_per_frame: 30_000_000,
            copy_bytes_per_frame: 2_000_000,
            wasted_bytes_per_frame,
            ..Traffic::default()
        };
        render(&Report { traffic, frames: 60, finished: true, ..Report::default() }, 1, false)
    }

    #[test]
    fn the_traffic_leads() {
        let expected = "\
tilelint: summary: 40.0 MB of memory traffic a frame, of which 10.0 MB (25%) is wasted
  8.0 MB loaded + 30.0 MB stored + 2.0 MB copied, before compression: 2.4 GB/s at 60 fps
  no findings in 60 frames";
        assert_eq!(with_waste(10_000_000), expected);
    }

    #[test]
    fn the_headline_gives_the_way_down_to_the_least() {
        let traffic = Traffic {
            store_bytes_per_frame: 14_000_000,
            wasted_bytes_per_frame: 6_000_000,
            trade_off_bytes_per_frame: Some(3_000_000),
            unexplained_bytes_per_frame: Some(1_000_000),
            least_bytes_per_frame: Some(4_000_000),
            ..Traffic::default()
        };
        let expected = "the same picture needs at least 4.0 MB: certain fixes save 6.0 MB, trade-offs could save 3.0 MB \
            and no finding explains 1.0 MB";
        assert_eq!(way_to_least(&traffic).unwrap(), expected);
        assert_eq!(way_to_least(&Traffic { least_bytes_per_frame: None, ..traffic }), None);
    }

    #[test]
    fn rounding_hides_neither_waste_nor_work() {
        for (wasted, said) in [(0, "no waste"), (1, "(under 1%)"), (39_999_999, "(over 99%)"), (40_000_000, "(100%)")] {
            assert!(with_waste(wasted).contains(said), "{}", with_waste(wasted));
        }
    }
}
