//! The order in which batches run.
//!
//! Batches are replayed in the order of submission, except that one which waits for a timeline value is held, with all
//! behind it on its queue, until that value's signal has been submitted. Another process can signal unseen, so a held
//! batch also runs as soon as the host learns that it has.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk::{self, Handle};
use rustc_hash::{FxHashMap, FxHashSet};

use super::frames::{FrameEnd, Work};
use super::labels::{LabelScope, OpenLabels};
use super::recording::{Command, Recording};
use super::replay::{MAX_NESTING, Replay};
use super::{AcquireWait, Call, Observer, Schedule, Tracker};
use crate::model::Batch;

/// More than this on one queue means that the signal will not be seen.
const MAX_HELD: usize = 256;

/// What carries over from one batch to the next.
#[derive(Default)]
pub(super) struct QueueState {
    pub labels: OpenLabels,
    pub acquire_waits: Vec<AcquireWait>,
    pub schedule: Schedule,
    pub inherited: Option<Box<super::replay::Bound>>,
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
pub(super) struct Queues {
    queues: Vec<(vk::Queue, Queue)>,
    timelines: FxHashMap<vk::Semaphore, Timeline>,
    /// Submitted, and not yet known by the host to be signalled.
    pending_fences: FxHashSet<vk::Fence>,
    /// Counts the stretches of work between which an image's contents can change.
    pub stretch: u64,
}

impl Queues {
    pub fn retain_acquire_waits(&mut self, keep: impl Fn(&AcquireWait) -> bool) {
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

impl Tracker {
    pub fn create_timeline(&mut self, semaphore: vk::Semaphore, value: u64) {
        self.queues.timelines.insert(semaphore, Timeline { signalled: value, seen: value });
    }

    pub fn destroy_semaphore(&mut self, semaphore: vk::Semaphore) {
        self.queues.timelines.remove(&semaphore);
        self.forget_signal(semaphore);
    }

    pub(super) fn forget_signal(&mut self, semaphore: vk::Semaphore) {
        self.swapchains.forget_semaphore(semaphore);
        self.host.forget_semaphore(semaphore);
    }

    pub(super) fn review_schedules(&mut self, observer: &mut dyn Observer) {
        for (_, queue) in &mut self.queues.queues {
            if queue.state.schedule.is_too_long() {
                let sentence = "A frame had more passes, dispatches, transfers and barriers than tilelint follows, so \
                    the order of its work was not judged.";
                self.blind_spots.insert(sentence.into());
            }
            queue.state.schedule.end_frame(&self.images, (&self.frames, &self.device), observer);
        }
    }

    pub fn destroy_fence(&mut self, fence: vk::Fence) {
        self.queues.pending_fences.remove(&fence);
    }

    pub fn submit(
        &mut self,
        queue: vk::Queue,
        batches: impl Iterator<Item = Batch<Arc<Recording>>>,
        fence: vk::Fence,
        observer: &mut dyn Observer,
    ) {
        // Frames that end at a poll hold a varying number of submits, so there the submit is what repeats.
        if !self.frames.is_looping {
            self.contents.ordinals.reset();
        }
        for batch in batches {
            if self.host.submit(queue, &batch) {
                self.call(Call::WaitOnOwnQueue, observer);
            }
            self.queues.enqueue(queue, Step::Batch(batch));
        }
        if !fence.is_null() {
            self.host.submit_fence(queue, fence);
            self.queues.pending_fences.insert(fence);
            self.queues.enqueue(queue, Step::Fence(fence));
        }
        self.run_ready(observer);
    }

    /// `None` ends the innermost label.
    pub fn label_queue(&mut self, queue: vk::Queue, label: Option<&[u8]>, observer: &mut dyn Observer) {
        self.queues.enqueue(queue, label.map_or(Step::EndLabel, |label| Step::BeginLabel(label.to_vec())));
        self.run_ready(observer);
    }

    pub fn signal_from_host(&mut self, semaphore: vk::Semaphore, value: u64, observer: &mut dyn Observer) {
        if let Some(timeline) = self.queues.timelines.get_mut(&semaphore) {
            *timeline = Timeline { signalled: timeline.signalled.max(value), seen: timeline.seen.max(value) };
        }
        self.run_ready(observer);
    }

    /// The host found all of `fences` signalled.
    pub fn fences_signalled(&mut self, fences: &[vk::Fence], observer: &mut dyn Observer) {
        let pending = self.queues.pending_fences.len();
        fences.iter().for_each(|&fence| self.destroy_fence(fence));
        if self.queues.pending_fences.len() < pending {
            self.work_finished(|_, step| matches!(step, Step::Fence(fence) if fences.contains(fence)), observer);
        }
    }

    /// The host found that a timeline has reached `value`.
    pub fn timeline_reached(&mut self, semaphore: vk::Semaphore, value: u64, observer: &mut dyn Observer) {
        if self.queues.timelines.get(&semaphore).is_some_and(|timeline| timeline.seen < value) {
            self.signal_from_host(semaphore, value, observer);
            let signals_it = |_, step: &Step| {
                matches!(step, Step::Batch(batch)
                    if batch.signals.iter().any(|signal| signal.semaphore == semaphore && signal.value <= value))
            };
            self.work_finished(signals_it, observer);
        }
    }

    /// The host waited for any one of several fences or semaphores, and it is not known which was signalled.
    pub fn some_work_finished(&mut self, observer: &mut dyn Observer) {
        self.work_finished(|_, _| false, observer);
    }

    /// `None` is every queue.
    pub fn queue_idle(&mut self, queue: Option<vk::Queue>, observer: &mut dyn Observer) {
        self.awaited_queue(queue, observer);
        self.work_finished(|held_on, _| queue.is_none_or(|idle| idle == held_on), observer);
    }

    fn work_finished(&mut self, has_run: impl Fn(vk::Queue, &Step) -> bool, observer: &mut dyn Observer) {
        for index in 0..self.queues.queues.len() {
            while let (handle, queue) = &self.queues.queues[index]
                && queue.held.iter().any(|step| has_run(*handle, step))
            {
                self.run_next(index, observer);
                self.run_ready(observer);
            }
        }
        if self.frames.note_wait() {
            self.end_frame(FrameEnd::WorkFinished, observer);
        }
    }

    fn run_ready(&mut self, observer: &mut dyn Observer) {
        while let Some(index) = self.queues.next_ready() {
            self.run_next(index, observer);
        }
    }

    fn run_next(&mut self, index: usize, observer: &mut dyn Observer) {
        let queue = &mut self.queues.queues[index].1;
        match queue.held.pop_front() {
            Some(Step::Batch(batch)) => self.run_batch(index, &batch, observer),
            Some(Step::BeginLabel(label)) => queue.state.labels.begin(LabelScope::Queue, &label),
            Some(Step::EndLabel) => queue.state.labels.end(LabelScope::Queue),
            Some(Step::Fence(_)) => self.contents.separate(),
            None => {}
        }
    }

    fn run_batch(&mut self, index: usize, batch: &Batch<Arc<Recording>>, observer: &mut dyn Observer) {
        if let Some(work) = batch.recordings.iter().map(|recording| work_of(recording, MAX_NESTING)).max() {
            self.begin_work(work, observer);
        }
        let mut state = std::mem::take(&mut self.queues.queues[index].1.state);
        let waits = batch.waits.iter().enumerate();
        state.acquire_waits.extend(waits.filter_map(|(place, &wait)| self.swapchains.take_acquire(wait, place)));
        if !batch.waits.is_empty() {
            self.contents.separate();
        }
        if !batch.recordings.is_empty() {
            state.schedule.begin_batch();
            let mut replay = Replay::new(self, &mut state, observer);
            batch.recordings.iter().for_each(|recording| replay.run(recording));
        }
        self.queues.queues[index].1.state = state;

        for signal in &batch.signals {
            self.contents.separate();
            if let Some(timeline) = self.queues.timelines.get_mut(&signal.semaphore) {
                timeline.signalled = timeline.signalled.max(signal.value);
            }
        }
        for &image in &batch.results {
            self.images.id(image).into_iter().for_each(|image| self.follow(observer).export(image));
        }
        if batch.ends_frame {
            self.enter_frame_loop(observer);
            self.end_frame(FrameEnd::Mark, observer);
        }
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
