//! What shaders do.

use tilelint_kit::ash::{ext, khr};
use tilelint_kit::shaders::*;
use tilelint_kit::{DescriptorRoute, Gpu, PipelineDesc, Resource, ShaderRoute, vk};
use vk::DescriptorType as Kind;

use super::{Paired, compute, draw, drawn, fragment, of, pair, pass, resources, stages, vertex};
use crate::pair::{ADRENO, DYNAMIC2, EVERY_TARGET as BOTH, MALI, Pair, Side};

const SEVEN: &[&str] = &["adreno-750"];

pub fn pairs() -> Vec<Pair> {
    let base = |reason, scene: fn(&Gpu, Side)| {
        pair("base-vertex", reason, scene)
            .extension(khr::shader_draw_parameters::NAME)
            .advises(MALI)
            .saying("gl_BaseInstance")
    };
    let by_route =
        |reason, route| pair("no-contraction", reason, move |gpu, side| routed(gpu, side, route)).advises(MALI);
    let unpacked = |reason, shader| {
        drawn("wide-varyings", reason, [NARROW_VARYINGS_VERT; 2], shader).advises(ADRENO).saying("would fit in 2")
    };
    vec![
        fragment("uniform-size", "dynamic", UNIFORM_SIZE_FRAG).warns(ADRENO).saying("7376 bytes of uniform blocks"),
        pair("uniform-size", "never-drawn", never_drawn).warns(ADRENO).saying("The same holds for"),
        fragment("uniform-registers", "loop", UNIFORM_REGISTERS_FRAG).advises(MALI).saying("272 bytes"),
        fragment("dynamic-uniform-index", "bound", DYNAMIC_UNIFORM_INDEX_FRAG)
            .advises(BOTH)
            .saying("\"scene.lights\" (shaders/paired/dynamic-uniform-index.frag:7)"),
        fragment("uniform-branch", "quality", UNIFORM_BRANCH_FRAG).advises(BOTH).saying("\"scene.quality\""),
        vertex("uniform-math", "matrices", UNIFORM_MATH_VERT).advises(BOTH).saying("estimated 64 operations"),
        fragment("storage-buffer-as-uniform", "small", STORAGE_BUFFER_AS_UNIFORM_FRAG)
            .advises(ADRENO)
            .saying("4096 bytes"),
        compute("writable-storage-buffer", "unmarked", WRITABLE_STORAGE_BUFFER_COMP).advises(ADRENO).saying("\"data\""),
        fragment("full-precision", "highp", FULL_PRECISION_FRAG).advises(BOTH),
        fragment("conversion-churn", "literal", CONVERSION_CHURN_FRAG).advises(BOTH).saying("20 scalars"),
        fragment("wide-varyings", "components", WIDE_VARYINGS_FRAG).advises(BOTH).saying("16 bytes a vertex"),
        fragment("wide-varyings", "precision", VARYINGS_PRECISION_FRAG).advises(BOTH).saying("\"second\""),
        fragment("unused-varyings", "specialized", VARYINGS_UNUSED_FRAG).advises(BOTH).saying("never reads \"second\""),
        fragment("shader-length", "inlined", SHADER_LENGTH_FRAG).advises(SEVEN).saying("estimated"),
        pair("resource-count", "textures", many_textures).advises(SEVEN).saying("17 textures"),
        vertex("vertex-texture-fetch", "position", VERTEX_TEXTURE_FETCH_VERT).advises(ADRENO).saying("runs twice"),
        vertex("vertex-texture-fetch", "aside", VERTEX_TEXTURE_FETCH_ASIDE_VERT)
            .advises(ADRENO)
            .saying("does not depend"),
        fragment("texture-grad", "pipeline", TEXTURE_GRAD_FRAG).advises(BOTH).saying("\"albedo\""),
        by_route("libraries", ShaderRoute::Libraries)
            .extension(khr::pipeline_library::NAME)
            .extension(ext::graphics_pipeline_library::NAME),
        by_route("objects", ShaderRoute::Objects).apis(&[DYNAMIC2]).extension(ext::shader_object::NAME),
        compute("image-load", "unwritten", IMAGE_LOAD_COMP).advises(MALI).saying("\"picture\""),
        fragment("no-contraction", "precise", NO_CONTRACTION_FRAG).advises(MALI).saying("no-contraction.frag:9"),
        base("read", |gpu, side| draw_indirect(gpu, of(side, BASE_VERT), 2)),
        base("several", |gpu, side| draw_indirect(gpu, BASE_VERT[0], side.pick(2, 1))),
        compute("workgroup-size", "large", WORKGROUP_SIZE_COMP).advises(MALI).saying("16×8×1"),
        compute("workgroup-size", "odd", WORKGROUP_SIZE_ODD_COMP).advises(MALI).saying("not a multiple of 4"),
        compute("workgroup-shape", "row", WORKGROUP_SHAPE_COMP).advises(MALI).saying("64×1"),
        compute("shared-memory-copy", "image", SHARED_MEMORY_COPY_COMP).advises(MALI).saying("\"tile\""),
        compute("contended-atomic", "counter", CONTENDED_ATOMIC_COMP).advises(MALI).saying("\"data.total\""),
        unpacked("unpacked", WIDE_VARYINGS_UNPACKED_FRAG),
        unpacked("interpolation", WIDE_VARYINGS_FLAT_FRAG),
        many_buffers("uniform-buffers", Kind::UNIFORM_BUFFER, RESOURCE_COUNT_UNIFORM_COMP).saying("17 uniform buffers"),
        many_buffers("storage-buffers", Kind::STORAGE_BUFFER, RESOURCE_COUNT_STORAGE_COMP)
            .saying("17 textures and storage"),
        compute("shader-fill", "vectors", SHADER_FILL_COMP).advises(MALI).saying("\"data.values\""),
        compute("shader-fill", "strided", SHADER_FILL_STRIDED_COMP).advises(MALI).saying("vkCmdFillBuffer"),
        vertex("vertex-pulling", "storage", VERTEX_PULLING_VERT).advises(ADRENO).saying("\"vertices\""),
        pair("bindless-uniform-buffer", "picked", picked_material).advises(MALI).saying("\"materials\""),
        fragment("highp-sampler", "declared", HIGHP_SAMPLER_FRAG).advises(MALI).saying("\"albedo\""),
        fragment("highp-sampler", "needed", HIGHP_SAMPLER_NEEDED_FRAG).advises(MALI),
        compute("scalar-float16", "chain", SCALAR_FLOAT16_COMP)
            .extension(khr::shader_float16_int8::NAME)
            .advises(MALI)
            .saying("108 operations"),
        fragment("costly-select", "step", COSTLY_SELECT_FRAG).advises(MALI).saying("costly-select.frag:12"),
        fragment("costly-select", "shared", COSTLY_SELECT_SHARED_FRAG).advises(MALI),
        compute("serial-section", "sum", SERIAL_SECTION_COMP).advises(MALI).saying("one invocation"),
    ]
}

/// The twin makes the same two pipelines, and only binds them.
fn never_drawn(gpu: &Gpu, side: Side) {
    let (pass, resources) = (pass(gpu), resources(gpu));
    let desc = |name| PipelineDesc { name, ..stages(FULLSCREEN_VERT, UNIFORM_SIZE_FRAG[0]) };
    let jobs = ["stone", "wood"].map(|name| gpu.draw_job(&pass, 0, desc(name), &resources));
    gpu.once(|commands| {
        commands.pass(&pass, |_| jobs.iter().for_each(|job| commands.draw_vertices(job, side.pick(3, 0))));
    });
}

fn many_textures(gpu: &Gpu, side: Side) {
    let (pass, mut resources) = (pass(gpu), resources(gpu));
    resources.extend([resources[1]; 16]);
    draw(gpu, &pass, &[gpu.draw_job(&pass, 0, stages(FULLSCREEN_VERT, of(side, RESOURCE_COUNT_FRAG)), &resources)]);
}

/// The usual resources, and an array of buffers.
fn with_array(gpu: &Gpu, kind: Kind, count: u32) -> Vec<Resource> {
    let usage = vk::BufferUsageFlags::UNIFORM_BUFFER | vk::BufferUsageFlags::STORAGE_BUFFER;
    [resources(gpu), vec![Resource::BufferArray(kind, gpu.buffer("", usage, &[0u8; 16]), count)]].concat()
}

fn many_buffers(reason: &'static str, kind: Kind, shader: Paired) -> Pair {
    pair("resource-count", reason, move |gpu, side| {
        let job = gpu.compute_job(of(side, shader), &with_array(gpu, kind, 16));
        gpu.once(|commands| commands.dispatch(&job, 1, 1));
    })
    .advises(SEVEN)
}

fn picked_material(gpu: &Gpu, side: Side) {
    let (pass, desc) = (pass(gpu), stages(FULLSCREEN_VERT, of(side, BINDLESS_UNIFORM_BUFFER_FRAG)));
    draw(gpu, &pass, &[gpu.draw_job(&pass, 0, desc, &with_array(gpu, Kind::UNIFORM_BUFFER, 2))]);
}

fn routed(gpu: &Gpu, side: Side, route: ShaderRoute) {
    let gpu = &gpu.with_routes(&[]);
    let pass = pass(gpu);
    let reader =
        gpu.reader((DescriptorRoute::Write, route), &pass, of(side, NO_CONTRACTION_FRAG), [gpu.texture("albedo"); 2]);
    gpu.once(|commands| commands.pass(&pass, |_| reader.read(commands)));
}

/// Draws indirectly after a direct draw, so that the shader has been judged once already.
fn draw_indirect(gpu: &Gpu, shader: &'static [u8], count: u32) {
    let pass = pass(gpu);
    let job = gpu.draw_job(&pass, 0, stages(shader, SHADE_FRAG), &[]);
    let arguments = gpu.buffer("arguments", vk::BufferUsageFlags::INDIRECT_BUFFER, &[[3u32, 1, 0, 0]; 2]);
    draw(gpu, &pass, &[job]);
    gpu.once(|commands| {
        commands.pass(&pass, |_| {
            commands.bind(&job);
            unsafe { gpu.device.cmd_draw_indirect(commands.raw, arguments.raw, 0, count, 16) };
        });
    });
}
