//! A rule's way to report.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::{Rule, Threshold};
use crate::gpu::Targets;
use crate::report::{Finding, InShortRun, Key, Ledger};
use crate::settings::Settings;
use crate::source::Origin;
use crate::track::{Frames, Moment, RecentFrames, Site, Subject};

/// A rule that lists this reports only what recurs, so that a loading screen or a bake is quiet.
pub static RECURRENCE: Threshold = Threshold {
    name: "recurring-frames",
    meaning: "Frames in which it must recur before it counts, unless it holds in every frame of a shorter run. One \
        setting serves all such rules.",
    default: 10,
    range: 1..=1_000_000,
};

/// For the rules that use [`Findings::in_frame_loop`].
pub static FRAME_LOOP: Threshold = Threshold {
    name: "frame-loop-frames",
    meaning: "Frames, of the last 64, in which it must occur to be in the frame loop. One setting serves all such rules.",
    default: 16,
    range: 1..=RecentFrames::WINDOW,
};

/// What a case is about. An object's cases end with it; a site's last as long as the device.
pub trait Owner {
    fn id(&self) -> u64;
}

impl Owner for Arc<Subject> {
    fn id(&self) -> u64 {
        self.id
    }
}

impl Owner for Site {
    fn id(&self) -> u64 {
        Site::id(*self)
    }
}

/// The owner of what is about the application as a whole.
pub struct Application;

impl Owner for Application {
    fn id(&self) -> u64 {
        0
    }
}

/// A case is about a `subject`. `role` is any value that tells a rule's cases about one subject apart.
pub struct Findings<'a> {
    pub rule: &'static Rule,
    /// The targets that the rule holds for. Never empty.
    pub targets: Targets,
    /// Those that the device is judged for, to tell where the vendors disagree.
    pub all_targets: Targets,
    pub settings: &'a Settings,
    /// Those that are enabled on the device.
    pub extensions: &'a [String],
    pub moment: Moment<'a>,
    pub origin: Origin,
    pub ledger: &'a mut Ledger,
}

impl Findings<'_> {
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
        self.moment.frames
    }

    /// Counts an occurrence. `verdict` runs the first time only, and may find nothing wrong.
    pub fn judge(&mut self, subject: &impl Owner, role: impl Hash, verdict: impl FnOnce(Targets) -> Option<Finding>) {
        self.rejudge(subject, role, 0, verdict);
    }

    /// The same, and `verdict` runs again to replace the finding whenever `evidence` has changed.
    pub fn rejudge(
        &mut self,
        subject: &impl Owner,
        role: impl Hash,
        evidence: u64,
        verdict: impl FnOnce(Targets) -> Option<Finding>,
    ) {
        let (rule, targets, settings) = (self.rule, self.targets, self.settings);
        let verdict = || {
            let mut finding = verdict(targets).filter(|finding| !finding.targets.is_empty())?;
            if rule.has_threshold(&RECURRENCE) {
                finding.least_frames.get_or_insert(settings.threshold(&RECURRENCE));
                if finding.in_short_run == InShortRun::Never {
                    finding.in_short_run = InShortRun::EveryFrame;
                }
            }
            Some(finding)
        };
        self.ledger.record(self.rule, key(subject, role), evidence, (self.moment, self.origin), verdict);
    }

    /// Counts an occurrence of what is a fault only as a habit: in many recent frames of an application that presents,
    /// while nothing loads. `verdict` runs again now and then, so that its figures are typical.
    pub fn in_frame_loop(&mut self, subject: &impl Owner, role: impl Hash, verdict: impl FnOnce(Targets) -> Finding) {
        self.ledger.note_frame_loop_call(self.rule, self.moment);
        if self.frames().is_steady() {
            let settings = self.settings;
            self.judge(subject, role, |targets| {
                let mut finding = verdict(targets);
                finding.habit_frames = Some(settings.threshold(&FRAME_LOOP));
                Some(finding)
            });
        }
    }

    /// Withdraws a finding for good, or keeps it from ever being made.
    pub fn refute(&mut self, subject: &impl Owner, role: impl Hash) {
        self.ledger.refute(self.rule, key(subject, role), true);
    }

    /// Withdraws a finding for good, but only if it has begun to occur.
    pub fn withdraw(&mut self, subject: &impl Owner, role: impl Hash) {
        self.ledger.refute(self.rule, key(subject, role), false);
    }
}

fn key(subject: &impl Owner, role: impl Hash) -> Key {
    Key { owner: subject.id(), role: FxBuildHasher.hash_one(role) }
}
