//! Allocating, mapping and staging.

use tilelint_kit::{Gpu, ash, vk};
use vk::BufferUsageFlags as Usage;

use crate::pair::{EVERY_TARGET, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, each_frame, pair};

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("allocation-in-frame-loop", "turnover", turnover).saying("1 call of"),
        pair("small-allocations", "alive", small).advises(EVERY_TARGET),
        pair("map-in-frame-loop", "same-memory", map).advises(EVERY_TARGET),
        pair("uncached-readback", "copy", |gpu, _| copy(gpu, Usage::TRANSFER_DST))
            .phone_for(Side::Hit, "UNCACHED", "1")
            .advises(EVERY_TARGET)
            .about("destination"),
        pair("needless-staging", "uniforms", |gpu, side| {
            copy(gpu, side.pick(Usage::UNIFORM_BUFFER, Usage::STORAGE_BUFFER))
        })
        .advises(EVERY_TARGET)
        .about("destination"),
    ]
}

fn allocate(gpu: &Gpu, size: u64) -> ash::prelude::VkResult<vk::DeviceMemory> {
    unsafe { gpu.device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(size), None) }
}

/// The twin only grows, as while a world streams in.
fn turnover(gpu: &Gpu, side: Side) {
    after_each_frame(gpu, LOOP_FRAMES, |_, _| match side {
        Side::Hit => unsafe { gpu.device.free_memory(allocate(gpu, 4096).unwrap(), None) },
        Side::Twin => _ = gpu.own(allocate(gpu, 4096), ash::Device::free_memory),
    });
}

fn small(gpu: &Gpu, side: Side) {
    (0..200).for_each(|_| _ = gpu.own(allocate(gpu, side.pick(255, 256) * 1024), ash::Device::free_memory));
    gpu.once(|_| {});
}

fn map(gpu: &Gpu, side: Side) {
    let memories = Vec::from_iter((0..LOOP_FRAMES).map(|_| gpu.own(allocate(gpu, 64), ash::Device::free_memory)));
    after_each_frame(gpu, LOOP_FRAMES, |_, frame| _ = gpu.read_memory(memories[side.pick(0, frame as usize)], 64));
}

fn copy(gpu: &Gpu, usage: Usage) {
    let source = gpu.buffer("source", Usage::TRANSFER_SRC, &[0u32; 16]);
    let destination = gpu.buffer("destination", usage | Usage::TRANSFER_DST, &[0u32; 16]);
    let regions = [vk::BufferCopy::default().size(source.size)];
    each_frame(gpu, |commands, _| unsafe {
        gpu.device.cmd_copy_buffer(commands.raw, source.raw, destination.raw, &regions)
    });
}
