//! Attachments that are wider than they need to be.

use tilelint_kit::{Attachment, DEPTH, DEPTH_STENCIL, DepthStencil, Gpu, vk};
use vk::Format;

use super::stage::*;
use crate::pair::{ATTACHMENT_ROUTES, EVERY_TARGET, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let advice = |rule, reason, scene: fn(&Gpu, Side)| pair(rule, reason, scene).advises(EVERY_TARGET);
    let wide_color = |reason, scene| advice("wide-color-format", reason, scene).about("target");
    let wide_depth = |reason, scene| advice("wide-depth-format", reason, scene).about("depth");
    vec![
        wide_color("half-floats", |gpu, side| color_in(gpu, side, Format::R16G16B16A16_SFLOAT))
            .saying("R16G16B16A16_SFLOAT")
            .saying("B10G11R11")
            .wastes(IMAGE),
        wide_color("floats", |gpu, side| color_in(gpu, side, Format::R32G32B32A32_SFLOAT))
            .apis(ATTACHMENT_ROUTES)
            .saying("R32G32B32A32_SFLOAT")
            .wastes(3 * IMAGE),
        wide_depth("no-stencil-format", |gpu, side| {
            depth_in(gpu, side.pick(DEPTH_STENCIL, DEPTH), DepthStencil::WRITE)
        })
        .saying("stencil")
        .wastes(0),
        wide_depth("stencil-used", |gpu, side| {
            depth_in(gpu, DEPTH_STENCIL, side.pick(DepthStencil::WRITE, with_stencil()));
        }),
        wide_depth("d32-s8", |gpu, side| depth_in(gpu, side.pick(D32_S8, DEPTH_STENCIL), with_stencil()))
            .saying("D32_SFLOAT_S8_UINT")
            .saying("D24_UNORM_S8_UINT")
            .wastes(0),
    ]
}

fn color_in(gpu: &Gpu, side: Side, wide: Format) {
    let target = gpu.image(color("target").format(side.pick(wide, Format::B10G11R11_UFLOAT_PACK32)));
    show_passes(gpu, &[target], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

fn depth_in(gpu: &Gpu, format: Format, state: DepthStencil) {
    show_scene_with(gpu, Attachment::scratch(gpu.image(depth("depth").format(format))), state, &[]);
}
