//! What a draw does to its colour attachments.

use std::ffi::CStr;

use tilelint_kit::ash::ext;
use tilelint_kit::{
    DescriptorRoute, Gpu, PassDesc, PipelineDesc, SIZE, ShaderRoute as Built, TILE_SHADING, shaders, vk,
};

use super::reads::{LIBRARIES, with};
use crate::pair::{ADRENO, DYNAMIC2, EVERY_TARGET, OLDEST_AND_NEWEST, PASS1, Pair, Side};
use crate::scenes::passes::stage::*;

/// A twin whose draw covers the target rightly gets `load-overwritten`, so these pairs are not alone.
pub fn pairs() -> Vec<Pair> {
    let advice = |pair: Pair| pair.advises(EVERY_TARGET).saying("LOAD_OP_CLEAR").about("target").apis(&[PASS1]);
    let unless = |reason, twin: fn(PipelineDesc) -> PipelineDesc| {
        let fill = PipelineDesc::fullscreen(shaders::FILL_FRAG);
        advice(Pair::new("shader-clear", reason, move |gpu, side| draw(gpu, &[side.pick(fill, twin(fill))])))
    };
    let built = |reason, route, extensions| {
        let scene = move |gpu: &Gpu, side: Side| routed(gpu, route, side.pick(shaders::FILL_FRAG, shaders::SHADE_FRAG));
        with(advice(Pair::new("shader-clear", reason, scene)), extensions)
    };
    let unwritten = |reason, route: fn(bool) -> Built, extension: &'static CStr| {
        Pair::new("unused-attachment", reason, move |gpu, side| routed(gpu, route(!side.is_hit()), shaders::SHADE_FRAG))
            .extension(extension)
            .apis(&[PASS1])
            .about("target")
    };
    vec![
        unless("constant", |fill| PipelineDesc { fragment: shaders::SHADE_FRAG, ..fill })
            .apis(OLDEST_AND_NEWEST)
            .wastes(IMAGE),
        unless("unblended", |fill| PipelineDesc { blend: fill.blend.blend_enable(true), ..fill }),
        unless("unmasked", |fill| PipelineDesc {
            blend: fill.blend.color_write_mask(vk::ColorComponentFlags::A),
            ..fill
        }),
        advice(Pair::new("shader-clear", "first", |gpu, side| {
            let [fill, shade] = [shaders::FILL_FRAG, shaders::SHADE_FRAG].map(PipelineDesc::fullscreen);
            draw(gpu, &side.pick([fill, shade], [shade, fill]));
        })),
        advice(Pair::new("shader-clear", "whole-viewport", |gpu, side| {
            routed(gpu, Built::DynamicViewport(side.pick(SIZE, SIZE - 1)), shaders::FILL_FRAG);
        })),
        built("libraries", Built::Libraries, LIBRARIES),
        built("shader-objects", Built::Objects, &[ext::shader_object::NAME]).apis(&[DYNAMIC2]),
        unwritten("dynamic-write-mask", Built::DynamicWriteMask, ext::extended_dynamic_state3::NAME),
        unwritten("dynamic-write-enable", Built::DynamicWriteEnable, ext::color_write_enable::NAME),
        Pair::new("per-tile-direct-draw", "direct", |gpu, side| per_tile(gpu, side.is_hit(), true))
            .fake_extension(TILE_SHADING)
            .apis(OLDEST_AND_NEWEST)
            .advises(ADRENO)
            .saying("vkCmdDrawIndirect")
            .about("scene"),
        Pair::new("per-tile-direct-draw", "in-block", |gpu, side| per_tile(gpu, true, side.is_hit()))
            .fake_extension(TILE_SHADING)
            .apis(&[PASS1])
            .advises(ADRENO),
    ]
}

/// Draws over what the last frame left.
fn draw(gpu: &Gpu, draws: &[PipelineDesc]) {
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let pass = gpu.pass(PassDesc::single("scene", &[shown(target).loaded()]));
    let jobs: Vec<_> = draws.iter().map(|&desc| gpu.draw_job(&pass, 0, desc, &[])).collect();
    show(gpu, &[target], |commands, _| commands.pass(&pass, |_| jobs.iter().for_each(|job| commands.draw(job))));
}

fn routed(gpu: &Gpu, route: Built, fragment: &[u8]) {
    let gpu = &gpu.with_routes(&[]);
    let target = gpu.image(color("target"));
    prepare(gpu, target, SAMPLED);
    let pass = gpu.pass(PassDesc::single("scene", &[shown(target).loaded()]));
    let reader = gpu.reader((DescriptorRoute::Write, route), &pass, fragment, [target; 2]);
    show(gpu, &[target], |commands, _| commands.pass(&pass, |_| reader.read_again(commands)));
}

fn per_tile(gpu: &Gpu, is_direct: bool, is_in_block: bool) {
    let (target, arguments) = (gpu.image(color("target")), gpu.triangle_arguments());
    let desc = PassDesc { tile_shading: true, ..PassDesc::single("scene", &[shown(target)]) };
    let DrawPass { pass, job } = DrawPass::of(gpu, desc, NO_DEPTH);
    show(gpu, &[target], |commands, _| {
        let draw = || if is_direct { commands.draw(&job) } else { commands.draw_indirect(&job, arguments) };
        commands.pass(&pass, |_| {
            commands.per_tile(|| if is_in_block { draw() } else { commands.draw_indirect(&job, arguments) });
            if !is_in_block {
                draw();
            }
        });
    });
}
