//! What a buffer holds: what the host put in its memory, or a copy of what transfers wrote to it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Buffer, Buffers};

/// A transfer that was submitted this many frames ago has finished, so the memory itself can be trusted again.
const FRAMES_IN_FLIGHT: u64 = 8;
/// The bytes of bookkeeping that each piece is charged besides its data.
const OVERHEAD: usize = 64;

/// What transfers have done to a buffer.
#[derive(Default)]
pub struct BufferContents {
    pub(crate) count: u64,
    last_tick: Option<u64>,
    /// The data that transfers wrote, by offset and without overlaps. It is kept for indices, and for
    /// vertices if there are few.
    pieces: BTreeMap<u64, Vec<u8>>,
    pub(crate) kept_bytes: usize,
}

impl BufferContents {
    /// `data` is `None` if it is not known.
    pub(crate) fn put(&mut self, range: Range<u64>, data: Option<Vec<u8>>, tick: u64) {
        (self.count, self.last_tick) = (self.count + 1, Some(tick));
        if let Some(data) = &data
            && let Some((&start, piece)) = self.pieces.range_mut(..=range.start).next_back()
            && let Some(part) = piece.get_mut((range.start - start) as usize..).and_then(|it| it.get_mut(..data.len()))
        {
            return part.copy_from_slice(data);
        }
        // A piece that is overwritten in part is dropped whole.
        while let Some((&start, piece)) = self.pieces.range(..range.end).next_back()
            && start + piece.len() as u64 > range.start
        {
            self.kept_bytes -= piece.len() + OVERHEAD;
            self.pieces.remove(&start);
        }
        if let Some(data) = data.filter(|data| !data.is_empty()) {
            self.kept_bytes += data.len() + OVERHEAD;
            self.pieces.insert(range.start, data);
        }
    }

    fn read(&self, mut at: u64, mut into: &mut [u8]) -> Option<()> {
        while !into.is_empty() {
            let (&start, piece) = self.pieces.range(..=at).next_back()?;
            let rest = piece.get(usize::try_from(at - start).ok()?..).filter(|rest| !rest.is_empty())?;
            let (filled, unfilled) = into.split_at_mut(rest.len().min(into.len()));
            filled.copy_from_slice(&rest[..filled.len()]);
            (at, into) = (at + filled.len() as u64, unfilled);
        }
        Some(())
    }
}

impl Buffers {
    /// Fills `into` with what a command that is submitted now will find, if shaders have not written it.
    pub(crate) fn read(&self, buffer: &Buffer, start: u64, into: &mut [u8], tick: u64) -> Option<()> {
        let memory = self.memory_of(buffer);
        let is_settled = buffer.written.last_tick.is_none_or(|last| last + FRAMES_IN_FLIGHT <= tick);
        match memory {
            Some(memory) if memory.info.is_shared => None,
            Some(memory) if is_settled && memory.times_mapped > 0 => self.read_memory(buffer, start, into),
            _ => buffer.written.read(start, into),
        }
    }
}
