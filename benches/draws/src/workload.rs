//! The program that is measured: one pass of many draws, recorded anew and submitted every frame.

use std::ffi::CStr;

use tilelint_kit::{
    Attachment, Commands, Config, DepthStencil, Gpu, ImageDesc, PassDesc, PipelineDesc, Resource, shaders, vk,
};

/// Meshes and materials take turns, so that no bind repeats the last one.
const VARIETY: usize = 16;

/// Quads in each mesh of the variant with mapped indices. The others are one triangle.
const QUADS: u16 = 128;

#[derive(Clone, Copy)]
pub struct Workload {
    pub draws: u32,
    /// The index buffers stay mapped, so that a layer can read them at each draw.
    pub has_mapped_indices: bool,
}

/// Sets up, hands `drive` a function that renders one frame, and destroys everything.
pub fn run(layer: Option<&'static CStr>, workload: Workload, drive: impl FnOnce(&mut dyn FnMut())) {
    let Workload { draws, has_mapped_indices } = workload;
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
    drive(&mut || {
        recorder.record(record);
        recorder.submit();
        recorder.wait();
    });
}
