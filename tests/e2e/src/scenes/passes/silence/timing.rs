//! Reads that come late or seldom, and waste that does not recur.

use tilelint_kit::{Attachment, Gpu, Image, Layout, PassDesc, SIZE, WindowDesc};

use super::super::stage::*;
use super::unread;
use crate::pair::{EVERY_API, OLDEST_AND_NEWEST, Pair, Side};
use crate::scenes::frame_count;

pub fn pairs() -> Vec<Pair> {
    vec![
        unread("history-buffer", history_buffer).apis(EVERY_API),
        unread("rendered-once", rendered_once).needs_frames(2),
        unread("read-every-tenth-frame", read_every_tenth_frame),
        unread("screenshot", |gpu, side| screenshot(gpu, side, 1)),
        unread("screenshot-of-a-ring", |gpu, side| screenshot(gpu, side, 3)),
        unread("ten-frames", |gpu, side| unread_for(gpu, side.pick(12, 9))).needs_frames(14),
        unread("last-frame", last_frame).needs_frames(14),
        unread("start-up", start_up).needs_frames(2),
        unread("remade-every-frame", remade_every_frame),
        unread("resize", resize),
        pair("load-of-undefined", "needed-load", needed_load).about("target").wastes(IMAGE),
        pair("load-of-undefined", "refilled", refilled).needs_frames(14).apis(OLDEST_AND_NEWEST).wastes(IMAGE),
        pair("load-of-undefined", "first-frame", first_frame).needs_frames(2).apis(OLDEST_AND_NEWEST).wastes(IMAGE),
    ]
}

/// Each frame reads what the last one wrote, and only then writes it anew.
fn history_buffer(gpu: &Gpu, side: Side) {
    let [history, blended, other] = ["target", "blended", "other"].map(|name| gpu.image(color(name)));
    [history, other].into_iter().for_each(|image| prepare(gpu, image, SAMPLED));
    let blend = DrawPass::sampling(gpu, "blend", side.pick(other, history), shown(blended));
    let remember = DrawPass::new(gpu, "remember", &[shown(history)]);
    show_passes(gpu, &[blended], &[&blend, &remember]);
}

/// A shadow map that nothing has needed yet.
fn rendered_once(gpu: &Gpu, side: Side) {
    let shadows = DrawPass::new(gpu, "shadows", &[shown(gpu.image(depth("target")))]);
    show(gpu, &[], |commands, frame| {
        if side.is_hit() || frame == 0 {
            shadows.record(commands);
        }
    });
}

fn read_every_tenth_frame(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target"));
    let (probe, mut screen) = (DrawPass::new(gpu, "probe", &[shown(target)]), Screen::new(gpu, &[target]));
    for frame in 1..=45 {
        screen.frame_showing(|_| !side.is_hit() && frame % 10 == 0, |commands| probe.record(commands));
    }
}

/// The screenshot comes long after the finding was made, and of one image only.
fn screenshot(gpu: &Gpu, side: Side, ring_size: usize) {
    let ring: Vec<Image> = (0..ring_size).map(|_| gpu.image(color("target"))).collect();
    let scene = DrawPass::new(gpu, "scene", &[shown(ring[0]).resting_in(SOURCE)]);
    let mut screen = Screen::new(gpu, &[]);
    for (frame, &image) in (0..90).zip(ring.iter().cycle()) {
        screen.frame(|commands| scene.record_onto(commands, image));
        if frame == 46 && !side.is_hit() {
            gpu.read_pixels(image);
        }
    }
}

fn unread_for(gpu: &Gpu, frames: u32) {
    let scene = DrawPass::new(gpu, "scene", &[shown(gpu.image(color("target")))]);
    let mut screen = Screen::new(gpu, &[]);
    for frame in 0..2 * frame_count() {
        screen.frame(|commands| (0..u32::from(frame < frames)).for_each(|_| scene.record(commands)));
    }
}

/// The twin leaves many stores unread as it exits, but none of them was ever overwritten.
fn last_frame(gpu: &Gpu, side: Side) {
    let images: Vec<Image> = (0..frame_count()).map(|_| gpu.image(color("target"))).collect();
    let scene = DrawPass::new(gpu, "scene", &[shown(images[0])]);
    show(gpu, &[], |commands, frame| scene.record_onto(commands, images[side.pick(0, frame as usize)]));
}

/// Until the first present each wait looks like the end of a frame.
fn start_up(gpu: &Gpu, side: Side) {
    let bake = DrawPass::new(gpu, "bake", &[shown(gpu.image(color("target")))]);
    gpu.frames(2 * frame_count(), |commands, _| bake.record(commands));
    show_passes(gpu, &[], &[&bake][..side.pick(1, 0)]);
}

/// The target is remade with the window. In the twin, the frame before each resize is dropped unseen.
fn resize(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(WindowDesc::default());
    for size in [SIZE / 4, SIZE / 2, SIZE] {
        window.desc.image = window.desc.image.size(size, size);
        window.recreate();
        let (target, presented) =
            (gpu.image(color("target").size(size, size)), Attachment::presented(window.images[0]));
        let scene = DrawPass::new(gpu, "scene", &[shown(target)]);
        let compose = match side {
            Side::Hit => DrawPass::new(gpu, "compose", &[presented]),
            Side::Twin => DrawPass::sampling(gpu, "compose", target, presented),
        };
        for _ in 0..frame_count() {
            window.frame(|commands, image| {
                scene.record(commands);
                compose.record_onto(commands, image);
            });
        }
        gpu.once(|commands| scene.record(commands));
    }
}

/// Recreates the target in every frame, as a render graph without a cache does, so no handle lasts two frames.
fn remade_every_frame(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(WindowDesc::default());
    let compose = DrawPass::sampling(gpu, "compose", gpu.texture("decoy"), Attachment::presented(window.images[0]));
    for _ in 0..frame_count() {
        let target = gpu.disposable_image(color("target"));
        let scene = gpu.pass(PassDesc::single("scene", &[shown(target)]));
        if !side.is_hit() {
            gpu.write_descriptor(compose.job.set.unwrap(), 0, gpu.sampled(target));
        }
        window.frame(|commands, image| {
            commands.pass(&scene, |_| {});
            compose.record_onto(commands, image);
        });
        gpu.wait_idle();
        gpu.destroy_image(target);
    }
}

/// A canvas that each frame draws over.
fn needed_load(gpu: &Gpu, side: Side) {
    let canvas = gpu.image(color("target"));
    prepare(gpu, canvas, SAMPLED);
    let layout = Layout::COLOR_ATTACHMENT_OPTIMAL;
    let stroke = DrawPass::new(gpu, "stroke", &[shown(canvas).loaded().entering_in(layout)]);
    show(gpu, &[canvas], |commands, _| {
        commands.transition(canvas, side.pick(Layout::UNDEFINED, SAMPLED), layout);
        stroke.record(commands);
    });
}

/// The twin's canvas is undefined in its first frame alone.
fn first_frame(gpu: &Gpu, side: Side) {
    let canvas = gpu.image(color("target"));
    let stroke = DrawPass::new(gpu, "stroke", &[shown(canvas).loaded()]);
    show(gpu, &[canvas], |commands, frame| {
        if side.is_hit() || frame == 0 {
            commands.transition(canvas, Layout::UNDEFINED, SAMPLED);
        }
        stroke.record(commands);
    });
}

/// The pass discards the depth that it loads. In the twin, one late frame has something there for it.
fn refilled(gpu: &Gpu, side: Side) {
    let (target, depth) = (gpu.image(color("target")), Attachment::scratch(gpu.image(depth("depth"))).loaded());
    prepare(gpu, depth.image, depth.resting_layout);
    let scene = DrawPass::new(gpu, "scene", &[shown(target), depth]);
    show(gpu, &[target], |commands, frame| {
        if !side.is_hit() && frame + 2 == frame_count() {
            clear(commands, depth.image);
            commands.transition(depth.image, DESTINATION, depth.resting_layout);
        }
        scene.record(commands);
    });
}
