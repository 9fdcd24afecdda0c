//! Runs the recordings of one batch against the device's state.

mod bindings;
mod buffers;
mod draws;
mod frame_ends;
mod full_screen;
mod passes;
mod queries;
mod queues;
mod unseen;
mod uses;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use crate::model::{Barrier, BarrierPart, BarrierScope, BufferRange, Ownership, ShaderAccess, Transfer, stages};
use crate::track::analysis::{
    Call, DeviceState, Event, EventContext, PassRun, Route, ShaderRead, SubpassActivity, Work,
};
use crate::track::objects::{LabelScope, Labels};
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
pub(super) const HOST_WAIT: &str = "a wait by the host";

struct Replay<'a> {
    state: DeviceState<'a>,
    queue: &'a mut QueueState,
    /// The open pass. It stays open while it is suspended, which cannot outlast the batch.
    pass: Option<PassRun>,
    /// The images that the open pass's shaders have reached, each of them once.
    reads: Vec<ShaderRead>,
    queries: PassQueries,
    /// The open pass holds work whose accesses are not followed.
    pass_is_opaque: bool,
    /// What the open pass or the dispatch may access by each of [`Route::ALL`].
    routes: [ShaderAccess; Route::ALL.len()],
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
            pass_is_opaque: false,
            routes: Default::default(),
            is_conditional: false,
            transform: None,
            nesting: 0,
        }
    }

    fn run(&mut self, recording: &Recording) {
        self.note_first_run(recording);
        self.queue.order.begin_recording();
        let mut bound = self.queue.inherited.take().map_or_else(Bound::default, |bound| *bound);
        self.revisit_descriptors(&mut bound);
        for &command in &recording.commands {
            match command {
                Command::BindSet(point, index, set) => self.bind_set(point, index, set, &mut bound),
                Command::BindIndices(bytes, offset, buffer) => bound.bind_indices(buffer, offset, bytes),
                Command::BindVertices(binding, offset, buffer) => bound.bind_vertices(binding, buffer, offset),
                Command::Draw(kind, vertex_offset, arguments) => self.draw(kind, vertex_offset, arguments, &mut bound),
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
            Command::BindSet(..) | Command::BindIndices(..) | Command::BindVertices(..) | Command::Draw(..) => {}
            Command::PushConstants(offset, values) => bound.push_constants(offset, values.of(&recording.bytes)),
            Command::ForgetConstants => bound.constants.clear(),
            Command::IndirectArguments => {
                self.use_route(
                    Route::IndirectArguments,
                    ShaderAccess { stages: Stages::DRAW_INDIRECT, may_write: false },
                );
            }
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
                bound.bindings[point as usize].push(index, pushed.of(&recording.pushed), self.state.objects);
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
                bound.constants.clear();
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
                    let (parts, QueueState { labels, order, .. }) = (parts.of(&recording.barriers), &mut *self.queue);
                    self.state.analyses.graph.add_barrier(parts, self.state.objects, labels.current(), order);
                    self.revisit_descriptors(bound);
                }
            }
            Command::SetEvent(event) => {
                self.add_boundary("an event");
                self.queue.order.set_event(event);
            }
            Command::AwaitedEvents(events) if self.pass.is_none() => {
                self.emit(Event::EventWait(self.queue.order.were_just_set(events.of(&recording.events))));
            }
            Command::AwaitedEvents(_) => {}
            Command::Query(command, index, pool) => self.query(command, pool, index),
            Command::WaitEvents(parts) => {
                self.add_boundary("an event");
                self.transition(parts.of(&recording.barriers), bound);
                self.revisit_descriptors(bound);
            }
            Command::OtherWork => self.add_work(Work::Opaque),
            Command::QueryTransfer => {
                self.add_boundary("a reset or a copy of queries");
                self.add_work(Work::Transfer { command: "vkCmdCopyQueryPoolResults", destination: None });
                self.add_boundary("a reset or a copy of queries");
                self.revisit_descriptors(bound);
            }
            Command::BuildStructures(builds) => {
                let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
                self.state.analyses.structures.build(builds.of(&recording.builds), context, self.state.observer);
            }
            Command::Conditional(begins) => {
                self.is_conditional = begins;
                self.state.analyses.draws.is_current = false;
                self.add_work(Work::Opaque);
            }
            Command::Transfers(transfers) => {
                self.transfer_images(transfers.of(&recording.transfers));
                self.note_work(stages::TRANSFER);
                self.revisit_descriptors(bound);
            }
            Command::BufferTransfer(writes) => {
                self.transfer_buffers(writes.of(&recording.buffer_writes), &recording.bytes);
                self.note_work(stages::TRANSFER);
            }
            Command::ReadBuffer(offset, buffer) => {
                self.use_buffer(BufferRange::from(buffer, offset.into()), Stages::ALL_TRANSFER, false);
            }
            Command::WriteBuffers(writes) => {
                writes.of(&recording.buffer_writes).iter().for_each(|write| self.write_buffer(write, &recording.bytes));
            }
            Command::BeginLabel(text) => self.queue.labels.begin(LabelScope::Commands, text.of(&recording.text)),
            Command::EndLabel => self.queue.labels.end(LabelScope::Commands),
            Command::Execute(secondaries) if self.nesting < MAX_NESTING => {
                self.queue.order.secondaries += secondaries.of(&recording.secondaries).len() as u64;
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
        bound.revisit_inputs();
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
            let BarrierScope::Image { image, range, old, new, ownership } = part.scope else { continue };
            if ownership != Ownership::Kept {
                self.state.contents().change_owner(image, range, ownership, self.queue.labels.current());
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

    /// Ends a node of the frame graph. Work inside a pass is part of that pass's node.
    fn add_work(&mut self, work: Work) {
        if self.pass.is_some() {
            self.pass_is_opaque |= matches!(work, Work::Opaque);
        } else {
            self.add_routes();
            self.state.analyses.graph.add_work(work, &mut self.queue.order);
        }
    }

    fn add_boundary(&mut self, what: &'static str) {
        self.queue.order.dispatch_order.separate();
        self.state.analyses.graph.add_boundary(what);
    }

    fn use_route(&mut self, route: Route, access: ShaderAccess) {
        self.routes[route as usize] = self.routes[route as usize].and(access);
    }

    fn add_routes(&mut self) {
        for (route, access) in Route::ALL.into_iter().zip(std::mem::take(&mut self.routes)) {
            if !access.is_empty() {
                self.state.analyses.graph.use_route(route, access);
            }
        }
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
        self.queue.acquire_waits.iter_mut().for_each(|wait| wait.work_before |= stages);
    }
}

/// A copy that the host makes at once, outside any queue.
pub(super) fn copy_on_host(mut state: DeviceState, transfers: impl Iterator<Item = Transfer>) {
    state.analyses.graph.add_boundary("a copy by the host");
    let mut queue = QueueState::default();
    let mut replay = Replay::new(state.reborrow(), &mut queue);
    transfers.for_each(|transfer| replay.transfer(&transfer));
}
