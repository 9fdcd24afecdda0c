//! Describes what a run did not judge.

use tilelint_core::report::format::Report;

const MOST_IN_LINE: usize = 4;

/// Each reason why the report may lack findings that the user has not chosen to leave out, as a sentence.
pub fn blind_spots(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    if report.failure.is_some() {
        sentences.push("Analysis stopped early.".into());
    } else if !report.has_work() {
        sentences.push("No work was submitted to a queue.".into());
    }
    sentences.extend(report.dropped.map(|_| "There was no room for some findings.".into()));
    sentences.extend(report.blind_spots.iter().cloned());
    sentences
}

/// What was not judged and why, in one line. `None` if nothing was silenced.
pub fn line(report: &Report) -> Option<String> {
    let (in_line, rest) = split(report);
    let more = (!rest.is_empty()).then(|| format!("The notes at the end have {} more.", rest.len()));
    (!in_line.is_empty()).then(|| in_line.into_iter().chain(more).collect::<Vec<_>>().join(" "))
}

/// The sentences that [`line`] has no room for.
pub fn beyond_line(report: &Report) -> Vec<String> {
    split(report).1
}

fn split(report: &Report) -> (Vec<String>, Vec<String>) {
    let mut sentences = [blind_spots(report), report.skipped.clone()].concat();
    let rest = sentences.split_off(sentences.len().min(MOST_IN_LINE));
    (sentences, rest)
}
