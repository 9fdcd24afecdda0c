//! The order in which batches run.
//!
//! Batches are replayed in the order of submission, except that one which waits for a timeline value is held, with all
//! behind it on its queue, until that value's signal has been submitted. Another process can signal unseen, so a held
//! batch also runs as soon as the host learns that it has.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{HOST_WAIT, MAX_NESTING, Replay};
use crate::model::Batch;
use crate::track::analysis::{Call, DeviceState, QueueOrder};
use crate::track::frames::{FrameEnd, Work};
use crate::track::objects::{AcquireWait, Image, LabelScope, OpenLabels};
use crate::track::record::{Command, Recording};

/// With more steps than this held on one queue, the signal that they wait for is taken never to be seen.
const MAX_HELD: usize = 256;

/// What carries over from one batch to the next.
#[derive(Default)]
pub(super) struct QueueState {
    pub labels: OpenLabels,
    pub acquire_waits: Vec<AcquireWait>,
    pub order: QueueOrder,
    pub inherits_state: bool,
    pub inherited: Option<Box<super::Bound>>,
}

enum Step {
    Batch(Batch<Arc<Recording>>),
    BeginLabel(Vec<u8>),
    EndLabel,
    Fence(vk::Fence),
}

#[derive(Default)]
struct Queue {
    state: QueueState,
    held: VecDeque<Step>,
}

struct Timeline {
    /// The highest value whose signal has been replayed.
    signalled: u64,
    /// The highest value that the host knows of.
    seen: u64,
}

#[derive(Default)]
pub struct Queues {
    queues: Vec<(vk::Queue, Queue)>,
    timelines: FxHashMap<vk::Semaphore, Timeline>,
    /// Submitted, and not yet known by the host to be signalled.
    pending_fences: FxHashSet<vk::Fence>,
    /// `VK_NV_command_buffer_inheritance` lets state outlast its command buffer.
    inherits_state: bool,
    /// The batches with command buffers that ran in judged frames.
    pub submits: u64,
    /// Images of the first frame that were destroyed soon after. Unless another frame follows, that was the exit.
    pub(super) destroyed_early: Vec<Image>,
}

impl Queues {
    pub fn new(inherits_state: bool) -> Self {
        Self { inherits_state, ..Self::default() }
    }

    pub fn create_timeline(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.timelines.insert(semaphore, Timeline { signalled: value, seen: value });
    }

    pub fn destroy_semaphore(&mut self, semaphore: vk::Semaphore) {
        self.timelines.remove(&semaphore);
    }

    pub fn destroy_fence(&mut self, fence: vk::Fence) {
        self.pending_fences.remove(&fence);
    }

    pub fn submit(
        &mut self,
        state: &mut DeviceState,
        queue: vk::Queue,
        batches: impl Iterator<Item = Batch<Arc<Recording>>>,
        fence: vk::Fence,
    ) {
        // Frames that end at a poll hold a varying number of submits, so there the submit is what repeats.
        if !state.frames.is_looping {
            state.analyses.contents.ordinals.reset();
        }
        for batch in batches {
            if state.analyses.host.submit(queue, &batch) {
                state.emit_calls([Call::WaitOnOwnQueue]);
            }
            self.enqueue(queue, Step::Batch(batch));
        }
        if !fence.is_null() {
            state.analyses.host.submit_fence(queue, fence);
            self.pending_fences.insert(fence);
            self.enqueue(queue, Step::Fence(fence));
        }
        self.run_ready(state);
    }

    /// A `label` of `None` ends the innermost one.
    pub fn label(&mut self, state: &mut DeviceState, queue: vk::Queue, label: Option<&[u8]>) {
        self.enqueue(queue, label.map_or(Step::EndLabel, |label| Step::BeginLabel(label.to_vec())));
        self.run_ready(state);
    }

    pub fn signal_from_host(&mut self, state: &mut DeviceState, semaphore: vk::Semaphore, value: u64) {
        if let Some(timeline) = self.timelines.get_mut(&semaphore) {
            *timeline = Timeline { signalled: timeline.signalled.max(value), seen: timeline.seen.max(value) };
        }
        self.run_ready(state);
    }

    /// The host found all of `fences` signalled.
    pub fn fences_signalled(&mut self, state: &mut DeviceState, fences: &[vk::Fence]) {
        let pending = self.pending_fences.len();
        fences.iter().for_each(|&fence| self.destroy_fence(fence));
        if self.pending_fences.len() < pending {
            self.work_finished(state, |_, step| matches!(step, Step::Fence(fence) if fences.contains(fence)));
        }
    }

    /// The host found that a timeline has reached `value`.
    pub fn timeline_reached(&mut self, state: &mut DeviceState, semaphore: vk::Semaphore, value: u64) {
        if self.timelines.get(&semaphore).is_some_and(|timeline| timeline.seen < value) {
            self.signal_from_host(state, semaphore, value);
            self.work_finished(state, |_, step| {
                matches!(step, Step::Batch(batch)
                    if batch.signals.iter().any(|signal| signal.semaphore == semaphore && signal.value <= value))
            });
        }
    }

    /// The host waited for any one of several fences or semaphores, and it is not known which was signalled.
    pub fn some_work_finished(&mut self, state: &mut DeviceState) {
        self.work_finished(state, |_, _| false);
    }

    /// The host waited until a queue was idle. A `queue` of `None` stands for the whole device.
    pub fn idle(&mut self, state: &mut DeviceState, queue: Option<vk::Queue>) {
        let call = state.analyses.host.wait_idle(queue);
        state.analyses.graph.add_boundary(HOST_WAIT);
        state.emit_calls(call);
        self.work_finished(state, |held_on, _| queue.is_none_or(|idle| idle == held_on));
    }

    fn work_finished(&mut self, state: &mut DeviceState, has_run: impl Fn(vk::Queue, &Step) -> bool) {
        for index in 0..self.queues.len() {
            while let (handle, queue) = &self.queues[index]
                && queue.held.iter().any(|step| has_run(*handle, step))
            {
                self.run_next(state, index);
                self.run_ready(state);
            }
        }
        if state.frames.note_wait() {
            self.end_frame(state, FrameEnd::WorkFinished);
        }
    }

    fn run_ready(&mut self, state: &mut DeviceState) {
        while let Some(index) = self.next_ready() {
            self.run_next(state, index);
        }
    }

    fn run_next(&mut self, state: &mut DeviceState, index: usize) {
        let queue = &mut self.queues[index].1;
        match queue.held.pop_front() {
            Some(Step::Batch(batch)) => self.run_batch(state, index, &batch),
            Some(Step::BeginLabel(label)) => queue.state.labels.begin(LabelScope::Queue, &label),
            Some(Step::EndLabel) => queue.state.labels.end(LabelScope::Queue),
            Some(Step::Fence(_)) => state.analyses.graph.add_signal(),
            None => {}
        }
    }

    fn run_batch(&mut self, state: &mut DeviceState, index: usize, batch: &Batch<Arc<Recording>>) {
        if let Some(work) = batch.recordings.iter().map(|recording| work_of(recording, MAX_NESTING)).max() {
            self.begin_work(state, work);
        }
        let queue = &mut self.queues[index].1.state;
        for (place, &wait) in batch.waits.iter().enumerate() {
            queue.acquire_waits.extend(state.objects.swapchains.take_acquire(wait, place));
            state.analyses.graph.add_signal();
        }
        if !batch.recordings.is_empty() {
            queue.inherits_state = self.inherits_state;
            queue.order.index = index as u32;
            queue.order.begin_batch();
            let mut replay = Replay::new(state.reborrow(), queue);
            batch.recordings.iter().for_each(|recording| replay.run(recording));
        }
        for signal in &batch.signals {
            state.analyses.graph.add_signal();
            if let Some(timeline) = self.timelines.get_mut(&signal.semaphore) {
                timeline.signalled = timeline.signalled.max(signal.value);
            }
        }
        for &image in &batch.results {
            if let Some(image) = state.objects.images.id(image) {
                state.contents().export(image);
            }
        }
        if batch.ends_frame {
            self.enter_frame_loop(state);
            self.end_frame(state, FrameEnd::Mark);
        }
    }

    pub(super) fn orders(&mut self) -> impl Iterator<Item = &mut QueueOrder> {
        // A queue that has never run a command buffer has no index of its own yet.
        let numbered =
            self.queues.iter_mut().enumerate().filter(|(index, it)| it.1.state.order.index as usize == *index);
        numbered.map(|(_, (_, queue))| &mut queue.state.order)
    }

    pub(super) fn retain_acquire_waits(&mut self, keep: impl Fn(&AcquireWait) -> bool) {
        self.queues.iter_mut().for_each(|(_, queue)| queue.state.acquire_waits.retain(&keep));
    }

    pub fn has_held_batches(&self) -> bool {
        self.queues.iter().flat_map(|(_, queue)| &queue.held).any(|step| matches!(step, Step::Batch(_)))
    }

    fn enqueue(&mut self, handle: vk::Queue, step: Step) {
        match self.queues.iter_mut().find(|(known, _)| *known == handle) {
            Some((_, queue)) => queue.held.push_back(step),
            None => self.queues.push((handle, Queue { held: [step].into(), ..Queue::default() })),
        }
    }

    fn next_ready(&self) -> Option<usize> {
        self.queues.iter().position(|(_, queue)| match queue.held.front() {
            Some(Step::Batch(batch)) if queue.held.len() <= MAX_HELD => batch.waits.iter().all(|wait| {
                self.timelines.get(&wait.semaphore).is_none_or(|timeline| timeline.signalled >= wait.value)
            }),
            step => step.is_some(),
        })
    }
}

fn work_of(recording: &Recording, levels_left: u32) -> Work {
    let renders = |command: &Command| match command {
        Command::BeginPass(_) | Command::Dispatch(_) => true,
        Command::Execute(secondaries) if levels_left > 0 => {
            let mut secondaries = secondaries.of(&recording.secondaries).iter();
            secondaries.any(|secondary| work_of(secondary, levels_left - 1) == Work::Rendering)
        }
        _ => false,
    };
    if recording.commands.iter().any(renders) { Work::Rendering } else { Work::Transfers }
}
