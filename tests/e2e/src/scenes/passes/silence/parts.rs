//! Mip levels, layers, views and areas, each with contents of its own.

use tilelint_kit::{Attachment, Gpu, ImageDesc, Layout, PassDesc, Usage, vk};

use super::super::stage::*;
use super::unread;
use crate::pair::{ATTACHMENT_ROUTES, EVERY_API, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let undefined = |reason, scene: fn(&Gpu, Side)| pair("load-of-undefined", reason, scene).apis(ATTACHMENT_ROUTES);
    vec![
        unread("mip-level", mip_level).apis(ATTACHMENT_ROUTES).wastes(IMAGE / 4),
        unread("mip-chain-view", mip_chain_view).wastes(IMAGE / 4),
        unread("mipmap-generation", mipmap_generation),
        unread("layer", layer).apis(ATTACHMENT_ROUTES),
        unread("layered-pass", |gpu, side| two_layers(gpu, side, 2, 0)).apis(ATTACHMENT_ROUTES).wastes(2 * IMAGE),
        unread("multiview", |gpu, side| two_layers(gpu, side, 1, 0b101)).apis(EVERY_API).wastes(2 * IMAGE),
        unread("render-area", render_area).apis(EVERY_API).about("left").wastes(IMAGE / 2),
        unread("copy-of-blocks", copy_of_blocks).wastes(2 * IMAGE),
        undefined("other-layer-discarded", other_layer_discarded).wastes(IMAGE),
        undefined("other-area-discarded", other_area_discarded).saying("likely a bug").wastes(0),
    ]
}

fn with_mips(desc: ImageDesc) -> ImageDesc {
    ImageDesc { mip_levels: 3, ..desc }
}

/// Level 1 is rendered. The hit samples level 0.
fn mip_level(gpu: &Gpu, side: Side) {
    let image = gpu.image(with_mips(color("target")));
    prepare(gpu, image, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(gpu.slice(image, 1, 0))]);
    show_passes(gpu, &[gpu.slice(image, side.pick(0, 1), 0)], &[&scene]);
}

/// A view of the whole chain may read any level.
fn mip_chain_view(gpu: &Gpu, side: Side) {
    let image = gpu.image(with_mips(color("target")));
    prepare(gpu, image, SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(gpu.slice(image, 1, 0))]);
    show_passes(gpu, &[side.pick(gpu.slice(image, 2, 0), image)], &[&scene]);
}

/// Only the smallest level is sampled. The twin's blits carry the rendered one down to it; the hit's start a level lower.
fn mipmap_generation(gpu: &Gpu, side: Side) {
    let image = gpu.image(with_mips(color("target")));
    prepare(gpu, image, SOURCE);
    let levels = [0, 1, 2].map(|level| gpu.slice(image, level, 0));
    let scene = DrawPass::new(gpu, "scene", &[shown(levels[0]).resting_in(SOURCE)]);
    show(gpu, &levels[2..], |commands, _| {
        scene.record(commands);
        for level in side.pick(2, 1)..3 {
            commands.transition(levels[level], Layout::UNDEFINED, DESTINATION);
            commands.blit(levels[level - 1], levels[level]);
            commands.transition(levels[level], DESTINATION, if level == 2 { SAMPLED } else { SOURCE });
        }
    });
}

/// Two passes write a layer each, and neither overwrites the other's. The hit samples only the first.
fn layer(gpu: &Gpu, side: Side) {
    let image = gpu.image(color("target").layers(2));
    let layers = [0, 1].map(|layer| gpu.slice(image, 0, layer));
    let [near, far] = [("near", 0), ("far", 1)].map(|(name, layer)| DrawPass::new(gpu, name, &[shown(layers[layer])]));
    show_passes(gpu, &layers[..side.pick(1, 2)], &[&near, &far]);
}

/// A pass writes two of three layers. One read of either is a read of its store; the hit samples the third.
fn two_layers(gpu: &Gpu, side: Side, layers: u32, view_mask: u32) {
    let image = gpu.image(color("target").layers(3));
    prepare(gpu, image, SAMPLED);
    let desc = PassDesc { layers, view_mask, ..PassDesc::single("scene", &[shown(image).entering_in(SAMPLED)]) };
    let (untouched, written) = if view_mask == 0 { (2, 1) } else { (1, 2) };
    show_passes(gpu, &[gpu.slice(image, 0, side.pick(untouched, written))], &[&DrawPass::of(gpu, desc, NO_DEPTH)]);
}

/// An atlas. In the hit the second pass covers the first one's half.
fn render_area(gpu: &Gpu, side: Side) {
    let atlas = gpu.image(color("target"));
    prepare(gpu, atlas, SAMPLED);
    let [left, right] =
        [("left", LEFT_HALF), ("right", side.pick(atlas.extent().into(), RIGHT_HALF))].map(|(name, area)| {
            DrawPass::of(
                gpu,
                PassDesc { area, ..PassDesc::single(name, &[shown(atlas).entering_in(SAMPLED)]) },
                NO_DEPTH,
            )
        });
    show_passes(gpu, &[atlas], &[&left, &right]);
}

fn other_layer_discarded(gpu: &Gpu, side: Side) {
    let image = gpu.image(color("target").layers(2));
    prepare(gpu, image, SAMPLED);
    let [canvas, other] = [0, 1].map(|layer| gpu.slice(image, 0, layer));
    let stroke = DrawPass::new(gpu, "stroke", &[shown(canvas).loaded()]);
    show(gpu, &[canvas], |commands, _| {
        commands.transition(side.pick(canvas, other), Layout::UNDEFINED, SAMPLED);
        stroke.record(commands);
    });
}

/// `DONT_CARE` discards the render area, and no more.
fn other_area_discarded(gpu: &Gpu, side: Side) {
    let [canvas, mask] = ["target", "mask"].map(|name| gpu.image(color(name)));
    prepare(gpu, canvas, SAMPLED);
    let scratch = Attachment::scratch(canvas).resting_in(SAMPLED).entering_in(SAMPLED);
    let desc = PassDesc::single("scratch", &[shown(mask), scratch]);
    let discard = DrawPass::of(gpu, PassDesc { area: side.pick(desc.area, RIGHT_HALF), ..desc }, NO_DEPTH);
    let desc = PassDesc { area: LEFT_HALF, ..PassDesc::single("stroke", &[shown(canvas).loaded()]) };
    show_passes(gpu, &[canvas, mask], &[&discard, &DrawPass::of(gpu, desc, NO_DEPTH)]);
}

/// A copy of the target's size follows its pass. From the twin's compressed source, that covers a sixteenth of it.
fn copy_of_blocks(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").format(vk::Format::R16G16B16A16_UNORM));
    let format = side.pick(target.desc.format, vk::Format::BC1_RGB_UNORM_BLOCK);
    let source = gpu.image(ImageDesc::new("source", format, Usage::TRANSFER_SRC));
    gpu.once(|commands| commands.transition(source, Layout::UNDEFINED, SOURCE));
    let scene = DrawPass::new(gpu, "scene", &[shown(target).resting_in(DESTINATION)]);
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        commands.copy_image(source, target);
        commands.transition(target, DESTINATION, SAMPLED);
    });
}
