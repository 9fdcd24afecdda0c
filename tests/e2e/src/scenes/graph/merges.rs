//! Passes with different attachments that could share a tile.

use shaders::{STRETCH_FRAG, STRETCH_VERT};
use tilelint_kit::{Dependency, Subpass};

use super::parts::*;
use crate::pair::LOCAL_READ;

pub fn pairs() -> Vec<Pair> {
    let advice =
        |rule, reason, scene: fn(&Gpu, Side)| lone_pair(rule, reason, scene).advises(EVERY_TARGET).wastes(2 * IMAGE);
    let mergeable = |reason, scene| advice("mergeable-passes", reason, scene).about("depth");
    let subpass = |reason, scene| advice("could-be-subpass", reason, scene).about("lit");
    vec![
        mergeable("depth-prepass", |gpu, side| if side.is_hit() { prepass(gpu, None) } else { one_pass(gpu) })
            .fixed_by_twin()
            .saying("in one pass"),
        mergeable("needed-between", |gpu, side| prepass(gpu, Some(side))).saying("occlusion").saying("in front of"),
        mergeable("other-area", other_area),
        subpass("full-screen-uv", |gpu, side| if side.is_hit() { tonemap(gpu, SIZE, |_| {}) } else { subpasses(gpu) })
            .extension(LOCAL_READ)
            .fixed_by_twin_with_shader_reads()
            .saying("input attachment"),
        subpass("offset-uv", |gpu, side| {
            tonemap(gpu, SIZE, |desc| desc.fragment = side.pick(desc.fragment, shaders::SAMPLE_BESIDE_FRAG));
        }),
        subpass("turned-uv", |gpu, side| tonemap(gpu, SIZE, |desc| desc.vertex = STRETCH_VERT[side.pick(0, 1)])),
        subpass("other-size", |gpu, side| tonemap(gpu, side.pick(SIZE, SIZE / 2), |_| {})),
        subpass("other-viewport", |gpu, side| {
            tonemap(gpu, SIZE, |desc| desc.viewport = side.pick(None, Some(rect(0, 0, SIZE, 2 * SIZE))));
        }),
    ]
}

fn depth_only() -> Draw {
    Draw::of(PipelineDesc::most(shaders::DEPTH_ONLY_FRAG)).with_depth(DepthStencil::WRITE)
}

/// With a side, the scene samples what a pass between the two renders, which in the twin is made from the depth.
fn prepass(gpu: &Gpu, between: Option<Side>) {
    let (depth, target, shade) = (gpu.image(depth("depth")), gpu.image(color("target")), gpu.image(color("shade")));
    let prepass = Rendering::new(gpu, "prepass", &[shown(depth)], &[depth_only()]);
    let occlusion = between.map(|side| {
        Rendering::new(gpu, "occlusion", &[shown(shade)], &[side.pick(Draw::shading(), Draw::sampling(gpu, depth))])
    });
    let draw = if between.is_some() { Draw::sampling(gpu, shade) } else { Draw::shading() };
    let tested = Attachment::scratch(depth).loaded().entering_in(SAMPLED);
    let scene = Rendering::new(gpu, "scene", &[shown(target), tested], &[draw.with_depth(DepthStencil::TEST)]);
    show_all(gpu, &[target], &Vec::from_iter([&prepass].into_iter().chain(&occlusion).chain([&scene])));
}

fn one_pass(gpu: &Gpu) {
    let target = gpu.image(color("target"));
    let first = depth_only().with(|desc| desc.blend.color_write_mask = vk::ColorComponentFlags::empty());
    let draws = [first, Draw::shading().with_depth(DepthStencil::TEST)];
    show_all(gpu, &[target], &[&Rendering::new(gpu, "scene", &[shown(target), scratch_depth(gpu)], &draws)]);
}

fn other_area(gpu: &Gpu, side: Side) {
    let (depth, target) = (gpu.image(depth("depth")), gpu.image(color("target")));
    let prepass = Rendering::new(gpu, "prepass", &[Attachment::stored(depth)], &[depth_only()]);
    let mut desc = PassDesc::single("scene", &[shown(target), Attachment::scratch(depth).loaded()]);
    desc.area = side.pick(desc.area, LEFT_HALF);
    show_all(gpu, &[target], &[&prepass, &Rendering::of(gpu, desc, &[Draw::shading().with_depth(DepthStencil::TEST)])]);
}

fn tonemap(gpu: &Gpu, source_size: u32, change: impl FnOnce(&mut PipelineDesc)) {
    let (lit, target) = (gpu.image(color("lit").size(source_size, source_size)), gpu.image(color("target")));
    let scene = Rendering::new(gpu, "scene", &[shown(lit)], &[Draw::shading()]);
    let draw = Draw::of(PipelineDesc { vertex: STRETCH_VERT[0], ..PipelineDesc::fullscreen(STRETCH_FRAG[1]) });
    let tonemap = Rendering::new(gpu, "tonemap", &[replaced(target)], &[draw.reading(gpu.sampled(lit)).with(change)]);
    show_all(gpu, &[target], &[&scene, &tonemap]);
}

fn subpasses(gpu: &Gpu) {
    let lit = gpu.image(transient(ImageDesc::color("lit").usage(Usage::INPUT_ATTACHMENT)));
    let target = gpu.image(color("target"));
    let desc = PassDesc::new("scene", &[replaced(target), Attachment::scratch(lit)])
        .subpass(Subpass::writing(&[1]))
        .subpass(Subpass::writing(&[0]).reading(&[1]))
        .dependency(Dependency::by_region(0, 1, Masks::COLOR_TO_INPUT));
    let pass = gpu.pass(desc);
    let jobs = [shading(gpu, &pass, NO_DEPTH), gpu.plain_jobs(&pass)[1]];
    show(gpu, &[target], |commands, _| commands.pass(&pass, |subpass| commands.draw(&jobs[subpass as usize])));
}
