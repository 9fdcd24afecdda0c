//! Tells an update that leaves a descriptor set as it was.

use ash::vk;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const MAX_SETS: usize = 16_384;
const MAX_UPDATES_A_SET: usize = 16;

/// What one call writes to one set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SetUpdate {
    pub first_binding: u32,
    /// The update writes one descriptor, so it cannot run on into another binding.
    pub is_single: bool,
    pub digest: u64,
}

/// For each set, the updates that nothing can have overwritten since.
#[derive(Default)]
pub struct DescriptorUpdates(FxHashMap<vk::DescriptorSet, SmallVec<[SetUpdate; 2]>>);

impl DescriptorUpdates {
    pub fn forget_set(&mut self, set: vk::DescriptorSet) {
        self.0.remove(&set);
    }

    /// An object that descriptors can hold is gone, so its handle may come to mean another.
    pub fn forget(&mut self) {
        if !self.0.is_empty() {
            *self = Self::default();
        }
    }

    pub(crate) fn is_repeat(&mut self, set: vk::DescriptorSet, update: SetUpdate) -> bool {
        if self.0.len() == MAX_SETS {
            self.forget();
        }
        let held = self.0.entry(set).or_default();
        if held.contains(&update) {
            return true;
        }
        held.retain(|old| update.is_single && old.is_single && old.first_binding != update.first_binding);
        held.extend((held.len() < MAX_UPDATES_A_SET).then_some(update));
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_repeats_only_what_nothing_has_overwritten() {
        let mut rewrites = DescriptorUpdates::default();
        let updates =
            [(0, true, 1), (1, true, 2), (0, true, 1), (0, true, 3), (0, true, 1), (0, false, 4), (1, true, 2)];
        let repeats = updates.map(|(first_binding, is_single, digest)| {
            rewrites.is_repeat(vk::DescriptorSet::null(), SetUpdate { first_binding, is_single, digest })
        });
        assert_eq!(repeats, [false, false, true, false, false, false, false]);
    }
}
