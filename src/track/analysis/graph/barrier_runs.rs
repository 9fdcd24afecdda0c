//! Barrier commands that follow one another where one would do.

use ash::vk;
use rustc_hash::FxHashSet;

use super::{BarrierNode, Frame};
use crate::model::BarrierScope;
use crate::track::analysis::WorkIdentity;

/// A barrier with more parts than this is a batch already.
const MAX_PARTS: usize = 64;

/// Barrier commands that follow one another, on different images, and that one command could stand for.
pub struct BarrierRun {
    pub identity: WorkIdentity,
    pub length: u64,
}

impl Frame {
    pub(super) fn barrier_runs<'a>(&'a self, mut emit: impl FnMut(&BarrierRun, &'a BarrierNode)) {
        let mut images = FxHashSet::default();
        let mut rest = &self.barriers[..];
        while let Some(first) = rest.first() {
            images.clear();
            let first_part = |barrier: &BarrierNode| self.parts_of(barrier).first().map(|scoped| scoped.part);
            let place =
                |it: &BarrierNode| (it.position, it.queue, it.recording, first_part(it).map(|it| it.shared_stages()));
            let mut joins = |barrier: &BarrierNode| {
                let Some(own) = self.images_of(barrier).filter(|_| place(barrier) == place(first)) else {
                    return false;
                };
                let is_new = own.iter().all(|image| !images.contains(image));
                images.extend(own);
                is_new
            };
            let length = rest.iter().take_while(|barrier| joins(barrier)).count();
            if length > 1 {
                let identity =
                    WorkIdentity::default().part((first.labels.stems(), first_part(first).map(|it| it.masks)));
                emit(&BarrierRun { identity, length: length as u64 }, first);
            }
            rest = &rest[length.max(1)..];
        }
    }

    /// `None` unless it is a command with only image barriers. A wider one may be a link in a chain of dependencies,
    /// which merging would break.
    fn images_of(&self, barrier: &BarrierNode) -> Option<smallvec::SmallVec<[vk::Image; 4]>> {
        if barrier.dependency.is_some() || !(1..=MAX_PARTS).contains(&barrier.parts.len()) {
            return None;
        }
        let image = |scope| match scope {
            BarrierScope::Image { image, .. } => Some(image),
            _ => None,
        };
        self.parts_of(barrier).iter().map(|scoped| image(scoped.part.scope)).collect()
    }
}
