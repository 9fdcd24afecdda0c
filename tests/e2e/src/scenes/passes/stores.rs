//! Stores that nobody needs: `store-never-read`, `store-of-unmodified` and `lazy-memory-stored`.

use tilelint_kit::{Attachment, Dependency, DepthStencil, Gpu, ImageDesc, Layout, Masks, PassDesc, Subpass, Usage, vk};

use super::stage::*;
use crate::pair::{EVERY_TARGET, LOCAL_READ, OLDEST_AND_NEWEST, PASS_OBJECTS, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let unread = |reason, scene: fn(&Gpu, Side)| pair("store-never-read", reason, scene).saying("DONT_CARE");
    let unmodified = |reason, scene: fn(&Gpu, Side)| {
        pair("store-of-unmodified", reason, scene).saying("STORE_OP_NONE").about("depth").wastes(IMAGE)
    };
    vec![
        unread("color", |gpu, side| second_attachment(gpu, side, color("extra")))
            .saying_by_spelling("pAttachments[1].storeOp", "pColorAttachments[1].storeOp")
            .about("extra")
            .wastes(IMAGE),
        unread("depth", |gpu, side| second_attachment(gpu, side, depth("depth")))
            .saying_by_spelling("pAttachments[1].storeOp", "pDepthAttachment->storeOp")
            .about("depth")
            .wastes(IMAGE),
        unread("16-bit-depth", |gpu, side| second_attachment(gpu, side, depth("depth").format(vk::Format::D16_UNORM)))
            .apis(OLDEST_AND_NEWEST)
            .wastes(2 * PIXELS),
        unread("both-packed-aspects", both_aspects)
            .saying_by_spelling("pAttachments[1].storeOp", "pDepthAttachment->storeOp")
            .saying_by_spelling("stencilStoreOp", "pStencilAttachment->storeOp")
            .wastes(IMAGE),
        unread("packed-stencil", |gpu, side| stencil_alone(gpu, side, packed("depth")))
            .saying_by_spelling("pAttachments[1].stencilStoreOp", "pStencilAttachment->storeOp")
            .advises(EVERY_TARGET)
            .wastes(0),
        unread("separate-stencil", |gpu, side| stencil_alone(gpu, side, depth("depth").format(D32_S8)))
            .saying_by_spelling("pAttachments[1].stencilStoreOp", "pStencilAttachment->storeOp")
            .wastes(PIXELS),
        unread("cleared-over", cleared_over).about("early").wastes(IMAGE),
        unread("discarded-by-transition", discarded_by_transition).about("early").wastes(IMAGE),
        unread("copied-over", copied_over).about("early").wastes(IMAGE),
        unread("g-buffer", g_buffer).extension(LOCAL_READ).about("albedo").wastes(IMAGE),
        pair("store-never-read", "resolve-target", resolve_target).about("resolved").wastes(IMAGE),
        unread("unreferenced-attachment", unreferenced).apis(PASS_OBJECTS).about("extra").wastes(IMAGE),
        unmodified("depth-test", |gpu, side| tested_depth(gpu, side.pick(Store::STORE, Store::NONE), None))
            .needs_frames(2)
            .saying_by_spelling("pAttachments[1].storeOp", "pDepthAttachment->storeOp"),
        unmodified("written-once", |gpu, side| tested_depth(gpu, Store::STORE, side.pick(None, Some(3))))
            .needs_frames(4),
        unmodified("written-late", |gpu, side| tested_depth(gpu, Store::STORE, side.pick(None, Some(13))))
            .needs_frames(14)
            .apis(OLDEST_AND_NEWEST),
        unmodified("read-only-layout", read_only_depth),
        pair("store-of-unmodified", "input-attachment", input_attachment)
            .apis(PASS_OBJECTS)
            .saying("pAttachments[1].storeOp")
            .about("albedo")
            .wastes(IMAGE),
        pair("lazy-memory-stored", "lazy-memory", transient_depth)
            .phone("LAZY_MEMORY", "1")
            .saying_by_spelling("pAttachments[1].storeOp", "pDepthAttachment->storeOp")
            .about("depth")
            .wastes(IMAGE),
        pair("lazy-memory-stored", "ordinary-memory", transient_depth).apis(OLDEST_AND_NEWEST).wastes(IMAGE),
        pair("lazy-memory-stored", "color", |gpu, side| transient(gpu, side, ImageDesc::color("extra")))
            .apis(OLDEST_AND_NEWEST)
            .phone("LAZY_MEMORY", "1")
            .silencing("compression-disabled")
            .wastes(IMAGE),
    ]
}

fn stored_if_hit(side: Side) -> Store {
    side.pick(Store::STORE, Store::DONT_CARE)
}

fn second_attachment(gpu: &Gpu, side: Side, desc: ImageDesc) {
    let second = Attachment::scratch(gpu.image(desc)).ops(Load::CLEAR, stored_if_hit(side));
    show_scene_with(gpu, second, DepthStencil::WRITE, &[]);
}

fn both_aspects(gpu: &Gpu, side: Side) {
    let store = stored_if_hit(side);
    let both = Attachment::scratch(gpu.image(packed("depth"))).ops(Load::CLEAR, store).stencil_ops(Load::CLEAR, store);
    show_scene_with(gpu, both, with_stencil(), &[]);
}

/// Depth is sampled afterwards.
fn stencil_alone(gpu: &Gpu, side: Side, desc: ImageDesc) {
    let image = gpu.image(desc);
    show_scene_with(gpu, shown(image).stencil_ops(Load::CLEAR, stored_if_hit(side)), with_stencil(), &[image]);
}

/// The layout is kept, so only the second pass's clear ends the contents.
fn cleared_over(gpu: &Gpu, side: Side) {
    let [target, copy] = ["target", "copy"].map(|name| gpu.image(color(name)));
    [target, copy].into_iter().for_each(|image| prepare(gpu, image, SAMPLED));
    let [early, late] = ["early", "late"].map(|name| DrawPass::new(gpu, name, &[shown(target).entering_in(SAMPLED)]));
    let reader = DrawPass::sampling(gpu, "reader", target, shown(copy));
    let order = side.pick([&early, &late, &reader], [&early, &reader, &late]);
    show_passes(gpu, &[target, copy], &order);
}

fn discarded_by_transition(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let early = DrawPass::new(gpu, "early", &[shown(target).resting_in(SOURCE)]);
    show(gpu, &[target], |commands, _| {
        early.record(commands);
        commands.transition(target, side.pick(Layout::UNDEFINED, SOURCE), SAMPLED);
    });
}

/// The twin's copy leaves most of the pass's work in place.
fn copied_over(gpu: &Gpu, side: Side) {
    let (target, source) = (gpu.image(color("target")), gpu.image(color("source")));
    prepare(gpu, source, SOURCE);
    let early = DrawPass::new(gpu, "early", &[shown(target).resting_in(DESTINATION)]);
    let mut covered = target;
    covered.desc.extent.width /= side.pick(1, 4);
    show(gpu, &[target], |commands, _| {
        early.record(commands);
        commands.copy_image(source, covered);
        commands.transition(target, DESTINATION, SAMPLED);
    });
}

/// A read within the pass comes from the tile, and needs no store.
fn g_buffer(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let albedo = Attachment::scratch(gpu.image(color("albedo").usage(Usage::INPUT_ATTACHMENT)));
    let pass = gpu.pass(
        PassDesc::new("deferred", &[shown(target), albedo.ops(Load::CLEAR, stored_if_hit(side))])
            .subpass(Subpass::writing(&[1]))
            .subpass(Subpass::writing(&[0]).reading(&[1]))
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT)),
    );
    let jobs = gpu.plain_jobs(&pass);
    show(gpu, &[target], |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}

fn resolve_target(gpu: &Gpu, side: Side) {
    let (samples, resolved) = (gpu.image(color("samples").samples(4)), gpu.image(color("resolved")));
    let attachments = [Attachment::scratch(samples), shown(resolved).ops(Load::DONT_CARE, Store::STORE)];
    let desc = PassDesc::new("scene", &attachments).subpass(Subpass::writing(&[0]).resolving_to(&[1]));
    show_passes(gpu, &[resolved][..side.pick(0, 1)], &[&DrawPass::of(gpu, desc, NO_DEPTH)]);
}

/// Vulkan ignores the operations of an attachment that no subpass uses.
fn unreferenced(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let desc = PassDesc::new("scene", &[shown(target), Attachment::stored(gpu.image(color("extra")))])
        .subpass(Subpass::writing(side.pick(&[0, 1], &[0])));
    show_passes(gpu, &[target], &[&DrawPass::of(gpu, desc, NO_DEPTH)]);
}

/// A pass tests against depth that is sampled afterwards, and writes it in one frame at most.
fn tested_depth(gpu: &Gpu, store: Store, writing_frame: Option<u32>) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(depth("depth")));
    prepare(gpu, depth, SAMPLED);
    let pass = gpu.pass(PassDesc::single("scene", &[shown(target), shown(depth).ops(Load::LOAD, store)]));
    let [testing, writing] = [DepthStencil::TEST, DepthStencil::WRITE].map(|state| shading(gpu, &pass, state));
    show(gpu, &[target, depth], |commands, frame| {
        commands.pass(&pass, |_| commands.draw(if writing_frame == Some(frame) { &writing } else { &testing }));
    });
}

/// Depth is rendered anew each frame, by a pass with other attachments.
fn read_only_depth(gpu: &Gpu, side: Side) {
    let [normals, target, depth] = [color("normals"), color("target"), depth("depth")].map(|desc| gpu.image(desc));
    let geometry = DrawPass::new(gpu, "geometry", &[shown(normals), shown(depth)]);
    let tested = shown(depth)
        .ops(Load::LOAD, side.pick(Store::STORE, Store::NONE))
        .working_in(Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL);
    let decals = DrawPass::of(gpu, PassDesc::single("decals", &[shown(target), tested]), DepthStencil::TEST);
    show_passes(gpu, &[normals, target, depth], &[&geometry, &decals]);
}

fn input_attachment(gpu: &Gpu, side: Side) {
    let (target, albedo) = (gpu.image(color("target")), gpu.image(color("albedo").usage(Usage::INPUT_ATTACHMENT)));
    prepare(gpu, albedo, SAMPLED);
    let input = shown(albedo).ops(Load::LOAD, side.pick(Store::STORE, Store::NONE));
    let pass = gpu.pass(PassDesc::new("light", &[shown(target), input]).subpass(Subpass::writing(&[0]).reading(&[1])));
    show_passes(gpu, &[target], &[&DrawPass { job: gpu.plain_jobs(&pass)[0], pass }]);
}

fn transient_depth(gpu: &Gpu, side: Side) {
    transient(gpu, side, ImageDesc::depth("depth"));
}

fn transient(gpu: &Gpu, side: Side, desc: ImageDesc) {
    second_attachment(gpu, side, desc.usage(Usage::TRANSIENT_ATTACHMENT));
}
