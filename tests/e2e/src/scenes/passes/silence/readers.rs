//! Each way to read an image other than by sampling it. With synchronization2 the kit uses the commands' `2` forms.

use tilelint_kit::ash::ext;
use tilelint_kit::{
    Attachment, Commands, Gpu, Image, ImageDesc, Layout, PassDesc, SIZE, Subpass, Usage, WindowDesc, vk,
};

use super::super::stage::*;
use super::unread;
use crate::pair::{EVERY_API, OLDEST_AND_NEWEST, PASS_OBJECTS, Pair, Side};
use crate::scenes::frame_count;

pub fn pairs() -> Vec<Pair> {
    let host_copy = |pair: Pair| pair.extension(ext::host_image_copy::NAME).apis(OLDEST_AND_NEWEST);
    vec![
        unread("read-by-copy", |gpu, side| {
            transferred(gpu, side, 1, |commands, from, to| commands.copy_image(from, to))
        }),
        unread("read-by-blit", |gpu, side| transferred(gpu, side, 1, |commands, from, to| commands.blit(from, to))),
        unread("read-by-download", downloaded),
        unread("read-by-load", loaded),
        unread("read-as-input", input_attachment).apis(PASS_OBJECTS),
        host_copy(unread("read-by-host-copy", copied_to_host)),
        unread("read-by-present", presented).apis(EVERY_API),
        // The resolve is a mistake of its own, so here another rule does warn.
        Pair::new("msaa-stored", "read-by-resolve", |gpu, side| {
            transferred(gpu, side, 4, |commands, from, to| commands.resolve(from, to));
        })
        .apis(OLDEST_AND_NEWEST)
        .wastes(4 * IMAGE),
        written_by("written-by-copy", |commands, from, to| commands.copy_image(from, to)),
        written_by("written-by-blit", |commands, from, to| commands.blit(from, to)),
        pair("load-of-undefined", "written-by-upload", uploaded).apis(OLDEST_AND_NEWEST).wastes(IMAGE),
        host_copy(pair("load-of-undefined", "written-by-host-copy", copied_from_host)).wastes(IMAGE),
    ]
}

/// The rendered target, and a like image with contents from start-up, both resting in `layout`.
fn target_and_decoy(gpu: &Gpu, desc: ImageDesc, layout: Layout) -> (DrawPass, Image, Image) {
    let (target, decoy) = (gpu.image(desc), gpu.image(ImageDesc { name: "decoy", ..desc }));
    prepare(gpu, decoy, layout);
    (DrawPass::new(gpu, "scene", &[shown(target).resting_in(layout)]), target, decoy)
}

fn transferred(gpu: &Gpu, side: Side, samples: u32, transfer: fn(&Commands, Image, Image)) {
    let (scene, target, decoy) = target_and_decoy(gpu, color("target").samples(samples), SOURCE);
    let copy = gpu.image(color("copy"));
    show(gpu, &[copy], |commands, _| {
        scene.record(commands);
        commands.transition(copy, Layout::UNDEFINED, DESTINATION);
        transfer(commands, side.pick(decoy, target), copy);
        commands.transition(copy, DESTINATION, SAMPLED);
    });
}

/// With no window, as in a video encoder.
fn downloaded(gpu: &Gpu, side: Side) {
    let (scene, target, decoy) = target_and_decoy(gpu, color("target"), SOURCE);
    let buffer = gpu.buffer("pixels", vk::BufferUsageFlags::TRANSFER_DST, &[0u32; (SIZE * SIZE) as usize]);
    gpu.frames(frame_count(), |commands, _| {
        scene.record(commands);
        commands.download(side.pick(decoy, target), buffer);
    });
}

/// A later pass tests against the depth.
fn loaded(gpu: &Gpu, side: Side) {
    let [first, second] = ["first", "second"].map(|name| gpu.image(color(name)));
    let depth = gpu.image(depth("target"));
    let geometry = DrawPass::new(gpu, "geometry", &[shown(first), Attachment::stored(depth)]);
    let scratch = Attachment::scratch(depth);
    let effects = DrawPass::new(gpu, "effects", &[shown(second), side.pick(scratch, scratch.loaded())]);
    show_passes(gpu, &[first, second], &[&geometry, &effects]);
}

fn input_attachment(gpu: &Gpu, side: Side) {
    let (scene, target, decoy) = target_and_decoy(gpu, color("target").usage(Usage::INPUT_ATTACHMENT), SAMPLED);
    let (lit, input) = (gpu.image(color("lit")), shown(side.pick(decoy, target)).ops(Load::LOAD, Store::NONE));
    let pass = gpu.pass(PassDesc::new("light", &[shown(lit), input]).subpass(Subpass::writing(&[0]).reading(&[1])));
    show_passes(gpu, &[lit], &[&scene, &DrawPass { job: gpu.plain_jobs(&pass)[0], pass }]);
}

fn copied_to_host(gpu: &Gpu, side: Side) {
    let (scene, target, decoy) =
        target_and_decoy(gpu, color("target").usage(Usage::HOST_TRANSFER_EXT), Layout::GENERAL);
    for _ in 0..frame_count() {
        gpu.once(|commands| scene.record(commands));
        gpu.host_copy_from(side.pick(decoy, target), Layout::GENERAL);
    }
}

/// The hit renders the window's image twice, and only the second is presented.
fn presented(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(WindowDesc { image: ImageDesc::color("window"), ..WindowDesc::default() });
    let draw_passes =
        ["target", "scene"].map(|name| DrawPass::new(gpu, name, &[Attachment::presented(window.images[0])]));
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            draw_passes[side.pick(0, 1)..].iter().for_each(|draw_pass| draw_pass.record_onto(commands, image));
        });
    }
}

/// Each frame discards the target, has `write` fill it in the twin, and draws over it.
fn draw_over(gpu: &Gpu, side: Side, write: impl Fn(&Commands, Image)) {
    let target = gpu.image(color("target"));
    let overlay = DrawPass::new(gpu, "overlay", &[shown(target).loaded().entering_in(DESTINATION)]);
    show(gpu, &[target], |commands, _| {
        commands.transition(target, Layout::UNDEFINED, DESTINATION);
        if !side.is_hit() {
            write(commands, target);
        }
        overlay.record(commands);
    });
}

fn written_by(reason: &'static str, transfer: fn(&Commands, Image, Image)) -> Pair {
    let scene = move |gpu: &Gpu, side| {
        let backdrop = gpu.image(color("backdrop"));
        prepare(gpu, backdrop, SOURCE);
        draw_over(gpu, side, |commands, target| transfer(commands, backdrop, target));
    };
    pair("load-of-undefined", reason, scene).apis(OLDEST_AND_NEWEST).wastes(IMAGE)
}

fn uploaded(gpu: &Gpu, side: Side) {
    let video = gpu.buffer("video", vk::BufferUsageFlags::TRANSFER_SRC, &[0u32; (SIZE * SIZE) as usize]);
    draw_over(gpu, side, |commands, target| commands.upload(video, target));
}

fn copied_from_host(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").usage(Usage::HOST_TRANSFER_EXT));
    let overlay = DrawPass::new(gpu, "overlay", &[shown(target).loaded().entering_in(Layout::GENERAL)]);
    let mut screen = Screen::new(gpu, &[target]);
    for _ in 0..frame_count() {
        gpu.once(|commands| commands.transition(target, Layout::UNDEFINED, Layout::GENERAL));
        if !side.is_hit() {
            gpu.host_copy_to(target, Layout::GENERAL);
        }
        screen.frame(|commands| overlay.record(commands));
    }
}
