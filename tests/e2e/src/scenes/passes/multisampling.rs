//! Samples that leave the tile.

use tilelint_kit::{Attachment, DepthStencil, Gpu, Image, Layout, PassDesc, Subpass};

use super::stage::*;
use crate::pair::{EVERY_TARGET, OLDEST_AND_NEWEST, Pair, Side};

const SAMPLES: u64 = 4 * IMAGE;

pub fn pairs() -> Vec<Pair> {
    let stored = |reason, scene: fn(&Gpu, Side)| {
        pair("msaa-stored", reason, scene).about("samples").silencing("store-never-read").wastes(SAMPLES)
    };
    vec![
        pair("resolve-command", "after-pass", resolve_after_pass)
            .saying("vkCmdResolveImage")
            .saying_by_spelling("pSubpasses[0].pResolveAttachments[0]", "pColorAttachments[0].resolveImageView")
            .about("samples")
            .silencing("msaa-stored")
            .wastes(2 * SAMPLES),
        pair("resolve-command", "of-no-pass", resolve_of_no_pass).apis(OLDEST_AND_NEWEST).wastes(2 * SAMPLES),
        stored("unread", |gpu, side| resolve_in_pass(gpu, 4, side.pick(Store::STORE, Store::DONT_CARE)))
            .saying_by_spelling("pAttachments[0].storeOp", "pColorAttachments[0].storeOp"),
        stored("depth", unread_depth).saying_by_spelling("pAttachments[2].storeOp", "pDepthAttachment->storeOp"),
        stored("sampled", sampled_later).advises(EVERY_TARGET).wastes(2 * SAMPLES),
        stored("loaded", loaded_next_frame).advises(EVERY_TARGET).wastes(2 * SAMPLES),
        pair("msaa-above-4x", "eight", |gpu, side| resolve_in_pass(gpu, side.pick(8, 4), Store::DONT_CARE))
            .phone("MORE_SAMPLES", "1")
            .advises(EVERY_TARGET)
            .saying("8")
            .about("scene")
            .wastes(0),
    ]
}

/// Attachment 0 is resolved into attachment 1.
fn resolving(samples: Attachment, resolved: Image) -> PassDesc {
    PassDesc::new("scene", &[samples, shown(resolved).ops(Load::DONT_CARE, Store::STORE)])
        .subpass(Subpass::writing(&[0]).resolving_to(&[1]))
}

fn images(gpu: &Gpu, count: u32) -> (Image, Image) {
    (gpu.image(color("samples").samples(count)), gpu.image(color("resolved")))
}

fn resolve_in_pass(gpu: &Gpu, count: u32, store: Store) {
    let (samples, resolved) = images(gpu, count);
    let desc = resolving(Attachment::scratch(samples).ops(Load::CLEAR, store), resolved);
    show_passes(gpu, &[resolved], &[&DrawPass::of(gpu, desc, NO_DEPTH)]);
}

fn resolve_after_pass(gpu: &Gpu, side: Side) {
    if side.is_hit() { resolve_by_command(gpu, true) } else { resolve_in_pass(gpu, 4, Store::DONT_CARE) }
}

fn resolve_of_no_pass(gpu: &Gpu, side: Side) {
    resolve_by_command(gpu, side.is_hit());
}

fn resolve_by_command(gpu: &Gpu, is_painted: bool) {
    let (samples, resolved) = images(gpu, 4);
    prepare(gpu, samples, SOURCE);
    let scene = DrawPass::new(gpu, "scene", &[shown(samples).resting_in(SOURCE)]);
    show(gpu, &[resolved], |commands, _| {
        if is_painted {
            scene.record(commands);
        }
        commands.transition(resolved, Layout::UNDEFINED, DESTINATION);
        commands.resolve(samples, resolved);
        commands.transition(resolved, DESTINATION, SAMPLED);
    });
}

fn unread_depth(gpu: &Gpu, side: Side) {
    let resolved = gpu.image(color("resolved"));
    let mut desc = resolving(Attachment::scratch(gpu.image(color("color").samples(4))), resolved);
    let depth = gpu.image(depth("samples").samples(4));
    desc.attachments.push(side.pick(Attachment::stored(depth), Attachment::scratch(depth)));
    desc.subpasses[0] = desc.subpasses[0].clone().depth(2);
    show_passes(gpu, &[resolved], &[&DrawPass::of(gpu, desc, DepthStencil::WRITE)]);
}

fn sampled_later(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("samples").samples(side.pick(4, 1)));
    show_passes(gpu, &[target], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

fn loaded_next_frame(gpu: &Gpu, side: Side) {
    let (samples, resolved) = images(gpu, 4);
    let kept = Attachment::stored(samples).loaded();
    prepare(gpu, samples, kept.resting_layout);
    let desc = resolving(side.pick(kept, Attachment::scratch(samples)), resolved);
    show_passes(gpu, &[resolved], &[&DrawPass::of(gpu, desc, NO_DEPTH)]);
}
