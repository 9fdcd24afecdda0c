//! The usage, format, layout and memory of render targets.

use tilelint_kit::{Attachment, Gpu, ImageDesc, Layout, SIZE, Usage, WindowDesc, ash, vk};

use crate::pair::{DYNAMIC2, EVERY_TARGET, MALI, Pair, Side};
use crate::scenes::frame_loop;
use crate::scenes::passes::stage::{DrawPass, color, prepare, show_passes, shown};

pub fn pairs() -> Vec<Pair> {
    let pair = |rule, reason, scene: fn(&Gpu, Side)| {
        frame_loop::pair(rule, reason, scene).threshold("IMAGES_TEXELS", (SIZE * SIZE).into()).advises(MALI)
    };
    vec![
        pair("unused-image-usage", "input", unused_usage)
            .advises(EVERY_TARGET)
            .saying("take INPUT_ATTACHMENT")
            .about("target"),
        pair("format-not-compressible", "single-channel", single_channel).advises(&["adreno-650"]).about("target"),
        pair("linear-row-alignment", "24-bit", three_bytes)
            .apis(&[DYNAMIC2])
            .phone("FORMATS", "1")
            .unvalidated()
            .saying("24 bits"),
        pair("linear-row-alignment", "row-pitch", row_pitch)
            .fake_extension(ash::ext::image_drm_format_modifier::NAME)
            .unvalidated()
            .saying("rows of 260 bytes"),
        pair("afrc-available", "swapchain", fixed_rate)
            .threshold("AFRC_AVAILABLE_PIXELS", 1)
            .fake_extension(ash::ext::image_compression_control::NAME)
            .extension(ash::ext::image_compression_control_swapchain::NAME)
            .advises(&["mali-g925"]),
        pair("host-copy-uncached", "readback", host_copy).extension(ash::ext::host_image_copy::NAME).phone_for(
            Side::Hit,
            "UNCACHED",
            "1",
        ),
    ]
}

fn render(gpu: &Gpu, desc: ImageDesc) {
    let target = gpu.image(desc);
    show_passes(gpu, &[target], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

fn unused_usage(gpu: &Gpu, side: Side) {
    render(gpu, color("target").usage(side.pick(Usage::INPUT_ATTACHMENT, Usage::empty())));
}

fn single_channel(gpu: &Gpu, side: Side) {
    render(gpu, color("target").format(side.pick(vk::Format::R8_UNORM, vk::Format::R8G8_UNORM)));
}

fn three_bytes(gpu: &Gpu, side: Side) {
    let format = side.pick(vk::Format::R8G8B8_UNORM, vk::Format::R8G8B8A8_UNORM);
    render(gpu, ImageDesc { tiling: vk::ImageTiling::LINEAR, ..color("target").format(format) });
}

fn row_pitch(gpu: &Gpu, side: Side) {
    render(gpu, ImageDesc { row_pitch: Some(side.pick(260, 320)), ..color("target") });
}

fn fixed_rate(gpu: &Gpu, side: Side) {
    let compression = side.pick(None, Some(vk::ImageCompressionFlagsEXT::FIXED_RATE_DEFAULT));
    let mut window =
        gpu.window(WindowDesc { image: ImageDesc { compression, ..ImageDesc::color("window") }, ..Default::default() });
    let draw_pass = DrawPass::new(gpu, "scene", &[Attachment::presented(window.images[0])]);
    window.frame(|commands, image| draw_pass.record_onto(commands, image));
}

fn host_copy(gpu: &Gpu, _: Side) {
    let image = gpu.image(color("target").usage(Usage::HOST_TRANSFER_EXT));
    prepare(gpu, image, Layout::GENERAL);
    gpu.host_copy_from(image, Layout::GENERAL);
}
