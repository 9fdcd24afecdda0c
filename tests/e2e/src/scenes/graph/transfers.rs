//! Transfers whose results nothing needs, and stores that only such readers have.

use tilelint_kit::WindowDesc;

use super::parts::*;
use crate::scenes::frame_count;

const FACES: u32 = 6;
const LEVELS: u32 = 3;
/// Both sides of the two blits that fill the smaller levels of one layer.
const MIP_CHAIN: u64 = IMAGE + 2 * (IMAGE / 4) + IMAGE / 16;

pub fn pairs() -> Vec<Pair> {
    let unused = |reason, scene: fn(&Gpu, Side)| lone_pair("unused-transfer", reason, scene);
    let in_vain = |reason, scene: fn(&Gpu, Side)| loose_pair("store-read-in-vain", reason, scene).wastes(IMAGE);
    vec![
        unused("copy", |gpu, side| copies(gpu, side.pick(1, 0), false))
            .wastes(2 * IMAGE)
            .fixed_by_twin()
            .saying("vkCmdCopyImage")
            .about("copy 1"),
        unused("chain", |gpu, side| copies(gpu, side.pick(2, 0), false)).wastes(4 * IMAGE).fixed_by_twin(),
        unused("end-of-chain-shown", |gpu, side| copies(gpu, 2, !side.is_hit())).wastes(4 * IMAGE),
        unused("blit", blit).wastes(IMAGE + IMAGE / 4).fixed_by_twin().saying("vkCmdBlitImage"),
        loose_pair("unused-transfer", "resolve", resolve)
            .wastes(5 * IMAGE)
            .also_fixing("store-read-in-vain")
            .saying("vkCmdResolveImage"),
        unused("mip-chain", |gpu, side| mip_chain(gpu, side.is_hit(), 1))
            .wastes(MIP_CHAIN)
            .fixed_by_twin()
            .saying("mip levels"),
        unused("last-level-sampled", |gpu, side| mip_chain(gpu, true, side.pick(1, LEVELS))).wastes(MIP_CHAIN),
        unused("mips-after-each-face", cube).wastes(5 * 6 * MIP_CHAIN).fixed_by_twin().saying("after the last write"),
        unused("upload", |gpu, side| upload(gpu, side.is_hit(), false)).wastes(IMAGE).fixed_by_twin().about("texture"),
        unused("upload-sampled", |gpu, side| upload(gpu, true, !side.is_hit())).wastes(IMAGE),
        unused("upload-sampled-late", upload_sampled_late).wastes(IMAGE).needs_frames(LATE_FRAME + 1),
        unused("read-next-frame", read_next_frame).wastes(2 * IMAGE),
        unused("read-back", |gpu, side| read_back(gpu, side, |_| true)).wastes(2 * IMAGE),
        unused("read-through-mapping", read_through_mapping).wastes(2 * IMAGE),
        unused("read-back-once", |gpu, side| read_back(gpu, side, |frame| frame == LATE_FRAME))
            .wastes(2 * IMAGE)
            .needs_frames(LATE_FRAME + 1),
        in_vain("unused-copy", |gpu, side| extra_copied(gpu, side.is_hit(), false))
            .also_fixing("unused-transfer")
            .saying("STORE_OP_DONT_CARE")
            .about("extra"),
        in_vain("copy-shown", |gpu, side| extra_copied(gpu, true, !side.is_hit())),
        in_vain("overwritten-load", |gpu, side| extra_loaded(gpu, side.is_hit(), Draw::covering()))
            .also_fixing("load-overwritten"),
        in_vain("load-shows", |gpu, side| extra_loaded(gpu, true, side.pick(Draw::covering(), Draw::shading()))),
    ]
}

/// Frames that render a target, let `record` have it as a transfer source, and then show it.
fn show_source(gpu: &Gpu, also_shown: &[Image], mut record: impl FnMut(&Commands, Image, u32)) {
    let target = gpu.image(color("target"));
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(target).resting_in(SOURCE)]);
    show(gpu, &[&[target], also_shown].concat(), |commands, frame| {
        scene.record(commands);
        record(commands, target, frame);
        commands.transition(target, SOURCE, SAMPLED);
    });
}

fn copies(gpu: &Gpu, count: usize, is_last_shown: bool) {
    let copies = ["copy 1", "copy 2"].map(|name| gpu.image(color(name)));
    show_source(gpu, if is_last_shown { &copies[1..] } else { &[] }, |commands, mut source, _| {
        for &copy in &copies[..count] {
            rewrite(commands, copy, SOURCE, || commands.copy_image(source, copy));
            source = copy;
        }
        if is_last_shown {
            commands.transition(source, SOURCE, SAMPLED);
        }
    });
}

fn blit(gpu: &Gpu, side: Side) {
    let small = gpu.image(color("small").size(SIZE / 2, SIZE / 2));
    show_source(gpu, &[], |commands, target, _| {
        if side.is_hit() {
            rewrite(commands, small, SAMPLED, || commands.blit(target, small));
        }
    });
}

fn resolve(gpu: &Gpu, side: Side) {
    let (samples, target) = (gpu.image(color("samples").samples(4)), gpu.image(color("target")));
    let samples = Attachment::stored(samples).ops(Load::CLEAR, side.pick(Store::STORE, Store::DONT_CARE));
    let scene =
        Rendering::of(gpu, resolving("scene", samples.resting_in(SOURCE), replaced(target)), &[Draw::shading()]);
    let copy = gpu.image(color("copy"));
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        if side.is_hit() {
            rewrite(commands, copy, SAMPLED, || commands.resolve(samples.image, copy));
        }
    });
}

/// All layers of one level, for barriers and transfers.
fn level(mut image: Image, level: u32) -> Image {
    image.range = image.range.base_mip_level(level).level_count(1);
    image
}

/// Takes the first level in [`SOURCE`], and leaves every level so.
fn generate_mips(commands: &Commands, image: Image) {
    for index in 1..LEVELS {
        let (larger, smaller) = (level(image, index - 1), level(image, index));
        rewrite(commands, smaller, SOURCE, || commands.blit(larger, smaller));
    }
}

/// Only the last of the first `sampled_levels` is sampled.
fn mip_chain(gpu: &Gpu, generates: bool, sampled_levels: u32) {
    let image = gpu.image(ImageDesc { mip_levels: LEVELS, ..color("target") });
    let (top, sampled) = (gpu.slice(image, 0, 0), gpu.slice(image, sampled_levels - 1, 0));
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(top).resting_in(SOURCE)]);
    show(gpu, &[sampled], |commands, _| {
        scene.record(commands);
        if generates {
            generate_mips(commands, image);
        }
        commands.transition(sampled, SOURCE, SAMPLED);
    });
}

fn cube(gpu: &Gpu, side: Side) {
    let desc = color("cube").layers(FACES).flags(vk::ImageCreateFlags::CUBE_COMPATIBLE);
    let cube = gpu.image(ImageDesc { mip_levels: LEVELS, ..desc });
    prepare(gpu, cube, SAMPLED);
    let faces = Vec::from_iter((0..FACES).map(|face| gpu.slice(cube, 0, face)));
    let probe = DrawPass::new(gpu, "face", &[Attachment::stored(faces[0]).resting_in(SOURCE), scratch_depth(gpu)]);
    let mut window = gpu.window(WindowDesc::default());
    let compose =
        Rendering::new(gpu, "compose", &[Attachment::presented(window.images[0])], &[Draw::sampling(gpu, cube)]);
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            commands.transition(level(cube, 0), SAMPLED, SOURCE);
            for (count, &face) in (1..).zip(&faces) {
                probe.record_onto(commands, face);
                if side.is_hit() || count == FACES {
                    generate_mips(commands, cube);
                }
            }
            commands.transition(cube, SOURCE, SAMPLED);
            compose.record_onto(commands, &[(0, image)]);
        });
    }
}

fn upload(gpu: &Gpu, uploads: bool, is_shown: bool) {
    let (texture, staging) = (gpu.texture("texture"), staging(gpu));
    show(gpu, is_shown.then_some(texture).as_slice(), |commands, _| {
        if uploads {
            rewrite(commands, texture, SAMPLED, || commands.upload(staging, texture));
        }
    });
}

/// The twin's descriptor is written long before a draw first uses it.
fn upload_sampled_late(gpu: &Gpu, side: Side) {
    let (texture, staging) = (gpu.texture("texture"), staging(gpu));
    let mut screen = Screen::new(gpu, &[texture]);
    for frame in 0..frame_count() {
        screen.frame_showing(
            |_| !side.is_hit() && frame >= LATE_FRAME,
            |commands| rewrite(commands, texture, SAMPLED, || commands.upload(staging, texture)),
        );
    }
}

fn read_next_frame(gpu: &Gpu, side: Side) {
    let (history, trail) = (painted(gpu, color("history"), SAMPLED), gpu.image(color("trail")));
    let blur = DrawPass::sampling(gpu, "blur", side.pick(gpu.texture("texture"), history), shown(trail));
    show_source(gpu, &[trail], |commands, target, _| {
        blur.record(commands);
        rewrite(commands, history, SAMPLED, || commands.copy_image(target, history));
    });
}

fn read_back(gpu: &Gpu, side: Side, is_wanted: fn(u32) -> bool) {
    let (copy, staging) = (gpu.image(color("copy")), staging(gpu));
    show_source(gpu, &[], |commands, target, frame| {
        rewrite(commands, copy, SOURCE, || commands.copy_image(target, copy));
        if !side.is_hit() && is_wanted(frame) {
            commands.download(copy, staging);
            order(commands, TRANSFER_WRITE, (Stage::HOST, Access::HOST_READ));
        }
    });
}

/// The host reads a linear image with no command at all.
fn read_through_mapping(gpu: &Gpu, side: Side) {
    let linear = ImageDesc { tiling: vk::ImageTiling::LINEAR, usage: Usage::TRANSFER_DST, ..color("copy") };
    let copy = gpu.image(side.pick(color("copy"), linear));
    show_source(gpu, &[], |commands, target, frame| {
        if !side.is_hit() && frame > 0 {
            gpu.wait_idle();
            gpu.read_memory(copy.memory, IMAGE);
        }
        rewrite(commands, copy, Layout::GENERAL, || commands.copy_image(target, copy));
        order(commands, TRANSFER_WRITE, (Stage::HOST, Access::HOST_READ));
    });
}

/// A pass that draws to a target that is shown and to `extra`.
fn scene_with_extra(gpu: &Gpu, extra: Image, is_stored: bool, layout: Layout) -> (Image, DrawPass) {
    let (target, store) = (gpu.image(color("target")), if is_stored { Store::STORE } else { Store::DONT_CARE });
    let extra = Attachment::stored(extra).ops(Load::CLEAR, store).resting_in(layout);
    (target, DrawPass::new(gpu, "scene", &[shown(target), extra]))
}

fn extra_copied(gpu: &Gpu, is_copied: bool, is_copy_shown: bool) {
    let (extra, copy) = (gpu.image(color("extra")), gpu.image(color("copy")));
    let (target, scene) = scene_with_extra(gpu, extra, is_copied, SOURCE);
    show(gpu, &[target, copy][..=usize::from(is_copy_shown)], |commands, _| {
        scene.record(commands);
        if is_copied {
            rewrite(commands, copy, SAMPLED, || commands.copy_image(extra, copy));
        }
    });
}

fn extra_loaded(gpu: &Gpu, is_loaded: bool, draw: Draw) {
    let extra = gpu.image(color("extra"));
    let (target, scene) = scene_with_extra(gpu, extra, is_loaded, SAMPLED);
    let paint =
        Rendering::new(gpu, "paint", &[if is_loaded { shown(extra).loaded() } else { replaced(extra) }], &[draw]);
    show(gpu, &[target, extra], |commands, _| {
        scene.record(commands);
        paint.record(commands);
    });
}
