//! Scenes of the rules that read SPIR-V. Their shaders are in `tests/kit/shaders/paired/`.

mod code;
mod failures;
mod layouts;
mod rays;

use tilelint_kit::{Gpu, ImageDesc, Job, Layout, Pass, PassDesc, PipelineDesc, RGBA8, Resource, Usage, shaders, vk};

use super::passes::stage::{color, prepare, shown};
use crate::pair::{PASS1, Pair, Side};

/// The hit's SPIR-V and the twin's.
type Paired = [&'static [u8]; 2];

pub fn pairs() -> Vec<Pair> {
    [code::pairs(), failures::pairs(), layouts::pairs(), rays::pairs()].concat()
}

fn pair(rule: &'static str, reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new(rule, reason, scene).apis(&[PASS1])
}

fn of(side: Side, [hit, twin]: Paired) -> &'static [u8] {
    side.pick(hit, twin)
}

/// What the shaders expect: uniforms, a texture, a storage buffer, a storage image, and a world if rays are traced.
fn resources(gpu: &Gpu) -> Vec<Resource> {
    let buffer = |usage| gpu.buffer("", usage, &[0u8; 8192]);
    let picture = gpu.image(ImageDesc::new("picture", RGBA8, Usage::STORAGE | Usage::TRANSFER_DST));
    prepare(gpu, picture, Layout::GENERAL);
    let mut resources = vec![
        Resource::Uniform(buffer(vk::BufferUsageFlags::UNIFORM_BUFFER)),
        gpu.sampled(gpu.texture("albedo")),
        Resource::StorageBuffer(buffer(vk::BufferUsageFlags::STORAGE_BUFFER)),
        Resource::StorageImage(picture),
    ];
    if gpu.config.device_extensions.contains(&tilelint_kit::RAY_TRACING[0]) {
        resources.push(gpu.triangle_world());
    }
    resources
}

fn pass(gpu: &Gpu) -> Pass {
    gpu.pass(PassDesc::single("scene", &[shown(gpu.image(color("target")))]))
}

fn stages(vertex: &'static [u8], fragment: &'static [u8]) -> PipelineDesc {
    PipelineDesc { name: "material", vertex, ..PipelineDesc::fullscreen(fragment) }
}

fn draw(gpu: &Gpu, pass: &Pass, jobs: &[Job]) {
    gpu.once(|commands| commands.pass(pass, |_| jobs.iter().for_each(|job| commands.draw(job))));
}

fn drawn(rule: &'static str, reason: &'static str, vertex: Paired, fragment: Paired) -> Pair {
    pair(rule, reason, move |gpu, side| {
        let pass = pass(gpu);
        draw(gpu, &pass, &[gpu.draw_job(&pass, 0, stages(of(side, vertex), of(side, fragment)), &resources(gpu))]);
    })
    .about("material")
}

fn vertex(rule: &'static str, reason: &'static str, shader: Paired) -> Pair {
    drawn(rule, reason, shader, [shaders::SHADE_FRAG; 2])
}

fn fragment(rule: &'static str, reason: &'static str, shader: Paired) -> Pair {
    drawn(rule, reason, [shaders::VARYINGS_VERT; 2], shader)
}

fn compute(rule: &'static str, reason: &'static str, shader: Paired) -> Pair {
    pair(rule, reason, move |gpu, side| {
        let job = gpu.compute_job(of(side, shader), &resources(gpu));
        gpu.once(|commands| commands.dispatch(&job, 1, 1));
    })
}
