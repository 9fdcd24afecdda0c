//! `VK_QCOM_tile_memory_heap`.

use tilelint_kit::{Attachment, Gpu, Image, ImageDesc, TILE_MEMORY_HEAP, Usage, vk};

use super::stage::*;
use super::unread;
use crate::pair::{Pair, Side};

const TILE_MEMORY: Usage = Usage::from_raw(1 << 27);

pub fn pairs() -> Vec<Pair> {
    let pairs = [
        unread("tile-memory", never_sampled),
        pair("split-pass", "tile-memory", two_passes).wastes(2 * IMAGE),
        pair("compression-disabled", "tile-memory", with_storage_usage).judged_for(&["mali-g52"]).warns(&["mali-g52"]),
    ];
    pairs.map(|pair| pair.null_driver_extension(TILE_MEMORY_HEAP).phone("TILE_MEMORY", "1")).into()
}

/// The twin's image lies in one MiB of tile memory, which has to be bound.
fn target(gpu: &Gpu, side: Side, usage: Usage) -> (Image, Option<vk::DeviceMemory>) {
    let desc = ImageDesc::color("target").usage(Usage::SAMPLED | usage);
    let memory = (!side.is_hit()).then(|| gpu.tile_memory(1 << 20));
    (memory.map_or_else(|| gpu.image(desc), |memory| gpu.image_in(memory, desc.usage(TILE_MEMORY))), memory)
}

fn play(gpu: &Gpu, memory: Option<vk::DeviceMemory>, results: &[Image], draw_passes: &[&DrawPass]) {
    show(gpu, results, |commands, _| {
        memory.into_iter().for_each(|memory| commands.bind_tile_memory(memory));
        draw_passes.iter().for_each(|draw_pass| draw_pass.record(commands));
    });
}

fn never_sampled(gpu: &Gpu, side: Side) {
    let (target, memory) = target(gpu, side, Usage::empty());
    play(gpu, memory, &[], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

fn with_storage_usage(gpu: &Gpu, side: Side) {
    let (target, memory) = target(gpu, side, Usage::STORAGE);
    play(gpu, memory, &[target], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

/// A large pass in main memory follows, whose bins have less room.
fn two_passes(gpu: &Gpu, side: Side) {
    let (target, memory) = target(gpu, side, Usage::empty());
    let [large, depth] = [color("large"), packed("depth")].map(|desc| gpu.image(desc.size(1920, 1080)));
    let draw_passes = [
        &DrawPass::new(gpu, "scene", &[shown(target)]),
        &DrawPass::new(gpu, "overlay", &[shown(target).loaded()]),
        &DrawPass::new(gpu, "large", &[shown(large), Attachment::scratch(depth)]),
    ];
    play(gpu, memory, &[target, large], &draw_passes);
}
