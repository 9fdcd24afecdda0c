//! What one rule has found about one object, pass or transfer, and how often.

use std::sync::Arc;

use super::finding::Timing;
use super::{Finding, InShortRun, RuleId};
use crate::report::Level;
use crate::settings::Settings;
use crate::source::{Commands, Origin, Stack, Unwinder, WINDOW_FRAMES};
use crate::text::counted;
use crate::track::{EventContext, Frames, Labels, RecentFrames, RunLength};

/// How many frames a finding that may yet change waits before it is printed.
const SETTLING_FRAMES: u64 = 10;
/// A recurring call that has not been made for this many frames has stopped, and so was part of a loading screen.
const LONGEST_PAUSE: u64 = 8;
/// A call that has recurred in this many frames is part of the frame loop for good.
const LASTING_FRAMES: u64 = 300;

#[derive(Clone)]
pub(super) struct OpenCase {
    pub rule: RuleId,
    pub variant: u64,
    /// The version of the evidence that `finding` was made from. It is `None` before the first verdict.
    pub version: Option<u64>,
    /// `None` keeps a verdict of "nothing wrong", so that it is not worked out again.
    pub finding: Option<Arc<Finding>>,
    /// Contrary evidence has closed it for good.
    pub is_refuted: bool,
    /// The labels round its first occurrence.
    pub labels: Option<Arc<Labels>>,
    /// The call stack of the command or the call.
    pub source: Option<Arc<Stack>>,
    has_asked_for_source: bool,
    pub count: u64,
    /// The number of frames in which it occurred.
    pub frames: u64,
    pub first_frame: u64,
    pub recent: RecentFrames,
    /// In which of the first 64 judged frames it occurred, counting from the lowest bit.
    pub early_frames: u64,
    /// The run was short, and it held in all its frames.
    held_throughout: bool,
    is_in_frame_loop: bool,
    /// The store's clock when it was opened.
    pub opened: u64,
    pub offered_at: Option<Level>,
}

/// What an event did to a case.
pub(super) struct Update {
    /// A finding has come, changed or gone.
    pub changes_report: bool,
    /// From now on it has to be reviewed at the end of each frame.
    pub now_needs_frame_loop: bool,
}

impl OpenCase {
    pub fn new(rule: RuleId, variant: u64, opened: u64) -> Self {
        Self {
            rule,
            variant,
            version: None,
            finding: None,
            is_refuted: false,
            labels: None,
            source: None,
            has_asked_for_source: false,
            count: 0,
            frames: 0,
            first_frame: 0,
            recent: RecentFrames::default(),
            early_frames: 0,
            held_throughout: false,
            is_in_frame_loop: false,
            opened,
            offered_at: None,
        }
    }

    pub fn is(&self, rule: RuleId, variant: u64) -> bool {
        self.variant == variant && self.rule == rule
    }

    fn occur(&mut self, context: EventContext) {
        if self.count == 0 {
            (self.first_frame, self.labels) = (context.frame, context.labels.cloned());
        }
        self.count += 1;
        let index = context.frames.judged_before(context.frame);
        self.early_frames |= if index < RecentFrames::WINDOW { 1 << index } else { 0 };
        self.frames += u64::from(self.recent.mark(context.frames.tick));
    }

    /// Counts the event if it is an occurrence, and runs `verdict` if the finding is new or out of date.
    pub fn update(&mut self, version: u64, context: EventContext, verdict: impl FnOnce() -> Option<Finding>) -> Update {
        let (was_counting, needed_frame_loop, frames_before) =
            (self.has_occurred_enough(), self.needs_frame_loop(), self.frames);
        if context.counts {
            self.occur(context);
        }
        let has_new_evidence = self.version.replace(version) != Some(version);
        // The first frame is seldom typical, so a finding that has had to recur is worded afresh when it starts to count.
        let has_begun_to_count = self.has_occurred_enough() != was_counting;
        // The figures of a recurring call are kept typical by refreshing them ever more rarely.
        let has_old_figures = needed_frame_loop && self.frames > frames_before && self.frames.is_power_of_two();
        let is_revised = has_new_evidence || has_begun_to_count || has_old_figures;
        if is_revised {
            self.finding = verdict().map(Arc::new);
        }
        let is_counting = self.has_occurred_enough();
        Update {
            changes_report: is_counting != was_counting || is_revised && is_counting,
            now_needs_frame_loop: self.needs_frame_loop() && !needed_frame_loop,
        }
    }

    /// Why it is not in the report although the rule saw a fault. `None` if it is, or if the rule saw none.
    pub fn why_hidden(&self, settings: &Settings) -> Option<String> {
        let finding = self.finding.as_ref().filter(|_| self.visible(settings).is_none())?;
        let seen = format!("the fault was there in {}", counted(self.frames, "frame"));
        Some(match (finding.frame_loop_frames, finding.least_frames) {
            _ if self.is_ignored(settings) => "the ignore setting hides the finding".into(),
            (Some(least), _) => format!("{seen}, and it counts only while it recurs in {least} of the last 64"),
            (None, least) => format!("{seen}, and it counts from {} on", least.unwrap_or(1)),
        })
    }

    pub fn has_occurred_enough(&self) -> bool {
        self.finding.as_ref().is_some_and(|finding| {
            let has_recurred = self.held_throughout || self.frames >= finding.least_frames.unwrap_or(1);
            has_recurred && (self.is_in_frame_loop || finding.frame_loop_frames.is_none())
        })
    }

    /// It has occurred, and would count if it did so in more frames.
    pub fn awaits_recurrence(&self) -> bool {
        self.count > 0 && self.finding.is_some() && !self.needs_frame_loop() && !self.has_occurred_enough()
    }

    pub fn end_run(&mut self, length: &RunLength) {
        self.held_throughout = match self.finding.as_ref().map(|finding| finding.in_short_run) {
            Some(InShortRun::EveryFrame) => length.is_covered_by(self.early_frames, false),
            Some(InShortRun::EveryFrameButFirst) => length.is_covered_by(self.early_frames, true),
            Some(InShortRun::Never) | None => false,
        };
    }

    /// All that has been counted is now part of frame 1, which `is_judged` or not.
    pub fn restart_frames(&mut self, is_judged: bool) {
        (self.first_frame, self.frames, self.early_frames) = (1, self.frames.min(1), self.frames.min(1));
        if !is_judged {
            (self.count, self.frames, self.early_frames, self.recent) = Default::default();
        }
    }

    pub fn needs_frame_loop(&self) -> bool {
        self.finding.as_ref().is_some_and(|finding| finding.frame_loop_frames.is_some())
    }

    /// At the end of frame `tick`. Returns whether it has entered or left the frame loop.
    pub fn review_frame_loop(&mut self, tick: u64) -> bool {
        let least = self.finding.as_ref().and_then(|finding| finding.frame_loop_frames);
        let goes_on = self.recent.ticks().next().is_some_and(|latest| tick < latest + LONGEST_PAUSE);
        let is_in_frame_loop = goes_on && least.is_some_and(|least| self.recent.count(tick) >= least);
        std::mem::replace(&mut self.is_in_frame_loop, is_in_frame_loop) != is_in_frame_loop
    }

    pub fn has_lasted_in_frame_loop(&self) -> bool {
        self.is_in_frame_loop && self.frames >= LASTING_FRAMES
    }

    /// Takes the stack of this occurrence. Returns the commands to trace if that is not known, the first time only.
    pub fn locate(&mut self, origin: Origin, context: EventContext, unwinder: &'static Unwinder) -> Commands {
        match self.finding.as_ref().filter(|_| self.source.is_none()).map(|finding| finding.origin(origin)) {
            Some(Origin::Call) => self.source = Some(Arc::new(Stack::here(unwinder))),
            Some(Origin::Recorded(commands)) => {
                self.source = context.labels.and_then(|labels| labels.recorded_at.clone());
                if self.source.is_none() && !std::mem::replace(&mut self.has_asked_for_source, true) {
                    return commands;
                }
            }
            Some(Origin::Creation) | None => {}
        }
        Commands::empty()
    }

    /// How long to wait before printing it. `None` if it has been printed, or waits for the end of the run.
    pub fn frames_until_said(&self, frames: &Frames) -> Option<u64> {
        let finding = self.finding.as_ref().filter(|finding| Some(finding.level) > self.offered_at)?;
        match finding.timing {
            Timing::AtEnd => None,
            _ if finding.least_frames > Some(1) => Some(SETTLING_FRAMES.max(frames.start_up_left())),
            Timing::Settled => Some(SETTLING_FRAMES),
            Timing::Now if self.has_asked_for_source && self.source.is_none() => Some(WINDOW_FRAMES),
            Timing::Now => Some(0),
        }
    }

    /// Its finding, if that has occurred and the user wants to hear of it.
    pub fn visible(&self, settings: &Settings) -> Option<&Arc<Finding>> {
        self.finding.as_ref().filter(|_| self.has_occurred_enough() && !self.is_ignored(settings))
    }

    pub fn is_ignored(&self, settings: &Settings) -> bool {
        let objects = self.finding.iter().flat_map(|finding| &finding.objects);
        let mut names = objects.map(|object| object.name()).filter(|name| !name.is_empty());
        settings.has_ignores(self.rule.name) && names.any(|name| settings.ignores(self.rule.name, &name))
    }

    /// The folding key to say, unless this case has been up for saying at its level before.
    pub fn offer(&mut self, settings: &Settings) -> Option<(u64, Level)> {
        let finding = self.visible(settings).filter(|finding| Some(finding.level) > self.offered_at)?;
        let offer = (finding.folding_key(self.rule.name), finding.level);
        self.offered_at = Some(offer.1);
        Some(offer)
    }
}
