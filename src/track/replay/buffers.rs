//! Transfers into buffers, and the other uses of buffers that commands name.

use std::sync::Arc;

use ash::vk::PipelineStageFlags2 as Stages;

use super::Replay;
use crate::model::{BufferRange, BufferSource, BufferWrite, ShaderAccess};
use crate::track::analysis::{Event, EventContext, Work};
use crate::track::objects::BufferWritten;

impl Replay<'_> {
    pub(super) fn use_buffer(&mut self, range: BufferRange, stages: Stages, may_write: bool) {
        let (buffers, tick) = (&mut self.state.objects.buffers, self.state.frames.tick);
        self.state.analyses.graph.use_buffer(range, ShaderAccess { stages, may_write }, buffers, tick);
    }

    /// `inline` is the recording's bytes.
    pub(super) fn transfer_buffers(&mut self, writes: &[BufferWrite], inline: &[u8]) {
        writes.iter().for_each(|write| self.write_buffer(write, inline));
        if let Some(first) = writes.first() {
            let destination = self.state.objects.buffers.get(first.destination).map(|it| Arc::clone(&it.subject));
            self.add_work(Work::Transfer { command: first.command(), destination });
        }
    }

    pub(super) fn write_buffer(&mut self, write: &BufferWrite, inline: &[u8]) {
        let BufferWrite { destination: buffer, offset, size, .. } = *write;
        self.use_buffer(BufferRange { buffer, offset, size }, Stages::ALL_TRANSFER, true);
        if let BufferSource::Buffer(buffer, offset) = write.source {
            self.use_buffer(BufferRange { buffer, offset, size }, Stages::ALL_TRANSFER, false);
        }
        self.state.analyses.indices.write(write, inline, &mut self.state.objects.buffers, self.state.frames.tick);
        let buffers = &self.state.objects.buffers;
        let Some(destination) = buffers.get(write.destination) else { return };
        let source = match write.source {
            BufferSource::Buffer(source, _) => buffers.get(source),
            _ => None,
        };
        let context = EventContext::new(self.state.frames, Some(self.queue.labels.current()));
        self.state
            .observer
            .observe(Event::BufferWritten(&BufferWritten { write, destination, source, buffers }), context);
    }
}
