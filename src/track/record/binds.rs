//! Counts a command buffer's binds as it is recorded, so that its replay need not look at them.

use std::hash::Hasher;

use ash::vk::{self, Handle};
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::model::BindPoint;

/// Sets and vertex bindings beyond these are never called redundant.
const SLOTS: usize = 8;
/// More ways than this to bind dynamic offsets in one command buffer are not told apart.
const MAX_OFFSET_USES: usize = 64;

#[derive(Clone, Copy, Debug, Default)]
pub struct BindCounts {
    /// The number of binds of each of [`Self::KINDS`].
    pub all: [u64; 4],
    /// The binds of an object that was already bound.
    pub redundant: [u64; 4],
    /// The draws that had push constants updated since the draw before.
    pub draws_after_push: u64,
}

impl BindCounts {
    pub const KINDS: [&str; 4] = ["pipelines", "descriptor sets", "vertex buffers", "index buffers"];

    pub(crate) fn add(&mut self, other: &Self) {
        for kind in 0..Self::KINDS.len() {
            self.all[kind] += other.all[kind];
            self.redundant[kind] += other.redundant[kind];
        }
        self.draws_after_push += other.draws_after_push;
    }
}

/// The dynamic offsets of all binds of the same sets of one layout.
#[derive(Debug)]
pub(crate) struct OffsetUse {
    pub layout: vk::PipelineLayout,
    pub sets: std::ops::Range<u32>,
    /// The first bind's, and `None` for each that a later one changed.
    pub offsets: SmallVec<[Option<u32>; 4]>,
}

#[derive(Debug, Default)]
pub struct Binds {
    pub(crate) counts: BindCounts,
    pub(crate) offsets: Vec<OffsetUse>,
    pub(crate) has_lost_offsets: bool,
    has_pushed: bool,
    last: Last,
}

/// For the graphics bind point, a hash of the call that last bound each slot, or zero if none has.
#[derive(Debug, Default)]
struct Last {
    pipeline: [u64; 1],
    layout: vk::PipelineLayout,
    sets: [u64; SLOTS],
    vertices: [u64; SLOTS],
    indices: [u64; 1],
}

fn note(counts: &mut BindCounts, kind: usize, slots: &mut [u64], first: u32, count: usize, call: u64) {
    let swap = |slot: &mut u64| std::mem::replace(slot, call | 1) == call | 1;
    let same = slots.iter_mut().skip(first as usize).take(count).map(swap).filter(|&same| same).count();
    counts.all[kind] += 1;
    counts.redundant[kind] += u64::from(same == count);
}

/// Counts a call that binds one slot, more quickly than [`note`] would.
#[inline(always)]
fn note_one(counts: &mut BindCounts, kind: usize, slots: &mut [u64], place: u32, call: u64) {
    let is_redundant = slots.get_mut(place as usize).is_some_and(|slot| std::mem::replace(slot, call | 1) == call | 1);
    counts.all[kind] = counts.all[kind].wrapping_add(1);
    counts.redundant[kind] = counts.redundant[kind].wrapping_add(is_redundant.into());
}

/// Handles are addresses or counters, and offsets are small, so one multiplication keeps the two apart.
#[inline(always)]
fn mixed(handle: impl Handle, offset: u64) -> u64 {
    (handle.as_raw().wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ offset) << 1
}

impl Binds {
    pub(crate) fn clear(&mut self) {
        self.offsets.clear();
        *self = Self { offsets: std::mem::take(&mut self.offsets), ..Self::default() };
    }

    /// Secondary command buffers leave nothing bound.
    pub(crate) fn forget(&mut self) {
        self.last = Last::default();
    }

    pub fn forget_pipeline(&mut self) {
        self.last.pipeline = [0];
    }

    pub(crate) fn forget_sets_from(&mut self, first: u32) {
        self.last.sets.iter_mut().skip(first as usize).for_each(|slot| *slot = 0);
    }

    #[inline(always)]
    pub(crate) fn draw(&mut self) {
        self.counts.draws_after_push =
            self.counts.draws_after_push.wrapping_add(std::mem::take(&mut self.has_pushed).into());
    }

    #[inline]
    pub fn push_constants(&mut self, stages: vk::ShaderStageFlags) {
        self.has_pushed |= BindPoint::of_stages(stages).next() == Some(BindPoint::Graphics);
    }

    #[inline(always)]
    pub fn try_push_constants(&mut self, stages: vk::ShaderStageFlags) -> bool {
        let is_graphics = stages.intersects(vk::ShaderStageFlags::ALL_GRAPHICS);
        self.has_pushed |= is_graphics;
        is_graphics
    }

    pub(crate) fn pipeline(&mut self, point: BindPoint, pipeline: vk::Pipeline) {
        if point == BindPoint::Graphics {
            note_one(&mut self.counts, 0, &mut self.last.pipeline, 0, pipeline.as_raw() << 1);
        }
    }

    pub fn sets(
        &mut self,
        point: BindPoint,
        layout: vk::PipelineLayout,
        first: u32,
        sets: &[vk::DescriptorSet],
        offsets: &[u32],
    ) {
        if !offsets.is_empty() {
            self.note_offsets(layout, first..first.saturating_add(sets.len() as u32), offsets);
        }
        if point != BindPoint::Graphics {
            return;
        }
        // Another layout may disturb them.
        if std::mem::replace(&mut self.last.layout, layout) != layout {
            self.forget_sets_from(0);
        }
        if let ([set], []) = (sets, offsets) {
            return self.set(first, *set);
        }
        let mut call = FxHasher::with_seed(first as usize);
        sets.iter().for_each(|set| call.write_u64(set.as_raw()));
        offsets.iter().for_each(|&offset| call.write_u32(offset));
        note(&mut self.counts, 1, &mut self.last.sets, first, sets.len(), call.finish());
    }

    #[inline]
    pub fn vertices(&mut self, first: u32, buffers: &[vk::Buffer], details: &[&[u64]]) {
        if let ([buffer], [[offset]]) = (buffers, details) {
            self.vertex_buffer(first, *buffer, *offset);
            return;
        }
        let mut call = FxHasher::with_seed(first as usize);
        buffers.iter().for_each(|buffer| call.write_u64(buffer.as_raw()));
        details.iter().for_each(|values| values.iter().for_each(|&value| call.write_u64(value)));
        note(&mut self.counts, 2, &mut self.last.vertices, first, buffers.len(), call.finish());
    }

    #[inline(always)]
    pub(crate) fn has_layout(&self, layout: vk::PipelineLayout) -> bool {
        self.last.layout == layout
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, index: u32, set: vk::DescriptorSet) {
        note_one(&mut self.counts, 1, &mut self.last.sets, index, set.as_raw() << 1);
    }

    /// Returns `true`, like a `try_` method of a recording that has done its work.
    #[inline(always)]
    pub fn vertex_buffer(&mut self, binding: u32, buffer: vk::Buffer, offset: u64) -> bool {
        note_one(&mut self.counts, 2, &mut self.last.vertices, binding, mixed(buffer, offset));
        true
    }

    #[inline(always)]
    pub(crate) fn indices(&mut self, buffer: vk::Buffer, offset_and_type: u64, size: u64) {
        note_one(&mut self.counts, 3, &mut self.last.indices, 0, mixed(buffer, offset_and_type ^ size << 32));
    }

    #[inline(never)]
    fn note_offsets(&mut self, layout: vk::PipelineLayout, sets: std::ops::Range<u32>, offsets: &[u32]) {
        if let Some(known) = self.offsets.iter_mut().rfind(|known| known.layout == layout && known.sets == sets) {
            known.offsets.iter_mut().zip(offsets).for_each(|(first, new)| *first = first.filter(|first| first == new));
        } else if self.offsets.len() < MAX_OFFSET_USES {
            self.offsets.push(OffsetUse { layout, sets, offsets: offsets.iter().copied().map(Some).collect() });
        } else {
            self.has_lost_offsets = true;
        }
    }
}
