//! Allocating and updating descriptor sets.

use tilelint_kit::{Gpu, Pipeline, Resource, shaders, vk};

use crate::pair::{MALI, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, pair};

const REDUNDANT: &str = "redundant-descriptor-update";

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("descriptor-allocation-in-frame-loop", "sets", allocation)
            .advises(MALI)
            .saying("10 descriptor sets")
            .silencing(REDUNDANT),
        pair(REDUNDANT, "same-buffer", |gpu, side| update(gpu, side.pick(1, 2), false))
            .advises(MALI)
            .saying("10 updates"),
        pair(REDUNDANT, "handle-may-be-reused", |gpu, side| update(gpu, 1, !side.is_hit())).advises(MALI),
    ]
}

fn setup(gpu: &Gpu) -> (Pipeline, [Resource; 2]) {
    let buffers = ["even", "odd"]
        .map(|name| Resource::StorageBuffer(gpu.buffer(name, vk::BufferUsageFlags::STORAGE_BUFFER, &[0u32; 1024])));
    (gpu.compute_pipeline(shaders::WRITE_BUFFER_COMP, &buffers[..1]), buffers)
}

fn allocation(gpu: &Gpu, side: Side) {
    let (pipeline, buffers) = setup(gpu);
    after_each_frame(gpu, LOOP_FRAMES, |_, frame| {
        if side.is_hit() || frame == 0 {
            gpu.descriptor_sets(&pipeline, &buffers[..1], 10);
        }
    });
}

/// Each frame writes the next of `in_turn` buffers.
fn update(gpu: &Gpu, in_turn: u32, destroys_a_buffer: bool) {
    let (pipeline, buffers) = setup(gpu);
    let sets = gpu.descriptor_sets(&pipeline, &buffers[..1], 10);
    let info = vk::BufferCreateInfo::default().size(4).usage(vk::BufferUsageFlags::STORAGE_BUFFER);
    after_each_frame(gpu, LOOP_FRAMES, |_, frame| {
        if destroys_a_buffer {
            unsafe { gpu.device.destroy_buffer(gpu.device.create_buffer(&info, None).unwrap(), None) };
        }
        sets.iter().for_each(|&set| gpu.write_descriptor(set, 0, buffers[(frame % in_turn) as usize]));
    });
}
