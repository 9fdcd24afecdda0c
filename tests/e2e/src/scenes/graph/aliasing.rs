//! Targets that share memory because their lifetimes in the frame are disjoint.

use std::collections::HashSet;

use tilelint_kit::WindowDesc;

use super::parts::*;
use crate::pair::MALI;
use crate::scenes::frame_count;

pub fn pairs() -> Vec<Pair> {
    vec![
        lone_pair("store-never-read", "into-aliased-memory", |gpu, side| {
            chain(gpu, side.pick(Store::STORE, Store::DONT_CARE))
        })
        .wastes(IMAGE)
        .fixed_by_twin()
        .about("depth"),
        loose_pair("transaction-elimination-lost", "aliased", taking_turns).advises(MALI).saying("UNDEFINED"),
    ]
}

/// Three passes, each sampling the last. The third target takes the first one's memory, and the second the depth's.
fn chain(gpu: &Gpu, depth_store: Store) {
    let (lit, blurred) = (gpu.image(color("lit")), gpu.image(color("blurred")));
    let (graded, depth) = (gpu.image_in(lit.memory, color("graded")), gpu.image_in(blurred.memory, depth("depth")));
    let scene = DrawPass::new(gpu, "scene", &[shown(lit), Attachment::scratch(depth).ops(Load::CLEAR, depth_store)]);
    let (blur, grade) = (
        DrawPass::sampling(gpu, "blur", lit, shown(blurred)),
        DrawPass::sampling(gpu, "grade", blurred, shown(graded)),
    );
    show_passes(gpu, &[graded], &[&scene, &blur, &grade]);
}

/// Two targets start each frame from `UNDEFINED`, which they have to if they share memory.
fn taking_turns(gpu: &Gpu, side: Side) {
    let first = gpu.image(color("scratch 1"));
    let second =
        if side.is_hit() { gpu.image(color("scratch 2")) } else { gpu.image_in(first.memory, color("scratch 2")) };
    let blurred = painted(gpu, color("blurred"), SAMPLED);
    let scene = DrawPass::new(gpu, "scene", &[shown(first)]);
    let blur = DrawPass::sampling(gpu, "blur", first, shown(blurred).entering_in(SAMPLED));
    let grade = DrawPass::sampling(gpu, "grade", blurred, shown(second));
    let mut window = gpu.window(WindowDesc::default());
    // The swapchain's images keep their layout, so that they have no finding of their own.
    let output = Attachment::presented(window.images[0]).entering_in(Layout::PRESENT_SRC_KHR);
    let (compose, mut presented) = (DrawPass::sampling(gpu, "compose", second, output), HashSet::new());
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            [&scene, &blur, &grade].iter().for_each(|pass| pass.record(commands));
            if presented.insert(image.raw) {
                commands.transition(image, Layout::UNDEFINED, Layout::PRESENT_SRC_KHR);
            }
            compose.record_onto(commands, image);
        });
    }
}
