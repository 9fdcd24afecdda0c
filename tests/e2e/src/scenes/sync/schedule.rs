//! The order of a frame's passes and dispatches.

use tilelint_kit::{Access, Gpu, Layout, Masks, PassDesc, PipelineDesc, Resource, Stage, Usage, shaders, vk};

use crate::pair::{ADRENO, EVERY_TARGET, MALI, Pair, Side};
use crate::scenes::frame_loop::{LOOP_FRAMES, after_each_frame, each_frame, pair};
use crate::scenes::passes::stage::{DrawPass, color, show, show_passes, shown};

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("backward-dependency", "vertex-texture", vertex_texture).advises(EVERY_TARGET).about("heights"),
        pair("compute-post-process", "pass-output", post_process)
            .advises(EVERY_TARGET)
            .silencing("backward-dependency"),
        pair("graphics-compute-interleave", "alternating", interleave).advises(ADRENO).saying("6 times"),
        pair("single-submit", "heavy-passes", single_submit).threshold("SINGLE_SUBMIT_DRAWS", 1).advises(MALI),
    ]
}

/// The twin has an independent pass between the two.
fn vertex_texture(gpu: &Gpu, side: Side) {
    let [heights, terrain, sky] = ["heights", "terrain", "sky"].map(|name| gpu.image(color(name)));
    let [first, other] = [heights, sky].map(|image| DrawPass::new(gpu, image.desc.name, &[shown(image)]));
    let pass = gpu.pass(PassDesc::single("terrain", &[shown(terrain)]));
    let desc = PipelineDesc { vertex: shaders::DISPLACE_VERT, ..PipelineDesc::fullscreen(shaders::SHADE_FRAG) };
    let reader = DrawPass { job: gpu.draw_job(&pass, 0, desc, &[gpu.sampled(heights)]), pass };
    show_passes(gpu, &[terrain, sky], &side.pick([&other, &first, &reader], [&first, &other, &reader]));
}

/// The twin's dispatch reads a texture instead.
fn post_process(gpu: &Gpu, side: Side) {
    let [scene, result] = ["scene", "result"].map(|name| gpu.image(color(name).usage(Usage::STORAGE)));
    let draw_pass = DrawPass::new(gpu, "scene", &[shown(scene)]);
    let resources = [gpu.sampled(side.pick(scene, gpu.texture("noise"))), Resource::StorageImage(result)];
    let job = gpu.compute_job(shaders::POST_PROCESS_COMP, &resources);
    let masks = Masks::new((Stage::FRAGMENT_SHADER, Access::NONE), (Stage::COMPUTE_SHADER, Access::SHADER_READ));
    show(gpu, &[scene], |commands, _| {
        draw_pass.record(commands);
        commands.barrier(masks, Default::default());
        commands.transition(result, Layout::UNDEFINED, Layout::GENERAL);
        commands.dispatch(&job, 8, 8);
    });
}

fn interleave(gpu: &Gpu, side: Side) {
    let draw_pass = DrawPass::new(gpu, "scene", &[shown(gpu.image(color("scene")))]);
    let buffer = gpu.buffer("particles", vk::BufferUsageFlags::STORAGE_BUFFER, &[0u32; 1024]);
    let job = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(buffer)]);
    each_frame(gpu, |commands, _| {
        for step in side.pick("pdpdpd", "dddppp").chars() {
            if step == 'p' { draw_pass.record(commands) } else { commands.dispatch(&job, 1, 1) }
        }
    });
}

fn single_submit(gpu: &Gpu, side: Side) {
    let draw_pass = DrawPass::new(gpu, "scene", &[shown(gpu.image(color("scene")))]);
    let record = |commands: &tilelint_kit::Commands| (0..5).for_each(|_| draw_pass.record(commands));
    let mut early = gpu.recorder();
    match side {
        Side::Hit => each_frame(gpu, |commands, _| record(commands)),
        Side::Twin => after_each_frame(gpu, LOOP_FRAMES, |_, _| {
            early.record(record);
            early.submit();
        }),
    }
}
