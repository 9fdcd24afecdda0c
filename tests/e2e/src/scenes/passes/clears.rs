//! Clears in the wrong place.

use tilelint_kit::{Attachment, DepthStencil, Gpu, ImageDesc, Layout, PassDesc, RGBA8, Usage, vk};

use super::stage::*;
use crate::pair::{EVERY_TARGET, MALI, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::frame_count;

pub fn pairs() -> Vec<Pair> {
    let in_pass = |reason, scene: fn(&Gpu, Side)| {
        pair("clear-in-pass", reason, scene).saying("vkCmdClearAttachments").saying("LOAD_OP_CLEAR")
    };
    let before_pass = |reason, scene: fn(&Gpu, Side)| {
        pair("clear-before-pass", reason, scene).saying("LOAD_OP_CLEAR").about("target").wastes(2 * IMAGE)
    };
    let redundant =
        |reason, scene: fn(&Gpu, Side)| pair("redundant-clear", reason, scene).about("target").wastes(IMAGE);
    vec![
        in_pass("after-load", |gpu, side| instead_of_load_op(gpu, side, Load::LOAD))
            .saying_by_spelling("pAttachments[0].loadOp", "pColorAttachments[0].loadOp")
            .about("target")
            .wastes(IMAGE),
        in_pass("after-dont-care", |gpu, side| instead_of_load_op(gpu, side, Load::DONT_CARE)).wastes(0),
        in_pass("after-clear", |gpu, side| instead_of_load_op(gpu, side, Load::CLEAR))
            .apis(OLDEST_AND_NEWEST)
            .wastes(0),
        in_pass("depth", depth_in_pass)
            .saying_by_spelling("pAttachments[1].loadOp", "pDepthAttachment->loadOp")
            .about("depth")
            .wastes(IMAGE),
        in_pass("partial-clear", partial_clear).wastes(IMAGE),
        in_pass("after-a-draw", after_a_draw).apis(OLDEST_AND_NEWEST).wastes(0),
        in_pass("not-every-frame", not_every_frame).needs_frames(2).apis(OLDEST_AND_NEWEST).wastes(IMAGE),
        before_pass("command", |gpu, side| by_command(gpu, side, color("target")))
            .saying("vkCmdClearColorImage")
            .saying_by_spelling("pAttachments[0].loadOp", "pColorAttachments[0].loadOp"),
        before_pass("depth-command", |gpu, side| by_command(gpu, side, depth("target")))
            .saying("vkCmdClearDepthStencilImage")
            .saying_by_spelling("pAttachments[0].loadOp", "pDepthAttachment->loadOp"),
        before_pass("empty-pass", by_empty_pass)
            .saying_by_spelling("pAttachments[0].loadOp", "pColorAttachments[0].loadOp"),
        before_pass("covered-in-part", |gpu, side| after_clear(gpu, side.pick(None, Some(LEFT_HALF)), side)),
        before_pass("rest-is-read", |gpu, side| after_clear(gpu, Some(LEFT_HALF), side))
            .advises(EVERY_TARGET)
            .saying("keep the separate clear")
            .wastes(IMAGE / 2),
        before_pass("read-between", read_between).apis(OLDEST_AND_NEWEST),
        redundant("cleared-by-pass", |gpu, side| before_clearing_pass(gpu, side, DESTINATION))
            .saying("vkCmdClearColorImage"),
        redundant("discarded", |gpu, side| before_clearing_pass(gpu, side, Layout::UNDEFINED)),
        redundant("cleared-twice", cleared_twice).apis(OLDEST_AND_NEWEST),
        redundant("texture", cleared_texture).needs_frames(2).apis(&[PASS1]),
        redundant("cleared-in-part", cleared_again_in_part),
        pair("mid-pass-depth-clear", "between-draws", between_draws)
            .advises(MALI)
            .saying("vkCmdClearAttachments")
            .about("scene")
            .wastes(0),
        // Concurrent binning starts with the 7xx series.
        pair("depth-recleared", "two-passes", recleared).advises(&["adreno-750"]).about("depth").wastes(0),
    ]
}

fn instead_of_load_op(gpu: &Gpu, side: Side, load: Load) {
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(target).ops(side.pick(load, Load::CLEAR), Store::STORE)]);
    show(gpu, &[target], |commands, _| {
        commands.pass(&scene.pass, |_| {
            if side.is_hit() {
                commands.clear_in_pass(&scene.pass, Aspect::COLOR);
            }
            commands.draw(&scene.job);
        });
    });
}

/// What is loaded is undefined too, which is the same mistake.
fn depth_in_pass(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), Attachment::scratch(gpu.image(depth("depth"))));
    prepare(gpu, depth.image, depth.resting_layout);
    let scene = DrawPass::new(gpu, "scene", &[shown(target), side.pick(depth.loaded(), depth)]);
    show(gpu, &[target], |commands, _| {
        commands.pass(&scene.pass, |_| {
            if side.is_hit() {
                commands.clear_in_pass(&scene.pass, Aspect::DEPTH);
            }
            commands.draw(&scene.job);
        });
    });
}

fn partial_clear(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(target).loaded()]);
    show(gpu, &[target], |commands, _| {
        commands.pass(&scene.pass, |_| {
            commands.clear_rect_in_pass(&scene.pass, Aspect::COLOR, side.pick(scene.pass.desc.area, LEFT_HALF));
            commands.draw(&scene.job);
        });
    });
}

fn after_a_draw(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
    show(gpu, &[target], |commands, _| {
        commands.pass(&scene.pass, |_| {
            if !side.is_hit() {
                commands.draw(&scene.job);
            }
            commands.clear_in_pass(&scene.pass, Aspect::COLOR);
            commands.draw(&scene.job);
        });
    });
}

/// One late frame of the twin draws over the last one, so its `LOAD` is needed.
fn not_every_frame(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(target).loaded()]);
    show(gpu, &[target], |commands, frame| {
        commands.pass(&scene.pass, |_| {
            if side.is_hit() || frame + 2 != frame_count() {
                commands.clear_in_pass(&scene.pass, Aspect::COLOR);
            }
            commands.draw(&scene.job);
        });
    });
}

fn by_command(gpu: &Gpu, side: Side, desc: ImageDesc) {
    let target = gpu.image(desc);
    let scene =
        DrawPass::new(gpu, "scene", &[side.pick(shown(target).loaded().entering_in(DESTINATION), shown(target))]);
    show(gpu, &[target], |commands, _| {
        if side.is_hit() {
            clear(commands, target);
        }
        scene.record(commands);
    });
}

/// The two passes are a split pass too, which is the same mistake.
fn by_empty_pass(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let clearing = gpu.pass(PassDesc::single("clear", &[shown(target)]));
    let scene = DrawPass::new(gpu, "scene", &[side.pick(shown(target).loaded(), shown(target))]);
    show(gpu, &[target], |commands, _| {
        if side.is_hit() {
            commands.pass(&clearing, |_| {});
        }
        scene.record(commands);
    });
}

/// The twin's pass clears its area for itself.
fn after_clear(gpu: &Gpu, area: Option<vk::Rect2D>, side: Side) {
    let target = gpu.image(color("target"));
    let attachment = side.pick(shown(target).loaded(), shown(target)).entering_in(DESTINATION);
    let desc = PassDesc::single("scene", &[attachment]);
    let scene = DrawPass::of(gpu, PassDesc { area: area.unwrap_or(desc.area), ..desc }, NO_DEPTH);
    show(gpu, &[target], |commands, _| {
        clear(commands, target);
        scene.record(commands);
    });
}

fn read_between(gpu: &Gpu, side: Side) {
    let [target, copy, other] = ["target", "copy", "other"].map(|name| gpu.image(color(name)));
    prepare(gpu, other, SAMPLED);
    let reader = DrawPass::sampling(gpu, "reader", side.pick(other, target), shown(copy));
    let scene = DrawPass::new(gpu, "scene", &[shown(target).loaded()]);
    show(gpu, &[target, copy], |commands, _| {
        clear(commands, target);
        commands.transition(target, DESTINATION, SAMPLED);
        reader.record(commands);
        scene.record(commands);
    });
}

fn before_clearing_pass(gpu: &Gpu, side: Side, entry_layout: Layout) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[shown(target).entering_in(entry_layout)]);
    show(gpu, &[target], |commands, _| {
        commands.transition(target, Layout::UNDEFINED, DESTINATION);
        if side.is_hit() {
            commands.clear_image(target);
        }
        scene.record(commands);
    });
}

fn cleared_twice(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    show(gpu, &[target], |commands, _| {
        clear(commands, target);
        if side.is_hit() {
            commands.transition(target, DESTINATION, DESTINATION);
            commands.clear_image(target);
        }
        commands.transition(target, DESTINATION, SAMPLED);
    });
}

/// An image that is no attachment, and that only the twin samples.
fn cleared_texture(gpu: &Gpu, side: Side) {
    let texture = gpu.image(ImageDesc::new("target", RGBA8, Usage::SAMPLED | Usage::TRANSFER_DST));
    show(gpu, &[texture][..side.pick(0, 1)], |commands, _| {
        clear(commands, texture);
        commands.transition(texture, DESTINATION, SAMPLED);
    });
}

/// The twin's clear shows beside the pass, like the bars of a letterbox.
fn cleared_again_in_part(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let desc = PassDesc::single("scene", &[shown(target).entering_in(DESTINATION)]);
    let scene = DrawPass::of(gpu, PassDesc { area: side.pick(desc.area, LEFT_HALF), ..desc }, NO_DEPTH);
    show(gpu, &[target], |commands, _| {
        clear(commands, target);
        scene.record(commands);
    });
}

fn between_draws(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    let desc = PassDesc::single("scene", &[shown(target), Attachment::scratch(depth)]);
    let scene = DrawPass::of(gpu, desc, DepthStencil::WRITE);
    show(gpu, &[target], |commands, _| {
        commands.pass(&scene.pass, |_| {
            commands.draw(&scene.job);
            commands.clear_in_pass(&scene.pass, side.pick(Aspect::DEPTH, Aspect::COLOR));
            commands.draw(&scene.job);
        });
    });
}

fn recleared(gpu: &Gpu, side: Side) {
    let [mirror, target] = ["mirror", "target"].map(|name| gpu.image(color(name)));
    let [shared, own] = ["depth", "own depth"].map(|name| Attachment::scratch(gpu.image(depth(name))));
    let reflection = DrawPass::new(gpu, "reflection", &[shown(mirror), side.pick(shared, own)]);
    let scene = DrawPass::new(gpu, "scene", &[shown(target), shared]);
    show_passes(gpu, &[mirror, target], &[&reflection, &scene]);
}
