//! Images that can be read or written out of the layer's sight.

use tilelint_kit::ash::khr;
use tilelint_kit::{DepthStencil, Gpu, Image, ImageDesc, Layout, vk};

use super::super::stage::*;
use super::unread;
use crate::pair::{OLDEST_AND_NEWEST, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    vec![
        unread("external", |gpu, side| never_sampled(gpu, external(gpu, side)))
            .extension(khr::external_memory_fd::NAME)
            .twin_is_blind_to("External"),
        unread("aliased", read_through_alias),
        unread("linear", |gpu, side| never_sampled(gpu, linear(gpu, side))).twin_is_blind_to("Linear"),
        pair("load-of-undefined", "aliased", written_through_alias).apis(OLDEST_AND_NEWEST).wastes(IMAGE),
    ]
}

fn never_sampled(gpu: &Gpu, target: Image) {
    show_passes(gpu, &[], &[&DrawPass::new(gpu, "scene", &[shown(target).resting_in(Layout::GENERAL)])]);
}

fn external(gpu: &Gpu, side: Side) -> Image {
    gpu.image(ImageDesc { external: !side.is_hit(), ..color("target") })
}

/// The twin samples a like image in the same memory, which inherits what was stored.
fn read_through_alias(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").flags(vk::ImageCreateFlags::ALIAS));
    let other = gpu.image_in(target.memory, ImageDesc { name: "other", ..target.desc });
    gpu.once(|commands| commands.transition(other, Layout::UNDEFINED, SAMPLED));
    show_passes(gpu, &[other][..side.pick(0, 1)], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

/// The host can read the twin's pixels through a pointer.
fn linear(gpu: &Gpu, side: Side) -> Image {
    let tiling = side.pick(vk::ImageTiling::OPTIMAL, vk::ImageTiling::LINEAR);
    let image = gpu.image(ImageDesc { tiling, ..color("target") });
    gpu.read_memory(image.memory, 4);
    image
}

/// Nothing writes the loaded image itself. In the twin, a like image in the same memory is written.
fn written_through_alias(gpu: &Gpu, side: Side) {
    let desc = depth("target").flags(side.pick(vk::ImageCreateFlags::empty(), vk::ImageCreateFlags::ALIAS));
    let (target, other) = (gpu.image(desc), ImageDesc { name: "other", ..desc });
    let other = if side.is_hit() { gpu.image(other) } else { gpu.image_in(target.memory, other) };
    gpu.once(|commands| commands.transition(target, Layout::UNDEFINED, SAMPLED));
    prepare(gpu, other, SAMPLED);
    show_scene_with(gpu, shown(target).ops(Load::LOAD, Store::NONE), DepthStencil::TEST, &[]);
}
