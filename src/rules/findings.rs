//! A rule's way to report.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use super::{Rule, Threshold};
use crate::gpu::Targets;
use crate::report::{Finding, Key, Ledger};
use crate::settings::Settings;
use crate::track::{Frames, Moment, Subject};

/// A case is about a `subject`. `role` is any value that tells a rule's cases about one subject apart.
pub struct Findings<'a> {
    pub rule: &'static Rule,
    /// The targets that the rule holds for. Never empty.
    pub targets: Targets,
    pub settings: &'a Settings,
    pub moment: Moment<'a>,
    pub ledger: &'a mut Ledger,
}

impl Findings<'_> {
    pub fn threshold(&self, threshold: &Threshold) -> u64 {
        self.settings.threshold(threshold)
    }

    pub fn frames(&self) -> &Frames {
        self.moment.frames
    }

    /// Counts an occurrence. `verdict` runs the first time only, and may find nothing wrong.
    pub fn judge(&mut self, subject: &Subject, role: impl Hash, verdict: impl FnOnce(Targets) -> Option<Finding>) {
        self.rejudge(subject, role, 0, verdict);
    }

    /// The same, and `verdict` runs again to replace the finding whenever `evidence` has changed.
    pub fn rejudge(
        &mut self,
        subject: &Subject,
        role: impl Hash,
        evidence: u64,
        verdict: impl FnOnce(Targets) -> Option<Finding>,
    ) {
        let targets = self.targets;
        let verdict = || verdict(targets).filter(|finding| !finding.targets.is_empty());
        self.ledger.record(self.rule, key(subject, role), evidence, self.moment, verdict);
    }

    /// Withdraws a finding for good, or keeps it from ever being made.
    pub fn refute(&mut self, subject: &Subject, role: impl Hash) {
        self.ledger.refute(self.rule, key(subject, role));
    }
}

fn key(subject: &Subject, role: impl Hash) -> Key {
    Key { owner: subject.id, role: FxBuildHasher.hash_one(role) }
}
