//! Runs the recordings of one batch against the device's state.

mod bindings;
mod buffers;
mod draws;
mod frame_ends;
mod passes;
mod queries;
mod queues;
mod unseen;
mod uses;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use crate::model::{Barrier, BarrierPart, BarrierScope, Transfer, stages};
use crate::track::analysis::{Call, DeviceState, Event, EventContext, PassRun, ShaderRead, SubpassActivity, WorkKind};
use crate::track::objects::{LabelScope, Labels, Uses};
use crate::track::record::{Command, Recording};
use bindings::Bindings;
pub(super) use draws::Bound;
use queries::PassQueries;
use queues::QueueState;
pub(super) use queues::Queues;

/// Secondary command buffers can nest, but never this deep.
const MAX_NESTING: u32 = 64;
/// A pass keeps this many reads. Further ones are applied at once, as if work before the pass had made them.
const MAX_READS_IN_PASS: usize = 64;

struct Replay<'a> {
    state: DeviceState<'a>,
    queue: &'a mut QueueState,
    /// The open pass. It stays open while it is suspended, which cannot outlast the batch.
    pass: Option<PassRun>,
    /// The images that the open pass's shaders have reached, each of them once.
    reads: Vec<ShaderRead>,
    queries: PassQueries,
    pass_has_other_work: bool,
    is_conditional: bool,
    /// The transform that the next pass will begin with.
    transform: Option<vk::SurfaceTransformFlagsKHR>,
    nesting: u32,
}

impl<'a> Replay<'a> {
    fn new(state: DeviceState<'a>, queue: &'a mut QueueState) -> Self {
        Self {
            state,
            queue,
            pass: None,
            reads: Vec::new(),
            queries: PassQueries::default(),
            pass_has_other_work: false,
            is_conditional: false,
            transform: None,
            nesting: 0,
        }
    }

    fn run(&mut self, recording: &Recording) {
        self.note_first_run(recording);
        self.queue.schedule.begin_recording();
        let mut bound = self.queue.inherited.take().map_or_else(Bound::default, |bound| *bound);
        self.revisit_descriptors(&mut bound);
        for &command in &recording.commands {
            match command {
                Command::BindSet(point, index, set) => self.bind_set(point, index, set, &mut bound),
                Command::BindIndices(bytes, offset, buffer) => bound.bind_indices(buffer, offset, bytes),
                Command::Draw(kind, arguments) => self.draw(kind, arguments, &mut bound),
                _ => self.run_rare(command, recording, &mut bound),
            }
        }
        self.hand_on(&mut bound);
        self.state.analyses.draws.is_current = false;
        self.state.analyses.draws.frame.binds.add(&recording.binds.counts);
        self.state.analyses.offsets.add(&recording.binds, self.state.frames.tick);
    }

    /// Leaves the state to the next command buffer that runs, if the device does.
    fn hand_on(&mut self, bound: &mut Bound) {
        if self.queue.inherits_state {
            self.queue.inherited = Some(Box::new(std::mem::take(bound)));
        }
    }

    /// Kept out of line, so that the loop over draws stays small.
    #[inline(never)]
    fn run_rare(&mut self, command: Command, recording: &Recording, bound: &mut Bound) {
        match command {
            Command::BindSet(..) | Command::BindIndices(..) | Command::Draw(..) => {}
            Command::LimitIndices(size) => bound.indices.size = size,
            Command::BindPipeline(..)
            | Command::BindShader(..)
            | Command::SetState(..)
            | Command::SetViewport(_)
            | Command::SetScissor(_)
            | Command::SetVertexInput(_)
            | Command::SetStride(..)
            | Command::TransformFeedback(_)
            | Command::RemapAttachments => self.change_state(command, recording, bound),
            Command::PushDescriptors(point, index, pushed) => {
                bound.bindings[point as usize].push(index, pushed.of(&recording.pushed), &self.state.objects.images);
                self.state.analyses.draws.tiny_in_a_row = 0;
            }
            Command::Dispatch(point) => self.dispatch(point, bound),
            Command::BeginPass(begin) => {
                begin
                    .of(&recording.begins)
                    .iter()
                    .for_each(|begin| self.begin_pass(begin, recording, bound.tile_memory));
                self.revisit_descriptors(bound);
            }
            Command::Transform(transform) => self.transform = Some(transform),
            Command::BindTileMemory(memory) => bound.tile_memory = memory,
            Command::UnbindSets => {
                bound.bindings.iter_mut().for_each(Bindings::unbind_sets);
                self.state.analyses.draws.tiny_in_a_row = 0;
            }
            Command::Unseen(unseen) => unseen.of(&recording.unseen).iter().for_each(|&it| self.use_unseen(it, bound)),
            Command::WriteByAddress => self.state.analyses.indices.shaders_have_written = true,
            Command::BeginCustomResolve => {
                self.pass.iter_mut().for_each(|run| run.has_begun_resolve = true);
                self.note_local_read();
                self.revisit_descriptors(bound);
            }
            Command::NextSubpass => {
                self.pass.iter_mut().for_each(|run| run.activity.push(SubpassActivity::default()));
                self.revisit_descriptors(bound);
            }
            Command::EndPass => {
                self.end_pass();
                self.revisit_descriptors(bound);
            }
            Command::ClearAttachments(clears) => {
                clears.of(&recording.clears).iter().for_each(|clear| self.clear(clear))
            }
            Command::PerTileBlock(begins) => {
                self.pass.iter_mut().for_each(|run| (run.in_per_tile_block, run.has_per_tile_block) = (begins, true));
            }
            Command::Barrier(flags, parts) => {
                self.barrier(Barrier { flags, parts: parts.of(&recording.barriers) });
                self.transition(parts.of(&recording.barriers), bound);
                if self.pass.is_none() {
                    self.queue.schedule.add_barrier(parts.of(&recording.barriers), None, self.queue.labels.current());
                    self.revisit_descriptors(bound);
                }
            }
            Command::SetEvent(event) => {
                self.state.analyses.contents.separate();
                self.queue.schedule.set_event(event);
            }
            Command::AwaitedEvents(events) if self.pass.is_none() => {
                self.emit(Event::EventWait(self.queue.schedule.were_just_set(events.of(&recording.events))));
            }
            Command::AwaitedEvents(_) => {}
            Command::Query(command, index, pool) => self.query(command, pool, index),
            Command::WaitEvents(parts) => {
                self.state.analyses.contents.separate();
                self.queue.schedule.dispatch_order.separate();
                self.transition(parts.of(&recording.barriers), bound);
            }
            Command::OtherWork => self.other_work(),
            Command::BuildStructures(builds) => {
                let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
                self.state.analyses.structures.build(builds.of(&recording.builds), context, self.state.observer);
            }
            Command::Conditional(begins) => {
                self.is_conditional = begins;
                self.state.analyses.draws.is_current = false;
                self.state.analyses.contents.separate();
            }
            Command::Transfers(transfers) => {
                transfers.of(&recording.transfers).iter().for_each(|transfer| self.transfer(transfer));
                self.note_work(stages::TRANSFER);
                self.add_work(WorkKind::Transfer);
                self.revisit_descriptors(bound);
            }
            Command::BufferTransfer => {
                self.note_work(stages::TRANSFER);
                self.add_work(WorkKind::Transfer);
            }
            Command::WriteBuffers(writes) => {
                writes.of(&recording.buffer_writes).iter().for_each(|write| self.write_buffer(write, &recording.bytes));
            }
            Command::BeginLabel(text) => self.queue.labels.begin(LabelScope::Commands, text.of(&recording.text)),
            Command::EndLabel => self.queue.labels.end(LabelScope::Commands),
            Command::Execute(secondaries) if self.nesting < MAX_NESTING => {
                self.queue.schedule.secondaries += secondaries.of(&recording.secondaries).len() as u64;
                self.nesting += 1;
                self.hand_on(bound);
                secondaries.of(&recording.secondaries).iter().for_each(|secondary| self.run(secondary));
                self.queue.inherited.take().into_iter().for_each(|inherited| *bound = *inherited);
                self.nesting -= 1;
            }
            Command::Execute(_) => {}
            Command::Source(stack) => self.queue.labels.set_source(stack.of(&recording.stacks).first()),
        }
    }

    fn revisit_descriptors(&mut self, bound: &mut Bound) {
        self.state.objects.descriptors.revisit_targets();
        self.state.analyses.draws.is_current = false;
        bound.bindings.iter_mut().for_each(Bindings::revisit);
    }

    fn activity(&mut self) -> Option<&mut SubpassActivity> {
        self.pass.as_mut()?.activity.last_mut()
    }

    fn labels(&mut self) -> Arc<Labels> {
        Arc::clone(self.queue.labels.current())
    }

    fn barrier(&mut self, barrier: Barrier) {
        // Dynamic rendering allows a barrier only so that the pass can read its own attachments.
        self.note_local_read();
        let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
        self.state.observer.observe(Event::Barrier(barrier, self.pass.as_ref()), context);
    }

    fn transition(&mut self, parts: &[BarrierPart], bound: &mut Bound) {
        for part in parts {
            if part.masks.src_access.intersects(stages::SHADER_WRITES) {
                self.state.analyses.contents.separate();
            }
            let BarrierScope::Image { image, range, old, new, leaves_vulkan } = part.scope else { continue };
            if let Some(id) = self.state.objects.images.id(image).filter(|_| leaves_vulkan) {
                self.state.objects.images.note(id, Uses::EXPORTED);
                self.state.contents().assume_hidden_reads(id);
            }
            self.state.contents().transition(image, range, old, new);
            if old == vk::ImageLayout::UNDEFINED {
                self.revisit_descriptors(bound);
            }
        }
    }

    fn note_local_read(&mut self) {
        self.pass.iter_mut().for_each(|run| run.reads_locally = run.is_dynamic());
    }

    fn emit(&mut self, event: Event) {
        self.state.observer.observe(event, EventContext::new(self.state.frames, Some(self.queue.labels.current())));
    }

    fn add_work(&mut self, kind: WorkKind) {
        match self.pass {
            Some(_) => self.pass_has_other_work = true,
            None => self.queue.schedule.add_work(kind, true),
        }
    }

    fn other_work(&mut self) {
        self.state.analyses.contents.separate();
        self.add_work(WorkKind::Other);
    }

    fn note_first_run(&mut self, recording: &Recording) {
        if recording.runs.fetch_add(1, Ordering::Relaxed) > 0 {
            return;
        }
        if let Some(usage) = recording.beginning.after_single_use {
            self.state.emit_calls([Call::RecordAgain(usage)]);
        }
        if recording.beginning.was_reset_alone {
            let resets = self.state.analyses.host.resets.add(self.state.frames, 1);
            self.state.emit_calls([Call::ResetAlone(resets)]);
        }
    }

    fn note_work(&mut self, stages: Stages) {
        if !stages.intersects(stages::FRAMEBUFFER) {
            self.state.analyses.contents.separate();
        }
        self.queue.acquire_waits.iter_mut().for_each(|wait| wait.work_before |= stages);
    }
}

/// A copy that the host makes at once, outside any queue.
pub(super) fn copy_on_host(mut state: DeviceState, transfers: impl Iterator<Item = Transfer>) {
    let mut queue = QueueState::default();
    let mut replay = Replay::new(state.reborrow(), &mut queue);
    transfers.for_each(|transfer| replay.transfer(&transfer));
}
