//! Layouts that switch an optimization off.

use tilelint_kit::{Attachment, Gpu, ImageDesc, Layout, Resource, Usage, shaders};

use super::stage::*;
use crate::pair::{ADRENO, MALI, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::frame_count;

pub fn pairs() -> Vec<Pair> {
    let general = |reason, scene: fn(&Gpu, Side)| {
        pair("general-layout", reason, scene).advises(ADRENO).saying("GENERAL").about("target").wastes(0)
    };
    let lost = |reason, scene: fn(&Gpu, Side)| {
        pair("transaction-elimination-lost", reason, scene).advises(MALI).about("target").wastes(0)
    };
    vec![
        general("color", |gpu, side| working_in_general(gpu, side, color("target"))).saying("COLOR_ATTACHMENT_OPTIMAL"),
        general("depth", |gpu, side| working_in_general(gpu, side, depth("target"))).saying("DEPTH"),
        general("storage-image", storage_image).apis(OLDEST_AND_NEWEST),
        lost("undefined", |gpu, side| passing_through(gpu, color("target"), side.pick(Layout::UNDEFINED, SAMPLED)))
            .saying("UNDEFINED"),
        lost("general", |gpu, side| passing_through(gpu, color("target"), side.pick(Layout::GENERAL, SOURCE)))
            .saying("GENERAL"),
        lost("unified-layouts", |gpu, _| passing_through(gpu, color("target"), Layout::GENERAL))
            .extension_for(Side::Twin, c"VK_KHR_unified_image_layouts")
            .null_driver(),
        general("unified-layouts", |gpu, _| working_in_general(gpu, Side::Hit, color("target")))
            .extension_for(Side::Twin, c"VK_KHR_unified_image_layouts")
            .null_driver(),
        lost("transfer-destination", |gpu, side| passing_through(gpu, color("target"), side.pick(DESTINATION, SOURCE)))
            .apis(OLDEST_AND_NEWEST)
            .saying("TRANSFER_DST_OPTIMAL"),
        lost("frame-loop", frame_loop).apis(&[PASS1]).about("scene"),
        lost("not-for-depth", |gpu, side| {
            passing_through(gpu, side.pick(color("target"), depth("target")), Layout::UNDEFINED);
        })
        .apis(OLDEST_AND_NEWEST),
    ]
}

fn working_in_general(gpu: &Gpu, side: Side, desc: ImageDesc) {
    let target = shown(gpu.image(desc));
    let scene = DrawPass::new(gpu, "scene", &[side.pick(target.working_in(Layout::GENERAL), target)]);
    show_passes(gpu, &[target.image], &[&scene]);
}

/// The twin's dispatch needs `GENERAL` each frame.
fn storage_image(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").usage(Usage::STORAGE));
    let job = gpu.compute_job(shaders::WRITE_IMAGE_COMP, &[Resource::StorageImage(target)]);
    let attachment = shown(target).loaded().entering_in(Layout::GENERAL).working_in(Layout::GENERAL);
    let scene = DrawPass::new(gpu, "scene", &[attachment]);
    prepare(gpu, target, SAMPLED);
    show(gpu, &[target], |commands, _| {
        commands.transition(target, SAMPLED, Layout::GENERAL);
        if !side.is_hit() {
            commands.dispatch(&job, 8, 8);
        }
        scene.record(commands);
    });
}

/// The twin never presents, so it has no frame loop.
fn frame_loop(gpu: &Gpu, side: Side) {
    if side.is_hit() {
        return passing_through(gpu, color("target"), Layout::UNDEFINED);
    }
    let [target, copy] = ["target", "copy"].map(|name| gpu.image(color(name)));
    let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
    let reader = DrawPass::sampling(gpu, "reader", target, Attachment::scratch(copy));
    gpu.frames(frame_count(), |commands, _| [&scene, &reader].iter().for_each(|draw_pass| draw_pass.record(commands)));
}

/// The window's images keep to safe layouts after their first use, so that only the target is in question.
fn passing_through(gpu: &Gpu, desc: ImageDesc, layout: Layout) {
    let target = gpu.image(desc);
    prepare(gpu, target, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(target).entering_in(layout)]);
    let mut window = gpu.window(Default::default());
    let presented = Attachment::presented(window.images[0]);
    let [first, later] = [presented, presented.entering_in(Layout::PRESENT_SRC_KHR)]
        .map(|attachment| DrawPass::sampling(gpu, "compose", target, attachment));
    let mut used = Vec::new();
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            if ![Layout::UNDEFINED, SAMPLED].contains(&layout) {
                commands.transition(target, SAMPLED, layout);
            }
            scene.record(commands);
            if used.contains(&image.raw) { &later } else { &first }.record_onto(commands, image);
            used.push(image.raw);
        });
    }
}
