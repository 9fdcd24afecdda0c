use tilelint_kit::vk::Format;
use tilelint_kit::{Attachment, Gpu, ImageDesc, PassDesc, PipelineDesc, RGBA8, SIZE, Usage, shaders, vk};

use super::{NAME, frame_count, render_to};
use crate::pair::{ADRENO, ATTACHMENT_ROUTES, PASS1, Pair, Side};

const SRGB: Format = Format::R8G8B8A8_SRGB;
const UINT: Format = Format::R8G8B8A8_UINT;

/// From Valhall on, Mali compresses mutable images.
const BEFORE_VALHALL: &[&str] = &["adreno-650", "adreno-750", "mali-g52"];

pub fn pairs() -> Vec<Pair> {
    let pair = |reason, scene: fn(&Gpu, Side)| {
        Pair::new("mutable-format", reason, scene)
            .apis(&[PASS1])
            .warns(BEFORE_VALHALL)
            .saying("MUTABLE_FORMAT")
            .about(NAME)
    };
    vec![
        pair("needless", needless).apis(ATTACHMENT_ROUTES).saying("used as RGBA8").silencing("compression-disabled"),
        pair("needless-on-750", needless).judged_for(&["adreno-750"]).advises(&["adreno-750"]),
        pair("sampled-texture", sampled_texture),
        pair("list-would-help", |gpu, side| viewed_as(gpu, listing(side.pick(&[], &[RGBA8, SRGB])), SRGB))
            .judged_for(ADRENO)
            .warns(ADRENO)
            .saying("VkImageFormatListCreateInfo")
            .saying("R8G8B8A8_SRGB"),
        pair("list-too-wide", |gpu, side| {
            viewed_as(gpu, listing(side.pick(&[RGBA8, SRGB, UINT], &[RGBA8, SRGB])), SRGB)
        })
        .judged_for(&["adreno-650"])
        .warns(&["adreno-650"])
        .saying("R8G8B8A8_SRGB"),
        pair("uint-before-740", |gpu, side| needed_view(gpu, side, &[RGBA8, UINT], UINT))
            .judged_for(&["adreno-730", "adreno-740"])
            .advises(&["adreno-730"])
            .saying("R8G8B8A8_UINT"),
        pair("no-list-helps", |gpu, side| needed_view(gpu, side, &[], Format::R32_SFLOAT))
            .advises(BEFORE_VALHALL)
            .saying("RGBA8 and R32F"),
        pair("no-list-helps-bifrost", |gpu, side| needed_view(gpu, side, &[RGBA8, SRGB], SRGB)).advises(&["mali-g52"]),
        pair("only-when-used", used_or_only_created),
        pair("only-single-sampled", |gpu, side| render_to(gpu, gpu.image(mutable().samples(side.pick(1, 4))))),
        pair("only-from-16-wide", |gpu, side| render_to(gpu, gpu.image(mutable().size(side.pick(16, 15), SIZE)))),
    ]
}

fn mutable() -> ImageDesc {
    ImageDesc::color(NAME).flags(vk::ImageCreateFlags::MUTABLE_FORMAT)
}

fn listing(view_formats: &'static [Format]) -> ImageDesc {
    ImageDesc { view_formats, ..mutable() }
}

fn needless(gpu: &Gpu, side: Side) {
    render_to(gpu, gpu.image(side.pick(mutable(), ImageDesc::color(NAME))));
}

/// Renders through a view in a second format.
fn viewed_as(gpu: &Gpu, desc: ImageDesc, format: Format) {
    let image = gpu.image(desc);
    render_to(gpu, gpu.view(image, format, image.range));
}

/// The twin gets by with an image that has the view's format to begin with.
fn needed_view(gpu: &Gpu, side: Side, list: &'static [Format], format: Format) {
    viewed_as(gpu, side.pick(listing(list), ImageDesc::color(NAME).format(format)), format);
}

fn used_or_only_created(gpu: &Gpu, side: Side) {
    let images = [gpu.image(mutable()), gpu.image(ImageDesc::color("plain"))];
    render_to(gpu, images[side.pick(0, 1)]);
}

fn sampled_texture(gpu: &Gpu, side: Side) {
    let flags = side.pick(vk::ImageCreateFlags::MUTABLE_FORMAT, vk::ImageCreateFlags::empty());
    let texture = gpu.image(ImageDesc::new(NAME, RGBA8, Usage::SAMPLED | Usage::TRANSFER_DST).flags(flags));
    gpu.fill_texture(texture);
    let pass = gpu.pass(PassDesc::single("paint", &[Attachment::stored(gpu.image(ImageDesc::color("plain")))]));
    let job = gpu.draw_job(&pass, 0, PipelineDesc::fullscreen(shaders::SAMPLE_FRAG), &[gpu.sampled(texture)]);
    gpu.frames(frame_count(), |commands, _| commands.pass(&pass, |_| commands.draw(&job)));
}
