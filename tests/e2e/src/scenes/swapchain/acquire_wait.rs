use tilelint_kit::{Attachment, Gpu, ImageDesc, Layout, Resource, Stage, Usage, WindowDesc, shaders, vk};

use super::{DrawPass, NAME, frame_count, present};
use crate::pair::{EVERY_API, OLDEST_AND_NEWEST, Pair, Side};

const OUTPUT: Stage = Stage::COLOR_ATTACHMENT_OUTPUT;

pub fn pairs() -> Vec<Pair> {
    let pair = |reason, scene: fn(&Gpu, Side)| {
        Pair::new("acquire-wait-stage", reason, scene)
            .apis(OLDEST_AND_NEWEST)
            .saying_by_sync("pWaitDstStageMask[0]", "pWaitSemaphoreInfos[0].stageMask")
            .about(NAME)
    };
    let on_attachment = |reason, scene| pair(reason, scene).saying("COLOR_ATTACHMENT_OUTPUT");
    vec![
        on_attachment("all-commands", |gpu, side| waiting_at(gpu, side.pick(Stage::ALL_COMMANDS, OUTPUT)))
            .apis(EVERY_API),
        // As a destination stage TOP_OF_PIPE blocks everything, in both APIs.
        on_attachment("top-of-pipe", |gpu, side| waiting_at(gpu, side.pick(Stage::TOP_OF_PIPE, OUTPUT))),
        on_attachment("vertex-shader", |gpu, side| waiting_at(gpu, side.pick(Stage::VERTEX_SHADER, OUTPUT))),
        on_attachment("earlier-compute", compute_before_or_not),
        on_attachment("earlier-transfer", transfer_before_or_not),
        pair("geometry-before-blit", offscreen_then_blit).saying("TRANSFER"),
    ]
}

fn window_waiting_at(wait_stage: Stage) -> WindowDesc {
    WindowDesc { wait_stage, ..WindowDesc::default() }
}

fn waiting_at(gpu: &Gpu, stage: Stage) {
    present(gpu, window_waiting_at(stage));
}

/// Both sides wait with the same mask, but the twin has no work for it to hold up.
fn compute_before_or_not(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(window_waiting_at(OUTPUT | Stage::COMPUTE_SHADER));
    let draw_pass = DrawPass::of(gpu, &window);
    let particles = gpu.buffer("particles", vk::BufferUsageFlags::STORAGE_BUFFER, &[0u32; 4]);
    let simulate = gpu.compute_job(shaders::WRITE_BUFFER_COMP, &[Resource::StorageBuffer(particles)]);
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            if side.is_hit() {
                commands.dispatch(&simulate, 1, 1);
            }
            draw_pass.record(commands, image);
        });
    }
}

fn transfer_before_or_not(gpu: &Gpu, side: Side) {
    let mut window = gpu.window(window_waiting_at(OUTPUT | Stage::TRANSFER));
    let draw_pass = DrawPass::of(gpu, &window);
    let unrelated = gpu.image(ImageDesc::color("unrelated").usage(Usage::TRANSFER_DST));
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            if side.is_hit() {
                commands.transition(unrelated, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
                commands.clear_image(unrelated);
            }
            draw_pass.record(commands, image);
        });
    }
}

fn offscreen_then_blit(gpu: &Gpu, side: Side) {
    let image = ImageDesc::color(NAME).usage(Usage::TRANSFER_DST);
    let mut window =
        gpu.window(WindowDesc { image, ..window_waiting_at(side.pick(Stage::ALL_COMMANDS, Stage::TRANSFER)) });
    let offscreen = gpu.image(ImageDesc::color("offscreen").usage(Usage::TRANSFER_SRC));
    let draw_pass = DrawPass::new(gpu, Attachment::stored(offscreen).resting_in(Layout::TRANSFER_SRC_OPTIMAL));
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            draw_pass.record(commands, offscreen);
            commands.transition(image, Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
            commands.blit(offscreen, image);
            commands.transition(image, Layout::TRANSFER_DST_OPTIMAL, Layout::PRESENT_SRC_KHR);
        });
    }
}
