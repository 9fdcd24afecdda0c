//! Transfers into buffers.

use super::Replay;
use crate::model::{BufferSource, BufferWrite};
use crate::track::{BufferWritten, Event, Moment};

impl Replay<'_> {
    pub(super) fn write_buffer(&mut self, write: &BufferWrite, inline: &[u8]) {
        self.tracker.indices.write(write, inline, &mut self.tracker.buffers, self.tracker.frames.tick);
        let buffers = &self.tracker.buffers;
        let Some(destination) = buffers.get(write.destination) else { return };
        let source = match write.source {
            BufferSource::Buffer(source, _) => buffers.get(source),
            _ => None,
        };
        let moment = Moment::new(&self.tracker.frames, Some(self.queue.labels.current()));
        self.observer.observe(Event::BufferWritten(&BufferWritten { write, destination, source, buffers }), moment);
    }
}
