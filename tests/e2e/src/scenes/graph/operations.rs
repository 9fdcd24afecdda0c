//! Mistakes within one pass, each against a twin that has nothing but its fix, so that the price can be checked.

use super::parts::*;

const DEPTH_ATTACHED: Layout = Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;

pub fn pairs() -> Vec<Pair> {
    let fixed = |rule, scene: fn(&Gpu, Side)| lone_pair(rule, "fixed", scene).wastes(IMAGE).fixed_by_twin();
    vec![
        fixed("clear-in-pass", cleared_in_pass),
        fixed("lazy-memory-stored", |gpu, side| {
            let depth = scratch_depth(gpu).ops(Load::CLEAR, side.pick(Store::STORE, Store::DONT_CARE));
            show_scene_with(gpu, depth, DepthStencil::WRITE, &[]);
        }),
        fixed("load-of-undefined", |gpu, side| {
            let target = shown(gpu.image(color("target")));
            discarded_first(gpu, target.ops(side.pick(Load::LOAD, Load::CLEAR), Store::STORE));
        }),
        fixed("partial-depth-stencil-clear", |gpu, side| {
            let image = gpu.image(packed("depth"));
            prepare(gpu, image, SAMPLED);
            let depth = shown(image).stencil_ops(side.pick(Load::LOAD, Load::CLEAR), Store::DONT_CARE);
            show_scene_with(gpu, depth, DepthStencil::WRITE, &[image]);
        }),
        fixed("redundant-clear", cleared_twice),
        fixed("shader-clear", filled_by_draw).advises(EVERY_TARGET),
        fixed("store-of-unmodified", |gpu, side| {
            let depth = Attachment::stored(painted(gpu, depth("depth"), DEPTH_ATTACHED));
            show_scene_with(gpu, depth.ops(Load::LOAD, side.pick(Store::STORE, Store::NONE)), DepthStencil::TEST, &[]);
        }),
        fixed("wide-color-format", |gpu, side| {
            let format = side.pick(vk::Format::R16G16B16A16_SFLOAT, vk::Format::B10G11R11_UFLOAT_PACK32);
            let target = gpu.image(color("target").format(format));
            show_passes(gpu, &[target], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
        })
        .advises(EVERY_TARGET),
    ]
}

fn loaded_or_cleared(gpu: &Gpu, side: Side) -> Attachment {
    shown(painted(gpu, color("target"), SAMPLED)).ops(side.pick(Load::LOAD, Load::CLEAR), Store::STORE)
}

fn cleared_in_pass(gpu: &Gpu, side: Side) {
    let target = loaded_or_cleared(gpu, side);
    let scene = DrawPass::new(gpu, "scene", &[target]);
    show(gpu, &[target.image], |commands, _| {
        commands.pass(&scene.pass, |_| {
            if side.is_hit() {
                commands.clear_in_pass(&scene.pass, Aspect::COLOR);
            }
            commands.draw(&scene.job);
        });
    });
}

fn discarded_first(gpu: &Gpu, target: Attachment) {
    let scene = DrawPass::new(gpu, "scene", &[target.entering_in(ATTACHED)]);
    show(gpu, &[target.image], |commands, _| {
        commands.transition(target.image, Layout::UNDEFINED, ATTACHED);
        scene.record(commands);
    });
}

fn cleared_twice(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
    show(gpu, &[target], |commands, _| {
        if side.is_hit() {
            rewrite(commands, target, ATTACHED, || commands.clear_image(target));
        }
        scene.record(commands);
    });
}

fn filled_by_draw(gpu: &Gpu, side: Side) {
    let target = loaded_or_cleared(gpu, side);
    let draws = [Draw::of(PipelineDesc::fullscreen(shaders::FILL_FRAG)), Draw::shading()];
    show_all(gpu, &[target.image], &[&Rendering::new(gpu, "scene", &[target], &draws[side.pick(0, 1)..])]);
}
