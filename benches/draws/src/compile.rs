//! Frames that make pipelines.

use tilelint_kit::{Attachment, Gpu, ImageDesc, PassDesc, PipelineDesc, Resource, shaders, vk};

use crate::workload::Workload;

const LITERAL: f32 = 0.8125;

fn varied(shader: &[u8], number: u32) -> &'static [u8] {
    let mut shader = shader.to_vec();
    let literal = shader.as_chunks_mut().0.iter_mut().find(|word| **word == LITERAL.to_ne_bytes()).unwrap();
    *literal = (LITERAL.to_bits() + number).to_ne_bytes();
    shader.leak()
}

pub fn run(gpu: &Gpu, workload: Workload, drive: impl FnOnce(&mut dyn FnMut())) {
    let pass = gpu.pass(PassDesc::single("pass", &[Attachment::stored(gpu.image(ImageDesc::color("target")))]));
    let uniforms = gpu.buffer("uniforms", vk::BufferUsageFlags::UNIFORM_BUFFER, &[0u8; 512]);
    let resources = [Resource::Uniform(uniforms), gpu.sampled(gpu.texture("maps"))];
    let (mut recorder, mut variant) = (gpu.recorder(), 0);
    drive(&mut || {
        for _ in 0..workload.draws {
            variant += u32::from(!workload.repeats_shaders);
            let [vertex, fragment] = [shaders::GLOSSY_VERT, shaders::GLOSSY_FRAG].map(|shader| varied(shader, variant));
            gpu.pipeline(&pass, 0, PipelineDesc { vertex, ..PipelineDesc::mesh(fragment) }, &resources);
        }
        // The layer ends a frame only at a submit.
        recorder.record(|_| {});
        recorder.submit();
        recorder.wait();
    });
}
