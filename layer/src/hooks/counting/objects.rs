//! Counts objects. Every non-dispatchable handle is a `u64`.

use ash::vk::{self, Handle};

use super::{Opaque, created, kind};
use crate::decode::array;
use crate::device::Device;

const SETS: &str = "VkDescriptorSet";
const COMMANDS: &str = "VkCommandBuffer";

after! {
    fn create(owner: vk::Device, info: Opaque, allocator: Opaque, handle: *mut u64) =
        |device| created(device, SLOT, &[*handle]);
    fn create_without_info(owner: vk::Device, allocator: Opaque, handle: *mut u64) =
        |device| created(device, SLOT, &[*handle]);
    fn create_for_display(owner: vk::Device, display: u64, info: Opaque, allocator: Opaque, handle: *mut u64) =
        |device| created(device, SLOT, &[*handle]);
    fn create_swapchains(owner: vk::Device, count: u32, infos: Opaque, allocator: Opaque, handles: *mut u64) =
        |device| created(device, SLOT, array(handles, count));

    fn create_shaders(owner: vk::Device, count: u32, infos: Opaque, allocator: Opaque, handles: *mut u64) =
        |device, _result| created(device, SLOT, array(handles, count));
    fn create_pipelines(owner: vk::Device, cache: u64, count: u32, infos: Opaque, allocator: Opaque, handles: *mut u64) =
        |device, _result| created(device, SLOT, array(handles, count));
    fn create_deferrable(
        owner: vk::Device, operation: u64, cache: u64, count: u32, infos: Opaque, allocator: Opaque, handles: *mut u64
    ) = |device, result| match result {
        vk::Result::OPERATION_DEFERRED_KHR => device.statistics().create(kind(SLOT), count.into()),
        _ => created(device, SLOT, array(handles, count)),
    };

    fn allocate_commands(owner: vk::Device, info: *const vk::CommandBufferAllocateInfo, handles: Opaque) =
        |device| device.statistics().allocate(COMMANDS, (*info).command_pool.as_raw(), (*info).command_buffer_count.into());
    fn allocate_sets(owner: vk::Device, info: *const vk::DescriptorSetAllocateInfo, handles: Opaque) =
        |device| device.statistics().allocate(SETS, (*info).descriptor_pool.as_raw(), (*info).descriptor_set_count.into());
}

before! {
    fn destroy(owner: vk::Device, handle: u64, allocator: Opaque) =
        |device| device.statistics().destroy(kind(SLOT), present(&[handle]));

    fn free_commands(owner: vk::Device, pool: u64, count: u32, handles: *const usize) =
        |device| device.statistics().free(COMMANDS, pool, present(array(handles, count)));
    fn free_sets(owner: vk::Device, pool: u64, count: u32, handles: *const u64) -> vk::Result =
        |device| device.statistics().free(SETS, pool, present(array(handles, count)));
    fn reset_descriptor_pool(owner: vk::Device, pool: u64, flags: vk::Flags) -> vk::Result =
        |device| device.statistics().free_all(SETS, pool);

    fn destroy_command_pool(owner: vk::Device, pool: u64, allocator: Opaque) = |device| destroy_pool(device, SLOT, pool, COMMANDS);
    fn destroy_descriptor_pool(owner: vk::Device, pool: u64, allocator: Opaque) = |device| destroy_pool(device, SLOT, pool, SETS);
}

fn destroy_pool(device: &Device, slot: usize, pool: u64, children: &'static str) {
    let mut statistics = device.statistics();
    statistics.free_all(children, pool);
    statistics.destroy(kind(slot), present(&[pool]));
}

/// How many of the handles are not null.
fn present<H: Default + PartialEq>(handles: &[H]) -> u64 {
    handles.iter().filter(|&handle| *handle != H::default()).count() as u64
}
