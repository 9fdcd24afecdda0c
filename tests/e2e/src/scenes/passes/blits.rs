//! Passes that do what a blit would.

use tilelint_kit::shaders::{STRETCH_FRAG, STRETCH_VERT};
use tilelint_kit::{Gpu, PassDesc, PipelineDesc, SIZE};

use super::stage::*;
use crate::pair::{ADRENO, PASS1, Pair, Side};

pub fn pairs() -> Vec<Pair> {
    let blit = |reason, scene: fn(&Gpu, Side)| {
        Pair::new("shader-blit", reason, scene).apis(&[PASS1]).advises(ADRENO).saying("vkCmdBlitImage").about("small")
    };
    vec![
        blit("unchanged", |gpu, side| upscale(gpu, STRETCH_VERT[0], STRETCH_FRAG[side.pick(0, 1)], false)),
        blit("upright", |gpu, side| upscale(gpu, STRETCH_VERT[side.pick(0, 1)], STRETCH_FRAG[0], false)),
        blit("alone", |gpu, side| upscale(gpu, STRETCH_VERT[0], STRETCH_FRAG[0], !side.is_hit())),
    ]
}

fn upscale(gpu: &Gpu, vertex: &'static [u8], fragment: &'static [u8], draws_on_top: bool) {
    let (small, large) = (gpu.image(color("small").size(SIZE / 2, SIZE / 2)), gpu.image(color("large")));
    let (scene, pass) =
        (DrawPass::new(gpu, "scene", &[shown(small)]), gpu.pass(PassDesc::single("upscale", &[shown(large)])));
    let desc = PipelineDesc { vertex, ..PipelineDesc::fullscreen(fragment) };
    let mut jobs = vec![gpu.draw_job(&pass, 0, desc, &[gpu.sampled(small)])];
    jobs.extend(draws_on_top.then(|| shading(gpu, &pass, NO_DEPTH)));
    show(gpu, &[large], |commands, _| {
        scene.record(commands);
        commands.pass(&pass, |_| jobs.iter().for_each(|job| commands.draw(job)));
    });
}
