//! A target that goes to a compute queue's family and comes back.

use super::parts::*;
use crate::scenes::frame_count;

const GRAPHICS: u32 = 0;
const COMPUTE: u32 = 1;
const NOTHING: (Stage, Access) = (Stage::NONE, Access::NONE);
const RENDER: (Stage, Access) = (Stage::COLOR_ATTACHMENT_OUTPUT, Access::COLOR_ATTACHMENT_WRITE);
const MEASURE: (Stage, Access) = (Stage::COMPUTE_SHADER, Access::SHADER_READ);

pub fn pairs() -> Vec<Pair> {
    let needless = |reason, scene: fn(&Gpu, Side)| {
        let pair = loose_pair("needless-ownership-transfer", reason, scene).second_queue_family();
        pair.advises(EVERY_TARGET).saying("from queue family 1 to 0").about("target").needs_frames(2)
    };
    vec![
        needless("cleared", |gpu, side| round_trips(gpu, side.is_hit(), |_| false)),
        needless("loaded", |gpu, side| round_trips(gpu, true, |_| !side.is_hit())),
        needless("loaded-once", |gpu, side| round_trips(gpu, true, |frame| !side.is_hit() && frame == LATE_FRAME))
            .needs_frames(LATE_FRAME + 1),
    ]
}

fn round_trips(gpu: &Gpu, is_handed_back: bool, is_loaded: impl Fn(u32) -> bool) {
    let target = gpu.image(color("target"));
    let fresh = DrawPass::new(gpu, "scene", &[Attachment::stored(target)]);
    let continued = DrawPass::new(gpu, "scene", &[Attachment::stored(target).loaded()]);
    let measure = gpu.compute_job(shaders::READ_FIRST_COMP, &[Resource::Texture(target)]);
    let (mut graphics, mut compute) = (gpu.recorder(), gpu.second_family_recorder());
    let (rendered, measured) = (gpu.semaphore(), gpu.semaphore());
    let hand_over = |commands: &Commands, masks| {
        commands.transfer_ownership(target, [ATTACHED, SAMPLED], [GRAPHICS, COMPUTE], masks);
    };
    let hand_back = |commands: &Commands, masks| {
        if is_handed_back {
            commands.transfer_ownership(target, [SAMPLED, ATTACHED], [COMPUTE, GRAPHICS], masks);
        }
    };
    let mut screen = Screen::new(gpu, &[]);
    for frame in 0..frame_count() {
        graphics.record(|commands| {
            if frame > 0 {
                hand_back(commands, Masks::new((RENDER.0, Access::NONE), RENDER));
            }
            if frame > 0 && is_loaded(frame) { &continued } else { &fresh }.record(commands);
            hand_over(commands, Masks::new(RENDER, NOTHING));
        });
        graphics.submit_between((frame > 0).then_some((measured, RENDER.0)).as_slice(), &[rendered]);
        compute.record(|commands| {
            hand_over(commands, Masks::new((MEASURE.0, Access::NONE), MEASURE));
            commands.dispatch(&measure, 1, 1);
            hand_back(commands, Masks::new(MEASURE, NOTHING));
        });
        compute.submit_between(&[(rendered, MEASURE.0)], &[measured]);
        screen.frame(|_| {});
    }
}
