//! Runs the recordings of one batch against the device's state.

mod bindings;
mod buffers;
mod draws;
mod passes;

use std::sync::Arc;

use ash::vk::{self, PipelineStageFlags2 as Stages};

use super::descriptors::Descriptor;
use super::images::ImageId;
use super::labels::LabelScope;
use super::passes::ShaderRead;
use super::queues::QueueState;
use super::recording::{Command, Recording};
use super::{Activity, Event, Labels, Moment, Observer, PassRun, Toucher, Tracker, Uses};
use crate::model::{Barrier, BarrierPart, BarrierScope, DescriptorKind, StateChange, Transfer, TransferKind, stages};
use bindings::Bindings;
use draws::Bound;

/// Secondary command buffers can nest, but never this deep.
const MAX_NESTING: u32 = 64;
/// Further reads are applied at once, as if by work before the pass.
const MAX_READS_IN_PASS: usize = 64;

pub(super) struct Replay<'a> {
    tracker: &'a mut Tracker,
    queue: &'a mut QueueState,
    observer: &'a mut dyn Observer,
    /// It stays open while it is suspended, which cannot outlast the batch.
    pass: Option<PassRun>,
    /// What the open pass's shaders have reached. Each is there once.
    reads: Vec<ShaderRead>,
    is_conditional: bool,
    nesting: u32,
}

impl<'a> Replay<'a> {
    pub fn new(tracker: &'a mut Tracker, queue: &'a mut QueueState, observer: &'a mut dyn Observer) -> Self {
        Self { tracker, queue, observer, pass: None, reads: Vec::new(), is_conditional: false, nesting: 0 }
    }

    pub fn run(&mut self, recording: &Recording) {
        let mut bound = Bound::default();
        self.next_stretch(&mut bound);
        for &command in &recording.commands {
            match command {
                Command::BindSet(point, index, set) => bound.bindings[point as usize].bind(index, set),
                Command::Draw(kind, arguments) => self.draw(kind, arguments, &mut bound),
                _ => self.run_rare(command, recording, &mut bound),
            }
        }
    }

    /// Kept out of line, so that the loop over draws stays small.
    #[inline(never)]
    fn run_rare(&mut self, command: Command, recording: &Recording, bound: &mut Bound) {
        match command {
            Command::BindSet(..) | Command::Draw(..) => {}
            Command::BindPipeline(point, handle) => self.bind_pipeline(point, handle, bound),
            Command::BindShader(point, stage, shader) => bound.bindings[point as usize].bind_shader(stage, shader),
            Command::SetViewport(bounds) => bound.viewport = bounds,
            Command::SetScissor(bounds) => bound.scissor = bounds,
            Command::RemapAttachments => self.activity().into_iter().for_each(|activity| activity.is_remapped = true),
            Command::PushDescriptors(point, index, pushed) => {
                bound.bindings[point as usize].push(index, pushed.of(&recording.pushed), &self.tracker.images);
            }
            Command::SetState(field, value) => bound.state.apply(StateChange::of(field, value)),
            Command::Dispatch(point) => self.dispatch(point, bound),
            Command::BeginPass(begin) => {
                begin.of(&recording.begins).iter().for_each(|begin| self.begin_pass(begin, recording));
                self.next_stretch(bound);
            }
            Command::NextSubpass => {
                self.pass.iter_mut().for_each(|run| run.activity.push(Activity::default()));
                self.next_stretch(bound);
            }
            Command::EndPass => {
                self.end_pass();
                self.next_stretch(bound);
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
            }
            Command::WaitEvents(parts) => {
                self.tracker.contents.separate();
                self.transition(parts.of(&recording.barriers), bound);
            }
            Command::OtherWork => self.tracker.contents.separate(),
            Command::Conditional(begins) => {
                self.is_conditional = begins;
                self.tracker.contents.separate();
            }
            Command::Transfers(transfers) => {
                transfers.of(&recording.transfers).iter().for_each(|transfer| self.transfer(transfer));
                self.note_work(stages::TRANSFER);
                self.next_stretch(bound);
            }
            Command::BufferTransfer => self.note_work(stages::TRANSFER),
            Command::WriteBuffers(writes) => {
                writes.of(&recording.buffer_writes).iter().for_each(|write| self.write_buffer(write));
            }
            Command::BeginLabel(text) => self.queue.labels.begin(LabelScope::Commands, text.of(&recording.text)),
            Command::EndLabel => self.queue.labels.end(LabelScope::Commands),
            Command::Execute(secondaries) if self.nesting < MAX_NESTING => {
                self.nesting += 1;
                secondaries.of(&recording.secondaries).iter().for_each(|secondary| self.run(secondary));
                self.nesting -= 1;
            }
            Command::Execute(_) => {}
            Command::Source(stack) => self.queue.labels.set_source(stack.of(&recording.stacks).first()),
        }
    }

    fn next_stretch(&mut self, bound: &mut Bound) {
        self.tracker.queues.stretch += 1;
        bound.bindings.iter_mut().for_each(Bindings::revisit);
    }

    fn activity(&mut self) -> Option<&mut Activity> {
        self.pass.as_mut()?.activity.last_mut()
    }

    fn labels(&mut self) -> Arc<Labels> {
        Arc::clone(self.queue.labels.current())
    }

    fn barrier(&mut self, barrier: Barrier) {
        // Dynamic rendering allows a barrier only so that the pass can read its own attachments.
        self.note_local_read();
        let moment = Moment::new(&self.tracker.frames, Some(self.queue.labels.current()));
        self.observer.observe(Event::Barrier(barrier, self.pass.as_ref()), moment);
    }

    fn transition(&mut self, parts: &[BarrierPart], bound: &mut Bound) {
        for part in parts {
            if part.masks.src_access.intersects(stages::SHADER_WRITES) {
                self.tracker.contents.separate();
            }
            let BarrierScope::Image { image, range, old, new, leaves_vulkan } = part.scope else { continue };
            if let Some(id) = self.tracker.images.id(image).filter(|_| leaves_vulkan) {
                self.tracker.images.note(id, Uses::EXPORTED);
                self.tracker.follow(self.observer).assume_hidden_reads(id);
            }
            self.tracker.follow(self.observer).transition(image, range, old, new);
            if old == vk::ImageLayout::UNDEFINED {
                self.next_stretch(bound);
            }
        }
    }

    fn note_local_read(&mut self) {
        self.pass.iter_mut().for_each(|run| run.reads_locally = run.is_dynamic());
    }

    fn transfer(&mut self, transfer: &Transfer) {
        self.tracker.recent_passes.forget();
        let uses = if transfer.kind == TransferKind::HostCopy { Uses::HOST_COPY } else { Uses::TRANSFER };
        for region in transfer.source.iter().chain(&transfer.destination) {
            if let Some(image) = self.tracker.images.id(region.image) {
                self.use_image(image, uses, stages::TRANSFER);
            }
        }
        let movements = self.tracker.follow(self.observer).transfer(transfer, self.queue.labels.current());
        for (region, is_written) in [(transfer.source, false), (transfer.destination, true)] {
            let image = region.and_then(|region| self.tracker.images.id(region.image));
            if let Some(image) = image.filter(|_| transfer.kind != TransferKind::HostCopy) {
                self.tracker.touch(
                    Toucher::Transfer(transfer.kind),
                    image,
                    is_written,
                    movements[usize::from(is_written)],
                );
            }
        }
        movements.into_iter().flatten().for_each(|movement| self.tracker.traffic.add_transfer(movement));
    }

    /// `at_own_pixel`: only the fragment shader reads it, and only at the pixel that it is shading.
    fn use_descriptor(&mut self, Descriptor { view, kind }: Descriptor, at_own_pixel: bool, stages: Stages) {
        self.use_image(view.image, kind.into(), stages);
        let read = ShaderRead { view, at_own_pixel, may_write: kind == DescriptorKind::Storage };
        if kind == DescriptorKind::Input {
            self.note_local_read();
        } else if self.pass.is_some() && self.reads.len() < MAX_READS_IN_PASS {
            if self.tracker.contents.follows(view.image, &self.tracker.images) && !self.reads.contains(&read) {
                self.reads.push(read);
            }
        } else {
            self.tracker.contents.separate();
            self.tracker.follow(self.observer).read_in_shader(view, read.may_write);
            if self.pass.is_none() && self.tracker.contents.follows(view.image, &self.tracker.images) {
                self.tracker.touch(Toucher::Dispatch, view.image, read.may_write, None);
            }
        }
    }

    fn use_image(&mut self, image: ImageId, uses: Uses, stages: Stages) {
        let Tracker { images, frames, .. } = self.tracker;
        images.note_use(image, uses, frames.tick, || Arc::clone(self.queue.labels.current()));
        if let Some(place) = self.queue.acquire_waits.iter().position(|wait| wait.image == image) {
            let mut wait = self.queue.acquire_waits.swap_remove(place);
            wait.first_use = stages;
            // An earlier use may have gone unseen.
            if images.get(image).is_some_and(|image| !image.evidence.uses.intersects(Uses::HIDDEN | Uses::UNKNOWN)) {
                self.observer
                    .observe(Event::AcquireWait(&wait), Moment::new(frames, Some(self.queue.labels.current())));
            }
        }
    }

    fn note_work(&mut self, stages: Stages) {
        if !stages.intersects(stages::FRAMEBUFFER) {
            self.tracker.contents.separate();
        }
        self.queue.acquire_waits.iter_mut().for_each(|wait| wait.work_before |= stages);
    }
}

impl Tracker {
    /// A copy that the host makes at once, outside any queue.
    pub fn copy_on_host(&mut self, transfers: impl Iterator<Item = Transfer>, observer: &mut dyn Observer) {
        let mut queue = QueueState::default();
        let mut replay = Replay::new(self, &mut queue, observer);
        transfers.for_each(|transfer| replay.transfer(&transfer));
    }
}
