//! Attachments that a pass has no use for, or whose contents an earlier pass let go.

use tilelint_kit::DEPTH_STENCIL;

use super::parts::*;

pub fn pairs() -> Vec<Pair> {
    vec![
        loose_pair("store-of-unmodified", "packed-with-unread-stencil", packed_aspects)
            .alone()
            .wastes(IMAGE)
            .fixed_by_twin()
            .saying("Its stencil shares those bytes")
            .silencing("store-never-read"),
        lone_pair("unused-attachment", "only-cleared", |gpu, side| {
            scene_with(gpu, side.is_hit().then(|| scratch_depth(gpu)), NO_DEPTH);
        })
        .advises(EVERY_TARGET)
        .wastes(0)
        .about("depth"),
        lone_pair("unused-attachment", "cleared-and-tested", |gpu, side| {
            scene_with(gpu, Some(scratch_depth(gpu)), side.pick(NO_DEPTH, DepthStencil::TEST));
        })
        .advises(EVERY_TARGET),
        loose_pair("unused-attachment", "loaded-and-discarded", loaded_and_discarded)
            .wastes(IMAGE)
            .fixed_by_twin()
            .saying("leave it out"),
        lone_pair("load-of-undefined", "earlier-dont-care", stencil_outlives_its_pass)
            .wastes(0)
            .saying("likely a bug")
            .saying("STORE_OP_STORE")
            .about("mask"),
        lone_pair("not-transient", "wide-usage", wide_usage).saying("out of usage").about("samples"),
    ]
}

fn scene_with(gpu: &Gpu, depth: Option<Attachment>, depth_stencil: DepthStencil) {
    let target = gpu.image(color("target"));
    let attachments = [&[shown(target)], depth.as_slice()].concat();
    show_all(
        gpu,
        &[target],
        &[&Rendering::new(gpu, "scene", &attachments, &[Draw::shading().with_depth(depth_stencil)])],
    );
}

/// The depth is only tested and the stencil is scratch, so the store goes only if both operations change.
fn packed_aspects(gpu: &Gpu, side: Side) {
    let image = painted(gpu, packed("depth"), Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    let attachment = Attachment::stored(image)
        .ops(Load::LOAD, side.pick(Store::STORE, Store::NONE))
        .stencil_ops(Load::CLEAR, side.pick(Store::STORE, Store::DONT_CARE));
    scene_with(gpu, Some(attachment), DepthStencil { write: false, ..with_stencil() });
}

/// The interface's pass keeps the scene's depth buffer, which another pass has sampled by then.
fn loaded_and_discarded(gpu: &Gpu, side: Side) {
    let (depth, fog, target) = (gpu.image(depth("depth")), gpu.image(color("fog")), gpu.image(color("target")));
    let scene = DrawPass::new(gpu, "scene", &[shown(depth)]);
    let mist = DrawPass::sampling(gpu, "mist", depth, shown(fog));
    let attachments = [shown(target), Attachment::scratch(depth).loaded().entering_in(SAMPLED)];
    let interface = Rendering::new(gpu, "interface", &attachments[..side.pick(2, 1)], &[Draw::sampling(gpu, fog)]);
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        mist.record(commands);
        interface.record(commands);
    });
}

fn stencil_outlives_its_pass(gpu: &Gpu, side: Side) {
    let (lit, target) = (gpu.image(color("lit")), gpu.image(color("target")));
    let mask = Attachment::scratch(gpu.image(ImageDesc::depth("mask").format(DEPTH_STENCIL)));
    let written = mask.stencil_ops(Load::CLEAR, side.pick(Store::DONT_CARE, Store::STORE));
    let tested = mask.ops(Load::DONT_CARE, Store::DONT_CARE).stencil_ops(Load::LOAD, Store::DONT_CARE);
    let stencil_only = DepthStencil { stencil: with_stencil().stencil, ..NO_DEPTH };
    let scene = Rendering::new(gpu, "scene", &[shown(lit), written], &[Draw::shading().with_depth(with_stencil())]);
    let outline =
        Rendering::new(gpu, "outline", &[shown(target), tested], &[Draw::sampling(gpu, lit).with_depth(stencil_only)]);
    show_all(gpu, &[target], &[&scene, &outline]);
}

fn wide_usage(gpu: &Gpu, side: Side) {
    let samples = gpu.image(side.pick(color("samples"), transient(ImageDesc::color("samples"))).samples(4));
    let target = gpu.image(color("target"));
    let desc = resolving("scene", Attachment::scratch(samples), replaced(target));
    show_all(gpu, &[target], &[&Rendering::of(gpu, desc, &[Draw::shading()])]);
}
