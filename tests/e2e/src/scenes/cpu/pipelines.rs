//! Compiling pipelines, and their caches.

use tilelint_kit::{Gpu, ash, shaders, vk};

use crate::pair::{EVERY_TARGET, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, pair};

const TIME: &str = "PIPELINE_IN_FRAME_LOOP_MILLISECONDS";

pub fn pairs() -> Vec<Pair> {
    let in_loop = |reason, scene: fn(&Gpu, Side)| pair("pipeline-in-frame-loop", reason, scene);
    let cached = |reason, scene: fn(&Gpu, Side)| {
        pair("no-pipeline-cache", reason, scene).threshold("NO_PIPELINE_CACHE_PIPELINES", 2).advises(EVERY_TARGET)
    };
    vec![
        in_loop("thread", thread).threshold(TIME, 0).saying(" ms in a typical frame"),
        in_loop("unknown-hit", |gpu, side| cached_in_loop(gpu, side.is_hit()))
            .threshold(TIME, 1_000_000)
            .advises(EVERY_TARGET),
        in_loop("cache-hit", |gpu, _| cached_in_loop(gpu, true)).threshold(TIME, 0).phone_for(
            Side::Twin,
            "CACHE_HITS",
            "1",
        ),
        in_loop("empty-cache", empty_cache).threshold(TIME, 1_000_000).advises(EVERY_TARGET),
        // Both sides use the same pipeline and cache. In the twin, the fake phone reports a cache hit.
        in_loop("slow-despite-cache", |gpu, side| cached_in_loop(gpu, !side.is_hit()))
            .threshold(TIME, 0)
            .phone("CACHE_HITS", "1"),
        cached("absent", absent).saying("with no pipeline cache"),
        cached("unsaved", unsaved).saying("neither loaded nor saved"),
        cached("unloaded", unloaded),
        cached("merged", merged),
    ]
}

/// Returns what creates a pipeline with a cache, asking for feedback or not, and destroys it.
fn compiler(gpu: &Gpu) -> impl Fn(vk::PipelineCache, bool) + Sync {
    let buffer = gpu.buffer("", vk::BufferUsageFlags::STORAGE_BUFFER, &[0u32; 64]);
    let set_layouts = [gpu.set_layout(&[tilelint_kit::Resource::StorageBuffer(buffer)], vk::ShaderStageFlags::COMPUTE)];
    let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts);
    let layout =
        gpu.own(unsafe { gpu.device.create_pipeline_layout(&info, None) }, ash::Device::destroy_pipeline_layout);
    let stage = gpu.stage(vk::ShaderStageFlags::COMPUTE, shaders::WRITE_BUFFER_COMP);
    move |cache, asks| {
        let (mut whole, mut stages) = (Default::default(), [Default::default()]);
        let mut feedback = vk::PipelineCreationFeedbackCreateInfo::default()
            .pipeline_creation_feedback(&mut whole)
            .pipeline_stage_creation_feedbacks(&mut stages);
        let info = vk::ComputePipelineCreateInfo::default().stage(stage).layout(layout);
        let info = if asks { info.push_next(&mut feedback) } else { info };
        unsafe {
            gpu.device.destroy_pipeline(gpu.device.create_compute_pipelines(cache, &[info], None).unwrap()[0], None)
        };
    }
}

fn cache(gpu: &Gpu, data: &[u8]) -> vk::PipelineCache {
    let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
    gpu.own(unsafe { gpu.device.create_pipeline_cache(&info, None) }, ash::Device::destroy_pipeline_cache)
}

fn data(gpu: &Gpu, cache: vk::PipelineCache) -> Vec<u8> {
    unsafe { gpu.device.get_pipeline_cache_data(cache) }.unwrap()
}

fn thread(gpu: &Gpu, side: Side) {
    let compiler = compiler(gpu);
    let compile = || compiler(vk::PipelineCache::null(), false);
    after_each_frame(gpu, LOOP_FRAMES, |_, _| match side {
        Side::Hit => compile(),
        Side::Twin => std::thread::scope(|scope| _ = scope.spawn(compile)),
    });
}

fn cached_in_loop(gpu: &Gpu, asks_for_feedback: bool) {
    let (compile, cache) = (compiler(gpu), cache(gpu, &[]));
    after_each_frame(gpu, LOOP_FRAMES, |_, _| compile(cache, asks_for_feedback));
}

/// Each frame has a new cache. The twin first merges into it one that has the pipeline.
fn empty_cache(gpu: &Gpu, side: Side) {
    let (compile, warm) = (compiler(gpu), cache(gpu, &[]));
    compile(warm, false);
    after_each_frame(gpu, LOOP_FRAMES, |_, _| {
        let fresh = cache(gpu, &[]);
        if !side.is_hit() {
            unsafe { gpu.device.merge_pipeline_caches(fresh, &[warm]) }.unwrap();
        }
        compile(fresh, false);
    });
}

fn compile_two(gpu: &Gpu, cache: vk::PipelineCache) -> vk::PipelineCache {
    let compile = compiler(gpu);
    (0..2).for_each(|_| compile(cache, false));
    gpu.once(|_| {});
    cache
}

fn absent(gpu: &Gpu, side: Side) {
    let cache = cache(gpu, &[]);
    compile_two(gpu, side.pick(vk::PipelineCache::null(), cache));
    data(gpu, cache);
}

fn unsaved(gpu: &Gpu, side: Side) {
    let [used, idle] = [(); 2].map(|_| cache(gpu, &[]));
    data(gpu, side.pick(idle, compile_two(gpu, used)));
}

/// The twin behaves like an application that ships its cache.
fn unloaded(gpu: &Gpu, side: Side) {
    compile_two(gpu, cache(gpu, side.pick(&[], &data(gpu, cache(gpu, &[])))));
}

/// Each thread's cache goes into one, which the twin saves.
fn merged(gpu: &Gpu, side: Side) {
    let [whole, idle] = [(); 2].map(|_| cache(gpu, &[]));
    unsafe { gpu.device.merge_pipeline_caches(whole, &[compile_two(gpu, cache(gpu, &[]))]) }.unwrap();
    data(gpu, side.pick(idle, whole));
}
