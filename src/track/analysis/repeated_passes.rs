//! Finds a pass that draws what an earlier pass of the frame drew, and does not depend on it.

use std::collections::VecDeque;
use std::sync::Arc;

use super::{PassRun, ShaderRead};
use crate::model::Subresources;
use crate::track::objects::View;

/// How many passes back the search for one with the same draws goes.
const MEMORY: usize = 16;

pub struct RepeatedPass<'a> {
    pub earlier: &'a PassRun,
    pub later: &'a PassRun,
}

#[derive(Default)]
pub(crate) struct RecentPasses {
    runs: VecDeque<Arc<PassRun>>,
    tick: u64,
}

impl RecentPasses {
    /// Forgets the earlier passes, after work that later passes may depend on.
    pub fn forget(&mut self) {
        self.runs.clear();
    }

    /// Returns the earlier pass that `run` repeats.
    pub fn add(&mut self, run: &Arc<PassRun>, reads: &[ShaderRead], tick: u64) -> Option<Arc<PassRun>> {
        if std::mem::replace(&mut self.tick, tick) != tick {
            self.forget();
        }
        let twin = self.runs.iter().rposition(|earlier| earlier.has_draws_of(run));
        let twin = twin.filter(|&twin| self.runs.range(twin..).all(|since| is_independent(run, reads, since)));
        let twin = twin.map(|twin| Arc::clone(&self.runs[twin]));
        if self.runs.len() == MEMORY {
            self.runs.pop_front();
        }
        self.runs.push_back(Arc::clone(run));
        twin
    }
}

impl PassRun {
    fn has_draws_of(&self, other: &Self) -> bool {
        let mut subpasses = self.activity.iter().zip(&other.activity);
        subpasses.all(|(own, other)| (own.draws, own.signature) == (other.draws, other.signature))
            && self.pass == other.pass
    }
}

/// Whether `run` neither takes in what `earlier` stored nor stores over it.
fn is_independent(run: &PassRun, reads: &[ShaderRead], earlier: &PassRun) -> bool {
    let targets = run.pass.attachments.iter().zip(&run.targets);
    let moved = targets.filter(|(attachment, _)| attachment.is_loaded() || attachment.is_stored());
    let used = moved.map(|(_, target)| target.view).chain(reads.iter().map(|read| read.view));
    let mut stored = earlier.pass.attachments.iter().zip(&earlier.targets).filter(|(it, _)| it.is_stored());
    !earlier.activity.iter().any(|activity| activity.has_side_effects)
        && !stored.any(|(_, target)| used.clone().any(|view| overlap(view, target.view)))
}

fn overlap(a: View, b: View) -> bool {
    a.image == b.image && Subresources { aspects: b.range.aspects, ..a.range }.meets(&b.range)
}
