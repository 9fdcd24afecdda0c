//! Buffers, device memory and its mappings.
//!
//! The tracker reads memory under its lock. It is told of a map, an unmap and a free before the driver is, so it never
//! touches memory that such a call is changing.

use std::ffi::c_void;

use ash::vk::{self, DeviceMemory as Memory};
use tilelint_core::track::Mapping;

use super::shapes::{Allocator, Unreachable};
use crate::decode::{self, array};
use crate::device::Device;

after! {
    fn allocate(owner: vk::Device, info: *const vk::MemoryAllocateInfo, allocator: Allocator, memory: *mut Memory) =
        |device| device.track(|tracker, observer| {
            tracker.allocate_memory(*memory, decode::buffer::memory(&*info, &device.memory), observer);
        });

    fn create_buffer(owner: vk::Device, info: *const vk::BufferCreateInfo, allocator: Allocator, buffer: *mut vk::Buffer) =
        |device| device.track(|tracker, _| tracker.create_buffer(*buffer, decode::buffer::buffer(&*info)));

    fn bind_buffer(owner: vk::Device, buffer: vk::Buffer, memory: Memory, offset: u64) =
        |device| device.track(|tracker, _| tracker.objects.bind_buffer(buffer, memory, offset));

    fn bind_buffers(owner: vk::Device, count: u32, infos: *const vk::BindBufferMemoryInfo) =
        |device| device.track(|tracker, _| {
            array(infos, count).iter().for_each(|info| tracker.objects.bind_buffer(info.buffer, info.memory, info.memory_offset));
        });
}

before! {
    fn free(owner: vk::Device, memory: Memory, allocator: Allocator) =
        |device| device.track(|tracker, _| tracker.free_memory(memory));

    fn destroy_buffer(owner: vk::Device, buffer: vk::Buffer, allocator: Allocator) =
        |device| device.track(|tracker, observer| tracker.destroy_buffer(buffer, observer));
}

/// Hooks that act before and after the call. `$mapping` is the memory's mapping if the call succeeds.
macro_rules! remapping {
    ($(fn $name:ident($($arg:ident: $kind:ty),*) $(-> $result:ty)? = $memory:expr, $mapping:expr;)*) => {$(
        pub unsafe extern "system" fn $name<const SLOT: usize>(owner: vk::Device $(, $arg: $kind)*) $(-> $result)? {
            // SAFETY: the arguments are the application's own, and the table gives this slot this signature.
            unsafe {
                let Some(device) = Device::of(owner) else {
                    return call_down!(None, SLOT, (owner: vk::Device $(, $arg: $kind)*) $(-> $result)?);
                };
                remap(device, $memory, || call_down!(device, SLOT, (owner: vk::Device $(, $arg: $kind)*) $(-> $result)?), || $mapping)
            }
        }
    )*};
}

remapping! {
    fn map(memory: Memory, offset: u64, size: u64, flags: vk::MemoryMapFlags, data: *mut *mut c_void) -> vk::Result =
        memory, Mapping::Mapped { offset, size, address: (*data).expose_provenance() };
    fn map_2(info: *const vk::MemoryMapInfoKHR, data: *mut *mut c_void) -> vk::Result =
        (*info).memory, Mapping::Mapped { offset: (*info).offset, size: (*info).size, address: (*data).expose_provenance() };
    fn unmap(memory: Memory) = memory, Mapping::Unmapped;
    fn unmap_2(info: *const vk::MemoryUnmapInfoKHR) -> vk::Result = (*info).memory, Mapping::Unmapped;
}

fn remap<R: Unreachable + PartialEq>(
    device: &Device,
    memory: Memory,
    call: impl FnOnce() -> R,
    on_success: impl FnOnce() -> Mapping,
) -> R {
    let mut earlier = None;
    device.guarded(|| {
        device.track(|tracker, _| earlier = tracker.objects.buffers.set_mapping(memory, Mapping::Changing))
    });
    let result = call();
    let mapping = if result == R::SUCCESS { Some(on_success()) } else { earlier };
    device.guarded(|| {
        device.track(|tracker, observer| {
            mapping.and_then(|mapping| tracker.objects.buffers.set_mapping(memory, mapping));
            if let Some(Mapping::Mapped { .. }) = mapping {
                tracker.mapped(memory, observer);
            }
        });
    });
    result
}
