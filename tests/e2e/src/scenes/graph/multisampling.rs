//! Samples that leave the tile, against twins that resolve them on it.

use super::parts::*;

const SAMPLES: u64 = 4 * IMAGE;

pub fn pairs() -> Vec<Pair> {
    vec![
        lone_pair("msaa-stored", "resolved-by-shader", resolved_by_shader)
            .advises(EVERY_TARGET)
            .wastes(2 * SAMPLES)
            .fixed_by_twin_with_shader_reads(),
        // The first pass's store is read, so it is no part of this finding.
        loose_pair("msaa-stored", "second-of-two-passes", |gpu, side| {
            two_passes(gpu, side.pick(Store::STORE, Store::DONT_CARE))
        })
        .wastes(SAMPLES)
        .fixed_by_twin()
        .saying("nothing reads them")
        .about("overlay"),
        // The samples go out and come back, and the first resolve is overwritten.
        loose_pair("split-pass", "multisampled", |gpu, side| {
            if side.is_hit() { two_passes(gpu, Store::DONT_CARE) } else { resolved_on_tile(gpu) }
        })
        .wastes(2 * SAMPLES)
        .also_fixing("store-never-read"),
        lone_pair("resolve-command", "resolved-on-tile", resolved_by_command).wastes(2 * SAMPLES).fixed_by_twin(),
    ]
}

fn resolved_on_tile(gpu: &Gpu) {
    let (samples, target) = (gpu.image(transient(ImageDesc::color("samples").samples(4))), gpu.image(color("target")));
    let desc = resolving("scene", Attachment::scratch(samples), replaced(target));
    show_all(gpu, &[target], &[&Rendering::of(gpu, desc, &[Draw::shading()])]);
}

fn resolved_by_shader(gpu: &Gpu, side: Side) {
    if !side.is_hit() {
        return resolved_on_tile(gpu);
    }
    let (samples, target) = (gpu.image(color("samples").samples(4)), gpu.image(color("target")));
    let scene = DrawPass::new(gpu, "scene", &[shown(samples)]);
    show_passes(gpu, &[target], &[&scene, &DrawPass::sampling(gpu, "resolve", samples, shown(target))]);
}

fn resolved_by_command(gpu: &Gpu, side: Side) {
    if !side.is_hit() {
        return resolved_on_tile(gpu);
    }
    let (samples, target) = (gpu.image(color("samples").samples(4)), gpu.image(color("target")));
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(samples).resting_in(SOURCE)]);
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        rewrite(commands, target, SAMPLED, || commands.resolve(samples, target));
    });
}

fn two_passes(gpu: &Gpu, last_store: Store) {
    let (samples, target) = (Attachment::stored(gpu.image(color("samples").samples(4))), gpu.image(color("target")));
    let [opaque, overlay] = [("opaque", samples), ("overlay", samples.ops(Load::LOAD, last_store))]
        .map(|(name, samples)| Rendering::of(gpu, resolving(name, samples, replaced(target)), &[Draw::shading()]));
    show_all(gpu, &[target], &[&opaque, &overlay]);
}
