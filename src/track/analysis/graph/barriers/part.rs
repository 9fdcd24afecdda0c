//! What one part of a barrier orders, and what it has been found to need.

use ash::vk::{AccessFlags2 as AccessFlags, PipelineStageFlags2 as Stages};

use super::chains::Candidate;
use super::{NarrowestMasks, StagePair};
use crate::model::{BarrierScope, stages};
use crate::track::analysis::graph::{Access, Resource, ScopedPart};

pub(super) struct Part<'a> {
    pub scoped: &'a ScopedPart,
    /// The number of nodes before it, in both frames.
    pub position: usize,
    pub queue: u32,
    pub waits_for: Stages,
    pub holds_back: Stages,
    pub access_scopes: StagePair,
    pub needs: Option<NarrowestMasks>,
}

impl Part<'_> {
    pub fn orders_execution(&self, earlier: &Access, later: &Access) -> bool {
        self.waits_for.contains(earlier.stages) && self.holds_back.contains(later.stages)
    }

    /// Whether it waits for an access, and makes what that wrote to `other` available.
    pub fn follows(&self, earlier: &Access, other: &Resource) -> bool {
        let masks = self.scoped.part.masks;
        if !earlier.writes {
            return self.waits_for.contains(earlier.stages);
        }
        masks.src_access.intersects(earlier.flags & stages::WRITES | AccessFlags::MEMORY_WRITE)
            && self.access_scopes.source.contains(earlier.stages)
            && self.covers_either(&earlier.resource, other)
    }

    /// Whether it holds an access back, and makes what was `written` visible to it.
    pub fn precedes(&self, later: &Access, written: Option<&Resource>) -> bool {
        let Some(written) = written else { return self.holds_back.contains(later.stages) };
        let any = if later.writes { AccessFlags::MEMORY_WRITE } else { AccessFlags::MEMORY_READ };
        self.scoped.part.masks.dst_access.intersects(later.flags | any)
            && self.access_scopes.destination.contains(later.stages)
            && self.covers_either(written, &later.resource)
    }

    fn covers_either(&self, a: &Resource, b: &Resource) -> bool {
        let is_global = matches!(self.scoped.part.scope, BarrierScope::Memory);
        self.scoped.resource.map_or(is_global, |scope| scope.covers(a) || scope.covers(b))
    }

    pub fn candidate(&self, index: usize, can_begin: bool, can_end: bool) -> Candidate {
        Candidate { index, waits_for: self.waits_for, holds_back: self.holds_back, can_begin, can_end }
    }

    /// A hazard goes to the barrier that has the least of this, which leaves the costly ones free to be narrowed.
    pub fn cost(&self) -> (bool, bool) {
        let masks = self.scoped.part.masks;
        (masks.points_backward(), (masks.src_stages | masks.dst_stages).intersects(stages::TRANSFER))
    }

    pub fn add(&mut self, source: Stages, destination: Stages) {
        if let Some(needs) = &mut self.needs {
            needs.add(source, destination);
        }
    }
}
