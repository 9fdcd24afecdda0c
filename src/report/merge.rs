//! Several processes' reports as one.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::mem;

use rustc_hash::FxHashMap;

use super::driver;
use super::format::{Count, Finding, Memory, Report};

/// Findings with one fingerprint become one. The application is the one that ran longest, and the steady
/// frame the most wasteful.
pub fn merge(reports: impl IntoIterator<Item = Report>) -> Report {
    let mut reports: Vec<Report> = reports.into_iter().collect();
    reports.sort_by_key(|report| Reverse((report.frames, report.findings.len())));
    let mut reports = reports.into_iter();
    let mut merged = reports.next().unwrap_or_default();
    let mut failures = Vec::from_iter(merged.failure.take());
    for report in reports {
        merged.submits = merged.submits.zip(report.submits).map(|(kept, more)| kept.saturating_add(more));
        merged.frames = merged.frames.saturating_add(report.frames);
        merged.shader_files = merged.shader_files.saturating_add(report.shader_files);
        let weight =
            |report: &Report| (report.traffic.wasted_bytes_per_frame, report.traffic.total(), report.passes.len());
        if weight(&report) > weight(&merged) {
            (merged.traffic, merged.passes, merged.commands) = (report.traffic, report.passes, report.commands);
        }
        add_counts(&mut merged.objects, report.objects);
        add_memory(&mut merged.memory, report.memory);
        merged.dropped = merged.dropped.max(report.dropped);
        merged.finished &= report.finished;
        merged.findings.extend(report.findings);
        add_new(&mut merged.targets, report.targets);
        add_new(&mut merged.blind_spots, report.blind_spots);
        add_new(&mut merged.skipped, report.skipped);
        if merged.tool.rules != report.tool.rules {
            add_new(&mut merged.tool.rules, report.tool.rules);
        }
        report.driver_messages.into_iter().for_each(|more| driver::count(&mut merged.driver_messages, more));
        add_new(&mut merged.notes, report.notes);
        add_new(&mut failures, report.failure);
    }
    merged.failure = (!failures.is_empty()).then(|| failures.join("; "));
    merged.findings = fold(merged.findings);
    sort(&mut merged.findings);
    driver::explain(&mut merged.driver_messages, &merged.findings);
    merged
}

/// Costliest first, then by level.
pub fn sort(findings: &mut [Finding]) {
    findings.sort_by_cached_key(|finding| {
        let weight = (finding.wasted_bytes_per_frame.unwrap_or(0), finding.level);
        (Reverse(weight), finding.rule.clone(), finding.fingerprint.clone())
    });
}

fn fold(findings: Vec<Finding>) -> Vec<Finding> {
    let mut by_fingerprint = FxHashMap::default();
    for finding in findings {
        match by_fingerprint.entry(finding.fingerprint.clone()) {
            Entry::Occupied(mut known) => absorb(known.get_mut(), finding),
            Entry::Vacant(place) => drop(place.insert(finding)),
        }
    }
    by_fingerprint.into_values().collect()
}

/// The worse of the two speaks. Cost and objects describe one process, so they are not added up.
fn absorb(kept: &mut Finding, mut other: Finding) {
    let severity = |finding: &Finding| (finding.level, finding.wasted_bytes_per_frame, finding.object_count);
    if severity(&other) > severity(kept) {
        mem::swap(kept, &mut other);
    }
    kept.count = kept.count.saturating_add(other.count);
    kept.object_count = kept.object_count.max(other.object_count);
    kept.first_frame = kept.first_frame.min(other.first_frame);
    if other.wasted_bytes_per_frame > kept.wasted_bytes_per_frame {
        (kept.wasted_bytes_per_frame, kept.output_pixels) = (other.wasted_bytes_per_frame, other.output_pixels);
    }
    if kept.source.is_empty() {
        kept.source = other.source;
    }
    add_new(&mut kept.targets, other.targets);
}

/// Peaks need not have coincided, so they are not added up.
fn add_count(kept: &mut Count, other: Count) {
    kept.add(other.live);
    kept.peak = kept.peak.max(other.peak);
}

fn add_counts(kept: &mut BTreeMap<String, Count>, others: BTreeMap<String, Count>) {
    others.into_iter().for_each(|(name, other)| add_count(kept.entry(name).or_default(), other));
}

fn add_memory(kept: &mut Memory, other: Memory) {
    for (index, heap) in other.heaps.into_iter().enumerate() {
        match kept.heaps.get_mut(index) {
            Some(kept) => {
                add_count(&mut kept.allocations, heap.allocations);
                add_count(&mut kept.bytes, heap.bytes);
            }
            None => kept.heaps.push(heap),
        }
    }
    add_counts(&mut kept.uses, other.uses);
    other.driver.into_iter().for_each(|driver| add_counts(kept.driver.get_or_insert_default(), driver));
}

fn add_new(list: &mut Vec<String>, additions: impl IntoIterator<Item = String>) {
    for addition in additions {
        if !list.contains(&addition) {
            list.push(addition);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Level;
    use crate::report::example::example;

    fn report(frames: u64, findings: Vec<Finding>) -> Report {
        Report { frames, findings, finished: true, notes: vec!["a note".into()], ..Report::default() }
    }

    #[test]
    fn one_fingerprint_is_one_finding_in_the_words_of_the_worse() {
        let milder = Finding {
            level: Level::Advice,
            message: "milder".into(),
            targets: vec!["mali-g52".into()],
            first_frame: 1,
            count: 1,
            ..example()
        };
        let merged = merge([report(100, vec![milder]), report(60, vec![example()])]);
        let targets = vec!["adreno-650".into(), "mali-g52".into()];
        assert_eq!(merged, report(160, vec![Finding { count: 60, first_frame: 1, targets, ..example() }]));
    }

    #[test]
    fn findings_come_costliest_first_and_then_by_level() {
        let finding = |fingerprint: &str, level, wasted_bytes_per_frame| {
            report(1, vec![Finding { fingerprint: fingerprint.into(), level, wasted_bytes_per_frame, ..example() }])
        };
        let merged = merge([
            finding("a", Level::Advice, None),
            finding("b", Level::Warning, Some(1)),
            finding("c", Level::Error, None),
            finding("d", Level::Advice, Some(2)),
        ]);
        assert_eq!(merged.findings.iter().map(|finding| &*finding.fingerprint).collect::<String>(), "dbca");
    }

    #[test]
    fn live_objects_are_summed_and_the_highest_peak_is_kept() {
        let images =
            |live, peak| Report { objects: [("VkImage".into(), Count { live, peak })].into(), ..Report::default() };
        assert_eq!(merge([images(1, 9), images(2, 4)]).objects, images(3, 9).objects);
        assert_eq!(merge([images(3, 3), images(2, 4)]).objects, images(5, 5).objects);
    }

    #[test]
    fn one_failed_process_marks_the_whole() {
        let failed = Report { failure: Some("a bug".into()), ..Report::default() };
        let merged = merge([report(9, Vec::new()), failed.clone(), failed]);
        assert_eq!((merged.failure.as_deref(), merged.finished), (Some("a bug"), false));
    }
}
