//! The program that is measured: one pass of many draws, recorded anew and submitted every frame.

use std::ffi::CStr;
use std::time::Duration;

use tilelint_kit::{
    Attachment, Commands, Config, DepthStencil, Gpu, ImageDesc, PassDesc, PipelineDesc, Resource, shaders, vk,
};

/// Meshes and materials take turns, so that no bind repeats the last one.
const VARIETY: usize = 16;
const WARM_UP_FRAMES: u32 = 3;

/// The CPU time of the fastest of `frames` frames, over all threads.
pub fn measure(layer: Option<&'static CStr>, draws: u32, frames: u32) -> Duration {
    let gpu = Gpu::new(Config {
        application: c"tilelint-bench",
        layers: Vec::from_iter(layer),
        driver: vk::DriverId::MESA_RADV,
        ..Config::default()
    });
    let attachments = [
        Attachment::stored(gpu.image(ImageDesc::color("color"))),
        Attachment::scratch(gpu.image(ImageDesc::depth("depth"))),
    ];
    let pass = gpu.pass(PassDesc::single("opaque", &attachments));
    let meshes = [(); VARIETY].map(|()| {
        let positions = gpu.buffer("positions", vk::BufferUsageFlags::VERTEX_BUFFER, &[[0f32; 3]; 3]);
        (positions, gpu.buffer("indices", vk::BufferUsageFlags::INDEX_BUFFER, &[0u16, 1, 2]))
    });
    let materials = [(); VARIETY].map(|()| {
        let uniforms = gpu.buffer("uniforms", vk::BufferUsageFlags::UNIFORM_BUFFER, &[0f32; 4]);
        [Resource::Uniform(uniforms), gpu.sampled(gpu.texture("material"))]
    });
    let desc = PipelineDesc { depth_stencil: DepthStencil::WRITE, ..PipelineDesc::mesh(shaders::MESH_FRAG) };
    let pipeline = gpu.pipeline(&pass, 0, desc, &materials[0]);
    let sets = gpu.descriptor_sets(&pipeline, &materials[0], draws);
    for (&set, material) in sets.iter().zip(materials.iter().cycle()) {
        (0..).zip(material).for_each(|(binding, &resource)| gpu.write_descriptor(set, binding, resource));
    }

    let record = |commands: &Commands| {
        commands.pass(&pass, |_| {
            commands.bind_pipeline(&pipeline);
            for (&set, &(positions, indices)) in sets.iter().zip(meshes.iter().cycle()) {
                commands.bind_set(&pipeline, set);
                commands.draw_mesh(positions, indices);
            }
        });
    };
    let mut recorder = gpu.recorder();
    let times = (0..WARM_UP_FRAMES + frames).map(|_| {
        let start = process_time();
        recorder.record(record);
        recorder.submit();
        recorder.wait();
        process_time() - start
    });
    times.skip(WARM_UP_FRAMES as usize).min().unwrap()
}

fn process_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) }, 0);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
