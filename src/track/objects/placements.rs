//! Where images and buffers lie in device memory, to find those that alias one another.

use std::collections::BTreeMap;

use ash::vk;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::ImageId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemoryRange {
    pub memory: vk::DeviceMemory,
    pub start: u64,
    pub end: u64,
}

impl MemoryRange {
    pub fn new(memory: vk::DeviceMemory, start: u64, size: u64) -> Self {
        Self { memory, start, end: start.saturating_add(size.max(1)) }
    }

    pub fn meets(self, other: Self) -> bool {
        self.memory == other.memory && self.start < other.end && other.start < self.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placed {
    Image(ImageId),
    Buffer(vk::Buffer),
}

/// Resources that overlap, directly or through others. No two clusters overlap.
struct Cluster {
    end: u64,
    members: SmallVec<[(Placed, MemoryRange); 1]>,
}

/// For each allocation, its clusters by their starts.
#[derive(Default)]
pub struct Placements(FxHashMap<vk::DeviceMemory, BTreeMap<u64, Cluster>>);

impl Placements {
    /// Returns the resources that it overlaps.
    pub fn insert(&mut self, resource: Placed, range: MemoryRange) -> Vec<Placed> {
        let clusters = self.0.entry(range.memory).or_default();
        let (mut start, mut merged) = (range.start, Cluster { end: range.end, members: smallvec![] });
        while let Some((&other_start, other)) = clusters.range(..range.end).next_back()
            && other.end > range.start
        {
            (start, merged.end) = (start.min(other_start), merged.end.max(other.end));
            merged.members.extend(clusters.remove(&other_start).into_iter().flat_map(|other| other.members));
        }
        let overlapped = merged.members.iter().filter(|(_, other)| other.meets(range)).map(|&(it, _)| it).collect();
        merged.members.push((resource, range));
        clusters.insert(start, merged);
        overlapped
    }

    pub fn remove(&mut self, resource: Placed, range: MemoryRange) {
        let Some(clusters) = self.0.get_mut(&range.memory) else { return };
        let Some((&start, cluster)) = clusters.range_mut(..=range.start).next_back() else { return };
        cluster.members.retain(|(member, _)| *member != resource);
        if cluster.members.is_empty() {
            clusters.remove(&start);
        }
    }

    pub fn free(&mut self, memory: vk::DeviceMemory) {
        self.0.remove(&memory);
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::Handle;

    use super::*;

    #[test]
    fn only_living_resources_with_shared_bytes_alias() {
        let mut placements = Placements::default();
        let buffer = |raw| Placed::Buffer(Handle::from_raw(raw));
        let range = |start, size| MemoryRange::new(Handle::from_raw(1), start, size);
        assert_eq!(placements.insert(buffer(1), range(0, 10)), []);
        assert_eq!(placements.insert(buffer(2), range(10, 10)), []);
        assert_eq!(placements.insert(buffer(3), range(5, 10)), [buffer(2), buffer(1)]);
        placements.remove(buffer(1), range(0, 10));
        assert_eq!(placements.insert(buffer(4), range(0, 5)), []);
        assert_eq!(placements.insert(buffer(5), range(15, 100)), [buffer(2)]);
    }
}
