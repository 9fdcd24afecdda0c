//! Device memory: by heap from the allocations, and by use from what is bound.

use ash::vk::{self, BufferUsageFlags as Buffers, ImageUsageFlags as Images};
use rustc_hash::FxHashMap;

use crate::report::format::{self, Count, Heap};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Resource {
    Image(vk::Image),
    Buffer(vk::Buffer),
}

#[derive(Default)]
pub struct Memory {
    types: Vec<vk::MemoryType>,
    heaps: Vec<Heap>,
    /// The type and size of each.
    allocations: FxHashMap<vk::DeviceMemory, (vk::MemoryType, u64)>,
    /// The use of each, and its size once it is bound.
    resources: FxHashMap<Resource, (&'static str, u64)>,
    uses: FxHashMap<&'static str, Count>,
}

impl Memory {
    pub fn new(properties: &vk::PhysicalDeviceMemoryProperties) -> Self {
        let heap = |heap: &vk::MemoryHeap| Heap {
            size: heap.size,
            is_device_local: heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL),
            ..Heap::default()
        };
        let heaps = properties.memory_heaps_as_slice().iter().map(heap).collect();
        Self { types: properties.memory_types_as_slice().into(), heaps, ..Self::default() }
    }

    pub fn allocate(&mut self, handle: vk::DeviceMemory, type_index: u32, size: u64) {
        if let Some(&of) = self.types.get(type_index as usize)
            && let Some(heap) = self.heaps.get_mut(of.heap_index as usize)
        {
            heap.allocations.add(1);
            heap.bytes.add(size);
            self.allocations.insert(handle, (of, size));
        }
    }

    pub fn free(&mut self, handle: vk::DeviceMemory) {
        if let Some((of, size)) = self.allocations.remove(&handle) {
            let heap = &mut self.heaps[of.heap_index as usize];
            heap.allocations.remove(1);
            heap.bytes.remove(size);
        }
    }

    pub fn create_image(&mut self, handle: vk::Image, usage: Images) {
        let attachment = Images::COLOR_ATTACHMENT | Images::DEPTH_STENCIL_ATTACHMENT;
        let uses = [(attachment, "attachments"), (Images::STORAGE, "storage_images")];
        let name = uses.into_iter().find(|(bits, _)| usage.intersects(*bits)).map_or("textures", |(_, name)| name);
        self.resources.insert(Resource::Image(handle), (name, 0));
    }

    pub fn create_buffer(&mut self, handle: vk::Buffer, usage: Buffers) {
        let uses = [
            (Buffers::VERTEX_BUFFER | Buffers::INDEX_BUFFER, "geometry_buffers"),
            (Buffers::STORAGE_BUFFER | Buffers::STORAGE_TEXEL_BUFFER, "storage_buffers"),
            (Buffers::UNIFORM_BUFFER | Buffers::UNIFORM_TEXEL_BUFFER, "uniform_buffers"),
            (!(Buffers::TRANSFER_SRC | Buffers::TRANSFER_DST), "other_buffers"),
        ];
        let name =
            uses.into_iter().find(|(bits, _)| usage.intersects(*bits)).map_or("staging_buffers", |(_, name)| name);
        self.resources.insert(Resource::Buffer(handle), (name, 0));
    }

    pub fn bind(&mut self, resource: Resource, size: u64) {
        if let Some((name, bound)) = self.resources.get_mut(&resource) {
            *bound = bound.saturating_add(size);
            self.uses.entry(name).or_default().add(size);
        }
    }

    pub fn destroy(&mut self, resource: Resource) {
        if let Some((name, bound)) = self.resources.remove(&resource) {
            self.uses.entry(name).and_modify(|bytes| bytes.remove(bound));
        }
    }

    /// Whether `memory` is not lazily allocated, though one of the `allowed_types` is.
    pub fn misses_lazy_type(&self, memory: vk::DeviceMemory, allowed_types: u32) -> bool {
        let is_lazy = |of: &vk::MemoryType| of.property_flags.contains(vk::MemoryPropertyFlags::LAZILY_ALLOCATED);
        self.allocations.get(&memory).is_some_and(|(of, _)| !is_lazy(of))
            && self.types.iter().enumerate().any(|(index, of)| allowed_types >> index & 1 != 0 && is_lazy(of))
    }

    pub(super) fn to_report(&self) -> format::Memory {
        let uses = self.uses.iter().map(|(&name, &bytes)| (name.into(), bytes)).collect();
        format::Memory { heaps: self.heaps.clone(), uses, driver: None }
    }
}
