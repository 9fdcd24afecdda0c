//! The earlier ways to report, until every family has moved to [`Findings::report`].

#![allow(dead_code)]

use std::hash::Hash;

use super::findings::Owner;
use super::prelude::*;

impl Findings<'_> {
    pub fn judge(&mut self, owner: &impl Owner, variant: impl Hash, verdict: impl FnOnce(Targets) -> Option<Finding>) {
        self.rejudge(owner, variant, 0, verdict);
    }

    pub fn rejudge(
        &mut self,
        owner: &impl Owner,
        variant: impl Hash,
        evidence: u64,
        verdict: impl FnOnce(Targets) -> Option<Finding>,
    ) {
        self.report(Case::of(owner).variant(variant).evidence(evidence), |targets| verdict(targets).ok_or("".into()));
    }

    pub fn in_frame_loop(&mut self, owner: &impl Owner, variant: impl Hash, verdict: impl FnOnce(Targets) -> Finding) {
        self.report(Case::of(owner).variant(variant).in_frame_loop(), |targets| Ok(verdict(targets)));
    }
}
