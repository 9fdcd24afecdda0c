use std::cell::Cell;

use super::*;
use crate::gpu::Targets;

const RULE: RuleId = RuleId { name: "rule", code: "CODE", level: Level::Warning };
const KEY: Key = Key { owner: 7, variant: 0 };

/// A store with one case, and a count of the verdicts that it has asked for.
struct Bench {
    store: FindingStore,
    frames: Frames,
    verdicts: Cell<u32>,
}

impl Bench {
    fn new() -> Self {
        let store = FindingStore::new(Arc::default(), None);
        Self { store, frames: Frames::new(1..=u64::MAX, false), verdicts: Cell::new(0) }
    }

    fn record(&mut self, version: u64, counts: bool, finding: Option<Finding>) {
        let context = EventContext { frames: &self.frames, frame: self.frames.number, labels: None, counts };
        self.store.record(RULE, KEY, version, (context, Origin::Creation), || {
            self.verdicts.set(self.verdicts.get() + 1);
            finding
        });
    }

    fn next_frame(&mut self) {
        self.store.end_frame(&self.frames);
        self.frames.tick += 1;
        self.frames.number += 1;
    }

    /// The message and the count of each finding in the report.
    fn reported(&self) -> Vec<(String, u64)> {
        let findings = self.store.snapshot().groups().into_values().map(|group| group.to_report());
        findings.map(|finding| (finding.message, finding.count)).collect()
    }
}

fn saying(message: &str) -> Option<Finding> {
    Some(Finding::new(Level::Warning, Targets::all(), message))
}

#[test]
fn a_verdict_runs_once_for_each_version_while_every_occurrence_counts() {
    let mut bench = Bench::new();
    for (version, message) in [(1, "First"), (1, "Unused"), (2, "Second"), (2, "Unused")] {
        bench.record(version, true, saying(message));
    }
    assert_eq!((bench.reported(), bench.verdicts.get()), (vec![("Second".into(), 4)], 2));
}

#[test]
fn evidence_opens_no_case_but_can_withdraw_a_finding() {
    let mut bench = Bench::new();
    bench.record(1, false, saying("Early"));
    assert_eq!((bench.reported(), bench.verdicts.get(), bench.store.has_news), (vec![], 0, false));
    bench.record(1, true, saying("Found"));
    assert!(std::mem::take(&mut bench.store.has_news));
    bench.record(2, false, None);
    assert_eq!((bench.reported(), bench.store.has_news), (vec![], true));
    assert_eq!(bench.store.take_due(u64::MAX), []);
}

#[test]
fn a_finding_that_must_recur_counts_frames_and_is_worded_when_it_begins_to_count() {
    let mut bench = Bench::new();
    let recurring = |message| {
        let mut finding = saying(message)?;
        finding.least_frames = Some(3);
        Some(finding)
    };
    for message in ["First frame", "Second frame"] {
        (0..5).for_each(|_| bench.record(1, true, recurring(message)));
        bench.next_frame();
    }
    assert_eq!(bench.reported(), []);
    bench.record(1, true, recurring("Third frame"));
    assert_eq!(bench.reported(), [("Third frame".into(), 11)]);
}

#[test]
fn a_call_leaves_the_frame_loop_when_it_stops_recurring() {
    let mut bench = Bench::new();
    for frame in 1..=4 {
        let mut finding = saying("Call").unwrap();
        finding.frame_loop_frames = Some(4);
        bench.record(0, true, Some(finding));
        bench.next_frame();
        assert_eq!(bench.reported().len(), usize::from(frame == 4));
    }
    (0..8).for_each(|_| bench.next_frame());
    assert_eq!((bench.reported(), bench.store.take_due(u64::MAX)), (vec![], vec![]));
}

#[test]
fn a_refuted_case_never_comes_back() {
    let mut bench = Bench::new();
    assert!(!bench.store.refute(RULE, KEY, false));
    bench.record(1, true, saying("Found"));
    assert!(bench.store.refute(RULE, KEY, false));
    bench.record(2, true, saying("Found again"));
    assert_eq!(bench.reported(), []);
}

#[test]
fn a_finding_outlasts_its_object_and_is_due_once() {
    let mut bench = Bench::new();
    bench.record(1, true, saying("Found"));
    bench.store.retire(KEY.owner);
    assert_eq!(bench.reported(), [("Found".into(), 1)]);
    assert_eq!([bench.store.take_due(u64::MAX).len(), bench.store.take_due(u64::MAX).len()], [1, 0]);
}
