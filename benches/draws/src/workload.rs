//! The program that is measured: one pass of many draws, recorded anew and submitted every frame.

use std::ffi::CStr;
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use serde::{Deserialize, Serialize};
use tilelint_kit::{
    Attachment, Config, DepthStencil, Gpu, ImageDesc, Layout, PassDesc, PipelineDesc, RGBA8, Recorder, Resource,
    Spelling, Usage, bilinear, shaders, vk,
};

/// Draws cycle through this many meshes and materials, so that no bind is redundant.
const VARIETY: usize = 16;

/// The number of quads in each mesh when indices are mapped. Otherwise a mesh is one triangle.
const QUADS: u16 = 128;

/// Descriptors of the bindless set that each frame writes anew, as streaming does.
const STREAMED: u32 = 16;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Workload {
    pub draws: u32,
    /// The index buffers stay mapped, so that a layer can read them at each draw.
    pub has_mapped_indices: bool,
    /// Above 0, all draws bind one set with this many images.
    pub bindless_images: u32,
    /// The number of threads that share the recording of the draws.
    pub threads: u32,
    /// A thread divides its share among this many command buffers, each with a pass.
    pub buffers: u32,
    /// Each frame creates objects, draws once with them and destroys them.
    pub churns: bool,
    /// Each frame creates a pipeline in place of each draw.
    pub compiles: bool,
    /// Those pipelines all use the same shaders, which the layer analyses once and the driver compiles each time.
    pub repeats_shaders: bool,
}

impl Workload {
    pub const PLAIN: Self = Self {
        draws: 8000,
        has_mapped_indices: false,
        bindless_images: 0,
        threads: 1,
        buffers: 1,
        churns: false,
        compiles: false,
        repeats_shaders: false,
    };
}

/// Sets up, hands `drive` a function that renders one frame, and destroys everything.
pub fn run(layer: Option<&'static CStr>, workload: Workload, drive: impl FnOnce(&mut dyn FnMut())) {
    let gpu = Gpu::new(Config {
        application: c"tilelint-bench",
        layers: Vec::from_iter(layer),
        driver: vk::DriverId::MESA_RADV,
        bindless: workload.bindless_images > 0,
        spelling: if workload.churns { Spelling::Dynamic } else { Spelling::RenderPass },
        ..Config::default()
    });
    match workload {
        Workload { churns: true, .. } => crate::churn::run(&gpu, drive),
        Workload { compiles: true, .. } => crate::compile::run(&gpu, workload, drive),
        _ => draw(&gpu, workload, drive),
    }
}

/// Small images that share their memory, which nothing reads.
fn textures(gpu: &Gpu, count: u32) -> Vec<vk::DescriptorImageInfo> {
    let desc = ImageDesc::new("", RGBA8, Usage::SAMPLED).size(4, 4);
    let (memory, sampler) = (gpu.image(desc).memory, gpu.sampler("", bilinear()));
    let info = vk::DescriptorImageInfo::default().sampler(sampler).image_layout(Layout::SHADER_READ_ONLY_OPTIMAL);
    (0..count).map(|_| info.image_view(gpu.image_in(memory, desc).view)).collect()
}

fn draw(gpu: &Gpu, workload: Workload, drive: impl FnOnce(&mut dyn FnMut())) {
    let Workload { draws, has_mapped_indices, bindless_images, threads, buffers, .. } = workload;
    let attachments = [
        Attachment::stored(gpu.image(ImageDesc::color("color"))),
        Attachment::scratch(gpu.image(ImageDesc::depth("depth"))),
    ];
    let pass = gpu.pass(PassDesc::single("opaque", &attachments));
    let meshes = [(); VARIETY].map(|()| {
        let positions = gpu.buffer("positions", vk::BufferUsageFlags::VERTEX_BUFFER, &[[0f32; 3]; 4 * QUADS as usize]);
        let quads: Vec<_> = (0..QUADS).flat_map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner)).collect();
        let indices = gpu.buffer(
            "indices",
            vk::BufferUsageFlags::INDEX_BUFFER,
            if has_mapped_indices { &quads } else { &quads[..3] },
        );
        if has_mapped_indices {
            unsafe { gpu.device.map_memory(indices.memory, 0, vk::WHOLE_SIZE, Default::default()) }.unwrap();
        }
        (positions, indices)
    });
    let materials = [(); VARIETY].map(|()| {
        let uniforms = gpu.buffer("uniforms", vk::BufferUsageFlags::UNIFORM_BUFFER, &[0f32; 4]);
        [Resource::Uniform(uniforms), gpu.sampled(gpu.texture("material"))]
    });
    let (shader, resources) = match bindless_images {
        0 => (shaders::MESH_FRAG, materials[0]),
        _ => (shaders::BINDLESS_FRAG, [materials[0][0], Resource::SampledArray(bindless_images)]),
    };
    let desc = PipelineDesc { depth_stencil: DepthStencil::WRITE, ..PipelineDesc::mesh(shader) };
    let pipeline = gpu.pipeline(&pass, 0, desc, &resources);
    let mut sets = gpu.descriptor_sets(&pipeline, &resources, if bindless_images == 0 { draws } else { 1 });
    for (&set, material) in sets.iter().zip(materials.iter().cycle()).filter(|_| bindless_images == 0) {
        (0..).zip(material).for_each(|(binding, &resource)| gpu.write_descriptor(set, binding, resource));
    }
    sets.resize(draws as usize, sets[0]);
    let textures = textures(gpu, bindless_images);
    let stream = |first: u32, count: u32| {
        let write = vk::WriteDescriptorSet::default().dst_set(sets[0]).dst_binding(1).dst_array_element(first);
        let write =
            write.descriptor_type(resources[1].kind()).image_info(&textures[first as usize..][..count as usize]);
        unsafe { gpu.device.update_descriptor_sets(&[write], &[]) };
    };

    let render = |recorders: &mut [Recorder], sets: &[vk::DescriptorSet]| {
        for (recorder, sets) in recorders.iter_mut().zip(sets.chunks(sets.len().div_ceil(buffers as usize))) {
            recorder.record(|commands| {
                commands.pass(&pass, |_| {
                    commands.bind_pipeline(&pipeline);
                    for (&set, &(positions, indices)) in sets.iter().zip(meshes.iter().cycle()) {
                        commands.bind_set(&pipeline, set);
                        commands.draw_mesh(positions, indices);
                    }
                });
            });
            recorder.submit();
            recorder.wait();
        }
    };
    let mut recorders = Vec::from_iter((0..threads * buffers).map(|_| gpu.recorder()));
    let mut shares = recorders.chunks_mut(buffers as usize).zip(sets.chunks(sets.len().div_ceil(threads as usize)));
    let (own_recorders, own_sets) = shares.next().unwrap();
    // As in an engine, the other threads outlive the frame.
    let (together, is_over, mut frame) = (Barrier::new(threads as usize), AtomicBool::new(false), 0);
    thread::scope(|scope| {
        for (recorders, sets) in shares {
            scope.spawn(|| {
                together.wait();
                while !is_over.load(Relaxed) {
                    render(recorders, sets);
                    together.wait();
                    together.wait();
                }
            });
        }
        drive(&mut || {
            match (bindless_images, frame) {
                (0, _) => {}
                (_, 0) => stream(0, bindless_images),
                _ => stream(frame % (bindless_images / STREAMED) * STREAMED, STREAMED),
            }
            frame += 1;
            together.wait();
            render(own_recorders, own_sets);
            together.wait();
        });
        is_over.store(true, Relaxed);
        together.wait();
    });
}
