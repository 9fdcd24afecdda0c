//! Barriers in both synchronization APIs.

use ash::vk;
use tilelint_core::model::{BarrierPart, BarrierScope, BufferRange, Masks, Ownership, stages};

use super::array;

/// The members that both versions of a struct share have the same names.
macro_rules! image_scope {
    ($given:expr) => {
        BarrierScope::Image {
            image: $given.image,
            range: $given.subresource_range.into(),
            old: $given.old_layout,
            new: $given.new_layout,
            ownership: Ownership::of($given.src_queue_family_index, $given.dst_queue_family_index),
        }
    };
}

macro_rules! buffer_scope {
    ($given:expr) => {
        BarrierScope::Buffer(BufferRange { buffer: $given.buffer, offset: $given.offset, size: $given.size })
    };
}

macro_rules! masks_2 {
    ($given:expr) => {
        Masks {
            src_stages: $given.src_stage_mask,
            dst_stages: $given.dst_stage_mask,
            src_access: $given.src_access_mask,
            dst_access: $given.dst_access_mask,
        }
    };
}

pub fn version_1(
    (src_stages, dst_stages): (vk::PipelineStageFlags, vk::PipelineStageFlags),
    memory: &[vk::MemoryBarrier],
    buffers: &[vk::BufferMemoryBarrier],
    images: &[vk::ImageMemoryBarrier],
) -> impl Iterator<Item = BarrierPart> {
    let part = move |scope, index, src_access, dst_access| {
        let masks = Masks {
            src_stages: stages::widen(src_stages),
            dst_stages: stages::widen(dst_stages),
            src_access: stages::widen_access(src_access),
            dst_access: stages::widen_access(dst_access),
        };
        BarrierPart { masks, scope, index, shares_stages: true }
    };
    let is_bare = memory.is_empty() && buffers.is_empty() && images.is_empty();
    let bare = is_bare.then(|| part(BarrierScope::Execution, 0, vk::AccessFlags::NONE, vk::AccessFlags::NONE));
    let memory =
        (0..).zip(memory).map(move |(at, it)| part(BarrierScope::Memory, at, it.src_access_mask, it.dst_access_mask));
    let buffers =
        (0..).zip(buffers).map(move |(at, it)| part(buffer_scope!(it), at, it.src_access_mask, it.dst_access_mask));
    let images =
        (0..).zip(images).map(move |(at, it)| part(image_scope!(it), at, it.src_access_mask, it.dst_access_mask));
    memory.chain(buffers).chain(images).chain(bare)
}

pub unsafe fn version_2(info: &vk::DependencyInfo) -> impl Iterator<Item = BarrierPart> {
    // SAFETY: the three arrays are valid.
    let (memory, buffers, images) = unsafe {
        (
            array(info.p_memory_barriers, info.memory_barrier_count),
            array(info.p_buffer_memory_barriers, info.buffer_memory_barrier_count),
            array(info.p_image_memory_barriers, info.image_memory_barrier_count),
        )
    };
    let part = |scope, index, masks| BarrierPart { masks, scope, index, shares_stages: false };
    let memory = (0..).zip(memory).map(move |(at, it)| part(BarrierScope::Memory, at, memory_masks(it)));
    let buffers = (0..).zip(buffers).map(move |(at, it)| part(buffer_scope!(it), at, masks_2!(it)));
    memory.chain(buffers).chain((0..).zip(images).map(move |(at, it)| part(image_scope!(it), at, masks_2!(it))))
}

pub fn memory_masks(given: &vk::MemoryBarrier2) -> Masks {
    masks_2!(given)
}
