//! Loads that nobody needs: `load-of-undefined`, `unused-attachment`, `partial-depth-stencil-clear` and
//! `upscale-blit-then-load`.

use tilelint_kit::{
    Attachment, DepthStencil, Gpu, ImageDesc, Layout, PassDesc, PipelineDesc, SIZE, Subpass, shaders, vk,
};

use super::stage::*;
use crate::pair::{EVERY_TARGET, MALI, OLDEST_AND_NEWEST, PASS_OBJECTS, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let undefined = |reason, scene: fn(&Gpu, Side)| pair("load-of-undefined", reason, scene).wastes(IMAGE);
    let unused = |reason, scene: fn(&Gpu, Side)| pair("unused-attachment", reason, scene).about("depth");
    let half_cleared = |reason, scene: fn(&Gpu, Side)| {
        pair("partial-depth-stencil-clear", reason, scene).about("depth").saying("CLEAR").wastes(IMAGE)
    };
    vec![
        undefined("after-transition", after_transition)
            .saying_by_spelling("pAttachments[0].loadOp", "pColorAttachments[0].loadOp")
            .about("target"),
        undefined("after-dont-care", after_dont_care)
            .needs_frames(2)
            .saying_by_spelling("pAttachments[1].loadOp", "pDepthAttachment->loadOp")
            .about("depth"),
        undefined("never-written", never_written).about("depth"),
        pair("load-of-undefined", "separate-stencil", undefined_stencil)
            .needs_frames(2)
            .saying_by_spelling("pAttachments[1].stencilLoadOp", "pStencilAttachment->loadOp")
            .wastes(PIXELS),
        unused("depth", |gpu, side| idle_depth(gpu, |_| !side.is_hit()))
            .saying_by_spelling("pAttachments[1]", "pDepthAttachment")
            .wastes(2 * IMAGE),
        unused("used-once", |gpu, side| idle_depth(gpu, |frame| !side.is_hit() && frame == 3))
            .needs_frames(4)
            .wastes(2 * IMAGE),
        unused("used-late", |gpu, side| idle_depth(gpu, |frame| !side.is_hit() && frame == 13))
            .needs_frames(14)
            .apis(OLDEST_AND_NEWEST)
            .wastes(2 * IMAGE),
        unused("packed-stencil", |gpu, side| idle_stencil(gpu, side, packed("depth")))
            .saying_by_spelling("pAttachments[1].stencil", "pStencilAttachment")
            .advises(EVERY_TARGET)
            .needs_frames(2)
            .wastes(0),
        unused("separate-stencil", |gpu, side| idle_stencil(gpu, side, depth("depth").format(D32_S8)))
            .saying_by_spelling("pAttachments[1].stencil", "pStencilAttachment")
            .needs_frames(2)
            .wastes(2 * PIXELS),
        unused("unreferenced", unreferenced).apis(PASS_OBJECTS).wastes(2 * IMAGE),
        unused("dynamic-state", dynamic_state).apis(OLDEST_AND_NEWEST).wastes(2 * IMAGE),
        pair("unused-attachment", "masked-color", masked_color)
            .saying_by_spelling("pAttachments[0]", "pColorAttachments[0]")
            .about("target")
            .wastes(2 * IMAGE),
        pair("unused-attachment", "no-draws", no_draws)
            .saying_by_spelling("pAttachments[0]", "pColorAttachments[0]")
            .about("target")
            .wastes(2 * IMAGE),
        half_cleared("stencil-loaded", |gpu, side| {
            half_clear(gpu, side.pick(Load::LOAD, Load::CLEAR), Store::DONT_CARE, DepthStencil::WRITE);
        })
        .saying_by_spelling("pAttachments[1].stencilLoadOp", "pStencilAttachment->loadOp"),
        half_cleared("stencil-used", |gpu, side| {
            half_clear(gpu, Load::LOAD, Store::STORE, side.pick(DepthStencil::WRITE, with_stencil()));
        }),
        half_cleared("stencil-used-later", stencil_used_later),
        half_cleared("depth-loaded", depth_loaded)
            .saying_by_spelling("pAttachments[1].loadOp", "pDepthAttachment->loadOp"),
        pair("upscale-blit-then-load", "upscale", |gpu, side| blit_then_draw(gpu, side.pick(SIZE / 2, SIZE), true))
            .advises(MALI)
            .saying("vkCmdBlitImage")
            .about("target")
            .wastes(2 * IMAGE),
        pair("upscale-blit-then-load", "drawn-over", |gpu, side| blit_then_draw(gpu, SIZE / 2, side.is_hit()))
            .apis(OLDEST_AND_NEWEST)
            .advises(MALI),
    ]
}

fn after_transition(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let attachment = shown(target).ops(side.pick(Load::LOAD, Load::CLEAR), Store::STORE);
    let scene = DrawPass::new(gpu, "scene", &[attachment.entering_in(Layout::COLOR_ATTACHMENT_OPTIMAL)]);
    show(gpu, &[target], |commands, _| {
        commands.transition(target, Layout::UNDEFINED, Layout::COLOR_ATTACHMENT_OPTIMAL);
        scene.record(commands);
    });
}

fn after_dont_care(gpu: &Gpu, side: Side) {
    let depth = Attachment::scratch(gpu.image(depth("depth")));
    prepare(gpu, depth.image, depth.resting_layout);
    show_scene_with(gpu, side.pick(depth.loaded(), depth), DepthStencil::WRITE, &[]);
}

fn never_written(gpu: &Gpu, side: Side) {
    let depth = Attachment::scratch(gpu.image(depth("depth"))).ops(Load::LOAD, Store::NONE);
    match side {
        Side::Hit => gpu.once(|commands| commands.transition(depth.image, Layout::UNDEFINED, depth.resting_layout)),
        Side::Twin => prepare(gpu, depth.image, depth.resting_layout),
    }
    show_scene_with(gpu, depth, DepthStencil::TEST, &[]);
}

fn undefined_stencil(gpu: &Gpu, side: Side) {
    let both = Attachment::scratch(gpu.image(depth("depth").format(D32_S8)));
    prepare(gpu, both.image, both.resting_layout);
    show_scene_with(gpu, both.stencil_ops(side.pick(Load::LOAD, Load::CLEAR), Store::DONT_CARE), with_stencil(), &[]);
}

/// An overlay that carries the depth buffer along, and uses it only in some frames.
fn idle_depth(gpu: &Gpu, is_used_in: impl Fn(u32) -> bool) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, depth, SAMPLED);
    let pass = gpu.pass(PassDesc::single("overlay", &[shown(target), shown(depth).loaded()]));
    let [flat, deep] = [NO_DEPTH, DepthStencil::WRITE].map(|state| shading(gpu, &pass, state));
    show(gpu, &[target, depth], |commands, frame| {
        commands.pass(&pass, |_| commands.draw(if is_used_in(frame) { &deep } else { &flat }));
    });
}

fn idle_stencil(gpu: &Gpu, side: Side, desc: ImageDesc) {
    let image = gpu.image(desc);
    prepare(gpu, image, SAMPLED);
    let both = shown(image).loaded().stencil_ops(Load::LOAD, Store::STORE);
    show_scene_with(gpu, both, side.pick(DepthStencil::WRITE, with_stencil()), &[image]);
}

fn unreferenced(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, depth, SAMPLED);
    let subpass = side.pick(Subpass::writing(&[0]).depth(1), Subpass::writing(&[0]));
    let desc = PassDesc::new("overlay", &[shown(target), shown(depth).loaded()]).subpass(subpass);
    show_passes(gpu, &[target, depth], &[&DrawPass::of(gpu, desc, NO_DEPTH)]);
}

/// Depth writes are on for both sides, but do nothing while the test is off.
fn dynamic_state(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, depth, SAMPLED);
    let pass = gpu.pass(PassDesc::single("overlay", &[shown(target), shown(depth).loaded()]));
    let depth_stencil = side.pick(DepthStencil { compare: None, ..DepthStencil::WRITE }, DepthStencil::WRITE);
    let desc = PipelineDesc { depth_stencil, dynamic_state: true, ..PipelineDesc::fullscreen(shaders::SHADE_FRAG) };
    show_passes(gpu, &[target, depth], &[&DrawPass { job: gpu.draw_job(&pass, 0, desc, &[]), pass }]);
}

/// A depth prepass that carries the colour target along.
fn masked_color(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, target, SAMPLED);
    let pass = gpu.pass(PassDesc::single("prepass", &[shown(target).loaded(), shown(depth)]));
    let mut desc = PipelineDesc { depth_stencil: DepthStencil::WRITE, ..PipelineDesc::fullscreen(shaders::SHADE_FRAG) };
    desc.blend.color_write_mask = side.pick(vk::ColorComponentFlags::empty(), vk::ColorComponentFlags::A);
    show_passes(gpu, &[target, depth], &[&DrawPass { job: gpu.draw_job(&pass, 0, desc, &[]), pass }]);
}

fn no_draws(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let overlay = DrawPass::new(gpu, "overlay", &[shown(target).loaded()]);
    show(gpu, &[target], |commands, _| match side {
        Side::Hit => commands.pass(&overlay.pass, |_| {}),
        Side::Twin => overlay.record(commands),
    });
}

/// Depth is cleared, and sampled afterwards.
fn half_clear(gpu: &Gpu, stencil_load: Load, stencil_store: Store, state: DepthStencil) {
    let image = gpu.image(packed("depth"));
    prepare(gpu, image, SAMPLED);
    show_scene_with(gpu, shown(image).stencil_ops(stencil_load, stencil_store), state, &[image]);
}

/// In the twin, the stencil that the first pass carries along is a mask that a later pass tests.
fn stencil_used_later(gpu: &Gpu, side: Side) {
    let [first, second, image] = [color("first"), color("second"), packed("depth")].map(|desc| gpu.image(desc));
    prepare(gpu, image, SAMPLED);
    let both = shown(image).stencil_ops(Load::LOAD, Store::STORE);
    let scene = DrawPass::new(gpu, "scene", &[shown(first), both]);
    let masked = DrawPass::of(gpu, PassDesc::single("masked", &[shown(second), both.loaded()]), with_stencil());
    let count = side.pick(1, 2);
    show_passes(gpu, &[image, first, second][..=count], &[&scene, &masked][..count]);
}

fn depth_loaded(gpu: &Gpu, side: Side) {
    let both = Attachment::scratch(gpu.image(packed("depth")));
    prepare(gpu, both.image, both.resting_layout);
    let stencil_only = DepthStencil { stencil: with_stencil().stencil, ..NO_DEPTH };
    show_scene_with(gpu, side.pick(both.loaded(), both), stencil_only, &[]);
}

fn blit_then_draw(gpu: &Gpu, source_size: u32, is_drawn_over: bool) {
    let (small, target) = (gpu.image(color("small").size(source_size, source_size)), gpu.image(color("target")));
    let scene = DrawPass::new(gpu, "scene", &[shown(small).resting_in(SOURCE)]);
    let overlay = DrawPass::new(gpu, "overlay", &[shown(target).loaded().entering_in(DESTINATION)]);
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        commands.transition(target, Layout::UNDEFINED, DESTINATION);
        commands.blit(small, target);
        if is_drawn_over { overlay.record(commands) } else { commands.transition(target, DESTINATION, SAMPLED) }
    });
}
