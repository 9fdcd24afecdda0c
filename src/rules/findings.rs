//! A rule's one way to report, and to say why it keeps quiet.

use std::fmt::Display;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::Rule;
use crate::findings::{Finding, FindingStore, InShortRun, Key, Reason};
use crate::gpu::Targets;
use crate::settings::{Settings, Threshold};
use crate::track::{Event, EventContext, Frames, RecentFrames, Subject, WorkIdentity};

/// A rule that lists this reports only what recurs, so that a loading screen or a bake is quiet.
pub static RECURRENCE: Threshold = Threshold {
    name: "recurring-frames",
    meaning: "Frames in which it must recur before it counts, unless it holds in every frame of a shorter run. One \
        setting serves all such rules.",
    default: 10,
    range: 1..=1_000_000,
};

/// A rule lists this if it reports on a [`Case::in_frame_loop`].
pub static FRAME_LOOP: Threshold = Threshold {
    name: "frame-loop-frames",
    meaning: "Frames, of the last 64, in which it must occur to be in the frame loop. One setting serves all such rules.",
    default: 16,
    range: 1..=RecentFrames::WINDOW,
};

/// What a case is about. An object's cases end with it, and those of a pass or a transfer last as long as the device.
pub trait Owner {
    fn id(&self) -> u64;
}

impl Owner for Arc<Subject> {
    fn id(&self) -> u64 {
        self.id
    }
}

impl Owner for WorkIdentity {
    fn id(&self) -> u64 {
        WorkIdentity::id(*self)
    }
}

/// The owner of cases about the application as a whole.
pub struct Application;

impl Owner for Application {
    fn id(&self) -> u64 {
        0
    }
}

/// One thing that a rule judges. The same case in a later frame is another occurrence of it.
#[derive(Clone, Copy)]
pub struct Case {
    key: Key,
    evidence: u64,
    is_occurrence: bool,
    needs_frame_loop: bool,
}

impl Case {
    pub fn of(owner: &impl Owner) -> Self {
        Self { key: Key { owner: owner.id(), variant: 0 }, evidence: 0, is_occurrence: true, needs_frame_loop: false }
    }

    /// Tells this case from the rule's others about the same owner.
    pub fn variant(self, variant: impl Hash) -> Self {
        Self { key: Key { variant: FxBuildHasher.hash_one(variant), ..self.key }, ..self }
    }

    /// The verdict is worked out again whenever this number has changed.
    pub fn evidence(self, evidence: u64) -> Self {
        Self { evidence, ..self }
    }

    /// Unless `is_occurrence`, the event is not counted, and can only revise the verdict on earlier ones.
    pub fn occurs(self, is_occurrence: bool) -> Self {
        Self { is_occurrence, ..self }
    }

    /// It is a fault only if it recurs in many recent frames of an application that presents, while nothing loads.
    pub fn in_frame_loop(self) -> Self {
        Self { needs_frame_loop: true, ..self }
    }
}

/// A finding, or the reason why there is none.
pub type Verdict = Result<Finding, Reason>;

/// `reason` is a clause that follows "there is no finding, because".
pub fn no_finding(reason: impl Into<Reason>) -> Verdict {
    Err(reason.into())
}

/// What a rule's check gets beside the event.
pub struct Findings<'a> {
    pub rule: &'static Rule,
    /// The targets that the rule holds for. Never empty.
    pub targets: Targets,
    /// All the targets that the device is judged for, to tell where the vendors disagree.
    pub all_targets: Targets,
    pub settings: &'a Settings,
    /// The extensions that are enabled on the device.
    pub extensions: &'a [String],
    pub event: Event<'a>,
    pub context: EventContext<'a>,
    /// The `trace` setting names this rule.
    pub is_traced: bool,
    pub store: &'a mut FindingStore,
}

impl Findings<'_> {
    /// Counts an occurrence of a case. `verdict` runs the first time and when the evidence has changed, so a message
    /// that is built inside it costs nothing in later frames.
    pub fn report(&mut self, case: Case, verdict: impl FnOnce(Targets) -> Verdict) {
        let mut verdict = Some(verdict);
        self.report_once(case, &mut |targets| match verdict.take() {
            Some(verdict) => verdict(targets),
            None => no_finding("its verdict was asked for twice"),
        });
    }

    /// Not generic, since a copy for each rule would add half a megabyte to the library.
    #[inline(never)]
    fn report_once(&mut self, case: Case, verdict: &mut dyn FnMut(Targets) -> Verdict) {
        let (rule, settings, targets) = (self.rule, self.settings, self.targets);
        let context = EventContext { counts: self.context.counts && case.is_occurrence, ..self.context };
        if case.needs_frame_loop {
            self.store.note_frame_loop_call(rule.id(), context);
            if !context.frames.is_looping {
                return self.pass_over("nothing had been presented, so there was no frame loop");
            } else if !context.frames.is_steady() {
                return self.pass_over("the application was loading a texture or making a swapchain");
            }
        }
        let mut verdict = || verdict(targets).and_then(|finding| complete(finding, rule, case, settings));
        let occasion = (context, self.event.origin());
        if self.is_traced {
            self.report_traced(case, context, verdict);
        } else {
            self.store.record(rule.id(), case.key, case.evidence, occasion, || verdict().ok());
        }
    }

    #[cold]
    fn report_traced(&mut self, case: Case, context: EventContext, verdict: impl FnOnce() -> Verdict) {
        let (rule, event) = (self.rule.id(), self.event);
        let is_ignored = self.store.ignores_labels(rule, context);
        if is_ignored {
            self.pass_over("the ignore setting matches a label round it");
        }
        // The store asks for no verdict on evidence about a case that has yet to occur, but the user wants to know.
        if (is_ignored || !context.counts) && !self.store.has_case(rule, case.key) {
            match verdict() {
                Err(reason) => self.store.trace.note_verdict(rule, event, case.key, Some(reason)),
                Ok(_) if !context.frames.is_judged() => self.pass_over("the frames setting leaves that frame out"),
                Ok(_) => {}
            }
            return;
        }
        // The store keeps one verdict for a case, but each image of a ring has a line of its own.
        let verdict = verdict();
        let reason = verdict.as_ref().err().cloned();
        self.store.record(rule, case.key, case.evidence, (context, event.origin()), || verdict.ok());
        if !self.store.is_refuted(rule, case.key) {
            self.store.trace.note_verdict(rule, event, case.key, reason);
        }
    }

    /// Leaves the event alone without opening a case. `reason` is a clause that follows "there is no finding, because",
    /// and is formatted only for a rule that is traced, so `format_args!` is free.
    pub fn pass_over(&mut self, reason: impl Display) {
        if self.is_traced {
            self.store.trace.pass_over(self.rule.id(), self.event, reason.to_string().into());
        }
    }

    /// Closes a case for good, whether or not it has occurred yet.
    pub fn rule_out(&mut self, case: Case, reason: impl Display) {
        self.close(case, true, reason);
    }

    /// Closes a case for good if it has occurred. Otherwise this only passes the event over.
    pub fn withdraw(&mut self, case: Case, reason: impl Display) {
        self.close(case, false, reason);
    }

    fn close(&mut self, case: Case, in_advance: bool, reason: impl Display) {
        if self.store.refute(self.rule.id(), case.key, in_advance) && self.is_traced {
            self.store.trace.overrule(self.rule.id(), case.key, reason.to_string().into());
        }
        self.pass_over(reason);
    }

    pub fn threshold(&self, threshold: &Threshold) -> u64 {
        self.settings.threshold(threshold)
    }

    pub fn has_extension(&self, name: &str) -> bool {
        self.extensions.iter().any(|enabled| enabled == name)
    }

    /// The driver then promises that `GENERAL` is as efficient as any layout.
    pub fn has_unified_layouts(&self) -> bool {
        self.has_extension("VK_KHR_unified_image_layouts")
    }

    pub fn frames(&self) -> &Frames {
        self.context.frames
    }
}

/// Adds to a rule's finding how long it has to recur.
fn complete(mut finding: Finding, rule: &Rule, case: Case, settings: &Settings) -> Verdict {
    if finding.targets.is_empty() {
        return no_finding("it is not slow on any of the targets");
    }
    if case.needs_frame_loop {
        finding.frame_loop_frames = Some(settings.threshold(&FRAME_LOOP));
    }
    if rule.has_threshold(&RECURRENCE) {
        finding.least_frames.get_or_insert(settings.threshold(&RECURRENCE));
        if finding.in_short_run == InShortRun::Never {
            finding.in_short_run = InShortRun::EveryFrame;
        }
    }
    Ok(finding)
}
