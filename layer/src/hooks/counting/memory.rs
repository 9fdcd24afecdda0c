//! Counts memory, and the images and buffers that are bound to it.

use ash::vk::{self, DeviceMemory as Memory, Handle};
use tilelint_core::statistics::Resource;

use super::{Opaque, created, kind};
use crate::decode::{self, array, chained};
use crate::device::Device;

after! {
    fn allocate(owner: vk::Device, info: *const vk::MemoryAllocateInfo, allocator: Opaque, handle: *mut Memory) = |device| {
        let mut statistics = device.statistics();
        statistics.create(kind(SLOT), 1);
        statistics.memory.allocate(*handle, (*info).memory_type_index, (*info).allocation_size);
    };

    fn create_image(owner: vk::Device, info: *const vk::ImageCreateInfo, allocator: Opaque, handle: *mut vk::Image) = |device| {
        created(device, SLOT, &[(*handle).as_raw()]);
        device.statistics().memory.create_image(*handle, (*info).usage);
    };

    fn create_buffer(owner: vk::Device, info: *const vk::BufferCreateInfo, allocator: Opaque, handle: *mut vk::Buffer) = |device| {
        let usage = decode::buffer::buffer(&*info).usage;
        created(device, SLOT, &[(*handle).as_raw()]);
        device.statistics().memory.create_buffer(*handle, usage);
    };

    fn bind_image(owner: vk::Device, image: vk::Image, memory: Memory, offset: u64) =
        |device| bound_image(device, owner, image, memory, offset);

    fn bind_images(owner: vk::Device, count: u32, infos: *const vk::BindImageMemoryInfo) =
        |device| for info in array(infos, count) {
            // Neither a swapchain's image nor one with disjoint planes can be asked for its size.
            let is_plane = chained::<vk::BindImagePlaneMemoryInfo>(info.p_next).is_some();
            if !is_plane && !info.memory.is_null() {
                bound_image(device, owner, info.image, info.memory, info.memory_offset);
            }
        };

    fn bind_buffer(owner: vk::Device, buffer: vk::Buffer, memory: Memory, offset: u64) =
        |device| bound_buffer(device, owner, buffer);

    fn bind_buffers(owner: vk::Device, count: u32, infos: *const vk::BindBufferMemoryInfo) =
        |device| array(infos, count).iter().for_each(|info| bound_buffer(device, owner, info.buffer));
}

before! {
    fn free(owner: vk::Device, memory: Memory, allocator: Opaque) = |device| {
        let mut statistics = device.statistics();
        statistics.destroy(kind(SLOT), (!memory.is_null()).into());
        statistics.memory.free(memory);
    };

    fn destroy_image(owner: vk::Device, image: vk::Image, allocator: Opaque) =
        |device| if !image.is_null() { destroy(device, SLOT, Resource::Image(image)) };

    fn destroy_buffer(owner: vk::Device, buffer: vk::Buffer, allocator: Opaque) =
        |device| if !buffer.is_null() { destroy(device, SLOT, Resource::Buffer(buffer)) };
}

fn destroy(device: &Device, slot: usize, resource: Resource) {
    let mut statistics = device.statistics();
    statistics.destroy(kind(slot), 1);
    statistics.memory.destroy(resource);
}

unsafe fn bound_image(device: &Device, owner: vk::Device, image: vk::Image, memory: Memory, offset: u64) {
    let mut needs = vk::MemoryRequirements::default();
    // SAFETY: the image has just been bound as a whole.
    device.queries.image_needs.inspect(|query| unsafe { query(owner, image, &mut needs) });
    device.statistics().memory.bind(Resource::Image(image), needs.size);
    let misses_lazy_type = device.statistics().memory.misses_lazy_type(memory, needs.memory_type_bits);
    device.track(|tracker, _| {
        tracker.objects.place_image(image, memory, offset, needs.size);
        if misses_lazy_type {
            tracker.objects.images.miss_lazy_memory(image);
        }
    });
}

unsafe fn bound_buffer(device: &Device, owner: vk::Device, buffer: vk::Buffer) {
    let mut needs = vk::MemoryRequirements::default();
    // SAFETY: the buffer has just been bound.
    device.queries.buffer_needs.inspect(|query| unsafe { query(owner, buffer, &mut needs) });
    device.statistics().memory.bind(Resource::Buffer(buffer), needs.size);
}
