//! Mistakes in `VkSwapchainCreateInfoKHR`.

use tilelint_kit::ash::{ext, khr};
use tilelint_kit::{Config, Gpu, ImageDesc, Layout, RGBA8, Resource, Usage, WindowDesc, shaders, vk};

use super::{NAME, frame_count, present};
use crate::pair::{ADRENO, EVERY_TARGET, MALI, PASS1, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let pair = |rule, reason, scene: fn(&Gpu, Side)| Pair::new(rule, reason, scene).apis(&[PASS1]).about(NAME);
    let count = |reason, scene| {
        pair("swapchain-image-count", reason, scene).phone("MIN_IMAGE_COUNT", "2").saying("minImageCount")
    };
    let rotation = |reason| {
        pair("pre-rotation", reason, rotated).phone("ROTATION", "90").saying("preTransform").saying("ROTATE_90")
    };
    let uncompressed = |reason, scene| pair("swapchain-uncompressed", reason, scene);
    vec![
        count("two", two_or_three).judged_for(ADRENO).warns(ADRENO),
        count("two-on-mali", two_or_three).judged_for(MALI).advises(MALI),
        count("two-only-with-fifo", two_with_fifo_or_mailbox),
        count("four", |gpu, side| with_count(gpu, side.pick(4, 3))).advises(EVERY_TARGET),
        count("usual-minimum-plus-one", |gpu, side| with_count(gpu, side.pick(5, 4)))
            .phone("MIN_IMAGE_COUNT", "3")
            .advises(EVERY_TARGET),
        count("two-as-minimum-plus-one", |gpu, _| with_count(gpu, 2))
            .phone_for(Side::Twin, "MIN_IMAGE_COUNT", "1")
            .judged_for(ADRENO)
            .warns(ADRENO),
        count("two-raised-to-the-minimum", |gpu, _| with_count(gpu, 2))
            .phone_for(Side::Twin, "MIN_IMAGE_COUNT", "3")
            .unvalidated(),
        count("minimum-of-the-present-mode", five_with_fifo_or_mailbox)
            .phone("MAILBOX_MIN_IMAGE_COUNT", "4")
            .advises(EVERY_TARGET),
        count("more-than-demanded", |gpu, side| with_count(gpu, side.pick(7, 5)))
            .phone("MIN_IMAGE_COUNT", "5")
            .advises(EVERY_TARGET),
        rotation("identity"),
        rotation("suboptimal").phone_for(Side::Hit, "PRESENT_RESULT", "suboptimal").silencing("suboptimal-ignored"),
        uncompressed("storage", storage_usage)
            .warns(&["adreno-650", "mali-g52", "mali-g710", "mali-g925"])
            .saying("imageUsage")
            .saying("STORAGE")
            .silencing("compression-disabled"),
        uncompressed("storage-used", written_by_compute).advises(EVERY_TARGET).saying("STORAGE"),
        uncompressed("mutable", mutable)
            .extension(khr::swapchain_mutable_format::NAME)
            .warns(&["mali-g52"])
            .saying("MUTABLE_FORMAT")
            .silencing("mutable-format"),
        uncompressed("compression-control", compression_control)
            .fake_extension(ext::image_compression_control::NAME)
            .fake_extension(ext::image_compression_control_swapchain::NAME)
            .saying("VK_IMAGE_COMPRESSION_DISABLED_EXT"),
    ]
}

fn with_count(gpu: &Gpu, count: u32) {
    present(gpu, WindowDesc { image_count: Some(count), ..WindowDesc::default() });
}

fn two_or_three(gpu: &Gpu, side: Side) {
    with_count(gpu, side.pick(2, 3));
}

fn two_with_fifo_or_mailbox(gpu: &Gpu, side: Side) {
    let present_mode = side.pick(vk::PresentModeKHR::FIFO, vk::PresentModeKHR::MAILBOX);
    present(gpu, WindowDesc { image_count: Some(2), present_mode, ..WindowDesc::default() });
}

fn five_with_fifo_or_mailbox(gpu: &Gpu, side: Side) {
    let instance_extensions = vec![khr::get_surface_capabilities2::NAME, ext::surface_maintenance1::NAME];
    let gpu = Gpu::new(Config { instance_extensions, ..gpu.config.clone() });
    let present_mode = side.pick(vk::PresentModeKHR::FIFO, vk::PresentModeKHR::MAILBOX);
    present(&gpu, WindowDesc { image_count: Some(5), present_mode, ..WindowDesc::default() });
}

fn rotated(gpu: &Gpu, side: Side) {
    let transform = side.pick(vk::SurfaceTransformFlagsKHR::IDENTITY, vk::SurfaceTransformFlagsKHR::ROTATE_90);
    present(gpu, WindowDesc { transform: Some(transform), ..WindowDesc::default() });
}

fn with_image(image: ImageDesc) -> WindowDesc {
    WindowDesc { image, ..WindowDesc::default() }
}

fn storage_usage(gpu: &Gpu, side: Side) {
    present(gpu, with_image(ImageDesc::color(NAME).usage(side.pick(Usage::STORAGE, Usage::TRANSFER_SRC))));
}

fn written_by_compute(gpu: &Gpu, side: Side) {
    if !side.is_hit() {
        return present(gpu, WindowDesc::default());
    }
    let desc = with_image(ImageDesc::color(NAME).usage(Usage::STORAGE));
    let mut window = gpu.window(WindowDesc { wait_stage: tilelint_kit::Stage::COMPUTE_SHADER, ..desc });
    let jobs: Vec<_> = (window.images.iter())
        .map(|&image| (image.raw, gpu.compute_job(shaders::WRITE_IMAGE_COMP, &[Resource::StorageImage(image)])))
        .collect();
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            commands.transition(image, Layout::UNDEFINED, Layout::GENERAL);
            commands.dispatch(&jobs.iter().find(|job| job.0 == image.raw).unwrap().1, 8, 8);
            commands.transition(image, Layout::GENERAL, Layout::PRESENT_SRC_KHR);
        });
    }
}

/// The flag demands a format list. A UNORM and sRGB pair keeps compression everywhere but on Bifrost.
fn mutable(gpu: &Gpu, side: Side) {
    let image = ImageDesc { view_formats: &[RGBA8, vk::Format::R8G8B8A8_SRGB], ..ImageDesc::color(NAME) };
    let mutable = WindowDesc { flags: vk::SwapchainCreateFlagsKHR::MUTABLE_FORMAT, ..with_image(image) };
    present(gpu, side.pick(mutable, WindowDesc::default()));
}

fn compression_control(gpu: &Gpu, side: Side) {
    let flags = side.pick(vk::ImageCompressionFlagsEXT::DISABLED, vk::ImageCompressionFlagsEXT::DEFAULT);
    present(gpu, with_image(ImageDesc { compression: Some(flags), ..ImageDesc::color(NAME) }));
}
