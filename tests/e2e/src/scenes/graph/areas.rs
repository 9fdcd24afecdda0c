//! Render areas that are larger than what their draws can reach.

use super::parts::*;

pub fn pairs() -> Vec<Pair> {
    // Half of the load and half of the store.
    let area = |reason, scene: fn(&Gpu, Side)| lone_pair("render-area-too-large", reason, scene).wastes(IMAGE);
    vec![
        area("scissor", |gpu, side| patch(gpu, area_of(side), Load::LOAD, &[within(RIGHT_HALF)]))
            .fixed_by_twin()
            .saying("32×64 at (32, 0)")
            .about("patch"),
        area("viewport", |gpu, side| {
            patch(gpu, area_of(side), Load::LOAD, &[Draw::shading().with(|desc| desc.viewport = Some(RIGHT_HALF))]);
        })
        .fixed_by_twin()
        .saying("32×64 at (32, 0)"),
        area("stored-clear", |gpu, side| {
            patch(gpu, whole(), side.pick(Load::LOAD, Load::CLEAR), &[within(RIGHT_HALF)])
        }),
        area("other-attachment-cleared", other_attachment_cleared),
        area("resolved", resolved),
        area("opposite-corners", |gpu, side| {
            let corners = [rect(side.pick(SIZE / 2, 0), 0, 8, 8), rect(SIZE - 8, SIZE - 8, 8, 8)];
            patch(gpu, whole(), Load::LOAD, &corners.map(within));
        }),
        area("cleared-by-command", |gpu, side| {
            sometimes(gpu, side, |commands, patch| commands.clear_rect_in_pass(&patch.pass, Aspect::COLOR, LEFT_HALF));
        })
        .needs_frames(LATE_FRAME + 1),
        area("one-full-scissor", |gpu, side| sometimes(gpu, side, |commands, patch| commands.draw(&patch.jobs[1])))
            .needs_frames(LATE_FRAME + 1),
    ]
}

fn whole() -> vk::Rect2D {
    rect(0, 0, SIZE, SIZE)
}

fn area_of(side: Side) -> vk::Rect2D {
    side.pick(whole(), RIGHT_HALF)
}

fn within(scissor: vk::Rect2D) -> Draw {
    Draw::shading().with(|desc| desc.scissor = Some(scissor))
}

fn patch(gpu: &Gpu, area: vk::Rect2D, load: Load, draws: &[Draw]) {
    let target = painted(gpu, color("target"), SAMPLED);
    let desc = PassDesc { area, ..PassDesc::single("patch", &[shown(target).ops(load, Store::STORE)]) };
    show_all(gpu, &[target], &[&Rendering::of(gpu, desc, draws)]);
}

/// The twin's depth is cleared all over and then sampled, so the pass needs its whole area.
fn other_attachment_cleared(gpu: &Gpu, side: Side) {
    let (target, kept) = (painted(gpu, color("target"), SAMPLED), gpu.image(depth("kept depth")));
    let attachments = [shown(target).loaded(), side.pick(scratch_depth(gpu), shown(kept))];
    let patch = Rendering::new(gpu, "patch", &attachments, &[within(RIGHT_HALF).with_depth(DepthStencil::WRITE)]);
    show_all(gpu, &[target, kept][..side.pick(1, 2)], &[&patch]);
}

/// A resolve writes all of the render area, wherever the draws are.
fn resolved(gpu: &Gpu, side: Side) {
    let target = painted(gpu, color("target"), SAMPLED);
    let samples = Attachment::scratch(gpu.image(transient(ImageDesc::color("samples").samples(4))));
    let desc =
        side.pick(PassDesc::single("patch", &[shown(target).loaded()]), resolving("patch", samples, replaced(target)));
    show_all(gpu, &[target], &[&Rendering::of(gpu, desc, &[within(RIGHT_HALF)])]);
}

/// In one frame, the twin also does something that reaches the other half.
fn sometimes(gpu: &Gpu, side: Side, reach: fn(&Commands, &Rendering)) {
    let target = painted(gpu, color("target"), SAMPLED);
    let patch = Rendering::new(gpu, "patch", &[shown(target).loaded()], &[within(RIGHT_HALF), Draw::shading()]);
    show(gpu, &[target], |commands, frame| {
        commands.pass(&patch.pass, |_| {
            commands.draw(&patch.jobs[0]);
            if !side.is_hit() && frame == LATE_FRAME {
                reach(commands, &patch);
            }
        });
    });
}
