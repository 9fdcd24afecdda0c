//! Textures and samplers.

use tilelint_kit::{
    Attachment, DepthStencil, Gpu, Image, ImageDesc, Layout, PassDesc, PipelineDesc, RGBA8, Resource, SIZE, Usage, ash,
    bilinear, shaders, vk,
};

use crate::pair::{ADRENO, EVERY_TARGET, MALI, Pair, Side};
use crate::scenes::frame_loop;
use crate::scenes::passes::stage::{DrawPass, NO_DEPTH, SAMPLED, color, depth, show, shown};

pub fn pairs() -> Vec<Pair> {
    let pair = |rule, reason, scene: fn(&Gpu, Side)| {
        frame_loop::pair(rule, reason, scene).threshold("IMAGES_TEXELS", (SIZE * SIZE).into()).advises(EVERY_TARGET)
    };
    vec![
        pair("uncompressed-texture", "large", |gpu, side| {
            sample(gpu, filled(gpu, texture().size(SIZE, side.pick(SIZE, SIZE / 2))), bilinear())
        })
        .about("texture")
        .saying("16.4 kB"),
        pair("uncompressed-texture", "rewritten", rewritten),
        pair("missing-mipmaps", "one-level", |gpu, side| mipmaps(gpu, side.pick(1, 3), DepthStencil::WRITE))
            .about("texture"),
        pair("missing-mipmaps", "depth-test", |gpu, side| mipmaps(gpu, 1, side.pick(DepthStencil::WRITE, NO_DEPTH))),
        pair("slow-texture-format", "float", float).saying("32-bit floats"),
        pair("slow-texture-format", "volume", volume).saying("is 3D"),
        pair("astc-decode-mode", "view", astc)
            .fake_extension(ash::ext::astc_decode_mode::NAME)
            .phone("FORMATS", "1")
            .unvalidated()
            .advises(MALI),
        pair("high-anisotropy", "sampler", anisotropy).about("sampler").saying("up to 16 times"),
        pair("high-anisotropy", "trilinear", trilinear).threshold("HIGH_ANISOTROPY_TEXTURES", 1).saying("trilinearly"),
        pair("sampler-slow-path", "fields", slow_path).advises(MALI).saying("addressModeW and maxLod"),
        pair("sampler-slow-path", "never-used", unused_sampler).advises(MALI),
        pair("view-slow-path", "level", skipped_level).advises(MALI).saying("skips its first").about("texture"),
        pair("view-slow-path", "streamed", streamed_level).advises(MALI),
        pair("view-slow-path", "both-orders", both_orders).advises(MALI),
        pair("view-slow-path", "swizzle", swizzled).advises(MALI).saying("swaps red and blue"),
        pair("separate-sampler", "descriptors", separate).advises(ADRENO).saying("Arm finds"),
    ]
}

fn texture() -> ImageDesc {
    ImageDesc::new("texture", RGBA8, Usage::SAMPLED | Usage::TRANSFER_DST)
}

fn filled(gpu: &Gpu, desc: ImageDesc) -> Image {
    let image = gpu.image(desc);
    gpu.fill_texture(image);
    image
}

fn blank(gpu: &Gpu, desc: ImageDesc) -> Image {
    let image = gpu.image(desc);
    gpu.once(|commands| commands.transition(image, Layout::UNDEFINED, SAMPLED));
    image
}

fn draw(gpu: &Gpu, desc: PipelineDesc, resources: &[Resource], after: impl Fn(u32)) {
    let target = gpu.image(color("target"));
    let pass = gpu.pass(PassDesc::single("scene", &[shown(target), Attachment::scratch(gpu.image(depth("depth")))]));
    let draw_pass = DrawPass { job: gpu.draw_job(&pass, 0, desc, resources), pass };
    show(gpu, &[target], |commands, frame| {
        draw_pass.record(commands);
        after(frame);
    });
}

fn sample(gpu: &Gpu, image: Image, sampler: vk::SamplerCreateInfo) {
    let shader = if image.desc.depth > 1 { shaders::SAMPLE_VOLUME_FRAG } else { shaders::SAMPLE_FRAG };
    draw(gpu, PipelineDesc::fullscreen(shader), &[Resource::Sampled(image, gpu.sampler("sampler", sampler))], |_| {});
}

/// The twin's is filled again, once and late.
fn rewritten(gpu: &Gpu, side: Side) {
    let image = filled(gpu, texture());
    draw(gpu, PipelineDesc::fullscreen(shaders::SAMPLE_FRAG), &[gpu.sampled(image)], |frame| {
        if frame == 12 && !side.is_hit() {
            gpu.fill_texture(image);
        }
    });
}

fn mipmaps(gpu: &Gpu, mip_levels: u32, depth_stencil: DepthStencil) {
    let resources = [gpu.sampled(filled(gpu, ImageDesc { mip_levels, ..texture() }))];
    draw(gpu, PipelineDesc { depth_stencil, ..PipelineDesc::fullscreen(shaders::SAMPLE_FRAG) }, &resources, |_| {});
}

fn float(gpu: &Gpu, side: Side) {
    sample(gpu, blank(gpu, texture().format(vk::Format::R32_SFLOAT)), side.pick(bilinear(), Default::default()));
}

fn volume(gpu: &Gpu, side: Side) {
    sample(gpu, blank(gpu, ImageDesc { depth: side.pick(4, 1), ..texture() }), bilinear());
}

fn astc(gpu: &Gpu, side: Side) {
    let desc = ImageDesc { decode_mode: side.pick(None, Some(RGBA8)), ..texture() };
    sample(gpu, blank(gpu, desc.format(vk::Format::ASTC_4X4_UNORM_BLOCK)), bilinear());
}

fn anisotropy(gpu: &Gpu, side: Side) {
    let sampler = bilinear().mipmap_mode(vk::SamplerMipmapMode::LINEAR).anisotropy_enable(true);
    sample(gpu, blank(gpu, texture()), sampler.max_anisotropy(side.pick(8.0, 2.0)));
}

fn trilinear(gpu: &Gpu, side: Side) {
    let mode = side.pick(vk::SamplerMipmapMode::LINEAR, vk::SamplerMipmapMode::NEAREST);
    sample(gpu, blank(gpu, ImageDesc { mip_levels: 3, ..texture() }), bilinear().mipmap_mode(mode));
}

fn clamped() -> vk::SamplerCreateInfo<'static> {
    bilinear().address_mode_w(vk::SamplerAddressMode::CLAMP_TO_EDGE).max_lod(6.0)
}

fn slow_path(gpu: &Gpu, side: Side) {
    sample(gpu, blank(gpu, texture()), side.pick(clamped(), bilinear()));
}

/// The twin's shader does not use the descriptor.
fn unused_sampler(gpu: &Gpu, side: Side) {
    let resources = [Resource::Sampled(blank(gpu, texture()), gpu.sampler("sampler", clamped()))];
    draw(gpu, PipelineDesc::fullscreen(side.pick(shaders::SAMPLE_FRAG, shaders::SHADE_FRAG)), &resources, |_| {});
}

/// The image with all its mip levels, for an upload. No view is created.
fn all_levels(mut image: Image) -> Image {
    image.range = image.desc.whole();
    image
}

/// The twin also has a view of all levels.
fn skipped_level(gpu: &Gpu, side: Side) {
    let image = gpu.image_from_level(ImageDesc { mip_levels: 2, ..texture() }, 1);
    gpu.fill_texture(all_levels(image));
    if !side.is_hit() {
        gpu.view(image, RGBA8, image.desc.whole());
    }
    sample(gpu, image, bilinear());
}

/// The twin's first level has yet to be loaded.
fn streamed_level(gpu: &Gpu, side: Side) {
    let image = gpu.image_from_level(ImageDesc { mip_levels: 2, ..texture() }, 1);
    gpu.fill_texture(side.pick(all_levels(image), image));
    sample(gpu, image, bilinear());
}

/// The twin also has a plain view, so no one format serves.
fn both_orders(gpu: &Gpu, side: Side) {
    let swizzle = vk::ComponentMapping::default().r(vk::ComponentSwizzle::B).b(vk::ComponentSwizzle::R);
    let mut image = filled(gpu, ImageDesc { swizzle, ..texture() });
    if !side.is_hit() {
        image.desc = texture();
        gpu.view(image, RGBA8, image.range);
    }
    sample(gpu, image, bilinear());
}

/// No format could stand in for the twin's swizzle.
fn swizzled(gpu: &Gpu, side: Side) {
    use vk::ComponentSwizzle as From;
    let swizzle = vk::ComponentMapping::default().r(side.pick(From::B, From::A)).b(From::R);
    sample(gpu, filled(gpu, ImageDesc { swizzle, ..texture() }), bilinear());
}

fn separate(gpu: &Gpu, side: Side) {
    let (image, sampler) = (blank(gpu, texture()), gpu.sampler("sampler", bilinear()));
    let first = side.pick(Resource::Texture(image), Resource::Sampled(image, sampler));
    let shader = side.pick(shaders::SAMPLE_SEPARATE_FRAG, shaders::SAMPLE_FRAG);
    draw(gpu, PipelineDesc::fullscreen(shader), &[first, Resource::Sampler(sampler)], |_| {});
}
