//! What shaders do.

use tilelint_kit::ash::{ext, khr};
use tilelint_kit::shaders::*;
use tilelint_kit::{DescriptorRoute, Gpu, PipelineDesc, ShaderRoute, vk};

use super::{compute, draw, fragment, of, pair, pass, resources, stages, vertex};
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
        compute("workgroup-size", "odd", WORKGROUP_SIZE_ODD_COMP).advises(MALI).saying("no multiple of 4"),
        compute("workgroup-shape", "row", WORKGROUP_SHAPE_COMP).advises(MALI).saying("64×1"),
        compute("shared-memory-copy", "buffer", SHARED_MEMORY_COPY_COMP).advises(MALI).saying("\"tile\""),
        compute("contended-atomic", "counter", CONTENDED_ATOMIC_COMP).advises(MALI).saying("\"data.total\""),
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

fn routed(gpu: &Gpu, side: Side, route: ShaderRoute) {
    let gpu = &gpu.with_routes(&[]);
    let pass = pass(gpu);
    let reader =
        gpu.reader((DescriptorRoute::Write, route), &pass, of(side, NO_CONTRACTION_FRAG), [gpu.texture("albedo"); 2]);
    gpu.once(|commands| commands.pass(&pass, |_| reader.read(commands)));
}

/// After a direct draw, so that the shader has been judged once already.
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
