//! A deferred pass with two warnings, `multipass-subpass` and `mutable-format`, and one piece of advice,
//! `output-not-first-attachment`.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::json;
use tilelint_kit::{
    Access, Attachment, Dependency, Gpu, Image, ImageDesc, Layout, Masks, PassDesc, PipelineDesc, RGBA8, SIZE, Stage,
    Subpass, Usage, shaders, vk,
};

use crate::options::Options;

/// The upload before these frames and the readback after them do not count as frames.
const FRAMES: u32 = 30;

/// Prints a hash of the picture. `suffix` sets this renderer's objects apart from those of the others.
pub fn render(gpu: &Gpu, options: &Options, suffix: String) {
    if options.is_idle {
        return;
    }
    let texture = pattern(gpu);
    let albedo = gpu.image(ImageDesc::color("").usage(Usage::INPUT_ATTACHMENT | Usage::TRANSIENT_ATTACHMENT));
    let output = gpu.image(ImageDesc::color("").usage(Usage::TRANSFER_SRC).flags(vk::ImageCreateFlags::MUTABLE_FORMAT));
    let attachments =
        [Attachment::scratch(albedo), Attachment::stored(output).resting_in(Layout::TRANSFER_SRC_OPTIMAL)];
    let attachments = attachments.map(Attachment::overwritten);
    let pass = gpu.pass(
        PassDesc::new("", &attachments)
            .subpass(Subpass::writing(&[0]))
            .subpass(Subpass::writing(&[1]).reading(&[0]))
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT.and_dst(Stage::NONE, Access::SHADER_READ))),
    );
    let fill = gpu.draw_job(&pass, 0, PipelineDesc::fullscreen(shaders::SAMPLE_FRAG), &[gpu.sampled(texture)]);
    let jobs = [fill, gpu.plain_jobs(&pass)[1]];

    // Name the objects late, after their views and pipelines exist, since the layer has to cope with that.
    gpu.name(output.raw, &format!("picture{suffix}"));
    gpu.name_in_bytes(pass.raw, &[&options.pass_name, suffix.as_bytes()].concat());

    gpu.frames(FRAMES, |commands, _| {
        commands.label("Frame", || {
            commands.label("Lighting", || commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
        });
    });

    let pixels = gpu.read_pixels(output);
    assert!(pixels.chunks(4).any(|pixel| pixel != &pixels[..4]), "the picture is blank");
    let mut hasher = DefaultHasher::new();
    pixels.hash(&mut hasher);
    println!("{}", json!({"pixels": hasher.finish()}));
}

fn pattern(gpu: &Gpu) -> Image {
    let image = gpu.image(ImageDesc::new("pattern", RGBA8, Usage::SAMPLED | Usage::TRANSFER_DST));
    let texels = Vec::from_iter((0..SIZE * SIZE).map(|index| index.wrapping_mul(0x9e37_79b9)));
    let staging = gpu.buffer("staging", vk::BufferUsageFlags::TRANSFER_SRC, &texels);
    gpu.once(|commands| {
        commands.transition(image, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
        commands.upload(staging, image);
        commands.transition(image, Layout::TRANSFER_DST_OPTIMAL, Layout::SHADER_READ_ONLY_OPTIMAL);
    });
    image
}
