//! Barriers between passes, whose narrowest masks depend on buffers too.

use vk::BufferUsageFlags as BufferUsage;

use super::parts::*;

const COLOR_TO_SAMPLED: Masks = Masks::new(
    (Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_WRITE),
    (Stage::FRAGMENT_SHADER, Access::SHADER_READ),
);

pub fn pairs() -> Vec<Pair> {
    let transfer =
        |reason, scene: fn(&Gpu, Side)| loose_pair("barrier-transfer-stage", reason, scene).advises(EVERY_TARGET);
    let drain = |reason, scene: fn(&Gpu, Side)| {
        loose_pair("pipeline-drain", reason, scene).saying("at most COMPUTE_SHADER in").saying("VERTEX_")
    };
    vec![
        transfer("source-mask", |gpu, side| {
            sampled_after(gpu, COLOR_TO_SAMPLED.and_src(side.pick(Stage::TRANSFER, Stage::NONE), Access::NONE));
        })
        .saying("at most COLOR_ATTACHMENT_OUTPUT in"),
        transfer("destination-mask", |gpu, side| {
            sampled_after(gpu, COLOR_TO_SAMPLED.and_dst(side.pick(Stage::TRANSFER, Stage::NONE), Access::NONE));
        })
        .saying("and FRAGMENT_SHADER in"),
        transfer("fill-before-both", |gpu, side| uniforms_filled(gpu, |_| !side.is_hit())),
        transfer("fill-in-one-frame", |gpu, side| uniforms_filled(gpu, |frame| !side.is_hit() && frame == LATE_FRAME))
            .needs_frames(LATE_FRAME + 1),
        transfer("download-after-both", download_after_both),
        drain("skinning", |gpu, side| skinning(gpu, side.is_hit(), false)),
        drain("vertices-from-fragments", |gpu, side| skinning(gpu, true, !side.is_hit())),
    ]
}

fn sampled_after(gpu: &Gpu, masks: Masks) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(target)]);
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        commands.image_barrier(target, ATTACHED, SAMPLED, masks, vk::DependencyFlags::empty());
    });
}

/// The barrier lies between the two passes, and the fill that it may be for comes before the first.
fn uniforms_filled(gpu: &Gpu, is_filled: impl Fn(u32) -> bool) {
    let (sky, target, uniforms) = (gpu.image(color("sky")), gpu.image(color("target")), uniforms(gpu));
    let clouds = DrawPass::new(gpu, "clouds", &[shown(sky)]);
    let scene = Rendering::new(gpu, "scene", &[shown(target)], &[Draw::tinting(uniforms)]);
    show(gpu, &[sky, target], |commands, frame| {
        if is_filled(frame) {
            order(commands, UNIFORM_READ, TRANSFER_WRITE);
            commands.fill_buffer(uniforms, 0..BLOCK);
        }
        clouds.record(commands);
        order(commands, TRANSFER_WRITE, UNIFORM_READ);
        scene.record(commands);
    });
}

fn download_after_both(gpu: &Gpu, side: Side) {
    let (sky, target, staging) = (gpu.image(color("sky")), gpu.image(color("target")), staging(gpu));
    let (clouds, scene) =
        (DrawPass::new(gpu, "clouds", &[Attachment::stored(sky)]), DrawPass::new(gpu, "scene", &[shown(target)]));
    let masks = COLOR_TO_SAMPLED.and_dst(Stage::TRANSFER, Access::TRANSFER_READ);
    show(gpu, &[&[target][..], side.pick(&[sky], &[])].concat(), |commands, _| {
        clouds.record(commands);
        commands.image_barrier(sky, ATTACHED, side.pick(SAMPLED, SOURCE), masks, vk::DependencyFlags::empty());
        scene.record(commands);
        if !side.is_hit() {
            commands.download(sky, staging);
        }
    });
}

/// A shadow pass, a dispatch that writes vertices, a barrier, and a pass that draws those vertices.
fn skinning(gpu: &Gpu, drains: bool, shadow_writes_vertices: bool) {
    let (shadow_map, target) = (gpu.image(depth("shadow map")), gpu.image(color("target")));
    let scene = Rendering::new(gpu, "scene", &[shown(target)], &[Draw::sampling(gpu, shadow_map), Draw::from_buffer()]);
    let shadows = gpu.pass(PassDesc::single("shadows", &[shown(shadow_map)]));
    // Each frame in flight has its own buffers.
    let in_flight = [(); 2].map(|()| {
        let usage = BufferUsage::VERTEX_BUFFER | BufferUsage::STORAGE_BUFFER;
        let [skinned, other] = ["skinned", "other"].map(|name| gpu.buffer(name, usage, &[0f32; 9]));
        let cast = match shadow_writes_vertices {
            true => Draw::of(PipelineDesc::most(shaders::WRITE_BUFFER_FRAG)).reading(Resource::StorageBuffer(other)),
            false => Draw::of(PipelineDesc::most(shaders::DEPTH_ONLY_FRAG)),
        }
        .with_depth(DepthStencil::WRITE);
        let skin = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(skinned)]);
        (gpu.draw_job(&shadows, 0, cast.desc, &cast.resources), skin, [skinned, other])
    });
    show(gpu, &[target], |commands, frame| {
        let (cast, skin, meshes) = &in_flight[frame as usize % 2];
        commands.pass(&shadows, |_| commands.draw(cast));
        commands.dispatch(skin, 1, 1);
        match drains {
            true => order(commands, (Stage::ALL_COMMANDS, Access::SHADER_WRITE), (Stage::ALL_COMMANDS, VERTEX_READ.1)),
            false => order(commands, (Stage::COMPUTE_SHADER, Access::SHADER_WRITE), VERTEX_READ),
        }
        commands.pass(&scene.pass, |_| {
            commands.draw(&scene.jobs[0]);
            commands.bind(&scene.jobs[1]);
            meshes.iter().for_each(|&mesh| commands.draw_from(mesh));
        });
    });
}
