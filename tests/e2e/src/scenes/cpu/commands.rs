//! Command buffers and their pools.

use tilelint_kit::{Batch, Gpu, ash, vk};
use vk::{CommandBufferUsageFlags as Usage, CommandPoolCreateFlags as PoolFlags};

use crate::pair::{MALI, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, each_frame, pair};

pub fn pairs() -> Vec<Pair> {
    let flags = |reason, scene: fn(&Gpu, Side)| pair("command-buffer-flags", reason, scene).advises(MALI);
    vec![
        flags("reusable", |gpu, side| submitted(gpu, Usage::empty(), side.pick(1, 2))).saying("as reusable"),
        flags("simultaneous", |gpu, side| {
            submitted(gpu, side.pick(Usage::SIMULTANEOUS_USE, Usage::ONE_TIME_SUBMIT), 1)
        })
        .saying("SIMULTANEOUS_USE"),
        flags("reset", reset).saying("one by one"),
        pair("command-pool-never-reset", "freed", hoard).threshold("COMMAND_POOL_NEVER_RESET_FRAMES", 4).advises(MALI),
        pair("many-secondaries", "executed", secondaries).advises(&["mali-g52"]).saying("50 secondary"),
    ]
}

fn submitted(gpu: &Gpu, usage: Usage, times: u32) {
    let mut recorder = gpu.recorder();
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        recorder.record_with(usage, |_| {});
        (0..times).for_each(|_| recorder.submit());
    });
}

fn pool(gpu: &Gpu, flags: PoolFlags) -> vk::CommandPool {
    let info = vk::CommandPoolCreateInfo::default().flags(flags);
    gpu.own(unsafe { gpu.device.create_command_pool(&info, None) }, ash::Device::destroy_command_pool)
}

fn allocate(gpu: &Gpu, pool: vk::CommandPool, count: u32) -> Vec<vk::CommandBuffer> {
    let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(count);
    unsafe { gpu.device.allocate_command_buffers(&info) }.unwrap()
}

fn reset_pool_in_twin(gpu: &Gpu, pool: vk::CommandPool, side: Side) {
    if !side.is_hit() {
        unsafe { gpu.device.reset_command_pool(pool, Default::default()) }.unwrap();
    }
}

/// The hit's buffers are reset by beginning them again.
fn reset(gpu: &Gpu, side: Side) {
    let pool = pool(gpu, PoolFlags::RESET_COMMAND_BUFFER);
    let (buffers, begin) =
        (allocate(gpu, pool, 4), vk::CommandBufferBeginInfo::default().flags(Usage::ONE_TIME_SUBMIT));
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        reset_pool_in_twin(gpu, pool, side);
        for &buffer in &buffers {
            unsafe {
                gpu.device.begin_command_buffer(buffer, &begin).and_then(|()| gpu.device.end_command_buffer(buffer))
            }
            .unwrap();
        }
        gpu.submit(Batch::of(&buffers));
        gpu.wait_idle();
    });
}

fn hoard(gpu: &Gpu, side: Side) {
    let pool = pool(gpu, PoolFlags::TRANSIENT);
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        unsafe { gpu.device.free_command_buffers(pool, &allocate(gpu, pool, 1)) };
        reset_pool_in_twin(gpu, pool, side);
    });
}

fn secondaries(gpu: &Gpu, side: Side) {
    let secondary = gpu.secondary(None, |_| {});
    each_frame(gpu, |commands, _| (0..side.pick(50, 49)).for_each(|_| commands.execute(secondary)));
}
