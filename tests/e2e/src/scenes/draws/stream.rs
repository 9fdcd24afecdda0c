//! The stream of draws and binds in a frame.

use tilelint_kit::vk::BufferUsageFlags as Usage;
use tilelint_kit::{PipelineDesc, Resource, shaders};

use super::*;

pub fn pairs() -> Vec<Pair> {
    let repeated = |rule, reason, counts: [u32; 2], each: fn(&Commands, &Material, Side, u32)| {
        pair(rule, reason, move |gpu, side| {
            let (pass, [material]) = set_up(gpu, [culprit()]);
            frames(gpu, &pass, |commands| {
                material.bind(commands);
                for index in 0..side.pick(counts[0], counts[1]) {
                    each(commands, &material, side, index);
                    unsafe { gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0) };
                }
            });
        })
    };
    vec![
        repeated("push-constants", "most-draws", [210; 2], |commands, material, side, index| {
            if side.is_hit() || index % 2 == 0 {
                let (device, stage) = (&commands.gpu.device, vk::ShaderStageFlags::VERTEX);
                unsafe { device.cmd_push_constants(commands.raw, material.layout, stage, 0, &index.to_ne_bytes()) };
            }
        })
        .advises(ADRENO)
        .saying("210 of a frame's 210"),
        repeated("draw-count", "over", [1001, 1000], |_, _, _, _| ()).advises(MALI).saying("1001 draws").about("scene"),
        repeated("small-draws", "run", [50, 49], |_, _, _, _| ()).saying("50 draws").about("culprit"),
        pair("small-draws", "same-set", |gpu, side| sets(gpu, 60, side)),
        pair("redundant-state", "sets", |gpu, side| sets(gpu, 101, side)).saying(
            "100 of 101 binds of descriptor sets, 100 of 101 binds of vertex buffers and 100 of 101 binds of index",
        ),
        pair("redundant-state", "pipelines", |gpu, side| in_turns(gpu, 101, |index| side.pick(0, index % 2)))
            .saying("pipelines"),
        pair("pipeline-ping-pong", "unsorted", |gpu, side| in_turns(gpu, 22, |index| side.pick(index % 2, index / 11)))
            .saying("20 times"),
        pair("unused-dynamic-offset", "fixed", offsets).advises(MALI).saying("for binding 1 of set 0."),
        pair("slow-feature", "transform-feedback", transform_feedback)
            .extension(ext::transform_feedback::NAME)
            .advises(MALI),
        pair("slow-feature", "conditional", conditional).extension(ext::conditional_rendering::NAME).advises(ADRENO),
        pair("slow-feature", "vertex-input", |gpu, side| {
            draw_each(gpu, &scene(gpu, &[RGBA8]), side.pick(Route::DynamicVertexInput, Route::Static), 3, &[culprit()]);
        })
        .extension(ext::vertex_input_dynamic_state::NAME)
        .advises(ADRENO)
        .about("culprit"),
    ]
}

fn in_turns(gpu: &Gpu, draws: usize, pick: impl Fn(usize) -> usize) {
    let (pass, materials) = set_up(gpu, [opaque(); 2]);
    frames(gpu, &pass, |commands| (0..draws).for_each(|index| materials[pick(index)].draw(commands, 3)));
}

/// Each draw binds a set and a mesh. The twin's take turns.
fn sets(gpu: &Gpu, draws: usize, side: Side) {
    let pass = scene(gpu, &[RGBA8]);
    let resources = [Resource::Uniform(gpu.buffer("uniforms", Usage::UNIFORM_BUFFER, &[0f32; 4]))];
    let pipeline = gpu.pipeline(&pass, 0, PipelineDesc::mesh(shaders::SHADE_FRAG), &resources);
    let sets = gpu.descriptor_sets(&pipeline, &resources, 2);
    let meshes = [(); 2].map(|()| gpu.buffer("mesh", Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER, &[0u16; 6]));
    frames(gpu, &pass, |commands| {
        commands.bind_pipeline(&pipeline);
        for turn in (0..draws).map(|index| side.pick(0, index % 2)) {
            commands.bind_set(&pipeline, sets[turn]);
            commands.draw_mesh(meshes[turn], meshes[turn]);
        }
    });
}

fn transform_feedback(gpu: &Gpu, side: Side) {
    let (pass, [material]) =
        set_up(gpu, [Desc { geometry: &[(vk::ShaderStageFlags::VERTEX, shaders::CAPTURED_VERT)], ..culprit() }]);
    let buffer = gpu.empty_buffer("captured", Usage::TRANSFORM_FEEDBACK_BUFFER_EXT, 48);
    let feedback = ext::transform_feedback::Device::new(&gpu.instance.raw, &gpu.device);
    let (feedback, none) = (feedback.fp(), std::ptr::null());
    frames(gpu, &pass, |commands| unsafe {
        material.bind(commands);
        (feedback.cmd_bind_transform_feedback_buffers_ext)(commands.raw, 0, 1, &buffer.raw, &0, none);
        (feedback.cmd_begin_transform_feedback_ext)(commands.raw, 0, 0, none.cast(), none);
        gpu.device.cmd_draw(commands.raw, side.pick(3, 0), 1, 0, 0);
        (feedback.cmd_end_transform_feedback_ext)(commands.raw, 0, 0, none.cast(), none);
        gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0);
    });
}

fn conditional(gpu: &Gpu, side: Side) {
    let (pass, [material]) = set_up(gpu, [culprit()]);
    let condition = gpu.buffer("condition", Usage::CONDITIONAL_RENDERING_EXT, &[1u32]);
    let info = vk::ConditionalRenderingBeginInfoEXT::default().buffer(condition.raw);
    let conditional = ext::conditional_rendering::Device::new(&gpu.instance.raw, &gpu.device);
    frames(gpu, &pass, |commands| unsafe {
        (conditional.fp().cmd_begin_conditional_rendering_ext)(commands.raw, &info);
        material.draw(commands, side.pick(3, 0));
        (conditional.fp().cmd_end_conditional_rendering_ext)(commands.raw);
        gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0);
    });
}

/// The first offset changes in every frame, and the twin's second in the last.
fn offsets(gpu: &Gpu, side: Side) {
    let pass = scene(gpu, &[RGBA8]);
    let resources = [Resource::DynamicUniform(gpu.buffer("uniforms", Usage::UNIFORM_BUFFER, &[0u8; 512])); 2];
    let pipeline = gpu.pipeline(&pass, 0, PipelineDesc::fullscreen(shaders::SHADE_FRAG), &resources);
    let sets = gpu.descriptor_sets(&pipeline, &resources, 1);
    gpu.frames(frame_count(), |commands, frame| {
        let offsets = [frame % 2 * 256, if frame + 1 == frame_count() { side.pick(0, 256) } else { 0 }];
        commands.pass(&pass, |_| unsafe {
            commands.bind_pipeline(&pipeline);
            gpu.device.cmd_bind_descriptor_sets(commands.raw, pipeline.bind_point, pipeline.layout, 0, &sets, &offsets);
            gpu.device.cmd_draw(commands.raw, 3, 1, 0, 0);
        });
    });
}
