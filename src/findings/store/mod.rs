//! One device's findings.
//!
//! Each is an [`OpenCase`] while its object lives, so that later evidence can change or withdraw it. When the object goes,
//! the case is folded into a [`Group`], so objects that come and go cost no memory.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::OpenCase;
use super::finding::Timing;
use super::{Finding, Group, RuleId, Trace};
use crate::report::Level;
use crate::settings::Settings;
use crate::source::{Commands, Origin, Requests, Unwinder};
use crate::track::{EventContext, Frames, RecentFrames, RunLength};

/// Rules that only advise may open half of these, so that they never crowd out a warning.
const MAX_CASES: usize = 65_536;
/// The most findings that are kept about objects that are gone.
const MAX_RETIRED: usize = 2000;
/// Cases that outlive their objects because the run may turn out to be short.
const MAX_OUTLIVING: usize = 8192;

/// What a case is about: the id of a subject, and a number that tells one rule's cases about it apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub owner: u64,
    pub variant: u64,
}

pub struct FindingStore {
    settings: Arc<Settings>,
    cases: FxHashMap<u64, Vec<OpenCase>>,
    retired: BTreeMap<u64, Group>,
    /// Cases, with their owners, whose objects went before they had recurred enough, which is what happens when a short run is torn down.
    outliving: Vec<(u64, OpenCase)>,
    /// For each rule about the frame loop, the frames in which it saw what it looks for.
    frame_loop_calls: BTreeMap<&'static str, RecentFrames>,
    /// The cases that are yet to be printed, by the tick at which they are due.
    waiting: BTreeMap<u64, Vec<(RuleId, Key)>>,
    offers: Vec<(u64, Level)>,
    /// The cases that count only in the frame loop, until they stand for good.
    in_frame_loop: Vec<(RuleId, Key)>,
    /// The number of cases that have been opened, which puts them in order.
    clock: u64,
    /// A finding has come, changed or gone since this was last cleared.
    pub has_news: bool,
    /// The gravest level of what there was no room for.
    pub dropped: Option<Level>,
    open_cases: usize,
    unwinder: Option<&'static Unwinder>,
    pub requests: Requests,
    pub trace: Trace,
}

impl FindingStore {
    pub fn new(settings: Arc<Settings>, unwinder: Option<&'static Unwinder>) -> Self {
        let (cases, retired, waiting, offers, in_frame_loop, requests) = Default::default();
        Self {
            settings,
            cases,
            retired,
            outliving: Vec::new(),
            frame_loop_calls: BTreeMap::new(),
            waiting,
            offers,
            in_frame_loop,
            clock: 0,
            has_news: false,
            dropped: None,
            open_cases: 0,
            unwinder,
            requests,
            trace: Trace::default(),
        }
    }

    /// Takes an event about a case. `verdict` runs only if the case is new, or if `version` or its standing has changed.
    pub fn record(
        &mut self,
        rule: RuleId,
        key: Key,
        version: u64,
        (mut context, origin): (EventContext, Origin),
        verdict: impl FnOnce() -> Option<Finding>,
    ) {
        context.counts &= !self.ignores_labels(rule, context);
        let unwinder = self.unwinder;
        // Evidence alone opens no case: there is nothing yet for it to revise.
        let Some(case) = self.case(rule, key, context.counts) else { return };
        if case.is_refuted {
            return;
        }
        let update = case.update(version, context, verdict);
        let wanted_stacks = match unwinder {
            Some(unwinder) if context.counts => case.locate(origin, context, unwinder),
            _ => Commands::empty(),
        };
        // A case about the frame loop is printed by `end_frame`, once it has lasted.
        if update.changes_report
            && !case.needs_frame_loop()
            && let Some(delay) = case.frames_until_said(context.frames)
        {
            self.waiting.entry(context.frames.tick + delay).or_default().push((rule, key));
        }
        if update.now_needs_frame_loop {
            self.in_frame_loop.push((rule, key));
        }
        self.has_news |= update.changes_report;
        self.requests.ask(wanted_stacks);
    }

    /// Withdraws a finding, and keeps it from coming back. Returns false if there was no such case to close.
    /// `in_advance` closes the case even if it has not occurred yet.
    pub fn refute(&mut self, rule: RuleId, key: Key, in_advance: bool) -> bool {
        let Some(case) = self.case(rule, key, in_advance) else { return false };
        case.is_refuted = true;
        self.has_news |= case.finding.take().is_some();
        true
    }

    pub fn has_case(&self, rule: RuleId, key: Key) -> bool {
        self.find(rule, key).is_some()
    }

    pub fn is_refuted(&self, rule: RuleId, key: Key) -> bool {
        self.find(rule, key).is_some_and(|case| case.is_refuted)
    }

    fn find(&self, rule: RuleId, key: Key) -> Option<&OpenCase> {
        self.cases.get(&key.owner)?.iter().find(|case| case.is(rule, key.variant))
    }

    /// Whether the `ignore` setting matches one of the event's labels.
    pub fn ignores_labels(&self, rule: RuleId, context: EventContext) -> bool {
        let mut labels = context.labels.iter().flat_map(|labels| labels.iter());
        self.settings.has_ignores(rule.name) && labels.any(|label| self.settings.ignores(rule.name, label))
    }

    fn case(&mut self, rule: RuleId, key: Key, may_open: bool) -> Option<&mut OpenCase> {
        let is_full = self.open_cases >= if rule.level == Level::Advice { MAX_CASES / 2 } else { MAX_CASES };
        if !may_open || is_full {
            let case = self
                .cases
                .get_mut(&key.owner)
                .and_then(|cases| cases.iter_mut().find(|case| case.is(rule, key.variant)));
            self.dropped = self.dropped.max((may_open && case.is_none()).then_some(rule.level));
            return case;
        }
        let cases = self.cases.entry(key.owner).or_default();
        let place = cases.iter().position(|case| case.is(rule, key.variant)).unwrap_or_else(|| {
            (self.clock, self.open_cases) = (self.clock + 1, self.open_cases + 1);
            cases.reserve_exact(1);
            cases.push(OpenCase::new(rule, key.variant, self.clock));
            cases.len() - 1
        });
        cases.get_mut(place)
    }

    pub fn note_frame_loop_call(&mut self, rule: RuleId, context: EventContext) {
        if context.counts && !self.ignores_labels(rule, context) {
            self.frame_loop_calls.entry(rule.name).or_default().mark(context.frames.tick);
        }
    }

    /// The subject with this id is gone.
    pub fn retire(&mut self, owner: u64) {
        for case in self.cases.remove(&owner).unwrap_or_default() {
            self.open_cases -= 1;
            if case.awaits_recurrence() && case.early_frames != 0 && self.outliving.len() < MAX_OUTLIVING {
                self.outliving.push((owner, case));
            } else {
                explain_if_hidden(&mut self.trace, owner, &case, &self.settings);
                self.retire_case(case);
            }
        }
    }

    fn retire_case(&mut self, mut case: OpenCase) {
        let Some(finding) = case.visible(&self.settings) else { return };
        let room = if finding.level == Level::Advice { MAX_RETIRED / 2 } else { MAX_RETIRED };
        if self.retired.len() < room || self.retired.contains_key(&finding.folding_key(case.rule.name)) {
            self.offers.extend(case.offer(&self.settings));
            fold(&mut self.retired, &case, &self.settings, self.clock);
        } else {
            self.dropped = self.dropped.max(Some(finding.level));
        }
    }

    pub fn end_frame(&mut self, frames: &Frames) {
        let tick = frames.tick;
        if frames.judged_before(frames.number) >= RecentFrames::WINDOW {
            for (owner, case) in std::mem::take(&mut self.outliving) {
                explain_if_hidden(&mut self.trace, owner, &case, &self.settings);
            }
        }
        self.in_frame_loop.retain(|&(rule, key)| {
            let mut cases = self.cases.get_mut(&key.owner).into_iter().flatten();
            let Some(case) = cases.find(|case| case.is(rule, key.variant) && case.needs_frame_loop()) else {
                return false;
            };
            self.has_news |= case.review_frame_loop(tick);
            if case.has_lasted_in_frame_loop() {
                self.offers.extend(case.offer(&self.settings));
            }
            !case.has_lasted_in_frame_loop()
        });
    }

    /// All that has been counted is now part of frame 1, which `is_judged` or not.
    pub fn restart_frames(&mut self, is_judged: bool) {
        for case in self.cases.values_mut().flatten().chain(self.outliving.iter_mut().map(|(_, case)| case)) {
            case.restart_frames(is_judged);
        }
        self.retired.values_mut().for_each(Group::restart_frames);
        self.retired.retain(|_, _| is_judged);
    }

    /// The folding keys, with their levels, that are to be printed by frame `tick`.
    pub fn take_due(&mut self, tick: u64) -> Vec<(u64, Level)> {
        while let Some(due) = self.waiting.first_entry().filter(|due| *due.key() <= tick) {
            for (rule, key) in due.remove() {
                let cases = self.cases.get_mut(&key.owner).into_iter().flatten();
                let can_be_said = |case: &&mut OpenCase| {
                    case.is(rule, key.variant)
                        && case.finding.as_ref().is_some_and(|finding| finding.timing != Timing::AtEnd)
                };
                self.offers.extend(cases.filter(can_be_said).filter_map(|case| case.offer(&self.settings)));
            }
        }
        std::mem::take(&mut self.offers)
    }

    /// No more evidence will come: everything is due.
    pub fn end_run(&mut self, length: &RunLength) {
        let owned = self.cases.iter_mut().flat_map(|(&owner, cases)| cases.iter_mut().map(move |case| (owner, case)));
        let mut cases: Vec<_> = owned.collect();
        cases.sort_by_key(|(_, case)| case.opened);
        for (owner, case) in cases {
            case.end_run(length);
            explain_if_hidden(&mut self.trace, owner, case, &self.settings);
            self.offers.extend(case.offer(&self.settings));
        }
        for (owner, mut case) in std::mem::take(&mut self.outliving) {
            case.end_run(length);
            explain_if_hidden(&mut self.trace, owner, &case, &self.settings);
            if case.has_occurred_enough() { self.retire_case(case) } else { self.outliving.push((owner, case)) }
        }
        self.has_news = true;
    }

    /// The rules that still saw a fault in the last frame, but wait for more frames than the run gave them.
    pub fn undecided_rules(&self, frames: &Frames, length: &RunLength) -> BTreeSet<&'static str> {
        let judged = frames.judged_before(frames.number);
        let is_undecided = |case: &&OpenCase| {
            let needs_more = case.finding.as_ref().is_some_and(|finding| finding.least_frames > Some(judged));
            let was_last = match judged {
                1..=RecentFrames::WINDOW => case.early_frames >> (judged - 1) != 0,
                _ => case.recent.ticks().next().is_some_and(|tick| tick + 1 >= frames.tick),
            };
            case.awaits_recurrence() && was_last && (needs_more || *length != RunLength::Long)
        };
        let cases =
            self.cases.values().flatten().chain(self.outliving.iter().map(|(_, case)| case)).filter(is_undecided);
        cases.filter(|case| !case.is_ignored(&self.settings)).map(|case| case.rule.name).collect()
    }

    /// The rules about the frame loop that saw their call in each of the last frames, and have no finding.
    pub fn undecided_frame_loop_rules(&self, frames: &Frames) -> impl Iterator<Item = &'static str> {
        let last_frames = frames.tick - frames.completed().min(2)..frames.tick;
        let has_finding =
            |rule| self.cases.values().flatten().any(|it| it.rule.name == rule && it.has_occurred_enough());
        let were_called =
            move |calls: &RecentFrames| last_frames.clone().all(|tick| calls.ticks().any(|it| it == tick));
        let called = self.frame_loop_calls.iter().filter(move |(_, calls)| were_called(calls));
        called.map(|(&rule, _)| rule).filter(move |&rule| !has_finding(rule))
    }

    /// Quick, so that the slow part need not hold up the device.
    pub fn snapshot(&self) -> Snapshot {
        let cases = self.cases.values().flatten().filter(|case| case.has_occurred_enough()).cloned().collect();
        Snapshot { settings: Arc::clone(&self.settings), cases, retired: self.retired.clone(), clock: self.clock }
    }
}

/// A store's findings at one time.
pub struct Snapshot {
    settings: Arc<Settings>,
    cases: Vec<OpenCase>,
    retired: BTreeMap<u64, Group>,
    clock: u64,
}

impl Snapshot {
    /// The findings that blame some traffic, each with its folding key.
    pub fn costly(&self) -> Vec<(u64, Arc<Finding>)> {
        let visible = self.cases.iter().filter_map(|case| Some((case.rule.name, case.visible(&self.settings)?)));
        let costly = visible.filter(|(_, finding)| !finding.wasted.is_empty());
        costly.map(|(rule, finding)| (finding.folding_key(rule), Arc::clone(finding))).collect()
    }

    /// Every finding, by folding key. Of several with one fingerprint the gravest keeps it, and the others take their key.
    pub fn groups(mut self) -> BTreeMap<u64, Group> {
        self.cases.sort_by_key(|case| case.opened);
        self.cases.iter().for_each(|case| fold(&mut self.retired, case, &self.settings, self.clock));
        let mut gravest_first: Vec<_> = self.retired.iter_mut().collect();
        gravest_first.sort_by_key(|(_, group)| std::cmp::Reverse(group.finding.level));
        let mut taken = BTreeSet::new();
        for (&key, group) in gravest_first {
            if !taken.insert(group.fingerprint) {
                group.fingerprint = key;
            }
        }
        self.retired
    }
}

fn explain_if_hidden(trace: &mut Trace, owner: u64, case: &OpenCase, settings: &Settings) {
    if settings.traces(case.rule.name)
        && let Some(reason) = case.why_hidden(settings)
    {
        trace.overrule(case.rule, Key { owner, variant: case.variant }, reason.into());
    }
}

fn fold(groups: &mut BTreeMap<u64, Group>, case: &OpenCase, settings: &Settings, now: u64) {
    if let Some(finding) = case.visible(settings) {
        let group = groups.entry(finding.folding_key(case.rule.name)).or_insert_with(|| Group::new(case, finding));
        group.add(case, finding, now);
    }
}

#[cfg(test)]
mod tests;
