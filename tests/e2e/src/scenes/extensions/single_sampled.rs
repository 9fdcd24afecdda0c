//! `VK_EXT_multisampled_render_to_single_sampled`.

use tilelint_kit::ash::ext::multisampled_render_to_single_sampled::NAME;
use tilelint_kit::{Attachment, Dependency, DepthStencil, Gpu, Image, ImageDesc, Masks, PassDesc, Subpass, Usage, vk};

use super::EXTENSIBLE;
use super::stage::*;
use crate::pair::{EVERY_TARGET, IMAGELESS, MALI, PASS2, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("split-pass", "to-single-sampled", two_passes).apis(EXTENSIBLE).extension(NAME).wastes(2 * IMAGE),
        pair("msaa-above-4x", "to-single-sampled", |gpu, side| full_screen(gpu, side.pick(8, 4)))
            .apis(EXTENSIBLE)
            .null_driver_extension(NAME)
            .advises(EVERY_TARGET)
            .saying("8 samples")
            .saying("rasterizationSamples"),
        pair("multipass-subpass", "to-single-sampled", two_subpasses)
            .apis(&[PASS2, IMAGELESS])
            .null_driver_extension(NAME)
            .warns(MALI)
            .saying("from 4 to 1"),
    ]
}

fn image(gpu: &Gpu, desc: ImageDesc) -> Image {
    gpu.image(desc.flags(vk::ImageCreateFlags::MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXT))
}

/// The twin's second pass has one sample, so it cannot join the first.
fn two_passes(gpu: &Gpu, side: Side) {
    let target = image(gpu, color("target"));
    let draw_pass = |name, attachment, samples| {
        let desc = PassDesc::new(name, &[attachment]).subpass(Subpass::writing(&[0]).rasterizing(samples));
        DrawPass::of(gpu, desc, NO_DEPTH)
    };
    let (scene, overlay) =
        (draw_pass("scene", shown(target), 4), draw_pass("overlay", shown(target).loaded(), side.pick(4, 1)));
    show_passes(gpu, &[target], &[&scene, &overlay]);
}

fn full_screen(gpu: &Gpu, samples: u32) {
    let [target, depth] = [color("target"), packed("depth")].map(|desc| image(gpu, desc.size(1920, 1080)));
    let desc = PassDesc::new("scene", &[shown(target), Attachment::scratch(depth)])
        .subpass(Subpass::writing(&[0]).depth(1).rasterizing(samples));
    show_passes(gpu, &[target], &[&DrawPass::of(gpu, desc, DepthStencil::WRITE)]);
}

fn two_subpasses(gpu: &Gpu, side: Side) {
    let [target, albedo] = [color("target"), color("albedo").usage(Usage::INPUT_ATTACHMENT)].map(|it| image(gpu, it));
    let pass = gpu.pass(
        PassDesc::new("scene", &[shown(target), Attachment::scratch(albedo)])
            .subpass(Subpass::writing(&[1]).rasterizing(4))
            .subpass(Subpass::writing(&[0]).reading(&[1]).rasterizing(side.pick(1, 4)))
            .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT)),
    );
    let jobs = gpu.plain_jobs(&pass);
    show(gpu, &[target], |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}
