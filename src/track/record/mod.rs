//! The summary of a command buffer.
//!
//! Recording only appends handles and values to vectors that keep their capacity. It looks nothing up, so it needs no
//! lock, and it allocates nothing once warm. Handles are resolved at submit, when their objects must be alive.

mod binds;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

pub use binds::{BindCounts, Binds};

use crate::model::{
    self, BarrierPart, BindPoint, Bounds, BufferSource, BufferWrite, DescriptorLocation, Field, RenderingAttachment,
    StructureBuild, Transfer, Unseen, VertexAttribute, Written,
};
use crate::source::Stack;

/// The values of push constants are recorded among this many commands at the start of each subpass.
const COMMANDS_WITH_CONSTANTS: usize = 48;

/// A run of elements in one of the recording's side tables.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn append<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = table.len() as u32;
        table.extend(items);
        Self { start, end: table.len() as u32 }
    }

    pub(crate) fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    BindPipeline(BindPoint, vk::Pipeline),
    /// Binds a shader object, whose stage is given by the index of its bit.
    BindShader(BindPoint, u32, vk::ShaderEXT),
    BindSet(BindPoint, u32, vk::DescriptorSet),
    PushDescriptors(BindPoint, u32, Span),
    SetState(Field, u32),
    /// With the size of an index and the offset. The buffer is null if they are not known.
    BindIndices(u8, u32, vk::Buffer),
    /// Only so many bytes of the index buffer are bound.
    LimitIndices(u64),
    /// With the binding and the offset, which is `u32::MAX` if it does not fit.
    BindVertices(u8, u32, vk::Buffer),
    /// With the offset of the bytes. See [`Recording::push_constants`].
    PushConstants(u16, Span),
    /// Push constants have changed, and their values were not recorded.
    ForgetConstants,
    SetVertexInput(Span),
    /// Sets the stride of a vertex binding, which comes first.
    SetStride(u32, u32),
    TransformFeedback(bool),
    SetViewport(Bounds),
    SetScissor(Bounds),
    /// The attachments' locations or input indices change.
    RemapAttachments,
    /// With the vertex offset of an indexed draw, which is `i16::MAX` if it does not fit. If the kind is counted, the
    /// array has the vertices of one instance, the instances and the first vertex or index.
    Draw(DrawKind, i16, [u32; 3]),
    /// The dispatch that follows takes its size from a buffer.
    IndirectArguments,
    Dispatch(BindPoint),
    BeginPass(Span),
    /// The transform of the pass that the next command begins.
    Transform(vk::SurfaceTransformFlagsKHR),
    NextSubpass,
    BeginCustomResolve,
    EndPass,
    ClearAttachments(Span),
    PerTileBlock(bool),
    Barrier(vk::DependencyFlags, Span),
    Transfers(Span),
    /// The command that follows copies from this buffer, at and after the offset.
    ReadBuffer(u32, vk::Buffer),
    /// A transfer that touches no image.
    BufferTransfer(Span),
    /// What the command that follows writes to buffers.
    WriteBuffers(Span),
    /// Queries are reset, or their results are copied.
    QueryTransfer,
    /// Work whose accesses are not followed, such as transform feedback or the build of an acceleration structure.
    OtherWork,
    /// The command before it may have written to any buffer that has a device address.
    WriteByAddress,
    Unseen(Span),
    /// Binds tile memory, or none if the handle is null.
    BindTileMemory(vk::DeviceMemory),
    /// A descriptor heap takes the place of all sets.
    UnbindSets,
    /// What the command before it wrote to acceleration structures.
    BuildStructures(Span),
    /// Clears inside such a block may not happen.
    Conditional(bool),
    SetEvent(vk::Event),
    /// The events of the wait that follows.
    AwaitedEvents(Span),
    /// The barriers of a wait for events.
    WaitEvents(Span),
    Query(QueryCommand, u32, vk::QueryPool),
    BeginLabel(Span),
    EndLabel,
    Execute(Span),
    /// The call stack of the commands up to the next of these, if the span is not empty.
    Source(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawKind {
    Plain,
    Indexed,
    /// One of several draws in one command.
    Multiple,
    MultipleIndexed,
    Mesh,
    Indirect,
    IndexedIndirect,
}

impl DrawKind {
    pub(crate) fn is_counted(self) -> bool {
        self != Self::Mesh && !self.is_indirect()
    }

    pub(crate) fn is_indirect(self) -> bool {
        matches!(self, Self::Indirect | Self::IndexedIndirect)
    }

    pub(crate) fn is_indexed(self) -> bool {
        matches!(self, Self::Indexed | Self::MultipleIndexed | Self::IndexedIndirect)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryCommand {
    Begin,
    BeginPrecise,
    End,
    Timestamp,
}

/// How a command buffer came to be recorded this time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Beginning {
    usage: vk::CommandBufferUsageFlags,
    /// The flags of its last recording, if that ran exactly once.
    pub after_single_use: Option<vk::CommandBufferUsageFlags>,
    pub was_reset_alone: bool,
}

const _: () = assert!(size_of::<Command>() == 16, "every draw and bind pays for a larger command");

#[derive(Clone, Copy, Debug)]
pub(crate) enum PassBegin {
    Object { render_pass: vk::RenderPass, framebuffer: vk::Framebuffer, area: vk::Rect2D, views: Span },
    Dynamic { info: RenderingInfo, attachments: Span },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RenderingInfo {
    pub flags: vk::RenderingFlags,
    pub area: vk::Rect2D,
    pub layers: u32,
    pub view_mask: u32,
    pub shades_per_tile: bool,
    pub rasterization_samples: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct PushedDescriptor {
    pub location: DescriptorLocation,
    pub written: Written,
}

/// One attachment and one rectangle of `vkCmdClearAttachments`.
#[derive(Clone, Copy, Debug)]
pub struct AttachmentClear {
    pub aspects: vk::ImageAspectFlags,
    pub color_index: u32,
    pub rect: vk::ClearRect,
}

#[derive(Debug, Default)]
pub struct Recording {
    pub(crate) commands: Vec<Command>,
    pub binds: Binds,
    pub(crate) vertex_attributes: Vec<VertexAttribute>,
    pub(crate) begins: Vec<PassBegin>,
    pub(crate) views: Vec<vk::ImageView>,
    pub(crate) attachments: Vec<RenderingAttachment>,
    pub(crate) pushed: Vec<PushedDescriptor>,
    pub(crate) clears: Vec<AttachmentClear>,
    pub(crate) barriers: Vec<BarrierPart>,
    pub(crate) transfers: Vec<Transfer>,
    pub(crate) buffer_writes: Vec<BufferWrite>,
    pub(crate) builds: Vec<StructureBuild>,
    /// The data of `vkCmdUpdateBuffer` and of push constants.
    pub(crate) bytes: Vec<u8>,
    pub(crate) text: Vec<u8>,
    pub(crate) secondaries: Vec<Arc<Recording>>,
    pub(crate) stacks: Vec<Arc<Stack>>,
    pub(crate) events: Vec<vk::Event>,
    pub(crate) unseen: Vec<Unseen>,
    /// The number of commands that came before the current subpass.
    subpass_start: usize,
    has_forgotten_constants: bool,
    pub(crate) beginning: Beginning,
    /// How often it has been replayed.
    pub(crate) runs: AtomicU64,
}

impl Recording {
    fn clear(&mut self) {
        let Self {
            commands,
            binds,
            vertex_attributes,
            begins,
            views,
            attachments,
            pushed,
            clears,
            barriers,
            transfers,
            buffer_writes,
            builds,
            bytes,
            text,
            secondaries,
            stacks,
            events,
            unseen,
            subpass_start,
            has_forgotten_constants,
            beginning: _,
            runs,
        } = self;
        commands.clear();
        binds.clear();
        vertex_attributes.clear();
        begins.clear();
        views.clear();
        attachments.clear();
        pushed.clear();
        clears.clear();
        barriers.clear();
        transfers.clear();
        buffer_writes.clear();
        builds.clear();
        bytes.clear();
        text.clear();
        secondaries.clear();
        stacks.clear();
        events.clear();
        unseen.clear();
        (*subpass_start, *has_forgotten_constants) = (0, false);
        *runs.get_mut() = 0;
    }

    #[inline]
    pub fn push(&mut self, command: Command) {
        self.commands.push(command);
    }

    /// `views` are those of an imageless framebuffer.
    pub fn begin_render_pass(
        &mut self,
        render_pass: vk::RenderPass,
        framebuffer: vk::Framebuffer,
        area: vk::Rect2D,
        views: &[vk::ImageView],
    ) {
        let views = Span::append(&mut self.views, views.iter().copied());
        self.begin_pass(PassBegin::Object { render_pass, framebuffer, area, views });
    }

    pub fn begin_rendering(&mut self, info: RenderingInfo, attachments: impl Iterator<Item = RenderingAttachment>) {
        let attachments = Span::append(&mut self.attachments, attachments);
        self.begin_pass(PassBegin::Dynamic { info, attachments });
    }

    fn begin_pass(&mut self, begin: PassBegin) {
        let begin = Command::BeginPass(Span::append(&mut self.begins, [begin]));
        self.cross_subpass_boundary(begin);
    }

    /// Records a command that begins or ends a subpass.
    pub fn cross_subpass_boundary(&mut self, command: Command) {
        (self.subpass_start, self.has_forgotten_constants) = (self.commands.len(), false);
        self.push(command);
    }

    /// Keeps the values only for the first commands of a subpass, where a draw may cover the screen. Copying them for
    /// every draw would cost more than all the rest of its recording.
    pub fn push_constants(&mut self, stages: vk::ShaderStageFlags, offset: u32, values: &[u8]) {
        self.binds.push_constants(stages);
        if self.has_forgotten_constants {
            return;
        }
        match u16::try_from(offset) {
            Ok(offset) if self.commands.len() - self.subpass_start < COMMANDS_WITH_CONSTANTS => {
                if stages.contains(vk::ShaderStageFlags::VERTEX) {
                    let values = Span::append(&mut self.bytes, values.iter().copied());
                    self.push(Command::PushConstants(offset, values));
                }
            }
            _ => {
                self.has_forgotten_constants = true;
                self.push(Command::ForgetConstants);
            }
        }
    }

    #[inline(always)]
    pub fn try_push_constants(&mut self, stages: vk::ShaderStageFlags) -> bool {
        self.has_forgotten_constants && self.binds.try_push_constants(stages)
    }

    /// `details` are the arrays of the command beside its buffers, of which the first has the offsets.
    pub fn bind_vertices(&mut self, first: u32, buffers: &[vk::Buffer], details: &[&[u64]]) {
        self.binds.vertices(first, buffers, details);
        for ((&buffer, &offset), binding) in buffers.iter().zip(details[0]).zip(first..) {
            self.push(vertex_bind(binding, buffer, offset));
        }
    }

    #[inline(always)]
    pub fn try_bind_vertices(&mut self, binding: u32, buffer: vk::Buffer, offset: u64) -> bool {
        self.try_push(vertex_bind(binding, buffer, offset)) && self.binds.vertex_buffer(binding, buffer, offset)
    }

    #[inline]
    pub fn bind_sets(&mut self, point: BindPoint, first: u32, sets: &[vk::DescriptorSet]) {
        for (offset, &set) in sets.iter().enumerate() {
            self.push(Command::BindSet(point, first.saturating_add(offset as u32), set));
        }
    }

    #[inline]
    pub fn draw(&mut self, kind: DrawKind, arguments: [u32; 3]) {
        self.draw_from(kind, 0, arguments);
    }

    #[inline]
    pub fn draw_from(&mut self, kind: DrawKind, vertex_offset: i32, arguments: [u32; 3]) {
        self.binds.draw();
        self.push(Command::Draw(kind, vertex_offset.try_into().unwrap_or(i16::MAX), arguments));
    }

    /// Like the other `try_` methods, it does nothing and returns `false` unless it can do all without a call.
    #[inline(always)]
    fn try_push(&mut self, command: Command) -> bool {
        let has_room = self.commands.len() != self.commands.capacity();
        if has_room {
            self.commands.push(command);
        }
        has_room
    }

    #[inline(always)]
    pub fn try_draw(&mut self, kind: DrawKind, vertex_offset: i32, arguments: [u32; 3]) -> bool {
        self.try_push(Command::Draw(kind, vertex_offset.try_into().unwrap_or(i16::MAX), arguments)) && {
            self.binds.draw();
            true
        }
    }

    /// The fast path for binding one set for graphics with no dynamic offsets.
    #[inline(always)]
    pub fn try_bind_set(&mut self, layout: vk::PipelineLayout, index: u32, set: vk::DescriptorSet) -> bool {
        self.binds.has_layout(layout) && self.try_push(Command::BindSet(BindPoint::Graphics, index, set)) && {
            self.binds.set(index, set);
            true
        }
    }

    #[inline(always)]
    pub fn try_bind_indices(&mut self, buffer: vk::Buffer, offset: u64, of: vk::IndexType) -> bool {
        let (Ok(short_offset), raw @ (0 | 1)) = (u32::try_from(offset), of.as_raw()) else { return false };
        // The values of UINT16 and UINT32.
        let bytes = 2 << raw;
        self.try_push(Command::BindIndices(bytes, short_offset, buffer)) && {
            self.binds.indices(buffer, offset << 3 | u64::from(bytes), vk::WHOLE_SIZE);
            true
        }
    }

    pub fn bind_pipeline(&mut self, point: BindPoint, pipeline: vk::Pipeline) {
        self.binds.pipeline(point, pipeline);
        self.push(Command::BindPipeline(point, pipeline));
    }

    #[inline]
    pub fn bind_indices(&mut self, buffer: vk::Buffer, offset: u64, size: u64, of: vk::IndexType) {
        let bytes = model::index_bytes(of);
        self.binds.indices(buffer, offset << 3 | u64::from(bytes), size);
        let known = u32::try_from(offset).ok().filter(|_| bytes > 0);
        self.push(Command::BindIndices(bytes, known.unwrap_or(0), known.map_or(vk::Buffer::null(), |_| buffer)));
        if size != vk::WHOLE_SIZE {
            self.push(Command::LimitIndices(size));
        }
    }

    pub fn set_vertex_input(&mut self, attributes: impl Iterator<Item = VertexAttribute>) {
        self.commands.push(Command::SetVertexInput(Span::append(&mut self.vertex_attributes, attributes)));
    }

    pub fn push_descriptors(&mut self, point: BindPoint, set: u32, pushed: impl Iterator<Item = PushedDescriptor>) {
        self.binds.forget_sets_from(set);
        self.commands.push(Command::PushDescriptors(point, set, Span::append(&mut self.pushed, pushed)));
    }

    pub fn clear_attachments(&mut self, clears: impl Iterator<Item = AttachmentClear>) {
        self.commands.push(Command::ClearAttachments(Span::append(&mut self.clears, clears)));
    }

    pub fn barrier(&mut self, flags: vk::DependencyFlags, parts: impl Iterator<Item = BarrierPart>) {
        self.commands.push(Command::Barrier(flags, Span::append(&mut self.barriers, parts)));
    }

    pub fn wait_events(&mut self, events: &[vk::Event], parts: impl Iterator<Item = BarrierPart>) {
        self.commands.push(Command::AwaitedEvents(Span::append(&mut self.events, events.iter().copied())));
        self.commands.push(Command::WaitEvents(Span::append(&mut self.barriers, parts)));
    }

    pub fn transfer(&mut self, regions: impl Iterator<Item = Transfer>) {
        self.commands.push(Command::Transfers(Span::append(&mut self.transfers, regions)));
    }

    pub fn transfer_buffers(&mut self, writes: impl IntoIterator<Item = BufferWrite>) {
        self.commands.push(Command::BufferTransfer(Span::append(&mut self.buffer_writes, writes)));
    }

    /// Says that the command that follows writes to a buffer, somewhere from `offset` on.
    pub fn will_write_buffer(&mut self, source: BufferSource, destination: vk::Buffer, offset: u64) {
        let write = BufferWrite { source, destination, offset, size: vk::WHOLE_SIZE };
        self.commands.push(Command::WriteBuffers(Span::append(&mut self.buffer_writes, [write])));
    }

    /// Says that the command that follows reads a buffer, somewhere from `offset` on.
    pub fn will_read_buffer(&mut self, source: vk::Buffer, offset: u64) {
        self.push(Command::ReadBuffer(offset.try_into().unwrap_or(u32::MAX), source));
    }

    pub fn update_buffer(&mut self, destination: vk::Buffer, offset: u64, data: &[u8]) {
        let source = BufferSource::Inline(self.bytes.len());
        self.bytes.extend_from_slice(data);
        self.transfer_buffers([BufferWrite { source, destination, offset, size: data.len() as u64 }]);
    }

    pub fn build_structures(&mut self, builds: impl IntoIterator<Item = StructureBuild>) {
        self.commands.push(Command::OtherWork);
        self.commands.push(Command::BuildStructures(Span::append(&mut self.builds, builds)));
    }

    pub fn use_unseen(&mut self, unseen: impl IntoIterator<Item = Unseen>) {
        self.commands.push(Command::Unseen(Span::append(&mut self.unseen, unseen)));
    }

    /// After a command that may have changed what is bound, no bind is redundant.
    pub fn forget_binds(&mut self) {
        self.binds.forget();
    }

    pub fn unbind_sets(&mut self) {
        self.binds.forget_sets_from(0);
        self.push(Command::UnbindSets);
    }

    pub fn begin_label(&mut self, label: &[u8]) {
        self.commands.push(Command::BeginLabel(Span::append(&mut self.text, label.iter().copied())));
    }

    pub fn set_source(&mut self, stack: Option<Stack>) {
        self.commands.push(Command::Source(Span::append(&mut self.stacks, stack.map(Arc::new))));
    }

    pub fn execute(&mut self, secondaries: impl Iterator<Item = Arc<Self>>) {
        self.binds.forget();
        self.commands.push(Command::Execute(Span::append(&mut self.secondaries, secondaries)));
    }
}

#[inline(always)]
fn vertex_bind(binding: u32, buffer: vk::Buffer, offset: u64) -> Command {
    Command::BindVertices(binding as u8, offset.try_into().unwrap_or(u32::MAX), buffer)
}

/// A command buffer's recording, under way or finished.
#[derive(Default)]
pub struct Recorder {
    pub recording: Recording,
    finished: Arc<Recording>,
    /// A primary buffer may still hold a secondary's last recording when that is recorded again. The two take turns.
    spare: Arc<Recording>,
    /// The count of its pool's resets when it last began.
    pool_resets: Option<u64>,
}

impl Recorder {
    pub fn begin(&mut self, usage: vk::CommandBufferUsageFlags, pool_resets: u64) {
        let ran_once = self.finished.runs.load(Ordering::Relaxed) == 1;
        let beginning = Beginning {
            usage,
            after_single_use: ran_once.then_some(self.finished.beginning.usage),
            was_reset_alone: self.pool_resets.replace(pool_resets) == Some(pool_resets),
        };
        if Arc::get_mut(&mut self.finished).is_none() {
            std::mem::swap(&mut self.finished, &mut self.spare);
        }
        match Arc::get_mut(&mut self.finished) {
            // The vectors go back into use, unless the last recording was never ended and still has them.
            Some(last) if self.recording.commands.capacity() == 0 => std::mem::swap(last, &mut self.recording),
            Some(last) => last.clear(),
            None => self.finished = Arc::default(),
        }
        self.recording.clear();
        self.recording.beginning = beginning;
    }

    pub fn end(&mut self) {
        match Arc::get_mut(&mut self.finished) {
            Some(finished) => std::mem::swap(finished, &mut self.recording),
            None => self.finished = Arc::new(std::mem::take(&mut self.recording)),
        }
    }

    pub fn finished(&self) -> Arc<Recording> {
        Arc::clone(&self.finished)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn record(recorder: &mut Recorder, draws: usize) -> Arc<Recording> {
        recorder.begin(Default::default(), 0);
        (0..draws).for_each(|_| recorder.recording.push(Command::Draw(DrawKind::Plain, 0, [3, 1, 0])));
        recorder.end();
        recorder.finished()
    }

    #[test]
    fn recording_again_reuses_memory() {
        let mut recorder = Recorder::default();
        let first = record(&mut recorder, 100).commands.as_ptr();
        assert_eq!(record(&mut recorder, 90).commands.as_ptr(), first);
    }

    #[test]
    fn a_recording_that_is_still_held_stays_as_it_was() {
        let mut recorder = Recorder::default();
        let held = [1, 2, 3, 4].map(|draws| record(&mut recorder, draws));
        assert_eq!(held.map(|recording| recording.commands.len()), [1, 2, 3, 4]);
    }
}
