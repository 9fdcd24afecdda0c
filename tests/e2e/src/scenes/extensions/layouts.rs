//! Layouts that change on the host, or that begin zeroed.

use tilelint_kit::ash::ext::host_image_copy;
use tilelint_kit::{Access, Attachment, DepthStencil, Gpu, Layout, Masks, Stage, Usage};

use super::stage::*;
use crate::pair::{Pair, Side};
use crate::scenes::frame_count;

const ZERO_INITIALIZED: Layout = Layout::from_raw(1_000_620_000);

pub fn pairs() -> Vec<Pair> {
    vec![
        pair("load-of-undefined", "host-transition", host_transition).extension(host_image_copy::NAME).wastes(IMAGE),
        pair("load-of-undefined", "zero-initialized", zero_initialized)
            .null_driver_extension(c"VK_EXT_zero_initialize_device_memory")
            .wastes(IMAGE),
    ]
}

/// Before each frame, the hit's host discards what the pass then loads.
fn host_transition(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").usage(Usage::HOST_TRANSFER_EXT));
    let scene = DrawPass::new(gpu, "scene", &[shown(target).loaded().entering_in(Layout::GENERAL)]);
    let mut screen = Screen::new(gpu, &[target]);
    prepare(gpu, target, SAMPLED);
    for _ in 0..frame_count() {
        gpu.wait_idle();
        gpu.host_transition(target, side.pick(Layout::UNDEFINED, SAMPLED), Layout::GENERAL);
        screen.frame(|commands| scene.record(commands));
    }
}

/// Nothing ever writes the depth that the pass tests against.
fn zero_initialized(gpu: &Gpu, side: Side) {
    let depth = Attachment::scratch(gpu.image(depth("depth"))).ops(Load::LOAD, Store::NONE);
    let first = side.pick(Layout::UNDEFINED, ZERO_INITIALIZED);
    let masks = Masks::new(Default::default(), (Stage::ALL_COMMANDS, Access::MEMORY_READ));
    gpu.once(|commands| commands.image_barrier(depth.image, first, depth.resting_layout, masks, Default::default()));
    show_scene_with(gpu, depth, DepthStencil::TEST, &[]);
}
