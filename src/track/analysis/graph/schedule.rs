//! One queue's share of the frame.

use ash::vk;

use super::dispatch_order::DispatchOrder;
use super::{Frame, Node, Work};
use crate::track::analysis::PassRun;

const MAX_FRESH_EVENTS: usize = 64;

/// Where a queue has got to in the frame.
#[derive(Default)]
pub(crate) struct QueueOrder {
    /// These number the queue itself, its current batch and its current command buffer.
    pub index: u32,
    pub(super) batch: u32,
    pub(super) recording: u32,
    pub secondaries: u64,
    pub dispatch_order: DispatchOrder,
    /// The events that were set since the last work.
    fresh_events: Vec<vk::Event>,
}

/// The work of a finished frame on one queue.
pub struct Schedule<'a> {
    pub(super) frame: &'a Frame,
    pub(super) queue: &'a QueueOrder,
}

impl QueueOrder {
    pub fn begin_batch(&mut self) {
        self.batch = self.batch.wrapping_add(1);
    }

    pub fn begin_recording(&mut self) {
        self.recording = self.recording.wrapping_add(1);
        self.dispatch_order.separate();
        self.fresh_events.clear();
    }

    pub fn set_event(&mut self, event: vk::Event) {
        self.dispatch_order.separate();
        self.fresh_events.extend(Some(event).filter(|_| self.fresh_events.len() < MAX_FRESH_EVENTS));
    }

    pub fn were_just_set(&self, events: &[vk::Event]) -> bool {
        events.iter().all(|event| self.fresh_events.contains(event))
    }

    pub(super) fn note_work(&mut self, work: &Work) {
        self.fresh_events.clear();
        if !matches!(work, Work::Dispatch) {
            self.dispatch_order.separate();
        }
    }

    pub(super) fn end_frame(&mut self) {
        (self.secondaries, self.dispatch_order.returns) = (0, 0);
    }
}

impl Schedule<'_> {
    pub(super) fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.frame.nodes.iter().filter(|node| node.queue == self.queue.index)
    }

    pub fn secondaries(&self) -> u64 {
        self.queue.secondaries
    }

    /// The dispatches that went back to an earlier pipeline, among those that nothing keeps in order.
    pub fn returns_to_pipelines(&self) -> u64 {
        self.queue.dispatch_order.returns
    }

    /// The passes in order, each with the number of its batch.
    pub fn passes(&self) -> impl Iterator<Item = (&PassRun, u32)> {
        self.nodes().filter_map(|node| Some((&**node.work.pass()?, node.batch)))
    }

    pub fn runs_shaders(&self) -> bool {
        self.passes().any(|(run, _)| run.draws() > 0) || self.nodes().any(|node| matches!(node.work, Work::Dispatch))
    }

    /// How often a dispatch follows a pass, or a pass a dispatch.
    pub fn mode_switches(&self) -> u64 {
        let shaded = self.nodes().filter(|node| matches!(node.work, Work::Pass(_) | Work::Dispatch));
        let mut last = None;
        shaded.map(|node| node.work.pass().is_some()).filter(|&mode| last.replace(mode) == Some(!mode)).count() as u64
    }
}
