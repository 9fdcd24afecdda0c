//! Render targets and framebuffers that are made anew in every frame.

use super::parts::*;
use crate::pair::PASS_OBJECTS;
use crate::scenes::frame_count;
use crate::scenes::frame_loop::LOOP_FRAMES;

pub fn pairs() -> Vec<Pair> {
    let churn = |reason, scene: fn(&Gpu, Side)| loose_pair("render-target-churn", reason, scene);
    vec![
        churn("images", |gpu, side| remade_depth(gpu, ImageDesc::depth("depth"), LOOP_FRAMES, |_| side.is_hit()))
            .saying("vkCreateImage"),
        churn("images-now-and-then", |gpu, side| {
            remade_depth(gpu, ImageDesc::depth("depth"), LOOP_FRAMES, |frame| side.is_hit() || frame % 8 == 0);
        }),
        churn("textures", textures),
        churn("framebuffers", framebuffers).apis(PASS_OBJECTS).advises(EVERY_TARGET).saying("vkCreateFramebuffer"),
        lone_pair("not-transient", "made-anew", |gpu, side| {
            let desc = ImageDesc::depth("depth");
            remade_depth(gpu, side.pick(desc, transient(desc)), frame_count(), |_| true);
        })
        .about("depth")
        .needs_frames(10),
    ]
}

/// The memory stays, so nothing is allocated in the frame loop.
fn remade_depth(gpu: &Gpu, desc: ImageDesc, frames: u32, is_remade_after: impl Fn(u32) -> bool) {
    let (target, memory) = (gpu.image(color("target")), gpu.memory_for(desc));
    let mut depth = gpu.disposable_image_in(memory, desc);
    let draw = Draw::shading().with_depth(DepthStencil::WRITE);
    let scene = Rendering::new(gpu, "scene", &[shown(target), Attachment::scratch(depth)], &[draw]);
    let mut screen = Screen::new(gpu, &[target]);
    for frame in 0..frames {
        screen.frame(|commands| scene.record_onto(commands, &[(1, depth)]));
        gpu.wait_idle();
        if is_remade_after(frame) {
            gpu.destroy_image(depth);
            depth = gpu.disposable_image_in(memory, desc);
        }
    }
    gpu.destroy_image(depth);
}

/// A stream of textures of one size is no render target.
fn textures(gpu: &Gpu, side: Side) {
    let desc = ImageDesc { usage: side.pick(Usage::COLOR_ATTACHMENT, Usage::SAMPLED), ..ImageDesc::color("image") };
    let (memory, mut screen) = (gpu.memory_for(desc), Screen::new(gpu, &[]));
    for _ in 0..LOOP_FRAMES {
        let image = gpu.disposable_image_in(memory, desc);
        screen.frame(|_| {});
        gpu.destroy_image(image);
    }
}

fn framebuffers(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let (scene, mut screen) = (DrawPass::new(gpu, "scene", &[shown(target)]), Screen::new(gpu, &[target]));
    for _ in 0..LOOP_FRAMES {
        screen.frame(|commands| scene.record(commands));
        gpu.wait_idle();
        if side.is_hit() {
            gpu.destroy_framebuffers(&scene.pass);
        }
    }
}
