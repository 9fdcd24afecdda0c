//! The indices that draws use.
//!
//! A range is scanned once for each version of its contents. Transfers and mappings announce a new version. A write
//! through a lasting mapping does not, so such a range is read again at growing intervals, and scanned if it differs.

mod scan;
#[cfg(test)]
mod tests;

use std::hash::{BuildHasher, Hash, Hasher};

use ash::vk;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use scan::IndexFacts;

use crate::model::{BufferSource, BufferWrite};
use crate::track::objects::{Buffer, Buffers, Mapping};

/// Bytes that may be read in a frame, and how many may be saved up, as for a level that is loaded at once.
const SCAN_BUDGET: (u64, u64) = (128 << 10, 8 << 20);
const COPY_BUDGET: (u64, u64) = (1 << 20, 32 << 20);
/// The least that a read is charged, since it may have to map memory.
const LEAST_CHARGE: u64 = 1024;
const MAX_KEPT_BYTES: usize = 32 << 20;
/// A write of no more than this to a vertex buffer is kept, since it may hold a quad that covers the screen.
const MAX_QUAD_BYTES: u64 = 1024;
const MAX_RANGES: usize = 1 << 16;
/// In frames: the longest interval between reads of a mapped range, and how long an unused range is remembered.
const LONGEST_INTERVAL: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexRange {
    pub buffer: vk::Buffer,
    pub offset: u64,
    pub count: u32,
    pub index_bytes: u8,
    pub restarts: bool,
}

/// It hashes only two words, since every indexed draw pays for it.
impl Hash for IndexRange {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.buffer, self.offset ^ u64::from(self.count) << 32).hash(hasher);
    }
}

/// A range was drawn for the first time in a frame, or since index data last changed.
pub struct IndexedDraw<'a> {
    pub buffer: &'a Buffer,
    pub range: IndexRange,
    pub facts: IndexFacts,
    pub topology: vk::PrimitiveTopology,
    /// The range has held other indices before.
    pub has_changed: bool,
}

#[derive(Default)]
struct ScannedRange {
    /// The epoch and the tick in which the range was last drawn.
    epoch: u64,
    tick: u64,
    facts: Option<IndexFacts>,
    /// The buffer's id, its transfers and its memory's mappings, when it was read.
    version: [u64; 3],
    digest: Option<u64>,
    has_changed: bool,
    read_at: u64,
    interval: u64,
}

/// Bytes that have been read and not yet paid off.
#[derive(Default)]
struct ReadBudget(u64);

impl ReadBudget {
    fn take(&mut self, bytes: u64, (_, most): (u64, u64)) -> bool {
        let debt = self.0.saturating_add(bytes.max(LEAST_CHARGE));
        self.0 = if debt <= most { debt } else { self.0 };
        debt <= most
    }
}

bitflags::bitflags! {
    /// Why some indices were not seen.
    #[derive(Clone, Copy, Default)]
    struct Unseen: u8 {
        const UNREADABLE = 1;
        const OVER_BUDGET = 1 << 1;
    }
}

#[derive(Default)]
pub(crate) struct Indices {
    ranges: FxHashMap<IndexRange, ScannedRange>,
    /// Goes up whenever what is known of a range may have gone stale.
    epoch: u64,
    scanned: ReadBudget,
    copied: ReadBudget,
    kept_bytes: usize,
    /// Until a shader has written to memory, no buffer holds anything that one wrote.
    pub shaders_have_written: bool,
    unseen: Unseen,
    scratch: Vec<u8>,
}

impl Indices {
    /// Returns the frame's blind spots.
    pub fn end_frame(&mut self, tick: u64) -> impl Iterator<Item = &'static str> + use<> {
        self.epoch += 1;
        self.scanned.0 = self.scanned.0.saturating_sub(SCAN_BUDGET.0);
        self.copied.0 = self.copied.0.saturating_sub(COPY_BUDGET.0);
        if tick.is_multiple_of(LONGEST_INTERVAL) {
            self.ranges.retain(|_, known| known.tick + LONGEST_INTERVAL > tick);
            self.scratch = Vec::new();
        }
        std::mem::take(&mut self.unseen).into_iter().map(|reason| {
            if reason.contains(Unseen::UNREADABLE) {
                "Indices that the GPU may have written, or that the host could not reach, are not judged."
            } else {
                "Some index data was over the budget for a frame, so it was judged late or not at all."
            }
        })
    }

    pub fn forget(&mut self, buffer: &Buffer) {
        self.kept_bytes -= buffer.written.kept_bytes;
        self.epoch += u64::from(buffer.info.usage.contains(vk::BufferUsageFlags::INDEX_BUFFER));
    }

    /// `inline` is the recording's bytes.
    pub fn write(&mut self, write: &BufferWrite, inline: &[u8], buffers: &mut Buffers, tick: u64) {
        let Some(info) = buffers.get(write.destination).map(|buffer| buffer.info) else { return };
        let size = write.size.min(info.size.saturating_sub(write.offset));
        let holds_indices = info.usage.contains(vk::BufferUsageFlags::INDEX_BUFFER);
        let may_hold_quad = info.usage.contains(vk::BufferUsageFlags::VERTEX_BUFFER) && size <= MAX_QUAD_BYTES;
        let data =
            (holds_indices || may_hold_quad).then(|| self.copy(write.source, size, inline, buffers, tick)).flatten();
        self.epoch += u64::from(holds_indices);
        if let Some(Buffer { written, .. }) = buffers.buffers.get_mut(&write.destination) {
            self.kept_bytes -= written.kept_bytes;
            written.put(write.offset..write.offset + size, data, tick);
            self.kept_bytes += written.kept_bytes;
        }
    }

    fn copy(
        &mut self,
        source: BufferSource,
        size: u64,
        inline: &[u8],
        buffers: &Buffers,
        tick: u64,
    ) -> Option<Vec<u8>> {
        if !matches!(source, BufferSource::Buffer(..) | BufferSource::Inline(_)) {
            return None;
        }
        if size > MAX_KEPT_BYTES.saturating_sub(self.kept_bytes) as u64 || !self.copied.take(size, COPY_BUDGET) {
            self.unseen |= Unseen::OVER_BUDGET;
            return None;
        }
        match source {
            BufferSource::Inline(start) => Some(inline.get(start..)?.get(..size as usize)?.to_vec()),
            BufferSource::Buffer(source, start) => {
                let source =
                    buffers.get(source).filter(|it| !(self.shaders_have_written && it.info.is_shader_writable()))?;
                let mut data = vec![0; size as usize];
                buffers.read(source, start, &mut data, tick).map(|()| data)
            }
            _ => None,
        }
    }

    /// What the range holds. `emit` hears of it once until something may have changed.
    #[inline(always)]
    pub fn draw(
        &mut self,
        range: IndexRange,
        buffers: &Buffers,
        tick: u64,
        emit: impl FnOnce(&Buffer, IndexFacts, bool),
    ) -> Option<IndexFacts> {
        match self.ranges.get(&range) {
            Some(known) if known.epoch == self.epoch => known.facts,
            _ => {
                let buffer = buffers.get(range.buffer)?;
                let (facts, has_changed) = self.refresh(range, buffer, buffers, tick)?;
                emit(buffer, facts, has_changed);
                Some(facts)
            }
        }
    }

    #[inline(never)]
    fn refresh(
        &mut self,
        range: IndexRange,
        buffer: &Buffer,
        buffers: &Buffers,
        tick: u64,
    ) -> Option<(IndexFacts, bool)> {
        if self.ranges.len() >= MAX_RANGES && !self.ranges.contains_key(&range) {
            self.unseen |= Unseen::OVER_BUDGET;
            return None;
        }
        let known = self.ranges.entry(range).or_default();
        if known.version[0] != buffer.subject.id {
            *known = ScannedRange::default();
        }
        (known.epoch, known.tick) = (self.epoch, tick);
        if self.shaders_have_written && buffer.info.is_shader_writable() {
            self.unseen |= Unseen::UNREADABLE;
            known.facts = None;
            return None;
        }
        let memory = buffers.memory_of(buffer);
        let version = [buffer.subject.id, buffer.written.count, memory.map_or(0, |memory| memory.times_mapped)];
        // What was written while it was mapped is read once more after the unmap.
        let may_differ = known.interval > 0 && tick >= known.read_at + known.interval;
        if known.version != version || may_differ {
            let bytes = u64::from(range.count) * u64::from(range.index_bytes);
            if !self.scanned.take(bytes, SCAN_BUDGET) {
                self.unseen |= Unseen::OVER_BUDGET;
                known.facts = known.facts.filter(|_| known.version == version && !known.has_changed);
                return known.facts.zip(Some(known.has_changed));
            }
            self.scratch.resize(bytes as usize, 0);
            let read = buffers.read(buffer, range.offset, &mut self.scratch, tick);
            let digest = read.map(|()| FxBuildHasher.hash_one(&self.scratch));
            let differs = digest != known.digest;
            if differs || known.facts.is_none() {
                known.facts = read.map(|()| IndexFacts::of(&self.scratch, range.index_bytes, range.restarts));
            }
            known.has_changed |= differs && known.digest.is_some();
            let is_mapped = memory.is_some_and(|memory| memory.mapping != Mapping::Unmapped);
            known.interval = match () {
                () if !is_mapped && read.is_some() => 0,
                () if differs => 1,
                () => (2 * known.interval).clamp(1, LONGEST_INTERVAL),
            };
            (known.version, known.digest, known.read_at) = (version, digest, tick);
            self.unseen |= if read.is_none() { Unseen::UNREADABLE } else { Unseen::empty() };
        }
        known.facts.zip(Some(known.has_changed))
    }
}
