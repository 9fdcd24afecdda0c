//! One device's findings.
//!
//! Each is a [`Case`] while its object lives, so that later evidence can change or withdraw it. When the object goes,
//! the case is folded into a [`Group`], so objects that come and go cost no memory.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::case::Case;
use super::finding::Timing;
use super::{Finding, Group, Level};
use crate::rules::Rule;
use crate::settings::Settings;
use crate::source::{Commands, Origin, Requests, Unwinder};
use crate::track::{Frames, Moment, RecentFrames, RunLength};

/// Rules that only advise may open half of these, so that they never crowd out a warning.
const MAX_CASES: usize = 65_536;
/// Findings about objects that are gone.
const MAX_RETIRED: usize = 2000;
/// Cases that outlive their objects because the run may turn out to be short.
const MAX_OUTLIVING: usize = 8192;

/// What a case is about: the id of a subject, and a number that tells one rule's cases about it apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub owner: u64,
    pub role: u64,
}

pub struct Ledger {
    settings: Arc<Settings>,
    cases: FxHashMap<u64, Vec<Case>>,
    retired: BTreeMap<u64, Group>,
    /// Their objects went before they had recurred enough, which is what happens when a short run is torn down.
    outliving: Vec<Case>,
    /// For each rule about the frame loop, the frames in which it saw what it looks for.
    frame_loop_calls: BTreeMap<&'static str, RecentFrames>,
    /// By the tick at which they are to be said.
    waiting: BTreeMap<u64, Vec<(&'static Rule, Key)>>,
    offers: Vec<(u64, Level)>,
    /// The cases that count only in the frame loop, until they stand for good.
    habits: Vec<(&'static Rule, Key)>,
    /// Counts opened cases.
    clock: u64,
    /// A finding has come, changed or gone since this was last cleared.
    pub has_news: bool,
    /// The gravest level of what there was no room for.
    pub dropped: Option<Level>,
    open_cases: usize,
    unwinder: Option<&'static Unwinder>,
    pub requests: Requests,
}

impl Ledger {
    pub fn new(settings: Arc<Settings>, unwinder: Option<&'static Unwinder>) -> Self {
        let (cases, retired, waiting, offers, habits, requests) = Default::default();
        Self {
            settings,
            cases,
            retired,
            outliving: Vec::new(),
            frame_loop_calls: BTreeMap::new(),
            waiting,
            offers,
            habits,
            clock: 0,
            has_news: false,
            dropped: None,
            open_cases: 0,
            unwinder,
            requests,
        }
    }

    /// Counts an occurrence. `verdict` runs only if the case is new or `version` has changed.
    pub fn record(
        &mut self,
        rule: &'static Rule,
        key: Key,
        version: u64,
        (moment, origin): (Moment, Origin),
        verdict: impl FnOnce() -> Option<Finding>,
    ) {
        let counts = moment.counts && !self.ignores_labels(rule, moment);
        let unwinder = self.unwinder.filter(|_| counts);
        let Some(case) = self.case(rule, key, counts).filter(|case| !case.is_refuted) else { return };
        let (was_there, was_habit, frames_before) = (case.has_occurred_enough(), case.can_be_habit(), case.frames);
        if counts {
            case.occur(moment);
        }
        // A finding that has had to recur is worded afresh, since the first frame is seldom typical.
        let has_matured = case.has_occurred_enough() != was_there
            || was_habit && case.frames > frames_before && case.frames.is_power_of_two();
        let is_revised = case.version.replace(version) != Some(version) || has_matured;
        if is_revised {
            case.finding = verdict().map(Arc::new);
        }
        let is_there = case.has_occurred_enough();
        let wanted = unwinder.map_or(Commands::empty(), |unwinder| case.locate(origin, moment, unwinder));
        if case.can_be_habit() {
            self.habits.extend((!was_habit).then_some((rule, key)));
            self.has_news |= is_revised && is_there;
        } else if is_there != was_there || is_revised && is_there {
            if let Some(delay) = case.frames_until_said(moment.frames) {
                self.waiting.entry(moment.frames.tick + delay).or_default().push((rule, key));
            }
            self.has_news = true;
        }
        self.requests.ask(wanted);
    }

    /// Withdraws a finding, and keeps it from coming back. `in_advance`: even if it has not occurred yet.
    pub fn refute(&mut self, rule: &'static Rule, key: Key, in_advance: bool) {
        if let Some(case) = self.case(rule, key, in_advance) {
            case.is_refuted = true;
            self.has_news |= case.finding.take().is_some();
        }
    }

    fn ignores_labels(&self, rule: &Rule, moment: Moment) -> bool {
        let mut labels = moment.labels.iter().flat_map(|labels| labels.iter());
        self.settings.has_ignores(rule) && labels.any(|label| self.settings.ignores(rule, label))
    }

    fn case(&mut self, rule: &'static Rule, key: Key, may_open: bool) -> Option<&mut Case> {
        let is_full = self.open_cases >= if rule.level == Level::Advice { MAX_CASES / 2 } else { MAX_CASES };
        if !may_open || is_full {
            let case =
                self.cases.get_mut(&key.owner).and_then(|cases| cases.iter_mut().find(|case| case.is(rule, key.role)));
            self.dropped = self.dropped.max((may_open && case.is_none()).then_some(rule.level));
            return case;
        }
        let cases = self.cases.entry(key.owner).or_default();
        let place = cases.iter().position(|case| case.is(rule, key.role)).unwrap_or_else(|| {
            (self.clock, self.open_cases) = (self.clock + 1, self.open_cases + 1);
            cases.reserve_exact(1);
            cases.push(Case::new(rule, key.role, self.clock));
            cases.len() - 1
        });
        cases.get_mut(place)
    }

    pub fn note_frame_loop_call(&mut self, rule: &'static Rule, moment: Moment) {
        if moment.counts && !self.ignores_labels(rule, moment) {
            self.frame_loop_calls.entry(rule.name).or_default().mark(moment.frames.tick);
        }
    }

    /// The subject with this id is gone.
    pub fn retire(&mut self, owner: u64) {
        for case in self.cases.remove(&owner).unwrap_or_default() {
            self.open_cases -= 1;
            if case.awaits_recurrence() && case.early_frames != 0 && self.outliving.len() < MAX_OUTLIVING {
                self.outliving.push(case);
            } else {
                self.retire_case(case);
            }
        }
    }

    fn retire_case(&mut self, mut case: Case) {
        let Some(finding) = case.visible(&self.settings) else { return };
        let room = if finding.level == Level::Advice { MAX_RETIRED / 2 } else { MAX_RETIRED };
        if self.retired.len() < room || self.retired.contains_key(&finding.fingerprint(case.rule.name)) {
            self.offers.extend(case.offer(&self.settings));
            fold(&mut self.retired, &case, &self.settings, self.clock);
        } else {
            self.dropped = self.dropped.max(Some(finding.level));
        }
    }

    pub fn end_frame(&mut self, frames: &Frames) {
        let tick = frames.tick;
        if frames.judged_before(frames.number) >= RecentFrames::WINDOW {
            self.outliving = Vec::new();
        }
        self.habits.retain(|&(rule, key)| {
            let mut cases = self.cases.get_mut(&key.owner).into_iter().flatten();
            let Some(case) = cases.find(|case| case.is(rule, key.role) && case.can_be_habit()) else { return false };
            self.has_news |= case.review_habit(tick);
            if case.is_lasting_habit() {
                self.offers.extend(case.offer(&self.settings));
            }
            !case.is_lasting_habit()
        });
    }

    /// All that has been counted is now part of frame 1, which `is_judged` or not.
    pub fn restart_frames(&mut self, is_judged: bool) {
        for case in self.cases.values_mut().flatten().chain(&mut self.outliving) {
            case.restart_frames(is_judged);
        }
        self.retired.values_mut().for_each(Group::restart_frames);
        self.retired.retain(|_, _| is_judged);
    }

    /// The fingerprints, with their levels, that are to be said by frame `tick`.
    pub fn take_due(&mut self, tick: u64) -> Vec<(u64, Level)> {
        while let Some(due) = self.waiting.first_entry().filter(|due| *due.key() <= tick) {
            for (rule, key) in due.remove() {
                let cases = self.cases.get_mut(&key.owner).into_iter().flatten();
                let can_be_said = |case: &&mut Case| {
                    case.is(rule, key.role)
                        && case.finding.as_ref().is_some_and(|finding| finding.timing != Timing::AtEnd)
                };
                self.offers.extend(cases.filter(can_be_said).filter_map(|case| case.offer(&self.settings)));
            }
        }
        std::mem::take(&mut self.offers)
    }

    /// No more evidence will come: everything is due.
    pub fn end_run(&mut self, length: &RunLength) {
        let mut cases: Vec<_> = self.cases.values_mut().flatten().collect();
        cases.sort_by_key(|case| case.opened);
        for case in cases {
            case.end_run(length);
            self.offers.extend(case.offer(&self.settings));
        }
        for mut case in std::mem::take(&mut self.outliving) {
            case.end_run(length);
            if case.has_occurred_enough() { self.retire_case(case) } else { self.outliving.push(case) }
        }
        self.has_news = true;
    }

    /// The rules that still saw a fault in the last frame, but wait for more frames than the run gave them.
    pub fn undecided_rules(&self, frames: &Frames, length: &RunLength) -> BTreeSet<&'static str> {
        let judged = frames.judged_before(frames.number);
        let is_undecided = |case: &&Case| {
            let needs_more = case.finding.as_ref().is_some_and(|finding| finding.least_frames > Some(judged));
            let was_last = match judged {
                1..=RecentFrames::WINDOW => case.early_frames >> (judged - 1) != 0,
                _ => case.recent.ticks().next().is_some_and(|tick| tick + 1 >= frames.tick),
            };
            case.awaits_recurrence() && was_last && (needs_more || *length != RunLength::Long)
        };
        let cases = self.cases.values().flatten().chain(&self.outliving).filter(is_undecided);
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

/// A ledger's findings at one time.
pub struct Snapshot {
    settings: Arc<Settings>,
    cases: Vec<Case>,
    retired: BTreeMap<u64, Group>,
    clock: u64,
}

impl Snapshot {
    /// The findings that blame some traffic.
    pub fn costly(&self) -> Vec<Arc<Finding>> {
        let visible = self.cases.iter().filter_map(|case| case.visible(&self.settings));
        visible.filter(|finding| !finding.wasted.is_empty()).cloned().collect()
    }

    /// Every finding, by fingerprint.
    pub fn groups(mut self) -> BTreeMap<u64, Group> {
        self.cases.sort_by_key(|case| case.opened);
        self.cases.iter().for_each(|case| fold(&mut self.retired, case, &self.settings, self.clock));
        self.retired
    }
}

fn fold(groups: &mut BTreeMap<u64, Group>, case: &Case, settings: &Settings, now: u64) {
    if let Some(finding) = case.visible(settings) {
        let group = groups.entry(finding.fingerprint(case.rule.name)).or_insert_with(|| Group::new(case, finding));
        group.add(case, finding, now);
    }
}
