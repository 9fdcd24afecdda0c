//! Which dynamic offsets ever change.
//!
//! Evidence belongs to the definition of a set layout, since that is what a fix would change: an offset that any set
//! or pipeline layout varies is needed by them all.

use std::hash::BuildHasher;

use ash::vk::{self, DescriptorType as Type};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::model::LayoutBinding;
use crate::track::record::Binds;

const MAX_OFFSETS: usize = 4096;

#[derive(Clone, Default)]
struct SetLayout {
    definition: u64,
    /// The binding of each dynamic descriptor, in the order of their offsets.
    dynamic: SmallVec<[u32; 4]>,
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct FixedOffset {
    pub set: u32,
    pub binding: u32,
    /// The frames in which it was bound.
    pub frames: u64,
}

struct Seen {
    offset: FixedOffset,
    /// `None` once it has changed.
    value: Option<u32>,
    tick: u64,
}

#[derive(Default)]
pub struct DynamicOffsets {
    /// This and `pipeline_layouts` hold only the layouts that have dynamic descriptors.
    set_layouts: FxHashMap<vk::DescriptorSetLayout, SetLayout>,
    pipeline_layouts: FxHashMap<vk::PipelineLayout, Vec<SetLayout>>,
    /// The offsets by layout definition and binding. All elements of an array share one entry.
    seen: FxHashMap<(u64, u32), Seen>,
    has_missed_some: bool,
}

impl DynamicOffsets {
    pub fn create_set_layout(
        &mut self,
        handle: vk::DescriptorSetLayout,
        bindings: impl Iterator<Item = LayoutBinding>,
    ) {
        let mut bindings: Vec<_> = bindings.map(|it| (it.binding, it.count, it.descriptor_type)).collect();
        bindings.sort_unstable();
        let dynamic =
            bindings.iter().filter(|it| matches!(it.2, Type::UNIFORM_BUFFER_DYNAMIC | Type::STORAGE_BUFFER_DYNAMIC));
        let each = dynamic.flat_map(|&(binding, count, _)| std::iter::repeat_n(binding, count as usize));
        let dynamic: SmallVec<_> = each.take(MAX_OFFSETS).collect();
        if !dynamic.is_empty() {
            self.set_layouts.insert(handle, SetLayout { definition: FxBuildHasher.hash_one(&bindings), dynamic });
        }
    }

    pub fn destroy_set_layout(&mut self, handle: vk::DescriptorSetLayout) {
        self.set_layouts.remove(&handle);
    }

    pub fn create_pipeline_layout(&mut self, handle: vk::PipelineLayout, sets: &[vk::DescriptorSetLayout]) {
        if sets.iter().any(|set| self.set_layouts.contains_key(set)) {
            let sets = sets.iter().map(|set| self.set_layouts.get(set).cloned().unwrap_or_default());
            self.pipeline_layouts.insert(handle, sets.collect());
        }
    }

    pub fn destroy_pipeline_layout(&mut self, handle: vk::PipelineLayout) {
        self.pipeline_layouts.remove(&handle);
    }

    pub(crate) fn add(&mut self, binds: &Binds, tick: u64) {
        self.has_missed_some |= binds.has_lost_offsets;
        for used in &binds.offsets {
            let layouts = self.pipeline_layouts.get(&used.layout).map_or(&[][..], Vec::as_slice);
            let sets = (0..).zip(layouts).filter(|(set, _)| used.sets.contains(set));
            let places =
                sets.flat_map(|(set, of)| of.dynamic.iter().map(move |&binding| (set, of.definition, binding)));
            if places.clone().count() != used.offsets.len() || self.seen.len() >= MAX_OFFSETS {
                self.has_missed_some = true;
                continue;
            }
            for ((set, definition, binding), &value) in places.zip(&used.offsets) {
                let first = Seen { offset: FixedOffset { set, binding, frames: 0 }, value, tick: 0 };
                let seen = self.seen.entry((definition, binding)).or_insert(first);
                seen.value = seen.value.filter(|_| seen.value == value);
                seen.offset.frames += u64::from(std::mem::replace(&mut seen.tick, tick) != tick);
            }
        }
    }

    /// The offsets that have never changed, by set and binding.
    pub(crate) fn fixed(&self) -> Vec<FixedOffset> {
        let fixed = self.seen.values().filter(|seen| seen.value.is_some() && !self.has_missed_some);
        let mut fixed: Vec<_> = fixed.map(|seen| seen.offset).collect();
        fixed.sort_by_key(|offset| (offset.set, offset.binding));
        fixed
    }
}
