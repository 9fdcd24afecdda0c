//! Extensions that only the fake phone offers.

use tilelint_kit::ash::khr;
use tilelint_kit::{
    Attachment, Gpu, ImageDesc, Layout, PassDesc, SIZE, Subpass, TILE_MEMORY_HEAP, TILE_SHADING, Usage, vk,
};

use super::stage::*;
use crate::pair::{ADRENO, DYNAMIC1, DYNAMIC2, IMAGELESS, MALI, PASS2, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let without_heap = |reason, scene: fn(&Gpu, Side)| {
        pair("tile-shading-without-heap", reason, scene)
            .fake_extension(TILE_SHADING)
            .warns(ADRENO)
            .saying("VK_QCOM_tile_memory_heap")
            .wastes(0)
    };
    vec![
        pair("shading-rate-tile-size", "16-by-16", |gpu, side| shading_rate(gpu, side.pick(16, 8)))
            .apis(&[PASS2, IMAGELESS, DYNAMIC1, DYNAMIC2])
            .fake_extension(khr::fragment_shading_rate::NAME)
            // Shading rates came with the Mali-G715.
            .advises(&MALI[2..])
            .saying("shadingRateAttachmentTexelSize")
            .about("scene")
            .wastes(0),
        without_heap("heap", |gpu, _| tile_shading(gpu, true)).extension_for(Side::Twin, TILE_MEMORY_HEAP),
        without_heap("only-enabled", |gpu, side| tile_shading(gpu, side.is_hit())),
    ]
}

fn shading_rate(gpu: &Gpu, texel_size: u32) {
    let usage = Usage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR | Usage::TRANSFER_DST;
    let rates = ImageDesc::new("rates", vk::Format::R8_UINT, usage).size(SIZE / texel_size, SIZE / texel_size);
    let (target, rates) = (gpu.image(color("target")), gpu.image(rates));
    let layout = Layout::FRAGMENT_SHADING_RATE_ATTACHMENT_OPTIMAL_KHR;
    prepare(gpu, rates, layout);
    let rates = Attachment::scratch(rates).ops(Load::LOAD, Store::NONE).working_in(layout).resting_in(layout);
    let desc = PassDesc::new("scene", &[shown(target), rates]).subpass(Subpass::writing(&[0]));
    let shading_rate = Some((1, vk::Extent2D { width: texel_size, height: texel_size }));
    show_passes(gpu, &[target], &[&DrawPass::of(gpu, PassDesc { shading_rate, ..desc }, NO_DEPTH)]);
}

fn tile_shading(gpu: &Gpu, is_used: bool) {
    let target = gpu.image(color("target"));
    let desc = PassDesc { tile_shading: is_used, ..PassDesc::single("scene", &[shown(target)]) };
    let DrawPass { pass, job } = DrawPass::of(gpu, desc, NO_DEPTH);
    show(gpu, &[target], |commands, _| {
        commands.pass(&pass, |_| if is_used { commands.per_tile(|| commands.draw(&job)) } else { commands.draw(&job) });
    });
}
