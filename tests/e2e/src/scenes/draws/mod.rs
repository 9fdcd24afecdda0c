//! Scenes of the rules about draws: the `depth` and `geometry` families, and part of `cpu`.

mod geometry;
mod indices;
mod order;
mod pipelines;
mod state;
mod stream;

use std::ffi::CStr;

use tilelint_kit::ash::{ext, khr};
use tilelint_kit::{
    Attachment, Commands, DEPTH_STENCIL, DepthStencil, Gpu, ImageDesc, Material, MaterialDesc as Desc, Pass, PassDesc,
    RGBA8, StateRoute as Route, vk,
};

use super::frame_count;
use crate::pair::{ADRENO, DYNAMIC2, EVERY_TARGET, MALI, PASS1, Pair, Side};

type Blend = vk::PipelineColorBlendAttachmentState;

pub fn pairs() -> Vec<Pair> {
    [geometry::pairs(), indices::pairs(), pipelines::pairs(), order::pairs(), state::pairs(), stream::pairs()].concat()
}

fn pair(rule: &'static str, reason: &'static str, scene: impl Fn(&Gpu, Side) + Send + Sync + 'static) -> Pair {
    Pair::new(rule, reason, scene).apis(&[PASS1]).advises(EVERY_TARGET)
}

/// A pair whose sides differ only in their materials, which are drawn in turn with the given number of vertices.
fn drawn<const N: usize>(
    rule: &'static str,
    reason: &'static str,
    vertices: u32,
    descs: fn(Side) -> [Desc; N],
) -> Pair {
    pair(rule, reason, move |gpu, side| draw_each(gpu, &scene(gpu, &[RGBA8]), Route::Static, vertices, &descs(side)))
}

/// Like `drawn`, once for each way to set state. Each has to give what `expect` asks for.
fn by_every_route<const N: usize>(
    rule: &'static str,
    vertices: u32,
    descs: fn(Side) -> [Desc; N],
    expect: fn(Pair) -> Pair,
) -> Vec<Pair> {
    let routed = |reason, route, extensions: &[&'static CStr]| {
        let pair = pair(rule, reason, move |gpu, side| {
            let gpu = &gpu.with_routes(&[]);
            draw_each(gpu, &scene(gpu, &[RGBA8]), route, vertices, &descs(side));
        });
        extensions.iter().fold(expect(pair), |pair, name| pair.extension(name))
    };
    vec![
        expect(drawn(rule, "static", vertices, descs)),
        routed("dynamic-state", Route::Dynamic, &[ext::extended_dynamic_state3::NAME]),
        routed("libraries", Route::Libraries, &[khr::pipeline_library::NAME, ext::graphics_pipeline_library::NAME]),
        routed("shader-objects", Route::Objects, &[ext::shader_object::NAME]).apis(&[DYNAMIC2]),
    ]
}

fn scene_desc(gpu: &Gpu, colors: &[vk::Format]) -> PassDesc {
    let images = colors.iter().map(|&format| ImageDesc::color("target").format(format));
    let images = images.chain([ImageDesc::depth("depth").format(DEPTH_STENCIL)]);
    PassDesc::single("scene", &images.map(|desc| Attachment::scratch(gpu.image(desc))).collect::<Vec<_>>())
}

/// A pass with these colour attachments, depth and stencil.
fn scene(gpu: &Gpu, colors: &[vk::Format]) -> Pass {
    gpu.pass(scene_desc(gpu, colors))
}

fn frames(gpu: &Gpu, pass: &Pass, record: impl Fn(&Commands)) {
    gpu.frames(frame_count(), |commands, _| commands.pass(pass, |_| record(commands)));
}

fn draw_each(gpu: &Gpu, pass: &Pass, route: Route, vertices: u32, descs: &[Desc]) {
    let materials: Vec<_> = descs.iter().map(|&desc| gpu.material(pass, route, desc)).collect();
    frames(gpu, pass, |commands| materials.iter().for_each(|material| material.draw(commands, vertices)));
}

/// The usual pass, with static materials for it.
fn set_up<const N: usize>(gpu: &Gpu, descs: [Desc; N]) -> (Pass, [Material; N]) {
    let pass = scene(gpu, &[RGBA8]);
    let materials = descs.map(|desc| gpu.material(&pass, Route::Static, desc));
    (pass, materials)
}

fn opaque() -> Desc {
    Desc::default()
}

fn culprit() -> Desc {
    Desc { name: "culprit", ..opaque() }
}

fn comparing(compare: vk::CompareOp, write: bool) -> Desc {
    Desc { depth_stencil: DepthStencil { compare: Some(compare), write, stencil: None }, ..culprit() }
}

fn blending(source: vk::BlendFactor, destination: vk::BlendFactor) -> Desc {
    let blend = (opaque().blends[0].blend_enable(true))
        .src_color_blend_factor(source)
        .dst_color_blend_factor(destination)
        .src_alpha_blend_factor(source)
        .dst_alpha_blend_factor(destination);
    Desc { blends: [blend; 2], ..culprit() }
}

/// A blended material that writes depth, as opaque ones do.
fn translucent() -> Desc {
    blending(vk::BlendFactor::SRC_ALPHA, vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
}

fn masked(masks: [vk::ColorComponentFlags; 2]) -> Desc {
    Desc { blends: masks.map(|mask| Blend::default().color_write_mask(mask)), ..culprit() }
}

fn depth_only() -> Desc {
    Desc { fragment: tilelint_kit::shaders::EMPTY_FRAG, ..masked(Default::default()) }
}
