//! The frame graph: the work of one frame, what each piece of it accesses, and the barriers between.
//!
//! A node is a pass, a dispatch or a transfer. An access is to a rectangle of an image's levels, layers and aspects, or
//! to a range of a buffer, and aliased resources are ranges of their memory. What the tracker cannot name, such as a
//! buffer behind a device address, is an access to everything that could be reached that way.
//!
//! The replay only appends. When the frame ends, `hazards` finds the edges, `joins` the passes that can be one, and
//! `barriers` the narrowest masks. Those results are kept for each shape of frame, so most frames need no analysis.
//! Which writes are ever read is a question about many frames, and [`super::contents`] answers it.

mod access;
mod barrier_runs;
mod barriers;
mod budget;
mod dispatch_order;
mod hazards;
mod joins;
mod pass_outputs;
mod resources;
mod review;
mod schedule;
mod spans;
mod stalls;

use std::ops::Range;
use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stages;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::PassRun;
use crate::model::{BarrierPart, BarrierScope, Ownership, Subresources};
use crate::track::objects::{ImageId, Labels, Subject};
pub(crate) use access::{Access, AccessType, Resource, Route};
pub use barrier_runs::BarrierRun;
pub use barriers::{NarrowestMasks, StagePair};
#[cfg(test)]
pub(crate) use budget::STEPS;
pub use pass_outputs::PassOutputRead;
pub use review::{Join, Moves, Obstacle};
pub(crate) use schedule::QueueOrder;
pub use schedule::Schedule;
pub use stalls::BarrierStall;

/// The order of a frame with more than this is not judged.
const MAX_NODES: usize = 16_384;
const MAX_BARRIER_PARTS: usize = 65_536;
const MAX_ACCESSES: usize = 262_144;
/// Once this many dispatches or transfers follow one another with no barrier between, further ones join the last node.
const MAX_NODES_IN_RUN: usize = 16;

#[derive(Clone, Debug)]
pub enum Work {
    Pass(Arc<PassRun>),
    Dispatch,
    Transfer {
        command: &'static str,
        destination: Option<Arc<Subject>>,
    },
    /// Work whose accesses are not followed.
    Opaque,
}

struct Node {
    work: Work,
    accesses: Range<usize>,
    links: PassLinks,
    is_opaque: bool,
    queue: u32,
    batch: u32,
    /// The number of boundaries before it. No work can be moved across one.
    segment: usize,
    /// The number of semaphore and fence operations before it.
    signals: usize,
}

/// What a pass takes from earlier passes of its frame that it could share a tile with.
#[derive(Clone, Debug, Default, Hash)]
pub(crate) struct PassLinks {
    pub links: SmallVec<[Link; 2]>,
    /// The node of the pass whose attachments it goes on drawing to.
    pub continues: Option<usize>,
    /// The depth and stencil attachment of its last subpass, and whether it starts afresh on that.
    pub depth: Option<((ImageId, Subresources), bool)>,
    /// Why it must stay apart from that pass, whatever lies between them.
    pub refusal: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Link {
    /// The node of the pass that stored the contents, and its attachment.
    pub producer: usize,
    pub stored: usize,
    /// The attachment that loads them, or `None` if a shader reads them at its own pixel.
    pub loaded: Option<usize>,
}

/// A barrier outside a pass, or an external dependency of a pass.
struct BarrierNode {
    /// The number of nodes before it.
    position: usize,
    parts: Range<usize>,
    /// The pass and the index in its `pDependencies`.
    dependency: Option<(Arc<PassRun>, usize)>,
    labels: Arc<Labels>,
    queue: u32,
    recording: u32,
}

struct ScopedPart {
    part: BarrierPart,
    /// `None` for a part that is about all memory, or about none.
    resource: Option<Resource>,
    /// For an image, the stages of all its uses so far. For a dependency, those of its pass's attachments.
    usual_stages: Stages,
    /// It may order something that the graph does not have.
    is_unknown: bool,
}

#[derive(Default)]
struct Frame {
    nodes: Vec<Node>,
    accesses: Vec<Access>,
    barriers: Vec<BarrierNode>,
    parts: Vec<ScopedPart>,
    /// What ends each segment.
    boundaries: Vec<&'static str>,
    signals: usize,
    is_cut_off: bool,
    /// A hash of all that the analysis depends on, once the frame has ended.
    shape: u64,
}

#[derive(Default)]
pub(crate) struct FrameGraph {
    frame: Frame,
    /// The frame before, whose work may still be running.
    previous: Frame,
    /// The accesses from this index on belong to the node that is under way.
    first_open: usize,
    /// Where each of those is, by all of it but a buffer's range.
    open: FxHashMap<Access, usize>,
    /// The dispatches or transfers in a row, with no barrier between them.
    run_length: usize,
    has_passes: bool,
    shapes: review::Shapes,
    needs: stalls::NeedsSoFar,
}

impl Work {
    fn pass(&self) -> Option<&Arc<PassRun>> {
        match self {
            Self::Pass(run) => Some(run),
            _ => None,
        }
    }
}

impl ScopedPart {
    fn is_transition(&self) -> bool {
        matches!(self.part.scope, BarrierScope::Image { old, new, ownership, .. } if old != new || ownership != Ownership::Kept)
    }
}

impl Frame {
    fn accesses_of(&self, node: &Node) -> &[Access] {
        &self.accesses[node.accesses.clone()]
    }

    fn parts_of(&self, barrier: &BarrierNode) -> &[ScopedPart] {
        &self.parts[barrier.parts.clone()]
    }

    fn clear(&mut self) {
        self.nodes.clear();
        self.accesses.clear();
        self.barriers.clear();
        self.parts.clear();
        self.boundaries.clear();
        (self.signals, self.is_cut_off, self.shape) = (0, false, 0);
    }
}

impl FrameGraph {
    /// The index that the next node will have.
    pub fn next_node(&self) -> usize {
        self.frame.nodes.len()
    }

    pub fn has_passes(&self) -> bool {
        self.has_passes
    }

    /// Adds an access to the node that is under way. A shader's ranges of one buffer are joined into one.
    pub fn access(&mut self, access: Access) {
        if self.frame.accesses.len() == MAX_ACCESSES {
            self.frame.is_cut_off = true;
            return;
        }
        let mut key = access;
        if let Resource::Buffer { start, end, aliased: None, .. } = &mut key.resource
            && access.stages != Stages::ALL_TRANSFER
        {
            (*start, *end) = (0, 0);
        }
        let index = *self.open.entry(key).or_insert(self.frame.accesses.len());
        match (self.frame.accesses.get_mut(index).map(|known| &mut known.resource), access.resource) {
            (None, _) => self.frame.accesses.push(access),
            (Some(Resource::Buffer { start, end, .. }), Resource::Buffer { start: from, end: to, .. }) => {
                (*start, *end) = (from.min(*start), to.max(*end));
            }
            _ => {}
        }
    }

    /// Whether a dispatch that comes now would join the last node, which then has its accesses already.
    pub fn would_join_dispatch(&self, queue: &QueueOrder) -> bool {
        self.would_join(&Work::Dispatch, queue)
    }

    fn would_join(&self, work: &Work, queue: &QueueOrder) -> bool {
        let Some(last) = self.frame.nodes.last() else { return false };
        let is_alike = matches!(
            (&last.work, work),
            (Work::Dispatch, Work::Dispatch) | (Work::Transfer { .. }, Work::Transfer { .. })
        );
        is_alike && last.batch == queue.batch && last.queue == queue.index && self.run_length >= MAX_NODES_IN_RUN
    }

    /// Ends a dispatch, a transfer or opaque work.
    pub fn add_work(&mut self, work: Work, queue: &mut QueueOrder) {
        queue.note_work(&work);
        if self.would_join(&work, queue)
            && let Some(last) = self.frame.nodes.last_mut()
        {
            last.accesses.end = self.frame.accesses.len();
            self.close_accesses();
            return;
        }
        let is_opaque = matches!(work, Work::Opaque);
        self.add_node(work, PassLinks::default(), is_opaque, queue);
        self.run_length = if is_opaque { 0 } else { self.run_length + 1 };
    }

    /// `is_opaque` if the pass holds work whose accesses are not followed.
    pub fn add_pass(&mut self, run: &Arc<PassRun>, links: PassLinks, is_opaque: bool, queue: &mut QueueOrder) {
        let work = Work::Pass(Arc::clone(run));
        queue.note_work(&work);
        self.add_dependencies(run, queue, |source, _| source.is_none());
        self.add_node(work, links, is_opaque, queue);
        self.add_dependencies(run, queue, |_, destination| destination.is_none());
        (self.run_length, self.has_passes) = (0, true);
    }

    /// Something has come that no work may be moved across. `what` completes "… lies between them".
    pub fn add_boundary(&mut self, what: &'static str) {
        if self.frame.nodes.last().is_some_and(|last| last.segment == self.frame.boundaries.len()) {
            self.frame.boundaries.push(what);
        }
        self.run_length = 0;
    }

    /// A semaphore or a fence is signalled, or a semaphore is waited for.
    pub fn add_signal(&mut self) {
        self.frame.signals += 1;
    }

    fn add_node(&mut self, work: Work, links: PassLinks, is_opaque: bool, queue: &QueueOrder) {
        const OPAQUE: &str = "work that tilelint does not follow";
        let accesses = self.close_accesses();
        if self.frame.nodes.len() == MAX_NODES {
            self.frame.is_cut_off = true;
            return;
        }
        if is_opaque {
            self.add_boundary(OPAQUE);
        }
        let (segment, signals) = (self.frame.boundaries.len(), self.frame.signals);
        let (queue, batch) = (queue.index, queue.batch);
        self.frame.nodes.push(Node { work, accesses, links, is_opaque, queue, batch, segment, signals });
        if is_opaque {
            self.add_boundary(OPAQUE);
        }
    }

    fn close_accesses(&mut self) -> Range<usize> {
        if self.open.capacity() > 4 * self.open.len().max(64) {
            // Clearing a table costs its capacity, which one large node would otherwise leave to all later ones.
            self.open = FxHashMap::default();
        }
        self.open.clear();
        std::mem::replace(&mut self.first_open, self.frame.accesses.len())..self.frame.accesses.len()
    }

    fn push_barrier(
        &mut self,
        parts: impl ExactSizeIterator<Item = ScopedPart>,
        dependency: Option<(Arc<PassRun>, usize)>,
        labels: &Arc<Labels>,
        queue: &mut QueueOrder,
    ) {
        queue.dispatch_order.separate();
        self.run_length = 0;
        let (start, frame) = (self.frame.parts.len(), &mut self.frame);
        if start + parts.len() > MAX_BARRIER_PARTS {
            frame.is_cut_off = true;
            return;
        }
        frame.parts.extend(parts);
        frame.barriers.push(BarrierNode {
            position: frame.nodes.len(),
            parts: start..frame.parts.len(),
            dependency,
            labels: Arc::clone(labels),
            queue: queue.index,
            recording: queue.recording,
        });
    }
}
