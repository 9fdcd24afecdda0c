//! A depth buffer that lives for one pass.

use tilelint_kit::{Attachment, DepthStencil, Gpu, Image, ImageDesc, PassDesc, Usage, vk};

use crate::pair::{ATTACHMENT_ROUTES, PASS1, Pair, Side};
use crate::scenes::frame_count;
use crate::scenes::passes::stage::*;

pub fn pairs() -> Vec<Pair> {
    let warning = |reason, scene: fn(&Gpu, Side)| pair("not-transient", reason, scene).apis(&[PASS1]).about("depth");
    vec![
        warning("usage", |gpu, side| scratch(gpu, gpu.image(side.pick(plain(), transient()))))
            .apis(ATTACHMENT_ROUTES)
            .saying("add VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT"),
        warning("attachment-only", held_by_descriptor),
        warning("never-stored", stored_at_last),
        warning("lazy-memory", |gpu, side| scratch(gpu, side.pick(in_ordinary_memory(gpu), gpu.image(transient()))))
            .phone("LAZY_MEMORY", "1")
            .saying("its memory is not lazily allocated"),
        warning("lazy-memory-offered", |gpu, _| scratch(gpu, in_ordinary_memory(gpu))).phone_for(
            Side::Hit,
            "LAZY_MEMORY",
            "1",
        ),
    ]
}

fn plain() -> ImageDesc {
    ImageDesc::depth("depth")
}

fn transient() -> ImageDesc {
    plain().usage(Usage::TRANSIENT_ATTACHMENT)
}

fn in_ordinary_memory(gpu: &Gpu) -> Image {
    let needs = vk::MemoryRequirements { size: 16 * IMAGE, alignment: 1, memory_type_bits: 1 };
    gpu.image_in(gpu.allocate(needs, vk::MemoryPropertyFlags::DEVICE_LOCAL), transient())
}

/// The twin's image is in a descriptor set, which could not hold it without the sampled usage.
fn held_by_descriptor(gpu: &Gpu, side: Side) {
    let depth = gpu.image(side.pick(plain(), plain().usage(Usage::SAMPLED)));
    let _unused =
        (!side.is_hit()).then(|| DrawPass::sampling(gpu, "debug view", depth, shown(gpu.image(color("view")))));
    scratch(gpu, depth);
}

fn scratch(gpu: &Gpu, depth: Image) {
    show_scene_with(gpu, Attachment::scratch(depth), DepthStencil::WRITE, &[]);
}

/// The twin's finding has long counted when one store withdraws it.
fn stored_at_last(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), gpu.image(plain()));
    let [dropping, storing] = [Attachment::scratch(depth), Attachment::stored(depth)]
        .map(|depth| DrawPass::of(gpu, PassDesc::single("scene", &[shown(target), depth]), DepthStencil::WRITE));
    show(gpu, &[target], |commands, frame| {
        if frame == frame_count() - 1 && !side.is_hit() { &storing } else { &dropping }.record(commands);
    });
}
