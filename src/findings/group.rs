//! The cases with one fingerprint and one fix, folded into the one finding that users see.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::case::OpenCase;
use super::{Finding, RuleId};
use crate::report::format;
use crate::source::Stack;
use crate::track::{Labels, RecentFrames, Subject};

/// How many objects a message names besides the one that it is about.
const OTHERS_NAMED: usize = 3;

#[derive(Clone)]
pub struct Group {
    pub rule: RuleId,
    pub fingerprint: u64,
    /// The finding of the case with the largest object.
    pub finding: Arc<Finding>,
    pub labels: Option<Arc<Labels>>,
    source: Option<Arc<Stack>>,
    others: Vec<Arc<Subject>>,
    count: u64,
    first_frame: u64,
    in_one_frame: InOneFrame,
    alive_together: AliveTogether,
}

/// The most objects, and the most bytes, in one frame. The images of a ring take turns, and so count as one.
#[derive(Clone, Default)]
struct InOneFrame {
    by_tick: BTreeMap<u64, (BTreeSet<u64>, u64)>,
    objects: u64,
    bytes: u64,
}

/// The most cases whose objects were alive at once, for objects that are looked at only when first used.
#[derive(Clone, Default)]
struct AliveTogether {
    /// The clock when the first of the current wave of objects went.
    wave_ended: u64,
    wave: u64,
    peak: u64,
}

impl Group {
    pub(super) fn new(case: &OpenCase, finding: &Arc<Finding>) -> Self {
        Self {
            rule: case.rule,
            fingerprint: finding.fingerprint(case.rule.name),
            finding: Arc::clone(finding),
            labels: case.labels.clone(),
            source: None,
            others: Vec::new(),
            count: 0,
            first_frame: case.first_frame,
            in_one_frame: InOneFrame::default(),
            alive_together: AliveTogether::default(),
        }
    }

    /// `now` is the store's clock.
    pub(super) fn add(&mut self, case: &OpenCase, finding: &Arc<Finding>, now: u64) {
        self.count += case.count;
        self.first_frame = self.first_frame.min(case.first_frame);
        self.in_one_frame.add(case.recent, finding);
        self.alive_together.add(case.opened, now);

        let rank = |finding: &Finding| finding.objects.first().map(|subject| subject_rank(subject));
        let mut other = Arc::clone(finding);
        if rank(finding) > rank(&self.finding) {
            std::mem::swap(&mut self.finding, &mut other);
            self.labels = case.labels.clone();
            self.source = case.source.clone().or(self.source.take());
        }
        self.source = self.source.take().or_else(|| case.source.clone());
        let lead = self.finding.objects.first().map(|subject| subject.id);
        self.others.extend(other.objects.first().cloned());
        self.others.retain(|subject| Some(subject.id) != lead);
        self.others.sort_by_key(|subject| Reverse(subject_rank(subject)));
        self.others.dedup_by_key(|subject| subject.id);
        self.others.truncate(OTHERS_NAMED);
    }

    pub(super) fn restart_frames(&mut self) {
        self.first_frame = 1;
    }

    fn object_count(&self) -> u64 {
        if self.finding.is_one_of_many { self.alive_together.peak } else { self.in_one_frame.objects.max(1) }
    }

    /// The Vulkan objects that it names.
    pub fn objects(&self) -> impl Iterator<Item = &Arc<Subject>> {
        self.finding.objects.iter().chain(&self.others).filter(|subject| subject.object_type().is_some())
    }

    pub fn source(&self) -> Option<&Arc<Stack>> {
        self.source.as_ref().or_else(|| self.finding.created_at())
    }

    /// The finding as the report has it, but without `source`, which is slow to make.
    pub fn to_report(&self) -> format::Finding {
        let finding = &self.finding;
        let mut message = finding.fill_in(&finding.message);
        // The name of a command keeps its spelling.
        let is_command = message.starts_with("vk");
        if let Some(initial) = message.get_mut(..1).filter(|_| !is_command) {
            initial.make_ascii_uppercase();
        }
        message += &self.more_like_it();
        let object = |subject: &Arc<Subject>| format::Object {
            kind: subject.object_type().map_or("", |(_, name)| name).to_owned(),
            handle: format!("{:#x}", subject.handle),
            name: subject.name(),
        };
        format::Finding {
            rule: self.rule.name.to_owned(),
            code: self.rule.code.to_owned(),
            level: finding.level,
            targets: finding.targets.names(),
            message,
            fix: finding.fill_in(&finding.fix),
            objects: self.objects().map(object).collect(),
            labels: self.labels.iter().flat_map(|labels| labels.iter()).cloned().collect(),
            source: Vec::new(),
            count: self.count,
            object_count: self.object_count(),
            first_frame: self.first_frame,
            wasted_bytes_per_frame: Some(self.in_one_frame.bytes).filter(|&bytes| bytes > 0),
            output_pixels: None,
            fingerprint: format!("{:016x}", self.fingerprint),
        }
    }

    fn more_like_it(&self) -> String {
        let more = self.object_count().saturating_sub(1);
        let lead = self.finding.objects.first().map(ToString::to_string);
        let mut named: Vec<_> = self.others.iter().take(more as usize).map(ToString::to_string).collect();
        named.retain(|other| Some(other) != lead.as_ref());
        named.dedup();
        match (more, named.len() as u64) {
            (0, _) => String::new(),
            (_, 0) => format!(" The same holds for {more} more like it."),
            (_, listed) if listed == more => format!(" The same holds for {}.", named.join(", ")),
            _ => format!(" The same holds for {more} more, such as {}.", named.join(", ")),
        }
    }
}

/// Larger first, then older, so that the order does not depend on that of a hash table.
fn subject_rank(subject: &Subject) -> (u64, Reverse<u64>) {
    (subject.kind.pixels(), Reverse(subject.id))
}

impl InOneFrame {
    fn add(&mut self, frames: RecentFrames, finding: &Finding) {
        let subject = finding.objects.first().filter(|_| !finding.is_one_of_many).map(|subject| subject.id);
        for tick in frames.ticks() {
            let (objects, bytes) = self.by_tick.entry(tick).or_default();
            objects.extend(subject);
            *bytes = bytes.saturating_add(finding.wasted_bytes());
            (self.objects, self.bytes) = (self.objects.max(objects.len() as u64), self.bytes.max(*bytes));
        }
        while self.by_tick.len() as u64 > 2 * RecentFrames::WINDOW {
            self.by_tick.pop_first();
        }
    }
}

impl AliveTogether {
    fn add(&mut self, opened: u64, now: u64) {
        if opened > self.wave_ended {
            (self.wave_ended, self.wave) = (now, 0);
        }
        self.wave += 1;
        self.peak = self.peak.max(self.wave);
    }
}
