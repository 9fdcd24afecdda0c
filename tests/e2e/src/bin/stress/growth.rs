//! Workloads that could make a layer's memory grow without limit.

use std::fs;

use serde_json::json;
use tilelint_kit::{
    Attachment, Config, Gpu, ImageDesc, Instance, Layout, PassDesc, PipelineDesc, RGBA8, Resource, Spelling, Usage,
    bilinear, shaders, vk,
};

use crate::{faulty, faulty_pass, render};

fn heap_bytes() -> usize {
    let heap = unsafe { libc::mallinfo2() };
    heap.uordblks + heap.hblkhd
}

fn count(folder: &str) -> usize {
    fs::read_dir(folder).unwrap().count()
}

/// Spells a number in letters, since names that differ only in their digits are treated as one.
fn word(number: u32) -> String {
    number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect()
}

/// Creates many instances. Every fiftieth has a device and a finding.
pub fn instances() {
    let round = |number: u32| {
        let instance = Instance::new(&Config::default(), &mut []);
        if number.is_multiple_of(50) {
            let gpu = Gpu::on(instance, Config::default(), &mut []);
            render(&gpu, &faulty_pass(&gpu, "target"), 1);
        }
    };
    // Loading the driver anew each time would take minutes.
    unsafe { libc::dlopen(c"libvulkan_lvp.so".as_ptr(), libc::RTLD_NOW) };
    let figures =
        || json!({"heap": heap_bytes(), "threads": count("/proc/self/task"), "files": count("/proc/self/fd")});
    (0..100).for_each(round);
    let before = figures();
    (100..1000).for_each(round);
    println!("{}", json!({"before": before, "after": figures()}));
}

fn dynamic_gpu() -> Gpu {
    Gpu::new(Config { spelling: Spelling::Dynamic, ..Config::default() })
}

/// Each image has a finding and a name of its own.
pub fn endless_names() {
    let gpu = dynamic_gpu();
    let mut recorder = gpu.recorder();
    for number in 0..2500 {
        let image = gpu.disposable_image(faulty(""));
        gpu.name(image.raw, &word(number));
        let pass = gpu.pass(PassDesc::single("pass", &[Attachment::stored(image)]));
        recorder.record(|commands| commands.pass(&pass, |_| {}));
        recorder.submit();
        recorder.wait();
        gpu.destroy_image(image);
    }
}

/// Each pass has a label of its own.
pub fn endless_labels() {
    let gpu = dynamic_gpu();
    let pass = faulty_pass(&gpu, "target");
    let (start, mut heaps) = (heap_bytes(), Vec::new());
    gpu.frames(400, |commands, frame| {
        (0..100).for_each(|index| commands.label(&word(100 * frame + index), || commands.pass(&pass, |_| {})));
        heaps.push(heap_bytes().saturating_sub(start));
    });
    println!("{}", json!({"most": heaps.iter().max(), "earlier": heaps[300], "last": heaps.last()}));
}

/// Creates more textures than the layer can keep cases for, none of which has a fault.
pub fn many_textures() {
    const COUNT: u32 = 33_000;
    let gpu = Gpu::new(Config { bindless: true, ..Config::default() });
    let pass = faulty_pass(&gpu, "target");
    let uniforms = gpu.buffer("uniforms", vk::BufferUsageFlags::UNIFORM_BUFFER, &[0f32; 4]);
    let resources = [Resource::Uniform(uniforms), Resource::SampledArray(COUNT)];
    let pipeline = gpu.pipeline(&pass, 0, PipelineDesc::mesh(shaders::BINDLESS_FRAG), &resources);
    let set = gpu.descriptor_sets(&pipeline, &resources, 1)[0];
    let desc = ImageDesc::new("", RGBA8, Usage::SAMPLED).size(4, 4);
    let (memory, sampler) = (gpu.image(desc).memory, gpu.sampler("", bilinear()));
    let info = vk::DescriptorImageInfo::default().sampler(sampler).image_layout(Layout::SHADER_READ_ONLY_OPTIMAL);
    let textures: Vec<_> = (0..COUNT).map(|_| info.image_view(gpu.image_in(memory, desc).view)).collect();
    let write = vk::WriteDescriptorSet::default().dst_set(set).dst_binding(1).descriptor_type(resources[1].kind());
    unsafe { gpu.device.update_descriptor_sets(&[write.image_info(&textures)], &[]) };
    gpu.frames(2, |commands, _| {
        commands.pass(&pass, |_| {
            commands.bind_pipeline(&pipeline);
            commands.bind_set(&pipeline, set);
            unsafe { gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0) };
        });
    });
}
