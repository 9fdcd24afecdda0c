use tilelint_kit::{Gpu, PassDesc, vk};

use super::{NAME, ROUND_TRIP, deferred_with, render};
use crate::pair::{ADRENO, PASS_OBJECTS, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let pair = |reason, scene: fn(&Gpu, Side)| {
        Pair::new("multipass-framebuffer", reason, scene).apis(PASS_OBJECTS).about(NAME)
    };
    vec![
        pair("layers-not-multiview", layered_or_multiview).warns(ADRENO).wastes(2 * ROUND_TRIP).saying("layers"),
        pair("layers-with-subpasses", layered_with_or_without_subpasses).warns(ADRENO).saying("layers"),
        pair("too-large", wide_multisampled)
            .judged_for(&["adreno-610", "adreno-750"])
            .warns(&["adreno-610"])
            .saying("tile memory"),
    ]
}

fn two_layer_pass(gpu: &Gpu) -> PassDesc {
    deferred_with(gpu, |image| image.layers(2), 1)
}

fn layered_or_multiview(gpu: &Gpu, side: Side) {
    let (layers, view_mask) = side.pick((2, 0), (1, 0b11));
    render(gpu, PassDesc { layers, view_mask, ..two_layer_pass(gpu) });
}

fn layered_with_or_without_subpasses(gpu: &Gpu, side: Side) {
    let desc = two_layer_pass(gpu);
    let desc = if side.is_hit() { desc } else { PassDesc::single(NAME, &desc.attachments) };
    render(gpu, PassDesc { layers: 2, ..desc });
}

/// Five such attachments need 160 KiB at the smallest bin, and four need 128 KiB. The Adreno 610 has 132.
fn wide_multisampled(gpu: &Gpu, side: Side) {
    render(gpu, deferred_with(gpu, |image| image.format(vk::Format::R32G32B32A32_SFLOAT).samples(4), side.pick(4, 3)));
}
