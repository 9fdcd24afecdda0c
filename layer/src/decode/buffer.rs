//! Buffers and device memory.

use ash::vk::{self, Handle, StructureType as Type, TaggedStructure};
use tilelint_core::model::{BufferInfo, MemoryInfo};

use super::{chained, links, newer};

const SHARING: [Type; 14] = [
    Type::EXPORT_MEMORY_ALLOCATE_INFO,
    Type::IMPORT_MEMORY_FD_INFO_KHR,
    Type::IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
    Type::IMPORT_MEMORY_WIN32_HANDLE_INFO_KHR,
    Type::IMPORT_ANDROID_HARDWARE_BUFFER_INFO_ANDROID,
    Type::IMPORT_MEMORY_ZIRCON_HANDLE_INFO_FUCHSIA,
    Type::IMPORT_MEMORY_BUFFER_COLLECTION_FUCHSIA,
    Type::EXPORT_MEMORY_ALLOCATE_INFO_NV,
    Type::IMPORT_MEMORY_WIN32_HANDLE_INFO_NV,
    Type::IMPORT_SCREEN_BUFFER_INFO_QNX,
    Type::EXPORT_METAL_OBJECT_CREATE_INFO_EXT,
    Type::IMPORT_METAL_BUFFER_INFO_EXT,
    newer::ImportMemoryMetalHandleInfoEXT::STRUCTURE_TYPE,
    newer::ImportNativeBufferInfoOHOS::STRUCTURE_TYPE,
];
const TILE_MEMORY_QCOM: vk::MemoryHeapFlags = vk::MemoryHeapFlags::from_raw(1 << 3);

pub unsafe fn buffer(info: &vk::BufferCreateInfo) -> BufferInfo {
    // SAFETY: the chain is valid.
    let wide = unsafe { chained::<vk::BufferUsageFlags2CreateInfoKHR>(info.p_next) };
    // The low 32 bits of `VkBufferUsageFlags2` are the same as `VkBufferUsageFlags`.
    let usage = wide.map_or(info.usage, |wide| vk::BufferUsageFlags::from_raw(wide.usage.as_raw() as u32));
    BufferInfo { size: info.size, usage }
}

pub unsafe fn memory(info: &vk::MemoryAllocateInfo, device: &vk::PhysicalDeviceMemoryProperties) -> MemoryInfo {
    let of = device.memory_types_as_slice().get(info.memory_type_index as usize).copied().unwrap_or_default();
    let heap = device.memory_heaps_as_slice().get(of.heap_index as usize).copied().unwrap_or_default();
    // SAFETY: the chain is valid.
    let is_external = unsafe { links(info.p_next).any(|link| SHARING.contains(&(*link).s_type)) };
    // SAFETY: the same.
    let dedicated = unsafe { chained::<vk::MemoryDedicatedAllocateInfo>(info.p_next) };
    MemoryInfo {
        is_dedicated: dedicated.is_some_and(|it| !it.image.is_null() || !it.buffer.is_null()),
        is_tile_memory: heap.flags.contains(TILE_MEMORY_QCOM),
        size: info.allocation_size,
        properties: of.property_flags,
        is_shared: is_external || heap.flags.contains(vk::MemoryHeapFlags::MULTI_INSTANCE),
    }
}
