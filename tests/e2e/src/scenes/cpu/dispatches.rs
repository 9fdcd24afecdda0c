//! Compute pipelines, and the order in which they run.

use tilelint_kit::{Access, Gpu, Job, Masks, Resource, Stage, ash, shaders, vk};

use crate::pair::{ADRENO, MALI, Pair, Side};
use crate::scenes::frame_count;
use crate::scenes::frame_loop::pair;

pub fn pairs() -> Vec<Pair> {
    let in_turns =
        |reason, scene: fn(&Gpu, Side)| pair("pipeline-ping-pong", reason, scene).advises(ADRENO).saying("20 times");
    vec![
        in_turns("dispatches", |gpu, side| take_turns(gpu, |index| side.pick(index % 2, index / 11), false)),
        in_turns("dependent-dispatches", |gpu, side| take_turns(gpu, |index| index % 2, !side.is_hit())),
        in_turns("awaited-dispatches", awaited),
        pair("duplicate-pipeline", "compute", duplicate).advises(MALI),
    ]
}

fn jobs(gpu: &Gpu) -> [Job; 2] {
    [shaders::WRITE_BUFFER_COMP, shaders::SHADER_FILL_STRIDED_COMP[1]].map(|shader| job(gpu, shader))
}

fn job(gpu: &Gpu, shader: &[u8]) -> Job {
    let buffer = || Resource::StorageBuffer(gpu.buffer("", vk::BufferUsageFlags::STORAGE_BUFFER, &[0u32; 128]));
    gpu.compute_job(shader, &[buffer(), buffer(), buffer()])
}

fn take_turns(gpu: &Gpu, pick: impl Fn(usize) -> usize, has_barriers: bool) {
    let jobs = jobs(gpu);
    let written = (Stage::COMPUTE_SHADER, Access::SHADER_WRITE);
    gpu.frames(frame_count(), |commands, _| {
        for index in 0..22 {
            commands.dispatch(&jobs[pick(index)], 1, 1);
            if has_barriers {
                commands.barrier(Masks::new(written, written), vk::DependencyFlags::empty());
            }
        }
    });
}

/// In the twin each dispatch waits for an event that the host has set.
fn awaited(gpu: &Gpu, side: Side) {
    let (jobs, device) = (jobs(gpu), &gpu.device);
    let event = gpu.own(unsafe { device.create_event(&Default::default(), None) }, ash::Device::destroy_event);
    unsafe { device.set_event(event) }.unwrap();
    let (host, compute) = (vk::PipelineStageFlags::HOST, vk::PipelineStageFlags::COMPUTE_SHADER);
    gpu.frames(frame_count(), |commands, _| {
        for job in jobs.iter().cycle().take(22) {
            if !side.is_hit() {
                unsafe { device.cmd_wait_events(commands.raw, &[event], host, compute, &[], &[], &[]) };
            }
            commands.dispatch(job, 1, 1);
        }
    });
}

fn duplicate(gpu: &Gpu, side: Side) {
    let [first, other] = shaders::SHADER_FILL_STRIDED_COMP;
    let jobs = [first, side.pick(first, other)].map(|shader| job(gpu, shader));
    gpu.frames(frame_count(), |commands, _| jobs.iter().for_each(|job| commands.dispatch(job, 1, 1)));
}
