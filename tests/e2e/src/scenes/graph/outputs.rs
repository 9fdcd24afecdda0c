//! How a rendered target reaches the swapchain.

use tilelint_kit::WindowDesc;

use super::parts::*;
use crate::pair::MALI;
use crate::scenes::frame_count;

#[derive(Clone, Copy, PartialEq)]
enum Route {
    /// A transfer fills the swapchain image, and the interface is drawn over that.
    TransferThenDraw,
    /// The interface is drawn into the target before the transfer.
    TransferAlone,
    /// The interface's pass begins by sampling the target.
    Sampled,
}

pub fn pairs() -> Vec<Pair> {
    let advice = |rule, reason, scene: fn(&Gpu, Side)| lone_pair(rule, reason, scene).advises(EVERY_TARGET);
    let copy = |reason, scene| advice("copy-then-load", reason, scene).wastes(2 * IMAGE).about("target");
    // Three quarters of a store of four times the size.
    let oversized = |reason, scene| advice("oversized-target", reason, scene).wastes(3 * IMAGE).about("target");
    vec![
        copy("interface", |gpu, side| present(gpu, SIZE, side.pick(Route::TransferThenDraw, Route::Sampled)))
            .fixed_by_twin_with_shader_reads()
            .saying("vkCmdCopyImage"),
        copy("copy-alone", |gpu, side| present(gpu, SIZE, side.pick(Route::TransferThenDraw, Route::TransferAlone))),
        copy("upscaled", |gpu, side| present(gpu, side.pick(SIZE, SIZE / 2), Route::TransferThenDraw)),
        advice("upscale-blit-then-load", "sampled-instead", |gpu, side| {
            present(gpu, SIZE / 2, side.pick(Route::TransferThenDraw, Route::Sampled));
        })
        .advises(MALI)
        .wastes(2 * IMAGE)
        .fixed_by_twin_with_shader_reads(),
        oversized("sampled", |gpu, side| present(gpu, side.pick(2 * SIZE, SIZE), Route::Sampled))
            .fixed_by_twin()
            .saying("128×128"),
        oversized("just-below", |gpu, side| present(gpu, 2 * SIZE - side.pick(0, 1), Route::Sampled)),
        oversized("shadow-map", shadow_map),
        oversized("also-captured", also_captured),
    ]
}

fn present(gpu: &Gpu, size: u32, route: Route) {
    let mut window = gpu.window(WindowDesc {
        image: ImageDesc::color("window").usage(Usage::TRANSFER_DST),
        wait_stage: if route == Route::Sampled { Stage::COLOR_ATTACHMENT_OUTPUT } else { Stage::TRANSFER },
        ..WindowDesc::default()
    });
    let (target, output) = (gpu.image(color("target").size(size, size)), Attachment::presented(window.images[0]));
    let layout = if route == Route::Sampled { SAMPLED } else { SOURCE };
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(target).resting_in(layout)]);
    let interface = if route == Route::Sampled {
        let backdrop = Draw::sampling(gpu, target).with(|desc| desc.vertex = shaders::FULLSCREEN_VERT);
        Rendering::new(gpu, "interface", &[output.ops(Load::DONT_CARE, Store::STORE)], &[backdrop, Draw::shading()])
    } else {
        Rendering::new(gpu, "interface", &[output.loaded().entering_in(DESTINATION)], &[Draw::shading()])
    };
    for _ in 0..frame_count() {
        window.frame(|commands, image| {
            scene.record(commands);
            if route != Route::Sampled {
                commands.transition(image, Layout::UNDEFINED, DESTINATION);
                if size == SIZE { commands.copy_image(target, image) } else { commands.blit(target, image) }
            }
            match route {
                Route::TransferAlone => commands.transition(image, DESTINATION, Layout::PRESENT_SRC_KHR),
                _ => interface.record_onto(commands, &[(0, image)]),
            }
        });
    }
}

/// The size of a shadow map has nothing to do with that of the output.
fn shadow_map(gpu: &Gpu, side: Side) {
    let target = gpu.image(side.pick(color("target"), depth("target")).size(2 * SIZE, 2 * SIZE));
    show_passes(gpu, &[target], &[&DrawPass::new(gpu, "scene", &[shown(target)])]);
}

fn also_captured(gpu: &Gpu, side: Side) {
    let target = gpu.image(color("target").size(2 * SIZE, 2 * SIZE));
    let capture = gpu.empty_buffer("capture", vk::BufferUsageFlags::TRANSFER_DST, 4 * IMAGE);
    let scene = DrawPass::new(gpu, "scene", &[Attachment::stored(target).resting_in(SOURCE)]);
    show(gpu, &[target], |commands, _| {
        scene.record(commands);
        if !side.is_hit() {
            commands.download(target, capture);
        }
        commands.transition(target, SOURCE, SAMPLED);
    });
}
