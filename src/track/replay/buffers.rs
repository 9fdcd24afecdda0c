//! Transfers into buffers.

use super::Replay;
use crate::model::{BufferSource, BufferWrite};
use crate::track::analysis::{Event, EventContext};
use crate::track::objects::BufferWritten;

impl Replay<'_> {
    pub(super) fn write_buffer(&mut self, write: &BufferWrite, inline: &[u8]) {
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
