use tilelint_kit::ash::{ext, khr};
use tilelint_kit::vk::ImageCreateFlags as Flags;
use tilelint_kit::{Attachment, Gpu, Image, ImageDesc, Layout, Resource, Usage, shaders, vk};

use super::{NAME, render, render_to};
use crate::pair::{ADRENO, ATTACHMENT_ROUTES, EVERY_TARGET, PASS1, Pair, Side};

/// The 7xx series loses compression to storage access, not to the usage bit.
const ALL_BUT_7XX: &[&str] = &["adreno-650", "mali-g52", "mali-g710", "mali-g925"];

pub fn pairs() -> Vec<Pair> {
    let linear = ImageDesc { tiling: vk::ImageTiling::LINEAR, ..plain() };
    let storage = plain().usage(Usage::STORAGE);
    let alias = plain().flags(Flags::ALIAS);
    let host_transfer = plain().usage(Usage::HOST_TRANSFER_EXT);
    let densities = plain().format(vk::Format::R8G8_UNORM);
    let control = |flags| ImageDesc { compression: Some(flags), ..plain() };
    vec![
        instead_of("linear", linear, plain()).saying("VK_IMAGE_TILING_LINEAR"),
        really_used("linear-mapped", linear, |gpu, image| drop(gpu.read_memory(image.memory, 4))).saying("LINEAR"),
        really_used("linear-layout-queried", linear, query_layout).saying("LINEAR"),
        instead_of("storage", storage, plain())
            .apis(ATTACHMENT_ROUTES)
            .warns(ALL_BUT_7XX)
            .saying("VK_IMAGE_USAGE_STORAGE_BIT"),
        really_used("storage-dispatched", storage, write_by_compute).saying("STORAGE"),
        instead_of("alias", alias, plain()).saying("VK_IMAGE_CREATE_ALIAS_BIT"),
        really_used("alias-bound", alias, |gpu, image| {
            _ = gpu.image_in(image.memory, ImageDesc { name: "alias", ..image.desc })
        })
        .saying("ALIAS"),
        instead_of("host-transfer", host_transfer, plain())
            .extension(ext::host_image_copy::NAME)
            .saying("HOST_TRANSFER"),
        really_used("host-transfer-copied", host_transfer, copy_to_host)
            .extension(ext::host_image_copy::NAME)
            .saying("HOST_TRANSFER"),
        really_used("host-transfer-transitioned", host_transfer, |gpu, image| {
            gpu.host_transition(image, Layout::UNDEFINED, Layout::GENERAL)
        })
        .extension(ext::host_image_copy::NAME)
        .saying("HOST_TRANSFER"),
        instead_of("sparse", plain().flags(Flags::SPARSE_BINDING), plain()).advises(ADRENO).saying("SPARSE_BINDING"),
        // Adreno and Bifrost never compress the usual format, so there it has nothing to lose.
        shading_rate("shading-rate", vk::Format::R8_UINT).warns(&["mali-g710", "mali-g925"]),
        shading_rate("shading-rate-on-adreno", vk::Format::R8G8_UINT).judged_for(ADRENO).warns(ADRENO),
        instead_of("density-map", densities.usage(Usage::FRAGMENT_DENSITY_MAP_EXT), densities)
            .fake_extension(ext::fragment_density_map::NAME)
            .warns(ADRENO)
            .saying("FRAGMENT_DENSITY_MAP"),
        instead_of(
            "compression-control",
            control(vk::ImageCompressionFlagsEXT::DISABLED),
            control(vk::ImageCompressionFlagsEXT::FIXED_RATE_DEFAULT),
        )
        .fake_extension(ext::image_compression_control::NAME)
        .saying("VK_IMAGE_COMPRESSION_DISABLED_EXT"),
        instead_of("never-for-multisampling", alias, alias.samples(4)).saying("ALIAS"),
        pair("only-when-stored", move |gpu, side| {
            let image = gpu.image(alias);
            render(gpu, side.pick(Attachment::stored(image), Attachment::scratch(image)));
        })
        .apis(ATTACHMENT_ROUTES),
        pair("only-when-loaded", move |gpu, side| loaded_or_cleared(gpu, side, alias)).apis(ATTACHMENT_ROUTES),
    ]
}

fn plain() -> ImageDesc {
    ImageDesc::color(NAME)
}

fn pair(reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new("compression-disabled", reason, scene).apis(&[PASS1]).about(NAME)
}

fn instead_of(reason: &'static str, hit: ImageDesc, twin: ImageDesc) -> Pair {
    pair(reason, move |gpu, side| render_to(gpu, gpu.image(side.pick(hit, twin))))
}

fn shading_rate(reason: &'static str, format: vk::Format) -> Pair {
    let desc = plain().format(format);
    instead_of(reason, desc.usage(Usage::FRAGMENT_SHADING_RATE_ATTACHMENT_KHR), desc)
        .fake_extension(khr::fragment_shading_rate::NAME)
        .saying("FRAGMENT_SHADING_RATE_ATTACHMENT")
}

/// The use comes halfway through, so it has to lower a finding that began as a warning.
fn really_used(reason: &'static str, desc: ImageDesc, use_ability: fn(&Gpu, Image)) -> Pair {
    let scene = move |gpu: &Gpu, side: Side| {
        let image = gpu.image(side.pick(desc, plain()));
        let attachment = Attachment::stored(image).resting_in(Layout::GENERAL);
        render(gpu, attachment);
        if side.is_hit() {
            use_ability(gpu, image);
        }
        render(gpu, attachment);
    };
    pair(reason, scene).advises(EVERY_TARGET)
}

fn query_layout(gpu: &Gpu, image: Image) {
    let subresource = vk::ImageSubresource::default().aspect_mask(vk::ImageAspectFlags::COLOR);
    assert!(unsafe { gpu.device.get_image_subresource_layout(image.raw, subresource) }.row_pitch > 0);
}

fn write_by_compute(gpu: &Gpu, image: Image) {
    let job = gpu.compute_job(shaders::WRITE_IMAGE_COMP, &[Resource::StorageImage(image)]);
    gpu.once(|commands| commands.dispatch(&job, 8, 8));
}

fn copy_to_host(gpu: &Gpu, image: Image) {
    gpu.host_copy_from(image, Layout::GENERAL);
}

fn loaded_or_cleared(gpu: &Gpu, side: Side, desc: ImageDesc) {
    let scratch = Attachment::scratch(gpu.image(desc));
    gpu.once(|commands| commands.transition(scratch.image, Layout::UNDEFINED, scratch.resting_layout));
    render(gpu, side.pick(scratch.loaded(), scratch));
}
