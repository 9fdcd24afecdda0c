//! What one rule has found about one object in one role, and how often.

use std::sync::Arc;

use super::finding::Timing;
use super::{Finding, InShortRun, Level};
use crate::rules::Rule;
use crate::settings::Settings;
use crate::source::{Commands, Origin, Stack, Unwinder, WINDOW_FRAMES};
use crate::track::{Frames, Labels, Moment, RecentFrames, RunLength};

/// How long a finding that may yet change waits before it is said.
const SETTLING_FRAMES: u64 = 10;
/// A habit that has not shown for this many frames has ended, and so was part of a loading screen.
const HABIT_PAUSE: u64 = 8;
/// One that has shown in this many frames stands for good.
const LASTING_FRAMES: u64 = 300;

#[derive(Clone)]
pub(super) struct Case {
    pub rule: &'static Rule,
    pub role: u64,
    /// Of the evidence that `finding` was made from. `None` before the first verdict.
    pub version: Option<u64>,
    /// `None` keeps a verdict of "nothing wrong", so that it is not worked out again.
    pub finding: Option<Arc<Finding>>,
    /// Contrary evidence has closed it for good.
    pub is_refuted: bool,
    /// Those of the first occurrence.
    pub labels: Option<Arc<Labels>>,
    /// Of the command or the call.
    pub source: Option<Arc<Stack>>,
    has_asked_for_source: bool,
    pub count: u64,
    /// The frames in which it occurred.
    pub frames: u64,
    pub first_frame: u64,
    pub recent: RecentFrames,
    /// In which of the first 64 judged frames it occurred, counting from the lowest bit.
    pub early_frames: u64,
    /// The run was short, and it held in all its frames.
    held_throughout: bool,
    is_habit: bool,
    /// The ledger's clock when it was opened.
    pub opened: u64,
    pub offered_at: Option<Level>,
}

impl Case {
    pub fn new(rule: &'static Rule, role: u64, opened: u64) -> Self {
        Self {
            rule,
            role,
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
            is_habit: false,
            opened,
            offered_at: None,
        }
    }

    pub fn is(&self, rule: &Rule, role: u64) -> bool {
        self.role == role && std::ptr::eq(self.rule, rule)
    }

    pub fn occur(&mut self, moment: Moment) {
        if self.count == 0 {
            (self.first_frame, self.labels) = (moment.frame, moment.labels.cloned());
        }
        self.count += 1;
        let index = moment.frames.judged_before(moment.frame);
        self.early_frames |= if index < RecentFrames::WINDOW { 1 << index } else { 0 };
        self.frames += u64::from(self.recent.mark(moment.frames.tick));
    }

    pub fn has_occurred_enough(&self) -> bool {
        self.finding.as_ref().is_some_and(|finding| {
            let has_recurred = self.held_throughout || self.frames >= finding.least_frames.unwrap_or(1);
            has_recurred && (self.is_habit || finding.habit_frames.is_none())
        })
    }

    /// It has occurred, and would count if it did so in more frames.
    pub fn awaits_recurrence(&self) -> bool {
        self.count > 0 && self.finding.is_some() && !self.can_be_habit() && !self.has_occurred_enough()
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

    pub fn can_be_habit(&self) -> bool {
        self.finding.as_ref().is_some_and(|finding| finding.habit_frames.is_some())
    }

    /// At the end of frame `tick`. Returns whether the habit has begun or ended.
    pub fn review_habit(&mut self, tick: u64) -> bool {
        let least = self.finding.as_ref().and_then(|finding| finding.habit_frames);
        let goes_on = self.recent.ticks().next().is_some_and(|latest| tick < latest + HABIT_PAUSE);
        let is_habit = goes_on && least.is_some_and(|least| self.recent.count(tick) >= least);
        std::mem::replace(&mut self.is_habit, is_habit) != is_habit
    }

    pub fn is_lasting_habit(&self) -> bool {
        self.is_habit && self.frames >= LASTING_FRAMES
    }

    /// Takes the stack of this occurrence. Returns the commands to trace if that is not known, the first time only.
    pub fn locate(&mut self, origin: Origin, moment: Moment, unwinder: &'static Unwinder) -> Commands {
        match self.finding.as_ref().filter(|_| self.source.is_none()).map(|finding| finding.origin(origin)) {
            Some(Origin::Call) => self.source = Some(Arc::new(Stack::here(unwinder))),
            Some(Origin::Recorded(commands)) => {
                self.source = moment.labels.and_then(|labels| labels.recorded_at.clone());
                if self.source.is_none() && !std::mem::replace(&mut self.has_asked_for_source, true) {
                    return commands;
                }
            }
            Some(Origin::Creation) | None => {}
        }
        Commands::empty()
    }

    /// `None` if it has been said, or waits for the end.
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
        settings.has_ignores(self.rule) && names.any(|name| settings.ignores(self.rule, &name))
    }

    /// The fingerprint to say, unless this case has been up for saying at its level before.
    pub fn offer(&mut self, settings: &Settings) -> Option<(u64, Level)> {
        let finding = self.visible(settings).filter(|finding| Some(finding.level) > self.offered_at)?;
        let offer = (finding.fingerprint(self.rule.name), finding.level);
        self.offered_at = Some(offer.1);
        Some(offer)
    }
}
